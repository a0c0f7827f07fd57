"""``cohortnb verify FILE...``: check saved derivations, and say what needs a look."""

import glob
from collections.abc import Iterator, Sequence
from pathlib import Path

from cohortnb import algebra
from cohortnb.algebra.language.derivations import MAX_TEXT
from cohortnb.common.wording import counted, listing
from cohortnb.errors import InputError
from cohortnb.reading.text.decoding import decode

SOUND, FAULTY, UNCHECKED = 0, 1, 2  # exit statuses
_MAX_BYTES = 4 * MAX_TEXT + 4


def reports(names: Sequence[str]) -> Iterator[tuple[int, str]]:
    """A status and a report for each file. A folder stands for the .txt files anywhere in it."""
    statuses = []
    for name in names:
        for path in map(Path, [name] if Path(name).exists() else sorted(glob.glob(name)) or [name]):
            files, skipped = _files(path) if path.is_dir() else ([path], [])
            if skipped:
                yield SOUND, f"{path}: not checked, as they are not .txt files: {listing(skipped)}."
            if not files:
                yield UNCHECKED, f"{path}: there is no .txt file in this folder."
            for status, report in map(_report, files):
                statuses.append(status)
                yield status, report
    if len(statuses) > 1:
        sound, faulty, unchecked = map(statuses.count, (SOUND, FAULTY, UNCHECKED))
        yield (
            SOUND,
            f"{counted(len(statuses), 'file')}: {sound} with no fault found, {faulty} with faults, "
            f"{unchecked} not checked.",
        )


def _files(folder: Path) -> tuple[list[Path], list[Path]]:
    """The text files and the others, leaving out what is hidden, such as Jupyter's checkpoints."""
    inside = (path.relative_to(folder) for path in sorted(folder.rglob("*")) if path.is_file())
    seen = [path for path in inside if not any(part.startswith(".") for part in path.parts)]
    texts = [path for path in seen if path.suffix.lower() == ".txt"]
    return [folder / path for path in texts], [path for path in seen if path not in texts]


def _report(path: Path) -> tuple[int, str]:
    try:
        derivation = algebra.derive(_text(path))
    except OSError as error:
        return UNCHECKED, f"{path}: {error.strerror}."
    except InputError as error:
        return UNCHECKED, f"{path}: {error}"
    told = [repr(step) for step in derivation.steps if step._mark not in ("proved", "exact")]
    told += [f"line {line}: {warning}" for line, warning in derivation.warnings.items()]
    lines = (f"  {_printable(line)}" for report in told for line in report.split("\n"))
    status = SOUND if derivation else FAULTY if derivation.steps or told else UNCHECKED
    return status, "\n".join([f"{path}: {derivation.summary}", *lines])


def _printable(line: str) -> str:
    """A student's file must not be able to move the cursor, and so to rewrite its own report."""
    return "".join(x if x.isprintable() else " " for x in line)


def _text(path: Path) -> str:
    with path.open("rb") as file:
        content = file.read(_MAX_BYTES + 1)
    if len(content) > _MAX_BYTES:
        raise InputError(f"It is too long; the limit is {MAX_TEXT:,} characters.")
    try:
        if not content.startswith((b"PK\x03\x04", b"{\\rtf")):
            return decode(content, None, [])
    except InputError:
        pass
    raise InputError("It is not plain text in a known encoding. Save it as text, in UTF-8.")
