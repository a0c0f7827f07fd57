"""Type a derivation, and see each step typeset and marked."""

import ipywidgets as w
import pandas as pd

from cohortnb import algebra
from cohortnb.algebra.board import html_output
from cohortnb.algebra.board.derivation import finished, started
from cohortnb.algebra.board.gallery import GALLERY, LANGUAGE
from cohortnb.algebra.board.steps import Shown
from cohortnb.common import arguments
from cohortnb.common.report import Table
from cohortnb.errors import InputError
from cohortnb.widgets.base import controls, static_picture
from cohortnb.widgets.base.explorer import Explorer

OWN = "Your own"
_STYLE = """<style>
.cohortnb-board { flex-wrap: wrap; align-items: stretch; gap: 0 10px; overflow: visible; }
.cohortnb-board > .cohortnb-control { flex: 2 1 260px; }
.cohortnb-board > .cohortnb-control > textarea {
  flex: 1 1 auto; resize: none; overflow: auto; line-height: 1.6;
  font-family: var(--jp-code-font-family), monospace; font-size: 13px;
}
.cohortnb-board > .cohortnb-typeset {  /* reversed, so that it stays scrolled to the last line */
  flex: 3 1 380px; flex-direction: column-reverse; min-width: 0; max-height: 62vh;
  overflow: hidden auto;
}
.cohortnb-typeset > .widget-vbox { flex: none; margin: 0 0 auto; }
.cohortnb-typeset .widget-htmlmath { flex: none; margin: 0; font-size: 14px; }
.cohortnb-typeset .widget-htmlmath-content { width: 100%; }
.cohortnb-large > .cohortnb-control { flex: 1 1 200px; }
.cohortnb-large > .cohortnb-control > textarea { font-size: 17px; }
.cohortnb-large > .cohortnb-typeset { flex: 4 1 480px; max-height: 66vh; }
.cohortnb-large .widget-htmlmath { font-size: 22px; }
.cohortnb-drawer ul { margin: 0.3em 0; }
.cohortnb-language :is(th, td) { text-align: left !important; }
.cohortnb-language td:first-child { font-family: var(--jp-code-font-family), monospace; }
</style>"""
_MAX_PANELS = 200  # beyond so many rows, several share a widget


class DerivationBoard(Explorer):
    """Check a derivation as it is typed. ``result`` is the `~cohortnb.algebra.Derivation`.

    Parameters
    ----------
    text
        The derivation to start with, as text that `cohortnb.algebra.derive` reads, or the name of
        one in the gallery.
    large
        Whether to start in large type, for a projector.
    """

    def __init__(self, text: str = "The hat matrix", *, large: bool = False) -> None:
        if not isinstance(text, str):
            raise InputError(f"text must be text, such as {GALLERY['The hat matrix']!r}.")
        self._texts = {OWN: "", **GALLERY}  # with the reader's drafts, so that none is lost
        self._gallery = controls.dropdown("Gallery", self._texts, width=240)
        self._large = controls.checkbox("Large type", arguments.flag(large, "large"))
        editor = w.Textarea(GALLERY.get(text, text.strip("\n") + "\n"), rows=8)
        self._editor = controls.labelled(editor, "Derivation")
        self._editor.layout.width = "auto"
        self._typeset = w.VBox()
        window = w.VBox([self._typeset]).add_class("cohortnb-typeset")
        self._board = w.HBox([self._editor, window]).add_class("cohortnb-board")
        style = w.HTML(_STYLE, layout={"display": "none"})
        super().__init__([style, controls.row(self._gallery, self._large)], None, body=self._board)
        self._watch(self._editor)
        self._watch(self._gallery, then=self._load)
        self._large.observe(lambda _: self._resize(), "value")
        self._resize()
        self._start()

    def _resize(self) -> None:
        (self._board.add_class if self._large.value else self._board.remove_class)("cohortnb-large")

    def _load(self) -> None:
        self._editor.value = self._texts[self._gallery.value]
        self._refresh()

    def _compute(self) -> algebra.Derivation:
        """The old verdicts go before any new one is sought, and each new one is shown at once."""
        text = self._editor.value
        self._keep(text)
        self._editor.rows = min(max(text.count("\n") + 2, 8), 12)
        self._withdraw()
        try:
            sheet = started(text, self.result)
        except InputError:
            self._show([])
            raise
        self._show(sheet.shown)
        for place in sheet.work():
            self._show(sheet.shown, place)
        return finished(text, sheet)

    def _keep(self, text: str) -> None:
        """Name the text in the gallery. Changing another one sets the last draft aside."""
        name = next((name for name, x in self._texts.items() if x == text), OWN)
        if (
            name == OWN
            and self._gallery.value != OWN
            and self._texts[OWN].strip() not in ("", text.strip())
        ):
            self._texts[f"Your draft {len(self._texts) - len(GALLERY)}"] = self._texts[OWN]
        self._texts[name] = text
        if len(self._gallery.options) < len(self._texts):
            self._gallery.options = list(self._texts)
        self._gallery.value = name

    def _show(self, rows: list[Shown], only: int | None = None) -> None:
        """A widget whose row has not changed is left alone, and so is not typeset again."""
        each = -(-len(rows) // _MAX_PANELS) or 1
        count, panels = -(-len(rows) // each), list(self._typeset.children)
        panels += [w.HTMLMath() for _ in range(count - len(panels))]
        for k in range(len(panels)) if only is None else [only // each]:
            panels[k].value = html_output.panel(rows[k * each : (k + 1) * each])
        self._typeset.children = panels

    def _draw(self, result: algebra.Derivation) -> None:
        """Each row was drawn when it was judged."""

    def _headline(self, result: algebra.Derivation) -> str:
        return result.summary

    def _code(self, result: algebra.Derivation) -> str:
        lines = "".join(f"    {line!r},\n" for line in result.text.split("\n"))
        call = 'result = algebra.derive("\\n".join(lines))'
        return f"from cohortnb import algebra\n\nlines = [\n{lines}]\n{call}"

    def _details(self, result: algebra.Derivation) -> str:
        return html_output.details(result.steps)

    def _help(self) -> str:
        table = Table(pd.DataFrame(LANGUAGE.items(), columns=["Type", "To"]), index=False)
        return f'<div class="cohortnb-language">{table.html()}</div>'

    def _files(self) -> dict[str, bytes]:
        texts = {"txt": self.result.text, "tex": self.result.to_latex(document=True)}
        return {f"derivation.{form}": text.encode("utf-8") for form, text in texts.items()}

    def _repr_mimebundle_(self, **options: object) -> dict[str, object]:
        """Without a kernel, a reader sees the typeset derivation."""
        page = static_picture.page(self.result._repr_html_(), "edit the steps on the board")
        return {**super()._repr_mimebundle_(**options), "text/html": page}
