"""Reads line files, station files and layouts."""

from pathlib import PurePath
from typing import TypeVar

from railslack.engine.capacity.line import LineModel
from railslack.engine.capacity.station import StationModel
from railslack.engine.capacity.visits import StationLayout, station_of
from railslack.engine.settings import Located
from railslack.io.files.source import PathLike, Source, as_source
from railslack.io.files.tables import open_table
from railslack.io.records.station_trains import is_train_list, visits_in
from railslack.io.settings.toml import SettingsFile, is_toml

_Model = TypeVar("_Model", bound=Located)


def _read(path: PathLike | Source, model: type[_Model]) -> _Model:
    file = SettingsFile(path)
    if "name" in model.model_fields:
        file.data.setdefault("name", PurePath(file.source.name).name)
    return file.as_model(model).read_from((file.source.at(None),), tuple(file.source.found))


def read_line(path: PathLike | Source) -> LineModel:
    """Read a line file: the buffers, headways and entry delays of a line's trains.

    Args:
        path: A TOML file with either mean values or model trains.

    Returns:
        The model for `line_capacity`.

    Raises:
        InputError: The file cannot be read. Its `diagnostics` list every mistake.

    >>> import railslack as rs
    >>> from pathlib import Path
    >>> _ = Path("line.toml").write_text('''
    ... period_s = 14400
    ... passenger_share = 0.8
    ... delay_share = 0.5
    ... mean_delay_s = 240
    ... headway_s = 180
    ... buffer = { mean_s = 300 }
    ... ''')
    >>> rs.read_line("line.toml").headway_s
    180.0
    """
    return _read(path, LineModel)


def read_layout(path: PathLike | Source) -> StationLayout:
    """Read what a train list or a plan does not say about a station: its tracks, blocking times and conflicts.

    Args:
        path: A TOML file.

    Returns:
        The `layout` for `read_station` and `station_in`.

    Raises:
        InputError: The file cannot be read. Its `diagnostics` list every mistake.

    >>> import railslack as rs
    >>> from pathlib import Path
    >>> _ = Path("layout.toml").write_text("tracks = 3")
    >>> rs.read_layout("layout.toml").tracks
    3
    """
    return _read(path, StationLayout)


def read_station(path: PathLike | Source, layout: StationLayout | None = None) -> StationModel:
    """Read a station file, or derive the same model from a list of the station's trains.

    Args:
        path: A TOML file, or a table with a row for each train.
        layout: What the list does not say. A station file needs none.

    Returns:
        The model for `station_capacity`.

    Raises:
        InputError: The file cannot be read. Its `diagnostics` list every mistake.

    >>> import railslack as rs
    >>> from pathlib import Path
    >>> _ = Path("station.toml").write_text('''
    ... tracks = 2
    ... passenger_share = 1
    ... dwell_rate = 0.2
    ... throat = [{ name = "north", trains = 3, service_rate = 0.6 }]
    ... ''')
    >>> rs.read_station("station.toml").tracks
    2
    """
    source, layout = as_source(path), layout or StationLayout()
    if is_toml(source):
        return _read(source, StationModel)
    table = None if source.is_folder else open_table(source, is_train_list)
    if table is None:
        fix = "Give a station file, or a table with entry_throat and exit_throat; for a timetable, add --station."
        raise source.failure("wrong-kind-of-file", "This is neither a station file nor a list of its trains.", fix)
    return station_of(PurePath(source.name).name, visits_in(table, layout), layout, source.at(None), source.found)
