"""The exercises of the chapter on asymmetry models."""

from typing import Any

import numpy as np
from sympy import Symbol

from cohortnb import askf, datasets
from cohortnb.exercises.exercise import Exercise, close


def _is_reverse_kl_link(answer: Any) -> bool:
    (p,) = answer.free_symbols
    points = [0.1, 0.35, 0.5, 0.8, 0.97]
    values = [answer.subs(p, point) for point in points]
    return close(values, askf.divergence("reverse kl").link(points), 1e-9)


def _are_the_odds(answer: Any) -> bool:
    fitted = askf.fit(datasets.load("vision"), "kl", k=1).expected.to_numpy()
    return close(answer, fitted[0, 3] / fitted[3, 0], 0.006)


def _is_the_conditional_test(answer: Any) -> bool:
    mobility = datasets.load("occupational_status")
    test = askf.conditional_test(*(askf.fit(mobility, "kl", k) for k in (1, 7)))
    return close(answer[:2], [test.g2, test.df], 0.06)


def _is_on_the_boundary(answer: Any) -> bool:
    fit = askf.fit(answer, "pearson", k=1)
    n, (i, j) = fit.table.counts, np.triu_indices(3, 1)
    pattern = len(n) == 3 and np.count_nonzero(n[i, j]) == 3 and np.count_nonzero(n[j, i]) == 2
    return bool(pattern) and fit.on_boundary


def _has_a_fading_lean(answer: Any) -> bool:
    fit, shares = askf.fit(answer, "pearson", k=1), askf.classical(answer).shares["estimate"]
    fades = len(shares) == 2 and shares[1] > shares[2] > 0.5
    return bool(fades and fit.p_value > 0.05 and fit.alpha.loc[1, "upper"] < 0)


def _has_equal_margins_without_symmetry(answer: Any) -> bool:
    models = askf.classical(answer)
    n, p = models.square.counts, models.tests.loc["Bowker", "p_value"]
    return len(n) == 3 and np.allclose(n.sum(axis=0), n.sum(axis=1)) and p < 0.05


EXERCISES: dict[str, Exercise] = {
    "reverse-kl-link": Exercise(
        _is_reverse_kl_link,
        "Differentiate f, then take F(2p) − F(2(1 − p)). Mind the two factors of 2.",
        1 / (1 - Symbol("p")) - 1 / Symbol("p"),
    ),
    "odds-of-the-better-eye": Exercise(
        _are_the_odds,
        "The log odds of cell (i, j) against cell (j, i) are (u_i − u_j) α*. Here i = 1, j = 4.",
        66 / 36,
    ),
    "ordinal-given-quasi-symmetry": Exercise(
        _is_the_conditional_test,
        "The table has 8 categories. Which k is OQS[f], and which is QS[f]? Subtract.",
        (77.8, 27),
    ),
    "a-table-on-the-boundary": Exercise(
        _is_on_the_boundary,
        "Which pair has the largest |G|? The zero belongs there, and the others must lean too.",
        [[10, 9, 5], [0, 10, 9], [1, 1, 10]],
    ),
    "a-lean-that-fades": Exercise(
        _has_a_fading_lean,
        "Put many observations at distance 1, and so few at distance 2 that they cannot object.",
        [[50, 600, 550], [400, 50, 600], [450, 400, 50]],
    ),
    "equal-margins-without-symmetry": Exercise(
        _has_equal_margins_without_symmetry,
        "Each category must lose as many as it gains, but not to the same neighbour.",
        [[20, 15, 5], [5, 20, 5], [5, 15, 20]],
    ),
}
