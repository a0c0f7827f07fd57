"""What may stand as a coefficient, a size or an index."""

from fractions import Fraction
from functools import lru_cache
from math import isfinite
from numbers import Integral
from typing import Any, TypeAlias

import sympy

from cohortnb.algebra.notation.polynomial import Poly, polynomial
from cohortnb.algebra.notation.work_limits import OutOfReachError
from cohortnb.errors import InputError

Size: TypeAlias = int | sympy.Expr
Operand: TypeAlias = sympy.Expr | sympy.MatrixBase | float  # MatrixExpr is an Expr
_MAX_SIZE_DEGREE = 6  # of a size: a Kronecker product of six factors


def is_matrix(value: Any) -> bool:
    """Whether a value is a SymPy matrix, symbolic or explicit."""
    return isinstance(value, sympy.MatrixExpr | sympy.MatrixBase)


def scalar(value: Any) -> sympy.Expr:
    """An exact scalar made of symbols, fractions, sums, products and whole powers."""
    if isinstance(value, Integral) and not isinstance(value, bool):
        return sympy.Integer(int(value))
    if isinstance(value, float | sympy.Float) and isfinite(value):
        return sympy.Rational(Fraction(repr(float(value))))  # 82.5 means 165/2
    if isinstance(value, Fraction):
        return sympy.Rational(value)
    if not isinstance(value, sympy.Expr) or is_matrix(value):
        raise InputError(f"Expected a number or a SymPy symbol, but got {_brief(value)}.")
    if value.has(sympy.Float):
        value = value.xreplace({x: scalar(x) for x in value.atoms(sympy.Float)})
    for part in sympy.preorder_traversal(value):
        _require_arithmetic(part)
    return value


def _require_arithmetic(part: sympy.Expr) -> None:
    if part.is_Symbol:
        if not part.is_commutative or part.name.startswith("#"):
            raise InputError(f"The symbol {part} cannot stand for a number. Use a plain symbol.")
    elif part.is_Pow:
        whole(part.exp, "An exponent")
    elif part is sympy.I:
        raise InputError("sympy.I is the square root of -1. For a size, use sympy.Symbol('I').")
    elif part in (sympy.zoo, sympy.nan):
        raise InputError("A scalar divides by zero.")
    elif not (part.is_Rational or part.is_Add or part.is_Mul):
        raise InputError(f"{_brief(part)} cannot be checked: scalars may use +, -, *, / and **.")


def whole(value: Any, what: str) -> sympy.Expr:
    """A size, an index or an exponent: a polynomial in symbols, with integer coefficients."""
    exact = scalar(value)
    try:
        expanded = expand(exact)
    except OutOfReachError:
        expanded = None
    if expanded is None or not expanded.is_whole or expanded.degree > _MAX_SIZE_DEGREE:
        raise InputError(
            f"{what} must be a whole number, or sums and a few products of symbols, not {exact}."
        )
    return exact


def is_whole(value: Any) -> bool:
    """Whether a scalar could stand as a size."""
    try:
        whole(value, "It")
    except InputError:
        return False
    return True


@lru_cache(maxsize=4096)
def expand(size: sympy.Expr) -> Poly:
    """A size in expanded form, in which equal sizes look the same."""
    return polynomial(size)


def _brief(value: Any) -> str:
    shown = repr(value)
    return shown if len(shown) <= 60 else f"a {type(value).__name__}"
