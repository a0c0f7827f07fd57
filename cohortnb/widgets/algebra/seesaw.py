"""Drag s, and watch three sets of effects tilt while the fitted table stays still."""

from functools import partial
from math import ceil, floor, log10
from typing import Any

import numpy as np

from cohortnb import algebra
from cohortnb.algebra.plots import room_for, seesaw_curves
from cohortnb.algebra.seesaws import Values, bladder_log_rates
from cohortnb.common.words import number
from cohortnb.widgets.base import controls
from cohortnb.widgets.base.explorer import Explorer
from cohortnb.widgets.base.picture import Picture

BLADDER = """frame = datasets.load("bladder_cancer")
frame["log_rate"] = np.log(frame.deaths / frame.person_years)
table = frame.pivot(index="age", columns="period", values="log_rate")"""


def _travel(level: algebra.Seesaw) -> tuple[float, float, float]:
    """The slider's ends and step. A longer travel would need axes that squash the effects.

    It passes the tilts that flatten period, flatten cohort, and make each penalty least.
    """
    marks = [0.0, -level.slopes["cohort"], *level.best.values()]
    bends = max(np.abs(x).max() / len(x) for x in (level.period, level.cohort))
    margin = max((max(marks) - min(marks)) / 2, bends)
    margin = margin if margin > 1e-9 else 1.0
    places = 1 - floor(log10(margin))
    low = floor((min(marks) - margin) * 10 ** (places - 1)) * 10.0 ** (1 - places)
    high = ceil((max(marks) + margin) * 10 ** (places - 1)) * 10.0 ** (1 - places)
    return round(low, places), round(high, places), 10.0**-places


class SeesawExplorer(Explorer):
    """Tilt the three effects of a table, and see that the fitted values stay.

    ``result`` is the `~cohortnb.algebra.Seesaw` at the current s.

    Parameters
    ----------
    table
        Values by age and period; by default, the log rates of bladder cancer.
    """

    def __init__(self, table: Values | None = None) -> None:
        self._level = algebra.seesaw(bladder_log_rates() if table is None else table)
        self._source = (
            BLADDER if table is None else f"table = {np.asarray(table, float).tolist()!r}"
        )
        low, high, step = _travel(self._level)
        self._decimals = max(0, -round(log10(step)))
        self._s = controls.slider("Tilt s", 0.0, low, high, step, width=380)
        self._s.readout_format = f".{self._decimals}f"
        self._lines: list[Any] = []
        self._exact: float | None = None  # a button's s, which lies between the slider's notches
        buttons = [
            controls.button(f"Least {name.upper()} penalty", partial(self._go_to, s))
            for name, s in self._level.best.items()
        ]
        super().__init__([controls.row(self._s, *buttons)], Picture(8.4, 2.8))
        self._watch(self._s)
        self._start()

    def _go_to(self, s: float) -> None:
        """The slider gets the nearest notch: a browser would round it and send that back."""

        def action() -> None:
            self._exact, self._s.value = s, round(s, self._decimals)
            self._refresh()

        self._run(action)

    def _compute(self) -> algebra.Seesaw:
        if self._exact is not None and abs(self._s.value - self._exact) > 0.51 * self._s.step:
            self._exact = None
        return self._level.tilted(self._s.value if self._exact is None else self._exact)

    def _draw(self, result: algebra.Seesaw) -> None:
        assert self._picture
        if self._lines:
            for line, heights in zip(self._lines, seesaw_curves(result), strict=True):
                line.set_ydata(heights)
            self._picture.redraw()
            return
        axes = result.plot(self._picture.panels(4))
        ends = [seesaw_curves(result.tilted(s)) for s in (self._s.min, self._s.max)]
        for ax, *extremes in zip(axes[:3], *ends, strict=False):
            ax.set_ylim(room_for(*extremes))  # for the whole drag: the axes are drawn only once
        self._lines = [ax.lines[-1] for ax in axes]
        self._picture.show(moving=self._lines)

    def _headline(self, result: algebra.Seesaw) -> str:
        places = self._decimals + 1
        slopes = ", ".join(f"{name} {number(x, places)}" for name, x in result.slopes.items())
        costs = ", ".join(f"{name.upper()} {number(x, 2)}" for name, x in result.penalties.items())
        return f"s = {number(result.s, places)}. Slopes: {slopes}. Penalties: {costs}."

    def _code(self, result: algebra.Seesaw) -> str:
        imports = "from cohortnb import algebra"
        if self._source == BLADDER:
            imports = f"import numpy as np\n\n{imports}, datasets"
        return (
            f"{imports}\n\n{self._source}\n"
            f"result = algebra.seesaw(table, s={result.s!r})\naxes = result.plot()"
        )
