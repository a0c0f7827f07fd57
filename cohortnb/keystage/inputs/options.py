"""The options of a key-factor/key-stage analysis, checked once."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Literal, get_args

from cohortnb.common import arguments
from cohortnb.errors import InputError

SumOfSquares = Literal[1, 2]
Outcome = Literal["final", "change"]
Missing = Literal["refuse", "drop", "impute"]
Cluster = Hashable | Sequence[Hashable] | None
MAX_RESAMPLES = 100_000
MAX_IMPUTATIONS = 10_000
MAX_SWEEPS = 1_000


@dataclass(frozen=True, kw_only=True)
class Options:
    """The keyword arguments of :func:`cohortnb.keystage.fit`, which describes them."""

    ss_type: SumOfSquares = 1
    changes: bool = False
    log: bool | float = False
    outcome: Outcome = "final"
    missing: Missing = "refuse"
    imputations: int = 20
    sweeps: int = 5
    balance: bool = False
    bootstrap: int = 0
    cluster: Cluster = None
    percentile: bool = False
    level: float = 0.95
    seed: int = 0

    def __post_init__(self) -> None:
        resamples = None if self.bootstrap in (0, None) else self.bootstrap
        checked = {
            "ss_type": arguments.choice(self.ss_type, "ss_type", get_args(SumOfSquares)),
            "changes": arguments.flag(self.changes, "changes"),
            "balance": arguments.flag(self.balance, "balance"),
            "outcome": arguments.choice(self.outcome, "outcome", get_args(Outcome)),
            "missing": arguments.choice(self.missing, "missing", get_args(Missing)),
            "imputations": arguments.whole_number(
                self.imputations, "imputations", 2, MAX_IMPUTATIONS
            ),
            "sweeps": arguments.whole_number(self.sweeps, "sweeps", 1, MAX_SWEEPS),
            "seed": arguments.seed(self.seed),
            "bootstrap": 0
            if resamples is None
            else arguments.whole_number(resamples, "bootstrap", 10, MAX_RESAMPLES),
            "cluster": checked_cluster(self.cluster),
            "percentile": arguments.flag(self.percentile, "percentile"),
            "level": arguments.level(self.level),
        }
        for name, value in checked.items():
            object.__setattr__(self, name, value)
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


def checked_cluster(cluster: Cluster) -> Cluster:
    """None to go by the data, False for independent rows, or else one or more columns."""
    if cluster is True:
        raise InputError(
            "cluster=True does not say which rows belong together. Name a column, or leave "
            "cluster out to have it found."
        )
    return cluster if arguments.several(cluster) else None
