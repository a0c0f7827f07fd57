"""Formulas put together as a lecturer means them.

An I, an O or a 1 has sizes that are unknown until a neighbour fixes them, and a 1 × 1 product is
a number. A value here is an `Expression`, or a SymPy scalar.
"""

import operator
from itertools import count
from typing import Any

import sympy

from cohortnb.algebra.notation import block_matrices
from cohortnb.algebra.notation.banded_matrices import O
from cohortnb.algebra.notation.expression import (
    Expression,
    Inverse,
    Scalar,
    Scaled,
    described,
    matrix_of,
    misfit,
    same_shape,
)
from cohortnb.algebra.notation.functions import Multiple, is_number
from cohortnb.algebra.notation.kronecker_axes import digits
from cohortnb.algebra.notation.scalars import expand, is_matrix, scalar
from cohortnb.algebra.notation.work_limits import MAX_BITS, MAX_DEGREE
from cohortnb.errors import InputError

ROWS, COLUMNS = 0, 1


class Shapes:
    """The unknown sizes of one line, and what has been learnt of them."""

    def __init__(self) -> None:
        self.unknown: set[sympy.Symbol] = set()
        self.learnt: dict[sympy.Symbol, sympy.Expr] = {}
        self._numbers = count(1)

    def fresh(self) -> sympy.Symbol:
        """A size that is not known yet."""
        self.unknown.add(size := sympy.Symbol(f"?{next(self._numbers)}"))
        return size

    def settled(self, value: Any) -> Any:
        """A value with the sizes learnt so far."""
        return value.xreplace(self.learnt) if self.learnt else value

    def open_in(self, *sizes: sympy.Expr) -> list[sympy.Symbol]:
        """The sizes in some sizes that are still unknown."""
        found = {x for size in sizes for x in self.settled(size).free_symbols}
        return sorted(found & self.unknown, key=str)

    def equate(self, first: sympy.Expr, second: sympy.Expr) -> None:
        """Learn what follows if two sizes are equal."""
        gap = self.settled(first - second)
        for size in self.open_in(gap):
            slope = sympy.expand(gap).diff(size)
            value = sympy.cancel(size - gap / slope) if slope != 0 else size
            if not value.has(size) and sympy.denom(value) == 1 and value != 0:
                self.learnt = {x: y.xreplace({size: value}) for x, y in self.learnt.items()}
                self.learnt[size] = value
                return

    def fit(self, x: Expression, y: Expression, *axes: tuple[int, int]) -> tuple[Any, Any]:
        """Both matrices, after learning that these axes of theirs have the same length."""
        for own, other in axes if self.unknown else ():
            first, second = digits(x)[own], digits(y)[other]
            if len(self.open_in(x.shape[own], y.shape[other])) > 1 and len(first) == len(second):
                for pair in zip(first, second, strict=True):  # (I ⊗ A)(B ⊗ I), factor by factor
                    self.equate(*pair)
            self.equate(x.shape[own], y.shape[other])
        return self.settled(x), self.settled(y)

    def squared(self, x: Any) -> Expression:
        """A matrix, after learning that it is square."""
        return self.fit(matrix_of(x), matrix_of(x), (ROWS, COLUMNS))[0]

    def alike(self, x: Any, y: Any) -> tuple[Expression, Expression]:
        """Two values as matrices of one shape, if they can be. A bare 0 takes the other's."""
        x, y, zero = matrix_of(x), matrix_of(y), Scalar(0)
        if (x == zero) != (y == zero):
            x, y = (O(*y.shape), y) if x == zero else (x, O(*x.shape))
        return self.fit(x, y, (ROWS, ROWS), (COLUMNS, COLUMNS))

    def equal(self, x: Any, y: Any) -> tuple[Expression, Expression]:
        """The two sides of an equation."""
        x, y = self.alike(x, y)
        if not same_shape(x, y):
            raise misfit("The sides cannot be equal", x, y)
        return x, y

    def add(self, x: Any, y: Any) -> Any:
        """x + y."""
        if not is_matrix(x) and not is_matrix(y):
            return bounded(x + y)
        return y if x == 0 else operator.add(*self.alike(x, y))

    def subtract(self, x: Any, y: Any) -> Any:
        """x - y."""
        if not is_matrix(x) and not is_matrix(y):
            return bounded(x - y)
        return -y if x == 0 else operator.sub(*self.alike(x, y))

    def multiply(self, x: Any, y: Any) -> Any:
        """x y. Where the shapes do not fit, a 1 × 1 factor is a number."""
        if not is_matrix(x) or not is_matrix(y):
            return x * y if is_matrix(x) or is_matrix(y) else bounded(x * y)
        x, y = self.settled(x), self.settled(y)
        if expand(x.cols) != expand(y.rows) and (is_number(x) or is_number(y)):
            return _scaled(x, y) if is_number(x) else _scaled(y, x)
        x, y = self.fit(x, y, (COLUMNS, ROWS))
        return x * y

    def divide(self, x: Any, y: Any) -> Any:
        """x / y. An r / r stays as it is, so that r ≠ 0 is not forgotten."""
        if is_matrix(y) and not is_number(y):
            raise InputError(f"Expected a number to divide by, but {described(y)}. Use ^-1.")
        if is_matrix(y):
            return self.multiply(Inverse(y), x)
        if is_matrix(x):
            return x / y
        quotient = bounded(x / y)
        if not y.free_symbols:
            return quotient
        return Scalar(quotient) if _below(1 / y) <= _below(quotient) else Scalar(x) / y

    def blocks(self, rows: list[list[Any]]) -> Expression:
        """Blocks. Beside a larger block, a row or a column of zeros fits its place."""
        stretch = any(is_matrix(x) and not is_number(x) for row in rows for x in row)
        if stretch and len({len(row) for row in rows}) == 1:
            rows = [[O(self.fresh(), self.fresh()) if x == 0 else x for x in row] for row in rows]
            rows = [list(map(matrix_of, row)) for row in rows]
            for axis, lines in ((ROWS, rows), (COLUMNS, zip(*rows, strict=True))):
                for first, *others in lines:
                    for other in others:
                        self.equate(first.shape[axis], other.shape[axis])
        return block_matrices.blocks([[self.settled(x) for x in row] for row in rows])


def _scaled(number: Expression, body: Expression) -> Expression:
    match number:
        case Scalar(args=(1,)):
            return body
        case Scalar(args=(value,)):
            return Scaled(value, body)
        case Scaled(args=(factor, rest)):
            return Scaled(factor, _scaled(rest, body))
    return Multiple(number, body)


def _below(value: sympy.Expr) -> set[sympy.Expr]:
    return {x.base for x in value.atoms(sympy.Pow) if x.exp.is_negative}


def _length(value: sympy.Expr) -> int:
    return max((max(abs(x.p), x.q).bit_length() for x in value.atoms(sympy.Rational)), default=1)


def bounded(value: sympy.Expr) -> sympy.Expr:
    """A scalar, if it is of a size that can be worked with."""
    exponents = [power.exp for power in value.atoms(sympy.Pow)]
    steep = any(
        abs(x) > MAX_DEGREE for exponent in exponents for x in exponent.atoms(sympy.Rational)
    )
    if steep or _length(value) > MAX_BITS:
        raise InputError(f"A scalar is too large; exponents of scalars stop at {MAX_DEGREE}.")
    return scalar(value)


def power(base: sympy.Expr, exponent: Any) -> sympy.Expr:
    """SymPy works out a power of numbers at once, so its size is checked first."""
    bounded(sympy.Pow(sympy.Dummy(), scalar(exponent)))
    if exponent.is_Integer and abs(exponent) * _length(base) > MAX_BITS:
        raise InputError("A power of a number is too large.")
    return bounded(base**exponent)
