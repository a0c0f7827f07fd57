"""Serve the static site as a plain host does, and work its board as a reader does."""

import re
import subprocess
import sys
import threading
from contextlib import contextmanager, suppress
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

from playwright.sync_api import TimeoutError, expect

SCRIPTS = Path(__file__).parents[2] / "scripts"
PREFIX = "/~course/2nd%20term/"  # few sites are at their host's root
ROWS = """() => [...document.querySelectorAll('#steps .cohortnb-step')].map(row => [
    Number(row.firstChild.textContent), row.querySelector('.cohortnb-mark')?.textContent])"""

MARGIN = """() => [...document.querySelectorAll('.marks span')].map(sign => {
    const top = element => element.getBoundingClientRect().top
    const level = number => Math.abs(top(number) - top(sign.parentNode)) < 2
    const numbers = [...document.querySelectorAll('.cm-lineNumbers > *')]
    return [Number(numbers.findLast(level).textContent), sign.textContent]
})"""
TEXT = """() => [...document.querySelectorAll('.cm-line')]
    .map(line => line.querySelector('.cm-placeholder') ? '' : line.textContent).join('\\n')"""
FRAMES = "new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))"


def build_board(folder, env=None):
    command = [sys.executable, SCRIPTS / "build_board.py", folder]
    return subprocess.run(command, env=env, capture_output=True, encoding="utf-8")


class Handler(SimpleHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path)
        if not self.path.startswith(PREFIX):
            return self.send_error(404)
        self.path = self.path[len(PREFIX) - 1 :]
        return super().do_GET()

    def log_message(self, *_):
        pass


@contextmanager
def serve(folder):
    """Yield a server with its ``folder``, its ``url``, and the paths that it was ``asked`` for."""
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=folder)) as server:
        server.folder, server.asked = folder, []
        server.url = f"http://127.0.0.1:{server.server_port}{PREFIX}"
        server.handle_error = lambda *_: None  # a page that is closed drops its downloads
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()


class Board:
    """One tab. ``editor``, ``menu``, ``steps``, ``status`` and ``alert`` are locators."""

    def __init__(self, context, site):
        self.context, self.site, self.page = context, site, context.new_page()
        self.url = f"{site.url}board/index.html"
        self.tolerated = [site.url, "blob:", "file:"]  # what a request may start with
        self.editor = self.page.get_by_role("textbox", name="Derivation")
        self.menu = self.page.get_by_role("combobox", name="Open")
        self.steps = self.page.get_by_label("Typeset steps")
        self.status = self.page.get_by_role("status")
        self.alert = self.page.get_by_role("alert")

    @classmethod
    @contextmanager
    def for_new_reader(cls, browser, site, **options):
        """Nothing is stored or cached. At the end, no script has failed or asked another host."""
        options = {"viewport": {"width": 1280, "height": 720}, "locale": "en-US"} | options
        faults, asked = [], []
        with browser.new_context(**options) as context:
            context.set_default_timeout(60_000)
            context.on("weberror", lambda fault: faults.append(fault.error))
            context.on("request", lambda request: asked.append(request.url))
            yield (board := cls(context, site))
        assert faults == []
        assert [url for url in asked if not url.startswith(tuple(board.tolerated))] == []

    def without_python(self):
        """Python never arrives, which must not hinder the text."""
        self.context.route("**/*.bin", lambda route: route.abort())
        return self

    def another_tab(self):
        return Board(self.context, self.site)

    def visit(self, fragment=""):
        self.page.goto(self.url + fragment)
        return self

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def settled(self):
        """Wait until nothing is being checked, and return the status line."""
        expect(self.steps).to_have_attribute("aria-busy", "false")
        return self.status.inner_text()

    def replace(self, text):
        """Select the whole text, and put another in its place."""
        self.editor.press("Control+a")
        self.page.keyboard.insert_text(text) if text else self.editor.press("Delete")
        self.page.evaluate(FRAMES)  # a reload can otherwise overtake the new history entry
        return self

    def append(self, text):
        self.editor.press("Control+End")
        self.page.keyboard.insert_text(text)
        return self

    def shows(self, text):
        """Wait for a text, which must be short: the editor draws only what is near the screen."""
        expect(self.editor).to_be_editable()
        with suppress(TimeoutError):
            self.page.wait_for_function(f"text => ({TEXT})() === text", arg=text, timeout=10_000)
        assert self.page.evaluate(TEXT) == text
        return self

    def drafts(self):
        """The menu's drafts, by number, and without their dates."""
        labels = self.menu.locator("[label='Your drafts'] option").all_text_contents()
        return sorted(re.sub(r" · \w+ \d+, \d{4}.*", "", label) for label in labels)

    def downloaded(self, name):
        with self.page.expect_download() as download:
            self.button(name).click()
        return Path(download.value.path()).read_text("utf-8")

    def margin(self):
        """Each sign in the editor's margin, with the number that stands beside it."""
        self.page.evaluate(FRAMES)
        return dict(self.page.evaluate(MARGIN))

    def check(self, text):
        self.replace(text)
        self.editor.press("Shift+Enter")
        return self.settled()

    def marks(self):
        """Each mark, with its line."""
        return [(line, mark) for line, mark in self.page.evaluate(ROWS) if mark]

    def link(self):
        self.button("Copy link").click()
        expect(self.page.locator("#copied")).to_contain_text("holds the whole text")
        return self.page.locator("#link").input_value()
