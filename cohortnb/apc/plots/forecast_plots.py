"""Plots of forecasts and back-tests."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from cohortnb.apc.cells.classes import Array
from cohortnb.apc.cells.families import Family, Poisson
from cohortnb.apc.cells.grid import LexisGrid, Observations
from cohortnb.apc.plots.effect_plots import year_axis
from cohortnb.apc.plots.table_plots import log_axis, spaced, unit
from cohortnb.common.plotting import MARKERS, PALETTE, Panels, finish, panels, plain
from cohortnb.common.wording import listing
from cohortnb.errors import InputError

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def forecast(
    data: Observations,
    fitted: Array,
    cells: LexisGrid,
    table: pd.DataFrame,
    ax: Panels,
    ages: Any,
    group: str | None,
) -> Axes:
    """For each age, the observed values as points, the fit, and then the forecast with its band."""
    grid, per = data.grid, unit(data.family)[0]
    g = 0 if group is None else _positions(group, grid.groups, "group")[0]
    offered = np.unique(cells.age[cells.group == g]) if grid.ages_change else range(len(grid.ages))
    labels = tuple(grid.spans.labels[age] for age in offered)
    fifths = np.unique((np.arange(0.1, 1, 0.2) * len(labels)).astype(int))
    chosen = [offered[i] for i in (fifths if ages is None else _positions(ages, labels, "age"))]
    (ax,) = panels(ax, 1)
    values = per * table[["estimate", "lower", "upper"]].to_numpy()
    observed = per * data.cell_family.observed
    for n, age in enumerate(chosen):
        past = (grid.age == age) & (grid.group == g)
        future = (cells.age == age) & (cells.group == g)
        years = grid.periods.midpoints[grid.period[past]]
        colour = points(ax, n, years, observed[past], grid.spans.labels[age])
        ax.plot(years, per * fitted[past], color=colour, linewidth=0.8)
        band(ax, cells.periods.midpoints[cells.period[future]], values[future], colour)
    ax.axvline((grid.periods.upper[-1] + cells.periods.lower[0]) / 2, color="0.6", linewidth=0.7)
    title = f"Age ({plain(grid.groups[g])})" if grid.groups else "Age"
    return _dress(ax, data.family, "period", title)


def backtest(held: Observations, table: pd.DataFrame, ax: Panels) -> Axes:
    """For the first and last held-back periods: observed points, and the forecast by age."""
    (ax,) = panels(ax, 1)
    grid = held.grid
    values = unit(held.family)[0] * table[["observed", "estimate", "lower", "upper"]].to_numpy()
    lines = [(p, g) for p in spaced(len(grid.periods), 2) for g in np.unique(grid.group)]
    for n, (period, group) in enumerate(lines):
        cells = (grid.period == period) & (grid.group == group)
        ages = grid.spans.midpoints[grid.age[cells]]
        label = ", ".join([grid.periods.labels[period], *grid.groups[group : group + 1]])
        band(ax, ages, values[cells, 1:], points(ax, n, ages, values[cells, 0], label))
    return _dress(ax, held.family, "age", "Observed")


def excess(family: Family, made: Any, seen: Any) -> Any:
    """By how much a projection overshot: in per cent, or for means in their own unit."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return made - seen if family.has_dispersion else 100 * (made / seen - 1)


def misses(held: Observations, estimates: Mapping[str, pd.Series], ax: Panels) -> Array:
    """For each method, by how much it overshot the observed total of each period, and each age."""
    axes, grid, size = panels(ax, 2), held.grid, held.cell_sizes
    for ax, factor, classes in zip(
        axes, ["period", "age"], [grid.periods, grid.spans], strict=True
    ):
        at = getattr(grid, factor)
        share = size / np.bincount(at, size)[at]
        seen = np.bincount(at, held.cell_family.observed * share, len(classes))
        shown = np.unique(at if held.family.has_dispersion else at[seen[at] > 0])
        for n, (name, estimate) in enumerate(estimates.items()):
            made = np.bincount(at, estimate * share, len(classes))
            x, y = classes.midpoints[shown], excess(held.family, made, seen)[shown]
            ax.plot(x, y, color=points(ax, n, x, y, name), linewidth=1)
        ax.axhline(0, color="0.6", linewidth=0.7)
        year_axis(ax, factor)
    axes[0].set_xlim(grid.periods.lower[0], grid.periods.upper[-1])
    axes[0].set_ylabel("Projected above observed" + " (%)" * (not held.family.has_dispersion))
    axes[1].legend(title="Method", fontsize="small", loc="center left", bbox_to_anchor=(1, 0.5))
    return np.array([finish(ax) for ax in axes])


def _positions(wanted: Any, labels: tuple[str, ...], what: str) -> list[int]:
    names = [str(name) for name in np.atleast_1d(wanted)]
    if not names or not set(names) <= set(labels):
        raise InputError(
            f"There is no {what} {wanted!r}. The table has {listing(map(repr, labels)) or 'none'}."
        )
    return [labels.index(name) for name in names]


def points(ax: Axes, n: int, x: Array, y: Array, label: str) -> str:
    """Mark the nth series of observations. Returns its colour."""
    colour, marker = PALETTE[n % len(PALETTE)], MARKERS[n % len(MARKERS)]
    ax.plot(x, y, marker, color=colour, markersize=3.5, label=plain(label))
    return colour


def band(ax: Axes, x: Array, values: Array, colour: str) -> None:
    """Draw columns of estimate, lower and upper."""
    estimate, lower, upper = values.T
    if len(x) == 1:
        ax.errorbar(x, estimate, np.abs([lower, upper] - estimate), fmt="_", color=colour)
    else:
        ax.plot(x, estimate, color=colour)
        ax.fill_between(x, lower, upper, color=colour, alpha=0.2, linewidth=0)


def _dress(ax: Axes, family: Family, factor: str, title: str) -> Axes:
    if isinstance(family, Poisson):
        ax.set_yscale("log", nonpositive="mask")
        log_axis(ax.yaxis, *ax.get_ylim())
    ax.set_ylabel(unit(family)[1].capitalize())
    year_axis(ax, factor)
    ax.legend(
        title=title, fontsize="small", loc="center left", bbox_to_anchor=(1, 0.5), reverse=True
    )
    return finish(ax)
