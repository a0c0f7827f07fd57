"""The roles that a file's reading found, and the questions that it has, as a form."""

import warnings
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import ipywidgets as w
import pandas as pd

from cohortnb.common.frames.columns import notes_of
from cohortnb.common.questions import Field, Interview
from cohortnb.common.wording import escape
from cohortnb.errors import InputError, InputWarning, Question
from cohortnb.widgets.base import controls
from cohortnb.widgets.base.explorer import explain
from cohortnb.widgets.base.fields import FieldControl, control_for
from cohortnb.widgets.base.shown_code import call
from cohortnb.widgets.base.upload import Upload, UploadPanel, alert

Understand = Callable[[Sequence[pd.DataFrame], Interview], Any]


class Reading(NamedTuple):
    """What some files were read as, their name, and a Python expression that gives the same."""

    name: str
    data: Any
    code: str
    imports: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()


class RoleForm(w.VBox):
    """Runs ``understand``, the body of the ``read`` called ``function``, after every answer."""

    def __init__(self, understand: Understand, function: str) -> None:
        self._understand, self._function = understand, function
        self._uploads: list[Upload] = []
        self._answers: dict[str, Any] = {}
        self._controls: dict[tuple[str, str], FieldControl] = {}
        self._shown: list[tuple[str, str]] = []
        self._reading: Reading | None = None
        self._fault = InputError()
        self._row, self._words = controls.row(), w.HTML()
        self._row.layout.align_items = "flex-start"
        self.on_change: Callable[[], object] = lambda: None
        super().__init__([self._row, self._words])

    def take(self, uploads: list[Upload]) -> None:
        """Read these files. The answers stay only while the first is the same file."""
        before, now = (
            [(each.name, list(each.frame)) for each in files[:1]]
            for files in (self._uploads, uploads)
        )
        if before != now:
            self._answers, self._shown = dict(uploads[0].answers), []
        self._uploads = uploads
        self._read()

    def reading(self) -> Reading:
        """What the form describes. If it is not complete, a `Question` or an error says why."""
        if self._reading is None:
            raise self._fault
        return self._reading

    def _on_answer(self, field: Field, value: Any) -> None:
        self._answers = field.answered(self._answers, value)
        self._read()
        self.on_change()

    def _read(self) -> None:
        interview, self._reading = Interview(self._answers), None
        try:
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always", InputWarning)
                data = self._understand([upload.frame for upload in self._uploads], interview)
        except Exception as error:
            asked = [field.question for field in interview.fields if field.is_open]
            if isinstance(error, Question):
                self._fault = Question(" ".join(asked))
                words = "".join(f'<p class="cohortnb-question">{escape(x)}</p>' for x in asked)
            else:
                self._fault, words = InputError(explain(error)), alert(explain(error))
        else:
            self._answers = {
                k: v for k, v in interview.answers.items() if k not in interview.needless
            }
            doubts = [str(each.message) for each in caught if each.category is InputWarning]
            self._reading = self._finished(data, tuple(dict.fromkeys(doubts)))
            words = self._understood(self._reading)
        self._show(interview)
        self._words.value = f'<div role="status">{words}</div>'

    def _finished(self, data: Any, doubts: tuple[str, ...]) -> Reading:
        code = call(self._function, *(upload.code for upload in self._uploads), **self._answers)
        imports = tuple({name for upload in self._uploads for name in upload.imports})
        return Reading(self._uploads[0].name, data, code, imports, doubts)

    def _understood(self, reading: Reading) -> str:
        told = {*reading.doubts, *(n for each in self._uploads for n in notes_of(each.frame))}
        notes = (f"<p>Note: {escape(note)}</p>" for note in reading.data.notes if note not in told)
        doubts = (f'<p class="cohortnb-warning">{escape(text)}</p>' for text in reading.doubts)
        sentence = f"<strong>Understood: {escape(reading.data.description)}.</strong>"
        return "".join([f'<p class="cohortnb-understood">{sentence}</p>', *doubts, *notes])

    def _show(self, interview: Interview) -> None:
        """If a fault cut the reading short, the later answers stay in sight, to be corrected."""
        keys = []
        for field in interview.fields:
            keys.append(key := (field.label, field.keyword))
            if key not in self._controls:
                self._controls[key] = control_for(field, self._on_answer)
            self._controls[key].show(field)
        if self._reading is None:
            labels = {label for label, _ in keys}
            keys += [k for k in self._shown if k[0] not in labels and k[1] in interview.answers]
        self._shown = keys
        self._row.children = [self._controls[key].widget for key in keys]


def upload_panel(
    labels: Sequence[str],
    understand: Understand,
    function: str,
    analyse: Callable[[Callable[[], Reading]], object],
) -> UploadPanel:
    """File slots and the form. On the button, ``analyse`` is given a function for the reading."""
    form = RoleForm(understand, function)
    panel = UploadPanel(labels, form, form.take, lambda _: analyse(form.reading))
    form.on_change = lambda: panel.report("")
    return panel
