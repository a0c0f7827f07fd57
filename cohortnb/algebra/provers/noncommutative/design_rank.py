"""rank X = 2(I + J) - 4 for all I, J ≥ 2, as a chain of identities that the prover checks.

X has 2(I + J) columns. Steps 1 and 2 give four independent null vectors V, with W V triangular.
Subtracting a combination of them from any null vector θ = (mean, a, p, c) leaves one with W θ = 0.
Steps 3 to 9 show that such a vector is zero: first c, then a and p, then the mean.
"""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import sympy

from cohortnb.algebra.notation import derived_matrices
from cohortnb.algebra.notation.banded_matrices import D, E, E_check, O, e, n, ones, vector
from cohortnb.algebra.notation.block_matrices import Alias, blocks, kron, sum_over, vstack
from cohortnb.algebra.notation.derived_matrices import D_minus, null_vectors
from cohortnb.algebra.notation.expression import Expression
from cohortnb.algebra.provers.entrywise.proof import refute
from cohortnb.algebra.provers.entrywise.size_ranges import range_of
from cohortnb.algebra.provers.entrywise.z3_solver import Solver, one_context

I, J, i, j = sympy.symbols("I J i j")
K = I + J - 1
LARGE = I >= 2, J >= 2


def first_cells(I: sympy.Expr, J: sympy.Expr) -> Expression:
    """Picks one cell of each cohort: from the first period, or else from the youngest age."""
    K = I + J - 1
    present = sum_over(e(I - i + 1, K) * kron(e(1, J), e(i, I)).T, (i, 1, I))
    return present + sum_over(e(I + j - 1, K) * kron(e(j, J), e(1, I)).T, (j, 2, J))


class Step(NamedTuple):
    """One identity of the proof, and what follows from it."""

    number: int
    about: str
    sides: tuple[Expression, ...]
    note: str


def _step(number: int, about: str, *sides: Expression, note: str) -> Step:
    return Step(number, about, sides, note)


def steps() -> Iterator[Step]:
    """The steps of the proof, each with what follows from it."""
    X, V = derived_matrices.X(I, J), null_vectors(I, J)
    mean, a, p, c = sympy.Symbol("mu"), vector("a", I), vector("p", J), vector("c", K)
    theta = Alias(r"\boldsymbol{\theta}", vstack(mean, a, p, c))
    last_step = (e(K, K) - e(K - 1, K)).T
    W = blocks(
        [[0, e(I, I).T, 0, 0], [0, 0, e(J, J).T, 0], [0, 0, 0, e(K, K).T], [0, 0, 0, last_step]]
    )
    triangle = [
        [1, 0, 0, (I - 1) / 2],
        [0, 1, 0, (1 - J) / 2],
        [0, 0, 1, (K - 1) / 2],
        [0, 0, 0, 1],
    ]
    bends, smaller = D(K - 1) * D(K), derived_matrices.X_C(I - 1, J - 1)
    yield _step(
        1,
        "Four null vectors, the columns of V.",
        X * V,
        O(I * J, 4),
        note="So the rank is at most 2(I + J) - 4, if the four are independent.",
    )
    yield _step(
        2,
        "They are independent.",
        W * Alias(r"\mathbf{V}", V),
        blocks(triangle),
        note="The triangle is invertible. So from any null vector θ = (μ, a, p, c) we can "
        "subtract a combination of the four and be left with a_I = p_J = c_K = c_(K-1) = "
        "0. It remains to show that then θ = 0.",
    )
    yield _step(
        3,
        "The mixed difference over a 2 × 2 block of cells sees only the cohorts.",
        kron(D(J), D(I)) * X * theta,
        -smaller * bends * c,
        note="The left side is zero. So a second difference of c is zero for each block.",
    )
    yield _step(
        4,
        "Every second difference belongs to some block.",
        first_cells(I - 1, J - 1) * smaller,
        E(K - 2),
        note="So all K - 2 second differences of c are zero.",
    )
    yield _step(
        5,
        "A vector is a straight line plus its second differences, summed twice.",
        c,
        ones(K) * e(K, K).T * c
        + (n(K) - K * ones(K)) * last_step * c
        + D_minus(K) * D_minus(K - 1) * bends * c,
        note="All three terms are zero, so c = 0.",
    )
    yield _step(
        6,
        "Differences down the first period.",
        kron(e(1, J).T, D(I)) * X * theta,
        D(I) * a + D(I) * E_check(I, K) * c,
        note="With c = 0, a has no differences.",
    )
    yield _step(
        7,
        "Differences along the oldest age.",
        kron(D(J), e(I, I).T) * X * theta,
        D(J) * p + D(J) * E(J, K) * c,
        note="With c = 0, p has no differences.",
    )
    yield _step(
        8,
        "A vector is its last element plus its differences, summed.",
        vstack(a, p),
        vstack(
            ones(I) * e(I, I).T * a + D_minus(I) * D(I) * a,
            ones(J) * e(J, J).T * p + D_minus(J) * D(J) * p,
        ),
        note="So a = 0 and p = 0.",
    )
    yield _step(
        9,
        "The first cell.",
        kron(e(1, J), e(1, I)).T * X * theta,
        e(1, I).T * a + e(1, J).T * p + e(I, K).T * c + mean,
        note="So μ = 0. The four columns of V span the null space, and rank X = 2(I + J) - 4.",
    )


@cache
def is_proved() -> bool:
    """Whether the prover confirms all nine identities."""
    with one_context():
        return all(_holds(step.sides) for step in steps())


def _holds(sides: tuple[Expression, ...]) -> bool:
    sizes, solver = range_of(sides, LARGE), Solver()
    sizes.settle(solver)
    return refute(sides, sizes, solver) is None
