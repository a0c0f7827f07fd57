import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.colors import to_rgb
from numpy.testing import assert_allclose

from cohortnb import InputError, algebra
from cohortnb.algebra.designs.seesaw import bladder_log_rates
from cohortnb.common.plotting import AGE, COHORT, PERIOD
from tests.algebra import oracle


def tiles(ax):
    return np.asarray(ax.collections[0].get_array())


def coloured(ax, colour):
    """The places, from 1, of the tiles in exactly this colour."""
    return (np.argwhere(np.isclose(tiles(ax), to_rgb(colour)).all(axis=2)) + 1).tolist()


def test_a_matrix_is_drawn_as_its_pattern_under_its_formula():
    (ax,) = algebra.plot_matrices(algebra.D(3))
    assert {text.get_position(): text.get_text() for text in ax.texts} == {
        (1, 1): "1", (2, 1): "-1", (2, 2): "1", (3, 2): "-1",
    }  # fmt: skip
    assert ax.get_title() == r"$\mathbf{D}_{3}$"
    ax.figure.canvas.draw()


def test_a_cell_lights_its_three_ones_and_a_cohort_its_column():
    d = algebra.design(4, 3)
    _, X, _ = d.plot(cell=(2, 3))
    assert [coloured(X, x) for x in (AGE, PERIOD, COHORT)] == [[[10, 3]], [[10, 8]], [[10, 13]]]
    _, X, _ = d.plot(cohort=4)
    assert coloured(X, COHORT) == [[1, 12], [6, 12], [11, 12]]


def test_with_nothing_chosen_every_one_is_drawn():
    axes = plt.subplots(1, 3)[1]
    assert list(algebra.design(5, 2).plot(axes)) == list(axes)
    expected = np.argwhere(np.array(oracle.X_C(5, 2))) + np.array([1, 9])
    assert coloured(axes[1], COHORT) == expected.tolist()
    assert algebra.design(1, 5).plot()[2].get_title() == "4 of 7 null vectors"


def test_a_verdict_rings_the_entries_that_differ():
    for ax in algebra.check("N(a)**2 == 0").plot():
        assert ax.collections[1].get_offsets().tolist() == [[3, 1]]
        assert "a = 3" in ax.get_title()
    left, right = algebra.check("N(a)**j == 0, j >= a").plot()
    assert np.array_equal(tiles(left), tiles(right)) and len(left.collections) == 1  # no rings
    assert algebra.check("N(a)**9999 == 0").plot()[0].get_title() == "Not drawn"


def test_each_effect_of_the_seesaw_fills_its_own_axis():
    fit = algebra.seesaw(bladder_log_rates(), s=-0.2)
    axes = fit.plot()
    for ax, effects in zip(axes, (fit.age, fit.period, fit.cohort), strict=False):
        assert_allclose(ax.lines[-1].get_ydata(), effects)
        assert 0.5 < effects.abs().max() / ax.get_ylim()[1] < 1
    heights = axes[3].lines[0].get_ydata()
    assert_allclose(heights[np.isfinite(heights)], fit.fitted.to_numpy().ravel("F"))


@pytest.mark.parametrize(
    ("matrices", "options", "message"),
    [
        ([], {}, "at least one"),
        ([algebra.E(2)], {"titles": ["a", "b"]}, "2 items"),
        ([algebra.E(500)], {}, "cannot be drawn"),
    ],
)
def test_bad_input(matrices, options, message):
    with pytest.raises(InputError, match=message):
        algebra.plot_matrices(*matrices, **options)
