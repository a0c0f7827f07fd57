"""The plots draw the numbers that the results hold."""

import io

import matplotlib.pyplot as plt
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import logit

from cohortnb import InputError, askf, datasets
from tests.askf.independent_fits import banded_table

pytestmark = pytest.mark.filterwarnings("error")
VISION = datasets.load("vision")
N, (I, J) = VISION.to_numpy(), np.triu_indices(4, 1)


def labelled(ax, label):
    return next(artist for artist in ax.get_children() if artist.get_label() == label)


def texts(ax):
    return [text.get_text() for text in ax.texts]


def test_the_table_is_shaded_by_each_cells_share():
    ax = askf.fit(VISION).plot_table()
    shades = ax.collections[0].get_array()
    assert_allclose(shades[I, J], (N / (N + N.T))[I, J])
    assert shades.mask.diagonal().all() and texts(ax) == [str(n) for n in N.ravel()]


def test_conditional_probabilities_against_distance():
    fit = askf.fit(VISION, scores=[0, 1, 3, 7])
    ax, u = fit.plot_conditional(), fit.scores
    observed = np.column_stack([u[J] - u[I], (N / (N + N.T))[I, J]])
    assert_allclose(labelled(ax, "observed").get_offsets(), observed)
    distance, share = labelled(ax, "fitted").get_data()
    assert_allclose(8 * share - 4, -distance * fit.alpha.loc[1, "estimate"])


@pytest.mark.parametrize("method", ["wald", "profile"])
def test_alpha_with_its_intervals(method):
    fit = askf.fit(VISION, k=2, level=0.9)
    ax = fit.plot_alpha(method=method)
    ends = np.array(ax.collections[0].get_segments())[:, :, 1]
    assert_allclose(ends, fit.intervals(method)[["lower", "upper"]].astype(float))
    assert [list(line.get_xdata()) for line in ax.lines[1:]] == [[1], [2]]  # filled, then open


def test_estimates_that_are_not_numbers_are_written_in():
    assert texts(askf.fit([[3, 6], [0, 3]], "kl").plot_alpha()) == ["−∞"]
    assert texts(askf.fit(np.eye(2) * 5).plot_alpha()) == ["not identified"]


def test_links_side_by_side_share_the_slope_of_the_logit():
    ax = askf.plot_links()
    p, kl = labelled(ax, "Kullback–Leibler").get_data()
    assert_allclose(kl, logit(p), atol=1e-9)
    assert_allclose(labelled(ax, "Pearson").get_ydata(), 4 * p - 2, atol=1e-9)
    assert len(ax.get_legend().get_texts()) == 4


def test_aic_for_every_k():
    models = askf.compare(VISION, ["kl", "pearson"])
    assert_allclose(labelled(models.plot(), "Pearson").get_ydata(), models.table["aic"]["Pearson"])


@pytest.mark.parametrize(
    "table",
    [
        VISION,
        np.eye(3) * 4,
        [[3, 6], [0, 3]],
        [[1, 0, 0], [2, 1, 0], [3, 0, 1]],
        banded_table(30, 3),
    ],
    ids=["vision", "diagonal", "one way", "triangular", "large"],
)
@pytest.mark.parametrize(("f", "k"), [("kl", 0), ("kl", 1), ("pearson", 1)])
def test_every_result_draws_on_the_axes_that_it_is_given(table, f, k):
    parts, axes = askf.separate(table, f, k), plt.subplots(2, 4)[1].ravel()
    fit = parts.asymmetry
    assert list(fit.plot(axes[:3])) == list(axes[:3])
    others = [parts, parts.moments, fit.divergence, fit.bootstrap(3), askf.compare(table, max_k=1)]
    for result, ax in zip(others, axes[3:], strict=True):
        assert result.plot(ax) is ax and ax.has_data()
    axes[0].figure.canvas.draw()


def test_the_wrong_number_of_axes_is_refused():
    with pytest.raises(InputError, match="3 panel"):
        askf.fit(VISION).plot(plt.gca())


def test_labels_stay_text():
    labels = ["$5 to $9", "<b>", r"$\oops$", "=1+1"]
    fit = askf.fit(askf.SquareTable.from_counts(N, categories=labels, names=("_a", "$b$ <i>")))
    file = io.StringIO()
    with plt.rc_context({"svg.fonttype": "none"}):
        fit.plot()[0].figure.savefig(file, format="svg")
    assert all(text in file.getvalue() for text in (">$5 to $9<", r">$\oops$<", "&lt;b&gt;"))
    for result in (fit, fit.table):
        assert "<i>" not in result._repr_html_() and "&lt;i&gt;" in result._repr_html_()
