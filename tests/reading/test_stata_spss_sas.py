"""Labels, codes and missing values in Stata and SPSS files, and what a workbook hides."""

import numpy as np
import pandas as pd
import pyreadstat
import pytest

from cohortnb import InputError, InputWarning, apc, askf, keystage, read_table
from tests.reading.layouts import workbook

SCALE = {1: "never", 2: "seldom", 3: "often", 4: "always", 9: "DK"}
RNG = np.random.default_rng(0)
PEOPLE = pd.DataFrame(
    {
        name: RNG.choice(values, 400)
        for name, values in {
            "age": range(5, 25),
            "year": [2000, 2005, 2010],
            "first": [1, 3, 4, 9],
            "last": [1, 3, 4],
            "dead": [0, 1],
        }.items()
    }
)
LABELS = {"first": SCALE, "last": SCALE, "dead": {0: "alive", 1: "dead"}}


@pytest.fixture(params=["sav", "dta"])
def path(request, tmp_path):
    path = tmp_path / f"people.{request.param}"
    getattr(pyreadstat, f"write_{request.param}")(PEOPLE, str(path), variable_value_labels=LABELS)
    return path


@pytest.mark.parametrize("missing", [[9], "DK", {"First": 9}])
def test_a_labelled_code_can_be_missing_and_an_unchosen_level_stays(path, missing):
    frame = read_table(path, missing=missing)
    assert frame["first"].isna().sum() == (PEOPLE["first"] == 9).sum()
    assert frame.age.isna().sum() == (PEOPLE.age == 9).sum() * (missing == [9])
    table = askf.SquareTable.from_pairs(frame, "first", "last")
    assert table.categories == ("never", "seldom", "often", "always")


def test_the_codes_can_be_kept(path):
    assert (read_table(path, labels=False) == PEOPLE).all(axis=None)


def test_labelled_outcomes_are_their_codes(path):
    for outcome, family in [("dead", "binomial"), ("last", "gaussian")]:
        table, plain = (
            apc.CohortTable.from_records(frame, period="year", outcome=outcome)
            for frame in (read_table(path), PEOPLE)
        )
        assert table.family == family and table.to_frame().equals(plain.to_frame())
    with (
        pytest.warns(InputWarning, match="holds 9"),
        pytest.warns(InputWarning, match="'DK' counts as a score"),
    ):
        apc.read(path, outcome="first")
    result = keystage.fit(read_table(path), ["dead", "last"])
    assert result.total == pytest.approx(PEOPLE["last"].var() * 399)


def test_declared_missing_values_get_a_note(tmp_path):
    count = (PEOPLE["first"] == 9).sum()
    sav, dta = str(tmp_path / "a.sav"), str(tmp_path / "a.dta")
    pyreadstat.write_sav(PEOPLE, sav, variable_value_labels=LABELS, missing_ranges={"first": [9]})
    lettered = PEOPLE.astype({"first": object}).replace({"first": {9: "d"}})
    pyreadstat.write_dta(lettered, dta, missing_user_values={"first": ["d"]})
    for frame in map(read_table, (sav, dta)):
        assert frame["first"].isna().sum() == count
        assert f"declares missing are blank in first ({count}, coded" in frame.attrs["notes"][0]


def test_missing_names_a_column_that_exists():
    with pytest.raises(InputError, match="missing= names 'c'"):
        read_table(b"a,b\n1,2\n", missing={"c": 9})


def test_errors_and_unsaved_formulas_get_a_note():
    rows = [["a", "b"], [1, "#DIV/0!"], [2, "=A3*2"], [3, 4], [5, 6]]
    frame = read_table(workbook(Notes=[["x"]], **{"R&D": rows}))
    assert frame.b.isna().tolist() == [True, True, False, False]
    said = " ".join(frame.attrs["notes"])
    assert "an error such as #DIV/0! (B2)" in said and "no saved value (B3)" in said
