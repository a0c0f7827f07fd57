"""The covariance of the constrained estimate. Each claim is a short derivation."""

from collections.abc import Iterator

from cohortnb.algebra.claims.claim import Claim, derived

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
