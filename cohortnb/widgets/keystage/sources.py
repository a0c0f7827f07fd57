"""The data that the key-stage explorer works on, and the calls that analyse them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, cast

import pandas as pd

from cohortnb import datasets, keystage
from cohortnb.common.arguments import several
from cohortnb.common.formulas import Formula, columns_in, terms_in
from cohortnb.common.frames.column_roles import fit_to_role
from cohortnb.common.frames.columns import find_column
from cohortnb.common.wording import listing
from cohortnb.errors import InputError
from cohortnb.keystage.inputs.layout_detection import as_term, is_a_name
from cohortnb.keystage.inputs.long_format import from_long, subject_columns
from cohortnb.keystage.inputs.panel import Stages, from_wide
from cohortnb.widgets.base.form import Reading

LIFE_TABLE = "simulated life table"
TRIALS = {
    "asthma": ("hour", "drug"),
    "respiratory": ("visit", "C(clinic) + treatment + sex + age + C(clinic):treatment"),
    "depression": ("month", "treatment + drug + length"),
}
MIN_CLUSTERS = 5
BUNDLED = (*TRIALS, LIFE_TABLE)


@dataclass(frozen=True, eq=False)
class PanelSource:
    """A frame and its columns' roles. ``roles`` is empty for wide data."""

    name: str
    frame: pd.DataFrame
    loading: str  # Python that assigns ``frame``, or with a reading, ``data``
    stages: list[Any]
    factors: str
    roles: Mapping[str, Any] = field(default_factory=dict)
    options: Mapping[str, Any] = field(default_factory=dict)
    reading: Reading | None = None

    @classmethod
    def read(cls, reading: Reading, options: Mapping[str, Any]) -> "PanelSource":
        """What `keystage.read` made of a file, or of the caller's frame."""
        data, imports = reading.data, ", ".join(["keystage", *reading.imports])
        loading = f"from cohortnb import {imports}\n\n{reading.code}"
        scale = {name: getattr(data, name) for name in ("log", "changes") if getattr(data, name)}
        stages, options = list(data.stages), {**scale, **options}
        return cls(reading.name, data.frame, loading, stages, data.factors, {}, options, reading)

    @classmethod
    def checked(
        cls,
        name: str,
        frame: pd.DataFrame,
        loading: str,
        stages: Stages | None,
        factors: Formula,
        roles: Mapping[str, Any],
        options: Mapping[str, Any],
    ) -> "PanelSource":
        """Find the columns meant, and put long data's stages in order."""
        if roles:
            panel = from_long(frame, roles["subject"], roles["stage"], roles["value"], None, stages)
            roles = {role: find_column(frame, roles[role], role) for role in ("stage", "value")} | {
                "subject": subject_columns(frame, roles["subject"])
            }
            labels = [x if type(x) in (int, float) else str(x) for x in panel.stages.tolist()]
        else:
            labels = from_wide(frame, [] if stages is None else stages, None).stages.tolist()
        formula = factors if isinstance(factors, str) else " + ".join(terms_in(frame, factors))
        return cls(name, frame, loading, labels, formula, roles, options)

    def candidates(self) -> list[str]:
        """A term for each column that could be a factor."""
        return [as_term(column) for column in self._others() if not is_a_name(column)]

    def clusters(self) -> list[tuple[str, Any]]:
        """The words and the value for each ``cluster=`` on offer: labels that rows share."""
        factors = columns_in(self.frame, self.factors)
        found = [
            column.name
            for column in self._others()
            if MIN_CLUSTERS <= column.nunique() < column.count()
            and not (column.dtype.kind == "f" and (column % 1 > 0).any())
            and (column.name not in factors or fit_to_role(column.name, "subject"))
        ]
        given = self.options.get("cluster")
        if given is not False and (named := several(given)):
            found = [*(name for name in found if [name] != named), given]
        return list(map(by_cluster, found))

    def _others(self) -> list[pd.Series]:
        taken = [self.roles["stage"], self.roles["value"]] if self.roles else self.stages
        return [column for name, column in self.frame.items() if name not in taken]

    def fit(self, arguments: Mapping[str, Any]) -> keystage.KeyStageResult:
        """Analyse the frame; ``arguments`` are the stages, the factors and any options."""
        if self.roles:
            return keystage.fit_long(self.frame, **self.roles, **arguments)
        return keystage.fit(self.frame, **arguments)

    def code(self, arguments: Mapping[str, Any]) -> str:
        """Python that does what ``fit`` does."""
        passed = {**self.roles, **arguments}
        lines = "".join(f"    {name}={value!r},\n" for name, value in passed.items())
        function = "fit_long" if self.roles else "fit"
        data = "data" if self.reading else "frame"
        return f"{self.loading}\nresult = keystage.{function}(\n    {data},\n{lines})"


def by_cluster(cluster: Any) -> tuple[str, Any]:
    """The words for a value of ``cluster=``, and that value."""
    return f"by {listing(several(cluster))}", cluster


def bundled(name: str) -> PanelSource:
    """One of the book's data sets, with the factors that its chapter uses."""
    if name == LIFE_TABLE:
        frame = keystage.simulate_life_table()
        loading = "from cohortnb import keystage\n\nframe = keystage.simulate_life_table()"
        return PanelSource(name, frame, loading, list(frame)[3:], "habitat + rain", {}, {"log": 10})
    if name not in TRIALS:
        raise InputError(f"No trial is named {name!r}. There are {listing(map(repr, BUNDLED))}.")
    frame, (prefix, factors) = datasets.load(cast(datasets.Name, name)), TRIALS[name]
    loading = f"from cohortnb import datasets, keystage\n\nframe = datasets.load({name!r})"
    stages = [column for column in frame if column.startswith(prefix)]
    options = {"missing": "impute"} if name == "depression" else {}
    return PanelSource(name, frame, loading, stages, factors, {}, options)
