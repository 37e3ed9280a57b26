"""runcut.txt: each run as pieces of blocks."""

from collections import defaultdict

from railslack.engine.diagnostics import info, warning
from railslack.engine.plan.records import Shift
from railslack.engine.text import Text
from railslack.io.contents import Duty, Piece, Stretch
from railslack.io.formats.gtfs.feed import Feed, Row, Sheet
from railslack.io.formats.gtfs.runs import named_runs
from railslack.io.formats.gtfs.services import WHERE, Services
from railslack.io.formats.gtfs.trains import Trips

_TRIPS, _STOPS = ("start_trip_id", "end_trip_id"), ("start_stop_id", "end_stop_id")


def read_runcut(feed: Feed, trips: Trips, services: Services, *, is_replaced: bool) -> list[Duty]:
    if (member := feed.folder.get("runcut.txt")) is None:
        return []
    if is_replaced:
        cause = "The run cut is set aside for the runs in run_events.txt."
        feed.found.append(info("duties-replaced", member.at(None), cause, "Remove that file to use this one."))
        return []
    sheet = feed.sheet("runcut", ["service_id", "run_number", *_TRIPS], [], ["block_id", *_STOPS], needed=False)
    bad = sheet.refer(_TRIPS[0], trips.known, "trips.txt") | sheet.refer(_TRIPS[1], trips.known, "trips.txt")
    for column in _STOPS:
        bad |= sheet.refer(column, trips.known_stops, "stops.txt")
    if services.are_given:
        bad |= sheet.refer("service_id", services.days, WHERE)
    runs: defaultdict[str, defaultdict[str, list[Row]]] = defaultdict(lambda: defaultdict(list))
    for row in sheet.rows.filter(~bad).iter_rows(named=True):
        runs[row["run_number"]][row["service_id"]].append(row)
    block_of = dict(trips.sheet.rows.select("trip_id", "block_id").iter_rows())
    duties = []
    for name, service, rows in named_runs(runs, services):
        pieces = []
        for row in rows:
            start, end = (_end(feed, sheet, trips, row, side) for side in (0, 1))
            if start and end:
                pieces.append(Piece(row["block_id"] or block_of[row[_TRIPS[0]]] or "", start, end))
        calendar = services.calendar(services.of(service))
        duties.append(Duty(Shift(name, (), calendar=calendar, origin=sheet.origin(rows[0])), pieces))
    cause = "A run cut gives neither breaks nor times to prepare or change, so the forecast allows none."
    feed.found.append(
        info("gtfs-reading", member.at(None), cause, "To set them, convert the plan and edit its shifts.")
    )
    return duties


def _end(feed: Feed, sheet: Sheet, trips: Trips, row: Row, side: int) -> Stretch | None:
    """Return the piece's first trip from its stop on, or its last trip up to its stop."""
    number, stop_id, origin = row[_TRIPS[side]], row[_STOPS[side]], sheet.origin(row)
    if number not in trips.trains_of:
        return None  # why the trip is left out has been said
    if number in trips.repeated:
        cause = Text(
            "A piece of run {run} is left out, since its trip {trip} is not read as one train.",
            run=row["run_number"],
            trip=number,
        )
        feed.found.append(warning("trips-left-out", origin, cause, "Start and end pieces on trips that are kept."))
        return None
    trip = trips.trains_of[number][0]
    # On a loop, a piece takes in as much of the trip as it can.
    if not (calls := trips.calls(trips.stops(trip), stop_id) if stop_id else trips.stops(trip)):
        cause = Text(
            "Run {run} ends at '{stop}', where {trip} does not call."
            if side
            else "Run {run} starts at '{stop}', where {trip} does not call.",
            run=row["run_number"],
            stop=stop_id,
            trip=number,
        )
        feed.found.append(
            warning(
                "reference-ignored",
                origin,
                Text("{cause} It is not used.", cause=cause),
                "Name one of the trip's stops.",
            )
        )
        return None
    return trips.stretch(trip, None, calls[-1], origin) if side else trips.stretch(trip, calls[0], None, origin)
