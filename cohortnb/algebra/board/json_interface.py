"""The board for a page that cannot share Python's objects: text enters, and JSON leaves."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

from cohortnb.algebra.board import html_output
from cohortnb.algebra.board.derivation import finished
from cohortnb.algebra.board.steps import GREY, MARKS, RED, Shown
from cohortnb.algebra.board.worksheet import Outcome, Worksheet
from cohortnb.algebra.notation.assumptions import Equality
from cohortnb.errors import InputError


class JsonBoard:
    """Checks one text after another. Each takes over the verdicts that still stand."""

    def __init__(self) -> None:
        self._known: Mapping[Equality, Outcome] = {}

    def check(self, text: str) -> Iterator[str]:
        """News of a text: its "rows", each "row" as it is settled, and then "done".

        A text past the limits is "refused". The caller may break off after any piece of news,
        and the verdicts found until then are kept.
        """
        try:
            sheet = Worksheet(text, self._known)
        except InputError as error:
            yield _news("refused", message=str(error))
            return
        self._known = sheet.outcomes
        yield _news("rows", rows=[_row(shown) for shown in sheet.shown])
        for place in sheet.work():
            yield _news("row", place=place, row=_row(sheet.shown[place]))
        result = finished(text, sheet)
        yield _news(
            "done",
            summary=result.summary,
            details=html_output.details(result.steps),
            latex=result.to_latex(document=True),
        )


def _row(shown: Shown) -> dict[str, Any]:
    """Its HTML, its line, whether it still waits for a verdict, and its mark for the margin."""
    line, step = shown.row.line, shown.step
    waits = shown.row.kind == "step" and step is None
    mark: dict[str, Any] | None = None
    if step:
        sign, _, colour = MARKS[step._mark]
        mark = {"line": step.line, "sign": sign, "colour": colour, "message": step.message}
        mark |= {"columns": step.columns} if step.columns else {}
    elif waits or shown.warning:
        sign, colour = ("…", GREY) if waits else ("!", RED)
        mark = {"line": line, "sign": sign, "colour": colour, "message": shown.warning}
    return {"html": html_output.row(shown), "line": line, "open": waits, "mark": mark}


def _news(kind: str, **content: Any) -> str:
    return json.dumps({"kind": kind, **content})
