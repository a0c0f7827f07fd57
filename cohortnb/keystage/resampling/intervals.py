"""Intervals for the population's contributions, from the bootstrap and the jackknife."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from cohortnb.common.wording import counted, listing
from cohortnb.keystage.inputs.options import Options
from cohortnb.keystage.resampling.clusters import MIN_CLUSTERS
from cohortnb.keystage.resampling.jackknife import jackknife
from cohortnb.keystage.resampling.limits import student_limits, studentised_limits
from cohortnb.keystage.resampling.replicates import Replicator

MIN_INDIVIDUALS = 24
MIN_RESIDUAL_DF, MIN_TERM_DF = 3, 1.5


@dataclass(frozen=True, eq=False)
class Resampled:
    """What the limits are made from. ``lacking`` says why some rows, or all, have none.

    ``draws`` has a table for each resample. ``centres`` has two without bias: for factors that
    were sampled, and for factors that the design balanced. ``influence`` and ``df`` are the
    jackknife's; ``df`` is NaN for a row that gets no interval.
    """

    table: np.ndarray
    draws: np.ndarray
    centres: np.ndarray
    influence: np.ndarray
    df: np.ndarray
    options: Options
    notes: tuple[str, ...]
    lacking: str = ""
    has_residual: bool = True

    def as_percentages(self, of: Callable[[np.ndarray], np.ndarray], rows: slice) -> "Resampled":
        """The same for the shares of the total of ``rows``, which ``of`` takes of tables."""
        table, centres, influence = self.table[rows], self.centres[:, rows], self.influence[:, rows]
        # Without its bias, the total of Type II's terms may come near zero.
        totals = np.maximum(centres.sum(axis=(1, 2), keepdims=True), table.sum() / 2)
        totals = np.where(totals > 0, totals, np.nan)
        shares = centres / totals
        influence = (influence - shares[0] * influence.sum(axis=(1, 2), keepdims=True)) / totals[0]
        return replace(
            self,
            table=of(self.table),
            draws=of(self.draws),
            centres=100 * shares,
            influence=100 * influence,
            df=self.df[rows],
            has_residual=len(table) == len(self.table),
        )

    def limits(self) -> np.ndarray:
        """Three tables: the standard errors, the lower limits and the upper limits."""
        if np.isnan(self.df).all() or np.isnan(self.table).all():
            return np.full((3, *self.table.shape), np.nan)
        level, se = self.options.level, np.nanstd(self.draws, axis=0, ddof=1)
        if self.options.percentile:
            tail = (1 - level) / 2
            return np.array([se, *np.nanquantile(self.draws, [tail, 1 - tail], axis=0)])
        se = np.maximum(se, np.linalg.norm(self.influence, axis=0))
        df = 1 / (1 / self.df + 1 / (len(self.draws) - 1))  # few resamples widen the limits
        below, above = student_limits(se, self.draws, df, level)
        if self.has_residual:
            rng = np.random.default_rng([self.options.seed, 4])
            low, high = studentised_limits(se[-1], self.influence[:, -1], df[-1], level, rng)
            below[-1], above[-1] = np.minimum(below[-1], low), np.maximum(above[-1], high)
        lower = np.minimum(self.centres.min(axis=0) + below, self.table)
        upper = np.maximum(self.centres.max(axis=0) + above, self.table)
        return np.where(np.isnan(df)[:, None], np.nan, [se, lower, upper])


def resample(
    replicator: Replicator, table: np.ndarray, df: np.ndarray, terms: list[str]
) -> Resampled:
    """``df`` counts the degrees of freedom of the table's rows, and ``terms`` names them."""
    options, clusters = replicator.options, replicator.clusters
    drawn = counted(len(replicator.y), "individual") if clusters is None else clusters.description
    notes = (f"The bootstrap resamples {drawn}.", *(clusters.notes if clusters else ()))
    alone = table[None]
    if options.percentile:
        notes += ("The intervals are plain percentiles, which cover less often than their level.",)
        return Resampled(table, replicator.bootstrap(), alone, alone, df, options, notes)
    if not (lacking := _too_small(replicator)):
        left_out = jackknife(replicator)
        if left_out.df[-1] < MIN_RESIDUAL_DF:
            lacking = "No intervals: the terms leave too few degrees of freedom to judge chance by."
    if lacking:
        return Resampled(
            table, alone, alone, alone, df * np.nan, options, (*notes, lacking), lacking
        )
    thin = left_out.df < MIN_TERM_DF
    if thin.any():
        names = listing(repr(term) for term, is_thin in zip(terms, thin, strict=False) if is_thin)
        unit = "individual" if clusters is None else "cluster"
        lacking = f"No intervals for {names}: nearly all the evidence comes from one {unit}."
        notes += (lacking,)
    sampled = table - left_out.bias
    # A sampled factor also takes some of the later terms by chance, and a balanced one does not.
    balanced = table - df[:, None] * sampled[-1] / replicator.individuals
    balanced = np.clip(balanced, *np.sort([table, sampled], axis=0))
    balanced[-1] = sampled[-1]
    centres, rests_on = np.array([sampled, balanced]), np.where(thin, np.nan, left_out.df)
    draws = replicator.bootstrap()
    if table[-1].sum() > 0:  # the residual's spread is too small by the same factor as its size
        draws[:, -1] *= sampled[-1].sum() / table[-1].sum()
    return Resampled(table, draws, centres, left_out.influence, rests_on, options, notes, lacking)


def _too_small(replicator: Replicator) -> str:
    clusters, rows = replicator.clusters, len(replicator.y)
    units, noun = (rows, "individual") if clusters is None else (clusters.units, clusters.noun)
    needed = MIN_INDIVIDUALS if units == rows else MIN_CLUSTERS
    if units >= needed:
        return ""
    return f"No intervals: {counted(units, noun)} are too few, and {needed} are needed."
