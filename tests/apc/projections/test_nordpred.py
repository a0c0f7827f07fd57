"""Nordpred, against an independent program."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from cohortnb import InputError, apc, datasets
from tests.apc import tables
from tests.apc.projections.backtesting import TESTS, bundled, score, split


@pytest.mark.parametrize(("name", "kept", "horizon", "deviance"), TESTS.to_numpy().tolist())
def test_it_has_the_reference_deviance(name, kept, horizon, deviance):
    """The reference had its person-years rounded, which moves the sixth digit."""
    frame, expected = bundled(name), pytest.approx(deviance, rel=1e-5, abs=0.01)
    assert score(frame, kept, horizon, method="nordpred")[0] == expected
    test = apc.backtest(split(frame, kept + horizon, 0)[0], holdout=horizon, method="nordpred")
    assert test.deviance == expected
    assert np.isnan(test.coverage)


def test_it_has_no_intervals():
    table, later = split(bundled("testis"), 8, 2)
    ahead = apc.project(table, 2, population=later, method="nordpred")
    for frame in (ahead.table, ahead.cases, ahead.totals, ahead.standardised("segi_1960")):
        assert (frame.estimate > 0).all()
        assert frame[["lower", "upper"]].isna().all(axis=None)
    assert "interval" not in ahead.summary()


def test_single_years_meet_the_five_year_projection_at_its_middles():
    yearly = tables.poisson(datasets.load("danish_mortality").query("sex == 'male'"))
    ahead = apc.project(yearly, 10, method="nordpred")
    wide = apc.project(split(bundled("denmark_men"), 7, 0)[0], 2, method="nordpred")
    assert_allclose(ahead.table.estimate.unstack()[["2015", "2020"]], wide.table.estimate.unstack())
    assert any("straight lines" in note for note in ahead.notes)


def test_periods_named_by_their_first_year_give_the_same():
    frame = tables.bladder_frame()
    bare = frame.assign(period=frame.period.str[:4].astype(int))
    one, two = (apc.project(tables.poisson(x), 5, method="nordpred") for x in (frame, bare))
    assert_allclose(one.table.estimate, two.table.estimate)
    assert any("fewer than 10 events" in note for note in one.notes) == (
        frame.set_index(["age", "period"]).deaths["25-29", "1975-1979"] < 10
    )


@pytest.mark.parametrize(
    ("table", "horizon", "words"),
    [
        (tables.bladder, 6, "no further than"),
        (tables.graduates, 1, "not proportions"),
        (lambda: tables.bladder().regrouped(age_width=15, left_over="keep"), 1, "one width"),
        (lambda: split(bundled("testis"), 2, 0)[0], 1, "3 periods of 5 years"),
        (lambda: split(bundled("testis").drop(index=91), 10, 0)[0], 1, "20-24, period 1992-1996"),
    ],
)
def test_refusals(table, horizon, words):
    with pytest.raises(InputError, match=words):
        apc.project(table(), horizon, method="nordpred")
