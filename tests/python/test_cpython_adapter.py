import json
import shlex
import sys
from fnmatch import fnmatchcase
from pathlib import Path

import kit
import pytest

ADAPTER = "--adapter", "cpython", "--python", sys.executable
WAIVERS = kit.BUILD / "share" / "bufcheck" / "adapters" / "cpython" / "waivers.json"


def test_cpython_agrees_with_the_oracle_but_for_its_waivers():
    summary = kit.summary("check", *ADAPTER, "--cases", 1500, "--waivers", WAIVERS, status=0)
    ran = {target["name"] for target in summary["targets"] if target["cases"]}
    assert {"to_contiguous", "copy", "size_from_format", "requests", "slicing", "lending"} <= ran


def test_a_finding_s_commands_repeat_it():
    options = "--target", "get_pointer", "--stop-at-first"
    (finding,) = kit.summary("check", *ADAPTER, *options, status=1)["findings"]
    assert finding["case"]["src"].get("strides") is None
    lines = (Path(finding["path"]) / "report.txt").read_text().splitlines()
    assert kit.run(*shlex.split(lines[lines.index("Replay it") + 1])).returncode == 1
    kit.succeed(*shlex.split(lines[-1].removesuffix("&& ./a.out")))
    assert kit.exit_status("./a.out") != 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--adapter", "cpython", "--python", "./none"], "./none cannot be run"),
        (["--adapter", "cpython", "--python", "true"], "does not answer as a Python"),
        (["--python", sys.executable], "goes with --adapter cpython"),
    ],
)
def test_a_wrong_interpreter_is_explained(arguments, message):
    assert message in kit.trouble("check", *arguments)


def test_the_waivers_match_when_ubsan_stops_a_crash_first():
    rules = [waiver["rule"] for waiver in json.loads(WAIVERS.read_text())["waivers"]]
    for kind in "crash", "undefined-behaviour":
        assert any(fnmatchcase(f"get_pointer/{kind}", rule) for rule in rules)
    assert not any(fnmatchcase("get_pointer/wrong-answer", rule) for rule in rules)


def test_a_copy_into_an_exporter_without_strides_reaches_cpython_as_it_is():
    kit.write_case(
        op="copy", src={"shape": [2], "strides": [2]}, dst={"shape": [2], "strides": None}
    )
    (finding,) = kit.summary("replay", *ADAPTER, "case.json", status=1)["findings"]
    assert finding["kind"] == "crash"
