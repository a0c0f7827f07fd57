"""Tables that would give a projection nobody should trust, and sound ones that must not warn."""

import warnings

import numpy as np
import pandas as pd
import pytest

from cohortnb import ConvergenceWarning, InputError, InputWarning, apc, datasets
from tests.apc import tables
from tests.apc.projections.backtesting import TESTS, bundled, split

MEN = datasets.load("danish_mortality").query("sex == 'male' and period >= 1988")


def last_year_times(share):
    deaths = MEN.deaths.mask(MEN.period == 2012, (share * MEN.deaths).round())
    return tables.poisson(MEN.assign(deaths=deaths))


@pytest.mark.parametrize("method", ["fading", "nordpred"])
def test_sound_tables_give_no_warning(method):
    with warnings.catch_warnings(action="error"):
        for test in TESTS.itertuples():
            table = split(bundled(test.table), test.periods_kept, test.horizon)[0]
            assert apc.project(table, test.horizon, method=method).converged


@pytest.mark.parametrize(("share", "words"), [(0.7, r"0\.6\d+ times"), (0, " 0 times")])
def test_a_last_year_that_looks_incomplete_is_asked_about(share, words):
    table = last_year_times(share)
    with pytest.raises(InputError, match=f"{words} those of 2011. Are that period's events"):
        apc.project(table, 1)
    with warnings.catch_warnings(action="ignore"):
        taken = apc.project(table, 1, last_period_complete=True)
    assert len(taken.table) == 12
    assert not any("those of 2011" in note for note in taken.notes)


def test_a_leap_in_the_last_year_is_doubted():
    with pytest.warns(InputWarning, match=r"1\.4\d times those of 2011"):
        apc.project(last_year_times(1.5), 1, method="nordpred")


def test_a_population_in_thousands_is_asked_about():
    table, later = split(bundled("denmark_men"), 6, 1)
    with pytest.raises(InputError, match="0.00103 times .* same units"):
        apc.project(table, 1, population=later.assign(exposure=later.exposure / 1000))


def test_nordpred_is_doubted_when_one_corner_cell_carries_it_away():
    frame = bundled("testis").copy()
    corner = (frame.age == "15-19") & (frame.period == "1962-1966")
    frame.loc[corner, ["events", "exposure"]] = 1, 1000
    table = split(frame, 4, 3)[0]
    with pytest.warns(InputWarning, match="times its latest rates by 1977-1981"):
        ahead = apc.project(table, 3, method="nordpred")
    assert any("oldest cohort" in note for note in ahead.notes)


def test_an_event_where_nordpred_allows_none_has_infinite_deviance():
    frame = bundled("testis")[:50]
    corner = (frame.age == "15-19") & (frame.period == "1962-1966")
    frame = frame.assign(events=frame.events.mask(corner, 0))
    table = apc.CohortTable.from_frame(frame, events="events", exposure="exposure")
    test = apc.backtest(table, method="nordpred")
    assert test.deviance == np.inf and np.isfinite(test.methods.deviance["fading"])
    assert "infinite" in test.summary() and "inf" in test.to_latex()


def test_whole_periods_follow_one_that_was_cut_short():
    table = tables.poisson(MEN.query("period <= 2009")).regrouped(period_width=5, left_over="keep")
    years = MEN.query("period == 2010").drop(columns="period")
    people = years.merge(pd.Series(range(2010, 2020), name="period"), how="cross")
    with warnings.catch_warnings(action="error"):
        totals = apc.project(table, 2, population=people).totals
    assert list(totals.index) == ["2010-2014", "2015-2019"]
    assert (
        totals.lower.iloc[0] < 5 * MEN.query("period == 2012").deaths.sum() < totals.upper.iloc[0]
    )


def test_a_year_that_is_missing_from_a_period_is_noted():
    whole, holed = (
        tables.poisson(x).regrouped(period_width=5) for x in (MEN, MEN.query("period != 2010"))
    )
    assert not whole.notes
    assert "Only the years with data were added up in 12 cells" in holed.notes[0]


def test_a_back_test_warns_of_a_method_that_did_not_converge(monkeypatch):
    monkeypatch.setattr("cohortnb.apc.projections.fading_variances._ENOUGH", 10_000)
    with pytest.warns(ConvergenceWarning, match="fading trends did not converge"):
        apc.backtest(tables.bladder())
