"""Projections, on tables drawn from the model of fading trends, and from other models."""

from functools import partial

import numpy as np
import pandas as pd

from cohortnb import apc
from tests.apc.projections import dense_model
from tests.coverage.harness import Study, outcome
from tests.coverage.simulated_tables import World

AHEAD = 3


def fading(world, rng):
    """Each standard deviation but the age curve's is drawn from its prior. That curve is a line."""
    periods = world.periods + AHEAD
    sd = dense_model.TYPICAL / np.sqrt(rng.exponential(size=6).clip(0.1))
    covariance = np.tensordot(sd[1:] ** 2, dense_model.covariances(world.ages, periods)[1:], 1)
    eta = rng.multivariate_normal(np.zeros(len(covariance)), covariance).reshape(periods, -1)
    return eta + world.mean + np.linspace(-1, 1, world.ages) - eta[: world.periods].mean()


def rough(world, rng):
    """The same, with cell effects 25 times their typical size."""
    eta = fading(world, rng)
    return eta + rng.normal(0, 0.25, eta.shape)


def walks(world, rng):
    """Nakamura's prior, in which no trend lasts."""
    return world.eta(world.effects(rng, AHEAD))


def counts(truth, world, rng):
    eta = truth(world, rng)
    frame = world.frame(rng, eta).assign(exposure=world.size)
    past, later = frame[: world.ages * world.periods], frame[world.ages * world.periods :]
    ahead = apc.project(world.table(past), AHEAD, population=later, last_period_complete=True)
    rates = world.expected(eta[world.periods :])
    standardised = ahead.standardised(dict.fromkeys(later.age, 1), per=1)
    return {
        "rates": outcome(ahead.table, rates.ravel()),
        "cases": outcome(ahead.cases, later.y),
        "totals": outcome(ahead.totals, later.groupby("period").y.sum()),
        "standardised": outcome(standardised, rates.mean(axis=1)),
    }


def means(truth, world, roles, rng):
    """Cell means in a unit far from that of a log rate. Their sizes vary by a factor of up to 9."""
    eta = 500 + 40 * truth(world, rng)
    frame = world.frame(rng, eta)[: world.ages * world.periods]
    n = np.round(world.size * 3 ** rng.uniform(-1, 1, len(frame)))
    sd = 40 * world.noise**0.5
    frame = frame.assign(
        mean=rng.normal(eta.ravel()[: len(n)], sd / n**0.5),
        size=n,
        sd=sd * np.sqrt(rng.chisquare(n - 1) / (n - 1)),
    )
    table = apc.CohortTable.from_frame(frame, **{role: role for role in roles})
    return {"means": outcome(apc.project(table, AHEAD).table, eta[world.periods :].ravel())}


def surveys(rng):
    """Skewed scores, with a smooth cohort curve, a trend that bends, and a quirk in each survey."""
    years = np.array([1984, 1985, 1987, 1991, 1993, 1994, 1998, 2000, 2003, 2005, 2007, 2009, 2011])
    phases, slope = rng.uniform(0, 2 * np.pi, 2), rng.normal(0, 0.01)
    period = slope * (years - 2000) + 0.1 * np.sin(years / 8 + phases[0]) + rng.normal(0, 0.04, 13)
    j, age = np.indices((len(years), 50)).reshape(2, -1) + [[0], [20]]
    eta = period[j] - ((age - 50) / 40) ** 2 + 0.2 * np.sin((years[j] - age) / 12 + phases[1])
    who = rng.integers(0, 50 * (len(years) - AHEAD), 9000)
    score = eta[who] + rng.exponential(1.2, len(who)) - 1.2
    people = pd.DataFrame({"age": age[who], "year": years[j[who]], "score": score})
    table = apc.CohortTable.from_records(people, period="year", outcome="score", age_width=5)
    return {"means": outcome(apc.project(table, AHEAD).table, eta.reshape(-1, 5).mean(1)[-30:])}


def studies():
    none, steps = (), (0.03, 0.004, 0.003)
    for name, truth, world in [
        ("Poisson, 14 × 10, about 2,000 events", fading, World("poisson", 14, 10, none, -6, 8e5)),
        ("Poisson, 7 × 4, about 30 events", fading, World("poisson", 7, 4, none, -7, 30_000)),
        ("Poisson, 9 × 7, about 1.5 events", fading, World("poisson", 9, 7, none, -9, 10_000)),
        ("Binomial, 10 × 5, 120 trials", fading, World("binomial", 10, 5, none, -0.5, 120)),
        (
            "Cell effects of 0.25, 8 × 6, about 200 events",
            rough,
            World("poisson", 8, 6, none, -6, 7e4),
        ),
        ("Random walks, 11 × 7, about 400 events", walks, World("poisson", 11, 7, steps, -6, 15e4)),
    ]:
        quick = 25 * (world.periods == 4)
        yield Study(f"{name} a cell", partial(counts, truth, world), 150, quick=quick)
    for name, truth, ages, periods, size, roles in [
        ("Means with sizes and sds, 9 × 6", fading, 9, 6, 60, ("mean", "size", "sd")),
        ("Means with sizes, 12 × 5", fading, 12, 5, 200, ("mean", "size")),
        ("Means alone, 7 × 8", fading, 7, 8, 100, ("mean",)),
        ("Random walks, means with sizes, 10 × 7", walks, 10, 7, 150, ("mean", "size")),
        ("Random walks, means alone, 6 × 5", walks, 6, 5, 80, ("mean",)),
    ]:
        world = World("gaussian", ages, periods, steps, 0, size, 1.5)
        yield Study(name, partial(means, truth, world, roles), 150, quick=25 * (periods == 8))
    yield Study("Ten uneven surveys of 900 skewed scores, with smooth trends", surveys, 150)
