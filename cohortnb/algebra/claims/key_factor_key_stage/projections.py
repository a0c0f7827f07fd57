"""Appendix D's projections. Each claim is a short derivation, as the board reads it."""

from collections.abc import Iterator

from cohortnb.algebra.claims.claim import Claim, derived

_FACTORS = "let X_1: n x p", "let X_2: n x q", "X := [X_1, X_2]"
_FIRST, _WHOLE = "P_1 := X_1 (X_1'X_1)^-1 X_1'", "P := X (X'X)^-1 X'"


def projections() -> Iterator[Claim]:
    """Appendix D of the key-stage paper, with the coefficients found by least squares."""
    two = "X_1 holds the centred columns of one factor, and X_2 those of all the others."
    orthogonal = *_FACTORS, "assume X_1'X_2 = 0", _FIRST
    yield derived(
        "(13)",
        "The least-squares residual is orthogonal to every factor, as the paper requires.",
        "let X: n x p",
        "let y: n",
        "b := (X'X)^-1 X'y",
        "X'(y - X b) = 0",
    )
    yield derived(
        "(14)",
        "For orthogonal factors, the projection on all of them is the sum of theirs.",
        *orthogonal,
        _WHOLE,
        "P = P_1 + X_2 (X_2'X_2)^-1 X_2'",
        note=two,
    )
    yield derived(
        "(17)",
        "A factor's contribution is the change, projected on the factor, times the last stage.",
        *orthogonal,
        "let d, y: n",
        "B := [X_1, 0] (X'X)^-1 X'",
        "(B d)'B y = d'P_1 y",
        note="d is the change at one stage, and y the last stage. B gives a factor's fitted part.",
    )
    yield derived(
        "§2",
        "Without orthogonality, a later factor adds the projection on what is new in it.",
        *_FACTORS,
        _FIRST,
        _WHOLE,
        "W := X_2 - P_1 X_2",
        "P = P_1 + W (W'W)^-1 W'",
        note="This is the sequential (Type I) split, which adds up in any design.",
    )
