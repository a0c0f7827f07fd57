"""The exercises of the chapter on intervals."""

from typing import Any

from cohortnb import apc, datasets
from cohortnb.exercises.derivation_exercises import Chain
from cohortnb.exercises.exercise import Exercise, Mistake, close


def _is_age_error(answer: Any) -> bool:
    men = datasets.load("gss_vocabulary").dropna(subset="education")
    men = men.query("sex == 'male' and 25 <= age <= 74").eval("degree = education >= 16")
    table = apc.CohortTable.from_records(men, period="year", outcome="degree", age_width=5)
    return close(answer, apc.fit(table).age["se"].iloc[0], 0.006)


_PEARSON = "tr(W^-1 M W M')"
_UNFITTED = "That is for errors about the true means. Fitting takes some of the noise away."
_CANCELLED = (
    "G cancels only against the whole of X'W X, in that order, and X is not square. What size is "
    "the identity that is left?"
)

EXERCISES: dict[str, Exercise] = {
    "ignored-dispersion": Exercise(
        lambda answer: close(answer, 2.0, 0.05),
        "How many true standard errors wide is an interval that covers so rarely?",
        [
            Mistake(1.414, "That is a ratio of standard errors, and φ is a ratio of variances."),
            Mistake(
                0.5, "Your ratio is upside down: with less noise the interval would cover more."
            ),
            Mistake(4.08, "You have put all the misses in one tail, but an interval has two ends."),
        ],
    ),
    "womens-dispersion": Exercise(
        # R: summary(glm(deaths ~ A + P + C + offset(log(person_years)), quasipoisson))$dispersion
        lambda answer: close(answer, 1.596, 0.02),
        "Which function of the chapter fits without a prior, and reports a dispersion?",
        [
            Mistake(3.598, "That is for five-year periods from 1978. Keep every year, ungrouped."),
            Mistake(4.940, "That is for five-year periods. Leave the years ungrouped."),
            Mistake(1.424, "You have kept the chapter's start in 1978, and lost the first years."),
            Mistake(2.525, "That is the men's dispersion."),
            Mistake(1.263, "That is the factor for the standard errors, not for the variances."),
        ],
    ),
    "zero-variance-interval": Exercise(
        _is_age_error,
        "The default intervals allow for variances other than the estimated ones.",
        [Mistake(0.0, "That takes the variance of zero as known.")],
    ),
    "mean-of-pearson": Chain(
        "let X: n x p; let W: n x n symmetric; G := (X'W X)^-1; M := E - W X G X'",
        _PEARSON,
        "n - p",
        3,
        "Simplify M W M' first. Inside a trace, the last factor may be moved to the front.",
        [
            *(Mistake(f"{_PEARSON} = {end}", _UNFITTED) for end in ("tr(W^-1 W)", "tr(E_n)", "n")),
            *(Mistake(f"{_PEARSON} = {end}", _CANCELLED) for end in ("n - tr(E_n)", "0")),
            Mistake(
                f"{_PEARSON} = tr(W^-1) tr(M W M')",
                "The trace of a product is not the product of the traces.",
            ),
        ],
    ),
}
