"""What stands side by side in one row: two claims, a claim and its reason, or several lets."""

import re
from collections.abc import Iterator

from cohortnb.algebra.language.functions import FUNCTIONS
from cohortnb.algebra.language.operators import INEQUALITIES
from cohortnb.algebra.language.scanning.statement import (
    Statement,
    ends_factor,
    keyword,
    relations,
    starts_factor,
)
from cohortnb.algebra.language.tokens import Space, Token, closing, depths, spelt_out, text_at

_CONDITION = re.compile(
    r"\b(assum\w+|for|given|iff?|otherwise|provided|suppos\w+|under|unless|when\w*|where|with)\b",
    re.IGNORECASE,
)
_REASON = re.compile(r"[(\[]|(as|because|by|from|since|using)\b", re.IGNORECASE)
_LABEL = re.compile(r"\((\d+[a-h]'?|[ivx]{2,4}|(\d+|[A-Z])(\.\d+)+[a-z]?|\*+)\)")
_SURE_LABEL = re.compile(rf"{_LABEL.pattern}|\(([\d.]+|[a-z])\)")  # after a wide space
_IN_WORDS = "A condition in words is not read. State it on a line above, as in assume A = A'."
_WIDE = (
    "A space parts this from what stands before it. For a product, close the space or write *. "
    "Part blocks by commas, and give each claim a line of its own."
)


def side_by_side(row: Statement) -> Iterator[Statement]:
    """The statements of a row. A reason or a label becomes the comment of the last."""
    tokens, remark = _without_remark(row.tokens)
    tokens, label = _without_label(tokens)
    pieces = _pieces([x._replace(problem=_IN_WORDS) if is_condition(x) else x for x in tokens])
    for k, piece in enumerate(pieces):
        last = piece is pieces[-1]
        stopped = piece[-1].text if piece[1:] and piece[-1].text in (".", ",") else ""
        open_list = last and stopped == "," and list(depths(piece))[-1] > 0
        yield row._replace(
            tokens=piece[:-1] if stopped and not open_list else piece,
            comment=" ".join(filter(None, [label, remark])) * last,
            after="stop" if k else row.after,
            beside=len(pieces) > 1 and not any(keyword(x[0]) for x in pieces),
            stopped=stopped,
        )


def is_condition(token: Token) -> bool:
    """Whether this is LaTeX's text, with a word such as "if" in it."""
    return token.kind == "text" and bool(_CONDITION.search(token.text))


def _without_remark(tokens: list[Token]) -> tuple[list[Token], str]:
    """Words at the end of a row, as in & \\text{(by symmetry)}. A condition is no remark."""
    for k, (token, depth) in enumerate(zip(tokens, depths(tokens), strict=False)):
        within = tokens[k + 1 : None if token.space >= Space.WIDE and k else k + 2]
        texts = (x for x in within if x.kind == "text" and x.text not in FUNCTIONS)
        first = next(texts, token) if token.text in ("(", "[") else token
        after = not k or ends_factor(tokens[k - 1]) or tokens[k - 1].text in (",", ".")
        if first.kind != "text" or depth > 0 or not after or (k and token.space < Space.THICK):
            continue
        rest = tokens[k:]
        words = spelt_out(rest)
        only_words = all(x.kind in ("text", "number") or x.text in "()[].," for x in rest)
        prose = only_words and re.search(r"[a-z]{2}" if k else r"\w \w|^\(", words)
        further = any(
            x.space >= Space.WIDE and relations(rest[j:]) for j, x in enumerate(rest) if j
        )
        reason = _REASON.match(words) and not further and (k or only_words)
        if (
            (prose or reason)
            and first.text not in (*FUNCTIONS, "and")
            and not _CONDITION.search(words)
        ):
            return tokens[:k], words
    return tokens, ""


def _without_label(tokens: list[Token]) -> tuple[list[Token], str]:
    """A label such as (2a) at either end. Without a wide space it might be a factor."""
    for first in (*range(max(len(tokens) - 7, 1), len(tokens) - 2), 0):
        last = closing(tokens, first) if text_at(tokens, first) == "(" else None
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


def _pieces(tokens: list[Token]) -> list[list[Token]]:
    pieces: list[list[Token]] = [[]]
    clean = not any(token.problem for token in tokens)
    for k, (token, depth) in enumerate(zip(tokens, depths(tokens), strict=False)):
        piece = pieces[-1]
        listed = text_at(tokens, k - 1) in (",", "and")
        if listed and depth <= 0 and (keyword(token) or text_at(tokens, k + 1) == ":="):
            if keyword(token) or relations(piece) or keyword(piece[0]):
                piece[-1] = piece[-1]._replace(text=",")
                pieces.append([])
        elif k and token.space >= Space.LOOSE and clean:
            match _gap(piece, tokens[k:], depth):
                case "claims":
                    piece[-1] = piece[-1]._replace(text=",") if listed else piece[-1]
                    pieces.append([])
                case "condition" if not listed:
                    piece.append(token._replace(kind="sign", text=","))
                case "unclear":
                    token = token._replace(problem=_WIDE)
        pieces[-1].append(token)
    return pieces


def _gap(left: list[Token], right: list[Token], depth: int) -> str:
    """What a space of some width parts, if anything."""
    before, token, wide = left[-1], right[0], right[0].space >= Space.WIDE
    listed, minus = before.text in (",", ".", "and"), token.text == "-"
    if minus and before.text == "-":  # a sign that is repeated after a break
        return "unclear"
    if not (listed or ends_factor(before)) or not (minus or starts_factor(token)):
        return ""
    if depth > 0:
        apart = wide or (token.space >= Space.THICK and not minus)
        return "unclear" if apart and not listed else ""
    signs = relations(right)
    if not relations(left) or not signs:
        return "unclear" if wide and not (listed or minus) else ""
    if not listed and (minus or not wide):
        return "unclear"
    named = text_at(right, 1) == "="  # as in j = 1, which may be a condition of the claim
    bracketed = token.text == "(" and closing(right, 0) == len(right) - 1
    if not wide or named or bracketed or signs[0] in (*INEQUALITIES, "!=") or keyword(left[0]):
        return "condition"
    return "claims"
