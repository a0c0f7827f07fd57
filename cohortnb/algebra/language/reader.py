"""A tree as a formula. Where it could mean two things, the reader is asked to say which."""

import difflib
import re
from collections.abc import Iterable
from typing import Any

import sympy

from cohortnb.algebra.language import arithmetic
from cohortnb.algebra.language.leaves import NOT_A_MATRIX, Leaves, number
from cohortnb.algebra.language.scope import FUNCTIONS, MEASURES, SIZED, STRUCTURES, Scope
from cohortnb.algebra.language.survey import Survey, limits
from cohortnb.algebra.language.syntax import BESIDE, Node, fault
from cohortnb.algebra.language.tokens import UnreadError
from cohortnb.algebra.notation import bands
from cohortnb.algebra.notation.expression import Expression, Scalar, is_square, matrix_of
from cohortnb.algebra.notation.functions import Determinant, Diagonal, is_number
from cohortnb.algebra.notation.limits import ShapeError
from cohortnb.algebra.notation.scalars import expand, is_matrix
from cohortnb.algebra.notation.structures import diag, kron
from cohortnb.errors import InputError


class Reader:
    """Reads the trees of one line. ``shown`` keeps what each name was taken for."""

    def __init__(self, survey: Survey) -> None:
        self.survey, self.plain = survey, survey.plain
        self.scope: Scope = survey.scope
        self.shapes = arithmetic.Shapes()
        self.leaves = Leaves(survey, self.shapes)
        self.shown: dict[Node, Any] = {}
        self.turned: dict[Node, bool] = {}  # whether each ^t is a transpose

    def value(self, node: Node, counting: bool = False) -> Any:
        """The matrix or scalar that a tree stands for. In a size, ``counting`` is true."""
        try:
            return self.shapes.settled(self._value(node, counting))
        except InputError as error:
            raise self.placed(error, node) from None

    def placed(self, error: InputError, node: Node) -> UnreadError:
        """An error with a place, and with what a reader may not know of the shapes."""
        if isinstance(error, UnreadError):
            return error
        message, unknown = re.subn(r"\?\d+", "?", str(error))
        message += " Give each I, O and 1 its size, as in I_n." if unknown else ""
        doubts = self.survey.doubts() if isinstance(error, ShapeError) else []
        return fault(" ".join([message, *doubts]), node)

    def _value(self, node: Node, counting: bool) -> Any:
        parts = node.parts
        match node.kind:
            case "name" | "number":
                return self.shown.setdefault(node, self._leaf(node, counting))
            case "group":
                self._refuse_a_row(node)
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
                return self.shapes.divide(top, bottom, keep=not counting)
            case "tensor":
                return self._tensor(node)
            case "transposed":
                return self._transposed(parts[0])
            case "t":
                return self._to_the_t(node)
            case "inverse" | "power":
                return self._power(node, counting)
            case "blocks":
                rows = [[self.value(cell) for cell in row.parts] for row in parts]
                return self.shapes.blocks(rows, stretch=not self.plain)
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
        if node in self.survey.subscripts and not counting and node.text not in self.survey.counted:
            stem, sizes = self.survey.subscripts[node]
            try:
                return self.leaves.subscripted(node, stem, [self.value(x, True) for x in sizes])
            except InputError as error:
                raise fault(str(error), node) from None
        if node.kind == "name" and not node.text[0].isdigit():
            return self.leaves.name(node, counting)
        if not node.text.replace("_", "").isdigit() and node.kind == "name":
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
        if doubtful := letters - self.survey.counted:
            raise fault(NOT_A_MATRIX.format(min(doubtful)), node)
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
        self.survey.turns |= not is_square(base)
        if not self.survey.turns and "t" not in self.survey.counted:
            raise InputError("^t could be a transpose or a power. Write A' or A**t.")
        self.turned[node] = self.survey.turns
        return base.T if self.survey.turns else base**t

    def _power(self, node: Node, counting: bool) -> Any:
        below = node.parts[0]
        exponent = self.value(node.parts[1], True) if node.parts[1:] else sympy.S.NegativeOne
        if below.kind == "norm" and exponent == 2:
            if (column := self._matrix(below.parts[0])).cols != 1:
                raise InputError("Only a column has a length. For a matrix, write tr(A'A).")
            return column.T * column
        if exponent == -1:
            self._refuse_after_a_trace(below)
        base = self.value(below, counting)
        if is_matrix(base):
            if getattr(exponent, "q", 1) != 1:
                raise InputError("For a root of V, declare a matrix S and assume S S = V.")
            return self.shapes.squared(base) ** exponent
        found = arithmetic.power(base, exponent)
        kept = exponent.is_negative and found.free_symbols and not (self.plain or counting)
        return Scalar(found) if kept else found

    def _product(self, node: Node, counting: bool) -> Any:
        """From the left. In A x'y the shapes fit only if x'y is taken first, as a number."""
        signs, total, inner, misfit = ("*", *node.signs, "*"), None, None, None
        for k, part in enumerate(node.parts):
            if part.kind == "transposed" and signs[k + 1] == BESIDE:  # tr(A - B)'(A - B)
                self._refuse_after_a_trace(part.parts[0])
            column = BESIDE in signs[k : k + 2] and signs[k] != "/" and self._is_one(part)
            value = self._matrix(part) if column and not counting else self.value(part, counting)
            if signs[k] == "/":
                self._refuse_a_long_divisor(node, k, value, counting)
                total = self.shapes.divide(total, value, keep=not (self.plain or counting))
            elif inner is not None:
                try:
                    inner = self.shapes.multiply(inner, value)
                except ShapeError:
                    break
                if is_number(inner):
                    total, inner, misfit = self.shapes.multiply(inner, total), None, None
            else:
                try:
                    total = value if total is None else self.shapes.multiply(total, value)
                except ShapeError as error:
                    if value.rows != 1:
                        raise
                    inner, misfit = value, error
        if misfit:
            raise misfit
        return total

    def _tensor(self, node: Node) -> Expression:
        if len(set(node.signs)) > 1:
            raise InputError("Put brackets round the ⊗ or the ⊕, to say which comes first.")
        parts = [self._matrix(part) for part in node.parts]
        return kron(*parts) if node.signs[0] == "⊗" else diag(*parts)

    def _call(self, node: Node) -> Expression:
        name, parts = node.text, node.parts
        if name not in FUNCTIONS or (self.plain and name in (*MEASURES, "inv")):
            near = difflib.get_close_matches(name, FUNCTIONS, n=1)
            hint = f"Did you mean {near[0]}?" if near else "For a product, write *."
            raise InputError(f"There is no {name}(...). {hint} Known: {', '.join(FUNCTIONS)}.")
        if name in SIZED:
            return self.shown.setdefault(node, SIZED[name](*self._sizes(parts)))
        if name in ("matrix", "vector"):
            if parts[0].kind != "name" or len(parts) < (3 if name == "matrix" else 2):
                raise InputError("Write matrix(A, rows, columns) or vector(b, length).")
            if self.scope.meaning(parts[0].text):
                raise InputError(f"{parts[0].text} is declared already, so write just its name.")
            made = getattr(bands, name)(parts[0].text, *self._sizes(parts[1:]))
            return self.shown.setdefault(node, made)
        if name not in STRUCTURES:
            if len(parts) != 1:
                raise InputError(f"Write {name}(A), with one matrix.")
            argument = matrix_of(self.value(parts[0])) if name == "inv" else self._matrix(parts[0])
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

    def _refuse_after_a_trace(self, node: Node) -> None:
        if node.kind == "call" and node.text in ("tr", "rank"):
            name = node.text
            raise InputError(
                f"What follows could be inside the {name} or outside it. Add brackets, as in "
                f"{name}((A B)^-1) or ({name}(A B))^-1."
            )

    def _refuse_a_long_divisor(self, node: Node, k: int, divisor: Any, counting: bool) -> None:
        after = node.parts[k + 1 : k + 2]
        joined = after and node.signs[k] == BESIDE and after[0].start <= node.parts[k].end
        if joined and not is_matrix(divisor) and not is_matrix(self.value(after[0], counting)):
            raise fault("a/2b can be read in two ways. Write a/(2b) or (a/2)b.", after[0])

    def _refuse_a_row(self, node: Node) -> None:
        """[X Z] is two blocks to many lecturers, and a product to others."""
        inner = node.parts[0]
        if node.text == "[" and inner.kind == "product" and set(inner.signs) == {BESIDE}:
            apart = all(x.end < y.start for x, y in zip(inner.parts, inner.parts[1:], strict=False))
            if apart and all(part.kind == "name" for part in inner.parts):
                values = [self.value(part) for part in inner.parts]
                if all(map(is_matrix, values)) and len({expand(x.rows) for x in values}) == 1:
                    raise InputError(
                        "For blocks side by side write [X, Z], and for a product (X Z)."
                    )
