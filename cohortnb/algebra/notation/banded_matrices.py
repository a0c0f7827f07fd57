"""The basic matrices of Nakamura's appendices, each defined by the bands on which it is not zero.

``pattern`` gives the entry in row r and column c, counted from 1. It is the only definition:
called with numbers it fills an explicit matrix, and called with variables it feeds the prover.
"""

from typing import Any, ClassVar, NamedTuple

import sympy
from sympy.core.symbol import Str

from cohortnb.algebra.notation.expression import Expression, Shape
from cohortnb.algebra.notation.scalars import Size, whole
from cohortnb.errors import InputError


class Band(NamedTuple):
    """The entry is ``value`` where ``zero`` is 0 and ``nonnegative`` is at least 0."""

    value: Any
    zero: Any = 0
    nonnegative: Any = 0


class Named(Expression):
    """A matrix with a name of its own, and sizes or indices as arguments."""

    _forms: ClassVar[tuple[str, ...]] = ("a",)
    smallest: ClassVar[int] = 1  # rows or columns

    def __new__(cls, *args: Any) -> Any:
        made = super().__new__(cls, *args)
        if any(size.is_Integer and size < cls.smallest for size in made.shape):
            raise InputError(f"{made} would be {made.rows} × {made.cols}. Use a larger size.")
        if any(need.is_Integer and need < 0 for need in made._needs()):
            raise InputError(f"{made} must have at least as many columns as rows.")
        return made

    @classmethod
    def _checked(cls, *args: Any) -> tuple[Any, ...]:
        name = cls.__name__
        if len(args) not in [form.count(",") + 1 for form in cls._forms]:
            usage = " or ".join(f"{name}({form})" for form in cls._forms)
            raise InputError(f"Write {usage}; it was given {len(args)} arguments.")
        return tuple(whole(arg, f"An argument of {name}") for arg in args)

    def _measure(self) -> Shape:
        return self.args[0], self.args[-1]

    def _needs(self) -> list[sympy.Expr]:
        """Quantities that must be at least 0, apart from the shape."""
        return []


class Banded(Named):
    """A matrix given by a rule for its entries."""

    @staticmethod
    def _pattern(r: Any, c: Any, *args: Any) -> list[Band]:
        raise NotImplementedError


class _Extended(Banded):
    _forms = "a", "a, b"

    def _needs(self) -> list[sympy.Expr]:
        return [self.cols - self.rows]


class _Column(Banded):
    def _measure(self) -> Shape:
        return self.args[-1], 1


class _Short(Banded):
    def _measure(self) -> Shape:
        return self.args[0] - 1, self.args[0]


class E(_Extended):
    """``E(a)`` is the identity. ``E(a, b)`` extends it with zeros to b ≥ a columns.

    Parameters
    ----------
    a
        The number of rows: a whole number or a symbol.
    *more
        The number of columns b, if it is given.
    """

    @staticmethod
    def _pattern(r: Any, c: Any, *args: Any) -> list[Band]:
        return [Band(1, zero=c - r)]


class E_check(_Extended):
    """``E_check(a)``, written Ě, reverses a vector (A.1). ``E_check(a, b)`` extends it (A.2).

    Parameters
    ----------
    a
        The number of rows: a whole number or a symbol.
    *more
        The number of columns b, if it is given.
    """

    @staticmethod
    def _pattern(r: Any, c: Any, *args: Any) -> list[Band]:
        return [Band(1, zero=r + c - (args[0] + 1))]


class N(Banded):
    """``N(a)`` shifts a vector up by one place (A.3).

    Parameters
    ----------
    a
        The number of rows and of columns: a whole number or a symbol.
    """

    @staticmethod
    def _pattern(r: Any, c: Any, *args: Any) -> list[Band]:
        return [Band(1, zero=c - r - 1)]


class U(Banded):
    """``U(a)`` has ones on and above the diagonal: it sums a vector from each place onwards.

    Parameters
    ----------
    a
        The number of rows and of columns: a whole number or a symbol.
    """

    @staticmethod
    def _pattern(r: Any, c: Any, *args: Any) -> list[Band]:
        return [Band(1, nonnegative=c - r)]


class F(_Short):
    """``F(a)`` deletes the last element of a vector (A.10).

    Parameters
    ----------
    a
        The number of columns: a whole number or a symbol. There is one row fewer.
    """

    @staticmethod
    def _pattern(r: Any, c: Any, *args: Any) -> list[Band]:
        return [Band(1, zero=c - r)]


class D(_Short):
    """``D(a)`` takes each element of a vector minus the next (A.22).

    Parameters
    ----------
    a
        The number of columns: a whole number or a symbol. There is one row fewer.
    """

    @staticmethod
    def _pattern(r: Any, c: Any, *args: Any) -> list[Band]:
        return [Band(1, zero=c - r), Band(-1, zero=c - r - 1)]


class O(Banded):  # noqa: E742
    """``O(a)`` is the square zero matrix and ``O(a, b)`` the a × b one. It may be empty.

    Parameters
    ----------
    a
        The number of rows: a whole number or a symbol.
    *more
        The number of columns b, if it is given.
    """

    _forms, smallest = ("a", "a, b"), 0

    @staticmethod
    def _pattern(r: Any, c: Any, *args: Any) -> list[Band]:
        return []


class ones(Banded):
    """``ones(a)`` is a column of ones, and ``ones(a, b)`` an a × b matrix of them.

    Parameters
    ----------
    a
        The number of rows: a whole number or a symbol.
    *more
        The number of columns b, if it is given.
    """

    _forms = "a", "a, b"

    def _measure(self) -> Shape:
        return self.args[0], self.args[1] if len(self.args) == 2 else 1

    @staticmethod
    def _pattern(r: Any, c: Any, *args: Any) -> list[Band]:
        return [Band(1)]


class e(_Column):
    """``e(j, a)`` is the j-th unit vector of length a. It is zero unless 1 ≤ j ≤ a.

    Parameters
    ----------
    j
        The place of the 1, counted from 1.
    a
        The length: a whole number or a symbol.
    """

    _forms = ("j, a",)

    @staticmethod
    def _pattern(r: Any, c: Any, *args: Any) -> list[Band]:
        return [Band(1, zero=r - args[0])]


class Unit(e):
    """A unit vector whose index is taken to be in range, as in a lecturer's e_j."""

    def _needs(self) -> list[sympy.Expr]:
        return [self.args[0] - 1, self.args[1] - self.args[0]]


class n(Banded):
    """``n(a)`` is 1, ..., a. ``n(a, b)`` counts up from a to b, and ``n(a, -1, b)`` down.

    Parameters
    ----------
    a
        The last element; or the first, if more is given.
    *more
        The last element b; or -1 and b.
    """

    _forms = "a", "a, b", "a, -1, b"

    def _measure(self) -> Shape:
        if len(self.args) == 3 and self.args[1] != -1:
            raise InputError(f"The step of n(a, -1, b) must be -1, not {self.args[1]}.")
        first, step, last = _run(*self.args)
        return step * (last - first) + 1, 1

    @staticmethod
    def _pattern(r: Any, c: Any, *args: Any) -> list[Band]:
        first, step, _ = _run(*args)
        return [Band(first + step * (r - 1))]


def _run(*args: Any) -> tuple[Any, int, Any]:
    return args[0] if len(args) > 1 else 1, -1 if len(args) == 3 else 1, args[-1]


class Generic(Expression):
    """A matrix with arbitrary entries: name, rows, columns, and any subscripts of a family."""

    @classmethod
    def _checked(cls, *args: Any) -> tuple[Any, ...]:
        name, *sizes = args
        if not str(name).isidentifier():
            raise InputError(f"A matrix needs a name of letters and digits, not {name!r}.")
        return Str(str(name)), *(whole(size, f"A size or subscript of {name}") for size in sizes)

    def _measure(self) -> Shape:
        return self.args[1], self.args[2]


class Declared(Generic):
    """An arbitrary matrix whose shape was declared once, so that its name is enough."""

    @classmethod
    def _checked(cls, *args: Any) -> tuple[Any, ...]:
        name, *sizes = args  # which may have an accent, a subscript and a label
        return Str(str(name)), *(whole(size, f"A size of {name}") for size in sizes)


def matrix(name: str, rows: Size, columns: Size, *subscripts: Size) -> Expression:
    """An arbitrary matrix; an identity must hold whatever its entries are.

    Parameters
    ----------
    name
        The name under which it is printed.
    rows, columns
        Its shape, in whole numbers or symbols.
    *subscripts
        With a subscript j it is X_j, a different matrix for each j.

    Returns
    -------
    Expression
        The matrix.
    """
    return Generic(name, rows, columns, *subscripts)


def vector(name: str, length: Size, *subscripts: Size) -> Expression:
    """An arbitrary column vector; an identity must hold whatever its elements are.

    Parameters
    ----------
    name
        The name under which it is printed.
    length
        A whole number or a symbol.
    *subscripts
        With a subscript j it is x_j, a different vector for each j.

    Returns
    -------
    Expression
        The vector.
    """
    return Generic(name, length, 1, *subscripts)
