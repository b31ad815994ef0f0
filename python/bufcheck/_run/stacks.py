"""Native stacks: reading them from a report, and finding their lines of source.

Sanitizers are told not to symbolize, which would cost each crash a second. A frame is looked up
here once, however many crashes it is in.
"""

import os
import re
import shutil
import subprocess
from functools import cache
from pathlib import Path
from typing import NamedTuple

_FRAME = re.compile(r"^ *#(\d+) 0x[0-9a-f]+ +(?:in )?(.*?)(?: \(BuildId: \w+\))?$", re.MULTILINE)
_IN_MODULE = re.compile(r"(.*?) ?\((/.*|[^()]*)\+(0x[0-9a-f]+)\)")
_IN_SOURCE = re.compile(r"(.*) (\S+?:\d+)(?::\d+)?")
_INTERPRETER = re.compile(r"(^|/)(libpython[^/]*|python[\d.t]*|lib-dynload/[^/]*)$")
_RUNTIME = re.compile(
    r"(^|/)(lib(c|m|ffi|gcc_s|stdc\+\+|asan|ubsan|pthread)[.-]|ld-|libclang_rt|\w+_with_fuzzer\.so"
    r"|bufcheck/(_native|libbufcheck)|atheris/|linux-vdso)"
)
_SYSTEM_SOURCE = re.compile(r"^/usr/.*include/|compiler-rt/|libsanitizer/|sysdeps/|^/rustc/")
_MOST_FRAMES = 6  # to look up


class Frame(NamedTuple):
    function: str
    module: str
    line: str = ""  # file:number
    offset: str = ""

    @property
    def is_interpreter(self) -> bool:
        return bool(_INTERPRETER.search(self.module))

    @property
    def is_runtime(self) -> bool:
        return self.is_interpreter or bool(
            _RUNTIME.search(self.module) or _SYSTEM_SOURCE.search(self.line)
        )

    def __str__(self) -> str:
        place = self.line or f"({Path(self.module).name}+{self.offset})"
        return f"{self.function} {place}".strip()


@cache
def symbolizer() -> list[str] | None:
    versions = (f"llvm-symbolizer-{number}" for number in range(30, 10, -1))
    for name in os.environ.get("ASAN_SYMBOLIZER_PATH", ""), "llvm-symbolizer", *versions:
        if name and (path := shutil.which(name)):
            return [path, "--output-style=GNU", "-a", "-f", "-i", "-e"]
    path = shutil.which("addr2line")
    return [path, "-C", "-a", "-f", "-i", "-e"] if path else None


# A module and an offset give several frames where functions are inlined.
_known: dict[tuple[str, str], list[Frame]] = {}


def _look_up(module: str, offsets: list[str]) -> None:
    command = symbolizer()
    environment = {name: value for name, value in os.environ.items() if name != "LD_PRELOAD"}
    try:
        words = [*command, module, *offsets] if command else []
        output = words and subprocess.run(words, capture_output=True, env=environment).stdout
    except OSError:
        output = b""
    answers = re.split(r"(?m)^0x[0-9a-f]+\n", (output or b"").decode(errors="replace"))[1:]
    for offset, answer in zip(offsets, [*answers, *[""] * len(offsets)], strict=False):
        lines = answer.splitlines()
        frames = _known[module, offset] = []
        for function, source in zip(lines[::2], lines[1::2], strict=False):
            line = re.match(r"[^?].*:[1-9]\d*", source)
            frames.append(Frame(function.strip("?"), module, line[0] if line else "", offset))


def _parse(text: str) -> Frame:
    if found := _IN_MODULE.fullmatch(text):
        return Frame(found[1].strip("?"), found[2], "", found[3])
    found = _IN_SOURCE.fullmatch(text)
    return Frame(found[1], "", found[2]) if found else Frame(text, "libc.so")


def read_stack(report: str) -> list[Frame]:
    """The report's first stack."""
    frames: list[Frame] = []
    for number, text in _FRAME.findall(report):
        if number == "0" and frames:
            break
        frames.append(_parse(text))
    wanted = [frame for frame in frames if frame.offset and not frame.is_runtime][:_MOST_FRAMES]
    unknown = [frame for frame in wanted if (frame.module, frame.offset) not in _known]
    for module in {frame.module for frame in unknown}:
        _look_up(module, [frame.offset for frame in unknown if frame.module == module])
    stack = []
    for frame in frames:
        found = _known.get((frame.module, frame.offset), [])
        stack += [f for f in found if f.function or f.line] or [frame]
    return stack
