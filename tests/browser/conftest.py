"""Browser tests skip without Chromium or Node.js, unless COHORTNB_REQUIRE_BROWSER is set."""

import os
import shutil
from pathlib import Path

import pytest

from tests.browser.chromium import find_chromium, open_chromium
from tests.browser.lab import open_lab
from tests.browser.static import Board, build_board, serve


def lacking(what):
    (pytest.fail if os.environ.get("COHORTNB_REQUIRE_BROWSER") else pytest.skip)(what)


@pytest.fixture(scope="session")
def browser():
    if not find_chromium():
        lacking("Chromium is not on PATH: install it, or name it in the variable CHROMIUM")
    with open_chromium() as browser:
        yield browser


@pytest.fixture(scope="session")
def lab(browser, tmp_path_factory):
    with open_lab(browser, tmp_path_factory.mktemp("jupyter")) as lab:
        yield lab


@pytest.fixture
def lab_with_new_kernel(lab):
    """For a test that is about starting a kernel, or that changes one."""
    lab.close()
    yield lab
    lab.close()


@pytest.fixture(scope="session")
def site(browser, tmp_path_factory):
    """A server for the site that COHORTNB_SITE names, or else for a board that is built now."""
    folder = os.environ.get("COHORTNB_SITE")
    if not folder:
        if not shutil.which("npm"):
            lacking("npm is not on PATH, so the board cannot be built")
        folder = tmp_path_factory.mktemp("site")
        if (done := build_board(folder / "board")).returncode:
            (lacking if "could not fetch" in done.stderr else pytest.fail)(done.stderr)
    with serve(Path(folder)) as site:
        yield site


@pytest.fixture
def board(browser, site):
    """A new reader's tab, not yet opened."""
    with Board.for_new_reader(browser, site) as board:
        yield board


@pytest.fixture(scope="module")
def loaded_board(browser, site):
    """One tab for the tests of a file, since Python takes seconds to start in it."""
    with Board.for_new_reader(browser, site) as board:
        board.visit().settled()
        yield board
