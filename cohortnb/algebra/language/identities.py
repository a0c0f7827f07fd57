"""The one identity that `check` is given, as text, as SymPy objects, or as both."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from cohortnb.algebra.language.derivations import equality_of
from cohortnb.algebra.language.formulas import (
    Attempt,
    bounds,
    chain,
    comparisons,
    first_reading,
    notes_on,
)
from cohortnb.algebra.language.latex_input import tokens_of
from cohortnb.algebra.language.scope import Scope
from cohortnb.algebra.language.syntax import Node
from cohortnb.algebra.language.tokens import Token, UnreadError, spelt_out
from cohortnb.algebra.language.typesetting import typeset
from cohortnb.algebra.notation.assumptions import Equality
from cohortnb.algebra.notation.scalars import is_matrix
from cohortnb.common.syntax_trees import MAX_CHARACTERS
from cohortnb.errors import InputError


def identity(given: Sequence[Any], assumed: Sequence[Any]) -> Equality:
    """Read the sides and the assumptions, any of which may be text."""
    assumed = [item for item in assumed if not isinstance(item, str) or item]
    items = [*given, *assumed]
    typed = [item for item in items if isinstance(item, str)]
    texts = [_tokens(text) for text in typed]
    if len(given) == 1 and texts and isinstance(given[0], str) and _has_statements(texts[0]):
        if assumed:
            raise InputError("Beside declarations, put each assumption in a line: assume a >= 2.")
        return equality_of(given[0])
    matrices = [side for side in given if is_matrix(side)]
    known = frozenset(x.name for side in matrices for x in side.free_symbols if x.name[0].isupper())

    def read(attempt: Attempt) -> Equality:
        trees = iter(attempt.trees)
        parts = [next(trees) if isinstance(item, str) else item for item in items]
        return _equality(parts[: len(given)], parts[len(given) :], attempt)

    try:
        found = first_reading(texts, Scope(), read, plain=True, counted=known)
    except UnreadError as error:
        piece = typed[0][error.start : error.end] if len(typed) == 1 else ""
        place = f" Look at {piece[:40]!r} in {typed[0][:60]!r}." if piece else ""
        raise InputError(f"{error}{place}") from None
    whole = len(items) == len(typed) == 1 and not found.plain
    return replace(found, statement=spelt_out(texts[0])) if whole else found


def _tokens(text: str) -> list[Token]:
    if len(text) > MAX_CHARACTERS:
        raise InputError(
            f"The identity is {len(text):,} characters long; the limit is {MAX_CHARACTERS:,}."
        )
    if not (tokens := tokens_of(text)):
        raise InputError("The identity is empty.")
    return tokens[:-1] if tokens[1:] and tokens[-1].text == "." else tokens


def _has_statements(tokens: list[Token]) -> bool:
    texts = [token.text.lower() for token in tokens]
    return ":=" in texts or (
        texts[0] in ("let", "assume") and len(tokens) > 1 and tokens[1].kind != "sign"
    )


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
    shown = not reader.plain and all(isinstance(side, Node) for side in sides)
    return Equality(
        tuple(map(reader.shapes.settled, fitted)),
        tuple(conditions),
        plain=reader.plain,
        notes=notes_on(reader),
        divisors=tuple(reader.cancelled),
        latex=" = ".join(typeset(side, reader) for side in sides) if shown else "",
    )
