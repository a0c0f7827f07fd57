"""The ledger, the prover, the three algebra explorers, and their scaling."""

import time

import numpy as np

from cohortnb import algebra, widgets
from cohortnb.algebra.plots import DESIGN_WIDTHS
from cohortnb.widgets.algebra.proof_pad import EXAMPLES
from tests.benchmarks.harness import Comparison, Measurement, measured, new_figure, timed
from tests.widgets.uploading import control

ROUNDS = 9


def comparisons():
    explorer = widgets.SeesawExplorer()
    yield beside_a_new_figure(explorer, "Tilt s", [-0.4, -0.2, 0.1], draw_seesaw, target=8)
    yield button(explorer)
    moves = {
        "Age classes I": [5, 6, 4],
        "Periods J": [4, 5, 3],
        "Light up": ["a cohort", "nothing", "a cell"],
        "Age i": [1, 3, 2],
        "Period j": [1, 3, 2],
        "Cohort k": [2, 5, 4],
    }
    for label, values in moves.items():
        explorer = widgets.DesignExplorer()
        if label == "Cohort k":
            control(explorer, "Light up").value = "a cohort"
        yield beside_a_new_figure(explorer, label, values, draw_design)
    for label, values in {"Example": EXAMPLES, "Identity (press Enter)": EXAMPLES.values()}.items():
        yield beside_a_new_figure(widgets.ProofPad(), label, list(values), draw_verdict)


def beside_a_new_figure(explorer, label, values, anew, target=1):
    """The peer draws each of the same pictures on a new figure, from a result that is ready.

    The two take turns, so that they share the machine's slow spells. Both times are means over
    the values, so that one slow value counts, and medians over the rounds after the first.
    """
    moving, times = control(explorer, label), np.zeros((ROUNDS + 1, len(values), 2))
    for turn, position in np.ndindex(times.shape[:2]):
        start = time.perf_counter()
        moving.value = values[position]
        middle = time.perf_counter()
        anew(explorer)
        times[turn, position] = middle - start, time.perf_counter() - middle
    ours, theirs = np.median(times[1:].mean(axis=1), axis=0)
    assert not explorer.error
    work = f"{type(explorer).__name__}: {label}"
    return Comparison(work, "a new figure", ours, theirs, target)


def button(explorer):
    buttons = [control(explorer, f"Least {name} penalty") for name in ("HAPC", "BAPC")]
    ours = timed(lambda: [each.click() for each in buttons])[0] / 2
    work = "SeesawExplorer: Least penalty"
    return Comparison(work, "a new figure", ours, timed(lambda: draw_seesaw(explorer))[0], 1)


def draw_seesaw(explorer):
    new_figure(explorer.result.plot, 4, (8.4, 2.8))


def draw_design(explorer):
    def draw(axes):
        explorer.result.plot(axes, **explorer._choice())

    new_figure(draw, 3, (8.4, 3.6), width_ratios=DESIGN_WIDTHS)


def draw_verdict(explorer):
    new_figure(explorer.result.plot, 2, (3.6, 2.1))


def measurements():
    seconds, ledger = timed(algebra.ledger, least=3)
    assert not ledger.surprise.any()
    yield Measurement(f"The whole ledger, {len(ledger)} rows (aim: under 10 s)", seconds)
    for name in ("(A.24)", "RG = E", "The index identity"):
        yield Measurement(f"Proof: {name}", timed(lambda x=EXAMPLES[name]: algebra.check(x))[0])
    for power in (40, 400):
        text = f"N(a)**{power} == O(a)"
        yield measured(f"Refutation of {text}", lambda x=text: algebra.check(x))
    for I, J in ((11, 5), (35, 16), (90, 54)):
        table = np.random.default_rng(0).normal(size=(I, J))
        yield measured(
            f"Design and exact rank, {I} × {J}", lambda x=(I, J): algebra.design(*x).rank
        )
        yield measured(f"Seesaw, {I} × {J}", lambda x=table: algebra.seesaw(x))
