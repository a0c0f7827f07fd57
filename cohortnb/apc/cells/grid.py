"""The cells of a cohort table, and the checked observations in them."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from cohortnb.apc.cells.age_spans import age_shares, any_overlap, finest, in_use
from cohortnb.apc.cells.classes import (
    FACTORS,
    Array,
    Classes,
    Factor,
    Incidence,
    cohort_classes,
    cohort_shares,
)
from cohortnb.apc.cells.families import Family, Gaussian
from cohortnb.common import arguments
from cohortnb.common.wording import listing
from cohortnb.errors import InputError

MAX_CLASSES = {"age": 150, "period": 400, "group": 50}


class Parts(NamedTuple):
    """What is known of the finest age classes within each cell. Both have a row for each cell."""

    weights: Array  # its entries in X_A
    errors: Array  # L, where L L' is the covariance of the error that the weights leave in eta


@dataclass(frozen=True, eq=False)
class LexisGrid:
    """The classes, and for each cell the positions of its age, period and group.

    ``age`` is a position in ``spans``, the age classes as the cells are labelled. Those are the
    same as ``ages``, the classes that have effects, unless ``ages_change``. Then a cell's parts
    count by their years of age, or else as ``parts`` says.
    """

    spans: Classes
    periods: Classes
    groups: tuple[str, ...]  # empty if the table has no groups
    age: Array
    period: Array
    group: Array
    cohort_width: float | None = None
    parts: Parts | None = None

    def __len__(self) -> int:
        return len(self.age)

    @cached_property
    def ages_change(self) -> bool:
        """Whether some cell of the table spans more than one of the finest age classes."""
        return any_overlap(self.spans)

    @cached_property
    def ages(self) -> Classes:
        """The finest age classes, from the youngest."""
        return finest(self.spans) if self.ages_change else self.spans

    @cached_property
    def span_shares(self) -> Incidence:
        """The share of each span's years that lies in each of the finest classes."""
        return age_shares(self.spans, self.ages)

    @cached_property
    def age_bounds(self) -> tuple[Array, Array]:
        """Where each cell's ages start and end."""
        return self.spans.lower[self.age], self.spans.upper[self.age]

    @cached_property
    def births(self) -> tuple[Array, Array]:
        """The earliest and the latest birth in each cell: its ages, back from mid-period."""
        (youngest, oldest), when = self.age_bounds, self.periods.midpoints[self.period]
        return when - oldest, when - youngest

    @cached_property
    def cohorts(self) -> Classes:
        """The cohort classes, from the oldest."""
        earliest, latest = self.births
        width = self.cohort_width or self.spans.commonest_width
        return cohort_classes(earliest.min(), latest.max(), width)

    @cached_property
    def shares(self) -> Incidence:
        """X_C."""
        return self.shares_in(self.cohorts)

    def shares_in(self, cohorts: Classes) -> Incidence:
        """X_C for these cohort classes."""
        whole = cohort_shares(*self.births, cohorts)
        if self.parts is None:
            return whole
        pieces, cell, weight = self.pieces()
        parts, share = cohort_shares(*pieces.births, cohorts), np.zeros_like(whole.share)
        place = (parts.column - whole.column[cell, :1]).clip(0, share.shape[1] - 1)
        np.add.at(share, (cell[:, None], place), parts.share * weight[:, None])
        return whole._replace(share=share)

    @property
    def unfixed_ages(self) -> Array:
        """Which of the finest classes no sum or difference of the cells' classes can give."""
        x = self.span_shares.take(np.unique(self.age)).dense()
        return np.abs(np.diagonal(np.linalg.pinv(x, 1e-9) @ x) - 1) > 1e-6

    @property
    def errors(self) -> Array:
        """The errors of ``parts``, with no columns if there are none."""
        return np.empty((len(self), 0)) if self.parts is None else self.parts.errors

    @cached_property
    def is_standard(self) -> bool:
        """Whether the age classes, the gaps between periods and the cohorts share one width."""
        steps = [self.ages.widths, np.diff(self.ages.midpoints), np.diff(self.periods.midpoints)]
        even = np.allclose(np.concatenate(steps), self.cohorts.widths[0])
        return bool(even) and not self.ages_change

    def classes(self, factor: str) -> Classes:
        """The classes of "age", "period" or "cohort"."""
        return getattr(self, f"{factor}s")

    def incidence(self, factor: str) -> Incidence:
        """X_A, X_P or X_C."""
        if factor == "cohort":
            return self.shares
        if factor == "age" and self.ages_change:
            x = self.span_shares.take(self.age)
            return x if self.parts is None else x._replace(share=self.parts.weights)
        return Incidence.of(getattr(self, factor), len(self.classes(factor)))

    def take(self, cells: Array) -> LexisGrid:
        """These cells, with the same classes of age and period."""
        age, period, group = self.age[cells], self.period[cells], self.group[cells]
        parts = None if self.parts is None else Parts(*(x[cells] for x in self.parts))
        return replace(self, age=age, period=period, group=group, parts=parts)

    def pieces(self) -> tuple[LexisGrid, Array, Array]:
        """The cells cut at the finest age classes; and each piece's cell, and its share of that."""
        x = self.incidence("age")
        cell, place = np.nonzero(x.share)
        cut = replace(self.take(cell), spans=self.ages, age=x.column[cell, place], parts=None)
        return cut, cell, x.share[cell, place]

    def with_groups(self, groups: tuple[str, ...]) -> LexisGrid:
        """The same cells, with the same groups in another order."""
        if groups == self.groups:
            return self
        position = np.array([groups.index(name) for name in self.groups])
        return replace(self, groups=groups, group=position[self.group])

    def labels(self) -> pd.MultiIndex:
        """The age, period and any group of each cell."""
        count = 3 if self.groups else 2
        return pd.MultiIndex(
            levels=[self.spans.labels, self.periods.labels, self.groups][:count],
            codes=[self.age, self.period, self.group][:count],
            names=["age", "period", "group"][:count],
        )

    def named(self, cells: Array) -> str:
        """The cells where a mask is true, in words, for a message."""
        found = np.flatnonzero(cells)
        names = [f"({self._name(i)})" for i in found[:5]]
        return listing([*names, f"{len(found) - 5:,} more"] if len(found) > 5 else names, 6)

    def _name(self, i: int) -> str:
        group = f", group {self.groups[self.group[i]]}" if self.groups else ""
        age, period = self.spans.labels[self.age[i]], self.periods.labels[self.period[i]]
        return f"age {age}, period {period}{group}"

    def slots(self) -> Array:
        """A number for each cell's period and group, within which age classes cannot overlap."""
        return self.period * max(len(self.groups), 1) + self.group

    def by_slot(self) -> list[Array]:
        """The cells of each period and group that has any, in order."""
        slots = self.slots()
        return [np.flatnonzero(slots == slot) for slot in np.unique(slots)]

    def key(self) -> Array:
        """A number for each cell, rising with period, then group, then age."""
        return self.slots() * len(self.spans) + self.age

    def present(self) -> Array:
        """Whether there is a cell, in an array of slots x spans."""
        found = np.zeros((len(self.periods) * max(len(self.groups), 1), len(self.spans)), bool)
        found[self.slots(), self.age] = True
        return found

    def absent(self) -> LexisGrid:
        """The cells that are lacking. A class that a period does not use is not one."""
        present = self.present()
        slot, age = np.nonzero(
            ~present & (in_use(self.spans, present) if self.ages_change else True)
        )
        period, group = np.divmod(slot, max(len(self.groups), 1))
        return replace(self, age=age, period=period, group=group, parts=None)

    def spread(self, values: Array, weights: Array) -> Array:
        """Weighted means as a spans x periods array, NaN where there is no cell."""
        shape = len(self.spans), len(self.periods)
        at, count = self.age * shape[1] + self.period, shape[0] * shape[1]
        with np.errstate(invalid="ignore"):
            means = np.bincount(at, values * weights, count) / np.bincount(at, weights, count)
        return means.reshape(shape)


@dataclass(frozen=True, eq=False)
class Observations:
    """Rows of data, sorted by cell. With covariates, a cell has a row for each pattern."""

    grid: LexisGrid
    cell: Array
    family: Family
    outcome: str
    group_name: str = "group"
    covariates: pd.DataFrame | None = None
    formula: str | None = None

    @cached_property
    def rows(self) -> LexisGrid:
        """The grid with an entry for each row."""
        return self.grid.take(self.cell)

    def by_cell(self, by_row: Array) -> Array:
        """Means over the rows of each cell, weighted by size."""
        return np.bincount(self.cell, by_row * self.family.size) / self.cell_sizes

    @cached_property
    def cell_sizes(self) -> Array:
        """The exposure, trials or size of each cell."""
        return np.bincount(self.cell, self.family.size)

    @cached_property
    def cell_family(self) -> Family:
        """The likelihood of the cells, whatever the covariates."""
        return type(self.family)(self.by_cell(self.family.observed), self.cell_sizes)

    def take(self, rows: Array) -> Observations:
        """These rows, with the same classes of age and period."""
        cells, cell = np.unique(self.cell[rows], return_inverse=True)
        family = replace(
            self.family, observed=self.family.observed[rows], size=self.family.size[rows]
        )
        if isinstance(family, Gaussian) and family.within is not None:
            family = replace(family, within=family.within[rows])
        covariates = None if self.covariates is None else self.covariates.iloc[rows]
        grid = self.grid.take(cells)
        return replace(self, grid=grid, cell=cell, family=family, covariates=covariates)


def check_factor(factor: str) -> Factor:
    """The name of one of the three factors."""
    return arguments.choice(factor, "factor", FACTORS)


def check_count(count: int, what: str) -> None:
    """Refuse more classes than the stated limit."""
    if count > MAX_CLASSES[what]:
        mend = "fewer groups" if what == "group" else f"wider classes (for records, {what}_width=)"
        raise InputError(
            f"There are {count:,} {what} classes, and the limit is {MAX_CLASSES[what]}. "
            f"Check that the right column is the {what}, or use {mend}."
        )
