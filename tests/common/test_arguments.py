"""One set of rules for arguments, in every subject."""

import numpy as np
import pytest

from cohortnb import InputError, algebra, apc, askf, datasets, keystage, read_table
from cohortnb.reading import parse_classes
from tests.apc import tables

HOURS = ["hour0", "hour1", "hour8"]


def cohorts(**options):
    return apc.fit(tables.bladder(), "AC", **options)


def square(**options):
    return askf.fit(datasets.load("vision"), **options)


def trial(**options):
    return keystage.fit(datasets.load("asthma"), HOURS, "drug", cluster="patient", **options)


# A call for each argument, and a value that it takes.
WHOLE = {
    "horizon": (lambda x: cohorts().forecast(x).table, 2),
    "holdout": (lambda x: apc.backtest(tables.bladder(), "AC", holdout=x), 2),
    "k": (lambda x: square(k=x), 2),
    "replicates": (lambda x: square().bootstrap(x), 20),
    "bootstrap": (lambda x: trial(bootstrap=x), 20),
    "seed": (lambda x: trial(bootstrap=20, seed=x), 3),
    "stages": (lambda x: keystage.simulate_trial(stages=x), 4),
    "I": (lambda x: algebra.design(x, 3), 4),
}
WORDS = {
    "prior": (lambda x: cohorts(prior=x), "hapc"),
    "factor": (lambda x: cohorts().table.design_matrix(x), "cohort"),
    "method": (lambda x: square().intervals(x), "profile"),
    "outcome": (lambda x: trial(outcome=x), "change"),
    "differences": (lambda x: keystage.simulate_trial(differences=x), "accumulate"),
    "paper": (lambda x: algebra.equations("(12)", paper=x), "key-stage"),
    "what": (lambda x: parse_classes([1990, 1995], x), "period"),
}


@pytest.mark.parametrize("name", WHOLE)
def test_a_whole_number_may_be_of_any_numeric_type(name):
    call, value = WHOLE[name]
    assert len({repr(call(kind(value))) for kind in (int, float, np.int32, np.float32)}) == 1
    for wrong in (value + 0.5, -1, True, str(value), np.nan, np.inf, [value]):
        with pytest.raises(InputError, match=f"{name} must be a whole number from"):
            call(wrong)


@pytest.mark.parametrize("name", WORDS)
def test_a_choice_may_be_in_any_case(name):
    call, value = WORDS[name]
    assert len({repr(call(text)) for text in (value, value.upper(), f" {value.title()} ")}) == 1
    for wrong in ("other", [value], np.array([value, value])):
        with pytest.raises(InputError, match=f"{name} must be .*'{value}'.*, not"):
            call(wrong)


@pytest.mark.parametrize("call", [cohorts, square, trial])
@pytest.mark.parametrize("level", [0, 1, 95, True, "0.9", np.nan])
def test_a_level_is_a_probability(call, level):
    with pytest.raises(InputError, match="level must lie between 0 and 1"):
        call(level=level)


def test_a_flag_may_come_from_numpy():
    assert repr(trial(changes=np.True_)) == repr(trial(changes=True)) != repr(trial())
    with pytest.raises(InputError, match="changes must be True or False, not 'yes'"):
        trial(changes="yes")


@pytest.mark.parametrize("one", [1, 1.0, True])
def test_a_count_of_rows(one):
    assert read_table(b"1,2\n3,4\n", header_rows=one).to_numpy().tolist() == [[3, 4]]
