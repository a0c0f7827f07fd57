"""The ledger's results that rest on inverses, written out at one size and held against NumPy."""

from fractions import Fraction

import numpy as np
import pytest
from numpy.linalg import det, inv, matrix_rank
from numpy.testing import assert_allclose
from scipy.linalg import block_diag

from cohortnb import algebra
from cohortnb.algebra.claims.asymmetry_models.covariance import covariance
from cohortnb.algebra.claims.cohort_models.mixed_model import mixed_model
from cohortnb.algebra.claims.key_factor_key_stage.projections import projections
from cohortnb.algebra.notation.explicit_matrices import Sparse, Writer

CLAIMS = [*mixed_model(), *covariance(), *projections()]


@pytest.mark.parametrize("claim", CLAIMS, ids=lambda claim: claim.about[:30])
def test_its_statement_is_proved_by_check_and_a_slip_in_it_is_refuted(claim):
    verdict = claim.run("any").verdict
    assert algebra.check(verdict.statement).for_all_sizes
    left, _, right = verdict.statement.rpartition("; ")
    assert not algebra.check(
        f"{left}; {right} + 1"
        if verdict.sides[0].shape == (1, 1)
        else f"{left}; {right} + ones{verdict.sides[0].shape}"
    )


def hat(X):
    return X @ inv(X.T @ X) @ X.T


def draws(*shapes):
    rng = np.random.default_rng(0)
    return [rng.integers(-9, 10, shape).astype(float) for shape in shapes]


def assert_sides(claim, expected, given, sizes):
    """Both sides of the ledger's claim come to ``expected``, for these matrices."""

    def value(name, rows, columns):
        assert given[name].shape == (rows, columns)
        return Sparse(rows, columns, {at: Fraction(x) for at, x in np.ndenumerate(given[name])})

    for side in claim.run("any").verdict.sides:
        written = Writer(10**7, value).matrix(side, sizes).as_sympy()
        assert_allclose(np.array(written, dtype=float), expected, atol=1e-9, err_msg=claim.about)


def test_the_mixed_model():
    X, Z, y, R, S, beta, b = draws((6, 2), (6, 3), (6, 1), (6, 6), (3, 3), (2, 1), (3, 1))
    r, both = y - X @ beta - Z @ b, np.c_[X, Z]
    expected = [
        r.T @ inv(R) @ r + b.T @ inv(S) @ b,
        det(block_diag(R, S)),
        both.T @ inv(R) @ both + block_diag(np.zeros((2, 2)), inv(S)),
        both.T @ inv(R) @ y,
    ]
    given = {"X": X, "Z": Z, "y": y, "R": R, "Σ": S, "β": beta, "b": b}
    for claim, value in zip(mixed_model(), expected, strict=True):
        assert_sides(claim, value, given, {"m": 6, "p": 2, "q": 3})


def test_the_covariance_under_constraints():
    """Sigma is the covariance of a multinomial, less what H' times it explains."""
    pi, (H,) = np.array([[1, 2, 3, 1, 4, 3, 2]]).T / 16, draws((7, 2))
    H -= pi.T @ H  # exactly, since the probabilities are sixteenths
    V = np.diagflat(pi) - pi @ pi.T
    Sigma = V - V @ H @ inv(H.T @ V @ H) @ H.T @ V
    expected = [Sigma, np.zeros((2, 7)), np.zeros((7, 1)), Sigma, matrix_rank(Sigma, tol=1e-9)]
    for claim, value in zip(covariance(), expected, strict=True):
        assert_sides(claim, value, {"π": pi, "H": H, "D": np.diagflat(pi)}, {"c": 7, "d": 2})


def test_the_projections():
    first, later, d, y = draws((8, 2), (8, 3), (8, 1), (8, 1))
    residual, summed, contribution, sequential = projections()
    sizes = {"n": 8, "p": 2, "q": 3}
    assert_sides(residual, np.zeros((2, 1)), {"X": first, "y": y}, sizes)
    assert_sides(sequential, hat(np.c_[first, later]), {"X_1": first, "X_2": later}, sizes)
    first[4:], later[:4] = first[:4], -later[4:]  # which makes the two factors orthogonal
    given = {"X_1": first, "X_2": later, "d": d, "y": y}
    assert_sides(summed, hat(np.c_[first, later]), given, sizes)
    assert_sides(contribution, (hat(first) @ d).T @ hat(first) @ y, given, sizes)
