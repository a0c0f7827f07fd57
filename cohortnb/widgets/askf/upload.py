"""The form that turns an uploaded file into a square table."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

import ipywidgets as w
import pandas as pd

from cohortnb.askf import SquareTable
from cohortnb.askf.inputs.guessing import guess_pair, looks_square
from cohortnb.errors import InputError
from cohortnb.widgets.base import controls
from cohortnb.widgets.base.upload import Upload, UploadPanel

SQUARE, PAIRS = "a square table", "paired observations"


class SquareSource(NamedTuple):
    """A table, its name in the list of tables, and a Python expression that makes it."""

    name: str
    table: SquareTable
    code: str


class SquareUpload(UploadPanel):
    """``analyse`` is given a function that reads the table as the form describes it."""

    def __init__(self, analyse: Callable[[Callable[[], SquareSource]], object]) -> None:
        self._kind = controls.dropdown("The file holds", [SQUARE, PAIRS], width=160)
        self._roles = {
            name: controls.dropdown(label, [], width=130)
            for name, label in [("row", "Rows"), ("column", "Columns"), ("count", "Count")]
        }
        self._by_position = controls.checkbox("Match columns to rows by position")
        self._order = controls.labelled(w.Textarea(rows=4), "Categories in order, one a line", 210)
        self._guessing, self._guessed_order = False, ""
        for control in (self._kind, self._by_position, *self._roles.values()):
            control.observe(self._on_roles, "value")
        form = controls.row(self._kind, *self._roles.values(), self._by_position, self._order)
        form.layout.align_items = "flex-start"
        super().__init__(["Choose a file"], form, self._fill, lambda _: analyse(self._source))

    def _fill(self, uploads: list[Upload]) -> None:
        frame, self._guessing = uploads[0].frame, True
        try:
            options = [(str(name), name) for name in frame.columns]
            row, column, count = guess_pair(frame)
            controls.offer(self._roles["row"], options, row)
            controls.offer(self._roles["column"], options, column)
            controls.offer(self._roles["count"], [("one a row", None), *options], count)
            self._kind.value = SQUARE if _is_square(frame) else PAIRS
            self._by_position.value = False
        finally:
            self._guessing = False
        self._on_roles()

    def _on_roles(self, _: Any = None) -> None:
        """List the categories that these roles give, for the user to put in order."""
        if self._guessing or not self.uploads:
            return
        for control in self._roles.values():
            controls.show(control, self._kind.value == PAIRS)
        controls.show(self._by_position, self._kind.value == SQUARE)
        self._order.value = ""
        try:
            self._guessed_order = "\n".join(map(_one_line, self._source().table.categories))
            self._order.value = self._guessed_order
            self.report("")
        except InputError as error:
            self.report(str(error))

    def _source(self) -> SquareSource:
        upload = self.uploads[0]
        options: dict[str, Any] = {"by_position": True} if self._by_position.value else {}
        make: Any = SquareTable.from_frame
        if self._kind.value == PAIRS:
            chosen = {name: control.value for name, control in self._roles.items()}
            options = {name: column for name, column in chosen.items() if column is not None}
            make = SquareTable.from_pairs
        order = [line.strip() for line in self._order.value.splitlines() if line.strip()]
        if order and order != self._guessed_order.splitlines():  # a guess keeps its note
            options["order"] = order
        arguments = "".join(f", {name}={value!r}" for name, value in options.items())
        code = f"askf.SquareTable.{make.__name__}({upload.code}{arguments})"
        return SquareSource(upload.name, make(upload.frame, **options), code)


def _is_square(frame: pd.DataFrame) -> bool:
    with suppress(InputError):
        return bool(SquareTable.from_frame(frame))
    return looks_square(frame)


def _one_line(label: Any) -> str:
    return " ".join(str(label).split())
