"""The exercises of the key-factor/key-stage chapters."""

from typing import Any

from cohortnb.exercises.exercise import Exercise, close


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
        "Find the group's part at each stage. Multiply each change in it by its final value, "
        "and add over all four patients.",
        near_miss=[0, 6, 3],
    ),
    "keystage-two-drugs": Exercise(
        # R: 100 * summary(lm(hour1 ~ drug, asthma, drug != "placebo"))$r.squared
        lambda answer: close(answer, 1.915, 0.05),
        "Keep the rows whose drug is not the placebo, fit hours 0 and 1, and add up the drug's "
        "row of percentages.",
        near_miss=24.2,
    ),
    "keystage-order-decides": Exercise(
        _makes_the_clinic_key,
        "Use each of the four terms once. Coming first is not enough: which other factor differs "
        "between the clinics?",
        near_miss="C(clinic) + treatment + sex + age",
    ),
    "keystage-paired-error": Exercise(
        # R: with(asthma, {t <- hour8[drug == "test"]; p <- hour8[drug == "placebo"]
        #   t.test(t, p)$stderr / t.test(t, p, paired = TRUE)$stderr})
        lambda answer: close(answer, 2.366, 0.03),
        "For separate people, add the two variances. For pairs, take the variance of the 24 "
        "differences. Compare the square roots.",
        near_miss=5.6,
    ),
    "keystage-gaps-from-the-line": Exercise(
        lambda answer: close(answer, [0, 2, 3, 2], 1e-6),
        "The row's total gives the final gap. The contributions then give the changes in the "
        "gap, which you still have to add up.",
        near_miss=[0, 2, 1, -1],
    ),
    "keystage-level-and-ar1": Exercise(
        lambda answer: close(answer, [2.125, 0.125, 0.25, 0.5], 0.006),
        "Write down the covariance of each stage with the fourth, and take differences, "
        "starting from zero.",
        near_miss=[2.125, 2.25, 2.5, 3],
    ),
    "keystage-exponential-fade": Exercise(
        # R: optimize over b2 of AIC(lme(gain ~ 0 + drug:x, ...)) + 2, x = exp(-b2 * (t - 1))
        lambda answer: close(answer, 195.142, 0.06),
        "Copy the function fading, change its last factor, and read aic from fit_mixed.",
        near_miss=194.2,
    ),
}
