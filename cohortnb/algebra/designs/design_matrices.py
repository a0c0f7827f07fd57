"""The design matrices of one standard cohort table, written out."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import sympy
from sympy.polys.matrices import DomainMatrix

from cohortnb.algebra.designs.design_plots import plot_design
from cohortnb.algebra.notation import derived_matrices
from cohortnb.common.arguments import whole_number
from cohortnb.common.plotting import Panels
from cohortnb.common.report import Report, Reported, Table
from cohortnb.errors import InputError

MAX_CLASSES = 120
MAX_CELLS = 6_000


@dataclass(frozen=True, repr=False, eq=False)
class Design(Reported):
    """The design matrices for I age classes and J periods. Rows go period by period.

    Attributes
    ----------
    I
        The number of age classes.
    J
        The number of periods.
    """

    I: int
    J: int

    @property
    def K(self) -> int:
        """The number of cohorts."""
        return self.I + self.J - 1

    @cached_property
    def X_A(self) -> sympy.ImmutableMatrix:
        """Age: 1_J ⊗ E_I."""
        return derived_matrices.X_A(self.I, self.J).at()

    @cached_property
    def X_P(self) -> sympy.ImmutableMatrix:
        """Period: E_J ⊗ 1_I."""
        return derived_matrices.X_P(self.I, self.J).at()

    @cached_property
    def X_C(self) -> sympy.ImmutableMatrix:
        """Cohort: (⊕_j Ě N^(j-1)) (1_J ⊗ E_K)."""
        return derived_matrices.X_C(self.I, self.J).at()

    @cached_property
    def X(self) -> sympy.ImmutableMatrix:
        """The whole design, [1 X_A X_P X_C]."""
        mean = sympy.ImmutableMatrix.ones(self.I * self.J, 1)
        return sympy.ImmutableMatrix.hstack(mean, self.X_A, self.X_P, self.X_C)

    @cached_property
    def rank(self) -> int:
        """The rank of X, by exact elimination."""
        _, pivots = DomainMatrix.from_Matrix(self.X).to_field().rref(method="GJ")
        return len(pivots)

    @property
    def shortfall(self) -> int:
        """The number of columns of X, minus its rank."""
        return self.X.cols - self.rank

    @cached_property
    def null_vectors(self) -> sympy.ImmutableMatrix:
        """Four columns V with X V = O. For I, J ≥ 2 they span the null space."""
        return derived_matrices.null_vectors(self.I, self.J).at()

    @cached_property
    def cohorts(self) -> pd.DataFrame:
        """The cohort k = j - i + I of each cell."""
        i, j = pd.RangeIndex(1, self.I + 1, name="i"), pd.RangeIndex(1, self.J + 1, name="j")
        return pd.DataFrame(np.add.outer(self.I - i.to_numpy(), j.to_numpy()), index=i, columns=j)

    def cells(
        self, *, cell: tuple[int, int] | None = None, cohort: int | None = None
    ) -> pd.DataFrame:
        """Say which cell of the table each row of X belongs to.

        Parameters
        ----------
        cell
            Only the row of this age and period (i, j), counted from 1.
        cohort
            Only the rows of this cohort k.

        Returns
        -------
        DataFrame
            For each row, the age ``i``, the period ``j`` and the cohort ``k``.
        """
        j, i = (x + 1 for x in np.divmod(np.arange(self.I * self.J), self.I))
        rows = pd.RangeIndex(1, len(i) + 1, name="row")
        table = pd.DataFrame({"i": i, "j": j, "k": j - i + self.I}, index=rows)
        if cell is not None and cohort is not None:
            raise InputError("Give cell or cohort, not both.")
        if cell is not None:
            if not isinstance(cell, tuple | list) or len(cell) != 2:
                raise InputError(f"cell must be a pair (i, j), not {cell!r}.")
            age, period = (
                whole_number(cell[0], "i", 1, self.I),
                whole_number(cell[1], "j", 1, self.J),
            )
            return table[(i == age) & (j == period)]
        return (
            table if cohort is None else table[table.k == whole_number(cohort, "cohort", 1, self.K)]
        )

    def _report(self) -> Report:
        title = f"Design of a standard cohort table: I = {self.I}, J = {self.J}, K = {self.K}"
        size = f"X is {self.X.rows} × {self.X.cols}, of rank {self.rank}: {self.shortfall} short."
        return Report(
            title, [size, Table(self.cohorts, "The cohort k, by age i (down) and period j")]
        )

    def plot(
        self, ax: Panels = None, *, cell: tuple[int, int] | None = None, cohort: int | None = None
    ) -> np.ndarray:
        """Draw the table, X and the null vectors.

        Parameters
        ----------
        ax
            Three axes; by default, a new figure.
        cell
            A cell (i, j) to light up, counted from 1.
        cohort
            A cohort k to light up.

        Returns
        -------
        ndarray of Axes
            The three panels.
        """
        chosen = cell is not None or cohort is not None
        cells = self.cells(cell=cell, cohort=cohort)
        return plot_design(self, cells if chosen else cells[:0], ax)


def design(I: int, J: int) -> Design:
    """The design matrices of a standard cohort table.

    Parameters
    ----------
    I, J
        The numbers of age classes and of periods.

    Returns
    -------
    Design
        The matrices, their rank and their null vectors.

    Examples
    --------
    >>> d = design(4, 3)
    >>> d.X.shape, d.rank
    ((12, 14), 10)
    >>> d.X_C[0, :]
    Matrix([[0, 0, 0, 1, 0, 0]])
    """
    I, J = whole_number(I, "I", 1, MAX_CLASSES), whole_number(J, "J", 1, MAX_CLASSES)
    if I * J > MAX_CELLS:
        raise InputError(
            f"A table of {I * J:,} cells is past the limit of {MAX_CELLS:,}. "
            "For any size, use X_A(I, J), X_P(I, J) and X_C(I, J) with symbols."
        )
    return Design(I, J)
