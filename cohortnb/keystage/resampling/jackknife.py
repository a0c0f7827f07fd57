"""Leave out each unit in turn, to find the table's bias and how much each unit sways it.

A unit is an individual, a cluster or a block. What it adds to a sum of squares, given all the
others, has the population's value as its mean. So the sum of those additions is free of the share
of the residual that each degree of freedom takes by chance.
"""

from dataclasses import dataclass

import numpy as np

from cohortnb.keystage.decomposition import bases
from cohortnb.keystage.resampling.replicates import Replicator

MAX_UNITS = 100  # more are left out in this many random groups


@dataclass(frozen=True, eq=False)
class Jackknife:
    """``bias`` is that of the table, and ``influence`` has a table for each unit.

    The squares of the influences add up to a variance, which rests on ``df`` for each row.
    """

    bias: np.ndarray
    influence: np.ndarray
    df: np.ndarray


def jackknife(replicator: Replicator) -> Jackknife:
    """With imputation, the results are means over several completed data sets."""
    rows, sets = replicator.completed()
    unit = _units(replicator)[rows]
    sizes = np.bincount(unit)
    tables, dfs = replicator.tables_of(np.tile(rows, (len(sets), 1)), sets)
    table = tables.mean(axis=0)
    without, df_without = _leave_out(replicator, rows, sets, unit)
    added, added_df = table - without, dfs[0] - df_without
    # A unit that is alone in its level adds a degree of freedom to a term, and not to the residual.
    noise = added[:, -1].sum(axis=0) / max(added_df[:, -1].sum(), 1)
    added -= added_df[..., None] * noise
    added[:, -1] += sizes[:, None] * noise
    bias = table - added.sum(axis=0)
    if len(sets) > 1:
        # A term also takes the imputations' noise: once as they are drawn, and once as the
        # regression that draws them is estimated.
        spread = replicator.tables_of(np.tile(rows, (len(sets), 1)), sets - sets.mean(axis=0))[0]
        bias[:-1] += 2 * spread.sum(axis=0)[:-1] / (len(sets) - 1)
    df, free = _degrees_of_freedom(replicator, rows, unit, added_df)
    influence = added - sizes[:, None, None] * added.sum(axis=0) / len(rows)
    return Jackknife(bias, influence * np.sqrt(len(sizes) / max(free, 1)), df)


def _units(replicator: Replicator) -> np.ndarray:
    clusters = replicator.clusters
    codes = np.arange(len(replicator.y)) if clusters is None else clusters.codes
    rng = np.random.default_rng([replicator.options.seed, 3])
    return rng.permutation(int(codes.max()) + 1)[codes] % MAX_UNITS


def _leave_out(
    replicator: Replicator, rows: np.ndarray, sets: np.ndarray, unit: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The mean table, and the degrees of freedom, without each unit."""
    sizes, found = np.bincount(unit), dict[int, tuple[np.ndarray, np.ndarray]]()
    for size in np.unique(sizes):
        waiting = np.flatnonzero(sizes == size)
        for count in replicator.batches(len(waiting), "Jackknife"):
            batch, waiting = waiting[:count], waiting[count:]
            kept = np.nonzero(unit != batch[:, None])[1].reshape(count, -1)
            tables, dfs = zip(
                *(replicator.tables_of(rows[kept], y[kept]) for y in sets), strict=True
            )
            found.update(zip(batch, zip(np.mean(tables, axis=0), dfs[0], strict=True), strict=True))
    tables, dfs = zip(*(found[i] for i in range(len(sizes))), strict=True)
    return np.array(tables), np.array(dfs)


def _degrees_of_freedom(
    replicator: Replicator, rows: np.ndarray, unit: np.ndarray, added_df: np.ndarray
) -> tuple[np.ndarray, float]:
    """Those of each row, and the number of units less the parameters that compare units.

    A term has no more than the effective number of units that carry its leverage.
    """
    design, sizes, in_residual = replicator.design, np.bincount(unit), added_df[:, -1]
    x = design.matrix(rows)
    terms = bases(design, x, 1)
    between = sum((np.bincount(unit, q) ** 2 / sizes).sum() for term in terms for q in term)
    units = max(int(np.count_nonzero(in_residual)), 1)
    free = units - max(1.0, float(1 + between - added_df[:, :-1].sum()))
    df = _effective_number(in_residual) * free / units if in_residual.any() else 0.0
    if replicator.options.ss_type == 2:
        terms = bases(design, x, 2)
    leverages = [np.bincount(unit, (term**2).sum(axis=0)) for term in terms]
    return np.array(
        [*(min(df, _effective_number(h)) if h.any() else df for h in leverages), df]
    ), free


def _effective_number(weights: np.ndarray) -> float:
    return float(weights.sum() ** 2 / (weights**2).sum())
