"""Letters written together, as in 2AB, X_1b and I_{np}, parted into their names."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence

from cohortnb.algebra.language.functions import OF_TABLE, STEMS
from cohortnb.algebra.language.scope import Scope, key
from cohortnb.algebra.language.tokens import MARKS, Space, Token, closing, fault, text_at
from cohortnb.algebra.language.unsupported import REASONS
from cohortnb.algebra.notation.latex_names import GREEK

_SPELT = "|".join(sorted(GREEK, key=len, reverse=True))
_LETTER = re.compile(  # with its accent and its subscript
    rf"(?:{_SPELT}|[^\W\d_]|[01](?=_))[{MARKS}]*(?:_?(?:hat|bar|tilde))?"
    rf"(?:_\{{.*\}}|_\d+|_(?:{_SPELT}|[^\W_])|\d+(?![\d_]))?"
)
_STEM = "|".join(sorted(STEMS, key=len, reverse=True))
_SUBSCRIPTED = re.compile(rf"({_STEM})_(\{{.*\}}|[^\W_]+)")
_NUMBER = re.compile(r"n_\d+|[en]_[a-z][a-z\d]{2,}")  # such as n_1, n_eff and e_ijk
_LABEL = re.compile(r"\(-?[^\W_]+(?:[-+]\d+)?\)(?<!\(-1\))|\*")
_LONGEST = 40  # characters in one name
_SIZES = ("I", "J", "K")
_ENGLISH = re.compile("a[st]|by|eq|i[dfnst]|o[fknr]|so|to|we")


def subscripted(word: str) -> tuple[str, str] | None:
    """The stem and the subscript of a word such as N_{a-1}."""
    found = None if _NUMBER.fullmatch(word) else _SUBSCRIPTED.fullmatch(word)
    return (found[1], found[2].strip("{}")) if found else None


def is_letter(word: str) -> bool:
    """Whether a name is one letter, with any accent, subscript and label."""
    found = _LETTER.match(word)
    return found is not None and ("_" in found[0] or word[found.end() :][:1] in ("", "^"))


def parted(tokens: list[Token], scope: Scope, beside: Sequence[Token] = ()) -> list[Token]:
    """The tokens with each product of letters taken apart. The line may have others ``beside``."""
    words = {token.text for token in (*tokens, *beside) if token.kind == "word"}
    cuts = {word: _pieces(word, scope) for word in words}
    seen = Counter(piece for pieces in cuts.values() for piece in set(pieces))
    done: list[Token] = []
    for k, token in enumerate(tokens):
        pieces = [token.text]
        function = scope.function(text_at(tokens, k - 2))
        if token.kind == "word" and not (function and function.takes[0] == "label"):
            _require_one_reading(token, cuts[token.text], scope, words, text_at(tokens, k + 1))
            bracketed = text_at(tokens, k + 1) in ("(", "[")
            if _is_product(token, cuts[token.text], scope, seen, bracketed):
                pieces = cuts[token.text]
        elif token.bold and token.text == "11":
            pieces = ["1", "1"]
        start, exact = token.start, token.end - token.start == len(token.text)
        for j, piece in enumerate(pieces):
            end = start + len(piece) if exact else token.end
            text = scope.spelt(piece) if token.kind in ("word", "text") else piece
            space = Space.NONE if j else token.space
            done.append(token._replace(text=text, start=start, end=end, space=space))
            start = end if exact else start
    return labelled(done, scope)


def _require_one_reading(
    token: Token, pieces: list[str], scope: Scope, words: set[str], following: str
) -> None:
    """Ask about a word that its line gives reasons to read both whole and as a product."""

    def is_alone(name: str) -> bool:
        return bool(name in words or name in scope.counted | scope.shown or scope.meaning(name))

    word = token.text
    if word in GREEK and not scope.meaning(word):  # xi, in a sum over i
        pieces = list(word)
        declared = any(map(scope.meaning, word)) and all(map(is_alone, word))
        unclear = declared or (word[1:] == "i" and is_alone("i"))
    elif _in_subscript(pieces, scope):  # s_xy, beside s_x and y
        unclear = all(map(is_alone, pieces))
    else:  # sx^2, where nothing shows an s or an x
        raised = following in ("^", "**") and bool(re.fullmatch("[a-z]{2}", word))
        unclear = raised and len(pieces) == 2 and not any(map(is_alone, pieces))
    if unclear:
        raise fault(
            f"{word} could be one name or the product {' '.join(pieces)}. Write a product with "
            "spaces, and a name as one letter with any subscript in braces.",
            token,
        )


def _in_subscript(pieces: list[str], scope: Scope) -> bool:
    """Whether small letters may go on with a subscript, as in x_ij and x_1i."""
    more = pieces[1:] and re.fullmatch("[a-z]", pieces[1]) and not scope.meaning(pieces[1])
    return bool(more and re.search(r"_\w+$" if pieces[1] in "ijkt" else r"_[a-z]$", pieces[0]))


def _is_product(
    token: Token, pieces: list[str], scope: Scope, seen: Counter[str], bracketed: bool
) -> bool:
    """Letters that the text shows elsewhere are a product, and so are two letters. Others may be
    one name, a function or English, and stay whole."""

    def is_shown(piece: str) -> bool:
        own = scope.meaning(piece) or piece in scope.counted | scope.shown or piece in _SIZES
        return bool(own or seen[piece] > 1 or subscripted(piece))

    word = token.text
    if not pieces[1:] or _in_subscript(pieces, scope):
        return False
    if not all(x[0].isalpha() or subscripted(x) for x in pieces):
        return False
    if functions := [x for x in pieces if x[1:] and (scope.function(x) or x in REASONS)]:
        return all(scope.meaning(x) or x[0].isupper() for x in pieces if x not in functions)
    small = "".join(
        "a" if re.fullmatch("[a-z]", x) and not scope.meaning(x) else " " for x in pieces
    )
    if all(map(is_shown, pieces)):
        return not (bracketed and "aaa" in small)
    english = _ENGLISH.fullmatch(word.partition("_")[0].lower()) and word[1].islower()
    capitals = pieces[2:] and not all(x.islower() or x in OF_TABLE or is_shown(x) for x in pieces)
    if (english or capitals) and not any(map(scope.meaning, pieces)):  # so, Id and RSS
        return False
    return not ("aaa" in small or (bracketed and small.endswith("aa")))


def _is_known(word: str, scope: Scope) -> bool:
    if scope.meaning(word) or scope.function(word) or word in REASONS or word == "and":
        return True
    if found := _SUBSCRIPTED.fullmatch(word):  # in 1_ny the subscript ends before the matrix y
        return "{" in word or not any(scope.meaning(x) or x in OF_TABLE for x in found[2][1:])
    return word in scope.counted or word in scope.shown or key(word) in GREEK.values()


def _pieces(word: str, scope: Scope) -> list[str]:
    """From the left: the longest name that is known, or else one letter with its subscript."""

    def cut(rest: str) -> Iterator[str]:
        while rest:
            letter = _LETTER.match(rest)
            least = letter.end() if letter else 1
            ends = range(min(len(rest), _LONGEST), least, -1)
            whole = (k for k in ends if not re.match(rf"[_{MARKS}]", rest[k:]))
            end = next((k for k in whole if _is_known(rest[:k], scope)), least)
            yield rest[:end]
            rest = rest[end:]

    return [word] if len(word) > _LONGEST * 2 or _is_known(word, scope) else list(cut(word))


def labelled(tokens: list[Token], scope: Scope | None) -> list[Token]:
    """A superscript that is no power joins its name: u^{(k)}, y^*, or a declared β^A.

    Without a scope these are names that are being declared, so every superscript joins.
    """
    done: list[Token] = []
    k = 0
    while k < len(tokens):
        token, k = tokens[k], k + 1
        braced = [x.text for x in done[-3::2]] == ["{", "}"] and done[-2].kind == "word"
        if (
            token.text == "^"
            and braced
            and text_at(done, len(done) - 4) not in ("^", "}", r"\frac")
        ):
            done[-3:] = [done[-2]._replace(space=done[-3].space)]
        if token.text == "^" and done and done[-1].kind in ("word", "text") and tokens[k:]:
            last = closing(tokens, k) if tokens[k].text == "{" else k
            inner = tokens[k : (last or k) + 1]
            label = "".join(x.text for x in inner).strip("{}")
            name, base = f"{done[-1].text}^{{{label}}}", done[-1].text.partition("_")[0]
            marked = _LABEL.fullmatch(label) and (base, label) != ("n", "*")
            own = not scope or scope.meaning(name) or any(x.kind == "text" for x in inner)
            if last and (marked or (label.isalpha() and label != "T" and own)):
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
