"""One file as a long table, with what its names and titles say that its numbers are."""

import re
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import pandas as pd

from cohortnb.apc.inputs.build.class_labels import rows_where
from cohortnb.common.frames.class_labels import fold
from cohortnb.common.frames.column_roles import fit_to_role, is_derived, is_rate, words_of
from cohortnb.common.frames.columns import determines, holds_numbers
from cohortnb.common.wording import counted, listing

SHARE = re.compile(r"%|percent")
FEW_ROWS = 30
VAGUE = ("n", "count", "counts", "number")  # may head a population too
POWER = re.compile(r"\b(?:10\^|10\*\*|1e\+?0?)(\d)\b")
PER = re.compile(r"per (\d[\d, ]*\d)(k?)\b|(\d+)万対|\b(mx)\b|(%|percent)")


@dataclass(frozen=True, eq=False)
class Sheet:
    """``known`` has the roles that the layout gives, and ``title`` describes the file.

    ``blocks`` are the columns of values, where the layout tells them from the labels.
    """

    frame: pd.DataFrame
    title: str = ""
    known: dict[Any, str] = field(default_factory=dict)
    blocks: tuple[Any, ...] = ()
    per: float | None = None
    is_estimated: bool = False  # fractional counts are then no surprise

    @cached_property
    def values(self) -> list[Any]:
        """The columns that could hold counts, denominators or means."""
        if self.blocks:
            return [c for c in self.blocks if self.frame[c].notna().any()]
        labels = [c for c, role in self.known.items() if role in ("age", "period")]
        numbers = [c for c in self.frame if c not in labels and holds_numbers(self.frame[c])]
        return [
            c for c in numbers if c in self.known or roles_named(c) or not self._is_code(c, labels)
        ]

    def _is_code(self, name: Any, axes: list[Any]) -> bool:
        """Whether numbers only label rows: "01", 1 and 2 for the sexes, or the age once more."""
        column = self.frame[name]
        if len(column) < FEW_ROWS:
            return False
        is_text = column.dtype.kind == "O" and column.astype(str).str.match(r"0\d").any()
        return (
            is_text or column.nunique() <= 3 or any(determines(self.frame, [x], name) for x in axes)
        )

    def having(self, role: str) -> list[Any]:
        """The columns that have this role by the layout, by their names, or by the file's."""
        if found := [c for c, known in self.known.items() if known == role]:
            return found
        free = [c for c in self.values if c not in self.known]
        if len(self.values) == 1 and (
            fold(self.values[0]) in VAGUE or not roles_named(self.values[0])
        ):
            return free if role_of_title(self.title) == role else []
        found = [c for c in free if role in roles_named(c)]
        return [c for c in found if fold(c) not in VAGUE and not SHARE.search(fold(c))] or found

    def per_of(self, column: Any) -> float | None:
        """What the rates are per, if the heading or the title says."""
        for text in (str(column), self.title):
            text = POWER.sub(lambda hit: str(10 ** int(hit[1])), text.replace("10⁵", "10^5"))
            if found := PER.search(fold(text.replace("_", " "))):
                digits, thousands, myriads, mx, _ = found.groups()
                if digits:
                    return int(re.sub(r"\D", "", digits)) * (1000 if thousands else 1)
                return int(myriads) * 10_000 if myriads else 1 if mx else 100
        return self.per


def roles_named(name: Any) -> list[str]:
    """The roles that a heading suits. "n" suits several."""
    if is_derived(name):
        return []
    if is_rate(name):
        return ["rate"]
    if fold(name) == "number":
        return ["events"]
    if fit_to_role(name, "exposure"):
        return ["exposure"]
    return [r for r in ("events", "trials", "mean", "size", "sd") if fit_to_role(name, r)]


def role_of_title(title: str) -> str | None:
    """What a file's title or name says that it holds, if it says one thing."""
    words = re.sub(r"\bcounts?\b|\byes\b", "", words_of(title))
    if is_rate(words):
        return "rate"
    found = [role for role in ("events", "exposure") if fit_to_role(words, role)]
    return found[0] if len(found) == 1 else None


def without_rows(frame: pd.DataFrame, column: Any, test: Any, why: str, notes: list[str]) -> Any:
    """The frame without the rows whose label passes ``test``, and a note that names them."""
    if not (rows := rows_where(frame[column], test)).any():
        return frame
    labels = listing(map(repr, frame.loc[rows, column].unique().tolist()), 8)
    notes.append(f"Left out {counted(rows.sum(), 'row')} {why}: {labels}.")
    return frame[~rows]
