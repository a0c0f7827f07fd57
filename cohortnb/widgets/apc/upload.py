"""The form that turns uploaded files into a cohort table."""

from functools import partial
from typing import Any

import ipywidgets as w

from cohortnb import apc
from cohortnb.apc.inputs.guessing import (
    LONG,
    MEANS,
    PAIR,
    PROPORTIONS,
    RATES,
    RECORDS,
    WIDE,
    as_long,
    guess_roles,
)
from cohortnb.errors import InputError
from cohortnb.widgets.apc.sources import CohortSource, call
from cohortnb.widgets.base import controls
from cohortnb.widgets.base.upload import Upload

KINDS = [
    ("events in exposure", RATES),
    ("events in trials", PROPORTIONS),
    ("means and sizes", MEANS),
]
CONSTRUCTORS = {LONG: "from_frame", WIDE: "from_wide", PAIR: "from_pair", RECORDS: "from_records"}
NONE = [("(none)", None)]


class RoleForm(w.VBox):
    """The layout, and only those roles that it needs."""

    def __init__(self) -> None:
        self.layout_choice = controls.dropdown("Layout", CONSTRUCTORS)
        self.kind = controls.dropdown("Kind of data", KINDS, width=160)
        titles = ("Age", "Period", "Outcome", "Denominator", "Group", "Weights")
        self.columns = {
            title.lower(): controls.dropdown(title, NONE, width=130) for title in titles
        }
        self.widths = {
            f"{name}_width": controls.text(f"{name.capitalize()} width", "", "automatic", 100)
            for name in ("age", "period", "cohort")
        }
        self.covariates = controls.text("Covariates", "", "sex + education", 220)
        first = controls.row(self.layout_choice, self.kind, *self.widths.values(), self.covariates)
        super().__init__([first, controls.row(*self.columns.values())])
        self.layout_choice.observe(lambda _: self._show_needed(), "value")
        self._show_needed()

    def _show_needed(self) -> None:
        layout = self.layout_choice.value
        for control in self.columns.values():
            controls.show(control, layout != WIDE)
        for control in (
            self.columns["weights"],
            self.widths["age_width"],
            self.widths["period_width"],
        ):
            controls.show(control, layout == RECORDS)
        controls.show(self.columns["denominator"], layout in (LONG, PAIR))
        controls.show(self.kind, layout != RECORDS)
        controls.show(self.covariates, layout in (LONG, RECORDS))

    def guess(self, uploads: list[Upload]) -> None:
        """Offer the files' columns, with the likeliest chosen."""
        roles = guess_roles([upload.frame for upload in uploads])
        self.layout_choice.value, self.kind.value = roles.layout, roles.kind
        frames = [upload.frame for upload in uploads]
        frames = frames if roles.layout == WIDE else [as_long(frame) for frame in frames]
        for role, control in self.columns.items():
            frame = frames[-1 if role == "denominator" else 0]
            controls.offer(
                control, NONE + [(str(c), c) for c in frame.columns], getattr(roles, role)
            )
        for control in (*self.widths.values(), self.covariates):
            control.value = ""
        if roles.layout == RECORDS and roles.age is not None:
            ages = frames[0][roles.age]
            self.widths["age_width"].value = (
                "5" if ages.dtype.kind in "if" and ages.nunique() > 20 else ""
            )

    def source(self, uploads: list[Upload]) -> CohortSource:
        """The table that the form describes, with the code that makes it."""
        layout = self.layout_choice.value
        uploads = uploads[:1] if layout in (LONG, RECORDS) else uploads
        if len(uploads) < 2 and (layout == PAIR or (layout == WIDE and self.kind.value != MEANS)):
            raise InputError(
                "This layout needs the denominators too: choose them as the second file."
            )
        names = ["frame"] if len(uploads) == 1 else ["numerators", "denominators"]
        lines = [f"{name} = {upload.code}" for name, upload in zip(names, uploads, strict=True)]
        frames, options = [upload.frame for upload in uploads], self._options(layout)
        constructor = getattr(apc.CohortTable, CONSTRUCTORS[layout])
        if layout == WIDE:
            make = partial(
                constructor, **dict(zip(self.kind.value, frames, strict=False)), **options
            )
            names = [f"{role}={name}" for role, name in zip(self.kind.value, names, strict=False)]
        else:
            make = partial(constructor, *frames, **options)
        lines.append(call(f"table = apc.CohortTable.{CONSTRUCTORS[layout]}", *names, **options))
        return CohortSource(uploads[0].name, make, "\n".join(lines), ("read_table",))

    def _options(self, layout: str) -> dict[str, Any]:
        chosen = {role: control.value for role, control in self.columns.items()}
        options: dict[str, Any] = {}
        if layout != WIDE:
            needed = ["age", "period", "outcome"]
            if layout == PAIR or (layout == LONG and self.kind.value != MEANS):
                needed.append("denominator")
            for role in needed:
                if chosen[role] is None:
                    raise InputError(f"Choose the column for {role.capitalize()}.")
            options = {role: chosen[role] for role in ("age", "period", "group")}
        if layout == RECORDS:
            options |= {"outcome": chosen["outcome"], "weights": chosen["weights"]}
        elif layout != WIDE:
            options |= zip(self.kind.value, (chosen["outcome"], chosen["denominator"]), strict=True)
        if layout in (LONG, RECORDS):
            options["covariates"] = self.covariates.value.strip() or None
        for name in self.widths if layout == RECORDS else ["cohort_width"]:
            options[name] = _years(self.widths[name])
        return {name: value for name, value in options.items() if value is not None}


def _years(control: w.Text) -> float | None:
    if not control.value.strip():
        return None
    try:
        value = float(control.value.replace(",", "."))
    except ValueError:
        raise InputError(
            f"{control.description} must be a number of years, not {control.value!r}."
        ) from None
    return int(value) if value.is_integer() else value
