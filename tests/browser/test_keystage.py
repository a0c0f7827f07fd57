import io

import pandas as pd
from numpy.testing import assert_allclose
from playwright.sync_api import expect

from tests.keystage.trials import asthma
from tests.reference import reference


def test_chapter_9_with_an_upload_and_a_download(lab):
    lab.run("09_key_factor_key_stage.ipynb")
    explorer = lab.explorer(boards=False)
    expect(explorer.headline).to_contain_text("Key factor: treatment (5.1%")
    with explorer.redrawing():
        explorer.choose("Type", "II")
    expect(explorer.headline).to_contain_text("Key factor: C(clinic) (46.9%")
    with explorer.redrawing():
        explorer.choose("Add or drop a term", "drop C(clinic):treatment")
    explorer.choose("Type", "I")
    expect(explorer.headline).to_contain_text("Key factor: treatment (5.1%")
    explorer.choose("Move to the front", "age")
    expect(explorer.headline).to_contain_text("Key factor: C(clinic) (5.6%")
    explorer.type("Factors, in order", "treatmnet")
    expect(explorer.error).to_contain_text("Did you mean 'treatment'?")
    expect(explorer.headline).to_contain_text("Key factor: C(clinic) (5.6%")

    rows = asthma().melt(["patient", "drug"], var_name="time", value_name="fev1")
    explorer.press("Your data")
    explorer.upload("long.csv", rows.to_csv(index=False, sep=";", decimal=",").encode())
    explorer.press("Analyse")
    expect(explorer.headline).to_contain_text("72 individuals. Key factor: drug (2.7%")
    explorer.press("Download")
    table = pd.read_csv(io.BytesIO(explorer.download("contributions.csv")), index_col=0)
    expected = list(reference("keystage")["asthma"]["type1"].values())
    assert_allclose(table.iloc[:-1, :-1], expected, rtol=1e-6)
    assert b"<svg" in explorer.download("figure.svg")
    explorer.choose("Last stage", "hour1")
    expect(explorer.headline).to_contain_text("drug (24.2%")
    with explorer.redrawing():
        explorer.tick("Bands")
    expect(explorer.root).to_contain_text("The bootstrap resamples 24 clusters")
    with explorer.redrawing():
        explorer.choose("Resample", "individuals")
    expect(explorer.root).to_contain_text("The bootstrap resamples 72 individuals")


def test_chapter_10(lab):
    lab.run("10_reading_the_graph.ipynb")
    patterns = lab.explorer(0, boards=False)
    expect(patterns.headline).to_contain_text("Key stage: t2")
    with patterns.redrawing():
        patterns.choose("The effect", "accelerates")
    expect(patterns.headline).to_contain_text("Key stage: t6")
    patterns.slide("Effect at t2", -12)
    expect(patterns.headline).to_contain_text("group 0.")

    trial = lab.explorer(1, boards=False)
    expect(trial.headline).to_contain_text("100 individuals. Key factor: length")
    trial.choose("Missing values", "complete cases")
    expect(trial.headline).to_contain_text("52 individuals. Key factor: length (17.7%")
    trial.choose("Missing values", "refuse")
    expect(trial.error).to_contain_text("120 values are missing")


CHANGES_FROM_BASELINE = """
from cohortnb import datasets, widgets
trial = datasets.load("asthma")
changes = {f"chg{t}": trial[f"hour{t}"] - trial.hour0 for t in range(1, 9)}
widgets.KeyStageExplorer(trial[["drug"]].assign(baseline=trial.hour0, **changes))
"""


def test_a_frame_opens_with_its_question(lab):
    lab.run_code(CHANGES_FROM_BASELINE)
    explorer = lab.explorer()
    expect(explorer.root).to_contain_text("hold changes, and if so, from what?")
    expect(explorer.picture).to_be_hidden()
    explorer.choose("The stages hold", "changes from the first stage")
    expect(explorer.root).to_contain_text("Understood: ")
    explorer.press("Analyse")
    expect(explorer.headline).to_contain_text("Key stage: baseline (47.7%)")
    expect(explorer.picture).to_be_visible()
