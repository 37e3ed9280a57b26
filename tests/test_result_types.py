"""`railslack.results` has every type that the library returns."""

import ast
import dataclasses
import inspect
import subprocess
import sys
import typing

from pydantic import BaseModel

import railslack as rs
from tests.support import ROOT


def types_in(annotation):
    if inspect.isclass(annotation) and annotation.__module__.startswith("railslack"):
        yield annotation
    for inner in typing.get_args(annotation):
        yield from types_in(inner)


def returned_by(function):
    function = inspect.unwrap(function)
    annotation = inspect.signature(function).return_annotation
    return types_in(eval(annotation, function.__globals__) if isinstance(annotation, str) else annotation)


def parts_of(kind):
    fields = {field.name: field.type for field in dataclasses.fields(kind)} if dataclasses.is_dataclass(kind) else {}
    if issubclass(kind, BaseModel):
        fields = {name: field.annotation for name, field in kind.model_fields.items()}
    yield from (own for name, annotation in fields.items() if name[0] != "_" for own in types_in(annotation))
    for name, method in inspect.getmembers(kind, inspect.isfunction):
        if name[0] != "_" and method.__module__.startswith("railslack"):
            yield from returned_by(method)


def test_every_type_that_is_returned_can_be_imported_with_its_parts():
    functions = [own for name in rs.__all__ if inspect.isfunction(own := getattr(rs, name))]
    found, waiting = set(), [*parts_of(rs.Study), *(kind for own in functions for kind in returned_by(own))]
    while waiting:
        if (kind := waiting.pop()) not in found:
            found.add(kind)
            waiting += () if kind is rs.Plan else parts_of(kind)  # a plan's columns are not public

    public = {name: getattr(rs, name) for name in rs.__all__} | {n: getattr(rs.results, n) for n in rs.results.__all__}
    assert {"Forecast", "CrewLink", "Trial", "Spread", "FitSummary"} <= {kind.__name__ for kind in found}
    assert [kind for kind in found if public.get(kind.__name__) is not kind] == []
    assert [k for own in functions for k in returned_by(own) if k.__name__ not in rs.results.__all__] == []


def test_type_checkers_see_the_names_that_exist():
    tree = ast.parse((ROOT / "railslack/results.py").read_text(encoding="utf-8"))
    seen = [name.name for node in tree.body if isinstance(node, ast.If) for line in node.body for name in line.names]

    assert sorted(seen) == rs.results.__all__ == sorted(rs.results._MODULE_OF)


def test_the_module_loads_nothing_until_a_type_is_asked_for():
    code = "import sys, railslack as rs; rs.results; print({'numpy', 'pydantic'} & set(sys.modules))"

    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True).strip() == "set()"
