"""Explorers: the book's methods under a reader's hand.

Settings and uploads enter; a picture leaves, with a ``result``: the object that the package
itself returns for those settings.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from cohortnb.widgets.algebra.board import DerivationBoard
    from cohortnb.widgets.algebra.design import DesignExplorer
    from cohortnb.widgets.algebra.ledger import LedgerExplorer
    from cohortnb.widgets.algebra.seesaw import SeesawExplorer
    from cohortnb.widgets.apc.explorer import APCExplorer
    from cohortnb.widgets.askf.explorer import ASkfExplorer
    from cohortnb.widgets.keystage.explorer import KeyStageExplorer
    from cohortnb.widgets.keystage.patterns import PatternExplorer

__all__ = [
    "APCExplorer",
    "ASkfExplorer",
    "DerivationBoard",
    "DesignExplorer",
    "KeyStageExplorer",
    "LedgerExplorer",
    "PatternExplorer",
    "SeesawExplorer",
]

_MODULES = {
    "APCExplorer": "apc.explorer",
    "ASkfExplorer": "askf.explorer",
    "DerivationBoard": "algebra.board",
    "DesignExplorer": "algebra.design",
    "KeyStageExplorer": "keystage.explorer",
    "LedgerExplorer": "algebra.ledger",
    "PatternExplorer": "keystage.patterns",
    "SeesawExplorer": "algebra.seesaw",
}


def __getattr__(name: str) -> Any:
    if name in _MODULES:
        return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
