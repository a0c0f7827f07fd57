"""Pictures of the seesaw's three effects, and of the table that they fit."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from cohortnb.common.plotting import AGE, COHORT, GREY, PERIOD, Panels, finish, panels

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from cohortnb.algebra.designs.seesaw import Seesaw


def seesaw_curves(result: Seesaw) -> list[np.ndarray]:
    """The heights of the four lines of `plot_seesaw`. The last has a gap between periods."""
    cells = result._cells
    return [*result._effects, np.vstack([cells, np.full(cells.shape[1], np.nan)]).ravel("F")]


def room_for(*curves: np.ndarray) -> tuple[float, float]:
    """Limits about zero that hold these effects, and do not magnify rounding error."""
    reach = 1.08 * float(np.abs(curves).max())
    return (-reach, reach) if reach > 1e-9 else (-1, 1)


def plot_seesaw(result: Seesaw, ax: Panels) -> np.ndarray:
    """The effects, each on its own scale and over those at s = 0, and the fitted table by age."""
    axes = panels(ax, 4, (8.4, 2.7))
    *effects, table = seesaw_curves(result)
    looks = zip(axes, ("age", "period", "cohort"), "ijk", (AGE, PERIOD, COHORT), strict=False)
    for (panel, name, index, colour), heights, level in zip(
        looks, effects, result._level, strict=True
    ):
        places = np.arange(1, len(heights) + 1)
        panel.plot(places, level, color=GREY, linestyle=":", linewidth=1)
        panel.plot(places, heights, color=colour, marker="o", markersize=3)
        panel.set(title=name.capitalize(), xlabel=f"{name} {index}", ylim=room_for(heights, level))
        panel.locator_params("y", nbins=7, steps=[1, 2, 5, 10])
    I, J = result._cells.shape
    axes[3].plot(np.tile(np.arange(1, I + 2), J), table, color="black", linewidth=0.8)
    axes[3].set(title="Fitted table", xlabel="age i; a line a period")
    axes[0].set_ylabel("effect (dotted: s = 0)")
    for panel, count in zip(axes, (I, J, I + J - 1, I), strict=True):
        panel.set_xticks(sorted({1, (count + 1) // 2, count}))
    return np.array([finish(panel) for panel in axes], dtype=object)


def overlay_truth(truth: Seesaw, axes: Sequence[Axes]) -> list[Any]:
    """Draw the true effects over those of `plot_seesaw`, and return the new lines."""
    look: Any = {"linestyle": "--", "linewidth": 1.2, "marker": "x", "markersize": 5, "zorder": 3}
    lines = [
        panel.plot(np.arange(1, len(heights) + 1), heights, color="black", **look)[0]
        for panel, heights in zip(axes, truth._effects, strict=False)
    ]
    names = ["your tilt", "the truth"]
    axes[0].legend(axes[0].lines[-2:], names, fontsize="small", loc="upper center", frameon=False)
    return lines
