"""The exercises of the chapter on asymmetry models."""

import re
from typing import Any

import numpy as np

from cohortnb import askf, datasets
from cohortnb.askf.divergences.expressions import from_text
from cohortnb.errors import InputError
from cohortnb.exercises.derivation_exercises import Chain
from cohortnb.exercises.exercise import Exercise, Mistake, close

_SHARES = [0.1, 0.35, 0.5, 0.8, 0.97]


def _link_at_points(answer: Any) -> list[Any]:
    """Text goes through the reader of typed divergences, which evaluates nothing as Python."""
    if isinstance(answer, str):
        typed = answer.rpartition("=")[2].replace("−", "-")
        answer = from_text(
            re.sub(r"(?<=[\d)])\s*(?=[(a-df-zπ])|(?<=p)(?<!exp)\s*(?=\()", "*", typed)
        )
    (p,) = answer.free_symbols
    return [answer.subs(p, share) for share in _SHARES]


def _is_reverse_kl_link(answer: Any) -> bool:
    return close(_link_at_points(answer), askf.divergence("reverse kl").link(_SHARES), 1e-9)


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
    if len(n) != 3 or np.count_nonzero(n[i, j]) != 3 or np.count_nonzero(n[j, i]) != 2:
        raise InputError("It must be 3 × 3, with no zero above the diagonal and one below it.")
    if not fit.on_boundary:
        raise InputError("Its fit is not on the boundary.")
    return True


def _has_a_fading_lean(answer: Any) -> bool:
    fit, shares = askf.fit(answer, "pearson", k=1), askf.classical(answer).shares["estimate"]
    if not (len(shares) == 2 and shares[1] > shares[2] > 0.5):
        raise InputError("It must be 3 × 3, with shares that are over 1/2 and fall with distance.")
    if not fit.alpha.loc[1, "upper"] < 0:
        raise InputError("The interval of α* does not lie below zero.")
    return bool(fit.p_value > 0.05)


def _has_equal_margins_without_symmetry(answer: Any) -> bool:
    models = askf.classical(answer)
    n, p = models.square.counts, models.tests.loc["Bowker", "p_value"]
    return len(n) == 3 and np.allclose(n.sum(axis=0), n.sum(axis=1)) and p < 0.05


EXERCISES: dict[str, Exercise] = {
    "reverse-kl-link": Exercise(
        _is_reverse_kl_link,
        "Go back to the definition of the link. It needs the derivative of f at two points.",
        [
            Mistake("1/(1 - p) - 1/p", "F is taken at twice the share, not at the share itself."),
            Mistake("1/(2*p) - 1/(2*(1 - p))", "The sign is wrong: a link rises with the share."),
        ],
        lambda answer, other: close(_link_at_points(answer), _link_at_points(other), 1e-9),
    ),
    "odds-of-the-better-eye": Exercise(
        _are_the_odds,
        "Under Kullback–Leibler the link is the log odds. What does the model say that it equals?",
        [Mistake(66 / 36, "Those are the observed odds. The question is about the fitted ones.")],
    ),
    "ordinal-given-quasi-symmetry": Exercise(
        _is_the_conditional_test,
        "The table has 8 categories. Which k is OQS[f], and which is QS[f]?",
        [Mistake((77.8, 27), "That tests OQS[f] against the saturated model, not against QS[f].")],
    ),
    "a-table-on-the-boundary": Exercise(
        _is_on_the_boundary,
        "The link has a ceiling. Which pair reaches it first as the slope grows?",
        [
            Mistake(
                [[10, 9, 5], [0, 10, 9], [1, 1, 10]],
                "An empty cell next to the diagonal cannot pull its pair so far.",
                lambda answer: np.asarray(answer)[2, 0] > 0 and not np.all(answer),
            )
        ],
    ),
    "a-lean-that-fades": Exercise(
        _has_a_fading_lean,
        "A test can only reject where there are observations to object.",
        [
            Mistake(
                [[50, 600, 550], [400, 50, 600], [450, 400, 50]],
                "The model is rejected for your table.",
                lambda answer: askf.fit(answer, "pearson", k=1).p_value <= 0.05,
            )
        ],
    ),
    "equal-margins-without-symmetry": Exercise(
        _has_equal_margins_without_symmetry,
        "Think of the off-diagonal cells as flows. When does every category gain what it loses?",
        [
            Mistake(
                [[20, 15, 5], [5, 20, 5], [5, 15, 20]],
                "Your row totals differ from your column totals.",
                lambda answer: not np.allclose(np.sum(answer, 0), np.sum(answer, 1)),
            )
        ],
    ),
    "the-total-has-no-variance": Chain(
        "let π: c; let H: c x d; let D: c x c symmetric; assume D 1_c = π, 1_c'π = 1, H'π = 0; "
        "Σ := D - π π' - D H (H'D H)^-1 H'D",
        "Σ 1_c",
        "0",
        2,
        "Multiply each of the three terms by the ones, and see which assumption fits at its end.",
        [
            Mistake(
                "Σ 1_c = π - π π'1_c - D H (H'D H)^-1 H'1_c",
                "The last term has lost a D on its way.",
            ),
            Mistake(
                "Σ 1_c = π - c π - D H (H'D H)^-1 H'π",
                "It is the ones that add up to c. The probabilities do not.",
            ),
        ],
    ),
}
