"""Reads and writes a delay model."""

from collections.abc import Iterable

from pydantic import BaseModel

from railslack.engine.delays.dispatch import Reorder, Standby
from railslack.engine.delays.model import DelayModel, DelayRule, Scope
from railslack.engine.diagnostics import warning
from railslack.engine.progress import stage
from railslack.engine.text import Text
from railslack.io.files.output import whole_files
from railslack.io.files.source import PathLike, Source
from railslack.io.settings.toml import SettingsFile, toml_value

_RULE_KEYS = [*Scope.model_fields, *(key for key in DelayRule.model_fields if key not in Scope.model_fields)]


def read_delays(path: PathLike | Source) -> DelayModel:
    """Read a delay model: the rules for primary delays, and the minimum times that a plan does not give.

    Args:
        path: A TOML file.

    Returns:
        The model, for the `delays` of an analysis.

    Raises:
        InputError: The file cannot be read. Its `diagnostics` list every mistake.

    >>> import railslack as rs
    >>> rs.read_delays(rs.demo_folder() / "delays.toml").defaults.min_turn_s
    240.0
    """
    file = SettingsFile(path)
    model = file.as_model(DelayModel)
    if not model.delay:
        cause = "The file has no [[delay]] rule, so no train is ever disturbed."
        file.source.found.append(warning("no-delay-rules", file.source.at(None), cause, "Add a rule."))
    origins = tuple(
        file.origin(key, index) for key in ("delay", "dispatch") for index in range(len(getattr(model, key)))
    )
    return model.read_from(origins, tuple(file.source.found))


def _table(header: str, table: BaseModel, keys: Iterable[str]) -> str:
    values = ((key, getattr(table, key)) for key in keys)
    return f"\n{header}\n" + "".join(
        f"{key.rstrip('_')} = {toml_value(value)}\n" for key, value in values if value is not None
    )


def dispatch_text(rule: Standby | Reorder) -> str:
    """Return a dispatching rule as it stands in a delay file."""
    is_unit = isinstance(rule, Standby) and rule.for_ == "vehicle"
    return _table("[[dispatch]]", rule, (key for key in type(rule).model_fields if not (is_unit and key == "role")))


@stage(Text("Writing the delay model"))
def write_delays(delays: DelayModel, path: PathLike, inputs: Iterable[PathLike | None] = ()) -> None:
    """Write a delay model as TOML, whole or not at all.

    Args:
        delays: The model, such as one that `fit` has found.
        path: The file to write.
        inputs: Files that must not be replaced.

    Raises:
        InputError: The file cannot be written, or is one of `inputs`.

    >>> import railslack as rs
    >>> rs.write_delays(rs.DelayModel(delay=[rs.DelayRule(on="entry", share=0.2, mean_s=120)]), "delays.toml")
    >>> rs.read_delays("delays.toml").delay[0].mean_s
    120.0
    """
    with whole_files(path, inputs=inputs) as (draft,), draft.open("w", encoding="utf-8", newline="\n") as file:
        file.write(
            "# A railslack delay model. Of the rules that match an activity, the last wins.\nversion = "
            f"{delays.version}\n"
        )
        for name in ("fitted", "defaults", "day_factor"):
            if (table := getattr(delays, name)) is not None:
                file.write(_table(f"[{name}]", table, type(table).model_fields))
        for rule in delays.delay:
            file.write(_table("[[delay]]", rule, (key for key in _RULE_KEYS if key in rule.model_fields_set)))
        file.writelines(map(dispatch_text, delays.dispatch))
