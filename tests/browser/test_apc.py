import io

import pandas as pd
from numpy.testing import assert_allclose
from playwright.sync_api import expect

from tests.apc import publishers_files
from tests.reading import layouts
from tests.reference import reference


def test_chapter_5_with_a_drag_an_upload_and_a_download(lab):
    lab.run("05_bayesian_cohort_model.ipynb")
    explorer = lab.explorer(boards=False)
    expect(explorer.headline).to_have_text("Bladder cancer, APC (BAPC): ABIC 584.657")
    with explorer.redrawing():
        explorer.slide("Period variance", 20)
    expect(explorer.headline).to_contain_text("above the optimum")
    explorer.press("Back to the optimum")
    expect(explorer.headline).to_have_text("Bladder cancer, APC (BAPC): ABIC 584.657")
    with explorer.redrawing():
        explorer.choose("Prior", "HAPC")
    expect(explorer.headline).to_contain_text("APC (HAPC): ABIC 635.173")
    explorer.choose("Prior", "BAPC")
    explorer.choose("Model", "AP")
    explorer.tick("Age × period")
    expect(explorer.headline).to_contain_text("AP + interaction (BAPC): ABIC 590.606")
    explorer.tick("Age × period")
    explorer.choose("Model", "Best by ABIC")

    explorer.press("Your data")
    explorer.upload("死亡.csv", layouts.japanese_wide("deaths"))
    explorer.upload("人年.csv", layouts.japanese_wide("person_years"), slot=1)
    explorer.press("Analyse")
    expect(explorer.headline).to_contain_text("死亡.csv, APC (BAPC): ABIC 584.657, the best")
    explorer.press("Download")
    cohort = pd.read_csv(io.BytesIO(explorer.download("cohort.csv")))
    expected = reference("apc")["bladder_cancer"]["bapc"]["APC"]["cohort"]
    assert_allclose(cohort["estimate"], expected["estimate"], atol=1e-3)
    book = pd.read_excel(io.BytesIO(explorer.download("results.xlsx")), None, engine="openpyxl")
    assert_allclose(book["cohort"]["estimate"], expected["estimate"], atol=1e-3)
    assert b"<svg" in explorer.download("figure.svg")


def test_chapter_6(lab):
    lab.run("06_bapc_and_hapc.ipynb")
    explorer = lab.explorer(boards=False)
    expect(explorer.headline).to_contain_text("ABIC 584.657; HAPC: 635.173")
    with explorer.redrawing():
        explorer.choose("Data set", "Male graduates")
    expect(explorer.headline).to_contain_text("ABIC 1049.2")
    explorer.choose("Plot", "Effects by group")
    expect(explorer.error).to_contain_text("no groups")


def test_chapter_7(lab):
    lab.run("07_real_surveys.ipynb")
    explorer = lab.explorer(boards=False)
    explorer.tick("Groups differ")
    expect(explorer.headline).to_contain_text("group × cohort (BAPC): ABIC 2112.25")
    with explorer.redrawing():
        explorer.slide("Forecast horizon", 1)
    explorer.press("Details")
    expect(explorer.drawer).to_contain_text("70-74 / 2024 / male")
    explorer.tick("With drift")
    expect(explorer.drawer).to_contain_text("average slope so far")


def test_chapter_16(lab):
    lab.run("16_trends_and_projections.ipynb")
    explorer = lab.explorer(boards=False)
    expect(explorer.headline).to_contain_text("fitted up to 1998-2002")
    explorer.slide("Periods held back", 1)
    expect(explorer.headline).to_contain_text("nordpred 16346.1")
    with explorer.redrawing():
        explorer.choose("Plot", "Projection")
    explorer.choose("Standardise to", "european_2013")
    expect(explorer.headline).to_contain_text("standardised per 100,000 in 2023-2027")
    expect(explorer.control("Periods held back")).to_be_hidden()


def test_a_question_is_marked_and_answered_in_the_form(lab):
    lab.run_code("from cohortnb import widgets\nwidgets.APCExplorer('Testis cancer', 'A')")
    explorer = lab.explorer()
    explorer.press("Your data")
    rows = pd.concat([publishers_files.burden(sex=sex) for sex in ("Male", "Female")])
    explorer.upload("gbd.zip", publishers_files.zipped(**{"a.csv": publishers_files.csv(rows)}))
    expect(explorer.root.locator(".cohortnb-open:visible")).to_have_count(1)
    expect(explorer.control("sex").locator("select")).to_have_value("")
    explorer.choose("sex", "Male")
    expect(explorer.root.locator(".cohortnb-understood")).to_contain_text(publishers_files.TOTALS)
    explorer.press("Analyse")
    expect(explorer.root.locator(".cohortnb-data")).to_contain_text(publishers_files.TOTALS)


def test_an_upload_that_is_too_large_leaves_no_file_ready(lab_with_new_kernel):
    """The kernel is made deaf to the large file, as it is when the server drops the message."""
    lab = lab_with_new_kernel
    lab.run_code(
        "from cohortnb import widgets\n"
        "from cohortnb.widgets.base.upload import FileSlot\n"
        "hear = FileSlot._on_file\n"
        "FileSlot._on_file = lambda slot, x: x.new[0].size > 10**7 or hear(slot, x)\n"
        "widgets.APCExplorer()"
    )
    explorer, small = lab.explorer(), publishers_files.csv(publishers_files.burden())
    analyse = explorer.root.get_by_role("button", name="Analyse")
    explorer.press("Your data")
    explorer.upload("first.csv", small)
    expect(analyse).to_be_enabled()
    explorer.choose_file("large.csv", bytes(11 * 10**6))
    expect(explorer.error).to_contain_text("large.csv (11 MB) has not arrived")
    expect(analyse).to_be_disabled()
    explorer.upload("next.csv", small)
    expect(analyse).to_be_enabled()
