"""A few data sets from some of the studies. ``python -m tests.coverage`` runs them in full."""

import pytest

from tests.coverage import apc
from tests.coverage.__main__ import PARTS, studies
from tests.coverage.harness import WIDEST, Finding, Outcome, run

QUICK = [study for part in PARTS for study in studies(part) if study.quick]


@pytest.mark.parametrize("study", QUICK, ids=lambda study: study.setting)
def test_intervals_cover_within_the_error_of_a_small_simulation(study):
    for kind, finding in run(study, study.quick).items():
        assert finding.meets(study.target, slack=min(2 * finding.error, 0.06)), kind
        assert finding.width is None or 0.9 < finding.width <= WIDEST, kind


def test_the_same_simulation_catches_intervals_that_take_the_variances_as_known():
    (study,) = (x for x in apc.studies() if "conditional" in x.setting)
    period = run(study, 60)["period"]
    assert period.coverage < 0.75 and not period.meets(0.9, slack=0.06)


def test_withholding_intervals_is_no_way_to_meet_the_target():
    assert Finding([Outcome(19, 20)]).meets(0.9)
    assert not Finding([Outcome(16, 20)]).meets(0.9)
    assert not Finding([Outcome(16, 16, withheld=4)]).meets(0.9)
