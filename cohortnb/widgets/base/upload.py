"""Upload files, look at how they were read, and hand them to an analysis."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import ipywidgets as w
import pandas as pd
import traitlets

from cohortnb.common.frames.columns import notes_of
from cohortnb.common.report import Report, Table
from cohortnb.common.wording import escape, size
from cohortnb.errors import InputError
from cohortnb.reading import read_table
from cohortnb.reading.sources import MAX_BYTES
from cohortnb.reading.workbooks import sheet_names
from cohortnb.widgets.base import controls
from cohortnb.widgets.base.explorer import explain
from cohortnb.widgets.base.shown_code import call

PREVIEW_ROWS = 5
SIZE_ADVICE = (
    f"A text table or a workbook, zipped or not, up to {MAX_BYTES // 10**6} MB (10 MB if "
    "JupyterLab was not started by <code>cohortnb</code> or on Binder)."
)
JUPYTER_LIMIT = 10**7  # bytes in one message, unless the server was told otherwise
ENCODINGS = ["utf-8", "utf-16", "cp932", "euc-jp", "cp1252", "cp1250", "cp1251", "cp1254", "gbk"]
ENCODINGS += ["big5", "cp949", "mac-roman"]
GUESS = [("guess", None)]
CHOICES: dict[str, tuple[str, list[tuple[str, Any]]]] = {
    "sheet": ("Sheet", []),
    "encoding": (
        "Encoding",
        [(name, name) for name in ENCODINGS],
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
    "labels": ("Codes", [("keep", False)]),
}


@dataclass(frozen=True, eq=False)
class Upload:
    """A file that has been read, or a DataFrame that the caller gave in its place."""

    name: str
    frame: pd.DataFrame
    code: str  # what gives a ``read`` function the same table
    imports: tuple[str, ...] = ()  # the names from cohortnb that ``code`` needs
    answers: Mapping[str, Any] = field(default_factory=dict)  # those that the form starts with

    @classmethod
    def of_file(cls, file: Any, options: Mapping[str, Any]) -> "Upload":
        """Read a chosen file with the user's options. Its code expects it in the working folder."""
        name, frame = file[0]["name"], read_table(file, **options)
        if not options:
            return cls(name, frame, repr(name))
        return cls(name, frame, call("read_table", repr(name), **options), ("read_table",))


class FileNotice(w.HTML):
    """Hears of a chosen file from the browser, in a small message that goes ahead of the file."""

    files = traitlets.Any().tag(sync=True)


class FileSlot(w.VBox):
    """One file: its button, the reading options, and a preview or an error."""

    def __init__(self, label: str, on_change: Callable[[], None]) -> None:
        self.upload: Upload | None = None
        self.error = ""
        self._label, self._place = label, controls.row()
        self._notice = FileNotice(layout={"display": "none"})
        self._notice.observe(self._on_notice, "files")
        self._file: Any = ()
        self._new_chooser()
        self.options: dict[str, Any] = {
            name: controls.dropdown(title, GUESS + choices, width=150 if name == "sheet" else 95)
            for name, (title, choices) in CHOICES.items()
        }
        self.options["missing"] = controls.text(
            "Also missing", placeholder="-99; smoker=9", width=120
        )
        self.preview = w.HTML()
        self._settings = controls.row(*self.options.values())
        self._on_change, self._resetting = on_change, False
        controls.show(self._settings, False)
        for control in self.options.values():
            control.observe(self._read, "value")
        super().__init__([self._place, self._settings, self.preview, self._notice])

    def give(self, upload: Upload) -> None:
        """Hold a table that came from no file, until a file is chosen."""
        self.upload, self.preview.value = upload, _preview(upload)
        self._on_change()

    def _new_chooser(self) -> None:
        chooser = w.FileUpload(description=self._label, layout={"width": "auto"})
        chooser.observe(self._on_file, "value")
        self._link = w.jsdlink((chooser, "value"), (self._notice, "files"))
        self._place.children = [chooser]

    def _on_notice(self, change: Any) -> None:
        """The server drops a message that is too large, and the kernel would never know.

        So the previous file goes as soon as a large one is chosen. The button that sent it would
        wait for ever for an answer, and is replaced.
        """
        if not change.new or (size := change.new[0]["size"]) < JUPYTER_LIMIT:
            return
        name = f"{change.new[0]['name']} ({size / 10**6:,.0f} MB)"
        self._file, self.upload = (), None
        self.error = (
            f"{name} is too large: the limit is {MAX_BYTES // 10**6} MB."
            if size > MAX_BYTES
            else f"{name} has not arrived yet. If this message stays, the file is over this "
            "server's limit: zip it, or put it beside the notebook and read it in Python."
        )
        self.preview.value = alert(self.error)
        controls.show(self._settings, False)
        self._new_chooser()
        self._on_change()

    def _on_file(self, change: Any) -> None:
        """Settings made for one file must not misread the next."""
        self._file = change.new
        try:
            sheets = sheet_names(self._file)
        except InputError:
            sheets = []  # reading the file reports the cause
        self._resetting = True
        self.options["sheet"].options = GUESS + [(name, name) for name in sheets]
        for name in CHOICES:
            self.options[name].index = 0
        self.options["missing"].value = ""
        self._resetting = False
        controls.show(self.options["sheet"], len(sheets) > 1)
        controls.show(self._settings, bool(self._file))
        self._read()

    def _read(self, _: Any = None) -> None:
        if self._resetting:
            return
        self.upload, self.error, self.preview.value = None, "", ""
        if self._file:
            name = self._file[0]["name"]
            options = {key: self.options[key].value for key in CHOICES}
            self.preview.value = f"<p><em>Reading {escape(name)}…</em></p>"
            try:
                options["missing"] = _marks(self.options["missing"].value)
                options = {key: value for key, value in options.items() if value is not None}
                self.upload = Upload.of_file(self._file, options)
                self.preview.value = _preview(self.upload)
            except Exception as error:
                self.error = explain(error)
                self.preview.value = alert(self.error)
        sheets = self.upload.frame.attrs["sheets"] if self.upload else ()
        controls.mark(self.options["sheet"], len(sheets) > 1)
        if len(sheets) > 1:
            self._offer_sheets(sheets)
            self.upload, self.error = None, "Several sheets hold tables. Which do you want?"
            self.preview.value = f'<p class="cohortnb-question">{escape(name)}: {self.error}</p>'
        is_labelled = self.upload is not None and "codes" in self.upload.frame.attrs
        controls.show(self.options["labels"], is_labelled or self.options["labels"].index > 0)
        self._on_change()

    def _offer_sheets(self, names: Sequence[str]) -> None:
        """The sheets of a packed workbook are known only once it has been read."""
        control, self._resetting = self.options["sheet"], True
        choices = dict.fromkeys([*control.options, *((name, name) for name in names)])
        controls.offer(control, choices, control.value)
        self._resetting = False
        controls.show(control, True)


class UploadPanel(w.VBox):
    """File slots, then a form for the columns' roles, then a button.

    ``take`` fills ``form`` whenever the files change, and ``analyse`` runs on the button. Both
    get the files that have been read, in the order of ``labels``; only the first is required.
    """

    def __init__(
        self,
        labels: Sequence[str],
        form: w.Widget,
        take: Callable[[list[Upload]], object],
        analyse: Callable[[list[Upload]], object],
    ) -> None:
        self.slots = [FileSlot(label, self._on_files) for label in labels]
        self.button = controls.button("Analyse", self._on_button)
        self.message = w.HTML()
        self.form, self._take, self._analyse = form, take, analyse
        advice = w.HTML(f"<p>{SIZE_ADVICE}</p>")
        super().__init__([advice, *self.slots, form, controls.row(self.button), self.message])
        self._on_files()

    @property
    def uploads(self) -> list[Upload]:
        """The files that have been read."""
        return [slot.upload for slot in self.slots if slot.upload]

    def _on_files(self) -> None:
        ready = self.slots[0].upload is not None and not any(slot.error for slot in self.slots)
        controls.show(self.form, ready)
        self.button.disabled = not ready
        self.message.value = ""
        if ready:
            self._try(self._take)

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
        self.message.value = alert(error) if error else ""


def _marks(text: str) -> Any:
    """Marks between semicolons; or, as "smoker=9", those of one column each."""
    marks = [mark.strip().rpartition("=") for mark in text.split(";") if mark.strip()]
    by_column: dict[str, list[str]] = {}
    for column, _, mark in marks:
        by_column.setdefault(column.strip(), []).append(mark.strip())
    if "" in by_column and len(by_column) > 1:
        raise InputError('In "Also missing", name the column of every mark, or of none.')
    return by_column.get("", by_column) or None


def alert(message: str) -> str:
    """An error, as safe HTML."""
    return f'<p class="cohortnb-error" role="alert">{escape(message)}</p>'


def _preview(upload: Upload) -> str:
    frame = upload.frame
    title = f"{upload.name}: {size(*frame.shape)}"
    head = frame.head(PREVIEW_ROWS).map(lambda v: f"{v:.10g}" if isinstance(v, float) else v)
    return Report(title, [Table(head.replace("nan", None), index=False)], notes_of(frame)).html()
