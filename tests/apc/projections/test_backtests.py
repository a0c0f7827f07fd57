"""Which method a back-test describes, and the comparison of methods."""

import pickle

import pandas as pd
import pytest
from numpy.testing import assert_allclose

from cohortnb import InputError, apc
from tests.apc import tables
from tests.apc.projections.backtesting import bundled, score, split


def test_a_back_test_describes_the_default_projection():
    frame = bundled("denmark_men")
    test = apc.backtest(split(frame, 7, 0)[0], holdout=2)
    assert list(test.methods.index) == ["fading", "nordpred", "forecast"]
    assert repr(test).startswith("Back-test of fading trends")
    assert_allclose([test.deviance, test.coverage], score(frame, 5, 2)[:2])
    assert_allclose(test.methods.loc["fading", ["deviance", "coverage"]], score(frame, 5, 2)[:2])
    past, later = split(frame, 5, 2)
    ahead = apc.project(past, 2, population=later)
    assert_allclose(test.table[list(ahead.table)], ahead.table)
    total = ahead.totals.estimate.sum()
    assert test.methods.bias["fading"] == pytest.approx(100 * (total / later.events.sum() - 1))
    assert test.fit.abic == pytest.approx(apc.fit(past).abic)
    by_period, by_age = test.plot_methods()
    assert [text.get_text() for text in by_age.get_legend().texts] == list(test.methods.index)
    assert len(by_period.lines[0].get_xdata()) == 2


@pytest.mark.parametrize(
    "option",
    [
        {"model": "APC"},
        {"drift": False},
        {"prior": "hapc"},
        {"interaction": True},
        {"overdispersion": True},
        {"variances": {"cohort": 0.01}},
        {"intervals": "conditional"},
    ],
    ids=str,
)
def test_an_option_of_the_fit_is_never_ignored(option):
    test = apc.backtest(tables.bladder(), **option)
    early = tables.poisson(tables.bladder_frame().query("period < '1975'"))
    fit = apc.fit(early, **{name: value for name, value in option.items() if name != "drift"})
    columns = ["estimate", "lower", "upper"]
    assert test.method == "forecast"
    assert_allclose(test.table[columns], fit.forecast().table[columns], rtol=1e-6)

    named = apc.backtest(tables.bladder(), method="nordpred", **option)
    assert named.methods.deviance["forecast"] == test.deviance != named.deviance
    assert f"uses what was given for {next(iter(option))}." in named.notes[-1]


def test_a_bad_option_is_refused_whichever_method_is_described():
    with pytest.raises(InputError, match="prior must be"):
        apc.backtest(tables.bladder(), method="fading", prior="flat")


def test_a_back_test_says_which_method_it_left_out():
    test = apc.backtest(tables.graduates(), holdout=2)
    assert list(test.methods.index) == ["fading", "forecast"]
    assert any('"nordpred" is left out' in note for note in test.notes)
    one_age = apc.backtest(tables.poisson(tables.bladder_frame().query("age == '60-64'")))
    assert list(pickle.loads(pickle.dumps(one_age)).methods.index) == ["fading"]
    assert any('"forecast" is left out. Too few classes' in note for note in one_age.notes)


def test_held_back_cells_keep_their_covariates():
    people = tables.simulated_people(1)
    one, two = (
        apc.backtest(tables.survey(people.assign(x=x), "gaussian", covariates="x"), "AP")
        for x in (people.x, people.x + 10 * (people.year == 2011))
    )
    shift = two.table.estimate - one.table.estimate
    assert_allclose(shift, 10 * one.fit.fixed.estimate["x"], rtol=1e-5)
    pd.testing.assert_series_equal(one.table.observed, two.table.observed)
