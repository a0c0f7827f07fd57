import pytest

from cohortnb import read_table
from cohortnb.keystage.guessing import guess_layout
from tests.keystage.trials import HOURS, asthma


@pytest.mark.parametrize(
    ("subject", "stage"), [("Chick", "Time"), ("Subject", "age"), ("Plant", "conc")]
)
def test_long_data_are_known_by_their_shape_whatever_the_names(subject, stage):
    wide = asthma().assign(patient=range(72)).rename(columns={h: int(h[4:]) for h in HOURS})
    rows = wide.melt(["patient", "drug"], var_name=stage, value_name="size").iloc[:-20]
    guess = guess_layout(read_table(rows.rename(columns={"patient": subject}).to_csv().encode()))
    assert guess.roles == {"subject": [subject], "stage": stage, "value": "size"}
    assert guess.factors == ["drug"]


def test_numbers_of_rows_and_of_patients_are_not_stages():
    wide = asthma()[["patient", "drug", "hour0", "hour1", "hour8"]]
    wide.columns = ["No.", "Group", "Pre", "Post", "Follow-up"]
    guess = guess_layout(read_table(wide.sample(frac=1, random_state=0).to_csv().encode()))
    assert (guess.roles, guess.stages) == ({}, ["Pre", "Post", "Follow-up"])
