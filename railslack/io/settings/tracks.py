"""Reads a tracks file."""

from railslack.engine.plan.railway import TrackSettings
from railslack.io.files.source import PathLike, Source
from railslack.io.settings.toml import SettingsFile


def read_tracks(path: PathLike | Source) -> TrackSettings:
    """Read what a timetable does not say about its railway: routes, single track, and where trains can turn.

    Args:
        path: A TOML file with [[route]] and [[single_track]] tables, `turn_at` and `share_sections`.

    Returns:
        The settings, for `with_tracks` or `read_plan`. Their stations are checked there.

    Raises:
        InputError: The file cannot be read. Its `diagnostics` list every mistake.

    >>> import pathlib, railslack as rs
    >>> _ = pathlib.Path("tracks.toml").write_text('[[single_track]]\\nbetween = ["Aue", "Berg"]')
    >>> rs.read_tracks("tracks.toml").single_track[0].between
    ('Aue', 'Berg')
    """
    file = SettingsFile(path)
    settings = file.as_model(TrackSettings)
    origins = [
        file.origin(key, index) for key in ("route", "single_track") for index in range(len(getattr(settings, key)))
    ]
    return settings.read_from((*origins, file.origin("turn_at")), tuple(file.source.found))
