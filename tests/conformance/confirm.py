"""For each finding, a few lines that show the same thing without bufcheck."""

import re
import sys
from typing import Any, NamedTuple

from kit import run

Json = dict[str, Any]

PREAMBLE = "import ctypes, re, struct\nfrom capi import *\n"


class Proof(NamedTuple):
    lines: str
    dies: bool = False  # of a signal; otherwise its assertions hold


_BY_RULE = {
    "granted-noncontiguous": "not ask(x, {flags}).error and not memoryview(x).{contiguous}",
    "refused-valid": "ask(x, {flags}).error and memoryview(x).nbytes == 0",
    "len-mismatch": "memoryview(x).nbytes != len(memoryview(x)) * memoryview(x).itemsize",
    "refusal-type": "isinstance(ask(x, {flags}).error, ValueError)",
    "refusal-obj": "ask(x, {flags}).error and ask(x, {flags}).obj",
    "format-refused": "error_of(memoryview, x) and not ask(x, STRIDES).error",
    "CPython format-size": (
        'struct.calcsize("<" + re.sub(r":\\w+:|[T{{<}}]", "", memoryview(x).format))'
        " != ctypes.sizeof(x)"
    ),
    "numpy format-size": '"does not match" in str(error_of(np.asarray, memoryview(x)))',
    "numpy format-offsets": 'np.asarray(memoryview(x)).dtype.fields["b"][1] != 16',
}
for _field in "format", "shape", "strides":
    _BY_RULE[f"{_field}-missing"] = (
        f"not ask(x, {{flags}}).error and not ask(x, {{flags}}).{_field}"
    )
    _BY_RULE[f"{_field}-unrequested"] = f"ask(x, {{flags}}).{_field}"

_CALL = "ctypes.pythonapi.PyBuffer_"
_FILL = 'bytes(4), ctypes.c_ssize_t({}), ord("F"))'

# By the start of the reason that the cpython adapter's waivers give.
ROUTINE_PROOFS = {
    "PyBuffer_GetPointer reads": Proof(f"{_CALL}GetPointer(made([1]), numbers(0))", dies=True),
    "PyBuffer_FromContiguous calls": Proof(
        f"{_CALL}FromContiguous(made([2, 2]), {_FILL.format(4)}", dies=True
    ),
    "PyBuffer_FromContiguous divides": Proof(
        f"view = made([1], [8], [0], itemsize=0)\n{_CALL}FromContiguous(view, {_FILL.format(0)}",
        dies=True,
    ),
    "The test for Fortran": Proof(f'{_CALL}IsContiguous(made(ndim=2), ord("F"))', dies=True),
    "PyObject_CopyData reads": Proof(
        "sides = (ctypes.c_ubyte * 2)(), memoryview(bytes(4))[::2]\n"
        "ctypes.pythonapi.PyObject_CopyData(*map(ctypes.py_object, sides))",
        dies=True,
    ),
    "memoryview's ==": Proof("memoryview(bytes(4))[::2] == (ctypes.c_ubyte * 2)()", dies=True),
    "memoryview's slice assignment": Proof(
        'class Byte(ctypes.Union):\n    _fields_ = [("b", ctypes.c_ubyte)]\n'
        "memoryview(bytearray(2))[:] = (Byte * 2)()",
        dies=True,
    ),
    "memoryview counts": Proof("assert not memoryview(b'ab')[0:0:2].c_contiguous"),
}


def _view(case: Json) -> str:
    fields = f"itemsize={case['itemsize']}, format={case['format'].encode()!r}"
    return f"made({case['shape'] or None}, {case['strides'] or None}, {fields})"


def _twin_proof(function: str, finding: Json) -> Proof:
    case = finding["case"]
    if spelling := re.search(r"the same type spelt '(.*)'", finding["message"]):
        twin = {**case, "format": spelling[1]}
    else:
        twin = {**case, "shape": [max(extent, 1) for extent in case["shape"]]}
    views = f"view = {_view(case)}\ntwin = {_view(twin)}\nf = {function}\n"
    return Proof(
        f"{views}assert error_of(f, as_memoryview(view)) and not error_of(f, as_memoryview(twin))"
    )


def proof_of(peer: str, row: Json, finding: Json) -> Proof:
    rule, case = finding["rule"], finding["case"]
    if row["role"] == "consumer" and not case["suboffsets"]:
        if rule == "refused-twin":
            return _twin_proof(row["expression"], finding)
        if rule == "odd-refusal":
            kind = re.match(r"it raises (\w+)", finding["message"])[1]
            error = f"error_of({row['expression']}, as_memoryview(view))"
            return Proof(f"view = {_view(case)}\nassert type({error}) is {kind}")
        if rule == "crash":
            call = f"({row['expression']})(as_memoryview(view))"
            return Proof(f"view = {_view(case)}\n{call}", dies=True)
    claim = _BY_RULE.get(f"{peer} {rule}") or _BY_RULE.get(rule)
    if row["role"] == "consumer" or not claim:
        raise LookupError(f"confirm.py has no proof of {rule} for {row['expression']}")
    contiguous = {"F_CONTIGUOUS": "f_contiguous", "ANY_CONTIGUOUS": "contiguous"}
    words = {"flags": case.replace("|", " | "), "contiguous": contiguous.get(case, "c_contiguous")}
    return Proof(f"x = {row['expression']}\nassert {claim.format(**words)}")


def verify(
    proofs: list[Proof], setup: str, env: dict[str, str], python: str = sys.executable
) -> None:
    """`env` does not lead to the package, so nothing here can lean on it."""
    survivable = Proof("\n".join(proof.lines for proof in proofs if not proof.dies))
    for proof in survivable, *(proof for proof in proofs if proof.dies):
        result = run(python, "-c", PREAMBLE + setup + proof.lines, env=env)
        if result.returncode >= 0 if proof.dies else result.returncode != 0:
            raise AssertionError(f"not confirmed:\n{proof.lines}\n{result.stderr}")
