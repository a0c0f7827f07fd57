"""The explorer of the asymmetry models."""

import warnings
from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace

import ipywidgets as w
import numpy as np

from cohortnb import askf, datasets
from cohortnb.askf import plots, summaries
from cohortnb.askf.divergences.functions import NAMED, DivergenceLike, written
from cohortnb.askf.goodness_of_fit import written_test
from cohortnb.askf.inputs.categories import tidy
from cohortnb.askf.options import Scores
from cohortnb.askf.reader import understand
from cohortnb.askf.tables import Square, as_table
from cohortnb.common.report import Report, Table
from cohortnb.common.wording import counted, escape, p_value
from cohortnb.errors import InputWarning
from cohortnb.widgets.askf.classical_models import ClassicalModels
from cohortnb.widgets.askf.count_editor import WIDTH, CountsEditor
from cohortnb.widgets.base import controls
from cohortnb.widgets.base.explorer import Explorer
from cohortnb.widgets.base.form import Reading, upload_panel
from cohortnb.widgets.base.picture import Picture

BUNDLED: tuple[datasets.Name, ...] = ("vision", "occupational_status", "multiple_sclerosis")
YOURS, UPLOADED = "your table", "uploaded"
POWER, TYPED = "Cressie–Read", "typed"
LEVELS = (0.5, 0.8, 0.9, 0.95, 0.99, 0.999)
METHODS = (("profile", "profile"), ("Wald", "wald"))
# Each view, and the Python that draws it.
VIEWS = {
    "the fit": "result.plot()",
    "classical models": "classical.plot(beside=result)",
    "shaded table": "result.plot_table()",
    "links": "askf.plot_links({links})",
    "AIC for every k": "askf.compare(table, result.divergence, result.scores).plot()",
    "bootstrap": "result.bootstrap().plot()",
}


class ASkfExplorer(Explorer):
    """Edit the counts, f, k, the scores and the level, and watch the test and the estimates.

    ``result`` is the `~cohortnb.askf.ASkfFit` shown. The tests of `cohortnb.askf.classical` stand
    beside its own.

    Parameters
    ----------
    square
        A table as `cohortnb.askf.fit` takes it; by default, the vision table.
    f
        The divergence: a name, text in one variable, or a SymPy expression.
    k
        From 0, which is symmetry, to r − 1, which is quasi-symmetry.
    scores
        An increasing number for each category, as a list or a dict; 1 to r by default.
    level
        The coverage of the intervals.
    order
        The categories, if the table does not list them in their order.

    Examples
    --------
    >>> ASkfExplorer()
    ASkfExplorer: OQS[f] with f = Pearson: G² = 7.271 on 5 df, p = 0.2013
    """

    children: tuple[w.Widget, ...]

    def __init__(
        self,
        square: Square | None = None,
        f: DivergenceLike = "pearson",
        k: int = 1,
        scores: Scores = None,
        *,
        level: float = 0.95,
        order: Sequence[Hashable] | None = None,
    ) -> None:
        self._sources: dict[str, Reading] = {name: _bundled(name) for name in BUNDLED}
        if square is not None or order is not None:
            table = as_table(self._sources["vision"].data if square is None else square, order)
            self._sources[YOURS] = Reading(YOURS, table, _spelled_out(table))
        name = YOURS if YOURS in self._sources else "vision"
        first = askf.fit(self._sources[name].data, f, k, scores, level=level)
        rows = self._make_controls(name, first)
        self._counts = CountsEditor(lambda: self._run(self._refresh))
        self._estimates = w.HTML(layout={"max_height": "150px", "overflow": "auto"})
        self._estimates.add_class("cohortnb-estimates")
        self._words, self._classical = w.HTML(), ClassicalModels()
        self._models = w.HTML().add_class("cohortnb-models")
        self._form = upload_panel(["Choose a file"], understand, "askf.read", self._on_upload)
        beside = w.VBox([self._counts, self._estimates], layout={"width": f"{WIDTH + 14}px"})
        self._canvas = Picture(5.3, 2.7)
        super().__init__(rows, self._canvas, beside=beside, upload=self._form)
        parts = list(self.children)
        under_the_picture = parts.index(self._status) + 2
        parts[under_the_picture:under_the_picture] = [self._models, self._words]
        self.children = tuple(parts)
        self._watch(self._data, then=self._on_table)
        self._watch(self._front, then=self._on_front)
        self._watch(self._f, self._lambda, then=self._on_listed_f)
        self._watch(self._typed, then=self._on_typed_f)
        self._watch(self._k, self._scores, self._level, self._method, self._view)
        with self._changing(catch=False):
            self._counts.show(first.table)
            self._refresh()

    def _make_controls(self, name: str, first: askf.ASkfFit) -> list[w.Widget]:
        listed = first.divergence.name if first.divergence.name in NAMED else TYPED
        levels = [(f"{100 * level:g}%", level) for level in sorted({*LEVELS, first.level})]
        self._data = controls.dropdown("Table", self._sources, name, width=160)
        self._f = controls.dropdown("f", [*NAMED, POWER, TYPED], listed, width=140)
        self._lambda = controls.labelled(w.FloatText(0.5, step=0.1), "λ", 70)
        self._typed = controls.text("f(t), or type your own", _shown(first.divergence), width=200)
        self._k = controls.slider("k", first.k, 0, first.table.r - 1, live=False, width=160)
        self._scores = controls.text("Scores", _listed(first.scores), "1, 2, 3, …", width=160)
        self._level = controls.dropdown("Confidence level", levels, first.level, width=140)
        self._method = controls.dropdown("Intervals", METHODS, width=100)
        self._view = controls.dropdown("Plot", VIEWS, width=140)
        self._front = controls.dropdown("Move to the front", [], width=120)
        controls.show(self._lambda, False)
        restore = controls.button("Reset counts", lambda: self._run(self._on_reset))
        return [
            controls.row(self._data, self._f, self._lambda, self._typed, self._k),
            controls.row(self._scores, self._level, self._method, self._view, self._front, restore),
        ]

    # Controls that change other controls.

    def _on_table(self) -> None:
        table = self._sources[self._data.value].data
        self._k.max = table.r - 1
        self._scores.value = _listed(np.arange(1, table.r + 1))
        self._on_reset()

    def _on_reset(self) -> None:
        self._counts.show(self._sources[self._data.value].data)
        self._refresh()

    def _on_front(self) -> None:
        """Reorder the table shown. It becomes "your table", so that its source stays as it was."""
        table, first = self.result.table, self._front.index
        order = [table.categories[first], *table.categories[:first], *table.categories[first + 1 :]]
        table = as_table(table, order)
        self._take(YOURS, Reading(YOURS, table, _spelled_out(table)))

    def _take(self, key: str, source: Reading) -> None:
        self._sources[key] = source
        controls.offer(self._data, [(each.name, k) for k, each in self._sources.items()], key)
        self._on_table()

    def _on_listed_f(self) -> None:
        controls.show(self._lambda, self._f.value == POWER)
        if self._f.value != TYPED:
            self._typed.value = _shown(askf.divergence(self._chosen_f()))
        self._refresh()

    def _on_typed_f(self) -> None:
        self._f.value = TYPED
        self._on_listed_f()

    def _on_upload(self, read: Callable[[], Reading]) -> None:
        self._run(lambda: self._take(UPLOADED, read()))
        self._form.report(self.error)

    # The settings, and what follows from them.

    def _chosen_f(self) -> str:
        special = {TYPED: self._typed.value, POWER: f"cressie-read({self._lambda.value:.10g})"}
        return special.get(self._f.value, self._f.value)

    def _compute(self) -> askf.ASkfFit:
        table = self._sources[self._data.value].data
        with warnings.catch_warnings(action="ignore", category=InputWarning):  # its notes say it
            edited = askf.SquareTable.from_counts(
                self._counts.counts, categories=table.categories, names=table.names
            )
        table = table if np.allclose(edited.counts, table.counts, 1e-14, 0) else edited
        scores = self._scores.value.strip() or None
        return askf.fit(table, self._chosen_f(), self._k.value, scores, level=self._level.value)

    def _draw(self, result: askf.ASkfFit) -> None:
        intervals, view = result.intervals(self._method.value), self._view_of(result)
        if view == "the fit":
            left, right = self._canvas.panels(2, view, width_ratios=(3, 2))
            result.plot_conditional(left)
            plots.plot_alpha(intervals, result.level, right)
        elif view == "classical models" and (classical := self._classical.models(result)):
            classical.plot(*self._canvas.panels(1, view), beside=result)
        elif view == "links":
            askf.plot_links(self._links(), *self._canvas.panels(1, view))
        elif view == "bootstrap":
            drawn = result.bootstrap()
            ax = drawn.plot(*self._canvas.panels(1, view))
            ax.set_title(f"Bootstrap p-value: {p_value(drawn.p_value)}", size=10)
        elif view == "shaded table":
            result.plot_table(*self._canvas.panels(1, view))
        else:
            models = askf.compare(result.table, result.divergence, result.scores)
            models.plot(*self._canvas.panels(1, view))
        self._canvas.show()
        later = [(str(label), n) for n, label in enumerate(result.table.categories) if n]
        if self._front.options != (options := (("choose…", 0), *later)) or self._front.value:
            controls.offer(self._front, options, 0)
        self._intervals = intervals, self._method.value
        shown = summaries.estimates(result, intervals, decimals=3).frame
        self._estimates.value = Table(shown).html() if result.k else ""
        count = len(result.notes)
        more = f" <em>Details has {counted(count, 'note')} on the fit.</em>" * bool(count)
        self._models.value = self._classical.html(result)
        self._words.value = f"<p>{escape(result.lean)}{more}</p>"

    def _view_of(self, result: askf.ASkfFit) -> str:
        is_missing = self._view.value == "classical models" and not self._classical.models(result)
        return "the fit" if is_missing else self._view.value

    def _links(self) -> list[str]:
        return list(dict.fromkeys([*NAMED, self._chosen_f()]))

    def _headline(self, result: askf.ASkfFit) -> str:
        model = f"{result.model} with f = {result.divergence.name}" if result.k else result.model
        remark = summaries.remark(result)
        test = written_test(result.g2, result.df, result.p_value)
        return f"{model}: {test}" + f" ({remark})" * bool(remark)

    def _understood(self) -> tuple[str, Sequence[str]]:
        if self._data.value in BUNDLED:
            return "", ()
        return self.result.table.description, self._sources[self._data.value].doubts

    def _code(self, result: askf.ASkfFit) -> str:
        source = self._sources[self._data.value]
        is_edited = result.table is not source.data
        made = _spelled_out(result.table) if is_edited else source.code
        imports = ["askf", *(() if is_edited else source.imports)]
        options = f"f={self._chosen_f()!r}, k={result.k}, scores=[{_listed(result.scores)}]"
        classical = f"classical = askf.classical(table, level={result.level})\n"
        return (
            f"from cohortnb import {', '.join(imports)}\n\n"
            f"table = {made}\n"
            f"result = askf.fit(table, {options}, level={result.level})\n"
            f"intervals = result.intervals({self._method.value!r})\n"
            f"{classical if self._classical.models(result) else ''}"
            f"axes = {VIEWS[self._view_of(result)].format(links=self._links())}\n"
        )

    def _details(self, result: askf.ASkfFit) -> str:
        tables = result._cell_tables()
        fitted = [tables["expected"], tables["residuals"]]
        return result._repr_html_() + Report("", fitted).html() + self._classical.details(result)

    def _tables(self, result: askf.ASkfFit) -> dict[str, Table]:
        alpha = result._alpha_table(*self._intervals)
        return result._tables() | {"alpha": alpha} | self._classical.tables(result)

    def _about(self, result: askf.ASkfFit) -> Report:
        report, models = result._report(), self._classical.models(result)
        if models is None:
            return report
        notes = dict.fromkeys([*report.notes, *models.notes])
        return replace(report, parts=[*report.parts, models.verdict], notes=list(notes))


def _bundled(name: datasets.Name) -> Reading:
    table = askf.SquareTable.from_frame(datasets.load(name))
    return Reading(name, table, f"datasets.load({name!r})", ("datasets",))


def _spelled_out(table: askf.SquareTable) -> str:
    rows = "".join(f"        [{_listed(row)}],\n" for row in table.counts)
    labels = [label if type(label) in (str, int) else str(label) for label in table.categories]
    return (
        f"askf.SquareTable.from_counts(\n    [\n{rows}    ],\n"
        f"    categories={labels!r},\n    names={table.names!r},\n)"
    )


def _listed(numbers: np.ndarray) -> str:
    return ", ".join(repr(tidy(number)) for number in numbers.tolist())


def _shown(f: askf.Divergence) -> str:
    return NAMED.get(f.name, written(f.f))
