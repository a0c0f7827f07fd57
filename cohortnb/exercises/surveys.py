"""The exercises of the chapter on real surveys."""

from typing import Any

from cohortnb import apc, datasets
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
}
