import io

import pandas as pd
import pytest

from cohortnb import InputError
from cohortnb.widgets import DesignExplorer
from tests.algebra import oracle
from tests.widgets.uploading import control, downloads, run_code


@pytest.mark.parametrize("label", ["Age classes I", "Periods J"])
def test_every_size(label):
    explorer = DesignExplorer()
    for size in range(1, 13):
        control(explorer, label).value = size
        I, J = (size, 3) if label == "Age classes I" else (4, size)
        rank = 2 * (I + J) - 4 if size > 1 else I * J
        assert explorer.error == "" and f"I = {I}, J = {J}" in repr(explorer)
        assert f"rank {rank}," in repr(explorer)


def test_every_cell_and_cohort_has_a_picture_of_its_own():
    explorer, pictures = DesignExplorer(3, 2), set()
    for row, (j, i) in enumerate([(j, i) for j in (1, 2) for i in (1, 2, 3)], 1):
        control(explorer, "Age i").value, control(explorer, "Period j").value = i, j
        assert f"Cell ({i}, {j}) is row {row}, in cohort {j - i + 3}." in repr(explorer)
        pictures.add(explorer._picture.png)
    control(explorer, "Light up").value = "a cohort"
    for k, cells in enumerate(["1 cell.", "2 cells.", "2 cells.", "1 cell."], 1):
        control(explorer, "Cohort k").value = k
        assert repr(explorer).endswith(f"Cohort {k} has {cells}")
        pictures.add(explorer._picture.png)
    assert "cohort=4" in explorer.code and run_code(explorer).X == explorer.result.X
    control(explorer, "Light up").value = "nothing"
    assert len(pictures | {explorer._picture.png}) == 9  # a cohort of one cell looks like the cell


def test_the_chosen_cell_stays_inside_a_shrinking_table():
    explorer = DesignExplorer(6, 6)
    control(explorer, "Age i").value = 6
    control(explorer, "Age classes I").value = 2
    assert explorer.error == "" and "Cell (2, 2) is row 4" in repr(explorer)


def test_the_downloaded_design_sends_the_downloaded_vectors_to_zero():
    files = downloads(DesignExplorer())
    X = pd.read_csv(io.BytesIO(files["design.csv"]), index_col=[0, 1, 2])
    V = pd.read_csv(io.BytesIO(files["null_vectors.csv"]), index_col=0)
    assert X.to_numpy().tolist() == oracle.X(4, 3).tolist()
    assert V.shape == (14, 4) and V.any().all() and not (X @ V).any(axis=None)


def test_a_table_too_large_to_show_is_refused():
    with pytest.raises(InputError, match="from 1 to 12"):
        DesignExplorer(13, 3)
