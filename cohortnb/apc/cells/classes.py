"""Classes of age, period and cohort as intervals, and the cohorts that a cell belongs to."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, NamedTuple, get_args

import numpy as np
from numpy.typing import NDArray

from cohortnb.errors import InputError

Array = NDArray[Any]

Factor = Literal["age", "period", "cohort"]
FACTORS: tuple[Factor, ...] = get_args(Factor)
MAX_COHORTS = 1000
MAX_COHORTS_A_CELL = 25
_ROUNDING = 1e-9  # of a class width: a smaller overlap is rounding error


@dataclass(frozen=True, eq=False)
class Classes:
    """Intervals [lower, upper) in rising order, each with a label."""

    lower: Array
    upper: Array
    labels: tuple[str, ...]

    @classmethod
    def of_width(cls, lower: Array, width: float) -> Classes:
        """Classes of one width, labelled "25" or "25-29"."""
        lower = np.asarray(lower, dtype=float)
        return cls(lower, lower + width, tuple(span_label(x, width) for x in lower.tolist()))

    def __len__(self) -> int:
        return len(self.labels)

    @cached_property
    def midpoints(self) -> Array:
        """The middle of each class, in years."""
        return (self.lower + self.upper) / 2

    @cached_property
    def widths(self) -> Array:
        """The width of each class, in years."""
        return self.upper - self.lower

    @cached_property
    def gap(self) -> float:
        """The median distance between neighbouring midpoints."""
        return float(np.median(np.diff(self.midpoints) if len(self) > 1 else self.widths))

    @cached_property
    def steps(self) -> Array:
        """The distances between neighbouring midpoints, in units of the median."""
        return np.diff(self.midpoints) / self.gap

    @cached_property
    def commonest_width(self) -> float:
        """The width that most classes have; in a tie, the narrowest."""
        widths, counts = np.unique(self.widths.round(9), return_counts=True)
        return float(widths[counts.argmax()])

    def take(self, positions: Array) -> Classes:
        """The classes at these positions."""
        labels = tuple(self.labels[i] for i in positions)
        return Classes(self.lower[positions], self.upper[positions], labels)


class Incidence(NamedTuple):
    """A design matrix X, of which row i has the entries ``share[i]`` at ``column[i]``."""

    column: Array
    share: Array
    width: int

    @classmethod
    def of(cls, index: Array, width: int) -> Incidence:
        """The matrix with a single 1 in each row."""
        return cls(index[:, None], np.ones((len(index), 1)), width)

    def take(self, rows: Array) -> Incidence:
        """These rows of X."""
        return Incidence(self.column[rows], self.share[rows], self.width)

    def dense(self) -> Array:
        """X itself."""
        rows = len(self.column)
        places = self.column + self.width * np.arange(rows)[:, None]
        entries = np.bincount(places.ravel(), self.share.ravel(), rows * self.width)
        return entries.reshape(rows, self.width)

    def paired(self, other: Incidence) -> Incidence:
        """The row-wise Kronecker product of this matrix with another."""
        rows = len(self.column)
        column = self.column[:, :, None] * other.width + other.column[:, None, :]
        share = self.share[:, :, None] * other.share[:, None, :]
        return Incidence(
            column.reshape(rows, -1), share.reshape(rows, -1), self.width * other.width
        )


def span_label(lower: float, width: float) -> str:
    """Whole years as people write them, "25-29"; other intervals by their two ends."""
    if lower % 1 or width % 1:
        return f"{lower:.10g} to {lower + width:.10g}"
    return f"{lower:.0f}" if width == 1 else f"{lower:.0f}-{lower + width - 1:.0f}"


def cohort_classes(first: float, last: float, width: float) -> Classes:
    """Classes of this width, from the earliest birth until the latest is covered."""
    count = int(np.ceil((last - first) / width - _ROUNDING))
    if count > MAX_COHORTS:
        raise InputError(
            f"Births from {first:g} to {last:g} make {count:,} cohort classes of width {width:g}, "
            f"and the limit is {MAX_COHORTS:,}. Check that ages and periods are both in years, "
            "or set a larger cohort_width."
        )
    lower = first + width * np.arange(count)
    # Those aged 25 in 1978 are born in [1952.5, 1953.5): the label says 1953, year minus age.
    named = np.ceil(lower - _ROUNDING) if width % 1 == 0 else lower
    return Classes(lower, lower + width, Classes.of_width(named, width).labels)


def cohort_shares(earliest: Array, latest: Array, cohorts: Classes) -> Incidence:
    """X_C: the share of each cell's births that falls in each cohort class."""
    origin, width = cohorts.lower[0], cohorts.widths[0]
    start, end = (earliest - origin) / width, (latest - origin) / width
    first = np.floor(start + _ROUNDING).astype(np.intp)
    reach = int((np.ceil(end - _ROUNDING) - first).max())
    if reach > MAX_COHORTS_A_CELL:
        raise InputError(
            f"The widest age class spans {reach} cohort classes of width {width:g}, and the limit "
            f"is {MAX_COHORTS_A_CELL}. Set a larger cohort_width, or leave that age class out."
        )
    index = first[:, None] + np.arange(reach)
    overlap = np.minimum(end[:, None], index + 1) - np.maximum(start[:, None], index)
    overlap[overlap < _ROUNDING] = 0.0
    share = overlap / overlap.sum(axis=1, keepdims=True)
    return Incidence(index.clip(0, len(cohorts) - 1), share, len(cohorts))
