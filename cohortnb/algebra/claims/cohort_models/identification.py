"""Nakamura's paper on cohort models: sections 3 to 7, and its appendices."""

from collections.abc import Iterator

import sympy

from cohortnb.algebra.claims.claim import Claim, definition, false, proved
from cohortnb.algebra.claims.design_matrices import stacking
from cohortnb.algebra.claims.design_matrices.cohort_design import X_A, X_C, X_P, row_sums
from cohortnb.algebra.claims.design_matrices.constraints import EFFECTS, in_cells
from cohortnb.algebra.notation.banded_matrices import (
    D,
    E,
    E_check,
    N,
    O,
    U,
    e,
    matrix,
    n,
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
    sum_over,
    vstack,
)
from cohortnb.algebra.notation.derived_matrices import D_minus, n_star
from cohortnb.algebra.notation.expression import Expression

I, J, a, b, c, i, j, s, mu = sympy.symbols("I J a b c i j s mu")
K = I + J - 1
AGE, PERIOD, COHORT = EFFECTS


def predictor(age: Expression, period: Expression, cohort: Expression) -> Expression:
    """The right side of the model (3)."""
    return mu * ones(I * J) + X_A * age + X_P * period + X_C * cohort


def squares(vector: Expression) -> Expression:
    """A sum of squares."""
    return vector.T * vector


def claims() -> Iterator[Claim]:
    """Sections 3 to 7."""
    yield definition("(1)", "Cell (i, j) belongs to cohort k = j - i + I.")
    yield definition("(2)", "The model: a grand mean plus effects of age, period and cohort.")
    yield in_cells("(3)")
    yield proved("§4", "A one for each cell.", ones(I * J), kron(ones(J), ones(I)))
    yield definition("§4", "X_A, X_P and X_C: (2.4) and (2.3) of the paper on design matrices.")
    yield row_sums("(4)")
    yield definition("(5)", "The constraint that each set of effects sums to zero.")
    yield from _indices()
    yield from _seesaw()
    yield from _differences()


def _indices() -> Iterator[Claim]:
    ages, periods = kron(ones(J), n(I)), kron(n(J), ones(I))
    yield proved("§5", "The age of each cell.", X_A * n(I), ages)
    yield proved("§5", "The period of each cell.", X_P * n(J), periods)
    block = E_check(I, K) * N(K) ** (j - 1)
    yield proved(
        "§5",
        "The cohorts of period j.",
        block * n(K),
        E_check(I, K) * vstack(n(j, K), O(j - 1, 1)),
        E_check(I) * n(j, j + I - 1),
        n(j + I - 1, -1, j),
        (I + j) * ones(I) - n(I),
        assuming=[j <= J],
        note="The reversal transcribed with the subscript j:K is read with the size I.",
    )
    yield proved(
        "§5",
        "The cohort of each cell.",
        X_C * n(K),
        direct_sum(block * n(K), (j, 1, J)) * ones(J),
        direct_sum(I * ones(I) + j * ones(I) - n(I), (j, 1, J)) * ones(J),
        I * kron(ones(J), ones(I)) + periods - ages,
        I * ones(I * J) + X_P * n(J) - X_A * n(I),
    )
    yield proved("§5", "The index identity.", X_A * n(I) - X_P * n(J) + X_C * n(K), I * ones(I * J))
    yield proved(
        "(6)",
        "The index identity, centred.",
        X_A * n_star(I) - X_P * n_star(J) + X_C * n_star(K),
        O(I * J, 1),
    )


def _seesaw() -> Iterator[Claim]:
    tilted = AGE + s * n_star(I), PERIOD - s * n_star(J), COHORT + s * n_star(K)
    yield proved(
        "(7)",
        "The tilted effects that it defines give the same table, for every s.",
        predictor(*tilted),
        predictor(*EFFECTS),
        note="μ stands for the grand mean, which the transcription marks C instead of G.",
    )
    age = Alias(r"\boldsymbol{\beta}^A_\dagger", tilted[0])
    yield proved(
        "(8)",
        "One element of the tilted age effects.",
        e(i, I).T * age,
        e(i, I).T * AGE + s * (i - (I + 1) / 2),
        assuming=[i >= 1, i <= I],
    )
    step = (e(i, I) - e(i + 1, I)).T
    yield proved(
        "§6", "One difference of them.", step * age, step * AGE - s, assuming=[i >= 1, i < I]
    )
    after, before = (sum_over((step * effect) ** 2, (i, 1, I - 1)) for effect in (age, AGE))
    yield proved(
        "§6",
        "The seesaw's sum of squares is a quadratic in s.",
        after,
        before - 2 * s * (e(1, I) - e(I, I)).T * AGE + (I - 1) * s**2,
    )
    yield definition(
        "(9)", "The condition of gradual change: a weighted sum of squared differences."
    )
    yield definition("(10)", "Σ, the covariance matrix of the differences.")
    weights, sizes = sympy.symbols("w_A w_P w_C"), (I, J, K)
    steps = [D(size) * effect for size, effect in zip(sizes, EFFECTS, strict=True)]
    delta = Alias(r"\boldsymbol{\delta}_*", vstack(*steps))
    precision = diag(*(w * E(size - 1) for w, size in zip(weights, sizes, strict=True)))
    yield proved(
        "(11)",
        "The exponent of the normal prior is the sum in (9).",
        delta.T * precision * delta,
        sum(w * squares(x) for w, x in zip(weights, steps, strict=True)),
        note="Each w is the reciprocal of a variance. The density itself is a definition.",
    )


def _differences() -> Iterator[Claim]:
    delta = Alias(r"\boldsymbol{\delta}^A", D(I) * AGE)
    yield proved(
        "(12)",
        "Effects from their differences and a constant.",
        AGE,
        D_minus(I) * delta + ones(I) * e(I, I).T * AGE,
        note="D⁻¹ is read as D⁻. The constant α is the last effect.",
    )
    sizes = I, J, K
    level = sum(e(size, size).T * x for size, x in zip(sizes, EFFECTS, strict=True)) + mu
    walks = [
        X * D_minus(size) * D(size) * x
        for X, size, x in zip((X_A, X_P, X_C), sizes, EFFECTS, strict=True)
    ]
    yield proved(
        "§7",
        "The model in terms of differences.",
        predictor(*EFFECTS),
        sum(walks, ones(I * J) * level),
    )
    yield definition("§7", "The marginal likelihood, the posterior mode and ABIC.")


def appendices() -> Iterator[Claim]:
    """Appendices A to C."""
    yield proved("App. A", "Reversing a constant.", E_check(a) * ones(a), ones(a))
    yield proved(
        "(A1)",
        "The extended reversal, defined in blocks.",
        E_check(a, b),
        hstack(E_check(a), O(a, b - a)),
    )
    yield proved("(A2)", "The shift, defined in blocks.", N(a), blocks([[0, E(a - 1)], [0, 0]]))
    yield proved(
        "App. A",
        "The first and last powers of the shift.",
        hstack(N(a) ** 0, N(a) ** a),
        hstack(E(a), O(a)),
    )
    yield definition("(A3)", "The index vector n = (1, ..., a)'.")
    yield proved("(A4)", "Counting down.", n(a, -1, b), (a + 1) * ones(a - b + 1) - n(a - b + 1))
    yield definition("(A5)", "The centred index vector n* = n - (a + 1)/2 · 1.")
    yield proved("App. A", "It sums to zero.", ones(a).T * n_star(a), 0)
    yield proved("(A6)", "Its sum of squares.", squares(n_star(a)), a * (a**2 - 1) / 12)
    yield from stacking.common("App. B")
    X, Y, along = stacking.X_j, matrix("Y", a, c, j), stacking.along
    yield proved(
        "App. B",
        "Direct sums add block by block.",
        along(X) + along(Y),
        along(X + Y),
        note=stacking.ALIKE,
    )
    yield stacking.stacked("App. B")
    yield stacking.from_left("App. B")
    yield stacking.from_right("(B1)")
    yield false(
        "App. C",
        "The generalised inverse of D, in blocks.",
        D_minus(a),
        vstack(E(a - 1), 0),
        correction=(D_minus(a), vstack(U(a - 1), 0)),
        note="The upper block is the triangle of ones that the paper prints beside it.",
    )
    yield proved("App. C", "It is a right inverse.", D(a) * D_minus(a), E(a - 1))
    A, G, y, xi = matrix("A", a, b), matrix("G", b, a), vector("y", a), vector("xi", b)
    yield proved(
        "App. C",
        "The general solution of A x = y.",
        A * (G * y + (E(b) - G * A) * xi),
        A * G * y + (A - A * G * A) * xi,
        note="The right side is y when A G A = A and A G y = y.",
    )
    yield proved(
        "App. C",
        "The product in the other order.",
        D_minus(a) * D(a),
        blocks([[E(a - 1), -ones(a - 1)], [0, 0]]),
    )
    yield proved(
        "(C1)", "What differencing loses.", E(a) - D_minus(a) * D(a), hstack(O(a, a - 1), ones(a))
    )
