"""Key-factor/key-stage analysis of wide data, long data and life tables."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from cohortnb.common import formulas
from cohortnb.common.formulas import Design, Formula
from cohortnb.common.input_warnings import announce
from cohortnb.common.threads import one_thread
from cohortnb.common.wording import counted
from cohortnb.errors import InputError
from cohortnb.keystage.decomposition import compress, decompose, expected_df
from cohortnb.keystage.inputs.long_format import Subject, from_long, subject_columns
from cohortnb.keystage.inputs.measurements import Measurements
from cohortnb.keystage.inputs.options import Cluster, Missing, Options, Outcome, SumOfSquares
from cohortnb.keystage.inputs.panel import Panel, Stages, from_wide, require_frame
from cohortnb.keystage.inputs.preparation import check_imputable, doubtful_levels, prepare
from cohortnb.keystage.resampling.design_cells import Cells
from cohortnb.keystage.resampling.intervals import resample
from cohortnb.keystage.resampling.label_columns import label_columns, with_index_labels
from cohortnb.keystage.resampling.replicates import Replicator
from cohortnb.keystage.resampling.sampling_units import sampling_units
from cohortnb.keystage.result import RESIDUALS, TOTAL, KeyStageResult


def fit(
    frame: pd.DataFrame | Measurements,
    stages: Stages | None = None,
    factors: Formula = None,
    *,
    ss_type: SumOfSquares = 1,
    changes: bool = False,
    log: bool | float = False,
    outcome: Outcome = "final",
    missing: Missing = "refuse",
    imputations: int = 20,
    sweeps: int = 5,
    balance: bool = False,
    bootstrap: int = 0,
    cluster: Cluster = None,
    percentile: bool = False,
    level: float = 0.95,
    seed: int = 0,
) -> KeyStageResult:
    """Split the final stage's sum of squares by factor and by stage.

    Parameters
    ----------
    frame
        One row for each individual; or what `read` returns, which brings its own stages, factors
        and scale.
    stages
        The columns of measurements, in order: a list, or names between commas.
    factors
        A formula such as ``"C(clinic) * treatment + age"``, or a list of terms. ``C(clinic,
        ref="B")`` chooses a reference level.
    ss_type
        1 takes the terms in the order typed; 2 adjusts each term for all those that do not contain
        it.
    changes
        Whether the columns hold the first measurement and then each change.
    log
        To analyse logarithms: True for natural ones, or a base such as 10.
    outcome
        What is split: the "final" measurement, or the "change" from the first to the last.
    missing
        What to do about missing measurements. "drop" keeps the complete cases.
    imputations
        The number of completed data sets whose tables are averaged.
    sweeps
        The passes through the stages in each imputation.
    balance
        With imputation, whether to add wholly missing individuals until every combination of the
        categories is equally large.
    bootstrap
        The number of resamples for intervals; 0 for none. An interval is for the population's
        contribution, in a sample of this size.
    cluster
        A column, or a list of columns, that marks rows which belong together, such as one patient's
        under several treatments. The bootstrap resamples whole clusters. By default it takes a
        column that is named like a subject, or blocks of a life table's generations. False takes
        the rows as independent, as the paper does.
    percentile
        Whether to give the plain percentiles of the resamples, which cover too seldom.
    level
        The coverage of the intervals.
    seed
        Fixes the imputations and the resamples.

    Returns
    -------
    KeyStageResult
        The table of contributions, the key factor and the key stage.

    Examples
    --------
    >>> from cohortnb import datasets
    >>> result = fit(datasets.load("asthma"), ["hour0", "hour1", "hour8"], "drug")
    >>> result.table.loc["drug"].round(2).to_dict()
    {'hour0': 0.03, 'hour1': 2.97, 'hour8': -2.04}
    >>> result.key_factor, result.key_stage
    ('drug', 'hour0')
    """
    if isinstance(frame, Measurements):
        stages = frame.stages if stages is None else stages
        factors = frame.factors if factors is None else factors
        frame, changes, log = frame.frame, changes or frame.changes, log or frame.log
    if stages is None:
        raise InputError("Name the columns of measurements with stages=, or use keystage.read.")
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
        cluster=cluster,
        percentile=percentile,
        level=level,
        seed=seed,
    )
    frame = with_index_labels(frame)
    also = label_columns(frame, options.cluster, search=bool(options.bootstrap))
    panel = from_wide(frame, stages, factors, also)
    return _analyse(panel, factors, options)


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
    """As `fit`, for data with one row for each measurement.

    Parameters
    ----------
    frame
        One row for each measurement.
    subject
        The column that names individuals, or a list of columns that do so together.
    stage
        The column that names the stage.
    value
        The column of measurements.
    factors
        A formula such as ``"C(clinic) * treatment + age"``, or a list of terms. ``C(clinic,
        ref="B")`` chooses a reference level.
    stages
        The stages in order. By default they follow their numbers: "week 2" before "week 10".
    **options
        Any further options of `fit`.

    Returns
    -------
    KeyStageResult
        The table of contributions, the key factor and the key stage.

    Examples
    --------
    >>> rows = pd.DataFrame({"id": list("aabbcc"), "week": [10, 2] * 3, "kg": [3, 1, 5, 2, 7, 3]})
    >>> fit_long(rows, subject="id", stage="week", value="kg").by_stage.round(1).to_dict()
    {2: 4.0, 10: 4.0}
    """
    checked = Options(**options)
    require_frame(frame)
    keys = subject_columns(frame, subject)
    also = label_columns(frame, checked.cluster, keys, search=bool(checked.bootstrap))
    panel = from_long(frame, subject, stage, value, factors, stages, also)
    return _analyse(panel, factors, checked)


def life_table(
    frame: pd.DataFrame | Measurements,
    stages: Stages | None = None,
    factors: Formula = None,
    **options: Any,
) -> KeyStageResult:
    """Analyse the numbers alive at each stage. This is `fit` with ``log=10``.

    Parameters
    ----------
    frame
        One row for each generation or plot, or what `read` returns.
    stages
        The columns of counts, in order: a list, or names between commas.
    factors
        A formula such as ``"C(clinic) * treatment + age"``, or a list of terms. ``C(clinic,
        ref="B")`` chooses a reference level.
    **options
        Any further options of `fit`.

    Returns
    -------
    KeyStageResult
        The analysis. Its ``k_values`` are the falls in log count.

    Examples
    --------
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


def stage_split(
    frame: pd.DataFrame | Measurements, stages: Stages | None = None, **options: Any
) -> pd.DataFrame:
    """Equation (10): the older split of the whole change, y_g - y_1, by stage alone.

    Parameters
    ----------
    frame
        One row for each individual, or what `read` returns.
    stages
        The columns of measurements, in order: a list, or names between commas.
    **options
        Any further options of `fit`.

    Returns
    -------
    DataFrame
        For each stage, ``contribution`` is Smith's sum of products k_j. ``slope`` is Podoler and
        Rogers's regression of the stage's change on the whole change; the slopes add up to one. The
        notes are in ``attrs["notes"]``.

    Examples
    --------
    >>> sizes = pd.DataFrame({"a": [0, 0, 0], "b": [1, 2, 3], "c": [1, 5, 9]})
    >>> stage_split(sizes, ["a", "b", "c"]).slope.round(2).to_dict()
    {'b': 0.25, 'c': 0.75}
    """
    result = fit(frame, stages, outcome="change", **{"factors": [], **options})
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
    clusters = sampling_units(panel, options)
    replicator = Replicator(design, panel.values, cells, clusters, options)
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
    if aliased:
        panel = panel.noting(*formulas.lost_to_rounding(panel.factors, factors, list(aliased)))
    if df[-1] == 0:
        panel = panel.noting("The factors fit every individual exactly, so no residual is left.")
    contributions = pd.DataFrame(table, terms, stages)
    resampled = resample(replicator, table, df, labels) if options.bootstrap else None
    if resampled is not None:
        panel = panel.noting(*resampled.notes)
    elif clusters is not None:
        panel = panel.noting("cluster= changes only the intervals, which need bootstrap=.")
    return KeyStageResult(
        table=contributions,
        df=pd.Series(df, terms, name="df"),
        individuals=replicator.individuals,
        aliased=tuple(aliased),
        imputation_sd=None if spread is None else pd.DataFrame(spread, terms, stages),
        measurements=panel.frame(),
        notes=announce([*panel.notes, *aliased.values()]),
        _factors=panel.factors,
        _options=options,
        _resampled=resampled,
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
