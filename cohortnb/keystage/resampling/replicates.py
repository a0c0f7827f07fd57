"""The table again and again: once for each imputation, or for each bootstrap resample."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby

import numpy as np

from cohortnb.common.formulas import Design
from cohortnb.common.progress import progress
from cohortnb.keystage.decomposition import compress_each, decompose
from cohortnb.keystage.inputs.imputation import impute
from cohortnb.keystage.inputs.options import Options
from cohortnb.keystage.resampling.clusters import Clusters
from cohortnb.keystage.resampling.design_cells import Cells

BATCH = 250_000  # numbers worked on at once, unless one data set is larger
IMPUTATIONS_IN_A_RESAMPLE = 5
COMPLETED_SETS = 8  # for the jackknife


@dataclass(frozen=True, eq=False)
class Replicator:
    """Makes tables from random versions of the data. ``y`` is NaN where a value is missing."""

    design: Design
    y: np.ndarray
    cells: Cells
    clusters: Clusters | None
    options: Options

    @cached_property
    def imputes(self) -> bool:
        """Whether there is anything to impute."""
        wanted = self.options.missing == "impute"
        return wanted and bool(self.cells.added or np.isnan(self.y).any())

    @property
    def individuals(self) -> int:
        """The size of each data set, with any added individuals."""
        return len(self.y) + self.cells.added

    def imputations(self) -> tuple[np.ndarray, np.ndarray]:
        """The table and the degrees of freedom of each completed data set."""
        rng = np.random.default_rng([self.options.seed, 0])
        parts = [
            self._tables(np.tile(self.cells.members, (count, 1)), rng)
            for count in self.batches(self.options.imputations, "Imputing")
        ]
        return np.concatenate([p[0] for p in parts]), np.concatenate([p[1] for p in parts])

    def bootstrap(self) -> np.ndarray:
        """The table of each resample. A resample is imputed afresh.

        Unequal clusters make resamples of unequal sizes, whose sums are scaled to that of the data.
        """
        rng = np.random.default_rng([self.options.seed, 1])
        repeats = min(self.options.imputations, IMPUTATIONS_IN_A_RESAMPLE) if self.imputes else 1
        tables = []
        for count in self.batches(self.options.bootstrap, "Resampling"):
            for size, alike in groupby(sorted(self._resample(count, rng), key=len), len):
                rows = np.array(list(alike))
                mean = np.mean([self._tables(rows, rng)[0] for _ in range(repeats)], axis=0)
                tables.append(mean * (len(self.y) / size))
        return np.concatenate(tables)

    def batches(self, total: int, label: str) -> Iterator[int]:
        """How many data sets to work on at a time, until ``total`` are done."""
        size = max(1, BATCH // (self.individuals * (self.design.width + self.y.shape[1])))
        for done in progress(range(total), label):
            if done % size == 0:
                yield min(size, total - done)

    def _resample(self, count: int, rng: np.random.Generator) -> list[np.ndarray]:
        """A resample in which some stage has no value cannot be imputed: it is drawn again."""
        source, kept = self.clusters or self.cells, list[np.ndarray]()
        while len(kept) < count:
            drawn = source.resample(count - len(kept), rng)
            kept += [
                x for x in drawn if not (self.imputes and np.isnan(self.y[x]).all(axis=0).any())
            ]
        return kept

    def completed(self) -> tuple[np.ndarray, np.ndarray]:
        """The design's rows with any that balance adds, and one or more sets of their values."""
        rng = np.random.default_rng([self.options.seed, 2])
        rows, real = self.cells.fill(self.cells.members[None], rng), len(self.y)
        copies = COMPLETED_SETS if self.imputes else 1
        return rows[0], np.concatenate([self._values(rows, real, rng) for _ in range(copies)])

    def tables_of(self, rows: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The tables and degrees of freedom of complete data sets, which are equally large."""
        data = compress_each(self.design, rows, y)
        return decompose(
            self.design, data, rows.shape[1], self.options.ss_type, self.options.outcome
        )

    def _tables(self, rows: np.ndarray, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        filled = self.cells.fill(rows, rng) if self.imputes else rows
        return self.tables_of(filled, self._values(filled, rows.shape[1], rng))

    def _values(self, rows: np.ndarray, real: int, rng: np.random.Generator) -> np.ndarray:
        """Each list of ``rows`` has ``real`` individuals, and then those added for balance."""
        y = self.y[rows]
        if not self.imputes:
            return y
        y[:, real:] = np.nan
        x = self.design.matrix(rows.ravel()).reshape(*rows.shape, -1)
        return impute(x, y, self.options.sweeps, rng)
