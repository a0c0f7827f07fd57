"""Cells of an xlsx sheet that read as blank though they are not: errors, and unsaved formulas."""

import html
import io
import re
import zipfile

from cohortnb.common.wording import counted, listing

ERROR = re.compile(rb"""<(?:\w+:)?c\b([^<>]*\bt=["']e["'][^<>]*)>""")
# A formula, and then no value or an empty one. With t="str", an empty value is a saved "".
UNSAVED = re.compile(
    rb"<(?:\w+:)?c\b([^<>]*)>\s*<(?:\w+:)?f\b[^<>]*(?:/>|>[^<]*</(?:\w+:)?f>)\s*"
    rb"(?:<(?:\w+:)?v\s*/>|<(?:\w+:)?v></(?:\w+:)?v>)?\s*</"
)


def lost_cells(content: bytes, sheet: str) -> list[str]:
    """A note for each kind of such cell. Other formats of workbook give none."""
    xml = _sheet_xml(content, sheet)
    errors = ERROR.findall(xml) if re.search(rb"""t=["']e["']""", xml) else []
    formulas = UNSAVED.findall(xml) if re.search(rb"[<:]f[ >]", xml) else []
    unsaved = [cell for cell in formulas if _attribute(cell, "t") not in ("str", "e")]
    kinds = [
        (errors, "an error such as #DIV/0!", ""),
        (unsaved, "a formula with no saved value", " Open the workbook, and save it again."),
    ]
    return [
        f"Read as missing: {counted(len(cells), 'cell')} with {what} "
        f"({listing(_attribute(cell, 'r') for cell in cells)}).{mend}"
        for cells, what, mend in kinds
        if cells
    ]


def _attribute(tag: bytes, name: str) -> str:
    found = re.search(rf"""(?<![\w]){name}=(["'])(.*?)\1""", tag.decode("utf-8", "replace"))
    return html.unescape(found[2]) if found else ""


def _sheet_xml(content: bytes, sheet: str) -> bytes:
    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
        sheets = re.findall(rb"<(?:\w+:)?sheet\b[^>]*>", archive.read("xl/workbook.xml"))
        links = re.findall(rb"<Relationship\b[^>]*>", archive.read("xl/_rels/workbook.xml.rels"))
        ids = {_attribute(tag, "name"): _attribute(tag, "id") for tag in sheets}
        target = {_attribute(tag, "Id"): _attribute(tag, "Target") for tag in links}[ids[sheet]]
        return archive.read(target[1:] if target.startswith("/") else f"xl/{target}")
    except (zipfile.BadZipFile, KeyError):
        return b""
