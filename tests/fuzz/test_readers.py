"""No content of a file, and no line of a program, may end in a traceback."""

import os

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.fuzz import damage
from tests.fuzz.readers import READERS, sample


@pytest.mark.parametrize("name", READERS)
def test_damage_is_refused_or_harmless(name, folder):
    reader = READERS[name]

    @settings(max_examples=int(os.environ.get("DYNTEST_FUZZ_EXAMPLES", 40)))
    @given(
        st.sampled_from(reader.sound_inputs()),
        st.sampled_from([reader.damaged, reader.damaged, damage.spliced]),
        st.randoms(use_true_random=True),
    )
    def check(sound, damaged, random):
        reader.read(damaged(sound, random), lambda: True)

    check()


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ('"out_of_bounds":0', '"out_of_bounds":1' + "0" * 400),
        ('"out_of_bounds":0', '"out_of_bounds":1e308'),
        ('"events":{', '"events":1,"was":{'),
        ('"noise":', '"noise":NaN,"was":'),
        ('"extra":{', '"extra":{"a":' + "[" * 500 + "]" * 500),
    ],
    ids=lambda text: text[:20],
)
def test_results_that_no_run_can_give_are_refused(cli, folder, old, new):
    text = sample("results-1.jsonl").decode()
    assert old in text
    (folder / "odd.jsonl").write_text(text.replace(old, new), encoding="utf-8")
    status, _, err = cli("report", "odd.jsonl")
    assert status == 2 and "odd.jsonl, line" in err


def test_text_for_a_baselines_format_gives_no_verdict(cli, folder):
    (folder / "new.jsonl").write_bytes(sound := sample("baseline-1.jsonl"))
    (folder / "odd.jsonl").write_bytes(sound.replace(b'"gate":{"format":1', b'"gate":{"format":"one"'))
    status, out, _ = cli("check", "new.jsonl", "--against", "odd.jsonl", "--format", "json")
    assert status == 3 and "format = 'one' is not valid" in out
