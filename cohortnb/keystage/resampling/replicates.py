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
            for count in self._batches(self.options.imputations, "Imputing")
        ]
        return np.concatenate([p[0] for p in parts]), np.concatenate([p[1] for p in parts])

    def bootstrap(self) -> np.ndarray:
        """The table of each resample. A resample is imputed afresh.

        Unequal clusters make resamples of unequal sizes, whose sums are scaled to that of the data.
        """
        rng = np.random.default_rng([self.options.seed, 1])
        repeats = min(self.options.imputations, IMPUTATIONS_IN_A_RESAMPLE) if self.imputes else 1
        tables = []
        for count in self._batches(self.options.bootstrap, "Resampling"):
            for size, alike in groupby(sorted(self._resample(count, rng), key=len), len):
                rows = np.array(list(alike))
                mean = np.mean([self._tables(rows, rng)[0] for _ in range(repeats)], axis=0)
                tables.append(mean * (len(self.y) / size))
        return np.concatenate(tables)

    def _batches(self, total: int, label: str) -> Iterator[int]:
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

    def _tables(self, rows: np.ndarray, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        real = rows.shape[1]
        if self.imputes:
            rows = self.cells.fill(rows, rng)
        y = self.y[rows]
        if self.imputes:
            y[:, real:] = np.nan
            x = self.design.matrix(rows.ravel()).reshape(*rows.shape, -1)
            y = impute(x, y, self.options.sweeps, rng)
        data = compress_each(self.design, rows, y)
        return decompose(
            self.design, data, rows.shape[1], self.options.ss_type, self.options.outcome
        )
