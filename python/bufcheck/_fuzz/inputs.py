"""An engine's inputs. Each is a short head, for what only Python varies, and then the kit's input.

    byte 0   bit 0: the two buffers overlap; bit 1: they are one; bit 2: dst is read-only
    byte 1   the manner, counted round the front's list
    byte 2   the length of the format that follows. With none, the kit's own stands

Stored corpora depend on this, so any change needs one of the free bits of byte 0.
"""

from dataclasses import replace
from random import Random

from .. import _native
from .._consumer.appetite import Appetite
from .._consumer.sampler import Sampler, is_settled
from .._consumer.scope import Scope
from .._model.case import Case, Manner, Transfer, pack_case, source_of, unpack_case, with_format
from .._model.format import cached_format, decode, encode

MOST_BYTES = 4096
_OVERLAPS, _IS_ONE, _IS_READ_ONLY = 1, 2, 4
_HEAD, _LONGEST_FORMAT = 3, 255
_MOST_TRIES = 4
# Fresh inputs come in runs, since the kit's mutator takes each call for the sequel of its last.
_ROUND, _KIT_DRAWS, _OWN_DRAWS = 256, 96, 16


class Inputs:
    def __init__(self, scope: Scope, appetite: Appetite, seed: int) -> None:
        self._scope, self._appetite, self._lacks = scope, appetite, scope.lacks
        self._seed, self._random, self._calls = seed, Random(seed), 0
        self._draws = Sampler(scope, appetite, seed).draws()
        self._last: tuple[bytes, tuple[Case, Manner] | None] = b"", None

    def _target(self, mode: int) -> str:
        if not self._scope.is_transfer or mode & _IS_ONE:
            return "to_contiguous"
        return "overlap" if mode & _OVERLAPS else "copy"

    def _case(self, mode: int, format: str, body: bytes) -> Case | None:
        """Raises ValueError."""
        packed = _native.decode(self._target(mode), self._lacks, body)
        if packed is None:
            return None
        src, dst, overlap = packed
        if format and cached_format(format).fits(src[4]):
            case = unpack_case(((*src[:3], None, *src[4:]), dst, overlap), format)
        else:
            case = unpack_case(packed)
            case = with_format(case, format, cached_format(format).size) if format else case
        if self._scope.is_transfer and not isinstance(case, Transfer):
            case = Transfer(replace(case, readonly=False, misalign=0, first_byte=1), case, 0)
        if isinstance(case, Transfer) and mode & _IS_READ_ONLY and case.overlap is None:
            case = replace(case, dst=replace(case.dst, readonly=True))
        named = source_of(case).format
        return case if is_settled(named) or named in self._scope.usual_formats else None

    def decode(self, input: bytes) -> tuple[Case, Manner] | None:
        """None if it is no case, or one that the options rule out."""
        if input == self._last[0]:
            return self._last[1]
        mode, manner, size = input[:_HEAD].ljust(_HEAD, b"\0")
        try:
            case = self._case(mode, decode(input[_HEAD : _HEAD + size]), input[_HEAD + size :])
        except ValueError:
            case = None
        manners = self._scope.front.manners
        is_fit = case is not None and self._scope.admits(case)
        call = (case, manners[manner % len(manners)]) if is_fit and case is not None else None
        self._last = input, call
        return call

    def _head(self, mode: int, format: str) -> bytes:
        text = encode(format)
        text = text if len(text) <= _LONGEST_FORMAT else b""
        return bytes([mode, self._random.getrandbits(8), len(text)]) + text

    def encode(self, case: Case) -> bytes:
        mode, plain = 0, case
        if isinstance(case, Transfer):
            mode = _OVERLAPS * (case.overlap is not None) | _IS_READ_ONLY * case.dst.readonly
            if case.overlap is not None and self._scope.overlap == "same":
                mode, plain = _IS_ONE, case.src
        return self._head(mode, source_of(case).format) + _native.encode(pack_case(plain))

    def drawn(self) -> bytes:
        """As the quick check would draw it."""
        return self.encode(next(self._draws))

    def _any_head(self) -> bytes:
        scope, choose = self._scope, self._random.choice
        modes = {None: [0], "same": [0, _IS_ONE], "any": [0, 0, _OVERLAPS, _OVERLAPS, _IS_ONE]}
        mode = choose(modes[scope.overlap]) | _IS_READ_ONLY * (self._random.randrange(32) == 0)
        taken = [format for format, _ in self._appetite.examples] or scope.usual_formats
        is_typed = scope.formats or scope.via != "buffer" or self._appetite.is_hopeless("other")
        is_named = self._random.randrange(8) < (7 if is_typed else 1)
        return self._head(mode * scope.is_transfer, choose(taken) if is_named else "")

    def _proposal(self, parent: bytes, room: int) -> bytes:
        turn, seed = self._calls % _ROUND, self._random.getrandbits(64)
        if turn < _OWN_DRAWS:
            return self.drawn()
        if turn < _OWN_DRAWS + _KIT_DRAWS or len(parent) < _HEAD:
            head = self._any_head()
            number = seed % self._calls
            return head + _native.numbered_input(
                self._target(head[0]), self._lacks, self._seed, number
            )
        size = _HEAD + parent[2]
        head, body = bytes([parent[0], seed & 255]) + parent[2:size], parent[size:]
        if seed >> 8 & 7 == 0:
            other = self._any_head()
            head = bytes([head[0]]) + other[1:] if seed >> 11 & 1 else other
        room = max(room - len(head), 0)
        return head + _native.mutate(self._target(head[0]), self._lacks, body, room, seed)

    def mutate(self, parent: bytes, room: int, _seed: int) -> bytes:
        """Spends few inputs on what the options rule out, or the function never takes."""
        self._calls += 1
        for _ in range(_MOST_TRIES):
            input = self._proposal(parent, room)[:room]
            call = self.decode(input)
            if call and self._appetite.wants(call[0], self._random.getrandbits(16)):
                return input
        return self.drawn()[:room]
