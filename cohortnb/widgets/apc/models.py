"""The cohort explorer's analysis by the Bayesian models, with its controls."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Any

from cohortnb import apc
from cohortnb.apc.cells.classes import FACTORS
from cohortnb.apc.results.summary import misfit
from cohortnb.common.report import Report, Table
from cohortnb.common.wording import number
from cohortnb.widgets.apc import views
from cohortnb.widgets.apc.analysis import Analysis
from cohortnb.widgets.apc.sliders import VarianceSlider
from cohortnb.widgets.apc.views import EFFECTS, FORECAST, RANKING, VIEWS
from cohortnb.widgets.base import controls
from cohortnb.widgets.base.picture import Picture
from cohortnb.widgets.base.shown_code import call

BEST = "Best by ABIC"
MODELS = [BEST, *apc.MODELS]
CELL_EFFECTS = [("If ABIC finds it", "auto"), ("Yes", True), ("No", False)]


@dataclass
class _Fits:
    """One table, model and set of options. What they give is computed once, when it is needed."""

    table: apc.CohortTable
    model: Any  # one of MODELS, or BEST
    options: dict[str, Any]
    moved: dict[str, float] = field(default_factory=dict, compare=False)

    @cached_property
    def ranking(self) -> apc.Ranking:
        return apc.compare(self.table, **self.options)

    @cached_property
    def optimum(self) -> apc.Fit:
        if self.model == BEST:
            return self.ranking.best
        return apc.fit(self.table, self.model, **self.options)

    @property
    def other_options(self) -> dict[str, Any]:
        return self.options | {"prior": "hapc" if self.options["prior"] == "bapc" else "bapc"}

    @cached_property
    def other_prior(self) -> apc.Fit:
        return apc.fit(self.table, self.optimum.model, **self.other_options)


class Modelled(Analysis):
    """A fit, in whichever of ``VIEWS`` the list ``view`` holds. Its button calls ``reset``."""

    def __init__(
        self,
        view: Any,
        reset: Callable[[], None],
        model: str,
        prior: str,
        beside: bool,
        common: bool,
    ) -> None:
        self._view = view
        self._prior = controls.dropdown("Prior", [("BAPC", "bapc"), ("HAPC", "hapc")], prior, 80)
        self._model = controls.dropdown("Model", MODELS, model, 130)
        self._horizon = controls.slider("Forecast horizon", 3, 1, 10, live=False, width=160)
        self._alone = controls.checkbox("Prior alone")
        self._drift = controls.checkbox("With drift")
        self._projection = lru_cache(1)(apc.project)
        self.sliders: dict[str, VarianceSlider] = {
            f: VarianceSlider(f"{f.capitalize()} variance") for f in FACTORS
        }
        self._reset = controls.button("Back to the optimum", reset)
        self._overdispersion = controls.dropdown("Overdispersion", CELL_EFFECTS, "auto", 130)
        self._extras = {
            "interaction": controls.checkbox("Age × period"),
            "by_group": controls.checkbox("Groups differ"),
        }
        self._known = controls.checkbox("Variances as known")
        self._beside = controls.checkbox("BAPC beside HAPC", beside)
        self._common = controls.checkbox("Common scale", common)
        own = controls.stack(self._alone, self._drift)
        self.controls = [self._prior, self._model, self._horizon, own]
        self.boxes = [self._overdispersion, self._known, *self._extras.values()]
        self.turning = {
            FORECAST: [self._horizon, self._alone, self._drift],
            EFFECTS: [self._beside, self._common],
        }
        self.rows = [
            controls.row(*self.sliders.values(), self._reset),
            controls.row(
                self._overdispersion,
                *self._extras.values(),
                self._known,
                self._beside,
                self._common,
            ),
        ]
        self._fits: Any = None
        self._shown: Any = None
        self._effects: views.EffectsView | None = None

    def suit(self, table: apc.CohortTable) -> None:
        self._extras["by_group"].disabled = len(table.groups) < 2
        if len(table.groups) < 2:
            self._extras["by_group"].value = False

    def compute(self, table: apc.CohortTable) -> apc.Fit:
        extras: dict[str, Any] = {name: True for name, box in self._extras.items() if box.value}
        if self._overdispersion.value != "auto":
            extras["overdispersion"] = self._overdispersion.value
        if self._known.value:
            extras["intervals"] = "conditional"
        wanted = _Fits(table, self._model.value, {"prior": self._prior.value, **extras})
        if wanted != self._fits:
            self._fits = wanted
        optimum, moved = self._fits.optimum, self._fits.moved
        return optimum.with_variances(moved) if moved else optimum

    def let_go(self) -> None:
        """Forget the drags."""
        if self._fits:
            self._fits.moved.clear()

    def drag(self, factor: str) -> bool:
        """Take a variance from its slider, unless a model without it has overtaken the drag."""
        if held := factor in self._fits.optimum.variances:
            self._fits.moved[factor] = self.sliders[factor].variance
        return held

    def move(self, result: apc.Fit) -> bool:
        """If only a variance changed, move the lines and leave the rest of the picture."""
        if moved := bool(
            self._effects and self._fits is self._shown and self._effects.move(result)
        ):
            self._show_variances(result.variances)
        return moved

    @property
    def _by_prior(self) -> bool:
        """Whether the forecast is the fit's own. Only that has a drift."""
        return self._alone.value or self._drift.value

    def _forecast(self, result: apc.Fit) -> apc.Forecast | apc.Projection:
        if not self._by_prior:
            return self._projection(result.table, self._horizon.value)
        return result.forecast(self._horizon.value, drift=self._drift.value)

    def draw(self, picture: Picture, table: apc.CohortTable, result: apc.Fit) -> None:
        fits, view, self._effects = self._fits, self._view.value, None
        if view == EFFECTS:
            beside = fits.other_prior if self._beside.value else None
            common, dragged = self._common.value, bool(fits.moved)
            self._effects = views.EffectsView(picture, result, beside, common, dragged)
        else:
            subject: Any = fits.ranking if view == RANKING else None
            subject = self._forecast(result) if view == FORECAST else subject
            views.draw(picture, view, result, subject)
        self._shown = fits
        self._show_variances(result.variances)

    def _show_variances(self, variances: Mapping[str, float]) -> None:
        """Unless dragged, the sliders go to the optimum, on a scale that suits the outcome."""
        self._reset.disabled = not self._fits.moved
        largest = max(variances.get(factor, 0.0) for factor in FACTORS)
        for factor, slider in self.sliders.items():
            slider.write(variances.get(factor))
            if not self._fits.moved:
                slider.place(variances.get(factor), largest or variances.get("residual", 1.0))

    def headline(self, result: apc.Fit) -> str:
        fits = self._fits
        line = f"{result.name}: ABIC {number(result.abic)}"
        if fits.moved:
            line += f", {number(result.abic - fits.optimum.abic)} above the optimum"
        elif fits.model == BEST:
            line += ", the best of the eight"
        if self._beside.value:
            other = fits.other_prior
            line += f"; {other.prior.upper()}: {number(other.abic)}"
        if result.overdispersion and self._overdispersion.value == "auto":
            line += "; allowing for overdispersion"
        if fits.moved:
            line += "; the bands take these variances as known"
        if self._view.value == FORECAST:
            line += f"; forecast by {'its prior alone' if self._by_prior else 'fading trends'}"
        return line if result.converged else f"{line} (did not converge)"

    def doubts(self, result: apc.Fit) -> Sequence[str]:
        if self._view.value == FORECAST and not self._by_prior:
            return self._projection(result.table, self._horizon.value)._projected.notes
        return misfit(self._fits.optimum)

    def code(self, result: apc.Fit) -> list[str]:
        fits, view = self._fits, self._view.value
        options, lines = fits.options, []
        if fits.model == BEST or view == RANKING:
            lines.append(call("ranking = apc.compare", "table", **options))
        fit = call("apc.fit", "table", repr(result.model), **options)
        lines.append(f"result = {'ranking.best' if fits.model == BEST else fit}")
        if fits.moved:
            lines.append(f"result = result.with_variances({fits.moved!r})")
        if view == FORECAST:
            horizon, drift = self._horizon.value, self._drift.value
            own = f"result.forecast({horizon}, drift={drift})"
            made = own if self._by_prior else f"apc.project(table, {horizon})"
            lines.append(f"forecast = {made}")
        scale = {} if self._common.value else {"common_scale": False}
        if view != EFFECTS:
            lines.append(f"axes = {VIEWS[view][1]}")
        elif self._beside.value:
            other = fits.other_options
            lines.append(call("other = apc.fit", "table", repr(result.model), **other))
            lines.append("axes = result.plot(label=result.name)")
            lines.append(call("axes = other.plot", "axes", "label=other.name", **scale))
        else:
            lines.append(call("axes = result.plot", **scale))
        return lines

    def _ranked(self) -> list[apc.Ranking]:
        """The ranking, if it has been asked for; it is not worth a wait otherwise."""
        return [self._shown.ranking] if "ranking" in vars(self._shown) else []

    def _beside_the_fit(self, result: apc.Fit) -> list[Any]:
        forecasts = [self._forecast(result)] if self._view.value == FORECAST else []
        return [*forecasts, *self._ranked()]

    def details(self, result: apc.Fit) -> str:
        forecast = self._forecast(result)._repr_html_() if self._view.value == FORECAST else ""
        ranked = [Table(ranking.table, "The eight models") for ranking in self._ranked()]
        return forecast + result._repr_html_() + Report("", ranked).html()

    def tables(self, result: apc.Fit) -> Mapping[str, Table]:
        shown = [result, *self._beside_the_fit(result)]
        return {name: table for each in shown for name, table in each._tables().items()}

    def about(self, result: apc.Fit) -> Report:
        notes = [note for each in [result, *self._beside_the_fit(result)] for note in each.notes]
        return replace(result._report(), notes=list(dict.fromkeys(notes)))
