"""The exercises of the algebra chapters. A formula is judged by the prover, not by its spelling."""

import re
from typing import Any

from cohortnb.errors import InputError
from cohortnb.exercises.exercise import Exercise, close


def _proved(template: str, answer: Any, without: str = "") -> bool:
    """Whether an identity is proved with the answer, as text or a formula, in place of ``{}``."""
    from cohortnb.algebra import check

    text = str(answer)
    if banned := sorted(set(re.findall(r"\w+", text)) & set(without.split())):
        raise InputError(f"The answer may not use {banned[0]}.")
    verdict = check(template.format(f"({text})"))
    if not verdict.holds:
        raise InputError(verdict.summary)
    # A term such as 0*E(a - 9) would narrow the range, and hide a failure at a small size.
    small = dict.fromkeys(("a", "I", "J"), 2)
    return verdict.for_all_sizes and len({side.at(**small) for side in verdict.sides}) == 1


def _constraints(answer: Any) -> bool:
    from cohortnb.algebra import check

    if not _proved("{} * X_C == 0", answer):
        return False
    rule = check(str(answer), str(answer)).sides[0].at(I=4, J=3)
    return rule.shape == (6, 12) and rule.rank() == 6


def _identified(weights: Any) -> bool:
    age, period, cohort = map(float, weights)
    return any((age, period, cohort)) and abs(age - period + cohort) < 1e-9


def _flat_cohort(s: Any) -> bool:
    from cohortnb.algebra.seesaws import bladder_log_rates, seesaw

    return close(s, -seesaw(bladder_log_rates()).slopes["cohort"], 1e-3)


def _late(identity: Any) -> bool:
    from cohortnb.algebra import check

    verdict = check(identity)
    return verdict.counterexample == {"a": 100} and verdict.range in ("a ≥ 1", "a ≥ 2")


EXERCISES: dict[str, Exercise] = {
    "row-and-cohort": Exercise(
        lambda answer: close(answer, (36, 12), 0),
        "Three whole periods of I cells come before it, and k = j - i + I.",
        (14, 12),
    ),
    "cells-per-cohort": Exercise(
        lambda answer: close(answer, (1, 2, 3, 3, 3, 2, 1), 0),
        "There are K = I + J - 1 cohorts. Add up each column of X_C.",
        (1, 2, 3, 4, 3, 2, 1),
    ),
    "age-by-age": Exercise(
        lambda answer: _proved("{} * vector(x, I) == vec(ones(J) * vector(x, I).T)", answer),
        "Now age changes slowly and period quickly, so age takes the left of the product.",
        "kron(ones(J), E(I))",
    ),
    "second-differences": Exercise(
        lambda answer: _proved("D(a) * D(a).T == {}", answer, without="D F"),
        "Look at (D(5) * D(5).T).at(): it has three bands, and its size is a - 1.",
        "2*E(a - 1) - N(a - 1)",
    ),
    "first-failure": Exercise(
        lambda answer: close(answer, 6, 0),
        "U = E + N + N² + ... Which power is the first to be left out, and when is it not zero?",
        5,
    ),
    "anchor-first": Exercise(
        lambda answer: _proved("E(a) - {} * D(a) == ones(a) * e(1, a).T", answer),
        "Sum the differences from the top instead of the bottom, and mind the sign.",
        "D_minus(a)",
    ),
    "count-constraints": Exercise(
        lambda answer: close(answer, (40, 15), 0),
        "Each cell outside the oldest age and the last period is tied to one other.",
        (44, 11),
    ),
    "unreversed-constraints": Exercise(
        _constraints,
        "Cell (i, j) must equal cell (i + 1, j + 1). F drops the last class and F N the first.",
        "R",
    ),
    "read-off-periods": Exercise(
        lambda answer: _proved("{} * X_P == E(J)", answer),
        "Any one age will do. Use a Kronecker product with a unit vector as a row.",
        "X_P.T",
    ),
    "rank-of-testis-design": Exercise(
        lambda answer: close(answer, 284, 0),
        "X has 1 + I + J + K columns, and K = I + J - 1.",
        285,
    ),
    "identified-slopes": Exercise(
        _identified,
        "The seesaw adds s, -s and s to the three slopes. Make those cancel.",
        (1, 1, 1),
    ),
    "flat-cohort": Exercise(
        _flat_cohort,
        "The cohort slope at s is its slope at 0, plus s.",
        0.104,
    ),
    "mend-an-identity": Exercise(
        lambda answer: _proved("N(a) * N(a).T == {}", answer, without="N F"),
        "Check the false form, and see which entries differ.",
        "E(a) - e(1, a) * e(1, a).T",
    ),
    "fail-at-100": Exercise(
        _late,
        "N(a)**j is zero exactly when j ≥ a. The identity must hold at every smaller size.",
        "N(a)**100 == O(a)",
    ),
    "false-and-numbered": Exercise(
        lambda answer: {str(label).strip("() ") for label in answer} == {"4.8", "A.21"},
        "Keep the rows that do not hold and whose equation starts with a bracket.",
        ["(A.21)"],
    ),
}
