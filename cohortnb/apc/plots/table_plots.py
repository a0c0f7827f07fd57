"""Plots of the cells: Lexis diagrams, and observed values against each factor."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from cohortnb.apc.cells.age_spans import in_use
from cohortnb.apc.cells.classes import Array, Classes
from cohortnb.apc.cells.families import Family, Poisson
from cohortnb.apc.cells.grid import LexisGrid, Observations
from cohortnb.apc.plots.effect_plots import year_axis
from cohortnb.common.plotting import DIVERGING, SEQUENTIAL, Panels, finish, panels, plain

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MAX_LINES = 12


def unit(family: Family) -> tuple[float, str]:
    """What to multiply the observed values by to make them readable, and their name."""
    if isinstance(family, Poisson):
        overall = family.total.sum() / family.size.sum()
        if overall < 0.1:
            per = 1e5 if overall < 1e-3 else 1e3
            return per, f"rate per {per:,.0f}"
    return 1.0, family.quantity


def log_axis(axis: Any, low: float, high: float) -> None:
    """Label a logarithmic axis in plain numbers, more closely if its range is short."""
    from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator

    marks = (1.0,) if high > 100 * low else (1.0, 2.0, 5.0)
    axis.set_major_locator(LogLocator(subs=marks) if high > 5 * low else MaxNLocator(5))
    axis.set_major_formatter("{x:,g}")
    axis.set_minor_locator(NullLocator())


def lexis(data: Observations, ax: Panels) -> Axes:
    """The observed values by year and age. Rates are coloured on a logarithmic scale."""
    from matplotlib.colors import LogNorm

    per, name = unit(data.family)
    pieces, row, share = data.rows.pieces()
    values = per * pieces.spread(data.family.observed[row], data.family.size[row] * share)
    positive = values[values > 0]
    if not (isinstance(data.family, Poisson) and positive.size):
        return _heat_map(data.grid, values, ax, name, cmap=SEQUENTIAL)[0]
    low, high = positive.min(), positive.max() * 1.001
    options: dict[str, Any] = {"cmap": SEQUENTIAL, "norm": LogNorm(low, high)}
    ax, bar = _heat_map(data.grid, np.maximum(values, low), ax, name, **options)  # zero: darkest
    log_axis(bar.ax.yaxis, low, high)
    return ax


def residuals(grid: LexisGrid, values: Array, ax: Panels) -> Axes:
    """Residuals by year and age. Those of a cell's groups are pooled on the same scale."""
    pieces, cell, _ = grid.pieces()
    counts = np.bincount(at := pieces.age * len(grid.periods) + pieces.period)[at]
    pooled = pieces.spread(values[cell] * np.sqrt(counts), np.ones(len(pieces)))
    limit = max(3.0, float(np.nanmax(np.abs(pooled))))
    options = {"cmap": DIVERGING, "vmin": -limit, "vmax": limit}
    return _heat_map(grid, pooled, ax, "deviance residual", lines="black", **options)[0]


def _edges(classes: Classes) -> Array:
    """Classes that do not touch, such as surveys, are drawn out to meet halfway."""
    between = (classes.upper[:-1] + classes.lower[1:]) / 2
    reach = max(classes.gap - float(np.median(classes.widths)), 0) / 2
    return np.concatenate([[classes.lower[0] - reach], between, [classes.upper[-1] + reach]])


def _heat_map(
    grid: LexisGrid, values: Array, ax: Panels, name: str, lines: str = "white", **options: Any
) -> tuple[Any, Any]:
    from matplotlib.ticker import MaxNLocator

    (ax,) = panels(ax, 1, (6.4, 4.0))
    years, ages = _edges(grid.periods), _edges(grid.ages)
    mesh = ax.pcolormesh(years, ages, values, **options)
    bar = ax.figure.colorbar(mesh, cax=ax.inset_axes((1.03, 0, 0.035, 1)), label=name.capitalize())
    first, last = years[0] - ages[-1], years[-1] - ages[0]
    for born in MaxNLocator(8, steps=[1, 2, 5, 10]).tick_values(first, last):
        if first + 0.08 * (last - first) < born < last - 0.08 * (last - first):
            start, end = max(years[0], born + ages[0]), min(years[-1], born + ages[-1])
            ax.plot([start, end], [start - born, end - born], color=lines, linewidth=0.7, alpha=0.8)
            middle = (start + end) / 2
            box = {"facecolor": "white", "alpha": 0.85, "linewidth": 0, "pad": 1}
            ax.text(
                middle, middle - born, f"born {born:g}", size=8, ha="center", va="center", bbox=box
            )
    ax.set(xlim=years[[0, -1]], ylim=ages[[0, -1]], ylabel="Age")
    year_axis(ax, "period")
    return finish(ax), bar


def spaced(count: int, most: int) -> Array:
    """Up to ``most`` positions, evenly spread from the first to the last."""
    return np.unique(np.linspace(0, count - 1, min(count, most)).round().astype(int))


def rates(data: Observations, ax: Panels) -> Array:
    """Against age, a line for each period; against period and birth, a line for each age."""
    from matplotlib import colormaps

    axes, grid = panels(ax, 3), data.grid
    per, name = unit(data.family)
    values = per * data.rows.spread(data.family.observed, data.family.size)
    # A period's line passes over the classes of other periods, and breaks only at a missing cell.
    drawn = in_use(grid.spans, ~np.isnan(values.T)) | (not grid.ages_change)
    logarithmic = isinstance(data.family, Poisson) and (values > 0).any()
    if logarithmic:
        values = np.where(values > 0, values, np.nan)
    age, year = np.meshgrid(grid.spans.midpoints, grid.periods.midpoints, indexing="ij")
    views: list[tuple[Any, ...]] = [
        ("age", *([*map(np.compress, drawn, x.T)] for x in (age, values)), grid.periods),
        ("period", year, values, grid.spans),
        ("cohort", year - age, values, grid.spans),
    ]
    for panel, (factor, x, y, lines) in zip(axes, views, strict=True):
        shown = spaced(len(lines), _MAX_LINES)
        colours = colormaps[SEQUENTIAL](np.linspace(0, 0.85, len(shown)))
        for i, colour in zip(shown, colours, strict=True):
            label = plain(lines.labels[i]) if i in shown[[0, -1]] else None
            panel.plot(x[i], y[i], ".-", color=colour, linewidth=1, markersize=3, label=label)
        panel.set_title(f"A line for each {'period' if factor == 'age' else 'age'}", size="medium")
        panel.legend(fontsize="x-small", handlelength=1)
        year_axis(panel, factor)
        if logarithmic:
            panel.set_yscale("log")
            log_axis(panel.yaxis, np.nanmin(values), np.nanmax(values))
    limits = [limit for panel in axes for limit in panel.get_ylim()]
    for panel in axes:
        panel.set_ylim(min(limits), max(limits))
        panel.tick_params(labelleft=panel is axes[0])
    axes[0].set_ylabel(name.capitalize())
    return np.array([finish(panel) for panel in axes], dtype=object)
