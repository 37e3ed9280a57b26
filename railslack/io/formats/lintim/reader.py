"""Makes trains and their links from a LinTim network."""

from collections import Counter
from math import nan
from pathlib import PurePath
from typing import Any, NamedTuple

from railslack.engine.diagnostics import Origin, counted, error, info, raise_on_errors, some, warning
from railslack.engine.plan.records import Circulation, Connection, Headway, Leg
from railslack.engine.plan.relinking import extra_periods
from railslack.engine.plan.timetable import Passengers, StopRow, TimetableBuilder
from railslack.engine.text import Text, joined
from railslack.io.contents import Contents, ReadOptions
from railslack.io.files.folder import Folder
from railslack.io.files.source import Source, as_source
from railslack.io.files.values import parse_number
from railslack.io.formats.lintim import EVENTS
from railslack.io.formats.lintim.files import Activity, PeriodicNetwork, parsed_rows

_ALONG = {"drive": "departure", "wait": "arrival"}  # the kind of event that each starts from


class _Call(NamedTuple):
    number: str
    station: str
    visit: int
    event: Any
    time_s: float


def _trains(network: PeriodicNetwork, builder: TimetableBuilder) -> tuple[dict[str, _Call], list[Activity]]:
    """Chain drives and waits into trains. Returns each event's call, and the activities that are left."""
    events, onward, reached, others = network.events, {}, set(), []
    for a in network.activities:
        fits = _ALONG.get(a.kind) == events[a.source].kind != events[a.target].kind
        if (
            fits
            and a.source not in onward
            and a.target not in reached
            and (a.kind == "drive" or events[a.source].stop == events[a.target].stop)
        ):
            onward[a.source] = a
            reached.add(a.target)
        else:
            others.append(a)
    calls: dict[str, _Call] = {}
    labels: Counter[str] = Counter()
    departures = [key for key, event in events.items() if event.kind == "departure" and key in onward]
    # A ring line has no first departure; it is opened where its first event stands in the file.
    for start in sorted(departures, key=lambda key: key in reached):
        if start in calls:
            continue
        first = events[start]
        labels[first.label] += 1
        number = first.label if labels[first.label] == 1 else f"{first.label}#{labels[first.label]}"
        visits = Counter([first.stop])
        time_s, key = network.time_s[start], start
        calls[start] = _Call(number, first.stop, 1, "departure", time_s)
        rows: list[StopRow] = [(first.stop, nan, time_s, nan, nan, False, first.origin.line or 0)]
        while key in onward:
            a, event = onward[key], events[onward[key].target]
            if a.target in calls or (a.kind == "wait" and a.target not in onward):
                others.append(a)
                break
            time_s, key = time_s + a.planned_s, a.target
            if a.kind == "drive":
                visits[event.stop] += 1
                rows.append((event.stop, time_s, nan, a.lower_s, nan, False, a.origin.line or 0))
            else:
                rows[-1] = (*rows[-1][:2], time_s, rows[-1][3], a.lower_s, *rows[-1][5:])
            calls[key] = _Call(number, event.stop, visits[event.stop], event.kind, time_s)
        builder.add(number, rows, line=first.line)
    for index, key in enumerate(key for key in events if key not in calls):
        kinds = some(sorted({f"'{a.kind}'" for a in others if key in (a.source, a.target)})) if index < 20 else ""
        has = Text("; its activities have the type {types}", types=kinds) if kinds else ""
        network.fail(
            events[key].origin,
            Text("Event {event} is at neither end of a drive{activities}.", event=key, activities=has),
        )
    raise_on_errors(network.found)
    return calls, others


def read_lintim(folder: Folder, options: ReadOptions) -> Contents:
    network = PeriodicNetwork(folder, options)
    source = network.source
    if (
        options.variant_of is not None
        and (normal := as_source(options.variant_of)).is_folder
        and Folder(normal).get(*EVENTS)
    ):
        network.keep_tokens_of(PeriodicNetwork(Folder(normal), options))
    period_s, builder = network.period_s, TimetableBuilder(source.name)
    calls, others = _trains(network, builder)
    changes: list[Connection] = []
    turns: list[Circulation] = []
    left_out: Counter[str] = Counter()

    def precedence(i: _Call, j: _Call, minimum_s: float, planned_s: float, origin: Origin) -> Headway:
        ends = {"first_event": i.event, "second_event": j.event, "first_visit": i.visit, "second_visit": j.visit}
        extra = extra_periods(planned_s, j.time_s - i.time_s, period_s)
        return Headway(
            i.number,
            j.number,
            i.station,
            minimum_s,
            second_station=j.station,
            extra_periods=extra,
            origin=origin,
            **ends,
        )

    for a in others:
        i, j = calls[a.source], calls[a.target]
        extra = extra_periods(a.planned_s, j.time_s - i.time_s, period_s)
        is_transfer = (i.event, j.event) == ("arrival", "departure")
        if a.kind == "change" and is_transfer:
            ends: dict[str, Any] = {"connector_station": j.station, "feeder_visit": i.visit, "connector_visit": j.visit}
            changes.append(
                Connection(
                    i.number,
                    j.number,
                    i.station,
                    min_transfer_s=a.lower_s,
                    extra_periods=extra,
                    origin=a.origin,
                    **ends,
                )
            )
        elif a.kind in ("turnaround", "turn", "wait") and is_transfer and i.station == j.station:
            before = Leg(i.number, None, i.station, to_visit=i.visit, origin=a.origin)
            after = Leg(
                j.number, j.station, from_visit=j.visit, min_turn_s=a.lower_s, extra_periods=extra, origin=a.origin
            )
            turns.append(Circulation(f"turn-{len(turns) + 1}", (before, after), closed=False, origin=a.origin))
            if a.kind == "wait":  # passengers stay seated round a ring line
                changes.append(
                    Connection(
                        i.number,
                        j.number,
                        i.station,
                        min_transfer_s=a.lower_s,
                        feeder_visit=i.visit,
                        connector_visit=j.visit,
                    )
                )
        elif options.as_given or a.kind in ("headway", "turnaround", "turn", *_ALONG):
            builder.headways.append(precedence(i, j, a.lower_s, a.planned_s, a.origin))
            if a.kind == "headway" and not options.as_given:
                back_s = min(max(period_s - a.upper_s, 0), period_s)
                builder.headways.append(precedence(j, i, back_s, period_s - a.planned_s, a.origin))
        else:
            left_out[a.kind] += 1
    if options.as_given:
        builder.connections += [change for change in changes if change.origin.file]
    _account(network, source, left_out + Counter(a.kind for a in others if a.kind == "change"), options)
    penalty_s = max(network.setting("ean_change_penalty") or 0, 0) * network.unit_s
    passengers = Passengers(
        _demand(network.config.file("default_od_file", "od.csv", "od.giv")), penalty_s, tuple(changes)
    )
    units = network.config.file("default_vehicle_schedule_file", "vehicle_schedules.vs")
    ignored = [(PurePath(units.name).name, units.at(None))] if units else []
    return Contents(builder.build(period_s, passengers), tuple(turns), ignored=ignored)


def _account(network: PeriodicNetwork, source: Source, left_out: Counter[str], options: ReadOptions) -> None:
    cause = Text(
        "{events} and {activities:,} activities, in units of {unit_s:g} s. ",
        events=counted(len(network.events), "event"),
        activities=len(network.activities),
        unit_s=network.unit_s,
    )
    if options.as_given:
        cause, fix = (
            cause + Text("Every row is one precedence; sync rows count as headways."),
            "Leave out --as-given for the usual reading.",
        )
    else:
        rows = joined(
            ", ", (Text("{count:,} {kind}", count=number, kind=kind) for kind, number in left_out.items())
        ) or Text("none")
        cause, fix = (
            cause + Text("A headway row holds both ways. Rows that make no train wait: {rows}.", rows=rows),
            "--as-given counts every row.",
        )
    source.found.append(info("lintim-rows", source.at(None), cause, fix))
    if broken := [a for a in network.activities if a.planned_s > a.upper_s + 1e-6]:
        cause = Text(
            "The timetable breaks the bounds of {rows}; each is taken to last until its event next occurs.",
            rows=counted(len(broken), "row"),
        )
        source.found.append(
            warning("bound-exceeded", broken[0].origin, cause, "Check that the timetable fits these activities.")
        )


def _demand(source: Source | None) -> dict[tuple[str, str], float] | None:
    if source is None:
        return None
    demand: dict[tuple[str, str], float] = {}
    for (start, end, number, *_), origin in parsed_rows(source, [str, str.strip, parse_number]):
        demand[start, end] = demand.get((start, end), 0) + max(number, 0)
        if number < 0:
            source.found.append(error("bad-value", origin, "The number of passengers is negative.", "Correct the row."))
    return demand
