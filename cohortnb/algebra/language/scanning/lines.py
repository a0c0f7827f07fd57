"""A text as paragraphs of statements. A line is scanned alone, and a display as a whole."""

import re
from bisect import bisect
from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise

from cohortnb.algebra.language.operators import RELATIONS
from cohortnb.algebra.language.scanning.braces import unbraced
from cohortnb.algebra.language.scanning.characters import scan
from cohortnb.algebra.language.scanning.continuations import continued
from cohortnb.algebra.language.scanning.spans import spans, uncommented
from cohortnb.algebra.language.scanning.statement import After, Statement
from cohortnb.algebra.language.scanning.subscripts import bounded, joined
from cohortnb.algebra.language.scanning.wide_spaces import side_by_side
from cohortnb.algebra.language.tokens import DISPLAY, END, ROW, Space, Token, depths
from cohortnb.common.syntax_trees import MAX_CHARACTERS

_RULE = re.compile(r"\s*-{3,}\s*")
_TOO_LONG = f"This line is too long; the limit is {MAX_CHARACTERS:,} characters."


def paragraphs(text: str, one_line: bool = False) -> list[list[Statement]]:
    """The statements of a text, in the groups that its blank lines make.

    With ``one_line``, a new line is a space outside a display too.
    """
    found: list[list[Statement]] = [[]]
    rows = list(_rows(text, one_line))
    following = {id(x): y for x, y in pairwise(row for row in rows if row and row.tokens)}
    home, place = found[0], -1  # where the last statement with tokens is
    for row in rows:
        if row is None or row.rule:
            found.append([] if row is None else [row])
            place = place if row is None else -1
        elif not row.tokens:
            found[-1].append(row)
        elif place >= 0 and (whole := continued(home[place], row, following.get(id(row)))):
            home[place] = _limited(whole)
        else:
            if place >= 0 and row.tokens[0].text == "=":  # a chain is as deep as its first line
                row = row._replace(indent=min(row.indent, home[place].indent))
            found[-1].append(row)
            home, place = found[-1], len(found[-1]) - 1
    return [paragraph for paragraph in found if paragraph]


def _limited(statement: Statement) -> Statement:
    tokens = statement.tokens
    if tokens[-1].end - tokens[0].start > MAX_CHARACTERS:
        return statement._replace(tokens=[tokens[0]._replace(problem=_TOO_LONG), *tokens[1:40]])
    return statement


def _scanned(source: str, offset: int, latex: bool) -> tuple[list[Token], list[Token]]:
    """The tokens of a span, and the remarks in it."""
    if max(len(line.strip()) for line in source.split("\n")) > MAX_CHARACTERS:
        first, *others = scan(source.strip()[:40], offset + len(source) - len(source.lstrip()))
        return [first._replace(problem=_TOO_LONG), *others], []
    try:
        if latex:  # whose parser a text without LaTeX need not wait for
            from cohortnb.algebra.language.scanning.latex_input import translated

            tokens, remarks = translated(source, offset)
        else:
            tokens, remarks = scan(source, offset), []
        return joined(bounded(unbraced(tokens, latex), latex)), remarks
    except RecursionError:
        problem = "This is nested too deeply. Split it up."
        return [Token("sign", "", offset, offset + 1, problem=problem)], []


_remembered = lru_cache(maxsize=256)(_scanned)  # the board reads its text again at each change


def _rows(text: str, one_line: bool) -> Iterator[Statement | None]:
    """Each statement of each row, and None for a blank line."""
    code, comments = uncommented(text)
    starts = [0, *(found.end() for found in re.finditer("\n", text))]
    comments.reverse()
    after: After = "line"
    for start, end in [(0, len(code))] if one_line else spans(code, text):
        source, line = code[start:end], bisect(starts, start)
        latex = bool(re.search(r"[\\$&]", source))
        rule = bool(_RULE.fullmatch(source))
        scanned = _remembered if len(source) <= MAX_CHARACTERS else _scanned
        tokens, remarks = ([], []) if rule else scanned(source, start, latex)
        while comments and comments[-1].start <= end:
            remarks = [*remarks, comments.pop()]
        blank = Statement(line, [], after=after, latex=latex, rule=rule)
        indent = len(source) - len(source.lstrip())
        cut = map(_limited, _cut(tokens, blank._replace(indent=indent)))
        rows = [statement for row in cut for statement in side_by_side(row)]
        rows = [x._replace(line=bisect(starts, x.tokens[0].start)) if x.tokens else x for x in rows]
        if not text[start:end].strip():
            yield None
        yield from _commented(rows or [blank], remarks)
        after = "row" if tokens and tokens[-1][:2] == ("break", ROW) else "line"


def _cut(tokens: list[Token], row: Statement) -> Iterator[Statement]:
    """The rows that breaks and semicolons part. In LaTeX, a & or a \\quad indents a row."""
    held: list[Token] = []
    level = min(depths(tokens))  # a bracket may have been opened on the line above
    for token, depth in zip([*tokens, None], depths(tokens), strict=True):
        if token and token.kind != "break" and (token.text != ";" or depth > level):
            held.append(token)
            continue
        if held:
            aligned = held[0].space >= Space.WIDE and held[0].text not in RELATIONS
            typed = 0 if row.displayed or row.after == "row" else row.indent
            yield row._replace(
                tokens=held, indent=MAX_CHARACTERS + held[0].space if aligned else typed
            )
        held = []
        if token and token.text in (DISPLAY, END):
            row = row._replace(after="line", displayed=token.text == DISPLAY, indent=0)
        elif token:
            row = row._replace(after="row" if token.text == ROW else "stop")


def _commented(rows: list[Statement], remarks: list[Token]) -> Iterator[Statement]:
    """A remark belongs to the last statement that starts before it. So does a row of words."""
    formulas = [k for k, row in enumerate(rows) if row.tokens] or [0]
    places = [rows[k].tokens[0].start for k in formulas[1:]]
    for remark in sorted(remarks, key=lambda x: x.start):
        k = formulas[bisect(places, remark.start)]
        rows[k] = rows[k]._replace(comment=f"{rows[k].comment} {remark.text}".strip())
    for k, row in enumerate(rows):
        if row.tokens or row.comment or row.rule:
            yield row if row.tokens or not k else row._replace(line=rows[k - 1].line)
