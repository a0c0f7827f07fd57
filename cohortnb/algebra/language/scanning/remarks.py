"""Words and labels in a row. A reason or a label becomes a comment, and a condition is refused."""

import re
from itertools import pairwise

from cohortnb.algebra.language.functions import FUNCTIONS
from cohortnb.algebra.language.operators import ARITHMETIC, RELATIONS
from cohortnb.algebra.language.scanning.statement import (
    ends_factor,
    keyword,
    relations,
    starts_factor,
)
from cohortnb.algebra.language.tokens import Space, Token, closing, depths, spelt_out, text_at

CONDITION = re.compile(
    r"\b(assum\w+|for|given|iff?|otherwise|provided|suppos\w+|under|unless|when\w*|where|with)\b",
    re.IGNORECASE,
)
_REASON = re.compile(r"[(\[]|(as|because|by|from|since|using)\b", re.IGNORECASE)
_GOES_ON = re.compile(r"[(\[]? ?(and|or|plus|minus|times)\b")
_LABEL = re.compile(r"\((\d+[a-h]'?|[ivx]{2,4}|(\d+|[A-Z])(\.\d+)+[a-z]?|\*+)\)|\[[a-h]\]")
_SURE_LABEL = re.compile(rf"{_LABEL.pattern}|\(([\d.]+|[a-z])\)")  # after a wide space
_IN_WORDS = "A condition in words is not read. State it on a line above, as in assume A = A'."


def is_condition(token: Token) -> bool:
    """Whether this is LaTeX's text, with a word such as "if" in it."""
    return token.kind == "text" and bool(CONDITION.search(token.text))


def without_remark(tokens: list[Token]) -> tuple[list[Token], str]:
    """Words at the end of a claim, as in & \\text{(by symmetry)}."""
    if any(map(is_condition, tokens)) or keyword(tokens[0]):
        return [x._replace(problem=_IN_WORDS) if is_condition(x) else x for x in tokens], ""
    for k, (token, depth) in enumerate(zip(tokens, depths(tokens), strict=False)):
        after = not k or ends_factor(tokens[k - 1]) or tokens[k - 1].text in (",", ".")
        apart = not k or token.space >= Space.THICK
        if depth <= 0 and after and apart and _is_remark(tokens[k:], alone=not k):
            return tokens[:k], spelt_out(tokens[k:])
    return tokens, ""


def _is_remark(rest: list[Token], alone: bool) -> bool:
    """A reason may hold formulas, as long as none of them could be more of the claim."""
    inside = rest[1 : None if rest[0].space >= Space.WIDE and not alone else 2]
    opening = inside if rest[0].text in ("(", "[") else rest[:1]
    if not any(x.kind == "text" and x.text not in FUNCTIONS for x in opening):
        return False
    words = spelt_out(rest)
    if _GOES_ON.match(words):
        return False
    if all(x.kind in ("text", "number") or x.text in "()[].," for x in rest):
        return bool(re.search(r"\w \w|^\(" if alone else r"[a-z]{2}|^\(", words))
    further = any(
        (before.kind == "text" and token.text in ARITHMETIC | RELATIONS)
        or (token.space >= Space.WIDE and relations(rest[k:]))
        for k, (before, token) in enumerate(pairwise(rest), 1)
    )
    closed = words[0] not in "([" or words.rstrip(" .,")[-1] in ")]"
    return bool(_REASON.match(words)) and closed and not further and not alone


def without_label(tokens: list[Token]) -> tuple[list[Token], str]:
    """A label such as (2a) at either end. Without a wide space it might be a factor."""
    for first in (*range(max(len(tokens) - 7, 1), len(tokens) - 2), 0):
        last = closing(tokens, first) if text_at(tokens, first) in ("(", "[") else None
        if last is None or (last == len(tokens) - 1) == (first == 0):
            continue
        label = "".join(x.text for x in tokens[first : last + 1])
        gap = tokens[first or last + 1].space
        is_apart = ends_factor(tokens[first - 1]) if first else starts_factor(tokens[last + 1])
        is_apart |= bool(first) and tokens[first - 1].text in (",", ".")
        if is_apart and gap >= Space.WIDE and _SURE_LABEL.fullmatch(label):
            return tokens[:first] + tokens[last + 1 :], label
        if is_apart and gap and _LABEL.fullmatch(label):
            problem = "This could be a label or a factor. Put it after a #, or add a *."
            whole = tokens[first]._replace(text=label, end=tokens[last].end, problem=problem)
            return [*tokens[:first], whole, *tokens[last + 1 :]], ""
    return tokens, ""
