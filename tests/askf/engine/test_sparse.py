"""Zeros: maxima on the boundary, at infinity and not identified; sparse and large tables."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from cohortnb import askf, datasets
from tests.askf.independent_fits import (
    DERIVATIVES,
    asymmetry_g2,
    banded_table,
    deviance,
    link,
    sparse_table,
)

pytestmark = pytest.mark.filterwarnings("error")
ONE_WAY = np.array([[10, 4, 2], [0, 10, 3], [0, 0, 10]])
UNBOUNDED = ["kl", "reverse kl", "hellinger"]


def test_a_fit_on_the_boundary_has_a_true_zero_and_no_wald_interval():
    fit = askf.fit(datasets.load("multiple_sclerosis"), "pearson", 2)
    assert fit.on_boundary and not fit.is_infinite and (fit.status == "boundary").all()
    assert fit.expected.loc["Certain", "Possible"] == 0 == fit.residuals.loc["Certain", "Possible"]
    assert fit.intervals("wald")[["se", "lower", "upper"]].isna().all(axis=None)
    assert fit.excludes_zero.all() and "exactly 0 in (Certain, Possible)" in fit.notes[0]


def test_change_in_one_direction_stops_at_the_boundary_of_a_bounded_link():
    fit = askf.fit(ONE_WAY, "pearson")  # 8p − 4 = (i − j)α*, and the corner has p = 1
    assert fit.on_boundary and fit.alpha.loc[1, "estimate"] == pytest.approx(-2)
    assert fit.g2 == pytest.approx(-2 * 7 * np.log(3 / 4))


@pytest.mark.parametrize("f", UNBOUNDED)
def test_change_in_one_direction_is_infinite_under_an_unbounded_link(f):
    for table, limit in ((ONE_WAY, -np.inf), (ONE_WAY.T, np.inf)):
        fit = askf.fit(table, f)
        assert fit.is_infinite and fit.converged and not fit.on_boundary
        assert fit.alpha.loc[1, "estimate"] == limit and np.isnan(fit.alpha.loc[1, "se"])
        assert fit.g2 == 0 and (fit.expected.to_numpy() == table).all()
        assert "∞" in repr(fit) and "the estimate is infinite" in fit.notes[0]


@pytest.mark.parametrize("f", UNBOUNDED)
def test_one_estimate_can_be_finite_beside_an_infinite_one(f):
    fit = askf.fit([[9, 6, 5], [2, 9, 4], [0, 0, 9]], f, 2)  # nobody leaves the third category
    assert fit.status.tolist() == ["finite", "infinite"]
    assert_allclose(fit.alpha["estimate"], [-link(f, 6 / 8, 2 / 8), -np.inf])
    assert np.isfinite(fit.alpha.loc[1]).all()


@pytest.mark.parametrize("f", ["kl", "pearson", "hellinger"])
@pytest.mark.parametrize("k", range(3))
def test_a_diagonal_table_identifies_nothing(f, k):
    fit = askf.fit(np.diag([5, 6, 7]), f, k)
    assert (fit.g2, fit.df) == (0, 0) and np.isnan(fit.p_value)
    assert fit.status.tolist() == ["not identified"] * k and fit.is_identified == (k == 0)
    assert np.isinf(fit.alpha[["lower", "upper"]]).all(axis=None)
    assert fit.estimates.isna().all(axis=None) and "Nothing lies off the diagonal" in repr(fit)


def test_empty_pairs_are_left_out_of_the_degrees_of_freedom():
    counts = datasets.load("vision").to_numpy().copy()
    counts[0, 3] = counts[3, 0] = 0
    fit = askf.fit(counts, "kl")
    assert fit.df == 4 and "1 pair of opposite cells" in fit.notes[0]
    assert np.isnan(fit.conditional.iloc[0, 3]) and fit.expected.iloc[0, 3] == 0


def test_a_category_that_nobody_enters_or_leaves_identifies_less():
    fit = askf.fit([[10, 4, 0], [2, 10, 0], [0, 0, 10]], "kl", 2)
    assert fit.status.tolist() == ["finite", "not identified"] and fit.df == 0
    assert_allclose(fit.alpha.iloc[0, :2], [np.log(2 / 4), np.sqrt(1 / 2 + 1 / 4)])


@pytest.mark.parametrize("f", DERIVATIVES)
@pytest.mark.parametrize("seed", range(12))
def test_g2_never_rises_with_k(seed, f):
    counts, scores = sparse_table(seed, sizes=(4, 5, 6, 7))
    fits = [askf.fit(counts, f, k, scores) for k in range(len(counts))]
    g2 = [fit.g2 for fit in fits]
    assert (np.diff(g2) < 1e-6).all()
    assert_allclose([deviance(counts, fit.expected.to_numpy()) for fit in fits], g2, atol=1e-6)


@pytest.mark.parametrize("f", DERIVATIVES)
def test_a_general_optimiser_never_does_better_and_usually_agrees(f):
    agreed = 0
    for seed in range(100, 120):
        counts, scores = sparse_table(seed)
        k = 1 + seed % (len(counts) - 1)
        if np.triu(counts + counts.T, 1).any():
            fit, other = askf.fit(counts, f, k, scores), asymmetry_g2(counts, scores, f, k)
            assert fit.g2 <= other + 1e-6, seed
            agreed += other - fit.g2 < 1e-4
    assert agreed >= 12  # it cannot follow an estimate to infinity


@pytest.mark.parametrize(("f", "mean"), [("kl", 3), ("pearson", 3), ("hellinger", 40)])
def test_fifty_categories_fit_at_every_k(f, mean):
    counts = banded_table(50, mean)
    models = askf.compare(counts, f)
    assert len(models.fits) == 50 and all(fit.converged for fit in models.fits.values())
    assert (np.diff(models.table["g2"]) < 1e-6).all()
    assert (np.diff(models.table["df"]) == -1).all()
    assert askf.fit(counts, f, 30).g2 == pytest.approx(models.table["g2"].iloc[30], abs=1e-5)


def test_fifty_categories_at_quasi_symmetry_keep_their_margins():
    counts = banded_table(50, 3)
    fit = askf.fit(counts, "kl", 49)
    assert_allclose(fit.expected.sum(axis=1), counts.sum(axis=1), atol=1e-6)
    assert np.isfinite(fit.alpha).all(axis=None)
