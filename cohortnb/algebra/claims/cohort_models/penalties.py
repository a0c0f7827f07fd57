"""Nakamura's paper on cohort models: sections 10 to 12, where HAPC and BAPC are compared."""

from collections.abc import Iterator

import sympy

from cohortnb.algebra.claims.claim import Claim, definition, exact, false, proved
from cohortnb.algebra.claims.cohort_models.identification import squares
from cohortnb.algebra.claims.cohort_models.mixed_model import mixed_model
from cohortnb.algebra.claims.design_matrices.cohort_design import X_A
from cohortnb.algebra.notation.banded_matrices import D, E, O, e, matrix, ones, vector
from cohortnb.algebra.notation.block_matrices import Alias, blocks, diag, hstack, vstack
from cohortnb.algebra.notation.derived_matrices import D_minus, n_star
from cohortnb.algebra.notation.expression import Expression

I, J, a, m, p, q, s = sympy.symbols("I J a m p q s")
K = I + J - 1
ONE_FACTOR = "Stated for one factor with a classes. The paper adds up three, with -s for period."


def claims() -> Iterator[Claim]:
    """In the order of the paper."""
    yield from _mixed_model()
    yield from mixed_model()
    yield from _parts()


def _mixed_model() -> Iterator[Claim]:
    yield definition(
        "(13)",
        "The linear mixed model, y = X β + Z b + ε.",
        "For HAPC the fixed effect, transcribed with the mark C, is the grand mean. Its Σ is said "
        "to be (10), but needs one more row and column for each factor.",
    )
    effect = vector("beta_A", I)
    delta, level = Alias(r"\boldsymbol{\delta}^A", D(I) * effect), ones(I * J) * e(I, I).T * effect
    yield false(
        "§10",
        "The columns of Z for BAPC turn differences back into effects.",
        X_A * D(I).T * delta + level,
        X_A * effect,
        correction=(X_A * D_minus(I) * delta + level, X_A * effect),
        note="Z needs the generalised inverse D⁻, as in section 7, and not the transpose.",
    )
    y, X, Z = vector("y", m), matrix("X", m, p), matrix("Z", m, q)
    beta, b = vector("beta", p), vector("b", q)
    noise = Alias(r"\mathbf{R}^{-1}", matrix("W", m, m))
    prior = Alias(r"\boldsymbol{\Sigma}^{-1}", matrix("P", q, q))
    both = vstack(y, O(q, 1)) - blocks([[X, Z], [0, E(q)]]) * vstack(beta, b)

    def forms(residual: Expression) -> tuple[Expression, Expression]:
        return residual.T * noise * residual + b.T * prior * b, both.T * diag(noise, prior) * both

    yield false(
        "§10",
        "The quadratic part of the log-likelihood, in its two forms.",
        *forms(y - X * beta + Z * b),
        correction=forms(y - X * beta - Z * b),
        note="The residual is y - X β - Z b. The determinant transcribed as |G| is that of Σ. In "
        "the counterexample, W is R⁻¹ and P is Σ⁻¹.",
    )
    undo = blocks([[e(1, m).T, -e(1, m).T * Z], [0, E(q)]])
    yield proved(
        "§10",
        "With E below it, the design has a left inverse whatever the rank of Z.",
        undo * blocks([[ones(m), Z], [0, E(q)]]),
        E(q + 1),
    )


def _parts() -> Iterator[Claim]:
    effect, index = vector("beta", a), n_star(a)
    regression = 12 / (a * (a**2 - 1)) * index.T
    slope = Alias("s_0", regression * effect)
    curved = Alias(r"\boldsymbol{\beta}^{[C]}", effect - index * slope)
    tilted = Alias(r"\boldsymbol{\beta}_\dagger", effect + s * index)
    subscripts = "The subscripts of n*, transcribed as j and k, are read as I, J and K."
    yield proved("§11", "The curved part has no slope.", index.T * curved, 0, note=subscripts)
    yield proved(
        "§11",
        "A tilt changes the linear part only.",
        tilted,
        index * (slope + s) + curved,
        note=f"{ONE_FACTOR} One s is transcribed with a dagger.",
    )
    yield proved("§11", "The tilted effects have the slope s₀ + s.", regression * tilted, slope + s)
    yield proved(
        "§12",
        "The HAPC penalty splits into a linear and a curved part.",
        squares(tilted),
        (slope + s) ** 2 * squares(index) + squares(curved),
        note=ONE_FACTOR,
    )
    sums = hstack(*(squares(n_star(size)) for size in (10, 13, 22)))
    yield exact(
        "§12",
        "The HAPC weights at I = 10, J = 13, K = 22: 82.5, 182 and 885.5.",
        sums,
        hstack(82.5, 182, 885.5),
    )
    yield proved(
        "§12",
        "The weight of cohort exceeds the other two together.",
        squares(n_star(K)) - squares(n_star(I)) - squares(n_star(J)),
        (I - 1) * (J - 1) * (I + J) / 4,
        note="The paper says only that it is relatively large; the formula is this book's.",
    )
    linear, bends = (a - 1) * (slope + s) ** 2, squares(D(a) * curved)
    cross = 2 * (slope + s) * (e(a, a) - e(1, a)).T * curved
    yield false(
        "§12",
        "The BAPC penalty splits into a linear and a curved part.",
        squares(D(a) * tilted),
        linear + bends,
        correction=(squares(D(a) * tilted), linear + cross + bends),
        note="The paper's last term is read as depending on the curved part alone. Differencing "
        "undoes the orthogonality, and leaves a cross term that depends on s as well. The "
        "weights I - 1, J - 1 and K - 1 of s² stand, and so does the comparison with HAPC.",
    )
    chord = Alias(r"\bar{s}", (e(a, a) - e(1, a)).T * effect / (a - 1))
    yield proved(
        "§12",
        "It does split if the slope is that of the chord from first to last.",
        squares(D(a) * tilted),
        (a - 1) * (chord + s) ** 2 + squares(D(a) * (effect - index * chord)),
        note="This form is this book's.",
    )
