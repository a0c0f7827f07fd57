"""Drag s, and watch three sets of effects tilt while the fitted table stays still."""

from dataclasses import dataclass
from functools import partial
from math import ceil, floor, log10
from typing import Any

import ipywidgets as w
import numpy as np

from cohortnb import algebra
from cohortnb.algebra.designs.seesaw import (
    MAX_RANDOM_TILT,
    Values,
    bladder_log_rates,
    random_seesaw,
)
from cohortnb.algebra.designs.seesaw_plots import overlay_truth, room_for, seesaw_curves
from cohortnb.common import arguments
from cohortnb.common.report import Report
from cohortnb.common.wording import number
from cohortnb.widgets.base import controls
from cohortnb.widgets.base.explorer import Explorer
from cohortnb.widgets.base.guessing_game import Game
from cohortnb.widgets.base.picture import Picture

BLADDER = """frame = datasets.load("bladder_cancer")
frame["log_rate"] = np.log(frame.deaths / frame.person_years)
table = frame.pivot(index="age", columns="period", values="log_rate")"""
CAUTION = (
    "<p>The penalties here take equal variances. A real fit estimates them, and can choose quite "
    "another tilt: see Details.</p>"
)
EQUAL_VARIANCES = (
    "<p>HAPC's penalty is the sum of the squared effects, and BAPC's is the sum of the squared "
    "steps between neighbouring effects. Both are shown here with equal variances for age, period "
    "and cohort. A real fit estimates the three variances, and divides each factor's part by its "
    "own. So it can choose quite another tilt, even one at which a slope has the opposite sign.</p>"
)
RULES = (
    "This table was made, without noise, from true effects that are hidden. Drag s to the tilt "
    "that you believe, and press Reveal."
)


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


@dataclass
class _Lever:
    """A table's seesaw, the code that makes the table, and the slider that tilts it."""

    level: algebra.Seesaw
    source: str
    slider: Any
    exact: float | None = None  # a button's s, which lies between the slider's notches

    def __post_init__(self) -> None:
        self.decimals = max(0, -round(log10(self.slider.step)))
        self.slider.readout_format = f".{self.decimals}f"

    def go_to(self, s: float) -> None:
        """The slider gets the nearest notch: a browser would round it and send that back."""
        self.exact, self.slider.value = s, round(s, self.decimals)

    def tilted(self) -> algebra.Seesaw:
        if self.exact is not None and abs(self.slider.value - self.exact) > 0.51 * self.slider.step:
            self.exact = None
        return self.level.tilted(self.slider.value if self.exact is None else self.exact)


def _written_out(table: Values) -> str:
    return f"table = {np.asarray(table, float).tolist()!r}"


class SeesawExplorer(Explorer):
    """Tilt the three effects of a table, and see that the fitted values stay.

    ``result`` is the `~cohortnb.algebra.Seesaw` at the current s. "Hide a truth" swaps the table
    for a simulated one, whose true tilt the reader guesses.

    Parameters
    ----------
    table
        Values by age and period; by default, the log rates of bladder cancer.
    penalties
        Whether to show the penalties of HAPC and BAPC, with equal variances, and a button for the
        least of each.
    hidden
        Whether to open with a truth hidden.
    seed
        Fixes the series of hidden truths; by default, it is new each time.
    """

    def __init__(
        self,
        table: Values | None = None,
        *,
        penalties: bool = True,
        hidden: bool = False,
        seed: int | None = None,
    ) -> None:
        self._penalties = arguments.flag(penalties, "penalties")
        level = algebra.seesaw(bladder_log_rates() if table is None else table)
        tilt = controls.slider("Tilt s", 0.0, *_travel(level), width=380)
        self._own = self._lever = _Lever(
            level, BLADDER if table is None else _written_out(table), tilt
        )
        reach = round(MAX_RANDOM_TILT + 0.1, 2)  # the same for every truth, so it tells nothing
        self._guess = controls.slider("Your guess of s", 0.0, -reach, reach, 0.01, width=380)
        self._game = Game(random_seesaw, self._run, self._follow_game, hidden=hidden, seed=seed)
        self._lines: list[Any] = []
        buttons = [
            controls.button(f"Least {name.upper()} penalty", partial(self._go_to_least, name))
            for name in level.best
            if self._penalties
        ]
        moves = controls.row(tilt, self._guess, *buttons, self._game.buttons)
        caution = [w.HTML(CAUTION)] if self._penalties else []
        super().__init__([moves, *caution, self._game.note], Picture(8.4, 2.8))
        self._watch(tilt, self._guess)
        self._set_the_scene()
        self._start()

    def _set_the_scene(self) -> None:
        """The game has a slider of its own, so the reader's stays where it was."""
        truth, note = self._game.truth, RULES
        if truth is None:
            self._lever = self._own
        elif self._game.revealed:
            note = _outcome(self._lever.tilted(), truth)
        else:
            table = truth.tilted(0).fitted.round(6)  # not even its rounding errors depend on s
            self._guess.value = 0.0
            self._lever = _Lever(algebra.seesaw(table), _written_out(table), self._guess)
        for slider in (self._own.slider, self._guess):
            controls.show(slider, slider is self._lever.slider)
        self._game.show(note)
        self._lines = []

    def _follow_game(self) -> None:
        self._set_the_scene()
        self._refresh()

    @property
    def _revealed(self) -> algebra.Seesaw | None:
        return self._game.truth if self._game.revealed else None

    def _go_to_least(self, penalty: str) -> None:
        def action() -> None:
            self._lever.go_to(self._lever.level.best[penalty])
            self._refresh()

        self._run(action)

    def _compute(self) -> algebra.Seesaw:
        return self._lever.tilted()

    def _draw(self, result: algebra.Seesaw) -> None:
        assert self._picture
        if self._lines:
            for line, heights in zip(self._lines, seesaw_curves(result), strict=True):
                line.set_ydata(heights)
            self._picture.redraw()
            return
        axes, slider = result.plot(self._picture.panels(4)), self._lever.slider
        ends = [seesaw_curves(result.tilted(s)) for s in (slider.min, slider.max)]
        for ax, *extremes in zip(axes[:3], *ends, strict=False):
            ax.set_ylim(room_for(*extremes))  # for the whole drag: the axes are drawn only once
        self._lines = [ax.lines[-1] for ax in axes]
        over = overlay_truth(self._revealed, list(axes)) if self._revealed else []
        self._picture.show(moving=[*self._lines, *over])

    def _headline(self, result: algebra.Seesaw) -> str:
        places = self._lever.decimals + 1
        line = f"s = {number(result.s, places)}. Slopes: {_slopes(result, places)}."
        if self._penalties:
            costs = (f"{name.upper()} {number(x, 2)}" for name, x in result.penalties.items())
            line += f" Penalties: {', '.join(costs)}."
        if self._revealed:
            return f"The truth is at s = {number(self._revealed.s, places)}. You are at {line}"
        return f"The truth is hidden. You are at {line}" if self._game.is_on else line

    def _about(self, result: algebra.Seesaw) -> Report:
        return result._report(self._penalties)

    def _details(self, result: algebra.Seesaw) -> str:
        return self._about(result).html()

    def _help(self) -> str:
        return EQUAL_VARIANCES if self._penalties else ""

    def _code(self, result: algebra.Seesaw) -> str:
        imports, source = "from cohortnb import algebra", self._lever.source
        if source == BLADDER:
            imports = f"import numpy as np\n\n{imports}, datasets"
        truth = f"truth = result.tilted({self._revealed.s!r})\n" if self._revealed else ""
        return (
            f"{imports}\n\n{source}\n"
            f"result = algebra.seesaw(table, s={result.s!r})\n{truth}axes = result.plot()"
        )


def _slopes(result: algebra.Seesaw, places: int) -> str:
    return ", ".join(f"{name} {number(x, places)}" for name, x in result.slopes.items())


def _outcome(guess: algebra.Seesaw, truth: algebra.Seesaw) -> str:
    """Said once, of the guess that stood when Reveal was pressed."""
    miss = abs(guess.s - truth.s)
    how = "which is right, by luck" if miss < 5e-4 else f"so each slope was off by {number(miss)}"
    return (
        f"You guessed s = {number(guess.s)}, {how}. The true slopes are {_slopes(truth, 3)}. "
        "Every tilt fitted the table equally well, so the data could not have told you."
    )
