"""The habits that all explorers inherit, on the smallest explorer possible."""

import base64
import csv
import gc
import io
import warnings

import numpy as np
import pandas as pd
import pytest
from matplotlib.artist import Artist
from PIL import Image

from cohortnb import InputError
from cohortnb.common.report import Table
from cohortnb.widgets.base import controls, static_picture
from cohortnb.widgets.base.downloads import to_csv
from cohortnb.widgets.base.explorer import Explorer
from cohortnb.widgets.base.picture import Picture
from cohortnb.widgets.base.upload import UploadPanel
from tests.reading.layouts import workbook
from tests.widgets.uploading import control, downloads, is_marked, run_code, shown, upload


class Line(Explorer):
    def __init__(self):
        self.slope = controls.slider("Slope", 1, -9, 9)
        self.picture, self.received = Picture(2, 1.5), []
        panel = UploadPanel(["File"], controls.row(), list, self.received.extend)
        super().__init__([controls.row(self.slope)], self.picture, upload=panel)
        self._watch(self.slope)
        self._start()

    def _compute(self):
        self.said_while_working = shown(self._status)
        if self.slope.value < 0:
            raise InputError("<b>Downhill</b>.")
        if self.slope.value == 0:
            warnings.warn("It is flat.", stacklevel=1)
        return pd.DataFrame({"y": self.slope.value * np.arange(3)})

    def _draw(self, result):
        (ax,) = self.picture.panels()
        ax.plot(result.y, label="y")
        ax.legend()
        self.picture.show()

    def _headline(self, result):
        return f"ends at {result.y[2]}"

    def _code(self, result):
        return f"result = {result.y.tolist()}"

    def _tables(self, result):
        return {"line": Table(result)}


def test_an_error_is_put_in_words_and_the_last_good_result_stays():
    explorer = Line()
    picture = explorer.picture.png
    explorer.slope.value = -1
    assert "&lt;b&gt;Downhill" in shown(explorer)
    assert (repr(explorer), explorer.picture.png) == ("Line: ends at 2", picture)
    assert run_code(explorer) == [0, 1, 2]
    explorer.slope.value = 2
    assert explorer.error == "" and explorer.result.y[2] == 4


def test_work_shows_that_it_is_busy_and_warnings_are_shown():
    explorer = Line()
    explorer.slope.value = 0
    assert "Working" in explorer.said_while_working
    assert "Working" not in shown(explorer) and "It is flat." in shown(explorer)


def test_reused_axes_give_the_picture_that_new_ones_give():
    explorer = Line()
    first = explorer.picture.png
    for slope in (9, 0, 1):
        explorer.slope.value = slope
    assert base64.b64decode(explorer._repr_mimebundle_()["image/png"])[1:4] == b"PNG"
    assert explorer.picture.png == first


def test_a_dragged_frame_leaves_no_trace_of_the_one_before():
    def frames(*heights):
        picture = Picture(2, 1.5)
        (ax,) = picture.panels()
        (line,) = ax.plot([0, 1])
        picture.show([line])
        for height in heights:
            line.set_ydata([height, height])
            picture.redraw()
        return picture.png

    assert frames(0.2, 0.7) == frames(0.7) != frames(0.2)


def test_a_thousand_redraws_leak_nothing():
    def alive():
        gc.collect()
        return sum(isinstance(thing, Artist) for thing in gc.get_objects())

    picture = Picture(0.5, 0.5)
    for redraw in range(1001):
        (ax,) = picture.panels(view=redraw % 2)
        ax.set_axis_off()
        ax.plot([0, redraw])
        picture.show()
        if redraw == 10:
            before = alive()
    assert alive() <= before + 100


def test_downloads_follow_the_result():
    explorer = Line()
    explorer.slope.value = 3
    files = downloads(explorer)
    assert pd.read_csv(io.BytesIO(files["line.csv"])).y.tolist() == [0, 3, 6]
    assert files["figure.png"][1:4] == b"PNG" and b"<svg" in files["figure.svg"]


@pytest.mark.parametrize("label", ["=1+1", "+cmd", "-2+3", "@SUM(A1)", "\t=1", "＝1"])
def test_no_label_becomes_a_spreadsheet_formula(label):
    frame = pd.DataFrame({label: [label], "x": [-1.5]}, index=pd.Index([label], name=label))
    rows = list(csv.reader(io.StringIO(to_csv(frame).decode("utf-8-sig"))))
    assert rows == [[f"'{label}", f"'{label}", "x"], [f"'{label}", f"'{label}", "-1.5"]]


def test_an_ambiguous_upload_waits_for_the_option():
    explorer = Line()
    upload(explorer, "it's.csv", b"a;b\nx;1,234\n")
    assert "ambiguous" in shown(explorer) and control(explorer, "Analyse").disabled
    control(explorer, "Decimal mark").value = ","
    control(explorer, "Analyse").click()
    (received,) = explorer.received
    assert received.frame.b[0] == 1.234
    assert received.code == """read_table("it's.csv", decimal=',')"""
    upload(explorer, "next.csv", b"a;b\nx;1.5\n")
    assert control(explorer, "Decimal mark").value is None


def test_a_code_can_be_missing_in_one_column():
    explorer = Line()
    upload(explorer, "a.csv", b"age,smoker\n9,9\n8,1\n")
    control(explorer, "Also missing").value = "smoker=9"
    control(explorer, "Analyse").click()
    assert explorer.received[0].frame.isna().sum().tolist() == [0, 1]


def test_a_sheet_can_be_chosen():
    explorer = Line()
    upload(explorer, "a.xlsx", workbook(Men=[["a", "b"], [1, 2]], Women=[["c", "d"], [3, 4]]))
    assert is_marked(control(explorer, "Sheet")) and control(explorer, "Analyse").disabled
    control(explorer, "Sheet").value = "Women"
    control(explorer, "Analyse").click()
    assert list(explorer.received[0].frame) == ["c", "d"]


def test_the_label_of_an_axis_stays_in_sight_whatever_the_ticks():
    picture = Picture()
    for top in range(10, 26):
        (ax,) = picture.panels()
        ax.plot([-4, top])
        ax.set(xlabel="Stage", ylabel="Contribution")
        picture.show()
        assert ax.yaxis.label.get_window_extent().x0 >= 0, top


def test_only_the_still_picture_bears_the_note_to_run_its_cell():
    explorer = Line()
    live, saved = explorer.picture.png, downloads(explorer)["figure.png"]
    stored = base64.b64decode(explorer._repr_mimebundle_()["image/png"])
    marked, plain = (np.asarray(Image.open(io.BytesIO(png))) for png in (stored, live))
    strip, below = marked[: static_picture.STRIP], marked[static_picture.STRIP :]
    assert np.array_equal(below[:, : plain.shape[1]], plain)
    ink = np.flatnonzero((strip.max(axis=2) < 100).any(axis=0))
    assert 400 < ink.max() < strip.shape[1] - 5  # the words are whole, though the plot is narrow
    assert (explorer.picture.png, downloads(explorer)["figure.png"]) == (live, saved)
    assert "still" not in shown(explorer)
