"""The cohort models beside mgcv, lme4 and pandas; their explorer; and how they scale."""

import time
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from cohortnb import apc, datasets, widgets
from tests.apc import tables
from tests.benchmarks.harness import (
    HERE,
    Comparison,
    Measurement,
    drawn_anew,
    measured,
    moved,
    run_r,
    timed,
)
from tests.widgets.uploading import control

SIZE = (8.4, 2.9)  # of the explorer's picture


def comparisons():
    yield from beside_r()
    yield from records()
    yield from explorer()
    yield from longer_projections()


def beside_r():
    """Each of our runs starts from the DataFrame, so nothing is kept from the run before."""
    peers = run_r("apc.R", HERE.parent / "reference" / "apc_models.R")
    testis, bladder = datasets.load("testis_cancer"), datasets.load("bladder_cancer")

    def ranked(frame, events, **options):
        table = apc.CohortTable.from_frame(frame, events=events, exposure="person_years")
        return apc.compare(table, **options).table["abic"]

    hapc = partial(ranked, testis, "cases", prior="hapc", models=["APC"])
    for key, name, peer, target, work in [
        ("testis", "Eight BAPC models, testis table", "mgcv", 60, partial(ranked, testis, "cases")),
        (
            "bladder",
            "Eight BAPC models, bladder table",
            "mgcv",
            6,
            partial(ranked, bladder, "deaths"),
        ),
        ("hapc", "HAPC, APC model, testis table", "lme4", 5, hapc),
    ]:
        seconds, abic = timed(work)
        difference = (abic - pd.Series(peers[key]["answer"])).abs().max(skipna=False)
        yield Comparison(name, peer, seconds, peers[key]["seconds"], target, difference, 0.01)


def people(count):
    rng = np.random.default_rng(0)
    columns = {"age": rng.integers(20, 80, count), "year": 1980 + 2 * rng.integers(0, 20, count)}
    return pd.DataFrame(columns).assign(yes=rng.integers(0, 2, count), score=rng.normal(size=count))


def records():
    frame = people(10_000_000)
    for outcome, kind in [("yes", "0/1"), ("score", "Gaussian")]:
        seconds, table = timed(partial(tables.survey, frame, outcome))
        theirs, sums = timed(
            lambda y=outcome: frame.groupby(["year", frame.age // 5])[y].agg(["sum", "size"])
        )
        means = (sums["sum"] / sums["size"]).to_numpy()
        difference = np.abs(table.to_wide().to_numpy().T.ravel() - means).max()
        name = f"Ten million records to a cohort table ({kind})"
        yield Comparison(name, "pandas groupby", seconds, theirs, 1 / 1.5, difference, 1e-12)


def explorer():
    fit, ranking = apc.fit(tables.bladder()), apc.compare(tables.bladder())
    other = apc.fit(tables.bladder(), prior="hapc")
    effects = drawn_anew(fit.plot, 3, SIZE)
    both = drawn_anew(lambda axes: other.plot(fit.plot(axes, label="BAPC"), label="HAPC"), 3, SIZE)
    forecast = drawn_anew(fit.forecast(3).plot, 1, SIZE)
    views = {
        "ABIC ranking": drawn_anew(ranking.plot, 1, SIZE),
        "Residuals": drawn_anew(fit.plot_residuals, 1, SIZE),
        "Lexis diagram": drawn_anew(fit.table.plot, 1, SIZE),
        "Observed values": drawn_anew(fit.table.plot_rates, 3, SIZE),
    }
    rows = [
        *((f"{f} variance", range(50, 130, 4), effects, 8) for f in ("Age", "Period", "Cohort")),
        ("Common scale", [False, True], effects, 1),
        ("Prior", ["hapc", "bapc"], effects, 1),
        ("Model", ["AC", "Best by ABIC", "APC"], effects, 1),
        ("Overdispersion", [True, "auto"], effects, 1),
        ("Variances as known", [True, False], effects, 1),
        ("Age × period", [True, False], effects, 1),
        ("BAPC beside HAPC", [True, False], (effects + both) / 2, 1),
        ("Forecast horizon", [2, 4], forecast, 1),
        ("With drift", [True, False], forecast, 1),
        ("Plot", list(views), np.median(list(views.values())), 1),
    ]
    for label, values, anew, target in rows:
        shown = widgets.APCExplorer()
        control(shown, "Prior alone").value = label == "Forecast horizon"
        seconds = moved(control(shown, label), values)
        yield Comparison(f"APCExplorer: {label}", "drawing anew", seconds, anew, target)

    dragged = widgets.APCExplorer()

    def back():
        control(dragged, "Cohort variance").value = 60
        start = time.perf_counter()
        control(dragged, "Back to the optimum").click()
        return time.perf_counter() - start

    seconds = np.median([back() for _ in range(15)])
    yield Comparison("APCExplorer: Back to the optimum", "drawing anew", seconds, effects, 1)


def rates(ages, periods, seed=0, width=1):
    rng = np.random.default_rng(seed)
    age, period = (x.ravel() for x in np.meshgrid(np.arange(ages), np.arange(periods)))
    cohort = rng.normal(0, 0.03, ages + periods).cumsum()[period - age + ages - 1]
    eta = -9 + 4 * age / ages + rng.normal(0, 0.02, periods).cumsum()[period] + cohort
    deaths = rng.poisson(1e5 * np.exp(eta + rng.normal(0, 0.05, len(age))))
    frame = pd.DataFrame(
        {"age": age, "period": 1700 + width * period, "deaths": deaths, "person_years": 1e5}
    )
    return tables.poisson(frame)


def intervals(name, table, limit=np.inf, **options):
    """The wait for a fit's first errors, which allow for its variances being estimated."""
    times = []
    for _ in range(9 if limit < np.inf else 2):
        fit = apc.fit(table, **options)
        start = time.perf_counter()
        assert all((effect["se"] > 0).all() for effect in (fit.age, fit.period, fit.cohort))
        times.append(time.perf_counter() - start)
    return Measurement(f"The intervals of APC, {name}", np.median(times[1:]), limit=limit)


def projection(name, table, horizon, limit=np.inf):
    """From the table to the rates, the cases, their totals and the standardised rates."""
    past = table.to_frame()
    ages = past[past.period == table.periods[-1]]
    later = sorted(set(apc.project(table, horizon).table.index.get_level_values("period")))
    population = pd.concat(ages.assign(period=period) for period in later)

    def work():
        ahead = apc.project(table, horizon, population=population)
        assert ahead.converged
        return ahead.table, ahead.totals, ahead.standardised(dict.fromkeys(table.ages, 1))

    return Measurement(f"A projection, {name}", timed(work)[0], limit=limit)


def longer_projections():
    """Ten times the periods may take at most 15 times as long."""
    for ages, periods, width in [(18, 10, 5), (12, 8, 5), (18, 10, 1), (12, 39, 1)]:
        shapes = (rates(5 * ages, count, width=width) for count in (periods, 10 * periods))
        short, long = (
            timed(partial(apc.project, table.regrouped(age_width=5), 3))[0] for table in shapes
        )
        name = f"A projection, {ages} × {10 * periods}, in {width}-year periods"
        yield Comparison(name, f"ours, {ages} × {periods}", long, short, 1 / 15)


def measurements():
    yield projection("12 × 8, 3 periods ahead", rates(60, 40).regrouped(5, 5), 3, 1.0)
    yield projection("18 × 32, 15 years ahead", rates(90, 32).regrouped(age_width=5), 15, 10.0)
    yield projection("18 × 32, all in five years", rates(90, 160).regrouped(5, 5), 3, 10.0)
    yield projection("testis table, 15 years ahead", tables.danish(), 15)
    yield intervals("bladder table", tables.bladder(), 0.1)
    yield intervals("testis table", tables.danish(), 1.0)
    yield intervals("150 × 324", rates(150, 324))
    yield intervals("90 × 54, with the interaction", rates(90, 54), interaction=True)
    # A table keeps the fits that decided on its overdispersion, so each run has a copy.
    for name, table in [
        ("testis table (90 × 54)", tables.danish()),
        ("150 × 324", rates(150, 324)),
    ]:
        yield measured(f"Eight BAPC models, {name}", lambda t=table: apc.compare(replace(t)))
        yield measured(
            f"APC with overdispersion, {name}", partial(apc.fit, table, overdispersion=True)
        )
        yield measured(f"Classical analysis, {name}", partial(apc.classical, table))
    for shape in [(11, 5), (28, 20), (90, 54)]:
        name = f"AP with the interaction, {shape[0]} × {shape[1]}"
        table = rates(*shape)
        yield measured(name, lambda t=table: apc.fit(replace(t), "AP", interaction=True))
    explorer = widgets.APCExplorer("Graduates by sex")
    sources = dict(control(explorer, "Data set").options)
    for label, values in [("Groups differ", [True, False]), ("Data set", sources.values())]:
        seconds = moved(control(explorer, label), values)
        yield Measurement(f"APCExplorer beyond its default data: {label}", seconds)
    for plot, label, values in [
        ("Trends", "Estimator", ["nci", "poisson"]),
        ("Standardised", "Standard", ["segi_1960", "us_2000"]),
        ("Projection", "Periods ahead", [2, 3]),
        ("Back-test", "Periods held back", [2, 1]),
    ]:
        seconds = moved(control(widgets.APCExplorer(plot=plot), label), values)
        yield Measurement(f"APCExplorer, {plot}: {label}", seconds)
    survey = datasets.load("gss_vocabulary")
    for copies in (1, 10):
        yield measured(
            f"Yang and Land's HAPC, {copies * len(survey):,} records",
            partial(yang_land, pd.concat([survey] * copies)),
        )
    yield on_dask([rates(11, 8, seed) for seed in range(200)])


def yang_land(frame):
    formula = "age + I(age^2) + sex + education"
    table = tables.survey(frame, "vocabulary", age_width=1, cohort_width=5, covariates=formula)
    return apc.fit(table, "PC", prior="hapc")


def on_dask(many):
    """Map over tables on two local workers, and check the answers against those made here."""
    from dask.distributed import Client, LocalCluster

    options = {"host": "127.0.0.1", "dashboard_address": None, "worker_dashboard_address": None}
    quiet = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    cluster = LocalCluster(n_workers=2, threads_per_worker=1, scheduler_kwargs=quiet, **options)
    with cluster, Client(cluster) as client:
        seconds, rankings = timed(
            lambda: client.gather(client.map(apc.compare, many, pure=False)), seconds=0, least=1
        )
    for table, ranking in zip(many[::20], rankings[::20], strict=True):
        pd.testing.assert_frame_equal(ranking.table, apc.compare(table).table)
    return Measurement(f"Eight models for {len(many)} tables on a local Dask cluster", seconds)
