"""Work an explorer in a page by its labels, as a reader does."""

import re
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import expect


class Explorer:
    """``headline``, ``error`` and ``drawer`` are locators: assert on them with ``expect``."""

    def __init__(self, root):
        self.root, self.page = root, root.page
        self.headline = root.locator(".cohortnb-headline")
        self.error = root.locator(".cohortnb-error").first
        self.drawer = root.locator(".cohortnb-drawer")
        self.picture = root.locator("img.widget-image").first

    def control(self, label):
        """The first visible control with exactly this label."""
        name = self.page.locator(".widget-label", has_text=re.compile(f"^{re.escape(label)}$"))
        return self.root.locator(".cohortnb-control:visible", has=name).first

    def choose(self, label, option):
        """Choose an option, or a list of them, by the text shown."""
        select = self.control(label).locator("select")
        select.wait_for()
        wanted = [option] if isinstance(option, str) else option
        # ipywidgets writes the spaces of an option as no-break spaces.
        texts = [text.replace("\xa0", " ") for text in select.locator("option").all_inner_texts()]
        select.select_option(index=[texts.index(text) for text in wanted])

    def type(self, label, text):
        box = self.control(label).locator("input, textarea")
        box.fill(text)
        box.blur()

    def slide(self, label, steps):
        """Move a slider with the arrow keys."""
        handle = self.control(label).locator(".noUi-handle").first
        for _ in range(abs(steps)):
            handle.press("ArrowRight" if steps > 0 else "ArrowLeft")

    def tick(self, label):
        self.root.get_by_role("checkbox", name=label).click()

    def press(self, label):
        self.root.get_by_role("button", name=re.compile(rf"^\W*{re.escape(label)}$")).click()

    def choose_file(self, name, content, slot=0):
        """Press "Your data" first."""
        with self.page.expect_file_chooser() as chooser:
            self.root.locator("button.widget-upload").nth(slot).click()
        chooser.value.set_files({"name": name, "mimeType": "text/plain", "buffer": content})

    def upload(self, name, content, slot=0):
        """Choose a file, and wait until it has been read."""
        self.choose_file(name, content, slot)
        expect(self.root).to_contain_text(f"{name}: ")

    def download(self, name):
        """Save a file and return its content. Press "Download" first."""
        with self.page.expect_download() as download:
            self.drawer.get_by_role("link", name=name).click()
        return Path(download.value.path()).read_bytes()

    @contextmanager
    def redrawing(self):
        """What is done inside must bring a new picture."""
        before = self.picture.get_attribute("src")
        yield
        expect(self.picture).not_to_have_attribute("src", before)
