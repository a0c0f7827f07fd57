"""Stata, SPSS and SAS files, through the optional pyreadstat."""

import tempfile
from pathlib import Path
from typing import Any

import pandas as pd

from cohortnb.common.frames.value_labels import Codes, is_no_answer
from cohortnb.common.wording import listing
from cohortnb.errors import InputError
from cohortnb.reading.cells.grid import as_text
from cohortnb.reading.cells.values import Marks
from cohortnb.reading.sources import check_extent

STARTS = {
    b"<stata_dta>": "dta",
    b"$FL2": "sav",
    b"$FL3": "sav",
    b"HEADER RECORD*******LIB": "xport",
    bytes(12) + b"\xc2\xea\x81\x60": "sas7bdat",
}


def statistical_format(content: bytes) -> str | None:
    """The name that pyreadstat has for the file's format, if it is one of its formats."""
    if len(content) > 3 and 104 <= content[0] <= 115 and content[1:3] in (b"\1\1", b"\2\1"):
        return "dta"  # before Stata 13: the release, the byte order, then 1
    if b"SPSSPORT" in content[400:500].translate(None, b"\r\n"):
        return "por"  # after a banner and a table of characters, in lines of 80
    return next((form for start, form in STARTS.items() if content.startswith(start)), None)


def read_statistical(
    content: bytes, form: str, encoding: str | None, marks: Marks, labels: bool, notes: list[str]
) -> pd.DataFrame:
    """Read the file. With ``labels``, codes give way to their labels if all have one."""
    if encoding and form == "por":
        notes.append("encoding= was not used: an SPSS portable file lists its own characters.")
    frame, about = _parse(content, form, None if form == "por" else encoding)
    _blank_user_missing(frame, about, notes)
    labelled, partly, blanked = {}, [], []
    for name in frame.columns:
        names = about.variable_value_labels.get(name, {})
        names = {code: text for code, text in names.items() if not _is_missing(code, name, about)}
        if missing := marks.of(name).missing:
            codes = [*frame[name].dropna().unique(), *names]
            gone = {c for c in codes if as_text(c) in missing or names.get(c) in missing}
            names = {code: text for code, text in names.items() if code not in gone}
            if (hit := frame[name].isin(gone)).any():
                blanked.append(f"{name} ({hit.sum():,})")
                frame[name] = frame[name].mask(hit)
        if not (names and labels):
            continue
        present = set(frame[name].dropna())
        if present <= set(names) and len(set(names.values())) == len(names):
            scale = _scale(names, present)
            frame[name] = pd.Categorical(frame[name].map(names), list(scale), ordered=True)
            labelled[name] = scale
        elif present & set(names):
            listed = ", ".join(f"{as_text(c)} = {names[c]}" for c in names if c in present)
            partly.append(f"{name} ({listed})")
    if blanked:
        notes.append(f"The codes in missing= were read as missing values in {listing(blanked)}.")
    if labelled:
        notes.append(
            f"Codes were replaced by their labels in {listing(labelled)}; labels=False keeps them."
        )
        frame.attrs["codes"] = Codes(labelled)
    if partly:
        notes.append(f"Labelled codes were kept as numbers in {listing(partly)}.")
    return frame


def _parse(content: bytes, form: str, encoding: str | None) -> tuple[pd.DataFrame, Any]:
    try:
        import pyreadstat
    except ImportError:
        raise InputError(
            "Stata, SPSS and SAS files need the 'stats' extra: pip install pyreadstat"
        ) from None
    read = getattr(pyreadstat, f"read_{form}")
    options: dict[str, Any] = {"encoding": encoding} if encoding else {}
    options |= {"user_missing": True} if form in ("sav", "dta", "sas7bdat") else {}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "table")
        path.write_bytes(content)
        try:
            size = read(str(path), metadataonly=True, **options)[1]
            check_extent(size.number_rows or 0, size.number_columns)
            return read(str(path), **options)
        except (pyreadstat.ReadstatError, pyreadstat.PyreadstatError, UnicodeError) as error:
            causes = "be damaged" if form == "por" else "be damaged, or need encoding="
            raise InputError(
                f"This {form} file cannot be read ({error}). It may {causes}."
            ) from None


def _is_missing(code: Any, name: str, about: Any) -> bool:
    """Whether the file declares a code missing: SPSS by ranges, Stata and SAS by letters."""
    if isinstance(code, str) and about.readstat_variable_types.get(name) != "string":
        return True
    ranges = about.missing_ranges.get(name, ())
    return any(ends["lo"] <= code <= ends["hi"] for ends in ranges)


def _blank_user_missing(frame: pd.DataFrame, about: Any, notes: list[str]) -> None:
    found = []
    for name in [c for c in frame if c in about.missing_ranges or c in about.missing_user_values]:
        codes = [c for c in frame[name].dropna().unique() if _is_missing(c, name, about)]
        if codes:
            hit = frame[name].isin(codes)
            frame[name] = frame[name].mask(hit).infer_objects()
            found.append(f"{name} ({hit.sum():,}, coded {listing(map(as_text, codes))})")
    if found:
        notes.append(f"Values that the file declares missing are blank in {listing(found, 8)}.")


def _scale(names: dict[Any, str], present: set[Any]) -> dict[str, Any]:
    """Each label's code, in order. A level that nobody chose stays, unless it means no answer."""
    codes = sorted(c for c in names if c in present or not is_no_answer(names[c]))
    return {names[code]: code for code in codes}
