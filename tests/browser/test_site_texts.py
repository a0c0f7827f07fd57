"""The static site's board, in Chromium: links and drafts. Few of these wait for Python."""

import base64
import html
import os
import re
import zlib

import pytest
from playwright.sync_api import expect

from cohortnb.algebra.board.gallery import GALLERY

TEXT = "# 回帰 😀 100% & +=#?\nlet β̂: p\n\tβ̂'β̂ = ‖β̂‖²  \n\n"
MARKUP = '# </textarea></option><img src="/sent" onerror="window.ran = 1">\nN_a^a = 0'
NO_STORAGE = "Object.defineProperty(window, 'localStorage', {get() { throw new Error('No.') }})"


def fragment(content):
    """As the manual describes it."""
    return f"#text={base64.urlsafe_b64encode(zlib.compress(content)).decode().rstrip('=')}&v=1"


@pytest.fixture
def editing(board):
    """A board whose Python never arrives, which must not hinder the text."""
    board.context.route("**/*.bin", lambda route: route.abort())
    return board


def options(board):
    expect(board.editor).to_be_editable()
    return [x for x in board.gallery.locator("option").all_inner_texts() if x not in GALLERY]


def test_a_copied_link_holds_the_text_exactly(editing):
    editing.context.grant_permissions(["clipboard-read", "clipboard-write"])
    editing.visit().editor.fill(TEXT)
    link = editing.link()
    assert link == editing.page.url == editing.page.evaluate("navigator.clipboard.readText()")
    data = re.fullmatch(re.escape(editing.url) + r"#text=([\w-]+)&v=1", link)[1]
    assert zlib.decompress(base64.urlsafe_b64decode(data + "==")).decode() == TEXT


def test_a_link_is_selected_where_there_is_no_clipboard(editing):
    editing.context.add_init_script("delete Navigator.prototype.clipboard")
    assert editing.visit().link() == editing.page.evaluate("String(getSelection())")


def test_a_link_that_has_been_handed_out_still_opens(editing):
    editing.visit("#text=eJzzi0-MS1SwVTAAAA4mAns&v=1")
    expect(editing.editor).to_have_value("N_a^a = 0")


def test_a_link_is_checked_and_stays_text(board):
    assert board.visit(fragment(MARKUP.encode())).settled() == "1 step: 1 proved."
    expect(board.editor).to_have_value(MARKUP)
    board.editor.fill(MARKUP.split("\n")[0])  # and so its last line is a draft's name
    expect(board.gallery).to_contain_text("</textarea></option>")
    assert board.page.locator("img").count() == 0 and "/sent" not in board.site.asked


@pytest.mark.parametrize(
    ("link", "message"),
    [
        (fragment(TEXT.encode())[:-7], "cut short"),
        (fragment(b"\xff"), "damaged"),
        ("#text=%E0%A4%A<b>", "damaged"),
        ("#<img src=/sent>", "holds no derivation"),
        (fragment(b"a").replace("v=1", "v=2"), "later version"),
        (fragment(b"a" * 200_001), "limit of 200,000 characters"),
    ],
    ids=range(6),
)
def test_a_bad_link_is_named_and_costs_no_draft(editing, link, message):
    editing.visit().editor.fill(TEXT)
    editing.visit(link)
    expect(editing.alert).to_contain_text(message)
    expect(editing.editor).to_have_value("")
    editing.page.go_back()
    expect(editing.editor).to_have_value(TEXT)


def test_a_reload_and_a_later_visit_show_what_was_typed(editing):
    editing.visit().editor.fill(TEXT)
    editing.page.reload()
    expect(editing.editor).to_have_value(TEXT)
    expect(editing.another_tab().visit().editor).to_have_value(TEXT)


def test_changes_to_a_links_text_outlive_a_reload_and_the_link_still_gives_its_own(editing):
    link = fragment(b"N_a^a = 0\r\n")
    expect(editing.visit(link).editor).to_have_value("N_a^a = 0\n")
    editing.editor.fill(TEXT)
    editing.page.reload()
    expect(editing.editor).to_have_value(TEXT)
    expect(editing.visit(link).editor).to_have_value("N_a^a = 0\n")
    editing.gallery.select_option("1")
    expect(editing.editor).to_have_value(TEXT)
    editing.page.go_back()
    expect(editing.editor).to_have_value("N_a^a = 0\n")


def test_changing_ones_own_link_keeps_the_draft_that_it_came_from(editing):
    editing.visit().editor.fill("lecture")
    link = editing.link()
    other = editing.another_tab().visit(link[link.index("#") :])
    other.editor.fill("exercise")
    assert options(other)[-2:] == ["Your draft 1: lecture", "Your draft 2: exercise"]


def test_the_gallery_keeps_each_draft_until_it_is_emptied(editing):
    editing.visit().editor.fill("first")
    editing.gallery.select_option("Woodbury")
    editing.page.reload()
    expect(editing.editor).to_have_value(GALLERY["Woodbury"])
    editing.editor.fill("second")
    assert options(editing) == ["A blank board", "Your draft 1: first", "Your draft 2: second"]
    editing.editor.fill("")
    editing.page.reload()
    expect(editing.editor).to_have_value("")
    assert options(editing) == ["A blank board", "Your draft 1: first"]


def test_a_draft_is_deleted_when_that_is_confirmed(editing):
    editing.visit().editor.fill("first")
    for answer, left in [("dismiss", 2), ("accept", 1)]:
        editing.page.once("dialog", lambda dialog, answer=answer: getattr(dialog, answer)())
        editing.button("Delete draft").click()
        assert len(options(editing.another_tab().visit())) == left


def test_a_second_tab_does_not_write_over_the_firsts_text(editing):
    editing.visit().editor.fill("first")
    editing.page.goto(f"{editing.site.url}board/")
    editing.editor.fill("second")
    other = editing.another_tab().visit()
    expect(other.editor).to_have_value("second")
    other.editor.fill("third")
    editing.page.reload()
    expect(editing.editor).to_have_value("second")
    editing.page.go_back()
    expect(editing.editor).to_have_value("first")


def test_two_tabs_that_have_chosen_one_draft_both_keep_their_changes(editing):
    editing.visit().editor.fill("first")
    other = editing.another_tab().visit()
    other.gallery.select_option("Woodbury")
    other.gallery.select_option("1")
    other.editor.fill("second")
    expect(editing.gallery).to_contain_text("second")
    editing.editor.fill("third")
    assert options(editing)[1:] == ["Your draft 1: second", "Your draft 2: third"]


def test_a_draft_with_the_gallerys_text_does_not_take_its_place(editing):
    editing.visit().editor.fill(GALLERY["Woodbury"])
    editing.gallery.select_option("Woodbury")
    expect(editing.gallery).to_have_value("Woodbury")


def test_a_browser_without_storage_says_so_and_still_reloads_the_text(editing):
    editing.context.add_init_script(NO_STORAGE)
    editing.visit().editor.fill(TEXT)
    expect(editing.alert).to_contain_text("Download each before you leave")
    editing.gallery.select_option("Woodbury")
    editing.editor.fill("second")
    editing.gallery.select_option("1")
    editing.page.reload()
    expect(editing.editor).to_have_value(TEXT)


@pytest.mark.skipif("COHORTNB_SITE" not in os.environ, reason="COHORTNB_SITE names no built site")
@pytest.mark.parametrize(
    "page",
    [
        "index",
        "docs/derivations",
        "notebooks/01_design_matrices",
        "notebooks/02_matrix_toolkit",
        "notebooks/03_design_from_constraints",
        "notebooks/12_ledger",
        "notebooks/14_verifying_a_derivation",
    ],
)
def test_the_site_leads_to_the_board(editing, page):
    source = (editing.site.folder / f"{page}.html").read_text("utf-8")
    links = [html.unescape(x) for x in re.findall(r'href="([^"]*board/index.html[^"]*)"', source)]
    assert links[0] == "../" * page.count("/") + "board/index.html"
    words = html.unescape(re.sub("<[^>]*>", "", source))
    boards = re.findall(r'DerivationBoard\(r?"""\\?\n(.*?)"""', words, re.DOTALL)
    assert len(links) == 1 + len(boards)
    for link, text in zip(links[1:], boards, strict=True):
        expect(editing.visit(link[link.index("#") :]).editor).to_have_value(text)
