"""Circulations and explicit headways, as railslack keeps them in two columns of trips.txt."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Annotated, Literal, TypeVar

from pydantic import BaseModel, ConfigDict, Field

from railslack.engine.diagnostics import warning
from railslack.engine.plan.records import Circulation, Duration, Headway, Leg, Name, Task, Visit
from railslack.engine.text import Text
from railslack.io.formats.gtfs.columns import HEADWAYS, UNITS
from railslack.io.formats.gtfs.feed import Feed
from railslack.io.formats.gtfs.trains import Trips

_Place = Annotated[int, Field(ge=1)]


class _Cell(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, defer_build=True)


class UnitLeg(_Cell):
    unit: Name
    service_id: Name
    step: _Place
    stops: tuple[_Place, _Place] | None = None  # counted along the trip; all of it without
    min_turn_s: Duration | None = None
    tasks_before: list[tuple[Name, Duration]] = []
    tasks_after: list[tuple[Name, Duration]] = []
    inferred: bool = False


class UnitsCell(_Cell):
    """The legs on a trip, with its block and linked trips as written, which show whether somebody has changed those."""

    block_id: str | None = None
    to_trip_ids: list[str] = []
    legs: list[UnitLeg]


class HeadwayTo(_Cell):
    second: Name
    station: Name
    minimum_s: Duration
    service_id: Name
    first_event: Literal["arrival", "departure"] = "departure"
    second_event: Literal["arrival", "departure"] = "departure"
    second_station: Name | None = None
    first_visit: Visit | None = None
    second_visit: Visit | None = None


class HeadwaysCell(_Cell):
    headways: list[HeadwayTo]


_C = TypeVar("_C", bound=_Cell)


def _cells(trips: Trips, column: str, kind: type[_C]) -> Iterator[tuple[int, _C]]:
    rows = trips.sheet.rows
    for train in rows[column].is_not_null().arg_true():
        try:
            yield train, kind.model_validate_json(rows[column][train])
        except ValueError:
            cause = Text("The cell in {column} is not as railslack wrote it.", column=column)
            trips.sheet.warn(rows[train], lambda _, cause=cause: cause, "Write the feed again, or empty the cell.")  # type: ignore[misc]


def stated_headways(trips: Trips) -> tuple[Headway, ...]:
    services, numbers = trips.services, trips.timetable.numbers
    # Where trips are left out, the second train may be one of them, and that has been said.
    running, is_whole = set(numbers), trips.known <= trips.trains_of.keys()
    return tuple(
        Headway(
            numbers[train],
            **headway.model_dump(exclude={"service_id"}),
            calendar=services.calendar(services.of(headway.service_id) & trips.days[train]),
            origin=trips.origins[train],
        )
        for train, cell in _cells(trips, HEADWAYS, HeadwaysCell)
        for headway in cell.headways
        if headway.second in running or is_whole
    )


def stated_circulations(feed: Feed, trips: Trips, linked: set[tuple[str, str]]) -> list[Circulation]:
    """Return the circulations as they were written; none if the feed no longer agrees with them."""
    if not (cells := dict(_cells(trips, UNITS, UnitsCell))):
        return []
    units: defaultdict[tuple[str, str], list[tuple[int, UnitLeg]]] = defaultdict(list)
    for train, cell in cells.items():
        for leg in cell.legs:
            units[leg.unit, leg.service_id].append((train, leg))
    for legs in units.values():
        legs.sort(key=lambda own: own[1].step)
    if (changed := next(_changed(trips, cells, linked, list(units.values())), None)) is not None:
        cause = Text(
            "Trips, blocks or linked trips have changed since {column} was written, first at trip {trip}. The column "
            "is not used, so least turns and the tasks of units are lost.",
            column=UNITS,
            trip=trips.ids[changed],
        )
        fix = "Make the change in the plan and write it again, or remove the column."
        feed.found.append(warning("reference-ignored", trips.origins[changed], cause, fix))
        return []
    return [
        Circulation(
            name,
            tuple(item for train, leg in legs for item in _items(trips, train, leg)),
            calendar=trips.services.calendar(trips.services.of(service)),
            inferred=legs[0][1].inferred,
            origin=trips.origins[legs[0][0]],
        )
        for (name, service), legs in units.items()
    ]


def _changed(
    trips: Trips, cells: dict[int, UnitsCell], linked: set[tuple[str, str]], units: list[list[tuple[int, UnitLeg]]]
) -> Iterator[int]:
    following: defaultdict[str, set[str]] = defaultdict(set)
    for before, after in linked:
        following[before].add(after)
    for train, block in enumerate(trips.sheet.rows["block_id"]):
        cell = cells.get(train)
        if (block, following[trips.ids[train]]) != ((cell.block_id, set(cell.to_trip_ids)) if cell else (None, set())):
            yield train
    for legs in units:
        for step, (train, leg) in enumerate(legs, start=1):
            first, last = leg.stops or (1, 2)
            days = trips.services.of(leg.service_id)
            if leg.step != step or not first < last <= len(trips.stops(train)) or not days or days & ~trips.days[train]:
                yield train


def _items(trips: Trips, train: int, leg: UnitLeg) -> list[Leg | Task]:
    origin, stops = trips.origins[train], trips.stops(train)
    start, end = (stops[place - 1] for place in leg.stops) if leg.stops else (None, None)
    before, after = ([Task(*task, origin=origin) for task in own] for own in (leg.tasks_before, leg.tasks_after))
    return [*before, trips.leg(trips.stretch(train, start, end), min_turn_s=leg.min_turn_s), *after]
