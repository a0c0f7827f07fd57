"""The ledger's results that rest on inverses, computed again in NumPy."""

import numpy as np
import pytest
from numpy.linalg import det, inv, matrix_rank
from numpy.testing import assert_allclose
from scipy.linalg import block_diag

from cohortnb import algebra
from cohortnb.algebra.claims.asymmetry_models.covariance import covariance
from cohortnb.algebra.claims.cohort_models.mixed_model import mixed_model
from cohortnb.algebra.claims.key_factor_key_stage.projections import projections

CLAIMS = [*mixed_model(), *covariance(), *projections()]


def same(left, right):
    assert_allclose(left, right, atol=1e-9)


def hat(X):
    return X @ inv(X.T @ X) @ X.T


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


def test_the_mixed_model():
    normal = np.random.default_rng(0).normal
    X, Z, y, R, S = (normal(size=shape) for shape in [(6, 2), (6, 3), 6, (6, 6), (3, 3)])
    W, Omega = np.block([[X, Z], [np.zeros((3, 2)), np.eye(3)]]), block_diag(R, S)
    V = Z @ S @ Z.T + R
    beta = inv(X.T @ inv(V) @ X) @ X.T @ inv(V) @ y
    b = S @ Z.T @ inv(V) @ (y - X @ beta)
    r, s = y - X @ beta - Z @ b, np.r_[y, 0, 0, 0] - W @ np.r_[beta, b]
    same(s @ inv(Omega) @ s, r @ inv(R) @ r + b @ inv(S) @ b)
    same(det(Omega), det(R) * det(S))
    same(W.T @ inv(Omega) @ W, W[:6].T @ inv(R) @ W[:6] + block_diag(np.zeros((2, 2)), inv(S)))
    same(W.T @ inv(Omega) @ s, 0)


def test_the_covariance_under_constraints():
    rng = np.random.default_rng(0)
    pi = rng.dirichlet(np.ones(7))
    H, D = (np.eye(7) - hat(pi[:, None])) @ rng.normal(size=(7, 2)), np.diag(pi)
    Sigma = D - np.outer(pi, pi) - D @ H @ inv(H.T @ D @ H) @ H.T @ D
    same(np.c_[H, np.ones(7)].T @ Sigma, 0)
    same(Sigma @ inv(D) @ Sigma, Sigma.T)
    assert matrix_rank(Sigma, tol=1e-9) == 7 - 1 - 2


def test_the_projections():
    normal = np.random.default_rng(0).normal
    first, later, (d, y) = normal(size=(8, 2)), normal(size=(8, 3)), normal(size=(2, 8))
    new = later - hat(first) @ later
    same(hat(np.c_[first, later]), hat(first) + hat(new))
    X = np.c_[first, new]
    B = first @ (inv(X.T @ X) @ X.T)[:2]
    same(X.T @ (y - hat(X) @ y), 0)
    same((B @ d) @ (B @ y), d @ hat(first) @ y)
