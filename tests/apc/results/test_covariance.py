"""The joint covariance of the coefficients, against dense algebra."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import linalg

from cohortnb import apc
from cohortnb.apc.engine import problem
from tests.apc import tables
from tests.apc.dense_model import Plain

FACTORS = ("age", "period", "cohort")


@pytest.mark.parametrize("chain", [False, True])
@pytest.mark.parametrize("prior", ["bapc", "hapc"])
def test_it_gives_the_covariance_of_the_linear_predictor(prior, chain, monkeypatch):
    monkeypatch.setattr(problem, "DENSE_PAIRS", 0 if chain else 10**6)
    table = tables.simulated_table("poisson", group="region")
    names = [*FACTORS, *(f"group:{f}" for f in FACTORS), "interaction", "overdispersion"]
    options = {"by_group": True, "interaction": True, "overdispersion": True}
    fit = apc.fit(table, prior=prior, variances=dict.fromkeys(names, 0.1), **options)
    plain = Plain(fit)
    plain.criterion_and_mean()
    theirs = np.hstack(
        [*(z * 0.1**0.5 * (n in names[:6]) for n, z in plain.blocks.items()), plain.fixed]
    )

    ours = pd.DataFrame(0.0, plain.cells.index, fit.covariance.index).assign(intercept=1.0)
    for group in table.groups:
        ours[f"region[{group}]"] = inside = 1.0 * (plain.cells.group == group)
        for factor in FACTORS:
            for label, x in table.design_matrix(factor).items():
                ours[f"{factor}[{label}]"] = x.to_numpy()
                ours[f"group:{factor}[{group}, {label}]"] = x.to_numpy() * inside
    assert_allclose(ours @ fit.covariance @ ours.T, theirs @ plain.covariance @ theirs.T, atol=1e-7)


def test_the_coefficients_are_the_fits_own_tables():
    fit = apc.fit(tables.bladder(), "AC")
    assert_allclose(fit.coefficients, pd.concat([fit.fixed, fit.age, fit.cohort]), atol=1e-10)
    assert list(fit.covariance) == list(fit.coefficients.index)
    assert list(fit.covariance)[:2] == ["intercept", f"age[{fit.table.ages[0]}]"]


def test_the_intrinsic_estimator_has_the_pseudoinverse_of_the_information():
    table = tables.bladder()
    blocks = [table.design_matrix(factor).to_numpy() for factor in FACTORS]
    sums = [np.vstack([np.eye(x.shape[1] - 1), -np.ones(x.shape[1] - 1)]) for x in blocks]
    coding = linalg.block_diag(1, *sums)
    x = np.hstack([np.ones((55, 1)), *blocks]) @ coding
    y, n = table.to_frame()[["events", "exposure"]].to_numpy().T
    mean = y + 0.5
    for _ in range(20):
        inverse = np.linalg.pinv(x.T * mean @ x, rcond=1e-11)
        beta = inverse @ x.T @ (mean * np.log(mean / n) + y - mean)
        mean = n * np.exp(x @ beta)
    fit = apc.classical(table, dispersion=1)
    assert_allclose(fit.coefficients["estimate"], coding @ beta, atol=1e-6)
    assert_allclose(fit.covariance, coding @ inverse @ coding.T, rtol=1e-5, atol=1e-7)


def test_a_class_with_no_finite_effect_has_no_covariance():
    frame = tables.bladder_frame()
    frame.loc[frame.age == frame.age.iloc[0], "deaths"] = 0
    fit = apc.classical(tables.poisson(frame))
    unknown = fit.coefficients["estimate"].isna().to_numpy()
    assert (unknown[1:] == fit.intrinsic_estimator["estimate"].isna()).all() and unknown.any()
    assert (fit.covariance.isna() == np.logical_or.outer(unknown, unknown)).all(axis=None)


def test_a_covariate_named_like_a_class_keeps_a_label_of_its_own():
    frame = tables.bladder_frame()
    fit = apc.fit(tables.poisson(frame, covariates="period"), "AP", variances={"period": 0.1})
    last = f"period[{fit.table.periods[-1]}]"
    assert fit.covariance.index.is_unique and {last, f"fixed:{last}"} <= set(fit.covariance)
