"""What every model of a square table reports: its fitted counts, and how well they fit."""

import math
from functools import cached_property

import numpy as np
import pandas as pd

from cohortnb.askf.engine.closed_forms import exact_mcnemar
from cohortnb.askf.engine.pairs import Pairs
from cohortnb.askf.engine.small_counts import nested_divisor
from cohortnb.askf.tables import SquareTable
from cohortnb.common.exports.result import Result, statistics
from cohortnb.common.report import Rounding, Table
from cohortnb.common.wording import number, p_value

EXACT_BELOW = 25  # the usual rule for McNemar's test
# In a report, a very small p-value is a bound and not 0.0000.
P_VALUES: dict[str, Rounding] = dict.fromkeys(["p_value", "x2_p_value", "step_p"], p_value)


def upper_tail(statistic: float, df: int) -> float:
    """The χ² p-value. With no degrees of freedom there is no test, and it is NaN."""
    from scipy.special import chdtrc

    return float(chdtrc(df, max(statistic, 0))) if df > 0 else math.nan


def written_p(p: float) -> str:
    """Write "p = 0.2013" or "p < 0.0001"."""
    return f"p = {p_value(p)}".replace("= <", "<")


def written_test(g2: float, df: int, p: float) -> str:
    """Write a likelihood-ratio test."""
    return f"G² = {number(g2)} on {df} df, {written_p(p) if df else 'no test'}"


def corrected_p(g2: float, df: int, pairs: Pairs, divisor: float) -> float:
    """The p-value of G². One small pair has too few outcomes for χ², and has an exact test."""
    if df and len(pairs) == 1 and pairs.total[0] < EXACT_BELOW:
        return exact_mcnemar(pairs)
    return upper_tail(g2 / divisor, df)


def nested_p(g2: float, df: int, pairs: Pairs) -> float:
    """The same for a difference between two G²."""
    return corrected_p(g2, df, pairs, nested_divisor(pairs.total.sum(), df))


class TableFit(Result):
    """The statistics that follow from the observed and the fitted counts."""

    table: SquareTable

    @property
    def g2(self) -> float:
        """The likelihood-ratio statistic against the saturated model."""
        raise NotImplementedError

    @property
    def df(self) -> int:
        """Its degrees of freedom."""
        raise NotImplementedError

    @property
    def _fitted(self) -> np.ndarray:
        raise NotImplementedError

    @property
    def p_value(self) -> float:
        """The p-value of G², corrected if the counts are small. NaN if the model is saturated."""
        raise NotImplementedError

    @property
    def chi2_p_value(self) -> float:
        """The paper's p-value of G², from χ² with no correction."""
        return upper_tail(self.g2, self.df)

    @property
    def x2(self) -> float:
        """Pearson's X², on the same degrees of freedom."""
        return float((self._pearson**2).sum())

    @property
    def x2_p_value(self) -> float:
        """The χ² p-value of X²."""
        return upper_tail(self.x2, self.df)

    @property
    def aic(self) -> float:
        """G² − 2 df, which is Akaike's criterion less that of the saturated model."""
        return self.g2 - 2 * self.df

    @cached_property
    def expected(self) -> pd.DataFrame:
        """The fitted counts."""
        return self.table._labelled(self._fitted.copy())

    @cached_property
    def residuals(self) -> pd.DataFrame:
        """Pearson residuals (n − m)/√m, whose squares add up to X². A cell fitted as 0 has 0."""
        return self.table._labelled(self._pearson)

    @cached_property
    def deviance_residuals(self) -> pd.DataFrame:
        """Signed roots of the cells' shares of G²."""
        from scipy.special import kl_div

        n, m = self.table.counts, self._fitted
        return self.table._labelled(np.sign(n - m) * np.sqrt(2 * np.maximum(kl_div(n, m), 0)))

    @property
    def _pearson(self) -> np.ndarray:
        return (self.table.counts - self._fitted) / np.sqrt(np.maximum(self._fitted, 1e-300))

    def _statistics(self) -> str:
        test = written_test(self.g2, self.df, self.p_value)
        return f"{test}; X² = {number(self.x2)}; AIC = {number(self.aic)}."

    def _test(self, *more: str, **first: object) -> Table:
        names = ("model", "k", "g2", "df", "p_value", "x2", "aic", *more, "converged")
        return Table(statistics(self, *names, **first), "Goodness of fit", P_VALUES, index=False)

    def _cell_tables(self) -> dict[str, Table]:
        return {
            "counts": Table(self.table.to_frame(), "Observed counts", 2),
            "expected": Table(self.expected, "Fitted counts", 2),
            "residuals": Table(self.residuals, "Pearson residuals", 2),
        }

    def _further(self) -> list[Table]:
        return [self._cell_tables()["expected"]]
