"""ASk[f] beside R's glm, its explorer, and its scaling."""

from functools import partial

import numpy as np
import pandas as pd

from cohortnb import askf, datasets, widgets
from tests.askf.independent_fits import banded_table
from tests.benchmarks.harness import Comparison, drawn_anew, measured, moved, run_r, timed
from tests.reference import reference
from tests.widgets.uploading import control

OTHER_FS = ["(1-t)^2", "-log(t)", "(1-sqrt(t))^2", "cressie-read(2/3)", "(t-1)*log(t)"]
SIZE = (5.3, 2.7)  # of the explorer's picture
MOVES = {
    "Table": ["multiple_sclerosis", "vision"],
    "f": ["Kullback–Leibler", "Hellinger", "Pearson"],
    "λ": [0.6, 0.7, 0.5],
    "f(t), or type your own": ["(t-1)*log(t)", "(1-t)^2"],
    "k": [2, 3, 0, 1],
    "Scores": ["0, 1, 3, 7", "1, 2, 3, 4"],
    "Confidence level": [0.9, 0.99, 0.95],
    "Intervals": ["wald", "profile"],
    "Plot": ["classical models", "shaded table", "links", "AIC for every k", "the fit"],
    "Row 1, column 2": [300, 250, 266],
}


def comparisons():
    yield from beside_r()
    for label, values in MOVES.items():
        yield beside_a_new_figure(label, values)


def beside_r():
    """Both sides go from the table of counts to G², the estimate and its standard error."""
    table = datasets.load("occupational_status")

    def fit(f):
        result = askf.fit(table, f, k=1)
        return result.g2, result.estimates

    peer, (logit, (g2, alpha)) = run_r("askf.R"), timed(lambda: fit("t*log(t)"))
    difference = abs(np.array([g2, *alpha.iloc[0, :2]]) - peer["answer"]).max()
    work = "ASk[f], occupational table, k = 1, f = {}"
    yield Comparison(work.format("t log t"), "glm", logit, peer["seconds"], 2, difference, 1e-4)

    # R's limits have the plain χ² quantile, and ours a slightly larger one.
    peer, (seconds, alpha) = run_r("askf.R", "confint"), timed(lambda: askf.fit(table, "kl").alpha)
    difference = abs(alpha.iloc[0, 2:] - peer["answer"]).max()
    name = "The same with its profile interval"
    yield Comparison(name, "glm and confint", seconds, peer["seconds"], 2, difference, 1e-4)

    cases = reference("askf")["occupational_status"]["asymmetry"]
    stored = {case["f"]: case["g2"] for case in cases if case["k"] == 1}
    for f in OTHER_FS:
        seconds, (g2, _) = timed(lambda f=f: fit(f))
        agreement = (abs(g2 - stored[f]), 1e-4) if f in stored else ()
        name = work.format(f"`{f}`")
        yield Comparison(name, "cohortnb with t log t", seconds, logit, 1 / 3, *agreement)


def beside_a_new_figure(label, values):
    """The peer draws each of the same pictures on a new figure, without fitting anything."""
    explorer, theirs = widgets.ASkfExplorer(f="pearson"), []
    if label == "λ":
        control(explorer, "f").value = "Cressie–Read"
    for value in values:
        control(explorer, label).value = value
        theirs.append(draw_as_shown(explorer.result, control(explorer, "Plot").value))
    ours = moved(control(explorer, label), values)
    assert not explorer.error
    return Comparison(f"ASkfExplorer: {label}", "a new figure", ours, np.mean(theirs), 1)


def draw_as_shown(fit, view):
    def both(axes):
        fit.plot_conditional(axes[0])
        fit.plot_alpha(axes[1])

    if view == "the fit":
        return drawn_anew(both, 2, SIZE, width_ratios=(3, 2))
    draw = {
        "classical models": partial(askf.classical(fit.table).plot, beside=fit),
        "shaded table": fit.plot_table,
        "links": lambda ax: askf.plot_links(ax=ax),
        "AIC for every k": askf.compare(fit.table).plot,
    }
    return drawn_anew(draw[view], size=SIZE)


def measurements():
    powers = iter(np.arange(1.01, 100, 0.01))
    yield measured(
        "ASk[f], reading, checking and compiling a new f",
        lambda: askf.divergence(f"t^{next(powers):.2f} - 1").bound,
    )
    sparse = askf.fit(datasets.load("multiple_sclerosis"), "pearson", 2)
    yield measured("ASk[f], 999 bootstrap tables on the boundary, 4 × 4", sparse.bootstrap)
    yield measured(
        "ASk[f], a fit and its intervals on the boundary, 4 × 4",
        lambda: askf.fit(sparse.table, "pearson", 2).alpha,
    )
    for f, mean in [("kl", 40), ("pearson", 40), ("pearson", 2)]:
        counts = banded_table(100, mean)
        yield measured(
            f"ASk[f], a fit and its 99 intervals, 100 × 100, f = {f}, counts up to about {mean}",
            lambda f=f, counts=counts: askf.fit(counts, f, 99).alpha,
        )
    for r in (8, 80):
        yield from of_size(r)
    for count in (100_000, 1_000_000):
        yield from_pairs(count)


def of_size(r):
    counts = banded_table(r, 40)
    yield measured(f"Classical models, {r} × {r}", lambda: askf.classical(counts).table)
    for f in ("kl", "hellinger"):
        name = f"ASk[f], {r} × {r}, f = {f}"
        yield measured(f"{name}, k = 1", lambda f=f: askf.fit(counts, f).alpha)
        yield measured(f"{name}, every k", lambda f=f: askf.compare(counts, f))


def from_pairs(count):
    grades = np.array(["none", "mild", "moderate", "severe"])
    codes = np.random.default_rng(0).integers(4, size=(count, 2))
    rows = pd.DataFrame(grades[codes], columns=["before", "after"])
    return measured(
        f"ASk[f], {count:,} paired observations to a table",
        lambda: askf.SquareTable.from_pairs(rows, "before", "after", order=list(grades)),
    )
