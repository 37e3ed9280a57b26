"""railML connections, and the portions that run through from one train to another."""

from collections.abc import Iterator
from itertools import pairwise, product

from railslack.engine.diagnostics import counted, error, info
from railslack.engine.plan.calendar import Calendar, common_days, share_a_day
from railslack.engine.plan.records import Circulation, Connection
from railslack.engine.text import Text
from railslack.io.formats.railml.parts import Meeting, Part
from railslack.io.formats.railml.trains import Placement, TrainElement, Trains

# Whether the part that holds the <connection> is the one that waits.
_WAITS = {"iswaitingfor": (True,), "isexpectedby": (False,), "meet": (True, False)}


def connections(
    trains: Trains, elements: dict[str, TrainElement], periods: dict[str, Calendar | None], stations: dict[str, str]
) -> list[Connection]:
    held: dict[Connection, None] = {}
    left_out = []
    for part in trains.parts.values():
        for meeting in part.meetings:
            given = meeting.attributes
            directions = _WAITS.get(given.get("connOperation", "").lower(), ())
            others = [given["trainPartRef"]] if given.get("trainPartRef") in trains.parts else []
            if not others and given.get("trainRef") in elements:
                others = [ref for refs in elements[given["trainRef"]].sequences for ref in refs]
            if (name := given.get("trainPartRef") or given.get("trainRef")) and not others:
                cause = Text("The connection names {name}, which is not in the file.", name=name)
                trains.found.append(
                    error("unknown-reference", meeting.origin, cause, "Correct it, or export that train too.")
                )
                continue
            days = periods.get(given.get("operatingPeriodRef", ""))
            station = stations.get(given.get("ocpRef", ""), part.stops[meeting.stop][0])
            links = (
                []
                if given.get("nonConnection") in ("true", "1")
                else list(_links(trains, part, meeting, others, station, directions, days))
            )
            held.update(dict.fromkeys(links))
            if not links:
                left_out.append(meeting.origin)
    if left_out:
        cause = Text(
            "{connections} left out: no train is named, none waits (connOperation), or the two do not meet there.",
            connections=counted(len(left_out), "connection"),
        )
        trains.found.append(info("connection-not-held", left_out[0], cause, "Use IsWaitingFor, IsExpectedBy or meet."))
    return list(held)


def _links(
    trains: Trains,
    part: Part,
    meeting: Meeting,
    others: list[str],
    station: str,
    directions: tuple[bool, ...],
    days: Calendar | None,
) -> Iterator[Connection]:
    stop = part.stops[meeting.stop]
    for (own, own_days), waits in product(trains.placed_on(part.id, days), directions):
        here = min(own.first + meeting.stop, own.last)
        if here == (len(own.stations) - 1 if waits else 0):
            continue
        calls: dict[tuple[str, Calendar | None], list[tuple[float, Placement, int]]] = {}
        for ref in others:
            for other, both_days in trains.placed_on(ref, own_days):
                for index, row in enumerate(trains.parts[ref].stops):
                    there = min(other.first + index, other.last)
                    if (
                        row[0] == station
                        and there != (0 if waits else len(other.stations) - 1)
                        and other.number != own.number
                    ):
                        gap_s = abs(stop[2] - row[1]) if waits else abs(row[2] - stop[1])
                        calls.setdefault((other.number, both_days), []).append((gap_s, other, there))
        for (_, both_days), candidates in calls.items():
            _, other, there = min(candidates, key=lambda call: call[0])  # of several visits, the nearest in time
            (feeder, arrives), (connector, leaves) = (
                ((other, there), (own, here)) if waits else ((own, here), (other, there))
            )
            walk_to = connector.stations[leaves]
            yield Connection(
                feeder.number,
                connector.number,
                feeder.stations[arrives],
                min_transfer_s=meeting.min_transfer_s or 0,
                max_wait_s=0 if meeting.attributes.get("notGuaranteed") in ("true", "1") else None,
                connector_station=None if walk_to == feeder.stations[arrives] else walk_to,
                feeder_visit=feeder.visit(arrives),
                connector_visit=connector.visit(leaves),
                calendar=both_days,
                origin=meeting.origin,
            )


def through_portions(trains: Trains, commercial: list[TrainElement], rostered: set[str]) -> list[Circulation]:
    """Where a commercial train passes from one operational train to another, its coaches do too."""
    portions: list[Circulation] = []
    for train in commercial:
        for before, after in pairwise(train.sequences):
            running = [[(ref, p) for ref in refs for p in trains.placements.get(ref, ())] for refs in (before, after)]
            seen = set()
            for (from_ref, first), (to_ref, second) in product(*running):
                days = common_days(first.calendar, second.calendar)
                key = first.number, second.number, days
                meets = first.stations[first.last] == second.stations[second.first] and first.number != second.number
                if meets and share_a_day(days, None) and key not in seen and not {from_ref, to_ref} <= rostered:
                    seen.add(key)
                    legs = first.leg(train.origin), second.leg(train.origin)
                    name = f"portion-{len(portions) + 1}-{train.number or train.id}"
                    portions.append(Circulation(name, legs, calendar=days, origin=train.origin))
    if portions:
        cause = Text(
            "{portions} of commercial trains run on in another train; each is a vehicle link.",
            portions=counted(len(portions), "portion"),
        )
        trains.found.append(info("through-portions", portions[0].origin, cause, "Give circulations to replace them."))
    return portions
