"""Latitudes and longitudes, as files give them."""

from collections import defaultdict
from collections.abc import Iterable
from statistics import fmean

from railslack.engine.diagnostics import Diagnostic, Origin, some, warning
from railslack.engine.text import Text
from railslack.io.files.values import parse_number

Position = tuple[float, float]


class Positions:
    """Collects the points of stations. A position only helps to find routes, so a bad one is never an error."""

    def __init__(self) -> None:
        self._points: defaultdict[str, list[Position]] = defaultdict(list)
        self._unusable: dict[str, Origin] = {}

    def add(self, station: str, degrees: Iterable[str | float | None], origin: Origin) -> None:
        if not any(given := list(degrees)):
            return
        try:
            north, east = (own if isinstance(own, float) else parse_number(own or "") for own in given)
        except ValueError:
            north = east = float("nan")
        if not (abs(north) <= 90 and abs(east) <= 180):
            self._unusable.setdefault(station, origin)
        elif north or east:  # exporters write 0, 0 for unknown
            self._points[station].append((north, east))

    def by_station(self, found: list[Diagnostic]) -> dict[str, Position]:
        """Return the middle of each station's points."""
        if self._unusable:
            cause = Text(
                "These stations have a position that is no latitude and longitude, and it is not used: {stations}.",
                stations=some(self._unusable),
            )
            fix = "Give degrees in WGS 84, if routes should be inferred from them."
            found.append(warning("position-ignored", next(iter(self._unusable.values())), cause, fix))
        return {name: (fmean(p[0] for p in own), fmean(p[1] for p in own)) for name, own in self._points.items()}
