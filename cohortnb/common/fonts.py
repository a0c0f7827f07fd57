"""Find a system font for Japanese labels, without touching Matplotlib's global settings."""

import re
import warnings
from contextlib import suppress
from functools import cache
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.axes import Axes

JAPANESE = re.compile(r"[\u2460-\u24ff\u3000-\u30ff\u3400-\u9fff\uf900-\ufaff\uff00-\uffef]")
PREFERRED = ("Noto Sans CJK JP", "Noto Sans JP", "Hiragino Sans", "Yu Gothic", "Meiryo", "IPA")
ADVICE = (
    "No font on this system has Japanese characters, so they are drawn as boxes. Install one, "
    "such as Noto Sans CJK (on Debian or Ubuntu: apt install fonts-noto-cjk), and restart the "
    "kernel."
)


@cache
def japanese_font() -> str | None:
    """The name of an installed font with kana and kanji, if there is one."""
    from matplotlib import font_manager, ft2font

    manager = font_manager.fontManager
    # Matplotlib's list of fonts is cached on disk, and misses any installed since.
    for path in set(font_manager.findSystemFonts()) - {font.fname for font in manager.ttflist}:
        with suppress(OSError, RuntimeError):
            manager.addfont(path)
    fonts = [font for font in manager.ttflist if "Last Resort" not in font.name]
    for font in sorted(fonts, key=lambda font: (not font.name.startswith(PREFERRED), font.name)):
        with suppress(OSError, RuntimeError):
            face = ft2font.FT2Font(font.fname)
            if all(face.get_char_index(ord(character)) for character in "あ歳齢"):
                return font.name
    return None


@cache
def _advise_once() -> None:
    warnings.warn(ADVICE, stacklevel=2)


def choose_fonts(ax: "Axes") -> None:
    """Add a Japanese fallback font to the texts of ``ax`` that need one."""
    from matplotlib import rcParams
    from matplotlib.ticker import FixedLocator

    texts = [ax.title, ax.xaxis.label, ax.yaxis.label, *ax.texts, *ax.figure.texts]
    texts += [ax._left_title, ax._right_title]  # type: ignore[attr-defined]
    for legend in filter(None, [ax.get_legend(), *ax.figure.legends]):
        texts += [legend.get_title(), *legend.get_texts()]
    for axis in (ax.xaxis, ax.yaxis):
        if isinstance(axis.get_major_locator(), FixedLocator) or axis.units is not None:
            texts += axis.get_ticklabels()
    texts = [text for text in texts if JAPANESE.search(text.get_text())]
    if not texts:
        return
    if font := japanese_font():
        for text in texts:
            text.set_fontfamily([*rcParams["font.family"], font])
    else:
        _advise_once()
        warnings.filterwarnings("ignore", r"Glyph \d+ .* missing from")
