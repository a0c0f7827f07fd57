"""An explorer for the cohort models."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any, Literal

from cohortnb import apc
from cohortnb.apc.cells.classes import FACTORS
from cohortnb.apc.engine.problem import PRIORS, ModelName, Prior
from cohortnb.apc.reader import understand
from cohortnb.apc.results.summary import overdispersion
from cohortnb.apc.table import observations
from cohortnb.common import arguments
from cohortnb.common.report import Report, Table
from cohortnb.common.words import number
from cohortnb.widgets.apc import views
from cohortnb.widgets.apc.sliders import VarianceSlider
from cohortnb.widgets.apc.sources import CohortSource, bundled, given, uploaded
from cohortnb.widgets.apc.views import EFFECTS, FORECAST, GROUPS, RANKING, VIEWS
from cohortnb.widgets.base import controls
from cohortnb.widgets.base.code import call
from cohortnb.widgets.base.explorer import Explorer
from cohortnb.widgets.base.form import Reading, upload_panel
from cohortnb.widgets.base.picture import Picture

BEST = "Best by ABIC"
OPTION = "overdispersion=True"


@dataclass
class _Analysis:
    """One table, model and set of options. What they give is computed once, when it is needed."""

    source: CohortSource
    model: Any  # one of MODELS, or BEST
    options: dict[str, Any]
    moved: dict[str, float] = field(default_factory=dict, compare=False)

    @cached_property
    def ranking(self) -> apc.Ranking:
        return apc.compare(self.source.table, **self.options)

    @cached_property
    def optimum(self) -> apc.Fit:
        if self.model == BEST:
            return self.ranking.best
        return apc.fit(self.source.table, self.model, **self.options)

    @property
    def other_options(self) -> dict[str, Any]:
        return self.options | {"prior": "hapc" if self.options["prior"] == "bapc" else "bapc"}

    @cached_property
    def other_prior(self) -> apc.Fit:
        return apc.fit(self.source.table, self.optimum.model, **self.other_options)


class APCExplorer(Explorer):
    """Fit cohort models, drag their variances, compare the priors, and forecast.

    ``result`` is the `~cohortnb.apc.Fit` shown.

    Parameters
    ----------
    table
        A table, or the name of a data set in the explorer's list; by default, the bladder cancer
        table.
    model
        The model shown first.
    prior
        The prior shown first.
    beside
        Whether to draw the fits under both priors.
    common_scale
        Whether the panels share one vertical scale.
    """

    def __init__(
        self,
        table: apc.CohortTable | str | None = None,
        model: ModelName | Literal["Best by ABIC"] = "APC",
        *,
        prior: Prior = "bapc",
        beside: bool = False,
        common_scale: bool = True,
    ) -> None:
        sources = bundled()
        if table is not None and not isinstance(table, str):
            observations(table)
            sources.insert(0, given(table))
        names, models = [source.name for source in sources], [BEST, *apc.MODELS]
        start = arguments.choice(table, "table", names) if isinstance(table, str) else names[0]
        first = arguments.choice(model, "model", models)
        prior = arguments.choice(prior, "prior", PRIORS)
        self._sources = [(source.name, source) for source in sources]
        self._data = controls.dropdown("Data set", self._sources, sources[names.index(start)])
        self._prior = controls.dropdown("Prior", [("BAPC", "bapc"), ("HAPC", "hapc")], prior, 80)
        self._model = controls.dropdown("Model", models, first, 130)
        self._view = controls.dropdown("Plot", VIEWS, width=145)
        self._horizon = controls.slider("Forecast horizon", 3, 1, 10, live=False, width=160)
        self._drift = controls.checkbox("With drift")
        self._sliders: dict[str, VarianceSlider] = {
            f: VarianceSlider(f"{f.capitalize()} variance") for f in FACTORS
        }
        self._reset = controls.button("Back to the optimum", lambda: self._run(self._on_reset))
        self._extras = {
            "overdispersion": controls.checkbox("Overdispersion"),
            "interaction": controls.checkbox("Age × period"),
            "by_group": controls.checkbox("Groups differ"),
        }
        self._known = controls.checkbox("Variances as known")
        self._beside = controls.checkbox("BAPC beside HAPC", beside)
        self._common = controls.checkbox("Common scale", common_scale)
        files = ["Data, or numerators", "Denominators, if apart"]
        self._panel = upload_panel(files, understand, "apc.read", self._on_upload)
        self._canvas = Picture(8.4, 2.9)
        self._analysis = self._shown = self._wanted()
        self._effects: views.EffectsView | None = None

        rows = [
            controls.row(
                self._data, self._prior, self._model, self._view, self._horizon, self._drift
            ),
            controls.row(*self._sliders.values(), self._reset),
            controls.row(*self._extras.values(), self._known, self._beside, self._common),
        ]
        super().__init__(rows, self._canvas, upload=self._panel)
        self._watch(self._prior, self._model, self._view, self._known, *self._extras.values())
        self._watch(self._data, then=self._on_data)
        self._watch(self._horizon, self._drift, then=partial(self._turn_to, FORECAST))
        self._watch(self._beside, self._common, then=partial(self._turn_to, EFFECTS))
        for factor, slider in self._sliders.items():
            self._watch(slider.notch, then=partial(self._on_drag, factor))
        self._start()

    def _wanted(self) -> _Analysis:
        extras: dict[str, Any] = {name: True for name, box in self._extras.items() if box.value}
        if self._known.value:
            extras["intervals"] = "conditional"
        return _Analysis(
            self._data.value, self._model.value, {"prior": self._prior.value, **extras}
        )

    def _on_data(self) -> None:
        if len(self._data.value.table.groups) < 2:
            self._extras["by_group"].value = False
            if self._view.value == GROUPS:
                self._view.value = EFFECTS
        self._refresh()

    def _on_upload(self, read: Callable[[], Reading]) -> None:
        def analyse() -> None:
            source = uploaded(read())
            controls.offer(
                self._data, [*self._sources, (f"{source.name} (uploaded)", source)], source
            )
            self._on_data()

        self._run(analyse)
        self._panel.report(self.error)

    def _turn_to(self, view: str) -> None:
        self._view.value = view
        self._refresh()

    def _on_reset(self) -> None:
        self._analysis.moved.clear()
        self._refresh()

    def _on_drag(self, factor: str) -> None:
        """If only a variance changed, move the lines and leave the rest of the picture."""
        if factor not in self._analysis.optimum.variances:  # a drag that a new model overtook
            return
        self._analysis.moved[factor] = self._sliders[factor].variance
        result = self._compute()
        if self._effects and self._analysis is self._shown and self._effects.move(result):
            self.result, self._line, self.code = result, self._headline(result), self._code(result)
            self._show_variances(result.variances)
        else:
            self._refresh()

    def _compute(self) -> apc.Fit:
        if (wanted := self._wanted()) != self._analysis:
            self._analysis = wanted
        optimum, moved = self._analysis.optimum, self._analysis.moved
        return optimum.with_variances(moved) if moved else optimum

    def _forecast(self, result: apc.Fit) -> apc.Forecast:
        return result.forecast(self._horizon.value, drift=self._drift.value)

    def _draw(self, result: apc.Fit) -> None:
        analysis, view, self._effects = self._analysis, self._view.value, None
        if view == EFFECTS:
            beside = analysis.other_prior if self._beside.value else None
            common, dragged = self._common.value, bool(analysis.moved)
            self._effects = views.EffectsView(self._canvas, result, beside, common, dragged)
        else:
            subject: Any = analysis.ranking if view == RANKING else None
            subject = self._forecast(result) if view == FORECAST else subject
            views.draw(self._canvas, view, result, subject)
        self._shown = analysis
        self._extras["by_group"].disabled = len(result.table.groups) < 2
        self._show_variances(result.variances)

    def _show_variances(self, variances: Mapping[str, float]) -> None:
        """Unless dragged, the sliders go to the optimum, on a scale that suits the outcome."""
        self._reset.disabled = not self._analysis.moved
        largest = max(variances.get(factor, 0.0) for factor in FACTORS)
        for factor, slider in self._sliders.items():
            slider.write(variances.get(factor))
            if not self._analysis.moved:
                slider.place(variances.get(factor), largest or variances.get("residual", 1.0))

    def _headline(self, result: apc.Fit) -> str:
        analysis = self._analysis
        line = f"{analysis.source.name}, {result.name}: ABIC {number(result.abic)}"
        if analysis.moved:
            line += f", {number(result.abic - analysis.optimum.abic)} above the optimum"
        elif analysis.model == BEST:
            line += ", the best of the eight"
        if self._beside.value:
            other = analysis.other_prior
            line += f"; {other.prior.upper()}: {number(other.abic)}"
        if analysis.moved:
            line += "; the bands take these variances as known"
        return line if result.converged else f"{line} (did not converge)"

    def _understood(self) -> tuple[str, Sequence[str]]:
        reading = self._analysis.source.reading
        notes = overdispersion(self._analysis.optimum)
        strays = [note.replace(OPTION, f'{OPTION} (tick "Overdispersion")') for note in notes]
        return (reading.data.description, [*reading.doubts, *strays]) if reading else ("", strays)

    def _code(self, result: apc.Fit) -> str:
        analysis, view = self._analysis, self._view.value
        source, options = analysis.source, analysis.options
        lines = [f"from cohortnb import {', '.join(['apc', *source.imports])}", "", source.code]
        if analysis.model == BEST or view == RANKING:
            lines.append(call("ranking = apc.compare", "table", **options))
        fit = call("apc.fit", "table", repr(result.model), **options)
        lines.append(f"result = {'ranking.best' if analysis.model == BEST else fit}")
        if analysis.moved:
            lines.append(f"result = result.with_variances({analysis.moved!r})")
        if view == FORECAST:
            horizon, drift = self._horizon.value, self._drift.value
            lines.append(f"forecast = result.forecast({horizon}, drift={drift})")
        scale = {} if self._common.value else {"common_scale": False}
        if view != EFFECTS:
            lines.append(f"axes = {VIEWS[view][1]}")
        elif self._beside.value:
            other = analysis.other_options
            lines.append(call("other = apc.fit", "table", repr(result.model), **other))
            lines.append("axes = result.plot(label=result.name)")
            lines.append(call("axes = other.plot", "axes", "label=other.name", **scale))
        else:
            lines.append(call("axes = result.plot", **scale))
        return "\n".join(lines)

    def _ranked(self) -> list[apc.Ranking]:
        """The ranking, if it has been asked for; it is not worth a wait otherwise."""
        return [self._shown.ranking] if "ranking" in vars(self._shown) else []

    def _beside_the_fit(self, result: apc.Fit) -> list[Any]:
        forecasts = [self._forecast(result)] if self._view.value == FORECAST else []
        return [*forecasts, *self._ranked()]

    def _details(self, result: apc.Fit) -> str:
        forecast = self._forecast(result)._repr_html_() if self._view.value == FORECAST else ""
        ranked = [Table(ranking.table, "The eight models") for ranking in self._ranked()]
        return forecast + result._repr_html_() + Report("", ranked).html()

    def _tables(self, result: apc.Fit) -> Mapping[str, Table]:
        shown = [result, *self._beside_the_fit(result)]
        return {name: table for each in shown for name, table in each._tables().items()}

    def _about(self, result: apc.Fit) -> Report:
        notes = [note for each in [result, *self._beside_the_fit(result)] for note in each.notes]
        return replace(result._report(), notes=list(dict.fromkeys(notes)))
