"""Rates, which give the exposure from the counts, or the counts from the exposure."""

from typing import Any

import numpy as np

from cohortnb.apc.cells.classes import Array
from cohortnb.common import arguments
from cohortnb.common.input_warnings import WarningNote
from cohortnb.common.questions import Field, Interview
from cohortnb.common.wording import counted
from cohortnb.errors import InputError

PER = Field(
    "per",
    "Rate per",
    choices=tuple((f"{10**n:,}", 10**n) for n in (0, 2, 3, 4, 5, 6)),
    question="The rates are per how many person-years?",
)


def without_rates(values: dict[str, Array], per: Any, notes: list[str]) -> dict[str, Array]:
    """The values by role, with any rate turned into whichever of events and exposure is lacking."""
    if "rate" not in values:
        if per is not None:
            raise InputError("per= says what the rates are per, and needs rate= as well.")
        return values
    interview = Interview({"per": per})
    interview.settle(PER)
    interview.require()
    if not (arguments.is_number(per) and per > 0):
        raise InputError(f"per must be a number above zero, such as 100_000, not {per!r:.60}.")
    rate = values["rate"]
    if (rate < 0).any() or np.isinf(rate).any():
        raise InputError("A rate is negative or infinite. Correct it, or leave the cell blank.")
    if "exposure" in values:
        notes.append(f"The events are the rate × the exposure / {per:,.10g}.")
        return {"events": rate * values["exposure"] / per, "exposure": values["exposure"]}
    notes.append(f"The exposure is the count × {per:,.10g} / the rate.")
    events = np.where((rate == 0) & np.isnan(values["events"]), 0, values["events"])
    notes.extend(_coarse(rate[rate > 0]))
    return {"events": events, "exposure": events * per / np.where(events * rate > 0, rate, np.nan)}


def _coarse(rates: Array) -> list[WarningNote]:
    """Rates that were printed with so few digits that the exposure is off by 5% or more."""
    for decimals in range(7):
        if np.allclose(rates, rates.round(decimals), rtol=1e-9, atol=0):
            rough = int((rates < 10.0 ** (1 - decimals)).sum())
            text = (
                f"The rate is rounded to one figure in {counted(rough, 'cell')}, where the "
                "exposure may be out by 5 to 50%. Give the populations if you have them."
            )
            return [WarningNote(text)] if rough else []
    return []
