import numpy as np
import pytest

from cohortnb import algebra
from tests.algebra.tiles import tiles


def test_a_verdict_rings_the_entries_that_differ():
    for ax in algebra.check("N(a)**2 == 0").plot():
        assert ax.collections[1].get_offsets().tolist() == [[3, 1]]
        assert "a = 3" in ax.get_title()
    left, right = algebra.check("N(a)**j == 0, j >= a").plot()
    assert np.array_equal(tiles(left), tiles(right)) and len(left.collections) == 1  # no rings
    assert algebra.check("N(a)**9999 == 0").plot()[0].get_title() == "Not drawn"


@pytest.mark.parametrize(
    "identity",
    [
        "N(a)**100000 == 0",
        "O(0) == O(0)",
        "(s + 1)**2 == s**2 + 1",
        "E(a)/s == E(a)/s",
        "2**a*E(a) == 2**a*E(a)",
        "matrix(A, a, a) == matrix(A, a, a).T",
        "D(a) == F(a) - F(a)*N(a) == F(a)",
    ],
)
def test_whatever_has_a_verdict_can_be_drawn(identity):
    left, right = algebra.check(identity).plot()
    left.figure.canvas.draw()
    assert left.get_title().startswith(("Left side", "Not drawn"))
    assert right.get_title() == left.get_title().replace("Left", "Right")
