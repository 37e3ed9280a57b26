"""Reads the measures of a replacement timetable."""

from pathlib import PurePath

from railslack.engine.works.measures import Measures
from railslack.io.files.source import PathLike, Source
from railslack.io.settings.toml import SettingsFile


def read_measures(path: PathLike | Source) -> Measures:
    """Read the measures that make a replacement timetable from the normal one.

    Args:
        path: A TOML file with a [[measure]] table for each.

    Returns:
        The measures in their order, for `replacement`. Unless they have a name, they take the file's.

    Raises:
        InputError: The file cannot be read. Its `diagnostics` list every mistake.

    >>> import railslack as rs
    >>> rs.read_measures(rs.demo_folder("works") / "slow-zone.toml").measure[0].extra_s
    180.0
    """
    file = SettingsFile(path)
    measures = file.as_model(Measures)
    origins = tuple(file.origin("measure", index) for index in range(len(measures.measure)))
    named = measures.model_copy(update={"name": measures.name or PurePath(file.source.name).name})
    return named.read_from(origins, tuple(file.source.found))
