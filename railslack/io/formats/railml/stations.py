"""railML's operation control points: their names, their parents and their clocks."""

import datetime as dt
from collections import Counter
from collections.abc import Container, Sequence
from itertools import groupby
from zoneinfo import ZoneInfo

from railslack.engine.diagnostics import Origin
from railslack.engine.plan.timetable import StopRow
from railslack.engine.text import Text
from railslack.io.files import xml
from railslack.io.formats.railml.findings import Finding, Reading
from railslack.io.formats.railml.parts import Part


def code_of(element: xml.Element) -> str:
    # "abbrevation" is railML 2.0's own spelling.
    codes = [element.get(name) for name in ("code", "abbrevation", "abbreviation")]
    codes += [designator.get("entry") for designator in element.findall("{*}designator")]
    return next(
        (text.strip() for text in (*codes, element.get("name"), element.get("id")) if text and text.strip()), ""
    )


def _parse_zone(text: str) -> ZoneInfo:
    try:
        return ZoneInfo(text)
    except (KeyError, ValueError, OSError):
        raise ValueError(Text("'{text}' is not a time zone such as Europe/Berlin", text=text)) from None


class Stations:
    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self._codes: dict[str, str] = {}
        self._parents: dict[str, tuple[str, Origin]] = {}
        self._zones: dict[str, ZoneInfo] = {}
        self._whole: dict[str, str] = {}
        self._points: dict[str, set[str]] = {}
        self.names: dict[str, str] = {}  # by id

    def add(self, element: xml.Element) -> None:
        key, mark = element.get("id") or "", self._reading.mark()
        self._codes[key] = code_of(element)
        if parent := element.get("parentOcpRef"):
            self._parents[key] = parent, self._reading.at(element)
        if zone := self._reading.get(element, "timezone", _parse_zone):
            self._zones[key] = zone
        self._reading.excuse_since(mark)

    def settle(self) -> None:
        """Call each point by its code, which is what a shift file would use; by its id if codes clash."""
        tops = {key: self._top(key) for key in self._codes}
        # The parts of one station may well share its code.
        uses = Counter(code for code, _ in {(code, tops[key]) for key, code in self._codes.items()})
        self.names = {key: code if uses[code] == 1 else key for key, code in self._codes.items()}
        self._whole = {self.names[key]: self.names[top] for key, top in tops.items() if top != key}
        for point, station in self._whole.items():
            self._points.setdefault(station, {station} - self._whole.keys()).add(point)
        self._zones = {key: z for key, top in tops.items() if (z := self._zones.get(key) or self._zones.get(top))}

    def _top(self, key: str) -> str:
        way = {key: None}
        while key in self._parents:
            parent, origin = self._parents[key]
            if parent not in self._codes:
                self._reading.unknown("ocp", parent, origin)
                break
            if parent in way:  # a ring, whose members must all come to the same answer
                return min(list(way)[list(way).index(parent) :])
            way[key := parent] = None
        return key

    def whole(self, name: str) -> str:
        """Return the station that a point belongs to."""
        return self._whole.get(name, name)

    def points_of(self, station: str) -> Container[str]:
        """Return the points that belong to a station."""
        return self._points.get(station) or (station,)

    def named(self, stops: list[StopRow], ocps: list[str]) -> list[StopRow]:
        names = list(map(self.names.get, ocps, ocps))
        if self._whole and not self._whole.keys().isdisjoint(names):
            # Of several points of one station in a row, one stands for it. The others stay places on the line.
            for station, group in groupby(range(len(stops)), lambda stop: self.whole(names[stop])):
                row = list(group)
                chosen = max(row, key=lambda s: (s in (0, len(stops) - 1), not stops[s][5], names[s] == station))
                if names[chosen] != station:
                    example = Text("{part} ({station})", part=names[chosen], station=station)
                    self._reading.notes.add(Finding.PARENT, example, self._reading.source.at(stops[chosen][6]))
                    names[chosen] = station
        if names == ocps:
            return stops
        return list(zip(names, *list(zip(*stops, strict=True))[1:], strict=True))

    def on_one_clock(self, parts: Sequence[Part], date: dt.date) -> str | None:
        """Convert all times to the most common offset from UTC. Return the zone, if they are on a station's clock."""
        is_stated = any(part.utc_offsets_s for part in parts)
        if not is_stated and len(set(self._zones.values())) <= 1:
            return next((zone.key for zone in self._zones.values()), None)
        noon = dt.datetime.combine(date, dt.time(12))
        local_s = {key: (zone.utcoffset(noon) or dt.timedelta()).total_seconds() for key, zone in self._zones.items()}

        def offset_s(part: Part, stop: int, column: int) -> float | None:
            return part.utc_offsets_s.get((stop, column), local_s.get(part.stops[stop][0]))

        times = [(p, i, c) for p in parts for i, stop in enumerate(p.stops) for c in (1, 2) if stop[c] == stop[c]]
        uses = Counter(own_s for time in times if (own_s := offset_s(*time)) is not None)
        usual_s = uses.most_common(1)[0][0] if uses else 0
        for part, stop, column in times if len(uses) > 1 else ():
            if (own_s := offset_s(part, stop, column)) not in (None, usual_s):
                row = list(part.stops[stop])
                row[column] += usual_s - own_s  # type: ignore[operator]
                part.stops[stop] = tuple(row)  # type: ignore[assignment]
                clock = str(dt.timezone(dt.timedelta(seconds=usual_s)))
                self._reading.notes.add(Finding.OFFSETS, clock, self._reading.source.at(part.stops[stop][6]))
        zones = Counter(zone.key for key, zone in self._zones.items() if local_s[key] == usual_s)
        return zones.most_common(1)[0][0] if zones and not is_stated else None
