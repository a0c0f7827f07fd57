"""Settings for every test run, the chapters' kernels included."""

import os
import sys

import pytest

from cohortnb.common.progress import QUIET

os.environ[QUIET] = "1"
os.environ["PYTHONIOENCODING"] = "utf-8"  # of what subprocesses print, on Windows too
# The chapters' stored outputs were drawn by the notebook backend, whatever the shell prefers.
os.environ.pop("MPLBACKEND", None)


def pytest_configure():
    import matplotlib

    matplotlib.use("Agg")


@pytest.fixture(autouse=True)
def close_figures():
    yield
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")
