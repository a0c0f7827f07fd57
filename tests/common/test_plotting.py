import warnings

import pytest

from cohortnb import InputError
from cohortnb.common import fonts
from cohortnb.common.plotting import finish, panels, plain


def draw(label):
    (ax,) = panels(None)
    ax.plot([0, 1], label=plain(label))
    ax.set_xticks([0], [plain(label)])
    ax.set_title(plain(label), loc="left")
    ax.legend()
    finish(ax).figure.canvas.draw()
    return ax


@pytest.mark.parametrize("label", [r"$\nonsense{$", "_first", "$5 to $9"])
def test_a_label_is_no_formula_and_is_not_hidden(label):
    (entry,) = draw(label).get_legend().get_texts()
    assert entry.get_text().replace(r"\$", "$").strip() == label


def test_the_wrong_number_of_axes_is_refused():
    with pytest.raises(InputError, match="3 panel"):
        panels(panels(None, 2), 3)


def test_japanese_labels_have_all_their_glyphs():
    if not fonts.japanese_font():
        pytest.skip("this system has no Japanese font")
    with warnings.catch_warnings(action="error"):
        ax = draw("２５～２９歳")
    assert fonts.japanese_font() in ax.get_xticklabels()[0].get_fontfamily()


def test_without_a_font_one_message_says_what_to_install(monkeypatch):
    monkeypatch.setattr(fonts, "japanese_font", lambda: None)
    fonts._advise_once.cache_clear()
    with warnings.catch_warnings(record=True, action="always") as caught:
        draw("年齢")
        draw("時代")
    assert [str(warning.message) for warning in caught] == [fonts.ADVICE]
