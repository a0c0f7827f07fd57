"""What every fitted result offers: a summary, its tables, LaTeX and a workbook."""

import os
from dataclasses import replace
from pathlib import Path
from typing import BinaryIO

import pandas as pd

from cohortnb.common import arguments
from cohortnb.common.exports import latex
from cohortnb.common.exports.workbook import workbook
from cohortnb.common.report import Report, Reported, Table
from cohortnb.errors import InputError


class Summary(str):
    """A result in full, as plain text. A notebook shows it as formatted tables."""

    _html: str | None = None

    def __repr__(self) -> str:
        return str(self)

    def _repr_html_(self) -> str | None:
        return self._html


class Result(Reported):
    """A subclass supplies ``_report``, its short form, and ``_tables``. All else follows."""

    def _tables(self) -> dict[str, Table]:
        """Every table by name, with its numbers unrounded."""
        raise NotImplementedError

    def _further(self) -> list[Table]:
        """The tables that the summary adds to the short form."""
        return []

    def _in_full(self) -> Report:
        report = self._report()
        return replace(report, parts=[*report.parts, *self._further()])

    def summary(self) -> Summary:
        """The result in full: its statistics, its main tables with no row cut out, and its notes.

        Returns
        -------
        Summary
            Text to print or save, which a notebook shows as tables.
        """
        report = self._in_full()
        summary = Summary(report.text(whole=True))
        summary._html = report.html(whole=True)
        return summary

    def to_frames(self) -> dict[str, pd.DataFrame]:
        """All the tables of the result, unrounded.

        Returns
        -------
        dict of str to DataFrame
            Copies, by the names that `to_latex` takes and `to_excel` gives its sheets.
        """
        return {name: table.frame.copy() for name, table in self._tables().items()}

    def to_latex(self, *tables: str) -> str:
        """The summary, or some of the tables, as LaTeX for the body of a document.

        It needs no package, and uses the rules of booktabs where that is loaded. Labels are
        escaped. A table that is too long or wide for a page is continued in further ones.

        Parameters
        ----------
        *tables
            Names from `to_frames`. If any are given, only those tables are typeset, and the notes
            become comments.

        Returns
        -------
        str
            The LaTeX source.
        """
        if not tables:
            return latex.report(self._in_full())
        known = self._tables()
        chosen = [known[arguments.choice(name, "A table's name", known)] for name in tables]
        return latex.tables(chosen, self._report())

    def to_excel(self, path: str | os.PathLike[str] | BinaryIO) -> None:
        """Save a workbook with a sheet for each table, unrounded, and a last one for the notes.

        Labels are stored as text, never as formulas, links or dates.

        Parameters
        ----------
        path
            A file name that ends in .xlsx, or a file opened for binary writing. A file of that
            name is replaced.
        """
        if not isinstance(path, str | os.PathLike):
            if not hasattr(path, "write"):
                raise InputError(f"path must be a file's name, not a {type(path).__name__}.")
            path.write(workbook(self._tables(), self._report()))
            return
        target = Path(path).expanduser()
        if target.suffix.lower() != ".xlsx":
            raise InputError(
                f"The name of a workbook must end in .xlsx, and {target.name!r} does not."
            )
        content = workbook(self._tables(), self._report())  # before the old file is touched
        try:
            target.write_bytes(content)
        except OSError as error:
            hint = " Is it open in another program?" * isinstance(error, PermissionError)
            raise InputError(f"Cannot write {str(target)!r}: {error.strerror}.{hint}") from None


def statistics(result: object, *names: str, **first: object) -> pd.DataFrame:
    """One row that holds any values given, and then some of a result's attributes."""
    return pd.DataFrame([first | {name: getattr(result, name) for name in names}])
