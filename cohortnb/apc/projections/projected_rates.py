"""What a method of projection makes of the data."""

from dataclasses import dataclass

import numpy as np

from cohortnb.apc.cells.classes import Array
from cohortnb.apc.cells.families import Family, Poisson
from cohortnb.apc.cells.grid import LexisGrid
from cohortnb.common.progress import progress


@dataclass(frozen=True, eq=False)
class ProjectedRates:
    """Rates, proportions or means: ``fitted`` in past cells, and ``estimate`` in future ones.

    Each row of ``futures`` is one way that all the future cells may turn out. A method without
    intervals has no rows. ``details`` are what it chose or estimated, for each group.
    """

    fitted: Array
    estimate: Array
    futures: Array
    converged: bool
    details: list[dict[str, float]]
    notes: tuple[str, ...] = ()


def limits(estimate: Array, futures: Array, level: float) -> Array:
    """The lower and upper quantile of each column, moved out if need be to reach the estimate."""
    if not len(futures):
        return np.full((2, len(estimate)), np.nan)
    lower, upper = np.quantile(futures, [(1 - level) / 2, (1 + level) / 2], axis=0)
    return np.array([np.minimum(lower, estimate), np.maximum(upper, estimate)])


def counts(
    found: ProjectedRates, cells: LexisGrid, family: Family, sizes: Array, level: float
) -> tuple[Array, Array]:
    """Estimate, lower and upper for the events of each cell, and for each period and group.

    Each future gets one draw of its counts, and a total is the sum within a future.
    """
    rng, each, totals = np.random.default_rng(0), np.empty((len(cells), 3)), []
    for own in progress(cells.by_slot(), "Counting cases"):
        rates, size = found.futures[:, own].astype(float), sizes[own]
        if isinstance(family, Poisson):
            drawn = rng.poisson((rates * size).clip(max=1e15))
        else:
            drawn = rng.binomial(size.round().astype(int), rates)
        estimate, means, seen = (
            np.concatenate([x, x.sum(axis=-1, keepdims=True)], axis=-1)
            for x in (found.estimate[own] * size, rates * size, drawn)
        )
        # Noise cannot narrow an interval, though with large counts the draws might by chance.
        ends = np.vstack([limits(estimate, x, level) for x in (means, seen)])
        rows = np.column_stack([estimate, np.floor(ends.min(axis=0)), np.ceil(ends.max(axis=0))])
        each[own] = rows[:-1]
        totals.append(rows[-1])
    return each, np.array(totals)
