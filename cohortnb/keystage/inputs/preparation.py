"""From the values given to those analysed: missing values, logarithms and ready-made changes."""

from dataclasses import replace

import numpy as np

from cohortnb.common.formulas import Design
from cohortnb.common.frames.class_labels import fold
from cohortnb.common.input_warnings import WarningNote, coded_values
from cohortnb.common.wording import counted, listing
from cohortnb.errors import InputError
from cohortnb.keystage.inputs.imputation import DONORS
from cohortnb.keystage.inputs.options import Options
from cohortnb.keystage.inputs.panel import Panel

MAX_VALUE = 1e100  # larger values would overflow when multiplied
WAYS_ON = (
    'Pass missing="drop" to analyse the complete cases, or missing="impute" for multiple '
    "imputation."
)


def prepare(panel: Panel, options: Options) -> Panel:
    """Check the values and put them on the scale analysed. NaN is left only for imputation."""
    least, most = panel.values.min(initial=0), panel.values.max(initial=0)  # NaN if any value is
    if not -MAX_VALUE < least <= most < MAX_VALUE:
        huge = np.abs(panel.values) >= MAX_VALUE
        panel.refuse_cells(huge, f"is infinite or beyond {MAX_VALUE:g}", "Correct those values.")
    if not (options.log or options.changes):
        ends = None if np.isnan(least) else (least, most)
        panel = panel.noting(*coded_values(panel.values, "The table of measurements", ends))
    if np.isnan(least) or _lacks_a_factor(panel).any():
        panel = _settle_missing(panel, options)
    if len(panel.values) < 2:
        raise InputError(f"At least two individuals are needed, but there is {len(panel.values)}.")
    if options.log:
        panel = _take_logs(panel, options.base)
    if options.changes:
        panel = _accumulate(panel)
    _require_variation(panel, options.outcome)
    return panel


def _lacks_a_factor(panel: Panel) -> np.ndarray:
    return panel.factors.isna().to_numpy(dtype=bool).any(axis=1)


def _settle_missing(panel: Panel, options: Options) -> Panel:
    gaps, unlabelled = np.isnan(panel.values), _lacks_a_factor(panel)
    incomplete = gaps.any(axis=1) | unlabelled
    counts = [
        *zip(panel.stages.tolist(), gaps.sum(axis=0), strict=True),
        *panel.factors.isna().sum().items(),
    ]
    places = {name: f"in {name!r}" if isinstance(name, str) else f"at {name}" for name, _ in counts}
    where = listing((f"{count:,} {places[name]}" for name, count in counts if count), 12)
    total = sum(count for _, count in counts)
    found = (
        f"{counted(total, 'value is', 'values are')} missing, in {incomplete.sum():,} "
        f"of {len(gaps):,} individuals: {where} ({panel.rows(incomplete)})."
    )
    if options.missing == "refuse":
        raise InputError(f"{found} {WAYS_ON}")
    if options.missing == "drop":
        if (~incomplete).sum() < 2:
            raise InputError(
                f"{found} Too few complete cases are left: use fewer stages or impute."
            )
        return panel.keeping(~incomplete).noting(
            f"Complete cases only: {incomplete.sum():,} of {len(gaps):,} individuals were left "
            f"out for missing values ({panel.rows(incomplete)})."
        )
    if unlabelled.any():
        names = listing(map(repr, panel.factors.columns[panel.factors.isna().any()]))
        raise InputError(
            f"Imputation fills in measurements, not factors, and {names} is missing in "
            f'{panel.rows(unlabelled)}. Leave out those individuals, or pass missing="drop".'
        )
    return panel


def _take_logs(panel: Panel, base: float) -> Panel:
    panel.refuse_cells(
        panel.values <= 0,
        "has a zero or negative count, which has no logarithm,",
        "Leave out those individuals or that stage, or add a constant to the counts yourself.",
    )
    return replace(panel, values=np.log(panel.values) / np.log(base))


def _accumulate(panel: Panel) -> Panel:
    """Equation (1): a measurement is the sum of the changes up to it."""
    values = np.cumsum(panel.values, axis=1)
    panel.refuse_cells(
        np.isnan(values) & ~np.isnan(panel.values),
        "has a change that follows a missing one",
        "Imputation works on measurements, which these changes do not fix: pass the measurements.",
    )
    return replace(panel, values=values)


def _require_variation(panel: Panel, outcome: str) -> None:
    first, last = panel.values[:, 0], panel.values[:, -1]
    final = last if outcome == "final" else last - first
    ends = [end.reduce(values) for values in (first, last) for end in (np.fmin, np.fmax)]
    size = np.fmax.reduce(np.abs(ends))
    value = np.fmin.reduce(final)
    if np.fmax.reduce(final) - value <= 1e-13 * size and (~np.isnan(final)).sum() > 1:
        stages = panel.stages.tolist()
        what = "value at" if outcome == "final" else f"change from {stages[0]!r} to"
        raise InputError(
            f"The outcome is constant: the {what} the final stage, {stages[-1]!r}, is "
            f"{value:g} for everyone, so there is no variation to split. End at another stage."
        )


def doubtful_levels(design: Design) -> list[str]:
    """Notes on levels that may be slips of typing. They stay, since "Aa" and "aa" can differ."""
    notes = []
    for variable in design.variables:
        first: dict[str, object] = {}
        for level in variable.levels or ():
            twin = first.setdefault(fold(level).rstrip("."), level)
            if not fold(level):
                notes.append(f"{variable.label!r} is blank in places: blank counts as a level.")
            elif twin is not level:
                text = f"In {variable.label!r}, {twin!r} and {level!r} count as two levels."
                notes.append(WarningNote(text))
    return notes


def check_imputable(panel: Panel, design: Design) -> list[str]:
    """Refuse a stage with too few donors, and return notes on levels that have none."""
    notes = []
    predictors = design.width + len(panel.stages) - 1
    for stage, seen in zip(panel.stages.tolist(), ~np.isnan(panel.values).T, strict=True):
        needed = DONORS if seen.all() else max(DONORS, predictors + 1)
        if seen.sum() < needed:
            raise InputError(
                f"Stage {stage!r} has {seen.sum()} observed values, and imputation from "
                f"{predictors} predictors needs at least {needed}. Leave that stage out, or use "
                "fewer stages or factors."
            )
        for variable in design.variables:
            if variable.levels is not None:
                counts = np.bincount(variable.values[seen], minlength=len(variable.levels))
                notes += [
                    f"Nobody with {variable.label} = {variable.levels[level]!r} was observed at "
                    f"stage {stage!r}: their values there are borrowed from the other levels."
                    for level in np.flatnonzero(counts == 0)[:1]
                ]
    return notes
