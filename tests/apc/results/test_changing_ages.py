"""Drifts, forecasts and plots of tables whose age classes change."""

import pickle

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose

from cohortnb import InputError, apc
from tests.apc import tables
from tests.apc.tables import in_classes, mortality, poisson

FIVE, TEN = list(range(30, 91, 5)), list(range(30, 91, 10))


def men(early=TEN, late=FIVE):
    return mortality(early, late).query("sex == 'male'")


def exact(early, late, curve=0.0):
    """Means with no noise, of single years of age whose cohorts are five years wide."""
    rows = []
    for year in range(1970, 2010, 5):
        cuts = early if year < 1990 else late
        age = np.arange(cuts[0], cuts[-1])
        born = year - 5 * (age // 5) - 1930
        y = np.sin(age // 5) + 0.02 * year + curve * born**2
        rows.append(pd.DataFrame({"age": in_classes(age, cuts), "period": year, "y": y}))
    frame = pd.concat(rows).groupby(["age", "period"], as_index=False).mean()
    return apc.CohortTable.from_frame(frame, mean="y", cohort_width=5)


def test_the_local_drift_of_a_finest_class_follows_its_own_cohorts():
    result = apc.classical(exact(TEN, FIVE, curve=1e-3))
    # The slope of a parabola over evenly spaced years is its derivative in the middle one.
    expected = 0.02 + 2e-3 * (1987.5 - np.array(FIVE[:-1]) - 1930)
    assert_allclose(result.local_drift["estimate"], expected, atol=1e-8)
    bends = np.diff(np.sin(np.arange(6, 18)), 2)
    assert_allclose(result.second_differences("age")["estimate"], bends, atol=1e-8)


def test_what_staggered_classes_do_not_identify_is_missing():
    result = apc.classical(exact(TEN, list(range(35, 96, 10))))
    assert result.second_differences("age")["estimate"].isna().all()
    assert np.isnan(result.net_drift["estimate"])  # a jump in 1990 could be one of age
    assert "No cell has the ages 30-34, 35-39" in repr(result) and "convention, and" in repr(result)
    assert any(
        "differences of averages" in note
        for note in apc.classical(tables.regraded("staggered")).notes
    )


@pytest.mark.parametrize("options", [{}, {"prior": "hapc"}, {"overdispersion": True}], ids=str)
def test_a_forecast_of_wide_cells_is_their_fit_with_no_information(options):
    frame = men(FIVE, TEN).assign(y=lambda x: np.log(x.deaths / x.person_years))
    frame["n"] = np.where(frame.period < 2007, frame.deaths / 100, 1e-12)
    past, whole = (
        tables.by_years(apc.CohortTable.from_frame(x, mean="y", size="n"))
        for x in (frame[frame.period < 2007], frame)
    )
    held = {"age": 0.2, "period": 0.01, "cohort": 0.02, "residual": 0.1}
    held |= {"overdispersion": 0.01} if "overdispersion" in options else {}
    ahead = apc.fit(past, variances=held, **options).forecast(2)
    assert list(ahead.table.index.unique("age")) == list(in_classes(TEN[:-1], TEN))
    assert "those of the latest period" in ahead.notes[1]
    fitted = apc.fit(whole, variances=held, **options).fitted["fitted"]
    assert_allclose(ahead.table["estimate"], fitted[ahead.table.index], atol=1e-6)


def test_the_interaction_of_a_wide_cell_stays_where_it_ended():
    fit = apc.fit(poisson(men(FIVE, TEN)), "AP", interaction=True, intervals="conditional")
    ahead = fit.forecast(2).table
    assert_allclose(ahead["estimate"].iloc[:6], fit.fitted["fitted"].xs("2010", level="period"))
    walks = np.kron(np.eye(6), [0.5, 0.5]) @ np.linalg.pinv(np.diff(np.eye(12), axis=0))
    step = fit.variances["period"] + fit.variances["interaction"] * (walks**2).sum(axis=1)
    assert_allclose(np.diff(ahead["link_se"].to_numpy().reshape(2, 6) ** 2, axis=0)[0], step)


def test_a_back_test_forecasts_the_held_back_cells_in_their_own_classes():
    test = apc.backtest(poisson(men()), "APC", holdout=2)
    early = apc.fit(poisson(men().query("period < 2007")))
    assert_allclose(test.table["estimate"], early.forecast(2).table["estimate"], rtol=1e-6)
    across = apc.backtest(poisson(men()), "APC", holdout=7)  # no five-year class is fitted
    first = across.table.xs("1992", level="period").loc["40-44":"75-79"]
    assert len(across.table) == 84
    assert_allclose(first["estimate"], first["observed"], rtol=0.2)


def test_a_fit_pickles_with_its_labels():
    fit = apc.fit(tables.regraded("nested"), intervals="conditional")
    copy = pickle.loads(pickle.dumps(fit))
    assert copy.fitted.index[0] == ("25-34", "1978") and copy.age.index[0] == "25-29"
    assert_allclose(copy.forecast().table, fit.forecast().table)


def test_plots_draw_each_cell_over_its_own_ages():
    frame = men()
    table, first = poisson(frame), frame.query("period == 1974")
    rates = (1000 * first.deaths / first.person_years).to_numpy()
    fit = apc.fit(table, intervals="conditional")

    def column(draw):
        return draw(Figure().subplots()).collections[0].get_array().reshape(12, -1)[:, 0]

    assert_allclose(column(table.plot), rates.repeat(2))
    assert_allclose(column(fit.plot_residuals), fit.residuals["deviance"].iloc[:6].repeat(2))
    line = table.plot_rates(Figure().subplots(1, 3))[0].lines[0]
    assert_allclose(line.get_xydata(), np.column_stack([np.arange(35, 90, 10), rates]))
    points = fit.forecast().plot(Figure().subplots(), ages="40-44").lines[0]
    assert_allclose(points.get_xdata(), np.arange(1992.5, 2011, 3))
    with pytest.raises(InputError, match="There is no age '40-49'"):
        fit.forecast().plot(ages="40-49")
