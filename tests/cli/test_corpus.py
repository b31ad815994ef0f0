"""Merging and pruning."""

import json
import random
import shutil
from pathlib import Path

from golden import DECODE, lines_of
from kit import BUFCHECK, EITHER_ORDER, ROOT, succeed, summary, trouble, write_case

SOUND = ["--adapter", EITHER_ORDER, "--cflags=-DFIXED"]
FOLDER = Path("corpus", "to_contiguous")

# The library that it links has no coverage counters.
BLIND = """
#include <bufcheck/adapter.h>
const bc_adapter *bufcheck_adapter(void) {
    static const bc_adapter adapter = {BC_ADAPTER_ABI, "blind", .to_contiguous = bc_to_contiguous};
    return &adapter;
}
"""


def fill(folder, count=200):
    folder.mkdir(parents=True)
    generator = random.Random(1)
    for number in range(count):
        (folder / f"input {number}").write_bytes(generator.randbytes(64))


def contents(folder):
    return {path.read_bytes() for path in Path(folder).iterdir()}


def test_pruning_removes_only_what_merging_would_not_bring_back():
    fill(FOLDER)
    shutil.copytree("corpus", "whole")
    (counts,) = summary("prune", *SOUND, "corpus", status=0)["targets"]
    assert counts == {"name": "to_contiguous", "before": 200, "after": len(contents(FOLDER))}
    assert 10 < counts["after"] < 150
    assert contents(FOLDER) < contents("whole/to_contiguous")
    (again,) = summary("merge", *SOUND, "corpus", "whole", status=0)["targets"]
    assert again["before"] == again["after"]


def test_pruning_keeps_layouts_that_the_code_does_not_tell_apart():
    Path("blind.c").write_text(BLIND)
    fill(FOLDER)
    succeed(BUFCHECK, "prune", "--adapter", "blind.c", "corpus")
    views = [json.loads(case)["src"] for _, case in lines_of(succeed(DECODE, FOLDER))]
    assert len(views) < 100
    assert any(min(view.get("strides") or [0]) < 0 for view in views)
    assert any(view.get("suboffsets") for view in views)
    assert any(0 in (view["shape"] or []) for view in views)


def test_pruning_keeps_what_fails_and_whatever_is_not_its_to_judge():
    fill(FOLDER)
    fill(Path("corpus", "copy"), 3)
    fill(FOLDER / "more", 3)
    others = [*Path("corpus").glob("copy/*"), *FOLDER.glob("more/*"), FOLDER / "README.md"]
    others += [write_case(FOLDER / "mine.json", op="to_contiguous", src={"shape": [2]})]
    (FOLDER / "README.md").write_text("Notes")
    replayed = summary("replay", "--adapter", EITHER_ORDER, *FOLDER.glob("input*"), status=1)
    failing = summary("prune", "--adapter", EITHER_ORDER, "corpus", status=1)["failing"]
    assert sorted(failing) == sorted(finding["path"] for finding in replayed["findings"])
    assert all(Path(path).exists() for path in failing + others)


def test_merging_takes_a_flat_folder_for_a_target_and_leaves_it_alone():
    fill(Path("download"))
    succeed(BUFCHECK, "merge", *SOUND, "--target", "to_contiguous", "corpus", "download")
    assert [path.name for path in Path("corpus").iterdir()] == ["to_contiguous"]
    assert len(contents("download")) == 200
    assert set() < contents(FOLDER) < contents("download")


def test_a_folder_that_is_no_corpus_is_refused():
    shutil.copytree(ROOT / "corpus" / "regressions", "cases")
    assert "a folder for each target" in trouble("prune", *SOUND, "cases")
    assert "is no folder" in trouble("prune", "missing")
    assert "missing: No such file" in trouble("merge", "corpus", "missing")
    assert not Path("corpus").exists()
