"""Titles, headers and footnotes are told from data, and no row of data is lost."""

import io

import pytest

from cohortnb import InputError, read_table


def read(text, **options):
    """The column names and the rows, with None for a missing value."""
    frame = read_table(io.StringIO(text), **options)
    return [list(frame), *frame.astype(object).where(frame.notna(), None).to_numpy().tolist()]


LONG = [["age", "year", "deaths"], ["20-24", 2000, 5], ["25-29", 2000, 7], ["30-34", 2005, 9]]
ROWS = "20-24,2000,5\n25-29,2000,7\n30-34,2005,9\n"


@pytest.mark.parametrize(
    "above",
    [
        "Deaths by age\nage,year,deaths\n",
        "Deaths by age,,\n,,\nage,year,deaths\n",
        "Deaths, Italy, men\n\nage,year,deaths\n",
        "Deaths in Italy, 2000\nage,year,deaths\n",
        "Country,Italy,\nSex,Male,\n,,\nage,year,deaths\n",
        "Source:,WHO,\nage,year,deaths\n",
        "表１,,（単位：人）\nage,year,deaths\n",
        "sep=,\nage,year,deaths\n",
        "Classes,,Counts\nage,year,deaths\n",
        "age,year,deaths\n(years),,(persons)\n",
        "age,year,deaths\n-,-,-\n",
        "age,year,deaths\n\n",
        " age , year , deaths \n",
    ],
)
def test_what_stands_above_the_data(above):
    assert read(above + ROWS) == LONG


@pytest.mark.parametrize(
    "below",
    [
        "Source: WHO, 2020\n",
        ",,\n* provisional,,\n",
        "\nCounts are rounded, as usual\n",
        "1) Men\n",
    ],
)
def test_footnotes(below):
    assert read("age,year,deaths\n" + ROWS + below) == LONG


def test_empty_margins_and_a_repeated_header():
    lines = ["age,year,deaths", *ROWS.split()]
    assert read(",,,,\n" + "".join(f",{line},\n" for line in lines)) == LONG
    assert read("\n".join([*lines[:3], "", lines[0], lines[3]])) == LONG


@pytest.mark.parametrize(
    ("last", "expected"),
    [
        ("85+,,", ["85+", None, None]),
        ("Unknown,,", ["Unknown", None, None]),
        ("Total,,21", ["Total", None, 21]),
        ("\nUnknown,2005,1", ["Unknown", 2005, 1]),
        ("Age not stated,,4", ["Age not stated", None, 4]),
        ("Unknown,..,..", ["Unknown", None, None]),
    ],
)
def test_a_last_row_with_gaps_is_data(last, expected):
    assert read("age,year,deaths\n" + ROWS + last) == [*LONG, expected]


def test_tables_of_text_lose_no_row():
    rows = [["good", "bad"], ["bad", "bad"], ["fair", "good"], ["good", None]]
    assert read("left,right\ngood,bad\nbad,bad\nfair,good\ngood,\n") == [["left", "right"], *rows]
    assert read("left,right\n\ngood,bad\nbad,bad\nfair,good\ngood,\n")[1:] == rows
    assert read("name\nAnn Lee\nBo\nCy\n") == [["name"], ["Ann Lee"], ["Bo"], ["Cy"]]


@pytest.mark.parametrize(
    ("header", "names"),
    [
        (",1955,1960,1965,1970", ["column 1", "1955", "1960", "1965", "1970"]),
        ("Title\n\nAge,1955,1960,1965,1970", ["Age", "1955", "1960", "1965", "1970"]),
        ("Age,Year,,,\n,1955,1960,1965,1970", ["Age", "1955", "1960", "1965", "1970"]),
        ("Age,Year,Year,Year,Year\n,1,2,3,4", ["Age", "1", "2", "3", "4"]),
        (",Deaths,,Pop,\nAge,M,F,M,F", ["Age", "Deaths M", "Deaths F", "Pop M", "Pop F"]),
        ("Age,D,D,P,P\n,M,F,M,F", ["Age", "D M", "D F", "P M", "P F"]),
        ("Age,Left,,,Total\n,a,b,c,", ["Age", "a", "b", "c", "Total"]),
        ("year,1955,1960,1965,1970\nage,,,,", ["age", "1955", "1960", "1965", "1970"]),
        ("Age,x,x,y,z", ["Age", "x", "x (2)", "y", "z"]),
    ],
)
def test_wide_headers(header, names):
    rows = [["20-24", 5, 3, 8, 1], ["25-29", 7, 2, 6, 4]]
    assert read(f"{header}\n20-24,5,3,8,1\n25-29,7,2,6,4\n") == [names, *rows]


def test_a_header_with_blanks_over_the_labels_and_the_totals():
    rows = [["a", 1, 2, 3, 6], ["b", 4, 5, 6, 15], ["c", 7, 8, 9, 24], [None, 12, 15, 18, 45]]
    body = "a,1,2,3,6\nb,4,5,6,15\nc,7,8,9,24\n,12,15,18,45"
    assert read(f",a,b,c,\n{body}") == [["column 1", "a", "b", "c", "column 5"], *rows]
    assert read(f",after,,,Total\n,a,b,c,\n{body}") == [["column 1", "a", "b", "c", "Total"], *rows]


def test_files_without_a_header():
    assert read(ROWS)[1:] == LONG[1:]
    assert read("10 2\n3 40\n") == [["column 1", "column 2"], [10, 2], [3, 40]]


def test_row_names_as_r_writes_them():
    assert read('"a" "b"\n"x" 1 2\n"y z" 3 4\n') == [
        ["column 1", "a", "b"],
        ["x", 1, 2],
        ["y z", 3, 4],
    ]


def test_aligned_text_with_spaces_in_its_cells():
    text = """Deaths in two years

Age group     Crude rate   Population
-------------------------------------
< 1 year             1.5    1,000,000
1 to 84                     2,500,000
85 and over         20.0       30,000
"""
    assert read(text) == [
        ["Age group", "Crude rate", "Population"],
        ["< 1 year", 1.5, 1_000_000],
        ["1 to 84", None, 2_500_000],
        ["85 and over", 20.0, 30_000],
    ]


def test_a_blank_that_cannot_be_placed_is_refused():
    with pytest.raises(InputError, match="Line 3 does not have the header's 3 cells"):
        read("a b c\n100 2 3\n4 55\n6 7 88888\n9 1 2\n")


def test_a_header_of_more_words_than_there_are_columns_is_refused():
    with pytest.raises(InputError, match="Line 2 does not have the header's 4 cells"):
        read("age group deaths people\n20 5 1000\n", skip_rows=0, header_rows=1, separator=" ")


def test_every_guess_can_be_overridden():
    text = "x;y\na;b\nc;d\n1,5;2\n3;4\n5;6\n"
    options = {"separator": ";", "skip_rows": 1, "header_rows": 2, "skip_footer": 1, "decimal": ","}
    assert read(text, **options) == [["c", "d"], [1.5, 2], [3, 4]]
    assert read("1,2\n3,4\n", header_rows=1) == [["1", "2"], [3, 4]]
    assert read("a,b\n3,4\n", header_rows=0)[1] == ["a", "b"]


def test_drawn_lines_are_not_data():
    assert read(f"age,year,deaths\n{ROWS}__________\n(C)opyright an office\n") == LONG
    lines = ["age,year,deaths", "---,:--,--:", *ROWS.split()]
    assert read("".join(f"|{line.replace(',', '|')}|\n" for line in lines)) == LONG


def test_a_first_row_with_a_word_for_a_number_is_not_more_header():
    rows = read("id,kg\nP1,refused\nP2,61\nP3,72\nP4,58\n")
    assert rows[:2] == [["id", "kg"], ["P1", "refused"]]


@pytest.mark.parametrize("quote", ["", '"'])
def test_a_table_that_r_wrote_with_spaces_and_row_names(quote):
    lines = ["'a' 'b' 'c'", "'a' 15 2 1", "'b' 23 151 4", "'c' 1 36 17"]
    rows = read("\n".join(lines).replace("'", quote))
    assert rows[:2] == [["column 1", "a", "b", "c"], ["a", 15, 2, 1]] and len(rows) == 4


RATINGS = "right,left\nbest,best\nbest,second\nworst,second\nworst,worst\n"


@pytest.mark.parametrize("title", ["Ratings, Winnipeg\n\n", "第1表,視力\n,\n"])
def test_a_title_of_two_cells_set_apart_from_two_columns_of_words(title):
    assert read(title + RATINGS) == [line.split(",") for line in RATINGS.split()]


def test_a_row_of_words_that_may_be_header_or_data_is_refused_with_both_ways_on():
    text = "Ratings,Winnipeg\n" + RATINGS
    with pytest.raises(InputError, match=r"Line 2 .* skip_rows=1 if it is the header, or .*=0"):
        read(text)
    assert read(text, skip_rows=1) == [line.split(",") for line in RATINGS.split()]
    assert read(text, skip_rows=0) == [line.split(",") for line in text.split()]


def test_a_first_row_whose_words_come_again_far_down_is_data():
    rows = read("right,left\nblind,poor\n" + "best,second\n" * 300 + "poor,best\n")
    assert rows[1] == ["blind", "poor"] and len(rows) == 303


@pytest.mark.parametrize("first", ["++,++", "--,++", "--,--"])
def test_grades_written_as_signs_are_not_a_drawn_line(first):
    lines = ["before,after", first, "+,++", "-,+", "++,+", "--,-"]
    assert read("\n".join(lines)) == [line.split(",") for line in lines]
