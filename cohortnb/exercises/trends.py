"""The exercises of the chapter on trends and projections."""

from typing import Any

import numpy as np

from cohortnb import apc, datasets
from cohortnb.exercises.algorithm_exercises import Algorithm, Function
from cohortnb.exercises.exercise import Exercise, Mistake, close


def _is_womens_bias(answer: Any) -> bool:
    women = datasets.load("danish_mortality").query("sex == 'female' and period >= 1978")
    table = apc.CohortTable.from_frame(women, events="deaths", exposure="person_years")
    test = apc.backtest(table.regrouped(period_width=5), holdout=3)
    return close(answer, test.methods["bias"]["nordpred"], 0.3)


def _slope(effect: np.ndarray) -> float:
    return np.polyfit(np.arange(len(effect)), effect, 1)[0]


def _ratios(of_period: int, of_cohort: int) -> Function:
    """Rate ratios from the cohort effects, tilted further by these multiples of the two slopes."""

    def ratios(period: np.ndarray, cohort: np.ndarray, reference: int) -> np.ndarray:
        tilt = of_period * _slope(period) + of_cohort * _slope(cohort)
        return np.exp(cohort - cohort[reference] + tilt * (np.arange(len(cohort)) - reference))

    return ratios


def _effects() -> list[tuple[Any, ...]]:
    period, cohort = np.array([0.2, 0.1, -0.1, -0.2]), np.array([-0.3, 0.1, 0.2, 0, 0.1, 0.4])
    tilted = period - 0.3 * np.arange(4), cohort + 0.3 * np.arange(6)
    return [(period[:3], cohort[:4], 1), (period, cohort, 3), (*tilted, 0)]


EXERCISES: dict[str, Exercise] = {
    "standardised-by-hand": Exercise(
        lambda answer: close(answer, (3 * 2 + 30) / 4, 0.01),
        "A standardised rate is a weighted mean of the rates at each age. Whose weights?",
        [
            Mistake(23.0, "That is the crude rate, which weights the ages as the town does."),
            Mistake(16.0, "That gives the two ages the same weight, and the standard does not."),
            Mistake(36.0, "The weights of a mean must add up to one."),
            Mistake(0.009, "That is per person-year, and the question asks for it per thousand."),
        ],
    ),
    "cross-sectional-trend": Exercise(
        lambda answer: close(answer, 0.06 + 0.02, 1e-4),
        "In one calendar year, what else differs between a person and one a year older?",
        [
            Mistake(0.04, "Mind the sign: the older person was born earlier, not later."),
            Mistake(0.06, "That follows one cohort, but a single year's table crosses many."),
        ],
    ),
    "fading-for-ever": Exercise(
        lambda answer: close(answer, 0.4, 0.001) or close(answer, -0.4, 0.001),
        "Write out the first three steps to come, and see what kind of series they start.",
        [
            Mistake(sign * fall, told)
            for sign in (1, -1)
            for fall, told in [
                (0.5, "You have counted the last observed step as one of those to come."),
                (0.08, "That is the next step alone, and more will follow it."),
                (4.0, "That is a number of last steps. How large was the last step?"),
            ]
        ],
    ),
    "womens-back-test": Exercise(
        _is_womens_bias,
        "Repeat the chapter's back-test, with another table.",
        [
            Mistake(19.3, "That is the men's figure."),
            Mistake(18.9, "That is the row of the random walk, and not Nordpred's."),
            Mistake(4.12, "You have held back only two periods."),
            Mistake(0.804, "You have held back only one period, which is the default."),
        ],
    ),
    "cohort-rate-ratios": Algorithm(
        _ratios(1, 0),
        _effects,
        "Split the cohort effects into a line and deviations. Which slope should the line have?",
        [
            Mistake(
                _ratios(0, 0), "Those are the cohort effects alone, which a tilt would change."
            ),
            Mistake(
                _ratios(1, 1),
                "The cohorts' own slope is there twice: in the drift, and still in the effects.",
            ),
            Mistake(_ratios(0, -1), "Those are the deviations alone, with no drift."),
            Mistake(
                lambda *effects: np.log(_ratios(1, 0)(*effects)),
                "Those are the logarithms of the ratios.",
            ),
        ],
    ),
}
