"""A tree as a formula."""

import difflib
import re
from collections.abc import Iterable
from typing import Any

import sympy

from cohortnb.algebra.language import arithmetic
from cohortnb.algebra.language.ambiguities import Ambiguities
from cohortnb.algebra.language.names_and_numbers import NamesAndNumbers, number, undeclared
from cohortnb.algebra.language.scope import (
    FUNCTIONS,
    MEASURES,
    NOT_ALGEBRA,
    SIZED,
    STRUCTURES,
    Scope,
)
from cohortnb.algebra.language.size_inference import SizeInference, limits
from cohortnb.algebra.language.syntax import BESIDE, Node, fault
from cohortnb.algebra.language.tokens import UnreadError
from cohortnb.algebra.notation import banded_matrices
from cohortnb.algebra.notation.block_matrices import diag, kron
from cohortnb.algebra.notation.expression import Expression, Scalar, described, is_square, matrix_of
from cohortnb.algebra.notation.functions import Determinant, Diagonal, is_number
from cohortnb.algebra.notation.scalars import is_matrix
from cohortnb.algebra.notation.work_limits import ShapeError
from cohortnb.errors import InputError


class Reader:
    """Reads the trees of one line. ``shown`` keeps what each name was taken for."""

    def __init__(self, inference: SizeInference) -> None:
        self.inference, self.plain = inference, inference.plain
        self.scope: Scope = inference.scope
        self.shapes = arithmetic.Shapes()
        self.leaves = NamesAndNumbers(inference, self.shapes)
        self.shown: dict[Node, Any] = {}
        self.turned: dict[Node, bool] = {}  # whether each ^t is a transpose
        self.divisors: dict[Node, int] = {}  # how many factors were taken together from here
        self.cancelled: list[Any] = []  # denominators that SymPy may have cancelled
        self._values: dict[Node, Any] = {}

    def value(self, node: Node, counting: bool = False) -> Any:
        """The matrix or scalar that a tree stands for. In a size, ``counting`` is true."""
        try:
            if node not in self._values:
                if not self.plain:
                    Ambiguities(self.inference, self.value).check(node, counting)
                self._values[node] = self._value(node, counting)
            return self.shapes.settled(self._values[node])
        except InputError as error:
            raise self.placed(error, node) from None

    def placed(self, error: InputError, node: Node) -> UnreadError:
        """An error with a place, and with what a reader may not know of the shapes."""
        if isinstance(error, UnreadError):
            return error
        message, unknown = re.subn(r"\?\d+", "?", str(error))
        message += " Give each I, O and 1 its size, as in I_n." if unknown else ""
        doubts = self.inference.doubts() if isinstance(error, ShapeError) else []
        return fault(" ".join([message, *doubts]), node)

    def _value(self, node: Node, counting: bool) -> Any:
        parts = node.parts
        match node.kind:
            case "name" | "number":
                return self.shown.setdefault(node, self._leaf(node, counting))
            case "group":
                return self.value(parts[0], counting)
            case "minus":
                return -self.value(parts[0], counting)
            case "sum":
                total = self.value(parts[0], counting)
                for sign, part in zip(node.signs, parts[1:], strict=True):
                    total = self.shapes.add(total, self.value(part, counting), sign)
                return total
            case "product":
                return self._product(node, counting)
            case "fraction":
                top, bottom = (self.value(part, counting) for part in parts)
                return self._divided(top, bottom, counting)
            case "tensor":
                return self._tensor(node)
            case "transposed":
                return self._transposed(parts[0])
            case "t":
                return self._to_the_t(node)
            case "inverse" | "power":
                return self._power(node, counting)
            case "blocks":
                return self._blocks(node)
            case "bars":
                if is_number(inner := self.shapes.squared(self._matrix(parts[0]))):
                    raise InputError("Bars are a determinant. An absolute value cannot be checked.")
                return Determinant(inner)
            case "call":
                return self._call(node)
            case "norm":
                raise InputError("A length can be checked only when it is squared, as in ‖x‖².")
        raise InputError(
            f"A {'comma' if node.kind == 'list' else node.signs[0]} cannot stand here."
        )

    def _leaf(self, node: Node, counting: bool) -> Any:
        if (
            node in self.inference.subscripts
            and not counting
            and node.text not in self.inference.counted
        ):
            stem, sizes = self.inference.subscripts[node]
            try:
                return self.leaves.subscripted(node, stem, [self.value(x, True) for x in sizes])
            except InputError as error:
                raise fault(str(error), node) from None
        if node.kind == "name" and not node.text[0].isdigit():
            return self.leaves.name(node, counting)
        if node.kind == "name" and not all(map(str.isdecimal, node.text.split("_"))):
            raise InputError(f"{node.text} is not a number.")
        column = node.bold and not counting and self._is_one(node)
        return self.leaves.ones(node) if column else number(node.text)

    def _is_one(self, node: Node) -> bool:
        return not self.plain and node.kind == "number" and node.text == "1"

    def _matrix(self, node: Node) -> Expression:
        """Something that is being treated as a matrix, which a letter for a number is not."""
        if self._is_one(node):
            return self.shown.setdefault(node, self.leaves.ones(node))
        value = self.value(node)
        letters = set() if is_matrix(value) else {x.name for x in value.free_symbols}
        if doubtful := letters - self.inference.counted:
            raise fault(undeclared(min(doubtful)), node)
        return matrix_of(value)

    def _transposed(self, node: Node) -> Expression:
        if not self.plain and node.kind == "number" and node.text == "11":
            raise InputError("For a matrix of ones, write 1_n 1_n'.")
        return self._matrix(node).T

    def _to_the_t(self, node: Node) -> Any:
        """A transpose, if it stands on a matrix that has no powers, here or on a line above."""
        base, t = self.value(node.parts[0]), sympy.Symbol("t")
        if not is_matrix(base):
            return arithmetic.power(base, t)
        self.inference.turns |= not is_square(base)
        if not self.inference.turns and "t" not in self.inference.counted:
            raise InputError("^t could be a transpose or a power. Write A' or A**t.")
        self.turned[node] = self.inference.turns
        return base.T if self.inference.turns else base**t

    def _power(self, node: Node, counting: bool) -> Any:
        below = node.parts[0]
        exponent = self.value(node.parts[1], True) if node.parts[1:] else sympy.S.NegativeOne
        if below.kind == "norm" and exponent == 2:
            if (column := self._matrix(below.parts[0])).cols != 1:
                raise InputError("Only a column has a length. For a matrix, write tr(A'A).")
            return column.T * column
        base = self.value(below, counting)
        if is_matrix(base):
            if getattr(exponent, "q", 1) != 1:
                raise InputError("For a root of V, declare a matrix S and assume S S = V.")
            return self.shapes.squared(base) ** exponent
        found = arithmetic.power(base, exponent)
        kept = exponent.could_extract_minus_sign() and not (self.plain or counting)
        kept = kept and base.free_symbols  # so that a^-1 a does not forget that a ≠ 0
        return Scalar(found) if kept else found

    def _product(self, node: Node, counting: bool) -> Any:
        """From the left, except that the x'y of A x'y or of A / x'y is taken first, as a number."""
        signs, multiply = ("*", *node.signs, "*"), self.shapes.multiply
        factors = []
        for k, part in enumerate(node.parts):
            column = BESIDE in signs[k : k + 2] and signs[k] != "/" and self._is_one(part)
            if column and k == 0 and not counting:  # no column can stand before A, as in 1 A + 2 B
                column = getattr(self.value(node.parts[1]), "rows", 1) == 1
            value = self._matrix(part) if column and not counting else self.value(part, counting)
            factors.append((part, signs[k], value))
        rest = iter(factors)
        _, _, total = next(rest)
        for part, sign, value in rest:
            try:
                total = (
                    self._divided(total, value, counting) if sign == "/" else multiply(total, value)
                )
            except InputError:
                taken = [part]
                while is_matrix(value) and value.rows == 1 and value.cols != 1:
                    after, joint, more = next(rest, (part, "/", None))
                    if joint == "/":
                        raise
                    value, taken = multiply(value, more), [*taken, after]
                if len(taken) == 1:
                    raise
                total = (
                    self._divided(total, value, counting) if sign == "/" else multiply(value, total)
                )
                self.divisors[part] = len(taken)
        return total

    def _divided(self, top: Any, bottom: Any, counting: bool) -> Any:
        if is_matrix(bottom) and not is_number(bottom) and not self.plain:
            raise InputError(f"Expected a number to divide by, but {described(bottom)}. Use ^-1.")
        if self.plain and not is_matrix(top) and not is_matrix(bottom):
            self.cancelled += (
                [bottom] if {x.name for x in bottom.free_symbols} - self.inference.counted else []
            )
        return self.shapes.divide(top, bottom, keep=not (self.plain or counting))

    def _blocks(self, node: Node) -> Expression:
        """Beside a taller block, as in [1, x], a 1 is a column of ones."""
        rows = []
        for row in node.parts:
            values = [None if self._is_one(cell) else self.value(cell) for cell in row.parts]
            tall = any(isinstance(x, Expression) and x.rows != 1 for x in values)
            ones = self._matrix if tall else self.value
            rows.append(
                [ones(cell) if x is None else x for cell, x in zip(row.parts, values, strict=True)]
            )
        return self.shapes.blocks(rows, stretch=not self.plain)

    def _tensor(self, node: Node) -> Expression:
        if len(set(node.signs)) > 1:
            raise InputError("Put brackets round the ⊗ or the ⊕, to say which comes first.")
        parts = [self._matrix(part) for part in node.parts]
        return kron(*parts) if node.signs[0] == "⊗" else diag(*parts)

    def _call(self, node: Node) -> Expression:
        name, parts = node.text, node.parts
        if name not in FUNCTIONS or (self.plain and name in (*MEASURES, "inv")):
            if name in NOT_ALGEBRA:
                raise InputError(NOT_ALGEBRA[name])
            near = difflib.get_close_matches(name, FUNCTIONS, n=1)
            hint = f"Did you mean {near[0]}?" if near else "For a product, write *."
            raise InputError(f"There is no {name}(...). {hint} Known: {', '.join(FUNCTIONS)}.")
        if name == "E" and any(is_matrix(self.value(part, counting=True)) for part in parts):
            raise InputError(NOT_ALGEBRA["𝔼"])
        if name in SIZED:
            return self.shown.setdefault(node, SIZED[name](*self._sizes(parts)))
        if name in ("matrix", "vector"):
            if parts[0].kind != "name" or len(parts) < (3 if name == "matrix" else 2):
                raise InputError("Write matrix(A, rows, columns) or vector(b, length).")
            if self.scope.meaning(parts[0].text):
                raise InputError(f"{parts[0].text} is declared already, so write just its name.")
            made = getattr(banded_matrices, name)(parts[0].text, *self._sizes(parts[1:]))
            return self.shown.setdefault(node, made)
        if name not in STRUCTURES:
            if len(parts) != 1:
                raise InputError(f"Write {name}(A), with one matrix.")
            inner = parts[0].parts[0] if parts[0].kind == "group" else parts[0]  # tr[A B]
            argument = matrix_of(self.value(inner)) if name == "inv" else self._matrix(inner)
            argument = argument if name == "rank" else self.shapes.squared(argument)
            return argument**-1 if name == "inv" else MEASURES[name](argument)
        return self._structure(name, parts)

    def _sizes(self, parts: Iterable[Node]) -> list[Any]:
        return [self.value(part, counting=True) for part in parts]

    def _structure(self, name: str, parts: tuple[Node, ...]) -> Expression:
        ranges = [limits(part) for part in parts]
        indices = [found[0].text for found in ranges if found]
        self.leaves.indices += indices
        read = self._matrix if name in ("kron", "vec") else self.value
        args = [
            read(part) if found is None else tuple(self._sizes(found))
            for part, found in zip(parts, ranges, strict=True)
        ]
        del self.leaves.indices[len(self.leaves.indices) - len(indices) :]
        if name == "diag" and len(args) == 1 and not self.plain:
            if not is_matrix(args[0]) or matrix_of(args[0]).cols != 1:
                raise InputError("diag takes one column, or several blocks.")
            return Diagonal(args[0])
        return STRUCTURES[name](*args)
