"""A first look at a line: which of its names are sizes, and what its subscripts say."""

import re
from collections.abc import Iterable
from typing import Any

from cohortnb.algebra.language.latex_input import tokens_of
from cohortnb.algebra.language.names import size_parted, subscripted
from cohortnb.algebra.language.scope import INDEXED, OF_TABLE, SIZED, Scope
from cohortnb.algebra.language.syntax import Node, fault, parse
from cohortnb.algebra.language.tokens import UnreadError
from cohortnb.algebra.notation.expression import is_square
from cohortnb.algebra.notation.scalars import is_matrix

_BY = re.compile(r"[×:]|(?<=^\w)x(?=\w$)")  # between the sizes of a subscript


class SizeInference:
    """What some trees hold, found before any of them is given a value."""

    def __init__(
        self, trees: Iterable[Node], scope: Scope, plain: bool, counting: bool = False
    ) -> None:
        self.scope, self.plain = scope, plain
        self.counted = set() if plain else set(scope.counted)  # sizes, indices and powers
        self.names: set[str] = set()
        self.labels: set[str] = set()  # the A of matrix(A, a, b)
        self.turns = scope.turns  # whether ^t has been seen to be a transpose
        self.subscripts: dict[Node, tuple[str, tuple[Node, ...]]] = {}
        for tree in trees:
            self._visit(tree, counting)
        free = {name for name in self.names - self.counted if not scope.meaning(name)}
        self.of_table = sorted(free & OF_TABLE.keys())

    def doubts(self) -> list[str]:
        """Beside declarations, an X, R, G or Z may be one that was forgotten."""
        letters = [name for name in self.of_table if len(name) == 1 and self.scope.names]
        return [f"{name} is not declared, so it is the papers' matrix." for name in letters]

    def _visit(self, node: Node, counting: bool) -> None:
        parts, counts = node.parts, [counting] * len(node.parts)
        if node.kind == "name":
            self._name(node, counting)
        elif node.kind == "t":
            value: Any = getattr(self.scope.meaning(parts[0].text), "value", None)
            self.turns |= is_matrix(value) and not is_square(value)
        elif node.kind == "power":
            counts[1] = True
        elif node.kind == "call" and node.text in ("matrix", "vector"):
            self.labels.add(parts[0].text)
            parts, counts = parts[1:], [True] * (len(parts) - 1)
        elif (
            node.kind == "relation" and set(node.signs) & {"<", "<=", ">", ">="} and not self.plain
        ):
            self.counted |= {
                x for x in _names(node) if x in ("I", "J", "K") and not self.scope.meaning(x)
            }
        elif node.kind == "call":
            counts = [
                node.text in SIZED or (k > 0 and node.text in INDEXED) for k in range(len(parts))
            ]
        for part, counts_too in zip(parts, counts, strict=True):
            self._visit(part, counts_too)

    def _name(self, node: Node, counting: bool) -> None:
        word = node.text
        self.names.add(word)
        if self.scope.meaning(word):
            return
        if counting:
            self.counted.add(word)
        elif not self.plain and word not in self.counted and (found := subscripted(word)):
            if found[1] in ("minus", "plus"):
                raise fault("A generalised inverse of D needs its size, as in D_a^-.", node)
            try:
                tokens = size_parted(tokens_of(_BY.sub(",", found[1])), self.scope, always=True)
                tree = parse(tokens, self.scope, calls=False) if tokens else None
            except UnreadError:
                tree = None
            if tree is None:
                raise fault(f"The subscript of {word} cannot be read as sizes.", node)
            self.subscripts[node] = found[0], tree.parts if tree.kind == "list" else (tree,)
            self._visit(tree, counting=True)


def limits(node: Node) -> tuple[Node, ...] | None:
    """The parts of (j, first, last), if that is what a node is."""
    node = node.parts[0] if node.kind == "group" else node
    return node.parts if node.kind == "list" else None


def _names(node: Node) -> set[str]:
    """The names in a tree, but not those inside a function such as tr."""
    return {node.text} if node.kind in ("name", "call") else set().union(*map(_names, node.parts))
