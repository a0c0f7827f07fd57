"""Formulas written out at given sizes, in exact arithmetic.

This shares the bands of the basic matrices with the prover and nothing else, so it can confirm
the prover's counterexamples. An entry of an arbitrary matrix is a variable, unless it is given.
"""

from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from functools import reduce
from itertools import accumulate
from numbers import Integral
from typing import Any, NamedTuple

import sympy

from cohortnb.algebra.notation import elimination
from cohortnb.algebra.notation.banded_matrices import Banded, Generic, O
from cohortnb.algebra.notation.block_matrices import Blocks, Defined, kron, sum_over
from cohortnb.algebra.notation.expression import (
    Add,
    Expression,
    Inverse,
    Literal,
    Power,
    Product,
    Scalar,
    Scaled,
    Transposed,
)
from cohortnb.algebra.notation.functions import Determinant, Measure, Trace
from cohortnb.algebra.notation.polynomial import Poly, bits, name_of
from cohortnb.algebra.notation.work_limits import (
    MAX_BITS,
    MAX_DEGREE,
    MAX_MATRIX_STEPS,
    Budget,
    OutOfReachError,
    UndefinedError,
)
from cohortnb.errors import InputError

Values = Mapping[str, Any]  # whole numbers for sizes, and fractions too for coefficients


class Sparse(NamedTuple):
    """A matrix as its entries that are not zero, by row and column counted from 0."""

    rows: int
    columns: int
    cells: dict[tuple[int, int], Any]

    def as_sympy(self) -> sympy.ImmutableMatrix:
        """The same matrix in SymPy."""
        cells = {place: to_sympy(value) for place, value in self.cells.items()}
        return sympy.ImmutableMatrix(sympy.SparseMatrix(self.rows, self.columns, cells))


def to_sympy(value: Any) -> sympy.Expr:
    """An entry as a SymPy scalar."""
    return value.as_sympy() if isinstance(value, Poly) else sympy.Rational(value)


def _weight(value: Any) -> int:
    """Roughly what arithmetic on a value costs, against a small integer."""
    if isinstance(value, Poly):
        return 3 * len(value.terms)
    return 1 if isinstance(value, int) else 4


def _is_huge(value: Any) -> bool:
    if isinstance(value, int):
        return value.bit_length() > MAX_BITS
    return bits(value) > MAX_BITS or Poly.of(value).degree > MAX_DEGREE


class Writer:
    """Writes formulas out, within an allowance of arithmetic.

    ``given`` takes the name and the shape of an arbitrary matrix, and may return its value.
    """

    def __init__(
        self, steps: int, given: Callable[[str, int, int], Sparse | None] = lambda *_: None
    ) -> None:
        self.given = given
        self.budget = Budget(steps, "the matrices are too large to write out")
        self._basic: dict[Any, Sparse] = {}
        self._powers: dict[int, dict[int, Sparse]] = {}  # by the id of the base, which each holds

    def matrix(self, node: Expression, values: Values) -> Sparse:
        """The explicit matrix. Raises `UndefinedError` if there is none at these sizes."""
        self.budget.spend(15)
        match node:
            case Defined():
                return self.matrix(node.definition, values)
            case Add():
                parts = [self.matrix(part, values) for part in node.args]
                return self._total(*parts[0][:2], (x for p in parts for x in p.cells.items()))
            case Product():
                return reduce(self._product, [self.matrix(part, values) for part in node.args])
            case Scaled(args=(factor, body)):
                return self._kron(self._one(factor, values), self.matrix(body, values))
            case Scalar():
                return self._one(node.args[0], values)
            case Transposed():
                rows, columns, cells = self.matrix(node.args[0], values)
                return self._total(columns, rows, (((c, r), x) for (r, c), x in cells.items()))
            case Power(args=(base, exponent)):
                return self._power(self.matrix(base, values), self._whole(exponent, values))
            case Inverse():
                return self._inverse(self.matrix(node.args[0], values))
            case Measure():
                value = self._measure(node, self.matrix(node.args[0], values))
                return self._total(1, 1, [((0, 0), value)])
            case kron():
                return self._kron(*(self.matrix(part, values) for part in node.args))
            case Blocks():
                return self._blocks([[self.matrix(x, values) for x in row] for row in node.args])
        rows, columns = (self._whole(size, values) for size in node.shape)
        least = getattr(node, "smallest", int(isinstance(node, Generic)))
        if min(rows, columns) < least:
            raise UndefinedError(f"{node} would be {rows} × {columns}. Use larger sizes.")
        if isinstance(node, Banded):
            return self._banded(node, rows, columns, values)
        return self._total(rows, columns, self._cells(node, rows, columns, values))

    def _cells(self, node: Expression, rows: int, columns: int, values: Values) -> Iterable[Any]:
        match node:
            case sum_over(args=(body, index, first, last)):
                for j in range(self._whole(first, values), self._whole(last, values) + 1):
                    yield from self.matrix(body, {**values, name_of(index): j}).cells.items()
            case Literal():
                for (r, c), value in node.args[0].todok().items():
                    yield (int(r), int(c)), self.scalar(value, values)
            case Generic(args=(name, _, _, *subscripts)):
                family = "".join(f"({self._whole(x, values)})" for x in subscripts)
                self.budget.spend(5 * rows * columns)
                if (known := self.given(f"{name}{family}", rows, columns)) is not None:
                    yield from known.cells.items()
                    return
                for r in range(rows):
                    for c in range(columns):
                        place = f"{r + 1}" if node.cols == 1 else f"{r + 1},{c + 1}"
                        yield (r, c), Poly.of(f"{name}{family}[{place}]")
            case _:
                raise TypeError(type(node))

    def _banded(self, node: Banded, rows: int, columns: int, values: Values) -> Sparse:
        if any(self._whole(need, values) < 0 for need in node._needs()):
            raise UndefinedError(f"{node} must have at least as many columns as rows.")
        args = [self._whole(arg, values) for arg in node.args]
        key = type(node), *args
        if isinstance(node, O):
            return Sparse(rows, columns, {})
        if key not in self._basic:
            self.budget.spend(2 * rows * columns)
            cells = (
                ((r, c), band.value)
                for r in range(rows)
                for c in range(columns)
                for band in node._pattern(r + 1, c + 1, *args)
                if band.zero == 0 and band.nonnegative >= 0
            )
            self._basic[key] = self._total(rows, columns, cells)
        return self._basic[key]

    def scalar(self, value: sympy.Expr, values: Values) -> Any:
        """The value of a scalar; a polynomial if some symbol has no value."""
        self.budget.spend(2)
        if value.is_Rational:
            return value.p if value.q == 1 else Fraction(value.p, value.q)
        if value.is_Symbol:
            return values[name] if (name := name_of(value)) in values else Poly.of(name)
        parts = [self.scalar(part, values) for part in value.args]
        if value.is_Add:
            return sum(parts)
        return reduce(self._times, parts) if value.is_Mul else self._raise(*parts)

    def _raise(self, base: Any, exponent: Any) -> Any:
        if isinstance(exponent, Poly) or (isinstance(base, Poly) and exponent < 0):
            raise InputError(f"Give a value to every symbol in ({base})**({exponent}).")
        if exponent < 0 and not base:
            raise UndefinedError("A scalar divides by zero at these sizes.")
        if abs(exponent) * bits(base) > MAX_BITS and base not in (0, 1, -1):
            raise OutOfReachError("a power of a scalar is too large")
        power = Fraction(base) ** exponent if exponent < 0 else base**exponent
        self.budget.spend(_weight(power) * min(abs(exponent), 64))
        return power

    def _times(self, x: Any, y: Any) -> Any:
        self.budget.spend(_weight(x) * _weight(y))
        return x * y

    def _whole(self, size: sympy.Expr, values: Values) -> int:
        value = self.scalar(size, values)
        if isinstance(value, Poly) and value.degree:
            raise InputError(
                f"Give a value to {min(value.names)}, as in .at({min(value.names)}=4)."
            )
        return int(Poly.of(value).constant)

    def _one(self, value: sympy.Expr, values: Values) -> Sparse:
        return self._total(1, 1, [((0, 0), self.scalar(value, values))])

    def _total(self, rows: int, columns: int, cells: Iterable[Any]) -> Sparse:
        total: dict[tuple[int, int], Any] = {}
        for place, value in cells:
            total[place] = value = total[place] + value if place in total else value
            self.budget.spend(_weight(value))
        return Sparse(rows, columns, {place: value for place, value in total.items() if value})

    def _product(self, A: Sparse, B: Sparse) -> Sparse:
        self.budget.spend(len(A.cells) + len(B.cells))
        lines: dict[int, list[tuple[int, Any]]] = {}
        for (k, c), y in B.cells.items():
            lines.setdefault(k, []).append((c, y))
        cells = (
            ((r, c), self._times(x, y))
            for (r, k), x in A.cells.items()
            for c, y in lines.get(k, [])
        )
        return self._total(A.rows, B.columns, cells)

    def _kron(self, A: Sparse, B: Sparse) -> Sparse:
        cells = (
            ((j * B.rows + i, l * B.columns + k), self._times(x, y))
            for (j, l), x in A.cells.items()
            for (i, k), y in B.cells.items()
        )
        return self._total(A.rows * B.rows, A.columns * B.columns, cells)

    def _power(self, A: Sparse, exponent: int) -> Sparse:
        if exponent < 0:
            raise UndefinedError("A matrix has a negative power at these sizes.")
        if exponent == 0:
            return self._total(A.rows, A.rows, (((r, r), 1) for r in range(A.rows)))
        known = self._powers.setdefault(id(A), {1: A})  # a grid asks for one power after another
        missing, k = [], exponent
        while k not in known:
            missing.append(k)
            k = k - 1 if k % 2 else k // 2
        for k in reversed(missing):
            first = 1 if k % 2 else k // 2
            found = self._product(known[first], known[k - first])
            if any(map(_is_huge, found.cells.values())):
                raise OutOfReachError("the entries of a power are too large")
            known[k] = found
        return known[exponent]

    def _inverse(self, A: Sparse) -> Sparse:
        self.budget.spend(50 + 4 * A.rows ** (2 if len(A.cells) <= A.rows else 3))
        cells = elimination.inverse(A.rows, A.cells)
        if cells is None:
            raise UndefinedError("A matrix has no inverse at these sizes.")
        if any(map(_is_huge, cells.values())):
            raise OutOfReachError("the entries of an inverse are too large")
        return Sparse(A.rows, A.rows, cells)

    def _measure(self, node: Measure, A: Sparse) -> Any:
        if isinstance(node, Trace):
            return sum(value for (r, c), value in A.cells.items() if r == c)
        self.budget.spend(50 + 2 * A.rows * A.columns * min(A.rows, A.columns))
        if any(map(_is_huge, A.cells.values())):
            raise OutOfReachError("the entries of a matrix are too large")
        if isinstance(node, Determinant):
            return elimination.determinant(A.rows, A.cells)
        return len(elimination.echelon(*A))

    def _blocks(self, grid: list[list[Sparse]]) -> Sparse:
        tops = [0, *accumulate(row[0].rows for row in grid)]
        lefts = [0, *accumulate(part.columns for part in grid[0])]
        cells = (
            ((top + r, left + c), x)
            for top, row in zip(tops, grid, strict=False)
            for left, part in zip(lefts, row, strict=False)
            for (r, c), x in part.cells.items()
        )
        return self._total(tops[-1], lefts[-1], cells)


def written_out(node: Expression, sizes: Mapping[str, Any]) -> sympy.ImmutableMatrix:
    """A formula as an explicit SymPy matrix."""
    for name, value in sizes.items():
        if not isinstance(value, Integral) or isinstance(value, bool):
            raise InputError(f"{name} must be a whole number, not {value!r}.")
    writer = Writer(MAX_MATRIX_STEPS)
    try:
        found = writer.matrix(node, {name: int(value) for name, value in sizes.items()})
        writer.budget.spend(found.rows * found.columns // 4)
    except OutOfReachError as error:
        raise InputError(f"Cannot write out {node}: {error}. Use smaller sizes.") from None
    return found.as_sympy()
