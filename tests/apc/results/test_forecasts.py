"""Forecasts and back-tests."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from cohortnb import InputError, apc
from cohortnb.apc.fitting import pose
from tests.apc import tables
from tests.apc.tables import bladder, bladder_frame, poisson


@pytest.mark.parametrize("prior", ["bapc", "hapc"])
@pytest.mark.parametrize("options", [{}, {"overdispersion": True}, {"by_group": True}], ids=str)
def test_a_forecast_is_the_fit_of_future_cells_that_hold_no_information(prior, options):
    """The prior alone carries the effects on, so the two must agree, in value and in error."""
    rng = np.random.default_rng(0)
    keys = [range(20, 45, 5), range(1980, 2015, 5), ["a", "b"]]
    frame = pd.MultiIndex.from_product(keys, names=["age", "period", "g"]).to_frame(index=False)
    frame = frame.assign(y=rng.normal(size=70), n=np.where(frame.period < 2005, frame.age, 1e-12))
    past, whole = (
        apc.CohortTable.from_frame(cells, mean="y", size="n", group="g")
        for cells in (frame[frame.n > 1], frame)
    )
    options = {"overdispersion": False} | options
    names = pose(whole, "APC", prior, **options).model.names
    held = {name: 0.1 * (i + 1) for i, name in enumerate(names)}
    forecast = apc.fit(past, prior=prior, variances=held, **options).forecast(2).table

    def fitted(table):
        return apc.fit(table, prior=prior, variances=held, **options).fitted["fitted"]

    assert_allclose(forecast["estimate"], fitted(whole)[forecast.index], atol=1e-7)
    # One observation, of variance v, draws its cell's estimate se^2 / (se^2 + v) of the way to it.
    cell, before = forecast.index[-7], forecast.iloc[-7]
    at = frame.eval(f"age == {cell[0]} and period == {cell[1]} and g == {cell[2]!r}")
    frame.loc[at, ["y", "n"]] = before["estimate"] + 1, held["residual"]
    drawn = fitted(apc.CohortTable.from_frame(frame, mean="y", size="n", group="g"))[cell]
    variance = before["link_se"] ** 2
    assert drawn - before["estimate"] == pytest.approx(variance / (variance + 1))


def test_a_walk_stays_level_and_its_variance_grows_by_one_step_a_period():
    fit = apc.fit(bladder(), "AP", intervals="conditional")
    table = fit.forecast(3).table.loc["60-64"]
    assert list(table.index) == ["1980-1984", "1985-1989", "1990-1994"]
    assert_allclose(table["estimate"], fit.fitted["fitted"]["60-64", "1975-1979"])
    assert_allclose(np.diff(table["link_se"] ** 2), fit.variances["period"])
    assert_allclose(np.log(table.upper / table.estimate), 1.959964 * table.link_se, rtol=1e-6)


@pytest.mark.parametrize("prior", ["bapc", "hapc"])
@pytest.mark.parametrize("small", ["period", "cohort"])
@pytest.mark.filterwarnings("ignore:Some counts are not whole numbers")
def test_drift_continues_a_trend_whichever_effect_holds_it(prior, small):
    frame = pd.MultiIndex.from_product([range(20, 50, 5), range(1980, 2010, 5)]).to_frame(False)
    frame = frame.set_axis(["age", "period"], axis=1).assign(person_years=1e9)
    frame["deaths"] = 1e4 * frame.age * 1.02 ** (frame.period - 1980)
    held = {"age": 10, "period": 10, "cohort": 10} | {small: 1e-4}
    fit = apc.fit(poisson(frame), prior=prior, variances=held)
    assert abs(fit.slopes.estimate[small]) < 1e-4
    rates = fit.forecast(3, drift=True).table["estimate"]
    assert rates["20", "2020"] == pytest.approx(2e-4 * 1.02**40, rel=1e-3)
    assert fit.forecast(3).table["estimate"]["20", "2020"] < 0.8 * rates["20", "2020"]


def test_the_interaction_stays_where_it_ended():
    fit = apc.fit(bladder(), "AP", interaction=True)
    ahead = fit.forecast(1).table["estimate"]
    assert_allclose(ahead, fit.fitted["fitted"].xs("1975-1979", level="period"))


def test_a_back_test_forecasts_from_the_early_periods_alone():
    test = apc.backtest(bladder(), holdout=2, drift=True)
    early = apc.fit(poisson(bladder_frame().query("period < '1970'")))
    assert test.fit.abic == pytest.approx(early.abic)
    columns = ["estimate", "lower", "upper"]
    assert_allclose(test.table[columns], early.forecast(2, drift=True).table[columns])
    late = bladder().to_frame().iloc[33:]
    y, mu = late.events.to_numpy(), late.exposure.to_numpy() * test.table["estimate"].to_numpy()
    assert test.deviance == pytest.approx(2 * (y * np.log(y / mu) - y + mu).sum())
    assert f"cover {round(22 * test.coverage)} of 22" in repr(test)


@pytest.mark.parametrize("family", ["poisson", "binomial", "gaussian"])
@pytest.mark.filterwarnings(
    "ignore:In most cells the exposure is hardly larger", "ignore:Events exceed exposure"
)
def test_intervals_cover_as_promised_when_the_model_is_true(family):
    rng, coverages = np.random.default_rng(4), []
    i, j = np.indices((8, 12)).reshape(2, -1)
    names = ["age", "period", "cohort", "residual"]
    held = dict.fromkeys(names if family == "gaussian" else names[:3], 0.01)
    for _ in range(60):
        age, period, cohort = rng.normal(0, 0.1, (3, 19)).cumsum(axis=1)
        eta = age[i] + period[j] + cohort[j - i + 7]
        y, roles = {
            "poisson": (rng.poisson(500 * np.exp(eta)), {"events": "y", "exposure": "n"}),
            "binomial": (rng.binomial(500, 1 / (1 + np.exp(-eta))), {"events": "y", "trials": "n"}),
            "gaussian": (rng.normal(eta, 0.1), {"mean": "y"}),
        }[family]
        frame = pd.DataFrame({"age": i, "period": 2000 + j, "y": y, "n": 500})
        table = apc.CohortTable.from_frame(frame, **roles)
        coverages.append(apc.backtest(table, holdout=3, variances=held, level=0.8).coverage)
    assert np.mean(coverages) == pytest.approx(0.8, abs=3 * np.std(coverages) / 60**0.5)


def test_uneven_surveys_with_groups_and_covariates():
    table = tables.simulated_table("binomial", group="region", covariates="x")
    forecast = apc.fit(table, by_group="A").forecast(2)
    assert list(forecast.table.index.unique("period")) == ["2017", "2023"]  # the median gap, 5.5
    assert len(forecast.table) == 36 and "Covariates stay" in repr(forecast)
    assert list(apc.backtest(table).table.index.unique("period")) == ["2011"]


def test_bad_horizons_are_refused():
    for horizon in (0, 1.5, 101, "3"):
        with pytest.raises(InputError, match="horizon must be a whole number from 1 to 100"):
            apc.fit(bladder(), "A").forecast(horizon)
    with pytest.raises(InputError, match="holdout must be a whole number from 1 to 3"):
        apc.backtest(bladder(), holdout=4)
