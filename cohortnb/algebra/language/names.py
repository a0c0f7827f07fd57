"""Letters written together, as in 2AB, X_1b and I_{np}, parted into their names."""

import re
from collections.abc import Iterator

from cohortnb.algebra.language.scope import NOT_ALGEBRA, OF_TABLE, STEMS, Scope, key
from cohortnb.algebra.language.tokens import MARKS, Token, closing, scan
from cohortnb.algebra.notation.latex_names import GREEK

_LETTER = re.compile(rf"[^\W\d_][{MARKS}]*(?:_\{{.*\}}|_\d+|_[^\W_]|\d+)?")
_STEM = "|".join(sorted(STEMS, key=len, reverse=True))
_SUBSCRIPTED = re.compile(rf"({_STEM})_(\{{.*\}}|[^\W_]+)")
_LABEL = re.compile(r"\(-?[^\W_]+(?:[-+]\d+)?\)(?<!\(-1\))|\*")
_LONGEST = 40  # characters in one name
_SIZES = ("I", "J", "K")


def subscripted(word: str) -> tuple[str, str] | None:
    """The stem and the subscript of a word such as N_{a-1}."""
    found = None if re.fullmatch(r"n_\d+", word) else _SUBSCRIPTED.fullmatch(word)  # a sample size
    return (found[1], found[2].strip("{}")) if found else None


def parted(tokens: list[Token], scope: Scope) -> list[Token]:
    """The tokens with each product of letters taken apart."""
    alone = {token.text for token in tokens if token.kind == "word" and len(token.text) == 1}
    done: list[Token] = []
    for k, token in enumerate(tokens):
        pieces = [token.text]
        if (
            k and tokens[k - 1].text == "frac" and token.text.isalnum() and token.text[1:]
        ):  # \frac12
            done += [
                x._replace(start=token.start, end=token.end) for x in scan(" ".join(token.text))
            ]
            continue
        if token.kind == "word" and not (k > 1 and tokens[k - 2].text in ("matrix", "vector")):
            if k and tokens[k - 1].text == "^" and token.text[0] in "Tt":  # X^TX
                pieces = [token.text[0], *_split(token.text[1:], scope, alone)]
            else:
                pieces = _split(token.text, scope, alone)
        start, exact = token.start, token.end - token.start == len(token.text)
        for piece in pieces:
            end = start + len(piece) if exact else token.end
            text = scope.spelt(piece) if token.kind == "word" else piece
            done.append(token._replace(text=text, start=start, end=end))
            start = end if exact else start
    return labelled(done, scope)


def labelled(tokens: list[Token], scope: Scope | None) -> list[Token]:
    """A superscript that is no power joins its name: u^{(k)}, y^*, or a declared β^A.

    Without a scope these are names that are being declared, so every superscript joins.
    """
    done: list[Token] = []
    k = 0
    while k < len(tokens):
        token, k = tokens[k], k + 1
        if token.text == "^" and done and done[-1].kind == "word" and tokens[k:]:
            last = closing(tokens, k) if tokens[k].text == "{" else k
            label = "".join(x.text for x in tokens[k : (last or k) + 1]).strip("{}")
            name, base = f"{done[-1].text}^{{{label}}}", done[-1].text.partition("_")[0]
            marked = _LABEL.fullmatch(label) and (base, label) != ("n", "*")
            if last and (
                marked or (label.isalpha() and label != "T" and (not scope or scope.meaning(name)))
            ):
                done[-1], k = done[-1]._replace(text=name, end=tokens[last].end), last + 1
                continue
        done.append(token)
    return done


def size_parted(tokens: list[Token], scope: Scope, always: bool) -> list[Token]:
    """Sizes, in which np is n times p: ``always``, or if n and p are both known as sizes."""
    done = []
    for token in tokens:
        word = scope.spelt(token.text) if token.kind == "word" else token.text
        whole = word in scope.counted or word in GREEK or scope.meaning(word)
        known = all(x in scope.counted or x in _SIZES for x in word)
        apart = token.kind == "word" and word.isalpha() and not whole and (always or known)
        done += [token._replace(text=x) for x in word] if apart else [token._replace(text=word)]
    return done


def _split(word: str, scope: Scope, alone: set[str]) -> list[str]:
    """The word itself, unless its pieces are known and it is not."""
    if not word or len(word) > _LONGEST * 2 or _is_known(word, scope):
        return [word] if word else []
    pieces = list(_pieces(word, scope))
    known = [_is_known(x, scope) or x in alone or x in _SIZES for x in pieces]
    declared = any(scope.meaning(x) or x in scope.sizes for x in pieces)
    unknown = [x for x, familiar in zip(pieces, known, strict=True) if not familiar]
    if not unknown:
        misspelt = word.islower() and not declared and any(map(scope.function, pieces))
        return [word] if misspelt and len(word) > 2 else pieces
    numbers = all(x[0].islower() for x in unknown)
    capitals = any(x[0].isupper() for x in pieces[1:]) or len(pieces) == 2
    return pieces if numbers and declared and capitals else [word]


def _is_known(word: str, scope: Scope) -> bool:
    if scope.meaning(word) or scope.function(word) or word in scope.counted or word in NOT_ALGEBRA:
        return True
    if found := subscripted(word):  # in 1_ny the subscript ends before the matrix y
        return "{" in word or not any(scope.meaning(x) or x in OF_TABLE for x in found[1][1:])
    return word in OF_TABLE or key(word) in GREEK.values()


def _pieces(word: str, scope: Scope) -> Iterator[str]:
    """From the left: the longest name that is known, or else one letter with its subscript."""
    while word:
        letter = _LETTER.match(word)
        least = letter.end() if letter else 1
        ends = range(min(len(word), _LONGEST), least, -1)
        whole = (k for k in ends if not re.match(rf"[_{MARKS}]", word[k:]))
        end = next((k for k in whole if _is_known(word[:k], scope)), least)
        yield word[:end]
        word = word[end:]
