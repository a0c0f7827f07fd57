"""A first look at a line: which names it shows to be sizes or numbers, and what subscripts say."""

import re
from collections.abc import Iterable
from itertools import zip_longest
from typing import Any

from cohortnb.algebra.language.functions import FUNCTIONS, OF_TABLE
from cohortnb.algebra.language.names import size_parted, subscripted
from cohortnb.algebra.language.operators import BESIDE, INEQUALITIES
from cohortnb.algebra.language.scanning.characters import scan
from cohortnb.algebra.language.scanning.subscripts import joined
from cohortnb.algebra.language.scope import Scope
from cohortnb.algebra.language.syntax import parse
from cohortnb.algebra.language.tokens import Space, UnreadError, fault
from cohortnb.algebra.language.trees import Node, limits
from cohortnb.algebra.notation.expression import is_square
from cohortnb.algebra.notation.scalars import is_matrix

_BY = re.compile(r"[×:]|(?<=^\w)x(?=\w$)")  # between the sizes of a subscript
_TABLE = {"I", "J", "K"}


class SizeInference:
    """What some trees hold, found before any of them is given a value."""

    def __init__(self, trees: Iterable[Node], scope: Scope, counting: bool = False) -> None:
        self.scope = scope
        self.counted = set(scope.counted)  # sizes, indices and powers
        self.sizes = set(scope.sizes)  # those that more than a power or an E(a) shows to be whole
        self.names: set[str] = set()
        self.shown = scope.shown | scope.counted  # letters that stand where no function could
        self.starred: set[str] = set()  # names beside a * or a /
        self.bold: set[str] = set()  # the declared small letters that stand in bold
        self.labels: set[str] = set()  # the A of matrix(A, a, b)
        self.indices: set[str] = set()  # of the sums that are written with a sign
        self.turns = scope.turns  # whether ^t has been seen to be a transpose
        self.subscripts: dict[Node, tuple[str, tuple[Node, ...]]] = {}
        self.doubtful: set[Node] = set()  # names that stand where they may be no numbers
        trees = list(trees)
        for tree in trees:
            self._visit(tree, counting, sure=counting)
        free = {name for name in self.names if not scope.meaning(name)}
        if "I" in self.counted or _is_about_the_table(trees, self.names, free):
            self.counted |= free & _TABLE if {"I", "J"} <= free | self.counted else set()
        self.of_table = sorted((free - self.counted) & OF_TABLE.keys())

    def _visit(self, node: Node, counting: bool, sure: bool) -> None:
        parts = [(part, counting, sure) for part in node.parts]
        if node.kind == "name":
            self._name(node, counting, sure)
        elif node.kind == "t":
            value: Any = getattr(self.scope.meaning(node.parts[0].text), "value", None)
            self.turns |= is_matrix(value) and not is_square(value)
        elif node.kind == "power":
            parts[1] = node.parts[1], True, sure
            self.starred |= {node.parts[0].text} if node.spelt == "**" else set()
        elif node.kind == "product":
            self._product(node)
        elif node.kind == "relation" and INEQUALITIES.intersection(node.signs):
            self.counted |= {x for x in _names(node) & _TABLE if not self.scope.meaning(x)}
        elif node.kind == "call" and (function := FUNCTIONS.get(node.text)):
            roles = list(zip(node.parts, function.roles(len(node.parts)), strict=True))
            self.labels |= {part.text for part, role in roles if role == "label"}
            self.indices |= {limits(node)[0].text} if node.spelt == function.sign else set()
            counts = [(x, role in ("size", "range")) for x, role in roles if role != "label"]
            parts = [(x, size, size and node.spelt != "E") for x, size in counts]
        for part in parts:
            self._visit(*part)

    def _product(self, node: Node) -> None:
        """The f of f(x) may be a function, the x of 2 x 3 a sign, and dx a differential."""
        around = zip_longest(("", *node.signs), node.parts, node.signs, node.parts[1:])
        for before, signed, after, following in around:
            part = signed.unsigned
            if after == BESIDE and part.first.kind == "name":
                times = part.text == "x" and before == BESIDE and part.space and following.space
                differential = part.text == "d" and following.space <= Space.UNSEEN
                if times or differential or self._may_be_applied(part, following):
                    self.doubtful.add(part.first)
            turned = part.text == "t" and before == BESIDE and not part.space
            self.doubtful |= {part} if turned and node.parts[0].kind == "group" else set()
            self.starred |= {part.text} if {before, after} & {"*", "/"} else set()

    def _may_be_applied(self, part: Node, following: Node) -> bool:
        """As f, f' and f^-1 may. Of other powers, σ²(x + y) may be, but σ²(I - H) is a product."""
        if not following.is_bracketed or part.kind != "power" or part.is_inverse:
            return following.is_bracketed
        leaves = [x for x in following.nodes if not x.parts]
        letters = all(x.text.islower() and not self.scope.meaning(x.text) for x in leaves)
        sizes = any(x.text in self.scope.counted for x in leaves)
        return part.first.text in ("f", "g", "h") or (letters and not sizes)

    def _name(self, node: Node, counting: bool, sure: bool) -> None:
        word = node.text
        self.names.add(word)
        self.bold |= (
            {word} if node.bold and word[0].islower() and self.scope.meaning(word) else set()
        )
        if self.scope.meaning(word):
            return
        if sure or node not in self.doubtful:
            self.shown.add(word)
        if counting:
            self.counted.add(word)
            self.sizes |= {word} if sure else set()
        elif (word not in self.counted or node.bold) and (found := subscripted(word)):
            if found[1] in ("minus", "plus", "star", "check"):
                raise fault("This matrix needs its size as a subscript, as in D_a^-.", node)
            try:
                tokens = size_parted(joined(scan(_BY.sub(",", found[1]))), self.scope, always=True)
                tree = parse(tokens, self.scope, calls=False) if tokens else None
            except UnreadError:
                tree = None
            if tree is None:
                raise fault(f"The subscript of {word} cannot be read as sizes.", node)
            self.subscripts[node] = found[0], tree.parts if tree.kind == "list" else (tree,)
            self._visit(tree, counting=True, sure=True)


def _is_about_the_table(trees: list[Node], names: set[str], free: set[str]) -> bool:
    """Whether a line of I, J and K alone shows them to be numbers: by a K, a * or an added 1."""
    if names != free or not names <= {*_TABLE, *"ijk"}:
        return False
    nodes = [node for tree in trees for node in tree.nodes]
    added = any(x.kind == "number" for node in nodes if node.kind == "sum" for x in node.parts)
    return "K" in names or added or any("*" in node.signs for node in nodes)


def _names(node: Node) -> set[str]:
    """The names in a tree, but not those inside a function such as tr."""
    return {node.text} if node.kind in ("name", "call") else set().union(*map(_names, node.parts))
