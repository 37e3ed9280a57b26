"""Reads the trips and blocks of a VDV 452 export."""

import datetime as dt
from collections import Counter, defaultdict
from dataclasses import replace
from itertools import combinations
from math import nan
from typing import Any, NamedTuple

import polars as pl

from railslack.engine.diagnostics import Origin, counted, info, raise_on_errors, warning
from railslack.engine.limits import within_limit
from railslack.engine.plan.calendar import Calendar, share_a_day
from railslack.engine.plan.records import LONGEST_S
from railslack.engine.plan.timetable import StopRow, TimetableBuilder
from railslack.engine.text import Text
from railslack.io.contents import Block, Contents, Stretch
from railslack.io.files.source import Source
from railslack.io.files.tables import LINE, Cells
from railslack.io.files.values import parse_date
from railslack.io.formats.vdv import connections
from railslack.io.formats.vdv.places import railway_of
from railslack.io.formats.vdv.tables import Export

_READ = ("FIRMENKALENDER", "BASIS_VER_GUELTIGKEIT", "REC_ORT", "REC_LID", "LID_VERLAUF", "SEL_FZT_FELD", "REC_FRT")
_TIMES = ("ORT_HZTF", "REC_FRT_HZT", "UEB_FZT")
_NOT_READ = ("REC_DIENSTSTUECK",)
_POINT = ("ONR_TYP_NR", "ORT_NR")
_Point = tuple[int, int]
_Row = dict[str, Any]


class _Call(NamedTuple):
    point: _Point
    passing: bool


def _calendars(export: Export) -> dict[tuple[int | None, int], Calendar]:
    """Return the dates of each version's day types. A date belongs to the last version that is valid by then."""
    days = export.table("FIRMENKALENDER", ["BETRIEBSTAG", "TAGESART_NR"], needed=True)
    cells = Cells(export.file_of("FIRMENKALENDER"))
    days = days.with_columns(cells.parsed(days, "BETRIEBSTAG", parse_date, pl.Date)).drop_nulls("BETRIEBSTAG")
    starts = sorted(
        export.table("BASIS_VER_GUELTIGKEIT", ["VER_GUELTIGKEIT"], needed=False).drop(LINE).rows(),
        key=lambda row: row[1],
    )
    dates: defaultdict[tuple[int | None, int], list[dt.date]] = defaultdict(list)
    for version, date, day_type in days.select("BASIS_VERSION", "BETRIEBSTAG", "TAGESART_NR").iter_rows():
        begun = [own for own, start in starts if start <= int(f"{date:%Y%m%d}")]
        if not starts or begun[-1:] == [version]:
            dates[version, day_type].append(date)
    if every := [date for own in dates.values() for date in own]:
        within_limit(
            "calendar_days", (max(every) - min(every)).days + 1, Text("days in the calendar"), cells.source.at(None)
        )
    return {key: Calendar.of_dates(own) for key, own in dates.items()}


def _stations(export: Export) -> dict[tuple[int | None, _Point], str]:
    """Name each point after the stop that it belongs to, and add that stop's number where names clash."""
    points = export.table(
        "REC_ORT", _POINT, ["ORT_NAME", "ORT_REF_ORT", "ORT_REF_ORT_TYP", "ORT_REF_ORT_NAME"], needed=True
    )
    stop_of: dict[tuple[int | None, _Point], tuple[Any, ...]] = {}
    names: dict[tuple[Any, ...], str] = {}
    for row in points.iter_rows(named=True):
        name = row["ORT_REF_ORT_NAME"] or row["ORT_NAME"] or str(row["ORT_NR"])
        # Without a stop of their own, the points of one name are its platforms.
        stop = (row["ORT_REF_ORT_TYP"], row["ORT_REF_ORT"]) if row["ORT_REF_ORT"] else (name,)
        stop_of[row["BASIS_VERSION"], (row["ONR_TYP_NR"], row["ORT_NR"])] = stop
        names.setdefault(stop, name)
    uses = Counter(names.values())
    return {
        point: names[stop] if uses[names[stop]] == 1 or len(stop) == 1 else f"{names[stop]} ({stop[1]})"
        for point, stop in stop_of.items()
    }


class _Network:
    def __init__(self, export: Export) -> None:
        self._stations = _stations(export)
        self._routes: defaultdict[tuple[Any, ...], list[_Call]] = defaultdict(list)
        closed = ["EINSTEIGEVERBOT", "AUSSTEIGEVERBOT"]
        calls = export.table("LID_VERLAUF", ["LI_NR", "STR_LI_VAR", "LI_LFD_NR", *_POINT], closed, needed=True)
        for _, version, line, variant, _, kind, point, *bans in calls.sort(
            "LI_LFD_NR", maintain_order=True
        ).iter_rows():
            self._routes[version, line, variant].append(_Call((kind, point), all(bans) or kind > 2))
        lines = export.table("REC_LID", ["LI_NR", "STR_LI_VAR"], ["BEREICH_NR", "LI_KUERZEL", "LI_RI_NR"], needed=False)
        self.lines = {row[1:4]: row[4:] for row in lines.iter_rows()}
        # Running times are by version, timing group and the two points; and by area, where there are several.
        self._runs_s: defaultdict[tuple[Any, ...], dict[int | None, int]] = defaultdict(dict)
        runs = export.table(
            "SEL_FZT_FELD", ["FGR_NR", *_POINT, "SEL_ZIEL_TYP", "SEL_ZIEL", "SEL_FZT"], ["BEREICH_NR"], needed=True
        )
        for row in runs.iter_rows():
            self._runs_s[row[1:7]][row[8]] = row[7]
        # Runs to and from the depot have a table of their own.
        self._empty_runs_s: defaultdict[tuple[Any, ...], dict[int | None, int]] = defaultdict(dict)
        required = ["FGR_NR", *_POINT, "UEB_ZIEL_TYP", "UEB_ZIEL", "UEB_FAHRZEIT"]
        for row in export.table("UEB_FZT", required, ["BEREICH_NR"], needed=False).iter_rows():
            self._empty_runs_s[row[1:7]][row[8]] = row[7]
        points = export.table("REC_ORT", _POINT, ["ORT_REF_ORT"], needed=True)
        self._stop_of = {(row[1], row[2:4]): row[4] or row[3] for row in points.iter_rows()}
        usual = export.table("ORT_HZTF", ["FGR_NR", *_POINT, "HP_HZT"], needed=False)
        own = export.table("REC_FRT_HZT", ["FRT_FID", *_POINT, "FRT_HZT_ZEIT"], needed=False)
        self._dwells_s = {row[1:5]: row[5] for row in (*usual.iter_rows(), *own.iter_rows())}

    def stops(self, trip: _Row) -> list[StopRow] | str:
        """Return a trip's stops, or what it lacks."""
        version, group, route = trip["BASIS_VERSION"], trip["FGR_NR"], (trip["LI_NR"], trip["STR_LI_VAR"])
        calls, area = self._routes.get((version, *route), []), self.lines.get((version, *route), (None,))[0]
        if len(calls) < 2:
            return Text("LID_VERLAUF has no route {route} of line {line}", route=route[1], line=route[0])
        rows: list[StopRow] = []
        time_s = trip["FRT_START"]
        for index, (point, passing) in enumerate(calls):
            if (station := self._stations.get((version, point))) is None:
                return Text("REC_ORT has no point {point}", point=point[1])
            is_inner = 0 < index < len(calls) - 1
            if index:
                way = (version, group, *calls[index - 1].point, *point)
                by_area = self._runs_s.get(way) or self._empty_runs_s.get(way, {})
                if area not in by_area and len(set(by_area.values())) != 1:
                    return Text("SEL_FZT_FELD has no single running time to {station}", station=station)
                time_s += by_area[area] if area in by_area else next(iter(by_area.values()))
            usual_s = self._dwells_s.get((version, group, *point), 0)
            dwell_s = self._dwells_s.get((version, trip["FRT_FID"], *point), usual_s) if is_inner else 0
            departure_s = nan if index == len(calls) - 1 else time_s + dwell_s
            rows.append(
                (
                    station,
                    time_s if index else nan,
                    departure_s,
                    nan,
                    nan,
                    passing and is_inner and not dwell_s,
                    trip[LINE],
                )
            )
            time_s += dwell_s
        return rows if 0 <= trip["FRT_START"] <= time_s <= LONGEST_S else Text("its times are negative or weeks long")

    def add_calls(self, trip: _Row, number: str, rows: list[StopRow], calls: connections.Calls) -> None:
        route = (version := trip["BASIS_VERSION"], trip["LI_NR"], trip["STR_LI_VAR"])
        points, direction = [call.point for call in self._routes[route]], self.lines.get(route, (None,))[-1]
        stops, visits = [None, *(self._stop_of[version, point] for point in points), None], Counter[str]()
        for index, (station, arrival_s, departure_s, _, _, passing, _) in enumerate(rows):
            visits[station] += 1
            if not passing:
                place = (station, visits[station], points[index][1], direction, stops[index], stops[index + 2])
                call = connections.Call(arrival_s, departure_s, number, *place)
                calls[version, trip["TAGESART_NR"], trip["LI_NR"], stops[index + 1]].append(call)


def read_vdv(source: Source) -> Contents:
    export = Export(source, (*_READ, *_TIMES, *connections.TABLES, *_NOT_READ))
    required = ["FRT_FID", "FRT_START", "LI_NR", "STR_LI_VAR", "TAGESART_NR", "FGR_NR"]
    faults: dict[int, str] = {}
    trips = export.table("REC_FRT", required, ["FAHRTART_NR", "UM_UID", "ZUGNR"], needed=True, faults=faults)
    calendars, network, file = _calendars(export), _Network(export), export.file_of("REC_FRT")
    rules, calls = connections.rules_of(export), connections.Calls(list)
    raise_on_errors(source.found)
    is_faulty = pl.col(LINE).is_in(list(faults))
    names = trips.filter(is_faulty).select(LINE, pl.coalesce("FRT_FID", "ZUGNR", pl.lit("?")))
    unusable: list[tuple[str, str, Origin]] = [(name, faults[line], file.at(line)) for line, name in names.iter_rows()]
    trips = trips.filter(~is_faulty)
    rows = [trip for trip in trips.iter_rows(named=True) if (trip["BASIS_VERSION"], trip["TAGESART_NR"]) in calendars]
    if never := len(trips) - len(rows):
        cause = Text(
            "Left out for a day type or version that FIRMENKALENDER gives no date: {trips}.",
            trips=counted(never, "trip"),
        )
        source.found.append(warning("calendar-incomplete", file.at(None), cause, "Export the whole calendar."))
    days = [calendars[trip["BASIS_VERSION"], trip["TAGESART_NR"]] for trip in rows]
    builder = TimetableBuilder(file.name)
    members: defaultdict[str, list[Stretch]] = defaultdict(list)
    count = 0
    for trip, number, calendar in zip(rows, _numbers(rows, days), days, strict=True):
        if isinstance(stops := network.stops(trip), str):
            unusable.append((number, stops, file.at(trip[LINE])))
            continue
        line = network.lines.get((trip["BASIS_VERSION"], trip["LI_NR"], trip["STR_LI_VAR"]), (None, None))[1]
        category = "empty" if (trip["FAHRTART_NR"] or 1) > 1 else ""
        builder.add(
            number, stops, category=category, line=line or str(trip["LI_NR"]), calendar=calendar, source_line=trip[LINE]
        )
        if (trip["UM_UID"] or "").strip("0"):
            members[trip["UM_UID"]].append(Stretch(count, 0, len(stops) - 1, file.at(trip[LINE])))
        if rules:
            network.add_calls(trip, number, stops, calls)
        count += 1
    builder.connections += connections.connections_of(export, rules, calls, calendars)
    if not members:
        cause = Text("No trip has a block (UM_UID), so no train waits for a unit.")
        source.found.append(info("vdv-reading", source.at(None), cause, "Export the blocks, or use --infer-turns."))
    ignored = [(name, export.file_of(name).at(None)) for name in _NOT_READ if len(export.table(name, [], needed=False))]
    blocks = [Block(name, stretches, stretches[0].origin) for name, stretches in members.items()]
    timetable = replace(builder.build(), railway=railway_of(export, _stations(export)))
    return Contents(timetable, blocks=blocks, unusable=unusable, ignored=ignored, is_export=True)


def _numbers(trips: list[_Row], days: list[Calendar]) -> list[str]:
    """A trip goes by its train number, unless it has none or shares it on some day."""
    sharing: defaultdict[str, Counter[Calendar]] = defaultdict(Counter)
    for trip, calendar in zip(trips, days, strict=True):
        sharing[trip["ZUGNR"] or "0"][calendar] += 1
    ids = {trip["FRT_FID"] for trip in trips}
    usable = {
        number
        for number, uses in sharing.items()
        if number.strip("0")
        and max(uses.values()) == 1
        and not any(share_a_day(one, other) for one, other in combinations(uses, 2))
    }
    if len(usable) < len(sharing):
        usable -= ids  # some trips go by their id, which a train number must not be mistaken for
    return [trip["ZUGNR"] if trip["ZUGNR"] in usable else trip["FRT_FID"] for trip in trips]
