"""The parametric bootstrap, profile-likelihood intervals, and tests with small counts."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from cohortnb import InputError, askf, datasets
from cohortnb.askf.engine.small_counts import mean_deviance
from cohortnb.common import progress
from cohortnb.errors import ConvergenceWarning
from tests.askf.independent_fits import asymmetry_g2, banded_table, deviance, link, newton_design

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
        (lambda fit: fit.intervals("exact"), "'profile' or 'wald'"),
        (lambda fit: fit.profile(level=95), "between 0 and 1"),
    ],
)
def test_bad_options_are_refused(call, cause):
    with pytest.raises(InputError, match=cause):
        call(askf.fit(VISION))


def allowance(fit, f, h, level):
    """The manual's formula for the rise in G², in the paper's own basis."""
    if fit.on_boundary:
        return stats.chi2.ppf(level, 2)
    i, j = np.triu_indices(fit.table.r, 1)
    p, z = fit.conditional.to_numpy()[i, j], newton_design(fit.scores, fit.k)[i, j]
    counts = (fit.table.counts + fit.table.counts.T)[i, j] * p * (1 - p)
    slope = (link(f, p + 1e-7, 1 - p - 1e-7) - link(f, p - 1e-7, 1 - p + 1e-7)) / 2e-7
    weights = counts / (slope * p * (1 - p)) ** 2
    parts = weights * (z @ np.linalg.inv(z.T * weights @ z)[h]) ** 2
    effective = parts.sum() ** 2 / (parts**2 / counts).sum()
    return stats.chi2.ppf(level, 1 + 1 / (1 + effective))


@pytest.mark.parametrize("f", ["kl", "pearson", "hellinger", "reverse kl", "cressie-read(2/3)"])
@pytest.mark.parametrize(("k", "level"), [(1, 0.9), (2, 0.95)])
def test_at_each_end_of_a_profile_interval_g2_has_risen_by_the_quantile(f, k, level):
    fit = askf.fit(SCLEROSIS, f, k)
    for h, row in enumerate(fit.profile(level=level).itertuples()):
        assert row.lower < row.estimate < row.upper
        for end in (row.lower, row.upper):
            held = asymmetry_g2(SCLEROSIS.to_numpy(), fit.scores, f, k, held=(h, end))
            assert held - fit.g2 == pytest.approx(allowance(fit, f, h, level), abs=1e-4)


def test_the_intervals_of_the_powers_are_those_of_the_same_polynomial():
    """With scores from 0, α_2 is α*_2, and α_1 is α*_1 if the second score is all but 0 too."""
    fit = askf.fit(SCLEROSIS, "hellinger", 2, [0, 1e-7, 1, 2])
    assert_allclose(fit.power_alpha, fit.alpha, rtol=1e-4)


@pytest.mark.parametrize(("f", "mean"), [("kl", 40), ("pearson", 2), ("hellinger", 5)])
def test_the_intervals_at_a_large_k_mirror_those_of_the_transposed_table(f, mean, monkeypatch):
    counts, lines = banded_table(30, mean), []
    monkeypatch.setattr(progress, "LISTENER_INTERVAL", -1)
    fit, mirrored = askf.fit(counts, f, 29), askf.fit(counts.T, f, 29)
    with progress.reporting_to(lines.append):
        estimate, _, lower, upper = fit.alpha.to_numpy().T
    assert (
        (lower < estimate).all() and (estimate < upper).all() and np.isfinite(upper - lower).all()
    )
    assert_allclose(-mirrored.alpha["upper"], lower, rtol=1e-3)
    assert lines[-1] == "Profile likelihood: 28 of 29"


@pytest.mark.parametrize("f", ["kl", "pearson", "reverse kl", "hellinger"])
@pytest.mark.parametrize("total", [4, 7, 10, 11, 30])
def test_a_two_by_two_table_is_covered_at_every_share(f, total):
    """Every outcome, weighted by its binomial probability."""
    shares, ups = np.linspace(0.001, 0.999, 999), np.arange(total + 1)
    ends = np.array([askf.fit([[5, up], [total - up, 5]], f).alpha.iloc[0, 2:] for up in ups])
    truth = -link(f, shares, 1 - shares)
    holds = (ends[:, :1] <= truth) & (truth <= ends[:, 1:])
    assert (stats.binom.pmf(ups[:, None], total, shares) * holds).sum(axis=0).min() > 0.92


@pytest.mark.parametrize("f", ["kl", "pearson"])
def test_in_a_large_sample_profile_intervals_are_walds(f):
    fit = askf.fit(1000 * VISION, f, 3)
    ends = ["lower", "upper"]
    assert_allclose(fit.alpha[ends], fit.intervals("wald")[ends], atol=0.01 * fit.alpha["se"].min())


@pytest.mark.parametrize("f", ["kl", "hellinger", "pearson"])
def test_one_way_change_has_an_interval_that_reaches_the_end_of_the_link(f):
    p = 0.05 ** (1 / 6)  # the mid-p limit for a split of 6 to 0, where p⁶ / 2 = 0.025
    row = askf.fit([[3, 6], [0, 3]], f).profile().loc[1]
    assert row["lower"] == pytest.approx(-4 if f == "pearson" else -np.inf)
    assert row["upper"] == pytest.approx(-link(f, p, 1 - p)) and row["excludes_zero"]


def test_an_estimate_that_is_not_identified_has_the_whole_line():
    intervals = askf.fit([[10, 4, 0], [2, 10, 0], [0, 0, 10]], "kl", 2).profile()
    assert intervals.loc[2, ["lower", "upper"]].tolist() == [-np.inf, np.inf]
    assert np.isfinite(intervals.loc[1, "lower"])


@pytest.mark.parametrize("total", [1, 2, 5, 12, 40, 300])
@pytest.mark.parametrize("share", [0.001, 0.05, 0.5])
def test_the_mean_of_g2_is_the_sum_over_a_pairs_outcomes(total, share):
    fitted = total * np.array([share, 1 - share])
    values = [deviance(np.array([x, total - x]), fitted) for x in range(total + 1)]
    exact = stats.binom.pmf(range(total + 1), total, share) @ values
    assert mean_deviance(fitted[:1], np.array([float(total)])) == pytest.approx(exact, abs=0.01)


def test_a_true_model_of_a_sparse_table_is_seldom_rejected():
    rng = np.random.default_rng(0)
    fits = [askf.fit(rng.poisson(1, (15, 15)), "kl") for _ in range(100)]
    assert sum(fit.chi2_p_value < 0.05 for fit in fits) > 40
    assert sum(fit.p_value < 0.05 for fit in fits) < 10
    assert "corrected for small counts" in repr(fits[0])


def test_a_false_model_of_a_sparse_table_is_still_rejected():
    rng = np.random.default_rng(0)
    means = np.where(np.tri(15) > 0, 0.5, 2.5)
    assert sum(askf.fit(rng.poisson(means), k=0).p_value < 0.05 for _ in range(50)) > 40


def test_one_small_pair_has_the_exact_test_of_symmetry():
    table, exact = [[5, 6], [1, 5]], stats.binomtest(6, 7).pvalue
    smaller, larger = askf.fit(table, k=0), askf.fit(table, k=1)
    tests = smaller, askf.moment_equality(table), askf.conditional_test(smaller, larger)
    assert [test.p_value for test in tests] == pytest.approx([exact] * 3)
    assert smaller.chi2_p_value < 0.05 < exact
