"""Harmful faults of real packages, each looked for twice: with bufcheck, and without it."""

import json
import re
import signal
import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from kit import run, succeed
from peers import HERE, PACKAGE, search_path

_SECONDS = 600

_CHECK = """\
import json, platform, importlib.metadata
from bufcheck import *
{imports}
report = {fault.check}
errors = [(error.rule, str(error)) for error in report.errors]
name = {fault.package!r}
version = platform.python_version() if name == "CPython" else importlib.metadata.version(name)
print(json.dumps([version, errors]))
"""


@dataclass(frozen=True)
class Fault:
    package: str
    summary: str
    check: str  # a call of bufcheck, which may use what `lines` import
    rule: str
    lines: str  # a program that shows it without bufcheck
    right: str = ""  # the last line that the program would print, were there no fault
    when: str = ""  # tells the finding from others of its rule
    report: str = ""  # owner/repository#number, of a thread about this fault
    related: str = ""  # or about one like it
    excuse: str = ""  # why the package might call it no fault


class Sighting(NamedTuple):
    fault: Fault
    version: str
    outcome: str  # of `lines`


def load(kind: str) -> list[Fault]:
    text = (HERE / "faults" / f"{kind}.toml").read_text("utf-8")
    return [Fault(**fields) for fields in tomllib.loads(text)["fault"]]


def _wrong_outcome(fault: Fault, python: str, folders: tuple[Path, ...]) -> str | None:
    """The search path does not lead to the package, so the lines cannot lean on it."""
    result = run(python, "-c", fault.lines, env=search_path(*folders), timeout=_SECONDS)
    if result.returncode < 0:
        return f"dies of {signal.Signals(-result.returncode).name}"
    if result.returncode > 0 or not fault.right:  # an exception is a refusal
        return None
    printed = result.stdout.splitlines()[-1]
    return None if printed == fault.right else f"prints {printed}, not {fault.right}"


def look_for(fault: Fault, python: str, *folders: Path) -> Sighting | None:
    """None if the release does not have it. Fails if only one of the two ways shows it."""
    imports = "\n".join(re.findall(r"^(?:import|from) .*", fault.lines, re.MULTILINE))
    program, env = _CHECK.format(imports=imports, fault=fault), search_path(PACKAGE, *folders)
    output = succeed(python, "-c", program, env=env, timeout=_SECONDS)
    version, errors = json.loads(output.splitlines()[-1])
    is_found = any(rule == fault.rule and fault.when in text for rule, text in errors)
    outcome = _wrong_outcome(fault, python, folders)
    if is_found != bool(outcome):
        trouble = "not confirmed" if is_found else "missed by bufcheck"
        findings = "".join(f"\n{text}" for _, text in errors)
        raise AssertionError(f"{trouble}: {fault.package} {version}: {fault.summary}{findings}")
    return Sighting(fault, version, outcome) if outcome else None
