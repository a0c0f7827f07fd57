"""The fixed effects: the grand mean, the groups and any covariates."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import linalg

from cohortnb.apc.cells.classes import Array
from cohortnb.apc.cells.grid import Observations
from cohortnb.apc.engine.model import MAX_FIXED
from cohortnb.apc.engine.terms import contrasts
from cohortnb.common import formulas
from cohortnb.common.wording import listing
from cohortnb.errors import InputError

MAX_ENTRIES = 50_000_000  # rows x fixed effects


@dataclass(frozen=True, eq=False)
class Fixed:
    """F, with a row for each row of data, and how gamma turns into the effects reported."""

    matrix: Array
    names: tuple[str, ...]
    reported: Array  # effects = reported @ gamma

    def take(self, rows: Array) -> Fixed:
        """F for these rows."""
        return replace(self, matrix=self.matrix[rows])

    def standardised(self) -> Fixed:
        """The same effects, from columns whose mean square is one."""
        scale = np.sqrt((self.matrix**2).mean(axis=0))
        return replace(self, matrix=self.matrix / scale, reported=self.reported / scale)


def covariate_columns(frame: pd.DataFrame, formula: str | None) -> pd.DataFrame | None:
    """The columns that a formula names, or None if it names none."""
    names = formulas.columns_in(frame, formula) if formula else []
    return frame[names] if names else None


def fixed_effects(data: Observations, formula: str | None) -> Fixed:
    """The fixed part of a model. The groups' effects sum to zero."""
    groups = data.grid.groups
    matrix, names, reported = np.ones((len(data.cell), 1)), ["intercept"], np.ones((1, 1))
    if len(groups) > 1:
        coding = contrasts(len(groups))
        matrix = np.hstack([matrix, coding[data.rows.group]])
        names += [f"{data.group_name}[{group}]" for group in groups]
        reported = linalg.block_diag(reported, coding)
    if not formula:
        return Fixed(matrix, tuple(names), reported)
    if data.covariates is None:
        raise InputError(
            "This table has no covariates. Give covariates= when you make it, so that its cells "
            "are split by them."
        )
    _check_size(len(matrix), matrix.shape[1] - 1 + formulas.design(data.covariates, formula).width)
    columns = formulas.model_matrix(data.covariates, formula)
    labels = [str(name) for name in columns.columns]
    matrix = np.hstack([matrix, columns.to_numpy(dtype=float)])
    # The fit uses orthogonal columns, so that a year and its square do no harm.
    q, r = linalg.qr(matrix, mode="economic")
    pivots = np.pad(np.abs(r.diagonal()), (0, max(matrix.shape[1] - len(matrix), 0)))
    aliased = pivots <= 1e-10 * np.linalg.norm(matrix, axis=0)
    if aliased.any():
        repeats = np.array(labels)[aliased[-len(labels) :]]
        if rounded := formulas.lost_to_rounding(data.covariates, formula, repeats.tolist()):
            raise InputError(" ".join(rounded))
        raise InputError(
            f"The covariate {listing(repeats)} is fixed by the intercept, the groups and the "
            "covariates before it. Take it out of the formula."
        )
    inverse = linalg.solve_triangular(r, np.eye(len(r)))  # whatever the columns' scales
    reported = linalg.block_diag(reported, np.eye(len(labels))) @ inverse
    return Fixed(q, (*names, *labels), reported)


def _check_size(rows: int, columns: int) -> None:
    if columns > MAX_FIXED or rows * columns > MAX_ENTRIES:
        raise InputError(
            f"The model has {columns:,} fixed effects on {rows:,} distinct rows. The limits are "
            f"{MAX_FIXED} effects, and {MAX_ENTRIES:,} for effects times rows. Use fewer "
            "covariates, or round the continuous ones."
        )
