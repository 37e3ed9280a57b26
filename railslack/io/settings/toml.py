"""Reads TOML settings into a pydantic model, with a line and a fix for each mistake; and writes them."""

import json
import re
import tomllib
import typing
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from railslack.engine.diagnostics import Diagnostic, InputError, Origin, did_you_mean, error
from railslack.engine.limits import within_limit
from railslack.engine.text import Text, joined
from railslack.io.files.source import PathLike, Source, as_source, within_nesting_limit

_Model = TypeVar("_Model", bound=BaseModel)
_TABLE = re.compile(r"\s*(\[\[?)\s*([\w.]+)\s*\]\]?\s*(#.*)?$")
_LEVELS, _CHARACTERS = Text("levels of nesting"), Text("characters in a name")
_KEYED_BY_NAME = ("offset_s", "platforms", "stations")
_TEXT_OR_COMMENT = re.compile(
    "|".join(
        (
            r'"""(?:[^"\\]|\\.|"(?!""))*+"{0,5}',
            r"'{3}(?:[^']|'(?!''))*+'{0,5}",
            r'"(?:[^"\\\n]|\\.)*+"?',
            r"'[^'\n]*+'?",
            "#[^\n]*+",
        )
    ),
    re.DOTALL,
)
_KEY = re.compile(r"\s*\"?(\w+)\"?\s*=")


class SettingsFile:
    def __init__(self, given: PathLike | Source) -> None:
        self.source = source = as_source(given)
        if source.head.lstrip().startswith(("<", "{", "PK\x03")):
            raise source.failure("wrong-kind-of-file", "This is not a TOML settings file.", "Check the file's name.")
        self.text = re.sub("\r\n?", "\n", source.text()).replace("\N{NO-BREAK SPACE}", " ")
        _refuse_long_keys(source, self.text)
        try:
            within_nesting_limit(source, data := tomllib.loads(self.text))
            self.data = _tidied(data, source.at(None))
        except InputError:
            raise
        except (tomllib.TOMLDecodeError, RecursionError, ValueError) as problem:
            line = re.search(r"at line (\d+)", str(problem))
            fix = "Write key = value, with quotes around text and a point in numbers."
            raise source.failure(
                "broken-settings",
                Text("The TOML is broken: {problem}.", problem=problem),
                fix,
                int(line[1]) if line else None,
            ) from None

    @cached_property
    def _lines(self) -> dict[tuple[str | int, ...], int]:
        # tomllib keeps no positions, so tables and keys are found again by their look.
        lines: dict[tuple[str | int, ...], int] = {}
        latest: dict[tuple[str | int, ...], int] = {}
        table: tuple[str | int, ...] = ()
        for number, line in enumerate(self.text.lower().split("\n"), start=1):
            if header := _TABLE.match(line):
                *parents, name = header[2].split(".")
                table = ()
                for parent in parents:
                    table += (parent,)
                    table += (latest[table],) if table in latest else ()
                table += (name,)
                lines.setdefault(table, number)
                if header[1] == "[[":
                    latest[table] = latest.get(table, -1) + 1
                    table += (latest[table],)
                lines[table] = number
            elif key := _KEY.match(line):
                lines.setdefault((*table, key[1]), number)
        return lines

    def origin(self, *path: str | int) -> Origin:
        if len(path) > 3 and path[:3] not in self._lines:
            path = (*path[:2], *path[3:])  # pydantic names the kind of measure on the way
        known = (self._lines[path[:end]] for end in range(len(path), 0, -1) if path[:end] in self._lines)
        return self.source.at(next(known, None))

    def as_model(self, model: type[_Model]) -> _Model:
        try:
            return model.model_validate(self.data)
        except ValidationError as problems:
            # Keywords count in any letter case. Only the model knows which texts are keywords and which are names.
            if [p for p in problems.errors() if self._as_keyword(p["type"], p["loc"])]:
                return self.as_model(model)
            raise InputError(*self.source.found, *self._explain(model, problems)) from None

    def _as_keyword(self, problem: str, path: Sequence[str | int]) -> bool:
        if problem == "union_tag_invalid":
            path = (*path, "kind")
        elif problem != "literal_error":
            return False
        table: Any = self.data
        for part in path[:-1]:
            table = table[part] if isinstance(part, int) else table.get(part, table)
        given = table.get(path[-1]) if isinstance(table, dict) else None
        if isinstance(given, str):
            table[path[-1]] = int(given) if given.isdecimal() else given.lower()
        return isinstance(given, str) and table[path[-1]] != given

    def _explain(self, model: type[BaseModel], problems: ValidationError) -> Iterator[Diagnostic]:
        for problem in problems.errors():
            path = problem["loc"]
            if problem["type"] == "too_short" and len(problem["input"]) >= problem["ctx"]["min_length"]:
                continue  # only because of the items that have their own finding
            origin = self.origin(*path)
            name = " ".join(str(part + 1) if isinstance(part, int) else part for part in path if "[" not in str(part))
            if problem["type"] == "extra_forbidden":
                keys = _keys_at(model, path[:-1])
                fix = did_you_mean(str(path[-1]), keys, end="") or Text(
                    "The keys here are {keys}.", keys=joined(", ", keys)
                )
                yield error("unknown-setting", origin, Text("There is no setting '{key}'.", key=path[-1]), fix)
            elif path == ("version",):
                cause = Text("Version {version} of this file is not known.", version=str(problem["input"]))
                yield error("unknown-version", origin, cause, "Write version = 1, or upgrade railslack.")
            else:
                given = "" if isinstance(problem["input"], dict) else f" = {problem['input']!r}"[:60]
                cause = Text(
                    "{key}{value}: {problem}.",
                    key=name or Text("The settings"),
                    value=given,
                    problem=problem["ctx"]["error"] if problem["type"] == "value_error" else problem["msg"],
                )
                yield error("bad-setting", origin, cause, "Correct or add the value.")


def _refuse_long_keys(source: Source, text: str) -> None:
    """The TOML parser's time grows with the square of a dotted key's length, so its parts are counted beforehand."""
    bare = _TEXT_OR_COMMENT.sub(lambda match: "\n" * match[0].count("\n"), text)
    for line, content in enumerate(bare.split("\n"), start=1):
        dots = max(part.count(".") for part in re.split(r"[=,\[\]{}]", content))
        within_limit("nesting", dots, _LEVELS, source.at(line))


def _tidied(data: Any, origin: Origin) -> Any:
    """Keys count in any letter case, and neither stray spaces in text nor the way that accents are composed count."""
    if isinstance(data, dict):
        tidy = {
            key.strip().lower(): value if key in _KEYED_BY_NAME else _tidied(value, origin)
            for key, value in data.items()
        }
        if len(tidy) < len(data):
            raise ValueError(Text("a key is given twice, in different letter case"))
        return tidy
    if isinstance(data, list):
        return [_tidied(value, origin) for value in data]
    if isinstance(data, str):
        within_limit("name_chars", len(data), _CHARACTERS, origin)
        return unicodedata.normalize("NFC", data.strip())
    return data


def _keys_at(model: type[BaseModel], path: Sequence[str | int]) -> list[str]:
    def models_in(annotation: Any) -> list[type[BaseModel]]:
        if typing.get_origin(annotation) is None and isinstance(annotation, type) and issubclass(annotation, BaseModel):
            return [annotation]
        return [inner for argument in typing.get_args(annotation) for inner in models_in(argument)]

    models = [model]
    for part in path:
        models = [
            m
            for outer in models
            if part in outer.model_fields
            for m in models_in(outer.model_fields[str(part)].annotation)
        ] or models
    return list(dict.fromkeys(field.alias or key for m in models for key, field in m.model_fields.items()))


def is_toml(path: PathLike | Source) -> bool:
    source = as_source(path)
    if source.is_folder or source.start.startswith(b"PK"):
        return False
    lines = [line for line in source.head.splitlines() if line.strip() and not line.lstrip().startswith("#")]
    if lines and re.fullmatch('"?sep=."?', lines[0]):  # Excel's hint at the top of a CSV file
        return False
    return not lines or bool(_TABLE.match(lines[0]) or _KEY.match(lines[0]))


def top_keys(source: Source) -> set[str]:
    """Return the names of a file's tables and of the keys before them, even if it is broken."""
    keys, is_in_table = set(), False
    for line in source.text().lower().splitlines():
        if header := _TABLE.match(line):
            keys.add(header[2].partition(".")[0])
            is_in_table = True
        elif not is_in_table and (key := _KEY.match(line)):
            keys.add(key[1])
    return keys


def toml_value(value: Any) -> str:
    if isinstance(value, Mapping):
        return f"{{ {', '.join(f'{toml_value(key)} = {toml_value(own)}' for key, own in value.items())} }}"
    if isinstance(value, tuple | list):
        return f"[{', '.join(map(toml_value, value))}]"
    if isinstance(value, str | bool):
        return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
    return str(value).removesuffix(".0")


def toml_tables(name: str, tables: Sequence[Mapping[str, Any]]) -> str:
    """Return an array of tables, which may follow any other TOML. Keys without a value are left out."""

    def line(key: str, value: Any) -> str:
        return f"{key if re.fullmatch('[a-z_]+', key) else toml_value(key)} = {toml_value(value)}\n"

    lines = ((line(key, value) for key, value in table.items() if value is not None) for table in tables)
    return "".join(f"\n[[{name}]]\n{''.join(own)}" for own in lines)
