"""What stands in for an explorer where there is no kernel, marked so that nobody tugs at it."""

import io
from pathlib import Path

import matplotlib
from PIL import Image, ImageDraw, ImageFont

NOTE = "This is a still picture. Run its cell in JupyterLab to use the explorer."
_FONT = Path(matplotlib.get_data_path(), "fonts", "ttf", "DejaVuSans.ttf")
_PAPER, _INK, _EDGE = "#FFF4D6", "#222222", "#E69F00"
STRIP = 28  # the height of the note, in pixels


def picture(png: bytes) -> bytes:
    """A picture under a strip that bears the note. A narrow picture is widened to hold it."""
    image, font = Image.open(io.BytesIO(png)), ImageFont.truetype(str(_FONT), 14)
    width = max(image.width, round(font.getlength(NOTE)) + 24)
    marked = Image.new("RGB", (width, STRIP + image.height), "white")
    marked.paste(image, (0, STRIP))
    pen = ImageDraw.Draw(marked)
    pen.rectangle((0, 0, width, STRIP - 1), _PAPER)
    pen.rectangle((0, 0, 3, STRIP - 1), _EDGE)
    pen.text((12, STRIP / 2), NOTE, _INK, font, anchor="lm")
    file = io.BytesIO()
    marked.save(file, "png", optimize=True)
    return file.getvalue()


def page(html: str, use: str) -> str:
    """Safe HTML under the note. ``use`` is what running the cell lets the reader do."""
    style = f"padding:4px 8px;border-left:4px solid {_EDGE};background-color:{_PAPER};color:{_INK}"
    note = f"This is a still copy. Run its cell in JupyterLab to {use}."
    return f'<p class="cohortnb-still" style="{style}">{note}</p>{html}'
