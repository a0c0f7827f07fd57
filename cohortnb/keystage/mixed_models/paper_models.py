"""Yamamura's models (5) and (8), for any trial with a baseline and one grouping."""

from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from cohortnb.common.formulas import quote
from cohortnb.common.frames.class_labels import natural_key
from cohortnb.common.frames.columns import declared_order
from cohortnb.errors import InputError
from cohortnb.keystage.inputs.options import Cluster, checked_cluster
from cohortnb.keystage.inputs.panel import Stages, from_wide
from cohortnb.keystage.mixed_models.fitting import MixedResult, fit_mixed
from cohortnb.keystage.resampling.cluster_detection import find_cluster
from cohortnb.keystage.resampling.label_columns import label_columns, with_index_labels


def fit_model5(
    frame: pd.DataFrame,
    stages: Stages,
    group: Hashable,
    *,
    times: Sequence[float] | None = None,
    cluster: Cluster = None,
) -> MixedResult:
    """Equation (5): y_t = b0 y_0 + b1[group] + b2[group] t, for the stages after the first.

    Parameters
    ----------
    frame
        One row for each individual. A missing value after the baseline is a gap.
    stages
        The columns of measurements, in order: a list, or names between commas.
    group
        The column of groups, such as treatments.
    times
        Each stage's t; by default 0, 1, 2, ...
    cluster
        The columns that mark rows which belong together, or False for none, as in `fit_mixed`.

    Returns
    -------
    MixedResult
        The coefficients, the variances and AIC.

    Examples
    --------
    >>> from cohortnb import datasets
    >>> hours = [f"hour{t}" for t in range(9)]
    >>> round(fit_model5(datasets.load("asthma"), hours, "drug").aic, 1)
    198.2
    """
    rows, levels, clusters = _after_baseline(frame, stages, group, times, cluster)
    formula = "0 + baseline + C(group) + C(group):t"
    result = fit_mixed(rows, "individual", "t", "measurement", formula, cluster=clusters)
    names = ["b0", *(f"{b}[{level}]" for b in ("b1", "b2") for level in levels)]
    covariance = result.covariance.set_axis(names).set_axis(names, axis=1)
    coefficients, df = result.coefficients.set_axis(names), result.df.set_axis(names)
    return replace(result, coefficients=coefficients, df=df, covariance=covariance)


def fit_model8(
    frame: pd.DataFrame,
    stages: Stages,
    group: Hashable,
    *,
    times: Sequence[float] | None = None,
    cluster: Cluster = None,
) -> MixedResult:
    """Equation (8): y_t = y_0 + b1[group] (1 - b2 (t - 1)), an effect that fades steadily.

    Parameters
    ----------
    frame
        One row for each individual. A missing value after the baseline is a gap.
    stages
        The columns of measurements, in order: a list, or names between commas.
    group
        The column of groups, such as treatments.
    times
        Each stage's t; by default 0, 1, 2, ... With other times, the 1 in t - 1 is the first time
        after the baseline.
    cluster
        The columns that mark rows which belong together, or False for none, as in `fit_mixed`.

    Returns
    -------
    MixedResult
        The coefficients, the variances and AIC.

    Examples
    --------
    >>> from cohortnb import datasets
    >>> hours = [f"hour{t}" for t in range(9)]
    >>> round(fit_model8(datasets.load("asthma"), hours, "drug").aic, 1)
    194.2
    """
    rows, levels, clusters = _after_baseline(frame, stages, group, times, cluster)
    onset = rows.t.min()

    def mean(data: pd.DataFrame, b1: pd.Series, b2: float) -> np.ndarray:
        effect = b1.to_numpy()[data["group"].array.codes]
        return data["baseline"].to_numpy() + effect * (1 - b2 * (data["t"].to_numpy() - onset))

    gain = (rows.measurement - rows.baseline).groupby(rows.group, observed=True).mean()
    start = {"b1": {level: gain[level] for level in levels}, "b2": 0.0}
    return fit_mixed(rows, "individual", "t", "measurement", mean, start=start, cluster=clusters)


def _after_baseline(
    frame: pd.DataFrame,
    stages: Stages,
    group: Hashable,
    times: Sequence[float] | None,
    cluster: Cluster,
) -> tuple[pd.DataFrame, list[Hashable], Cluster]:
    """A row for each later measurement, the levels of the group, and the clusters' columns."""
    frame, cluster = with_index_labels(frame), checked_cluster(cluster)
    panel = from_wide(frame, stages, quote(group), label_columns(frame, cluster))
    individuals, count = panel.values.shape
    t = np.arange(count) if times is None else np.asarray(times)
    if t.shape != (count,) or t.dtype.kind not in "iuf" or not (np.diff(t) > 0).all():
        raise InputError(f"times must be {count} increasing numbers, one for each stage.")
    if count < 3:
        raise InputError("The model needs a baseline and at least two later stages.")
    labels = panel.factors.iloc[:, 0]
    if (lacking := np.isnan(panel.values[:, 0]) | labels.isna().to_numpy()).any():
        raise InputError(
            f"The baseline or {labels.name!r} is missing in {panel.rows(lacking)}. "
            "Leave out those individuals."
        )
    seen = ~np.isnan(panel.values[:, 1:]).all(axis=1)
    if unseen := set(labels) - set(labels[seen]):
        raise InputError(f"Nobody with {labels.name} = {unseen.pop()!r} has a later measurement.")
    present = sorted(labels.unique().tolist(), key=natural_key)
    levels = [level for level in declared_order(labels) if level in present] or present
    who = np.repeat(np.arange(individuals), count - 1)
    groups = pd.Categorical(labels.tolist(), levels)[who]
    columns = {
        "individual": who,
        "group": groups,
        "baseline": panel.values[who, 0],
        "t": np.tile(t[1:], individuals),
        "measurement": panel.values[:, 1:].ravel(),
    }
    rows = pd.DataFrame({labels.name: groups, **columns}, panel.factors.index[who])
    rows.attrs["notes"] = panel.notes
    named = find_cluster(panel) if cluster is None else list(panel.labels)
    # A label may share its name with one of the model's own columns.
    apart = {name: f"{name} " if name in columns else name for name in named}
    for name, new in apart.items():
        rows[new] = panel.labels[name].array[who]
    return rows, levels, list(apart.values()) or False
