"""The papers' matrices with symbolic sizes, a prover for identities between them, and the ledger.

An identity enters, as text or in SymPy, and a ``Verdict`` leaves. A whole derivation enters as
text, and leaves with a verdict on each step.

>>> from cohortnb import algebra
>>> algebra.check("X_A * n(I) - X_P * n(J) + X_C * n(K) == I * ones(I * J)").for_all_sizes
True
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from cohortnb.algebra.board.derivation import Derivation, derive
from cohortnb.algebra.board.steps import Step
from cohortnb.algebra.judging.checking import check
from cohortnb.algebra.judging.verdict import Verdict
from cohortnb.algebra.notation.banded_matrices import (
    D,
    E,
    E_check,
    F,
    N,
    O,
    U,
    e,
    matrix,
    n,
    ones,
    vector,
)
from cohortnb.algebra.notation.block_matrices import (
    blocks,
    diag,
    direct_sum,
    hstack,
    kron,
    stack,
    sum_over,
    vec,
    vstack,
)
from cohortnb.algebra.notation.derived_matrices import (
    X_A,
    X_C,
    X_P,
    D_minus,
    D_plus,
    G,
    R,
    X,
    Z,
    n_star,
    null_vectors,
)
from cohortnb.algebra.notation.expression import Expression

if TYPE_CHECKING:
    from cohortnb.algebra.claims.claim import Entry, Equations
    from cohortnb.algebra.claims.design_matrices.rank import rank_proof
    from cohortnb.algebra.claims.ledger import Ledger, equations, ledger
    from cohortnb.algebra.designs.design_matrices import Design, design
    from cohortnb.algebra.designs.seesaw import Seesaw, seesaw
    from cohortnb.algebra.notation.matrix_plots import plot_matrices

__all__ = [
    "X_A",
    "X_C",
    "X_P",
    "D",
    "D_minus",
    "D_plus",
    "Derivation",
    "Design",
    "E",
    "E_check",
    "Entry",
    "Equations",
    "Expression",
    "F",
    "G",
    "Ledger",
    "N",
    "O",
    "R",
    "Seesaw",
    "Step",
    "U",
    "Verdict",
    "X",
    "Z",
    "blocks",
    "check",
    "derive",
    "design",
    "diag",
    "direct_sum",
    "e",
    "equations",
    "hstack",
    "kron",
    "ledger",
    "matrix",
    "n",
    "n_star",
    "null_vectors",
    "ones",
    "plot_matrices",
    "rank_proof",
    "seesaw",
    "stack",
    "sum_over",
    "vec",
    "vector",
    "vstack",
]

# These need NumPy or pandas, and the board must run in a browser that has neither.
_ON_FIRST_USE = {
    "claims.claim": ("Entry", "Equations"),
    "claims.ledger": ("Ledger", "equations", "ledger"),
    "claims.design_matrices.rank": ("rank_proof",),
    "designs.design_matrices": ("Design", "design"),
    "notation.matrix_plots": ("plot_matrices",),
    "designs.seesaw": ("Seesaw", "seesaw"),
}


def __getattr__(name: str) -> Any:
    for module, names in _ON_FIRST_USE.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
