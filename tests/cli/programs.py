"""What a built fuzz target calls."""

import re

from kit import succeed


def calls(program):
    return re.findall(r"call\s+[0-9a-f]+ <(\w+)", succeed("objdump", "-d", program))


def sanitizer_calls(program):
    """As OSS-Fuzz's check of a build counts them."""
    names = calls(program)
    return {
        sanitizer: sum(name.startswith(f"__{sanitizer}") for name in names)
        for sanitizer in ("asan", "msan", "ubsan")
    }


def hears_comparisons(program):
    return any(name.startswith("__wrap___sanitizer_cov_trace") for name in calls(program))
