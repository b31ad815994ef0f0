"""Known differences, as data. docs/waivers.md describes the file, which the command reads too."""

import difflib
import json
import os
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any, TypeAlias

_LARGEST_FILE = 1 << 20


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


def require_known(what: str, words: Iterable[str], known: Collection[str]) -> None:
    for word in words:
        if word not in known:
            meant = difflib.get_close_matches(str(word).lower(), known, 1)
            hint = f'did you mean "{meant[0]}"?' if meant else f"the choices are {', '.join(known)}"
            raise ValueError(f"unknown {what} {json.dumps(word)}; {hint}")


def _without_duplicates(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members: dict[str, Any] = {}
    for key, value in pairs:
        if key in members:
            raise ValueError(f"duplicate key {json.dumps(key)}")
        members[key] = value
    return members


def _members(entry: dict[str, Any], known: Collection[str]) -> dict[str, Any]:
    """A key whose value is null counts as left out, though it must be a known one."""
    require_known("key", entry, known)
    for key, value in entry.items():
        if isinstance(value, str) and any(c == "\0" or "\ud800" <= c <= "\udfff" for c in value):
            raise ValueError(f"{key} cannot hold \\u0000, or half of a surrogate pair")
    return {key: value for key, value in entry.items() if value is not None}


def _entries(raw: bytes) -> list[Any]:
    if len(raw) > _LARGEST_FILE:
        raise ValueError("the file is over the limit of 1 MiB")
    try:
        text = raw.decode(json.detect_encoding(raw)).lstrip("\ufeff").removesuffix("\x1a")
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise ValueError(f"line {line} is not UTF-8; save the file as UTF-8 or UTF-16") from None
    if not text.strip():
        raise ValueError("the file is empty")
    try:
        document = json.loads(text, object_pairs_hook=_without_duplicates)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise ValueError(f"not valid JSON at {place}: {error.msg}") from None
    if not isinstance(document, dict):
        raise ValueError("the JSON must be an object, in braces")
    document = _members(document, ("bufcheck", "waivers"))
    if type(version := document.get("bufcheck", 1)) not in (int, float):
        raise ValueError("bufcheck must be a whole number")
    if version != 1:
        raise ValueError('"bufcheck" must be 1, the only version there is')
    if not isinstance(entries := document.get("waivers"), list):
        raise ValueError('it needs a list called "waivers"')
    return entries


def load_waivers(path: str | os.PathLike[str]) -> list[Waiver]:
    """Raises WaiverError, or OSError if the file cannot be read."""
    raw, place, waivers = Path(path).read_bytes(), os.fspath(path), []
    try:
        for number, entry in enumerate(_entries(raw), 1):
            place = f"{os.fspath(path)}: waiver {number}"
            if not isinstance(entry, dict):
                raise ValueError("it must be an object, in braces")
            entry = _members(entry, ("rule", "reason", "subject", "when"))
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
