"""Nothing that version 0.1.0 offered is gone or changed. Additions pass.

fixtures/released/api.json is what `surface` gives for that version, with the keywords that its `**options` accepted.
It is never edited. An argument is written as `name`, `name=default`, and with its place as `0:name`.
"""

import dataclasses
import inspect
import json
import shutil
from contextlib import chdir
from inspect import Parameter

import pytest
import typer
from pydantic import BaseModel
from pydantic.fields import FieldInfo

import railslack as rs
from railslack.cli.main import app
from railslack.service.app import create_app
from railslack.service.policy import Policy
from tests.results import KINDS, folder, result
from tests.support import DEMO, FIXTURES, cli_json

COMMANDS = {
    "check": "check timetable.xml --crew crew.xml",
    "forecast": "forecast timetable.xml --vehicles vehicles.xml --crew crew.xml --samples 200 --by train --by link",
    "compare": "compare timetable.xml --crew crew.xml --crew crew-cheap.xml --method simulation --samples 200",
    "stability": "stability works/timetable.xml --vehicles works/vehicles.xml --late-train 11",
    "replacement": "replacement works/timetable.xml works/short-turn.toml --vehicles works/vehicles.xml --samples 200",
    "fit": "fit records.csv --out fitted.toml --samples 200",
    "backtest": "backtest records.csv --split 2026-01-26 --samples 200",
    "improve": "improve timetable.xml --crew crew-cheap.xml --out better.xml --method simulation --samples 200",
    "convert": "convert timetable.xml --out copy",
    "batch": "batch timetable.xml --crew crew.xml --workers 1 --samples 200",
    "capacity line": "capacity line capacity/line.toml",
    "capacity line of a plan": "capacity line timetable.xml",
    "capacity station": "capacity station capacity/station.toml --waiting-places 2",
}


def written(default):
    """6 and 6.0 are the same default."""
    is_number = isinstance(default, int | float) and not isinstance(default, bool)
    return f"{default:.12g}" if is_number else repr(getattr(default, "value", default)).replace(" ", "")


def parameters(function):
    # Pydantic gives a class its signature only on first use, so the fields stand in for it.
    def parameter(name, is_keyword, default):
        if isinstance(default, FieldInfo):
            default = Parameter.empty if default.is_required() else default.get_default(call_default_factory=True)
        kind = Parameter.KEYWORD_ONLY if is_keyword else Parameter.POSITIONAL_OR_KEYWORD
        return Parameter(name, kind, default=Parameter.empty if default is dataclasses.MISSING else default)

    if inspect.isclass(function) and issubclass(function, BaseModel):
        return [parameter(name, True, field) for name, field in function.model_fields.items()]
    if hasattr(function, "__pydantic_fields__"):
        return [parameter(f.name, f.kw_only is True, f.default) for f in dataclasses.fields(function)]
    return [p for p in inspect.signature(function).parameters.values() if p.name != "self"]


def arguments(function):
    found = []
    for place, p in enumerate(parameters(function)):
        if p.kind in (p.VAR_KEYWORD, p.VAR_POSITIONAL):
            found.append("**" if p.kind is p.VAR_KEYWORD else "*")
        else:
            default = "" if p.default is p.empty else f"={written(p.default)}"
            found.append(f"{'' if p.kind is p.KEYWORD_ONLY else f'{place}:'}{p.name}{default}")
    return found


def fields_of(kind):
    if issubclass(kind, BaseModel):
        return list(kind.model_fields)
    return [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []


def members(kind):
    own = [vars(base) for base in kind.__mro__ if base.__module__.startswith("railslack")]
    names = {*fields_of(kind), *(name for body in own for name in body)}
    return sorted(name for name in names if not name.startswith(("_", "model_")))


def results_within(value):
    """Yield a result, and the results that its fields hold."""
    if isinstance(value, list | tuple):
        for item in value:
            yield from results_within(item)
    elif type(value).__module__.startswith("railslack") and not isinstance(value, str | float | rs.Plan):
        yield value
        for name in fields_of(type(value)):
            yield from () if name.startswith("_") else results_within(getattr(value, name))


def library():
    study = rs.Study(rs.read_plan(DEMO / "timetable.xml"), method="simulation", samples=200)
    results = [result(kind) for kind in KINDS] + [study, study.replace_shifts(), rs.check(study.plan)]
    results += [own.summary() for own in results if hasattr(own, "summary")]
    results += [result("stability").spread("11"), rs.max_cycle_ratio([0], [0], [1], [1])]
    results += [rs.read_records(folder() / "records.csv"), rs.read_measures(folder("works") / "short-turn.toml")]
    public = {name: getattr(rs, name) for name in rs.__all__}
    kinds = {type(own) for own in results_within(results)} | set(filter(inspect.isclass, public.values()))
    found = {"names": list(public), "attributes InputError()": list(vars(rs.InputError()))}
    found["attributes Study()"] = [name for name in vars(study) if not name.startswith("_")]
    found |= {f"arguments {name}": arguments(own) for name, own in public.items() if name != "InputError"}
    for kind in kinds:
        found[f"attributes {kind.__name__}"] = members(kind)
        for name in members(kind):
            if callable(method := getattr(kind, name, None)) and inspect.isroutine(method):
                found[f"arguments {kind.__name__}.{name}"] = arguments(method)
    return found


def flags(command, path="railslack"):
    own = [f"{place}:{p.name}" for place, p in enumerate(p for p in command.params if p.param_type_name == "argument")]
    for p in command.params:
        if p.param_type_name == "option":
            own += [flag if p.required else f"{flag}={written(p.default)}" for flag in p.opts]
    found = {f"flags {path}": own}
    for name, inner in getattr(command, "commands", {}).items():
        found |= flags(inner, f"{path} {name}")
    return found


def routes():
    described = create_app(Policy()).openapi()

    def fields(schema):
        if "$ref" in schema:
            return fields(described["components"]["schemas"][schema["$ref"].rpartition("/")[2]])
        choices = [*schema.get("oneOf", ()), *schema.get("anyOf", ())]
        return [
            name if name in schema.get("required", ()) else f"{name}={written(own.get('default'))}"
            for name, own in schema.get("properties", {}).items()
        ] + [name for choice in choices for name in fields(choice)]

    found = {}
    for path, methods in described["paths"].items():
        for method, route in methods.items():
            asked = [
                p["name"] if p["required"] else f"{p['name']}={written(p['schema'].get('default'))}"
                for p in route.get("parameters", ())
            ]
            bodies = route.get("requestBody", {}).get("content", {}).values()
            found[f"route {method.upper()} {path}"] = sorted(
                {*asked, *(f for b in bodies for f in fields(b["schema"]))}
            )
    return found


def keys_of(data, path):
    """Yield the path and the keys of each object."""
    if isinstance(data, dict):
        yield path, list(data)
    for key, value in data.items() if isinstance(data, dict) else ():
        for item in value if isinstance(value, list) else [value]:
            yield from keys_of(item, f"{path}.{key}")


def summaries(scratch):
    shutil.copytree(DEMO, scratch, dirs_exist_ok=True)
    shutil.copytree(rs.demo_folder("works"), scratch / "works")
    shutil.copytree(FIXTURES / "capacity", scratch / "capacity")
    rows = ["date,train,station,planned_arrival,actual_arrival,planned_departure,actual_departure"]
    for day in range(1, 31):
        rows += [f"2026-01-{day:02},1,A,,,8:00,8:00", f"2026-01-{day:02},1,B,8:30,8:3{day % 5 * 2},,"]
    (scratch / "records.csv").write_text("\n".join(rows))
    with chdir(scratch):
        printed = {name: cli_json(*command.split()) for name, command in COMMANDS.items()}
    # Which warnings arise is no part of the surface; their keys are those of Diagnostic.
    return {
        f"json {path}": keys
        for name, data in printed.items()
        for path, keys in keys_of(data, name)
        if not path.endswith("diagnostics")
    }


def surface(scratch):
    return library() | flags(typer.main.get_command(app)) | routes() | summaries(scratch)


def split(item):
    place, _, name = item.partition("=")[0].rpartition(":")
    return place, name, item.partition("=")[2]


def breaks(released, now):
    """Return what is gone or changed, and what callers would now have to give."""
    found = [f"{part} is gone" for part in released if part not in now]
    for part in (part for part in released if part in now):
        offered, known = list(map(split, now[part])), {split(item)[1] for item in released[part]}
        for item in released[part]:
            place, name, default = split(item)
            alike = [own for own in offered if own[1] == name]
            is_kept = any(place in ("", own[0]) and default in ("", own[2]) for own in alike)
            if not is_kept and (alike or place or "**" not in now[part]):
                found.append(f"{part}: {item} is gone or changed")
        if part.startswith(("arguments", "flags", "route")):
            required = [name for _, name, default in offered if not default and name not in (*known, "*", "**")]
            found += [f"{part}: {name} is new and required" for name in required]
    return found


def test_all_that_was_released_is_still_there(tmp_path):
    released = json.loads((FIXTURES / "released" / "api.json").read_text(encoding="utf-8"))

    assert breaks({part: items.split() for part, items in released.items()}, surface(tmp_path)) == []


@pytest.mark.parametrize(
    ("function", "broken"),
    [
        (lambda plan, delays=None, *, seed=0.0, more=1: None, []),
        (lambda plan, delays=None, seed=0: None, []),
        (lambda plan, delays=None: None, ["seed=0 is gone or changed"]),
        (lambda plan, delays=None, *, seed=1: None, ["seed=0 is gone or changed"]),
        (lambda plan, *, delays=None, seed=0: None, ["1:delays=None is gone or changed"]),
        (lambda plan, more=1, delays=None, *, seed=0: None, ["1:delays=None is gone or changed"]),
        (lambda plan, delays=None, *, seed=0, more: None, ["more is new and required"]),
    ],
)
def test_a_changed_argument_is_found_and_an_added_one_passes(function, broken):
    released = {"arguments f": ["0:plan", "1:delays=None", "seed=0"]}

    assert breaks(released, {"arguments f": arguments(function)}) == [f"arguments f: {text}" for text in broken]


def test_a_journal_knows_a_case_by_the_key_that_was_released(tmp_path, monkeypatch):
    # Version 0.1.0 keyed a default step as 6, and a given one as 6.0.
    monkeypatch.setattr(rs, "__version__", "0.1.0")
    monkeypatch.chdir(shutil.copytree(FIXTURES / "released" / "xml", tmp_path / "xml"))
    for options in ({}, {"step_s": 6, "punctual_under_s": 360}):
        rs.batch("timetable.xml", out="journal.jsonl", samples=200, workers=1, **options)

    keys = [json.loads(line)["key"][:12] for line in (tmp_path / "xml/journal.jsonl").read_text().splitlines()[1:]]
    assert keys == ["d7c5ac2aa5c8", "10244d89ed47"]
