"""What holds for every explorer that draws."""

import gc
import io
from collections import Counter

import ipywidgets as w
import pandas as pd
import pytest
from matplotlib import pyplot
from matplotlib.artist import Artist
from numpy.testing import assert_allclose

from cohortnb import widgets
from tests.widgets.uploading import control, downloads, run_code, shown

# For each explorer, a control and a value that changes the picture.
CHANGES = {
    "APCExplorer": ("Prior", "hapc"),
    "ASkfExplorer": ("k", 2),
    "DesignExplorer": ("Periods J", 5),
    "KeyStageExplorer": ("Factors, in order", "C(patient)"),
    "PatternExplorer": ("Seed", 3),
    "SeesawExplorer": ("Tilt s", 0.1),
}
TYPESETTING = {"DerivationBoard", "LedgerExplorer"}  # which have their own tests
DRAWING = sorted(set(widgets.__all__) - TYPESETTING)


def change(explorer):
    """Change a control, and return a function that changes it back."""
    label, value = CHANGES[type(explorer).__name__]
    changed = control(explorer, label)
    before, changed.value = changed.value, value
    return lambda: setattr(changed, "value", before)


@pytest.mark.parametrize("name", DRAWING)
def test_it_opens_with_a_result_that_its_code_gives_again(name):
    explorer = getattr(widgets, name)()
    assert explorer.error == "" and explorer.result is not None
    assert repr(run_code(explorer)) == repr(explorer.result)
    bundle = explorer._repr_mimebundle_()
    assert bundle["text/plain"].startswith(f"{name}: ") and "0x" not in bundle["text/plain"]
    assert "image/png" in bundle


@pytest.mark.parametrize("name", DRAWING)
def test_two_explorers_share_no_state(name):
    moved, still = getattr(widgets, name)(), getattr(widgets, name)()
    before = (still.result, still._picture.png, shown(still))
    change(moved)
    assert moved._picture.png != still._picture.png
    assert still.result is before[0] and (still._picture.png, shown(still)) == before[1:]


@pytest.mark.parametrize("name", DRAWING)
def test_redraws_leave_no_figure_artist_or_widget_behind(name):
    def alive():
        gc.collect()
        kinds = Counter(map(type, gc.get_objects()))
        return sum(count for kind, count in kinds.items() if issubclass(kind, Artist | w.Widget))

    explorer = getattr(widgets, name)()
    change(explorer)()
    before = alive()
    for _ in range(5):
        change(explorer)()
    assert alive() <= before and not pyplot.get_fignums()


@pytest.mark.parametrize("name", DRAWING)
def test_the_workbook_has_a_sheet_for_each_table_that_is_offered(name):
    files = downloads(getattr(widgets, name)())
    sheets = pd.read_excel(io.BytesIO(files["results.xlsx"]), None, engine="openpyxl")
    tables = {n[:-4]: pd.read_csv(io.BytesIO(files[n])) for n in files if n.endswith(".csv")}
    assert list(sheets) == [*tables, "notes"]
    for title, table in tables.items():
        assert_allclose(*(x.select_dtypes("number") for x in (sheets[title], table)), rtol=1e-12)
