"""The rules' names, which never change, with their severities and the harm that each can do.
docs/python-rules.md explains them."""

from typing import Literal, NamedTuple, TypeAlias

Severity: TypeAlias = Literal["error", "warning"]

# The process does not outlive these.
FATAL_RULES = "crash", "exit", "hang", "memory-error", "undefined-behaviour"


class Fault(NamedTuple):
    """One breach of a rule. Two with the same `signature` may have one cause."""

    rule: str
    message: str
    signature: str = ""
    has_site: bool = False  # the signature names a line of source, and so the cause
    is_fatal: bool = False  # under ASan, so is a stray access


def _table(errors: str, warnings: str) -> dict[str, Severity]:
    table: dict[str, Severity] = dict.fromkeys([*errors.split(), *FATAL_RULES], "error")
    return table | dict.fromkeys(warnings.split(), "warning")


EXPORTER_RULES = _table(
    errors="""
        granted-noncontiguous granted-indirect granted-readonly refused-valid all-refused
        field-unset obj-missing buf-null ndim-invalid size-negative len-mismatch
        shape-missing strides-missing format-missing scalar-arrays suboffsets-idle
        shape-unrequested strides-unrequested suboffsets-unrequested format-unrequested
        format-invalid format-size format-offsets format-differs shape-differs
        answers-differ contents-differ view-changed refusal-silent exception-left
        reference-count leak neighbour-differs neighbour-writable
    """,
    warnings="""
        refusal-type refusal-obj format-refused readonly-varies format-unportable
        forbidden-request neighbour-doubtful
    """,
)

CONSUMER_RULES = _table(
    errors="""
        wrong-result wrong-items readonly-written source-changed gap-written table-changed
        wrote-outside read-outside used-after-release argument-changed not-released released-twice
        reference-count leak unexpected-exception refused-valid all-refused
    """,
    warnings="demands-writable odd-refusal refused-twin memory-kept",
)

OWNER_RULES = _table(
    errors="""
        view-dangles lock-lost view-changed still-locked owner-leaked reference-count
        unexpected-exception all-refused
    """,
    warnings="",
)

ALL_RULES = EXPORTER_RULES | CONSUMER_RULES | OWNER_RULES

# The gravest first.
_HARMS = {
    "can corrupt memory": """
        wrote-outside gap-written table-changed argument-changed
    """,
    "can crash, and can corrupt or disclose memory": "memory-error",
    "can make a caller use freed memory": """
        used-after-release view-dangles lock-lost released-twice obj-missing
    """,
    "can free an object that is in use, or keep it for good": "reference-count",
    "lets immutable data change": "readonly-written granted-readonly neighbour-writable",
    "can crash, or disclose other memory": "read-outside",
    "can make a caller read outside the memory, or the wrong items": """
        granted-noncontiguous granted-indirect len-mismatch view-changed field-unset size-negative
        ndim-invalid buf-null
    """,
    "gives a caller wrong data, with no error": """
        wrong-result wrong-items source-changed contents-differ answers-differ format-offsets
        format-differs shape-differs neighbour-differs
    """,
    "ends the caller's process": "crash exit",
    "may crash or give wrong data with another compiler or processor": "undefined-behaviour",
    "blocks the caller for good": "hang",
    "crashes a caller that uses the field it asked for": """
        shape-missing strides-missing format-missing
    """,
    "makes a caller refuse the items, or misread them": "format-size format-invalid",
    "fails on valid input": "unexpected-exception refusal-silent exception-left",
    "leaves the memory locked and allocated": "not-released still-locked owner-leaked",
    "uses up memory": "leak",
    "unknown, since nothing was tested": "all-refused",
    "turns valid input away, and damages nothing": """
        refused-valid refused-twin demands-writable format-refused format-unportable
    """,
    "may be a fault, or may be meant": """
        odd-refusal memory-kept readonly-varies neighbour-doubtful
    """,
    "none to a caller that keeps to the protocol": """
        shape-unrequested strides-unrequested suboffsets-unrequested format-unrequested
        scalar-arrays suboffsets-idle forbidden-request refusal-type refusal-obj
    """,
}
HARMS = {rule: harm for harm, rules in _HARMS.items() for rule in rules.split()}
GRAVITY = {rule: -list(_HARMS).index(harm) for rule, harm in HARMS.items()}
