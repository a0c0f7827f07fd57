"""The classical models of the table shown, set beside its ASk[f] fit."""

import warnings

import pandas as pd

from cohortnb import askf
from cohortnb.common.report import Table
from cohortnb.common.wording import escape, number, p_value
from cohortnb.errors import ConvergenceWarning
from cohortnb.widgets.base.explorer import explain

HEADINGS = {
    "S": "symmetry, S",
    "CS": "one share, CS",
    "DPS": "by distance, DPS",
    "QS": "quasi-symmetry, QS",
    "MH": "equal margins, MH",
}
STYLE = """<style>
.cohortnb-models table { width: 100%; }
.cohortnb-models table :is(td, th) { padding: 0 0 0 10px; font-size: 12px; white-space: nowrap; }
.cohortnb-models table th { font-weight: normal; }
.cohortnb-models table th:first-child { padding: 0; text-align: left; }
.cohortnb-models table :is(td, th):nth-child(2) { font-weight: bold; }
</style>"""


class ClassicalModels:
    """Keeps the result of ``askf.classical`` while the table and the level stay the same."""

    def __init__(self) -> None:
        self._key: object = None
        self._models: askf.Classical | None = None
        self._troubles: list[str] = []

    def models(self, fit: askf.ASkfFit) -> askf.Classical | None:
        """The models of a fit's table. If they fail, None: the fit is shown without them."""
        table = fit.table
        key = (table.counts.tobytes(), table.categories, table.names, table.notes, fit.level)
        if key != self._key:
            try:
                with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
                    models = askf.classical(table, level=fit.level)
                self._models, self._troubles = models, list(models._failures())
            except Exception as error:
                self._models = None
                self._troubles = [f"The classical models are missing. {explain(error)}"]
            self._key = key
        return self._models

    def html(self, fit: askf.ASkfFit) -> str:
        """A column for the fit and one for each classical model, and whatever went wrong."""
        models = self.models(fit)
        told = "".join(f'<p class="cohortnb-warning">{escape(x)}</p>' for x in self._troubles)
        if models is None:
            return told
        tests = {HEADINGS[name]: model[:3] for name, model in models._models.items()}
        columns = {
            heading: [f"{number(g2)} ({df})", p_value(p)]
            for heading, (g2, df, p) in {"this fit": (fit.g2, fit.df, fit.p_value), **tests}.items()
        }
        return STYLE + Table(pd.DataFrame(columns, ["G² (df)", "p"])).html() + told

    def details(self, fit: askf.ASkfFit) -> str:
        """Their report, as safe HTML."""
        models = self.models(fit)
        return models._repr_html_() if models else ""

    def tables(self, fit: askf.ASkfFit) -> dict[str, Table]:
        """Their tables to download. The fit has the counts already."""
        models = self.models(fit)
        tables = models._tables() if models else {}
        return {f"classical_{name}": table for name, table in tables.items() if name != "counts"}
