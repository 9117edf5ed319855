"""The pytest plugin, through pytester."""

import subprocess
import sys

import pytest
from _pytest.pytester import SysModulesSnapshot

import dyntest
from dyntest.findings.finding_file import Finding, save_finding

CHECK = "def test_gate(dyntest_gate):\n    dyntest_gate.check()\n"


@pytest.fixture
def folder(pytester):
    return pytester.path


@pytest.fixture
def run(pytester, monkeypatch):
    monkeypatch.setenv("PYTEST_DISABLE_PLUGIN_AUTOLOAD", "1")

    def forget_the_projects_modules(_):
        """pytester would forget all that a run imports, but Numba and SciPy cannot be imported twice."""
        for name, module in list(sys.modules.items()):
            if str(getattr(module, "__dict__", {}).get("__file__")).startswith(str(pytester.path)):
                del sys.modules[name]

    monkeypatch.setattr(SysModulesSnapshot, "restore", forget_the_projects_modules)
    return lambda *arguments: pytester.runpytest("-p", "dyntest", *arguments)


def test_loading_it_imports_no_library():
    code = "import sys, pytest; known = {*sys.modules}; import dyntest.pytest_plugin; print(*{*sys.modules} - known)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert {name for name in loaded if name.partition(".")[0] not in sys.stdlib_module_names} == {
        *("dyntest", "dyntest.support", "dyntest.support.errors", "dyntest.support.version", "dyntest.pytest_plugin")
    }


def test_the_fixture_shares_the_commands_baseline_and_fails_readably(recorded, pytester, run):
    by_function = "import mine\ndef test_it(dyntest_gate):\n    assert dyntest_gate.check(mine.climb)['checks']\n"
    pytester.makepyfile(test_a=by_function, test_b=CHECK)
    run().assert_outcomes(passed=2)
    recorded.stop_spreading()
    result = run("test_b.py")
    result.assert_outcomes(failed=1)
    result.stdout.fnmatch_lines(["*offline error*regressed", "*dyntest watch mine.py:climb*", "*--dyntest-update"])
    result.stdout.no_fnmatch_line("*pytest_plugin.py*")


def test_without_a_baseline_it_fails_until_one_is_recorded(project, pytester, run):
    project.edit("runs = 30", "runs = 10", "pyproject.toml")
    pytester.makepyfile(CHECK)
    run().assert_outcomes(failed=1)
    result = run("--dyntest-update")
    result.stdout.fnmatch_lines(["*test_gate: recorded in reports/baseline.jsonl*"])
    result.stdout.no_fnmatch_line("*unchanged*")
    run().assert_outcomes(passed=1)


def test_the_fixture_diagnoses(pytester, run):
    pytester.makepyfile(
        """
        def test_sound(dyntest_gate):
            assert dyntest_gate.diagnose("mqso", only="climbs")["probes"][0]["verdict"] == "ok"

        def test_broken(dyntest_gate):
            dyntest_gate.diagnose("random", only="climbs")
        """
    )
    result = run()
    result.assert_outcomes(passed=1, failed=1)
    result.stdout.fnmatch_lines(["*on a single cone*", "1 fault in random: climbs."])


def test_limits_need_no_baseline(project, pytester, run):
    pytester.makepyfile(
        """
        def test_holds(dyntest_gate):
            dyntest_gate.require("detection_recall >= 0.5", runs=3)

        def test_breaks(dyntest_gate):
            dyntest_gate.require("detection_recall >= 0.5", optimizer="mine.py:climb,reports=false", runs=3)

        def test_asks_nothing(dyntest_gate):
            dyntest_gate.require()
        """
    )
    result = run()
    result.assert_outcomes(passed=1, failed=2)
    result.stdout.fnmatch_lines(["*Recall is 0%, below its limit of 50%*"])


def test_the_starter_test_passes_as_written(cli, jobs, run):
    cli("init")
    run().assert_outcomes(passed=1)


def test_a_finding_fails_until_it_is_fixed_even_outside_testpaths(project, pytester, run):
    project.configure('[tool.pytest.ini_options]\ntestpaths = ["tests"]')
    pytester.makepyfile(**{"tests/test_other": "def test_other(): pass"})
    finding = Finding(dyntest.load_scenario("small.toml"), "no-crash", "mine.py:climb", (0,))
    save_finding(finding, project.folder / "reports/findings")
    project.edit("radius *= 0.8", "radius /= 0")
    result = run()
    result.assert_outcomes(passed=1, failed=1)
    result.stdout.fnmatch_lines(["*breaks no-crash*", "*dyntest replay reports/findings/*"])
    run("tests").assert_outcomes(passed=1)
    project.edit("radius /= 0", "radius *= 0.8")
    run().assert_outcomes(passed=2)
    (project.folder / "reports/findings/damaged.toml").write_text("[finding")
    run().assert_outcomes(passed=2, failed=1)


def test_a_finding_from_elsewhere_runs_only_code_that_the_project_names(project, run):
    (project.folder / "other.py").write_text("open('imported', 'w').close()\nfrom mine import climb\n")
    finding = Finding(dyntest.load_scenario("small.toml"), "no-crash", "other.py:climb", (0,))
    (project.folder / "found.toml").write_text(finding.to_toml())
    run("found.toml").assert_outcomes(failed=1)
    assert not (project.folder / "imported").exists()
    project.configure('trusted = ["other.py:climb"]')
    run("found.toml").assert_outcomes(passed=1)


def test_xdist_workers_record_into_one_file(project, pytester, run):
    pytester.makepyfile(
        """
        import functools, pytest, mine

        @pytest.mark.parametrize("patience", range(1, 7))
        def test_gate(dyntest_gate, patience):
            optimizer = functools.partial(mine.climb, patience=patience)
            dyntest_gate.check(optimizer, overrides={"budget": 700 + patience}, runs=10)
        """
    )
    result = pytester.runpytest_subprocess("-p", "dyntest", "-p", "xdist.plugin", "-n2", "--dyntest-update")
    result.assert_outcomes(passed=6)
    assert result.stdout.str().count("recorded in") == 6
    run().assert_outcomes(passed=6)
