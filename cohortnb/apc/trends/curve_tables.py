"""One group's curves as tables, in the units in which they are reported."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from statistics import NormalDist
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from cohortnb.apc.cells.classes import FACTORS, Array
from cohortnb.apc.results.drifts import per_cent
from cohortnb.apc.trends.contrasts import (
    COEFFICIENTS,
    Reference,
    hypotheses,
    is_estimable,
    wald_test,
)
from cohortnb.apc.trends.estimators import GroupFit
from cohortnb.common.intervals import decimals_for
from cohortnb.common.report import Table
from cohortnb.common.wording import listing, p_value, significant


class Output(NamedTuple):
    """What a table's rows are, its units, and its caption, in which {} is "rate" or "odds"."""

    rows: str
    scale: Literal["per cent", "rate", "ratio", "log"]
    caption: str


OUTPUTS = {
    "net_drift": Output("", "per cent", "Net drift in per cent a year"),
    "local_drift": Output("age", "per cent", "Local drifts in per cent a year"),
    "longitudinal_age": Output("age", "rate", "Longitudinal age curve of the {}"),
    "cross_sectional_age": Output("age", "rate", "Cross-sectional age curve of the {}"),
    "age_curve_ratio": Output("age", "ratio", "Longitudinal over cross-sectional {}"),
    "temporal_trend": Output("period", "rate", "Fitted temporal trend of the {}"),
    "period_rr": Output("period", "ratio", "Period {} ratios"),
    "cohort_rr": Output("cohort", "ratio", "Cohort {} ratios"),
    **{
        f"{factor}_deviations": Output(factor, "log", f"Deviations of the log {{}} by {factor}")
        for factor in FACTORS
    },
    "coefficients": Output("", "log", "Coefficients of the log {}"),
}


def nci_level(level: float) -> float:
    """The NCI's 95% limits are 1.96 errors away, which is not quite the normal quantile."""
    return 2 * NormalDist().cdf(1.96) - 1 if level == 0.95 else level


@dataclass(frozen=True, eq=False)
class GroupCurves:
    """A fit, seen from a reference. Its rates are multiplied by ``per``."""

    fit: GroupFit
    reference: Reference
    level: float
    per: float

    @cached_property
    def _weights(self) -> dict[str, Array]:
        return self.fit.contrasts.curves(self.reference)

    def frame(self, name: str) -> pd.DataFrame:
        """One of the outputs. Rates and ratios have no column of standard errors."""
        rows, scale, _ = OUTPUTS[name]
        if rows:
            index = pd.Index(self.fit.contrasts.layout.classes[rows].labels, name=rows)
        else:
            index = pd.Index(COEFFICIENTS if scale == "log" else ["net drift"])
        margins = self.fit.estimate.combine(self._weights[name], identified=True)
        frame = margins.frame(index, self.level)
        if scale in ("log", "per cent"):
            return frame if scale == "log" else per_cent(frame)
        with np.errstate(over="ignore"):
            return np.exp(frame.drop(columns="se")) * (self.per if scale == "rate" else 1)

    @property
    def covariance(self) -> Array:
        """That of the coefficients."""
        weights, estimate = self._weights["coefficients"], self.fit.estimate
        blank = np.where(is_estimable(estimate, weights), 0.0, np.nan)
        return weights @ estimate.joint.covariance @ weights.T + np.add.outer(blank, blank)

    @cached_property
    def tests(self) -> pd.DataFrame:
        """The Wald tests."""
        rows, scale = {}, self.fit.dispersion
        for name, weights in hypotheses(self._weights).items():
            chi2, df = wald_test(self.fit.estimate, weights)
            rows[name] = chi2, df, scale.p_value(chi2 * scale.value, df) if df else np.nan
        index = pd.Index(list(rows), name="hypothesis")
        return pd.DataFrame(list(rows.values()), index, ["chi2", "df", "p_value"])

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """Those of the fit, and one on the classes that lack some figure."""
        gaps = []
        for factor, classes in self.fit.contrasts.layout.classes.items():
            own = [self._weights[name] for name, output in OUTPUTS.items() if output.rows == factor]
            has_all = np.all([is_estimable(self.fit.estimate, w) for w in own], axis=0)
            if not has_all.all():
                gaps.append(f"{factor} {listing(classes.take(np.flatnonzero(~has_all)).labels)}")
        note = (
            f"Figures are missing for {'; and for '.join(gaps)}. They have no finite estimate, for "
            "want of events or of data, and the tests leave them out."
        )
        return (*self.fit.notes, *[note] * bool(gaps))


def captioned(name: str, frame: pd.DataFrame, quantity: str, level: float) -> Table:
    """An output with its caption and its rounding."""
    _, scale, caption = OUTPUTS[name]
    unit = " per 100,000" * (scale == quantity == "rate")
    caption = f"{caption.format(quantity)}{unit}, with {100 * level:g}% intervals"
    return Table(frame, caption, decimals_for(frame["se"]) if "se" in frame else significant)


def tests_table(tests: pd.DataFrame, fits: Iterable[GroupFit]) -> Table:
    """The Wald tests, with where their p-values come from."""
    kinds = listing(sorted({fit.dispersion.test for fit in fits}), last="or")
    return Table(tests, f"Wald tests, with p-values from {kinds}", {"chi2": 2, "p_value": p_value})
