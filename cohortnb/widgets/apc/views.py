"""The pictures of the cohort explorer. Each is a plot of the package, on reused axes."""

from collections.abc import Callable
from typing import Any

import numpy as np

from cohortnb import apc
from cohortnb.apc.cells.classes import FACTORS
from cohortnb.apc.plots.effect_plots import band_corners
from cohortnb.widgets.base.picture import Picture

EFFECTS, RANKING, FORECAST, GROUPS = "Effects", "ABIC ranking", "Forecast", "Effects by group"
ROOM = 0.3  # of an axis's height
# For each view, its number of panels and the call that draws it, as "Show code" writes it.
VIEWS = {
    EFFECTS: (3, "result.plot()"),
    RANKING: (1, "ranking.plot()"),
    FORECAST: (1, "forecast.plot()"),
    "Residuals": (1, "result.plot_residuals()"),
    "Lexis diagram": (1, "table.plot()"),
    "Observed values": (3, "table.plot_rates()"),
    GROUPS: (3, "result.plot_groups()"),
}


def draw(picture: Picture, view: str, fit: apc.Fit, subject: Any) -> None:
    """Draw any view but the effects. ``subject`` is the ranking or forecast, if it is one."""
    plots: dict[str, Callable[..., Any]] = {
        "Residuals": fit.plot_residuals,
        "Lexis diagram": fit.table.plot,
        "Observed values": fit.table.plot_rates,
        GROUPS: fit.plot_groups,
    }
    plots.get(view, lambda axes: subject.plot(axes))(picture.panels(VIEWS[view][0], view))
    picture.show()


class EffectsView:
    """The three effects, drawn so that a drag need only move three lines and three bands."""

    def __init__(
        self, picture: Picture, fit: apc.Fit, beside: apc.Fit | None, common: bool, dragged: bool
    ) -> None:
        """Effects that are being ``dragged`` get room to grow, so that few frames need new axes."""
        self._picture, self._axes = picture, picture.panels(3, EFFECTS)
        for shown in filter(None, [fit, beside]):
            shown.plot(
                self._axes, label=shown.prior.upper() if beside else None, common_scale=common
            )
        for ax in self._axes if dragged else ():
            low, high = ax.get_ylim()
            ax.set_ylim(low - ROOM * (high - low), high + ROOM * (high - low))
        self._lines = [ax.lines[0] for ax in self._axes]
        self._bands: list[Any] = [ax.patches[0] for ax in self._axes]
        picture.show(moving=[*self._bands, *self._lines])

    def move(self, fit: apc.Fit) -> bool:
        """Show another fit of the same model, unless its bands would leave the axes."""
        effects = [getattr(fit, factor).to_numpy().T for factor in FACTORS]
        for ax, (_, _, lower, upper) in zip(self._axes, effects, strict=True):
            low, high = ax.get_ylim()
            if lower.min() < low or upper.max() > high:
                return False
        for line, band, (estimate, _, lower, upper) in zip(
            self._lines, self._bands, effects, strict=True
        ):
            line.set_ydata(estimate)
            band.set_xy(band_corners(np.asarray(line.get_xdata()), lower, upper))
        self._picture.redraw()
        return True
