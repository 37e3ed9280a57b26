"""Writes a delay model as the TOML file that `read_delays` reads."""

import json
from collections.abc import Iterable
from typing import Any

from pydantic import BaseModel

from railslack.engine.delays.model import DelayModel, DelayRule, Scope
from railslack.io.output import whole_files
from railslack.io.source import PathLike

_RULE_KEYS = [*Scope.model_fields, *(key for key in DelayRule.model_fields if key not in Scope.model_fields)]


def _value(value: Any) -> str:
    if isinstance(value, tuple):
        return f"[{', '.join(map(_value, value))}]"
    if isinstance(value, str):
        return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
    return str(value).removesuffix(".0")


def _table(header: str, table: BaseModel, keys: Iterable[str]) -> str:
    values = ((key, getattr(table, key)) for key in keys)
    return f"\n{header}\n" + "".join(f"{key} = {_value(value)}\n" for key, value in values if value is not None)


def write_delays(delays: DelayModel, path: PathLike, inputs: Iterable[PathLike | None] = ()) -> None:
    """Write a delay model. It refuses to replace any of `inputs`."""
    with whole_files(path, inputs=inputs) as (draft,), draft.open("w", encoding="utf-8", newline="\n") as file:
        file.write(
            "# A railslack delay model. Of the rules that match an activity, the last wins.\nversion = "
            f"{delays.version}\n"
        )
        for name in ("fitted", "defaults"):
            if (table := getattr(delays, name)) is not None:
                file.write(_table(f"[{name}]", table, type(table).model_fields))
        for rule in delays.delay:
            file.write(_table("[[delay]]", rule, (key for key in _RULE_KEYS if key in rule.model_fields_set)))
