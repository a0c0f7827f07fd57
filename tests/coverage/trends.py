"""The intervals of the registries' curves, and of standardised rates."""

from dataclasses import replace
from functools import partial

import numpy as np

from cohortnb import apc, datasets
from tests.apc.tables import in_classes, poisson
from tests.coverage.apc import BLADDER, EXPOSURE, SPARSE, SURVEY, stacked
from tests.coverage.harness import Outcome, Study, outcome
from tests.coverage.simulated_tables import FACTORS, World

NATIONAL = World("poisson", 13, 9, (0.15, 0, 0.008), -5.5, 4e5, noise=6)
DANISH = datasets.load("danish_mortality").query("period % 2 == 0")
SEGI = datasets.load("standard_populations").query("standard == 'segi_1960'")["weight"].to_numpy()


def line(x, y, at):
    return np.polyval(np.polyfit(x - x.mean(), y, 1), at - x.mean())


def curves(world, rng, step=5, missing=0.0, **options):
    """The truth has no period deviations, so their test counts as an interval that should cover.

    Periods are ``step`` years wide. Between five-year cohorts, the true effect is a straight line.
    """
    ages, years = 22.5 + 5 * np.arange(world.ages), 1900 + step * (np.arange(world.periods) + 0.5)
    born = np.arange(years[0] - ages[-1], years[-1] - ages[0] + 5, 5)
    by_age, by_cohort = (
        rng.normal(0, variance**0.5, len(x)).cumsum()
        for variance, x in zip(world.variances[::2], (ages, born), strict=True)
    )
    by_age, by_cohort = by_age - by_age.mean() + world.mean, by_cohort - by_cohort.mean()
    c = years[:, None] - ages
    cohort_part = np.interp(c, born, by_cohort)
    frame = world.frame(rng, by_age + cohort_part)
    starts = np.repeat(years - step / 2, world.ages)
    frame["period"] = [f"[{x:g}, {x + step:g})" for x in starts]
    kept = rng.random(c.shape) >= missing
    kept[[0, -1], [-1, 0]] = True  # the corners fix where the cohorts start and end
    fit = apc.estimable(world.table(frame[kept.ravel()]), **options)

    i, j, k = (
        getattr(fit, f"{f}_deviations").index.get_loc(label) for f, label in fit.reference.items()
    )
    trend = partial(line, c[kept], cohort_part[kept])
    drift = trend(1.0) - trend(0.0)
    local = [
        np.polyfit(years[at], y[at], 1)[0] for y, at in zip(cohort_part.T, kept.T, strict=True)
    ]
    per = 1e5 if world.family == "poisson" else 1
    a = np.broadcast_to(ages, c.shape)[kept]
    by_age_line = line(a, np.broadcast_to(by_age, c.shape)[kept], ages)
    over_time = by_age[i] + trend(years - ages[i])
    return {
        "net drift": outcome(fit.net_drift, 100 * np.expm1(drift)),
        "local drifts": outcome(fit.local_drift, 100 * np.expm1(local)),
        "age curves, trend": stacked(
            [fit.longitudinal_age / per, fit.cross_sectional_age / per, fit.temporal_trend / per],
            [
                np.exp(x)
                for x in (by_age + by_cohort[k], by_age + trend(years[j] - ages), over_time)
            ],
        ),
        "rate ratios": stacked(
            [x.drop(x.index[at]) for x, at in [(fit.period_rr, j), (fit.cohort_rr, k)]],
            [np.exp(np.delete(x - x[at], at)) for x, at in [(over_time, j), (by_cohort, k)]],
        ),
        "deviations": stacked(
            [getattr(fit, f"{f}_deviations") for f in FACTORS],
            [by_age - by_age_line, 0 * years, by_cohort - trend(born)],
        ),
        "true null kept": Outcome(fit.tests["p_value"]["period deviations = 0"] > 0.05, 1),
    }


def merged_ages(sex, early, late, change, rng):
    """Danish populations, with a known local drift, in other age classes before ``change``."""
    fine = DANISH[DANISH.sex == sex]
    start, years = fine.age.str[:2].astype(int), fine.period - fine.period.mean()
    # A cohort effect that is a parabola gives local drifts that lie on a line.
    drift, bend = rng.uniform(-0.02, 0.01), rng.uniform(-1e-4, 1e-4)
    log_rate = 0.085 * (start - 60) - 4.2 + drift * years + bend * (years - start + 60) ** 2
    age = np.where(fine.period < change, in_classes(start, early), in_classes(start, late))
    fine = fine.assign(age=age, deaths=rng.poisson(fine.person_years * np.exp(log_rate)))
    cells = fine.groupby(["age", "period"], as_index=False)[["deaths", "person_years"]].sum()
    found = apc.estimable(poisson(cells)).local_drift
    truth = 100 * np.expm1(drift + 2 * bend * (60 - np.unique(start)))
    return {"local drifts": outcome(found, truth), "from age 70": outcome(found[8:], truth[8:])}


def standardised(world, rng, strays=0.0):
    """The truth is the period's own rate, with whatever made its cells stray from the effects.

    The ages start at 20, so Segi's weights start with his fifth.
    """
    eta = world.eta(world.effects(rng))
    eta += rng.normal(0, strays, eta.shape)
    found = world.table(world.frame(rng, eta)).standardised("segi_1960", per=1)
    truth = np.average(world.expected(eta), axis=1, weights=SEGI[4 : 4 + world.ages])
    return {"standardised": outcome(found, truth)}


def studies():
    annual = replace(NATIONAL, periods=22, size=1e5, noise=2.5)
    for name, world, options in [
        ("Poisson, 11 × 5, as the bladder table", BLADDER, {}),
        ("Poisson, 11 × 5, sparse", SPARSE, {}),
        ("Poisson, 13 × 9, dispersion 6", NATIONAL, {}),
        ("The same, with a tenth of the cells missing", NATIONAL, {"missing": 0.1}),
        ("Poisson, 13 × 22 single years, dispersion 2.5", annual, {"step": 1}),
        ("Binomial, 11 × 7, dispersion 2", replace(SURVEY, noise=2), {}),
    ]:
        yield Study(name, partial(curves, world, **options), 500, quick=40 * (world is annual))
    for name, world in [("As the bladder table", BLADDER), ("Sparse", SPARSE)]:
        trial = partial(curves, world, estimator="nci")
        yield Study(f'{name}, `estimator="nci"`', trial, 500, target=None)

    five, ten = range(30, 91, 5), range(30, 91, 10)
    for name, setting in {
        "Men, 75-89 merged before 1996": ("male", [*five[:10], 90], five, 1996),
        "Women, 65-89 merged before 1986": ("female", [*five[:8], 90], five, 1986),
        "Women, 70-89 merged from 2000": ("female", five, [*five[:9], 90], 2000),
        "Men, ten-year classes from 1994": ("male", five, ten, 1994),
        "Women, 30-39, 40-49, …, and from 1992 30-34, 35-44, …": (
            "female", ten, [30, *five[1::2], 90], 1992
        ),
    }.items():  # fmt: skip
        yield Study(name, partial(merged_ages, *setting), 200)

    uneven = np.tile(np.geomspace(10, 2000, SURVEY.ages), SURVEY.periods).astype(int)
    for name, world in {
        "Rates, as the bladder table": BLADDER,
        "Rates, 1/1,000 of that exposure": replace(BLADDER, size=EXPOSURE / 1000),
        "Proportions, 300 people a cell": SURVEY,
        "Proportions near 2%, 10 to 2,000 people a cell": replace(SURVEY, mean=-4, size=uneven),
    }.items():
        yield Study(name, partial(standardised, world), 500, quick=40 * (world is SURVEY))
    overdispersed = partial(standardised, replace(NATIONAL, noise=1), strays=0.06)
    yield Study("Rates, 13 × 9, whose cells stray by 6%", overdispersed, 500)
