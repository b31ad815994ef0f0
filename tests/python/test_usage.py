"""Pasted tests and the command line, as a user meets them."""

import json
import re
import sys
from pathlib import Path

import pytest
from bufcheck._rules import ALL_RULES, HARMS
from kit import ROOT, run, succeed

SCRIPT = """
import ctypes
import json
import bufcheck as bc

ORDER = "A"


def main():
    kind = ctypes.c_int * 3
    unrelated = 1 / 1
    matrix = kind()
    matrix[0] = 5
    convert = lambda view: view.tobytes(ORDER)

    def read(buffer):
        return convert(memoryview(buffer))

    reports = [bc.check_exporter(matrix), bc.check_exporter(b"'\\"\\\\")]
    reports.append(bc.check_consumer(read, cases=300))
    print(json.dumps([finding.test for report in reports for finding in report.findings]))


main()
"""


def outcome_of(test):
    Path("pasted.py").write_text(test)
    return run(
        sys.executable,
        "-c",
        "import pasted as p; [f() for n, f in vars(p).items() if n.startswith('test_')]",
    )


def test_pasted_tests_run_alone_and_fail_until_the_fault_is_mended():
    Path("script.py").write_text(SCRIPT)
    tests = json.loads(succeed(sys.executable, "script.py"))
    assert len(tests) == 5
    for test in tests:
        assert "unrelated" not in test
        error = outcome_of(test).stderr
        assert "ConformanceError" in error or "\nAssertionError" in error, test + error
    assert "matrix[0] = 5" in tests[0]
    assert outcome_of(tests[-1].replace("ORDER = 'A'", "ORDER = 'C'")).returncode == 0


def test_what_cannot_be_traced_becomes_a_fixture():
    program = "import bufcheck, ctypes; print(bufcheck.check_exporter((ctypes.c_int * 1)()))"
    assert "def test_strides_missing(exporter):" in succeed(sys.executable, "-c", program)


def command(*arguments):
    return run(sys.executable, "-m", "bufcheck", *arguments)


def test_the_command_checks_exporters_and_consumers():
    result = command("array:array('i', [1])", "builtins:bytearray(b'a:b')")
    assert (result.returncode, result.stdout.count(": ok, 40 cases")) == (0, 2)
    assert "bytes: ok, 50 cases" in command("builtins:bytes", "--cases", "50").stdout
    assert command("builtins:len", "--cases=5").returncode == 1


@pytest.mark.parametrize(
    ("arguments", "status"),
    [
        (["zlib:crc32", "--expected=bytes"], 0),
        (["builtins:len", "--expected=bytes"], 1),
        (["builtins:len", "--expected=packed"], 0),
        (["zlib:decompress", "--expected=bytes", "--data=compress(b'abc')"], 0),
        (["zlib:crc32", "--expected=bytes", "--refuses=TypeError"], 1),
        (["zlib:crc32", "--expected=bytes", "--accepts=lambda b: True"], 1),
        (["operator:lambda d, s: setitem(memoryview(d), slice(None), s)", "--transfer"], 0),
    ],
)
def test_the_command_takes_the_options_of_the_checks(arguments, status):
    result = command(*arguments, "--cases=150")
    assert result.returncode == status, result.stdout + result.stderr


def test_the_command_s_tests_run():
    Path("mine.py").write_text("import ctypes\nprint('chatter')\nrow = (ctypes.c_int * 2)()\n")
    result = command("mine:row", "--json")
    assert result.returncode == 1
    finding = json.loads(result.stdout)["findings"][0]
    assert (finding["rule"], finding["case"]) == ("strides-missing", "STRIDES")
    assert "[strides-missing]" in outcome_of(finding["test"]).stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["array"], "MODULE:EXPRESSION"),
        (["nowhere:x"], "No module named"),
        (["array:array("], "SyntaxError"),
        (["builtins:1"], "do not support the buffer protocol"),
        (["builtins:b''", "--ndim=1"], "not callable"),
        (["builtins:b''", "--waivers=missing.json"], "missing.json"),
    ],
)
def test_the_command_explains_what_it_cannot_do(arguments, message):
    result = command(*arguments)
    assert result.returncode == 2
    assert message in result.stderr and "Traceback" not in result.stderr


MANUAL = "".join(path.read_text() for path in sorted(ROOT.glob("docs/python*.md")))


@pytest.mark.parametrize("example", re.findall(r"```python\n(.*?)```", MANUAL, re.DOTALL), ids=len)
def test_the_manual_s_examples_pass(example):
    result = outcome_of(example)
    assert result.returncode == 0, result.stderr


def test_every_rule_says_its_harm():
    assert HARMS.keys() == ALL_RULES.keys()


def test_the_manual_names_every_rule():
    assert [rule for rule in ALL_RULES if f"`{rule}`" not in MANUAL] == []
