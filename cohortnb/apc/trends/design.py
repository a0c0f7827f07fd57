"""The design of the APC model for the registries' curves, on a table of any shape.

The curves rest on age - period + cohort = 0 holding in every cell, and on the linear trend being
all that the data leave open. Here both are made true of tables that are not standard.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from cohortnb.apc.cells.classes import FACTORS, Array, Classes, Incidence, cohort_shares
from cohortnb.apc.cells.grid import LexisGrid


@dataclass(frozen=True, eq=False)
class Layout:
    """Each factor's classes, and its design matrix with a row for each cell."""

    classes: dict[str, Classes]
    x: dict[str, Incidence]

    @classmethod
    def of(cls, grid: LexisGrid) -> Layout:
        """Unless their width was set, cohorts are widened to about the gap between periods.

        Narrower ones could take on any pattern that repeats with that gap, as a saw-tooth that
        the ages would cancel.
        """
        width = float(grid.cohorts.widths[0])
        if grid.cohort_width is None and (times := round(grid.periods.gap / width)) > 1:
            grid = replace(grid, cohort_width=times * width)
        age, period = grid.incidence("age"), grid.incidence("period")
        born = positions(period, grid.periods) - positions(age, grid.ages)
        x = {"age": age, "period": period, "cohort": centred(grid.shares, grid.cohorts, born)}
        return cls({factor: grid.classes(factor) for factor in FACTORS}, x)

    def __len__(self) -> int:
        return len(self.x["age"].column)

    def take(self, cells: Array) -> Layout:
        """These cells, with all the same classes."""
        x = {f: Incidence(m.column[cells], m.share[cells], m.width) for f, m in self.x.items()}
        return replace(self, x=x)

    def pairs(self) -> tuple[Array, Array]:
        """The positions of each age class and period that meet in some cell."""
        cell, part = np.nonzero(self.x["age"].share)
        found = np.column_stack([self.x["age"].column[cell, part], self.x["period"].column[cell]])
        age, period = np.unique(found, axis=0).T
        return age, period

    def cohorts_of(self, age: Array, period: Array) -> Incidence:
        """The rows of X_C for the age classes and periods at these positions."""
        ages, periods, cohorts = (self.classes[factor] for factor in FACTORS)
        when = periods.midpoints[period]
        shares = cohort_shares(when - ages.upper[age], when - ages.lower[age], cohorts)
        return centred(shares, cohorts, when - ages.midpoints[age])


def positions(x: Incidence, classes: Classes) -> Array:
    """X times the midpoints: each cell's age, year or year of birth."""
    return (x.share * classes.midpoints[x.column]).sum(axis=1)


def centred(shares: Incidence, cohorts: Classes, born: Array) -> Incidence:
    """X_C, with share moved between the two nearest cohorts so that each row's mean is ``born``.

    Only an age class that is not a whole number of cohorts wide needs it. For a narrow one, such
    as age 0, it amounts to interpolating between the cohorts' midpoints.
    """
    width = cohorts.widths[0]
    moved = ((born - positions(shares, cohorts)) / width).round(10)
    if not moved.any():
        return shares
    left = np.floor((born - cohorts.midpoints[0]) / width).astype(np.intp).clip(0, len(cohorts) - 2)
    column = np.column_stack([shares.column, left, left + 1])
    return Incidence(column, np.column_stack([shares.share, -moved, moved]), shares.width)
