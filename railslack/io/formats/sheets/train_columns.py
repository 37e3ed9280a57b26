"""Timetables as they are printed: a column for each train, in blocks down the sheet."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from railslack.engine.keys import bare
from railslack.engine.plan.calendar import common_days
from railslack.engine.text import Text
from railslack.io.files.tables import plain
from railslack.io.files.weekdays import has_day_numbers
from railslack.io.files.workbook import column_letters
from railslack.io.formats.sheets.clock import Clock
from railslack.io.formats.sheets.findings import Finding
from railslack.io.formats.sheets.grid import Grid, Row, calendar_at
from railslack.io.formats.sheets.headers import Column, field_named
from railslack.io.formats.sheets.labels import likeness, may_be_station, without_event
from railslack.io.formats.sheets.layout import Layout, as_mapped
from railslack.io.formats.sheets.mapping import Mapping
from railslack.io.formats.sheets.trips import Time, Trip, in_running_order

_ABOUT = ("train", "vehicle", "duty", "category", "line", "weekdays", "days")
_NO_NUMBERS = re.compile(r"(?i)^(km|platform|plat|pf|track|gleis|cars?|wagen|length|forms?|next|previous)\b")


def _is_timed(row: Row, clock: Clock) -> bool:
    return any(map(clock.is_time, row.cells)) and not any(map(_is_heading, row.cells[:3]))


def _is_heading(cell: str | None) -> bool:
    return field_named(cell, "trips") in _ABOUT or field_named(cell, "timetable") == "station"


def label_likeness(rows: Sequence[Row], place: int, clock: Clock) -> float:
    """Return how much a column looks like the stations of the timed rows, from 0 to 1."""
    cells = [row.cells[place] for row in rows]
    names = [name for cell in cells if cell and not clock.is_time(cell) and likeness(name := without_event(cell))]
    # Between a station's arrival and its departure the name may be merged or left out.
    if len(set(names)) < 2 or 2 * len(names) < len(rows) or any(map(clock.is_time, cells[:1])):
        return 0
    return sum(map(likeness, names)) / len(names) * min(1, len(set(names)) / min(len(names) / 2, 8))


def train_layout(grid: Grid, clock: Clock, mapping: Mapping) -> Layout | None:
    rows = [row for row in grid.sample if row.line >= (grid.settings.header_row or 0)]
    timed = [row for row in rows if _is_timed(row, clock)]
    if not timed:
        return None
    scores = {place: label_likeness(timed, place, clock) for place in range(grid.width)}
    labels = [place for place, score in scores.items() if score >= max(0.4, 0.8 * max(scores.values()))]
    # Of a code and a name side by side, the name is taken.
    length = {place: sum(len(row.cells[place] or "") for row in timed) for place in labels}
    labels = [p for p in labels if length[p] > length.get(p - 1, 0) and length[p] >= length.get(p + 1, 0)]
    columns = as_mapped(grid, mapping, "timetable", dict.fromkeys(labels, Column("station")))
    if not any(column.field == "station" for column in columns.values()):
        return None
    layout = Layout("trains-as-columns", "timetable", timed[0].line, columns)
    first = next(_panels(rows, layout, clock)).blocks[0]
    header = first.numbers or (first.headers[-1] if first.headers else None)
    return layout._replace(header_line=header.line if header else timed[0].line, titles=header.cells if header else ())


@dataclass
class _Block:
    headers: list[Row] = field(default_factory=list)
    numbers: Row | None = None
    calls: list[tuple[Row, str]] = field(default_factory=list)  # with their station


class _Panel:
    """A column of stations, and the trains beside it."""

    def __init__(self, rows: Sequence[Row], label: int, places: range, clock: Clock) -> None:
        self.label, self._clock = label, clock
        body = [row for row in rows if not _is_heading(row.cells[label])]
        is_km = {p for row in rows[:10] for p in places if plain(row.cells[p] or "") == "km"}
        self.places = [p for p in places if p != label and p not in is_km]
        self._timed = [p for p in self.places if any(clock.is_time(row.cells[p]) for row in body)]
        self._stations = {self._name(row) for row in rows if self.has_times(row)} - {""}
        self.blocks = [_Block()]
        self.notes: list[Row] = []
        self._split(rows)

    def _name(self, row: Row) -> str:
        return bare(without_event(row.cells[self.label] or ""))

    def has_times(self, row: Row) -> bool:
        label = row.cells[self.label]
        is_other = _is_heading(label) or bool(label and without_event(label) and not may_be_station(label))
        cells = [row.cells[place] for place in self._timed]
        is_on_the_hour = (
            bool(label) and not _NO_NUMBERS.match(label or "") and any(map(self._clock.is_full_hour, cells))
        )
        return not is_other and (is_on_the_hour or any(map(self._clock.is_time, cells)))

    def _numbers_in(self, row: Row) -> int:
        if _NO_NUMBERS.match(row.cells[self.label] or "") or field_named(row.cells[self.label], "trips") in _ABOUT[2:]:
            return 0
        cells = (row.cells[place] for place in self.places)
        return len({cell for cell in cells if cell and re.search(r"\d", cell) and not re.search(r"\d:\d\d", cell)})

    def _split(self, rows: Sequence[Row]) -> None:
        between: list[Row] = []
        station = ""
        for index, row in enumerate(rows):
            block, name = self.blocks[-1], self._name(row)
            is_timed = self.has_times(row) and bool(name or (station and not between))
            if not is_timed and name not in self._stations:
                between.append(row)
                continue
            seen = [bare(station) for _, station in block.calls]
            is_apart = bool(between) or (index > 0 and row.line > rows[index - 1].line + 1)
            numbers = self._number_row(between)
            if block.calls and (
                (numbers is not None and (self._is_header(numbers) or name in seen))
                or (name in seen and (is_apart if name != seen[-1] else is_apart and not between))
            ):
                self.blocks.append(block := _Block())
            if block.calls:
                # A station that no train calls at, or a remark. It keeps its place for cells that span several rows.
                block.calls += [(other, "") for other in between]
            else:
                block.headers, block.numbers = between, numbers
            station = without_event(row.cells[self.label] or "") or station
            block.calls.append((row, station))
            between = []
        self.notes = between

    def _is_header(self, row: Row) -> bool:
        first = self.blocks[0].numbers
        return _is_heading(row.cells[self.label]) or bool(
            first and first.cells[self.label] and self._name(first) == self._name(row)
        )

    def _number_row(self, rows: Sequence[Row]) -> Row | None:
        """Return the row that names the trains: by its label, else the one with most numbers, else the nearest."""
        choices = [
            row for row in rows if self._numbers_in(row) or field_named(row.cells[self.label], "trips") == "train"
        ]
        return max(
            choices[::-1],
            key=lambda row: (
                field_named(row.cells[self.label], "trips") == "train",
                self._is_header(row),
                self._numbers_in(row),
            ),
            default=None,
        )


def _panels(rows: Sequence[Row], layout: Layout, clock: Clock) -> Iterator[_Panel]:
    labels = layout.places("station")
    for label, start, end in zip(labels, [0, *labels[1:]], [*labels[1:], len(rows[0].cells)], strict=True):
        yield _Panel(rows, label, range(start, end), clock)


def _number(text: str) -> str:
    """Return the number among a header's destination, number and length. 'IC 512' stays whole."""
    words = text.split()
    if len(words) <= 2 and "\n" not in text:
        return " ".join(words)
    return max(words, key=lambda word: max(map(len, re.findall(r"\d+", word)), default=0)).strip(",;()")


def _spread(block: _Block, place: int, clock: Clock) -> list[str | None]:
    """Return a column's cells. One that is merged down over the stations gets a line to each, if the count fits."""
    cells = [row.cells[place] for row, _ in block.calls]
    for index, cell in enumerate(cells):
        lines = [line.strip() for line in (cell or "").split("\n")]
        if sum(map(clock.is_time, lines)) > 2:
            room = next((i for i in range(index + 1, len(cells)) if cells[i]), len(cells)) - index
            if len(lines) == room:
                cells[index : index + room] = lines
    return cells


def _trips(grid: Grid, panel: _Panel, block: _Block, clock: Clock, ignored: set[int]) -> Iterator[Trip]:
    about = {field: row for row in block.headers if (field := field_named(row.cells[panel.label], "trips")) in _ABOUT}
    numbers = block.numbers if block.numbers is not about.get("vehicle") else None
    days = about.get("weekdays") or about.get("days")
    grid.headers.update(row.line for row in (*about.values(), *filter(None, [block.numbers])))
    # Merged cells may put a train's header and some of its times a column apart.
    headed = [place for place in panel.places if block.numbers and block.numbers.cells[place]]
    columns: dict[int, dict[int, list[Time]]] = {}
    for place in (place for place in panel.places if place not in ignored):
        own = {
            index: [Time(grid.station(station), time_s, row.line) for time_s in times_s]
            for index, ((row, station), cell) in enumerate(zip(block.calls, _spread(block, place, clock), strict=True))
            if cell and without_event(cell) and (times_s := clock.read(grid, cell, place, row.line)) and station
        }
        if own:
            head = max((p for p in headed if p <= place), default=place)
            fits = head not in columns or max(columns[head]) < min(own) or max(own) < min(columns[head])
            columns.setdefault(head if fits and head not in ignored else place, {}).update(own)
    line = (block.numbers or block.calls[0][0]).line
    for place in sorted({*headed, *columns} - ignored):
        times = [time for _, call in sorted(columns.get(place, {}).items()) for time in call]
        text = numbers.cells[place] if numbers else None
        if len({time.station for time in times}) < 2:
            if times or (text and re.search(r"\d", text)):
                grid.note(
                    Finding.LONE_TIME,
                    Text(
                        "{train} in {column}{line}",
                        train=_number(text) if text else Text("the train"),
                        column=column_letters(place),
                        line=line,
                    ),
                    line,
                )
            continue
        cell = {name: " ".join((row.cells[place] or "").split()) for name, row in about.items()}
        own_days = None
        if days and (day_text := days.cells[place]):
            own_days = grid.calendar_in(day_text, days.line, numbered=has_day_numbers(filter(None, days.cells)))
        yield Trip(
            grid,
            line,
            [time._replace(duty=cell.get("duty") or None) for time in times],
            listing=(panel.label, block.calls[0][1]),
            number=_number(text) if text else None,
            unit=cell.get("vehicle") or None,
            calendar=own_days,
            labels={name: cell.get(name, "") for name in ("category", "line")},
        )


def read_train_columns(grid: Grid, layout: Layout) -> list[Trip]:
    clock = Clock(grid.sample)
    rows = [row for row in grid.rows if row.line >= (grid.settings.header_row or 0)]
    ignored = {
        p for p in range(grid.width) if grid.settings.columns.get(column_letters(p).lower(), "").lower() == "ignore"
    }
    sections = grid.day_sections(layout.header_line)
    trips, used = [], set[int]()
    for panel in _panels(rows, layout, clock):
        for block in panel.blocks:
            own = list(_trips(grid, panel, block, clock, ignored)) if block.calls else []
            in_running_order(own)
            trips += own
            used.update(row.line for row, station in block.calls if station)
    for trip in trips:
        trip.calendar = common_days(calendar_at(sections, trip.line), trip.calendar)
    for row in grid.rows:
        if row.line not in used and row.line not in grid.headers:
            if any(map(clock.is_time, row.cells)) and row.line > layout.header_line:
                grid.leave_out(row, Finding.DATA_ROW)
            elif row.line < layout.header_line:
                grid.left_out[row.line] = "title"
            else:
                grid.leave_out(row, Finding.NOTE_ROW)
    return trips
