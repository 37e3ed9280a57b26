"""Reads the sheets of a CSV file or workbook, each by its layout."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any

from railslack.engine.diagnostics import Diagnostic, InputError, error, info, warning
from railslack.engine.plan.records import Circulation, Connection, Headway, Shift
from railslack.engine.plan.timetable import TimetableBuilder
from railslack.engine.text import Text
from railslack.io.contents import Contents, ReadOptions, Request, Roster
from railslack.io.files.source import Source
from railslack.io.files.workbook import column_letters
from railslack.io.formats.sheets.clock import has_times
from railslack.io.formats.sheets.columns import tables_in
from railslack.io.formats.sheets.duty_rows import read_duty_rows
from railslack.io.formats.sheets.findings import DRAFT, Finding
from railslack.io.formats.sheets.grid import Grid, grids_of
from railslack.io.formats.sheets.headers import written_header
from railslack.io.formats.sheets.layout import Layout
from railslack.io.formats.sheets.leg_rows import read_leg_rows
from railslack.io.formats.sheets.mapping import Mapping
from railslack.io.formats.sheets.recognition import Unclear, layout_of, role_by_name
from railslack.io.formats.sheets.station_columns import read_station_columns
from railslack.io.formats.sheets.stop_rows import add_stop_rows, read_link_rows, read_trip_rows
from railslack.io.formats.sheets.train_columns import read_train_columns
from railslack.io.formats.sheets.trips import Trip, add_trips

ROLES = ("timetable", "vehicles", "crew", "connections", "headways")
_WANTED = {
    "timetable": Text("a timetable"),
    "vehicles": Text("vehicle circulations"),
    "crew": Text("crew shifts"),
    "connections": Text("connections"),
    "headways": Text("headways"),
}
_FIX = Text("Rename the headers, or correct {mapping} and give it with --columns.", mapping=DRAFT)


@dataclass
class Sheet:
    grid: Grid
    layout: Layout | Unclear | None  # None for one that is empty, hidden or to be ignored

    def has_role(self, role: str) -> bool:
        return isinstance(self.layout, Layout) and self.layout.role == role


class Book:
    """The sheets of one file, with the layout of each."""

    def __init__(self, source: Source, options: ReadOptions, wanted: str | None) -> None:
        self.source, self._mapping = source, Mapping(options.columns)
        grids = grids_of(source, self._mapping)
        # Hidden sheets are old versions and workings, unless there are no others or the mapping names them.
        shows = any(grid.filled_rows and not grid.is_hidden for grid in grids)
        is_own_form = {grid: grid.name in ROLES or grid.settings.name is not None for grid in grids}
        used = [
            g
            for g in grids
            if len(g.frame) and g.settings.layout != "ignore" and (is_own_form[g] or not (g.is_hidden and shows))
        ]
        self.sheets = [Sheet(grid, layout_of(grid, None, self._mapping) if grid in used else None) for grid in grids]
        if not self._with_role(wanted or "timetable"):
            for sheet in self.sheets:
                if sheet.layout is not None and self._may_be(sheet, wanted):
                    again = layout_of(sheet.grid, wanted or "timetable", self._mapping)
                    sheet.layout = again if wanted or isinstance(again, Layout) else sheet.layout
        for role in ROLES:
            self._give_days(self._with_role(role))

    def _may_be(self, sheet: Sheet, wanted: str | None) -> bool:
        """A list of trips with their blocks is a timetable as well as a set of circulations."""
        if wanted is None:
            return sheet.has_role("vehicles") and role_by_name(sheet.grid.name) != "vehicles"
        return len(self.sheets) == 1 or role_by_name(sheet.grid.name) in (None, wanted)

    def _with_role(self, role: str) -> list[tuple[Grid, Layout]]:
        return [(s.grid, s.layout) for s in self.sheets if isinstance(s.layout, Layout) and s.layout.role == role]

    @staticmethod
    def _give_days(sheets: list[tuple[Grid, Layout]]) -> None:
        """Where sheets of one role are named for different days, each holds on its own. One sheet holds on any day."""
        named = {grid: grid.named_days(layout.header_line) for grid, layout in sheets if grid.days is None}
        if len({days[0].digits if days else None for days in named.values()}) > 1 or len(named) < len(sheets):
            for grid, days in named.items():
                if days:
                    grid.days = days[0]
                    grid.note(Finding.DAYS_FROM_TITLE, f"'{days[1][:40]}'", None)

    def read(self, roles: Collection[str]) -> Contents:
        for grid, layout in (sheet for role in roles for sheet in self._with_role(role)):
            for place in layout.guessed:
                if (field := layout.columns[place].field) != "time":
                    title = " ".join((layout.titles[place] or column_letters(place)).split())
                    grid.note(
                        Finding.GUESSED_COLUMN,
                        Text("'{header}' as {column}", header=title, column=written_header(layout.kind, field)),
                        layout.header_line,
                    )
        contents = self._timetable() if "timetable" in roles and self._with_role("timetable") else Contents()
        if "vehicles" in roles and self._with_role("vehicles"):
            contents = replace(contents, circulations=self._rosters("vehicles", Circulation), blocks=())
        if "crew" in roles and self._with_role("crew"):
            contents = replace(contents, shifts=self._rosters("crew", Shift), duties=(), reliefs={})
        if contents.timetable is not None:
            links = {"connections": self.links("connections"), "headways": self.links("headways")}
            contents = replace(contents, timetable=replace(contents.timetable, **links))  # type: ignore[arg-type]
        return contents

    def links(self, role: str) -> tuple[Any, ...]:
        record = Connection if role == "connections" else Headway
        tables = (table for grid, layout in self._with_role(role) for table in tables_in(grid, layout))
        return tuple(link for table in tables for link in read_link_rows(table, record))

    def _timetable(self) -> Contents:
        builder, trips, spellings = TimetableBuilder(self.source.name), list[Trip](), dict[str, str]()
        trains, periods_s = 0, set[float]()
        for grid, layout in self._with_role("timetable"):
            if layout.name == "trains-as-columns":
                trips += read_train_columns(grid, layout)
            elif layout.name == "row-per-trip":
                trips += (trip for table in tables_in(grid, layout) for trip in read_trip_rows(table))
            elif layout.name != "row-per-stop":
                trips += read_station_columns(grid, layout, self._mapping)
            for table in tables_in(grid, layout) if layout.name == "row-per-stop" else ():
                added, own_s = add_stop_rows(table, builder, spellings)
                trains, periods_s = trains + added, periods_s | set(own_s)
        listed = add_trips(trips, builder, trains, spellings)
        if len(periods_s) > 1 or min(periods_s, default=1) < 1:
            cause = "The table does not give one period for all trains."
            self.source.found.append(error("wrong-period", self.source.at(None), cause, "Give one."))
            periods_s = set()
        return Contents(
            replace(builder.build(min(periods_s, default=None)), has_clock_times=True),
            blocks=listed.blocks,
            duties=listed.duties,
            reliefs=listed.reliefs,
            is_export=bool(trips) and not trains,
            names_are_made_up=bool(trips) and all(trip.unit and not trip.number for trip in trips),
        )

    def _rosters(self, role: str, duty: type) -> list[Roster]:
        rosters = []
        for grid, layout in self._with_role(role):
            if layout.name == "row-per-duty":
                rosters += read_duty_rows(grid, layout, self._mapping)
            else:
                rosters += (roster for table in tables_in(grid, layout) for roster in read_leg_rows(table, duty))
        if not rosters:
            cause = "The table has no rows, so it adds no links."
            self.source.found.append(warning("no-duties", self.source.at(None), cause, "Check the export."))
        return rosters

    def report(self, roles: Collection[str]) -> None:
        """Hand on what reading has turned up, and name every sheet that was not read."""
        for sheet in self.sheets:
            grid, layout = sheet.grid, sheet.layout
            if isinstance(layout, Layout) and layout.role in roles:
                self.source.found += grid.diagnostics()
            elif grid.filled_rows:
                self.source.found.append(_left_out(grid, layout))

    def refusal(self, role: str) -> InputError:
        """Return the error for a file in which no sheet has this role."""
        found = []
        for grid, layout in ((sheet.grid, sheet.layout) for sheet in self.sheets if sheet.layout is not None):
            if isinstance(layout, Unclear):
                cause, fix, line = layout.cause, _FIX, layout.line
            else:
                cause, line = Text("it holds {content}", content=_WANTED[layout.role]), layout.header_line
                fix = Text("The timetable comes first, circulations go with --vehicles and shifts with --crew.")
            cause = Text(
                "{sheet}This should be {wanted}, but {reason}.", sheet=grid.where, wanted=_WANTED[role], reason=cause
            )
            found.append(error("wrong-kind-of-file", grid.at(line), cause, fix))
        if not found and any(sheet.grid.settings.layout for sheet in self.sheets):
            cause = "The mapping leaves out every sheet that holds anything."
            return self.source.failure("wrong-kind-of-file", cause, "Give one of them its layout.")
        if not found:
            return self.source.failure("empty-file", "No sheet of the file holds anything to read.", "Export it again.")
        return InputError(*self.source.found, *found)


def _left_out(grid: Grid, layout: Layout | Unclear | None) -> Diagnostic:
    if isinstance(layout, Unclear):
        # Notes are no news, but what looks like part of the plan is.
        is_data = layout.columns is not None or role_by_name(grid.name) or any(map(has_times, grid.sample))
        cause = Text("The sheet {sheet} is left out: {reason}.", sheet=grid.name, reason=layout.cause)
        return (warning if is_data else info)("sheet-left-out", grid.at(layout.line), cause, _FIX)
    why = (
        Text("it holds {content}", content=_WANTED[layout.role])
        if layout
        else Text("it is hidden")
        if grid.is_hidden
        else Text("the mapping says so")
    )
    fix = (
        "Give the file in that role too."
        if layout
        else Text("To read it, name it with its layout in {mapping}.", mapping=DRAFT)
    )
    return info(
        "sheet-left-out",
        grid.at(None),
        Text("The sheet {sheet} is left out: {reason}.", sheet=grid.name, reason=why),
        fix,
    )


def read_sheets(source: Source, request: Request) -> Contents:
    book = Book(source, request.options, request.role)
    roles: Collection[str] = ROLES if request.role == "timetable" else (request.role,)
    if not any(sheet.has_role(request.role) for sheet in book.sheets):
        # A trip chart names duties, and a timetable of sets names circulations.
        field = ("duty",) if request.role == "crew" else ("train", "vehicle")
        layouts = [s.layout for s in book.sheets if isinstance(s.layout, Layout) and s.layout.kind == "trips"]
        if request.role == "timetable" or not any(layout.places(*field) for layout in layouts):
            raise book.refusal(request.role)
        roles = ("timetable",)
    contents = book.read(roles)
    book.report(roles)
    return contents


def read_links(source: Source, role: str, options: ReadOptions) -> tuple[Any, ...]:
    book = Book(source, options, role)
    if not any(sheet.has_role(role) for sheet in book.sheets):
        raise source.failure(
            "missing-column",
            Text("The header does not fit a table of {content}.", content=_WANTED[role]),
            "See the manual.",
            1,
        )
    links = book.links(role)
    book.report([role])
    return links
