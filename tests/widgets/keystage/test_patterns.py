import matplotlib.pyplot as plt
import pytest
from numpy.testing import assert_allclose

from cohortnb import InputError, keystage
from cohortnb.keystage.simulation import DIFFERENCES, EFFECTS
from cohortnb.widgets import PatternExplorer
from cohortnb.widgets.keystage.patterns import CUSTOM, STAGES
from tests.widgets.uploading import control, descendants, downloads, run_code


def test_each_named_pattern_is_the_packages():
    explorer = PatternExplorer()
    for effect, differences in zip(EFFECTS, reversed(DIFFERENCES), strict=True):
        control(explorer, "The effect").value = effect
        control(explorer, "Differences").value = differences
        expected = keystage.fit(keystage.simulate_trial(effect, differences), STAGES, "group")
        assert_allclose(explorer.result.table, expected.table)


def test_every_slider_changes_the_result_at_both_ends_and_the_code_follows():
    explorer = PatternExplorer("persists", "accumulate")
    sliders = [c for c in descendants(explorer) if hasattr(c, "step")]
    assert len(sliders) == 7
    for slider in sliders:
        start, tables = slider.value, []
        for end in (slider.min, slider.max):
            slider.value = end
            assert explorer.error == ""
            tables.append(explorer.result.table)
        assert not tables[0].equals(tables[1])
        assert run_code(explorer).table.equals(explorer.result.table)
        plt.close("all")
        slider.value = start


def test_the_patterns_name_follows_the_sliders():
    explorer = PatternExplorer()
    control(explorer, "Effect × each stage").value = 0.9
    control(explorer, "Random steps").value = 1
    assert control(explorer, "The effect").value == CUSTOM
    assert control(explorer, "Differences").value == "accumulate"


def test_downloads():
    assert {"contributions.csv", "figure.svg"} < set(downloads(PatternExplorer()))


def test_an_unknown_pattern_is_refused():
    with pytest.raises(InputError, match="'fades', 'persists' or 'accelerates'"):
        PatternExplorer("grows")
