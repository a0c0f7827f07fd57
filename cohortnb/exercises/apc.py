"""The exercises of the chapters on the Bayesian cohort model and on its two priors."""

from typing import Any

import numpy as np

from cohortnb import apc, datasets
from cohortnb.exercises.algorithm_exercises import Algorithm
from cohortnb.exercises.exercise import Exercise, Mistake, close


def _bladder(rows: str = "deaths >= 0") -> apc.CohortTable:
    frame = datasets.load("bladder_cancer").query(rows)
    return apc.CohortTable.from_frame(frame, events="deaths", exposure="person_years")


def _is_corner_abic(answer: Any) -> bool:
    return close(answer, apc.fit(_bladder("age >= '60' and period < '1970'"), "AP").abic, 0.06)


def _is_lowest_slope(answer: Any) -> bool:
    slopes = apc.classical(_bladder()).slopes["estimate"]
    return close(answer, slopes["period"] + slopes["cohort"] - 0.005, 4e-4)


def _is_abic_without_periods(answer: Any) -> bool:
    """A variance that is held was not chosen, and yet the package counts it. Both are right."""
    reduced = apc.fit(_bladder(), "AC").abic
    return close(answer, reduced, 0.03) or close(answer, reduced + 2, 0.03)


def _smoothed(y: Any, weight: float, order: int = 1) -> Any:
    """Least squares, with a row for each measurement and a row for each penalised difference."""
    identity = np.eye(len(y))
    rows = np.vstack([identity, weight**0.5 * np.diff(identity, order, axis=0)])
    return np.linalg.lstsq(rows, np.pad(y, (0, len(rows) - len(y))), rcond=None)[0]


def _tilted(slopes: Any, costs: Any, signs: tuple[int, ...] = (1, -1, 1)) -> Any:
    """The slopes with the least sum of costs times squares, along the direction ``signs``."""
    return slopes - np.multiply(signs, (costs * slopes) @ signs / costs.sum())


EXERCISES: dict[str, Exercise] = {
    "abic-by-hand": Exercise(
        _is_corner_abic,
        "Look at what the function abic takes. How does it learn which effects are in the model?",
        [Mistake(1015.694, "That is the whole table's ABIC, not the corner's.")],
    ),
    "zero-variance": Exercise(
        _is_abic_without_periods,
        "What is left of an effect whose steps have no variance?",
        [
            Mistake(
                584.657,
                "That is the ABIC of APC with its period variance estimated.",
                lambda answer: close(answer, 584.657, 0.03),
            ),
            Mistake(
                578.779,
                "That is −2 log L alone, before h is charged for.",
                lambda answer: close(answer, 578.779, 0.03),
            ),
        ],
    ),
    "lowest-cohort-slope": Exercise(
        _is_lowest_slope,
        "Which combination of the period and cohort slopes do the data fix?",
        [Mistake(0.0313, "That is the highest. When period takes more, cohort is left less.")],
    ),
    "hapc-share": Exercise(
        lambda answer: close(answer, (110 + 10) / (110 + 10 + 280), 0.004),
        "Count the cohorts first. Then ask what HAPC charges each factor for a slope.",
        [Mistake(0.5, "That is BAPC's share. HAPC's cost grows faster with the classes.")],
    ),
    "bapc-leak": Exercise(
        lambda answer: close(answer, 12 / (9 + 12 + 21), 0.005),
        "The chapter's formula for the cohort slope holds for any true slopes, and any costs.",
        [Mistake(182 / 1150, "Those are HAPC's costs. BAPC charges for steps.")],
    ),
    "rough-cohorts": Exercise(
        lambda answer: close(answer, 0.019, 0.0025),
        "The function study does the simulation. Which of its arguments change?",
        [Mistake(0.0, "That is what a fit gives when the cohort variance collapses.")],
    ),
    "smooth-by-a-walk": Algorithm(
        lambda y, variance: _smoothed(y, 1 / variance),
        lambda: [(np.array([1.0, 4.0, 2.0]), 0.5), (np.array([3.0, -1, 0, 7, 2, 5]), 4.0)],
        "Write −2 times the log of the posterior as two sums of squares, and differentiate.",
        [
            Mistake(
                lambda y, variance: _smoothed(y, variance),
                "A larger variance should let the effects move more, and yours smooths more.",
            ),
            Mistake(
                lambda y, variance: _smoothed(y, 1 / variance, order=0),
                "You have penalised the effects themselves, and not their steps.",
            ),
            Mistake(
                lambda y, variance: _smoothed(y, 1 / variance**2),
                "The argument is a variance already, so it needs no squaring.",
            ),
        ],
    ),
    "reported-slopes": Algorithm(
        lambda slopes, classes, variances: _tilted(slopes, (classes - 1) / variances),
        lambda: [
            (np.array([0.5, 0.2, 0.1]), np.array([4, 3, 6]), np.array([1.0, 0.5, 0.25])),
            (np.array([-0.3, 0.0, 0.4]), np.array([7, 9, 15]), np.array([0.1, 2.0, 0.7])),
        ],
        "What does a slope cost each factor now? Then look again at how the board found t.",
        [
            Mistake(
                lambda slopes, classes, variances: _tilted(slopes, (classes - 1) * variances),
                "A large variance makes a slope cheaper, not dearer.",
            ),
            Mistake(
                lambda slopes, classes, variances: _tilted(slopes, classes / variances),
                "BAPC charges for each step, and there are fewer steps than classes.",
            ),
            Mistake(
                lambda slopes, m, variances: _tilted(slopes, (m - 1) / variances, (1, 1, 1)),
                "The period tilts the other way from age and cohort.",
            ),
        ],
    ),
}
