"""The cells of a design, and the wholly missing individuals that would fill them evenly."""

from dataclasses import dataclass
from functools import cached_property
from math import prod

import numpy as np

from cohortnb.common.formulas import Design
from cohortnb.errors import InputError

MAX_GROWTH = 10


@dataclass(frozen=True, eq=False)
class Cells:
    """``members`` lists the individuals cell by cell, and ``sizes`` counts each cell's."""

    members: np.ndarray
    sizes: np.ndarray

    @classmethod
    def single(cls, individuals: int) -> "Cells":
        """Everyone in one cell: nobody is added, and a resample is drawn from all alike."""
        return cls(np.arange(individuals), np.array([individuals]))

    @classmethod
    def of(cls, design: Design) -> "Cells":
        """One cell for each combination of the levels of the design's categories."""
        levels = {v: v.levels for v in design.variables if v.levels is not None}
        if not levels:
            raise InputError("balance=True needs a category among the factors, such as C(group).")
        shape = tuple(map(len, levels.values()))
        if prod(shape) > design.rows:
            raise InputError(
                f"Cannot balance {prod(shape):,} combinations of levels with {design.rows:,} "
                "individuals. Use fewer categories."
            )
        cell = np.ravel_multi_index([v.values for v in levels], shape)
        sizes = np.bincount(cell, minlength=prod(shape))
        if not sizes.all():
            empty = zip(levels, np.unravel_index(sizes.argmin(), shape), strict=True)
            where = ", ".join(f"{v.label} = {levels[v][i]!r}" for v, i in empty)
            raise InputError(f"Cannot balance the design: nobody has {where}. Use fewer factors.")
        cells = cls(np.argsort(cell, kind="stable"), sizes)
        if cells.added > MAX_GROWTH * design.rows:
            raise InputError(
                f"Balancing would add {cells.added:,} individuals to {design.rows:,}; the limit "
                f"is {MAX_GROWTH} for each real one. Use fewer categories."
            )
        return cells

    @cached_property
    def added(self) -> int:
        """How many individuals bring every cell up to the largest."""
        return int((self.sizes.max() - self.sizes).sum())

    def resample(self, count: int, rng: np.random.Generator) -> np.ndarray:
        """``count`` lists like ``members``, drawn with replacement within each cell."""
        return self.members[self._pick(self.sizes, count, rng)]

    def fill(self, rows: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Extend lists like ``members``: each added individual has a cell-mate's factors."""
        mates = self._pick(self.sizes.max() - self.sizes, len(rows), rng)
        return np.hstack([rows, np.take_along_axis(rows, mates, axis=1)])

    def _pick(self, numbers: np.ndarray, count: int, rng: np.random.Generator) -> np.ndarray:
        first = np.repeat(np.cumsum(self.sizes) - self.sizes, numbers)
        return first + rng.integers(np.repeat(self.sizes, numbers), size=(count, len(first)))
