import numpy as np
import pytest
from numpy.testing import assert_allclose

from cohortnb.widgets import SeesawExplorer
from tests.widgets.uploading import control, downloads, run_code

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
