"""The stored vectors, as their consumers meet them. tests/slow has the rest."""

import json
import sys
from pathlib import Path

import pytest
from kit import LIBRARY, ROOT, run
from vectors import FILES, FOLDER, RUNNER, build_adapter, by_id, consume, run_memoryview


def test_there_are_a_few_thousand_in_a_few_megabytes():
    documents = [json.loads(path.read_text()) for path in FILES]
    assert sum(len(document["vectors"]) for document in documents) == len(by_id())
    assert 2000 < len(by_id()) < 6000
    assert sum(path.stat().st_size for path in FILES) < 4 << 20
    for document in documents:
        assert {tag for v in document["vectors"] for tag in v["tags"]} == set(document["tags"])


def test_the_library_passes_them_all():
    source = ROOT / "fuzzers" / "adapters" / "library.c"
    result = consume(build_adapter("library.so", source, "-I", ROOT / "src", LIBRARY))
    assert result.stdout == f"{len(by_id())} passed\n", result.stderr


def test_cpython_differs_only_in_calling_an_empty_view_not_contiguous():
    agreeing, differences = run_memoryview(sys.executable)
    assert agreeing > 500
    for name in differences:
        assert name.startswith("is_contiguous-"), differences[name]
        assert by_id()[name]["arguments"]["src"]["shape"] == [0]


@pytest.mark.parametrize(
    ("op", "old", "new"),
    [
        ("to_contiguous", '"writes":[[[1,0],"01', '"writes":[[[1,0],"02'),
        ("from_contiguous", '"writes":[[[0,0],"01', '"writes":[[[0,0],"02'),
        ("is_contiguous", '"result":1', '"result":0'),
        ("size_from_format", '"result":8', '"result":9'),
        ("slice", "[[1],[0,2]]", "[[1],[0,3]]"),
    ],
)
def test_the_runner_notices_a_wrong_answer(op, old, new):
    _, before = run_memoryview(sys.executable, FOLDER / f"{op}.json")
    Path("spoilt.json").write_text((FOLDER / f"{op}.json").read_text().replace(old, new))
    assert set(run_memoryview(sys.executable, "spoilt.json")[1]) - set(before)


def test_the_runner_reads_what_an_editor_saved_and_refuses_other_files():
    text = (FOLDER / "slice.json").read_text().replace("\n", "\r\n")
    Path("saved.json").write_text(text, encoding="utf-16")
    expected = run_memoryview(sys.executable, FOLDER / "slice.json")
    assert run_memoryview(sys.executable, "saved.json") == expected
    for path in ("missing.json", FOLDER / "schema.json", RUNNER):
        result = run(sys.executable, RUNNER, path)
        assert (result.returncode, "is no file of vectors" in result.stderr) == (2, True)
