"""Typed characters as tokens."""

import re
import unicodedata
from collections.abc import Iterator
from functools import cache
from itertools import groupby

from cohortnb.algebra.language.functions import INDEXED
from cohortnb.algebra.language.operators import SIGNS
from cohortnb.algebra.language.tokens import BRACKETS, MARKS, Space, Token
from cohortnb.algebra.language.unsupported import REASONS, refusal

_PUNCTUATION = {*BRACKETS, *BRACKETS.values(), *INDEXED, *".:;&"}
_LONG = sorted((x for x in (*SIGNS, *REASONS) if x[1:] and not re.match(r"[\w\\]", x)), key=len)
_TOKEN = re.compile(
    rf"""(?P<space>\s*)(?:
    (?P<number>(?![01]_)(?:[0-9]*\.[0-9]+|[0-9]+(?:\.(?=[*/)]))?)(?:[eE][-+]?[0-9]+)?)
    |(?P<word>(?:[^\W\d]|[01](?=_))[\w{MARKS}]*)
    |(?P<sign>\.T\b|{"|".join(map(re.escape, reversed(_LONG)))}|\S))""",
    re.VERBOSE,
)
_INVISIBLE = "\ufeff\u200b\u200c\u200d\u2060\u2062"
_OWN_FACE = re.compile(
    r"SCRIPT (CAPITAL|SMALL)|FRAKTUR|BLACK-LETTER|CIRCLED|PARENTHESIZED|ROMAN|FRACTION"
)
LEFT_SCRIPT = "A script on the left of a letter is not read. For a transpose, write A'."


@cache
def _height(character: str) -> str:
    tag = unicodedata.decomposition(character).partition(" ")[0]
    return tag if tag in ("<super>", "<sub>") else ""


@cache
def _ordinary(character: str) -> str:
    """A bold or a full-width letter is the letter. But 𝒜 is not A, and ① is not 1."""
    own = (
        character in REASONS
        or character in SIGNS
        or _OWN_FACE.search(unicodedata.name(character, ""))
    )
    return character if own and not _height(character) else unicodedata.normalize("NFKC", character)


@cache
def _is_bold(character: str) -> bool:
    return bool(re.search("BOLD|DOUBLE-STRUCK", unicodedata.name(character, "")))


def _flattened(text: str) -> Iterator[tuple[str, int]]:
    """Ordinary characters with their places: x² is x^(2), xᵀ is x^⊤, and xᵢ is x_{i}."""
    seen = ((_ordinary(x), k) for k, x in enumerate(text) if x not in _INVISIBLE)
    for height, pairs in groupby(seen, lambda pair: _height(text[pair[1]])):
        run = list(pairs)
        first = run[0][1]
        numbered = text[first - 1 : first].islower() and all(x.isdigit() for x, _ in run)
        if not height or (height == "<sub>" and numbered):  # b₁ is b1, as it is in Python
            yield from run
        elif height == "<sub>":
            yield from [("_{", first), *run, ("}", run[-1][1])]
        else:
            for found in re.finditer("−?T|(?:(?!−?T).)+", "".join(x[0] for x, _ in run)):
                part = run[found.start() : found.end()]
                part = [("⊤" if x == "T" else x, k) for x, k in part]
                yield from [("^(", part[0][1]), *part, (")", part[-1][1])]


def scan(text: str, offset: int = 0, latex: bool = False) -> list[Token]:
    """The tokens of text that has no commands. ``offset`` is where it stands in a longer one."""
    pairs = [(x, place) for piece, place in _flattened(text) for x in piece]
    tokens: list[Token] = []
    for found in _TOKEN.finditer("".join(x for x, _ in pairs).rstrip()):
        kind = str(found.lastgroup)
        piece, gap = unicodedata.normalize("NFC", found[kind]), found["space"]
        start, end = pairs[found.start(kind)][1], pairs[found.end() - 1][1] + 1
        problem = ""
        if kind == "sign" and piece not in SIGNS and piece not in _PUNCTUATION:
            problem = refusal(piece)
        elif gap and tokens and _height(text[start]):
            problem = LEFT_SCRIPT
        space, bold = room(gap, latex), _is_bold(text[start])
        spelt = SIGNS.get(piece, piece)
        tokens.append(Token(kind, spelt, start + offset, end + offset, space, bold, problem))  # type: ignore[arg-type]
    return tokens


def room(gap: str, latex: bool) -> int:
    """How wide some white space is."""
    if not gap or latex:
        return Space.UNSEEN if gap else Space.NONE
    return Space.TYPED if gap in (" ", "  ") else Space.LOOSE
