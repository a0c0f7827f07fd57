"""The papers' results that rest on inverses. Each is a short derivation, as the board reads it."""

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


_COVARIANCE = (
    "let π: c",
    "let H: c x d",
    "let D: c x c symmetric invertible",
    "assume D 1_c = π, 1_c'π = 1, H'π = 0",
    "Σ := D - π π' - D H (H'D H)^-1 H'D",
)


def covariance() -> Iterator[Claim]:
    """What the ASk[f] paper's Σ must satisfy, if it is the covariance of a constrained estimate."""
    given = (
        "The paper does not state these properties. There are c cells and d constraints. D is the "
        "diagonal matrix of π, and H'π = 0 because h does not change when π is scaled."
    )
    yield derived("§2", "Σ is symmetric.", *_COVARIANCE, "Σ' = Σ", note=given)
    for about, claim in {
        "Σ leaves no variance to the constraints.": "H'Σ = 0",
        "Σ leaves no variance to the total.": "Σ 1_c = 0",
        "D⁻¹ is a generalised inverse of Σ.": "Σ D^-1 Σ = Σ",
        "The rank of Σ is the number of free parameters.": "rank(Σ) = c - 1 - d",
    }.items():
        yield derived("§2", about, *_COVARIANCE, claim)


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
