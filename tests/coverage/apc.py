"""The intervals of the cohort models."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from cohortnb import apc
from tests.apc.tables import bladder_frame
from tests.coverage.harness import BESIDE_KNOWN, Outcome, Study, outcome
from tests.coverage.simulated_tables import FACTORS, World, slope

AHEAD = 2
AS_BLADDER = (0.706, 0.000434, 0.0232)  # that table's variances, as mgcv estimates them
EXPOSURE = bladder_frame().sort_values(["period", "age"])["person_years"].to_numpy()
BLADDER = World("poisson", 11, 5, AS_BLADDER, -10.26, EXPOSURE)
EVEN = World("poisson", 9, 7, (0.03, 0.03, 0.03), -7, 3e5)
SURVEY = World("binomial", 11, 7, (0.04, 0.008, 0.02), -0.7, 300)
MEANS = World("gaussian", 9, 5, (0.08, 0.02, 0.01), 3, 60)
NATIONAL = World("poisson", 13, 9, (0.15, 0.003, 0.008), -5.5, 4e5)
SPARSE = replace(BLADDER, size=EXPOSURE / 30)

FROM_THE_PRIOR = {
    "Poisson, 11 × 5, as the bladder table": BLADDER,
    "Poisson, 9 × 7, equal variances": EVEN,
    "Poisson, 6 × 4, equal variances, 9,000 events a cell": replace(
        EVEN, ages=6, periods=4, size=1e7
    ),
    "Poisson, 13 × 9, 1,600 events a cell": NATIONAL,
    "Poisson, 28 × 22, 5 events a cell": World("poisson", 28, 22, (0.05, 0.004, 0.003), -9, 4e4),
    "Poisson, 9 × 7, HAPC": replace(EVEN, variances=(2, 0.04, 0.06), prior="hapc"),
    "Binomial, 7 × 4": World("binomial", 7, 4, (0.06, 0.02, 0.02), -1.3, 250),
    "Binomial, 11 × 7": SURVEY,
    "Gaussian, 6 × 4": replace(MEANS, ages=6, periods=4),
    "Gaussian, 9 × 5": MEANS,
    "Gaussian, 14 × 11, HAPC": replace(MEANS, ages=14, periods=11, prior="hapc"),
}
OVERDISPERSED = {
    **{f"Poisson, 13 × 9, dispersion {x:g}": replace(NATIONAL, noise=x) for x in (1.4, 2, 3, 8)},
    "Poisson, 9 × 7, dispersion 1.7": replace(EVEN, noise=1.7),
    "Poisson, 6 × 4, dispersion 3": replace(EVEN, ages=6, periods=4, noise=3),
    "As the bladder table, dispersion 5": replace(BLADDER, noise=5),
    "Poisson, 20 × 15, 8 events a cell, dispersion 3": World(
        "poisson", 20, 15, (0.05, 0.004, 0.003), -9, 6e4, noise=3
    ),
    "Binomial, 11 × 7, dispersion 4": replace(SURVEY, noise=4),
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


def overdispersed(world, rng, **options):
    effects = world.effects(rng)
    fit = apc.fit(world.table(world.frame(rng, world.eta(effects))), **options)
    bends = [np.diff(x, 2) for x in effects.values()]
    return {
        "effects": stacked([fit.age, fit.period, fit.cohort], list(effects.values())),
        "second differences": stacked(map(fit.second_differences, FACTORS), bends),
    }


def within_cells(world, rng):
    """Each cell has six rows, which differ in a covariate, and each row is overdispersed."""
    eta = world.eta(effects := world.effects(rng))
    xs = rng.normal(size=(6, *eta.shape))
    rows = pd.concat(world.frame(rng, eta + 0.15 * x).assign(x=x.ravel()) for x in xs)
    table, bends = world.table(rows, covariates="x"), [np.diff(x, 2) for x in effects.values()]
    fit, plain = apc.fit(table), apc.classical(table)
    return {
        "covariate": outcome(fit.fixed.iloc[1:], [0.15]),
        "second differences": stacked(map(fit.second_differences, FACTORS), bends),
        "the same, `classical`": stacked(map(plain.second_differences, FACTORS), bends),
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
    test = apc.backtest(table, "APC", holdout=1, by_group="C", interaction=True)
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
        quick = 60 * (world is BLADDER or name in ("Binomial, 7 × 4", "Gaussian, 9 × 5"))
        trials = 250 if world.ages > 20 else 800
        yield Study(name, partial(from_the_prior, world), trials, quick=quick)
    for name, world, options in [
        ('As the bladder table, `intervals="conditional"`', BLADDER, {"intervals": "conditional"}),
        ("As the bladder table, sparse", SPARSE, {}),
        (
            "Poisson, 9 × 7, **a straight cohort trend**",
            replace(EVEN, variances=(0.03, 0.03, 0)),
            {"trend": 0.1},
        ),
    ]:
        yield Study(name, partial(from_the_prior, world, **options), target=None)

    for name, world in OVERDISPERSED.items():
        quick = 40 * name.endswith("dispersion 8")
        yield Study(name, partial(overdispersed, world), 500, BESIDE_KNOWN, quick)
    for x in (3, 8):
        ignored = partial(overdispersed, replace(NATIONAL, noise=x), overdispersion=False)
        yield Study(f"Poisson, 13 × 9, dispersion {x}, `overdispersion=False`", ignored, 200, None)

    for name, world in {
        "Poisson, 9 × 7 × 6, dispersion 4": replace(EVEN, noise=4),
        "Binomial, 11 × 7 × 6, dispersion 2": replace(SURVEY, noise=2),
    }.items():
        yield Study(name, partial(within_cells, world))

    for name, world in [("Poisson, 9 × 7 × 2", EVEN), ("Binomial, 11 × 7 × 2", SURVEY)]:
        yield Study(name, partial(with_further_terms, world), 300)

    national = replace(NATIONAL, noise=6)
    for name, world in {
        "Poisson, 11 × 5, as the bladder table": BLADDER,
        "Poisson, 13 × 9, dispersion 6": national,
        "Poisson, 5 × 4, dispersion 6": replace(national, ages=5, periods=4),
        "As the bladder table, sparse": SPARSE,
        "As the bladder table, dispersion 4": replace(BLADDER, noise=4),
        "Binomial, 11 × 7, dispersion 2": replace(SURVEY, noise=2),
        "Gaussian, 5 × 4": replace(MEANS, ages=5, periods=4),
    }.items():
        yield Study(name, partial(without_a_prior, world), 1000, quick=60 * (world is national))
    ignored = partial(without_a_prior, national, dispersion=1)
    yield Study("Poisson, 13 × 9, dispersion 6, `dispersion=1`", ignored, 1000, target=None)
