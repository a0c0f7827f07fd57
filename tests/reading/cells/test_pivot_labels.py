import io

import pandas as pd
import pytest

from cohortnb import datasets, read_table


def outline(frame, columns):
    """As a pivot table writes it: a label only where it, or one to its left, changes."""
    shown = frame.astype(str)
    for n, column in enumerate(columns, 1):
        shown.loc[frame.duplicated(columns[:n]), column] = ""
    return shown.to_csv(index=False).encode()


def test_nested_labels_reach_every_row_with_a_note():
    bladder = datasets.load("bladder_cancer")
    full = pd.concat([bladder.assign(sex=sex) for sex in "FM"], ignore_index=True)
    full = full[["sex", "period", "age", "deaths"]].sort_values(["sex", "period", "age"])
    frame = read_table(outline(full, ["sex", "period"]))
    assert frame.to_numpy().tolist() == full.to_numpy().tolist()
    assert sum("first row of each group" in note for note in frame.attrs["notes"]) == 2
    assert read_table(outline(full, ["sex", "period"]), fill_labels=False).sex.count() == 2


def test_a_group_may_end_early():
    text = "id,week,kg\nA,1,5\n,2,6\n,3,7\nB,1,4\nC,1,3\n,2,4\n"
    assert "".join(read_table(io.StringIO(text)).id) == "AAABCC"


@pytest.mark.parametrize(
    "rows",
    [
        "A,1,5\n,2,6\nB,2,4\n,3,3\n",  # the weeks do not start again
        "A,1,5\n,1,6\nB,1,4\n,1,3\n",  # nothing tells the rows apart
        "A,1,5\n,2,6\nB,1,4\nC,1,3\n",  # one blank shows no pattern
        ",1,5\nA,2,6\n,1,4\nB,2,3\n",  # the first row has no label
    ],
)
def test_other_blanks_stay_missing(rows):
    blanks = sum(line.startswith(",") for line in rows.split())
    assert read_table(io.StringIO(f"id,week,kg\n{rows}")).id.isna().sum() == blanks
