"""Plots of effects and of rankings."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from cohortnb.apc.cells.classes import FACTORS, Array
from cohortnb.apc.engine.intervals.estimates import Effect
from cohortnb.common.plotting import (
    AGE,
    COHORT,
    GREY,
    MARKERS,
    PERIOD,
    Panels,
    finish,
    panels,
    plain,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

COLOURS = {"age": AGE, "period": PERIOD, "cohort": COHORT}
AXIS_LABELS = {"age": "Age", "period": "Year", "cohort": "Year of birth"}
EFFECT = "effect"  # marks the line of an effect, among the other lines in its axes
_DASHES = ("-", "--", ":", "-.")


def year_axis(ax: Axes, factor: str) -> None:
    """Label the horizontal axis with a few whole ages or years."""
    ax.set_xlabel(AXIS_LABELS[factor])
    ax.locator_params(axis="x", nbins=5, integer=True, steps=[1, 2, 2.5, 5, 10])
    ax.ticklabel_format(axis="x", useOffset=False, style="plain")


def band_corners(x: Array, lower: Array, upper: Array) -> Array:
    """The outline of an interval band, as a polygon."""
    corners = np.column_stack([np.append(x, x[::-1]), np.append(lower, upper[::-1])])
    return corners[np.isfinite(corners[:, 1])]


def effects(
    estimates: Mapping[str, Effect],
    level: float,
    scale: str,
    ax: Panels,
    label: str | None,
    *,
    common: bool = True,
) -> Array:
    """Three effects with their bands. A later fit in the same axes is dashed and grey."""
    axes = panels(ax, 3)
    for panel, factor in zip(axes, FACTORS, strict=True):
        effect = estimates[factor]
        x, values = effect.classes.midpoints, effect.margins.values
        lower, upper = effect.margins.limits(level)
        earlier = sum(line.get_gid() == EFFECT for line in panel.lines)
        colour = GREY if earlier % 2 else COLOURS[factor]
        panel.fill(*band_corners(x, lower, upper).T, color=colour, alpha=0.2, linewidth=0)
        panel.plot(
            x,
            values,
            color=colour,
            linestyle=_DASHES[earlier % len(_DASHES)],
            marker=MARKERS[earlier % len(MARKERS)] if len(x) <= 25 else None,
            markersize=3,
            gid=EFFECT,
            label=None if label is None else plain(label),
        )
    if label is not None:
        axes[0].legend(fontsize="small")
    return _dress(axes, scale, common)


def bounds(
    estimates: Mapping[str, Effect], ends: Mapping[str, list[Array]], scale: str, ax: Panels
) -> Array:
    """The effects at each finite end of the allowed tilts, with the fit itself dotted."""
    axes = panels(ax, 3)
    for panel, factor in zip(axes, FACTORS, strict=True):
        x, colour = estimates[factor].classes.midpoints, COLOURS[factor]
        if len(ends[factor]) == 2:
            panel.fill_between(
                x, ends[factor][0], ends[factor][1], color=colour, alpha=0.2, linewidth=0
            )
        for values, dash, name in zip(
            ends[factor], _DASHES, ("one end", "other end"), strict=False
        ):
            panel.plot(x, values, color=colour, linestyle=dash, label=name)
        panel.plot(x, estimates[factor].margins.values, color=GREY, linestyle=":", label="the fit")
    axes[0].legend(fontsize="small")
    return _dress(axes, scale, common=True)


def _dress(axes: list[Axes], scale: str, common: bool) -> Array:
    for panel, factor in zip(axes, FACTORS, strict=True):
        ends = [other.dataLim.intervaly for other in (axes if common else [panel])]
        low, high = np.min(ends), np.max(ends)
        margin = 0.06 * (high - low) or 1.0
        panel.set_ylim(low - margin, high + margin)
        panel.set_title(factor.capitalize(), color=COLOURS[factor], fontsize="medium")
        panel.grid(axis="y", alpha=0.25)
        panel.tick_params(labelleft=panel is axes[0] or not common)
        year_axis(panel, factor)
    axes[0].set_ylabel(f"Effect on the {scale}")
    return np.array([finish(panel) for panel in axes], dtype=object)


def ranking(table: pd.DataFrame, ax: Panels) -> Axes:
    """Each model's excess ABIC, on a scale that is linear up to 2 and logarithmic beyond."""
    (ax,) = panels(ax, 1, (6.4, 1.0 + 0.28 * len(table)))
    places = np.arange(len(table))
    bars = ax.barh(places, table["delta"].fillna(0), color=GREY, height=0.6)
    labels = table["abic"].map("{:.1f}".format).where(table["delta"].notna(), "did not converge")
    ax.bar_label(bars, labels, padding=3, fontsize="small")
    ax.set_yticks(places, [plain(name) for name in table.index])
    ax.set_ylim(len(table) - 0.5, -0.5)
    ax.set_xscale("symlog", linthresh=2)
    ax.set_xlim(0, 8 * max(2, table["delta"].max()))
    ax.xaxis.set_major_formatter("{x:,.0f}")
    ax.set_xlabel("ABIC above the best (each bar is labelled with its ABIC)")
    return finish(ax)
