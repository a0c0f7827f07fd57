"""The exercises of the key-factor/key-stage chapters."""

from typing import Any

import numpy as np

from cohortnb.exercises.algorithm_exercises import Algorithm
from cohortnb.exercises.exercise import Exercise, Mistake, close


def _makes_the_clinic_key(formula: Any) -> bool:
    from cohortnb import datasets, keystage

    visits = [f"visit{t}" for t in range(5)]
    result = keystage.fit(datasets.load("respiratory"), visits, formula)
    others = set(result.table.index) - {"treatment", "sex", "age", "Residuals"}
    is_clinic = result.key_factor in ("clinic", "C(clinic)", "factor(clinic)")
    return len(result.table) == 5 and others == {result.key_factor} and is_clinic


def _trials() -> list[tuple[Any, Any]]:
    rng = np.random.default_rng(9)
    designs = np.array([0, 0, 1, 1, 1]), np.array([2, 0, 1, 1, 2, 2, 0, 2])
    return [(rng.integers(0, 10, (len(x), 2 + x.max())).astype(float), x) for x in designs]


def _group_row(Y: Any, groups: Any, centred: bool = True) -> Any:
    dummies = np.equal.outer(groups, np.unique(groups)).astype(float)
    P = dummies @ np.linalg.pinv(dummies) - centred / len(Y)
    return np.diff(Y[:, -1] @ P @ Y, prepend=0)


def _row_of_one_from_each(Y: Any, groups: Any) -> Any:
    parts = np.array([Y[groups == x].mean(axis=0) for x in np.unique(groups)]) - Y.mean(axis=0)
    return np.diff(parts[:, -1] @ parts, prepend=0)


def _stages_with_gaps() -> list[tuple[Any, Any]]:
    rng, cases = np.random.default_rng(10), []
    for count in (9, 30):
        X = np.column_stack([np.ones(count), rng.normal(size=(count, 2))]).round(2)
        y = (X @ [10, 3, -1] + rng.normal(0, 2, count)).round(1)
        cases.append((X, np.where(np.arange(count) % 3 == 1, np.nan, y)))
    return cases


def _filled(X: Any, y: Any, by: str = "predictions") -> Any:
    known, filled = ~np.isnan(y), y.copy()
    predicted = X @ np.linalg.pinv(X[known]) @ y[known]
    donors = (predicted if by == "predictions" else y)[known]
    for gap in np.flatnonzero(~known):
        filled[gap] = y[known][abs(donors - predicted[gap]).argmin()] if by else predicted[gap]
    return filled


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
        "Use each of the four terms once. A term can lose by coming later, and it can also gain.",
        [
            Mistake(
                "C(clinic) + treatment + sex + age",
                "Coming first is not enough. Which other factor differs between the clinics?",
                lambda answer: "clinic" in answer.replace(",", "+").partition("+")[0],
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
    "keystage-group-row": Algorithm(
        _group_row,
        _trials,
        "Follow the four patients: first each one's part, then its changes, then the products.",
        [
            Mistake(
                lambda Y, groups: _group_row(Y, groups)[1:],
                "There is a contribution for every stage: the first value counts as a change.",
            ),
            Mistake(
                lambda Y, groups: _group_row(Y, groups, centred=False),
                "You have not taken away the stage means.",
            ),
            Mistake(_row_of_one_from_each, "The sum runs over individuals, and not over groups."),
            Mistake(
                lambda Y, groups: _group_row(Y, groups).cumsum(),
                "You have multiplied the parts themselves by the final one, and not their changes.",
            ),
        ],
    ),
    "keystage-nearest-donor": Algorithm(
        _filled,
        _stages_with_gaps,
        "Fit on the known rows only, but predict for every row.",
        [
            Mistake(
                lambda X, y: _filled(X, y, by=""),
                "You have filled in the predictions themselves, which have too little scatter.",
            ),
            Mistake(
                lambda X, y: _filled(X, y, by="values"),
                "You have matched a prediction with the others' values, not their predictions.",
            ),
        ],
    ),
}
