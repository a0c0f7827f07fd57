"""The static site's board, in Chromium: no draft is lost, and none is doubled."""

from datetime import datetime

import pytest
from playwright.sync_api import expect

from cohortnb.algebra.board.gallery import GALLERY
from tests.browser.static import Board

OLD = "cohortnb-board:1:"
TEXT = "# 回帰 😀\nlet β̂: p\n\tβ̂'β̂ = ‖β̂‖²  \n\n"
RELEASED = {f"{OLD}draft:1": TEXT, f"{OLD}draft:3": '{"a": 1}', f"{OLD}latest": "1"}
NO_STORAGE = "Object.defineProperty(window, 'localStorage', {get() { throw new Error('No.') }})"
FILL = """() => {
    for (let size = 2 ** 23, text = ''; size >= 1; size /= 2) {
        try { localStorage.other = text + 'x'.repeat(size); text = localStorage.other } catch {}
    }
}"""


@pytest.fixture
def tab(board):
    return board.without_python().visit()


def stored(tab):
    """The texts that would outlive the tab."""
    items = tab.page.evaluate("({...localStorage})").items()
    return sorted(text for key, text in items if ":draft:" in key)


def elsewhere(tab):
    """Another page of the site, from which to do as the board of format 1 does."""
    page = tab.context.new_page()
    page.goto(f"{tab.site.url}board/licences.txt")
    return page


def choose(tab, number):
    option = tab.menu.locator("option", has_text=f"{number}. ")
    tab.menu.select_option(option.get_attribute("value"))
    return tab


def delete(tab, answer=lambda dialog: dialog.accept()):
    tab.page.once("dialog", answer)
    tab.button("Delete draft").click()


def test_each_way_of_returning_goes_on_in_the_same_draft(tab):
    tab.replace("a").page.reload()
    tab.shows("a").append("b").menu.select_option("Woodbury")
    choose(tab, 1).append("c").page.goto(f"{tab.site.url}board/licences.txt")
    tab.page.go_back()
    tab.shows("abc").append("d")
    later = tab.another_tab().visit().shows("abcd").append("e")
    assert later.drafts() == ["1. abcde"] and stored(later) == ["abcde"]


def test_new_starts_a_draft_and_undo_does_not_reach_the_one_before(tab):
    tab.replace("first").button("New").click()
    expect(tab.shows("").editor).to_be_focused()
    tab.append("second")
    for _ in range(3):
        tab.editor.press("Control+z")
    tab.shows("").page.reload()
    choose(tab.shows(""), 1).editor.press("Control+z")
    assert stored(tab.shows("first")) == ["first", "second"]


def test_a_change_to_an_example_is_a_draft_and_the_example_stays(tab):
    text = GALLERY["Woodbury"]
    tab.menu.select_option("Woodbury")
    tab.page.reload()
    assert stored(tab.shows(text)) == []
    tab.append("# mine").menu.select_option("Woodbury")
    assert stored(tab.shows(text)) == [f"{text}# mine"]


@pytest.mark.parametrize("keys", [["Control+a", "Delete"], ["Backspace"] * 5])
def test_clearing_the_editor_keeps_the_draft(tab, keys):
    tab.replace("first").page.reload()
    tab.shows("first").editor.press("End")
    for key in keys:
        tab.editor.press(key)
    expect(tab.page.get_by_text("kept as draft 1")).to_be_visible()
    tab.editor.press("Control+z")
    assert stored(tab.shows("first").append("!")) == ["first!"]
    assert stored(tab.replace("").append("second")) == ["first!", "second"]


def test_undo_does_not_put_an_emptied_draft_into_the_next(tab):
    tab.replace("ab").page.reload()
    for key in ["End", "c", "Backspace", "Backspace", "Backspace", "z", "Control+z"]:
        tab.editor.press(key)
    tab.shows("").editor.press("Control+z")
    expect(tab.editor).to_contain_text("ab")
    assert tab.drafts()[1:] == ["2. z"]


def test_typing_over_the_whole_text_starts_a_draft_and_undo_returns(tab):
    tab.replace("first").editor.press("Control+a")
    tab.page.keyboard.type("f")
    assert stored(tab.shows("f")) == ["f", "first"]
    tab.editor.press("Control+z")
    assert tab.shows("first").append("!").drafts() == ["1. first!", "2. f"]


def test_cutting_the_whole_text_and_pasting_it_back_makes_no_second_draft(tab):
    tab.replace("first")
    for key in "axv":
        tab.editor.press(f"Control+{key}")
    assert stored(tab.shows("first").append("!")) == ["first!"]


def test_an_input_method_composes_in_one_draft(tab):
    tab.replace("first").editor.press("Control+a")
    session = tab.context.new_cdp_session(tab.page)
    for text, start in [("k", 1), ("か", 1), ("かいき", 0), ("会期", 0)]:
        selection = {"selectionStart": start, "selectionEnd": len(text)}
        session.send("Input.imeSetComposition", {"text": text, **selection})
        tab.shows(text)
    tab.page.keyboard.insert_text("回帰")
    assert stored(tab.shows("回帰")) == ["first", "回帰"]


def test_drafts_have_titles_and_dates_and_like_ones_can_be_told_apart(browser, site):
    with Board.for_new_reader(browser, site, timezone_id="Asia/Tokyo") as tab:
        tab.page.clock.set_fixed_time(datetime.fromisoformat("2030-03-04T05:06Z"))
        tab.without_python().visit().replace("let A: n x n\nB := A'\nassume A = B\nA B\n  = B A")
        expect(tab.menu).to_contain_text("1. A B = B A · Mar 4, 2030, 2:06 PM")
        tab.replace("# Hats\nH = I\ntr(H) = p").replace("# Hats\nH H = H\ntr(H) = p")
        assert tab.drafts()[1:] == ["2. Hats · H = I", "3. Hats · H H = H"]


def test_a_draft_is_deleted_when_that_is_confirmed(tab):
    delete(tab.replace("first").replace("second"), lambda dialog: dialog.dismiss())
    assert stored(tab) == ["first", "second"]
    delete(tab)
    assert stored(tab.shows("")) == ["first"]


def test_two_tabs_that_change_one_draft_both_keep_their_text(tab):
    tab.replace("# Hats").another_tab().visit().shows("# Hats").append("\nH = I")
    expect(tab.page.get_by_text("Another tab has changed")).to_be_visible()
    expect(tab.button("Delete draft")).to_be_disabled()
    tab.shows("# Hats").append("\nH = 0").append(" H")
    assert tab.drafts() == ["1. Hats · H = I", "2. Hats · H = 0 H"]
    expect(tab.page.get_by_text("this one is now draft 2")).to_be_visible()


def test_deleting_spares_newer_text_that_the_tab_has_not_heard_of(tab):
    tab.page.add_init_script("addEventListener('storage', x => x.stopImmediatePropagation())")
    tab.replace("first").page.reload()
    other = tab.shows("first").another_tab().visit().shows("first").append(" and more")
    delete(tab)
    assert stored(tab.shows("")) == stored(other) == ["first and more"]


def test_a_draft_that_another_tab_deleted_is_kept_by_typing(tab):
    delete(tab.replace("first").another_tab().visit().shows("first"))
    expect(tab.page.get_by_text("changed or deleted draft 1")).to_be_visible()
    assert stored(tab.append("!")) == ["first!"]


def test_released_drafts_open_whole_and_get_a_date_only_when_they_change(board):
    elsewhere(board).evaluate("items => { Object.assign(localStorage, items) }", RELEASED)
    tab = board.without_python().visit().shows(TEXT)
    labels = tab.menu.locator("[label='Your drafts'] option")
    expect(labels).to_have_text(['3. {"a": 1}', "1. 回帰 😀"])
    choose(tab, 3).shows('{"a": 1}')
    assert tab.page.evaluate("({...localStorage})") == RELEASED
    assert stored(tab.append("!")) == [TEXT, '{"a": 1}!']
    expect(labels.first).to_contain_text('3. {"a": 1}! · ')
    tab.another_tab().visit().shows('{"a": 1}!')


def test_a_tab_with_the_released_page_neither_loses_text_nor_destroys_any(board):
    old = elsewhere(board)
    old.evaluate(f"localStorage['{OLD}draft:1'] = 'first'")
    tab = board.without_python().visit().shows("first")
    old.evaluate(f"localStorage['{OLD}draft:1'] = 'first, old'")
    expect(tab.menu).to_contain_text("first, old")
    assert stored(tab.append(", new")) == ["first, new", "first, old"]
    choose(tab, 1).append(" and new")
    old.evaluate(f"[1, 2].forEach(number => localStorage.removeItem('{OLD}draft:' + number))")
    assert stored(tab) == ["first, new", "first, old and new"]


def test_text_that_the_released_page_could_not_store_outlives_a_reload(tab):
    tab.shows(GALLERY["The hat matrix"])
    tab.page.evaluate("history.replaceState({choice: 1, own: true, text: 'first'}, '')")
    tab.page.reload()
    assert stored(tab.shows("first")) == ["first"]


def test_a_browser_without_storage_says_so_and_still_reloads_every_draft(board):
    board.context.add_init_script(NO_STORAGE)
    tab, asked = board.without_python().visit().replace("first").replace("second"), []
    expect(tab.alert).to_contain_text("Download each before you leave")
    tab.page.on("dialog", lambda dialog: (asked.append(dialog.type), dialog.accept()))
    tab.page.reload()
    assert tab.shows("second").append("!").drafts() == ["1. first", "2. second!"]
    assert asked == ["beforeunload"]


def test_full_storage_keeps_the_last_stored_text_until_there_is_room(tab):
    tab.replace("x" * 200).replace("second").page.evaluate(FILL)
    expect(tab.append("!").append("?").alert).to_contain_text("will not store")
    assert stored(tab) == ["second", "x" * 200] and tab.drafts()[1:] == ["2. second!?"]
    delete(choose(tab, 1))
    assert stored(tab) == ["second!?"]
    expect(tab.alert).to_have_count(0)
