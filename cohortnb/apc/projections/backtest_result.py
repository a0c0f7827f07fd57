"""How each method did on the held-back periods."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from cohortnb.apc.plots import forecast_plots
from cohortnb.apc.plots.forecast_plots import excess
from cohortnb.apc.plots.table_plots import unit
from cohortnb.apc.projections.held_back import FORECAST, TESTED, HeldBack, MethodTest
from cohortnb.apc.projections.methods import NAMES
from cohortnb.apc.results.result import Fit
from cohortnb.common.exports.result import Result
from cohortnb.common.plotting import Panels
from cohortnb.common.progress import progress
from cohortnb.common.report import Report, Table
from cohortnb.common.wording import listing, number, significant
from cohortnb.errors import InputError

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, repr=False, eq=False)
class Backtest(Result):
    """Projections of held-back cells, beside what was observed.

    Attributes
    ----------
    method
        The method that ``table``, ``coverage``, ``deviance`` and ``plot`` are about.
    """

    method: str
    _held: HeldBack
    _made: dict[str, MethodTest]  # those that did not wait to be asked for

    @property
    def fit(self) -> Fit:
        """The Bayesian model's fit to the earlier periods alone, for the method "forecast"."""
        return self._held.fit

    @property
    def drift(self) -> bool:
        """Whether that fit's walks went on at their average slopes."""
        return self._held.drift

    def _scaled(self, test: MethodTest) -> pd.DataFrame:
        """Every method's squared errors of means are divided by the same residual variance."""
        return test.table.assign(deviance=test.table["deviance"] / self._made[self.method].residual)

    @cached_property
    def _table(self) -> pd.DataFrame:
        return self._scaled(self._made[self.method])

    @cached_property
    def _tests(self) -> tuple[dict[str, MethodTest], list[str]]:
        """Every method that takes the table, and why any other does not."""
        tests, refusals = {}, []
        for name in progress(TESTED, "Back-testing methods"):
            try:
                tests[name] = self._made.get(name) or self._held.test(name)
            except InputError as error:
                refusals.append(f'The method "{name}" is left out. {error}')
        return tests, refusals

    @property
    def methods(self) -> pd.DataFrame:
        """A row for each method that takes the table: deviance, bias, coverage and width.

        ``bias`` is the per cent by which the projected total exceeds the observed one. ``width``
        is the median of upper / lower, for the underlying value. For means, both are differences.
        """
        rows, family = {}, self._held.future.cell_family
        for name, test in self._tests[0].items():
            cells, share = self._scaled(test), family.size / family.size.sum()
            bias = excess(family, cells["estimate"] @ share, family.observed @ share)
            lower, upper = cells["lower"], cells["upper"]
            widths = upper - lower if family.has_dispersion else upper / lower.where(lower > 0)
            rows[name] = cells["deviance"].sum(), bias, cells["covered"].mean(), np.median(widths)
        columns = ["deviance", "bias", "coverage", "width"]
        return pd.DataFrame(list(rows.values()), pd.Index(list(rows), name="method"), columns)

    @property
    def notes(self) -> tuple[str, ...]:
        """What the reader should know, about the table and about each method."""
        tests, refusals = self._tests
        own = [note for each in tests.values() for note in each.notes]
        if self._held.options and self.method != FORECAST:
            given = listing(self._held.options, 9)
            own.append(f'Only the method "{FORECAST}" uses what was given for {given}.')
        return tuple(dict.fromkeys([*self._held.table.notes, *own, *refusals]))

    @property
    def table(self) -> pd.DataFrame:
        """A row for each held-back cell: observed, estimate, lower, upper, covered, deviance.

        ``lower`` and ``upper`` bound the underlying value. ``covered`` allows for sampling noise
        too: it is true if the observation is in neither tail of its predictive distribution.
        """
        return self._table.copy()

    @property
    def coverage(self) -> float:
        """The share of the held-back cells that were covered; NaN for Nordpred."""
        return float(self._table["covered"].mean())

    @property
    def deviance(self) -> float:
        """The deviance of the held-back cells from the forecasts. The smaller, the better."""
        return float(self._table["deviance"].sum())

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the forecasts by age, with their intervals and the observations.

        Parameters
        ----------
        ax
            Where to draw; by default, a new figure.

        Returns
        -------
        Axes
            The axes drawn on.
        """
        return forecast_plots.backtest(self._held.future, self._table, ax)

    def plot_methods(self, ax: Panels = None) -> np.ndarray:
        """Draw how far each method's projection was from what was observed, as ``bias`` is.

        Parameters
        ----------
        ax
            Two axes; by default, a new figure.

        Returns
        -------
        ndarray of Axes
            The panels by period and by age.
        """
        estimates = {name: each.table["estimate"] for name, each in self._tests[0].items()}
        return forecast_plots.misses(self._held.future, estimates, ax)

    def _compared(self) -> Table:
        rounding = {"deviance": 1, "bias": 1, "coverage": 2, "width": 2}
        if self._held.future.family.has_dispersion:
            return Table(self.methods, "The methods", rounding | {"bias": 3, "width": 3})
        return Table(self.methods, "The methods, with bias in per cent", rounding)

    def _by_period(self) -> Table:
        held = self._held.future
        per, quantity = unit(held.family)
        period, size = held.grid.period, held.cell_sizes
        columns = {
            name: per * np.bincount(period, self._table[column] * size) / np.bincount(period, size)
            for name, column in [("observed", "observed"), ("forecast", "estimate")]
        }
        columns["deviance"] = np.bincount(period, self._table["deviance"])
        columns["covered"] = np.bincount(period, self._table["covered"]) / np.bincount(period)
        frame = pd.DataFrame(columns, pd.Index(held.grid.periods.labels, name="period"))
        return Table(frame, f"The overall {quantity}", {"deviance": 1, "covered": 2})

    def _tables(self) -> dict[str, Table]:
        cells = Table(self.table, "Held-back cells and their forecasts, unscaled", significant)
        return {"periods": self._by_period(), "cells": cells, "methods": self._compared()}

    def _report(self) -> Report:
        is_fit, cells = self.method == FORECAST, self._table
        drift = f", {'with' if self.drift else 'without'} drift" * is_fit
        covered = (
            f"The {100 * self._held.level:g}% predictive intervals cover "
            f"{cells['covered'].sum()} of {len(cells)} held-back cells"
        )
        parts: list[str | Table] = [
            f"Fitted up to {self._held.past.periods[-1]}{drift}. "
            f"{'There are no intervals' if np.isnan(self.coverage) else covered}, and the "
            f"deviance is {number(self.deviance, 1)}.",
            self._by_period(),
        ]
        if len(self._tests[0]) > 1:
            parts.append(self._compared())
        name = self.fit.name if is_fit else NAMES[self.method]
        return Report(f"Back-test of {name}", parts, self.notes)
