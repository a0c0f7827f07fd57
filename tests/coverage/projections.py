"""Projections, on tables drawn from the model of fading trends."""

from functools import partial

import numpy as np

from cohortnb import apc
from tests.apc.projections import dense_model
from tests.coverage.harness import Study, outcome
from tests.coverage.simulated_tables import World

AHEAD = 3


def from_the_model(world, rng):
    """Each standard deviation but the age curve's is drawn from its prior. That curve is a line."""
    periods = world.periods + AHEAD
    sd = dense_model.TYPICAL / np.sqrt(rng.exponential(size=6).clip(0.1))
    covariance = np.tensordot(sd[1:] ** 2, dense_model.covariances(world.ages, periods)[1:], 1)
    eta = rng.multivariate_normal(np.zeros(len(covariance)), covariance).reshape(periods, -1)
    eta += world.mean + np.linspace(-1, 1, world.ages) - eta[: world.periods].mean()
    frame = world.frame(rng, eta).assign(exposure=world.size)
    past, later = frame[: world.ages * world.periods], frame[world.ages * world.periods :]
    ahead = apc.project(world.table(past), AHEAD, population=later)
    rates = world.expected(eta[world.periods :])
    standardised = ahead.standardised(dict.fromkeys(later.age, 1), per=1)
    return {
        "rates": outcome(ahead.table, rates.ravel()),
        "cases": outcome(ahead.cases, later.y),
        "totals": outcome(ahead.totals, later.groupby("period").y.sum()),
        "standardised": outcome(standardised, rates.mean(axis=1)),
    }


def studies():
    for name, world in {
        "Poisson, 12 × 8, about 5,000 events a cell": World("poisson", 12, 8, (), -5, 500_000),
        "Poisson, 8 × 4, about 50 events a cell": World("poisson", 8, 4, (), -8, 100_000),
        "Poisson, 10 × 6, about 2 events a cell": World("poisson", 10, 6, (), -9, 12_000),
        "Binomial, 8 × 6, 200 trials a cell": World("binomial", 8, 6, (), -1, 200),
    }.items():
        yield Study(name, partial(from_the_model, world), quick=25 * (world.periods == 4))
