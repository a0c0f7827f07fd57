"""A fit in words."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from cohortnb.apc.cells.classes import FACTORS
from cohortnb.apc.cells.families import Gaussian
from cohortnb.apc.engine.model import OVERDISPERSION, RESIDUAL
from cohortnb.common.intervals import decimals_for
from cohortnb.common.report import Report, Table
from cohortnb.common.wording import listing, number

if TYPE_CHECKING:
    from cohortnb.apc.results.result import Fit

NOT_CONVERGED = (
    "did not converge. The likely cause is a model with enough effects to fit every cell exactly: "
    "try a smaller model, fix a variance, or give a table of means its size= and sd=."
)
CONDITIONAL = (
    "The intervals take the estimated variances as known, as the paper's do, and can be far too "
    'narrow. Leave out intervals="conditional" to allow for them.'
)
NOT_OVERDISPERSED = (
    "ABIC finds no overdispersion in the table, so the cells have no effects of their own."
)
FROM_THE_PRIOR = (
    "The split of the linear trend between age, period and cohort comes from the prior, not the "
    "data. The data fix only the curved parts and the sums of slopes age + period and period + "
    "cohort; the intervals hold only if the prior does."
)


def variance_text(value: float) -> str:
    """A variance to three significant figures."""
    return f"{value:.3g}" if value < 999.5 else f"{value:,.0f}"


def overdispersion(fit: Fit) -> list[str]:
    """What was done about overdispersion, if anything."""
    problem, found = fit._posterior.problem, []
    terms, family = problem.terms, problem.data.family
    if terms.automatic and terms.overdispersion:
        found.append(
            "The table is overdispersed, so every model of it has an effect for each cell. That "
            f"lowers the ABIC of its APC model by {number(fit.table._overdispersion.gain, 1)}. "
            "overdispersion=False gives the paper's model."
        )
        if len(problem.data.grid.groups) > 1 and not terms.by_group:
            found[0] += " If the groups' effects differ, by_group=True will explain some of it."
    elif not terms.overdispersion and OVERDISPERSION in fit._posterior.uncertain:
        found.append(
            "The table is too small to rule out overdispersion, so the intervals allow for it."
        )
    if terms.dispersion > 1:
        found.append(
            f"Within a cell, the counts have {number(terms.dispersion, 2)} times the {family.name} "
            "variance. The likelihood is scaled to allow for that, and h counts the scale."
        )
    return found


def _has_means_alone(fit: Fit) -> bool:
    """Whether the residual variance is itself the variation between the cells."""
    data = fit._posterior.problem.data
    return isinstance(data.family, Gaussian) and data.family.count == len(data.grid)


def misfit(fit: Fit) -> list[str]:
    """A note if the cells stray too far from the model that the user chose."""
    posterior = fit._posterior
    data, terms = posterior.problem.data, posterior.problem.terms
    is_checked = terms.automatic and len(terms.factors) == 3 and not fit._held
    if terms.overdispersion or _has_means_alone(fit) or is_checked:
        return []
    if not (cells := posterior.scatter).is_excessive:
        return []
    lacking = ["a further factor"] * (len(terms.factors) < 3)
    lacking += ["by_group=True"] * (len(data.grid.groups) > 1 and not terms.by_group)
    return [
        f"The fit is overdispersed by a factor of {cells.ratio:,.1f} ({cells}), so its intervals "
        f"are too narrow. Try {listing([*lacking, 'overdispersion=True'], last='or')}."
    ]


def notes(fit: Fit) -> list[str]:
    """What the reader of a fit must be told."""
    posterior, held = fit._conditional._posterior, fit._held
    problem, found = posterior.problem, []
    if not fit.converged:
        found.append(f"The fit {NOT_CONVERGED}")
    found += overdispersion(fit) + misfit(fit)
    if held:
        found.append(f"The variance of {listing(held, 9)} was fixed, and still counts in h.")
    if zero := [n for n, v in posterior.variances.items() if v == 0 and n not in held]:
        found.append(
            f"The variance of {listing(zero, 9)} went to zero: the fit is that of a smaller "
            "model, and ABIC is 2 higher for each such variance."
        )
    if fit.intervals == "conditional" and len(held) < len(fit.variances):
        found.append(CONDITIONAL)
    family = problem.data.family
    if family.has_dispersion and RESIDUAL not in held:
        if posterior.variances[RESIDUAL] < 1e-5 * family.observed.var():
            found.append("The residual variance is close to zero: the model fits every cell.")
    elif problem.terms.covariates:
        rows = problem.fixed.matrix
        covariance = posterior.fixed_effects(np.eye(rows.shape[1])).covariance
        spread = ((rows @ covariance) * rows).sum(axis=1)
        if spread.max() > 1e6:
            found.append(
                "A covariate separates the outcomes (one of its levels may have no events), so "
                "its coefficient is really infinite. Merge that level with another."
            )
    if len(problem.terms.factors) == 3:
        found.append(FROM_THE_PRIOR)
    return found


def report(fit: Fit) -> Report:
    """ABIC, the variances, the slopes and the fixed effects."""
    family, point = fit._posterior.problem.data.family, fit._conditional
    parts: list[str | Table] = [
        f"ABIC {number(fit.abic)} = {number(-2 * fit.log_likelihood)} + 2 × {fit.h}, for a "
        f"{family.name} outcome in {fit.table.shape[0]} ages × {fit.table.shape[1]} periods."
    ]
    if fit._posterior.problem.terms.automatic and not (fit.overdispersion or _has_means_alone(fit)):
        parts.append(NOT_OVERDISPERSED)
    if fit.variances:
        terms = pd.DataFrame({"variance": pd.Series(fit.variances).map(variance_text)})
        factors = [factor for factor in FACTORS if factor in fit.variances]
        terms["slope per year"] = point.slopes["estimate"][factors]
        terms["range"] = pd.Series(
            {f: np.ptp(point._effect(f).values) for f in factors}, dtype=float
        )
        caption = f"Terms, on the scale of the {family.scale}"
        parts.append(Table(terms, caption, {"slope per year": 4}))
    if len(point.fixed) > 1:
        fixed = fit.fixed.rename_axis(None)
        parts.append(Table(fixed, "Fixed effects", decimals_for(fixed["se"])))
    else:
        parts.append(f"The grand mean is {number(fit.grand_mean)}.")
    return Report(f"Cohort model {fit.name}", parts, fit.notes)
