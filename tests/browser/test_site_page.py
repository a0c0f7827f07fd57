"""The static site's board, in Chromium: loading, stopping, the keyboard and a phone."""

import re
from urllib.parse import unquote

import pytest
from playwright.sync_api import expect

from cohortnb.algebra.board.gallery import GALLERY
from tests.browser.static import PREFIX, Board

HAT = "4 steps: 4 proved."
SLOW = "(U_a U_a')^5 = U_a (U_a' U_a)^4 U_a'"  # Z3 works on it for many seconds
ENDLESS = "N_a^0 = I\n" + "\n".join(f"{SLOW} + {k} N_a^a" for k in range(1, 40))
STATUS_LINES = """addEventListener('DOMContentLoaded', () => {
    const [status, bar] = ['status', 'progress'].map(id => document.getElementById(id))
    window.said = []
    new MutationObserver(() => said.push([status.textContent, bar.hidden ? null : bar.position]))
        .observe(status, {childList: true})
})"""


def test_loading_shows_progress_and_takes_under_40_mb_from_the_site_alone(board):
    board.context.add_init_script(STATUS_LINES)
    board.site.asked.clear()
    assert board.visit().settled() == HAT
    said = board.page.evaluate("said")
    shares = [share for words, share in said if words.startswith("Loading")]
    assert len(shares) > 2 and shares == sorted(shares) and shares[-1] > 0.9
    assert ["Starting the prover.", -1] in said and said[-1] == [HAT, None]
    folder = board.site.folder / "board"
    files = {path for path in folder.rglob("*") if path.is_file()}
    assert {board.site.folder / unquote(x.removeprefix(PREFIX)) for x in board.site.asked} <= files
    assert sum(path.stat().st_size for path in files) < 40e6


@pytest.mark.parametrize(
    ("answer", "fault"),
    [({"status": 404}, "is not on the site"), ({"body": "<html>Log in"}, "did not arrive whole")],
)
def test_a_download_that_fails_is_named_and_can_be_tried_again(board, answer, fault):
    board.context.route("**/packages.zip.bin", lambda route: route.fulfill(**answer), times=1)
    assert f"The file packages.zip.bin {fault}" in board.visit().settled()
    board.button("Check").click()
    assert board.settled() == HAT


def test_the_licences_of_the_editor_are_passed_on(site):
    licences = (site.folder / "board" / "licences.txt").read_text("utf-8")
    assert re.search(r"@codemirror/view@[\d.]+\s+MIT License", licences)


def test_a_download_that_stalls_is_given_up(board):
    board.context.route("**/*.bin", lambda route: None)
    board.page.clock.install()
    expect(board.visit().status).to_contain_text("Loading")
    board.page.clock.fast_forward(31_000)
    assert "did not arrive whole" in board.settled()
    board.context.unroute_all(behavior="ignoreErrors")


def test_a_copy_that_is_opened_as_a_file_says_that_it_needs_a_server(board):
    board.page.goto((board.site.folder / "board" / "index.html").as_uri())
    expect(board.alert).to_contain_text("must come from a web server")


def test_a_long_check_is_stopped_and_the_next_needs_no_network(board):
    board.visit().settled()
    board.replace(ENDLESS)
    expect(board.status).to_have_text("Checking line 2…")
    board.context.set_offline(True)
    with board.page.workers[0].expect_event("close"):
        board.button("Stop").click()
    assert board.settled().startswith("Stopped.")
    assert board.marks()[:3] == [(1, "✓ proved"), (2, "– not checked"), (3, "– not checked")]
    assert board.margin()[2] == "–" and board.downloaded("Download text") == ENDLESS
    assert board.check("N_a^a = 0") == "1 step: 1 proved."


def test_a_slow_step_of_an_earlier_text_is_not_waited_for(loaded_board):
    loaded_board.replace(ENDLESS)
    expect(loaded_board.status).to_have_text("Checking line 2…")
    with loaded_board.page.workers[0].expect_event("close"):
        assert loaded_board.check("N_a^a = I") == "1 step: 1 false (line 1)."


def test_a_text_that_overflows_the_browsers_stack_leaves_a_board_that_works(loaded_board):
    nested = "".join(f"M{k + 1} := M{k}' + M0\n" for k in range(160))
    said = loaded_board.check(f"let M0: n x n\n{nested}M160 = M0")
    assert "nested too deeply" in said + loaded_board.steps.inner_text()
    assert loaded_board.check(GALLERY["The hat matrix"]) == HAT


def test_the_keyboard_is_enough(board):
    board.visit().settled()
    keys = board.page.keyboard
    board.menu.focus()
    keys.press("ArrowDown")
    board.shows(GALLERY["Least squares"])
    for _ in range(4):
        keys.press("Tab")
    expect(board.editor).to_be_focused()
    aids = [board.editor.get_attribute(x) for x in ("autocorrect", "autocapitalize", "spellcheck")]
    assert aids == ["off", "off", "false"]
    board.page.clock.install()
    board.page.clock.pause_at(4e9)  # so only the keys can start a check
    keys.press("Control+a")
    keys.type("N_a' = N_a")
    keys.press("Shift+Enter")
    assert board.settled() == "1 step: 1 false (line 1)."
    board.shows("N_a' = N_a")
    keys.insert_text(f"\n{ENDLESS}")
    keys.press("Shift+Enter")
    expect(board.status).to_have_text("Checking line 3…")
    keys.press("Escape")
    assert board.settled().startswith("Stopped.")
    keys.press("Tab")
    expect(board.button("Check")).to_be_focused()


def test_the_steps_stand_beside_the_text(loaded_board):
    text, steps = (
        loaded_board.page.locator("#text").bounding_box(),
        loaded_board.steps.bounding_box(),
    )
    assert text["x"] + text["width"] < steps["x"] and abs(text["y"] - steps["y"]) < 30
    assert steps["y"] + steps["height"] < 720


def test_nothing_runs_off_a_phone_and_a_marks_message_is_in_the_editor(browser, site):
    phone = {"viewport": {"width": 320, "height": 640}, "is_mobile": True, "has_touch": True}
    with Board.for_new_reader(browser, site, **phone) as board:
        board.visit().menu.select_option("Find the slip: a sandwich")
        board.page.get_by_text("The language").tap()
        board.link()
        assert "1 false" in board.settled()
        assert board.page.evaluate("document.documentElement.scrollWidth") == 320
        parts = [board.editor, *board.steps.locator(".cohortnb-mark").all()]
        assert all(0 <= x["x"] <= 320 - x["width"] for x in (p.bounding_box() for p in parts))
        board.editor.get_by_text("let").first.tap()
        expect(board.page.locator(".message")).to_have_count(0)
        board.page.locator(".marks").get_by_text("✗").tap()
        expect(board.editor.locator(".message")).to_contain_text("False")
        expect(board.editor.locator(".message")).to_be_in_viewport()
