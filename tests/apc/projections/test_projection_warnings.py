"""Tables that would give a projection nobody should trust, and sound ones that must not warn."""

import re
import warnings

import numpy as np
import pandas as pd
import pytest

from cohortnb import ConvergenceWarning, InputWarning, apc, datasets
from tests.apc import tables
from tests.apc.projections.backtesting import TESTS, bundled, split

MEN = datasets.load("danish_mortality").query("sex == 'male' and period >= 1988")


@pytest.mark.parametrize("method", ["fading", "nordpred"])
def test_sound_tables_give_no_warning(method):
    with warnings.catch_warnings(action="error"):
        for test in TESTS.itertuples():
            table = split(bundled(test.table), test.periods_kept, test.horizon)[0]
            assert apc.project(table, test.horizon, method=method).converged


@pytest.mark.parametrize(("share", "words"), [(0.7, r"0\.6\d+ times"), (0, " 0 times")])
def test_an_incomplete_last_year_is_doubted(share, words):
    deaths = MEN.deaths.mask(MEN.period == 2012, (share * MEN.deaths).round())
    with pytest.warns(InputWarning) as caught:
        apc.project(tables.poisson(MEN.assign(deaths=deaths)), 1, method="nordpred")
    assert re.search(f"{words} those of 2011", str(caught[0].message))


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
    monkeypatch.setattr("cohortnb.apc.projections.fading_trends._ENOUGH", 10_000)
    with pytest.warns(ConvergenceWarning, match="fading trends did not converge"):
        _ = apc.backtest(tables.bladder()).methods
