"""What could mean two things. The writer is asked which, since a guess would give a wrong verdict.

Each check looks at one node before it is read, and raises an error that points at the place.
"""

from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import Any

from cohortnb.algebra.language.scope import NOT_ALGEBRA
from cohortnb.algebra.language.size_inference import SizeInference
from cohortnb.algebra.language.syntax import BESIDE, Node, fault
from cohortnb.algebra.notation.latex_names import greek
from cohortnb.algebra.notation.scalars import expand, is_matrix

_PROSE = {"as", "by", "def", "eq", "for", "if", "is", "or", "so", "the", "use", "via"}


class Ambiguities:
    """The checks for one line. ``value`` reads a node."""

    def __init__(self, inference: SizeInference, value: Callable[[Node], Any]) -> None:
        self.inference, self.scope, self.value = inference, inference.scope, value

    def check(self, node: Node, counting: bool) -> None:
        """Refuse a node that is ambiguous. In a size, ``counting`` is true."""
        if node.kind == "number" and "e" in node.text and self.scope.meaning("e"):
            raise fault(f"{node.text} could be a number, or hold your e. Add spaces.", node)
        if node.kind == "name" and node.text in NOT_ALGEBRA and self._is_free(node):
            raise fault(NOT_ALGEBRA[node.text], node)
        if node.kind == "product" and not counting:
            for k, (left, right) in enumerate(pairwise(node.parts)):
                self._after_a_divisor(node, k)
                if node.signs[k] == BESIDE:
                    self._beside(left, right)
                elif node.signs[k] == "/":
                    self._half_a_power(left, right)
        if node.kind in ("power", "inverse") and self._is_inverse(node):
            self._after_a_trace(node.parts[0], node)
        if node.kind == "transposed" and node.text == "T" and "T" in self.inference.counted:
            base = self.value(node.parts[0])
            if not is_matrix(base) or base.shape == (1, 1):
                raise fault("^T could be a transpose or a power. For a power, write **T.", node)
        if node.kind == "blocks" and node.signs == ("typed",):
            self._spaced_blocks(node, [row.parts for row in node.parts])
        if node.kind == "group" and node.text == "[":
            self._spaced_blocks(node, [node.parts])

    def _is_free(self, node: Node) -> bool:
        word = node.text
        return not (self.scope.meaning(word) or word in self.inference.counted)

    def _beside(self, left: Node, right: Node) -> None:
        """Two factors with no sign between them."""
        touching = left.end >= right.start
        if left.kind == "transposed":  # tr(A - B)'(A - B)
            self._after_a_trace(left.parts[0], left)
        if left.kind == "name" and self._is_free(left) and right.kind == "group":
            if left.text == "E" and (touching or right.text != "("):
                raise fault(NOT_ALGEBRA["𝔼"], left)
            if left.text == "t" and touching and is_matrix(self.value(right)):
                raise fault("t(A) could be a transpose or a product. Write A' or t A.", left)
        for part in (left, right):
            inner = part.parts[0] if part.kind == "group" else part
            letter = inner.kind == "name" and inner.text.islower() and self._is_free(inner)
            word = letter and inner.text.isalpha() and inner.text.isascii()
            if word and (inner.text in _PROSE or len(greek(inner.text)) > 3):
                raise fault(
                    f"{inner.text!r} is not declared. Put a # before words, or a * after the name "
                    "of a number.",
                    inner,
                )
            if (
                part.text == "("
                and not touching
                and (inner.kind == "number" or (word and len(inner.text) == 1))
            ):
                raise fault(
                    "This could be a label or a factor. Put it after a #, or add a *.", part
                )

    def _after_a_divisor(self, node: Node, k: int) -> None:
        """1/2 s is half of s. But in a/2b, and in a / 2 b, the spaces do not say."""
        if k and node.signs[k - 1 : k + 1] == ("/", BESIDE):
            top, divisor, after = node.parts[k - 1 : k + 2]
            unclear = divisor.end >= after.start or divisor.start - top.end > 2
            if (
                unclear
                and not is_matrix(self.value(divisor))
                and after.text != "1"
                and not is_matrix(self.value(after))
            ):
                raise fault("a/2b can be read in two ways. Write a/(2b) or (a/2)b.", after)

    def _half_a_power(self, left: Node, right: Node) -> None:
        if left.kind == "power" and right.text == "2" and right.start - left.end == 1:
            exponent = left.parts[1]
            if (exponent.parts[0] if exponent.kind == "minus" else exponent).text == "1":
                raise fault(
                    "This could be a root or a half. For a root, declare S and assume S S = V.",
                    left,
                )

    def _is_inverse(self, node: Node) -> bool:
        if node.kind == "inverse":
            return True
        exponent = node.parts[1].parts[0] if node.parts[1].kind == "group" else node.parts[1]
        return exponent.kind == "minus" and exponent.parts[0].text == "1"

    def _after_a_trace(self, base: Node, whole: Node) -> None:
        if base.kind == "call" and (name := base.text) in ("tr", "rank"):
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
    elif cell.kind == "sum" and all(y.start - x.end == 2 for x, y in pairwise(cell.parts)):
        yield from (piece for part in cell.parts for piece in _spaced(part))
    elif cell.kind == "product":
        yield from _spaced(cell.parts[0])
        links = zip(cell.signs, pairwise(cell.parts), strict=True)
        yield from (y for sign, (x, y) in links if sign == BESIDE and x.end < y.start)
    else:
        yield cell
