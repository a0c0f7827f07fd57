"""What could mean two things. The writer is asked which, since a guess would give a wrong verdict.

Each check looks at one node before it is read, and raises an error that points at the place.
"""

from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import Any

from cohortnb.algebra.language.functions import FUNCTIONS
from cohortnb.algebra.language.operators import BESIDE
from cohortnb.algebra.language.size_inference import SizeInference
from cohortnb.algebra.language.tokens import Space, fault
from cohortnb.algebra.language.trees import Node
from cohortnb.algebra.notation.expression import matrix_of
from cohortnb.algebra.notation.functions import is_number
from cohortnb.algebra.notation.scalars import expand, is_matrix

_LABELS = set("cdefghouvw")  # on a matrix, as in the generalised inverse A^g


class Ambiguities:
    """The checks for one line. ``value`` reads a node."""

    def __init__(self, inference: SizeInference, value: Callable[[Node], Any]) -> None:
        self.inference, self.scope, self.value = inference, inference.scope, value

    def check(self, node: Node, counting: bool) -> None:
        """Refuse a node that is ambiguous. In a size, ``counting`` is true."""
        if node.kind == "number" and "e" in node.text and self.scope.meaning("e"):
            raise fault(f"{node.text} could be a number, or hold your e. Add spaces.", node)
        if node.kind == "product":
            for k, (left, right) in enumerate(pairwise(node.parts)):
                self._after_a_divisor(node, k, counting)
                if node.signs[k] == BESIDE:
                    self._beside(left, right)
                elif node.signs[k] == "/":
                    self._half_a_power(left, right)
        if node.first is not node:
            self._raised(node, node.parts[0])
        if node.kind == "blocks" and node.spelt == "[":
            self._spaced_blocks(node, [row.parts for row in node.parts])
        if node.kind == "group" and node.text == "[":
            self._spaced_blocks(node, [node.parts])

    def _is_free(self, node: Node) -> bool:
        word = node.text
        return node.kind == "name" and not (self.scope.meaning(word) or word in self.scope.counted)

    def _raised(self, node: Node, base: Node) -> None:
        """A prime, a transpose or a power."""
        if base.text == "{" and base.parts[0].kind in ("sum", "tensor", "product", "minus"):
            raise fault(
                "LaTeX prints no braces, so this script could belong to all that is in them or to "
                "the last letter. Write round brackets.",
                node,
            )
        compound = base.kind == "call" and base.parts[0].bare.kind in ("sum", "product")
        if node.is_inverse or (compound and node.spelt == "^"):
            self._after_a_trace(base, node)
        if node.spelt == "^T":
            value = self.value(base)
            number = not is_matrix(value) and base.kind != "name" and base.text not in ("0", "1")
            if number or ("T" in self.inference.counted and is_number(matrix_of(value))):
                raise fault("^T could be a transpose or a power. For a power, write **T.", node)
        if node.spelt != "^":
            return
        if base.kind == "power":
            raise fault("A power of a power needs brackets, as in (a^b)^c or a^(b^c).", node)
        exponent = node.parts[1].bare
        if [x.text for x in node.parts[1].nodes] == ["{", "(", exponent.text]:
            raise fault("This could be a label or a power. For a power, take the ( ) away.", node)
        label = exponent.text.isupper() or (
            exponent.text in _LABELS and is_matrix(self.value(base))
        )
        if label and self._is_free(exponent) and exponent.text not in self.inference.sizes:
            raise fault(
                f"^{exponent.text} could be a label or a power. Declare the name with its label, "
                f"or write **{exponent.text}.",
                node,
            )

    def _beside(self, left: Node, right: Node) -> None:
        """Two factors with no sign between them."""
        left, inside = left.unsigned, right.first.parts[:1] if right.first.text == "(" else ()
        squared = left.kind == "power" and left.first.text in ("σ", "sigma", "s")
        lone = inside and not inside[0].parts and (left.kind == "name" or squared)
        if lone and right.space <= Space.UNSEEN:  # W(x), b(0) and σ²(y)
            variable = inside[0].text
            raise fault(f"This could be a function of {variable}. For a product, write *.", left)
        stuck = left.text == "1" and not (left.bold or left.space or right.space)
        if stuck and getattr(self.value(right), "rows", 1) != 1:  # (X'X)-1X', pasted from a page
            raise fault("This could be an inverse that has lost its ^. Write ^-1, or 1*.", left)
        summed = left.kind == "call" and left.parts[0].bare.kind == "sum" and right.is_bracketed
        if left.kind == "transposed" or summed:  # tr(A - B)'(A - B), and tr(A - B)(A + B)
            self._after_a_trace(left if summed else left.parts[0], left)
        numeral = right.first.kind == "number" and (
            right.first.text != "1" or (left.kind == right.kind and not right.bold)
        )
        if left.kind == "number" and right.kind == "fraction":
            numeral = all(part.bare.kind == "number" for part in right.parts)
        run_on = right.first.text[:1] == "." or (left.kind == "group" and not right.space)
        if numeral and (run_on or left.kind == "number"):
            raise fault(
                "This number could be a factor or not. If it is, write a * before it.", right
            )
        for part in (left, right):
            inner = part.bare
            letter = (
                self._is_free(inner)
                and inner.text in "abcdefghi"
                and inner.text not in self.inference.counted
            )
            if part.text == "(" and right.space and (inner.kind == "number" or letter):
                raise fault(
                    "This could be a label or a factor. Put it after a #, or add a *.", part
                )

    def _after_a_divisor(self, node: Node, k: int, counting: bool) -> None:
        """1/2 s is half of s. But in 1/2s, 1 / 2 s and a/b c, the spaces do not say."""
        if k and node.signs[k - 1 : k + 1] == ("/", BESIDE):
            top, divisor, after = node.parts[k - 1 : k + 2]
            clear = (
                top.unsigned.kind == "number" and after.space > Space.UNSEEN and not divisor.space
            )
            column = after.first.text == "1" and not counting
            sides = (matrix_of(self.value(x)) for x in (divisor, after))
            if not clear and not column and (counting or all(map(is_number, sides))):
                raise fault("a/2b can be read in two ways. Write a/(2b) or (a/2)b.", after)

    def _half_a_power(self, left: Node, right: Node) -> None:
        if left.kind == "power" and right.text == "2" and right.start - left.end == 1:
            exponent = left.parts[1]
            if (exponent.parts[0] if exponent.kind == "minus" else exponent).text == "1":
                raise fault(
                    "This could be a root or a half. For a root, declare S and assume S S = V.",
                    left,
                )

    def _after_a_trace(self, base: Node, whole: Node) -> None:
        if base.kind == "call" and (name := base.text) in FUNCTIONS and FUNCTIONS[name].reaches:
            raise fault(
                f"What follows could be inside the {name} or outside it. Add brackets, as in "
                f"{name}((A B)^-1) or ({name}(A B))^-1.",
                whole,
            )

    def _spaced_blocks(self, node: Node, rows: list[tuple[Node, ...]]) -> None:
        """[X Z] and [A 0; 0 B] are blocks to many lecturers, and products to others."""
        lines = [list(_spaced(row[0])) for row in rows if len(row) == 1]
        if len(lines) < len(rows) or len({len(line) for line in lines}) > 1 or len(lines[0]) < 2:
            return
        for line in lines:
            values = [
                self.value(part) for part in line if part.text not in ("0", "1", "I", "E", "O")
            ]
            if len({expand(x.rows) if is_matrix(x) else expand(x**0) for x in values}) > 1:
                return
        raise fault("For blocks side by side write [X, Z], and for a product (X Z).", node)


def _spaced(cell: Node) -> Iterator[Node]:
    """The first factor of each piece that spaces set apart, as in X'X X'Z and in A -B."""
    if cell.kind == "minus":
        yield from _spaced(cell.parts[0])
    elif cell.kind == "sum" and all(
        y.start - x.end == 2 and not y.space for x, y in pairwise(cell.parts)
    ):
        yield from (piece for part in cell.parts for piece in _spaced(part))
    elif cell.kind == "product":
        yield from _spaced(cell.parts[0])
        links = zip(cell.signs, cell.parts[1:], strict=True)
        yield from (part for sign, part in links if sign == BESIDE and part.space)
    else:
        yield cell
