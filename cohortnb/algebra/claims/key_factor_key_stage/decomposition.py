"""Yamamura's paper on key-factor/key-stage analysis.

Y holds the measurements, a column for each of g stages. Its column j is Y e_j, which is zero for
j = 0, just as the paper's convention has it.
"""

from collections.abc import Iterator
from typing import Any

import sympy

from cohortnb.algebra.claims.claim import Claim, definition, false, proved
from cohortnb.algebra.claims.key_factor_key_stage.projections import projections
from cohortnb.algebra.notation.banded_matrices import D, E, N, e, matrix, ones
from cohortnb.algebra.notation.block_matrices import Alias, sum_over
from cohortnb.algebra.notation.expression import Expression, Scalar

f, g, h, j, l, n, p = sympy.symbols("f g h j l n p")
CENTRE = Alias(r"\mathbf{C}", E(n) - ones(n) * ones(n).T / n)
CENTRED = "C subtracts the mean of a vector."
CONDITIONS = (
    "The paper's equation is this without the cross terms. They vanish under its conditions: "
    "X_h'X_l = O for different factors h and l, and X_h'e_j = 0."
)


def _columns(name: str, letter: str, rows: sympy.Symbol) -> Any:
    def column(stage: Any) -> Expression:
        return Alias(rf"\mathbf{{{letter}}}_{{{stage}}}", matrix(name, rows, g) * e(stage, g))

    return column


y, b, residual = _columns("Y", "y", n), _columns("B", "b", p), _columns("Q", "e", n)


def _part(factor: Any) -> Expression:
    """X_h: the columns of one factor, with zeros for the others."""
    return matrix("X", n, p, factor)


def _fitted(stage: Any) -> Expression:
    return sum_over(_part(h) * b(stage), (h, 1, f)) + residual(stage)


def _contributions(step: Expression, error: Expression) -> tuple[Expression, Expression]:
    """The terms that the paper keeps, and the cross terms that its conditions remove."""
    kept = sum_over((_part(h) * step).T * _part(h) * b(g), (h, 1, f)) + error.T * residual(g)
    pair = step.T * _part(h).T * _part(l) * b(g)
    cross = sum_over(pair, (l, 1, h - 1)) + sum_over(pair, (l, h + 1, f))
    cross += step.T * _part(h).T * residual(g) + error.T * _part(h) * b(g)
    return kept, sum_over(cross, (h, 1, f))


def _telescope(label: str, about: str) -> Claim:
    return proved(label, about, y(g), sum_over(y(j + 1) - y(j), (j, 0, g - 1)))


def _by_factor(label: str) -> Claim:
    whole = Alias(r"\mathbf{X}", sum_over(_part(h), (h, 1, f)))
    return proved(
        label, "The regression, factor by factor.", whole * b(j) + residual(j), _fitted(j)
    )


def claims() -> Iterator[Claim]:
    """In the order of the paper."""
    yield _telescope("(1)", "The last measurement is the sum of the changes.")
    yield definition("(2)", "The regression of each stage on the factors.")
    yield _by_factor("(3)")
    yield definition("(4)", "The contribution of factor h through stage j.")
    yield _without_orthogonality()
    yield _row_sums()
    yield definition("(5)", "The model with the baseline as a covariate.")
    yield definition("(6)", "The regression for one factor.")
    yield definition("(7)", "The model that the graph suggests.")
    b0, b1, b2, u, t, e0, et = sympy.symbols("b_0 b_1v b_2 u_vi t e_vi0 e_vit")
    baseline, drug = Scalar(b0 + u) + e0, Scalar(b1) * (1 - b2 * (Scalar(t) - 1))
    yield proved(
        "(8)",
        "From (7) to (8): the baseline enters with the coefficient 1.",
        Scalar(b0 + u) + drug + et,
        Alias("y_{vi0}", baseline) + drug + (Scalar(et) - e0),
    )
    yield from _by_stage()
    yield definition("(13)", "The regression again, for an orthogonal design.")
    yield _by_factor("(14)")
    yield from _by_factor_and_stage()
    yield from projections()


def _without_orthogonality() -> Claim:
    """Two centred covariates of full rank that are not orthogonal, one stage, and no residual."""
    x1, x2 = (D(n).T * e(k, n - 1) for k in (1, 2))
    total, kept = (x1 + x2).T * (x1 + x2), x1.T * x1 + x2.T * x2
    return false(
        "§2",
        "The contributions add up to the sum of squares whenever X has full rank.",
        total,
        kept,
        correction=(total, kept + 2 * x1.T * x2),
        assuming=[n >= 3],
        note="Here two centred columns that are not orthogonal fit one stage exactly. Section 2 "
        "omits the condition that the factors be orthogonal, which Appendix D states. "
        "Without it the cross terms remain, and the sequential split that the paper's "
        "programs use is needed.",
    )


def _row_sums() -> Claim:
    """The link to a multivariate analysis of variance of the changes."""
    changes = _part(h) * matrix("B", p, g) * (E(g) - N(g))
    products = Alias(r"\mathbf{S}_h", changes.T * changes)
    return proved(
        "§2",
        "A contribution is a row sum of the factor's sums of squares and products.",
        (_part(h) * (b(j + 1) - b(j))).T * _part(h) * b(g),
        e(j + 1, g).T * products * ones(g),
        assuming=[j >= 0, j < g],
        note="S_h holds the sums of products of the changes fitted by factor h. The paper's words "
        "identify the contributions with elements of that matrix; they are read as its row sums.",
    )


def _by_stage() -> Iterator[Claim]:
    change, gain = y(j + 1) - y(j), y(g) - y(1)
    yield proved(
        "(9)", "The whole change is the sum of the changes.", gain, sum_over(change, (j, 1, g - 1))
    )
    for label, outcome, first, what in (
        ("(10)", gain, 1, "change"),
        ("(12)", y(g), 0, "last stage"),
    ):
        if not first:
            yield _telescope("(11)", "The same with y_0 = 0.")
        yield proved(
            label,
            f"The sum of squares of the {what}, stage by stage.",
            (CENTRE * outcome).T * CENTRE * outcome,
            sum_over((CENTRE * change).T * CENTRE * outcome, (j, first, g - 1)),
            note=CENTRED,
        )


def _by_factor_and_stage() -> Iterator[Claim]:
    last = Alias(r"\tilde{\mathbf{y}}_g", _fitted(g))
    fitted = "ỹ_j is the right side of (14): stage j minus its mean."
    kept, cross = _contributions(b(g), residual(g))
    yield proved(
        "(15)",
        "The sum of squares, factor by factor.",
        last.T * last,
        kept + cross,
        note=f"{fitted} {CONDITIONS}",
    )
    step = Alias(r"\Delta\mathbf{b}_j", b(j + 1) - b(j))
    error = Alias(r"\Delta\mathbf{e}_j", residual(j + 1) - residual(j))
    change = Alias(r"\Delta\tilde{\mathbf{y}}_j", _fitted(j + 1) - _fitted(j))
    kept, cross = _contributions(step, error)
    yield proved(
        "(16)",
        "One stage's share, factor by factor.",
        change.T * last,
        kept + cross,
        assuming=[j >= 0, j < g],
        note=f"Δ is the change from stage j to j + 1. {CONDITIONS}",
    )
    yield proved(
        "(17)",
        "The contributions that it defines add up to the sum of squares.",
        last.T * last,
        sum_over(kept, (j, 0, g - 1)) + sum_over(cross, (j, 0, g - 1)),
        note=CONDITIONS,
    )
