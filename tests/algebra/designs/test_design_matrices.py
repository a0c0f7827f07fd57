import pickle

import numpy as np
import pytest
import sympy

from cohortnb import InputError, algebra
from tests.algebra import oracle

SIZES = [(1, 1), (1, 5), (4, 1), (2, 2), (4, 3), (3, 7), (11, 5)]


def test_table_2_and_table_3_of_the_paper():
    d = algebra.design(4, 3)
    assert d.cohorts.to_numpy().tolist() == [[4, 5, 6], [3, 4, 5], [2, 3, 4], [1, 2, 3]]
    assert [row.index(1) + 1 for row in d.X_C.tolist()] == [4, 3, 2, 1, 5, 4, 3, 2, 6, 5, 4, 3]


@pytest.mark.parametrize(("I", "J"), SIZES)
def test_the_formulas_give_the_matrices_found_by_inspection(I, J):
    d = algebra.design(I, J)
    for name in ("X_A", "X_P", "X_C", "X"):
        assert getattr(d, name) == getattr(oracle, name)(I, J)
    assert d.rank == np.linalg.matrix_rank(np.array(oracle.X(I, J), dtype=float))
    assert (oracle.X(I, J) * d.null_vectors).is_zero_matrix
    if min(I, J) >= 2:
        assert (d.rank, d.shortfall, d.null_vectors.rank()) == (2 * (I + J) - 4, 4, 4)


def test_one_age_class_falls_further_short():
    assert algebra.design(1, 5).shortfall == 7


def test_the_rank_proof_holds_from_two_by_two_upwards():
    steps = algebra.rank_proof()
    assert len(steps) == 9
    assert {step.verdict.summary for step in steps} == {"Proved for all sizes with I ≥ 2, J ≥ 2."}


def test_null_vectors_with_symbolic_sizes():
    I, J = sympy.symbols("I J")
    assert algebra.null_vectors(I, J).at(I=3, J=2)[:, 3].T.tolist() == [
        [0, -1, 0, 1, sympy.S.Half, -sympy.S.Half, *(sympy.Rational(k, 2) for k in (-3, -1, 1, 3))]
    ]


def test_the_rows_of_a_cell_and_of_a_cohort():
    d = algebra.design(4, 3)
    assert d.cells(cell=(2, 3)).to_dict("index") == {10: {"i": 2, "j": 3, "k": 5}}
    assert list(d.cells(cohort=4).index) == [1, 6, 11]


def test_a_design_pickles():
    d = algebra.design(np.int64(4), 3)
    assert d.rank == 10 and pickle.loads(pickle.dumps(d)).X == d.X


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: algebra.design(0, 3), "I must be a whole number from 1"),
        (lambda: algebra.design(3, 2.5), "J must be"),
        (lambda: algebra.design(True, 3), "I must be"),
        (lambda: algebra.design(100, 100), "10,000 cells"),
        (lambda: algebra.design(4, 3).cells(cell=(5, 1)), "i must be a whole number from 1 to 4"),
        (lambda: algebra.design(4, 3).cells(cell=2), "pair"),
        (lambda: algebra.design(4, 3).cells(cohort=7), "from 1 to 6"),
        (lambda: algebra.design(4, 3).cells(cell=(1, 1), cohort=4), "not both"),
    ],
)
def test_bad_input(make, message):
    with pytest.raises(InputError, match=message):
        make()
