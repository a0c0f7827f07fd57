"""The exercises of the key-factor/key-stage chapters."""

from typing import Any

from cohortnb.exercises.exercise import Exercise, Mistake, close


def _makes_the_clinic_key(formula: Any) -> bool:
    from cohortnb import datasets, keystage

    visits = [f"visit{t}" for t in range(5)]
    result = keystage.fit(datasets.load("respiratory"), visits, formula)
    others = set(result.table.index) - {"treatment", "sex", "age", "Residuals"}
    is_clinic = result.key_factor in ("clinic", "C(clinic)", "factor(clinic)")
    return len(result.table) == 5 and others == {result.key_factor} and is_clinic


EXERCISES: dict[str, Exercise] = {
    "keystage-by-hand": Exercise(
        lambda answer: close(answer, [0, 24, 12], 1e-6),
        "Start from the two group means at each stage, as the chapter does.",
        [
            Mistake(
                [0, 6, 3], "That is one patient's share. A sum of squares runs over all of them."
            )
        ],
    ),
    "keystage-two-drugs": Exercise(
        # R: 100 * summary(lm(hour1 ~ drug, asthma, drug != "placebo"))$r.squared
        lambda answer: close(answer, 1.915, 0.05),
        "Which rows belong in this comparison, and which stage is now the last?",
        [Mistake(24.2, "The placebo is still in your data.")],
    ),
    "keystage-order-decides": Exercise(
        _makes_the_clinic_key,
        "Use each of the four terms once. A term is credited only with what earlier ones leave.",
        [
            Mistake(
                "C(clinic) + treatment + sex + age",
                "Coming first is not enough. Which other factor differs between the clinics?",
                lambda answer: "clinic" in answer.partition("+")[0],
            )
        ],
    ),
    "keystage-paired-error": Exercise(
        # R: with(asthma, {t <- hour8[drug == "test"]; p <- hour8[drug == "placebo"]
        #   t.test(t, p)$stderr / t.test(t, p, paired = TRUE)$stderr})
        lambda answer: close(answer, 2.366, 0.03),
        "Work out the standard error of the difference twice: for separate people, and for pairs.",
        [
            Mistake(5.6, "That is the ratio of the variances."),
            Mistake(0.423, "That ratio is upside down."),
        ],
    ),
    "keystage-gaps-from-the-line": Exercise(
        lambda answer: close(answer, [0, 2, 3, 2], 1e-6),
        "Start from the row's total. What does it say about the last stage?",
        [Mistake([0, 2, 1, -1], "Those are the changes in the gap, and not yet the gaps.")],
    ),
    "keystage-level-and-ar1": Exercise(
        lambda answer: close(answer, [2.125, 0.125, 0.25, 0.5], 0.006),
        "How does each stage's covariance with the last one enter its contribution?",
        [Mistake([2.125, 2.25, 2.5, 3], "Those are the running totals of the contributions.")],
    ),
    "keystage-exponential-fade": Exercise(
        # R: optimize over b2 of AIC(lme(gain ~ 0 + drug:x, ...)) + 2, x = exp(-b2 * (t - 1))
        lambda answer: close(answer, 195.142, 0.06),
        "Copy the function fading, and change only the way in which it falls.",
        [
            Mistake(
                194.2,
                "That is the AIC of the chapter's own curve.",
                lambda answer: close(answer, 194.2, 0.06),
            )
        ],
    ),
}
