"""Known differences, as data. docs/waivers.md describes the file, which the command reads too."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path
from typing import TypeAlias

from .json_file import members, read_document


class WaiverError(ValueError):
    """Waivers that cannot be used."""


@dataclass(frozen=True)
class Waiver:
    """`rule` and `subject` are shell patterns. `when` is text that the finding must hold."""

    rule: str
    reason: str
    subject: str = "*"
    when: str = ""

    def __post_init__(self) -> None:
        for key, value in vars(self).items():
            if not isinstance(value, str):
                raise WaiverError(f"{key} must be a string")
            if key in ("rule", "reason") and not value.strip():
                raise WaiverError(f'it needs a "{key}"')

    def covers(self, rule: str, description: str) -> bool:
        return fnmatchcase(rule, self.rule) and self.when in description

    def names_any(self, rules: Iterable[str]) -> bool:
        return any(fnmatchcase(rule, self.rule) for rule in rules)


Waivers: TypeAlias = str | os.PathLike[str] | Mapping[str, str] | Iterable[Waiver] | None


def load_waivers(path: str | os.PathLike[str]) -> list[Waiver]:
    """Raises WaiverError, or OSError if the file cannot be read."""
    raw, place, waivers = Path(path).read_bytes(), os.fspath(path), []
    try:
        if not isinstance(entries := read_document(raw, ["waivers"]).get("waivers"), list):
            raise ValueError('it needs a list called "waivers"')
        for number, entry in enumerate(entries, 1):
            place = f"{os.fspath(path)}: waiver {number}"
            if not isinstance(entry, dict):
                raise ValueError("it must be an object, in braces")
            entry = members(entry, ("rule", "reason", "subject", "when"))
            waivers.append(Waiver(**{"rule": "", "reason": "", **entry}))
    except (ValueError, RecursionError) as error:
        raise WaiverError(f"{place}: {error}") from None
    return waivers


def waivers_for(subject: str, given: Waivers) -> list[Waiver]:
    if isinstance(given, str | os.PathLike):
        given = load_waivers(given)
    elif isinstance(given, Mapping):
        given = [Waiver(rule, reason) for rule, reason in given.items()]
    waivers = list(given or ())
    if not all(isinstance(waiver, Waiver) for waiver in waivers):
        raise TypeError("waivers is a path, a mapping of rules to reasons, or Waiver objects")
    # A rule with a slash is the command's.
    return [w for w in waivers if "/" not in w.rule and fnmatchcase(subject, w.subject)]
