"""The pytest plugin: campaigns with --bufcheck-fuzz, and stored findings in every run."""

from collections.abc import Generator
from itertools import count
from pathlib import Path

import pytest

from .._consumer.check import check_quickly, running_with
from .._consumer.search import Job
from .._report.report import Report
from .._run.runtime import restarter
from .campaign import Plan, Progress, check_with_store, has_judged_nothing, run_campaign
from .store import DEFAULT_FOLDER, Store
from .stored_test import Origin

# A test's properties reach the controller of xdist, and the JUnit file.
_SUMMARY, _UNJUDGED = "bufcheck", "bufcheck_judged_nothing"
_COULD_NOT = 2


def pytest_addoption(parser: pytest.Parser) -> None:
    add = parser.getgroup("bufcheck").addoption
    add("--bufcheck-fuzz", type=float, metavar="SECONDS", help="fuzz each consumer and transfer")
    add("--bufcheck-stop-at-first", action="store_true", help="end a campaign at its first error")
    add("--bufcheck-out", metavar="DIR", help=f"findings and corpora (ROOTDIR/{DEFAULT_FOLDER})")


def pytest_load_initial_conftests(early_config: pytest.Config, args: list[str]) -> None:
    """A conftest may import the extension."""

    def give_back_the_terminal() -> None:
        if capture := early_config.pluginmanager.get_plugin("capturemanager"):
            capture.stop_global_capturing()

    restarter.before_restart = give_back_the_terminal
    if any(word.startswith("--bufcheck-fuzz") for word in args):
        restarter.prepare_to_fuzz()


def pytest_configure(config: pytest.Config) -> None:
    config.pluginmanager.register(_Session(config))


class _Session:
    def __init__(self, config: pytest.Config) -> None:
        self._config, self._progress = config, Progress()
        given = config.getoption("bufcheck_out")
        self._out = config.invocation_params.dir / (given or config.rootpath / DEFAULT_FOLDER)
        self._is_worker = hasattr(config, "workerinput")
        self._plan: Plan | None = None
        self._summaries: list[str] = []
        self._troubles: list[str] = []

    def pytest_sessionstart(self) -> None:
        if (seconds := self._config.getoption("bufcheck_fuzz")) is not None:
            try:
                stops = self._config.getoption("bufcheck_stop_at_first")
                self._plan = Plan(seconds, stops, self._show)
            except (ImportError, ValueError) as error:
                pytest.exit(f"bufcheck: {error}", _COULD_NOT)

    def _show(self, line: str) -> None:
        capture = self._config.pluginmanager.get_plugin("capturemanager")
        if not capture:
            self._progress(line)
        elif not self._is_worker:
            with capture.global_and_fixture_disabled():
                self._progress(line)

    def pytest_ignore_collect(self, collection_path: Path) -> bool | None:
        """The findings' tests run only when they are named, since their checks replay them."""
        return True if collection_path == self._out else None

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_call(self, item: pytest.Item) -> Generator[None, object, object]:
        numbers = count()

        def run(job: Job) -> Report:
            origin = Origin(self._config.rootpath, item.nodeid)
            store = Store(self._out, item.name, f"{item.nodeid} {next(numbers)}", origin)
            if not self._plan:
                return check_with_store(job, store) if self._out.is_dir() else check_quickly(job)
            report = run_campaign(job, store, self._plan)
            lines = [report._summary(), *(f"  note: {note}" for note in report.notes)]
            item.user_properties.append((_SUMMARY, "\n".join(lines)))
            if has_judged_nothing(report):
                item.user_properties.append((_UNJUDGED, report.errors[0].message))
            return report

        with running_with(run):
            return (yield)

    def pytest_collectreport(self, report: pytest.CollectReport) -> None:
        if not report.passed:
            restarter.restart_if_asked(str(report.longrepr))

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        if not report.passed:
            restarter.restart_if_asked(str(report.longrepr))
        for name, text in report.user_properties if report.when == "call" else ():
            if name == _SUMMARY:
                self._summaries.append(f"{report.nodeid}: {text}")
            elif name == _UNJUDGED:
                self._troubles.append(f"{report.nodeid} judged nothing: {text}")

    def pytest_sessionfinish(self, session: pytest.Session) -> None:
        if not self._plan or self._is_worker or self._config.getoption("collectonly"):
            return
        if not self._summaries and session.exitstatus in (0, pytest.ExitCode.NO_TESTS_COLLECTED):
            self._troubles.append(
                "nothing was fuzzed: no test calls assert_consumer or assert_transfer without case="
            )
        if self._troubles:
            session.exitstatus = _COULD_NOT

    def pytest_terminal_summary(self, terminalreporter: "pytest.TerminalReporter") -> None:
        if self._summaries or self._troubles:
            terminalreporter.section("bufcheck")
        for line in self._summaries + self._troubles:
            terminalreporter.line(line)
