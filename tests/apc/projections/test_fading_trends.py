"""The default projection: against its definition, on real tables, and its invariances."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, special, stats

from cohortnb import ConvergenceWarning, InputError, apc, datasets
from tests.apc import tables
from tests.apc.projections import dense_model
from tests.apc.projections.backtesting import TESTS, bundled, scores, split


@pytest.mark.parametrize("size", ["exposure", "trials"])
def test_it_is_the_posterior_of_the_stated_model(size):
    """With thousands of events a cell, the log rates or log odds are normal."""
    frame = bundled("denmark_men").rename(columns={"exposure": size})
    past, later = frame[:60], frame[60:]
    y, n = past.events.to_numpy(), past[size].to_numpy()
    link, mean = (np.log, np.exp) if size == "exposure" else (special.logit, special.expit)
    z, noise = link(y / n), 1 / y + (size == "trials") / (n - y)
    parts = dense_model.covariances(12, 7)

    def log_density(log_sd):
        return dense_model.kriged(parts, np.exp(log_sd), z, noise)[0] + dense_model.log_prior(
            np.exp(log_sd)
        )

    start, steps = np.log(dense_model.TYPICAL), {"finite_diff_rel_step": 1e-3, "gtol": 1e-3}
    best = optimize.minimize(lambda x: -log_density(x), start, jac="3-point", options=steps)
    guess, rng = stats.multivariate_t(best.x, 1.5 * best.hess_inv, df=6), np.random.default_rng(0)
    points = guess.rvs(600, random_state=rng)
    weights = special.softmax([*map(log_density, points)] - guess.logpdf(points))
    fits = [dense_model.kriged(parts, np.exp(x), z, noise)[1:] for x in points]
    drawn = [rng.multivariate_normal(*fits[k], 50) for k in rng.choice(600, 400, p=weights)]
    futures = mean(np.vstack(drawn))

    table = apc.CohortTable.from_frame(past, events="events", **{size: size})
    ahead = apc.project(table, 2, population=later)
    assert ahead.converged
    assert_allclose(ahead.details.iloc[0], np.exp(best.x), rtol=0.03)
    assert_allclose(ahead.table.estimate, mean(weights @ [m for m, _ in fits]), rtol=0.006)
    ends = ["lower", "upper"]
    assert_allclose(ahead.table[ends].T, np.quantile(futures, [0.025, 0.975], axis=0), rtol=0.035)
    totals = rng.poisson((futures * later[size].to_numpy()).reshape(-1, 2, 12).sum(axis=2))
    assert_allclose(ahead.totals[ends].T, np.quantile(totals, [0.025, 0.975], axis=0), rtol=0.025)


def test_its_intervals_hold_most_counts_of_real_tables():
    found = scores(TESTS, bundled)
    assert found.coverage.mean() > 0.85
    assert found.ratio.max() < 2


def test_a_steady_trend_goes_on_and_fades():
    j, i = np.indices((8, 6)).reshape(2, -1)
    frame = pd.DataFrame({"age": 40 + 5 * i, "period": 1970 + 5 * j, "person_years": 1e7})
    table = tables.poisson(frame.assign(deaths=(1e4 * np.exp(0.4 * i - 0.1 * j)).round()))
    rates = apc.project(table, 4).table.estimate.xs("55")
    steps = np.diff(np.log([table.to_wide().loc["55"].iloc[-1], *rates]))
    assert -0.1 < steps[0] < -0.08
    assert (np.diff(steps) > 0).all()
    assert steps[-1] < -0.04


def test_units_the_calendar_and_the_order_of_rows_do_not_matter():
    frame = tables.bladder_frame()
    other = frame.assign(person_years=frame.person_years / 1000).sample(frac=1, random_state=1)
    other["period"] = other.period.str.replace("19", "20")
    one, two = (apc.project(tables.poisson(x), 2).table for x in (frame, other))
    assert_allclose(two, 1000 * one, rtol=1e-3)


def test_the_horizon_does_not_change_the_nearer_periods():
    near, far = (apc.project(tables.bladder(), h).table for h in (1, 3))
    assert_allclose(far.estimate[:11], near.estimate, rtol=1e-9)
    assert_allclose(far[:11], near, rtol=0.08)
    widths = np.log(far.upper / far.lower).unstack()
    assert (widths.diff(axis=1).iloc[:, 1:] > 0).all(axis=None)


def test_swapping_yes_and_no_mirrors_the_proportions():
    people = tables.adults().query("sex == 'male'")
    yes, no = (
        apc.project(tables.survey(people.assign(degree=x)), 2).table
        for x in (people.degree, ~people.degree)
    )
    assert_allclose(yes.estimate, 1 - no.estimate, atol=1e-4)
    assert_allclose(yes.lower, 1 - no.upper, atol=1e-3)


def test_single_years_agree_with_five_year_periods():
    frame = datasets.load("danish_mortality").query("sex == 'female' and period >= 1978")
    yearly = tables.poisson(frame)
    wide = apc.project(yearly.regrouped(period_width=5), 1).table
    middle = apc.project(yearly, 5).table.xs("2015", level="period")
    assert ((wide.lower.array < middle.estimate) & (middle.estimate < wide.upper.array)).all()
    assert np.abs(np.log(middle.estimate / wide.estimate.array)).mean() < 0.05


def test_each_group_is_as_if_alone():
    frame = datasets.load("danish_mortality").query("period >= 2000")
    both = apc.project(tables.poisson(frame, group="sex"), 3)
    for sex, own in frame.groupby("sex"):
        alone = apc.project(tables.poisson(own), 3).table
        assert_allclose(both.table.xs(sex, level="group"), alone, rtol=1e-6)
    assert any("do not add their limits" in note for note in both.notes)


def test_missing_cells_and_ages_with_no_events_are_projected():
    frame = tables.bladder_frame().drop(index=[7, 30, 54])
    frame.loc[frame.age == "25-29", "deaths"] = 0
    ahead = apc.project(tables.poisson(frame), 2)
    assert ahead.converged
    assert len(ahead.table) == 22
    assert ((ahead.table.lower > 0) & (ahead.table.upper < 0.01)).all()
    whole = apc.project(tables.bladder(), 2).table
    assert_allclose(ahead.table.estimate.xs("65-69"), whole.estimate.xs("65-69"), rtol=0.05)


def test_age_classes_that_changed_give_nearly_the_same():
    frame = bundled("denmark_men")
    start = frame.age.str[:2].astype(int) // 10 * 10
    decades = start.astype(str) + "-" + (start + 9).astype(str)
    merged = frame.assign(age=decades.where(frame.period < "1993", frame.age))
    merged = merged.groupby(["period", "age"], as_index=False).sum()
    one, two = (apc.project(split(x, 7, 0)[0], 2).table for x in (frame, merged))
    assert two.index.equals(one.index)
    assert_allclose(two.estimate, one.estimate, rtol=0.1)


def test_a_projection_is_the_same_on_every_run_and_after_pickling():
    table, later = split(bundled("testis"), 8, 2)
    one, two = (apc.project(table, 2, population=later) for _ in range(2))
    pd.testing.assert_frame_equal(pickle.loads(pickle.dumps(one)).cases, two.cases)


def test_a_rough_table_is_put_down_to_its_cells_and_not_to_its_trends():
    """A search from the typical variances alone stops at a peak where the walks hold the noise."""
    j, i = np.indices((5, 6)).reshape(2, -1)
    for seed in range(6):
        rng = np.random.default_rng(seed)
        deaths = rng.poisson(40 * np.exp(rng.normal(0, 0.5, len(i))))
        frame = pd.DataFrame({"age": 40 + 5 * i, "period": 1970 + 5 * j, "deaths": deaths})
        table = tables.poisson(frame.assign(person_years=1e4))
        ahead = apc.project(table, 1, last_period_complete=True)
        assert ahead.converged and 0.25 < ahead.details["sd of cell"].item() < 0.75


def test_a_fit_that_did_not_converge_says_so(monkeypatch):
    monkeypatch.setattr("cohortnb.apc.projections.fading_variances._ENOUGH", 1e6)
    with pytest.warns(ConvergenceWarning):
        ahead = apc.project(tables.bladder(), 1)
    assert not ahead.converged
    assert "did not converge" in repr(ahead)


@pytest.mark.parametrize(
    ("table", "options", "words"),
    [
        (tables.bladder, {"horizon": 0}, "horizon must be"),
        (tables.bladder, {"horizon": 1, "method": "bapc"}, "'fading' or 'nordpred'"),
        (
            lambda: tables.poisson(tables.bladder_frame().query("period < '1960'")),
            {"horizon": 1},
            "no trend",
        ),
        (tables.bladder_frame, {"horizon": 1}, "must be a CohortTable"),
    ],
)
def test_refusals(table, options, words):
    with pytest.raises(InputError, match=words):
        apc.project(table(), **options)


def test_too_many_cells_are_refused():
    frame = datasets.load("testis_cancer").query("period > 1990")
    both = pd.concat([frame.assign(copy=1), frame.assign(copy=2)]).rename(
        columns={"cases": "deaths"}
    )
    with pytest.raises(InputError, match="18,000 future cells"):
        apc.project(tables.poisson(both, group="copy"), 100)
