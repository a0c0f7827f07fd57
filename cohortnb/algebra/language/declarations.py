"""The line ``let A, B: n x n symmetric``, and the properties that it may give."""

import re
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import sympy

from cohortnb.algebra.language.names import labelled, size_parted
from cohortnb.algebra.language.reader import Reader
from cohortnb.algebra.language.scanning.characters import scan
from cohortnb.algebra.language.scanning.statement import Statement
from cohortnb.algebra.language.scope import Scope, key
from cohortnb.algebra.language.size_inference import SizeInference
from cohortnb.algebra.language.syntax import parse
from cohortnb.algebra.language.tokens import Token, fault, text_at
from cohortnb.algebra.language.typesetting import typeset
from cohortnb.algebra.notation.assumptions import Assumption, existence
from cohortnb.algebra.notation.banded_matrices import Declared, E
from cohortnb.algebra.notation.expression import Expression, Inverse, described, is_square
from cohortnb.algebra.notation.latex_names import GREEK
from cohortnb.algebra.notation.printing import spoken
from cohortnb.algebra.notation.scalars import is_matrix
from cohortnb.common.wording import listing
from cohortnb.errors import InputError

_EQUATIONS: dict[str, Callable[[Any], tuple[Expression, Expression]]] = {
    "symmetric": lambda A: (A.T, A),
    "idempotent": lambda A: (A * A, A),
    "orthogonal": lambda A: (A.T * A, E(A.rows)),
}
PROPERTIES = (*_EQUATIONS, "invertible")
_SYNONYMS = {"nonsingular": "invertible"}
_UNKNOWN_PROPERTIES = ("positive", "definite", "diagonal", "full", "has")
_NAMES = ("word", "text")
_FILLERS = (",", "and", "is")
_EXAMPLE = "as in let X: n x p, let y: n or let A, B: n x n symmetric"


class Declaration(NamedTuple):
    """Matrices of one shape, their properties, the names of their sizes, and the shape in LaTeX."""

    matrices: list[Expression]
    properties: list[Token]
    sizes: set[str]
    shape: str


def names_in(tokens: list[Token]) -> list[Token]:
    """The names that a line declares or defines, even if the rest of it cannot be read."""
    texts = [token.text for token in tokens]
    if texts and texts[0].lower() == "let":
        listed = next((k for k in range(2, len(texts), 2) if texts[k] != ","), len(texts))
        return [token for token in tokens[1:listed:2] if token.kind in _NAMES]
    return tokens[:1] if texts[1:2] == [":="] and tokens[0].kind in _NAMES else []


def one_by_one(statement: Statement) -> Iterator[Statement]:
    """A statement with the names that it introduces made whole, and a let for each shape."""
    tokens = statement.tokens
    colons = [k for k, token in enumerate(tokens) if token.text in (":", ":=")]
    cuts = [0]
    for before, colon in pairwise(colons if statement.keyword == "let" else []):
        commas = (k for k in range(before, colon) if tokens[k].text in (",", "and"))
        cuts += [
            k for k in commas if not is_property(tokens[k + 1]) and text_at(tokens, k + 1) != "and"
        ][:1]
    for first, last in pairwise([*cuts, len(tokens)]):
        piece = [*tokens[: bool(first)], *tokens[first + bool(first) : last]]
        cut = next((k for k, token in enumerate(piece) if token.text in (":", ":=")), 0)
        comment = statement.comment * (last == len(tokens))
        yield statement._replace(tokens=labelled(piece[:cut], None) + piece[cut:], comment=comment)


def looks_like_a_shape(tokens: list[Token], scope: Scope) -> bool:
    """Whether what stands after let A = is like n x p, and holds nothing that is declared."""
    inner = [token.text for token in tokens[1:-1]]
    squeezed = re.fullmatch(r"\w+x\w+", tokens[0].text) and len(tokens[0].text) < 6
    return bool({"x", "×"}.intersection(inner) or squeezed) and not any(
        scope.meaning(token.text) for token in tokens
    )


def require_new(name: Token, scope: Scope) -> None:
    """Refuse a name that already means something."""
    if earlier := scope.meaning(name.text):
        raise fault(
            f"{name.text} was introduced on line {earlier.line}, and keeps that meaning. Take it "
            "out of that line, choose another name, or start a new derivation with a line of ---.",
            name,
        )
    taken = (
        name.text in scope.sizes | scope.numbers
        or scope.spellings.get(key(name.text)) in scope.numbers
    )
    if name.kind == "text" and " " in name.text:
        raise fault("A name is one word. Put a # before a comment.", name)
    if taken or name.text[0].isdigit() or name.text.lower() in ("let", "assume"):
        raise fault(f"{name.text} already stands for something else. Choose another name.", name)


def declaration(tokens: list[Token], scope: Scope) -> Declaration:
    """Read a line that starts with let."""
    names = names_in(tokens)
    colon = 2 * len(names)
    if not names or [token.text for token in tokens[colon : colon + 1]] != [":"]:
        raise fault(
            f"Write names, a colon and a shape, {_EXAMPLE}.", tokens[min(colon, len(tokens) - 1)]
        )
    for k, name in enumerate(names):
        require_new(name, scope)
        if key(name.text) in [key(other.text) for other in names[:k]]:
            raise fault(f"{name.text} is named twice.", name)
    rest = tokens[colon + 1 :]
    if rest[2:] and rest[-1].text == ")" and is_property(rest[-2]):  # n x n (symmetric)
        opening = max((k for k, token in enumerate(rest) if token.text == "("), default=len(rest))
        rest = rest[:opening] + rest[opening + 1 : -1]
    end = next((k for k, token in enumerate(rest) if _ends_the_shape(token, k, scope)), len(rest))
    properties = properties_in(rest[end:])
    dimensions = list(_dimensions(rest[:end]))
    if len(dimensions) > 2 or not all(dimensions):
        raise fault(f"Give one size or two, {_EXAMPLE}.", rest[end - 1] if end else tokens[colon])
    trees = [parse(size_parted(x, scope, always=False), scope, calls=False) for x in dimensions]
    if len(trees) == 1 and trees[0].signs == ("*",) and names[0].text[0].isupper():
        raise fault("For a matrix write n x p, and for a column of that length (n p).", trees[0])
    inference = SizeInference(trees, scope, counting=True)
    reader = Reader(inference)
    reader.leaves.tied = scope.table and reader.leaves.tied
    sizes = [reader.value(tree, counting=True) for tree in trees]
    own = {key(name.text) for name in names}
    for tree, size in zip(trees, sizes, strict=True):
        if is_matrix(size) or own & {key(symbol.name) for symbol in size.free_symbols}:
            raise fault("A size cannot have the name of a matrix.", tree)
        if size.is_number and size < 1:
            raise fault("A matrix has at least one row and one column.", tree)
    try:
        matrices = [Declared(name.text, *[*sizes, 1][:2]) for name in names]
    except InputError as error:
        raise reader.placed(error, trees[0]) from None
    shape = r" \times ".join([*(typeset(tree, reader) for tree in trees), "1"][:2])
    symbols = {symbol.name for symbol in sympy.Tuple(*sizes).free_symbols}
    return Declaration(matrices, properties, symbols, shape)


def _ends_the_shape(token: Token, place: int, scope: Scope) -> bool:
    word = token.text
    lengthy = word.isalpha() and len(word) > 2 and word not in GREEK and word not in scope.counted
    return place > 0 and (word in _FILLERS or (lengthy and not word.isupper()))


def _dimensions(tokens: list[Token]) -> Iterator[list[Token]]:
    """The tokens of each size. An x parts them, also in nxp and 2x2."""
    squeezed = re.fullmatch(r"(\d+|[^\W\d])x(\d+|[^\W\d])", "".join(x.text for x in tokens))
    if squeezed and len(tokens) < 3:
        place = {"start": tokens[0].start, "end": tokens[-1].end}
        tokens = [x._replace(**place) for x in scan(" x ".join(squeezed.groups()))]  # type: ignore[arg-type]
    size: list[Token] = []
    for token in tokens:
        if token.text in ("x", "×", "by"):
            yield size
        size = [] if token.text in ("x", "×", "by") else [*size, token]
    yield size


def is_property(token: Token) -> bool:
    """Whether a word is a property, or the "is" before one."""
    return token.text.lower() in (*PROPERTIES, *_SYNONYMS, *_UNKNOWN_PROPERTIES, "is")


def properties_in(tokens: list[Token]) -> list[Token]:
    """The properties that some words list."""
    words = [token._replace(text=token.text.lower()) for token in tokens]
    words = [
        x._replace(text=_SYNONYMS.get(x.text, x.text)) for x in words if x.text not in _FILLERS
    ]
    for word in words:
        if word.text not in PROPERTIES:
            raise fault(
                f"{word.text!r} is not a property. They are {listing(PROPERTIES)}. State any "
                "other as an equation, as in assume V = L L' or assume rank(X) = p.",
                word,
            )
    return words


def assumed(matrix: Expression, word: Token) -> Assumption:
    """That a matrix has a property."""
    if not is_square(matrix):
        hint = " For orthonormal columns, assume Q'Q = I." if word.text == "orthogonal" else ""
        raise fault(f"Only a square matrix is {word.text}, and {described(matrix)}.{hint}", word)
    if word.text == "invertible":
        return existence(Inverse(matrix))
    return Assumption(f"{spoken(matrix)} is {word.text}", "=", _EQUATIONS[word.text](matrix))
