import io

import pandas as pd
import pytest
from playwright.sync_api import expect

from tests.reading.layouts import square_with_totals

# The least distance between the texts of two neighbouring cells, and whether any is out of sight.
SPACING = """box => {
  const edges = cell => {
    const range = document.createRange()
    range.selectNodeContents(cell)
    return range.getBoundingClientRect()
  }
  const rows = [...box.querySelectorAll('tr')]
    .map(row => [...row.cells].filter(cell => cell.innerText).map(edges))
  const gaps = rows.flatMap(row => row.slice(1).map((cell, j) => cell.left - row[j].right))
  const hidden = rows.flat().some(cell => cell.right > box.getBoundingClientRect().right)
  return [Math.min(...gaps), hidden]
}"""


def test_chapter_8_with_an_upload_and_a_download(lab):
    lab.run("08_asymmetry_models.ipynb")
    explorer = lab.explorer(boards=False)
    expect(explorer.headline).to_contain_text("G² = 7.271 on 5 df, p = 0.2013")
    expect(explorer.root.get_by_role("cell", name="7.353 (5)")).to_be_visible()
    with explorer.redrawing():
        explorer.slide("k", -1)
    expect(explorer.headline).to_contain_text("S: G² = 19.249 on 6 df")
    explorer.slide("k", 1)
    explorer.choose("f", "Kullback–Leibler")
    expect(explorer.headline).to_contain_text("7.280 on 5 df")
    explorer.type("f(t), or type your own", "(1-x)^2")
    with explorer.redrawing():
        explorer.type("Scores", "0, 1, 3, 7")
    expect(explorer.headline).to_contain_text("8.977 on 5 df")
    explorer.type("f(t), or type your own", "log(t)")
    expect(explorer.error).to_contain_text("not strictly convex")
    expect(explorer.headline).to_contain_text("8.977 on 5 df")
    explorer.choose("f", "Pearson")

    explorer.choose("Table", "multiple_sclerosis")
    explorer.slide("k", 1)
    expect(explorer.headline).to_contain_text("(boundary)")
    with explorer.redrawing():
        explorer.choose("Intervals", "Wald")
    cell = explorer.root.get_by_label("Row 1, column 3")
    cell.fill("2")
    cell.press("Enter")
    expect(explorer.headline).not_to_contain_text("(boundary)")
    explorer.press("Reset counts")
    expect(explorer.headline).to_contain_text("(boundary)")
    with explorer.redrawing():
        explorer.choose("Plot", "links")

    explorer.press("Your data")
    explorer.upload("totals.csv", square_with_totals())
    explorer.press("Analyse")
    expect(explorer.headline).to_contain_text("7.267 on 4 df")
    explorer.press("Download")
    alpha = pd.read_csv(io.BytesIO(explorer.download("alpha.csv")))
    assert alpha["estimate"].tolist() == pytest.approx([-0.219953, 0.003406], abs=1e-6)
    assert b"<svg" in explorer.download("figure.svg")


def test_the_columns_of_estimates_stand_apart_and_in_sight(lab):
    page = lab.run_code(
        "from cohortnb import datasets, widgets\n"
        "for name, k in [('vision', 1), ('multiple_sclerosis', 3), ('occupational_status', 7)]:\n"
        "    display(widgets.ASkfExplorer(datasets.load(name), k=k))"
    )
    boxes = page.locator(".cohortnb-estimates:has(table)")
    expect(boxes).to_have_count(3)
    for box in boxes.all():
        gap, hidden = box.evaluate(SPACING)
        assert gap >= 8 and not hidden
