"""Settings for every test run, the chapters' kernels included."""

import gc
import os
import sys

import pytest

from cohortnb.common.progress import QUIET

os.environ[QUIET] = "1"
os.environ["PYTHONIOENCODING"] = "utf-8"  # of what subprocesses print, on Windows too
# The chapters' stored outputs were drawn by the notebook backend, whatever the shell prefers.
os.environ.pop("MPLBACKEND", None)
# Some 40 processes import the same modules, which the README's command leaves uncompiled.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
sys.dont_write_bytecode = False
# The garbage collector would spend much of the run on objects that live to its end.
gc.set_threshold(50_000)


def pytest_configure():
    import matplotlib

    matplotlib.use("Agg")


def pytest_collection_finish():
    gc.collect()
    gc.freeze()


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_setupnodes():
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the workers already fill the cores


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_make_scheduler(config, log):
    from tests.scheduling import Scheduling

    return Scheduling(config, log)


@pytest.fixture(autouse=True)
def close_figures():
    yield
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")
