"""The function under test, what the caller said of it, and the other calls that judge one."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from .._model.buffer import Buffer
from .._model.case import Case, Manner, lend, packed_twin, sides_of
from .scope import Scope


class Call(NamedTuple):
    """All that it takes to make one call again."""

    case: Case
    manner: Manner
    data: bytes | None

    def buffers(self, *, guards: bool = False) -> tuple[Buffer, ...]:
        return lend(self.case, self.manner, self.data, guards=guards)


class Answer(NamedTuple):
    """What came of a call that was made for comparison."""

    result: Any
    error: BaseException | None
    arguments: tuple[Any, ...]  # which the result may point into


@dataclass(frozen=True)
class Subject:
    fn: Callable[..., object]
    scope: Scope
    expected: Callable[[Buffer], object] | str | None = None
    writes: Callable[[Buffer], bytes] | bool = False
    refuses: tuple[type[BaseException], ...] | None = None
    accepts: Callable[..., object] | None = None

    def call(self, arguments: tuple[Any, ...], manner: Manner) -> object:
        present = self.scope.front.present
        return self.fn(*(present(a, manner) if type(a) is Buffer else a for a in arguments))

    def answer(self, arguments: tuple[Any, ...], manner: Manner = Manner()) -> Answer:  # noqa: B008
        try:
            return Answer(self.call(arguments, manner), None, arguments)
        except (KeyboardInterrupt, SystemExit):
            raise
        except BaseException as error:
            return Answer(None, error.with_traceback(None), arguments)

    def answer_for_twins(self, kind: str, case: Case, items: list[bytes]) -> Answer:
        """`kind` is "packed" or "bytes"."""
        if kind == "bytes":
            return self.answer((bytearray(items[0]) if self.writes else items[0],))
        return self.answer(tuple(map(packed_twin, sides_of(case), items)))

    def consult(self, name: str, call: Call) -> Any:
        """One of the caller's own functions gets buffers of its own, which `fn` has not touched."""
        try:
            return getattr(self, name)(*call.buffers())
        except Exception as error:
            error.add_note(f"`{name}` raised this for {call.case}")
            raise
