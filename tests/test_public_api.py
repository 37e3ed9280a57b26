"""What an editor shows of each public name is complete, and its example runs."""

import doctest
import inspect
import re

import pytest

import railslack as rs

FUNCTIONS = {name: getattr(rs, name) for name in rs.__all__ if inspect.isfunction(getattr(rs, name))}
FUNCTIONS |= {"Study": rs.Study} | {
    f"{owner.__name__}.{name}": method
    for owner in (rs.Plan, rs.Study)
    for name, method in inspect.getmembers(owner, lambda member: inspect.isfunction(member) or inspect.ismethod(member))
    if not name.startswith("_")
}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_arguments_are_spelt_out_and_described(name):
    signature, text = inspect.signature(FUNCTIONS[name]), inspect.getdoc(FUNCTIONS[name]) or ""
    arguments = [p for p in signature.parameters.values() if p.name != "self"]

    assert [p.name for p in arguments if p.kind is p.VAR_KEYWORD] == []
    assert [p.name for p in arguments if not re.search(rf"(?m)^\s+(\w+, )*{p.name}(, \w+)*: \S", text)] == []
    assert "Returns:" in text or "Yields:" in text or signature.return_annotation is None


@pytest.mark.parametrize("name", FUNCTIONS)
def test_the_example_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(inspect.getdoc(FUNCTIONS[name]) or "", {}, name, None, 0)

    failed, tried = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(example)

    assert (failed, tried > 0) == (0, True)
