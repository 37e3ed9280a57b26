"""LinTim's settings, with the files that they include and name."""

import os
from functools import cached_property
from pathlib import Path

from railslack.engine.diagnostics import Origin, warning
from railslack.engine.keys import as_typed
from railslack.engine.limits import within_limit
from railslack.engine.text import Text
from railslack.io.files.folder import Folder
from railslack.io.files.source import Source
from railslack.io.files.tables import loose_rows

_Settings = dict[str, tuple[str, Origin]]


def _tidy(path: str) -> str:
    return os.path.normpath(path.replace("\\", "/"))


class Config:
    """A later value overrides an earlier one, and an included file counts where it is named."""

    def __init__(self, folder: Folder) -> None:
        self._folder = folder
        self._main = folder.get("config.csv", "config.cnf")
        self._read: dict[str, _Settings] = {}
        self.settings = self._settings_of(self._main, ()) if self._main else {}

    def _settings_of(self, file: Source, within: tuple[str, ...]) -> _Settings:
        within = (*within, _tidy(file.name))
        within_limit("nesting", len(within), Text("levels of nesting"), file.at(None))
        if within[-1] not in self._read:
            settings: _Settings = {}
            for line, (key, value, *_) in ((line, [*cells, ""]) for line, cells in loose_rows(file)):
                if key.lower() not in ("include", "include_if_exists"):
                    settings[key.lower()] = as_typed(value), file.at(line)
                    continue
                path = _tidy(os.path.join(os.path.dirname(file.name), value))
                other = self._member(path)
                if other is not None and _tidy(other.name) in within:
                    cause = Text("{file} includes itself through this line, which is skipped.", file=value)
                    file.found.append(warning("reference-ignored", file.at(line), cause, "Remove the line."))
                elif other is not None:
                    settings |= self._settings_of(other, within)
                elif key.lower() == "include" or not self._is_inside(path):
                    self._say_missing(value, file.at(line))
            self._read[within[-1]] = settings
        return self._read[within[-1]]

    def _say_missing(self, name: str, origin: Origin) -> None:
        cause = Text("{file} is not among the given files, so it is not read.", file=name)
        fix = "If it matters, put it into the folder or archive and name it there."
        self._folder.source.found.append(warning("reference-ignored", origin, cause, fix))

    def _is_inside(self, path: str) -> bool:
        source = self._folder.source
        # A link may lead out of a folder, too.
        whole = os.path.realpath if source.is_folder else os.path.abspath
        return "\0" not in path and Path(whole(path)).is_relative_to(whole(source.name))

    @cached_property
    def _members(self) -> dict[str, Source]:
        return {_tidy(member.name).lower(): member for member in self._folder.all}

    def _member(self, path: str) -> Source | None:
        if not self._is_inside(path):
            return None
        if self._folder.source.is_folder and os.path.isfile(path):
            member = Source.of_path(path)
            member.found = self._folder.source.found
            return member
        return self._members.get(path.lower())

    def file(self, key: str, *usual: str) -> Source | None:
        """Return the file that a setting names, from the folder above the Config's. Else the one of the usual name."""
        if self._main is not None and key in self.settings:
            name, origin = self.settings[key]
            above = os.path.join(os.path.dirname(self._main.name), "..")
            last = os.path.basename(_tidy(name)).lower()
            if member := self._member(_tidy(os.path.join(above, name))) or self._folder.get(last):
                return member
            if last not in usual:
                self._say_missing(name, origin)
        return self._folder.get(*usual)

    def need(self, key: str, *usual: str) -> Source:
        return self.file(key, *usual) or self._folder.need(*usual)
