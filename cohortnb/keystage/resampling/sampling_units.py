"""What the bootstrap draws: individuals, clusters of rows, or blocks of generations."""

from dataclasses import replace
from typing import Any

import numpy as np

from cohortnb.common.frames.columns import factorise
from cohortnb.errors import InputError
from cohortnb.keystage.inputs.layout_detection import in_time_order, is_life_table
from cohortnb.keystage.inputs.options import Options
from cohortnb.keystage.inputs.panel import Panel
from cohortnb.keystage.resampling.cluster_detection import are_alike, ask, find_cluster, open_labels
from cohortnb.keystage.resampling.clusters import MIN_CLUSTERS, Clusters
from cohortnb.keystage.resampling.label_columns import (
    GENERATION,
    names_generations,
    names_subjects,
    stem,
)

OTHERWISE = "cluster=False would take the rows as independent."


def sampling_units(panel: Panel, options: Options) -> Clusters | None:
    """The clusters that were named, or else those that the data show. None is for individuals."""
    if options.cluster is False or (options.cluster is None and not options.bootstrap):
        return None
    named = list(panel.labels)
    if options.cluster is None:
        clusters = _found(panel, options)
    elif len(named) == 1 and names_generations(named[0]) and _is_life_table(panel, options):
        clusters = _generations(panel, named[0])
    else:
        clusters = Clusters.of(panel, named)
    if clusters is not None and options.balance and options.bootstrap:
        raise InputError(
            "balance=True resamples within each combination of the categories, which would break "
            f"up the {clusters.description}: use only one of balance and cluster. {OTHERWISE}"
        )
    if clusters is not None and options.cluster is None:
        return replace(clusters, notes=(OTHERWISE, *clusters.notes))
    return clusters


def _is_life_table(panel: Panel, options: Options) -> bool:
    has_generations = any(GENERATION.fullmatch(stem(name)) for name in panel.labels)
    is_scaled = bool(options.log or options.changes)
    return options.log == 10 or is_life_table(list(panel.stages)) or (has_generations and is_scaled)


def _found(panel: Panel, options: Options) -> Clusters | None:
    life_table, names = _is_life_table(panel, options), open_labels(panel)
    times = [name for name in names if life_table and names_generations(name)]
    subject = find_cluster(replace(panel, labels=panel.labels.drop(columns=times)))
    if times:
        if subject:
            question = f"Rows share {subject[-1]!r}, and {times[0]!r} puts them in time order."
            ask(f"{question} Which belong together?", [subject[-1], times[0]])
        return _generations(panel, max(times, key=lambda name: panel.labels[name].nunique()))
    if subject:
        clusters = Clusters.of(panel, subject)
        if len(clusters) < MIN_CLUSTERS and not are_alike(panel, subject[-1:]):
            ask(
                f"{subject[-1]!r} has few values, and they recur. Are rows with the same value one "
                "individual's? They would then be too few for intervals.",
                [subject if len(subject) > 1 else subject[0]],
            )
        return clusters
    if life_table and not any(map(names_subjects, names)):
        return Clusters.blocks(np.arange(len(panel.values)), "the rows")
    return None


def _generations(panel: Panel, name: Any) -> Clusters:
    """Blocks by a column of times. Labels that show no order keep that of the rows."""
    Clusters.of(panel, [name])  # refuses blanks
    codes, found = factorise(panel.labels[name])
    place = {label: i for i, label in enumerate(in_time_order(found.tolist()) or found.tolist())}
    return Clusters.blocks(np.array([place[x] for x in found.tolist()])[codes], repr(name))
