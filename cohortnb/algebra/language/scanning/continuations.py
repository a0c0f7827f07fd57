"""Whether a row goes on from the one above it. Where it may, both are refused with a question."""

from typing import Literal

from cohortnb.algebra.language.operators import ARITHMETIC, INEQUALITIES, RELATIONS
from cohortnb.algebra.language.scanning.remarks import is_condition
from cohortnb.algebra.language.scanning.statement import Statement, relations
from cohortnb.algebra.language.tokens import Space, depths

Joint = Literal["apart", "joined", "unclear"]
_UNCLEAR = (
    "This may go on from the row above, or start anew. Put it on that row, or part the two by a "
    "full stop."
)
_COLUMNS = (
    "The row above has several claims, and this could go on from any. Give each its own rows."
)


def continued(before: Statement, row: Statement, after: Statement | None) -> Statement | None:
    """The two as one statement, unless they are apart. ``after`` is the row that follows."""
    first, *rest = row.tokens
    goes_on = after is not None and (after.tokens[0].text == "=" or after.indent > row.indent)
    joint = _joint(before, row, goes_on)
    if before.beside and row.after != "stop" and (joint != "apart" or first.text == "="):
        first = first._replace(problem=_COLUMNS)
    elif joint == "apart":
        return None
    elif joint == "unclear":
        first = first._replace(problem=first.problem or _UNCLEAR)
    link = [first._replace(space=Space.TYPED)]
    if first.text == before.tokens[-1].text == "=" and not first.problem:  # repeated at the break
        link = []
    elif before.stopped == "," and _is_bound(row):
        link.insert(0, first._replace(kind="sign", text=",", problem=""))
    return before._replace(
        tokens=[*before.tokens, *link, *rest],
        comment=" ".join(filter(None, [before.comment, row.comment])),
        remark=f"{before.remark} {row.remark}",
        beside=before.beside or row.beside,
        stopped=row.stopped,
    )


def _is_bound(row: Statement) -> bool:
    return bool(signs := relations(row.tokens)) and INEQUALITIES.issuperset(signs)


def _joint(before: Statement, row: Statement, chained: bool) -> Joint:
    first, last = row.tokens[0], before.tokens[-1]
    broken, indented = row.after == "row", row.indent > before.indent
    if row.keyword or before.keyword == "let" or row.after == "stop":
        return "apart"
    if first.text == "=":
        return "joined" if broken and last.text == "=" else "apart"
    if last.text in ARITHMETIC | RELATIONS or list(depths(before.tokens))[-1] > 0:
        if first.text == last.text == "-":  # some authors repeat the sign
            return "unclear"
        closes, claims = min(depths(row.tokens)) < 0, bool(relations(row.tokens[:-1]))
        rest = first.text in ARITHMETIC or closes or not claims
        return "joined" if broken or indented or rest else "apart"
    if before.stopped == "," and _is_bound(row):
        return "joined"
    if is_condition(first):
        return "joined"  # and refused, so that the claim is not judged without it
    if first.text in ARITHMETIC - {"-"}:
        return "joined"
    if before.stopped or ":=" in relations(row.tokens):
        return "apart"
    claims, complete = bool(relations(row.tokens)), bool(relations(before.tokens))
    if first.text == "-":
        if indented or (broken and not (complete and (claims or chained))):
            return "joined"
        aligned = row.indent == 0 and any(x.space >= Space.WIDE for x in row.tokens[1:])
        spaced = row.tokens[1:] and row.tokens[1].space
        in_chain = not claims and (before.tokens[0].text == "=" or spaced or not chained)
        return "unclear" if in_chain or (broken and row.displayed and not aligned) else "apart"
    if broken and row.displayed:
        return "apart" if complete and not indented and (claims or chained) else "unclear"
    pasted = all(x.latex or any(y.text == "{" for y in x.tokens) for x in (before, row))
    lone = complete and not claims and not chained and row.after == "line"
    in_display = before.displayed or row.displayed
    return "unclear" if lone and (indented or pasted) and not in_display else "apart"
