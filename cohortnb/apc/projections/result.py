"""Projected rates, and the cases and standardised rates that follow from them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from cohortnb.apc.cells.classes import Array
from cohortnb.apc.cells.grid import LexisGrid, Observations
from cohortnb.apc.plots import forecast_plots, standardised_plots
from cohortnb.apc.plots.table_plots import unit
from cohortnb.apc.projections.methods import NAMES, Method
from cohortnb.apc.projections.projected_rates import ProjectedRates, counts, limits
from cohortnb.apc.standardisation.standard_populations import (
    StandardLike,
    read_standard,
    standard_weights,
)
from cohortnb.apc.standardisation.standardised_rates import checked_unit, period_index, standardise
from cohortnb.common.exports.result import Result
from cohortnb.common.report import Report, Table
from cohortnb.common.wording import significant
from cohortnb.errors import InputError

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_COLUMNS = ["estimate", "lower", "upper"]
_LATEST = "With no population, the ages within a class of the standard keep their latest shares."


@dataclass(frozen=True, repr=False, eq=False)
class Projection(Result):
    """Future rates, proportions or means by age; and, with a population, the cases.

    Nordpred gives no intervals, so its ``lower`` and ``upper`` are NaN.

    Attributes
    ----------
    method
        "fading" or "nordpred".
    level
        The coverage of the intervals.
    notes
        What was assumed, and what to beware of.
    """

    method: Method
    level: float
    notes: tuple[str, ...]
    _data: Observations
    _cells: LexisGrid
    _projected: ProjectedRates
    _sizes: Array | None
    _people: Array  # the sizes, or without them the latest that were seen

    @property
    def converged(self) -> bool:
        """Whether the fit converged, in every group."""
        return self._projected.converged

    @property
    def details(self) -> pd.DataFrame:
        """What the method estimated or chose, in a row for each group."""
        groups = pd.Index(self._cells.groups or ["all"], name="group")
        return pd.DataFrame(self._projected.details, groups)

    @cached_property
    def _rates(self) -> Array:
        found = self._projected
        return np.vstack([found.estimate, limits(found.estimate, found.futures, self.level)]).T

    @property
    def table(self) -> pd.DataFrame:
        """The underlying rate per person-year, proportion or mean of each future cell."""
        return pd.DataFrame(self._rates, self._cells.labels(), _COLUMNS, copy=True)

    @cached_property
    def _counts(self) -> tuple[Array, Array]:
        if self._data.family.has_dispersion:
            raise InputError("This table holds means, so it has no cases. The means are in table.")
        if self._sizes is None:
            raise InputError(
                "Cases need the future population. Give apc.project population=, a DataFrame with "
                "the columns age, period and exposure."
            )
        return counts(self._projected, self._cells, self._data.family, self._sizes, self.level)

    @property
    def cases(self) -> pd.DataFrame:
        """The events in each future cell. The limits are for the count that will be seen."""
        return pd.DataFrame(self._counts[0], self._cells.labels(), _COLUMNS, copy=True)

    @property
    def totals(self) -> pd.DataFrame:
        """The events at all ages, by period and group. The limits allow for correlated cells."""
        return pd.DataFrame(self._counts[1], period_index(self._cells), _COLUMNS, copy=True)

    def standardised(self, standard: StandardLike, *, per: float | None = None) -> pd.DataFrame:
        """The underlying rate or proportion of each future period, standardised for age.

        Parameters
        ----------
        standard
            A name such as "who_2000_2025", or your own weights by age, as for
            `CohortTable.standardised`.
        per
            The person-years that the rates are per; by default 100,000, or 1 for proportions.

        Returns
        -------
        DataFrame
            Estimate, lower and upper, by period and group. ``attrs["notes"]`` has any notes.
        """
        cells, found, per = self._cells, self._projected, checked_unit(self._data, per)
        standard, labels = read_standard(standard), cells.labels().get_level_values("age")
        rows, notes = [], list[str]()
        for own in cells.by_slot():
            lower, upper = (ends[own] for ends in cells.age_bounds)
            pooling, weights, said = standard_weights(standard, lower, upper, list(labels[own]))
            weights = per * weights[pooling] * self._shares(own, pooling)
            estimate = found.estimate[None, own] @ weights
            futures = found.futures[:, own] @ weights[:, None]
            rows.append(np.append(estimate, limits(estimate, futures, self.level)))
            notes.extend(said)
            if self._sizes is None and pooling.max() + 1 < len(own):
                notes.append(_LATEST)
        frame = pd.DataFrame(rows, period_index(cells), _COLUMNS)
        frame.attrs.update(per=per, notes=tuple(dict.fromkeys(notes)))
        return frame

    def _shares(self, own: Array, pooling: Array) -> Array:
        """Each cell's share of the people in its class of the standard."""
        if pooling.max() + 1 == len(own):
            return np.ones(len(own))
        if not (totals := np.bincount(pooling, self._people[own])).all():
            raise InputError(
                "The table's age classes are finer than the standard's, and the population has "
                "nobody in one class of the standard, so they cannot be added up."
            )
        return self._people[own] / totals[pooling]

    def plot(
        self,
        ax: "Axes | None" = None,
        *,
        ages: str | Sequence[str] | None = None,
        group: str | None = None,
    ) -> "Axes":
        """Draw the past and the projection for some ages. An observed rate of zero has no point.

        Parameters
        ----------
        ax
            Where to draw; by default, a new figure.
        ages
            The labels of age classes in ``table``; by default, up to five, evenly spread.
        group
            The group to draw, if the table has groups; by default, the first.

        Returns
        -------
        Axes
            The axes drawn on.
        """
        fitted = self._projected.fitted
        return forecast_plots.forecast(self._data, fitted, self._cells, self.table, ax, ages, group)

    def plot_standardised(self, standard: StandardLike, ax: "Axes | None" = None) -> "Axes":
        """Draw the standardised rates of the past, and then their projection.

        Parameters
        ----------
        standard
            A name, or your own weights by age, as for `standardised`.
        ax
            Where to draw; by default, a new figure.

        Returns
        -------
        Axes
            The axes drawn on.
        """
        past = self._data.grid, standardise(self._data, standard, level=self.level)
        ahead = self._cells, self.standardised(standard)
        return standardised_plots.series(self._data.family, past, ahead, ax)

    def _tables(self) -> dict[str, Table]:
        intervals = f", with {100 * self.level:g}% intervals" * (self.method != "nordpred")
        tables = {"rates": Table(self.table, f"Projections, unscaled{intervals}", significant)}
        if self._sizes is not None:
            tables["cases"] = Table(self.cases, f"Cases by age{intervals}", 0)
            tables["totals"] = Table(self.totals, f"Cases at all ages{intervals}", 0)
        return tables | {"details": Table(self.details, "What the method found", significant)}

    def _further(self) -> list[Table]:
        tables = self._tables()
        return [tables[name] for name in ("cases", "details") if name in tables]

    def _report(self) -> Report:
        per, name = unit(self._data.family)
        intervals = f", with {100 * self.level:g}% intervals" * (self.method != "nordpred")
        parts = [] if self._sizes is None else [self._tables()["totals"]]
        parts.append(Table(self.table * per, f"The {name}{intervals}", significant))
        return Report(f"Projection by {NAMES[self.method]}", parts, self.notes)
