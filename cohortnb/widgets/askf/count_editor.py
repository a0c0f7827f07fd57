"""An editor for the counts of a square table."""

import re
from collections.abc import Callable
from typing import Any

import ipywidgets as w
import numpy as np

from cohortnb.askf import SquareTable
from cohortnb.errors import InputError
from cohortnb.widgets.base import controls

MAX_BOXES = 8  # a larger table is edited as text
WIDTH = 290
STYLE = """<style>
.cohortnb-count { width: auto; min-width: 0; height: 21px; margin: 0; }
.cohortnb-count > .widget-label { position: absolute; clip-path: inset(50%); }
.cohortnb-explorer .cohortnb-count > input[type=number] {
  width: 100%; height: 21px; padding: 0 2px; font-size: 12px; text-align: right;
  appearance: textfield;
}
.cohortnb-count > input::-webkit-inner-spin-button { display: none; }
.cohortnb-diagonal > input[type=number] { background: var(--jp-layout-color2) !important; }
.cohortnb-counts textarea { font-family: monospace; white-space: pre; }
.cohortnb-estimates table { width: 100%; margin-top: 6px; }
.cohortnb-estimates table :is(td, th) { padding: 0 0 0 10px; font-size: 12px; white-space: nowrap; }
.cohortnb-estimates table th:first-child { padding: 0; text-align: left; }
</style>"""


class CountsEditor(w.VBox):
    """A box for each cell, labelled for screen readers, or one box of text for them all."""

    def __init__(self, on_edit: Callable[[], object]) -> None:
        self._on_edit, self._r = on_edit, 0
        self._boxes: list[w.FloatText] = []
        self._grid = w.GridBox(layout={"grid_gap": "1px", "overflow": "visible"})
        self._text = controls.labelled(w.Textarea(rows=7, continuous_update=False), "Counts", WIDTH)
        self._text.observe(lambda _: on_edit(), "value")
        self._caption = w.HTML(f"{STYLE}Counts: change one and press Enter")
        super().__init__([self._caption, self._grid, self._text], layout={"overflow": "visible"})
        self.add_class("cohortnb-counts")

    def show(self, table: SquareTable) -> None:
        """Fill the editor from a table."""
        self._r = r = table.r
        for part in (self._caption, self._grid):
            controls.show(part, r <= MAX_BOXES)
        controls.show(self._text, r > MAX_BOXES)
        if r > MAX_BOXES:
            cells = [[f"{count:.15g}" for count in row] for row in table.counts]
            width = max(len(cell) for row in cells for cell in row)
            self._text.value = "\n".join(" ".join(c.rjust(width) for c in row) for row in cells)
            return
        while len(self._boxes) < r * r:
            self._boxes.append(w.FloatText(step=1).add_class("cohortnb-count"))
            self._boxes[-1].observe(lambda _: self._on_edit(), "value")
        for box, (i, j) in zip(self._boxes, np.ndindex(r, r), strict=False):
            with box.hold_sync():
                box.value, box.description = table.counts[i, j], f"Row {i + 1}, column {j + 1}"
                (box.add_class if i == j else box.remove_class)("cohortnb-diagonal")
        self._grid.layout.grid_template_columns = f"repeat({r}, minmax(0, {min(WIDTH // r, 60)}px))"
        self._grid.children = self._boxes[: r * r]

    @property
    def counts(self) -> list[list[Any]]:
        """The rows as they now stand. The counts in them are not yet checked."""
        r = self._r
        if r <= MAX_BOXES:
            return [[box.value for box in self._boxes[i * r : (i + 1) * r]] for i in range(r)]
        lines = filter(str.strip, self._text.value.splitlines())
        rows = [re.findall(r"[^\s,;]+", line) for line in lines]
        if [len(row) for row in rows] != [r] * r:
            raise InputError(
                f"This table needs {r} rows of {r} counts, with spaces between them. For a table "
                "of another size, use Your data."
            )
        return rows
