"""The catalogue of planted faults, and the size of a case."""

import json
import math
from pathlib import Path
from typing import Any, NamedTuple

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
ADAPTER = HERE / "adapter.c"
HARD_ADAPTER = HERE / "hard" / "adapter.c"

Json = dict[str, Any]


class Size(NamedTuple):
    """Ordered as the shrinker orders cases. A format counts only where it is all there is."""

    dimensions: int
    bytes: int
    characters: int


def load() -> dict[str, Json]:
    return {fault["name"]: fault for fault in json.loads((HERE / "catalogue.json").read_text())}


def is_hard(fault: Json) -> bool:
    return bool(fault["conditions"] >= 3)


def size_of(case: Json) -> Size:
    view = case.get("src") or case["dst"]
    if "shape" not in view:
        return Size(0, 0, len(view.get("format") or ""))
    is_flat = view["shape"] is None
    shape, itemsize = ([view["len"]], 1) if is_flat else (view["shape"], view.get("itemsize", 1))
    items = math.prod(max(abs(extent), 1) for extent in shape)
    return Size(len(shape), items * max(abs(itemsize), 1), 0)
