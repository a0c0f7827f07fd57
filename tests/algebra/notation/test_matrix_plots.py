import pytest

from cohortnb import InputError, algebra


def test_a_matrix_is_drawn_as_its_pattern_under_its_formula():
    (ax,) = algebra.plot_matrices(algebra.D(3))
    assert {text.get_position(): text.get_text() for text in ax.texts} == {
        (1, 1): "1", (2, 1): "-1", (2, 2): "1", (3, 2): "-1",
    }  # fmt: skip
    assert ax.get_title() == r"$\mathbf{D}_{3}$"
    ax.figure.canvas.draw()


@pytest.mark.parametrize(
    ("matrices", "options", "message"),
    [
        ([], {}, "at least one"),
        ([algebra.E(2)], {"titles": ["a", "b"]}, "2 items"),
        ([algebra.E(500)], {}, "cannot be drawn"),
    ],
)
def test_bad_input(matrices, options, message):
    with pytest.raises(InputError, match=message):
        algebra.plot_matrices(*matrices, **options)
