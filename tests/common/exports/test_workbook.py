"""Workbooks, read back by openpyxl and calamine, neither of which wrote them."""

import io

import numpy as np
import openpyxl
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from cohortnb import InputError, askf, read_table
from cohortnb.common.exports import workbook
from cohortnb.common.report import Report, Table
from tests.common.exports.results import AWKWARD, MAKERS, made
from tests.reference import reference


def saved(result):
    result.to_excel(buffer := io.BytesIO())
    return buffer


@pytest.mark.parametrize("name", MAKERS)
def test_each_table_has_a_sheet_and_so_do_the_notes(name):
    result = made(name)
    book, frames = openpyxl.load_workbook(saved(result)), result.to_frames()
    assert book.sheetnames == [*frames, "notes"]
    assert not [c for sheet in book for row in sheet for c in row if c.data_type not in "snb"]
    notes = [text for kind, text in book["notes"].values if kind == "Note"]
    assert notes == list(getattr(result, "notes", notes))
    for title, frame in frames.items():
        if not frame.empty:
            sheet = pd.DataFrame(book[title].values).iloc[:, -frame.shape[1] :]
            assert sheet.iloc[0].tolist() == [*map(str, frame.columns)]
            numeric = [dtype.kind in "if" for dtype in frame.dtypes]
            assert_allclose(sheet.iloc[1:, numeric].astype(float), frame.loc[:, numeric], 1e-15)


def test_the_effects_are_those_of_mgcv():
    cohort = pd.read_excel(saved(made("fit")), "cohort", index_col=0, engine="openpyxl")
    expected = reference("apc")["bladder_cancer"]["bapc"]["APC"]["cohort"]["estimate"]
    assert_allclose(cohort["estimate"], expected, atol=1e-3)
    assert cohort.index[0] == "1878-1882"


def test_the_sheet_of_counts_reads_back_as_the_table():
    table = askf.SquareTable.from_frame(
        read_table(saved(made("asymmetry")).getvalue(), sheet="counts")
    )
    assert table.categories == tuple(AWKWARD) and table.names == ("*right", "@left")


@pytest.mark.parametrize(
    "label",
    [
        *AWKWARD,
        "{=A1}",
        "+1",
        "-1",
        "10-14",
        "007",
        "#N/A",
        "mailto:a",
        "a\x07b",
        "_x0041_",
        "男\n女",
    ],
)
@pytest.mark.filterwarnings("ignore:The default load_merged_cells")  # pandas leaves it out
def test_a_label_stays_text_everywhere(label):
    frame = pd.DataFrame({label: [label]}, pd.Index([label], name=label))
    content = workbook.workbook({"t": Table(frame, label)}, Report(label, [label], [label]))
    sheets = pd.read_excel(
        io.BytesIO(content), None, header=None, dtype=object, na_filter=False, engine="calamine"
    )
    assert {*sheets["t"].to_numpy().ravel(), *sheets["notes"][1]} == {label}
    cells = [
        c for sheet in openpyxl.load_workbook(io.BytesIO(content)) for row in sheet for c in row
    ]
    assert all(cell.data_type == "s" and cell.hyperlink is None for cell in cells)


def test_a_table_too_long_for_a_sheet_goes_on_in_another(monkeypatch):
    monkeypatch.setattr(workbook, "MAX_ROWS", 20)
    sheets = pd.read_excel(saved(made("bootstrap")), None, engine="openpyxl")
    parts = [sheets[name]["g2"] for name in ("replicates", "replicates 2", "replicates 3")]
    assert_allclose(np.concatenate(parts), made("bootstrap").replicates)


def test_text_too_long_for_a_cell_is_refused_and_not_cut():
    with pytest.raises(InputError, match="at most 32,767"):
        workbook.workbook({}, Report("x" * 40_000))
