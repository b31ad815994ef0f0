"""Puts the vectors that memoryview can express through the interpreter that runs this file.

    python3 run_memoryview.py [FILE.json...]

It needs the standard library of Python 3.9 and nothing else. Exit status: 0 all agree, 1 some
differ, 2 nothing could be run.
"""

from __future__ import annotations

import json
import struct
import sys
from collections import Counter
from pathlib import Path
from typing import Any

CODES = {1: "B", 2: "H", 4: "I", 8: "Q"}
CAN_DO = {"negative_strides", "overlap", "unaligned"}


class Inexpressible(Exception):
    """No memoryview of a bytearray is this view, or memoryview has no such operation."""


def require(condition: object) -> None:
    if not condition:
        raise Inexpressible


def allocate(memory: dict[str, Any]) -> list[Any]:
    """Where the contents are left open, they are made to tell one place from another."""
    blocks = [
        bytearray(block.get("fill", at % 251) for at in range(block["size"]))
        for block in memory["blocks"]
    ]
    return written(blocks, memory.get("data", []))


def written(blocks: list[Any], pieces: list[Any]) -> list[Any]:
    blocks = [bytearray(block) for block in blocks]
    for (block, offset), digits in pieces:
        blocks[block][offset : offset + len(digits) // 2] = bytes.fromhex(digits)
    return blocks


def view_of(blocks: list[Any], view: dict[str, Any], keep_format: bool = False) -> Any:
    """Packed rows, of which a slice takes every so many. Items are unsigned unless kept."""
    shape, strides, size = view["shape"] or [], view["strides"] or [], view["itemsize"]
    code: Any = view["format"] if keep_format else CODES.get(size)
    require(code in list("bBhHiIlLqQfdc") and struct.calcsize(code) == size)
    require(view["ndim"] == len(shape) == len(strides) and all(shape[1:]))
    require(shape or view["len"] == size)
    row = size
    for extent, stride in zip(shape[:0:-1], strides[:0:-1]):
        require(stride == row)
        row *= extent
    count, stride = (shape[0], strides[0]) if shape else (1, row)
    require(stride != 0 and stride % row == 0)

    block, first = view["buf"]
    reach = stride * max(count - 1, 0)
    low, high = first + min(reach, 0), first + max(reach, 0) + row
    memory = memoryview(blocks[block] if count else bytearray(row))
    if count and (low, high) != (0, len(memory)):
        memory = memory[low:high]
    extents = [(high - low) // row, *shape[1:]] if shape else []
    made: Any = memory.cast(code) if len(shape) == 1 else memory.cast(code, extents)
    if shape and (stride != row or not count):
        made = made[:: stride // row] if count else made[0 : 0 : stride // row]
    return made.toreadonly() if view["readonly"] else made


def item_bytes(view: Any, index: list[int]) -> bytes:
    """Read in two ways, which have to agree."""
    rank = 0
    for extent, position in zip(view.shape, index):
        rank = rank * extent + position
    copied: bytes = view.tobytes()[rank * view.itemsize :][: view.itemsize]
    if view.format in CODES.values() and struct.pack(view.format, view[tuple(index)]) != copied:
        raise ValueError(f"tobytes() and indexing disagree about item {index}")
    return copied


def call(op: str, a: dict[str, Any], blocks: list[Any]) -> Any:
    if op == "size_from_format":
        return struct.calcsize(a["format"])
    src: Any = view_of(blocks, a["src"], keep_format=op == "equal") if "src" in a else None
    dst: Any = view_of(blocks, a["dst"], keep_format=op == "equal") if "dst" in a else None
    require(a.get("dim", 0) == 0 and a.get("order", "C") in "CFA")
    cut = slice(a.get("start"), a.get("stop"), a.get("step"))
    if op == "is_contiguous":
        return {"C": src.c_contiguous, "F": src.f_contiguous, "A": src.contiguous}[a["order"]]
    if op == "to_contiguous":
        # Some interpreters take no order.
        blocks[a["out"][0]][:] = src.tobytes() if a["order"] == "C" else src.tobytes(a["order"])
    elif op == "from_contiguous" and dst.ndim == 1:
        dst[:] = memoryview(blocks[a["in"][0]]).cast(dst.format) if len(dst) else dst
    elif op in ("copy", "assign_slice") and dst.ndim == 1:
        dst[cut] = src
    elif op == "get_pointer":
        return item_bytes(src, a["indices"])
    elif op == "slice":
        return src[cut]
    elif op == "to_readonly":
        return src.toreadonly()
    elif op == "cast" and a["format"] in list("bBhHiIlLqQfdc") and src.nbytes:
        return src.cast("B").cast(a["format"], a["shape"])
    elif op == "equal":
        return src == dst
    else:
        raise Inexpressible
    return 0


def agrees(result: Any, answer: dict[str, Any], before: list[Any], after: list[Any]) -> bool:
    def read(address: list[int], size: int) -> Any:
        return after[address[0]][address[1] :][:size]

    if "pointer" in answer:
        return bool(result == read(answer["pointer"], len(result)))
    if "view" in answer:
        fields = {"len": result.nbytes, "ndim": result.ndim, "shape": list(result.shape)}
        fields.update(itemsize=result.itemsize, readonly=result.readonly)
        return all(
            answer["view"].get(key, value) == value for key, value in fields.items()
        ) and all(
            item_bytes(result, index) == read(at, result.itemsize) for index, at in answer["items"]
        )
    return result == answer.get("result") and after == written(before, answer.get("writes", []))


def judge(op: str, vector: dict[str, Any]) -> str:
    """Returns "agree", "skipped", or how the interpreter differs."""
    try:
        require(set(vector["needs"]) <= CAN_DO)
        require(not any("refused" in answer for answer in vector["answers"]))
        before, after = allocate(vector["memory"]), allocate(vector["memory"])
        result = call(op, vector["arguments"], after)
        if any(agrees(result, answer, before, after) for answer in vector["answers"]):
            return "agree"
    except (Inexpressible, NotImplementedError):
        return "skipped"
    except Exception as error:
        return f"raises {error!r}"
    if isinstance(result, memoryview):
        return f"gives shape {result.shape} and bytes {result.tobytes().hex()}"
    return f"gives {result!r}" if before == after else f"leaves {[b.hex() for b in after]}"


def main(paths: list[Path]) -> int:
    counts: Counter[str] = Counter()
    for path in paths:
        try:
            document = json.loads(path.read_bytes())
            op, vectors = document["op"], document["vectors"]
        except (OSError, ValueError, KeyError, TypeError) as error:
            print(f"{path} is no file of vectors: {error!r}", file=sys.stderr)
            return 2
        for vector in vectors:
            verdict = judge(op, vector)
            counts[verdict if verdict in ("agree", "skipped") else "differ"] += 1
            if verdict not in ("agree", "skipped"):
                print(f"{vector['id']}: {verdict[:200]}\n  {json.dumps(vector['arguments'])}")
    print(f"{counts['agree']} agree, {counts['differ']} differ, {counts['skipped']} skipped")
    return 1 if counts["differ"] else 0 if counts["agree"] else 2


if __name__ == "__main__":
    beside = sorted(path for path in Path(__file__).parent.glob("*.json") if path.stem != "schema")
    sys.exit(main([Path(name) for name in sys.argv[1:]] or beside))
