"""Inverses, ranks, determinants and linear equations, in exact fractions."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from sympy import QQ
from sympy.polys.matrices import DomainMatrix

from cohortnb.algebra.notation.polynomial import Number, Poly
from cohortnb.algebra.notation.work_limits import OutOfReachError

Cells = Mapping[tuple[int, int], Any]


def _matrix(rows: int, columns: int, cells: Cells) -> DomainMatrix:
    lines: dict[int, dict[int, Any]] = {}
    for (r, c), value in cells.items():
        if isinstance(value, Poly):
            if value.degree:
                raise OutOfReachError("an inverse, a rank or a determinant needs numbers")
            value = value.constant
        if value:
            lines.setdefault(r, {})[c] = QQ(value.numerator, value.denominator)
    return DomainMatrix(lines, (rows, columns), QQ)


def _number(value: Any) -> Number:
    top, bottom = int(value.numerator), int(value.denominator)
    return top if bottom == 1 else Fraction(top, bottom)


def echelon(rows: int, columns: int, cells: Cells) -> dict[int, dict[int, Number]]:
    """The reduced row echelon form: each pivot's column, with the other entries of its row."""
    reduced, pivots = _matrix(rows, columns, cells).rref(method="GJ")
    lines = reduced.to_dod()
    return {
        pivot: {c: _number(x) for c, x in lines[r].items() if c != pivot}
        for r, pivot in enumerate(pivots)
    }


def inverse(size: int, cells: Cells) -> dict[tuple[int, int], Number] | None:
    """The entries of the inverse, or None if there is none."""
    beside = echelon(size, 2 * size, {**cells, **{(r, size + r): 1 for r in range(size)}})
    if any(pivot >= size for pivot in beside):
        return None
    return {(r, c - size): x for r, line in beside.items() for c, x in line.items()}


def determinant(size: int, cells: Cells) -> Number:
    """The determinant."""
    return _number(_matrix(size, size, cells).det())
