"""Copy the chapters to a reader's folder, and never over the reader's own work."""

import hashlib
import json
from dataclasses import dataclass, field
from pathlib import Path

from cohortnb.command.solutions import holds_solutions, is_handout, without_solutions

RECORD = ".cohortnb.json"  # for each chapter, the SHA-256 of the copy that was handed out


@dataclass
class Copied:
    """What happened to each chapter, by file name, and whether solutions were handed out."""

    added: list[str] = field(default_factory=list)
    updated: list[str] = field(default_factory=list)
    kept: list[str] = field(default_factory=list)
    may_hold_solutions: list[str] = field(default_factory=list)  # of those kept, though unwanted
    solutions: bool = True


def chapters() -> list[Path]:
    """The chapters in reading order: inside the package if installed, beside it in a checkout."""
    package = Path(__file__).resolve().parents[1]
    folder = package / "notebooks"
    return sorted((folder if folder.is_dir() else package.parent / "notebooks").glob("*.ipynb"))


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _content(path: Path) -> bytes:
    """A reader's file, only to be looked at: one that cannot be read counts as empty."""
    try:
        return path.read_bytes() if path.is_file() else b""
    except OSError:
        return b""


def _read_record(folder: Path) -> tuple[dict[str, str], bool]:
    """The digests, and whether the folder has solutions.

    Without a readable record, every chapter that differs counts as the reader's. A hidden file is
    easily lost on the way to a class, so the chapters are then asked about the solutions.
    """
    try:
        record = json.loads((folder / RECORD).read_text(encoding="utf-8"))
        return dict(record["chapters"]), record.get("solutions") is not False
    except (OSError, ValueError, KeyError, TypeError):
        return {}, not any(is_handout(_content(folder / source.name)) for source in chapters())


def _write(path: Path, content: bytes) -> None:
    """Write whole or not at all: half a chapter would pass for the reader's edit."""
    draft = path.with_name(f".{path.name}.cohortnb-draft")
    draft.write_bytes(content)
    draft.replace(path)


def _write_record(folder: Path, digests: dict[str, str], solutions: bool) -> None:
    choice = {} if solutions else {"solutions": False}
    record = {"format": 1, **choice, "chapters": digests}
    _write(folder / RECORD, json.dumps(record, indent=1).encode())


def _may_replace(target: Path, source: Path, recorded: str | None) -> bool:
    """Whether a file is as it was handed out, or as the package has it in either form."""
    if target.is_symlink() or not target.is_file() or target.samefile(source):
        return False
    found, whole = target.read_bytes(), source.read_bytes()
    if _digest(found) == recorded or found == whole:
        return True
    return is_handout(found) and found == without_solutions(whole)


def copy_chapters(folder: Path, solutions: bool | None = None) -> Copied:
    """Add the missing chapters, and update those that are still exactly as handed out.

    ``solutions`` says whether the chapters keep theirs. None means as the folder last had it.
    """
    folder.mkdir(parents=True, exist_ok=True)
    before, had_solutions = _read_record(folder)
    record = dict(before)
    copied = Copied(solutions=had_solutions if solutions is None else solutions)
    if copied.solutions != had_solutions:  # first, so that the choice outlasts an interruption
        _write_record(folder, before, copied.solutions)
    for source in chapters():
        target, whole = folder / source.name, source.read_bytes()
        content = whole if copied.solutions else without_solutions(whole)
        if not target.is_file() or target.read_bytes() != content:
            if not target.exists() and not target.is_symlink():
                copied.added.append(source.name)
            elif _may_replace(target, source, record.get(source.name)):
                copied.updated.append(source.name)
            else:
                copied.kept.append(source.name)
                found = _content(target)
                if content != whole and (holds_solutions(found) or not is_handout(found)):
                    copied.may_hold_solutions.append(source.name)
                continue
            _write(target, content)
        record[source.name] = _digest(content)
    if record != before:
        _write_record(folder, record, copied.solutions)
    return copied


def strays(folder: Path) -> list[Path]:
    """Other notebooks that hold solutions: renamed chapters, and JupyterLab's checkpoints."""
    ours = {folder / source.name for source in chapters()}
    found = {*folder.glob("*.ipynb"), *folder.glob(".ipynb_checkpoints/*.ipynb")} - ours
    return sorted(path.relative_to(folder) for path in found if holds_solutions(_content(path)))
