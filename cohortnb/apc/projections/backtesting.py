"""Test a forecast on the latest periods, which the fit does not see."""

from dataclasses import replace
from typing import Literal

import numpy as np
import pandas as pd
from scipy import special

from cohortnb.apc.cells.classes import Array
from cohortnb.apc.cells.families import Family
from cohortnb.apc.cells.grid import Observations
from cohortnb.apc.engine.intervals.normal_mixtures import Margins
from cohortnb.apc.engine.model import RESIDUAL
from cohortnb.apc.engine.problem import ModelName, Prior, Problem
from cohortnb.apc.fitting import Automatic, allowing_for, pose
from cohortnb.apc.projections.backtest_result import FORECAST, Backtest, MethodTest, try_method
from cohortnb.apc.projections.methods import METHODS
from cohortnb.apc.results.forecasts import predict
from cohortnb.apc.results.result import Intervals, solve
from cohortnb.apc.table import CohortTable, observations
from cohortnb.common import arguments
from cohortnb.common.threads import one_thread
from cohortnb.errors import InputError

_NODES = 400  # values of eta in each cell, over all the parts of its mixture


def backtest(
    table: CohortTable,
    model: ModelName = "APC",
    *,
    holdout: int = 1,
    method: Literal["forecast", "fading", "nordpred"] = "forecast",
    drift: bool = False,
    prior: Prior = "bapc",
    interaction: bool = False,
    overdispersion: Automatic = "auto",
    by_group: bool | str = False,
    covariates: bool | str = True,
    variances: dict[str, float] | None = None,
    level: float = 0.95,
    intervals: Intervals = "marginal",
) -> Backtest:
    """Fit without the last periods, forecast them, and compare.

    The result's ``methods`` compares this model's forecast with the methods of `project`. Every
    option but ``holdout``, ``method`` and ``level`` is for the forecast alone, in which held-back
    cells keep their own covariates.

    Parameters
    ----------
    table
        The data.
    model
        The factors in the model, by their initials.
    holdout
        The number of periods to hold back.
    method
        The method to show in full: "forecast" for `Fit.forecast`, or one of `project`'s.
    drift
        Whether each walk goes on at its average slope so far. Otherwise it forecasts no trend.
    prior
        "bapc" makes each effect a random walk, and "hapc" makes its classes independent.
    interaction
        Whether to add age × period effects.
    overdispersion
        Whether to add an effect for each cell.
    by_group
        Which effects may differ between the table's groups: True for every factor in the model, or
        letters such as "AC".
    covariates
        True for the table's formula, False for none, or another formula in the same columns.
    variances
        Variances to hold fixed, by name, such as ``{"cohort": 0.01}``. The others are estimated.
    level
        The coverage of the intervals.
    intervals
        "marginal" allows for the variances being estimated. "conditional" takes them as known, as
        the paper does.

    Returns
    -------
    Backtest
        The forecasts beside the observations.
    """
    data = observations(table)
    periods = data.grid.periods
    if len(periods) < 3:
        raise InputError("A back-test needs at least 3 periods: two to fit and one to forecast.")
    known = len(periods) - arguments.whole_number(holdout, "holdout", 1, len(periods) - 2)
    drift, level = arguments.flag(drift, "drift"), arguments.level(level)
    method = arguments.choice(method, "method", (FORECAST, *METHODS))
    early = data.rows.period < known
    past = _periods(data, early, np.arange(known))
    future = _periods(data, ~early, np.arange(known, len(periods)))
    made: dict[str, MethodTest] = (
        {} if method == "forecast" else {method: try_method(past, future, method, level)}
    )
    with one_thread():
        whole = pose(table, model, prior, interaction, False, by_group, covariates)
        fixed = whole.fixed.take(early)
        if np.linalg.matrix_rank(fixed.matrix) < fixed.matrix.shape[1]:
            raise InputError(
                "A group or a covariate's level occurs only in the held-back periods, so it "
                "cannot be estimated. Hold back fewer periods, or leave it out."
            )
        known_table = CohortTable(past, table.notes)
        problem = Problem(past, whole.terms, fixed)
        problem = allowing_for(overdispersion, known_table, problem, variances)
        held = problem.held({} if variances is None else variances)
        fit = solve(known_table, problem, held, level, intervals)
    by_row = predict(fit._posterior, future.rows, whole.fixed.matrix[~early], drift)

    cells = future.cell_family
    estimate = future.by_cell(cells.mean(by_row.values))
    shifts, sd = (
        np.array([*map(future.by_cell, x)]) for x in (by_row.shifts, by_row.variances**0.5)
    )
    eta = Margins(cells.link(estimate), shifts, sd**2)
    lower, upper = cells.mean(eta.limits(level))
    columns = {"observed": cells.observed, "estimate": estimate, "lower": lower, "upper": upper}
    dispersion = fit.variances.get(RESIDUAL, 1.0)
    columns["covered"] = _covered(cells, eta, dispersion, level)
    columns["deviance"] = cells.deviances(eta.values) / dispersion
    notes = () if fit.converged else ("The fit did not converge.",)
    made[FORECAST] = MethodTest(pd.DataFrame(columns, future.grid.labels()), notes)
    return Backtest(fit, drift, method, future, made)


def _periods(data: Observations, rows: Array, kept: Array) -> Observations:
    """The data of some consecutive periods."""
    part = data.take(np.flatnonzero(rows))
    grid = replace(
        part.grid, periods=part.grid.periods.take(kept), period=part.grid.period - kept[0]
    )
    return replace(part, grid=grid)


def _covered(cells: Family, eta: Margins, dispersion: float, level: float) -> Array:
    """Average each tail's probability over the uncertainty in eta."""
    count = _NODES // len(eta.shifts)
    z = special.ndtri((np.arange(count) + 0.5) / count)  # equally likely values of a normal
    possible = np.vstack(eta.values + eta.shifts + eta.variances**0.5 * z[:, None, None])
    below = cells.probability(possible, dispersion, below=True).mean(axis=0)
    not_above = cells.probability(possible, dispersion, below=False).mean(axis=0)
    return (below <= (1 + level) / 2) & (not_above >= (1 - level) / 2)
