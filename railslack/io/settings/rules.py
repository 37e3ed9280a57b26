"""Reads working-time rules, from a file or by the name of a preset."""

from importlib.resources import files
from pathlib import Path, PurePath

from railslack.engine.diagnostics import InputError, Origin, did_you_mean, error
from railslack.engine.plan.rule_notes import LOCATED_KEYS
from railslack.engine.plan.rules import WorkingRules
from railslack.engine.text import Text, joined
from railslack.io.files.source import PathLike, Source
from railslack.io.settings.toml import SettingsFile

PRESETS = ("ch-azg", "de-arbzg", "eu-2005-47")


def preset(name: str) -> WorkingRules:
    """Never looks at the disk for a name that comes from outside."""
    if name.lower() not in PRESETS:
        cause = Text("There is no file or preset of rules called '{name}'.", name=name)
        fix = Text("{hint}The presets are {names}.", hint=did_you_mean(name, PRESETS), names=joined(", ", PRESETS))
        raise InputError(error("bad-setting", Origin(), cause, fix))
    content = (files("railslack.io.settings") / "presets" / f"{name.lower()}.toml").read_bytes()
    return read_rules(Source.of_bytes(name.lower(), content))


def read_rules(path: PathLike | Source) -> WorkingRules:
    """Read working-time rules.

    Args:
        path: A TOML file, or one of the presets "de-arbzg", "eu-2005-47" and "ch-azg".

    Returns:
        The rules, for `check`, `forecast`, `compare` and `improve`.

    Raises:
        InputError: The file cannot be read. Its `diagnostics` list every mistake.

    >>> import railslack as rs
    >>> rs.read_rules("de-arbzg").longest_spell_s
    21600.0
    """
    if isinstance(path, str) and not Path(path).is_file() and Path(path).name == path and "." not in path:
        return preset(path)
    file = SettingsFile(path)
    rules = file.as_model(WorkingRules)
    named = rules.model_copy(update={"name": rules.name or PurePath(file.source.name).name})
    return named.read_from(tuple(map(file.origin, LOCATED_KEYS)), tuple(file.source.found))
