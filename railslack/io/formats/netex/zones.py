"""Brings the times of a delivery into one time zone."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import chain
from typing import NamedTuple
from zoneinfo import ZoneInfo

from railslack.engine.diagnostics import Origin
from railslack.io.files.values import parse_number
from railslack.io.formats.netex.calendars import Days
from railslack.io.formats.netex.delivery import Delivery
from railslack.io.formats.netex.elements import Node, Time
from railslack.io.formats.netex.findings import Finding
from railslack.io.formats.netex.stations import Stations
from railslack.io.formats.netex.stops import Clock
from railslack.io.formats.netex.trains import Journey


class Zone(NamedTuple):
    """A named zone, or a plain offset from UTC."""

    name: str | None
    offset_s: int = 0
    is_standard: bool = False  # a locale's offset, which says nothing of summer time

    def offset_on(self, day: int, other: "Zone") -> float:
        if self.name is None:
            return self.offset_s
        noon = dt.datetime.combine(dt.date.fromordinal(day), dt.time(12), ZoneInfo(self.name))
        summer = noon.dst() if other.is_standard else None
        return ((noon.utcoffset() or dt.timedelta()) - (summer or dt.timedelta())).total_seconds()

    def __str__(self) -> str:
        return self.name or str(dt.timezone(dt.timedelta(seconds=self.offset_s)))


def _shift_s(zone: Zone | None, target: Zone, day: int) -> float:
    return 0 if zone is None else target.offset_on(day, zone) - zone.offset_on(day, target)


class Zones:
    def __init__(self, delivery: Delivery, stations: Stations) -> None:
        self._delivery, self._stations = delivery, stations
        self._of_clock, self._of_locale = cache(self._clock_zone), cache(self._locale_zone)
        self._groups = cache(self._days_alike)
        self.target: Zone | None = None

    def converted(self, journeys: list[Journey]) -> list[Journey]:
        """Return the journeys in the most common zone; one for each group of days on which that takes other hours."""
        clocks: defaultdict[tuple[Node, ...], list[Sequence[Clock]]] = defaultdict(list)
        for journey in journeys:
            clocks[self._delivery.frames[journey.node]].append(journey.visits.clocks)
        uses: Counter[Zone] = Counter()
        for frames, own in clocks.items():
            for clock, count in Counter(chain.from_iterable(own)).items():
                if zone := self._of_clock(clock, frames):
                    uses[zone] += count
        self.target = target = next((zone for zone, _ in uses.most_common(1)), None)
        if target and len(uses) > 1:
            return [own for journey in journeys for own in self._in_zone(journey, target)]
        if target and not target.name and not target.is_standard:
            mark = str(target).removeprefix("UTC") or "Z"
            self._delivery.findings.add(Finding.ZONE, mark, journeys[0].node.origin)
        return journeys

    def time_s(self, time: Time, days: Days) -> float:
        """Return a time of a block or duty by the clock of the trains."""
        if time.utc_offset_s is None or self.target is None or not days:
            return time.counted_s
        return time.counted_s + _shift_s(Zone(None, time.utc_offset_s), self.target, min(days))

    def _in_zone(self, journey: Journey, target: Zone) -> Iterator[Journey]:
        frames = self._delivery.frames[journey.node]
        own = [self._of_clock(clock, frames) for clock in journey.visits.clocks]
        zones = tuple(dict.fromkeys(own))
        for shifts_s, days in self._groups(zones, target, journey.days).items():
            by_s = dict(zip(zones, shifts_s, strict=True))
            for zone in (zone for zone in zones if by_s[zone]):
                self._delivery.findings.add(Finding.CONVERTED, f"{zone} → {target}", journey.node.origin)
            visits = journey.visits.moved(map(by_s.__getitem__, own[::2]), map(by_s.__getitem__, own[1::2]))
            yield replace(journey, days=days, visits=visits, local_visits=journey.visits)

    def _days_alike(self, zones: tuple[Zone | None, ...], target: Zone, days: Days) -> dict[tuple[float, ...], Days]:
        groups: defaultdict[tuple[float, ...], list[int]] = defaultdict(list)
        for day in sorted(days):
            groups[tuple(_shift_s(zone, target, day) for zone in zones)].append(day)
        return {shifts_s: frozenset(own) for shifts_s, own in groups.items()}

    def _clock_zone(self, clock: Clock, frames: tuple[Node, ...]) -> Zone | None:
        if isinstance(clock, int):
            return Zone(None, clock)
        places = filter(None, map(self._delivery.by_id["place"].get, self._stations.places.get(clock, ())))
        locales = [locale for place in places for locale in place.all("Locale")]
        # A line's file often leaves the defaults to the shared one.
        locales += [locale for frame in frames for locale in frame.all("FrameDefaults/DefaultLocale")]
        locales += self._delivery.listed["locale"]
        stated = next((locale for locale in locales if locale.get("TimeZone", "TimeZoneOffset")), None)
        return self._of_locale(stated.get("TimeZone"), stated.get("TimeZoneOffset"), stated.origin) if stated else None

    def _locale_zone(self, name: str, hours: str, origin: Origin) -> Zone | None:
        offset_s = _parse_offset(hours)
        try:
            offsets = {dt.datetime(2026, month, 15, tzinfo=ZoneInfo(name)).utcoffset() for month in (1, 7)}
        except (KeyError, ValueError, OSError):
            if offset_s is not None:
                return Zone(None, offset_s, is_standard=True)
        else:
            if offset_s is None or dt.timedelta(seconds=offset_s) in offsets:
                return Zone(name)
        self._delivery.findings.add(Finding.BAD_ZONE, f"{name} {hours}".strip(), origin)
        return None


def _parse_offset(hours: str) -> int | None:
    try:
        return round(3600 * number) if abs(number := parse_number(hours)) <= 14 else None
    except ValueError:
        return None
