"""What stands side by side in one row: several claims or lets, or a claim and its condition."""

from collections.abc import Iterator

from cohortnb.algebra.language.operators import INEQUALITIES
from cohortnb.algebra.language.scanning.remarks import without_label, without_remark
from cohortnb.algebra.language.scanning.statement import (
    Statement,
    ends_factor,
    keyword,
    relations,
    starts_factor,
)
from cohortnb.algebra.language.tokens import Space, Token, closing, depths, text_at

_WIDE = (
    "A space parts this from what stands before it. For a product, close the space or write *. "
    "Part blocks by commas, and give each claim a line of its own."
)


def side_by_side(row: Statement) -> Iterator[Statement]:
    """The statements of a row. A reason or a label becomes the comment of the last."""
    tokens, remark = without_remark(row.tokens)
    tokens, label = without_label(tokens)
    pieces = _pieces(tokens)
    for k, piece in enumerate(pieces):
        last = piece is pieces[-1]
        stopped = piece[-1].text if piece[1:] and piece[-1].text in (".", ",") else ""
        open_list = last and stopped == "," and list(depths(piece))[-1] > 0
        yield row._replace(
            tokens=piece[:-1] if stopped and not open_list else piece,
            comment=" ".join(filter(None, [label, remark])) * last,
            remark=remark,
            after="stop" if k else row.after,
            beside=len(pieces) > 1 and not any(keyword(x[0]) for x in pieces),
            stopped=stopped,
        )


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
        elif k and clean and (token.space >= Space.LOOSE or tokens[k - 1].text == "and"):
            match _gap(piece, tokens[k:], depth):
                case "claims":
                    piece[-1] = piece[-1]._replace(text=",") if listed else piece[-1]
                    pieces.append([])
                case "condition" if pieces[1:]:  # of which of the claims?
                    token = token._replace(problem=_WIDE)
                case "condition" if not listed:
                    piece.append(token._replace(kind="sign", text=","))
                case "unclear":
                    token = token._replace(problem=_WIDE)
        pieces[-1].append(token)
    return pieces


def _gap(left: list[Token], right: list[Token], depth: int) -> str:
    """What a space of some width parts, if anything."""
    before, token, wide = left[-1], right[0], right[0].space >= Space.WIDE or left[-1].text == "and"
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
    if " " in token.text or (not listed and (minus or not wide)):
        return "unclear"
    # As in j = 1, which may be a condition of the claim.
    named = text_at(right, 1) == "=" and len(token.text.partition("_")[0]) == 1
    bracketed = token.text == "(" and closing(right, 0) == len(right) - 1
    if not wide or named or bracketed or signs[0] in (*INEQUALITIES, "!=") or keyword(left[0]):
        return "condition"
    return "claims"
