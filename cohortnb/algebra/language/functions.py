"""Each function in one record: its spellings, its arguments, its LaTeX and its meaning."""

from collections.abc import Callable, Sequence
from typing import Any, Literal, NamedTuple

from cohortnb.algebra.notation import banded_matrices, block_matrices, derived_matrices
from cohortnb.algebra.notation.expression import Expression, matrix_of
from cohortnb.algebra.notation.functions import Determinant, Diagonal, Rank, Trace
from cohortnb.algebra.notation.scalars import is_matrix
from cohortnb.errors import InputError

# A "matrix" cannot be an undeclared letter, and a "value" can. A "range" is (j, first, last).
Role = Literal["size", "label", "matrix", "square", "value", "range"]


class Function(NamedTuple):
    """``takes`` has the role of each argument, and the last one repeats if it takes ``more``.

    ``others`` are its other spellings, with spaces between them. A ``bare`` function can do without
    its brackets, as in det A. If it ``reaches``, some authors mean tr((A B)^-1) by tr(A B)^-1.
    A matrix whose arguments are all sizes is typeset from its value. Any other function is typeset
    as its name, unless it has a ``layout``.
    """

    name: str
    meaning: Callable[..., Expression]
    takes: tuple[Role, ...]
    others: str = ""
    more: bool = False
    bare: bool = False
    reaches: bool = False
    layout: Literal["", "value", "inverse", "tensor", "row", "column", "indexed"] = ""
    sign: str = ""  # that stands for an indexed function, with its range as scripts
    latex: str = ""
    stem: str = ""  # that takes the sizes as a subscript, where the name is not the only one

    def roles(self, count: int) -> Sequence[Role]:
        """The role of each of so many arguments."""
        return [*self.takes, *self.takes[-1:] * count][:count]


def _sized(made: Any, others: str = "", stem: str = "") -> Function:
    return Function(made.__name__, made, ("size",), others, more=True, layout="value", stem=stem)


def _indexed(made: Any, latex: str, others: str = "", sign: str = "") -> Function:
    takes: tuple[Role, ...] = ("value", "range")
    return Function(
        made.__name__, made, takes, others, True, layout="indexed", sign=sign, latex=latex
    )


def _diagonal(*parts: Any) -> Expression:
    if parts[1:]:
        return block_matrices.diag(*parts)
    if not is_matrix(parts[0]) or parts[0].cols != 1:
        raise InputError("diag takes one column, or several blocks.")
    return Diagonal(*parts)


_OF_TABLE = [getattr(derived_matrices, x) for x in ("X", "X_A", "X_P", "X_C", "R", "G", "Z")]
_DECLARED = [
    Function("tr", Trace, ("square",), r"trace Tr Trace \tr \Tr \trace", bare=True, reaches=True),
    Function("det", Determinant, ("square",), r"\det", bare=True),
    Function("rank", Rank, ("matrix",), r"rk Rank \rank", bare=True, reaches=True),
    Function("vec", block_matrices.vec, ("matrix",), bare=True),
    Function("inv", lambda A: matrix_of(A) ** -1, ("value",), "inverse", layout="inverse"),
    Function("diag", _diagonal, ("value",), r"\diag", more=True),
    Function("kron", block_matrices.kron, ("matrix", "matrix"), more=True, layout="tensor"),
    Function("hstack", block_matrices.hstack, ("value",), more=True, layout="row"),
    Function("vstack", block_matrices.vstack, ("value",), more=True, layout="column"),
    _indexed(block_matrices.sum_over, r"\sum", "sum Sum", "∑"),
    _indexed(block_matrices.direct_sum, r"\bigoplus", "dsum", "⨁"),
    _indexed(block_matrices.stack, r"\operatorname*{stack}"),
    Function(
        "matrix", banded_matrices.matrix, ("label", "size", "size"), more=True, layout="value"
    ),
    Function("vector", banded_matrices.vector, ("label", "size"), more=True, layout="value"),
    _sized(banded_matrices.E, "eye", stem="I"),
    _sized(banded_matrices.E_check, "Echeck Erev Ě"),
    _sized(banded_matrices.O, "zeros", stem="0"),
    _sized(banded_matrices.ones, stem="1"),
    *(_sized(getattr(banded_matrices, x)) for x in ("N", "F", "U", "D", "e", "n")),
    _sized(derived_matrices.D_minus, "Dminus Dinv"),
    _sized(derived_matrices.D_plus, "Dplus"),
    _sized(derived_matrices.n_star, "nstar"),
    *map(_sized, _OF_TABLE),
]
FUNCTIONS = {spelt: x for x in _DECLARED for spelt in f"{x.name} {x.others}".split()}
INDEXED = {spelt: x for x in _DECLARED if x.sign for spelt in (x.sign, x.latex)}
OF_TABLE = {x.__name__: x for x in _OF_TABLE}  # which need no arguments
STEMS = {  # what may carry its sizes as a subscript
    stem: x
    for x in _DECLARED
    if x.takes == ("size",) and x.name not in OF_TABLE
    for stem in f"{x.name} {x.stem}".split()
} | {"Ě": FUNCTIONS["Ě"]}
