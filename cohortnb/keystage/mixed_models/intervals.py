"""The intervals of a mixed model's mean, for independent subjects or for clusters of them."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from cohortnb.common.formulas import columns_in
from cohortnb.common.frames.columns import determines
from cohortnb.common.intervals import interval_frame, quantile, standard_errors
from cohortnb.errors import InputError
from cohortnb.keystage.inputs.options import Cluster, checked_cluster
from cohortnb.keystage.inputs.panel import Panel
from cohortnb.keystage.mixed_models.likelihood import Maximum, Schedule
from cohortnb.keystage.mixed_models.mean_functions import Mean
from cohortnb.keystage.mixed_models.small_samples import sandwich, satterthwaite
from cohortnb.keystage.resampling.cluster_detection import find_cluster
from cohortnb.keystage.resampling.clusters import Clusters
from cohortnb.keystage.resampling.label_columns import label_columns


def clusters_of(
    data: pd.DataFrame,
    subject: list[Hashable],
    y: np.ndarray,
    schedule: Schedule,
    mean: Any,
    cluster: Cluster,
) -> Clusters | None:
    """The cluster of each subject, or None if they are independent. ``data`` is in order."""
    data, cluster = data.rename_axis([None] * data.index.nlevels), checked_cluster(cluster)
    columns = label_columns(data, cluster, subject)
    if changing := [c for c in columns if not determines(data, subject, c)]:
        raise InputError(
            f"The cluster {changing[0]!r} changes within a subject. A cluster must hold whole "
            "subjects."
        )
    first = data[schedule.is_first]
    levels = np.bincount(schedule.subject, y) / np.bincount(schedule.subject)
    factors = first[[] if callable(mean) else columns_in(data, mean)]
    panel = Panel(levels[:, None], pd.Index([]), factors, first[columns])
    columns = find_cluster(panel) if cluster is None else columns
    clusters = Clusters.of(panel, columns) if columns else None
    return clusters if clusters and len(clusters) < len(first) else None


def coefficient_table(
    y: np.ndarray,
    mean: Mean,
    schedule: Schedule,
    best: Maximum,
    clusters: Clusters | None,
    level: float,
) -> tuple[pd.DataFrame, pd.Series, pd.DataFrame, list[str]]:
    """The estimates with their intervals, their degrees of freedom, their covariance, and notes."""
    b, names, notes = best.coefficients, pd.Index(mean.names), []
    slopes, residuals = mean.slopes(b), y - mean.values(b)
    if clusters is None:
        covariance, df = satterthwaite(slopes, residuals, schedule, best)
    else:
        white = schedule.whitener(best.ratio, best.phi)[0](np.column_stack([slopes, residuals]))
        covariance, df = sandwich(white, clusters.codes[schedule.subject])
        notes += [
            f"The errors and intervals allow for {clusters.description}. cluster=False would take "
            "the subjects as independent, as the likelihood does.",
            *clusters.notes,
        ]
        if np.isnan(df).any():
            notes.append("A parameter that rests on a single cluster has no error or interval.")
    se = standard_errors(covariance.diagonal())
    half = se * [quantile(level, each) for each in df]
    table = interval_frame([b, se, b - half, b + half], names)
    return table, pd.Series(df, names, name="df"), pd.DataFrame(covariance, names, names), notes
