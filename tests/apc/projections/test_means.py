"""Projections of Gaussian tables."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import optimize

from cohortnb import InputError, apc
from tests.apc import tables
from tests.apc.projections import dense_model

ROLES = [("mean",), ("mean", "size"), ("mean", "size", "sd")]


def cells():
    rng, (j, i) = np.random.default_rng(3), np.indices((7, 6)).reshape(2, -1)
    size = rng.integers(30, 300, len(i))
    mean = np.sin(i / 2) + 0.1 * j + 0.2 * np.cos((j - i) / 2) + rng.normal(0, size**-0.5)
    sd = np.sqrt(rng.chisquare(size - 1) / (size - 1))
    periods = [f"{year}-{year + 4}" for year in 1970 + 5 * j]
    return pd.DataFrame({"age": 20 + 5 * i, "period": periods}).assign(mean=mean, size=size, sd=sd)


def table_of(frame, roles=ROLES[-1]):
    return apc.CohortTable.from_frame(frame, **{role: role for role in roles})


def test_the_variances_are_at_the_peak_of_the_stated_model():
    frame, parts = cells(), dense_model.covariances(6, 8)
    n, y = frame["size"].to_numpy(), frame["mean"].to_numpy()
    within, centre = (n - 1) @ frame.sd**2, y @ n / n.sum()
    unit = np.sqrt((n @ (y - centre) ** 2 + within) / n.sum() * 3) / np.pi
    at_age = frame.assign(y=n * y).groupby("age")[["y", "size"]].transform("sum")
    apart = n * (y - at_age.y / at_age["size"]).to_numpy()
    slopes = np.diff(apart.reshape(7, 6).sum(axis=1) / n.reshape(7, 6).sum(axis=1)) / 5
    unit = max(unit, np.sqrt(np.mean(slopes**2)) / 0.02)
    typical = unit * dense_model.TYPICAL * [1, 1, 1, 1, 5, 1]

    def cost(log_sd):
        sd, residual = np.exp(log_sd[:-1]), np.exp(2 * log_sd[-1])
        log = dense_model.kriged(parts, sd, y, residual / n)[0] + log_sd[-1]
        log -= (n - 1).sum() * log_sd[-1] + within / residual / 2
        return (np.log(sd) + (typical / sd) ** 2 / 2).sum() - log

    steps = {"finite_diff_rel_step": 1e-3, "gtol": 1e-3}
    start = np.log([*typical, 1.1])
    sd = np.exp(optimize.minimize(cost, start, jac="3-point", options=steps).x)
    ahead = apc.project(table_of(frame), 1)
    assert_allclose(ahead.details.iloc[0], sd, rtol=0.03)
    _, mean, covariance = dense_model.kriged(parts, sd[:-1], y, sd[-1] ** 2 / n)
    assert_allclose(ahead.table.estimate, mean, atol=0.02)
    wider = (ahead.table.upper - ahead.table.lower) / (2 * 1.96 * covariance.diagonal() ** 0.5)
    assert wider.between(1, 1.4).all()  # than with the variances known


@pytest.mark.parametrize("roles", ROLES, ids=" ".join)
@pytest.mark.parametrize(("origin", "unit"), [(1e7, 1), (0, 1e-9), (32, -1.8)])
def test_the_unit_and_the_origin_do_not_matter(roles, origin, unit):
    frame = cells()
    moved = frame.assign(mean=origin + unit * frame["mean"], sd=abs(unit) * frame.sd)
    one, two = (apc.backtest(table_of(x, roles), holdout=2) for x in (frame, moved))
    ends = ["lower", "upper"][:: int(np.sign(unit))]
    back = (two.table[["estimate", *ends]] - origin) / unit
    assert_allclose(back, one.table[["estimate", "lower", "upper"]], atol=1e-5)
    assert_allclose([two.deviance, two.coverage], [one.deviance, one.coverage], rtol=1e-5)
    assert two.methods.bias["fading"] == pytest.approx(unit * one.methods.bias["fading"], rel=1e-4)


def test_records_give_the_same_whatever_covariates_split_their_cells():
    whole, split = (
        apc.project(tables.simulated_table("gaussian", covariates=x), 2) for x in (None, "x")
    )
    assert_allclose(split.table, whole.table, atol=1e-5)
    assert any("mix of the covariates" in note for note in split.notes)


def test_the_intervals_hold_the_held_back_means_of_real_tables():
    """The variance of a log rate is about 1 / deaths, so the deaths are its size."""
    logs = tables.bladder_frame().assign(y=lambda x: np.log(x.deaths / x.person_years))
    logs = apc.CohortTable.from_frame(logs, mean="y", size="deaths")
    for table, holdout in [(tables.vocabulary(), 5), (logs, 2)]:
        test = apc.backtest(table, holdout=holdout)
        assert test.method == "fading" and test.coverage >= 0.9
        assert "%" not in test.plot_methods()[0].get_ylabel()


def test_what_means_cannot_give_is_refused():
    frame = cells()
    for call, words in [
        (lambda: apc.project(table_of(frame), 1).totals, "has no cases"),
        (lambda: apc.project(table_of(frame), 1, population=frame), "for counting cases"),
        (lambda: apc.project(table_of(frame), 1, method="nordpred"), "not means"),
        (lambda: apc.project(table_of(frame.assign(mean=3.0), ROLES[0]), 1), "same value"),
        (lambda: apc.project(table_of(frame[:18:6], ROLES[0]), 1), "too few values"),
    ]:
        with pytest.raises(InputError, match=words):
            call()
