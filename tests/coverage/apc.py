"""The intervals of the cohort models."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from cohortnb import apc
from tests.apc.tables import bladder_frame
from tests.coverage.harness import Outcome, Study, outcome
from tests.coverage.simulated_tables import FACTORS, World, slope

AHEAD = 2
AS_BLADDER = (0.706, 0.000434, 0.0232)  # that table's variances, as mgcv estimates them
EXPOSURE = bladder_frame().sort_values(["period", "age"])["person_years"].to_numpy()
BLADDER = World("poisson", 11, 5, AS_BLADDER, -10.26, EXPOSURE)
EVEN = World("poisson", 8, 6, (0.02, 0.02, 0.02), -8, 6e5)
SURVEY = World("binomial", 10, 8, (0.05, 0.005, 0.03), -1, 400)
MEANS = World("gaussian", 8, 6, (0.1, 0.01, 0.02), 5, 100)

FROM_THE_PRIOR = {
    "Poisson, 11 × 5, as the bladder table": BLADDER,
    "Poisson, 8 × 6, equal variances": EVEN,
    "Poisson, 5 × 4, equal variances, 20,000 events a cell": replace(
        EVEN, ages=5, periods=4, size=6e7
    ),
    "Poisson, 15 × 12, the bladder table's variances": replace(
        BLADDER, ages=15, periods=12, size=6e6
    ),
    "Poisson, 30 × 25, about 3 events a cell": World(
        "poisson", 30, 25, (0.06, 0.002, 0.004), -9, 2e4
    ),
    "Poisson, 11 × 5, HAPC": replace(BLADDER, variances=(5.67, 0.023, 0.0384), prior="hapc"),
    "Binomial, 6 × 3": World("binomial", 6, 3, (0.05, 0.01, 0.03), -1, 200),
    "Binomial, 10 × 8": SURVEY,
    "Binomial, 11 × 5, the bladder table's variances": World(
        "binomial", 11, 5, AS_BLADDER, -1, 5000
    ),
    "Gaussian, 5 × 4": replace(MEANS, ages=5, periods=4),
    "Gaussian, 8 × 6": MEANS,
    "Gaussian, 16 × 10, HAPC": replace(MEANS, ages=16, periods=10, prior="hapc"),
}


def stacked(parts, truths, **options):
    return outcome(pd.concat(parts), np.concatenate(truths), **options)


def from_the_prior(world, rng, trend=None, **options):
    """With a ``trend`` per class, the cohort effect is that line and not a draw."""
    effects = world.effects(rng, AHEAD)
    if trend:
        effects["cohort"] = trend * (np.arange(world.counts[2] + AHEAD) - (world.counts[2] - 1) / 2)
    eta = world.eta(effects)
    table = world.table(world.frame(rng, eta[:-AHEAD]))
    fit = apc.fit(table, prior=world.prior, **options)
    known = fit.with_variances(world.known)
    truth = {f: effects[f][:count] for f, count in zip(FACTORS, world.counts, strict=True)}
    ratio = np.array if world.family == "gaussian" else np.exp
    found = {
        f: outcome(getattr(fit, f), truth[f], beside=None if trend else getattr(known, f))
        for f in FACTORS
    }
    return found | {
        "ratios": stacked(
            [fit.ratios(f).drop(getattr(fit, f).index[len(x) // 2]) for f, x in truth.items()],
            [ratio(np.delete(x - x[len(x) // 2], len(x) // 2)) for x in truth.values()],
        ),
        "slopes": outcome(fit.slopes, [slope(x) for x in truth.values()]),
        "second differences": stacked(
            map(fit.second_differences, FACTORS), [np.diff(x, 2) for x in truth.values()]
        ),
        "intercept": outcome(fit.fixed, [world.mean]),
        "forecasts": outcome(fit.forecast(AHEAD).table, world.expected(eta[-AHEAD:]).ravel()),
    }


def with_further_terms(world, rng):
    """Two groups that differ by cohort, a covariate, an interaction and overdispersion."""
    eta = world.eta(effects := world.effects(rng, 1))
    apart = replace(world, mean=0.1, variances=(0, 0, 0.004))
    departures = apart.effects(rng, 1)
    mixed = rng.normal(0, 0.05, eta.shape).cumsum(axis=0).cumsum(axis=1)
    mixed -= mixed[:-1].mean(axis=0)
    mixed -= mixed.mean(axis=1, keepdims=True)
    frames = []
    for sign in (-1, 1):
        x, cells = rng.normal(size=eta.shape), rng.normal(0, 0.08, eta.shape)
        own = eta + mixed + sign * apart.eta(departures) + 0.2 * x + cells
        frames.append(world.frame(rng, own).assign(x=x.ravel(), sex="ab"[sign > 0]))
    table = world.table(pd.concat(frames), group="sex", covariates="x")
    options = {"by_group": "C", "interaction": True, "overdispersion": True}
    test = apc.backtest(table, holdout=1, **options)
    fit, by_cohort = test.fit, departures["cohort"][:-1]
    return {
        "effects": stacked(
            [fit.age, fit.period, fit.cohort],
            [effects[f][:count] for f, count in zip(FACTORS, world.counts, strict=True)],
        ),
        "groups' levels": outcome(fit.fixed.iloc[1:3], [-apart.mean, apart.mean]),
        "covariate": outcome(fit.fixed.iloc[3:], [0.2]),
        "departures": outcome(fit.departures("cohort"), [*-by_cohort, *by_cohort]),
        "interaction": outcome(fit.interaction, mixed[:-1].ravel()),
        "back-test": Outcome(test.table["covered"].sum(), len(test.table)),
    }


def without_a_prior(world, rng, **options):
    """The truth is an AC model. Its F test counts as an interval that covers unless it rejects."""
    effects = replace(world, variances=(world.variances[0], 0, world.variances[2])).effects(rng)
    eta = world.eta(effects)
    fit = apc.classical(world.table(world.frame(rng, eta)), **options)
    per_cent = np.array if world.family == "gaussian" else lambda x: 100 * np.expm1(x)
    bends = [np.diff(x, 2) for x in effects.values()]
    return {
        "net drift": outcome(fit.net_drift, per_cent(slope(effects["cohort"]))),
        "local drifts": outcome(fit.local_drift, per_cent(slope(eta))),
        "second differences": stacked(map(fit.second_differences, FACTORS), bends),
        "AC not rejected": Outcome(fit.deviance_table["p_value"]["APC"] > 0.05, 1),
    }


def studies():
    for name, world in FROM_THE_PRIOR.items():
        quick = 60 * (world is BLADDER or name in ("Binomial, 6 × 3", "Gaussian, 8 × 6"))
        trials = 300 if world.ages > 20 else 1000
        yield Study(name, partial(from_the_prior, world), trials, quick=quick)
    for name, world, options in [
        ('As the bladder table, `intervals="conditional"`', BLADDER, {"intervals": "conditional"}),
        ("As the bladder table, 1/30 of the exposure", replace(BLADDER, size=EXPOSURE / 30), {}),
        (
            "Poisson, 8 × 6, **a straight cohort trend**",
            replace(EVEN, variances=(0.02, 0.02, 0)),
            {"trend": 0.1},
        ),
    ]:
        yield Study(name, partial(from_the_prior, world, **options), target=None)

    for name, world in [("Poisson, 8 × 6 × 2", EVEN), ("Binomial, 10 × 8 × 2", SURVEY)]:
        yield Study(name, partial(with_further_terms, world), 500)

    national = replace(
        BLADDER, ages=12, periods=8, variances=(0.1, 0, 0.005), mean=-5, size=5e5, noise=5
    )
    for name, world in {
        "Poisson, 11 × 5, as the bladder table": BLADDER,
        "Poisson, 12 × 8, dispersion 5": national,
        "Poisson, 4 × 4, dispersion 5": replace(national, ages=4, periods=4),
        "Poisson, 11 × 5, sparse": replace(BLADDER, size=EXPOSURE / 30),
        "Poisson, 11 × 5, dispersion 5 with sparse corners": replace(BLADDER, noise=5),
        "Binomial, 10 × 8, dispersion 3": replace(SURVEY, noise=3),
        "Gaussian, 4 × 4": replace(MEANS, ages=4, periods=4),
    }.items():
        yield Study(name, partial(without_a_prior, world), 1000, quick=60 * (world is national))
    ignored = partial(without_a_prior, national, dispersion=1)
    yield Study("Poisson, 12 × 8, dispersion 5, `dispersion=1`", ignored, 1000, target=None)
