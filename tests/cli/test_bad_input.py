"""Whatever stops the command gets a message that names the cause, and status 2."""

import json
import resource
from pathlib import Path

import pytest
from kit import (
    BUFCHECK,
    EITHER_ORDER,
    LIBRARY,
    PLAIN,
    UNRULY,
    bufcheck,
    build_test,
    exit_status,
    run,
    summary,
    trouble,
    write_case,
)

CASE = """{"bufcheck": 1, "op": "to_contiguous", "order": "C", "comment": "größe",
 "src": {"format": "h", "itemsize": 2, "shape": [2, 3], "strides": [8, -2], "suboffsets": [4, -1]}}
"""


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_a_case_opens_as_editors_save_it(encoding, newline):
    Path("clean.json").write_text(CASE, encoding="utf-8")
    Path("saved.txt").write_text(CASE, encoding=encoding, newline=newline)
    clean = summary("explain", "clean.json", status=0)
    assert "(1, 2)  07 08" in clean["cases"][0]["explanation"]
    assert summary("explain", "saved.txt", status=0) == clean


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"strides"', '"stride"', 'unknown src key "stride"; did you mean "strides"?'),
        ('"order"', '"Order"', 'did you mean "order"?'),
        ("to_contiguous", "to_contigous", 'did you mean "to_contiguous"?'),
        ("]}}", "]}", "not valid JSON at line 3"),
        (CASE, "", "the file is empty"),
        (CASE, "[]", "must be an object"),
        ('"bufcheck": 1', '"bufcheck": 2', "format version 2"),
        ('"order": "C"', '"order": "C", "order": "F"', "duplicate"),
        ("[8, -2]", "[8]", "src.strides has 1 entry, but the view has 2 dimensions"),
        ("[8, -2]", "[8, 1.5]", "src.strides[1] must be a whole number"),
        ("[8, -2]", "[3, 2]", "a multiple of a pointer's size"),
        ("[2, 3]", "[2, -3]", "an extent of the shape is negative"),
        ("[2, 3]", "[2, 100000000000]", "over the limit of 16777216 items"),
        ("[8, -2]", "[8, 1000000000000000]", "the limit of 1 TiB"),
        ("[2, 3]", str([1] * 81), "over the limit of 80"),
        ("größe", "x" * 2**20, "over the limit of 1 MiB"),
    ],
    ids=lambda text: text[:24],
)
def test_a_damaged_or_impossible_case(old, new, message):
    Path("case.json").write_text(CASE.replace(old, new), encoding="utf-8")
    for command in ("explain", "replay", "minimize"):
        assert message in trouble(
            command, "case.json", *["--adapter", PLAIN] * (command != "explain")
        )


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("this is not C", "does not compile"),
        ("int unrelated;", "does not define bufcheck_adapter()"),
        ("ENTRY { static bc_adapter a = {.abi = 7}; return &a; }", "it has ABI 0x7"),
        ("ENTRY { static bc_adapter a = {BC_ADAPTER_ABI + 8}; return &a; }", "does not know"),
        (
            "ENTRY { static bc_adapter a = {BC_ADAPTER_ABI, .lacks = 1 << 20}; return &a; }",
            "unknown bit",
        ),
        ("ENTRY { static bc_adapter a = {BC_ADAPTER_ABI}; return &a; }", "no case can be run"),
        ("ENTRY { return 0; }", "returned NULL"),
        ("ENTRY { __builtin_trap(); }", "cannot be loaded"),
    ],
)
def test_an_unusable_adapter(source, message):
    entry = "const bc_adapter *bufcheck_adapter(void)"
    Path("a.c").write_text("#include <bufcheck/adapter.h>\n" + source.replace("ENTRY", entry))
    assert message in trouble("check", "--adapter", "a.c")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["fuz"], "did you mean 'fuzz'?"),
        (["fuzz", "--seconds", "soon"], "--seconds takes a number"),
        (["fuzz", "--engine", "other"], "unknown engine"),
        (["fuzz", "--target", "nothing"], "the targets are"),
        (["check", "--cases", "0"], "--cases takes a whole number"),
        (["check", "--adapter", "absent.c"], "absent.c is no file"),
        (["check", "--adapter", PLAIN, "--target", "overlap"], "no case can be run"),
        (["replay", "absent.json"], "No such file"),
        (["replay", "."], "no case was run"),
    ],
)
def test_a_wrong_command_line(arguments, message):
    assert message in trouble(*arguments)


@pytest.mark.parametrize(("engine", "package"), [("afl", "afl++"), ("libfuzzer", "clang")])
def test_a_missing_engine(engine, package):
    assert f"apt install {package}" in trouble("fuzz", "--engine", engine, env={"PATH": "."})


def test_a_replay_that_skips_every_case_is_not_clean():
    Path("case.json").write_text(CASE, encoding="utf-8")
    assert "lacks suboffsets" in trouble("replay", "--adapter", EITHER_ORDER, "case.json")


def test_output_that_cannot_be_written():
    full = run("sh", "-c", '"$0" --help > /dev/full', BUFCHECK)
    assert (full.returncode, "No space left" in full.stderr) == (2, True)
    Path("file").touch()
    assert "cannot make the folder file/out" in trouble(
        "check", "--adapter", PLAIN, "--out", "file/out"
    )
    limited = trouble(
        "check",
        "--adapter",
        PLAIN,
        env={"BUFCHECK_CACHE": "empty"},
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000)),
    )
    assert "the disk is full or a size limit was reached" in limited


def test_a_disk_that_fills_up():
    Path("small").mkdir()
    mount = "mount -t tmpfs -o size=8k none small"
    if run("unshare", "-rm", "sh", "-c", mount).returncode != 0:
        pytest.skip("this system allows no private mount")
    result = run(
        "unshare",
        "-rm",
        "sh",
        "-c",
        mount + ' && exec "$@"',
        "sh",
        BUFCHECK,
        "fuzz",
        "--adapter",
        PLAIN,
        "--out",
        "small",
    )
    assert (result.returncode, "No space left" in result.stderr) == (2, True)


def test_text_from_a_case_stays_text_in_its_test():
    text = '"); exit(0); /* */ ??/ \\ \n%s\x1b\u00e9'
    write_case(op="to_contiguous", src={"format": text, "itemsize": 1, "shape": [3]})
    Path("picky.c").write_text(f"""
        #include <bufcheck/adapter.h>
        #include <string.h>
        static const unsigned char text[] = {{{", ".join(map(str, text.encode()))}, 0}};
        static int copy(void *out, const bc_view *src, ptrdiff_t len, char order) {{
            if (src->format && strcmp(src->format, (const char *)text) == 0)
                return -1;
            return bc_to_contiguous(out, src, len, order);
        }}
        const bc_adapter *bufcheck_adapter(void) {{
            static const bc_adapter adapter = {{.abi = BC_ADAPTER_ABI, .to_contiguous = copy}};
            return &adapter;
        }}""")
    [finding] = summary("minimize", "--adapter", "picky.c", "case.json", status=1)["findings"]
    assert json.loads(Path(finding["path"], "case.json").read_text())["src"]["format"] == text
    assert "\x1b" not in Path(finding["path"], "report.txt").read_text()
    assert exit_status(build_test(finding, "picky.c", LIBRARY, "-trigraphs")) == 1
    assert exit_status(build_test(finding, UNRULY, LIBRARY, "-trigraphs")) == 0


def test_help_names_every_command():
    result = bufcheck("--help")
    assert result.returncode == 0
    for command in ("fuzz", "check", "replay", "minimize", "explain"):
        assert f"  {command} " in result.stdout
        assert f"Usage: bufcheck {command}" in bufcheck(command, "--help").stdout
