"""How far the cells stray from a fit, as a multiple of the variance that the family allows."""

from __future__ import annotations

from dataclasses import dataclass, replace
from math import inf, nan

import numpy as np
from scipy import special

from cohortnb.apc.cells.classes import Array
from cohortnb.apc.cells.families import Binomial, Family, Gaussian
from cohortnb.apc.cells.grid import Observations
from cohortnb.apc.engine.glm import Glm
from cohortnb.common.wording import number, significant
from cohortnb.errors import InputError

NOTABLE = 1.2  # under this dispersion, an interval that ignores it still covers over 92%
UNLIKELY = 0.01


@dataclass(frozen=True)
class Scatter:
    """Pearson's X² about a fit. If the family holds, it has the mean ``df`` and this variance."""

    x2: float
    df: float
    variance: float
    largest: float  # of its terms

    @classmethod
    def about(cls, family: Family, mean: Array, df: float, dispersion: float = 1.0) -> Scatter:
        """Small expected counts make X² vary more than χ² does."""
        counts = (family.size * family.variance(mean)).clip(1e-100)
        extra = 0.0 if family.has_dispersion else (1 / counts).sum()
        terms = family.pearson(mean) ** 2 / dispersion
        return cls(float(terms.sum()), df, 2 * df + extra, float(terms.max(initial=0)))

    @property
    def ratio(self) -> float:
        """The estimate of the dispersion."""
        return self.x2 / self.df if self.df > 0 else nan

    @property
    def is_excessive(self) -> bool:
        """Whether it is both large enough to matter, and too large for chance."""
        if not (self.df >= 1 and self.ratio > NOTABLE):
            return False
        scale = 2 * self.df / self.variance  # to a χ² with the same first two moments
        return bool(special.chdtrc(scale * self.df, scale * self.x2) < UNLIKELY)

    def __str__(self) -> str:
        return f"Pearson's X² is {self.x2:,.1f} on {self.df:,.0f} df"


@dataclass(frozen=True)
class Dispersion:
    """What an unpenalised fit's variances are multiplied by. ``df`` is infinite if it is known."""

    value: float
    df: float
    sentence: str
    notes: tuple[str, ...] = ()

    @property
    def test(self) -> str:
        """The name of the test of a change in deviance."""
        return "χ²" if self.df == inf else "F"

    def p_value(self, change: float, df: float) -> float:
        """The chance that needless terms with this ``df`` lower the deviance by as much."""
        if self.df == inf:
            return float(special.chdtrc(df, change / self.value))
        return float(special.fdtrc(df, self.df, change / df / self.value))


def _rows_and_cells(
    data: Observations, eta: Array, rows: Array, rank: float, covariates: int
) -> tuple[Scatter, Scatter]:
    """The scatter of some rows about a fit, and that of their totals in each cell."""
    family = type(data.family)(data.family.observed[rows], data.family.size[rows])
    mean, cell = family.mean(eta[rows]), np.unique(data.cell[rows], return_inverse=True)[1]
    several = family.size > isinstance(family, Binomial)  # one yes or no cannot be overdispersed
    df, singles = len(data.cell) - rank, int((~several).sum())
    by_row = Scatter.about(
        type(family)(family.observed[several], family.size[several]), mean[several], df
    )
    by_row = replace(by_row, x2=by_row.x2 + singles)
    variances = np.bincount(cell, family.size * family.variance(mean)).clip(1e-100)
    terms = np.bincount(cell, family.size * (family.observed - mean)) ** 2 / variances
    df = len(data.grid) - rank + covariates
    extra = 0.0 if family.has_dispersion else (1 / variances).sum()
    return by_row, Scatter(float(terms.sum()), df, 2 * df + extra, float(terms.max()))


def scatter_within(data: Observations, eta: Array, covariates: int) -> Scatter:
    """The scatter of the rows about their own cells, given so many columns of covariates."""
    rows, cells = _rows_and_cells(data, eta, np.ones(len(eta), dtype=bool), covariates, covariates)
    return Scatter(
        rows.x2 - cells.x2, rows.df - cells.df, rows.variance - cells.variance, rows.largest
    )


def scatter_about(data: Observations, fit: Glm, covariates: int) -> Scatter:
    """The scatter about an unpenalised fit, which has so many columns of covariates.

    It is that of the rows, or of the individuals, unless whole cells clearly stray further. For
    proportions it is the other way round, because a row may be one person.
    """
    family = data.family
    usual, other = _rows_and_cells(data, fit.eta, fit.rows, fit.rank, covariates)
    if isinstance(family, Gaussian):
        df = usual.df + family.count - len(family.size)
        usual = replace(usual, x2=usual.x2 + family.scatter, df=df)
    elif isinstance(family, Binomial):
        usual, other = other, usual
    unit = usual.ratio if family.has_dispersion else np.fmax(usual.ratio, 1)
    return other if unit > 0 and replace(other, x2=other.x2 / unit).is_excessive else usual


def dispersion_of(family: Family, scatter: Scatter, given: float | None) -> Dispersion:
    """The dispersion that was given, or else Pearson's estimate, as R's quasi-families have it."""
    if isinstance(family, Gaussian):
        return _residual_variance(scatter, given)
    found = f"{scatter}, a ratio of {number(scatter.ratio, 2)}"
    if given is not None:
        note = (
            f"The table is overdispersed ({found}), so these intervals are too narrow and the "
            "p-values too small. Leave out dispersion= to have it estimated."
        )
        is_ignored = scatter.is_excessive and scatter.ratio > NOTABLE * given
        return Dispersion(
            given, inf, f"The dispersion is fixed at {given:g}.", (note,) * is_ignored
        )
    if scatter.df < 1:
        note = (
            "The APC model fits every cell, so the dispersion cannot be estimated. If the counts "
            f"vary more than {family.name} ones, the intervals are too narrow."
        )
        return Dispersion(1.0, inf, "The dispersion is taken as 1.", (note,))
    if scatter.ratio < 1:
        return Dispersion(1.0, scatter.df, f"The dispersion is 1, its least value: {found}.")
    sentence = (
        f"The dispersion is {number(scatter.ratio, 2)} ({scatter}), so the standard errors are "
        f"{number(scatter.ratio**0.5, 2)} times the {family.name} ones."
    )
    note = (
        "Over half of Pearson's X² comes from a single count, which so widens every interval. "
        "Check it, or give dispersion=."
    )
    is_one_count = scatter.df >= 20 and 2 * scatter.largest > scatter.x2
    return Dispersion(scatter.ratio, scatter.df, sentence, (note,) * is_one_count)


def _residual_variance(scatter: Scatter, given: float | None) -> Dispersion:
    if given not in (None, 1):
        raise InputError(
            "dispersion= is for counts. A Gaussian outcome's residual variance is always estimated."
        )
    squares, df = scatter.x2, scatter.df
    if not (df > 0 and squares > 0):
        return Dispersion(
            nan, df, "The APC model fits exactly, so there are no intervals or tests."
        )
    sentence = f"The residual variance is {significant(squares / df)}, on {df:,.0f} df."
    return Dispersion(squares / df, df, sentence)
