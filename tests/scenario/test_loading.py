from pathlib import Path

import pytest

import dyntest
from dyntest.gate.config import load_config
from dyntest.scenario import builtin_names, expand_scenarios, suites, to_toml
from dyntest.scenario.loading import path_of
from dyntest.scenario.model import world_of

TEXT = 'format = 1\ndescription = "Café"\ndimension = 2\nbudget = 100\n\n[events.drift]\nevery = 10\ntargets = "best"\n'


def world(scenario):
    return world_of(scenario.to_data())


@pytest.mark.parametrize("name", builtin_names())
def test_a_built_in_scenario_is_described_and_survives_a_file(name, folder):
    scenario = dyntest.load_scenario(name.upper())
    Path("copy.toml").write_text(to_toml(scenario), encoding="utf-8")
    assert scenario.description and world(dyntest.load_scenario("copy.toml")) == world(scenario)
    assert dyntest.load_scenario(scenario.to_data()) == scenario


@pytest.mark.parametrize("name", suites()["adversarial"])
def test_an_adversarial_scenario_says_what_it_exposes(name):
    assert path_of(name).read_text(encoding="utf-8").startswith("# Exposes: ")


@pytest.mark.parametrize(
    "content",
    [
        TEXT.encode("utf-8-sig"),
        TEXT.encode("utf-16"),
        TEXT.encode("utf-16-le"),
        TEXT.encode("utf-16-be"),
        TEXT.replace("\n", "\r\n").encode(),
        TEXT.replace("\n", "\r").encode(),
        TEXT.upper().replace("CAFÉ", "Café").encode(),
    ],
)
def test_a_file_as_people_save_it_reads_like_a_clean_one(content, folder):
    Path("clean.toml").write_text(TEXT, encoding="utf-8")
    Path("SAVED.TOML").write_bytes(content)
    clean, saved = dyntest.load_scenario("clean.toml"), dyntest.load_scenario("SAVED.TOML")
    assert saved.description == "Café"
    assert dyntest.simulate("random", saved).metrics == dyntest.simulate("random", clean).metrics


def test_overrides_set_replace_and_remove():
    overrides = {
        "Landscape.Count": 50,
        "events.drift.at": [7],
        "events.death.every": 9,
        "landscape.initial_height": None,
    }
    scenario = dyntest.load_scenario("mpb", overrides)
    assert (scenario.landscape.count, scenario.landscape.initial_height) == (50, None)
    assert (scenario.events["drift"].at, scenario.events["drift"].every) == ((7,), None)
    assert scenario.events["death"].kind == "death"


def test_a_description_says_what_was_overridden():
    assert dyntest.load_scenario("mpb", {"landscape.count": 200}).description.endswith("Here, landscape.count=200.")


def test_a_sweep_makes_every_combination_of_every_member_of_a_suite():
    swept = expand_scenarios(["literature", "mpb"], {"budget": 10}, {"dimension": [1, 2], "noise": [0, 1, 2]})
    assert len({scenario.name for scenario in swept}) == len(swept) == 6 * len(suites()["literature"])
    assert {(scenario.dimension, scenario.noise, scenario.budget) for scenario in swept} == {
        (dimension, noise, 10) for dimension in (1, 2) for noise in (0, 1, 2)
    }


LEGACY = {
    "cp1252": "café … €",
    "cp1251": "Пики",
    "shift_jis": "山の表",
    "gbk": "移动峰",
    "big5": "成功",
    "cp949": "봉우리",
}


@pytest.mark.parametrize("code_page", LEGACY)
def test_a_legacy_code_page_is_fine_in_what_is_not_read(code_page, folder):
    words = LEGACY[code_page]
    Path("old.toml").write_bytes(f"# {words}\r\ndimension = 2 # {words}\r\nbudget = 9".encode(code_page))
    assert dyntest.load_scenario("old.toml") == dyntest.load_scenario({"name": "old", "dimension": 2, "budget": 9})
    Path("pyproject.toml").write_bytes(f'[project]\nname = "{words}"\n[tool.dyntest]\nruns = 7\n'.encode(code_page))
    assert load_config().settings.runs == 7
    Path("pyproject.toml").write_bytes(f'[tool.dyntest]\nbaseline = "{words}"'.encode(code_page))
    with pytest.raises(dyntest.InputError, match=r"line 2.*UTF-8"):
        load_config()


@pytest.mark.parametrize("code_page", LEGACY)
@pytest.mark.parametrize("line", ['Description = "A {}"', 'description = "A {}n"', "description = '''A {}'''"])
def test_so_is_one_in_a_description(code_page, line, cli):
    Path("old.toml").write_bytes(f"{line.format(LEGACY[code_page])}\r\ndimension = 2\r\nbudget = 9".encode(code_page))
    scenario = dyntest.load_scenario("old.toml")
    assert (scenario.dimension, scenario.budget) == (2, 9)
    assert scenario.description.startswith("A ") and "?" in scenario.description and scenario.description.isascii()
    assert cli("show", "old.toml").status == 0


def test_dots_in_text_and_comments_are_no_deep_key(folder):
    dots = "a." * 99
    Path("s.toml").write_text(f'# {dots}\nname = \'{dots}\'\ndescription = """\n{dots}"""\ndimension = 1\nbudget = 1')
    assert dyntest.load_scenario("s.toml").description == dots
