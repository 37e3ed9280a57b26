"""Timetables with a column for each station, and trip charts, which have duty numbers between those columns."""

import re
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from statistics import median

from railslack.engine.clock import DAY_S
from railslack.engine.keys import bare
from railslack.engine.plan.calendar import common_days
from railslack.engine.text import Text
from railslack.io.files.tables import plain
from railslack.io.files.weekdays import has_day_numbers
from railslack.io.files.workbook import column_letters
from railslack.io.formats.sheets.clock import Clock, has_times
from railslack.io.formats.sheets.findings import Finding
from railslack.io.formats.sheets.grid import Grid, Row, calendar_at
from railslack.io.formats.sheets.headers import Column, field_named
from railslack.io.formats.sheets.labels import likeness, may_be_station, without_directions, without_event
from railslack.io.formats.sheets.layout import Layout, as_mapped
from railslack.io.formats.sheets.mapping import Mapping
from railslack.io.formats.sheets.trips import Time, Trip, in_running_order

_ABOUT = ("train", "vehicle", "duty", "category", "line", "weekdays", "days")
_LONGEST_JOIN_S = 2 * 3600


def _cells(rows: Sequence[Row], place: int) -> list[str]:
    return [cell for row in rows if (cell := row.cells[place])]


def time_columns(rows: Sequence[Row], clock: Clock) -> list[int]:
    """Return the columns that hold times, though remarks may stand among them."""
    cells = {place: _cells(rows, place) for place in range(len(rows[0].cells) if rows else 0)}
    counts = {place: sum(map(clock.is_time, own)) for place, own in cells.items()}
    words = {place: sum(any(map(str.isalnum, cell)) for cell in own) for place, own in cells.items()}
    for place in (place for place, own in cells.items() if any(map(clock.is_full_hour, own))):
        counts[place] += sum(_is_full_hour_in(row, place, clock) for row in rows)
    return [place for place, count in counts.items() if count and 4 * count >= words[place]]


def _is_full_hour_in(row: Row, place: int, clock: Clock) -> bool:
    beside = [cell for cell in row.cells[max(place - 1, 0) : place + 2] if cell and clock.is_time(cell)]
    if not clock.is_full_hour(text := row.cells[place]):
        return False
    return any(abs((clock.seconds(cell) or 0) - 3600 * int(str(text))) < 3600 for cell in beside)


def _stations_in(row: Row, places: Sequence[int]) -> set[str]:
    return {bare(without_event(cell)) for p in places if (cell := row.cells[p]) and may_be_station(cell)}


def _is_event_row(row: Row, places: Sequence[int]) -> bool:
    cells = [cell for place in places if (cell := row.cells[place])]
    return len(cells) > 1 and not any(map(without_event, cells))


def _holds_durations(rows: Sequence[Row], place: int, others: Sequence[int], clock: Clock) -> bool:
    """A trip's length looks like a time of the small hours, but lies far from the other times of its row."""
    gaps_s = []
    for row in rows[:200]:
        times_s = {p: clock.seconds(cell) for p in others if (cell := row.cells[p]) and clock.is_time(cell)}
        if (own_s := times_s.pop(place, None)) is not None and (known_s := list(filter(None, times_s.values()))):
            if 4 * 3600 < own_s < DAY_S:
                return False
            gaps_s.append(min(abs((own_s - s + DAY_S / 2) % DAY_S - DAY_S / 2) for s in known_s))
    return len(others) > 2 and bool(gaps_s) and median(gaps_s) > 2 * 3600


def layout_at(grid: Grid, rows: Sequence[Row], index: int, end: int, clock: Clock, mapping: Mapping | None) -> Layout:
    """Return the columns under the header `rows[index]`, whose trips end before `rows[end]`."""
    header, body = rows[index], list(rows[index + 1 : end])
    places = time_columns(body, clock)
    titles = list(header.cells)
    if body and _is_event_row(body[0], places):
        # A station's name is merged over its arrival and departure.
        events = body.pop(0)
        for place, event in enumerate(events.cells):
            is_merged = place in places and event and place - 1 in places
            titles[place] = titles[place] or (titles[place - 1] if is_merged else None if place in places else event)
    elif index and rows[index - 1].line == header.line - 1:
        above = rows[index - 1].cells
        titles = [
            own or (upper if field_named(upper, "trips") in _ABOUT else None)
            for own, upper in zip(titles, above, strict=True)
        ]
    own = {plain(name): column for name, column in mapping.headers("trips").items()} if mapping else {}
    columns: dict[int, Column] = {}
    for place, title in enumerate(titles):
        field = own[plain(title)].field if title and plain(title) in own else field_named(title, "trips")
        if field in _ABOUT and _cells(body, place):
            columns[place] = Column(field)
        elif (
            place in places
            and title
            and not without_event(title)
            and place - 1 in columns
            and columns[place - 1].station
        ):
            columns[place] = columns[place - 1]  # 'Aue arr', 'dep'
        elif place in places and title and may_be_station(title) and not _holds_durations(body, place, places, clock):
            columns[place] = Column("time", station=without_event(title))
    plain_names = without_directions([column.station for column in columns.values() if column.station])
    columns = {p: c._replace(station=plain_names.get(c.station, c.station)) for p, c in columns.items()}
    guessed = _mirrored(columns, [p for p in places if p not in columns and not likeness(titles[p])], titles)
    columns |= guessed
    guessed |= _numbers(columns, body, places, titles)
    columns = dict(sorted((columns | guessed).items()))
    if mapping:
        columns = as_mapped(grid, mapping, "trips", columns)
    name = "trip-chart" if any(column.field == "duty" for column in columns.values()) else "stations-as-columns"
    guessed_places = tuple(p for p in sorted(guessed) if column_letters(p).lower() not in grid.settings.columns)
    return Layout(name, "timetable", header.line, columns, tuple(titles), guessed_places)


def _mirrored(columns: dict[int, Column], unnamed: list[int], titles: Sequence[str | None]) -> dict[int, Column]:
    """Name a column whose header is broken, where the way back lists the same stations but for that one."""
    named = [(place, column.station) for place, column in sorted(columns.items()) if column.station]
    found = {}
    for place in unnamed:
        before, after = (
            [name for name, _ in groupby(n for p, n in named if (p < place) == side)] for side in (True, False)
        )
        if not before or len(after) < 2 or not any(titles[place + 1 :]):
            continue
        # The two stations that follow it come before one station in the other direction.
        fits = {before[i + 2] for i in range(len(before) - 2) if before[i : i + 2] == after[1::-1]}
        if len(fits) == 1:
            found[place] = Column("time", station=fits.pop())
    return found


def _numbers(
    columns: dict[int, Column], body: Sequence[Row], places: list[int], titles: Sequence[str | None]
) -> dict[int, Column]:
    """Where no header names the trains, take the column of numbers that stands last before the stations."""
    if any(column.field in ("train", "vehicle") for column in columns.values()):
        return {}
    stations = sorted(place for place, column in columns.items() if column.station)
    timed = [row for row in body if any(row.cells[place] for place in stations)]

    def holds_numbers(place: int) -> bool:
        cells = [cell for cell in _cells(timed, place) if re.search(r"\d", cell) and not re.search(r"\d[.,]\d", cell)]
        return place not in columns and place not in places and 3 * len(cells) > len(timed)

    first = next(filter(holds_numbers, range(stations[0] - 1, -1, -1)), None) if stations else None
    if first is None:
        return {}
    same = [p for p, title in enumerate(titles) if p > first and plain(title or "") == plain(titles[first] or "")]
    return dict.fromkeys([first, *(p for p in same if p < stations[-1] and holds_numbers(p))], Column("train"))


def _headers(rows: Sequence[Row], first: int, clock: Clock) -> list[int]:
    """Return the first header, and those that head further blocks."""
    places = time_columns(rows[first + 1 :], clock)
    found, known = [first], _stations_in(rows[first], places)
    for index in range(first + 1, len(rows)):
        cells = rows[index].cells
        if (
            sum(clock.is_time(cells[place]) for place in places) > 1
            or len(names := _stations_in(rows[index], places)) < 2
        ):
            continue
        is_headed = any(field_named(cell, "trips") in ("train", "vehicle") for cell in cells)
        if (
            len(names & known) > 1
            or is_headed
            or (len(names) > 0.6 * len(places) and rows[index].line > rows[index - 1].line + 1)
        ):
            found.append(index)
            known |= names
    return found


def station_layout(grid: Grid, clock: Clock, mapping: Mapping) -> Layout | None:
    rows = grid.sample
    if grid.settings.header_row:
        first = next((index for index, row in enumerate(rows) if row.line == grid.settings.header_row), None)
    else:
        places = time_columns(rows, clock)
        timed = next(
            (
                i
                for i, row in enumerate(rows)
                if sum(map(clock.is_time, row.cells)) > 1 and len(_stations_in(row, places)) < 3
            ),
            0,
        )
        first = max(range(timed)[::-1], key=lambda index: len(_stations_in(rows[index], places)), default=None)
    if first is None:
        return None
    layout = layout_at(grid, rows, first, [*_headers(rows, first, clock), len(rows)][1], clock, mapping)
    return layout if len({bare(layout.columns[place].station) for place in layout.places("time")}) > 1 else None


def _directions(layout: Layout, body: Sequence[Row]) -> Iterator[list[int]]:
    """Yield the columns of each trip that a row can hold."""
    places, numbers = layout.places("time"), layout.places("train", "vehicle")
    station = {place: bare(layout.columns[place].station) for place in places}
    panels = [[places[0]]]
    for left, right in pairwise(places):
        is_gap = any(not layout.titles[p] and not _cells(body, p) for p in range(left + 1, right))
        recurs = {station[p] for p in places if p >= right} & {
            station[p] for p in panels[-1][:-1] if station[p] != station[left]
        }
        if any(left < number < right for number in numbers) or (is_gap and recurs):
            panels.append([])
        panels[-1].append(right)
    for panel in panels:
        calls = [list(own) for _, own in groupby(panel, station.get)]
        current: list[int] = []
        for index, call in enumerate(calls):
            onward = station[calls[index + 1][0]] if index + 1 < len(calls) else None
            is_paired = len(call) > 1 and all(without_event(layout.titles[p] or "") == layout.titles[p] for p in call)
            if current and (onward == station[current[-1]] or (is_paired and onward in map(station.get, current))):
                yield current + call[: max(len(call) // 2, 1)]
                current = call[len(call) // 2 :]
            else:
                current += call
        yield current


class _Block:
    """The rows under one header."""

    def __init__(self, grid: Grid, layout: Layout, body: Sequence[Row], clock: Clock) -> None:
        self._grid, self._layout, self._clock, self._body = grid, layout, clock, body
        self._directions = list(_directions(layout, body)) if layout.places("time") else []
        self._duties = layout.places("duty")
        self._sections = grid.day_sections(min(grid.headers))
        self._numbered = has_day_numbers(cell for p in layout.places("weekdays", "days") for cell in _cells(body, p))
        self._above: dict[int, str] = {}
        # Mostly empty cells beside times are merged with the one above.
        timed = [[row for row in body if sum(clock.is_time(row.cells[p]) for p in own) > 1] for own in self._directions]
        self._merged = {
            place
            for own, rows in zip(self._directions, timed, strict=True)
            for place in (self._place(own, "train"), self._place(own, "vehicle"))
            if place is not None and len(_cells(rows, place)) < 0.7 * len(rows)
        }

    def _place(self, direction: list[int], *fields: str) -> int | None:
        places = self._layout.places(*fields)
        return max((place for place in places if place < direction[-1]), default=places[0] if places else None)

    def _about(self, row: Row, direction: list[int], *fields: str) -> str | None:
        if (place := self._place(direction, *fields)) is None:
            return None
        if text := row.cells[place]:
            self._above[place] = " ".join(text.split())
        elif place in self._merged and place in self._above:
            self._grid.note(Finding.FILLED_DOWN, Text("column {column}", column=column_letters(place)), row.line)
        return self._above.get(place) if text or place in self._merged else None

    def _duty(self, row: Row, start: int, end: int) -> str | None:
        return next((cell for place in self._duties if start < place < end and (cell := row.cells[place])), None)

    def _times(self, row: Row, cells: list[tuple[int, float]]) -> list[Time]:
        times: list[Time] = []
        for index, (place, time_s) in enumerate(cells):
            duty = self._duty(row, place, cells[index + 1][0]) if index + 1 < len(cells) else None
            station = self._grid.station(self._layout.columns[place].station)
            if not duty and all(time.station == station for time in times):
                # Without a number after the first station, the one before it holds, or else the row's only one.
                before = [p for p in self._duties if p < place and row.cells[p]] or self._duties[
                    : len(self._duties) == 1
                ]
                duty = row.cells[before[-1]] if before else None
            times.append(Time(station, time_s, row.line, duty))
        return times

    def _cells_of(self, row: Row) -> list[tuple[list[int], list[tuple[int, float]]]]:
        """Return the times of each trip in a row. A single time goes with the same set's trip beside it."""
        read = {p: self._clock.read(self._grid, row.cells[p], p, row.line) for p in self._layout.places("time")}
        trips = [(own, [(p, time_s) for p in own for time_s in read[p]]) for own in self._directions]
        is_trip = [len({self._layout.columns[p].station for p, _ in cells}) > 1 for _, cells in trips]
        used = {p for (_, cells), is_whole in zip(trips, is_trip, strict=True) if is_whole for p, _ in cells}
        for index, (own, cells) in enumerate(trips):
            if is_trip[index] or not cells or cells[0][0] in used:
                continue
            for other in (index + 1, index - 1):
                if (
                    0 <= other < len(trips)
                    and is_trip[other]
                    and self._number(row, own) == self._number(row, trips[other][0]) is not None
                ):
                    first, second = (cells, trips[other][1]) if other > index else (trips[other][1], cells)
                    if (second[0][1] - first[-1][1]) % DAY_S < _LONGEST_JOIN_S:
                        trips[other] = trips[other][0], first + second
                        break
            else:
                if any(is_trip):
                    self._grid.note(Finding.LONE_TIME, f"{column_letters(cells[0][0])}{row.line}", row.line)
        return [trip for trip, is_whole in zip(trips, is_trip, strict=True) if is_whole]

    def _number(self, row: Row, direction: list[int]) -> str | None:
        return self._about(row, direction, "vehicle") or self._about(row, direction, "train")

    def trips(self) -> list[Trip]:
        grid, trips = self._grid, []
        for row in self._body:
            if not any(self._clock.is_time(row.cells[place]) for place in self._layout.places("time")):
                if _is_event_row(row, self._layout.places("time")):
                    grid.headers.add(row.line)
                else:
                    grid.leave_out(row, Finding.DATA_ROW if has_times(row) else Finding.NOTE_ROW)
                continue
            if not (found := self._cells_of(row)):
                grid.leave_out(row, Finding.DATA_ROW)
            for direction, cells in found:
                days = self._about(row, direction, "weekdays", "days")
                own_days = grid.calendar_in(days, row.line, numbered=self._numbered) if days else None
                trip = Trip(
                    grid,
                    row.line,
                    self._times(row, cells),
                    listing=tuple(self._layout.columns[place].station for place in direction),
                    number=self._about(row, direction, "train"),
                    unit=self._about(row, direction, "vehicle"),
                    calendar=common_days(calendar_at(self._sections, row.line), own_days),
                    labels={name: self._about(row, direction, name) or "" for name in ("category", "line")},
                )
                trips.append(trip)
        in_running_order(trips)
        return trips


def _account(grid: Grid, layout: Layout, body: Sequence[Row], clock: Clock) -> None:
    unnamed = [p for p in time_columns(body, clock) if p not in layout.columns and not likeness(layout.titles[p])]
    for _, run in groupby(enumerate(unnamed), lambda pair: pair[1] - pair[0]):
        letters = [column_letters(place) for _, place in run]
        span = Text("{start} to {end}", start=letters[0], end=letters[-1]) if len(letters) > 1 else letters[0]
        grid.note(Finding.UNNAMED_TIMES, span, layout.header_line)
    for place in layout.places("time"):
        title, station = without_event(layout.titles[place] or ""), layout.columns[place].station
        if place in layout.guessed:
            grid.note(
                Finding.MIRRORED,
                Text("{column} as {station}", column=column_letters(place), station=station),
                layout.header_line,
            )
        elif title and title != station and column_letters(place).lower() not in grid.settings.columns:
            grid.note(
                Finding.ONE_STATION, Text("{header} as {station}", header=title, station=station), layout.header_line
            )
    grid.account_for_columns(layout.header_line, layout.titles, {*layout.columns, *unnamed}, body)


def read_station_columns(grid: Grid, layout: Layout, mapping: Mapping) -> list[Trip]:
    rows, clock = grid.rows, Clock(grid.sample)
    grid.take_titles(layout.header_line, has_times)
    headers = _headers(rows, next(i for i, row in enumerate(rows) if row.line == layout.header_line), clock)
    trips = []
    for index, end in pairwise([*headers, len(rows)]):
        # The mapping's letters hold wherever the first header recurs.
        is_same = rows[index].cells == rows[headers[0]].cells
        own = layout_at(grid, rows, index, end, clock, mapping if is_same else None)
        grid.headers.add(own.header_line)
        _account(grid, own, rows[index + 1 : end], clock)
        trips += _Block(grid, own, rows[index + 1 : end], clock).trips()
    return trips
