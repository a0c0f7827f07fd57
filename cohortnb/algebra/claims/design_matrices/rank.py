"""The proof that rank X = 2(I + J) - 4, as rows of the ledger."""

from collections.abc import Iterator

from cohortnb.algebra.claims.claim import Claim, Equations, proved
from cohortnb.algebra.provers.noncommutative import design_rank


def steps() -> Iterator[Claim]:
    """The steps of the proof, each with what follows from it."""
    for number, about, sides, note in design_rank.steps():
        yield proved(f"rank {number}", about, *sides, assuming=design_rank.LARGE, note=note)


def rank_proof() -> Equations:
    """Check each step of the proof that rank X = 2(I + J) - 4 for all I, J ≥ 2.

    Returns
    -------
    Equations
        An `Entry` for each step, in order.

    Examples
    --------
    >>> all(step.verdict.for_all_sizes for step in rank_proof())
    True
    """
    return Equations(step.run("design matrices") for step in steps())
