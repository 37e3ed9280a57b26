"""Rosters with a row for each duty or circulation, in which the columns of a leg recur."""

import re
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any

from railslack.engine.clock import DAY_S
from railslack.engine.keys import bare
from railslack.engine.plan.calendar import Calendar, common_days
from railslack.engine.plan.records import Circulation, Leg, Shift
from railslack.engine.text import Text
from railslack.io.contents import Entry, Rest, Roster
from railslack.io.files.tables import FAILED_CELL
from railslack.io.files.times import parse_duration_cell, time_parser
from railslack.io.files.weekdays import has_day_numbers
from railslack.io.files.workbook import column_letters
from railslack.io.formats.sheets.by_header import layout_under
from railslack.io.formats.sheets.clock import has_times, is_plain_time, seconds_in
from railslack.io.formats.sheets.findings import Finding
from railslack.io.formats.sheets.grid import Grid, Row, calendar_at
from railslack.io.formats.sheets.layout import Layout
from railslack.io.formats.sheets.leg_rows import rides_along, usual_role
from railslack.io.formats.sheets.mapping import Mapping

_OF_A_LEG = (
    "train",
    "vehicle",
    "kind",
    "from_station",
    "to_station",
    "start",
    "end",
    "prepare_s",
    "finish_s",
    "min_turn_s",
)
_LEADING = ("from_station", "break")
_CLOCKS = ("start", "end", "sign_on", "sign_off")
_LONGEST_DUTY_S = 18 * 3600
_Places = dict[str, int]


@dataclass
class _Duty:
    line: int
    about: dict[str, Any]
    calendar: Calendar | None
    legs: list[tuple[bool, Entry]] = field(default_factory=list)  # with whether a break comes before it


def _legs(layout: Layout, places: range) -> tuple[_Places, list[_Places]]:
    """Return the columns of the duty, and those of each of its legs."""
    own = {name: [p for p in layout.places(name) if p in places] for name in {c.field for c in layout.columns.values()}}
    anchors = max(own.get("train", []), own.get("vehicle", []), key=len)
    about = {name: found[0] for name, found in own.items() if found and name not in (*_OF_A_LEG, "break")}
    legs: list[_Places] = [{} for _ in anchors]
    for name in (*_OF_A_LEG, "break"):
        found = own.get(name, [])
        if name in ("start", "end") and len(found) > len(anchors):  # one more, at either end, is the duty's own
            about.setdefault(
                "sign_on" if name == "start" else "sign_off",
                found.pop(0 if name == "start" or found[0] < anchors[0] else -1),
            )
        # The first leg may lack the place where it starts, which is that of signing on; and no break precedes it.
        leads = bool(found) and (found[0] < anchors[0] or (found[-1] < anchors[-1] and name in _LEADING))
        if len(found) == len(legs) and name != "break":
            for leg, place in zip(legs, found, strict=True):
                leg[name] = place
        for place in found if len(found) != len(legs) or name == "break" else ():
            index = (
                sum(anchor < place for anchor in anchors) if leads else sum(anchor <= place for anchor in anchors) - 1
            )
            if 0 <= index < len(legs):
                legs[index].setdefault(name, place)
    return about, legs


def _in_working_order(legs: list[tuple[bool, Entry]]) -> list[tuple[bool, Entry]]:
    """A further row holds the legs that did not fit, in whichever columns were free. Then their times decide."""
    starts_s = [entry.start_s or 0 for _, entry in legs]
    if sum((later_s - earlier_s) % DAY_S for earlier_s, later_s in pairwise(starts_s)) < _LONGEST_DUTY_S:
        return legs
    # The duty starts after its longest pause.
    first_s = min(starts_s, key=lambda first_s: max((start_s - first_s) % DAY_S for start_s in starts_s))
    ordered = sorted(legs, key=lambda leg: ((leg[1].start_s or 0) - first_s) % DAY_S)
    if ordered == legs[::-1]:  # a break stays between its two legs
        return [(has_break, entry) for (has_break, _), (_, entry) in zip([legs[0], *ordered], ordered, strict=False)]
    return ordered


class _Reader:
    def __init__(self, grid: Grid, layout: Layout, is_crew: bool) -> None:
        self._grid, self._is_crew = grid, is_crew
        self.duties: dict[tuple[str, Calendar | None], _Duty] = {}
        self._sections = grid.day_sections(layout.header_line)
        self.used: set[int] = set()
        self.use(layout)

    def use(self, layout: Layout) -> None:
        grid, self.layout = self._grid, layout
        grid.headers.add(layout.header_line)
        starts = [0, *layout.places("id")[1:], grid.width]
        panels = (_legs(layout, range(start, end)) for start, end in pairwise(starts))
        self._panels = [(about, legs) for about, legs in panels if legs]
        self.used.update(p for about, legs in self._panels for places in (about, *legs) for p in places.values())
        self._last: dict[int, _Duty] = {}
        cells = {row.cells[p] or "" for row in grid.rows for p in layout.places(*_CLOCKS)}
        # Among times with a colon, a bare number is a distance or a count that has strayed.
        self._has_colons = 2 * sum(":" in cell for cell in cells) > len(cells)
        self._parse = time_parser(() if self._has_colons else cells)
        self._numbered = has_day_numbers(
            row.cells[p] or "" for row in grid.rows for p in layout.places("weekdays", "days")
        )

    def _text(self, row: Row, places: _Places, name: str) -> str | None:
        text = " ".join((row.cells[places[name]] or "").split()) if name in places else ""
        if re.fullmatch(FAILED_CELL, text):
            self._bad(row, places[name])
            return None
        return text if any(map(str.isalnum, text)) else None

    def _bad(self, row: Row, place: int) -> None:
        self._grid.note(
            Finding.BAD_CELL,
            Text(
                "'{text}' in {column}{line}",
                text=str(row.cells[place])[:30],
                column=column_letters(place),
                line=row.line,
            ),
            row.line,
        )

    def _seconds(self, row: Row, places: _Places, name: str) -> float | None:
        if (text := self._text(row, places, name)) is None:
            return None
        unit_s = self.layout.columns[places[name]].unit_s or 1
        parse = self._parse if name in _CLOCKS else lambda text: parse_duration_cell(text, unit_s)
        time_s = (
            None
            if name in _CLOCKS and self._has_colons and text.isdecimal() and len(text) < 3
            else seconds_in(text, parse)
        )
        if time_s is None:
            self._bad(row, places[name])
        return time_s

    def _entry(self, row: Row, places: _Places) -> Entry | None:
        train, unit, kind = (self._text(row, places, name) for name in ("train", "vehicle", "kind"))
        if not (name := train or unit or kind):
            if (
                all(is_plain_time(row.cells[places[end]]) for end in ("start", "end") if end in places)
                and "start" in places
            ):
                self._grid.note(Finding.UNNAMED_LEG, f"{column_letters(places['start'])}{row.line}", row.line)
            return None
        settings = self._grid.settings
        times_s = {name: self._seconds(row, places, name) for name in ("prepare_s", "finish_s", "min_turn_s")}
        own: dict[str, Any] = (
            {name: getattr(settings, name) for name in ("prepare_s", "finish_s")} if self._is_crew else {}
        )
        own |= {name: time_s for name, time_s in times_s.items() if time_s is not None}
        leg = Leg(
            name,
            self._text(row, places, "from_station"),
            self._text(row, places, "to_station"),
            passenger=self._is_crew and bool(train or unit) and rides_along(self._grid, kind, row.line),
            origin=self._grid.at(row.line),
            **own,
        )
        is_set = bool(unit and not train) or (settings.number == "set" and bool(train))
        return Entry(leg, is_set, self._seconds(row, places, "start"), self._seconds(row, places, "end"))

    def _has_break(self, row: Row, places: _Places) -> bool:
        text = self._text(row, places, "break")
        return text is not None and not re.fullmatch(r"[0.,:]+|1899-12-3\d 00:00:00", text)

    def read(self, row: Row) -> bool:
        """Take a row's duties, and tell whether it has any."""
        is_used = False
        for panel, (about, legs) in enumerate(self._panels):
            entries = [(self._has_break(row, places), entry) for places in legs if (entry := self._entry(row, places))]
            name = self._text(row, about, "id")
            has_hours = any(is_plain_time(row.cells[about[end]]) for end in ("sign_on", "sign_off") if end in about)
            if (name and re.match(r"(?i)(total|sum(me)?|average|gesamt)\b", name)) or not (
                entries or (name and has_hours)
            ):
                continue
            if name:
                days = self._text(row, about, "weekdays") or self._text(row, about, "days")
                own = self._grid.calendar_in(days, row.line, numbered=self._numbered) if days else None
                calendar = common_days(calendar_at(self._sections, row.line), own)
                self._last[panel] = self.duties.setdefault(
                    (bare(name), calendar), _Duty(row.line, {"id": name}, calendar)
                )
            elif panel not in self._last or not any(
                entry.start_s is not None or re.search(r"\d", entry.leg.train) for _, entry in entries
            ):
                continue
            duty, is_used = self._last[panel], True
            duty.legs += entries
            for key in ("role", "sign_on_place", "sign_off_place", "sign_on", "sign_off"):
                value = self._seconds(row, about, key) if key in _CLOCKS else self._text(row, about, key)
                if value is not None and (key not in duty.about or "off" in key):
                    duty.about[key] = value
        return is_used

    def roster(self, duty: _Duty) -> Roster:
        grid, about, legs = self._grid, duty.about, duty.legs
        if len(legs) > 1 and all(entry.start_s is not None for _, entry in legs):
            legs = _in_working_order(legs)
        work: list[Entry | Rest] = []
        for index, (has_break, entry) in enumerate(legs):
            if index == 0 and not entry.leg.from_station and entry.start_s is not None:
                entry = entry._replace(leg=replace(entry.leg, from_station=about.get("sign_on_place")))
            if index == len(legs) - 1 and not entry.leg.to_station and entry.end_s is not None:
                entry = entry._replace(leg=replace(entry.leg, to_station=about.get("sign_off_place")))
            work += [Rest(entry.leg.origin, grid.settings.protected_break_s), entry] if has_break and index else [entry]
        common: dict[str, Any] = {"calendar": duty.calendar, "origin": grid.at(duty.line)}
        if self._is_crew:
            common |= {"sign_on_s": about.get("sign_on"), "sign_off_s": about.get("sign_off")}
            common["role"] = usual_role(about.get("role")) or "driver"
        record = (Shift if self._is_crew else Circulation)(about["id"], (), **common)
        has_hours = bool(self.layout.places("start"))
        return Roster(record, work, is_brief=True, has_times=has_hours, change_s=grid.settings.change_s)


def read_duty_rows(grid: Grid, layout: Layout, mapping: Mapping) -> list[Roster]:
    grid.take_titles(layout.header_line, has_times)
    reader = _Reader(grid, layout, layout.role == "crew")
    rows = [row for row in grid.rows if row.line > layout.header_line]
    for index, row in enumerate(rows):
        if sum(a == b for a, b in zip(row.cells, layout.titles, strict=True) if a) > max(
            1, len(layout.columns) // 2
        ) and all(a in (None, b) for a, b in zip(row.cells, layout.titles, strict=True)):
            reader.use(layout._replace(header_line=row.line))
        elif (
            not any(map(is_plain_time, row.cells))
            and not grid.settings.columns
            and (other := layout_under(grid, row.line, row.cells, rows[index + 1 :], layout.role, mapping))
        ):
            reader.use(other)  # night duties, say, under a header of their own
        elif not reader.read(row):
            is_data = has_times(row) and any(row.cells[p] for p in reader.layout.places("train", "vehicle", "start"))
            grid.leave_out(row, Finding.DATA_ROW if is_data else Finding.NOTE_ROW)
    grid.account_for_columns(layout.header_line, layout.titles, reader.used)
    return [reader.roster(duty) for duty in reader.duties.values()]
