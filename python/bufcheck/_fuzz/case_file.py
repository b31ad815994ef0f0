"""A case as the command's JSON, so that `bufcheck explain` and an adapter can take it too."""

import json
from pathlib import Path
from typing import Any

from .._model.case import Case, Transfer, source_of
from .._model.format import decode, encode
from .._model.layout import Layout
from .._report.json_file import members, read_document

_DEFAULTS = {"format": "B", "suboffsets": None, "readonly": False, "misalign": 0, "rows": "apart"}
_VIEW_KEYS = "itemsize", "shape", "strides", *_DEFAULTS
_KEYS = "op", "comment", "invalid", "order", "first_byte", "src", "dst", "overlap"


def _view(layout: Layout) -> dict[str, Any]:
    view = {key: getattr(layout, key) for key in _VIEW_KEYS}
    view = {key: value for key, value in view.items() if value != _DEFAULTS.get(key, ...)}
    if any("\ud800" <= letter <= "\udfff" for letter in layout.format):
        view["format_hex"] = encode(view.pop("format")).hex()
    return view


def case_text(case: Case) -> str:
    source = source_of(case)
    document: dict[str, Any] = {"bufcheck": 1, "op": "to_contiguous"}
    if isinstance(case, Transfer):
        document |= {"op": "copy", "dst": _view(case.dst)}
        document |= {"invalid": True} if case.dst.readonly else {}
        document |= {} if case.overlap is None else {"overlap": case.overlap}
    document |= {} if source.first_byte == 1 else {"first_byte": source.first_byte}
    return json.dumps(document | {"src": _view(source)}) + "\n"


def _layout(view: object, first_byte: int) -> Layout:
    if not isinstance(view, dict):
        raise ValueError("a view must be an object, in braces")
    given = {"shape": (), **members(view, (*_VIEW_KEYS, "format_hex"))}
    if "format_hex" in given:
        given["format"] = decode(bytes.fromhex(given.pop("format_hex")))
    return Layout(**given, first_byte=first_byte)


def read_case(path: Path) -> Case:
    try:
        document = read_document(path.read_bytes(), _KEYS)
        source = _layout(document.get("src"), document.get("first_byte", 1))
        if "dst" not in document:
            return source
        return Transfer(_layout(document["dst"], 1), source, document.get("overlap"))
    except (ValueError, TypeError, OverflowError, RecursionError) as error:
        raise ValueError(f"{path}: {error}; mend the file, or remove its folder") from None
