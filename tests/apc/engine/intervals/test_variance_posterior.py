"""Intervals that allow for the variances being estimated. tests/coverage has their coverage."""

import pickle
from itertools import product

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import special, stats

from cohortnb import ConvergenceWarning, InputError, apc
from cohortnb.apc.engine.intervals import importance_sampling, variance_posterior
from tests.apc import tables
from tests.apc.dense_model import walk
from tests.coverage.simulated_tables import FACTORS, World


def test_errors_and_limits_are_those_of_the_whole_mixture_on_a_grid():
    """A Gaussian model with its residual variance held, in dense algebra from the definitions."""
    fit = apc.fit(tables.log_rates(), variances={"residual": 0.01})
    y = fit.table.to_frame()["mean"].to_numpy()
    designs = [fit.table.design_matrix(factor) for factor in FACTORS]
    z = [x.to_numpy() @ walk(x.columns) for x in designs]
    x, sizes = np.hstack([*z, np.ones((55, 1))]), np.array([m.shape[1] for m in z])
    pick = np.hstack([np.zeros((5, 10)), walk(fit.table.periods), np.zeros((5, 15))])

    def precision(v):
        return x.T @ x / 0.01 + np.diag([*np.repeat(1 / v, sizes), 0])

    grid = np.array(list(product(np.geomspace(0.1, 8, 12), *[np.geomspace(1e-7, 10, 28)] * 2)))
    logs, modes, sd = [], [], []
    for v in grid:
        mode = np.linalg.solve(h := precision(v), x.T @ y / 0.01)
        criterion = sizes @ np.log(v) + np.linalg.slogdet(h)[1] - mode @ h @ mode
        prior = v ** (0.85 / 2) / (1 + v / (9 * y.var()))  # of log v
        logs.append(np.log(prior).sum() - criterion / 2)
        modes.append(pick @ mode)
        sd.append(np.diag(pick @ np.linalg.solve(h, pick.T)) ** 0.5)
    w, found = special.softmax(logs), fit.period
    errors = np.square(sd) + (modes - found["estimate"].to_numpy()) ** 2
    assert_allclose(found["se"], np.sqrt(w @ errors), rtol=0.05)
    for end, tail in [("lower", 0.025), ("upper", 0.975)]:
        assert_allclose(w @ stats.norm.cdf(found[end], modes, sd), tail, atol=0.01)


@pytest.mark.parametrize("count", [8, 15, 60])
def test_a_lone_mean_gets_about_students_interval(count):
    y = np.random.default_rng(count).normal(size=count)
    table = apc.CohortTable.from_frame(
        pd.DataFrame({"age": range(count), "period": 2000, "y": y}), mean="y"
    )
    lower, upper = stats.t.interval(0.95, count - 1, y.mean(), stats.sem(y))
    found = apc.fit(table, "G").fixed.iloc[0]
    assert 0.99 < (found["upper"] - found["lower"]) / (upper - lower) < 1.1


def test_the_sampler_finds_the_moments_of_a_known_density_from_a_poor_guess():
    def visit(x):
        return stats.gamma.logpdf(x, [3, 30]).sum(), np.append(x, x**2)

    weights, values = importance_sampling.sample(
        visit, [importance_sampling.Proposal(np.array([9.0, 15]), 5 * np.eye(2))], 200
    )
    assert_allclose(weights @ values, [3, 30, 3 * 4, 30 * 31], rtol=0.04)


def test_the_estimates_and_abic_stay_the_papers():
    fit, paper = (apc.fit(tables.bladder(), intervals=x) for x in ("marginal", "conditional"))
    assert (fit.intervals, paper.intervals, fit.abic) == ("marginal", "conditional", paper.abic)
    assert fit.coefficients["estimate"].equals(paper.coefficients["estimate"])
    assert "as known" in " ".join(paper.notes) and "as known" not in " ".join(fit.notes)
    for wider in (
        lambda f: f.slopes,
        lambda f: f.ratios("period").iloc[:2],
        lambda f: f.second_differences("period"),
        lambda f: f.forecast().table,
    ):
        assert (wider(fit).eval("upper - lower") > wider(paper).eval("upper - lower")).all()


def test_a_variance_of_zero_still_gets_an_interval():
    fit = apc.fit(tables.graduates())
    assert fit.variances["age"] == 0 and not fit.age["estimate"].any()
    assert (fit.age["lower"] < 0).all() and (fit.age["upper"] > 0).all()
    assert not apc.fit(tables.graduates(), "PC").age.to_numpy().any()


def test_a_held_variance_is_taken_as_known():
    fit = apc.fit(tables.bladder(), variances={"period": 0})
    assert not fit.period.to_numpy().any()
    assert_allclose(fit.cohort, apc.fit(tables.bladder(), "AC").cohort, atol=0.01)
    assert fit.with_variances({}).intervals == "conditional"


def test_nothing_is_worked_out_until_an_error_is_asked_for(monkeypatch):
    monkeypatch.setattr(variance_posterior.VariancePosterior, "components", lambda *_: 1 / 0)
    ranking = apc.compare(tables.bladder())
    fit = ranking.best
    assert repr(ranking) and repr(fit) and fit.grand_mean and repr(fit.bounds(period="flat"))
    assert len(fit.fitted) == 55 and len(fit.with_variances({"period": 0.01}).period) == 5
    with pytest.raises(ZeroDivisionError):
        fit.period  # noqa: B018


def test_the_result_is_the_same_every_time_and_in_any_order_of_asking():
    first, second = apc.fit(tables.bladder()), apc.fit(tables.bladder())
    second.forecast(2)
    assert first.cohort.equals(second.cohort)
    assert first.covariance.equals(pickle.loads(pickle.dumps(second)).covariance)
    assert_allclose(np.diag(first.covariance), first.coefficients["se"] ** 2)


@pytest.mark.parametrize("seed", range(4))
def test_the_intervals_follow_the_outcomes_units_and_ignore_the_order_of_rows(seed):
    world, rng = World("gaussian", 7, 5, (0.1, 0.002, 0.02), 5, 100), np.random.default_rng(seed)
    frame = world.frame(rng, world.eta(world.effects(rng)))
    other = frame.assign(y=1000 * frame.y - 7).sample(frac=1, random_state=seed)
    fit, scaled = apc.fit(world.table(frame)), apc.fit(world.table(other))
    for factor in FACTORS:
        assert_allclose(getattr(scaled, factor)["se"], 1000 * getattr(fit, factor)["se"], rtol=2e-3)


def test_an_average_that_did_not_converge_says_so(monkeypatch):
    monkeypatch.setattr(importance_sampling, "BATCH", 8)
    monkeypatch.setattr(importance_sampling, "MAX_BATCHES", 1)
    with pytest.warns(ConvergenceWarning, match="plausible variances"):
        apc.fit(tables.bladder()).summary()


@pytest.mark.parametrize("call", [apc.fit, apc.compare, apc.backtest])
def test_an_unknown_kind_of_interval_is_refused(call):
    with pytest.raises(InputError, match="intervals must be 'marginal' or 'conditional'"):
        call(tables.bladder(), intervals="exact")


def test_shares_are_equal_and_lose_no_weight():
    rng = np.random.default_rng(0)
    weights, points = rng.dirichlet(np.ones(50)), rng.normal(size=(50, 3))
    shares = np.array(importance_sampling.equal_shares(weights, points, 4))
    assert_allclose(shares.sum(axis=1), np.ones(16))
    assert_allclose(shares.mean(axis=0), weights, atol=1e-12)


def test_an_interval_leans_to_where_the_other_variances_lie_and_holds_the_estimate():
    slope = apc.fit(tables.bladder()).slopes.loc["period"]
    assert slope["upper"] - slope["estimate"] > 3 * (slope["estimate"] - slope["lower"]) > 0
    narrow = apc.fit(tables.bladder(), level=0.01).coefficients
    assert narrow.eval("lower <= estimate <= upper").all()
