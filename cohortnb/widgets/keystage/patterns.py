"""A playground: sliders shape a simulated trial, and its key-factor/key-stage graph follows."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from cohortnb import keystage
from cohortnb.common import arguments
from cohortnb.common.report import Table
from cohortnb.common.wording import number
from cohortnb.keystage.simulation import (
    DIFFERENCES,
    EFFECTS,
    DifferencePattern,
    EffectPattern,
    random_trial_settings,
)
from cohortnb.widgets.base import controls
from cohortnb.widgets.base.explorer import Explorer
from cohortnb.widgets.base.guessing_game import Game
from cohortnb.widgets.base.picture import Picture

CUSTOM = "custom"
STAGES = [f"t{stage}" for stage in range(7)]
UNDECIDED = "choose…"
RULES = (
    "Read the group's line for the effect, and the residual line for the differences between "
    "individuals. Choose both guesses, and press Reveal."
)
READ_TRIAL = """from cohortnb import keystage, read_table

trial = read_table("trial.csv")  # from Download"""
SIGNS = {  # how each pattern shows in the graph
    "fades": "the group's line rises, and then runs below zero",
    "persists": "the group's line rises, and then returns to zero",
    "accelerates": "the group's line climbs to the end",
    "settle": "the residual line comes down to zero",
    "accumulate": "the residual line stays about level, above zero",
    "accelerate": "the residual line climbs to the end",
}


class PatternExplorer(Explorer):
    """Shape a trial with `cohortnb.keystage.simulate_trial`. ``result`` is its analysis.

    "Hide a truth" swaps the trial for one whose two patterns the reader guesses.

    Parameters
    ----------
    effect
        What becomes of the treatment's effect.
    differences
        What becomes of the differences between individuals.
    hidden
        Whether to open with a truth hidden. ``effect`` and ``differences`` then wait until the
        reader leaves the game.
    seed
        Fixes the series of hidden truths; by default, it is new each time.

    Examples
    --------
    >>> PatternExplorer("accelerates", "settle").result.key_stage
    't6'
    """

    def __init__(
        self,
        effect: EffectPattern = "fades",
        differences: DifferencePattern = "settle",
        *,
        hidden: bool = False,
        seed: int | None = None,
    ) -> None:
        effect = arguments.choice(effect, "effect", EFFECTS)
        differences = arguments.choice(differences, "differences", DIFFERENCES)
        self._effect = controls.dropdown("The effect", [*EFFECTS, CUSTOM], effect, 120)
        self._differences = controls.dropdown(
            "Differences", [*DIFFERENCES, CUSTOM], differences, 120
        )
        walk, growth = DIFFERENCES[differences]
        self._sliders = sliders = {
            "size": controls.slider("Effect at t2", 3, 0, 6, 0.25, width=160),
            "effect": controls.slider(
                "Effect × each stage", EFFECTS[effect], 0, 1.6, 0.05, width=160
            ),
            "individuals": controls.slider("Individuals", 400, 20, 2000, 20, width=160),
            "seed": controls.slider("Seed", 0, 0, 20, width=160),
            "walk": controls.slider("Random steps", walk, 0, 2, 0.1, width=160),
            "growth": controls.slider("Differences × each stage", growth, 0, 1.6, 0.05, width=160),
            "noise": controls.slider("Measurement error", 0, 0, 2, 0.1, width=160),
        }
        ordered = list(sliders.values())
        self._shaping = [
            controls.row(self._effect, *ordered[:4]),
            controls.row(self._differences, *ordered[4:]),
        ]
        self._canvas = Picture()
        self._guesses = {
            "effect": controls.dropdown("Your guess: the effect", [UNDECIDED, *EFFECTS], width=160),
            "differences": controls.dropdown(
                "Your guess: differences", [UNDECIDED, *DIFFERENCES], width=160
            ),
        }
        self._game = Game(
            random_trial_settings, self._run, self._follow_game, hidden=hidden, seed=seed
        )
        playing = controls.row(*self._guesses.values(), self._game.buttons)
        super().__init__([*self._shaping, playing, self._game.note], self._canvas)
        self._watch(*self._guesses.values(), then=self._offer_moves)
        self._watch(self._effect, self._differences, then=self._follow_patterns)
        self._watch(*ordered, then=self._follow_sliders)
        self._set_the_scene()
        self._start()

    def _set_the_scene(self) -> None:
        """The truth never reaches the sliders, which wait out of sight as the reader left them."""
        game = self._game
        for row in self._shaping:
            controls.show(row, not game.is_on)
        for guess in self._guesses.values():
            controls.show(guess, game.is_on)
            guess.disabled = game.revealed
            if not game.revealed:
                guess.value = UNDECIDED
        self._offer_moves()

    def _offer_moves(self) -> None:
        note = RULES
        if truth := self._revealed:
            effect, differences = truth["effect"], truth["differences"]
            note = (
                f"When an effect {effect}, {SIGNS[effect]}. "
                f"When differences {differences}, {SIGNS[differences]}."
            )
        self._game.show(note, all(guess.value != UNDECIDED for guess in self._guesses.values()))

    def _follow_game(self) -> None:
        self._set_the_scene()
        self._refresh()

    @property
    def _revealed(self) -> dict[str, Any] | None:
        return self._game.truth if self._game.revealed else None

    def _settings(self) -> dict[str, Any]:
        if self._game.truth:
            return self._game.truth
        return {name: round(slider.value, 6) for name, slider in self._sliders.items()}

    def _follow_patterns(self) -> None:
        if self._effect.value != CUSTOM:
            self._sliders["effect"].value = EFFECTS[self._effect.value]
        if self._differences.value != CUSTOM:
            walk, growth = DIFFERENCES[self._differences.value]
            self._sliders["walk"].value, self._sliders["growth"].value = walk, growth
        self._refresh()

    def _follow_sliders(self) -> None:
        now = self._settings()
        self._effect.value = _name_of(now["effect"], EFFECTS)
        self._differences.value = _name_of((now["walk"], now["growth"]), DIFFERENCES)
        self._refresh()

    def _compute(self) -> keystage.KeyStageResult:
        return keystage.fit(keystage.simulate_trial(**self._settings()), STAGES, "group")

    def _draw(self, result: keystage.KeyStageResult) -> None:
        trajectories, *graph = self._canvas.panels(3)
        result.plot_trajectories(trajectories, by="group")
        result.plot(graph, percent=True, residual="apart")
        self._canvas.show()

    def _headline(self, result: keystage.KeyStageResult) -> str:
        if truth := self._revealed:
            effect, differences = (
                f"{truth[name]}: your guess, “{guess.value}”, was "
                + ("right" if guess.value == truth[name] else "wrong")
                for name, guess in self._guesses.items()
            )
            return f"The effect {effect}. The differences {differences}."
        if self._game.is_on:
            return f"The truth is hidden. A simulated trial of {result.individuals:,} individuals."
        group, residual = (number(share, 1) for share in result.percentages.sum(axis=1))
        return (
            f"Simulated trial: group {group}%, residual {residual}%. Key stage: {result.key_stage}."
        )

    def _tables(self, result: keystage.KeyStageResult) -> Mapping[str, Table]:
        if not self._game.is_on:
            return result._tables()
        return {**result._tables(), "trial": Table(keystage.simulate_trial(**self._settings()))}

    def _code(self, result: keystage.KeyStageResult) -> str:
        if self._game.is_on and not self._revealed:  # the simulation's arguments are the answer
            trial = READ_TRIAL
        else:
            passed = "".join(f"    {name}={x!r},\n" for name, x in self._settings().items())
            trial = f"from cohortnb import keystage\n\ntrial = keystage.simulate_trial(\n{passed})"
        return (
            f"{trial}\nresult = keystage.fit(trial, {STAGES!r}, 'group')\n"
            "axes = result.plot(percent=True, residual='apart')"
        )


def _name_of(value: Any, patterns: dict[Any, Any]) -> str:
    """A browser may send a slider's 1.4 back as 1.4000000000000001."""
    return next((name for name, setting in patterns.items() if np.allclose(setting, value)), CUSTOM)
