"""Text as tokens that know where they were typed."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Literal, NamedTuple

from cohortnb.errors import InputError

MARKS = "\u0300-\u036f"  # accents, which are characters of their own
_SIGNS = {
    **dict.fromkeys("′’‘", "'"),
    **dict.fromkeys("−–", "-"),
    **dict.fromkeys("·⋅∗@", "*"),
    "==": "=",
    "≥": ">=",
    "≤": "<=",
    "≠": "!=",
    "≔": ":=",
    "⊺": "⊤",
    "Ě": "E_check",
    "%*%": "*",
    "%x%": "⊗",
}
_DIGITS = r"\d+(?:_\d+)*"
_TOKEN = re.compile(
    rf"""(?P<command>\\[A-Za-z]+|\\[^A-Za-z])
    |(?P<number>(?![01]_)(?:0[xX][\da-fA-F]+|0[oO][0-7]+|0[bB][01]+
        |(?:{_DIGITS}(?:\.(?!T|\s*(?:$|[\\$]))(?:{_DIGITS})?)?|\.{_DIGITS})(?:[eE][-+]?\d+)?))
    |(?P<word>(?:[^\W\d]|[01](?=_))[\w{MARKS}]*)
    |(?P<sign>%[*x]%|\*\*|[=:<>!]=|\.\s*T\b|\S)""",
    re.VERBOSE,
)
_INVISIBLE = "\ufeff\u200b\u200c\u200d\u2060\u2061\u2062"


class Token(NamedTuple):
    """A name, a number or a sign, and the part of the text that it came from."""

    kind: Literal["word", "number", "sign", "command"]
    text: str
    start: int
    end: int
    bold: bool = False


class UnreadError(InputError):
    """Text that cannot be read, with the place of the fault."""

    def __init__(self, message: str, start: int = 0, end: int = 0) -> None:
        super().__init__(message)
        self.start, self.end = start, end


def _height(character: str) -> str:
    tag = unicodedata.decomposition(character).partition(" ")[0]
    return tag if tag in ("<super>", "<sub>") else ""


def _flattened(text: str) -> Iterator[tuple[str, int]]:
    """Ordinary characters with their places: x² is x^(2), and xᵢ is x_{i}."""
    for height, run in groupby(enumerate(text), lambda pair: _height(pair[1])):
        seen = ((x, k) for k, x in run if x not in _INVISIBLE)
        folded = [(x if x == "𝔼" else unicodedata.normalize("NFKC", x), k) for x, k in seen]
        if not height:
            yield from folded
            continue
        raised, turned = height == "<super>", height == "<super>" and folded[-1][0] == "T"
        last = folded[-1][1]
        if turned:
            folded.pop()
            folded += [("1", last)] if folded and folded[-1][0] == "−" else []
        first = folded[0][1] if folded else last
        if not raised and text[first - 1 : first].islower() and all(x.isdigit() for x, _ in folded):
            yield from folded  # b₁ is b1, as it is in Python
        elif folded:
            yield "^(" if raised else "_{", folded[0][1]
            yield from folded
            yield ")" if raised else "}", folded[-1][1]
        if turned:
            yield "^⊤", last


def scan(text: str, offset: int = 0) -> list[Token]:
    """The tokens of some text. ``offset`` is where the text stands in a longer one."""
    pairs = [(x, place + offset) for piece, place in _flattened(text) for x in piece]
    tokens = []
    for found in _TOKEN.finditer("".join(x for x, _ in pairs)):
        kind, piece = found.lastgroup, unicodedata.normalize("NFC", found[0])
        piece = ".T" if kind == "sign" and piece[0] + piece[-1] == ".T" else piece
        start, end = pairs[found.start()][1], pairs[found.end() - 1][1] + 1
        bold = "BOLD" in unicodedata.name(text[start - offset], "")
        tokens.append(Token(kind, _SIGNS.get(piece, piece), start, end, bold))  # type: ignore[arg-type]
    return tokens


def closing(tokens: list[Token], opening: int) -> int | None:
    """Where the bracket at ``opening`` closes."""
    first = tokens[opening].text
    last, depth = {"{": "}", "(": ")", "[": "]"}[first], 0
    for k in range(opening, len(tokens)):
        depth += (tokens[k].text == first) - (tokens[k].text == last)
        if depth == 0:
            return k
    return None


def spelt_out(tokens: Sequence[Token]) -> str:
    """Text that gives these tokens again."""
    pieces = []
    for before, token in zip([None, *tokens], tokens, strict=False):
        tight = before is None or before.text in ("(", "[", "{", "^") or token.text in ")]}^',"
        pieces += [] if tight or (before and before.end >= token.start) else [" "]
        pieces.append({"frac": r"\frac "}.get(token.text, token.text))
    return re.sub(r"\^⊤|\^\{⊤\}", "'", "".join(pieces))
