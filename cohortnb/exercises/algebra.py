"""The exercises of the algebra chapters. A formula is judged by the prover, not by its spelling."""

import re
from typing import Any

from cohortnb.errors import InputError
from cohortnb.exercises.exercise import Exercise, Mistake, close


def _proved(template: str, answer: Any, without: str = "") -> bool:
    """Whether an identity is proved with the answer, as text or a formula, in place of ``{}``."""
    from cohortnb.algebra import check

    text = re.sub(r"^\s*\w+\s*:?=(?!=)", "", str(answer))  # as in "L = ..."
    text = text.replace(".inv()", "**-1")
    if banned := sorted(set(re.findall(r"\w+", text)) & set(without.split())):
        raise InputError(f"The answer may not use {banned[0]}.")
    try:
        verdict = check(template.format(f"({text})"))
    except InputError as error:  # it ends by quoting the template, which the reader has not seen
        raise InputError(str(error).partition(" Look at ")[0]) from None
    if not verdict.holds:
        raise InputError(verdict.summary)
    # A term such as 0*E(a - 9) would narrow the range, and hide a failure at a small size.
    small = dict.fromkeys(("a", "I", "J"), 2)
    return verdict.for_all_sizes and len({side.at(**small) for side in verdict.sides}) == 1


def _same_matrix(answer: Any, other: str) -> bool:
    from cohortnb.algebra import check

    return check(f"({answer}) == {other}").for_all_sizes


def _first_failure(identity: Any) -> Any:
    from cohortnb.algebra import check

    return check(identity).counterexample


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
    from cohortnb.algebra.designs.seesaw import bladder_log_rates, seesaw

    return close(s, -seesaw(bladder_log_rates()).slopes["cohort"], 1e-3)


def _late(identity: Any) -> bool:
    from cohortnb.algebra import check

    verdict = check(identity)
    return verdict.counterexample == {"a": 100} and verdict.range in ("a ≥ 1", "a ≥ 2")


EXERCISES: dict[str, Exercise] = {
    "row-and-cohort": Exercise(
        lambda answer: close(answer, (36, 12), 0),
        "How many cells are listed before this one? And where does its diagonal start?",
        [
            Mistake((14, 12), "That lists the cells age by age. We list them period by period."),
            Mistake((35, 12), "That counts the rows from 0."),
            Mistake((36, 10), "The cohorts are numbered from the oldest."),
        ],
    ),
    "cells-per-cohort": Exercise(
        lambda answer: close(answer, (1, 2, 3, 3, 3, 2, 1), 0),
        "Draw the table, and follow its diagonals.",
        [Mistake((1, 2, 3, 4, 3, 2, 1), "A cohort is seen once in a period at most.")],
    ),
    "age-by-age": Exercise(
        lambda answer: _proved("{} * vector(x, I) == vec(ones(J) * vector(x, I).T)", answer),
        "Write out the new matrix for I = 2 and J = 3. Is the identity repeated, or stretched?",
        [
            Mistake("kron(ones(J), E(I))", "That is the matrix for cells listed period by period."),
            Mistake("kron(E(J), ones(I))", "Age needs I columns."),
        ],
        _same_matrix,
    ),
    "second-differences": Exercise(
        lambda answer: _proved("D(a) * D(a).T == {}", answer, without="D F"),
        "Look at (D(5) * D(5).T).at(). How large is it, and which bands does it have?",
        [
            Mistake(
                "2*E(a - 1) - N(a - 1)",
                "A matrix times its transpose is symmetric, and this is not.",
            ),
            Mistake("2*E(a) - N(a) - N(a).T", "Mind the size: how many rows has D?"),
        ],
        _same_matrix,
    ),
    "first-failure": Exercise(
        lambda answer: close(answer, 6, 0),
        "Write U as a series in N. What does the right side leave out?",
        [
            Mistake(
                5, "Both sides still agree there. How many shifts empty a vector of that length?"
            )
        ],
    ),
    "anchor-first": Exercise(
        lambda answer: _proved("E(a) - {} * D(a) == ones(a) * e(1, a).T", answer),
        "Write x_i - x_1 as a sum of differences.",
        [
            Mistake("D_minus(a)", "That one measures everything from the last element."),
            Mistake(
                "U(a).T * (F(a) * N(a)).T", "Mind the sign: D takes each element minus the next."
            ),
        ],
        _same_matrix,
    ),
    "count-constraints": Exercise(
        lambda answer: close(answer, (40, 15), 0),
        "A constraint ties a cell to another of its cohort. Which cells have no such successor?",
        [Mistake((44, 11), "That is the count for age: cells tied along a row.")],
    ),
    "unreversed-constraints": Exercise(
        _constraints,
        "Which cell must equal cell (i, j) now? Pick out each of the two with F and F N.",
        [Mistake("R", "That is for the table upside down.")],
        _same_matrix,
    ),
    "read-off-periods": Exercise(
        lambda answer: _proved("{} * X_P == E(J)", answer),
        "If only period matters, which cells of the table hold the effect of period j?",
        [Mistake("X_P.T", "That adds up a period's cells, so it finds the effect I times over.")],
        _same_matrix,
    ),
    "rank-of-testis-design": Exercise(
        lambda answer: close(answer, 284, 0),
        "Count the columns, and then the independent ways of sending them to zero.",
        [
            Mistake(285, "That allows for the levels, and forgets the seesaw."),
            Mistake(288, "That is the number of columns."),
        ],
    ),
    "identified-slopes": Exercise(
        _identified,
        "What does a tilt of s do to each slope, and so to the weighted sum?",
        [
            Mistake((1, 1, 1), "The sum of all three changes with s."),
            Mistake(
                (1, 0, 1), "Age and cohort tilt the same way, so their sum moves twice as fast."
            ),
        ],
    ),
    "flat-cohort": Exercise(
        _flat_cohort,
        "Read the cohort slope at two values of s off the chapter's table. How does it move?",
        [Mistake(0.104, "That tilts the wrong way, and doubles the cohort slope.")],
    ),
    "mend-an-identity": Exercise(
        lambda answer: _proved("N(a) * N(a).T == {}", answer, without="N F"),
        "Check the false form, and see which entries differ.",
        [Mistake("E(a) - e(1, a) * e(1, a).T", "That is N′N. The order of the factors matters.")],
        _same_matrix,
    ),
    "fail-at-100": Exercise(
        _late,
        "Which matrix of chapter 2 vanishes at small sizes, and not at large ones?",
        [
            Mistake(
                "N(a)**100 == O(a)",
                "That still holds at a = 100.",
                lambda answer: _first_failure(answer) == {"a": 101},
            )
        ],
    ),
    "false-and-numbered": Exercise(
        lambda answer: {str(label).strip("() ") for label in answer} == {"4.8", "A.21"},
        "Filter the ledger by its verdict, and then look at how the labels are written.",
        [Mistake(["(A.21)"], "There are more than that.", lambda answer: len(answer) == 1)],
    ),
}
