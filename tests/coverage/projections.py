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
    """The same, with large cell effects that follow Student's t on 4 degrees of freedom."""
    eta = fading(world, rng)
    return eta + 0.08 * rng.standard_t(4, eta.shape)


def walks(world, rng):
    """Nakamura's prior, in which no trend lasts."""
    return world.eta(world.effects(rng, AHEAD))


def steep(world, rng):
    """Fading trends, with a risk that doubles about every eight years of age."""
    return fading(world, rng) + 0.3 * (np.arange(world.ages) - world.ages / 2)


def counts(truth, world, wide, rng):
    """In the periods numbered ``wide``, the four oldest ages are one class."""
    eta = truth(world, rng)
    frame = world.frame(rng, eta).assign(expected=world.size * world.expected(eta.ravel()))
    old = frame.age > frame.age.max() - 20
    merged = old & np.isin((frame.period - 1900) // 5, wide)
    first, last = (
        frame.age.mask(merged, frame.age[old].min()),
        frame.age.mask(merged, frame.age.max()),
    )
    frame["age"] = first.astype(str) + "-" + (last + 4).astype(str)
    frame = frame.groupby(["period", "age"], as_index=False).sum()
    known = frame.period < 1900 + 5 * world.periods
    later = frame[~known].assign(exposure=frame.n, rate=frame.expected / frame.n)
    ahead = apc.project(
        world.table(frame[known]), AHEAD, population=later, last_period_complete=True
    )
    standardised = ahead.standardised(dict.fromkeys(later.age, 1), per=1)
    return {
        "rates": outcome(ahead.table, later.rate),
        "cases": outcome(ahead.cases, later.y),
        "totals": outcome(ahead.totals, later.groupby("period").y.sum()),
        "standardised": outcome(standardised, later.groupby("period").rate.mean()),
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
    years = np.array([1974, 1977, 1982, 1983, 1988, 1991, 1997, 2000, 2004, 2008, 2012, 2016])
    phases, slope = rng.uniform(0, 2 * np.pi, 2), rng.normal(0, 0.015)
    period = slope * (years - 1990) + 0.18 * np.sin(years / 9 + phases[0])
    period += rng.normal(0, 0.06, len(years))
    j, i = np.indices((len(years), 45)).reshape(2, -1)
    age = 25 + i
    eta = period[j] + np.sqrt(age) / 3 + 0.3 * np.sin((years[j] - age) / 9 + phases[1])
    who = rng.integers(0, 45 * (len(years) - AHEAD), 6300)
    score = eta[who] + rng.gamma(1.5, 0.8, len(who)) - 1.2
    people = pd.DataFrame({"age": age[who], "year": years[j[who]], "score": score})
    table = apc.CohortTable.from_records(people, period="year", outcome="score", age_width=5)
    return {"means": outcome(apc.project(table, AHEAD).table, eta.reshape(-1, 5).mean(1)[-27:])}


def studies():
    steps = (0.05, 0.006, 0.002)
    people = np.tile(3e5 * np.exp(-(np.arange(13) ** 2) / 55), 9 + AHEAD)
    ageing = World("poisson", 13, 9, steps, -5, people)
    for name, truth, world, wide in [
        ("Poisson, 13 × 11, about 9,000 events a cell", fading, (13, 11, steps, -4.5, 7e5), ()),
        ("Poisson, 6 × 3, about 80 events a cell", fading, (6, 3, steps, -6.5, 45_000), ()),
        ("Poisson, 11 × 8, about 1 event a cell", fading, (11, 8, steps, -9, 7000), ()),
        ("Dispersion 8, 10 × 7, about 600 events a cell", fading, (10, 7, steps, -6, 2e5, 8), ()),
        ("Dispersion 3, 8 × 5, about 40 events a cell", fading, (8, 5, steps, -7, 36_000, 3), ()),
        ("Heavy-tailed cell effects, 9 × 5", rough, (9, 5, steps, -5, 1e5), ()),
        ("Random walks, 12 × 6, about 150 events a cell", walks, (12, 6, steps, -6, 6e4), ()),
        ("Binomial, 7 × 9, 60 trials a cell", fading, World("binomial", 7, 9, steps, 1, 60), ()),
        ("Ages 65 to 84 merged in the first five of nine periods", steep, ageing, range(5)),
        ("Ages 65 to 84 merged from the sixth period on", steep, ageing, range(5, 12)),
    ]:
        world = world if isinstance(world, World) else World("poisson", *world)
        yield Study(name, partial(counts, truth, world, wide), 120, quick=25 * (world.periods == 3))
    sds, sizes, alone = ("mean", "size", "sd"), ("mean", "size"), ("mean",)
    for name, truth, ages, periods, variances, size, roles in [
        ("Means with sizes and sds, 7 × 6", fading, 7, 6, steps, 140, sds),
        ("Means with sizes, 13 × 4", fading, 13, 4, steps, 500, sizes),
        ("Means alone, 10 × 7", fading, 10, 7, steps, 60, alone),
        ("Random walks, means with sizes, 8 × 8", walks, 8, 8, (0.02, 0.004, 0.007), 220, sizes),
        ("Mostly period steps, means alone, 7 × 6", walks, 7, 6, (2e-3, 0.03, 2e-3), 110, alone),
    ]:
        world = World("gaussian", ages, periods, variances, 0, size, 1.3)
        yield Study(name, partial(means, truth, world, roles), 120, quick=25 * (periods == 7))
    yield Study("Nine uneven surveys of 700 skewed scores, with smooth trends", surveys, 120)
