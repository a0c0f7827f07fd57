import io

import pandas as pd
from playwright.sync_api import expect

from tests.algebra import oracle


def assert_typeset(page, least):
    """MathJax has set at least this many formulas, and understood them all."""
    expect(page.locator(".jp-OutputArea mjx-container").nth(least - 1)).to_be_attached()
    assert page.locator("mjx-merror").all_inner_texts() == []


def test_chapter_1(lab):
    lab.run("01_design_matrices.ipynb")
    explorer = lab.explorer(boards=False)
    expect(explorer.headline).to_contain_text("rank 10, 4 short. Cell (2, 2) is row 6")
    with explorer.redrawing():
        explorer.slide("Age i", 1)
    explorer.slide("Period j", 1)
    expect(explorer.headline).to_contain_text("Cell (3, 3) is row 11, in cohort 4.")
    with explorer.redrawing():
        explorer.choose("Light up", "a cohort")
    explorer.slide("Cohort k", -3)
    expect(explorer.headline).to_contain_text("Cohort 1 has 1 cell.")
    explorer.slide("Periods J", 2)
    expect(explorer.headline).to_contain_text("K = 8: X has 18 columns and rank 14, 4 short.")
    explorer.press("Download")
    X = pd.read_csv(io.BytesIO(explorer.download("design.csv")), index_col=[0, 1, 2])
    assert X.to_numpy().tolist() == oracle.X(4, 5).tolist()
    explorer.slide("Age classes I", -3)
    expect(explorer.headline).to_contain_text("rank 5, 7 short.")


def test_chapter_2(lab):
    page = lab.run("02_matrix_toolkit.ipynb")
    expect(lab.explorer(2).headline).to_have_text("4 steps: 3 proved, 1 false (line 3).")
    assert_typeset(page, 15)


def test_chapter_3(lab):
    assert_typeset(lab.run("03_design_from_constraints.ipynb"), 14)


def test_chapter_4(lab):
    page = lab.run("04_identification.ipynb")
    explorer = lab.explorer(boards=False)
    expect(explorer.headline).to_contain_text("age 0.837, period 0.000, cohort 0.104")
    with explorer.redrawing():
        explorer.slide("Tilt s", -30)
    expect(explorer.headline).to_contain_text("age 0.537, period 0.300, cohort -0.196")
    expect(explorer.root).not_to_contain_text("BAPC")
    penalised = lab.explorer(1, boards=False)
    penalised.press("Least BAPC penalty")
    expect(penalised.headline).to_contain_text("s = -0.397.")
    assert_typeset(page, 9)


def assert_short_and_unfolds(page):
    assert_typeset(page, 200)
    assert page.locator(".jp-WindowedPanel-outer").evaluate("e => e.scrollHeight") < 6000
    page.locator("summary", has_text="Design matrices: proved for all sizes").click()
    entry = page.locator("details details", has_text="(A.14)").last
    expect(entry.locator("mjx-container").first).to_be_hidden()
    entry.locator("summary").click()
    assert 15 < entry.locator("mjx-math").first.bounding_box()["height"] < 40
    assert "\\[" not in entry.inner_text()


def test_the_stored_ledger_is_short_and_unfolds_without_a_run(lab):
    assert_short_and_unfolds(lab.open("12_ledger.ipynb"))


def test_the_ledger_is_typeset_and_filtered(lab):
    page = lab.run("12_ledger.ipynb")
    explorer = lab.explorer()
    expect(explorer.headline).to_have_text("All four papers: 16 false as transcribed.")
    assert_short_and_unfolds(page)
    explorer.choose("Paper", "cohort models")
    expect(explorer.headline).to_have_text("Cohort models: 4 false as transcribed.")
    explorer.control("Entry").locator("option").last.click()
    entry = explorer.root.locator(".cohortnb-entry")
    expect(entry).to_contain_text("The generalised inverse of D, in blocks.")
    expect(entry.locator("mjx-container")).to_have_count(3)  # claim, counterexample, correction


def test_chapter_14(lab):
    page = lab.run("14_verifying_a_derivation.ipynb")
    board = lab.explorer()
    marks = board.root.locator(".cohortnb-mark")
    expect(marks).to_have_text(["✓ proved"] * 3)
    editor = board.control("Derivation").locator("textarea")
    editor.fill("let A, B: n x n\n")
    editor.press_sequentially(
        "A*B == B*A\nA Q = <b>$x$</b>\n(A B)' = B'A'"
    )  # with no Enter to check
    expect(marks).to_have_text(["✗ false", "! not read", "✓ proved"])
    expect(editor).to_be_focused()
    assert board.root.locator("b").count() == 0
    step = board.root.locator(".cohortnb-step").nth(1)
    expect(step.locator("mjx-container").first).to_be_visible()
    left, small = editor.bounding_box(), step.locator("mjx-container").first.bounding_box()
    assert left["x"] + left["width"] < small["x"]
    board.tick("Large type")
    expect(step).to_have_css("font-size", "22px")
    board.press("Download")
    assert board.download("derivation.txt").decode() == editor.input_value()
    assert_typeset(page, 60)


def test_run_all_gives_no_solution_away_until_it_is_unfolded(lab):
    page = lab.run("01_design_matrices.ipynb")
    for number, shown in [("1.4", "✓ proved"), ("1.5", "1975-1979")]:
        cell = page.locator(".jp-CodeCell", has_text=f"# Solution {number}")
        output = cell.locator(".jp-OutputArea-output", has_text=shown)
        expect(output).to_be_attached()
        expect(output).to_be_hidden()
        cell.locator(".jp-InputPlaceholder .jp-Placeholder-content").click()
        expect(output).to_be_visible()
