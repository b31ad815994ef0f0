"""Reads bufcheck's JSON files as people save them, with the command's rules."""

import difflib
import json
from collections.abc import Collection, Iterable
from typing import Any

_LARGEST_FILE = 1 << 20


def require_known(what: str, words: Iterable[str], known: Collection[str]) -> None:
    for word in words:
        if word not in known:
            meant = difflib.get_close_matches(str(word).lower(), known, 1)
            hint = f'did you mean "{meant[0]}"?' if meant else f"the choices are {', '.join(known)}"
            raise ValueError(f"unknown {what} {json.dumps(word)}; {hint}")


def _without_duplicates(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    entry: dict[str, Any] = {}
    for key, value in pairs:
        if key in entry:
            raise ValueError(f"duplicate key {json.dumps(key)}")
        entry[key] = value
    return entry


def members(entry: dict[str, Any], known: Collection[str]) -> dict[str, Any]:
    """A key whose value is null counts as left out, though it must be a known one."""
    require_known("key", entry, known)
    for key, value in entry.items():
        if isinstance(value, str) and any(c == "\0" or "\ud800" <= c <= "\udfff" for c in value):
            raise ValueError(f"{key} cannot hold \\u0000, or half of a surrogate pair")
    return {key: value for key, value in entry.items() if value is not None}


def read_document(raw: bytes, keys: Collection[str]) -> dict[str, Any]:
    """Raises ValueError."""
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
    document = members(document, ("bufcheck", *keys))
    if type(version := document.get("bufcheck", 1)) not in (int, float):
        raise ValueError("bufcheck must be a whole number")
    if version != 1:
        raise ValueError('"bufcheck" must be 1, the only version there is')
    return document
