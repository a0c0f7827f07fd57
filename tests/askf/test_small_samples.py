"""The parametric bootstrap and profile-likelihood intervals."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from cohortnb import InputError, askf, datasets
from cohortnb.errors import ConvergenceWarning
from tests.askf.independent_fits import asymmetry_g2, deviance, link

VISION, SCLEROSIS = datasets.load("vision"), datasets.load("multiple_sclerosis")


def test_the_bootstrap_estimates_the_exact_p_value_of_a_tiny_table():
    def g2(above, below):
        return deviance(np.array([above, below]), (above + below) / 2)

    outcomes = [(a, b, 12 - a - b) for a in range(13) for b in range(13 - a)]
    extreme = [cells for cells in outcomes if g2(*cells[:2]) >= g2(4, 0) - 1e-9]
    exact = stats.multinomial.pmf(extreme, 12, [2 / 12, 2 / 12, 8 / 12]).sum()
    fit = askf.fit([[5, 4], [0, 3]], k=0)
    drawn = fit.bootstrap(4000, seed=1)
    assert abs(drawn.p_value - exact) < 3.5 * drawn.se < abs(fit.p_value - exact)


@pytest.mark.parametrize("fit", [askf.fit, askf.moment_equality])
def test_in_a_large_sample_the_replicates_follow_chi_squared(fit):
    drawn = fit(VISION, k=2).bootstrap(300)
    assert stats.kstest(drawn.replicates, stats.chi2(drawn.df).cdf).pvalue > 0.01


def test_the_seed_fixes_the_bootstrap():
    fit = askf.fit(SCLEROSIS, "pearson", 2)
    first, again, other = (fit.bootstrap(20, seed=seed).replicates for seed in (3, 3, 4))
    assert_array_equal(first, again)
    assert not np.allclose(first, other)


def test_a_bootstrap_p_value_is_never_zero():
    assert askf.fit(SCLEROSIS, k=0).bootstrap(19).p_value == 1 / 20


def test_refits_that_did_not_converge_are_counted(monkeypatch):
    fit = askf.fit(SCLEROSIS, "kl")
    monkeypatch.setattr("cohortnb.askf.engine.likelihood.MAX_STEPS", 1)
    with pytest.warns(ConvergenceWarning, match="5 of the refits"):
        assert "did not converge" in repr(fit.bootstrap(5))


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda fit: fit.bootstrap(0), "replicates must be"),
        (lambda fit: fit.bootstrap(10**7), "to 1,000,000"),
        (lambda fit: fit.bootstrap(seed=-1), "seed must be"),
        (lambda fit: fit.intervals("exact"), "'wald' or 'profile'"),
        (lambda fit: fit.profile(level=95), "between 0 and 1"),
    ],
)
def test_bad_options_are_refused(call, cause):
    with pytest.raises(InputError, match=cause):
        call(askf.fit(VISION))


@pytest.mark.parametrize("f", ["kl", "pearson", "hellinger", "reverse kl", "cressie-read(2/3)"])
@pytest.mark.parametrize(("k", "level"), [(1, 0.9), (2, 0.95)])
def test_at_each_end_of_a_profile_interval_g2_has_risen_by_the_quantile(f, k, level):
    fit = askf.fit(SCLEROSIS, f, k)
    for h, row in enumerate(fit.profile(level=level).itertuples()):
        assert row.lower < row.estimate < row.upper
        for end in (row.lower, row.upper):
            held = asymmetry_g2(SCLEROSIS.to_numpy(), fit.scores, f, k, held=(h, end))
            assert held - fit.g2 == pytest.approx(stats.chi2.ppf(level, 1), abs=1e-4)


@pytest.mark.parametrize("f", ["kl", "pearson"])
def test_in_a_large_sample_profile_intervals_are_walds(f):
    fit = askf.fit(1000 * VISION, f, 3)
    ends = ["lower", "upper"]
    assert_allclose(fit.profile()[ends], fit.alpha[ends], atol=0.01 * fit.alpha["se"].min())


@pytest.mark.parametrize("f", ["kl", "hellinger", "pearson"])
def test_one_way_change_has_an_interval_that_reaches_the_end_of_the_link(f):
    p = np.exp(-stats.chi2.ppf(0.95, 1) / 12)  # G² = −12 log p for a split of 6 to 0
    row = askf.fit([[3, 6], [0, 3]], f).profile().loc[1]
    assert row["lower"] == pytest.approx(-4 if f == "pearson" else -np.inf)
    assert row["upper"] == pytest.approx(-link(f, p, 1 - p)) and row["excludes_zero"]


def test_an_estimate_that_is_not_identified_has_the_whole_line():
    intervals = askf.fit([[10, 4, 0], [2, 10, 0], [0, 0, 10]], "kl", 2).profile()
    assert intervals.loc[2, ["lower", "upper"]].tolist() == [-np.inf, np.inf]
    assert np.isfinite(intervals.loc[1, "lower"])
