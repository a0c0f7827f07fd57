"""Bytes to text: a byte-order mark, then UTF-8, then whichever legacy encoding reads as words."""

import codecs
import re
from itertools import islice

from cohortnb.errors import InputError

SAMPLE = 200_000
MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
OTHER_FILES = {
    b"RDX2\n": "R's own data format",
    b"RDX3\n": "R's own data format",
    b"\xfd7zXZ": "compressed with xz, as R's data files are",
    b"%PDF": "a PDF document",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
}
# What text looks like when it has been decoded with the wrong table.
ODD_IN_WESTERN = re.compile(
    r"[À-ÿŒœŠšŽžŸ]{3}|[^\x00-\x7f]{4}|[ƒˆ˜¤¦¨¬¯¸]|[ŒŠŽŸ](?![a-z]|[A-Z]{2})|[†‡‰™›”][@-~]"
    r"|(?<![^\s,;])[’”›™]|[‚‹›][^\x00-\x7f]"
)
# Polish, Czech, Hungarian and Turkish letters as cp1252 shows them, where no Western word has them.
CENTRAL_EUROPEAN = re.compile(
    r"(?<=[A-Za-zÀ-ÿ])(?:[¿¥£¯¾]|[¹³¼ìýþð](?=[a-z]))|(?<=[aeoóuy])³|(?<=[a-z]{3})¹|[³£¯][a-zóê¹]{2}"
    r"|[œŒ](?![a-z])|[œŒ][cmnprw]|Ÿ|ñ(?![aeiouáéíóú])|ê[bdgk]|[ei][êæ](?![a-z])|[èÈ][aeiouíá]"
    r"|ø[íá]|õ(?!e)"
)
ODD_IN_JAPANESE = re.compile(r"[\x80-\xa0\ue000-\uf8ff]|(?<![｡-ﾟ])[｡-ﾟ](?![｡-ﾟ])|[ｧ-ﾝ][｡-･]|[､･][ｦ-ﾟ]､")
LONE_KANJI_IN_A_WORD = re.compile(
    r"(?<=[a-z])[一-鿿]+(?![ぁ-ヿ])|(?<![^\x00-\x7f])[一-鿿](?=[a-z])"
)


def decode(content: bytes, encoding: str | None, notes: list[str]) -> str:
    """Decode a file strictly: no character is ever replaced or dropped."""
    for start, kind in OTHER_FILES.items():
        if content.startswith(start):
            raise InputError(f"This is not a table: it is {kind}. Save it as CSV.")
    encoding = encoding or _marked(content)
    text = _decode_as(content, encoding) if encoding else _guess(content, notes)
    if "\0" in text.rstrip("\0"):
        raise InputError(
            "This is not a text table or a workbook: it holds zero bytes. If it is text, name "
            'its encoding, as in encoding="utf-16-le".'
        )
    return text.rstrip("\0\x1a")


def _marked(content: bytes) -> str | None:
    for mark, encoding in MARKS:
        if content.startswith(mark):
            return encoding
    # In UTF-16 with no mark, every digit and separator has a zero byte on the same side.
    even, odd = content[0:SAMPLE:2].count(0), content[1:SAMPLE:2].count(0)
    if max(even, odd) > max(4 * min(even, odd), min(len(content), SAMPLE) / 10):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _decode_as(content: bytes, encoding: str) -> str:
    try:
        return content.decode(encoding)
    except LookupError:
        raise InputError(f'Unknown encoding {encoding!r}; try "utf-8" or "cp932".') from None
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"Line {line} is not valid {encoding}. Give the right encoding with encoding=."
        ) from None


def _guess(content: bytes, notes: list[str]) -> str:
    try:
        return content.decode("utf-8")
    except UnicodeDecodeError as error:
        if b"\0" in content:
            return "\0 "  # binary: the caller says so
        if re.search(rb"[\xc3\xe3-\xe9][\x80-\xbf]", content) and _mostly_utf8(content):
            line = content.count(b"\n", 0, error.start) + 1
            raise InputError(
                f"The file is UTF-8, except on line {line}: it mixes encodings. Mend that line, "
                "or force one with encoding=."
            ) from None
    lines = (line for line in content.splitlines() if not line.isascii())
    sample = b"\n".join(islice(lines, 2000))[:SAMPLE]
    scores = {name: _oddness(content, sample, name) for name in ("cp932", "cp1252", "euc-jp")}
    best, second = sorted(scores, key=scores.__getitem__)[:2]
    # EUC-JP shares its bytes with Chinese and Korean encodings, so it is never assumed.
    if scores[best] > 0.15 or scores[best] == scores[second] or best == "euc-jp":
        from charset_normalizer import from_bytes

        likely = from_bytes(content[:SAMPLE]).best()
        raise _unclear(f" It may be {likely.encoding}." if likely else "")
    if best == "cp1252" and (odd := CENTRAL_EUROPEAN.search(sample.decode(best, "ignore"))):
        place = sample[max(odd.start() - 8, 0) : odd.end() + 8]
        words = [place.decode(name, "replace") for name in ("cp1252", "cp1250")]
        raise _unclear(f" In cp1252 it has {words[0]!r}, and in cp1250 {words[1]!r}.")
    notes.append(f"The text was read as {best}; encoding= overrides that.")
    return content.decode(best)


def _unclear(hint: str) -> InputError:
    return InputError(
        f'The encoding is unclear.{hint} Name it, as in encoding="cp932" (Japanese Windows), '
        '"cp1252" (Western) or "cp1250" (Central European), or save the file as UTF-8.'
    )


def _mostly_utf8(content: bytes) -> bool:
    text = content.decode("utf-8", "replace")
    return len(re.findall(r"[^\x00-\x7f]", text)) > 3 * text.count("\ufffd")


def _oddness(content: bytes, sample: bytes, encoding: str) -> float:
    """The share of the sample's non-ASCII characters that nobody would have written."""
    try:
        content.decode(encoding)
    except UnicodeDecodeError:
        return float("inf")
    text = sample.decode(encoding, "ignore")
    special = re.findall(r"[^\x00-\x7f]", text)
    if encoding == "cp1252":
        odd = sum(map(len, ODD_IN_WESTERN.findall(text)))
    else:
        # The common kanji and all kana come before this byte in CP932.
        rare = sum(character.encode("cp932", "ignore")[:1] > b"\xdf" for character in special)
        lone = sum(len(word) == 1 for word in LONE_KANJI_IN_A_WORD.findall(text))
        odd = rare + lone + sum(map(len, ODD_IN_JAPANESE.findall(text)))
    return odd / max(len(special), 1)
