import numpy as np

from cohortnb import algebra
from tests.algebra.tiles import tiles


def test_a_verdict_rings_the_entries_that_differ():
    for ax in algebra.check("N(a)**2 == 0").plot():
        assert ax.collections[1].get_offsets().tolist() == [[3, 1]]
        assert "a = 3" in ax.get_title()
    left, right = algebra.check("N(a)**j == 0, j >= a").plot()
    assert np.array_equal(tiles(left), tiles(right)) and len(left.collections) == 1  # no rings
    assert algebra.check("N(a)**9999 == 0").plot()[0].get_title() == "Not drawn"
