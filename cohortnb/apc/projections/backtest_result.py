"""How each method did on the held-back periods."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Final, NamedTuple

import numpy as np
import pandas as pd

from cohortnb.apc.cells.grid import Observations
from cohortnb.apc.plots import forecast_plots
from cohortnb.apc.plots.table_plots import unit
from cohortnb.apc.projections.methods import METHODS, NAMES, Method, project_rates
from cohortnb.apc.projections.projected_rates import counts, limits
from cohortnb.apc.results.result import Fit
from cohortnb.apc.table import observations
from cohortnb.common.exports.result import Result
from cohortnb.common.plotting import Panels
from cohortnb.common.report import Report, Table
from cohortnb.common.wording import number, significant
from cohortnb.errors import InputError

if TYPE_CHECKING:
    from matplotlib.axes import Axes

FORECAST: Final = "forecast"


class MethodTest(NamedTuple):
    """One method's row for each held-back cell, as in `Backtest.table`, and its notes."""

    table: pd.DataFrame
    notes: tuple[str, ...]


def try_method(past: Observations, held: Observations, method: Method, level: float) -> MethodTest:
    """Project the held-back cells, with their own exposure as the population."""
    found, cells = project_rates(past, held.grid, method), held.cell_family
    lower, upper = limits(found.estimate, found.futures, level)
    _, fewest, most = counts(found, held.grid, cells, cells.size, level)[0].T
    events = cells.total.round(9)
    with np.errstate(divide="ignore"):
        deviances = cells.deviances(cells.link(found.estimate.clip(1e-300)))
    deviances = np.where((found.estimate == 0) & (events > 0), np.inf, deviances)
    columns = {"observed": cells.observed, "estimate": found.estimate, "lower": lower}
    covered = (fewest <= events) & (events <= most) if len(found.futures) else np.nan
    columns |= {"upper": upper, "covered": covered, "deviance": deviances}
    return MethodTest(pd.DataFrame(columns, held.grid.labels()), found.notes)


@dataclass(frozen=True, repr=False, eq=False)
class Backtest(Result):
    """Forecasts of held-back cells, beside what was observed.

    Attributes
    ----------
    fit
        The Bayesian model's fit to the earlier periods alone, for the method "forecast".
    drift
        Whether its walks went on at their average slopes.
    method
        The method that ``table``, ``coverage``, ``deviance`` and ``plot`` are about.
    """

    fit: Fit
    drift: bool
    method: str
    _held_back: Observations
    _made: dict[str, MethodTest]  # that of the method, and that of the fit's forecast

    @property
    def _table(self) -> pd.DataFrame:
        return self._made[self.method].table

    @cached_property
    def _tests(self) -> tuple[dict[str, MethodTest], list[str]]:
        """Every method that takes the table, and why any other does not."""
        tests, refusals, past = {FORECAST: self._made[FORECAST]}, [], observations(self.fit.table)
        for name in METHODS if self.fit.table.family != "gaussian" else ():
            try:
                tests[name] = self._made.get(name) or try_method(
                    past, self._held_back, name, self.fit.level
                )
            except InputError as error:
                refusals.append(f'The method "{name}" is left out. {error}')
        return tests, refusals

    @property
    def methods(self) -> pd.DataFrame:
        """A row for each method that takes the table: deviance, bias, coverage and width.

        ``bias`` is the per cent by which the projected total exceeds the observed one. ``width``
        is the median of upper / lower, for the underlying value.
        """
        rows, sizes = {}, self._held_back.cell_sizes
        for name, (cells, _) in self._tests[0].items():
            with np.errstate(divide="ignore", invalid="ignore"):
                bias = 100 * ((cells["estimate"] @ sizes) / (cells["observed"] @ sizes) - 1)
            width = np.median(cells["upper"] / cells["lower"].where(cells["lower"] > 0))
            rows[name] = cells["deviance"].sum(), bias, cells["covered"].mean(), width
        columns = ["deviance", "bias", "coverage", "width"]
        return pd.DataFrame(list(rows.values()), pd.Index(list(rows), name="method"), columns)

    @property
    def notes(self) -> tuple[str, ...]:
        """What the reader should know, about the table and about each method."""
        tests, refusals = self._tests
        own = [note for each in tests.values() for note in each.notes]
        return tuple(dict.fromkeys([*self.fit.table.notes, *own, *refusals]))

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
        return forecast_plots.backtest(self._held_back, self._table, ax)

    def plot_methods(self, ax: Panels = None) -> np.ndarray:
        """Draw how far each method's projected events were from the observed ones, in per cent.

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
        return forecast_plots.misses(self._held_back, estimates, ax)

    def _compared(self) -> Table:
        rounding = {"deviance": 1, "bias": 1, "coverage": 2, "width": 2}
        return Table(self.methods, "The methods, with bias in per cent", rounding)

    def _by_period(self) -> Table:
        held = self._held_back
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
            f"The {100 * self.fit.level:g}% predictive intervals cover {cells['covered'].sum()} of "
            f"{len(cells)} held-back cells"
        )
        parts: list[str | Table] = [
            f"Fitted up to {self.fit.table.periods[-1]}{drift}. "
            f"{'There are no intervals' if np.isnan(self.coverage) else covered}, and the "
            f"deviance is {number(self.deviance, 1)}.",
            self._by_period(),
        ]
        if len(self._tests[0]) > 1:
            parts.append(self._compared())
        name = self.fit.name if is_fit else NAMES[self.method]
        return Report(f"Back-test of {name}", parts, self.notes)
