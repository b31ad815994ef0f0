"""Atheris's coverage of Python code. Instrumenting is slow, so it is kept to the files that run."""

import gc
import sys
from contextlib import suppress
from types import CodeType, FrameType, FunctionType, ModuleType

from .._consumer.search import Search
from .._consumer.subject import Subject
from .._consumer.trial import Trial
from .._model.case import Case, Manner
from .._run.exceptions import is_own_file
from .._run.sandbox import Died

_MOST_FUNCTIONS, _TRACED_CASES = 300, 24
Place = tuple[str, int]

_instrumented: dict[tuple[str, CodeType], CodeType] = {}


def load_atheris() -> ModuleType:
    try:
        import atheris
    except ImportError as error:
        cause = "is not installed" if error.name == "atheris" else f"does not load ({error})"
        raise ImportError(
            f"fuzzing needs Atheris, which {cause}: pip install 'bufcheck[fuzz]'"
        ) from None
    module: ModuleType = atheris
    return module


def _trace(trial: Trial, case: Case, manner: Manner) -> set[Place]:
    places: set[Place] = set()

    def note(frame: FrameType, event: str, _: object) -> None:
        if event == "call" and not is_own_file(frame.f_code.co_filename):
            caller = frame.f_back
            while caller and not is_own_file(caller.f_code.co_filename):
                caller = caller.f_back
            if caller and caller.f_code is Subject.call.__code__:
                places.add((frame.f_code.co_filename, frame.f_code.co_firstlineno))

    sys.setprofile(note)
    try:
        trial.run(case, manner)
    finally:
        sys.setprofile(None)
    return places


def instrumented(search: Search, cases: list[Case]) -> list[tuple[FunctionType, CodeType]]:
    """New code for the files that these cases go through. Nothing is changed yet."""
    subject, places = search.job.subject, set[Place]()
    for case in cases[:_TRACED_CASES]:
        with suppress(Died):
            places |= search.sandbox.call(_trace, case, subject.scope.front.manners[0])
    files = {file for file, _ in places}
    left = {id(subject.expected), id(subject.writes), id(subject.accepts)} - {id(subject.fn)}
    functions = [
        thing
        for thing in (gc.get_objects() if files else ())
        if type(thing) is FunctionType
        and thing.__code__.co_filename in files
        and id(thing) not in left
    ]
    functions.sort(key=lambda f: (f.__code__.co_filename, f.__code__.co_firstlineno) not in places)
    pairs = []
    for function in functions[:_MOST_FUNCTIONS]:
        key = function.__code__.co_filename, function.__code__
        with suppress(Exception):  # Atheris does not know all bytecode
            if key not in _instrumented:
                _instrumented[key] = load_atheris().patch_code(function.__code__, True)
            pairs.append((function, _instrumented[key]))
    return pairs
