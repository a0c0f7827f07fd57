"""The key-factor/key-stage graph, under the reader's hand."""

import re
from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import combinations
from typing import Any

import ipywidgets as w
import pandas as pd

from cohortnb.common.formulas import Formula, columns_in, terms_in
from cohortnb.common.wording import escape
from cohortnb.errors import InputError, Question
from cohortnb.keystage import KeyStageResult, Measurements
from cohortnb.keystage.inputs.long_format import Subject
from cohortnb.keystage.inputs.options import Options
from cohortnb.keystage.inputs.panel import Stages, from_wide, require_frame
from cohortnb.keystage.inputs.preparation import WAYS_ON
from cohortnb.keystage.plots import MAX_GROUPS
from cohortnb.keystage.reader import understand
from cohortnb.widgets.base import controls
from cohortnb.widgets.base.explorer import Explorer
from cohortnb.widgets.base.form import Reading, upload_panel
from cohortnb.widgets.base.picture import Picture
from cohortnb.widgets.base.upload import Upload
from cohortnb.widgets.keystage.sources import BUNDLED, PanelSource, bundled, by_cluster

OWN = "your data"
GIVEN_FRAME = "# frame is the DataFrame that you gave the explorer"
GIVEN_DATA = "# data is what you gave the explorer"
SCALE = ("log", "changes")  # options that the reading of a frame settles
RESAMPLES = 500
WAYS_ON_HERE = 'Set "Missing values" to "complete cases" (missing="drop") or "impute".'
CHOOSE = ("choose…", "")
FOUND, ALONE = ("automatic", None), ("individuals", False)
ANSWER = re.compile(r"Give cluster=.*")
ANSWER_HERE = 'Choose under "Resample".'
TYPES = [("I", 1), ("II", 2)]
VIEWS = ("contributions", "percentages", "trajectories")
RESIDUAL = [("own panel", "apart"), ("same scale", "with"), ("hidden", "hide")]
MISSING = [
    ("refuse", "refuse"),
    ("complete cases", "drop"),
    ("impute", "impute"),
    ("impute and balance", "balance"),
]


class KeyStageExplorer(Explorer):
    """Choose factors, stages and the kind of split, and see the graph.

    ``result`` is the `~cohortnb.keystage.KeyStageResult` shown.

    Parameters
    ----------
    frame
        A DataFrame, what `cohortnb.keystage.read` returns, or the name of a bundled trial; by
        default, "asthma".
    stages, factors
        As in `cohortnb.keystage.fit`. A DataFrame that comes without ``stages`` or the columns of
        long data is read as an upload is. If that leaves a question open, the explorer starts by
        asking it, and ``result`` is None until it is answered.
    subject, stage, value
        The columns of long data, as in `cohortnb.keystage.fit_long`.
    **options
        Any further options of `cohortnb.keystage.fit`.

    Examples
    --------
    >>> KeyStageExplorer("respiratory", factors="treatment").result.key_factor
    'treatment'
    """

    def __init__(
        self,
        frame: pd.DataFrame | Measurements | str | None = None,
        stages: Stages | None = None,
        factors: Formula = None,
        *,
        subject: Subject | None = None,
        stage: Hashable | None = None,
        value: Hashable | None = None,
        **options: Any,
    ) -> None:
        Options(**options)
        roles = {"subject": subject, "stage": stage, "value": value}
        self._sources, self._fitted = dict[str, PanelSource](), tuple[Any, ...]()
        self._own_options = {name: x for name, x in options.items() if name not in SCALE}
        self._dataset = controls.dropdown("Data set", [], width=150)
        self._factors = controls.text("Factors, in order", width=330)
        self._toggle = controls.dropdown("Add or drop a term", [CHOOSE], width=130)
        self._front = controls.dropdown("Move to the front", [CHOOSE], width=120)
        self._first = controls.dropdown("First stage", [], width=100)
        self._last = controls.dropdown("Last stage", [], width=100)
        self._type = controls.dropdown("Type", TYPES, width=60)
        self._missing = controls.dropdown("Missing values", MISSING, width=160)
        self._view = controls.dropdown("Show", VIEWS, width=125)
        self._residual = controls.dropdown("Residual", RESIDUAL, width=110)
        self._bands = controls.checkbox("Bands")
        self._cluster = controls.dropdown("Resample", [FOUND], width=110)
        self._notes, self._canvas = w.HTML(), Picture(8.4, 2.9)
        self._panel = upload_panel(["Choose a file"], understand, "keystage.read", self._analyse)
        settings = [self._first, self._last, self._missing, self._view, self._residual, self._bands]
        self._rows = [
            controls.row(self._dataset, self._factors, self._toggle, self._front, self._type),
            controls.row(*settings, self._cluster),
        ]
        super().__init__(self._rows, self._canvas, beside=self._notes, upload=self._panel)
        for widget in (*self._rows, self._canvas.widget):  # until there is something to show
            controls.show(widget, False)
        has_roles = stages is not None or any(column is not None for column in roles.values())
        if isinstance(frame, pd.DataFrame) and not has_roles:
            self._read_own(frame, factors, options)
        else:
            frame = "asthma" if frame is None else frame
            self._use(_source_of(frame, stages, factors, roles, options))
        # What the user chose holds for an upload, and what a bundled trial brought does not.
        self._chosen_missing = _way_with_missing(Options(**options))
        self._watch(self._missing, then=self._on_missing)
        self._watch(
            self._factors,
            self._type,
            *(control for control in settings if control is not self._missing),
        )
        self._watch(self._cluster, then=self._on_cluster)
        self._watch(self._dataset, then=self._switch)
        self._watch(self._toggle, self._front, then=self._edit_terms)
        if self._sources:
            self._start()
        else:
            self._ask()

    # Changes of data and of terms.

    def _read_own(self, frame: pd.DataFrame, factors: Formula, options: dict[str, Any]) -> None:
        """Put the caller's frame in the form, and use it if that raises no question."""
        require_frame(frame)
        answers = {name: options[name] for name in SCALE if name in options}
        if factors is not None:
            answers["factors"] = terms_in(frame, factors)
        self._panel.slots[0].give(Upload(OWN, frame.copy(), "frame", answers=answers))
        with suppress(Question):
            self._use_reading(self._panel.form.reading(), {})

    def _use_reading(self, reading: Reading, options: dict[str, Any]) -> None:
        """The caller's options hold for the caller's frame, and not for a file."""
        code = f"data = {reading.code}"
        if reading.name == OWN:
            code, options = f"{GIVEN_FRAME}\n{code}", self._own_options | options
        self._use(PanelSource.read(reading._replace(code=code), options))

    def _use(self, source: PanelSource) -> None:
        """Set every control that depends on the data."""
        self._source = self._sources[source.name] = source
        self._candidates = source.candidates()
        for row in self._rows:
            controls.show(row, True)
        controls.offer(self._dataset, dict.fromkeys([*BUNDLED, *self._sources]).keys(), source.name)
        stages = [(str(stage), i) for i, stage in enumerate(source.stages)]
        controls.offer(self._first, stages[:-1], 0)
        controls.offer(self._last, stages[1:], len(stages) - 1)
        options = Options(**source.options)
        self._first.disabled = options.changes  # a later change is no first measurement
        self._factors.value = source.factors
        self._missing.value = _way_with_missing(options)
        if "ss_type" in source.options:
            self._type.value = options.ss_type
        if options.bootstrap:
            self._bands.value = True
        controls.offer(self._cluster, [FOUND, ALONE, *source.clusters()], options.cluster)

    def _offer_clusters(self, answers: Sequence[Any]) -> None:
        """Add the answers to a question about clusters to those on offer."""
        options = list(self._cluster.options)
        if new := [x for x in answers if x not in [value for _, value in options]]:
            controls.offer(self._cluster, [*options, *map(by_cluster, new)], self._cluster.value)

    def _on_cluster(self) -> None:
        self._bands.value = True
        self._refresh()

    def _on_missing(self) -> None:
        self._chosen_missing = self._missing.value
        self._refresh()

    def _switch(self) -> None:
        name = self._dataset.value
        self._use(self._sources.get(name) or bundled(name))
        self._refresh()

    def _analyse(self, read: Callable[[], Reading]) -> None:
        def action() -> None:
            reading, way = read(), self._chosen_missing
            balance = way == "balance"
            self._use_reading(
                reading, {"missing": "impute" if balance else way, "balance": balance}
            )
            self._refresh()

        self._run(action)
        self._panel.report(self.error)

    def _edit_terms(self) -> None:
        toggled, front = self._toggle.value, self._front.value
        self._toggle.value = self._front.value = ""
        terms = terms_in(self._source.frame, self._factors.value)
        if toggled:
            terms = [t for t in terms if t != toggled] if toggled in terms else [*terms, toggled]
        self._factors.value = " + ".join(sorted(terms, key=lambda term: term != front))
        self._refresh()

    def _offer_terms(self) -> None:
        """The present terms, the other columns, and the interactions of the present factors."""
        frame = self._source.frame
        terms, used = terms_in(frame, self._factors.value), columns_in(frame, self._factors.value)
        named = {term: columns_in(frame, term) for term in terms}
        singles = [term for term in terms if len(named[term]) == 1]
        joined = [set(columns) for columns in named.values()]
        others = [term for term in self._candidates if columns_in(frame, term)[0] not in used]
        others += [
            f"{a}:{b}" for a, b in combinations(singles, 2) if {*named[a], *named[b]} not in joined
        ]
        edits = [*((f"add {t}", t) for t in others), *((f"drop {t}", t) for t in terms)]
        controls.offer(self._toggle, [CHOOSE, *edits], "")
        controls.offer(self._front, [CHOOSE, *((term, term) for term in terms[1:])], "")

    # The analysis, and what is shown of it.

    def _arguments(self) -> dict[str, Any]:
        if self._first.value >= self._last.value:
            raise InputError("The first stage must come before the last.")
        balance = self._missing.value == "balance"
        chosen = {
            **self._source.options,
            "ss_type": self._type.value,
            "missing": "impute" if balance else self._missing.value,
            "balance": balance,
            "bootstrap": self._bands.value * (self._source.options.get("bootstrap") or RESAMPLES),
            "cluster": self._cluster.value if self._bands.value else None,
        }
        return {
            "stages": self._source.stages[self._first.value : self._last.value + 1],
            "factors": self._factors.value,
            **{name: value for name, value in chosen.items() if value != getattr(Options, name)},
        }

    def _compute(self) -> KeyStageResult:
        """A change of view alone needs no new fit, which with bands takes a while."""
        arguments = self._arguments()
        if self._fitted[:2] != (self._source, arguments):
            self._offer_terms()
            try:
                self._fitted = (self._source, arguments, self._source.fit(arguments))
            except InputError as error:
                self._offer_clusters(getattr(error, "choices", {}).get("cluster", ()))
                message = ANSWER.sub(ANSWER_HERE, str(error).replace(WAYS_ON, WAYS_ON_HERE))
                raise InputError(message) from None
        return self._fitted[2]

    def _plot(self, result: KeyStageResult) -> tuple[str, dict[str, Any], int]:
        """The method that draws the present view, its arguments, and the number of panels."""
        if self._view.value == "trajectories":
            frame = self._source.frame
            factors = frame[columns_in(frame, self._factors.value)].items()
            few = (c for c, x in factors if x.nunique() <= MAX_GROUPS)
            return "plot_trajectories", {"by": next(few, None)}, 1
        percent, residual = self._view.value == "percentages", self._residual.value
        if len(result.table) == 1 or (percent and result.ss_type == 2):
            residual = "with"  # there is only one kind of line
        return "plot", {"percent": percent, "residual": residual}, 1 + (residual == "apart")

    def _draw(self, result: KeyStageResult) -> None:
        method, arguments, count = self._plot(result)
        getattr(result, method)(self._canvas.panels(count, method), **arguments)
        self._canvas.show()
        controls.show(self._canvas.widget, True)
        self._panel.report("")
        self._notes.value = "".join(f"<p>Note: {escape(note)}</p>" for note in result.notes)

    def _headline(self, result: KeyStageResult) -> str:
        return f"{result.individuals:,} individuals. {result.headline()}"

    def _understood(self) -> tuple[str, Sequence[str]]:
        reading = self._source.reading
        if reading is None or reading.code == GIVEN_DATA:
            return "", ()
        return f"Read as {reading.data.description}", reading.doubts

    def _code(self, result: KeyStageResult) -> str:
        method, arguments, _ = self._plot(result)
        passed = ", ".join(f"{name}={value!r}" for name, value in arguments.items())
        return f"{self._source.code(self._arguments())}\naxes = result.{method}({passed})"


def _way_with_missing(options: Options) -> str:
    return "balance" if options.balance else options.missing


def _source_of(
    frame: pd.DataFrame | Measurements | str,
    stages: Stages | None,
    factors: Formula,
    roles: dict[str, Any],
    options: dict[str, Any],
) -> PanelSource:
    """The caller's arguments, for data whose stages are known."""
    given = [role for role, column in roles.items() if column is not None]
    if 0 < len(given) < len(roles):
        raise InputError("Long data need all three of subject, stage and value.")
    roles = roles if given else {}
    if isinstance(frame, str):
        known = bundled(frame)
        stages = known.stages if stages is None else stages
        factors = known.factors if factors is None else factors
        options = {**known.options, **options}
        return PanelSource.checked(frame, known.frame, known.loading, stages, factors, {}, options)
    if isinstance(frame, Measurements):
        formula = frame.factors if factors is None else " + ".join(terms_in(frame.frame, factors))
        chosen = from_wide(frame.frame, frame.stages if stages is None else stages, None).stages
        data = replace(frame, stages=tuple(chosen), factors=formula)
        return PanelSource.read(Reading(OWN, data, GIVEN_DATA), options)
    require_frame(frame)
    loading = f"from cohortnb import keystage\n\n{GIVEN_FRAME}"
    return PanelSource.checked(OWN, frame.copy(), loading, stages, factors, roles, options)
