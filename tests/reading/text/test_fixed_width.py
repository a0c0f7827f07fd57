"""A table copied from a console reads back, whatever its labels and however wide its numbers."""

import io

import numpy as np
import pandas as pd
import pytest

from cohortnb import InputError, apc, askf, read_table

CATEGORIES = [
    ["low", "mid", "high", "top"],
    ["Poor", "Fair", "Very good", "Excellent"],
    ["Never fun", "Fairly often", "Very often", "Always fun"],
    ["Grade 1", "Grade 2", "Grade 3", "Grade 4"],
    ["0-9", "10-19", "20-29", "30 and over"],
    [1, 2, 3, 4],
]


def as_r_prints(frame):
    """R's print of a table: one space between columns, which are only as wide as they need be."""
    side = [frame.index.name, *(f"  {label}".rjust(len(frame.index.name)) for label in frame.index)]
    width = max(map(len, side))
    columns = [[str(name), *map(str, frame[name])] for name in frame]
    columns = [[cell.rjust(max(map(len, column))) for cell in column] for column in columns]
    lines = zip([label.ljust(width) for label in side], *columns, strict=True)
    return "\n".join([" " * width + frame.columns.name, *map(" ".join, lines)])


def as_markdown(frame):
    head, *rows = (f"| {line.replace(',', ' | ')} |" for line in frame.to_csv().splitlines())
    return "\n".join([head, "|:---" + "|---:" * frame.shape[1] + "|", *rows])


WRITERS = {
    "R": as_r_prints,
    "pandas": pd.DataFrame.to_string,
    "pandas, unnamed": lambda frame: frame.rename_axis(index=None, columns=None).to_string(),
    "pivot table": lambda frame: pd.concat({"n": frame}, axis=1).to_csv(),
    "numbered rows": lambda frame: frame.reset_index().to_csv(),
    "Markdown": as_markdown,
    "gap under the header": lambda frame: frame.to_csv().replace("\n", "\n\n", 1),
    "tabs under a title": lambda frame: "Table 3, all the persons\n" + frame.to_csv(sep="\t"),
}


def read(text):
    return read_table(io.StringIO(text))


def tables(rows, columns):
    """Counts of one to five digits. Those that rise along a row could pass for headings."""
    rng = np.random.default_rng(0)
    for most in (9, 40, 3000, 30000):
        counts = rng.integers(2, most, (len(rows), len(columns)))
        yield from (pd.DataFrame(x, rows, columns) for x in (counts, np.sort(counts)))


@pytest.mark.parametrize("writer", WRITERS)
@pytest.mark.parametrize("labels", CATEGORIES)
def test_square_tables(writer, labels):
    for frame in tables(pd.Index(labels, name="right eye"), pd.Index(labels, name="left")):
        table = askf.SquareTable.from_frame(read(WRITERS[writer](frame)))
        assert list(table.categories) == labels
        assert table.counts.tolist() == frame.to_numpy().tolist()


@pytest.mark.parametrize("writer", WRITERS)
@pytest.mark.parametrize(("age", "period"), [("{} to {}", "{}"), ("{}-{} years", "{} - {}")])
def test_cohort_tables(writer, age, period):
    ages = pd.Index([age.format(x, x + 4) for x in (20, 25, 30)], name="age group")
    periods = pd.Index([period.format(x, x + 4) for x in (1950, 1955, 1960, 1965)], name="period")
    for frame in tables(ages, periods):
        table = apc.CohortTable.from_wide(events=read(WRITERS[writer](frame)), exposure=frame * 100)
        cells = table.to_frame().sort_values(["age", "period"])
        assert cells["events"].tolist() == frame.to_numpy().ravel().tolist()


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "           |        after\n"
            "    before |   low  very high |  Total\n"
            "-----------+------------------+-------\n"
            "       low |    10          2 |     12\n"
            " very high |     3         15 |     18\n",
            {
                "before": ["low", "very high"],
                "low": [10, 3],
                "very high": [2, 15],
                "Total": [12, 18],
            },
        ),
        (
            "状態 very good 普通\n良い       145 5000\n普通      3160 9970\n",
            {"状態": ["良い", "普通"], "very good": [145, 3160], "普通": [5000, 9970]},
        ),
        (
            "  age   n\n1  20 250\n2  25 300\n",
            {"column 1": [1, 2], "age": [20, 25], "n": [250, 300]},
        ),
        ("a    b   c\n1  100 200\n2  300 400\n", {"a": [1, 2], "b": [100, 300], "c": [200, 400]}),
        ("a   people\n1  100 200\n2  300 400\n", {"a": [1, 2], "people": [100_200, 300_400]}),
        ("a  b\n1  2\n3 40\n500 6", {"a": [1, 3, 500], "b": [2, 40, 6]}),
    ],
)
def test_columns_by_position(text, expected):
    assert read(text).to_dict("list") == expected


def test_ages_that_count_up_are_not_row_numbers():
    frame = read("age,rank,1950,1955,1960\n0,10,1,2,3\n1,20,4,5,6\n2,30,7,8,9\n")
    with pytest.raises(InputError, match="'rank'"):
        apc.CohortTable.from_wide(events=frame, exposure=frame)


@pytest.mark.parametrize("heading", ["", "Unnamed: 0", "X", "index"])
def test_row_numbers_that_were_read_and_saved_again(heading):
    frame = read(f"{heading},age,1950,1955,1960\n1,20-24,1,2,3\n2,25-29,4,5,6\n3,30-34,7,8,9\n")
    exposure = frame.assign(**dict.fromkeys(frame.columns[2:], 1000))
    cells = apc.CohortTable.from_wide(events=frame, exposure=exposure).to_frame()
    assert cells.sort_values(["age", "period"])["events"].tolist() == list(range(1, 10))
