"""The form in which a user says what the columns of repeated measurements are."""

from typing import Any

import ipywidgets as w

from cohortnb.errors import InputError
from cohortnb.keystage.guessing import as_term, guess_layout, in_time_order
from cohortnb.widgets.base import controls
from cohortnb.widgets.base.upload import Upload
from cohortnb.widgets.keystage.sources import PanelSource

LAYOUTS = [("wide: a row an individual", "wide"), ("long: a row a measurement", "long")]
SCALES: dict[str, dict[str, Any]] = {
    "measurements": {},
    "ready-made changes": {"changes": True},
    "counts, on the log scale": {"log": 10},
}


class RolesForm(w.VBox):
    """Wide data need their stage columns; long data need a subject, a stage and a value."""

    def __init__(self) -> None:
        self.shape = controls.dropdown("Layout", LAYOUTS, width=210)
        self.scale = controls.dropdown("The numbers are", SCALES, width=190)
        self.order = controls.text("Stages in order", "", "optional: egg, larva, adult", 260)
        self.stages = controls.multiple("Stage columns", [], rows=5)
        self.subject = controls.multiple("Subject", [], rows=5)
        self.stage = controls.dropdown("Stage", [])
        self.value = controls.dropdown("Value", [])
        self.factors = controls.multiple("Factor columns", [], rows=5)
        roles = controls.row(self.stages, self.subject, self.stage, self.value, self.factors)
        roles.layout.align_items = "flex-start"
        super().__init__([controls.row(self.shape, self.scale, self.order), roles])
        self.shape.observe(self._show_roles, "value")
        self._show_roles()

    def _show_roles(self, _: Any = None) -> None:
        controls.show(self.stages, self.shape.value == "wide")
        for control in (self.subject, self.stage, self.value):
            controls.show(control, self.shape.value == "long")

    def guess(self, uploads: list[Upload]) -> None:
        """Offer the file's columns, with the likeliest roles chosen."""
        frame = uploads[0].frame
        guess, columns = guess_layout(frame), [(str(column), column) for column in frame]
        self.shape.value = "long" if guess.roles else "wide"
        self.scale.value = "ready-made changes" if guess.changes else "measurements"
        self.order.value = ""
        controls.offer(self.stages, columns, guess.stages)
        controls.offer(self.factors, columns, guess.factors)
        controls.offer(self.subject, columns, guess.roles.get("subject", []))
        controls.offer(self.stage, columns, guess.roles.get("stage"))
        controls.offer(self.value, columns, guess.roles.get("value"))

    def source(self, upload: Upload) -> PanelSource:
        """The file with the roles now chosen."""
        frame, stages, roles = upload.frame, self.order.value.strip() or None, {}
        if self.shape.value == "long":
            roles = {
                "subject": list(self.subject.value) or None,
                "stage": self.stage.value,
                "value": self.value.value,
            }
            if unchosen := [role for role, column in roles.items() if column is None]:
                raise InputError(f"Choose the column that holds the {unchosen[0]}.")
        elif stages is None:
            stages = in_time_order([column for column in frame if column in self.stages.value])
        factors = " + ".join(as_term(frame[c]) for c in frame if c in self.factors.value)
        loading = f"from cohortnb import keystage, read_table\n\nframe = {upload.code}"
        options = SCALES[self.scale.value]
        return PanelSource.checked(upload.name, frame, loading, stages, factors, roles, options)
