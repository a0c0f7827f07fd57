"""The three likelihoods f(y | eta), each with its canonical link.

A family holds the data of a table: ``observed`` (a rate, a proportion or a mean for each row) and
``size`` (exposure, trials or the number of individuals).
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np
from scipy import special

from cohortnb.apc.cells.classes import Array


@dataclass(frozen=True, eq=False)
class Family(ABC):
    """A likelihood. Its dispersion is the residual variance, or as a rule 1 for counts."""

    observed: Array
    size: Array

    name: ClassVar[str]
    quantity: ClassVar[str]  # what `observed` is
    scale: ClassVar[str]  # what eta is
    has_dispersion: ClassVar[bool] = False

    @cached_property
    def total(self) -> Array:
        """The events of each row; for a Gaussian outcome, the sum of the values."""
        return self.observed * self.size

    def pearson(self, mean: Array) -> Array:
        """Each row's distance from its fitted mean, in standard deviations at a dispersion of 1."""
        return (self.observed - mean) * np.sqrt(self.size / self.variance(mean).clip(1e-300))

    @staticmethod
    @abstractmethod
    def link(mean: Array) -> Array:
        """From a rate, a proportion or a mean to eta."""

    @staticmethod
    @abstractmethod
    def mean(eta: Array) -> Array:
        """The inverse of the link."""

    @staticmethod
    @abstractmethod
    def variance(mean: Array) -> Array:
        """The variance of one unit of size, which is also d mean / d eta."""

    @staticmethod
    @abstractmethod
    def variance_slope(mean: Array) -> Array | float:
        """d variance / d mean, which is also d log W / d eta."""

    @abstractmethod
    def empirical_eta(self) -> Array:
        """The link of the observed values, kept finite: where a fit starts."""

    @abstractmethod
    def deviances(self, eta: Array) -> Array:
        """Each row's part of the deviance."""

    @abstractmethod
    def saturated(self, dispersion: float) -> float:
        """-2 log f when every row is fitted exactly, with every constant kept.

        For counts with a dispersion above 1, f is Nelder and Pregibon's extended quasi-likelihood.
        """

    @abstractmethod
    def probability(self, eta: Array, dispersion: float, *, below: bool) -> Array:
        """The chance of a result below the observed one, or else of one not above it."""


class Poisson(Family):
    """Events in an exposure; eta is the log rate."""

    name, quantity, scale = "Poisson", "rate", "log rate"

    @staticmethod
    def link(mean: Array) -> Array:
        return np.log(mean)

    @staticmethod
    def mean(eta: Array) -> Array:
        return np.exp(eta)

    @staticmethod
    def variance(mean: Array) -> Array:
        return mean

    @staticmethod
    def variance_slope(mean: Array) -> float:
        return 1.0

    def empirical_eta(self) -> Array:
        overall = self.total.sum() / self.size.sum()
        return np.log((self.total + 0.5) / (self.size + 0.5 / overall))

    @cached_property
    def _entropy(self) -> Array:
        return special.xlogy(self.total, self.observed) - self.total

    def deviances(self, eta: Array) -> Array:
        return 2 * (self._entropy - self.total * eta + self.size * np.exp(eta))

    @cached_property
    def _constant(self) -> float:
        y = self.total
        return float(-2 * (special.xlogy(y, y) - y - special.gammaln(y + 1)).sum())

    def saturated(self, dispersion: float) -> float:
        return self._constant + len(self.size) * float(np.log(dispersion))

    def probability(self, eta: Array, dispersion: float, *, below: bool) -> Array:
        shape = self.total.round(9) + (not below)
        return np.where(shape > 0, special.gammaincc(shape, self.size * np.exp(eta)), 0.0)


class Binomial(Family):
    """Events in a number of trials; eta is the log odds."""

    name, quantity, scale = "binomial", "proportion", "log odds"

    @staticmethod
    def link(mean: Array) -> Array:
        return special.logit(mean)

    @staticmethod
    def mean(eta: Array) -> Array:
        return special.expit(eta)

    @staticmethod
    def variance(mean: Array) -> Array:
        return mean * (1 - mean)

    @staticmethod
    def variance_slope(mean: Array) -> Array:
        return 1 - 2 * mean

    def empirical_eta(self) -> Array:
        return special.logit((self.total + 0.5) / (self.size + 1))

    @cached_property
    def _entropy(self) -> Array:
        return -self.size * (special.entr(self.observed) + special.entr(1 - self.observed))

    def deviances(self, eta: Array) -> Array:
        return 2 * (self._entropy - self.total * eta + self.size * np.logaddexp(0, eta))

    @cached_property
    def _constant(self) -> float:
        y, n = self.total, self.size
        ways = special.gammaln(n + 1) - special.gammaln(y + 1) - special.gammaln(n - y + 1)
        return float(-2 * (ways + self._entropy).sum())

    def saturated(self, dispersion: float) -> float:
        return self._constant + len(self.size) * float(np.log(dispersion))

    def probability(self, eta: Array, dispersion: float, *, below: bool) -> Array:
        a = self.total.round(9) + (not below)
        b = (self.size + 1 - a).round(9)
        inside = special.betaincc(a, b, special.expit(eta))
        return np.where(a <= 0, 0.0, np.where(b <= 0, 1.0, inside))


@dataclass(frozen=True, eq=False)
class Gaussian(Family):
    """Means of ``size`` individuals.

    With ``within``, the sums of squares about the means, this is the likelihood of the individuals.
    Without, it is the likelihood of the means, whose variances are dispersion / size.
    """

    within: Array | None = None

    name, quantity, scale = "Gaussian", "mean", "mean"
    has_dispersion = True

    @cached_property
    def count(self) -> float:
        """The number of observations."""
        return float(len(self.size) if self.within is None else self.size.sum())

    @cached_property
    def scatter(self) -> float:
        """The part of the residual sum of squares that no model of the rows can explain."""
        return 0.0 if self.within is None else float(self.within.sum())

    @staticmethod
    def link(mean: Array) -> Array:
        return mean

    @staticmethod
    def mean(eta: Array) -> Array:
        return eta

    @staticmethod
    def variance(mean: Array) -> Array:
        return np.ones_like(mean)

    @staticmethod
    def variance_slope(mean: Array) -> float:
        return 0.0

    def empirical_eta(self) -> Array:
        return self.observed

    def deviances(self, eta: Array) -> Array:
        return self.size * (self.observed - eta) ** 2

    def saturated(self, dispersion: float) -> float:
        weights = np.log(self.size).sum() if self.within is None else 0.0
        spread = self.count * np.log(2 * np.pi * dispersion) + self.scatter / dispersion
        return float(spread - weights)

    def probability(self, eta: Array, dispersion: float, *, below: bool) -> Array:
        return special.ndtr((self.observed - eta) * np.sqrt(self.size / dispersion))
