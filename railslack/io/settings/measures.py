"""Reads the measures of a replacement timetable."""

from pathlib import PurePath

from railslack.engine.works.measures import Measures
from railslack.io.files.source import PathLike, Source
from railslack.io.settings.toml import SettingsFile


def read_measures(path: PathLike | Source) -> Measures:
    """Read the measures that make a replacement timetable."""
    file = SettingsFile(path)
    measures = file.as_model(Measures)
    origins = tuple(file.origin("measure", index) for index in range(len(measures.measure)))
    named = measures.model_copy(update={"name": measures.name or PurePath(file.source.name).name})
    return named.read_from(origins, tuple(file.source.found))
