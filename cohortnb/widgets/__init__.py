"""Explorers: the book's methods under a reader's hand.

Each has a ``result``, the object that the package itself returns for the current settings.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from cohortnb.widgets.apc import APCExplorer
    from cohortnb.widgets.askf import ASkfExplorer
    from cohortnb.widgets.design import DesignExplorer
    from cohortnb.widgets.keystage import KeyStageExplorer
    from cohortnb.widgets.patterns import PatternExplorer
    from cohortnb.widgets.proof_pad import ProofPad
    from cohortnb.widgets.seesaw import SeesawExplorer

__all__ = [
    "APCExplorer",
    "ASkfExplorer",
    "DesignExplorer",
    "KeyStageExplorer",
    "PatternExplorer",
    "ProofPad",
    "SeesawExplorer",
]

_MODULES = {
    "APCExplorer": "apc",
    "ASkfExplorer": "askf",
    "DesignExplorer": "design",
    "KeyStageExplorer": "keystage",
    "PatternExplorer": "patterns",
    "ProofPad": "proof_pad",
    "SeesawExplorer": "seesaw",
}


def __getattr__(name: str) -> Any:
    if name in _MODULES:
        return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
