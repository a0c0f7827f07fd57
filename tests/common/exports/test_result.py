"""What every fitted result offers."""

import io
import pickle

import pytest
from IPython.core.formatters import DisplayFormatter

import cohortnb
from cohortnb import InputError, algebra, apc, askf, keystage
from cohortnb.common.report import Reported
from tests.common.exports.results import MAKERS, made

NOT_FITTED = {
    keystage.Measurements,
    apc.CohortTable,
    askf.SquareTable,
    askf.Divergence,
    algebra.Design,
}


def test_every_public_result_is_tried_here_and_every_one_tried_is_public():
    public = [getattr(m, name) for m in (algebra, apc, askf, keystage) for name in m.__all__]
    results = {x for x in public if isinstance(x, type) and issubclass(x, Reported)}
    assert {type(made(name)) for name in MAKERS} == results - NOT_FITTED


@pytest.mark.parametrize("name", MAKERS)
def test_a_summary_is_text_that_holds_the_notes_and_shows_as_html(name):
    result = made(name)
    summary = pickle.loads(pickle.dumps(result.summary()))
    assert isinstance(summary, cohortnb.Summary) and isinstance(summary, str)
    assert all(
        "".join(note.split()) in "".join(summary.split()) for note in getattr(result, "notes", ())
    )
    shown = DisplayFormatter().format(summary)[0]
    assert shown["text/plain"] == summary and "cohortnb-report" in shown["text/html"]
    assert "<r>" not in shown["text/html"]


def test_a_summary_has_the_effects_and_cuts_no_row():
    assert all(label in made("fit").summary() for label in made("fit").table.cohorts)
    forecast = made("forecast")
    assert "…" in repr(forecast)
    assert forecast.summary().count(" / 19") == len(forecast.table) == 88


@pytest.mark.parametrize("name", MAKERS)
def test_the_tables_are_copies(name):
    before = made(name).summary()
    for frame in made(name).to_frames().values():
        for column in list(frame):
            del frame[column]
    assert made(name).summary() == before


def test_a_conditional_test_is_still_a_tuple():
    g2, df, p_value = test = made("test")
    assert (round(g2, 2), df) == (11.98, 2)  # 19.249 - 7.267, from Tahata and Kori
    assert test == (g2, df, p_value) == pickle.loads(pickle.dumps(test))
    assert test._asdict()["df"] == 2


def test_an_unknown_table_is_refused_with_the_names():
    with pytest.raises(InputError, match="'age', 'period', 'cohort'.*, not 'table.tex'"):
        made("fit").to_latex("table.tex")


def test_a_workbook_goes_to_a_path_or_an_open_file(tmp_path):
    made("test").to_excel(tmp_path / "結果.XLSX")
    made("test").to_excel(buffer := io.BytesIO())
    assert (tmp_path / "結果.XLSX").read_bytes()[:2] == buffer.getvalue()[:2] == b"PK"


@pytest.mark.parametrize(
    ("name", "cause"), [("data.csv", "must end in .xlsx"), ("absent/a.xlsx", "Cannot write")]
)
def test_a_bad_path_is_refused_and_nothing_is_lost(name, cause, tmp_path):
    (tmp_path / "data.csv").write_bytes(b"mine")
    with pytest.raises(InputError, match=cause):
        made("test").to_excel(str(tmp_path / name))
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"mine"]
