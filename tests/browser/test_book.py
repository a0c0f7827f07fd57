"""The command, the opening chapter, and the look that all explorers share."""

import json
import sys
import urllib.error
import urllib.request

import pytest
from playwright.sync_api import expect

from cohortnb import widgets
from tests.reading import layouts

CUT_OFF = """root => [...root.querySelectorAll('.widget-label, button, .widget-readout')]
    .filter(e => getComputedStyle(e).clipPath == 'none')  // or it is for screen readers alone
    .filter(e => e.offsetParent && e.scrollWidth > e.clientWidth + 1).map(e => e.innerText)"""
UNLABELLED = """root => [...root.querySelectorAll('select, input, textarea')]
    .filter(e => e.offsetParent && ![...e.labels].some(l => l.innerText.trim()) && !e.title)
    .map(e => e.outerHTML)"""
BRIGHTNESS = "e => Number(getComputedStyle(e).color.match(/\\d+/)[0])"


def test_the_command_opens_the_first_chapter_on_localhost_behind_a_token(lab):
    page = lab.visit("/")
    expect(page.locator(".jp-RenderedMarkdown h1").first).to_contain_text("Start here")
    assert lab.info["hostname"] == "localhost" and len(lab.info["token"]) >= 32
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with pytest.raises(urllib.error.HTTPError, match="403"):
        direct.open(f"{lab.url}/api/contents")


def test_the_kernel_has_the_package_even_if_another_python3_is_installed(lab_with_new_kernel):
    lab = lab_with_new_kernel
    other = lab.folder.parent / "data/kernels/python3"
    other.mkdir(parents=True)
    kernel = {"argv": ["no-such-python"], "display_name": "Other", "language": "python"}
    (other / "kernel.json").write_text(json.dumps(kernel), "utf-8")
    page = lab.run_code("import cohortnb, sys; print(sys.prefix)")
    expect(page.locator(".jp-OutputArea-output")).to_have_text(sys.prefix)


@pytest.mark.parametrize(
    ("name", "shown"),
    [
        ("00_start_here.ipynb", "ABIC 584.657"),
        ("11_your_own_data.ipynb", "ABIC = 584.657"),
        ("13_printed_figures.ipynb", "198.2 194.2"),
    ],
)
def test_run_all(lab, name, shown):
    expect(lab.run(name).locator(".jp-OutputArea-output", has_text=shown).first).to_be_attached()


def test_a_notebook_cannot_lean_on_the_one_before_it(lab):
    lab.run_code("left_over = 1")
    with pytest.raises(AssertionError, match="NameError"):
        lab.run_code("left_over")


def test_before_a_run_explorers_are_pictures_and_solutions_are_folded(lab):
    page = lab.open("11_your_own_data.ipynb")
    expect(page.locator(".jp-RenderedImage img")).to_have_count(1)
    expect(page.locator(".jp-InputPlaceholder")).to_have_count(5)
    expect(page.locator(".jp-Notebook")).not_to_contain_text("model not found")


def test_every_explorer_fits_a_projector_in_both_themes(lab):
    calls = ", ".join(f"widgets.{name}()" for name in widgets.__all__)
    page = lab.run_code(f"from cohortnb import widgets\ndisplay({calls})")
    window = page.locator(".jp-WindowedPanel-outer").bounding_box()
    for position, name in enumerate(widgets.__all__):
        explorer = lab.explorer(position)
        expect(explorer.headline).not_to_be_empty()
        box = explorer.root.bounding_box()
        assert box["height"] <= window["height"] and box["width"] <= window["width"], name
        assert explorer.root.evaluate(CUT_OFF) == explorer.root.evaluate(UNLABELLED) == [], name
    assert explorer.headline.evaluate(BRIGHTNESS) < 60
    try:
        lab.theme("JupyterLab Dark")
        assert explorer.headline.evaluate(BRIGHTNESS) > 200
    finally:
        lab.theme("JupyterLab Light")


def test_quick_changes_by_keyboard_end_on_the_last_one(lab):
    lab.run_code("from cohortnb import widgets\nwidgets.ASkfExplorer()")
    explorer = lab.explorer()
    for steps in (2, -3, 3, -1):
        explorer.slide("k", steps)
    expect(explorer.headline).to_contain_text("7.267 on 4 df")
    explorer.root.get_by_role("button", name="Show code").press("Enter")
    expect(explorer.drawer).to_contain_text("k=2")


def test_labels_stay_text_and_an_upload_may_exceed_jupyters_own_limit(lab):
    page = lab.run_code("from cohortnb import widgets\nwidgets.ASkfExplorer()")
    explorer = lab.explorer()
    explorer.press("Your data")
    labels = ["<b>x</b>", "$5 to $9", "=1+1", "it's"]
    text = layouts.square_with_totals().decode()
    for old, new in zip(["highest", "second", "third", "lowest"], labels, strict=True):
        text = text.replace(old, new)
    explorer.upload("odd.csv", (text + (" " * 100_000 + "\n") * 120).encode())
    explorer.press("Analyse")
    expect(explorer.control("Table")).to_contain_text("odd.csv")
    for label in labels:
        expect(explorer.root.locator("th:visible", has_text=label).first).to_be_visible()
    assert page.locator(".cohortnb-explorer :is(b, mjx-container)").count() == 0


def test_a_progress_bar_shows_while_the_work_lasts_and_then_goes(lab_with_new_kernel):
    page = lab_with_new_kernel.run_code("import os; from cohortnb.common import progress")
    code = """os.environ.pop(progress.QUIET); progress.PATIENCE = -1
for step in progress.progress(range(3), "Fitting"):
    if step == 1: input()
print("finished")"""
    edit = "code => jupyterapp.shell.currentWidget.model.cells.get(0).sharedModel.setSource(code)"
    page.evaluate(edit, code)
    page.evaluate("() => { jupyterapp.commands.execute('notebook:run-all-cells') }")
    output = page.locator(".jp-OutputArea").first
    expect(output).to_contain_text("1/3")
    page.locator(".jp-Stdin-input").press("Enter")
    expect(output).to_have_text("finished")
