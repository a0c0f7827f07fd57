"""What a fit reports, its standard errors by the paper's route, and its invariances."""

import pickle
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from cohortnb import InputError, askf, datasets
from cohortnb.errors import ConvergenceWarning
from tests.askf.independent_fits import DERIVATIVES, deviance, link, newton_design, sparse_table

VISION, MOBILITY = datasets.load("vision"), datasets.load("occupational_status")
SCLEROSIS = datasets.load("multiple_sclerosis")
UNEVEN = np.array([0.0, 1, 3, 7])


@pytest.mark.parametrize("f", DERIVATIVES)
@pytest.mark.parametrize(
    ("table", "k", "scores"),
    [(VISION, 1, None), (VISION, 2, UNEVEN), (VISION, 3, UNEVEN), (MOBILITY, 2, None)],
)
def test_the_papers_route_gives_the_same_estimates_and_covariance(table, k, scores, f):
    fit = askf.fit(table, f, k, scores)
    route = fit.paper_route()
    assert route.h.shape == (fit.df,) and abs(route.h).max() < 1e-8
    assert_allclose(route.alpha, fit.alpha[["estimate", "se"]], rtol=1e-6)
    assert_allclose(route.covariance, fit.covariance, rtol=1e-6)
    assert np.linalg.matrix_rank(route.sigma, 1e-9) == fit.table.r**2 - 1 - fit.df


def test_the_papers_route_under_symmetry_and_saturation():
    assert askf.fit(VISION, k=0).paper_route().h.shape == (6,)
    route = askf.fit([[9, 12], [4, 7]], "kl").paper_route()
    assert_allclose(route.alpha, [[np.log(4 / 12), np.sqrt(1 / 4 + 1 / 12)]], rtol=1e-7)


def test_the_papers_route_says_where_it_does_not_reach():
    with pytest.raises(InputError, match="positive fitted count"):
        askf.fit(SCLEROSIS, k=2).paper_route()
    with pytest.raises(InputError, match="limited to 20"):
        askf.fit(np.ones((21, 21))).paper_route()


@pytest.mark.parametrize("f", DERIVATIVES)
def test_the_fitted_table_obeys_the_model_in_both_bases(f):
    fit, n = askf.fit(VISION, f, 2, UNEVEN), VISION.to_numpy()
    m, p = fit.expected.to_numpy(), fit.conditional.to_numpy()
    assert_allclose(m + m.T, n + n.T)
    assert_allclose(p, m / (m + m.T))
    alpha = fit.alpha["estimate"].to_numpy()
    assert_allclose(link(f, p, p.T), newton_design(UNEVEN, 2) @ alpha, atol=1e-9)
    theta = np.column_stack([UNEVEN, UNEVEN**2]) @ fit.power_alpha["estimate"]
    assert_allclose(link(f, p, p.T), np.subtract.outer(theta, theta), atol=1e-9)
    to_powers = np.array([[1, -UNEVEN[:2].sum()], [0, 1]])
    variances = np.diag(to_powers @ fit.covariance.to_numpy() @ to_powers.T)
    assert_allclose(fit.power_alpha["se"], np.sqrt(variances))


def test_statistics_and_residuals():
    fit = askf.fit(MOBILITY, "hellinger", 3)
    n, m = MOBILITY.to_numpy(), fit.expected.to_numpy()
    x2, p = stats.chisquare(n, m, ddof=63 - fit.df, axis=None)
    assert (fit.x2, fit.x2_p_value, fit.g2) == pytest.approx((x2, p, deviance(n, m)))
    assert_allclose(fit.residuals, (n - m) / np.sqrt(m))
    assert (fit.deviance_residuals.to_numpy() ** 2).sum() == pytest.approx(fit.g2)
    assert fit.expected.index.tolist() == MOBILITY.index.tolist()


def test_aic_differs_between_models_as_akaikes_does():
    def akaike(fit):
        n, m = VISION.to_numpy().ravel(), fit.expected.to_numpy().ravel()
        return 2 * fit.k - 2 * stats.multinomial.logpmf(n, n.sum(), m / m.sum())

    first, second = askf.fit(VISION, k=0), askf.fit(VISION, "kl", 2)
    assert first.aic - second.aic == pytest.approx(akaike(first) - akaike(second))


def test_x2_under_symmetry_is_bowkers_statistic():
    n = SCLEROSIS.to_numpy()
    assert askf.fit(n, k=0).x2 == pytest.approx(((n - n.T) ** 2 / (n + n.T)).sum() / 2)


@pytest.mark.parametrize(("level", "marked"), [(0.5, True), (0.9, True), (0.95, False)])
def test_intervals_at_any_level_and_their_marks(level, marked):
    fit = askf.fit(VISION, k=2, level=level)
    estimate, se, *ends = fit.intervals("wald").iloc[:, :4].to_numpy().T
    assert_allclose(ends, stats.norm.interval(level, estimate, se))
    assert fit.excludes_zero.tolist() == [marked, False]
    assert ("  *\n" in repr(fit)) == marked
    assert askf.fit(VISION, k=2).intervals(level=level).iloc[:, :4].equals(fit.alpha)


def test_names_of_the_models():
    assert [askf.fit(VISION, k=k).model for k in range(4)] == ["S", "OQS[f]", "AS2[f]", "QS[f]"]


@pytest.mark.parametrize("f", DERIVATIVES)
@pytest.mark.parametrize("seed", range(4))
def test_invariances(seed, f):
    counts, u = sparse_table(seed)
    counts, r = counts + 1, len(u)
    k = 1 + seed % (r - 1)
    fit = askf.fit(counts, f, k, u)
    alpha = fit.alpha["estimate"].to_numpy()

    def agrees(other, g2=fit.g2, estimates=None):
        assert other.g2 == pytest.approx(g2, rel=1e-7, abs=1e-7)
        if estimates is not None:
            assert_allclose(other.alpha["estimate"], estimates, rtol=1e-4, atol=1e-7)

    agrees(askf.fit(counts.T, f, k, u), estimates=-alpha)
    agrees(askf.fit(counts + 50 * np.eye(r), f, k, u), estimates=alpha)
    agrees(askf.fit(1000 * counts, f, k, u), 1000 * fit.g2, alpha)
    agrees(askf.fit(counts, f, k, 2000 + 5 * u), estimates=alpha / 5.0 ** np.arange(1, k + 1))
    agrees(askf.fit(counts[::-1, ::-1], f, k, -u[::-1]))
    own = askf.divergence(f)
    agrees(askf.fit(counts, 3 * own.f + 2 * (own.t - 1), k, u), estimates=3 * alpha)
    shuffled = np.random.default_rng(seed).permutation(r) + 1
    agrees(askf.fit(counts, f, r - 1, order=shuffled), askf.fit(counts, f, r - 1, u).g2)


@pytest.mark.parametrize("f", DERIVATIVES)
def test_a_symmetric_table_has_no_asymmetry(f):
    fit = askf.fit(VISION + VISION.T, f, 2)
    assert fit.g2 < 1e-9 and abs(fit.alpha["estimate"]).max() < 1e-9


def test_a_fit_that_did_not_converge_says_so(monkeypatch):
    monkeypatch.setattr("cohortnb.askf.engine.likelihood.MAX_STEPS", 1)
    with pytest.warns(ConvergenceWarning, match="did not converge"):
        fit = askf.fit(SCLEROSIS, "kl")
    assert not fit.converged and "did not converge" in repr(fit)


@pytest.mark.parametrize(
    "make",
    [
        lambda: askf.SquareTable.from_frame(VISION),
        lambda: askf.divergence("(t-1)*log(t)"),
        lambda: askf.fit(SCLEROSIS, "hellinger", 2),
        lambda: askf.fit(SCLEROSIS).bootstrap(9),
        lambda: askf.compare(VISION, ["kl", "cressie-read"]),
        lambda: askf.separate(SCLEROSIS, k=2),
        lambda: askf.moment_equality(VISION),
        lambda: askf.classical(SCLEROSIS),
        lambda: askf.fit(VISION).paper_route(),
    ],
)
def test_results_pickle_and_print_rounded(make):
    result = make()
    text = repr(result)
    copy = pickle.loads(pickle.dumps(result))
    assert repr(copy) == text and copy._repr_html_() == result._repr_html_()
    assert "np." not in text and "0x" not in text


def test_a_process_pool_maps_over_tables():
    tables = [askf.SquareTable.from_frame(frame) for frame in (VISION, SCLEROSIS)]
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        fits = list(pool.map(askf.fit, tables, ["(t-1)*log(t)"] * 2))
    for fit, table in zip(fits, tables, strict=True):
        assert fit.profile().equals(askf.fit(table, "(t-1)*log(t)").profile())
