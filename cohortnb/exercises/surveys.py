"""The exercises of the chapter on real surveys."""

from typing import Any

from cohortnb import apc, datasets
from cohortnb.exercises.algorithm_exercises import Algorithm
from cohortnb.exercises.exercise import Exercise, Mistake, close


def _is_cost_of_sex(answer: Any) -> bool:
    formula = "age + I(age^2) + education"
    table = apc.CohortTable.from_records(
        datasets.load("gss_vocabulary"),
        period="year",
        outcome="vocabulary",
        cohort_width=5,
        covariates=f"{formula} + sex",
    )
    small, full = (apc.fit(table, "PC", prior="hapc", covariates=c).abic for c in (formula, True))
    return close(answer, small - full, 0.5)


def _shares(youngest: int, oldest: int, year: int, first: int, count: int) -> list[float]:
    """The overlap of the cell's years of birth with each class."""
    begin, end = year - oldest, year - youngest + 1
    starts = range(first, first + 5 * count, 5)
    return [max(0, min(end, start + 5) - max(begin, start)) / (end - begin) for start in starts]


EXERCISES: dict[str, Exercise] = {
    "cohort-share": Exercise(
        lambda answer: close(answer, 4 / 5, 1e-6),
        "List the birth years that the cell holds.",
        [
            Mistake(1.0, "The cell straddles two cohort classes, so neither has all of it."),
            Mistake(0.2, "That is the share of the neighbouring class."),
        ],
    ),
    "kish-size": Exercise(
        lambda answer: close(answer, 200**2 / 500, 0.01),
        "How many equal weights would give a mean of the same variance?",
        [
            Mistake(200, "That is the sum of the weights, which changes if you rescale them."),
            Mistake(0.4, "The sum of the weights must be squared, or the scale would matter."),
        ],
    ),
    "covariate-abic": Exercise(
        _is_cost_of_sex,
        "Refit with everything the same but the formula of the covariates.",
        [Mistake(2.0, "That is only the change in 2h. The likelihood changes too.")],
    ),
    "row-of-shares": Algorithm(
        _shares,
        lambda: [(25, 29, 1982, 1944, 4), (30, 39, 2001, 1960, 5), (49, 51, 1990, 1930, 3)],
        "List the years of birth first, and then ask which class each one is in.",
        [
            Mistake(
                lambda low, high, *rest: _shares(low, high - 1, *rest),
                "You have left out the oldest age of the cell.",
            ),
            Mistake(
                lambda low, high, *rest: [
                    x * (high - low + 1) / 5 for x in _shares(low, high, *rest)
                ],
                "A cell need not be five years wide, and its shares must add up to 1.",
            ),
            Mistake(lambda *cell: _shares(*cell)[::-1], "Your classes run from the newest."),
        ],
    ),
}
