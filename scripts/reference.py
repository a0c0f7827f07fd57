"""Write the pages of the site's API reference from each package's ``__all__``."""

import dataclasses
import inspect
from collections.abc import Iterator
from functools import cached_property
from importlib import import_module
from pathlib import Path
from types import FunctionType
from typing import Any

# Each page: its title, and the names that lead it because users start with them.
PAGES = {
    "apc": ("Age, period and cohort", "fit compare classical estimable project CohortTable Fit"),
    "askf": ("Asymmetry models", "fit compare conditional_test separate SquareTable ASkfFit"),
    "keystage": ("Key factors and key stages", "fit fit_long life_table fit_mixed KeyStageResult"),
    "algebra": ("Matrix algebra", "check equations ledger design seesaw Verdict Expression"),
    "reading": ("Reading files", "read_table"),
    "widgets": ("Explorers", ""),
    "datasets": ("Data sets", "load"),
    "exercises": ("Exercises", "check"),
    "": ("Errors and summaries", "InputError"),
}
INTRODUCTIONS = {
    **{
        page: f"The :doc:`manual </docs/{page}>` describes the methods and their limits."
        for page in ("apc", "askf", "keystage", "algebra")
    },
    "reading": "The :doc:`manual </docs/input-files>` describes the formats and their limits.",
    "widgets": "Each :doc:`explorer </docs/explorers>` has its last ``result``, the ``code`` that "
    "computes it, and an ``error``, which is empty unless the current settings gave no result.",
}
SECTIONS = ("Functions", "Classes", "Notation", "Constants")
KINDS = [
    ("method", classmethod),
    ("property", property | cached_property),
    ("method", FunctionType),
]


def module_of(page: str) -> str:
    return f"cohortnb.{page}".rstrip(".")


def public(page: str) -> dict[str, Any]:
    """What a page describes, in its order."""
    module = import_module(module_of(page))
    names = dict.fromkeys([*PAGES[page][1].split(), *module.__all__])
    found = {name: getattr(module, name) for name in names}
    return found if page else {name: x for name, x in found.items() if inspect.isclass(x)}


def is_notation(thing: Any) -> bool:
    """Whether this is a matrix such as ``N(a)``: a class, but written like a function."""
    return inspect.isclass(thing) and bool(getattr(thing, "_forms", ()))


def is_called(cls: type) -> bool:
    """Whether users call a class themselves. The others are made for them."""
    return is_notation(cls) or cls.__module__.startswith("cohortnb.widgets")


def _is_ours(member: Any) -> bool:
    """Whether this package wrote a method or property. SymPy adds its own to every class."""
    for holder in ("fget", "func", "__func__"):
        member = getattr(member, holder, member)
    return inspect.isfunction(member) and member.__module__.startswith("cohortnb")


def members(cls: type) -> dict[str, Any]:
    """The public methods and properties of a class, with those of its bases in this package."""
    ours = [base for base in cls.__mro__ if base.__module__.startswith("cohortnb")]
    return {
        name: inspect.getattr_static(cls, name)
        for base in ([] if is_notation(cls) else ours)
        for name, member in vars(base).items()
        if not name.startswith("_") and _is_ours(member)
    }


def fields(cls: type) -> list[str]:
    """The public fields of a dataclass."""
    declared = dataclasses.fields(cls) if dataclasses.is_dataclass(cls) else ()
    return [field.name for field in declared if not field.name.startswith("_")]


def expected() -> Iterator[str]:
    """Every name that the built reference must hold."""
    for page in PAGES:
        for name, thing in public(page).items():
            yield (path := f"{module_of(page)}.{name}")
            if inspect.isclass(thing):
                yield from (f"{path}.{part}" for part in [*fields(thing), *members(thing)])


def _entry(name: str, thing: Any) -> tuple[str, str]:
    """The section that a name belongs to, and its directive."""
    if not callable(thing):
        return "Constants", f".. py:data:: {name}\n   :value: {thing!r}\n"
    if not inspect.isclass(thing):
        return "Functions", f".. autofunction:: {name}\n"
    lines = [f".. autoclass:: {name}{'' if is_called(thing) else '()'}\n"]
    for kind, types in KINDS:
        chosen = [part for part, member in members(thing).items() if isinstance(member, types)]
        lines += [f"   .. auto{kind}:: {part}\n" for part in chosen]
    return "Notation" if is_notation(thing) else "Classes", "\n".join(lines)


def _heading(text: str, rule: str) -> str:
    return f"{text}\n{rule * len(text)}\n"


def write_pages(folder: Path) -> None:
    """Write a page for each subject, and an index of them."""
    folder.mkdir()
    for page, (title, _) in PAGES.items():
        entries = [_entry(name, thing) for name, thing in public(page).items()]
        parts = [_heading(f"{module_of(page)}: {title}", "="), f".. module:: {module_of(page)}\n"]
        parts.append(INTRODUCTIONS.get(page, "") + "\n")
        for section in SECTIONS:
            if directives := [text for place, text in entries if place == section]:
                parts += [_heading(section, "-"), *directives]
        (folder / f"{page or 'cohortnb'}.rst").write_text("\n".join(parts), "utf-8")
    index = [
        _heading("API reference", "="),
        "These are the public names. The changelog announces any change that could break a program "
        "that uses them.\n",
        ".. toctree::\n   :maxdepth: 1\n",
        *(f"   {page or 'cohortnb'}" for page in PAGES),
    ]
    (folder / "index.rst").write_text("\n".join(index) + "\n", "utf-8")
