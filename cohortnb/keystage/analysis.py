"""Key-factor/key-stage analysis of wide data, long data and life tables."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from cohortnb.common import formulas
from cohortnb.common.formulas import Design, Formula
from cohortnb.common.threads import one_thread
from cohortnb.common.words import counted
from cohortnb.errors import InputError
from cohortnb.keystage.balance import Cells
from cohortnb.keystage.decomposition import compress, decompose, expected_df
from cohortnb.keystage.long import Subject, from_long
from cohortnb.keystage.options import Options
from cohortnb.keystage.panel import Panel, Stages, from_wide
from cohortnb.keystage.preparation import check_imputable, doubtful_levels, prepare
from cohortnb.keystage.replicates import Replicator
from cohortnb.keystage.result import RESIDUALS, TOTAL, KeyStageResult


def fit(
    frame: pd.DataFrame,
    stages: Stages,
    factors: Formula = None,
    *,
    ss_type: int = 1,
    changes: bool = False,
    log: bool | float = False,
    outcome: str = "final",
    missing: str = "refuse",
    imputations: int = 20,
    sweeps: int = 5,
    balance: bool = False,
    bootstrap: int = 0,
    level: float = 0.95,
    seed: int = 0,
) -> KeyStageResult:
    """Split the final stage's sum of squares by factor and by stage.

    :param frame: one row for each individual.
    :param stages: the columns of measurements, in order: a list, or names between commas.
    :param factors: a formula such as ``"C(clinic) * treatment + age"``, or a list of terms.
    :param ss_type: 1 takes the terms in the order typed; 2 adjusts each term for all those
        that do not contain it.
    :param changes: the columns hold the first measurement and then each change.
    :param log: analyse logarithms: ``True`` for natural ones, or a base such as 10.
    :param outcome: ``"final"``, or ``"change"`` for the last stage minus the first.
    :param missing: ``"refuse"``, ``"drop"`` for complete cases, or ``"impute"``.
    :param imputations: the number of completed data sets whose tables are averaged.
    :param sweeps: the passes through the stages in each imputation.
    :param balance: with imputation, add wholly missing individuals until every combination of
        the categories is equally large.
    :param bootstrap: the number of resamples of individuals for intervals; 0 for none.
    :param level: the coverage of those intervals.
    :param seed: fixes the imputations and the resamples.

    >>> from cohortnb import datasets
    >>> result = fit(datasets.load("asthma"), ["hour0", "hour1", "hour8"], "drug")
    >>> result.table.loc["drug"].round(2).to_dict()
    {'hour0': 0.03, 'hour1': 2.97, 'hour8': -2.04}
    >>> result.key_factor, result.key_stage
    ('drug', 'hour0')
    """
    options = Options(
        ss_type=ss_type,
        changes=changes,
        log=log,
        outcome=outcome,
        missing=missing,
        imputations=imputations,
        sweeps=sweeps,
        balance=balance,
        bootstrap=bootstrap,
        level=level,
        seed=seed,
    )
    return _analyse(from_wide(frame, stages, factors), factors, options)


def fit_long(
    frame: pd.DataFrame,
    subject: Subject,
    stage: Hashable,
    value: Hashable,
    factors: Formula = None,
    *,
    stages: Stages | None = None,
    **options: Any,
) -> KeyStageResult:
    """As :func:`fit`, and with its options, for data with one row for each measurement.

    ``subject`` is the column that names individuals, or a list of columns that do so together.
    Stages follow their numeric order ("week 2" before "week 10"), unless ``stages`` lists them.

    >>> rows = pd.DataFrame({"id": list("aabbcc"), "week": [10, 2] * 3, "kg": [3, 1, 5, 2, 7, 3]})
    >>> fit_long(rows, subject="id", stage="week", value="kg").by_stage.round(1).to_dict()
    {2: 4.0, 10: 4.0}
    """
    checked = Options(**options)
    return _analyse(from_long(frame, subject, stage, value, factors, stages), factors, checked)


def life_table(
    frame: pd.DataFrame, stages: Stages, factors: Formula = None, **options: Any
) -> KeyStageResult:
    """Analyse the numbers alive at each stage, with a row for each generation or plot.

    This is :func:`fit` with ``log=10``. The result's ``k_values`` are the falls in log count.

    >>> counts = pd.DataFrame({"eggs": [1000, 500, 800], "adults": [10, 50, 8]})
    >>> life_table(counts, ["eggs", "adults"]).k_values["adults"].round(1).tolist()
    [2.0, 1.0, 2.0]
    """
    result = fit(frame, stages, factors, **{"log": 10, **options})
    if rises := int((result.k_values.to_numpy() < 0).sum()):
        times = counted(rises, "time")
        note = f"The count rises from one stage to the next {times}: a negative k-value."
        return replace(result, notes=(*result.notes, note))
    return result


def stage_split(frame: pd.DataFrame, stages: Stages, **options: Any) -> pd.DataFrame:
    """Equation (10): the older split of the whole change, y_g - y_1, by stage alone.

    ``contribution`` is Smith's sum of products k_j. ``slope`` is Podoler and Rogers's regression
    of the stage's change on the whole change; the slopes add up to one. The options are those
    of :func:`fit`, and the notes are in the frame's ``attrs["notes"]``.

    >>> sizes = pd.DataFrame({"a": [0, 0, 0], "b": [1, 2, 3], "c": [1, 5, 9]})
    >>> stage_split(sizes, ["a", "b", "c"]).slope.round(2).to_dict()
    {'b': 0.25, 'c': 0.75}
    """
    result = fit(frame, stages, outcome="change", **options)
    split = pd.DataFrame({"contribution": result.by_stage, "slope": result.by_stage / result.total})
    if result.percentage_intervals is not None:
        bounds = result.percentage_intervals.loc[RESIDUALS, ["lower", "upper"]]
        split = split.join(bounds.add_prefix("slope_") / 100)
    split.attrs["notes"] = result.notes
    return split


@one_thread()
def _analyse(panel: Panel, factors: Formula, options: Options) -> KeyStageResult:
    panel = prepare(panel, options)
    design = formulas.design(panel.factors, factors)
    if not design.intercept:
        raise InputError(f"The analysis is about the mean: take the 0 or -1 out of {factors!r}.")
    panel = panel.noting(*doubtful_levels(design))
    cells = Cells.of(design) if options.balance else Cells.single(design.rows)
    replicator = Replicator(design, panel.values, cells, options)
    spread = None
    if replicator.imputes:
        panel = panel.noting(_imputation_note(replicator), *check_imputable(panel, design))
        tables, dfs = replicator.imputations()
        table, df, spread = tables.mean(axis=0), dfs.min(axis=0), tables.std(axis=0, ddof=1)
    else:
        data = compress(design, panel.values)
        table, df = decompose(design, data, design.rows, options.ss_type, options.outcome)
    labels = [f"`{t.label}`" if t.label in (RESIDUALS, TOTAL) else t.label for t in design.terms]
    terms = pd.Index([*labels, RESIDUALS], name="term")
    stages = panel.stages[-table.shape[1] :]
    aliased = _aliased(design, df, options.ss_type)
    if df[-1] == 0:
        panel = panel.noting("The factors fit every individual exactly, so no residual is left.")
    return KeyStageResult(
        table=pd.DataFrame(table, terms, stages),
        df=pd.Series(df, terms, name="df"),
        individuals=replicator.individuals,
        aliased=tuple(aliased),
        imputation_sd=None if spread is None else pd.DataFrame(spread, terms, stages),
        measurements=panel.frame(),
        notes=(*panel.notes, *aliased.values()),
        _factors=panel.factors,
        _options=options,
        _resampled=replicator.bootstrap() if options.bootstrap else None,
    )


def _imputation_note(replicator: Replicator) -> str:
    options, added = replicator.options, replicator.cells.added
    gaps = int(np.isnan(replicator.y).sum())
    what = [counted(gaps, "missing value")] if gaps else []
    if added:
        what.append(f"all the values of {counted(added, 'individual')} added for balance")
    return (
        f"Imputed: {' and '.join(what)}. The table is the mean of {options.imputations:,} "
        f"imputations ({options.sweeps} sweeps, seed {options.seed})."
    )


def _aliased(design: Design, df: np.ndarray, ss_type: int) -> dict[str, str]:
    """A note for each term that has lost some or all of its degrees of freedom."""
    others = "the terms before it" if ss_type == 1 else "the other terms"
    notes = {}
    for term, kept, full in zip(design.terms, df, expected_df(design, ss_type), strict=False):
        if kept == 0:
            notes[term.label] = (
                f"{term.label!r} is aliased: it is constant or follows from {others}, so its "
                "contributions are zero."
            )
        elif kept < full:
            notes[term.label] = (
                f"{term.label!r} is partly aliased with {others}, or has empty cells: it keeps "
                f"{kept} of its {full} degrees of freedom."
            )
    return notes
