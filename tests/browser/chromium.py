"""The browser that the tests and the benchmarks drive."""

import os
import shutil
from contextlib import contextmanager

from playwright.sync_api import expect, sync_playwright

ONLY_THIS_MACHINE = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"


def find_chromium():
    """The system's Chromium, or the one that the variable CHROMIUM names."""
    names = (os.environ.get("CHROMIUM"), "chromium", "chromium-browser", "google-chrome")
    return next(filter(None, (shutil.which(name) for name in names if name)), None)


@contextmanager
def open_chromium():
    """It can reach no other host."""
    with sync_playwright() as playwright:
        expect.set_options(timeout=60_000)
        yield playwright.chromium.launch(executable_path=find_chromium(), args=[ONLY_THIS_MACHINE])
