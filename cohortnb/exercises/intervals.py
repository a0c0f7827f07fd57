"""The exercises of the chapter on intervals."""

from typing import Any

from cohortnb import apc, datasets
from cohortnb.exercises.exercise import Exercise, Mistake, close


def _is_age_error(answer: Any) -> bool:
    men = datasets.load("gss_vocabulary").dropna(subset="education")
    men = men.query("sex == 'male' and 25 <= age <= 74").eval("degree = education >= 16")
    table = apc.CohortTable.from_records(men, period="year", outcome="degree", age_width=5)
    return close(answer, apc.fit(table).age["se"].iloc[0], 0.006)


EXERCISES: dict[str, Exercise] = {
    "ignored-dispersion": Exercise(
        lambda answer: close(answer, 2.0, 0.05),
        "How many true standard errors wide is an interval that covers so rarely?",
        [Mistake(1.414, "That is a ratio of standard errors, and φ is a ratio of variances.")],
    ),
    "womens-dispersion": Exercise(
        # R: summary(glm(deaths ~ A + P + C + offset(log(person_years)), quasipoisson))$dispersion
        lambda answer: close(answer, 1.596, 0.02),
        "Which function of the chapter fits without a prior, and reports a dispersion?",
        [Mistake(3.60, "That is another table's. Keep the women and all years, ungrouped.")],
    ),
    "zero-variance-interval": Exercise(
        _is_age_error,
        "The default intervals allow for variances other than the estimated ones.",
        [Mistake(0.0, "That takes the variance of zero as known.")],
    ),
}
