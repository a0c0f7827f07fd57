"""The tokens that typed text and LaTeX both become. Each knows where it was written."""

import re
from collections.abc import Iterator, Sequence
from enum import IntEnum
from typing import Literal, NamedTuple, Protocol

from cohortnb.errors import InputError

MARKS = "\u0300-\u036f"  # accents, which are characters of their own
OPEN, CLOSE = "⟦", "⟧"  # of a matrix in LaTeX
ROW, DISPLAY, END = "row", "display", "end of display"  # the breaks
BRACKETS = {"(": ")", "[": "]", "{": "}", OPEN: CLOSE}


class Space(IntEnum):
    """The room before a token. LaTeX's spaces add up, in eighteenths of a quad."""

    NONE = 0
    UNSEEN = 1  # in the source of LaTeX, which does not print it
    TYPED = 2
    LOOSE = 4  # several typed spaces
    THICK = 5
    WIDE = 10
    QUAD = 18


class Token(NamedTuple):
    """A name, a number or a sign, and the part of the text that it came from.

    A "text" is upright in LaTeX, so its letters are no product. A "break" ends a row, or opens or
    closes a display. A token with a ``problem`` refuses its statement.
    """

    kind: Literal["word", "number", "sign", "text", "break"]
    text: str
    start: int
    end: int
    space: int = Space.NONE
    bold: bool = False
    problem: str = ""


class Place(Protocol):
    """A span of the text."""

    @property
    def start(self) -> int: ...

    @property
    def end(self) -> int: ...


class UnreadError(InputError):
    """Text that cannot be read, with the place of the fault."""

    def __init__(self, message: str, start: int = 0, end: int = 0) -> None:
        super().__init__(message)
        self.start, self.end = start, end


def fault(message: str, place: Place) -> UnreadError:
    """An error that points at a piece of the text."""
    return UnreadError(message, place.start, place.end)


def require_read(tokens: Sequence[Token]) -> None:
    """Raise the first problem of some tokens."""
    for token in tokens:
        if token.problem:
            raise fault(token.problem, token)


def closing(tokens: Sequence[Token], opening: int) -> int | None:
    """Where the bracket at ``opening`` closes."""
    first, depth = tokens[opening].text, 0
    for k in range(opening, len(tokens)):
        depth += (tokens[k].text == first) - (tokens[k].text == BRACKETS[first])
        if depth == 0:
            return k
    return None


def depths(tokens: Sequence[Token]) -> Iterator[int]:
    """How many brackets are open before each token, and after the last."""
    yield (depth := 0)
    for token in tokens:
        yield (depth := depth + (token.text in BRACKETS) - (token.text in BRACKETS.values()))


def outermost(tokens: Sequence[Token]) -> list[Token]:
    """The tokens that are inside no bracket."""
    return [token for token, depth in zip(tokens, depths(tokens), strict=False) if depth <= 0]


def text_at(tokens: Sequence[Token], k: int) -> str:
    """The text of a token, or nothing past either end."""
    return tokens[k].text if 0 <= k < len(tokens) else ""


def spelt_out(tokens: Sequence[Token]) -> str:
    """Text that gives these tokens again."""
    pieces = []
    for before, token in zip([None, *tokens], tokens, strict=False):
        if before and before.text not in ("(", "[", "{", "^") and token.text not in ")]}^',":
            pieces += [" "] * bool(token.space or (before.kind != "sign" and token.kind != "sign"))
        pieces.append(token.text)
    return re.sub(r"\^⊤|\^\{⊤\}", "'", "".join(pieces))
