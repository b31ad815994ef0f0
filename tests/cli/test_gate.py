"""The gate, on patches that break something, mend something, and do neither."""

import json
import os
import shutil
import subprocess
import time
from pathlib import Path
from xml.etree import ElementTree

import pytest
from kit import (
    BUFCHECK,
    EITHER_ORDER,
    ROOT,
    bufcheck,
    build_test,
    exit_status,
    summary,
    trouble,
    write_case,
)
from project import PLAIN_GIT, commit_all, edit, git

QUICK = ["--seconds", "0.4", "--target", "to_contiguous"]
SOURCES = ["--adapter", "adapter.c", "--ldflags", "gather.c"]
DROPS_A_ROW = "i < shape[0]", "i < shape[0] - (shape[0] == 3)"
SKIPS_WIDE_ITEMS = "memcpy(out, first, itemsize)", "memcpy(out, first, itemsize * (itemsize != 8))"
# A case is tried again in a forked child.
IS_FORKED = """
#include <unistd.h>
static pid_t first;
__attribute__((constructor)) static void start(void) { first = getpid(); }
static int is_forked(void) { return getpid() != first; }
"""


def gate(*arguments, status, **options):
    return summary("gate", *QUICK, *arguments, status=status, **options)


def counts(result):
    return tuple(len(result[group]) for group in ("new", "fixed", "unchanged"))


def junit():
    suite = ElementTree.parse("bufcheck-out/junit.xml").find("testsuite")
    assert int(suite.get("tests")) == len(suite.findall("testcase"))
    for total, element in [("failures", "failure"), ("skipped", "skipped"), ("errors", "error")]:
        assert int(suite.get(total)) == len(suite.findall(f"testcase/{element}"))
    return suite


def snapshot():
    files = [path for path in Path().rglob("*") if path.parts[0] != "bufcheck-out"]
    return {path: (path.read_bytes(), path.stat().st_mtime_ns) for path in files if path.is_file()}


@pytest.fixture
def repository():
    shutil.copytree(ROOT / "examples" / "project", ".", dirs_exist_ok=True)
    commit_all()


def test_a_patch_that_breaks_something_fails_with_a_small_case_and_a_test():
    result = gate("--adapter", EITHER_ORDER, "--old-cflags=-DFIXED", status=1)
    assert counts(result) == (1, 0, 0)
    (finding,) = result["new"]
    assert (finding["old_kind"], finding["case"]["src"]["shape"]) == ("passed", [2, 2])
    assert exit_status(build_test(finding, EITHER_ORDER)) != 0
    assert exit_status(build_test(finding, EITHER_ORDER, "-DFIXED")) == 0
    assert junit().find("testcase/failure").get("message") == finding["title"]
    markdown = Path("bufcheck-out/summary.md").read_text()
    assert markdown.startswith("# bufcheck gate: failed")
    assert "| New | 1 |" in markdown
    assert json.loads(Path("bufcheck-out/summary.json").read_text()) == result


def test_a_patch_that_mends_something_passes():
    result = gate("--adapter", EITHER_ORDER, "--cflags=-DFIXED", "--old-cflags=", status=0)
    assert counts(result) == (0, 1, 0)
    assert junit().get("failures") == "0"
    assert Path(result["fixed"][0]["path"], "test.c").exists()


def test_a_patch_that_does_neither_passes_though_a_fault_remains():
    result = bufcheck("gate", *QUICK, "--adapter", EITHER_ORDER, "--old-adapter", EITHER_ORDER)
    assert result.returncode == 0, result.stderr
    assert "unchanged: to_contiguous copies the wrong bytes" in result.stdout
    assert "gate passed: 0 new, 0 fixed, 1 unchanged" in result.stdout
    assert junit().get("skipped") == "1"


def test_a_waived_finding_does_not_fail_it_and_its_reason_stays_text():
    reason = "<b>known</b> & \x01 | `kept`"
    waiver = {"rule": "to_contiguous/*", "reason": reason}
    Path("waivers.json").write_text(json.dumps({"waivers": [waiver]}))
    arguments = ["--adapter", EITHER_ORDER, "--old-cflags=-DFIXED", "--waivers", "waivers.json"]
    result = gate(*arguments, "--out", "bufcheck-out/../<&\x02/../bufcheck-out", status=0)
    assert (counts(result), result["waived"][0]["reason"]) == ((0, 0, 0), reason)
    assert junit().get("skipped") == "1"
    assert r"\<b\>known\</b\> \&   \| \`kept\`" in Path("bufcheck-out/summary.md").read_text()


def test_an_old_fault_does_not_hide_a_new_one_that_fails_alike(repository):
    edit("gather.c", *DROPS_A_ROW)
    commit_all()
    edit("gather.c", *SKIPS_WIDE_ITEMS)
    result = gate(*SOURCES, "--old-revision", "HEAD", status=1)
    assert {finding["case"]["src"]["itemsize"] for finding in result["new"]} == {8}
    assert result["unchanged"]
    assert not result["fixed"]


def test_the_work_tree_is_compared_as_it_is_and_left_as_it_was(repository):
    Path("CMakeLists.txt").write_text("staged")
    git("add", "CMakeLists.txt")
    Path("regressions/reversed-rows.json").unlink()
    Path("untracked.h").write_text("#define LAST(n) ((n) - ((n) == 3))\n")
    edit("gather.c", "i < shape[0]", "i < LAST(shape[0])")
    edit("gather.c", "<string.h>", '<string.h>\n#include "untracked.h"')
    status, before = git("status", "--porcelain"), snapshot()
    Path("bufcheck-tmp").mkdir()

    build = ["--build", "$CC $CFLAGS -c gather.c", "--ldflags", f'"{Path.cwd()}/gather.o"']
    hook = {"GIT_INDEX_FILE": ".git/index", "GIT_DIR": ".git"}
    arguments = ["--adapter", Path("adapter.c").resolve(), "--old-revision", "main", *build]
    result = gate(*arguments, status=1, env={**hook, "TMPDIR": str(Path("bufcheck-tmp").resolve())})

    assert result["new"][0]["case"]["src"]["shape"] == [3]
    assert "bufcheck-scratch-" not in Path(result["new"][0]["path"], "report.txt").read_text()
    assert snapshot() == before
    assert git("status", "--porcelain") == status
    assert not os.listdir("bufcheck-tmp")


def test_two_revisions_are_compared_from_a_subfolder_with_their_submodules():
    inner = Path(shutil.copytree(ROOT / "examples" / "project", "inner")).resolve()
    edit(inner / "gather.c", *DROPS_A_ROW)
    commit_all(inner)
    tests = Path("outer", "tests")
    tests.mkdir(parents=True)
    commit_all("outer")
    git("-c", "protocol.file.allow=always", "submodule", "add", inner, "code", cwd="outer")
    commit_all("outer")
    edit("outer/code/gather.c", *reversed(DROPS_A_ROW))
    commit_all("outer/code")
    commit_all("outer")
    edit("outer/code/gather.c", "for (", "does not compile (")
    shutil.copy(inner / "adapter.c", tests)

    flags = ["--adapter", "adapter.c", "--cflags=-I../code", "--ldflags", "../code/gather.c"]
    result = gate(*flags, "--old-revision=HEAD~", "--new-revision=HEAD", status=0, cwd=tests)
    assert result["fixed"]
    assert not result["unchanged"]
    assert "has no adapter.c" in result["remarks"][0]


def test_a_stored_case_shows_what_no_short_campaign_would(repository):
    # A digest, since the mutator would solve a plain comparison.
    digest = "({} * 0x9E3779B97F4A7C15U + {})".format
    is_the_case = f"{digest('shape[0]', 'strides[0]')} == {digest(7919, 13)}"
    edit("gather.c", "i < shape[0]", f"i < shape[0] - ({is_the_case})")
    gate(*SOURCES, "--old-revision", "HEAD", status=0)
    case = write_case(op="to_contiguous", src={"shape": [7919], "strides": [13]})
    result = gate(*SOURCES, "--old-revision", "HEAD", case, status=1)
    (view,) = {(*f["case"]["src"]["shape"], *f["case"]["src"]["strides"]) for f in result["new"]}
    assert view == (7919, 13)


def test_a_failure_that_does_not_repeat_is_new_only_if_the_old_version_has_none(repository):
    # It fails slowly, or a fast machine would give the target up for stopping so often.
    late = "static int calls;\nif (len > 0 && (is_forked() || ++calls < 20 || usleep(50000)))"
    edit("adapter.c", "if (len > 0)", late)
    edit("adapter.c", "<bufcheck/adapter.h>", "<bufcheck/adapter.h>" + IS_FORKED)
    result = gate(*SOURCES, "--old-revision", "HEAD", status=1)
    assert [finding["repeats"] for finding in result["new"]] == [False]
    commit_all()
    assert counts(gate(*SOURCES, "--old-revision", "HEAD", status=0)) == (0, 0, 1)


def test_a_fault_is_not_fixed_by_refusing_its_input(repository):
    edit("gather.c", "i * strides[0]", "i * (strides[0] < 0 ? 0 : strides[0])")
    commit_all()
    edit("adapter.c", ".lacks =", ".lacks = BC_LACKS_NEGATIVE_STRIDES |")
    result = gate(*SOURCES, "--old-revision", "HEAD", status=0)
    assert counts(result) == (0, 0, 0)
    assert "lacks negative strides" in result["remarks"][0]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "needs an old version"),
        (["--old-revision=HEAD"], "built-in adapter is the same"),
        (["--old-adapter=adapter.c", "--build=make"], "--build needs --old-revision"),
        ([*SOURCES, "--old-revision=v9"], "'v9' is no revision"),
        ([*SOURCES, "--old-revision=--all"], "'--all' is no revision"),
        ([*SOURCES, "--old-revision=HEAD", "--build=echo broken; false"], "broken"),
        ([*SOURCES, "--old-revision=HEAD", "missing.json"], "missing.json: No such file"),
        ([*SOURCES, "--old-adapter=gone.c"], "gone.c is no file"),
    ],
)
def test_what_it_cannot_compare_is_explained(repository, arguments, message):
    assert message in trouble("gate", *arguments, env=PLAIN_GIT)


def test_an_earlier_report_does_not_outlive_a_run_that_fails():
    Path("bufcheck-out").mkdir()
    Path("bufcheck-out/junit.xml").write_text("<testsuites/>")
    ceiling = {"GIT_CEILING_DIRECTORIES": str(Path.cwd().parent)}
    arguments = ["gate", "--adapter", EITHER_ORDER, "--old-revision=HEAD"]
    assert "inside a git work tree" in trouble(*arguments, env=ceiling)
    assert not os.listdir("bufcheck-out")


FLIPS_A_BYTE = """
#include <bufcheck/adapter.h>
static int to_contiguous(void *out, const bc_view *src, ptrdiff_t len, char order) {
    const int status = bc_to_contiguous(out, src, len, order);
    if (FLIPS && status == 0 && len > 0 && !bc_is_contiguous(src, order))
        *(char *)out ^= 1;
    return status;
}
const bc_adapter *bufcheck_adapter(void) {
    static const bc_adapter adapter = {.abi = BC_ADAPTER_ABI, .to_contiguous = to_contiguous};
    return &adapter;
}
"""


def test_a_finding_is_listed_once():
    Path("flips.c").write_text(FLIPS_A_BYTE)
    versions = "--cflags=-DFLIPS=1", "--old-cflags=-DFLIPS=0"
    paths = [finding["path"] for finding in gate("--adapter=flips.c", *versions, status=1)["new"]]
    assert len(set(paths)) == len(paths) == len(junit().findall("testcase/failure"))


def test_the_next_gate_removes_the_copies_of_a_killed_one_but_not_of_a_running_one(
    repository, tmp_path
):
    copies, started = tmp_path / "copies", tmp_path / "started"
    copies.mkdir()
    settings = {"TMPDIR": str(copies), "STARTED": str(started)}
    arguments = ["gate", *SOURCES, "--old-revision", "main", "--build"]
    slow = [BUFCHECK, *arguments, 'touch "$STARTED"; sleep 60', "--out", tmp_path / "out"]
    with subprocess.Popen(slow, env={**os.environ, **settings}) as process:
        while not started.exists() and process.poll() is None:
            time.sleep(0.02)
        assert "--build fails" in trouble(*arguments, "false", env=settings)
        assert len(os.listdir(copies)) == 1
        process.kill()
    assert "--build fails" in trouble(*arguments, "false", env=settings)
    assert not os.listdir(copies)


def test_a_mistaken_flag_leaves_no_verdict_of_an_earlier_run(repository):
    gate(*SOURCES, "--old-revision", "HEAD", status=0)
    assert bufcheck("gate", "--help").returncode == 0
    assert Path("bufcheck-out/junit.xml").exists()
    assert "--seconds takes" in trouble("gate", *SOURCES, "--seconds", "soon")
    assert not list(Path("bufcheck-out").glob("[js]*.*"))
