"""Tahata and Kori's paper on ASk[f] models."""

from collections.abc import Iterator
from itertools import combinations_with_replacement
from math import prod
from typing import Any

import sympy

from cohortnb.algebra.claims.asymmetry_models.covariance import covariance
from cohortnb.algebra.claims.claim import Claim, definition, exact, proved
from cohortnb.algebra.notation.banded_matrices import O, e, matrix, ones, vector
from cohortnb.algebra.notation.block_matrices import Alias, blocks, hstack, sum_over
from cohortnb.algebra.notation.expression import Scalar

h, i, j, k, r, t = sympy.symbols("h i j k r t")
SCORES = sympy.symbols("u1:9")
PRODUCTS = (
    "Φ holds the values F(2π^c). P holds the products of (u_i - u_s) over s ≤ h; the proof uses "
    "only that they are zero for i ≤ h."
)


def _complete(degree: int, scores: Any) -> sympy.Expr:
    """The sum of all products of ``degree`` scores, repeats allowed."""
    return sympy.Add(*map(prod, combinations_with_replacement(scores, degree)))


def two_forms(k: int) -> tuple[Any, Any]:
    """The powers of a score u, from the products (u - u_1)...(u - u_h) and a constant."""
    u, orders = sympy.Symbol("u"), range(k + 1)
    products = hstack(*(prod(u - score for score in SCORES[:h]) for h in orders))
    change = [[_complete(h - l, SCORES[: l + 1]) if h >= l else 0 for h in orders] for l in orders]
    return hstack(*(u**h for h in orders)), products * blocks(change)


def interpolation(r: int) -> tuple[Any, Any]:
    """The powers of r scores, times Lagrange's coefficients, make a diagonal matrix."""
    u = SCORES[:r]
    others = [[score for score in u if score != own] for own in u]
    columns = [sympy.Poly(prod(t - x for x in rest), t).all_coeffs()[::-1] for rest in others]
    gaps = [prod(own - x for x in rest) for own, rest in zip(u, others, strict=True)]
    powers = sympy.Matrix(r, r, lambda row, power: u[row] ** power)
    return blocks(powers.tolist()) * sympy.Matrix(columns).T, sympy.diag(*gaps)


def claims() -> Iterator[Claim]:
    """In the order of the paper."""
    yield definition("(1)", "The ASk[f] model: F(2π^c) is a polynomial in the row's score, plus γ.")
    yield exact(
        "§2",
        "The two forms of the model agree.",
        *two_forms(2),
        cases={f"k = {k}": two_forms(k) for k in range(1, 7)},
        note="Shown for k = 2, with arbitrary scores and any number of them. The triangle has "
        "ones on its diagonal, so α and α* determine each other; the constant goes into γ.",
    )
    yield from _special_cases()
    yield from _recursion()
    yield from _freedom()
    yield definition(
        "§2",
        "The covariance matrix Σ and the intervals for α*.",
        "They rest on a theorem of Lang (2004) and the delta method, which are not checked here.",
    )
    yield from covariance()
    p, alpha = sympy.symbols("p alpha")
    slope = sympy.Lambda(t, sympy.diff((1 - t) ** 2, t))
    constraint = Scalar(slope(2 * p)) - slope(2 * (1 - p)) - alpha * (Scalar(i - 1) - (j - 1))
    yield proved(
        "§3",
        "The difference formula for f = (1 - t)², with k = 1 and the scores 1, ..., r.",
        constraint / 4,
        Scalar(p) - (1 - p) - (i - j) * alpha / 4,
        note="The left side is h_ij / 4, which the model sets to zero. Here p is π^c_ij.",
    )


def _symmetric() -> Alias:
    half = matrix("C", r, r)
    return Alias(r"\boldsymbol{\Gamma}", half + half.T)


def _special_cases() -> Iterator[Claim]:
    u, alpha, gamma = vector("u", r), sympy.Symbol("alpha"), _symmetric()
    start = ones(r) * e(1, r).T * u
    yield proved(
        "§2",
        "k = 1 is OQS[f]: the second form is linear in the row's score.",
        alpha * (u - start) * ones(r).T + (gamma + alpha * start * ones(r).T),
        alpha * u * ones(r).T + gamma,
        note="The matrix added to Γ is constant, so the sum is symmetric too.",
    )
    yield exact(
        "§2",
        "k = r - 1 is QS[f]: a polynomial of that degree gives each row any value.",
        *interpolation(3),
        cases={f"r = {r}": interpolation(r) for r in range(2, 7)},
        note="Shown for r = 3. For distinct scores the right side is invertible, and so are the "
        "powers.",
    )
    still = Alias(r"\boldsymbol{\Phi}", matrix("P", r, k) * O(k, 1) * ones(r).T + gamma)
    yield proved(
        "§2",
        "α* = 0 is the symmetry model S.",
        still,
        still.T,
        note="Φ holds the values F(2π^c). F is strictly increasing, so then π_ij = π_ji.",
    )


def _recursion() -> Iterator[Claim]:
    below = e(i, r) * matrix("p", 1, 1, i, h) * e(h, r - 1).T
    P = Alias(r"\mathbf{P}", sum_over(sum_over(below, (i, h + 1, r)), (h, 1, r - 1)))
    alpha = Alias(r"\boldsymbol{\alpha}^*", vector("alpha", r - 1))
    Phi = Alias(r"\boldsymbol{\Phi}", P * alpha * ones(r).T + _symmetric())

    def term(order: sympy.Expr) -> Any:
        return e(j, r).T * P * e(order, r - 1) * e(order, r - 1).T * alpha

    yield proved(
        "(2)",
        "The recursion for α*, multiplied through by its denominator.",
        -term(j - 1),
        e(1, r).T * (Phi - Phi.T) * e(j, r) + sum_over(term(h), (h, 1, j - 2)),
        assuming=[j >= 2, j <= r],
        note=PRODUCTS,
    )
    yield proved(
        "§2",
        "The constraints h = 0: γ cancels between a cell and its mirror image.",
        e(i, r).T * (Phi - Phi.T) * e(j, r),
        (e(i, r) - e(j, r)).T * P * alpha,
        assuming=[i >= 1, i < j, j <= r],
        note=PRODUCTS,
    )


def _freedom() -> Iterator[Claim]:
    def count(r: Any, k: Any) -> Any:
        return sum_over(1, (j, k + 2, r)) + sum_over(sum_over(1, (j, i + 1, r)), (i, 2, r - 1))

    yield proved(
        "§2",
        "The degrees of freedom: the number of constraints in h.",
        count(r, k),
        r * (r - 1) / 2 - k,
        assuming=[k < r],
    )
    yield proved("§3", "The degrees of freedom of S, with k = 0.", count(r, 0), r * (r - 1) / 2)
    yield exact(
        "§3",
        "The degrees of freedom for the vision table, with k = 0, 1 and 2.",
        hstack(*(count(4, k) for k in range(3))),
        hstack(6, 5, 4),
    )
