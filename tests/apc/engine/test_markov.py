"""The frontal solver, against the dense one on the same model."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import sparse

from cohortnb.apc.cells.classes import Incidence
from cohortnb.apc.cells.families import Poisson
from cohortnb.apc.engine.laplace import find_mode
from cohortnb.apc.engine.markov import MarkovModel
from cohortnb.apc.engine.model import Model
from cohortnb.apc.engine.terms import Term


@pytest.mark.parametrize("shuffled", [False, True])
@pytest.mark.parametrize("periods", [3, 150])
def test_it_matches_dense_algebra_in_any_order_of_elimination(periods, shuffled):
    rng, (j, i) = np.random.default_rng(periods), np.indices((periods, 4)).reshape(2, -1)
    family, xs = Poisson(rng.poisson(30, len(i)) / 100, np.full(len(i), 100.0)), [i, j, j - i + 3]
    counts = [x.max() + 1 for x in xs]
    rs = [1.1 * np.eye(n) - 1.3 * np.eye(n, k=-1) + 0.4 * np.eye(n, k=-2) for n in counts]
    classes = list(zip("apc", map(Incidence.of, xs, counts), strict=True))
    time = np.r_[[np.inf] * 4, np.arange(periods), np.arange(periods + 3), np.inf]
    time = rng.permutation(time) if shuffled else time
    frontal = MarkovModel(
        family, [Term(*each, None) for each in classes], list(map(sparse.csr_array, rs)), time
    )
    terms = [Term(*each, np.linalg.inv(r)) for each, r in zip(classes, rs, strict=True)]
    dense = Model(family, terms, np.ones((len(i), 1)), np.arange(len(i)), True)
    ours, theirs = (find_mode(x, np.array([0.1, 0.01, 0.02, 0.03])) for x in (frontal, dense))
    assert_allclose(ours.theta, theirs.theta, atol=1e-7)
    assert ours.criterion == pytest.approx(
        theirs.criterion + theirs.hessian.fixed_log_determinant()
    )

    covariance = theirs.hessian.covariance_with(np.eye(dense.gamma.stop))
    basis = sparse.block_diag([*(term.basis for term in terms), [[1]]]).toarray()
    z = np.hstack([*(x.dense() for _, x in classes), dense.fixed]) @ basis
    edf, leverage = ours.hessian.edf_and_leverage()
    assert_allclose(leverage, (z @ covariance @ z.T).diagonal(), rtol=1e-6)
    left = 1 - covariance.diagonal() * theirs.precision[: dense.gamma.stop]
    assert_allclose(edf[:3], [left[block].sum() for block in dense.blocks], rtol=1e-6)
    root, kept = ours.hessian.kept_root(), basis[frontal.kept]
    assert_allclose(np.linalg.inv(root @ root.T), kept @ covariance @ kept.T, atol=1e-8)
