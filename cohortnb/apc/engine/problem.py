"""What the user asked to fit, checked against the table and turned into a mixed model."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, get_args

import numpy as np

from cohortnb.apc.cells.classes import FACTORS, Array, Factor
from cohortnb.apc.cells.families import Binomial, Gaussian
from cohortnb.apc.cells.grid import Observations
from cohortnb.apc.engine.fixed_effects import Fixed
from cohortnb.apc.engine.interaction import KalmanModel
from cohortnb.apc.engine.model import RESIDUAL, Model
from cohortnb.apc.engine.terms import GROUP, INTERACTION, build_term, class_count
from cohortnb.common import arguments
from cohortnb.common.wording import listing
from cohortnb.errors import InputError

ModelName = Literal["G", "A", "P", "C", "AP", "AC", "PC", "APC"]
Prior = Literal["bapc", "hapc"]
MODELS: tuple[ModelName, ...] = get_args(ModelName)
PRIORS: tuple[Prior, ...] = get_args(Prior)
MAX_EFFECTS = 2500  # in all the terms but the interaction and overdispersion
MAX_PAIRS = 12_500  # of an age and a period, in the interaction
MAX_LINKS = 10_000_000  # those pairs times the other effects
DENSE_PAIRS = 400  # a larger interaction is quicker as a chain
SEESAW = {"age": 1.0, "period": -1.0, "cohort": 1.0}  # age - period + cohort = 0


def factors_in(letters: Any, name: str) -> tuple[Factor, ...]:
    """The factors that letters such as "AC" stand for."""
    text = letters.strip().upper() if isinstance(letters, str) else "?"
    factors = tuple(factor for factor in FACTORS if factor[0].upper() in text)
    if text != "G" and (not text or len(factors) != len(text)):
        raise InputError(f"{name} cannot be {letters!r}. The choices are {listing(MODELS, 8)}.")
    return factors


@dataclass(frozen=True)
class Terms:
    """The list of terms: the only thing in which the models differ."""

    factors: tuple[Factor, ...]
    prior: str
    interaction: bool
    overdispersion: bool
    by_group: tuple[Factor, ...]
    covariates: str | None
    dispersion: float = 1.0  # of counts, within a cell
    automatic: bool = field(default=False, compare=False)  # the table decided on overdispersion

    @property
    def letters(self) -> str:
        """Which of the eight models this is, or extends."""
        return "".join(factor[0].upper() for factor in self.factors) or "G"

    @property
    def random(self) -> list[str]:
        """The names of the terms in Z."""
        departures = [GROUP + factor for factor in self.by_group]
        return [*self.factors, *departures, *[INTERACTION] * self.interaction]

    @property
    def extras(self) -> list[str]:
        """The terms that were asked for beyond the eight models, in words."""
        words = [INTERACTION] * self.interaction
        words += ["overdispersion"] * (self.overdispersion and not self.automatic)
        return words + [f"group × {factor}" for factor in self.by_group]


@dataclass(frozen=True, eq=False)
class Problem:
    """Data with a list of terms."""

    data: Observations
    terms: Terms
    fixed: Fixed

    def __post_init__(self) -> None:
        self._check_classes()
        self._check_size()
        check_outcome(self.data)
        self._check_residual()

    def __getstate__(self) -> dict[str, Any]:
        """The model is large and quick to rebuild, so it is not pickled."""
        return {name: value for name, value in vars(self).items() if name != "model"}

    @cached_property
    def model(self) -> Model:
        """The mixed model."""
        data, terms = self.data, self.terms
        built = [build_term(data.grid, name, terms.prior) for name in terms.random]
        large = terms.interaction and class_count(data.grid, INTERACTION) > DENSE_PAIRS
        kind = KalmanModel if large else Model
        options = terms.overdispersion, terms.dispersion
        return kind(data.family, built, self.fixed.matrix, data.cell, *options)

    def seesaws(self) -> list[dict[int, Array]]:
        """The changes in b that tilt the effects by one unit a year and leave eta as it is."""
        names, grid = self.terms.random, self.data.grid
        found = []
        # A covariate such as age can take the place of one effect on the seesaw.
        for prefix, needed in [("", 2 if self.terms.covariates else 3), (GROUP, 3)]:
            factors = [factor for factor in FACTORS if prefix + factor in names]
            if len(factors) >= needed and (not prefix or len(grid.groups) == 2):
                found.append({names.index(prefix + f): self._tilt(f) for f in factors})
        return found

    def _tilt(self, factor: str) -> Array:
        classes = self.data.grid.classes(factor)
        line = SEESAW[factor] * (classes.midpoints - classes.midpoints.mean())
        return line if self.terms.prior == "hapc" else -np.diff(line) / np.sqrt(classes.steps)

    def held(self, variances: Any) -> dict[str, float]:
        """The variances that the user fixed, checked."""
        if not hasattr(variances, "items"):
            raise InputError('variances must be a dict, such as {"cohort": 0.01}.')
        for name, value in variances.items():
            if name not in self.model.names:
                raise InputError(
                    f"The model {self.terms.letters} has no variance {name!r}. It has "
                    f"{listing(map(repr, self.model.names), 9) or 'none'}."
                )
            if not arguments.is_number(value) or value < 0 or (value == 0 and name == RESIDUAL):
                least = "above zero" if name == RESIDUAL else "of zero or more"
                raise InputError(f"The variance {name!r} must be a number {least}, not {value!r}.")
        return {name: float(value) for name, value in variances.items()}

    def _check_classes(self) -> None:
        grid, terms = self.data.grid, self.terms
        if terms.by_group and len(grid.groups) < 2:
            raise InputError("by_group needs two or more groups. Make the table with group=.")
        needed = {*terms.factors, *terms.by_group}
        # With one age or one period, the cohorts are only the other factor renamed.
        if terms.interaction or ("cohort" in needed and len(needed) > 1):
            needed |= {"age", "period"}
        for factor in FACTORS:
            if factor in needed and len(classes := grid.classes(factor)) < 2:
                raise InputError(
                    f"Too few classes: the model {' + '.join([terms.letters, *terms.extras])} "
                    f"needs at least 2 {factor} classes, and the table has only "
                    f"{classes.labels[0]!r}. Add data, or fit a smaller model."
                )

    def _check_size(self) -> None:
        counts = {name: class_count(self.data.grid, name) for name in self.terms.random}
        pairs, others = counts.pop(INTERACTION, 0), sum(counts.values())
        if others > MAX_EFFECTS:
            largest = max(counts, key=counts.__getitem__)
            raise InputError(
                f"The model has {others:,} effects ({counts[largest]:,} in the term {largest!r}), "
                f"and the limit is {MAX_EFFECTS:,}. Use wider classes or leave that term out."
            )
        if pairs > (most := min(MAX_PAIRS, MAX_LINKS // max(others, 1))):
            raise InputError(
                f"The interaction has {pairs:,} effects (ages × periods), and the limit for this "
                f"model is {most:,}. Use wider classes, or leave it out."
            )

    def _check_residual(self) -> None:
        family = self.data.family
        if not isinstance(family, Gaussian):
            return
        if family.count <= self.fixed.matrix.shape[1] + bool(self.terms.random):
            raise InputError("There are too few cells to estimate a residual variance.")
        one_each = len(self.data.cell) == len(self.data.grid) and not family.scatter
        if self.terms.overdispersion and one_each and np.ptp(family.size) == 0:
            raise InputError(
                "With one mean of equal size in each cell, overdispersion cannot be told from the "
                "residual variance. Leave it out, or give size= and sd=."
            )


def check_outcome(data: Observations) -> None:
    """Refuse an outcome that leaves the grand mean, or a group's, with no finite estimate."""
    family = data.family
    if isinstance(family, Gaussian):
        if np.ptp(family.observed) == 0 and not family.scatter:
            raise InputError(f"{data.outcome!r} is the same everywhere: there is nothing to fit.")
        return
    counts: Mapping[str, Array] = {"no events": family.observed}
    if isinstance(family, Binomial):
        counts = {**counts, "an event in every trial": 1 - family.observed}
    for fault, values in counts.items():
        if (none := np.flatnonzero(np.bincount(data.rows.group, values) == 0)).size:
            groups = data.grid.groups
            who = f"group {listing(groups[g] for g in none)}" if groups else "table"
            raise InputError(
                f"The {who} has {fault}, so its {family.scale} cannot be estimated. Check the "
                f"column {data.outcome!r}, or pool with other data."
            )
