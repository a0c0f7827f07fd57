"""Cohort tables drawn from known effects, without the package's own design matrices."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from cohortnb import apc

FACTORS = ("age", "period", "cohort")


@dataclass(frozen=True)
class World:
    """``size`` is a cell's exposure or trials, or the number of people behind a Gaussian mean.

    ``noise`` is a Gaussian outcome's variance, and for counts the dispersion.
    """

    family: str
    ages: int
    periods: int
    variances: tuple[float, float, float]
    mean: float
    size: float | np.ndarray = 1
    noise: float = 1.0
    prior: str = "bapc"

    @property
    def known(self):
        """The true variances, as ``apc.fit`` takes them."""
        residual = {"residual": self.noise} if self.family == "gaussian" else {}
        return dict(zip(FACTORS, self.variances, strict=True)) | residual

    @property
    def counts(self):
        return self.ages, self.periods, self.ages + self.periods - 1

    def effects(self, rng, ahead=0):
        """Draws from the prior, which go on for ``ahead`` further periods and cohorts."""
        drawn = {}
        for factor, count, variance in zip(FACTORS, self.counts, self.variances, strict=True):
            values = rng.normal(0, variance**0.5, count + ahead * (factor != "age"))
            if self.prior == "bapc":
                values = values.cumsum()
                values -= values[:count].mean()
            drawn[factor] = values
        return drawn

    def eta(self, effects):
        """The linear predictor, as periods by ages."""
        j, i = np.indices((len(effects["period"]), self.ages))
        cohort = effects["cohort"][j - i + self.ages - 1]
        return self.mean + effects["age"][i] + effects["period"][j] + cohort

    def expected(self, eta):
        return {"poisson": np.exp, "binomial": special.expit, "gaussian": np.array}[self.family](
            eta
        )

    def frame(self, rng, eta):
        """Overdispersed counts are negative binomial or beta-binomial."""
        j, i = np.indices(eta.shape).reshape(2, -1)
        n, mean, extra = self.size, self.expected(eta.ravel()), self.noise - 1
        if self.family == "gaussian":
            y = rng.normal(mean, np.sqrt(self.noise / n))
        elif self.family == "poisson":
            y = rng.poisson(rng.gamma(n * mean / extra, extra) if extra else n * mean)
        else:
            weight = extra and (n - 1) / extra - 1
            y = rng.binomial(n, rng.beta(weight * mean, weight * (1 - mean)) if extra else mean)
        return pd.DataFrame({"age": 20 + 5 * i, "period": 1900 + 5 * j, "y": y, "n": n})

    def table(self, frame, **options):
        roles = {
            "poisson": {"events": "y", "exposure": "n"},
            "binomial": {"events": "y", "trials": "n"},
            "gaussian": {"mean": "y", "size": "n"},
        }
        return apc.CohortTable.from_frame(frame, **roles[self.family], **options)


def slope(values, axis=0):
    """Per year, over five-year classes."""
    values = np.moveaxis(values, axis, 0)
    return np.polyfit(5.0 * np.arange(len(values)), values, 1)[0]
