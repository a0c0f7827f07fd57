"""Upload files, look at how they were read, and hand them to an analysis."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import ipywidgets as w
import pandas as pd

from cohortnb.common.frames.columns import notes_of
from cohortnb.common.report import Report, Table
from cohortnb.common.words import escape, size
from cohortnb.errors import InputError
from cohortnb.reading import read_table
from cohortnb.reading.sources import MAX_BYTES
from cohortnb.reading.workbooks import sheet_names
from cohortnb.widgets.base import controls
from cohortnb.widgets.base.explorer import explain

PREVIEW_ROWS = 5
SIZE_ADVICE = (
    f"A text table or a workbook, up to {MAX_BYTES // 10**6} MB (10 MB if JupyterLab was not "
    "started by <code>cohortnb</code> or on Binder)."
)
GUESS = [("guess", None)]
CHOICES: dict[str, tuple[str, list[tuple[str, Any]]]] = {
    "sheet": ("Sheet", []),
    "encoding": (
        "Encoding",
        [(name, name) for name in ("utf-8", "utf-16", "cp932", "euc-jp", "cp1252", "mac-roman")],
    ),
    "separator": (
        "Separator",
        [("comma", ","), ("semicolon", ";"), ("tab", "\t"), ("bar", "|"), ("spaces", " ")],
    ),
    "decimal": ("Decimal mark", [("point", "."), ("comma", ",")]),
    "skip_rows": ("Title rows", [(str(count), count) for count in range(31)]),
    "header_rows": ("Header rows", [(str(count), count) for count in range(4)]),
    "skip_footer": ("Footnote rows", [(str(count), count) for count in range(31)]),
    "fill_labels": ("Blank labels", [("leave", False)]),
}


@dataclass(frozen=True, eq=False)
class Upload:
    """A file that has been read, with the options that the user set."""

    name: str
    frame: pd.DataFrame
    options: Mapping[str, Any]

    @property
    def code(self) -> str:
        """A Python expression that reads the same file from the working folder."""
        options = "".join(f", {name}={value!r}" for name, value in self.options.items())
        return f"read_table({self.name!r}{options})"


class FileSlot(w.VBox):
    """One file: its button, the reading options, and a preview or an error."""

    def __init__(self, label: str, on_change: Callable[[], None]) -> None:
        self.upload: Upload | None = None
        self.error = ""
        self.chooser = w.FileUpload(description=label, layout={"width": "auto"})
        self.options: dict[str, Any] = {
            name: controls.dropdown(title, GUESS + choices, width=150 if name == "sheet" else 95)
            for name, (title, choices) in CHOICES.items()
        }
        self.options["missing"] = controls.text("Also missing", placeholder="-99; n.d.", width=95)
        self.preview = w.HTML()
        self._settings = controls.row(*self.options.values())
        self._on_change, self._resetting = on_change, False
        controls.show(self._settings, False)
        self.chooser.observe(self._on_file, "value")
        for control in self.options.values():
            control.observe(self._read, "value")
        super().__init__([controls.row(self.chooser), self._settings, self.preview])

    def _on_file(self, _: Any) -> None:
        """Settings made for one file must not misread the next."""
        try:
            sheets = sheet_names(self.chooser.value)
        except InputError:
            sheets = []  # reading the file reports the cause
        self._resetting = True
        self.options["sheet"].options = GUESS + [(name, name) for name in sheets]
        for name in CHOICES:
            self.options[name].index = 0
        self.options["missing"].value = ""
        self._resetting = False
        controls.show(self.options["sheet"], len(sheets) > 1)
        controls.show(self._settings, bool(self.chooser.value))
        self._read()

    def _read(self, _: Any = None) -> None:
        if self._resetting:
            return
        self.upload, self.error, self.preview.value = None, "", ""
        if self.chooser.value:
            name = self.chooser.value[0]["name"]
            options = {key: self.options[key].value for key in CHOICES}
            marks = [mark.strip() for mark in self.options["missing"].value.split(";")]
            options["missing"] = [mark for mark in marks if mark] or None
            options = {key: value for key, value in options.items() if value is not None}
            self.preview.value = f"<p><em>Reading {escape(name)}…</em></p>"
            try:
                self.upload = Upload(name, read_table(self.chooser.value, **options), options)
                self.preview.value = _preview(self.upload)
            except Exception as error:
                self.error = explain(error)
                self.preview.value = _alert(self.error)
        self._on_change()


class UploadPanel(w.VBox):
    """File slots, then a form for the columns' roles, then a button.

    ``guess`` fills ``form`` whenever the files change, and ``analyse`` runs on the button. Both
    get the files that have been read, in the order of ``labels``; only the first is required.
    """

    def __init__(
        self,
        labels: Sequence[str],
        form: w.Widget,
        guess: Callable[[list[Upload]], object],
        analyse: Callable[[list[Upload]], object],
    ) -> None:
        self.slots = [FileSlot(label, self._on_files) for label in labels]
        self.button = controls.button("Analyse", self._on_button)
        self.message = w.HTML()
        self._form, self._guess, self._analyse = form, guess, analyse
        advice = w.HTML(f"<p>{SIZE_ADVICE}</p>")
        super().__init__([advice, *self.slots, form, controls.row(self.button), self.message])
        self._on_files()

    @property
    def uploads(self) -> list[Upload]:
        """The files that have been read."""
        return [slot.upload for slot in self.slots if slot.upload]

    def _on_files(self) -> None:
        ready = self.slots[0].upload is not None and not any(slot.error for slot in self.slots)
        controls.show(self._form, ready)
        self.button.disabled = not ready
        self.message.value = ""
        if ready:
            self._try(self._guess)

    def _on_button(self) -> None:
        if not self.button.disabled:
            self._try(self._analyse)

    def _try(self, step: Callable[[list[Upload]], object]) -> None:
        try:
            step(self.uploads)
        except Exception as error:
            self.report(explain(error))

    def report(self, error: str) -> None:
        """Show an error beside the button, where the user is looking; "" clears it."""
        self.message.value = _alert(error) if error else ""


def _alert(message: str) -> str:
    return f'<p class="cohortnb-error" role="alert">{escape(message)}</p>'


def _preview(upload: Upload) -> str:
    frame = upload.frame
    title = f"{upload.name}: {size(*frame.shape)}"
    head = frame.head(PREVIEW_ROWS).map(lambda v: f"{v:.10g}" if isinstance(v, float) else v)
    return Report(title, [Table(head.replace("nan", None), index=False)], notes_of(frame)).html()
