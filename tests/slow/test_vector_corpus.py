"""The vectors fit their schema, come out the same again, and find faults."""

import json
import os
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import jsonschema
from kit import BUILD, LIBRARY, ROOT, run, succeed
from project import setup
from vectors import FILES, FOLDER, build_adapter, by_id, consume, run_memoryview

CATALOGUE = ROOT / "bench" / "faults"
SMALL_DATA = 16 << 10


def test_each_file_fits_the_schema():
    schema = json.loads((FOLDER / "schema.json").read_text())
    jsonschema.Draft202012Validator.check_schema(schema)
    validator = jsonschema.Draft202012Validator(schema)
    for path in FILES:
        document = json.loads(path.read_text())
        validator.validate(document)
    document["vectors"][0]["answers"] = [{"result": 0, "refused": True}]
    assert not validator.is_valid(document)


def test_they_are_what_the_oracle_writes_today():
    succeed(BUILD / "bin" / "make_vectors", "again")
    again = {path.name: path.read_bytes() for path in Path("again").iterdir()}
    stale = [path.name for path in FILES if again.pop(path.name, None) != path.read_bytes()]
    assert not stale + list(again), "run ci/regenerate-vectors"


def small_data_shows(fault):
    """Judged by the fault's smallest case. Vast strides and extents take no data."""
    Path("case.json").write_text(json.dumps(fault["minimum"]))
    vector = json.loads(succeed(BUILD / "bin" / "make_vectors", "--of", "case.json"))
    assert vector, f"{fault['minimum']['op']} has no vectors"
    return sum(len(digits) // 2 for _, digits in vector["memory"].get("data", [])) <= SMALL_DATA


def test_they_catch_every_fault_of_the_catalogue_that_small_data_can_show():
    flags = ["-O1", "-fsanitize=address,undefined", "-fno-sanitize-recover=all"]
    adapter = build_adapter("faults.so", CATALOGUE / "adapter.c", *flags, LIBRARY)
    sanitizer = {
        "LD_PRELOAD": succeed("gcc", "-print-file-name=libasan.so").strip(),
        "ASAN_OPTIONS": "detect_leaks=0:symbolize=0:allocator_may_return_null=1",
    }
    sound = consume(adapter, env=sanitizer)
    assert sound.returncode == 0, sound.stderr

    def is_caught(fault):
        environment = {**sanitizer, "BUFCHECK_FAULT": fault["name"]}
        report = consume(adapter, fault["minimum"]["op"], env=environment).stderr
        return any(sign in report for sign in ("failed: {", "AddressSanitizer", "runtime error"))

    catalogue = json.loads((CATALOGUE / "catalogue.json").read_text())
    # A kernel is the user's own routine, so there are no vectors for one.
    catalogue = [fault for fault in catalogue if fault["minimum"]["op"] != "kernel"]
    small = [fault for fault in catalogue if small_data_shows(fault)]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        caught = list(pool.map(is_caught, small))
    print(
        f"{sum(caught)} of {len(small)}; too large:",
        [f["name"] for f in catalogue if f not in small],
    )
    missed = [fault["name"] for fault, found in zip(small, caught, strict=True) if not found]
    assert not missed, " ".join(missed)
    assert len(small) > 0.9 * len(catalogue)


def test_they_show_whether_pypy_scales_a_second_slice_by_the_stride():
    setup("pypy")
    _, differences = run_memoryview("pypy3", FOLDER / "slice.json")
    second_slices = [
        name
        for name in differences
        if by_id()[name]["arguments"]["src"]["strides"] == [8]
        and by_id()[name]["arguments"]["src"]["itemsize"] == 1
        and [by_id()[name]["arguments"][key] for key in ("start", "stop", "step")] == [1, 2, 1]
    ]
    # PyPy 7.3.11, which Debian 12 has, prints 1.
    probe = run("pypy3", "-c", "print(memoryview(bytes(range(256)))[::8][1:2].tobytes()[0])")
    assert bool(second_slices) == (probe.stdout.strip() != "8")
