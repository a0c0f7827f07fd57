"""Copy the chapters to a reader's folder, and never over the reader's own work."""

import hashlib
import json
from dataclasses import dataclass, field
from pathlib import Path

RECORD = ".cohortnb.json"  # for each chapter, the SHA-256 of the copy that was handed out


@dataclass
class Copied:
    """What happened to each chapter, by file name."""

    added: list[str] = field(default_factory=list)
    updated: list[str] = field(default_factory=list)
    kept: list[str] = field(default_factory=list)


def chapters() -> list[Path]:
    """The chapters in reading order: inside the package if installed, beside it in a checkout."""
    package = Path(__file__).resolve().parent
    folder = package / "notebooks"
    return sorted((folder if folder.is_dir() else package.parent / "notebooks").glob("*.ipynb"))


def _digest(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()


def _read_record(folder: Path) -> dict[str, str]:
    """Without a readable record, every chapter that differs counts as the reader's."""
    try:
        return dict(json.loads((folder / RECORD).read_text(encoding="utf-8"))["chapters"])
    except (OSError, ValueError, KeyError, TypeError):
        return {}


def _write(path: Path, content: bytes) -> None:
    """Write whole or not at all: half a chapter would pass for the reader's edit."""
    draft = path.with_name(f".{path.name}.cohortnb-draft")
    draft.write_bytes(content)
    draft.replace(path)


def copy_chapters(folder: Path) -> Copied:
    """Add the missing chapters, and update those that are still exactly as handed out."""
    folder.mkdir(parents=True, exist_ok=True)
    before = _read_record(folder)
    record, copied = dict(before), Copied()
    for source in chapters():
        target, current = folder / source.name, _digest(source)
        found = _digest(target) if target.is_file() else None
        if found != current:
            if not target.exists() and not target.is_symlink():
                copied.added.append(source.name)
            elif found and found == record.get(source.name) and not target.is_symlink():
                copied.updated.append(source.name)
            else:
                copied.kept.append(source.name)
                continue
            _write(target, source.read_bytes())
        record[source.name] = current
    if record != before:
        _write(folder / RECORD, json.dumps({"format": 1, "chapters": record}, indent=1).encode())
    return copied
