"""The ledger, the provers, derivations, the algebra explorers, and their scaling."""

import time

import numpy as np
from sympy.core.cache import clear_cache

from cohortnb import algebra, widgets
from cohortnb.algebra.board.gallery import GALLERY
from cohortnb.algebra.designs.design_plots import DESIGN_WIDTHS
from cohortnb.algebra.judging import judge
from cohortnb.algebra.language.scanning import lines
from cohortnb.algebra.provers.noncommutative import design_rank
from tests.algebra.board.lectures import derivations
from tests.benchmarks.harness import Comparison, Measurement, measured, moved, new_figure, timed
from tests.widgets.uploading import control

ROUNDS = 9
PROOFS = {
    "(A.24)": "E(a) - D_minus(a) * D(a) == ones(a) * e(a, a).T",
    "RG = E": "R * G == E((I - 1) * (J - 1))",
    "The index identity": "X_A * n(I) - X_P * n(J) + X_C * n(K) == I * ones(I * J)",
}


def comparisons():
    yield from lectures()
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


def afresh(text):
    """Seconds for a derivation, with nothing remembered from the call before."""

    def work():
        clear_cache()
        for remembering in (design_rank.is_proved, judge._can_hold, lines._remembered):
            remembering.cache_clear()
        return algebra.derive(text)

    return timed(work, seconds=0, least=3)[0]


def regressions(count):
    """Ten lines for each of some regressions. They share their sizes, and each has a false step."""
    texts = [
        *("let X_#: n x p", "let C_#: p x n", "assume C_# X_# = I", "L_# := (X_#'X_#)^-1 X_#'"),
        *("H_# := X_# L_#", "H_# H_# = H_#", "tr(H_#) = p", "C_# H_# = L_#", "C_# = L_#"),
        "C_# H_# X_# = I",
    ]
    return "\n".join(line.replace("#", str(k)) for k in range(count) for line in texts)


def lectures():
    slowest = max(map(afresh, derivations("lectures.txt")))
    yield Comparison("The slowest of a lecturer's derivations", "one second", slowest, 1.0, 1)
    short, long = afresh(regressions(2)), afresh(regressions(20))
    yield Comparison("A derivation of 200 lines", "ten of 20 lines", long, 10 * short, 0.75)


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


def measurements():
    seconds, ledger = timed(algebra.ledger, least=3)
    assert not ledger.surprise.any()
    yield Measurement(f"The whole ledger, {len(ledger)} rows (aim: under 10 s)", seconds)
    for name, text in PROOFS.items():
        yield Measurement(f"Proof: {name}", timed(lambda x=text: algebra.check(x))[0])
    editor = control(widgets.DerivationBoard("Mixed-model equations"), "Derivation")
    texts = [GALLERY["Mixed-model equations"] + f"V' = V + {k} R" for k in range(2)]
    yield Measurement("The board: one changed line of 15", moved(editor, texts))
    for power in (40, 400):
        text = f"N(a)**{power} == O(a)"
        yield measured(f"Refutation of {text}", lambda x=text: algebra.check(x))
    for I, J in ((11, 5), (35, 16), (90, 54)):
        table = np.random.default_rng(0).normal(size=(I, J))
        yield measured(
            f"Design and exact rank, {I} × {J}", lambda x=(I, J): algebra.design(*x).rank
        )
        yield measured(f"Seesaw, {I} × {J}", lambda x=table: algebra.seesaw(x))
