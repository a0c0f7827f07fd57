"""Section 10's mixed model. Each claim is a short derivation, as the board reads it."""

from collections.abc import Iterator

from cohortnb.algebra.claims.claim import Claim, derived

_MODEL = "let X: m x p", "let Z: m x q", "let y: m", "let R: m x m", "let Σ: q x q"
_STACKED = *_MODEL, "W := [X, Z; 0, E]", "Ω := [R, 0; 0, Σ]"
_NOT_PRINTED = "The paper stops at the stacked form. This follows from it, and is Henderson's."


def mixed_model() -> Iterator[Claim]:
    """Section 10 of the paper on cohort models."""
    yield derived(
        "§10",
        "The stacked form of the likelihood, with the inverse of the joint covariance.",
        *_STACKED,
        "let β: p",
        "let b: q",
        "r := y - X β - Z b",
        "s := [y; 0] - W [β; b]",
        "s'Ω^-1 s = r'R^-1 r + b'Σ^-1 b",
    )
    yield derived(
        "§10",
        "The two determinants of the likelihood are one in the stacked form.",
        *_MODEL[3:],
        "det([R, 0; 0, Σ]) = det(R) det(Σ)",
    )
    yield derived(
        "§10",
        "The normal equations of the stacked form are the mixed-model equations.",
        *_STACKED,
        "W'Ω^-1 W = [X'R^-1 X, X'R^-1 Z; Z'R^-1 X, Z'R^-1 Z + Σ^-1]",
        note=_NOT_PRINTED,
    )
    yield derived(
        "§10",
        "Generalised least squares and the best linear predictor solve them.",
        *_STACKED,
        "V := Z Σ Z' + R",
        "β := (X'V^-1 X)^-1 X'V^-1 y",
        "b := Σ Z'V^-1 (y - X β)",
        "W'Ω^-1 W [β; b] = W'Ω^-1 [y; 0]",
        note=_NOT_PRINTED,
    )
