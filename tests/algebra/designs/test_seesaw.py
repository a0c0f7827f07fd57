import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import minimize_scalar

from cohortnb import InputError, algebra
from cohortnb.algebra.designs.seesaw import bladder_log_rates
from tests.algebra import oracle

SHAPES = [(2, 2), (4, 3), (3, 8), (11, 5)]


def noise(shape):
    return np.random.default_rng(shape).normal(size=shape)


@pytest.mark.parametrize("shape", SHAPES)
def test_every_tilt_gives_the_least_squares_fit(shape):
    table, X = noise(shape), np.array(oracle.X(*shape), dtype=float)
    expected = X @ np.linalg.pinv(X, 1e-10) @ table.ravel("F")
    for s in (0, -0.3, 50):
        fit = algebra.seesaw(table, s=s)
        assert_allclose(fit.fitted.to_numpy().ravel("F"), expected, atol=1e-9)
        assert_allclose(X @ np.r_[fit.mean, fit.age, fit.period, fit.cohort], expected, atol=1e-9)
        assert_allclose([fit.age.sum(), fit.period.sum(), fit.cohort.sum()], 0, atol=1e-9)
        assert np.polyfit(range(shape[1]), fit.period, 1)[0] == pytest.approx(-s, abs=1e-9)


def test_the_slopes_of_a_plane_go_to_age_and_cohort():
    i, j = np.indices((5, 4))
    assert algebra.seesaw(3 * i + 2 * j).slopes == pytest.approx(
        {"age": 5, "period": 0, "cohort": 2}
    )


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize(("name", "order"), [("hapc", 0), ("bapc", 1)])
def test_each_penalty_is_least_where_a_search_finds_it(shape, name, order):
    level = algebra.seesaw(noise(shape))

    def penalty(s):
        fit = level.tilted(s)
        return sum((np.diff(x, order) ** 2).sum() for x in (fit.age, fit.period, fit.cohort))

    assert level.tilted(2).penalties[name] == pytest.approx(penalty(2))
    assert level.tilted(2).best[name] == pytest.approx(minimize_scalar(penalty).x, abs=1e-6)


def test_labels_are_kept_and_the_result_pickles():
    table = bladder_log_rates()
    fit = pickle.loads(pickle.dumps(algebra.seesaw(table, s=0.2)))
    assert fit.age.index.equals(table.index) and fit.fitted.columns.equals(table.columns)
    assert "s = 0.200" in repr(fit)


@pytest.mark.parametrize(
    ("ages", "periods"), [([20, 30], [1990, 2000]), (["young", "old"], ["then", "now"])]
)
def test_bare_numbers_and_words_may_label_a_table(ages, periods):
    assert list(algebra.seesaw(pd.DataFrame(noise((2, 2)), ages, periods)).age.index) == ages


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ([[1, 2, 3]], "1 × 3"),
        ([[1, 2], [3]], "a row for each age"),
        (np.zeros((200, 2)), "200 × 2"),
        ([[1, 2], [3, -np.inf]], "row 2, column 2 is -inf"),
        (pd.DataFrame({"age": ["20s", "30s"], "1990": [1, 2]}), "column age is 20s"),
        (bladder_log_rates()[::-1], "not a standard"),
        (bladder_log_rates().iloc[:, ::2], "step by 5 and 10"),
        (bladder_log_rates().assign(Total=1), "margin, 'Total'"),
    ],
)
def test_bad_tables(table, message):
    with pytest.raises(InputError, match=message):
        algebra.seesaw(table)


@pytest.mark.parametrize("s", [np.nan, "0.1", None])
def test_bad_tilts(s):
    with pytest.raises(InputError, match="finite number"):
        algebra.seesaw(noise((2, 2)), s=s)
