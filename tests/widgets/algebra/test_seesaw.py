import re

import numpy as np
import pytest
from numpy.testing import assert_allclose

from cohortnb import InputError
from cohortnb.algebra.designs.seesaw import random_seesaw
from cohortnb.widgets import SeesawExplorer
from cohortnb.widgets.algebra import seesaw
from tests.widgets.uploading import control, downloads, everything_in_view, run_code, shown

NOISE = np.random.default_rng(0).normal(size=(6, 9))
TABLES = [None, NOISE, 1e4 * NOISE, 1e-4 * NOISE, np.ones((2, 2)), np.add.outer([0, 1, 2], [0, 0])]


@pytest.mark.parametrize("table", TABLES, ids=["bladder", "noise", "large", "small", "flat", "age"])
def test_the_effects_tilt_within_their_axes_and_the_table_stays_still(table):
    explorer = SeesawExplorer(table)
    slider, still, pictures = control(explorer, "Tilt s"), explorer.result.fitted, set()
    assert 20 <= (slider.max - slider.min) / slider.step <= 500
    for s in np.linspace(slider.min, slider.max, 5):
        slider.value = s
        fit, axes = explorer.result, explorer._picture.figure.axes
        assert explorer.error == "" and fit.slopes["period"] == pytest.approx(-s, abs=1e-9)
        assert_allclose(fit.fitted, still, atol=1e-9)
        for ax, effects in zip(axes, (fit.age, fit.period, fit.cohort), strict=False):
            assert_allclose(ax.lines[-1].get_ydata(), effects)
            assert effects.abs().max() < ax.get_ylim()[1]
        pictures.add(explorer._picture.png)
    assert len(pictures) == 5
    assert_allclose(run_code(explorer).cohort, explorer.result.cohort)


def test_no_axis_squashes_its_effects():
    explorer = SeesawExplorer()
    slider = control(explorer, "Tilt s")
    slider.value = slider.min
    for ax in explorer._picture.figure.axes[1:3]:
        assert np.abs(ax.lines[-1].get_ydata()).max() > 0.85 * ax.get_ylim()[1]


@pytest.mark.parametrize("name", ["hapc", "bapc"])
def test_a_button_goes_to_the_least_penalty(name):
    explorer = SeesawExplorer()
    control(explorer, f"Least {name.upper()} penalty").click()
    fit = explorer.result
    assert all(fit.tilted(fit.s + d).penalties[name] > fit.penalties[name] for d in (-1e-4, 1e-4))


def test_a_buttons_tilt_outlasts_the_browsers_rounding_but_not_a_drag():
    explorer = SeesawExplorer()
    control(explorer, "Least BAPC penalty").click()
    slider, least = control(explorer, "Tilt s"), explorer.result.s
    notch = slider.value
    assert notch == round(least, 2) != least
    slider.value = notch + 1e-12
    assert explorer.result.s == least
    slider.value = notch + slider.step
    slider.value = notch
    assert explorer.result.s == notch


def test_a_drag_leaves_no_trace_in_the_picture_or_the_downloads():
    explorer = SeesawExplorer()
    first = explorer._picture.png
    for s in (-0.5, 0.1, 0):
        control(explorer, "Tilt s").value = s
    assert explorer._picture.png == first
    assert {"age.csv", "fitted.csv", "figure.svg"} < set(downloads(explorer))


def test_the_penalties_are_said_to_take_equal_variances():
    explorer = SeesawExplorer()
    control(explorer, "Least BAPC penalty").click()
    assert "cohort -0.294." in repr(explorer) and "take equal variances" in shown(explorer)
    control(explorer, "Details").value = True
    assert "A real fit estimates the three variances" in shown(explorer)


def test_without_penalties_nothing_mentions_them():
    explorer = SeesawExplorer(penalties=False, seed=1)
    assert "bapc" in everything_in_view(SeesawExplorer()).lower()
    for step in (None, "Hide a truth", "Reveal", "Leave the game"):
        if step:
            control(explorer, step).click()
        assert not re.search("[hb]apc|penalt", everything_in_view(explorer), re.IGNORECASE), step


def test_nothing_before_reveal_depends_on_the_true_tilt(monkeypatch):
    def game(s):
        truth = random_seesaw(np.random.default_rng(5)).tilted(s)
        monkeypatch.setattr(seesaw, "random_seesaw", lambda rng: truth)
        explorer = SeesawExplorer(hidden=True)
        control(explorer, "Least BAPC penalty").click()
        before = everything_in_view(explorer), explorer._picture.png
        control(explorer, "Reveal").click()
        return before, repr(explorer)

    (one, told), (other, told_otherwise) = game(0.21), game(-0.13)
    assert one == other
    assert "truth is at s = 0.210" in told and "truth is at s = -0.130" in told_otherwise


def test_the_table_says_nothing_of_the_true_tilt():
    rng = np.random.default_rng(0)
    truths = [random_seesaw(rng) for _ in range(1000)]
    levels = [truth.tilted(0) for truth in truths]
    clues = np.array([[x.slopes["age"], x.slopes["cohort"], *x.best.values()] for x in levels])
    assert np.abs(np.corrcoef([truth.s for truth in truths], clues.T)[0, 1:]).max() < 0.1
    reach = control(SeesawExplorer(), "Your guess of s").max
    assert np.abs(clues[:, 2:]).max() < reach  # the buttons' tilts are on the slider


def test_reveal_draws_the_truth_and_judges_the_guess_that_stood():
    explorer = SeesawExplorer(penalties=False, hidden=True, seed=1)
    truth, guess = random_seesaw(np.random.default_rng(1)), control(explorer, "Your guess of s")
    guess.value = 0.35
    assert_allclose(explorer.result.fitted, truth.fitted, atol=1e-5)
    assert_allclose(run_code(explorer).cohort, explorer.result.cohort)
    control(explorer, "Reveal").click()
    verdict = f"You guessed s = 0.350, so each slope was off by {0.35 - truth.s:.3f}."
    assert verdict in shown(explorer) and "equally well" in shown(explorer)
    guess.value = truth.s
    control(explorer, "Reveal").click()
    assert verdict in shown(explorer)
    axes = explorer._picture.figure.axes
    for ax, effects in zip(axes, (truth.age, truth.period, truth.cohort), strict=False):
        *_, mine, true = (line.get_ydata() for line in ax.lines)
        assert_allclose(true, effects)
        assert_allclose(mine, effects, atol=1e-5)


def test_a_seed_repeats_the_truths_and_each_is_new():
    def tables(seed):
        explorer = SeesawExplorer(hidden=True, seed=seed)
        first = explorer.code
        control(explorer, "Your guess of s").value = 0.2
        control(explorer, "Reveal").click()
        control(explorer, "Hide a truth").click()
        assert explorer.result.s == 0 and "guessed" not in shown(explorer)
        return first, explorer.code

    assert tables(1) == tables(1)
    assert len({*tables(1), *tables(2), *tables(None), *tables(None)}) == 8


def test_leaving_the_game_restores_the_readers_table_and_tilt():
    explorer = SeesawExplorer(NOISE)
    control(explorer, "Least HAPC penalty").click()
    before = repr(explorer), explorer.code, explorer._picture.png, shown(explorer)
    for label in ("Hide a truth", "Least BAPC penalty", "Reveal", "Leave the game"):
        control(explorer, label).click()
    assert (repr(explorer), explorer.code, explorer._picture.png, shown(explorer)) == before


@pytest.mark.parametrize("bad", [{"penalties": "no"}, {"hidden": "yes"}, {"seed": -1}])
def test_bad_options_are_refused_by_name(bad):
    with pytest.raises(InputError, match=f"{next(iter(bad))} must be"):
        SeesawExplorer(**bad)
