"""The static site's board, in Chromium: it says what Python says, and typesets it."""

import re

import pytest
from playwright.sync_api import expect

from cohortnb import algebra
from cohortnb.algebra.board.gallery import GALLERY
from tests.algebra.board.lectures import derivations, expected

STATUSES = {
    "✓ proved": "proved",
    "✓ exact at fixed sizes": "grid",
    "? undecided": "grid",
    "✗ false": "false",
    "! not read": "unread",
    "! not judged": "unread",
}
UNMET = "! not satisfied"
# KaTeX shows what it cannot read, and a command that it does not know, in this red.
UNSET = ".math:not(:has(.katex)), .katex-error, [mathcolor='#cc0000']"
PASTE = """(area, text) => {
    const clipboardData = new DataTransfer()
    clipboardData.setData('text/plain', text)
    area.dispatchEvent(new ClipboardEvent('paste', {clipboardData}))
}"""
MARKUP = '<img src="/sent" onerror="window.ran = 1"></textarea><script>window.ran = 1</script>'


@pytest.mark.parametrize(
    "text",
    derivations("lectures.txt") + derivations("standard_results.txt"),
    ids=lambda text: text[:40],
)
def test_a_lecturers_steps_get_the_statuses_that_they_get_in_python(loaded_board, text):
    loaded_board.check(text)
    marks, result = loaded_board.marks(), algebra.derive(text)
    found = [(line, STATUSES[mark]) for line, mark in marks if mark != UNMET]
    assert found == [(step.line, step.status) for step in result.steps]
    assert [line for line, mark in marks if mark == UNMET] == list(result.warnings)
    assert all(status in expected(text)[line] for line, status in found)
    assert loaded_board.steps.locator(UNSET).count() == 0


@pytest.mark.parametrize("name", GALLERY)
def test_the_gallery_gives_pythons_conditions_and_counterexamples(loaded_board, name):
    loaded_board.menu.select_option(name)
    result = algebra.derive(GALLERY[name])
    assert loaded_board.settled() == result.summary
    loaded_board.shows(GALLERY[name])
    formulas = loaded_board.steps.locator("annotation").all_text_contents()
    shown = re.findall(r'class="math"[^>]*>\\\((.*?)\\\)</span>', result._repr_html_())
    assert formulas == [formula.replace("&amp;", "&") for formula in shown]
    assert loaded_board.steps.locator(UNSET).count() == 0


def test_a_counterexample_may_be_large(loaded_board):
    assert loaded_board.check("N_a^40 = 0") == "1 step: 1 false (line 1)."
    expect(loaded_board.steps).to_contain_text("a = 41")


def test_the_text_its_latex_and_the_details_can_be_had(loaded_board):
    text = "# 最小二乗\nlet X: n x p\nβ̂ := (X'X)^-1 X'\nβ̂ X = I\n"
    loaded_board.check(text)
    assert loaded_board.downloaded("Download text") == text
    assert loaded_board.downloaded("Download LaTeX") == algebra.derive(text).to_latex(True)
    loaded_board.page.get_by_text("Details", exact=True).click()
    expect(loaded_board.page.get_by_text("A certificate of")).to_be_visible()


def test_a_changed_line_loses_its_mark_before_any_check(loaded_board):
    loaded_board.check("let A, B: n x n\nA'' = A\nA B = A B")
    assert loaded_board.margin() == {2: "✓", 3: "✓"}
    edit = f"""area => {{
        ({PASTE})(area, ' + A')
        const marks = kind => [...document.querySelectorAll(kind)].map(mark => mark.innerText)
        return [marks('.cohortnb-mark'), marks('.marks span')]
    }}"""
    assert loaded_board.editor.evaluate(edit) == [["✓ proved", ""], ["✓"]]
    assert loaded_board.settled() == "2 steps: 1 proved, 1 false (line 3)."  # with no key pressed
    assert loaded_board.margin() == {2: "✓", 3: "✗"}


def test_a_stop_before_the_check_leaves_no_verdict_on_a_step_that_has_changed(loaded_board):
    loaded_board.check("let A, B: n x n\nA'' = A\nA = A\n# a note\n")
    loaded_board.editor.evaluate(f"""area => {{
        ({PASTE})(area, '+ B')
        dispatchEvent(new KeyboardEvent('keydown', {{key: 'Escape'}}))
    }}""")
    assert loaded_board.settled().startswith("Stopped.")
    assert loaded_board.marks() == [(2, "✓ proved")] and loaded_board.margin() == {2: "✓"}


def test_the_margin_has_each_lines_worst_mark_and_a_fault_is_underlined(loaded_board):
    lines = ["let A, 𝐗: n x n", "A = A'' = 𝐗 = 𝐗''", "A = (A", "  + 𝐗 + Q)", "# so", "A = A"]
    loaded_board.check("\n".join([*lines, "assume A'A = -I"]))
    assert loaded_board.margin() == {2: "✗", 4: "!", 6: "✓", 7: "!"}
    assert loaded_board.page.locator(".fault").all_inner_texts() == ["Q"]


def test_a_change_takes_the_marks_from_the_lines_below_it(loaded_board):
    loaded_board.check("let A: n x n symmetric\nA' = A")
    assert loaded_board.margin() == {2: "✓"}
    loaded_board.editor.press("Control+Home")
    loaded_board.editor.evaluate(f"""area => {{
        ({PASTE})(area, '# ')
        dispatchEvent(new KeyboardEvent('keydown', {{key: 'Escape'}}))
    }}""")
    assert loaded_board.margin() == {}


def test_what_is_typed_stays_text(loaded_board):
    lines = [
        f"# {MARKUP} \\(x\\) $y$",
        "let A: n x n",
        f"A = A  # {MARKUP}",
        MARKUP,
        r"\href{/sent}{A} = \includegraphics{/sent}",
        '__import__("js").fetch("/sent") = A',
    ]
    assert "1 proved" in loaded_board.check("\n".join(lines))
    expect(loaded_board.steps).to_contain_text(f"{MARKUP} \\(x\\) $y$")
    assert loaded_board.page.locator("main :is(img[src], script, a)").count() == 0
    assert loaded_board.page.evaluate("window.ran") is None
    assert "/sent" not in loaded_board.site.asked


def test_a_text_past_the_limit_is_refused(loaded_board):
    message = "The text has 200,001 characters; the limit is 200,000."
    assert loaded_board.check("# " + "a" * 199_999) == message
    assert loaded_board.marks() == []


def test_neither_the_page_nor_its_worker_can_reach_another_origin(loaded_board):
    """The other origin is a second name for the tests' own server."""
    address = loaded_board.site.url.replace("127.0.0.1", "localhost")
    blocked = """address => new Promise(done => {
        addEventListener('securitypolicyviolation', event => done(event.effectiveDirective))
        setTimeout(done, 20000)
        const request = new XMLHttpRequest()
        request.open('GET', address)
        request.send()
    })"""
    loaded_board.tolerated.append(address)
    assert loaded_board.page.evaluate(blocked, address) == "connect-src"
    assert loaded_board.page.workers[-1].evaluate(blocked, address) == "connect-src"
