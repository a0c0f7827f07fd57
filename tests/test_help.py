"""Every public name explains itself: what it takes, what it returns, and its choices."""

import inspect
import typing
from functools import cached_property

import pytest
from docstring_parser import numpydoc

import cohortnb
from cohortnb import apc, askf, datasets, keystage
from scripts import reference

NAMES = {
    f"{reference.module_of(page)}.{name}": thing
    for page in reference.PAGES
    for name, thing in reference.public(page).items()
    if callable(thing)
}
CLASSES = {name: thing for name, thing in NAMES.items() if inspect.isclass(thing)}
MEMBERS = {
    f"{name}.{part}": getattr(member, "__func__", member)
    for name, cls in CLASSES.items()
    for part, member in reference.members(cls).items()
}
CALLED = {
    name: thing
    for name, thing in (NAMES | MEMBERS).items()
    if not isinstance(thing, property | cached_property)
    and (not inspect.isclass(thing) or reference.is_called(thing))
}


def documented(thing, section):
    entries = [entry for entry in numpydoc.parse(thing.__doc__).meta if entry.args[0] == section]
    assert all(entry.description for entry in entries)
    return [name.strip("* ") for entry in entries for name in entry.args[-1].split(",")]


def parameters(thing):
    found = inspect.signature(thing).parameters
    return {name: found[name] for name in found if name not in ("self", "cls")}


def test_the_reference_has_a_page_for_each_part():
    parts = {name for name in cohortnb.__all__ if inspect.ismodule(getattr(cohortnb, name))}
    assert parts == set(reference.PAGES) - {""}
    wanted = ["apc.Fit.age", "apc.Fit.plot", "askf.ASkfFit.p_value", "apc.CohortTable.is_standard"]
    assert {f"cohortnb.{name}" for name in wanted} <= set(reference.expected())


def test_every_name_has_a_docstring():
    assert [name for name, thing in (NAMES | MEMBERS).items() if not thing.__doc__] == []


@pytest.mark.parametrize("name", CALLED)
def test_parameters_and_returns_are_described(name):
    thing = CALLED[name]
    assert documented(thing, "param") == list(parameters(thing))
    if not inspect.isclass(thing):
        returns = inspect.signature(thing).return_annotation not in (None, "None")
        assert len(documented(thing, "returns")) == returns


def test_fields_are_described():
    for name, cls in CLASSES.items():
        assert set(reference.fields(cls)) <= set(documented(cls, "attribute")), name


def test_any_is_kept_for_what_may_be_anything():
    untyped = {
        argument
        for thing in CALLED.values()
        for argument, parameter in [*parameters(thing).items(), ("return", None)]
        if (parameter.annotation if parameter else inspect.signature(thing).return_annotation)
        in (typing.Any, "Any")
    }
    assert untyped == {"answer", "options"}


def test_returned_classes_are_exported():
    for name, thing in CALLED.items():
        returned = inspect.signature(thing).return_annotation
        if getattr(returned, "__module__", "").startswith("cohortnb"):
            assert returned in CLASSES.values(), name


@pytest.mark.parametrize(
    ("function", "argument", "choices"),
    [
        (apc.fit, "model", {"G", "A", "P", "C", "AP", "AC", "PC", "APC"}),
        (apc.fit, "prior", {"bapc", "hapc"}),
        (apc.Fit.parts, "factor", {"age", "period", "cohort"}),
        (askf.ASkfFit.intervals, "method", {"wald", "profile"}),
        (keystage.fit, "missing", {"refuse", "drop", "impute"}),
        (datasets.load, "name", set(datasets.catalogue().index)),
    ],
)
def test_a_signature_shows_the_choices(function, argument, choices):
    assert set(typing.get_args(parameters(function)[argument].annotation)) == choices
