"""The estimated effects of one factor, and linear functions of them with their intervals."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from cohortnb.apc.cells.classes import Array, Classes
from cohortnb.apc.engine.intervals.normal_mixtures import Joint, Margins
from cohortnb.common.wording import listing
from cohortnb.errors import InputError


def slope_weights(x: Array) -> Array:
    """The weights that give the least-squares slope against x."""
    centred = x - x.mean()
    return centred / (centred @ centred) if len(x) > 1 else centred


@dataclass(frozen=True, eq=False)
class Estimate:
    """Estimates with their errors.

    An unpenalised fit also has ``null``, whose columns are changes that fit equally well, and may
    have entries that are not ``known`` at all. Those hold zero here.
    """

    joint: Joint
    known: Array
    null: Array

    @property
    def values(self) -> Array:
        """The estimates."""
        return self.joint.values

    def combine(self, weights: Array, *, identified: bool) -> Margins:
        """Each row's weighted sum.

        NaN if it needs an unknown entry, or if it must be ``identified`` by the data and is not.
        """
        lost = np.abs(weights[:, ~self.known]).sum(axis=1) > 0
        if identified:
            moved = np.abs(weights @ self.null).max(axis=1, initial=0)
            lost |= moved > 1e-6 * np.abs(weights).max(axis=1, initial=0)
        return self.joint.sums(weights).without(lost)


@dataclass(frozen=True, eq=False)
class Effect(Estimate):
    """The effects of the classes of age, period or cohort."""

    factor: str
    classes: Classes

    @classmethod
    def penalised(cls, factor: str, classes: Classes, joint: Joint) -> Effect:
        """Effects that a prior has made unique."""
        count = len(classes)
        return cls(joint, np.ones(count, bool), np.empty((count, 0)), factor, classes)

    @property
    def index(self) -> pd.Index:
        """The labels of the classes."""
        return pd.Index(self.classes.labels, name=self.factor)

    @property
    def margins(self) -> Margins:
        """The effects one by one, with NaN for those that are not known."""
        return self.joint.margins.without(~self.known)

    def frame(self, level: float) -> pd.DataFrame:
        """The effects with their intervals."""
        return self.margins.frame(self.index, level)

    @cached_property
    def slope(self) -> Array:
        """The weights that give the slope per year of the linear part."""
        weights = np.zeros(len(self.classes))
        weights[self.known] = slope_weights(self.classes.midpoints[self.known])
        return weights

    @cached_property
    def years(self) -> Array:
        """The midpoints, centred: the paper's n*, in years."""
        return self.classes.midpoints - self.classes.midpoints[self.known].mean()

    def curved(self) -> Array:
        """The weights that take away the mean and the linear part."""
        return (
            np.eye(len(self.years))
            - self.known / self.known.sum()
            - np.outer(self.years, self.slope)
        )

    def second_differences(self) -> Array:
        """Weights for the change of slope at each inner class; 1, -2, 1 if evenly spaced."""
        slopes = np.diff(np.eye(len(self.classes)), axis=0) / self.classes.steps[:, None]
        return np.diff(slopes, axis=0)

    def position(self, reference: Any) -> int:
        """The class with this label, or the one that holds this age or year."""
        labels = self.classes.labels
        if str(reference).strip() in labels:
            return labels.index(str(reference).strip())
        if isinstance(reference, int | float | np.number):
            inside = (self.classes.lower <= reference) & (reference < self.classes.upper)
            if inside.any():
                return int(inside.argmax())
        raise InputError(
            f"The reference {reference!r} is not among the {self.factor} classes. Give an age or "
            f"year inside one, or a label: {listing(map(repr, labels))}."
        )
