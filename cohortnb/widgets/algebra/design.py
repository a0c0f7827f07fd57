"""The design matrices of a standard cohort table, with a cell or a cohort lit up."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from cohortnb import algebra
from cohortnb.algebra.designs.design_plots import DESIGN_WIDTHS
from cohortnb.common.arguments import whole_number
from cohortnb.common.report import Table
from cohortnb.common.wording import counted
from cohortnb.widgets.base import controls
from cohortnb.widgets.base.explorer import Explorer
from cohortnb.widgets.base.picture import Picture

MAX_CLASSES = 12
CELL, COHORT, NOTHING = "a cell", "a cohort", "nothing"


class DesignExplorer(Explorer):
    """Choose I and J, pick a cell or a cohort, and see its rows and columns in X.

    ``result`` is the `~cohortnb.algebra.Design`.

    Parameters
    ----------
    I, J
        The numbers of age classes and of periods to start with.
    """

    def __init__(self, I: int = 4, J: int = 3) -> None:
        I, J = whole_number(I, "I", 1, MAX_CLASSES), whole_number(J, "J", 1, MAX_CLASSES)
        self._I = controls.slider("Age classes I", I, 1, MAX_CLASSES, live=False, width=150)
        self._J = controls.slider("Periods J", J, 1, MAX_CLASSES, live=False, width=150)
        self._pick = controls.dropdown("Light up", [CELL, COHORT, NOTHING], width=110)
        self._i = controls.slider("Age i", min(2, I), 1, I, live=False, width=130)
        self._j = controls.slider("Period j", min(2, J), 1, J, live=False, width=130)
        self._k = controls.slider("Cohort k", I, 1, I + J - 1, live=False, width=180)
        widgets = self._I, self._J, self._pick, self._i, self._j, self._k
        super().__init__([controls.row(*widgets)], Picture(8.4, 3.6))
        self._watch(*widgets)
        self._start()

    def _choice(self) -> dict[str, Any]:
        choices = {
            CELL: {"cell": (self._i.value, self._j.value)},
            COHORT: {"cohort": self._k.value},
        }
        return choices.get(self._pick.value, {})

    def _compute(self) -> algebra.Design:
        I, J = self._I.value, self._J.value
        self._i.max, self._j.max, self._k.max = I, J, I + J - 1
        for slider, pick in ((self._i, CELL), (self._j, CELL), (self._k, COHORT)):
            controls.show(slider, self._pick.value == pick)
        same = self.result is not None and (I, J) == (self.result.I, self.result.J)
        return self.result if same else algebra.design(I, J)

    def _draw(self, result: algebra.Design) -> None:
        assert self._picture
        result.plot(self._picture.panels(3, width_ratios=DESIGN_WIDTHS), **self._choice())
        self._picture.show()

    def _headline(self, result: algebra.Design) -> str:
        line = (
            f"I = {result.I}, J = {result.J}, K = {result.K}: X has {result.X.cols} columns and "
            f"rank {result.rank}, {result.shortfall} short."
        )
        cells = result.cells(**self._choice())
        if self._pick.value == CELL:
            row, (i, j, k) = cells.index[0], cells.iloc[0]
            return f"{line} Cell ({i}, {j}) is row {row}, in cohort {k}."
        if self._pick.value == COHORT:
            return f"{line} Cohort {self._k.value} has {counted(len(cells), 'cell')}."
        return line

    def _code(self, result: algebra.Design) -> str:
        choice = "".join(f"{name}={value!r}" for name, value in self._choice().items())
        return (
            "from cohortnb import algebra\n\n"
            f"result = algebra.design({result.I}, {result.J})\n"
            f"axes = result.plot({choice})"
        )

    def _tables(self, result: algebra.Design) -> Mapping[str, Table]:
        counts = {"age": result.I, "period": result.J, "cohort": result.K}
        names = ["mean", *(f"{name} {k + 1}" for name, n in counts.items() for k in range(n))]
        cells = pd.MultiIndex.from_frame(result.cells())
        kinds = ["age level", "period level", "cohort level", "tilt"]
        X = pd.DataFrame(result.X.tolist(), cells, names).astype(int)
        V = pd.DataFrame(result.null_vectors.tolist(), names, kinds).astype(float)
        return {"design": Table(X, "The design matrix X"), "null_vectors": Table(V, "X V = O")}
