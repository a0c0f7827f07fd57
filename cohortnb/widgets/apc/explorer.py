"""An explorer for cohort tables: it chooses the table and the analysis to show."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, Literal

from ipywidgets import Dropdown

from cohortnb import apc
from cohortnb.apc.engine.problem import PRIORS, ModelName, Prior
from cohortnb.apc.reader import understand
from cohortnb.apc.table import observations
from cohortnb.common import arguments
from cohortnb.common.report import Report, Table
from cohortnb.widgets.apc.analysis import Analysis
from cohortnb.widgets.apc.models import MODELS, Modelled
from cohortnb.widgets.apc.sources import bundled, given, uploaded
from cohortnb.widgets.apc.trends_and_projections import analyses
from cohortnb.widgets.apc.views import EFFECTS, GROUPS, VIEWS
from cohortnb.widgets.base import controls
from cohortnb.widgets.base.explorer import Explorer
from cohortnb.widgets.base.form import Reading, upload_panel
from cohortnb.widgets.base.picture import Picture


class APCExplorer(Explorer):
    """Fit cohort models, drag their variances, see the trends, project them and back-test.

    ``result`` is the `~cohortnb.apc.Fit` shown. Under the last four plots it is their own result:
    the curves, the standardised rates, the projection or the back-test.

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
    plot
        The entry of the list of plots that is shown first, such as "Trends" or "Back-test".
    """

    def __init__(
        self,
        table: apc.CohortTable | str | None = None,
        model: ModelName | Literal["Best by ABIC"] = "APC",
        *,
        prior: Prior = "bapc",
        beside: bool = False,
        common_scale: bool = True,
        plot: str = EFFECTS,
    ) -> None:
        sources = bundled()
        if table is not None and not isinstance(table, str):
            observations(table)
            sources.insert(0, given(table))
        names, others = [source.name for source in sources], analyses()
        start = arguments.choice(table, "table", names) if isinstance(table, str) else names[0]
        first = arguments.choice(model, "model", MODELS)
        prior = arguments.choice(prior, "prior", PRIORS)
        plots = [*VIEWS, *others]
        self._sources = [(source.name, source) for source in sources]
        self._data = controls.dropdown("Data set", self._sources, sources[names.index(start)])
        self._view = controls.dropdown("Plot", plots, arguments.choice(plot, "plot", plots))
        reset = partial(self._run, self._on_reset)
        self._models = models = Modelled(self._view, reset, first, prior, beside, common_scale)
        self._others, self._analyses = others, [models, *others.values()]
        self._shown: Analysis = models  # whose result is in the picture
        files = ["Data, or numerators", "Denominators, if apart"]
        self._panel = upload_panel(files, understand, "apc.read", self._on_upload)
        self._canvas = Picture(8.4, 2.9)

        every = [control for analysis in self._analyses for control in analysis.controls]
        rows = [controls.row(self._data, self._view, *every), *models.rows]
        super().__init__(rows, self._canvas, upload=self._panel)
        self._suit()
        turning = [control for own in models.turning.values() for control in own]
        plain = [c for c in every if c not in turning and c.has_trait("value")]
        self._watch(self._view, *models.boxes, *plain)
        self._watch(self._data, then=self._on_data)
        for view, own in models.turning.items():
            self._watch(*own, then=partial(self._turn_to, view))
        for factor, slider in models.sliders.items():
            self._watch(slider.notch, then=partial(self._on_drag, factor))
        self._start()

    @property
    def _chosen(self) -> Analysis:
        return self._others.get(self._view.value, self._models)

    @property
    def _table(self) -> apc.CohortTable:
        return self._data.value.table

    def _suit(self) -> None:
        for analysis in self._analyses:
            analysis.suit(self._table)

    def _on_data(self) -> None:
        self._suit()
        if len(self._table.groups) < 2 and self._view.value == GROUPS:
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
        self._models.let_go()
        self._refresh()

    def _on_drag(self, factor: str) -> None:
        models = self._models
        if self._chosen is not models or not models.drag(factor):
            return
        if self._shown is models and models.move(result := self._compute()):
            self.result, self._line, self.code = result, self._headline(result), self._code(result)
        else:
            self._refresh()

    def _refresh(self) -> None:
        """The chosen analysis's controls are shown even if it fails, since they may mend it."""
        for analysis in self._analyses:
            for control in [*analysis.controls, *analysis.rows]:
                idle = isinstance(control, Dropdown) and not control.options
                controls.show(control, analysis is self._chosen and not idle)
        super()._refresh()

    def _compute(self) -> Any:
        return self._chosen.compute(self._table)

    def _draw(self, result: Any) -> None:
        self._chosen.draw(self._canvas, self._table, result)
        self._shown = self._chosen

    def _headline(self, result: Any) -> str:
        return f"{self._data.value.name}, {self._chosen.headline(result)}"

    def _understood(self) -> tuple[str, Sequence[str]]:
        reading, doubts = self._data.value.reading, self._shown.doubts(self.result)
        return (reading.data.description, [*reading.doubts, *doubts]) if reading else ("", doubts)

    def _code(self, result: Any) -> str:
        source = self._data.value
        imports = f"from cohortnb import {', '.join(['apc', *source.imports])}"
        return "\n".join([imports, "", source.code, *self._chosen.code(result)])

    def _details(self, result: Any) -> str:
        return self._shown.details(result)

    def _tables(self, result: Any) -> Mapping[str, Table]:
        return self._shown.tables(result)

    def _about(self, result: Any) -> Report:
        return self._shown.about(result)
