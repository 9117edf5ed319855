"""The pytest plugin: the `dyntest_gate` fixture, `--dyntest-update`, and saved findings as tests.

pytest loads this in every project where dyntest is installed, so the library is imported only once it is used.
"""

from __future__ import annotations

import contextlib
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pytest

from dyntest.support.errors import InputError

if TYPE_CHECKING:
    from dyntest.experiment.samples.sample import RunMaker, Source
    from dyntest.gate.checking import Gate
    from dyntest.gate.outcome import Outcome
    from dyntest.scenario import ScenarioSource
    from dyntest.usercode.optimizer import OptimizerSource

_UPDATE = "pytest --dyntest-update"
_NEWS = "dyntest"  # a user property, which is how an xdist worker's news reaches the terminal
_MAKER: pytest.StashKey[RunMaker] = pytest.StashKey()
_FINDING_TABLE = re.compile(rb"^\s*\[\s*finding\s*\]", re.MULTILINE | re.IGNORECASE)


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.getgroup("dyntest").addoption(
        "--dyntest-update", action="store_true", help="dyntest_gate.check() records the baseline, and compares nothing."
    )
    parser.addini("dyntest_findings", "Folders of saved dyntest findings.", "args", default=["reports/findings"])


def _maker(config: pytest.Config) -> RunMaker:
    """One set of workers for the session. Under xdist the cores are shared out already."""
    if _MAKER not in config.stash:
        from dyntest.experiment.samples.sample import RunMaker

        config.stash[_MAKER] = RunMaker(1 if hasattr(config, "workerinput") else None)
        config.add_cleanup(config.stash[_MAKER].close)
    return config.stash[_MAKER]


def _in_project(config: pytest.Config) -> contextlib.AbstractContextManager[None]:
    """Paths in tests and findings start at the project's root, wherever pytest was started."""
    return contextlib.chdir(config.rootpath)


class GateFixture:
    """Each method fails the test unless the verdict is unchanged, pass or improved, and returns it as JSON would."""

    def __init__(self, item: pytest.Item) -> None:
        self._item, self._calls = item, 0

    def check(
        self,
        optimizer: Source | None = None,
        scenario: ScenarioSource | Sequence[ScenarioSource] | None = None,
        *,
        against: Source | None = None,
        overrides: Mapping[str, Any] | None = None,
        limits: str | Sequence[str] = (),
        **settings: Any,
    ) -> dict[str, Any]:
        """As `dyntest check`. `settings` are keys of `[tool.dyntest]`, such as `runs`, `measures` and `margin`."""
        __tracebackhide__ = True
        with _in_project(self._item.config):
            gate = self._gate(optimizer, scenario, overrides, [limits] if isinstance(limits, str) else limits, settings)
            is_update = against is None and self._item.config.getoption("dyntest_update")
            return self._judged(gate.update(compare=False) if is_update else gate.check(against))

    def require(
        self,
        *limits: str,
        optimizer: Source | None = None,
        scenario: ScenarioSource | Sequence[ScenarioSource] | None = None,
        overrides: Mapping[str, Any] | None = None,
        **settings: Any,
    ) -> dict[str, Any]:
        """Only these limits, such as `"detection_recall >= 0.95"`. No baseline is needed."""
        __tracebackhide__ = True
        with _in_project(self._item.config):
            return self._judged(self._gate(optimizer, scenario, overrides, (), settings | {"limits": limits}).require())

    def diagnose(self, optimizer: OptimizerSource, **options: Any) -> dict[str, Any]:
        """As `dyntest diagnose`, with its options, and fails on a fault. Nothing is saved unless `out` says where."""
        __tracebackhide__ = True
        from dyntest.diagnose import diagnose
        from dyntest.report.diagnosis import as_text

        with _in_project(self._item.config):
            diagnosis = diagnose(optimizer, **{"out": None, "runner": _maker(self._item.config).runner, **options})
        if diagnosis.faults or not diagnosis.has_verdict:
            names = ", ".join(fault.probe for fault in diagnosis.faults) or "no verdict"
            pytest.fail(f"{diagnosis.optimizer}: {names}\n\n{as_text(diagnosis)}", pytrace=False)
        return diagnosis.to_data()

    def _gate(
        self,
        optimizer: Source | None,
        scenario: Any,
        overrides: Mapping[str, Any] | None,
        limits: Sequence[str],
        settings: dict[str, Any],
    ) -> Gate:
        from dyntest.gate.checking import Gate
        from dyntest.gate.config import load_config

        self._calls += 1
        scenarios = scenario if isinstance(scenario, list | tuple) else [] if scenario is None else [scenario]
        config = load_config().changed(overrides or {}, limits, **settings)
        test = self._item.nodeid + (f" #{self._calls}" if self._calls > 1 else "")
        # What a test makes up is stored under the test's name, so that no other test can replace it.
        is_own = overrides or settings or not all(isinstance(each, str | os.PathLike) for each in scenarios)
        optimizers = [] if optimizer is None else [optimizer]
        return Gate(config, _maker(self._item.config), optimizers, scenarios, test, labels_all=bool(is_own))

    def _judged(self, outcome: Outcome) -> dict[str, Any]:
        __tracebackhide__ = True
        from dyntest.report.verdicts.exports import as_text
        from dyntest.report.verdicts.words import conclusion_of

        word, where, sentences, command = conclusion_of(outcome, _UPDATE)
        if not outcome.is_fine:
            headline = f"{word}: {', '.join(dict.fromkeys(case.optimizer for case in outcome.cases))}"
            pytest.fail(f"{headline}\n\n{as_text(outcome, _UPDATE)}", pytrace=False)
        if word in ("recorded", "improved"):
            news = [f"{self._item.nodeid}: {word} {where}.", sentences, command]
            self._item.user_properties.append((_NEWS, " ".join(filter(None, news))))
        self._item.user_properties += [(_NEWS, f"{self._item.nodeid}: {note}") for note in outcome.notes]
        return outcome.to_data()


@pytest.fixture
def dyntest_gate(request: pytest.FixtureRequest) -> GateFixture:
    """`check` compares an optimizer with its baseline, `require` holds it to limits, and `diagnose` probes it."""
    return GateFixture(request.node)


def pytest_terminal_summary(terminalreporter: Any) -> None:
    reports = [report for outcome in ("passed", "failed") for report in terminalreporter.stats.get(outcome, ())]
    if news := [text for report in reports for name, text in getattr(report, "user_properties", ()) if name == _NEWS]:
        terminalreporter.section("dyntest")
        for text in sorted(news):
            terminalreporter.line(text)


@pytest.hookimpl(tryfirst=True)
def pytest_collection(session: pytest.Session) -> None:
    """A plain `pytest` also takes the findings that lie outside `testpaths`."""
    config = session.config
    if config.args_source is pytest.Config.ArgsSource.TESTPATHS:
        covered = [Path(argument).resolve() for argument in config.args]
        for folder in (config.rootpath / name for name in config.getini("dyntest_findings")):
            if folder.is_dir() and not any(map(folder.resolve().is_relative_to, covered)):
                config.args.append(str(folder))


def pytest_collect_file(file_path: Path, parent: pytest.Collector) -> pytest.Collector | None:
    """Every TOML file in a findings folder, so that a damaged one fails; elsewhere, one that is named and is one."""
    if file_path.suffix.lower() != ".toml":
        return None
    config = parent.config
    folders = [(config.rootpath / name).resolve() for name in config.getini("dyntest_findings")]
    is_kept = any(map(file_path.resolve().is_relative_to, folders))
    is_asked = config.args_source is pytest.Config.ArgsSource.ARGS and (
        parent.session.isinitpath(file_path) or parent.session.isinitpath(file_path.parent)
    )
    if is_kept or (is_asked and _FINDING_TABLE.search(file_path.read_bytes().replace(b"\0", b""))):
        return FindingFile.from_parent(parent, path=file_path)
    return None


class FindingFile(pytest.File):
    def collect(self) -> Iterator[pytest.Item]:
        yield FindingTest.from_parent(self, name="replay")


class FindingTest(pytest.Item):
    """Fails for as long as the finding stands."""

    def runtest(self) -> None:
        from dyntest.findings.accepting import accepted_properties
        from dyntest.findings.replay import replay
        from dyntest.gate.config import load_config

        with _in_project(self.config):
            path = os.path.relpath(self.path)
            outcome = replay(path, runner=_maker(self.config).runner, trusted=load_config().trusted)
            if outcome.failed and outcome.property in accepted_properties(None, [outcome.property]):
                pytest.xfail(f"{outcome.property} is accepted as broken")
        if outcome.failed:
            finding = outcome.finding
            story = f"{finding.optimizer} breaks {outcome.property}. {outcome.summary}"
            pytest.fail(f"{story}\n\nTo replay it:\n  {finding.replay_command()}", pytrace=False)

    def repr_failure(self, excinfo: pytest.ExceptionInfo[BaseException], style: Any = None) -> Any:
        return str(excinfo.value) if excinfo.errisinstance(InputError) else super().repr_failure(excinfo, style)

    def reportinfo(self) -> tuple[Path, int, str]:
        return self.path, 0, f"finding {self.path.stem}"
