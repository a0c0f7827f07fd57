"""Matrix formulas that stay as they were written.

These are SymPy matrix expressions, with one difference. SymPy tidies as it builds: it reorders
sums, and cancels ``N**-1 * N`` although N has no inverse. Here nothing is tidied, so the formula
that is printed is the formula that is checked.
"""

from __future__ import annotations

from functools import cached_property
from inspect import Parameter, Signature
from typing import Any, ClassVar

import sympy
from sympy.printing.pretty.stringpict import prettyForm

from cohortnb.algebra.notation.scalars import expand, is_matrix, scalar, whole
from cohortnb.algebra.notation.work_limits import ShapeError
from cohortnb.errors import InputError

Shape = tuple[sympy.Expr, sympy.Expr]


class Expression(sympy.MatrixExpr):
    """A matrix whose sizes may be symbols. Combine with ``+``, ``-``, ``*``, ``**`` and ``.T``."""

    _op_priority = 20.0  # above SymPy's matrices, so that a mixed formula is one of these
    _forms: ClassVar[tuple[str, ...]] = ()  # the lists of arguments that a reader may write

    def __init_subclass__(cls) -> None:
        """Have ``help`` and the manual show the arguments by name."""
        super().__init_subclass__()
        if cls._forms:
            named = [Parameter(x, Parameter.POSITIONAL_ONLY) for x in cls._forms[0].split(", ")]
            more = [Parameter("more", Parameter.VAR_POSITIONAL)] if cls._forms[1:] else []
            cls.__signature__ = Signature(named + more)

    def __new__(cls, *args: Any) -> Any:
        return sympy.Basic.__new__(cls, *cls._checked(*args))

    @classmethod
    def _checked(cls, *args: Any) -> tuple[Any, ...]:
        """The arguments to store, once they are known to fit."""
        raise NotImplementedError

    def _measure(self) -> Shape:
        return self.args[0].shape

    @cached_property
    def shape(self) -> Shape:
        """The numbers of rows and columns."""
        rows, columns = self._measure()
        return sympy.Integer(0) + rows, sympy.Integer(0) + columns

    def at(self, **sizes: int) -> sympy.ImmutableMatrix:
        """The explicit matrix at the given sizes.

        Parameters
        ----------
        **sizes
            A whole number for each symbol, by its name.

        Returns
        -------
        sympy.ImmutableMatrix
            The matrix, with exact entries.

        Examples
        --------
        >>> from cohortnb import algebra
        >>> algebra.D(sympy.Symbol("a")).at(a=3).tolist()
        [[1, -1, 0], [0, 1, -1]]
        """
        from cohortnb.algebra.notation.explicit_matrices import written_out

        return written_out(self, sizes)

    def as_explicit(self) -> sympy.ImmutableMatrix:
        """The explicit matrix, when every size is already a number.

        Returns
        -------
        sympy.ImmutableMatrix
            The matrix, with exact entries.
        """
        return self.at()

    @cached_property
    def _explicit(self) -> sympy.ImmutableMatrix:
        return self.at()

    def _entry(self, i: Any, j: Any, **_: Any) -> sympy.Expr:
        return self._explicit[i, j]

    def __add__(self, other: Any) -> Expression:
        return Add(self, other)

    def __radd__(self, other: Any) -> Expression:
        return self if _is_zero(other) else Add(other, self)  # Python's sum() starts from 0

    def __sub__(self, other: Any) -> Expression:
        return Add(self, -matrix_of(other))

    def __rsub__(self, other: Any) -> Expression:
        return -self if _is_zero(other) else Add(other, -self)

    def __neg__(self) -> Expression:
        return Scaled(-1, self)

    def __mul__(self, other: Any) -> Expression:
        return Product(self, other) if is_matrix(other) else Scaled(other, self)

    def __rmul__(self, other: Any) -> Expression:
        return Product(other, self) if is_matrix(other) else Scaled(other, self)

    __matmul__ = __mul__
    __rmatmul__ = __rmul__

    def __truediv__(self, other: Any) -> Expression:
        return Scaled(1 / scalar(other), self)

    def __rtruediv__(self, other: Any) -> Expression:
        raise InputError(f"Cannot divide by the matrix {self}. Multiply the other side by it.")

    def __pow__(self, exponent: Any) -> Expression:
        power = Power(self, exponent)
        times = power.args[1]
        if times.is_Integer and times < 0:
            return Inverse(self) if times == -1 else Power(Inverse(self), -times)
        return power

    def transpose(self) -> Expression:
        """The transpose, also written ``.T``.

        Returns
        -------
        Expression
            The transposed matrix.
        """
        return Transposed(self)

    _eval_transpose = transpose

    def _eval_inverse(self) -> Expression:
        return Inverse(self)

    def _latex(self, _printer: Any) -> str:
        from cohortnb.algebra.notation.printing import latex

        return latex(self)

    def _sympystr(self, _printer: Any) -> str:
        from cohortnb.algebra.notation.printing import text

        return text(self)

    def _sympyrepr(self, printer: Any) -> str:
        return f"{type(self).__name__}({', '.join(map(printer._print, self.args))})"

    def _pretty(self, printer: Any) -> prettyForm:
        return prettyForm(self._sympystr(printer))


class Scalar(Expression):
    """A scalar, as a 1 × 1 matrix."""

    @classmethod
    def _checked(cls, *args: Any) -> tuple[Any, ...]:
        return (scalar(*args),)

    def _measure(self) -> Shape:
        return 1, 1


class Literal(Expression):
    """An explicit SymPy matrix inside a formula."""

    @classmethod
    def _checked(cls, *args: Any) -> tuple[Any, ...]:
        entries = {place: scalar(value) for place, value in args[0].todok().items()}
        return (sympy.ImmutableSparseMatrix(*args[0].shape, entries),)


class Add(Expression):
    """A + B + ..., in the order written."""

    @classmethod
    def _checked(cls, *args: Any) -> tuple[Any, ...]:
        first, *others = map(matrix_of, args)
        for other in others:
            if not same_shape(first, other):
                raise misfit("Cannot add or subtract", first, other)
        return (*(first.args if isinstance(first, Add) else [first]), *others)


class Product(Expression):
    """A B ..., in the order written."""

    @classmethod
    def _checked(cls, *args: Any) -> tuple[Any, ...]:
        factors: list[Expression] = []
        for factor in map(matrix_of, args):
            if factors and expand(factors[-1].cols) != expand(factor.rows):
                raise ShapeError(
                    f"Cannot multiply: the shapes do not fit. {described(factors[-1])} and "
                    f"{described(factor)}, but the first needs a column for each row of the second."
                )
            factors.extend(factor.args if isinstance(factor, Product) else [factor])
        return tuple(factors)

    def _measure(self) -> Shape:
        return self.args[0].rows, self.args[-1].cols


class Scaled(Expression):
    """A scalar times a matrix."""

    @classmethod
    def _checked(cls, *args: Any) -> tuple[Any, ...]:
        return scalar(args[0]), matrix_of(args[1])

    def _measure(self) -> Shape:
        return self.args[1].shape


class Transposed(Expression):
    """A'."""

    @classmethod
    def _checked(cls, *args: Any) -> tuple[Any, ...]:
        return (matrix_of(*args),)

    def _measure(self) -> Shape:
        return self.args[0].cols, self.args[0].rows


class Power(Expression):
    """A square matrix to a power, which may be a symbol. The power 0 is E."""

    @classmethod
    def _checked(cls, *args: Any) -> tuple[Any, ...]:
        return square(args[0], "powers"), whole(args[1], "The power of a matrix")


class Inverse(Expression):
    """A⁻¹. A formula that holds one means something only where A is invertible."""

    @classmethod
    def _checked(cls, *args: Any) -> tuple[Any, ...]:
        return (square(args[0], "an inverse"),)


def matrix_of(value: Any) -> Expression:
    """Any SymPy matrix or scalar as an `Expression`."""
    if isinstance(value, Expression):
        return value
    from cohortnb.algebra.notation.sympy_input import adopt

    return adopt(value)


def same_shape(first: Expression, second: Expression) -> bool:
    """Whether two matrices have the same shape at every size."""
    return all(expand(x) == expand(y) for x, y in zip(first.shape, second.shape, strict=True))


def is_square(matrix: Expression) -> bool:
    """Whether a matrix is square at every size."""
    return expand(matrix.rows) == expand(matrix.cols)


def square(value: Any, what: str) -> Expression:
    """A matrix that must be square in order to have ``what``."""
    if not is_square(matrix := matrix_of(value)):
        raise ShapeError(f"Only a square matrix has {what}, and {described(matrix)}.")
    return matrix


def shape_text(matrix: Expression) -> str:
    """The shape in words, such as ``(a - 1) × a``."""
    return " × ".join(str(size) if size.is_Atom else f"({size})" for size in matrix.shape)


def described(matrix: Expression) -> str:
    """A matrix and its shape, for a message."""
    shown = str(matrix)
    return f"{shown if len(shown) <= 60 else shown[:57] + '...'} is {shape_text(matrix)}"


def misfit(action: str, first: Expression, second: Expression) -> ShapeError:
    """The error for two shapes that do not fit, giving both."""
    return ShapeError(f"{action}: the shapes differ. {described(first)}, but {described(second)}.")


def _is_zero(value: Any) -> bool:
    return not is_matrix(value) and value == 0
