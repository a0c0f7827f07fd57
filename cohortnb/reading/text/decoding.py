"""Bytes to text."""

from collections.abc import Sequence

from charset_normalizer import from_bytes

from cohortnb.errors import InputError

ENCODINGS = ("utf_8", "utf_16", "utf_16_le", "utf_16_be", "cp932", "cp1252")
# By default the library rules out text that is mostly signs, as tables and formulas are.
MAX_MESS = 3.0
OTHER_FILES = {
    b"RDX2\n": "R's own data format",
    b"RDX3\n": "R's own data format",
    b"\xfd7zXZ": "compressed with xz, as R's data files are",
    b"%PDF": "a PDF document",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
}


def likeliest_encoding(content: bytes, among: Sequence[str] = ENCODINGS) -> str | None:
    """The encoding that suits some text best. Other text is hardly ever valid UTF-8 by chance."""
    matches = from_bytes(
        content, threshold=MAX_MESS, cp_isolation=[*among], preemptive_behaviour=False
    )
    found = [match.encoding for match in matches]
    return "utf_8" if "utf_8" in found else next(iter(found), None)


def decode(content: bytes, encoding: str | None, notes: list[str]) -> str:
    """Decode a file strictly: no character is ever replaced or dropped."""
    for start, kind in OTHER_FILES.items():
        if content.startswith(start):
            raise InputError(f"This is not a table: it is {kind}. Save it as CSV.")
    name = encoding or likeliest_encoding(content)
    if name is None:
        raise InputError(
            "This is not a workbook, or text in UTF-8, UTF-16, CP932 or Windows-1252. If it is "
            'text, name its encoding, as in encoding="cp1250", or save it as UTF-8.'
        )
    try:
        text = content.decode(name)
    except LookupError:
        raise InputError(f'Unknown encoding {name!r}; try "utf-8" or "cp932".') from None
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"Line {line} is not valid {name}. Give the right encoding with encoding=."
        ) from None
    if "\0" in text.rstrip("\0"):
        raise InputError(
            "This is not a text table or a workbook: it holds zero bytes. If it is text, name "
            'its encoding, as in encoding="utf-16-le".'
        )
    if not (encoding or name.startswith("utf")):
        notes.append(f"The text was read as {name}; encoding= overrides that.")
    return text.rstrip("\0\x1a")
