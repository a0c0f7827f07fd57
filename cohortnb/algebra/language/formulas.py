"""One line of formulas: its trees, the sides that it calls equal, and how its names were taken."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

import sympy

from cohortnb.algebra.language.names import parted
from cohortnb.algebra.language.operators import INEQUALITIES
from cohortnb.algebra.language.reader import Reader
from cohortnb.algebra.language.scope import Scope
from cohortnb.algebra.language.size_inference import SizeInference
from cohortnb.algebra.language.syntax import parse
from cohortnb.algebra.language.tokens import Token, fault, require_read
from cohortnb.algebra.language.trees import Node
from cohortnb.algebra.notation.banded_matrices import ones
from cohortnb.algebra.notation.expression import Expression, Scalar, matrix_of
from cohortnb.algebra.notation.scalars import scalar
from cohortnb.common.wording import listing, plural
from cohortnb.errors import InputError


class Attempt(NamedTuple):
    """The trees of a line, and the reader for them."""

    trees: list[Node]
    reader: Reader


def fitting(texts: Sequence[list[Token]], scope: Scope, read: Callable[[Attempt], Any]) -> Any:
    """What ``read`` makes of some texts, with the meanings of I and n(...) whose shapes fit."""
    errors = []
    for attempt in _attempts(texts, scope):
        try:
            return read(attempt)
        except InputError as error:
            errors.append(error)
    raise errors[0]


def _attempts(texts: Sequence[list[Token]], scope: Scope) -> Iterator[Attempt]:
    """I may be a size or the identity, and n(a) the papers' vector or a product."""
    everything = [token for text in texts for token in text]
    require_read(everything)
    lines = [parted(text, scope, everything) for text in texts]

    def attempt(scope: Scope, sizes: set[str]) -> Attempt:
        trees = [parse(line, scope) for line in lines]
        inference = SizeInference(trees, scope)
        inference.counted |= sizes | ({"I"} if inference.of_table else set())
        return Attempt(trees, Reader(inference))

    if scope.earlier_I:
        yield attempt(scope, {"I"})
    spelt = " ".join(token.text for line in lines for token in line)
    is_number = "n" in scope.sizes | scope.shown or re.search(r"\bn\b(?! \()", spelt)
    if not (is_number and re.search(r"\bn \(", spelt)):
        yield attempt(scope, set())
        return
    vector, product = (replace(scope, sizes=x) for x in (scope.sizes - {"n"}, scope.sizes | {"n"}))
    hidden = "n" in scope.sizes and not re.search(r"\bn \( \w+ \)", spelt)
    for meant in (product, vector) if hidden else (vector, product):
        yield attempt(meant, set())


def chain(values: Sequence[Any], reader: Reader, places: Sequence[Node | None]) -> list[Expression]:
    """Sides that are said to be equal, as matrices of one shape."""
    sides = [matrix_of(value) for value in values]
    if any(isinstance(value, ones) for value in reader.leaves.unsized.values()):  # H 1 = 1
        column = next((side for side in sides if side.cols == 1 and side.rows != 1), None)
        sides = [ones(column.rows) if column is not None and x == Scalar(1) else x for x in sides]
    links = list(pairwise(range(len(sides))))
    for k, after in links + links[::-1] * (len(links) > 1):
        try:
            sides[k], sides[after] = reader.shapes.equal(sides[k], sides[after])
        except InputError as error:
            place = places[after]
            raise (error if place is None else reader.placed(error, place)) from None
    return sides


def comparisons(node: Node) -> Iterator[Node]:
    """The parts of a list such as ``a >= 2, (1 <= j <= a)``."""
    if node.kind == "list" or (node.kind == "group" and node.parts[0].kind in ("list", "relation")):
        for part in node.parts:
            yield from comparisons(part)
    else:
        yield node


def bounds(node: Node, reader: Reader) -> list[Any]:
    """The inequalities of ``1 <= j <= a``, which may follow a claim after a comma."""
    if node.kind != "relation" or not INEQUALITIES.issuperset(node.signs):
        raise fault(
            "Only an inequality such as j >= 1 can follow a claim. Give any other claim or "
            "assumption a line of its own.",
            node,
        )
    try:
        values = [scalar(reader.value(part, counting=True)) for part in node.parts]
    except InputError as error:
        raise reader.placed(error, node) from None
    pairs = zip(node.signs, pairwise(values), strict=True)
    return [sympy.Rel(x, y, sign, evaluate=False) for sign, (x, y) in pairs]


def readings(reader: Reader, symbols: Iterable[str] = ()) -> tuple[str, ...]:
    """How names were taken, where the writer might not expect it. ``symbols`` are in the sides."""
    inference, leaves = reader.inference, reader.leaves
    numbers = (leaves.numbers | set(symbols)) - inference.counted - {"I", "J"}
    powers = reader.powers - inference.sizes
    told = []
    for names, kind in ((numbers, "number"), (powers, "whole number")):
        taken = plural(len(names), f"is read as a {kind}", f"are read as {kind}s")
        told += [f"{listing(sorted(names), len(names))} {taken}."] if names else []
    told += ["K stands for I + J - 1."] * (leaves.tied and "K" in inference.names)
    both = sorted(name for name, bold in leaves.faces if bold and (name, False) in leaves.faces)
    told += [f"Bold and light type are read alike in {listing(both)}."] * bool(both)
    return (*told, *reader.built_in())
