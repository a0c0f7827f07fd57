"""Type an identity, and get the verdict."""

from collections.abc import Mapping

import ipywidgets as w
import pandas as pd

from cohortnb import algebra
from cohortnb.common.report import Table
from cohortnb.errors import InputError
from cohortnb.widgets.base import controls
from cohortnb.widgets.base.explorer import Explorer
from cohortnb.widgets.base.picture import Picture

OWN = "Your own"
EXAMPLES = {
    "(A.14)": "F(a) * N(a) * F(a).T == N(a - 1)",
    "(A.21) as transcribed": "U(a) == F(a).T * U(a - 1) * F(a) + e(a, a) * e(a, a).T",
    "(A.24)": "E(a) - D_minus(a) * D(a) == ones(a) * e(a, a).T",
    "RG = E": "R * G == E((I - 1) * (J - 1))",
    "The index identity": "X_A * n(I) - X_P * n(J) + X_C * n(K) == I * ones(I * J)",
    "A late failure": "N(a)**40 == O(a)",
    "With an assumption": "e(j, a).T * n(a) == j, 1 <= j <= a",
    "Beyond the prover": "U(a)**j * N(a) == N(a) * U(a)**j",
}
NOTATION = {
    "E(a), E(a, b), E_check(a)": "the identity, extended to b columns, and reversed",
    "N(a), F(a), U(a)": "shift up, delete the last element, the triangle of ones",
    "D(a), D_minus(a), D_plus(a)": "differences, and two generalised inverses",
    "ones(a), O(a, b), e(j, a)": "ones, zeros, the j-th unit vector",
    "n(a), n_star(a)": "1, ..., a, and the same centred",
    "X_A, X_P, X_C, X, R, G, Z": "for I ages, J periods and K cohorts",
    "matrix(A, a, b), vector(x, a)": "arbitrary entries",
    "A.T, A**j, kron(A, B), vec(A)": "transpose, power, Kronecker product, stacked columns",
    "[[A, 0], [0, B]]": "blocks",
    "sum(A, (j, 1, J))": "a sum over j; also stack and direct_sum",
    "A == B, 1 <= j <= a": "assumptions follow a comma",
}


class ProofPad(Explorer):
    """Check any identity in the book's notation. ``result`` is the `~cohortnb.algebra.Verdict`.

    Parameters
    ----------
    identity
        The identity to start with, as text that `cohortnb.algebra.check` reads.
    """

    def __init__(self, identity: str = EXAMPLES["(A.14)"]) -> None:
        if not isinstance(identity, str):
            raise InputError(f"identity must be text, such as {EXAMPLES['(A.14)']!r}.")
        self._examples = controls.dropdown("Example", [*EXAMPLES, OWN], width=180)
        self._identity = controls.text("Identity (press Enter)", identity, width=600)
        self._verdict = w.HTMLMath(
            layout={"flex": "1 1 380px", "min_width": "0", "overflow": "auto"}
        )
        rows = [controls.row(self._examples, self._identity)]
        super().__init__(rows, Picture(3.6, 2.1), beside=self._verdict)
        self._watch(self._identity)
        self._watch(self._examples, then=self._load_example)
        self._start()

    def _load_example(self) -> None:
        if self._examples.value != OWN:
            self._identity.value = EXAMPLES[self._examples.value]
            self._refresh()

    def _compute(self) -> algebra.Verdict:
        typed = self._identity.value
        self._examples.value = next((name for name, x in EXAMPLES.items() if x == typed), OWN)
        assert self._picture
        self._withdraw()  # on a projector, the old verdict would be read as that on the new text
        self._verdict.value = ""
        controls.show(self._picture.widget, False)
        return algebra.check(typed)

    def _draw(self, result: algebra.Verdict) -> None:
        assert self._picture
        result.plot(self._picture.panels(2))
        self._picture.show()
        controls.show(self._picture.widget, True)
        self._verdict.value = result._html(summary=False)

    def _headline(self, result: algebra.Verdict) -> str:
        return result.summary

    def _code(self, result: algebra.Verdict) -> str:
        return f"from cohortnb import algebra\n\nresult = algebra.check({self._identity.value!r})"

    def _details(self, result: algebra.Verdict) -> str:
        return ""

    def _help(self) -> str:
        notation = pd.DataFrame(NOTATION.items(), columns=["Type", "For"])
        return Table(notation, index=False).html()

    def _tables(self, result: algebra.Verdict) -> Mapping[str, Table]:
        verdict = {"identity": result.statement, "status": result.status, "verdict": result.summary}
        return {"verdict": Table(pd.DataFrame([verdict]).set_index("identity"))}
