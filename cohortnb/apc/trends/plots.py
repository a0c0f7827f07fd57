"""The four panels that papers print: drifts, the age curve, and period and cohort ratios."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from cohortnb.apc.cells.classes import Array, Classes
from cohortnb.apc.plots.effect_plots import COLOURS, year_axis
from cohortnb.apc.trends.contrasts import Reference
from cohortnb.common.plotting import GREY, MARKERS, PALETTE, Panels, finish, panels, plain

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_PANELS = {
    "local_drift": ("age", "Local drifts"),
    "longitudinal_age": ("age", "Longitudinal age"),
    "period_rr": ("period", "Period"),
    "cohort_rr": ("cohort", "Cohort"),
}


def four_panels(
    groups: Mapping[str, Callable[[str], pd.DataFrame]],
    classes: Mapping[str, Classes],
    reference: Reference,
    quantity: str,
    ax: Panels,
) -> Array:
    """``groups`` gives each group's tables by name, and ``quantity`` is "rate" or "odds"."""
    if ax is None:
        import matplotlib.pyplot as plt

        ax = plt.subplots(2, 2, figsize=(7.2, 5.6), layout="constrained")[1]
    axes, ratio = panels(ax, 4), f"{quantity.capitalize()} ratio"
    units = ["% a year", "Rate per 100,000" if quantity == "rate" else "Odds", ratio, ratio]
    for panel, unit, (name, (factor, title)) in zip(axes, units, _PANELS.items(), strict=True):
        x, frames = classes[factor].midpoints, [table(name) for table in groups.values()]
        for n, (group, frame) in enumerate(zip(groups, frames, strict=True)):
            colour = PALETTE[n % len(PALETTE)] if len(groups) > 1 else COLOURS[factor]
            _curve(panel, x, frame, colour, MARKERS[n % len(MARKERS)], group)
            if name == "local_drift":
                _net_drift(panel, groups[group]("net_drift").iloc[0], colour, len(groups) == 1)
        if name == "local_drift":
            panel.axhline(0, color=GREY, linewidth=0.6)
            panel.set_ylim(*_reach(pd.concat(frames).to_numpy()[:, [0, 2, 3]], 0.0))
        else:
            _logarithmic(panel, pd.concat(frames).to_numpy(), 0.0 if unit == ratio else np.nan)
        if unit == ratio:
            panel.axhline(1, color=GREY, linewidth=0.6)
            panel.plot(x[getattr(reference, factor)], 1, "ko", fillstyle="none", markersize=7)
        panel.set_title(title, fontsize="medium")
        panel.set_ylabel(unit)
        panel.grid(axis="y", alpha=0.25)
        year_axis(panel, factor)
        panel.locator_params(axis="x", nbins=4 if panel.bbox.width > 2.2 * panel.figure.dpi else 3)
    axes[1].set_xlabel(f"Age (born {classes['cohort'].labels[reference.cohort]})")
    if len(groups) > 1:
        axes[1].legend(fontsize="small", handlelength=1.2, borderaxespad=0.1)
    else:
        axes[0].legend(handles=axes[0].lines[1:2], fontsize="small", borderaxespad=0.1)
    return np.array([finish(panel) for panel in axes], dtype=object)


def _curve(ax: Axes, x: Array, frame: pd.DataFrame, colour: str, marker: str, label: str) -> None:
    lower, upper = (frame[end].clip(-1e100, 1e100) for end in ("lower", "upper"))
    ax.fill_between(x, lower, upper, color=colour, alpha=0.2, linewidth=0)
    given = np.pad(frame["estimate"].notna(), 1)
    alone = given[1:-1] & ~given[:-2] & ~given[2:]  # with no neighbour to draw a line to
    (line,) = ax.plot(x, frame["estimate"], color=colour, label=plain(label))
    line.set(marker=marker, markersize=3, markevery=list(alone | (len(x) <= 25)))


def _net_drift(ax: Axes, drift: pd.Series, colour: str, is_alone: bool) -> None:
    colour = "black" if is_alone else colour
    ax.axhline(drift["estimate"], color=colour, linestyle="--", linewidth=1, label="net drift")
    ax.axhspan(drift["lower"], drift["upper"], color=colour, alpha=0.1, linewidth=0)


def _reach(values: Array, anchor: float) -> tuple[float, float]:
    """Limits for columns of estimate, lower and upper. Wild bands must not flatten the rest."""
    values = np.where(np.isfinite(values), values, np.nan)
    if np.isnan(values).all():
        return -1.0, 1.0
    estimates = np.append(values[:, 0], anchor)
    low, high = np.nanmin(estimates), np.nanmax(estimates)
    room = max((high - low) / 2, np.nanmedian(values[:, 2] - values[:, 1]))
    low = np.fmax(np.fmin(np.nanmin(values), low), low - room)
    high = np.fmin(np.fmax(np.nanmax(values), high), high + room)
    margin = 0.06 * (high - low) or 1.0
    return low - margin, high + margin


def _logarithmic(ax: Axes, values: Array, anchor: float) -> None:
    """A log scale, with a few plain numbers on it however narrow its range."""
    from matplotlib import ticker

    low, high = _reach(np.log10(values.clip(1e-30, 1e30)), anchor)
    ax.set_ylim(10**low, 10**high)
    ax.set_yscale("log")
    if high - low < 0.8:
        ax.yaxis.set_major_locator(ticker.MaxNLocator(7, steps=[1, 2, 5, 10]))
    else:
        steps = (1, 2, 5) if high - low < 2.2 else (1,)
        ax.yaxis.set_major_locator(ticker.LogLocator(subs=steps, numticks=7))
    ax.yaxis.set_major_formatter("{x:,g}")
    ax.yaxis.set_minor_locator(ticker.NullLocator())
