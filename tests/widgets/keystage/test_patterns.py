import matplotlib.pyplot as plt
import numpy as np
import pytest
from numpy.testing import assert_allclose

from cohortnb import InputError, keystage
from cohortnb.keystage.simulation import DIFFERENCES, EFFECTS, random_trial_settings
from cohortnb.widgets import PatternExplorer
from cohortnb.widgets.keystage import patterns
from cohortnb.widgets.keystage.patterns import CUSTOM, STAGES
from tests.widgets.uploading import control, descendants, downloads, everything_in_view, run_code


def test_each_named_pattern_is_the_packages():
    explorer = PatternExplorer()
    for effect, differences in zip(EFFECTS, reversed(DIFFERENCES), strict=True):
        control(explorer, "The effect").value = effect
        control(explorer, "Differences").value = differences
        expected = keystage.fit(keystage.simulate_trial(effect, differences), STAGES, "group")
        assert_allclose(explorer.result.table, expected.table)


def test_every_slider_changes_the_result_at_both_ends_and_the_code_follows():
    explorer = PatternExplorer("persists", "accumulate")
    sliders = [c for c in descendants(explorer) if hasattr(c, "step")]
    assert len(sliders) == 7
    for slider in sliders:
        start, tables = slider.value, []
        for end in (slider.min, slider.max):
            slider.value = end
            assert explorer.error == ""
            tables.append(explorer.result.table)
        assert not tables[0].equals(tables[1])
        assert run_code(explorer).table.equals(explorer.result.table)
        plt.close("all")
        slider.value = start


def test_the_patterns_name_follows_the_sliders():
    explorer = PatternExplorer()
    control(explorer, "Effect × each stage").value = 0.9
    control(explorer, "Random steps").value = 1
    assert control(explorer, "The effect").value == CUSTOM
    assert control(explorer, "Differences").value == "accumulate"


def test_downloads():
    assert {"contributions.csv", "figure.svg"} < set(downloads(PatternExplorer()))


def test_an_unknown_pattern_is_refused():
    with pytest.raises(InputError, match="'fades', 'persists' or 'accelerates'"):
        PatternExplorer("grows")


def guess(explorer, effect, differences):
    control(explorer, "Your guess: the effect").value = effect
    control(explorer, "Your guess: differences").value = differences


def hiding(monkeypatch, effect, differences):
    truth = {"effect": effect, "differences": differences, "individuals": 200, "seed": 987654}
    monkeypatch.setattr(patterns, "random_trial_settings", lambda rng: truth)
    return PatternExplorer(hidden=True)


def test_only_the_data_differ_between_truths_before_reveal(monkeypatch):
    trial = keystage.simulate_trial(individuals=200)
    monkeypatch.setattr(keystage, "simulate_trial", lambda **settings: trial)
    one = hiding(monkeypatch, "persists", "accelerate")
    seen = everything_in_view(one)
    other = hiding(monkeypatch, "accelerates", "accumulate")
    assert everything_in_view(other) == seen and one._picture.png == other._picture.png
    assert "987654" not in seen


def test_reveal_waits_for_both_guesses_and_marks_each(monkeypatch):
    explorer = hiding(monkeypatch, "persists", "accelerate")
    control(explorer, "Your guess: the effect").value = "persists"
    control(explorer, "Reveal").click()
    assert control(explorer, "Reveal").disabled and "hidden" in repr(explorer)
    guess(explorer, "persists", "settle")
    control(explorer, "Reveal").click()
    assert repr(explorer) == (
        "PatternExplorer: The effect persists: your guess, “persists”, was right. "
        "The differences accelerate: your guess, “settle”, was wrong."
    )
    assert control(explorer, "Your guess: differences").disabled
    assert "simulate_trial" in explorer.code
    assert run_code(explorer).table.equals(explorer.result.table)
    control(explorer, "Hide a truth").click()
    assert control(explorer, "Reveal").disabled and "hidden" in repr(explorer)


def test_the_code_of_a_hidden_trial_runs_on_its_download(tmp_path, monkeypatch):
    explorer = PatternExplorer(hidden=True, seed=1)
    monkeypatch.chdir(tmp_path)
    (tmp_path / "trial.csv").write_bytes(downloads(explorer)["trial.csv"])
    assert_allclose(run_code(explorer).table, explorer.result.table, atol=1e-6)
    assert PatternExplorer(hidden=True, seed=1).result.table.equals(explorer.result.table)


def test_leaving_the_game_restores_the_readers_trial():
    explorer = PatternExplorer("persists", "accumulate")
    control(explorer, "Measurement error").value = 0.5
    before = repr(explorer), explorer.code, explorer._picture.png
    control(explorer, "Hide a truth").click()
    assert explorer._picture.png != before[2]
    guess(explorer, "fades", "settle")
    for label in ("Reveal", "Leave the game"):
        control(explorer, label).click()
    assert (repr(explorer), explorer.code, explorer._picture.png) == before


def test_the_chapters_rules_for_reading_the_graph_win_the_game():
    rng, met = np.random.default_rng(0), set()
    for _ in range(100):
        truth = random_trial_settings(rng)
        table = keystage.fit(keystage.simulate_trial(**truth), STAGES, "group").table.to_numpy()
        late, early = table[:, 3:].mean(axis=1), table[:, 1:3].mean(axis=1)
        group, residual = late / early
        assert early.min() > 0
        assert truth["effect"] == list(EFFECTS)[np.searchsorted([-0.2, 0.5], group)]
        assert truth["differences"] == list(DIFFERENCES)[np.searchsorted([0.4, 1.5], residual)]
        met.add((truth["effect"], truth["differences"]))
    assert len(met) == 9
