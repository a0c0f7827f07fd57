"""Comparing models: every k, conditional tests, moment equality and the separation of symmetry."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from cohortnb import InputError, askf, datasets
from cohortnb.errors import ConvergenceWarning
from tests.askf.independent_fits import deviance, moment_g2, sparse_table
from tests.reference import reference

VISION, SCLEROSIS = datasets.load("vision"), datasets.load("multiple_sclerosis")


def test_every_k_for_several_f():
    cases = reference("askf")["multiple_sclerosis"]["asymmetry"]
    models = askf.compare(SCLEROSIS, list(dict.fromkeys(case["f"] for case in cases)))
    g2, df = (np.array([case[name] for case in cases]) for name in ("g2", "df"))
    assert_allclose(models.table[["g2", "df"]].T, [g2, df], atol=1e-5)
    steps = -np.diff(g2.reshape(4, 4), prepend=np.nan).ravel()
    assert_allclose(models.table["step_p"], stats.chi2.sf(steps, 1), atol=1e-4)
    assert models.best.g2 == pytest.approx(g2[np.argmin(g2 - 2 * df)], abs=1e-5)
    assert models.table["remark"].tolist()[:4] == ["", "", "boundary", "boundary"]
    assert_allclose(models.tests.loc["t*log(t)", 1, 3][:2], [g2[5] - g2[7], 2], atol=1e-5)
    assert len(models.tests) == 4 * 6


def test_options_reach_every_fit():
    models = askf.compare(VISION, "kl", [0, 1, 3, 7], max_k=1, level=0.8, order=VISION.index[::-1])
    alone = askf.fit(VISION, "kl", 1, [0, 1, 3, 7], level=0.8, order=VISION.index[::-1])
    assert list(models.fits) == [("Kullback–Leibler", 0), ("Kullback–Leibler", 1)]
    assert repr(models.fits["Kullback–Leibler", 1]) == repr(alone)
    with pytest.raises(InputError, match="at least one f"):
        askf.compare(VISION, [])


def test_the_papers_conditional_test():
    test = askf.conditional_test(askf.fit(VISION, k=1), askf.fit(VISION, k=2))
    assert (round(test.g2, 3), test.df) == (0.004, 1)


@pytest.mark.parametrize(
    ("smaller", "larger"),
    [
        ({"k": 0, "f": "kl"}, {"k": 2, "scores": [0, 1, 3, 7]}),
        ({"scores": [0, 1, 3, 7]}, {"k": 3}),
        ({"scores": [10, 20, 30, 40]}, {"k": 2, "f": "pearson"}),
    ],
)
def test_models_that_are_nested_though_their_options_differ(smaller, larger):
    fits = askf.fit(VISION, **smaller), askf.fit(VISION, **larger)
    assert askf.conditional_test(*fits).g2 == pytest.approx(fits[0].g2 - fits[1].g2)


@pytest.mark.parametrize(
    ("table", "options", "cause"),
    [
        (SCLEROSIS, {"k": 2}, "different tables"),
        (VISION, {"k": 1}, "smaller k"),
        (VISION, {"k": 2, "f": "kl"}, "different f"),
        (VISION, {"k": 2, "scores": [0, 1, 3, 7]}, "different scores"),
    ],
)
def test_models_that_are_not_nested_are_refused(table, options, cause):
    with pytest.raises(InputError, match=cause):
        askf.conditional_test(askf.fit(VISION), askf.fit(table, **options))


@pytest.mark.parametrize("seed", range(30))
def test_moment_equality_on_a_sparse_table(seed):
    counts, u = sparse_table(seed)
    k = 1 + seed % (len(u) - 1)
    fit = askf.moment_equality(counts, k, u)
    m = fit.expected.to_numpy()
    assert fit.converged and m.min() >= 0 and m.sum() == pytest.approx(counts.sum())
    assert_allclose((m.sum(axis=0) - m.sum(axis=1)) @ np.vander(u / u[-1], k + 1), 0, atol=1e-5)
    assert fit.g2 == pytest.approx(deviance(counts, m), abs=1e-5)
    assert fit.g2 == pytest.approx(moment_g2(counts, u, k), abs=1e-4)


def test_moment_equality_says_when_it_did_not_converge(monkeypatch):
    monkeypatch.setattr("cohortnb.askf.engine.likelihood.MAX_STEPS", 1)
    with pytest.warns(ConvergenceWarning):
        assert "did not converge" in repr(askf.moment_equality(SCLEROSIS, 2))


def test_moment_equality_runs_from_no_constraint_to_marginal_homogeneity():
    assert (askf.moment_equality(VISION, 0).g2, askf.moment_equality(VISION, 0).df) == (0, 0)
    fit = askf.moment_equality(VISION, 3)
    assert_allclose(fit.expected.sum(axis=0), fit.expected.sum(axis=1))
    assert "marginal homogeneity" in repr(fit)


@pytest.mark.parametrize("f", ["kl", "pearson", "hellinger"])
@pytest.mark.parametrize("k", [1, 2, 3])
@pytest.mark.filterwarnings("ignore:Some counts are not whole numbers")
def test_each_part_detects_the_asymmetry_that_the_other_allows(f, k):
    balanced = askf.moment_equality(VISION, k).expected
    parts = askf.separate(balanced, f, k)
    assert parts.moments.g2 < 1e-8 and parts.asymmetry.g2 > 7
    leaning = askf.separate(askf.fit(VISION, f, k).expected, f, k)
    assert leaning.asymmetry.g2 < 1e-8 and leaning.moments.g2 > 11


def test_the_parts_add_up_in_df_and_nearly_in_g2():
    parts = askf.separate(VISION, "kl", 2)
    assert parts.table["df"].to_dict() == {"AS2[f]": 4, "ME2": 2, "S": 6}
    assert parts.remainder == pytest.approx(19.24919 - 7.276711 - 11.98205, abs=1e-4)
