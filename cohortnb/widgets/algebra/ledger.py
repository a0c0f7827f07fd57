"""Filter the ledger by paper and verdict, and read one entry at a time."""

from collections import Counter
from collections.abc import Mapping
from functools import cache

import ipywidgets as w
import pandas as pd

from cohortnb import algebra
from cohortnb.algebra.claims.ledger import PAPERS, STATUSES, Paper, Status, ledger_of
from cohortnb.algebra.claims.ledger_html import VERDICTS
from cohortnb.common import arguments
from cohortnb.common.report import Table
from cohortnb.common.wording import counted
from cohortnb.widgets.base import controls, static_picture
from cohortnb.widgets.base.explorer import Explorer
from cohortnb.widgets.base.shown_code import call

ALL = "all"
MEANINGS = {
    "false": "There is a counterexample. A corrected form stands beside it, and is proved.",
    "grid": "Exactly true at the stated sizes, and not proved for others.",
    "proved": "True for every size in the stated range.",
    "definition": "It introduces a symbol or a model, so it cannot be true or false.",
}
_COLUMNS = ["paper", "equation", "status", "about", "statement", "correction", "note"]
_STYLE = """<style>
.cohortnb-entry { max-height: 335px; overflow: auto; }
.cohortnb-entry > .widget-htmlmath-content { width: 100%; align-self: flex-start; }
.cohortnb-entry mjx-container[display] { margin: 0.4em 0 !important; }
</style>"""


class LedgerExplorer(Explorer):
    """Look through the ledger. ``result`` is what `cohortnb.algebra.equations` returns.

    Parameters
    ----------
    paper
        The paper to start with; by default, all four.
    status
        The verdict to start with; None for all.
    """

    def __init__(self, paper: Paper | None = None, status: Status | None = "false") -> None:
        self._filters = {
            "paper": _filter("Paper", "paper", PAPERS, paper),
            "status": _filter("Verdict", "status", STATUSES, status),
        }
        self._checked = cache(algebra.equations)  # the whole ledger takes seconds
        self._list = controls.labelled(w.Select(rows=6), "Entry")
        self._list.layout.width = "auto"
        self._entry = w.HTMLMath().add_class("cohortnb-entry")
        rows = [w.HTML(_STYLE, layout={"display": "none"}), controls.row(*self._filters.values())]
        super().__init__(rows, None, body=w.VBox([self._list, self._entry]))
        self._watch(*self._filters.values())
        self._watch(self._list, then=lambda: self._show_entry(self.result))
        self._start()

    def _chosen(self) -> dict[str, str]:
        return {name: x.value for name, x in self._filters.items() if x.value != ALL}

    def _compute(self) -> algebra.Equations:
        return self._checked(**self._chosen())

    def _draw(self, result: algebra.Equations) -> None:
        lines = [
            (f"{x.paper} {x.equation}, {x.status}: {x.about}", k) for k, x in enumerate(result)
        ]
        controls.offer(self._list, lines, 0 if lines else None)
        controls.show(self._list, bool(lines))
        self._show_entry(result)

    def _show_entry(self, result: algebra.Equations) -> None:
        chosen = self._list.value
        self._entry.value = "" if chosen is None else result[chosen]._repr_html_()

    def _headline(self, result: algebra.Equations) -> str:
        counts = Counter(entry.status for entry in result)
        parts = [
            counted(counts[x], x) if x == "definition" else f"{counts[x]} {VERDICTS[x]}"
            for x in STATUSES
            if counts[x]
        ]
        total = f"{self._chosen().get('paper', 'all four papers').capitalize()}: "
        if not parts:
            return f"{total}no entry is {VERDICTS[self._filters['status'].value]}."
        return f"{total}{', '.join(parts)}."

    def _code(self, result: algebra.Equations) -> str:
        line = call("algebra.equations", **self._chosen())
        return f"from cohortnb import algebra\n\nresult = {line}"

    def _details(self, result: algebra.Equations) -> str:
        return ""

    def _help(self) -> str:
        meanings = pd.DataFrame(MEANINGS.items(), columns=["Verdict", "Meaning"])
        return Table(meanings, index=False).html()

    def _tables(self, result: algebra.Equations) -> Mapping[str, Table]:
        return {"ledger": Table(pd.DataFrame(ledger_of(result)).reindex(columns=_COLUMNS))}

    def _repr_mimebundle_(self, **options: object) -> dict[str, object]:
        """Without a kernel, a reader sees the same entries in sections that unfold."""
        folds = self.result.folded()._repr_html_() or f"<p>{self._line}</p>"
        page = static_picture.page(folds, "filter the ledger")
        return {**super()._repr_mimebundle_(**options), "text/html": page}


def _filter(label: str, name: str, options: tuple[str, ...], value: str | None) -> w.Dropdown:
    chosen = ALL if value is None else arguments.choice(value, name, options)
    return controls.dropdown(label, [ALL, *options], chosen, width=180)
