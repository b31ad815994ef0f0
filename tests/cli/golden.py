"""What users' stored files and compiled adapters depend on, as facts with names.

tests/golden holds the facts that were true at a release. Run as a program, by ci/pin-goldens, this
adds those that are new. It changes none that is there.
"""

import hashlib
import itertools
import json
import re
import tempfile
from pathlib import Path

from kit import BUILD, ROOT, succeed

FOLDER = ROOT / "tests" / "golden"
DECODE = BUILD / "tests" / "decode"
INPUTS, SHOWN = 1000, (0, 1, 2, 3, 5)


def lines_of(output):
    """The label and the case of each line that `decode` prints."""
    return [line.split("\t") for line in output.split("\n") if line]


def encoding_facts():
    facts = {}
    decoded = lines_of(succeed(DECODE, INPUTS))
    for target, lines in itertools.groupby(decoded, key=lambda line: line[0]):
        cases = [case for _, case in lines]
        facts |= {f"{target}: input {number}": json.loads(cases[number]) for number in SHOWN}
        facts[f"{target}: digest"] = hashlib.sha256("".join(cases).encode()).hexdigest()
    return facts


def read_back(texts, folder):
    """Writes each case to a file. Returns the paths, and the cases as bufcheck would write them."""
    paths = [Path(folder, f"{number}.json") for number in range(len(texts))]
    for path, text in zip(paths, texts, strict=True):
        path.write_text(text)
    cases = [case for _, case in lines_of(succeed(DECODE, *paths))]
    assert not [error for error in cases if error[0] != "{"]
    return paths, [json.loads(case) for case in cases]


def case_facts():
    """A case's vector spells out the memory that it implies, and its answers."""
    texts = (FOLDER / "cases.jsonl").read_text().splitlines()
    with tempfile.TemporaryDirectory() as folder:
        paths, cases = read_back(texts, folder)
        vectors = succeed(BUILD / "bin" / "make_vectors", "--of", *paths).splitlines()
    facts = {}
    for number, (case, line) in enumerate(zip(cases, vectors, strict=True), 1):
        facts[f"line {number}: case"] = case
        for key in ("memory", "arguments", "answers") if line != "null" else ():
            facts[f"line {number}: {key}"] = json.loads(line)[key]
    return facts


def whole_input_facts():
    """What is pinned is read, so it holds whatever form new inputs are written in."""
    texts = (FOLDER / "cases.jsonl").read_text().splitlines()
    with tempfile.TemporaryDirectory() as folder:
        written = lines_of(succeed(DECODE, "--pack", *read_back(texts, folder)[0]))
    inputs = [*pinned("whole_inputs"), *(digits for _, digits in written)]
    read = lines_of(succeed(DECODE, "--unpack", *inputs))
    return {digits: json.loads(case) for digits, case in read}


def declarations(node):
    name, kind = node.get("name", ""), node["kind"]
    if kind == "FunctionDecl" and name.startswith(("bc_", "bufcheck_")):
        yield f"{name}()", node["type"]["qualType"]
    if kind == "RecordDecl" and name.startswith("bc_"):
        fields = [field for field in node.get("inner", []) if field["kind"] == "FieldDecl"]
        for number, field in enumerate(fields):
            yield f"{name} field {number}", f"{field['type']['qualType']} {field.get('name')}"
        # These two are documented to grow at the end. Callers allocate the others.
        if fields and name not in ("bc_adapter", "bc_field"):
            yield f"{name} fields", len(fields)


def constant_values(source):
    text = succeed("clang", "-I", ROOT / "include", "-E", "-dD", "-P", source)
    names = sorted(set(re.findall(r"\bBC_[A-Z0-9_]+", text)) - {"BC_API"})
    names = [name for name in names if not re.search(rf"#define {name}\(", text)]
    # The low half of BC_ADAPTER_ABI is the size of the struct.
    expressions = [f"{name} >> 16" if name == "BC_ADAPTER_ABI" else name for name in names]
    prints = "".join(f'printf("%lld\\n", (long long)({value}));' for value in expressions)
    with source.open("a") as file:
        file.write(f"#include <stdio.h>\nint main(void) {{ {prints} }}\n")
    succeed("clang", "-I", ROOT / "include", source, "-o", source.with_suffix(""))
    values = map(int, succeed(source.with_suffix("")).split())
    return dict(zip(expressions, values, strict=True))


def abi_facts():
    headers = sorted((ROOT / "include" / "bufcheck").iterdir())
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "all.c")
        source.write_text("".join(f"#include <bufcheck/{path.name}>\n" for path in headers))
        dump = ["-fsyntax-only", "-Xclang", "-ast-dump=json"]
        tree = json.loads(succeed("clang", "-I", ROOT / "include", *dump, source))
        facts = dict(fact for node in tree["inner"] for fact in declarations(node))
        return facts | constant_values(source)


FACTS = {
    "encoding": encoding_facts,
    "whole_inputs": whole_input_facts,
    "case_format": case_facts,
    "abi": abi_facts,
}


def pinned(topic):
    path = FOLDER / f"{topic}.json"
    return json.loads(path.read_text()) if path.exists() else {}


def pin(topic):
    facts = FACTS[topic]() | pinned(topic)
    lines = [f"{json.dumps(name)}: {json.dumps(value)}" for name, value in facts.items()]
    (FOLDER / f"{topic}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    for name in FACTS:
        pin(name)
