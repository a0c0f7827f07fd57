"""The route of Tahata and Kori to the standard errors, kept as a check on the binomial one.

The model is written as constraints h(π) = 0 on all r² cell probabilities. Lang's (2004) theorem
gives the covariance Σ of the fitted π, and the delta method gives AΣA' for α*. Nothing here is
shared with the fit but f and the fitted table.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from cohortnb.common.exports.result import Result
from cohortnb.common.report import Report, Table
from cohortnb.common.wording import significant
from cohortnb.errors import InputError

if TYPE_CHECKING:
    from cohortnb.askf.results import ASkfFit

MAX_CATEGORIES = 20  # Σ has r⁴ entries, and equation (2) loses digits as k grows
STEP = 1e-5


@dataclass(frozen=True, repr=False, eq=False)
class PaperRoute(Result):
    """The paper's quantities at the fitted π, whose cells are taken row by row.

    Attributes
    ----------
    h
        The constraints, which are 0 at the fit.
    H
        Their derivatives ∂h'/∂π.
    sigma
        Σ = D − ππ' − DH(H'DH)⁻¹H'D.
    A
        ∂α*/∂π'.
    covariance
        AΣA'/n.
    alpha
        α*(π) by equation (2), and its standard errors.
    """

    h: np.ndarray
    H: np.ndarray
    sigma: np.ndarray
    A: np.ndarray
    covariance: np.ndarray
    alpha: pd.DataFrame

    def _tables(self) -> dict[str, Table]:
        covariance = pd.DataFrame(self.covariance, self.alpha.index, self.alpha.index)
        return {
            "alpha": Table(self.alpha, "α* by equation (2)", significant),
            "covariance": Table(covariance, "AΣA′/n", significant),
        }

    def _report(self) -> Report:
        title = f"α* from {len(self.h)} constraints on {len(self.sigma)} cell probabilities"
        return Report(title, [Table(self.alpha, decimals=5)])


def paper_route(fit: "ASkfFit") -> PaperRoute:
    """Compute h(π), Σ and AΣA', differentiating numerically."""
    r, k, u, n = fit.table.r, fit.k, fit.scores, fit.table.n
    if r > MAX_CATEGORIES:
        raise InputError(f"The paper's route is limited to {MAX_CATEGORIES} categories, not {r}.")
    off = ~np.eye(r, dtype=bool)
    if not (fit._fitted[off] > 0).all():
        raise InputError(
            "The paper's route needs a positive fitted count in every cell off the diagonal, and "
            "this fit has a zero. Use the fit's own intervals, or profile()."
        )
    F = fit.divergence._curves[0]
    products = np.cumprod(np.subtract.outer(u, u[:k]), axis=1)  # Π_(s ≤ l) (u_i − u_s)
    pairs = [(i, j) for i in range(r) for j in range(i + 1, r) if i > 0 or j > k]

    def contrasts(pi: np.ndarray) -> np.ndarray:
        cells = np.where(off, pi.reshape(r, r), 1)
        values = F(2 * cells / (cells + cells.T))
        return values - values.T

    def alpha(pi: np.ndarray) -> np.ndarray:
        first_row, known = contrasts(pi)[0], np.zeros(k)
        for j in range(1, k + 1):  # equation (2)
            known[j - 1] = (first_row[j] + products[j] @ known) / -products[j, j - 1]
        return known

    def h(pi: np.ndarray) -> np.ndarray:
        left, theta = contrasts(pi), products @ alpha(pi)
        return np.array([left[i, j] - (theta[i] - theta[j]) for i, j in pairs])

    pi = fit._fitted.ravel() / n
    H, A, D = _jacobian(h, pi).T, _jacobian(alpha, pi), np.diag(pi)
    sigma = D - np.outer(pi, pi) - D @ H @ np.linalg.solve(H.T @ D @ H, H.T @ D)
    covariance = A @ sigma @ A.T / n
    table = pd.DataFrame({"estimate": alpha(pi), "se": np.diag(covariance) ** 0.5}, fit.alpha.index)
    return PaperRoute(h(pi), H, sigma, A, covariance, table)


def _jacobian(function: Callable[[np.ndarray], np.ndarray], pi: np.ndarray) -> np.ndarray:
    """Central differences. A diagonal cell may be 0, and nothing depends on it."""
    steps = np.diag(STEP * np.where(pi > 0, pi, 1))
    return np.column_stack([(function(pi + s) - function(pi - s)) / (2 * s.max()) for s in steps])
