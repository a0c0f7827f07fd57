"""The matrices that the papers define by a formula. Each has that formula as ``definition``."""

from typing import Any

import sympy

from cohortnb.algebra.notation.banded_matrices import E, E_check, F, N, Named, U, e, n, ones
from cohortnb.algebra.notation.block_matrices import (
    Defined,
    blocks,
    direct_sum,
    hstack,
    kron,
    sum_over,
)
from cohortnb.algebra.notation.expression import Expression, Shape
from cohortnb.algebra.notation.scalars import Size


class _Formula(Named, Defined):
    def _measure(self) -> Shape:
        return self.definition.shape

    def _define(self) -> Expression:
        return self._formula(*self.args)

    @staticmethod
    def _formula(*args: Any) -> Expression:
        raise NotImplementedError


class D_minus(_Formula):
    """``D_minus(a)``, written D⁻, is the paper's generalised inverse of D (A.23).

    Parameters
    ----------
    a
        The number of rows: a whole number or a symbol. There is one column fewer.
    """

    @staticmethod
    def _formula(*args: Any) -> Expression:
        return U(*args) * F(*args).T


class D_plus(_Formula):
    """``D_plus(a)``, written D⁺, is the Moore-Penrose inverse of D: D⁻ with centred columns.

    Parameters
    ----------
    a
        The number of rows: a whole number or a symbol. There is one column fewer.
    """

    @staticmethod
    def _formula(*args: Any) -> Expression:
        (a,) = args
        return (E(a) - ones(a) * ones(a).T / a) * D_minus(a)


class n_star(_Formula):
    """``n_star(a)``, written n*, is the index vector minus its mean (A5).

    Parameters
    ----------
    a
        The length: a whole number or a symbol.
    """

    @staticmethod
    def _formula(*args: Any) -> Expression:
        (a,) = args
        return n(a) - (a + 1) / 2 * ones(a)


class OfTable(_Formula):
    """A matrix that belongs to a table of I age classes and J periods."""

    _forms = ("I, J",)


class X_A(OfTable):
    """``X_A(I, J)`` is the design matrix of age (2.4).

    Parameters
    ----------
    I, J
        The numbers of age classes and of periods: whole numbers or symbols.
    """

    @staticmethod
    def _formula(*args: Any) -> Expression:
        I, J = args
        return kron(ones(J), E(I))


class X_P(OfTable):
    """``X_P(I, J)`` is the design matrix of period (2.4).

    Parameters
    ----------
    I, J
        The numbers of age classes and of periods: whole numbers or symbols.
    """

    @staticmethod
    def _formula(*args: Any) -> Expression:
        I, J = args
        return kron(E(J), ones(I))


class X_C(OfTable):
    """``X_C(I, J)`` is the design matrix of cohort (2.3).

    Parameters
    ----------
    I, J
        The numbers of age classes and of periods: whole numbers or symbols.
    """

    @staticmethod
    def _formula(*args: Any) -> Expression:
        I, J = args
        K, j = I + J - 1, sympy.Dummy("j")
        return direct_sum(E_check(I, K) * N(K) ** (j - 1), (j, 1, J)) * kron(ones(J), E(K))


class X(OfTable):
    """``X(I, J)`` is the whole design matrix [1 X_A X_P X_C].

    Parameters
    ----------
    I, J
        The numbers of age classes and of periods: whole numbers or symbols.
    """

    @staticmethod
    def _formula(*args: Any) -> Expression:
        I, J = args
        return hstack(ones(I * J), X_A(I, J), X_P(I, J), X_C(I, J))


class R(OfTable):
    """``R(I, J)`` holds the constraints that the cells of a cohort are equal (4.2).

    Parameters
    ----------
    I, J
        The numbers of age classes and of periods: whole numbers or symbols.
    """

    @staticmethod
    def _formula(*args: Any) -> Expression:
        I, J = args
        return kron(F(J), F(I) * N(I)) - kron(F(J) * N(J), F(I))


class G(OfTable):
    """``G(I, J)`` is the generalised inverse of R from section 4.3.

    Parameters
    ----------
    I, J
        The numbers of age classes and of periods: whole numbers or symbols.
    """

    @staticmethod
    def _formula(*args: Any) -> Expression:
        (I, J), j = args, sympy.Dummy("j")
        return -sum_over(kron(N(J).T ** j * F(J).T, N(I) ** (j - 1) * F(I).T), (j, 1, J - 1))


class Z(OfTable):
    """``Z(I, J)`` spans the solutions of R η = 0 (section 4.7).

    Parameters
    ----------
    I, J
        The numbers of age classes and of periods: whole numbers or symbols.
    """

    @staticmethod
    def _formula(*args: Any) -> Expression:
        (I, J), j = args, sympy.Dummy("j")
        first = kron(e(j, J), N(I) ** (j - 1))
        later = kron(N(J).T * F(J).T * (N(J - 1) ** (j - 2)).T, e(I - j + 2, I))
        return hstack(sum_over(first, (j, 1, J)), sum_over(later, (j, 2, J)))


def null_vectors(I: Size, J: Size) -> Expression:
    """Four columns V with X V = O. Three trade an effect's level for the mean's; one tilts.

    Parameters
    ----------
    I, J
        The numbers of age classes and of periods: whole numbers or symbols.

    Returns
    -------
    Expression
        The matrix V.
    """
    K = I + J - 1
    return blocks(
        [
            [-1, -1, -1, 0],
            [ones(I), 0, 0, n_star(I)],
            [0, ones(J), 0, -n_star(J)],
            [0, 0, ones(K), n_star(K)],
        ]
    )
