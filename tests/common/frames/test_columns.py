import numpy as np
import pandas as pd
import pytest

from cohortnb import InputError, read_table
from cohortnb.common.frames.column_roles import fit_to_role
from cohortnb.common.frames.columns import find_column, numeric_column
from tests.reading import layouts


def best_named(frame, role):
    return max(frame.columns, key=lambda name: fit_to_role(name, role))


def test_names_match_whatever_their_case_and_spaces():
    frame = pd.DataFrame(columns=["Person Years", "AGE", 1955])
    assert find_column(frame, "person_years") == "Person Years"
    assert find_column(frame, " age") == "AGE"
    assert find_column(frame, "1955") == 1955


def test_an_exact_name_wins_and_an_ambiguous_one_is_refused():
    frame = pd.DataFrame(columns=["Age", "AGE"])
    assert find_column(frame, "AGE") == "AGE"
    with pytest.raises(InputError, match="'Age' and 'AGE'"):
        find_column(frame, "age")


def test_an_unknown_name_gets_a_suggestion():
    with pytest.raises(InputError, match="for events.*Did you mean 'deaths'"):
        find_column(pd.DataFrame(columns=["age", "deaths"]), "daeths", "events")


def test_numbers_held_as_text_and_text_among_numbers():
    frame = pd.DataFrame({"good": ["1", None, " ２.5"], "bad": ["1", "about 2", "3"]})
    np.testing.assert_array_equal(numeric_column(frame, "good"), [1, np.nan, 2.5])
    with pytest.raises(InputError, match=r"'about 2' \(row 1\)"):
        numeric_column(frame, "bad")


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (layouts.semicolons(), ["Età", "Periodo", "Decessi", "Anni-persona"]),
        (layouts.query_export(), ["Five-Year Age Groups", "Year", "Deaths", "Population"]),
        (
            "観察人年,死亡数,調査年,年齢階級\n9,1,2000,20代".encode(),
            ["年齢階級", "調査年", "死亡数", "観察人年"],
        ),
    ],
    ids=["italian", "query", "japanese"],
)
def test_names_suggest_roles(content, expected):
    frame = read_table(content)
    assert [best_named(frame, r) for r in ("age", "period", "events", "exposure")] == expected


def test_a_column_of_codes_gives_way_to_the_labels():
    frame = read_table("年次 コード,時間軸(年次)\n1955000000,1955年\n".encode())
    assert best_named(frame, "period") == "時間軸(年次)"
