"""What campaigns store has to mean the same in every release."""

from pathlib import Path

import kit
import pytest
from bufcheck import Layout, Transfer
from bufcheck._consumer.appetite import Appetite
from bufcheck._consumer.sampler import Sampler
from bufcheck._consumer.scope import Scope
from bufcheck._fuzz.case_file import case_text, read_case
from bufcheck._fuzz.inputs import Inputs
from bufcheck._model.case import Manner


def scope_of(is_transfer):
    scope = Scope(None, None, None, ())
    scope.is_transfer = scope.writes = is_transfer
    scope.overlap = "any" if is_transfer else None
    return scope


def drawn(is_transfer):
    draws = Sampler(scope_of(is_transfer), Appetite(), 1).draws()
    return [next(draws) for _ in range(200)]


@pytest.mark.parametrize("is_transfer", [False, True])
def test_a_case_file_holds_the_whole_case_and_the_command_reads_it(is_transfer):
    Path("cases").mkdir()
    for number, case in enumerate([*drawn(is_transfer), Layout(2, format="B:\udcff:")]):
        (path := Path("cases", f"{number}.json")).write_text(case_text(case))
        assert read_case(path) == case
    result = kit.bufcheck("replay", "cases")
    assert result.returncode == 0, result.stdout + result.stderr


@pytest.mark.parametrize("is_transfer", [False, True])
def test_an_input_holds_the_case(is_transfer):
    inputs = Inputs(scope_of(is_transfer), Appetite(), 0)
    cases = drawn(is_transfer)
    kept = [case for case in cases if (inputs.decode(inputs.encode(case)) or [None])[0] == case]
    assert len(kept) > 0.9 * len(cases)


@pytest.mark.parametrize(
    ("input", "case", "manner"),
    [
        (
            "0003023e6800ff000000020200000000000000020000000000000003000000000000000f00080000"
            "0000000000feffffffffffffff0400000000000000ffffffffffffffff",
            Layout(shape=(2, 3), strides=(8, -2), suboffsets=(4, -1), format=">h", readonly=True),
            Manner(is_guard_after=True, arrays="fresh"),
        ),
        (
            "0100014200ff00000001010000000000000003000000000000000100000000000000010001000000"
            "00000000010002",
            Transfer(
                dst=Layout(shape=(3,), strides=(2,)),
                src=Layout(shape=(3,), strides=(1,)),
                overlap=1,
            ),
            Manner(),
        ),
        (
            "0404016400ff00000001080000000000000002000000000000000500f8ffffffffffffff0d0008",
            Transfer(
                dst=Layout(shape=(2,), strides=(8,), format="d", readonly=True),
                src=Layout(shape=(2,), strides=(-8,), format="d"),
            ),
            Manner(arrays="inside"),
        ),
    ],
)
def test_inputs_keep_their_meaning(input, case, manner):
    inputs = Inputs(scope_of(isinstance(case, Transfer)), Appetite(), 0)
    assert inputs.decode(bytes.fromhex(input)) == (case, manner)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "the file is empty"),
        ('{"bufcheck": 2, "src": {}}', "must be 1"),
        ('{"bufcheck": 1}', "a view must be an object"),
        ('{"bufcheck": 1, "src": {"shpae": [1]}}', 'did you mean "shape"'),
        ('{"bufcheck": 1, "src": {"shape": ["1"]}}', "whole numbers"),
    ],
)
def test_a_spoilt_case_file_is_explained(text, message):
    Path("case.json").write_text(text)
    with pytest.raises(ValueError, match=f"case.json: .*{message}"):
        read_case(Path("case.json"))
