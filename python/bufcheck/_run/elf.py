"""What a shared object was built with, read before it is loaded."""

import re
import struct
from contextlib import suppress
from typing import NamedTuple

_DYNAMIC_SYMBOLS = 11
# By the file's class: where the header has e_shoff and e_shentsize, and a section's first fields.
_LAYOUTS = {1: ("32xI10xHH", "IIIIIII"), 2: ("40xQ10xHH", "IIQQQQI")}
_MARKS = {
    "ASan": b"__asan_init\0",
    "UBSan": b"__ubsan_handle_",
    "coverage": b"__sanitizer_cov_8bit_counters_init\0",
}


class Build(NamedTuple):
    features: frozenset[str] = frozenset()
    runtime: str = ""  # the ASan library that it names, as gcc's builds do


def _dynamic_names(path: str) -> bytes:
    with open(path, "rb") as file:
        header = file.read(64)
        if header[:4] != b"\x7fELF":
            return b""
        order = "<" if header[5] == 1 else ">"
        of_header, of_section = (order + layout for layout in _LAYOUTS[header[4]])
        start, size, count = struct.unpack_from(of_header, header)
        file.seek(start)
        table = file.read(size * count)
        sections = [struct.unpack_from(of_section, table, n * size) for n in range(count)]
        for _, kind, _, _, _, _, link in sections:
            if kind == _DYNAMIC_SYMBOLS:
                file.seek(sections[link][4])
                return file.read(sections[link][5])
    return b""


def build_of(path: str) -> Build:
    with suppress(OSError, LookupError, struct.error, ValueError):
        names = _dynamic_names(path)
        runtime = re.search(rb"\0(libasan\.so[.\d]*)\0", names) if b"libasan" in names else None
        features = frozenset(name for name, mark in _MARKS.items() if mark in names)
        return Build(features, runtime[1].decode() if runtime else "")
    return Build()
