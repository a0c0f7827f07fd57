"""The options of a key-factor/key-stage analysis, checked once."""

import math
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

from cohortnb.common.words import listing
from cohortnb.errors import InputError

MAX_RESAMPLES = 100_000
MAX_IMPUTATIONS = 10_000
MAX_SWEEPS = 1_000
MAX_SEED = 2**63 - 1


@dataclass(frozen=True, kw_only=True)
class Options:
    """The keyword arguments of :func:`cohortnb.keystage.fit`, which describes them."""

    ss_type: int = 1
    changes: bool = False
    log: bool | float = False
    outcome: str = "final"
    missing: str = "refuse"
    imputations: int = 20
    sweeps: int = 5
    balance: bool = False
    bootstrap: int = 0
    level: float = 0.95
    seed: int = 0

    def __post_init__(self) -> None:
        require_choice("ss_type", self.ss_type, (1, 2))
        require_choice("changes", self.changes, (False, True))
        require_choice("balance", self.balance, (False, True))
        require_choice("outcome", self.outcome, ("final", "change"))
        require_choice("missing", self.missing, ("refuse", "drop", "impute"))
        require_count("imputations", self.imputations, 2, MAX_IMPUTATIONS)
        require_count("sweeps", self.sweeps, 1, MAX_SWEEPS)
        require_count("seed", self.seed, 0, MAX_SEED)
        if self.bootstrap not in (0, None):
            require_count("bootstrap", self.bootstrap, 10, MAX_RESAMPLES)
        require_level(self.level)
        if not (isinstance(self.log, bool) or (isinstance(self.log, Real) and float(self.log) > 1)):
            raise InputError(f"log must be True, False or a base above 1, not {self.log!r}.")
        if self.log and self.changes:
            raise InputError("log takes counts, and changes=True takes changes: use only one.")
        if self.balance and self.missing != "impute":
            raise InputError(
                'balance=True adds individuals to be imputed: also pass missing="impute".'
            )

    @property
    def base(self) -> float:
        """The base of the logarithm, where there is one."""
        return math.e if self.log is True else float(self.log)


def require_choice(name: str, value: Any, choices: tuple[Any, ...]) -> None:
    """Refuse an argument that is not one of its choices."""
    if not isinstance(value, str | Real) or value not in choices:
        allowed = listing(map(repr, choices)).replace(" and ", " or ")
        raise InputError(f"{name} must be {allowed}, not {value!r}.")


def require_count(name: str, value: Any, least: int, most: int) -> None:
    """Refuse an argument that is not a whole number in its range."""
    whole = isinstance(value, Integral) and not isinstance(value, bool)
    if not whole or not least <= int(value) <= most:
        raise InputError(f"{name} must be a whole number from {least} to {most:,}, not {value!r}.")


def require_level(level: Any) -> None:
    """Refuse a confidence level that is not a probability."""
    if not isinstance(level, Real) or not 0 < float(level) < 1:
        raise InputError(f"level must lie between 0 and 1, such as 0.95, not {level!r}.")
