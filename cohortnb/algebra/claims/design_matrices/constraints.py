"""Nakamura's paper on design matrices: sections 2 to 4.2, from the table to the constraints."""

from collections.abc import Iterator

import sympy

from cohortnb.algebra.claims.claim import Claim, definition, false, proved
from cohortnb.algebra.notation.banded_matrices import (
    D,
    E,
    E_check,
    F,
    N,
    O,
    e,
    matrix,
    ones,
    vector,
)
from cohortnb.algebra.notation.block_matrices import (
    Alias,
    blocks,
    diag,
    direct_sum,
    hstack,
    kron,
    stack,
    sum_over,
    vec,
    vstack,
)
from cohortnb.algebra.notation.derived_matrices import X_A, X_C, X_P, D_minus, R

I, J, L, M, i, j = sympy.symbols("I J L M i j")
K = I + J - 1
H, B = matrix("H", I, J), matrix("B", I, J)
EFFECTS = vector("beta_A", I), vector("beta_P", J), vector("beta_C", K)


def claims() -> Iterator[Claim]:
    """In the order of the paper."""
    yield from _inspection()
    yield from _one_level()
    yield from _period()
    yield from _age()
    yield from _cohort()


def in_cells(label: str) -> Claim:
    """The model in matrices says the same as the model for one cell."""
    (age, period, cohort), mean = EFFECTS, sympy.Symbol("mu")
    eta = mean * ones(I * J) + X_A(I, J) * age + X_P(I, J) * period + X_C(I, J) * cohort
    cell = e(i, I).T * age + e(j, J).T * period + e(j - i + I, K).T * cohort + mean
    return proved(
        label,
        "Row (i, j) of the model in matrices is the model for that cell.",
        kron(e(j, J), e(i, I)).T * eta,
        cell,
        assuming=[i >= 1, i <= I, j >= 1, j <= J],
        note="μ stands for the grand mean.",
    )


def _inspection() -> Iterator[Claim]:
    yield definition("(2.1)", "Cell (i, j) belongs to cohort k = j - i + I.")
    yield definition("(2.2)", "The model: a grand mean plus effects of age, period and cohort.")
    yield in_cells("§2.2")
    block, cell = E_check(I, K) * N(K) ** (j - 1), kron(e(j, J), e(i, I))
    marked = sum_over(sum_over(cell * e(j - i + I, K).T, (i, 1, I)), (j, 1, J))
    yield proved(
        "(2.3)",
        "X_C: a one in column j - i + I of row (i, j), and its two closed forms.",
        X_C(I, J),
        marked,
        stack(block, (j, 1, J)),
        direct_sum(block, (j, 1, J)) * kron(ones(J), E(K)),
    )
    yield proved(
        "(2.4)",
        "X_P: columns of ones along a diagonal.",
        X_P(I, J),
        direct_sum(ones(I), (j, 1, J)),
        kron(E(J), ones(I)),
    )
    yield proved(
        "(2.4)",
        "X_A: a stack of identities.",
        X_A(I, J),
        stack(E(I), (j, 1, J)),
        kron(ones(J), E(I)),
    )
    yield definition("(3.1)", "B is an I × J table of free parameters, and β = vec B.")


def _one_level() -> Iterator[Claim]:
    level, rest, free = sympy.Symbol("beta"), vector("eta", M), vector("b", L)
    design = diag(ones(L), E(M))
    yield proved(
        "§3.2",
        "L equal cells, and M others.",
        vstack(level * ones(L), rest),
        design * vstack(level, rest),
    )
    yield false(
        "§3.2",
        "Equal cells have no differences.",
        D(L) * (level * ones(L)),
        O(L, 1),
        correction=(D(L) * (level * ones(L)), O(L - 1, 1)),
        note="There are L - 1 differences, so the zero vector is one shorter.",
    )
    rule = Alias(r"\mathbf{R}", diag(D(L), O(M)))
    inverse = Alias(r"\mathbf{R}^{-}", diag(D_minus(L), O(M)))
    yield proved("§3.2", "R⁻R for one level.", inverse * rule, diag(D_minus(L) * D(L), O(M)))
    general = E(L + M) - inverse * rule
    yield proved("§3.2", "E - R⁻R for one level.", general, diag(ones(L) * e(L, L).T, E(M)))
    yield proved(
        "§3.2",
        "The general solution gives the same design.",
        general * vstack(free, rest),
        vstack(ones(L) * e(L, L).T * free, rest),
        design * vstack(e(L, L).T * free, rest),
    )


def _period() -> Iterator[Claim]:
    rule, inverse = kron(E(J), D(I)), kron(E(J), D_minus(I))
    general, effect = kron(E(J), ones(I) * e(I, I).T), EFFECTS[1]
    yield proved("§3.3", "The constraints of period, on η = vec H.", vec(D(I) * H), rule * vec(H))
    yield proved("§3.3", "A generalised inverse of them.", rule * inverse * rule, rule)
    yield proved(
        "§3.3",
        "E - R⁻R for period.",
        kron(E(J), E(I)) - inverse * rule,
        kron(E(J), E(I) - D_minus(I) * D(I)),
        general,
    )
    yield proved(
        "§3.3",
        "The general solution is X_P times the last row of B.",
        general * vec(B),
        vec(ones(I) * e(I, I).T * B),
        X_P(I, J) * B.T * e(I, I),
    )
    yield proved(
        "§3.3",
        "X_P, derived.",
        vec(ones(I) * effect.T),
        kron(E(J), ones(I)) * vec(effect.T),
        X_P(I, J) * effect,
    )


def _age() -> Iterator[Claim]:
    rule, inverse = kron(D(J), E(I)), kron(D_minus(J), E(I))
    general, effect = kron(ones(J) * e(J, J).T, E(I)), EFFECTS[0]
    yield proved(
        "§3.4",
        "The constraints of age.",
        vec(H * D(J).T),
        rule * vec(H),
        note="The subscript of D, transcribed as j, is read as J.",
    )
    yield proved(
        "§3.4",
        "E - R⁻R for age.",
        kron(E(J), E(I)) - inverse * rule,
        kron(E(J) - D_minus(J) * D(J), E(I)),
        general,
    )
    yield proved(
        "§3.4",
        "The general solution is X_A times the last column of B.",
        general * vec(B),
        vec(B * e(J, J) * ones(J).T),
        X_A(I, J) * B * e(J, J),
    )
    yield proved(
        "§3.4",
        "X_A, derived.",
        vec(effect * ones(J).T),
        kron(ones(J), E(I)) * vec(effect),
        X_A(I, J) * effect,
    )


def _cohort() -> Iterator[Claim]:
    flip, turned = kron(E(J), E_check(I)), vec(E_check(I) * H)
    yield proved("§4.1", "Reversing the ages in every period.", turned, flip * vec(H))
    yield proved(
        "(4.1)",
        "Reversing them again.",
        vec(H),
        flip * turned,
        direct_sum(E_check(I), (j, 1, J)) * turned,
    )
    now, later = (E_check(I) * H * e(period, J) for period in (j, j + 1))
    yield proved(
        "§4.2",
        "The constraints between two periods.",
        F(I) * N(I) * now - F(I) * later,
        hstack(F(I) * N(I), -F(I)) * blocks([[now], [later]]),
    )
    pair = kron(e(j, J - 1) * e(j, J).T, F(I) * N(I)) - kron(e(j, J - 1) * e(j + 1, J).T, F(I))
    yield proved(
        "§4.2",
        "R, block by block and in closed form.",
        R(I, J),
        sum_over(pair, (j, 1, J - 1)),
        kron(F(J), F(I) * N(I)) - kron(F(J) * N(J), F(I)),
    )
    yield proved(
        "(4.2)",
        "Each row of R compares a cell with the next cell of its cohort.",
        kron(e(j, J - 1), e(I - i, I - 1)).T * R(I, J) * turned,
        e(i, I).T * H * e(j, J) - e(i + 1, I).T * H * e(j + 1, J),
        assuming=[i >= 1, i < I, j >= 1, j < J],
        note="The equation itself is the constraint that all these differences are zero.",
    )
