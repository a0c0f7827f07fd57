"""Key-factor/key-stage analysis beside R's manova and mice, its explorers, and its scaling."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from cohortnb import keystage, widgets
from tests.benchmarks.harness import Comparison, drawn_anew, measured, moved, run_r, timed
from tests.keystage.trials import HOURS, MONTHS, asthma, depression
from tests.reference import reference
from tests.widgets.uploading import control

STAGES = [f"week{week}" for week in range(10)]
FACTORS = "arm * site + age"
MEMORY_BOUND = 1000  # MB beyond the data, for a million individuals


def large_trial(individuals):
    """Ten stages, three arms and four sites held as text, and a covariate."""
    rng = np.random.default_rng(0)
    arm, site = rng.integers(3, size=individuals), rng.integers(4, size=individuals)
    age = rng.uniform(20, 80, individuals)
    steps = rng.normal(size=(individuals, 10)) + (0.1 * arm * site + 0.01 * age)[:, None]
    return pd.DataFrame(steps.cumsum(axis=1), columns=STAGES).assign(
        age=age,
        arm=np.array(["placebo", "low dose", "high dose"])[arm],
        site=np.array(["north", "east", "south", "west"])[site],
    )


def comparisons():
    yield from beside_r()
    yield from explorers()


def beside_r():
    trial = large_trial(1_000_000)
    with tempfile.TemporaryDirectory() as folder:
        numbers, factors = Path(folder, "numbers"), Path(folder, "factors.csv")
        trial[[*STAGES, "age"]].to_numpy().tofile(numbers)
        trial[["arm", "site"]].to_csv(factors, index=False)
        peers = run_r("keystage.R", numbers, factors)

    seconds, result = timed(lambda: keystage.fit(trial, STAGES, FACTORS))
    difference = np.abs(result.table.to_numpy() / peers["large"]["answer"] - 1).max()
    work = "Key-stage, a million individuals × 10 stages"
    yield Comparison(work, "manova", seconds, peers["large"]["seconds"], 3, difference, 1e-6)

    # Our time includes the 20 tables, and mice's does not. The two draw different imputations, so
    # their means are compared in standard errors of a difference. Twenty imputations say little
    # about their own spread, so that is taken from the 400 of the stored reference.
    frame, terms = depression(), "treatment + drug + length"
    seconds, result = timed(lambda: keystage.fit(frame, MONTHS, terms, missing="impute"))
    spread = list(reference("keystage")["depression"]["sd_between_imputations"].values())
    error = np.array(spread) * np.sqrt(2 / 20)
    difference = np.abs((result.table.to_numpy() - peers["imputation"]["answer"]) / error).max()
    work = "20 imputations of 5 sweeps, depression trial (difference in Monte Carlo errors)"
    yield Comparison(work, "mice", seconds, peers["imputation"]["seconds"], 10, difference, 4)


def explorers():
    moves = {
        "Data set": ["respiratory", "asthma"],
        "Factors, in order": ["drug + patient", "drug"],
        "First stage": [1, 2, 0],
        "Last stage": [6, 7, 8],
        "Type": [2, 1],
        "Missing values": ["drop", "refuse"],
        "Show": ["percentages", "contributions"],
        "Residual": ["with", "apart"],
    }
    for label, values in moves.items():
        yield beside_a_new_figure(widgets.KeyStageExplorer(), label, values, draw_as_shown)
    moves = {"Effect × each stage": [0.8, 0.9, 1.1], "Differences": ["accumulate", "settle"]}
    for label, values in moves.items():
        yield beside_a_new_figure(widgets.PatternExplorer(), label, values, draw_patterns)


def beside_a_new_figure(explorer, label, values, anew):
    """The peer draws each of the same pictures on a new figure, without fitting anything."""
    theirs = []
    for value in values:
        control(explorer, label).value = value
        theirs.append(anew(explorer))
    ours = moved(control(explorer, label), values)
    assert not explorer.error
    work = f"{type(explorer).__name__}: {label}"
    return Comparison(work, "a new figure", ours, np.mean(theirs), 1)


def draw_as_shown(explorer):
    method, arguments, count = explorer._plot(explorer.result)
    draw = getattr(explorer.result, method)
    return drawn_anew(lambda axes: draw(axes, **arguments), count, (8.4, 2.9))


def draw_patterns(explorer):
    def draw(axes):
        explorer.result.plot_trajectories(axes[0], by="group")
        explorer.result.plot(axes[1:], percent=True, residual="apart")

    return drawn_anew(draw, 3)


def measurements():
    for individuals in (100_000, 1_000_000):
        yield from wide_and_long(individuals)
    for copies in (1, 10):
        yield from resampling_and_models(copies)


def wide_and_long(individuals):
    trial = large_trial(individuals)
    rows = trial.reset_index(names="id").melt(["id", "arm", "site", "age"], var_name="week")
    works = {
        "wide": lambda: keystage.fit(trial, STAGES, FACTORS),
        "long": lambda: keystage.fit_long(rows, "id", "week", "value", FACTORS),
    }
    for layout, work in works.items():
        row = measured(f"Key-stage, {individuals:,} individuals × 10 stages, {layout}", work)
        assert row.megabytes < MEMORY_BOUND, row
        yield row


def resampling_and_models(copies):
    gaps, lungs = (
        pd.concat(
            [f.assign(patient=f.patient + 1000 * i) for i in range(copies)], ignore_index=True
        )
        for f in (depression(), asthma())
    )
    yield measured(
        f"Key-stage, 20 imputations, {len(gaps):,} individuals",
        lambda: keystage.fit(gaps, MONTHS, "treatment + drug + length", missing="impute"),
    )
    yield measured(
        f"Key-stage, 1,000 resamples, {len(lungs):,} individuals",
        lambda: keystage.fit(lungs, HOURS, "drug", bootstrap=1000),
    )
    yield measured(
        f"Key-stage, 100 resamples with imputation, {len(gaps):,} individuals",
        lambda: keystage.fit(gaps, MONTHS, "treatment", missing="impute", bootstrap=100),
    )
    yield measured(
        f"Mixed model (8), {len(lungs):,} individuals × 8 hours",
        lambda: keystage.fit_model8(lungs, HOURS, "drug"),
    )
