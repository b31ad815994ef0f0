"""One file, read by the command and by the package."""

import ctypes
import json
from pathlib import Path

import bufcheck
import kit
import pytest
from bufcheck import Layout, Waiver, WaiverError, load_waivers

FAULTY = "--adapter", kit.EITHER_ORDER, "--target", "to_contiguous", "--cases", "2000"
COPYING = {"rule": "to_contiguous/wrong-*", "reason": "Fortran data is rare — for now"}
STRIDES = {"rule": "strides-missing", "reason": "ctypes is always in C order"}


def write(*waivers, encoding="utf-8", path="known differences.json"):
    text = json.dumps({"bufcheck": 1, "waivers": waivers}, indent=1, ensure_ascii=False)
    Path(path).write_text(text, encoding, newline="\r\n")
    return path


def row():
    return (ctypes.c_int * 2)()


def rules(findings):
    return [finding["rule"] if isinstance(finding, dict) else finding.rule for finding in findings]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
def test_each_takes_its_own_rules_from_one_file(encoding):
    path = write(COPYING, STRIDES, encoding=encoding)
    summary = kit.summary("check", *FAULTY, "--waivers", path, status=0)
    assert (summary["result"], summary["findings"], summary["unused_waivers"]) == ("clean", [], [])
    assert [waived["reason"] for waived in summary["waived"]] == [COPYING["reason"]]
    report = bufcheck.check_exporter(row(), waivers=path, rules="strides-missing")
    assert (report.ok, rules(report.waived), report.unused_waivers) == (
        True,
        ["strides-missing"],
        [],
    )
    assert "ok, 1 waived" in str(report)


@pytest.mark.parametrize("narrower", [{"rule": "*/crash"}, {"when": "a negative stride"}])
def test_a_waiver_that_matches_nothing_is_reported_and_hides_nothing(narrower):
    result = kit.bufcheck("check", *FAULTY, "--waivers", write(COPYING | narrower))
    assert result.returncode == 1
    assert "unused waiver" in result.stdout and "[to_contiguous/wrong-items]" in result.stdout


def test_a_waiver_for_what_was_not_run_is_not_called_unused():
    others = COPYING | {"subject": "cpython*"}, COPYING | {"rule": "copy/*"}
    misspelt = COPYING | {"rule": "kopy/crash"}
    summary = kit.summary("check", *FAULTY, "--waivers", write(*others, misspelt), status=1)
    assert rules(summary["unused_waivers"]) == ["kopy/crash"]


def test_a_waived_finding_is_kept_apart_replays_and_does_not_stop_the_run():
    path = write(COPYING)
    result = kit.bufcheck("check", *FAULTY, "--waivers", path, "--stop-at-first", "--json")
    summary = json.loads(result.stdout)
    assert summary["cases"] > 1500 and not Path("bufcheck-out/findings").exists()
    replay = "replay", *FAULTY[:2], summary["waived"][0]["path"]
    assert kit.bufcheck(*replay).returncode == 1
    assert "0 failed, 0 skipped, 1 waived" in kit.succeed(kit.BUFCHECK, *replay, "--waivers", path)


def test_the_package_reports_unused_waivers():
    waivers = [
        Waiver("leak", "mended since"),
        Waiver("leek", "misspelt"),
        Waiver("leak", "another type's", subject="numpy.*"),
        Waiver("gap-written", "a consumer's"),
    ]
    report = bufcheck.check_exporter(bytearray(1), waivers=waivers)
    assert report.ok and report.unused_waivers == waivers[:2]
    assert "unused waiver: leak: mended since" in str(report)


def test_when_narrows_a_waiver_to_some_cases():
    waiver = Waiver("strides-missing", "rarely asked for", when="request: STRIDES")
    report = bufcheck.check_exporter(row(), waivers=[waiver], rules="strides-missing")
    assert [str(f.case) for f in report.waived + report.findings] == ["STRIDES", "C_CONTIGUOUS"]

    def consumer(buffer):
        return b"?!" if buffer.suboffsets or buffer.readonly else bytes(buffer)

    waiver = Waiver("wrong-result", "not supported", when="suboffsets")
    report = bufcheck.check_consumer(consumer, waivers=[waiver], cases=300)
    assert report.waived and [f.case for f in report.findings] == [Layout((), readonly=True)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (b"", "the file is empty"),
        (b"[]", "must be an object"),
        (b'{"waivers": [}', "not valid JSON at line 1"),
        (b"{}", 'a list called "waivers"'),
        (b'{"bufcheck": 2, "waivers": []}', "must be 1"),
        (b'{"bufcheck": true, "waivers": []}', "must be a whole number"),
        (b'{"waivers": ["leak"]}', "waiver 1: it must be an object"),
        (b'{"waivers": [{"rule": "leak"}]}', 'waiver 1: it needs a "reason"'),
        (b'{"waivers": [{"rule": "leak", "reason": " "}]}', 'needs a "reason"'),
        (b'{"waivers": [{"rule": 1, "reason": "r"}]}', "rule must be a string"),
        (b'{"waivers": [{"rule": "leak", "raeson": "r"}]}', 'did you mean "reason"'),
        (b'{"waivers": [], "waivers": []}', "duplicate"),
        (b'{"waivers": [\n{"rule": "leak", "reason": "\xe9"}]}', "line 2 is not UTF-8"),
    ],
)
def test_both_explain_a_bad_file_alike(text, message):
    Path("bad.json").write_bytes(text)
    assert message in kit.trouble("check", "--waivers", "bad.json")
    with pytest.raises(WaiverError, match=f"^bad.json: .*{message}"):
        load_waivers("bad.json")
