"""One check's part of the results folder: its findings, its corpus and what waits to be shrunk."""

import hashlib
import os
import re
import shutil
import tempfile
from collections.abc import Hashable
from pathlib import Path

from .._consumer.search import Failure, Job, Search
from .._consumer.summary import test_of
from .._model.case import Case, sides_of
from .._report.report import Finding
from .._rules import CONSUMER_RULES
from .case_file import case_text, read_case
from .stored_test import Origin, standalone

DEFAULT_FOLDER = "bufcheck-out"
_LONGEST_NAME = 48


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="backslashreplace")).hexdigest()[:8]


def _write_folder(folder: Path, files: dict[str, str]) -> None:
    """It appears whole or not at all."""
    folder.parent.mkdir(parents=True, exist_ok=True)
    for stale in folder.parent.glob(f".{folder.name}-*"):
        shutil.rmtree(stale, ignore_errors=True)
    with tempfile.TemporaryDirectory(prefix=f".{folder.name}-", dir=folder.parent) as scratch:
        (draft := Path(scratch, "draft")).mkdir()
        for name, text in files.items():
            (draft / name).write_text(text, encoding="utf-8", errors="backslashreplace")
        if not folder.is_dir():
            draft.rename(folder)
            return
        for name in files:
            os.replace(draft / name, folder / name)


class Store:
    """`identity` tells the check from all others, in every run."""

    def __init__(self, out: Path, title: str, identity: str, origin: Origin | None = None) -> None:
        words = re.sub(r"[^A-Za-z0-9]+", "_", title).strip("_").removeprefix("test_")
        self.name = f"{words[:_LONGEST_NAME] or 'check'}_{_digest(identity)}"
        self.out, self._origin = out.absolute(), origin
        self.corpus = self.out / "corpus" / self.name
        self._pending = self.out / "pending" / self.name
        self._earlier: set[Path] = set()
        self.folders: dict[Hashable, Path] = {}

    def replay(self, search: Search) -> None:
        """Tries the stored findings again. Those that pass stay, as regression tests."""
        scope, notes = search.job.subject.scope, []
        files = sorted(self.out.glob(f"findings/{self.name}_*/case.json"))
        files += sorted(self.out.glob(f"waived/{self.name}_*/case.json"))
        self._earlier = {path.parent for path in files}
        for path in files:
            case = read_case(path)
            if len(sides_of(case)) != 1 + scope.is_transfer or not scope.admits(case):
                notes.append(f"the stored finding {path.parent.name} is outside the options")
            elif not search.retry(case):
                notes.append(f"the stored finding {path.parent.name} passes now")
        search.notes |= dict.fromkeys(notes)

    def resume(self, search: Search) -> None:
        if (path := self._pending / "case.json").exists():
            case = read_case(path)
            if search.job.subject.scope.admits(case):
                search.retry(case)
            self.keep_pending(None)

    def keep_pending(self, case: Case | None) -> None:
        if case is None:
            shutil.rmtree(self._pending, ignore_errors=True)
        else:
            _write_folder(self._pending, {"case.json": case_text(case)})

    def keep(self, job: Job, key: Hashable, failure: Failure) -> None:
        """A smaller case replaces one from this run. Warnings are only reported."""
        rule, case = failure.fault.rule, case_text(failure.case)
        if CONSUMER_RULES[rule] != "error":
            return
        name = f"{self.name}_{rule.replace('-', '_')}_{_digest(case)}"
        folder = self.out / ("waived" if failure.reason else "findings") / name
        finding = Finding(rule, "error", failure.fault.message, failure.case, "")
        test = standalone(test_of(job, failure), folder, self._origin)
        lines = [f"{job.ledger.subject}: {finding}", ""]
        lines += [f"waived: {failure.reason}", ""] * bool(failure.reason)
        lines += [f"test_{name}.py fails until this is mended.", ""]
        files = {"case.json": case, "report.txt": "\n".join(lines), f"test_{name}.py": test}
        _write_folder(folder, files)
        other = self.out / ("findings" if failure.reason else "waived") / name
        larger = self.folders.get(key, other)
        self.folders[key] = folder
        for old in {other} | ({larger} - self._earlier):
            if old not in self.folders.values():
                shutil.rmtree(old, ignore_errors=True)
