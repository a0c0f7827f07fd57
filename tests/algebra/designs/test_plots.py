import matplotlib.pyplot as plt
import numpy as np
from numpy.testing import assert_allclose

from cohortnb import algebra
from cohortnb.algebra.designs.seesaw import bladder_log_rates
from cohortnb.common.plotting import AGE, COHORT, PERIOD
from tests.algebra import oracle
from tests.algebra.tiles import coloured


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


def test_each_effect_of_the_seesaw_fills_its_own_axis():
    fit = algebra.seesaw(bladder_log_rates(), s=-0.2)
    axes = fit.plot()
    for ax, effects in zip(axes, (fit.age, fit.period, fit.cohort), strict=False):
        assert_allclose(ax.lines[-1].get_ydata(), effects)
        assert 0.5 < effects.abs().max() / ax.get_ylim()[1] < 1
    heights = axes[3].lines[0].get_ydata()
    assert_allclose(heights[np.isfinite(heights)], fit.fitted.to_numpy().ravel("F"))
