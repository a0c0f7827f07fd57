"""What the cohort explorer asks of each analysis that it can show."""

from collections.abc import Mapping, Sequence
from typing import Any

from cohortnb import apc
from cohortnb.common.report import Report, Table
from cohortnb.widgets.base.picture import Picture


class Analysis:
    """Its ``controls`` follow the list of plots, with any ``rows`` below, while it is chosen."""

    controls: Sequence[Any]
    rows: Sequence[Any] = ()

    def suit(self, table: apc.CohortTable) -> None:
        """Offer the choices that a new table allows."""

    def compute(self, table: apc.CohortTable) -> Any:
        """Call the package."""
        raise NotImplementedError

    def draw(self, picture: Picture, table: apc.CohortTable, result: Any) -> None:
        """Show one of the package's plots."""
        raise NotImplementedError

    def headline(self, result: Any) -> str:
        """The key numbers."""
        raise NotImplementedError

    def code(self, result: Any) -> list[str]:
        """The lines of Python that follow the making of ``table``."""
        raise NotImplementedError

    def doubts(self, result: Any) -> Sequence[str]:
        """What must stay in sight beside the result."""
        return ()

    def details(self, result: Any) -> str:
        """Safe HTML for the drawer."""
        return result._repr_html_()

    def tables(self, result: Any) -> Mapping[str, Table]:
        """What can be downloaded."""
        return result._tables()

    def about(self, result: Any) -> Report:
        """The words for the workbook's sheet of notes."""
        return result._report()
