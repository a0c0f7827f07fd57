"""Ways to build a large matrix from small ones."""

from collections.abc import Sequence
from functools import cached_property
from math import prod
from typing import Any

import sympy
from sympy.core.symbol import Str

from cohortnb.algebra.notation.banded_matrices import O, e
from cohortnb.algebra.notation.expression import Expression, Shape, described, matrix_of, misfit
from cohortnb.algebra.notation.polynomial import name_of
from cohortnb.algebra.notation.scalars import Operand, expand, is_matrix, whole
from cohortnb.algebra.notation.work_limits import ShapeError
from cohortnb.errors import InputError


class Defined(Expression):
    """Shorthand: it prints as itself, and means its ``definition``."""

    def _define(self) -> Expression:
        raise NotImplementedError

    @cached_property
    def definition(self) -> Expression:
        """The formula that this stands for."""
        return self._define()

    def _measure(self) -> Shape:
        return self.definition.shape


class Alias(Defined):
    """A formula under a short LaTeX name, as when a paper writes A_j for a sum."""

    @classmethod
    def _checked(cls, *args: Any) -> tuple[Any, ...]:
        return Str(str(args[0])), matrix_of(args[1])

    def _define(self) -> Expression:
        return self.args[1]


class Abbreviation(Alias):
    """A formula under the name that a derivation has given it."""


class kron(Expression):
    """``kron(A, B)`` is the Kronecker product A ⊗ B: each entry of A times the whole of B.

    Parameters
    ----------
    A, B
        The two matrices.
    *more
        Further factors.
    """

    _forms = "A, B", "A, B, C"

    @classmethod
    def _checked(cls, *args: Any) -> tuple[Any, ...]:
        if len(args) < 2:
            raise InputError("Write kron(A, B): it needs two matrices or more.")
        return matrix_of(args[0]), kron(*args[1:]) if len(args) > 2 else matrix_of(args[1])

    def _measure(self) -> Shape:
        return prod(part.rows for part in self.args), prod(part.cols for part in self.args)


class Blocks(Expression):
    """A partitioned matrix: one tuple of blocks for each row of blocks."""

    @classmethod
    def _checked(cls, *args: Any) -> tuple[Any, ...]:
        for row in args:
            for part, top in zip(row, args[0], strict=True):
                if expand(part.rows) != expand(row[0].rows):
                    raise misfit("Cannot set side by side", row[0], part)
                if expand(part.cols) != expand(top.cols):
                    raise misfit("Cannot stack", top, part)
        return tuple(sympy.Tuple(*row) for row in args)

    def _measure(self) -> Shape:
        return sum(row[0].rows for row in self.args), sum(part.cols for part in self.args[0])


def blocks(rows: Sequence[Sequence[Operand]]) -> Expression:
    """A partitioned matrix, ``blocks([[A, 0], [0, B]])``.

    Parameters
    ----------
    rows
        The blocks, row by row. A 0 is a zero block that fits its place. A row or column of nothing
        but 0 is one element thick.

    Returns
    -------
    Expression
        The whole matrix.
    """
    listed = isinstance(rows, list | tuple) and all(isinstance(row, list | tuple) for row in rows)
    if not listed or len({len(row) for row in rows}) != 1 or not rows[0]:
        raise InputError("Write blocks([[A, B], [C, D]]), with as many blocks in every row.")
    grid = [[matrix_of(x) if is_matrix(x) or x != 0 else None for x in row] for row in rows]
    heights = [next((x.rows for x in row if x is not None), 1) for row in grid]
    widths = [next((x.cols for x in col if x is not None), 1) for col in zip(*grid, strict=True)]
    return Blocks(
        *(
            [O(height, width) if x is None else x for x, width in zip(row, widths, strict=True)]
            for row, height in zip(grid, heights, strict=True)
        )
    )


def hstack(*parts: Operand) -> Expression:
    """Matrices side by side: [A B].

    Parameters
    ----------
    *parts
        Matrices with the same number of rows.

    Returns
    -------
    Expression
        The whole matrix.
    """
    return blocks([parts])


def vstack(*parts: Operand) -> Expression:
    """Matrices one above another.

    Parameters
    ----------
    *parts
        Matrices with the same number of columns.

    Returns
    -------
    Expression
        The whole matrix.
    """
    return blocks([[part] for part in parts])


def diag(*parts: Operand) -> Expression:
    """The direct sum A ⊕ B.

    Parameters
    ----------
    *parts
        The blocks of the diagonal, which may differ in shape.

    Returns
    -------
    Expression
        The whole matrix.
    """
    places = range(len(parts))
    return blocks([[parts[i] if i == j else 0 for j in places] for i in places])


class Indexed(Expression):
    """An operation over j = first, ..., last, written ``(body, (j, first, last))``."""

    _forms = ("A, limits",)

    @classmethod
    def _checked(cls, *args: Any) -> tuple[Any, ...]:
        name = cls.__name__
        limits = args[1] if len(args) == 2 else args[1:]
        if not isinstance(limits, tuple | sympy.Tuple) or len(limits) != 3:
            raise InputError(f"Write {name}(A, (j, first, last)).")
        body, index = matrix_of(args[0]), limits[0]
        if not isinstance(index, sympy.Symbol):
            raise InputError(f"The index of {name} must be a symbol, not {index}.")
        first, last = (whole(limit, f"A limit of {name}") for limit in limits[1:])
        if name_of(index) in expand(first).names | expand(last).names:
            raise InputError(f"The limits of {name} cannot use its own index, {index}.")
        if name_of(index) in expand(body.rows).names | expand(body.cols).names:
            raise ShapeError(f"In {name} the shape cannot change with {index}: {described(body)}.")
        return body, index, first, last

    @property
    def free_symbols(self) -> set[sympy.Basic]:
        """The symbols in it, other than the index."""
        body, index, first, last = self.args
        return (body.free_symbols - {index}) | first.free_symbols | last.free_symbols

    def _eval_subs(self, old: Any, new: Any) -> Any:
        body, index, first, last = self.args
        if old == index:
            return self
        if index in new.free_symbols and self.has(old):  # keep the new j apart from the index
            fresh = sympy.Dummy(index.name)
            return self.func(body.xreplace({index: fresh}), (fresh, first, last)).subs(old, new)
        return None

    def _place(self) -> Expression:
        """The unit vector that marks the place of block j."""
        _, index, first, last = self.args
        return e(index - first + 1, last - first + 1)


class sum_over(Indexed):
    """``sum_over(A, (j, first, last))`` is Σ_j A. It is zero when last < first.

    Parameters
    ----------
    A
        A matrix, which may depend on j but not in its shape.
    limits
        The index and its range, ``(j, first, last)``.
    """


class stack(Indexed, Defined):
    """``stack(A, (j, first, last))`` puts the blocks A one above another, in the order of j.

    Parameters
    ----------
    A
        A matrix, which may depend on j but not in its shape.
    limits
        The index and its range, ``(j, first, last)``.
    """

    def _define(self) -> Expression:
        return sum_over(kron(self._place(), self.args[0]), self.args[1:])


class direct_sum(Indexed, Defined):
    """``direct_sum(A, (j, first, last))`` is ⊕_j A: the blocks along a diagonal.

    Parameters
    ----------
    A
        A matrix, which may depend on j but not in its shape.
    limits
        The index and its range, ``(j, first, last)``.
    """

    def _define(self) -> Expression:
        return sum_over(kron(self._place() * self._place().T, self.args[0]), self.args[1:])


class vec(Defined):
    """``vec(A)`` stacks the columns of A into one vector.

    Parameters
    ----------
    A
        The matrix.
    """

    _forms = ("A",)

    @classmethod
    def _checked(cls, *args: Any) -> tuple[Any, ...]:
        if len(args) != 1:
            raise InputError("Write vec(A), with one matrix.")
        return (matrix_of(args[0]),)

    def _define(self) -> Expression:
        A, j = self.args[0], sympy.Dummy("j")
        return stack(A * e(j, A.cols), (j, 1, A.cols))
