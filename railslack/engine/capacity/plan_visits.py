"""Finds a station's visits in a plan, which knows neither throats nor platform tracks."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from railslack.engine.capacity.station import StationModel
from railslack.engine.capacity.visits import Movement, StationLayout, Visit, station_of
from railslack.engine.clock import format_clock, format_duration
from railslack.engine.diagnostics import InputError, Origin, counted, did_you_mean, error, info, raise_on_errors, some
from railslack.engine.plan.plan import Plan
from railslack.engine.text import Text, joined

_LONGEST_TURN_S = 3600  # a unit that stands longer is taken to the sidings


class _Stay(NamedTuple):
    arrival_s: float
    dwell_s: float
    train: int
    before: str | None  # the neighbouring stations; None for the sidings
    after: str | None


def _stays(plan: Plan, station: int, stand_s: float) -> Iterator[_Stay]:
    day, t, links = plan.day, plan.day.timetable, plan.vehicles.links
    events = np.flatnonzero(day.station == station).tolist()
    starts = {event for event in events if t.is_first[day.stop[event]]}
    here = day.station[links.source] == station
    turns = dict(zip(links.source[here].tolist(), links.target[here].tolist(), strict=True))
    for event in (event for event in events if event % 2):
        leaves = turns.get(event) if t.is_last[day.stop[event]] else event + 1
        time_s, train, before = day.planned_s[event], day.train[event], day.station_at(event - 1)
        if not t.is_last[day.stop[event]] or (leaves in starts and day.gap_s(event, leaves) <= _LONGEST_TURN_S):
            assert leaves is not None
            starts.discard(leaves)
            # Timetables that round to minutes give a short stop no time at all.
            dwell_s = 0 if t.passing[day.stop[event]] else max(day.gap_s(event, leaves), 30)
            yield _Stay(time_s, dwell_s, train, before, day.station_at(leaves + 1))
        else:
            yield _Stay(time_s, max(stand_s, 1), train, before, None)
    for event in sorted(starts):
        yield _Stay(day.planned_s[event] - stand_s, max(stand_s, 1), day.train[event], None, day.station_at(event + 1))


def _sides(stays: list[_Stay]) -> dict[str, int]:
    """Put neighbours on opposite sides where trains run from one to the other, the busiest pairs first."""
    weight = Counter[tuple[str, str]]()
    for stay in stays:
        if stay.before and stay.after and stay.before != stay.after:
            weight[stay.before, stay.after] += 1 if stay.dwell_s else len(stays)
    side: dict[str, int] = {}
    pairs = [pair for pair, _ in weight.most_common()]
    while pairs := [pair for pair in pairs if not set(pair) <= side.keys()]:
        a, b = next((pair for pair in pairs if side.keys() & pair), pairs[0])
        side.setdefault(a, 1 - side.get(b, 1))
        side.setdefault(b, 1 - side[a])
    return {name: side.get(name, 0) for stay in stays for name in (stay.before, stay.after) if name}


def station_in(
    plan: Plan, name: str, layout: StationLayout | None = None, *, start_s: float | None = None
) -> StationModel:
    """Derive a station's model from the trains of a plan, for `station_capacity`.

    Args:
        plan: A plan. Without circulations its turns are inferred.
        name: The station.
        layout: What a plan does not say: tracks, throats, route conflicts, and blocking times in seconds.
        start_s: Where the period begins, in seconds of the operating day. By default the busiest one is taken.

    Returns:
        The model, with what was assumed in its `diagnostics`.

    Raises:
        InputError: The plan has errors, no train stops at the station, or the layout lacks its tracks or a neighbour.

    >>> import railslack as rs
    >>> plan = rs.read_plan(rs.demo_folder() / "timetable.xml", rs.demo_folder() / "vehicles.xml")
    >>> station = rs.station_in(plan, "Aldwick", rs.StationLayout(tracks=4))
    >>> station.period_s, len(station.throat)  # a terminus
    (3600.0, 1)
    """
    layout, origin = layout or StationLayout(), Origin(plan.timetable.file)
    raise_on_errors(plan.diagnostics)
    plan = plan if plan.circulations else plan.with_inferred_turns()
    t, found = plan.day.timetable, list(plan.diagnostics)
    stays = list(_stays(plan, t.stations.index(name), layout.stand_s)) if name in t.stations else []
    if not stays:
        fix = Text("{hint}The plan has {stations}.", hint=did_you_mean(name, t.stations), stations=some(t.stations))
        raise InputError(error("unknown-station", origin, Text("No train calls at {station}.", station=name), fix))
    throat_of = {station: throat.name for throat in layout.throat for station in throat.neighbours}
    sides = _sides(stays)
    if not throat_of:
        members = [sorted(name for name in sides if sides[name] == side) for side in sorted(set(sides.values()))]
        throat_of = {station: f"{own[0]} side" for own in members for station in own}
        cause = Text(
            "The throats are guessed from the trains' routes: {sides}.",
            sides=joined("; ", (joined(", ", own) for own in members)),
        )
        found.append(info("station-assumed", origin, cause, "Give each throat's neighbours in a layout file."))
    if missing := sorted(sides.keys() - throat_of.keys()):
        cause = Text("The layout does not say on which side {stations} lies.", stations=some(missing))
        raise InputError(error("bad-station", layout.origin_of(0), cause, "Add it to a throat's neighbours."))

    period_s = t.period_s or layout.period_s or 3600
    if t.period_s:
        stays, when = [stay._replace(arrival_s=stay.arrival_s % period_s) for stay in stays], Text("one period")
    else:
        times_s = np.sort([stay.arrival_s for stay in stays])
        busiest = np.argmax(np.searchsorted(times_s, times_s + period_s) - np.arange(len(times_s)))
        first_s = times_s[busiest] if start_s is None else start_s
        stays = [stay for stay in stays if first_s <= stay.arrival_s < first_s + period_s]
        when = Text("{first} to {last}", first=format_clock(first_s), last=format_clock(first_s + period_s))
    cause = Text(
        "The trains are those of {when}. An entry blocks its route for {entry}, an exit for {exit}.",
        when=when,
        entry=format_duration(layout.entry_s),
        exit=format_duration(layout.exit_s),
    )
    if shunted := sum(None in (stay.before, stay.after) for stay in stays):
        cause += Text(
            " {trains} to or from the sidings stand {time} each.",
            trains=counted(shunted, "train"),
            time=format_duration(layout.stand_s),
        )
    found.append(info("station-assumed", origin, cause, "Change these with --start and a layout file."))

    visits = []
    for stay in stays:
        track = layout.platforms.get(t.lines[stay.train])
        before, after = stay.before or stay.after or "", stay.after or stay.before or ""
        entry = Movement(throat_of[before], f"{before}-{track or name}", layout.entry_s)
        leaving = Movement(throat_of[after], f"{track or name}-{after}", layout.exit_s)
        visits.append(Visit(stay.arrival_s, stay.dwell_s, t.categories[stay.train], track, entry, leaving))
    return station_of(name, visits, layout.model_copy(update={"period_s": period_s}), origin, found)
