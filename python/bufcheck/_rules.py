"""The rules' names, which never change, with their severities. docs/python.md explains each."""

from typing import Literal, TypeAlias

Severity: TypeAlias = Literal["error", "warning"]


def _table(errors: str, warnings: str) -> dict[str, Severity]:
    table: dict[str, Severity] = dict.fromkeys(f"{errors} crash exit hang".split(), "error")
    return table | dict.fromkeys(warnings.split(), "warning")


EXPORTER_RULES = _table(
    errors="""
        granted-noncontiguous granted-indirect granted-readonly refused-valid all-refused
        field-unset obj-missing buf-null ndim-invalid size-negative len-mismatch
        shape-missing strides-missing format-missing scalar-arrays suboffsets-idle
        shape-unrequested strides-unrequested suboffsets-unrequested format-unrequested
        format-invalid format-size format-offsets answers-differ contents-differ view-changed
        refusal-silent exception-left reference-count leak
    """,
    warnings="refusal-type refusal-obj format-refused readonly-varies",
)

CONSUMER_RULES = _table(
    errors="""
        wrong-result wrong-items readonly-written source-changed gap-written table-changed
        wrote-outside argument-changed not-released released-twice all-refused
    """,
    warnings="demands-writable",
)
