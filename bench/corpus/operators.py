"""The small changes that make a mutant of a C file."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

# clang-format puts a space on each side of a binary operator, and of nothing that looks like one.
SWAPS = {
    "<": "<=", "<=": "<", ">": ">=", ">=": ">", "==": "!=", "!=": "==", "&&": "||", "||": "&&",
    "+": "-", "-": "+", "*": "+", "/": "*", "%": "/", "+=": "-=", "-=": "+=", "*=": "+=",
    "<<": ">>", ">>": "<<", "&": "|", "|": "&",
}  # fmt: skip
OPERATOR = re.compile(r"(?<= )(" + "|".join(map(re.escape, SWAPS)) + r")(?= )")
CONSTANT = re.compile(r"(?<![\w.])\d+(?![\w.])")
STATEMENT = re.compile(r"^ +(?!return\b)(\*?[\w.\[\]>-]+ [-+*|&]?= .*|\w+\(.*\));$", re.M)
NOT_CODE = re.compile(
    r"""/\*.*?\*/|//[^\n]*|"(\\.|[^"\\])*"|'(\\.|[^'\\])+'|^#[^\n]*""", re.S | re.M
)


class Mutant(NamedTuple):
    source: Path
    start: int
    end: int
    replacement: str

    def text(self) -> str:
        original = self.source.read_text()
        return original[: self.start] + self.replacement + original[self.end :]

    def describe(self) -> str:
        """The line with the change marked, which stays the same when other lines move."""
        original = self.source.read_text()
        before = original[original.rfind("\n", 0, self.start) + 1 : self.start].lstrip()
        after = original[self.end : original.find("\n", self.end)]
        return f"{before}[{original[self.start : self.end]} => {self.replacement}]{after}"


def mutants_of(source: Path) -> Iterator[Mutant]:
    code = NOT_CODE.sub(lambda match: re.sub(r"[^\n]", "@", match[0]), source.read_text())
    for match in OPERATOR.finditer(code):
        yield Mutant(source, *match.span(), SWAPS[match[0]])
    for match in CONSTANT.finditer(code):
        yield Mutant(source, *match.span(), str(int(match[0]) + 1))
    for match in STATEMENT.finditer(code):
        yield Mutant(source, *match.span(1), "")
