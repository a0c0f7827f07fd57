"""Standardised rates over the periods."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from cohortnb.apc.cells.families import Family
from cohortnb.apc.cells.grid import LexisGrid
from cohortnb.apc.plots.effect_plots import year_axis
from cohortnb.apc.plots.forecast_plots import band, points
from cohortnb.common.plotting import Panels, finish, panels

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Series = tuple[LexisGrid, pd.DataFrame]  # cells, and their figures by period and group


def series(family: Family, past: Series, ahead: Series | None, ax: Panels) -> Axes:
    """For each group, the past as points with their limits, and any projection as a band."""
    (ax,) = panels(ax, 1)
    (grid, frame), groups = past, past[0].groups or ("",)
    for n, group in enumerate(groups):
        estimate, lower, upper = frame.to_numpy()[n :: len(groups)].T
        colour = points(ax, n, grid.periods.midpoints, estimate, group)
        ax.vlines(grid.periods.midpoints, lower, upper, color=colour, linewidth=0.8)
        if ahead:
            band(ax, ahead[0].periods.midpoints, ahead[1].to_numpy()[n :: len(groups)], colour)
    if ahead:
        ax.axvline(np.mean([grid.periods.upper[-1], ahead[0].periods.lower[0]]), c="0.6", lw=0.7)
    per = frame.attrs["per"]
    ax.set_ylabel(f"Standardised {family.quantity}" + f" per {per:,.0f}" * (per != 1))
    ax.set_ylim(bottom=0)
    year_axis(ax, "period")
    if grid.groups:
        ax.legend(fontsize="small", loc="center left", bbox_to_anchor=(1, 0.5))
    return finish(ax)
