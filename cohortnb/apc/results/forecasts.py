"""Forecasts: the period and cohort effects are continued, and the age effects stay."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from cohortnb.apc.cells.age_spans import overlaps
from cohortnb.apc.cells.classes import Array, Classes, cohort_classes
from cohortnb.apc.cells.grid import LexisGrid, Observations
from cohortnb.apc.engine.intervals.estimates import slope_weights
from cohortnb.apc.engine.intervals.normal_mixtures import Margins
from cohortnb.apc.engine.model import OVERDISPERSION
from cohortnb.apc.engine.posterior import Posterior
from cohortnb.apc.engine.terms import GROUP, INTERACTION, walk_basis
from cohortnb.apc.plots import forecast_plots
from cohortnb.apc.plots.table_plots import unit
from cohortnb.common import arguments
from cohortnb.common.exports.result import Result
from cohortnb.common.progress import progress
from cohortnb.common.report import Report, Table
from cohortnb.common.threads import one_thread
from cohortnb.common.wording import significant

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MAX_HORIZON = 100


@dataclass(frozen=True, repr=False, eq=False)
class Forecast(Result):
    """The rate, proportion or mean in future cells, if the prior went on. See also `project`.

    The intervals are for the underlying value: they hold the error of the estimates and the
    future steps of the walks, but not the sampling noise of a future count.

    Attributes
    ----------
    level
        The coverage of the intervals.
    notes
        What to beware of.
    """

    level: float
    notes: tuple[str, ...]
    _name: str
    _data: Observations
    _fitted: Array
    _cells: LexisGrid
    _eta: Margins

    @property
    def table(self) -> pd.DataFrame:
        """A row for each future cell: estimate, lower and upper, and the se of its link."""
        mean, eta = self._data.family.mean, self._eta
        with np.errstate(over="ignore"):
            lower, upper = mean(eta.limits(self.level))
        columns = {"estimate": mean(eta.values), "lower": lower, "upper": upper, "link_se": eta.se}
        return pd.DataFrame(columns, self._cells.labels())

    def plot(
        self,
        ax: "Axes | None" = None,
        *,
        ages: str | Sequence[str] | None = None,
        group: str | None = None,
    ) -> "Axes":
        """Draw the past and the forecast for some ages. An observed rate of zero has no point.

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
        return forecast_plots.forecast(
            self._data, self._fitted, self._cells, self.table, ax, ages, group
        )

    def _tables(self) -> dict[str, Table]:
        caption = f"Forecasts, unscaled, with {100 * self.level:g}% intervals"
        return {"forecast": Table(self.table, caption, significant)}

    def _report(self) -> Report:
        per, name = unit(self._data.family)
        shown = self.table.drop(columns="link_se") * per
        caption = f"The {name}, with {100 * self.level:g}% intervals"
        return Report(f"Forecast from {self._name}", [Table(shown, caption)], self.notes)


def forecast(posterior: Posterior, horizon: int, drift: bool, level: float, name: str) -> Forecast:
    """Forecast every age and group. Each keeps the covariates of its latest cell."""
    data, terms = posterior.problem.data, posterior.problem.terms
    cells, repeated = cells_ahead(data.grid, horizon)
    drift = arguments.flag(drift, "drift")
    fixed = np.column_stack([data.by_cell(column) for column in posterior.problem.fixed.matrix.T])
    eta = predict(posterior, cells, fixed[repeated], drift)

    notes = [_ASSUMPTIONS[terms.prior, drift]]
    if data.grid.ages_change:
        notes.append("The age classes change, and those of the latest period are forecast.")
    if terms.covariates:
        notes.append("Covariates stay at their means in the latest cell of each age.")
    return Forecast(level, (*notes, _LESSON), name, data, posterior.cell_means, cells, eta)


def cells_ahead(grid: LexisGrid, horizon: int) -> tuple[LexisGrid, Array]:
    """The cells of the periods that follow at the median gap, and the past cell each repeats."""
    horizon, past = arguments.whole_number(horizon, "horizon", 1, MAX_HORIZON), grid.periods
    gap = past.gap if len(past) > 1 else grid.ages.commonest_width
    gap = float(np.ceil(gap)) if not (past.lower % 1).any() else gap  # whole years stay whole
    periods = Classes.of_width(past.lower[-1] + gap * np.arange(1, horizon + 1), past.widths[-1])
    latest = _latest_cells(grid)
    repeated, period = np.tile(latest, horizon), np.repeat(np.arange(horizon), len(latest))
    return replace(grid.take(repeated), periods=periods, period=period), repeated


def _latest_cells(grid: LexisGrid) -> Array:
    """The latest cell of each age and group, unless a later one holds some of its years of age."""
    kinds = grid.group * len(grid.spans) + grid.age
    latest = len(grid) - 1 - np.unique(kinds[::-1], return_index=True)[1]
    if not grid.ages_change:
        return latest
    clash, kept = overlaps(grid.spans, grid.spans), []
    taken = np.zeros((max(len(grid.groups), 1), len(grid.spans)), dtype=bool)
    for cell in np.sort(latest)[::-1]:
        if not taken[grid.group[cell], grid.age[cell]]:
            taken[grid.group[cell]] |= clash[grid.age[cell]]
            kept.append(cell)
    return latest[np.isin(latest, kept)]


_LESSON = "This is what the prior alone would do. To predict the future, use apc.project."
_ASSUMPTIONS = {
    ("bapc", False): "New periods and cohorts equal the last. drift=True continues trends.",
    ("bapc", True): "Periods and cohorts go on at their average slope so far.",
    ("hapc", False): "New periods and cohorts return to the mean. drift=True continues trends.",
    ("hapc", True): "New periods and cohorts scatter about the line through the past ones.",
}


def continuation(classes: Classes, future: Array, walk: bool, drift: bool) -> tuple[Array, Array]:
    """How effects go on to the midpoints ``future``.

    Returns the matrix that takes past effects to the expected past and future ones, and the
    covariance of what is still to come, in units of the term's variance.
    """
    known, past = len(classes), classes.midpoints
    carried = np.eye(known + len(future), known)
    unknown = np.zeros((len(carried), len(carried)))
    if walk:
        ahead = (future - past[-1]) / classes.gap
        carried[known:, -1] = 1
        unknown[known:, known:] = np.minimum.outer(ahead, ahead)
        if drift and known > 1:  # the mean step is (last - first) / span, with variance 1 / span
            span = classes.steps.sum()
            carried[known:, -1] += ahead / span
            carried[known:, 0] -= ahead / span
            unknown[known:, known:] += np.outer(ahead, ahead) / span
    else:
        if drift:
            carried[known:] = 1 / known + np.outer(future - past.mean(), slope_weights(past))
        unknown[known:, known:] = np.eye(len(future)) + carried[known:] @ carried[known:].T
    return carried, unknown


@one_thread()
def predict(posterior: Posterior, cells: LexisGrid, fixed: Array, drift: bool) -> Margins:
    """Eta in cells whose periods all follow those of the fit."""
    model, pieces = posterior.problem.model, []
    for block in progress(posterior.in_blocks(len(cells)), "Forecasting"):
        weights = np.zeros((len(block), model.gamma.stop))
        weights[:, model.gamma] = fixed[block]
        to_come = posterior.variance_by_component(OVERDISPERSION)
        for name in posterior.problem.terms.random:
            by_class, unknown = _continued(posterior, name, cells.take(block), drift)
            weights += posterior.loadings(name, by_class)
            to_come = to_come + posterior.variance_by_component(name) * unknown
        past = posterior.marginal(weights)
        pieces.append(replace(past, variances=past.variances + to_come))
    return Margins.joined(pieces)


def _continued(
    posterior: Posterior, name: str, cells: LexisGrid, drift: bool
) -> tuple[Array, Array]:
    """For one term: each cell's weights on the past effects, and its variance still to come."""
    grid, walk = posterior.problem.data.grid, posterior.problem.terms.prior == "bapc"
    if name == INTERACTION:  # a walk over periods, whose steps are each a walk over ages
        by_period, unknown = _factor(grid, "period", cells, True, drift)
        ages = grid.span_shares.take(cells.age).dense()
        spread = ((grid.span_shares.dense() @ walk_basis(grid.ages)) ** 2).sum(axis=1)
        return _row_kron(by_period, ages), unknown * spread[cells.age]
    by_class, unknown = _factor(grid, name.removeprefix(GROUP), cells, walk, drift)
    if name.startswith(GROUP):
        count = len(grid.groups)
        return _row_kron(np.eye(count)[cells.group], by_class), unknown * (1 - 1 / count)
    return by_class, unknown


def _factor(
    grid: LexisGrid, factor: str, cells: LexisGrid, walk: bool, drift: bool
) -> tuple[Array, Array]:
    past = grid.classes(factor)
    if factor == "age":
        return cells.incidence("age").dense(), np.zeros(len(cells))
    if factor == "period":
        future = cells.periods.midpoints
        x = np.eye(len(past) + len(future))[len(past) + cells.period]
    else:
        last = max(cells.births[1].max(), past.upper[-1])
        cohorts = cohort_classes(past.lower[0], last, past.widths[0])
        future = cohorts.midpoints[len(past) :]
        x = cells.shares_in(cohorts).dense()
    carried, unknown = continuation(past, future, walk, drift)
    return x @ carried, ((x @ unknown) * x).sum(axis=1)


def _row_kron(left: Array, right: Array) -> Array:
    return (left[:, :, None] * right[:, None, :]).reshape(len(left), -1)
