"""Stata, SPSS and SAS files, through the optional pyreadstat."""

import tempfile
from pathlib import Path
from typing import Any

import pandas as pd

from cohortnb.common.words import listing
from cohortnb.errors import InputError
from cohortnb.reading.sources import check_extent

STARTS = {
    b"<stata_dta>": "dta",
    b"$FL2": "sav",
    b"$FL3": "sav",
    b"HEADER RECORD*******LIB": "xport",
    bytes(12) + b"\xc2\xea\x81\x60": "sas7bdat",
}


def statistical_format(name: str, content: bytes | str) -> str | None:
    """The name that pyreadstat has for the file's format, if it is one of its formats."""
    if isinstance(content, str):
        return None
    if len(content) > 3 and 104 <= content[0] <= 115 and content[1:3] in (b"\1\1", b"\2\1"):
        return "dta"  # before Stata 13: the release, the byte order, then 1
    by_name = "por" if name.lower().endswith(".por") else None
    return next((form for start, form in STARTS.items() if content.startswith(start)), by_name)


def read_statistical(
    content: bytes, form: str, encoding: str | None, notes: list[str]
) -> pd.DataFrame:
    """Read the file. Codes give way to their labels, in the codes' order, if all have one."""
    try:
        import pyreadstat
    except ImportError:
        raise InputError(
            "Stata, SPSS and SAS files need the 'stats' extra: pip install pyreadstat"
        ) from None
    read = getattr(pyreadstat, f"read_{form}")
    options = {"encoding": encoding} if encoding else {}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "table")
        path.write_bytes(content)
        try:
            size = read(str(path), metadataonly=True, **options)[1]
            check_extent(size.number_rows or 0, size.number_columns)
            frame, about = read(str(path), **options)
        except (pyreadstat.ReadstatError, pyreadstat.PyreadstatError, UnicodeError) as error:
            raise InputError(
                f"This {form} file cannot be read ({error}). It may be damaged, or need encoding=."
            ) from None
    labelled, partly = [], []
    for name, labels in about.variable_value_labels.items():
        present = set(frame[name].dropna())
        if present <= set(labels) and len(set(labels.values())) == len(labels):
            frame[name] = _categories(frame[name], labels)
            labelled.append(name)
        elif present & set(labels):
            codes = ", ".join(f"{code} = {labels[code]}" for code in labels if code in present)
            partly.append(f"{name} ({codes})")
    if labelled:
        notes.append(f"Codes were replaced by their labels in {listing(labelled)}.")
    if partly:
        notes.append(f"Labelled codes were kept as numbers in {listing(partly)}.")
    return frame


def _categories(codes: pd.Series, labels: dict[Any, str]) -> pd.Categorical:
    order = [labels[code] for code in sorted(codes.dropna().unique())]
    return pd.Categorical(codes.map(labels), categories=order, ordered=True)
