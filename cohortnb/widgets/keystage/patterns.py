"""A playground: sliders shape a simulated trial, and its key-factor/key-stage graph follows."""

from typing import Any

import numpy as np

from cohortnb import keystage
from cohortnb.common import arguments
from cohortnb.common.words import number
from cohortnb.keystage.simulation import DIFFERENCES, EFFECTS, DifferencePattern, EffectPattern
from cohortnb.widgets.base import controls
from cohortnb.widgets.base.explorer import Explorer
from cohortnb.widgets.base.picture import Picture

CUSTOM = "custom"
STAGES = [f"t{stage}" for stage in range(7)]


class PatternExplorer(Explorer):
    """Shape a trial with `cohortnb.keystage.simulate_trial`. ``result`` is its analysis.

    Parameters
    ----------
    effect
        What becomes of the treatment's effect.
    differences
        What becomes of the differences between individuals.

    Examples
    --------
    >>> PatternExplorer("accelerates", "settle").result.key_stage
    't6'
    """

    def __init__(
        self, effect: EffectPattern = "fades", differences: DifferencePattern = "settle"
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
        rows = [
            controls.row(self._effect, *ordered[:4]),
            controls.row(self._differences, *ordered[4:]),
        ]
        self._canvas = Picture()
        super().__init__(rows, self._canvas)
        self._watch(self._effect, self._differences, then=self._follow_patterns)
        self._watch(*ordered, then=self._follow_sliders)
        self._start()

    def _settings(self) -> dict[str, Any]:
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
        group, residual = (number(share, 1) for share in result.percentages.sum(axis=1))
        return (
            f"Simulated trial: group {group}%, residual {residual}%. Key stage: {result.key_stage}."
        )

    def _code(self, result: keystage.KeyStageResult) -> str:
        passed = "".join(f"    {name}={value!r},\n" for name, value in self._settings().items())
        return (
            f"from cohortnb import keystage\n\ntrial = keystage.simulate_trial(\n{passed})\n"
            f"result = keystage.fit(trial, {STAGES!r}, 'group')\n"
            "axes = result.plot(percent=True, residual='apart')"
        )


def _name_of(value: Any, patterns: dict[Any, Any]) -> str:
    """A browser may send a slider's 1.4 back as 1.4000000000000001."""
    return next((name for name, setting in patterns.items() if np.allclose(setting, value)), CUSTOM)
