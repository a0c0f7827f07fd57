"""One line of formulas, read in the first way that makes sense of it.

The plain reading is Python's: every product has its *, ``ab`` is one name, and I and T are
numbers. It is tried first while nothing has been declared. The board's reading comes next.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

import sympy

from cohortnb.algebra.language.names import parted
from cohortnb.algebra.language.reader import Reader
from cohortnb.algebra.language.scope import Scope
from cohortnb.algebra.language.size_inference import SizeInference
from cohortnb.algebra.language.syntax import Node, fault, parse
from cohortnb.algebra.language.tokens import Token
from cohortnb.algebra.notation.banded_matrices import ones
from cohortnb.algebra.notation.expression import Expression, Scalar, matrix_of
from cohortnb.algebra.notation.scalars import scalar
from cohortnb.errors import InputError

_NOT_PLAIN = {"{", "⊤", "⊗", "⊕", "|", "‖", "frac", "∑", "⨁", "⟦", ";"}


class Attempt(NamedTuple):
    """The trees of a line under one reading, and the reader for them."""

    trees: list[Node]
    reader: Reader


def first_reading(
    texts: Sequence[list[Token]],
    scope: Scope,
    read: Callable[[Attempt], Any],
    *,
    plain: bool,
    counted: frozenset[str] = frozenset(),
) -> Any:
    """What ``read`` makes of the first reading that it accepts. ``counted`` are known as sizes."""
    tokens = [token for text in texts for token in text]
    if plain and _may_be_plain(tokens):
        try:
            trees = [parse(text, scope, plain=True) for text in texts]
            inference = SizeInference(trees, scope, plain=True)
            inference.counted |= counted
            return read(Attempt(trees, Reader(inference)))
        except InputError:
            pass
    errors = []
    for attempt in _attempts(texts, scope, counted):
        try:
            return read(attempt)
        except InputError as error:
            errors.append(error)
    raise errors[0]


def _may_be_plain(tokens: Sequence[Token]) -> bool:
    """Python would take the inverse in D_a^- D_a for a power of a number, and 1_3 for 13."""
    texts = [token.text for token in tokens]
    return not any(
        x in _NOT_PLAIN or (x.startswith("D_") and y == "^") or _is_column(x, y)
        for x, y in pairwise([*texts, ""])
    )


def _is_column(word: str, after: str) -> bool:
    """Of ones or zeros. But 1_500 is how Python writes thousands, unless a ' or a ^ follows."""
    thousands = re.fullmatch(r"1_\d{3}", word) and after not in ("'", "^", ".T")
    return bool(re.fullmatch(r"[01]_[1-9]\d*", word)) and not thousands


def _attempts(
    texts: Sequence[list[Token]], scope: Scope, counted: frozenset[str]
) -> Iterator[Attempt]:
    """The board's reading, and then those that only the shapes can tell from it."""

    def attempt(scope: Scope, sizes: set[str]) -> Attempt:
        trees = [parse(parted(text, scope), scope) for text in texts]
        inference = SizeInference(trees, scope, plain=False)
        inference.counted |= counted | sizes | ({"I"} if inference.of_table else set())
        return Attempt(trees, Reader(inference))

    if scope.earlier_I:
        yield attempt(scope, {"I"})
    yield (usual := attempt(scope, set()))
    if "n" in usual.reader.inference.counted - scope.sizes:  # n(n - 1) may be a product after all
        yield attempt(replace(scope, sizes=scope.sizes | {"n"}), set())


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
    if node.kind != "relation" or not set(node.signs) <= {"<", "<=", ">", ">="}:
        raise fault(
            "After a comma comes an inequality such as j >= 1. Give any other claim or assumption "
            "a line of its own.",
            node,
        )
    try:
        values = [scalar(reader.value(part, counting=True)) for part in node.parts]
    except InputError as error:
        raise reader.placed(error, node) from None
    pairs = zip(node.signs, pairwise(values), strict=True)
    return [sympy.Rel(x, y, sign, evaluate=False) for sign, (x, y) in pairs]


def notes_on(reader: Reader) -> tuple[str, ...]:
    """What a reader should know of how the names were taken."""
    inference = reader.inference
    notes = ["K stands for I + J - 1."] if reader.leaves.tied and "K" in inference.names else []
    return (*notes, *inference.doubts())
