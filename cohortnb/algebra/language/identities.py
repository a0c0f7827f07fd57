"""The one identity that `check` is given, as text, as SymPy objects, or as both."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import sympy

from cohortnb.algebra.language.derivations import equality_of
from cohortnb.algebra.language.formulas import (
    Attempt,
    bounds,
    chain,
    comparisons,
    fitting,
    readings,
)
from cohortnb.algebra.language.scanning.lines import paragraphs
from cohortnb.algebra.language.scanning.statement import Statement, relations
from cohortnb.algebra.language.scope import Scope
from cohortnb.algebra.language.slips import require_one_form
from cohortnb.algebra.language.tokens import Token, UnreadError, spelt_out
from cohortnb.algebra.language.trees import Node
from cohortnb.algebra.language.typesetting import typeset
from cohortnb.algebra.notation.assumptions import Equality, holds_any
from cohortnb.algebra.notation.banded_matrices import Generic, Named, Unit
from cohortnb.common.syntax_trees import MAX_CHARACTERS
from cohortnb.errors import InputError


def identity(given: Sequence[Any], assumed: Sequence[Any]) -> Equality:
    """Read the sides and the assumptions, any of which may be text."""
    assumed = [item for item in assumed if not isinstance(item, str) or item]
    items = [*given, *assumed]
    typed = [item for item in items if isinstance(item, str)]
    statements = [_statements(text) for text in typed]
    if len(given) == 1 and isinstance(given[0], str) and any(map(_introduces, statements[0])):
        if assumed:
            raise InputError("Beside declarations, put each assumption in a line: assume a >= 2.")
        return equality_of(given[0])
    texts = list(map(_chain, statements))
    objects = [side for side in given if isinstance(side, sympy.Basic | sympy.MatrixBase)]
    scope = Scope(counted={x.name for side in objects for x in side.free_symbols})

    def read(attempt: Attempt) -> Equality:
        trees = iter(attempt.trees)
        parts = [next(trees) if isinstance(item, str) else item for item in items]
        return _equality(parts[: len(given)], parts[len(given) :], attempt)

    try:
        for tokens, text in zip(texts, typed, strict=True):
            scope.forms = require_one_form(tokens, text, scope)
        found = fitting(texts, scope, read)
    except UnreadError as error:
        piece = typed[0][error.start : error.end] if len(typed) == 1 else ""
        place = f" Look at {piece[:40]!r} in {typed[0][:60]!r}." if piece else ""
        raise InputError(f"{error}{place}") from None
    whole = len(items) == len(typed) == 1 and found.latex
    return replace(found, statement=spelt_out(texts[0])) if whole else found


def _statements(text: str) -> list[Statement]:
    if len(text) > MAX_CHARACTERS:
        raise InputError(
            f"The identity is {len(text):,} characters long; the limit is {MAX_CHARACTERS:,}."
        )
    found = [x for paragraph in paragraphs(text, one_line=True) for x in paragraph if x.tokens]
    if not found:
        raise InputError("The identity is empty.")
    return found


def _introduces(statement: Statement) -> bool:
    return bool(statement.keyword) or ":=" in relations(statement.tokens)


def _chain(statements: list[Statement]) -> list[Token]:
    """The tokens of one claim, which may have a row for each of its sides."""
    if any(statement.tokens[0].text != "=" for statement in statements[1:]):
        raise InputError("check takes one equality, and this has several statements. Use derive.")
    return [token for statement in statements for token in statement.tokens]


def _equality(sides: list[Any], assumed: list[Any], attempt: Attempt) -> Equality:
    reader = attempt.reader
    if len(sides) == 1:
        claim, *extra = comparisons(sides[0]) if isinstance(sides[0], Node) else [None]
        if claim is None or claim.kind != "relation" or set(claim.signs) != {"="}:
            raise InputError("An identity needs two sides, as in N(a)**a == O(a).")
        sides, assumed = list(claim.parts), [*extra, *assumed]
    values = [reader.value(side) if isinstance(side, Node) else side for side in sides]
    fitted = chain(values, reader, [None] * len(sides))
    reader.leaves.close()
    conditions = [
        condition
        for item in assumed
        for part in (comparisons(item) if isinstance(item, Node) else [item])
        for condition in (bounds(part, reader) if isinstance(part, Node) else [part])
    ]
    fitted = list(map(reader.shapes.settled, fitted))
    as_typed = all(isinstance(side, Node) for side in sides) and (
        holds_any(fitted, Unit)
        or all(side.shape == (1, 1) and not holds_any([side], Named, Generic) for side in fitted)
    )
    return Equality(
        tuple(fitted),
        tuple(conditions),
        readings=readings(reader),
        latex=" = ".join(typeset(side, reader) for side in sides) if as_typed else "",
    )
