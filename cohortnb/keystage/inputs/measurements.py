"""Repeated measurements that have been read, with the roles of their columns."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from cohortnb.common.frames.columns import as_numbers, notes_of
from cohortnb.common.report import Report, Reported
from cohortnb.common.wording import counted


@dataclass(frozen=True, repr=False, eq=False)
class Measurements(Reported):
    """What `read` returns, and `fit` takes.

    Attributes
    ----------
    frame
        One row for each individual, whatever the layout of the file.
    stages
        Its columns of measurements, in order.
    factors
        A formula in its other columns.
    log
        The base, if the measurements are counts to be analysed as logarithms; or else False.
    changes
        Whether the columns hold the first measurement and then each change.
    """

    frame: pd.DataFrame
    stages: tuple[Any, ...]
    factors: str
    log: bool | float = False
    changes: bool = False

    @property
    def notes(self) -> tuple[str, ...]:
        """What was left out or assumed on the way."""
        return notes_of(self.frame)

    @property
    def description(self) -> str:
        """What was understood, in one sentence with its totals."""
        found = sum(len(as_numbers(self.frame[stage])) for stage in self.stages)
        gaps = len(self.frame) * len(self.stages) - found
        names = self.stages if len(self.stages) < 7 else [*self.stages[:2], "…", self.stages[-1]]
        scale = ", in logs" if self.log else ", as changes" if self.changes else ""
        return (
            f"{counted(found, 'measurement')}{f' ({gaps:,} missing)' * bool(gaps)} of "
            f"{counted(len(self.frame), 'individual')} at {len(self.stages)} stages "
            f"({', '.join(map(str, names))}){scale}; factors: {self.factors or 'none'}"
        )

    def _report(self) -> Report:
        return Report("Repeated measurements", [f"{self.description}."], self.notes)
