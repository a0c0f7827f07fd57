"""The comparison with R notices a changed value and a missing one."""

import copy

from tests.reference import reference
from tests.reference.__main__ import differences


def test_a_changed_or_missing_value_is_reported():
    stored = reference("apc")
    fresh = copy.deepcopy(stored)
    fresh["bladder_cancer"]["bapc"]["AC"]["abic"] += 0.005
    assert list(differences(stored, fresh)) == []
    fresh["bladder_cancer"]["bapc"]["APC"]["abic"] += 0.02
    del fresh["testis_cancer"]["bapc"]["G"]
    found = [text.partition(":")[0] for text in differences(stored, fresh)]
    assert found == ["bladder_cancer/bapc/APC/abic", "testis_cancer/bapc/G/abic"]
