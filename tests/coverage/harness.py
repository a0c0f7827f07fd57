"""Draw data sets whose truth is known, and count how often the intervals hold it.

A subject's module has ``studies()``, which yields a Study for each setting.
"""

import warnings
import zlib
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

TARGET = 0.90  # for a 95% interval whose assumptions hold
MOST_WITHHELD = 0.05  # the share of intervals that a result may decline to give
BESIDE_KNOWN, WIDEST = 0.92, 2.0  # the targets of one that is held against known variances


@dataclass(frozen=True)
class Outcome:
    """One kind of interval on one data set: ``covered`` of its ``count`` held the truth.

    ``withheld`` counts the further estimates that came with no interval. ``widths`` is the
    intervals' mean width, and that of the intervals that they are to be held against.
    """

    covered: int
    count: int
    withheld: int = 0
    widths: tuple[float, float] | None = None


def outcome(frame, truth, *, beside=None):
    """Hold the columns lower and upper against the truth."""
    lower, upper = (np.asarray(frame[end], dtype=float) for end in ("lower", "upper"))
    given, truth = ~(np.isnan(lower) | np.isnan(upper)), np.asarray(truth, dtype=float)
    widths = None
    if beside is not None:
        widths = (upper - lower).mean(), np.mean(beside["upper"] - beside["lower"])
    covered = int(((lower <= truth) & (truth <= upper)).sum())
    return Outcome(covered, given.sum(), (~given).sum(), widths)


@dataclass(frozen=True)
class Study:
    """``trial(rng)`` draws and fits one data set, and returns an Outcome for each kind of interval.

    A study with no ``target`` breaks an assumption on purpose. ``quick`` is the number of data sets
    in the ordinary test run, if the study is part of it.
    """

    setting: str
    trial: Callable[[np.random.Generator], dict[str, Outcome]]
    trials: int = 400
    target: float | None = TARGET
    quick: int = 0


@dataclass(frozen=True)
class Finding:
    """The outcomes of one kind of interval, over all the data sets of a study."""

    outcomes: list[Outcome]

    @property
    def coverage(self):
        return sum(x.covered for x in self.outcomes) / sum(x.count for x in self.outcomes)

    @property
    def error(self):
        """The Monte Carlo standard error. The intervals of one data set are not independent."""
        excess = [x.covered - self.coverage * x.count for x in self.outcomes]
        return np.linalg.norm(excess) / sum(x.count for x in self.outcomes)

    @property
    def withheld(self):
        withheld = sum(x.withheld for x in self.outcomes)
        return withheld / (withheld + sum(x.count for x in self.outcomes))

    @property
    def width(self):
        """The mean width, as a multiple of the one that it is held against."""
        pairs = [x.widths for x in self.outcomes if x.widths]
        return np.divide(*np.sum(pairs, axis=0)) if pairs else None

    def meets(self, target, slack=0.0):
        """Whether the intervals are given, cover, and are not too wide."""
        if self.withheld > MOST_WITHHELD:
            return False
        if self.width:
            return self.coverage >= BESIDE_KNOWN - slack and self.width <= WIDEST
        return self.coverage >= target - slack


def run(study, trials):
    """A Finding for each kind of interval. The seeds come from the study's name."""
    found = {}
    for n in range(trials):
        with warnings.catch_warnings(action="ignore"):
            outcomes = study.trial(np.random.default_rng([zlib.crc32(study.setting.encode()), n]))
        for kind, each in outcomes.items():
            if each.count or each.withheld:
                found.setdefault(kind, []).append(each)
    return {kind: Finding(outcomes) for kind, outcomes in found.items()}
