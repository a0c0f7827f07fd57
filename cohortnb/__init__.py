"""Cohort analysis, asymmetry models and key-factor/key-stage analysis.

Each subject is imported when it is first used, so ``import cohortnb`` is instant.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from cohortnb.errors import CohortnbError, ConvergenceWarning, InputError, InputWarning, Question

if TYPE_CHECKING:
    from cohortnb import algebra, apc, askf, datasets, exercises, keystage, reading, widgets
    from cohortnb.common.exports.result import Summary
    from cohortnb.reading import read_table

__version__ = "0.1.0"

__all__ = [
    "CohortnbError",
    "ConvergenceWarning",
    "InputError",
    "InputWarning",
    "Question",
    "Summary",
    "algebra",
    "apc",
    "askf",
    "datasets",
    "exercises",
    "keystage",
    "read_table",
    "reading",
    "widgets",
]

_MODULES = {"Summary": "common.exports.result", "read_table": "reading"}


def __getattr__(name: str) -> Any:
    if name in _MODULES:
        return getattr(import_module(f"cohortnb.{_MODULES[name]}"), name)
    if name in __all__:
        return import_module(f"cohortnb.{name}")
    raise AttributeError(f"module 'cohortnb' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
