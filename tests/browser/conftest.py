"""Browser tests skip where there is no Chromium, unless COHORTNB_REQUIRE_BROWSER is set."""

import os

import pytest

from tests.browser.lab import find_chromium, open_lab


@pytest.fixture(scope="session")
def lab(tmp_path_factory):
    if not find_chromium():
        stop = pytest.fail if os.environ.get("COHORTNB_REQUIRE_BROWSER") else pytest.skip
        stop("Chromium is not on PATH: install it, or name it in the variable CHROMIUM")
    with open_lab(tmp_path_factory.mktemp("jupyter")) as lab:
        yield lab


@pytest.fixture
def lab_with_new_kernel(lab):
    """For a test that is about starting a kernel, or that changes one."""
    lab.close()
    yield lab
    lab.close()
