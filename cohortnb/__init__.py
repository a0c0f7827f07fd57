"""Cohort analysis, asymmetry models and key-factor/key-stage analysis.

Each subject is imported when it is first used, so ``import cohortnb`` is instant.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from cohortnb.errors import CohortnbError, ConvergenceWarning, InputError

if TYPE_CHECKING:
    from cohortnb import algebra, apc, askf, datasets, exercises, keystage, widgets
    from cohortnb.reading import read_table

__version__ = "0.1.0"

__all__ = [
    "CohortnbError",
    "ConvergenceWarning",
    "InputError",
    "algebra",
    "apc",
    "askf",
    "datasets",
    "exercises",
    "keystage",
    "read_table",
    "widgets",
]


def __getattr__(name: str) -> Any:
    if name == "read_table":
        return import_module("cohortnb.reading").read_table
    if name in __all__:
        return import_module(f"cohortnb.{name}")
    raise AttributeError(f"module 'cohortnb' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
