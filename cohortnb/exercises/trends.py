"""The exercises of the chapter on trends and projections."""

from typing import Any

from cohortnb import apc, datasets
from cohortnb.exercises.exercise import Exercise, Mistake, close


def _is_womens_bias(answer: Any) -> bool:
    women = datasets.load("danish_mortality").query("sex == 'female' and period >= 1978")
    table = apc.CohortTable.from_frame(women, events="deaths", exposure="person_years")
    test = apc.backtest(table.regrouped(period_width=5), holdout=3)
    return close(answer, test.methods["bias"]["nordpred"], 0.3)


EXERCISES: dict[str, Exercise] = {
    "standardised-by-hand": Exercise(
        lambda answer: close(answer, (3 * 2 + 30) / 4, 0.01),
        "A standardised rate is a weighted mean of the rates at each age. Whose weights?",
        [Mistake(23.0, "That is the crude rate, which weights the ages as the town does.")],
    ),
    "cross-sectional-trend": Exercise(
        lambda answer: close(answer, 0.06 + 0.02, 1e-4),
        "In one calendar year, what else differs between a person and one a year older?",
        [Mistake(0.04, "Mind the sign: the older person was born earlier, not later.")],
    ),
    "fading-for-ever": Exercise(
        lambda answer: close(answer, 0.4, 0.001) or close(answer, -0.4, 0.001),
        "Write out the first three steps to come, and see what kind of series they start.",
        [Mistake(0.5, "You have counted the last observed step as one of those to come.")],
    ),
    "womens-back-test": Exercise(
        _is_womens_bias,
        "Repeat the chapter's back-test, with another table.",
        [Mistake(19.3, "That is not the women's bias under this method.")],
    ),
}
