"""The package's structure: what is loaded when, and what is public."""

import subprocess
import sys
from importlib import import_module

import pytest

SUBJECTS = ("algebra", "apc", "askf", "keystage")


def loaded_by(statement):
    code = f"import sys; {statement}; print(*sys.modules)"
    return set(subprocess.check_output([sys.executable, "-c", code], text=True).split())


def test_importing_the_package_loads_no_library():
    assert not loaded_by("import cohortnb") & {"numpy", "pandas", "sympy", "matplotlib"}


@pytest.mark.parametrize("subject", SUBJECTS)
def test_a_subject_loads_no_other_and_no_widgets(subject):
    others = {f"cohortnb.{name}" for name in SUBJECTS if name != subject}
    assert not loaded_by(f"from cohortnb import {subject}") & {*others, "ipywidgets", "matplotlib"}


@pytest.mark.parametrize("name", [*SUBJECTS, "datasets", "exercises", "reading", "widgets"])
def test_every_public_name_exists_and_is_documented(name):
    module = import_module(f"cohortnb.{name}")
    assert [public for public in module.__all__ if not getattr(module, public).__doc__] == []
