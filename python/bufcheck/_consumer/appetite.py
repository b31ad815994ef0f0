"""What a function has been seen to take, so that few cases go to what it never does."""

import math
from collections import Counter
from collections.abc import Hashable

from .._model.case import Case, features_of, overlap_of, sides_of, source_of
from .._model.layout import Layout
from .scope import COMMON_FORMATS, FEATURES, LAYOUTS

_REFUSALS_TO_GIVE_UP = 8
_ONE_HOPELESS_IN = 16
_MOST_NDIM = 4


def _format_class(format: str) -> str:
    if format in COMMON_FORMATS:
        return format
    return format[0] + " in front" if format[1:] in COMMON_FORMATS else "other"


def _aspects(case: Case) -> list[Hashable]:
    """The ways in which one case can be like another that was refused."""
    source = source_of(case)
    if source.nbytes == 0:
        return ["empty"]
    aspects: list[Hashable] = [
        _format_class(source.format),
        min(source.ndim, _MOST_NDIM + 1),
        ("multiple of", math.gcd(source.nbytes, 16)),
        ("overlap", overlap_of(case) is not None),
    ]
    for number, side in enumerate(sides_of(case)):
        names = side.features - {"fortran"} if "c" in side.features else side.features
        aspects += [(number, name) for name in names]
    return aspects


class Appetite:
    def __init__(self) -> None:
        # By format and ndim, the first that was taken.
        self.examples: dict[tuple[str, int], Layout] = {}
        self._taken: set[Hashable] = set()
        self._blamed: Counter[Hashable] = Counter()
        self._offered_features: set[str] = set()
        self.taken_features: set[str] = set()
        self.takes_unpacked = False

    def learn(self, case: Case, is_taken: bool, usual_formats: list[str]) -> None:
        source, aspects = source_of(case), _aspects(case)
        features = features_of(case) if source.nbytes else {"empty"}
        self._offered_features |= features
        if not is_taken:
            # Only where all else has been taken before is it plain what was refused.
            suspects = [aspect for aspect in aspects if aspect not in self._taken]
            self._blamed.update(suspects if len(suspects) == 1 else ())
            return
        self._taken.update(aspects)
        self.taken_features |= features
        if source.nbytes:
            self.takes_unpacked |= any("c" not in side.features for side in sides_of(case))
            if source.format in usual_formats and source.ndim <= _MOST_NDIM:
                self.examples.setdefault((source.format, source.ndim), source)

    def is_hopeless(self, aspect: Hashable) -> bool:
        return self._blamed[aspect] >= _REFUSALS_TO_GIVE_UP and aspect not in self._taken

    def wants(self, case: Case, chance: int) -> bool:
        """A few of the hopeless go on being tried, since `chance` is any large number."""
        return (
            not self._blamed
            or chance % _ONE_HOPELESS_IN == 0
            or not any(map(self.is_hopeless, _aspects(case)))
        )

    def never_taken(self) -> list[str]:
        never = self._offered_features - self.taken_features
        return [name for name in dict.fromkeys(LAYOUTS + FEATURES) if name in never]
