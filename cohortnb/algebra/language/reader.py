"""A tree as a formula."""

import difflib
import re
from collections.abc import Callable
from typing import Any

import sympy

from cohortnb.algebra.language import arithmetic
from cohortnb.algebra.language.ambiguities import Ambiguities
from cohortnb.algebra.language.functions import FUNCTIONS, Role
from cohortnb.algebra.language.names_and_numbers import NamesAndNumbers, number, undeclared
from cohortnb.algebra.language.operators import BESIDE, OPERATORS
from cohortnb.algebra.language.scope import Scope
from cohortnb.algebra.language.size_inference import SizeInference
from cohortnb.algebra.language.tokens import UnreadError, fault
from cohortnb.algebra.language.trees import Node, limits
from cohortnb.algebra.notation.expression import Expression, Scalar, is_square, matrix_of
from cohortnb.algebra.notation.functions import Determinant, is_number
from cohortnb.algebra.notation.scalars import is_matrix
from cohortnb.algebra.notation.work_limits import ShapeError
from cohortnb.common.wording import counted, listing, plural
from cohortnb.errors import InputError

_EXAMPLES = {"size": "a", "range": "(j, first, last)"}  # of an argument; any other is A


class Reader:
    """Reads the trees of one line. ``shown`` keeps what each name was taken for."""

    def __init__(self, inference: SizeInference) -> None:
        self.inference = inference
        self.scope: Scope = inference.scope
        self.shapes = arithmetic.Shapes()
        self.leaves = NamesAndNumbers(inference, self.shapes)
        self.shown: dict[Node, Any] = {}
        self.turned: dict[Node, bool] = {}  # whether each ^t is a transpose
        self.divisors: dict[Node, int] = {}  # how many factors were taken together from here
        self.powers: set[str] = set()  # the letters in the exponents of numbers
        self._values: dict[Node, Any] = {}

    def value(self, node: Node, counting: bool = False) -> Any:
        """The matrix or scalar that a tree stands for. In a size, ``counting`` is true."""
        try:
            if node not in self._values:
                self.leaves.questions.check(node)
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
        doubts = self.built_in() if isinstance(error, ShapeError) else []
        if re.search(r"\bn\(", message):
            doubts.append("n(a) is the papers' vector. For a product, write n*(...).")
        return fault(" ".join([message, *doubts]), node)

    def built_in(self) -> list[str]:
        """That names are the papers' matrices, where they may be the writer's own."""
        inference, declared = self.inference, bool(self.scope.names)
        theirs = [x for x in inference.of_table if len(x) == 1]
        papers = theirs != inference.of_table or inference.names & {"I", "J", "K"}
        banded = {x.text for x, (stem, _) in inference.subscripts.items() if stem in "NFUDn"}
        told = [
            f"{x} is not declared, so it is the papers' matrix."
            for x in theirs
            if declared or not papers
        ]
        if banded and declared and not papers:
            are = plural(len(banded), "is the papers' matrix", "are the papers' matrices")
            told.append(f"{listing(sorted(banded))} {are}.")
        return told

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
                    total = self._joined(sign, total, self.value(part, counting), counting)
                return total
            case "product":
                return self._product(node, counting)
            case "fraction":
                top, bottom = (self.value(part, counting) for part in parts)
                return self._joined("/", top, bottom, counting)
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
                raise InputError("Only the squared length of a column can be checked, as in ‖x‖².")
        raise InputError(
            f"A {'comma' if node.kind == 'list' else node.signs[0]} cannot stand here."
        )

    def _leaf(self, node: Node, counting: bool) -> Any:
        if (
            node in self.inference.subscripts
            and not counting
            and (node.bold or node.text not in self.inference.counted)
        ):
            stem, sizes = self.inference.subscripts[node]
            try:
                return self.leaves.subscripted(node, stem, [self.value(x, True) for x in sizes])
            except InputError as error:
                raise fault(str(error), node) from None
        if node.kind == "name" and not node.text[0].isdigit():
            return self.leaves.name(node, counting)
        if node.kind == "name":
            raise InputError(f"{node.text} is not a number.")
        column = node.bold and not counting and self._is_one(node)
        return self.leaves.ones(node) if column else number(node.text)

    def _is_one(self, node: Node) -> bool:
        return node.kind == "number" and node.text == "1"

    def _matrix(self, node: Node) -> Expression:
        """Something that is being treated as a matrix, which a letter for a number is not."""
        if self._is_one(node):
            self.shown[node] = self.leaves.unsized.get(node) or self.leaves.ones(node)
            return self.shown[node]
        value = self.value(node)
        letters = set() if is_matrix(value) else {x.name for x in value.free_symbols}
        if doubtful := letters - self.inference.counted:
            raise fault(undeclared(min(doubtful)), node)
        return matrix_of(value)

    def _transposed(self, node: Node) -> Expression:
        if node.kind == "number" and node.text == "11":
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
        self.powers |= {x.name for x in exponent.free_symbols}
        kept = exponent.could_extract_minus_sign() and not counting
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
                total = self._joined(sign, total, value, counting)
            except InputError:
                taken = [part]
                while is_matrix(value) and value.rows == 1 and value.cols != 1:
                    after, joint, more = next(rest, (part, "/", None))
                    if joint == "/":
                        raise
                    value, taken = multiply(value, more), [*taken, after]
                if len(taken) == 1:
                    raise
                total = self._joined(
                    sign, *((total, value) if sign == "/" else (value, total)), counting
                )
                self.divisors[part] = len(taken)
        return total

    def _joined(self, sign: str, left: Any, right: Any, counting: bool) -> Any:
        if sign == "/" and counting and not is_matrix(left) and not is_matrix(right):
            return arithmetic.bounded(left / right)
        return _meaning(sign)(self.shapes, left, right)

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
        return self.shapes.blocks(rows)

    def _tensor(self, node: Node) -> Expression:
        if len(set(node.signs)) > 1:
            raise InputError("Put brackets round the ⊗ or the ⊕, to say which comes first.")
        parts = [self._matrix(part) for part in node.parts]
        return _meaning(node.signs[0])(*parts)

    def _call(self, node: Node) -> Expression:
        name, count = node.text, len(node.parts)
        if (function := FUNCTIONS.get(name)) is None:
            known = list(dict.fromkeys(x.name for x in FUNCTIONS.values()))
            near = difflib.get_close_matches(name, known, n=1)
            hint = f"Did you mean {near[0]}? " if near else ""
            raise InputError(
                f"There is no {name}(...). {hint}For a product, write *. Known: {', '.join(known)}."
            )
        if count < len(function.takes) or (count > len(function.takes) and not function.more):
            usage = ", ".join(_EXAMPLES.get(role, "A") for role in function.takes)
            raise InputError(f"Write {name}({usage}); it was given {counted(count, 'argument')}.")
        outer = self.leaves.indices
        self.leaves.indices = [*outer, limits(node)[0].text] if "range" in function.takes else outer
        arguments = list(map(self._argument, node.parts, function.roles(count)))
        self.leaves.indices = outer
        made = function.meaning(*arguments)
        return self.shown.setdefault(node, made) if function.layout == "value" else made

    def _argument(self, node: Node, role: Role) -> Any:
        inner = node.parts[0] if node.kind == "group" else node  # tr[A B]
        match role:
            case "range" if inner.kind == "list":
                return tuple(self.value(part, counting=True) for part in inner.parts)
            case "size" | "range":
                return self.value(node, counting=True)
            case "label" if node.kind != "name":
                raise InputError("Write matrix(A, rows, columns) or vector(b, length).")
            case "label" if self.scope.meaning(node.text):
                raise InputError(f"{node.text} is declared already, so write just its name.")
            case "label":
                return node.text
            case "square":
                return self.shapes.squared(self._matrix(inner))
        return self._matrix(inner) if role == "matrix" else self.value(node)


def _meaning(sign: str) -> Callable[..., Any]:
    meaning = OPERATORS[sign].meaning
    assert meaning is not None
    return meaning
