"""Numbers made from matrices, and matrices made from such numbers. A number is 1 × 1 here."""

from typing import Any

import sympy

from cohortnb.algebra.notation.banded_matrices import e
from cohortnb.algebra.notation.block_matrices import Defined, kron, sum_over
from cohortnb.algebra.notation.expression import Expression, Shape, matrix_of, square


class Measure(Expression):
    """A number that belongs to a matrix."""

    name = ""

    @classmethod
    def _checked(cls, *args: Any) -> tuple[Any, ...]:
        return (matrix_of(*args),)

    def _measure(self) -> Shape:
        return 1, 1


class Trace(Measure):
    """The sum of the diagonal."""

    name = "tr"

    @classmethod
    def _checked(cls, *args: Any) -> tuple[Any, ...]:
        return (square(args[0], "a trace"),)


class Determinant(Measure):
    """The determinant."""

    name = "det"

    @classmethod
    def _checked(cls, *args: Any) -> tuple[Any, ...]:
        return (square(args[0], "a determinant"),)


class Rank(Measure):
    """The number of independent columns."""

    name = "rank"


class Multiple(Defined):
    """A matrix times a number that is itself a formula, as in (x'y) A."""

    @classmethod
    def _checked(cls, *args: Any) -> tuple[Any, ...]:
        return matrix_of(args[0]), matrix_of(args[1])

    def _define(self) -> Expression:
        return kron(*self.args)


class Diagonal(Defined):
    """The square matrix that has the elements of a column on its diagonal."""

    @classmethod
    def _checked(cls, *args: Any) -> tuple[Any, ...]:
        return (matrix_of(*args),)

    def _define(self) -> Expression:
        column, j = self.args[0], sympy.Dummy("j")
        unit = e(j, column.rows)
        return sum_over(unit * unit.T * column * unit.T, (j, 1, column.rows))


def is_number(node: Expression) -> bool:
    """Whether a formula is 1 × 1."""
    return node.shape == (1, 1)
