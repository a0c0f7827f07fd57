"""The static site's board, in Chromium: links. Few of these wait for Python."""

import base64
import html
import os
import re
import zlib

import pytest
from playwright.sync_api import expect

TEXT = "# 回帰 😀 100% & +=#?\nlet β̂: p\n\tβ̂'β̂ = ‖β̂‖²  \n\n"
RELEASED = (
    "#text=eJxTVng6e97THRsUPsyf0aBgaGCgqqCmoG2rbM-Vk1qicG7TmSYrhQIuThBDHUQo2Co8apgGYgGpQ5sUFLi4"
    "AMlrHVw&v=1"
)
MARKUP = '# </textarea></option><img src="/sent" onerror="window.ran = 1">\nN_a^a = 0'


def fragment(content):
    """As the manual describes it."""
    return f"#text={base64.urlsafe_b64encode(zlib.compress(content)).decode().rstrip('=')}&v=1"


@pytest.fixture
def editing(board):
    return board.without_python()


def test_a_copied_link_holds_the_text_exactly(editing):
    editing.context.grant_permissions(["clipboard-read", "clipboard-write"])
    editing.visit().replace(TEXT)
    link = editing.link()
    assert link == editing.page.url == editing.page.evaluate("navigator.clipboard.readText()")
    data = re.fullmatch(re.escape(editing.url) + r"#text=([\w-]+)&v=1", link)[1]
    assert zlib.decompress(base64.urlsafe_b64decode(data + "==")).decode() == TEXT


def test_a_link_is_selected_where_there_is_no_clipboard(editing):
    editing.context.add_init_script("delete Navigator.prototype.clipboard")
    assert editing.visit().link() == editing.page.evaluate("String(getSelection())")


def test_a_link_that_has_been_handed_out_still_opens(editing):
    editing.visit(RELEASED).shows(TEXT)
    editing.visit("#text=eJzzi0-MS1SwVTAAAA4mAns&v=1")
    editing.shows("N_a^a = 0")


def test_a_link_is_checked_and_stays_text(board):
    assert board.visit(fragment(MARKUP.encode())).settled() == "1 step: 1 proved."
    board.shows(MARKUP)
    board.replace(MARKUP + "\n")  # and so its comment is a draft's title
    expect(board.menu).to_contain_text("</textarea></option>")
    assert board.page.locator("img[src]").count() == 0 and "/sent" not in board.site.asked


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
    editing.visit().replace(TEXT)
    editing.visit(link)
    expect(editing.alert).to_contain_text(message)
    editing.shows("")
    editing.page.go_back()
    editing.shows(TEXT)


def test_changes_to_a_links_text_outlive_a_reload_and_the_link_still_gives_its_own(editing):
    link = fragment(b"N_a^a = 0\r\n")
    editing.visit(link).shows("N_a^a = 0\n")
    editing.replace(TEXT)
    editing.page.reload()
    editing.shows(TEXT)
    editing.visit(link).shows("N_a^a = 0\n")
    editing.menu.select_option(index=1)
    editing.shows(TEXT)
    editing.page.go_back()
    editing.shows("N_a^a = 0\n")


def test_changing_ones_own_link_keeps_the_draft_that_it_came_from(editing):
    editing.visit().replace("lecture")
    link = editing.link()
    other = editing.another_tab().visit(link[link.index("#") :])
    other.shows("lecture").append(", changed")
    editing.page.reload()
    editing.shows("lecture").append(" 2").shows("lecture 2")
    assert editing.drafts() == ["1. lecture 2", "2. lecture, changed"]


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
        editing.visit(link[link.index("#") :]).shows(text)
