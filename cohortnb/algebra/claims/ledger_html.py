"""Many checked claims in little room: sections that unfold without a kernel."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from cohortnb.common.exports.result import Summary
from cohortnb.common.wording import escape

if TYPE_CHECKING:
    from cohortnb.algebra.claims.claim import Entry

VERDICTS = {
    "false": "false as transcribed",
    "grid": "exact at stated sizes",
    "proved": "proved for all sizes",
    "definition": "a definition",
}


def _fold(title: str, content: str) -> str:
    return (
        f'<details class="cohortnb-fold" style="margin:0.15em 0"><summary>{title}</summary>'
        f'<div style="margin:0.3em 0 0.6em 1.2em">{content}</div></details>'
    )


def _entry(entry: "Entry") -> str:
    """A definition has no formula, so without a note there is nothing to unfold."""
    if body := entry._body():
        return _fold(entry._title(), body)
    return f'<div style="margin:0.15em 0 0.15em 1em">{entry._title()}</div>'


def folded(entries: "Sequence[Entry]") -> Summary:
    """A section for each paper and verdict, and in it a line for each claim."""
    lines, sections = [], []
    for paper in dict.fromkeys(entry.paper for entry in entries):
        for status, words in VERDICTS.items():
            if found := [x for x in entries if (x.paper, x.status) == (paper, status)]:
                name = "definitions" if status == "definition" else words
                title = f"{paper.capitalize()}: {name} ({len(found)})"
                lines += [title, *(f"  {x.equation} {x.about}" for x in found)]
                sections.append(_fold(escape(title), "".join(map(_entry, found))))
    summary = Summary("\n".join(lines) or "No entries.")
    summary._html = "".join(sections) or None
    return summary
