"""A table cut in two, and each method's projection of the later part from the earlier."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Final, NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from cohortnb.apc import fitting
from cohortnb.apc.cells.classes import Array
from cohortnb.apc.cells.families import Family
from cohortnb.apc.cells.grid import Observations
from cohortnb.apc.engine.intervals.normal_mixtures import Margins
from cohortnb.apc.engine.model import RESIDUAL
from cohortnb.apc.projections.methods import METHODS, Method, project_rates
from cohortnb.apc.projections.projected_rates import counts, limits
from cohortnb.apc.results.forecasts import predict
from cohortnb.apc.results.result import Fit
from cohortnb.apc.table import CohortTable, observations
from cohortnb.errors import InputError

FORECAST: Final = "forecast"
TESTED: tuple[Any, ...] = (*METHODS, FORECAST)
_NODES = 400  # values of eta in each cell, over all the parts of its mixture


class MethodTest(NamedTuple):
    """One method's rows of `Backtest.table`, its notes, and the residual variance of means."""

    table: pd.DataFrame
    notes: tuple[str, ...]
    residual: float


@dataclass(frozen=True, eq=False)
class HeldBack:
    """The first ``known`` periods are fitted. ``options`` are those of `fit`, and ``drift``."""

    table: CohortTable
    known: int
    level: float
    options: dict[str, Any]

    @cached_property
    def past(self) -> CohortTable:
        """The periods that are fitted."""
        return CohortTable(_periods(observations(self.table), 0, self.known), self.table.notes)

    @cached_property
    def future(self) -> Observations:
        """The data that are held back."""
        return _periods(observations(self.table), self.known, len(self.table.periods))

    @property
    def drift(self) -> bool:
        """Whether the fit's walks go on at their average slopes."""
        return self.options.get("drift", False)

    @cached_property
    def fit(self) -> Fit:
        """The Bayesian model's fit to the past."""
        options = {name: value for name, value in self.options.items() if name != "drift"}
        return fitting.fit(self.past, level=self.level, **options)

    def test(self, method: Any) -> MethodTest:
        """Try one of the methods in ``TESTED``."""
        return self._forecast() if method == FORECAST else self._projection(method)

    def _projection(self, method: Method) -> MethodTest:
        """The held-back cells' own exposure is the population."""
        grid, cells, level = self.future.grid, self.future.cell_family, self.level
        found, residual = project_rates(observations(self.past), grid, method), np.ones(1)
        if cells.has_dispersion:
            residual = np.array([each["sd of residual"] ** 2 for each in found.details])
            own = residual[np.unique(grid.group, return_inverse=True)[1]]
            covered = _covered(cells, found.futures, own, level)
        else:
            _, fewest, most = counts(found, grid, cells, cells.size, level)[0].T
            covered = (fewest <= cells.total.round(9)) & (cells.total.round(9) <= most)
        ends = limits(found.estimate, found.futures, level)
        table = self._rows(found.estimate, ends, covered if len(found.futures) else np.nan)
        return MethodTest(table, found.notes, float(residual.mean()))

    def _forecast(self) -> MethodTest:
        future, cells, fixed = self.future, self.future.cell_family, self._fixed()
        by_row = predict(self.fit._posterior, future.rows, fixed, self.drift)
        estimate = future.by_cell(cells.mean(by_row.values))
        shifts, sd = (
            np.array([*map(future.by_cell, x)]) for x in (by_row.shifts, by_row.variances**0.5)
        )
        eta, count = Margins(cells.link(estimate), shifts, sd**2), _NODES // len(shifts)
        z = special.ndtri((np.arange(count) + 0.5) / count)  # equally likely values of a normal
        possible = np.vstack(eta.values + shifts + sd * z[:, None, None])
        residual = self.fit.variances.get(RESIDUAL, 1.0)
        covered = _covered(cells, possible, residual, self.level)
        table = self._rows(estimate, cells.mean(eta.limits(self.level)), covered)
        notes = () if self.fit.converged else ("The fit did not converge.",)
        return MethodTest(table, notes, residual)

    def _fixed(self) -> Array:
        """F in the held-back rows, coded as the fit codes it."""
        whole = fitting.pose(self.table, "G", covariates=self.options.get("covariates", True))
        early, late = np.split(whole.fixed.matrix, [-len(self.future.cell)])
        if np.linalg.matrix_rank(early) < early.shape[1]:
            raise InputError(
                "A group or a covariate's level occurs only in the held-back periods, so it "
                "cannot be estimated. Hold back fewer periods, or leave it out."
            )
        own = self.fit._posterior.problem.fixed.matrix
        coding = np.linalg.lstsq(early, own)[0]
        if not np.allclose(early @ coding, own, atol=1e-6):
            raise InputError(
                "The formula gives another model without the held-back periods. In place of "
                "center() or scale(), subtract a number."
            )
        return late @ coding

    def _rows(self, estimate: Array, ends: Array, covered: Any) -> pd.DataFrame:
        cells = self.future.cell_family
        with np.errstate(divide="ignore", invalid="ignore"):
            deviances = cells.deviances(cells.link(estimate))
        # A rate of exactly 0 gives 0 × infinity where there is no event.
        deviances = np.where(estimate == cells.observed, 0, deviances)
        columns = {"observed": cells.observed, "estimate": estimate, "lower": ends[0]}
        columns |= {"upper": ends[1], "covered": covered, "deviance": deviances}
        return pd.DataFrame(columns, self.future.grid.labels())


def _periods(data: Observations, start: int, stop: int) -> Observations:
    """The data of some consecutive periods."""
    part = data.take(np.flatnonzero((start <= data.rows.period) & (data.rows.period < stop)))
    periods = part.grid.periods.take(np.arange(start, stop))
    return replace(part, grid=replace(part.grid, periods=periods, period=part.grid.period - start))


def _covered(cells: Family, possible: Array, dispersion: Any, level: float) -> Array:
    """Average each tail's probability over equally likely values of eta."""
    below = cells.probability(possible, dispersion, below=True).mean(axis=0)
    not_above = cells.probability(possible, dispersion, below=False).mean(axis=0)
    return (below <= (1 + level) / 2) & (not_above >= (1 - level) / 2)
