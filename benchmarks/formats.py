"""Writes a made-up network in the formats that railslack only reads, with as much as each can hold."""

import json
from collections.abc import Iterable, Iterator
from itertools import pairwise
from math import isnan
from pathlib import Path

import railslack as rs
from benchmarks.networks import HOUR, Railway


def _write(path: Path, lines: Iterable[str]) -> None:
    path.parent.mkdir(exist_ok=True)
    with path.open("w") as file:
        file.writelines(f"{line}\n" for line in lines)


def _clock(time_s: float) -> str:
    return f"{time_s // HOUR:02.0f}:{time_s // 60 % 60:02.0f}:{time_s % 60:02.0f}"


def _calls(plan: rs.Plan) -> dict[str, list[tuple[str, float, float]]]:
    """Return each train's stations, with both times given at its ends too."""
    return {
        number: [(name, d if isnan(a) else a, a if isnan(d) else d) for name, a, d, *_ in plan.timetable.rows(train)]
        for train, number in enumerate(plan.timetable.numbers)
    }


def _trains_of(duty: rs.Circulation | rs.Shift) -> list[str]:
    return [item.train for item in duty.items if isinstance(item, rs.Leg)]


def write_gtfs(plan: rs.Plan, folder: Path) -> None:
    t, calls = plan.timetable, _calls(plan)
    block = {train: unit.id for unit in plan.circulations for train in _trains_of(unit)}
    tables = {
        "agency agency_name,agency_url,agency_timezone": ["Railway,https://example.org,UTC"],
        "calendar_dates service_id,date,exception_type": ["day,20260302,1"],
        "routes route_id,route_short_name,route_type": (f"{line},{line},2" for line in dict.fromkeys(t.lines)),
        "stops stop_id,stop_name": (f"{name},{name}" for name in t.stations),
        "trips route_id,service_id,trip_id,block_id": (
            f"{line},day,{train},{block[train]}" for train, line in zip(t.numbers, t.lines, strict=True)
        ),
        "stop_times trip_id,arrival_time,departure_time,stop_id,stop_sequence": (
            f"{train},{_clock(arrival_s)},{_clock(departure_s)},{name},{index}"
            for train, own in calls.items()
            for index, (name, arrival_s, departure_s) in enumerate(own)
        ),
        "transfers from_stop_id,to_stop_id,from_trip_id,to_trip_id,transfer_type,min_transfer_time": (
            f"{c.station},{c.station},{c.feeder},{c.connector},1,180" for c in t.connections
        ),
        "run_events service_id,run_id,event_sequence,event_type,trip_id,start_location,start_time,end_location,end_time": (  # noqa: E501
            f"day,{shift.id},{index},Drive,{train},{first[0]},{_clock(first[2])},{last[0]},{_clock(last[1])}"
            for shift in plan.shifts
            for index, train in enumerate(_trains_of(shift))
            for first, *_, last in [calls[train]]
        ),
    }
    for title, rows in tables.items():
        name, header = title.split()
        _write(folder / f"{name}.txt", [header, *rows])


def write_vdv(plan: rs.Plan, folder: Path) -> None:
    """Trips that take the same times along the same stops share a route and a group of times."""
    t, calls = plan.timetable, _calls(plan)
    point = {name: number for number, name in enumerate(t.stations, 1)}
    block = {train: number for number, unit in enumerate(plan.circulations, 1) for train in _trains_of(unit)}
    routes: dict[tuple[tuple[int, int, int], ...], int] = {}
    trips = []
    for number, (train, own) in enumerate(calls.items(), 1):
        stops = tuple((point[name], round(a - own[0][2]), round(d - own[0][2])) for name, a, d in own)
        route = routes.setdefault(stops, len(routes) + 1)
        trips.append((number, round(own[0][2]), route, 1, 1, route, '"1"', block[train], train))
    tables = {
        "FIRMENKALENDER BETRIEBSTAG TAGESART_NR": [(20260302, 1)],
        "REC_ORT ONR_TYP_NR ORT_NR ORT_NAME": [(1, number, f'"{name}"') for name, number in point.items()],
        "REC_LID LI_NR STR_LI_VAR BEREICH_NR LI_KUERZEL": [(route, '"1"', 1, route) for route in routes.values()],
        "LID_VERLAUF LI_LFD_NR LI_NR STR_LI_VAR ONR_TYP_NR ORT_NR": [
            (index, route, '"1"', 1, stop[0]) for stops, route in routes.items() for index, stop in enumerate(stops, 1)
        ],
        "SEL_FZT_FELD BEREICH_NR FGR_NR ONR_TYP_NR ORT_NR SEL_ZIEL SEL_ZIEL_TYP SEL_FZT": [
            (1, route, 1, a[0], b[0], 1, b[1] - a[2]) for stops, route in routes.items() for a, b in pairwise(stops)
        ],
        "ORT_HZTF FGR_NR ONR_TYP_NR ORT_NR HP_HZT": [
            (route, 1, at, d - a) for stops, route in routes.items() for at, a, d in stops[1:-1]
        ],
        "REC_FRT FRT_FID FRT_START LI_NR TAGESART_NR FAHRTART_NR FGR_NR STR_LI_VAR UM_UID ZUGNR": trips,
    }
    for title, rows in tables.items():
        name, *columns = title.split()
        lines = ["; ".join(map(str, ("rec", 1, *row))) for row in rows]
        head = ["mod; DD.MM.YYYY; HH:MM:SS; free", f"tbl; {name}", "; ".join(["atr", "BASIS_VERSION", *columns])]
        _write(folder / f"{name.lower()}.x10", [*head, *lines, f"end; {len(rows)}", "eof; 1"])


def write_wide_sheet(plan: rs.Plan, path: Path) -> None:
    """A planner's layout: a block for each route, with stations as columns and a row for each train."""
    blocks: dict[tuple[str, ...], list[str]] = {}
    for train, own in _calls(plan).items():
        times = (_clock(departure_s) for *_, departure_s in own)
        blocks.setdefault(tuple(name for name, *_ in own), []).append(",".join([train, *times]))
    _write(path, (line for names, rows in blocks.items() for line in (",".join(["Train", *names]), *rows, "")))


def _railml(plan: rs.Plan) -> Iterator[str]:
    def time(name: str, time_s: float) -> str:
        return f'{name}="{_clock(time_s % 86_400)}"' + f' {name}Day="1"' * (time_s >= 86_400)

    feeder = {(c.connector, c.station): c.feeder for c in plan.timetable.connections}
    yield '<railml xmlns="https://www.railml.org/schemas/2018" version="2.4"><infrastructure><operationControlPoints>'
    yield from (f'<ocp id="{name}" code="{name}"/>' for name in plan.timetable.stations)
    yield "</operationControlPoints></infrastructure><timetable><trainParts>"
    for train, own in _calls(plan).items():
        yield f'<trainPart id="p{train}"><ocpsTT>'
        for name, arrival_s, departure_s in own:
            times = f'<times scope="scheduled" {time("arrival", arrival_s)} {time("departure", departure_s)}/>'
            if other := feeder.get((train, name)):
                times += f'<connections><connection trainRef="t{other}" connOperation="IsWaitingFor"/></connections>'
            yield f'<ocpTT ocpRef="{name}" ocpType="stop">{times}</ocpTT>'
        yield "</ocpsTT></trainPart>"
    yield "</trainParts><trains>"
    for train in plan.timetable.numbers:
        parts = f'<trainPartSequence><trainPartRef ref="p{train}"/></trainPartSequence>'
        yield f'<train id="t{train}" type="operational" trainNumber="{train}">{parts}</train>'
    yield '</trains><rosterings><rostering id="all"><blockParts>'
    yield from (f'<blockPart id="w{n}" mission="timetable" trainPartRef="p{n}"/>' for n in plan.timetable.numbers)
    yield "</blockParts><blocks>"
    for unit in plan.circulations:
        yield f'<block id="u{unit.id}">'
        for index, train in enumerate(_trains_of(unit), 1):
            yield f'<blockPartSequence sequence="{index}"><blockPartRef ref="w{train}"/></blockPartSequence>'
        yield "</block>"
    yield "</blocks></rostering></rosterings></timetable></railml>"


def write_railml(plan: rs.Plan, path: Path) -> None:
    _write(path, _railml(plan))


def _netex(plan: rs.Plan) -> Iterator[str]:
    def time(name: str, time_s: float) -> str:
        return (
            f"<{name}><Time>{_clock(time_s % 86_400)}</Time>{'<DayOffset>1</DayOffset>' * (time_s >= 86_400)}</{name}>"
        )

    yield '<PublicationDelivery xmlns="http://www.netex.org.uk/netex"><dataObjects><ServiceFrame><scheduledStopPoints>'
    for name in plan.timetable.stations:
        yield f'<ScheduledStopPoint id="{name}"><Name>{name}</Name></ScheduledStopPoint>'
    yield "</scheduledStopPoints></ServiceFrame><TimetableFrame><vehicleJourneys>"
    for train, own in _calls(plan).items():
        yield f'<ServiceJourney id="j{train}"><PublicCode>{train}</PublicCode><calls>'
        for name, arrival_s, departure_s in own:
            times = time("Arrival", arrival_s) + time("Departure", departure_s)
            yield f'<Call><ScheduledStopPointRef ref="{name}"/>{times}</Call>'
        yield "</calls></ServiceJourney>"
    yield "</vehicleJourneys><journeyInterchanges>"
    for index, c in enumerate(plan.timetable.connections):
        yield f'<ServiceJourneyInterchange id="i{index}"><MaximumWaitTime>PT3M</MaximumWaitTime>'
        yield f'<FromPointRef ref="{c.station}"/><ToPointRef ref="{c.station}"/>'
        yield f'<FromJourneyRef ref="j{c.feeder}"/><ToJourneyRef ref="j{c.connector}"/></ServiceJourneyInterchange>'
    yield "</journeyInterchanges></TimetableFrame><VehicleScheduleFrame><blocks>"
    for unit in plan.circulations:
        journeys = "".join(f'<ServiceJourneyRef ref="j{train}"/>' for train in _trains_of(unit))
        yield f'<TrainBlock id="u{unit.id}"><journeys>{journeys}</journeys></TrainBlock>'
    yield "</blocks></VehicleScheduleFrame></dataObjects></PublicationDelivery>"


def write_netex(plan: rs.Plan, path: Path) -> None:
    _write(path, _netex(plan))


def write_lintim(hourly: rs.Plan, folder: Path) -> None:
    """Times are in seconds."""
    events: list[tuple[str, int, int, float]] = []
    activities = []
    stop = {name: index for index, name in enumerate(hourly.timetable.stations, 1)}
    for line, own in enumerate(_calls(hourly).values(), 1):
        first = len(events)
        for (here, _, departure_s), (there, arrival_s, _) in pairwise(own):
            events += [("departure", stop[here], line, departure_s), ("arrival", stop[there], line, arrival_s)]
        for index in range(first + 1, len(events)):
            planned_s, kind = events[index][3] - events[index - 1][3], "drive" if index % 2 else "wait"
            activities.append(f'"{kind}"; {index}; {index + 1}; {planned_s - 10:.0f}; {planned_s + 60:.0f}')
    tables = {
        "Events": (f'"{kind}"; {station}; {line}; >; 1' for kind, station, line, _ in events),
        "Timetable": (f"{event[3] % HOUR:.0f}" for event in events),
        "Activities": activities,
    }
    _write(folder / "Config.csv", [f"period_length; {HOUR}"])
    for name, rows in tables.items():
        _write(folder / f"{name}.csv", (f"{index}; {row}" for index, row in enumerate(rows, 1)))


def write_netzgrafik(railway: Railway, path: Path) -> None:
    """Each line gets the times that mirror its way out."""
    dwell = {"trainrunCategoryHaltezeiten": {"HaltezeitB": {"haltezeit": 1}}, "connectionTime": 3}
    nodes = {
        name: {"id": index, "betriebspunktName": name, "transitions": [], **dwell}
        for index, name in enumerate(railway.timetable.stations)
    }
    sections, runs = [], []
    for index, line in enumerate(railway.lines):
        runs.append({"id": index, "name": line.name, "categoryId": 0, "frequencyId": line.every_s})
        start = line.first_s // 60 % 60
        for (here, there), run_s in zip(pairwise(line.stations), line.runs_s, strict=True):
            port, end = 2 * len(sections), start + run_s / 60
            times = {"sourceDeparture": start, "targetArrival": end, "travelTime": run_s / 60}
            times |= {"targetDeparture": 600 - end, "sourceArrival": 600 - start}
            ends = {"sourceNodeId": nodes[here]["id"], "targetNodeId": nodes[there]["id"]}
            sections.append(
                {"id": port, "trainrunId": index, "sourcePortId": port, "targetPortId": port + 1, **ends}
                | {name: {"time": minutes % 60, "consecutiveTime": minutes} for name, minutes in times.items()}
            )
            if here != line.stations[0]:
                nodes[here]["transitions"].append({"port1Id": port - 1, "port2Id": port, "isNonStopTransit": False})
            start = end + 1
    category = {
        "id": 0,
        "shortName": "R",
        "fachCategory": "HaltezeitB",
        "sectionHeadway": 0,
        "minimalTurnaroundTime": 5,
    }
    frequencies = [{"id": every_s, "frequency": every_s // 60} for every_s in (HOUR // 2, HOUR)]
    metadata = {"trainrunCategories": [category], "trainrunFrequencies": frequencies}
    network = {"nodes": list(nodes.values()), "trainrunSections": sections, "trainruns": runs, "metadata": metadata}
    path.write_text(json.dumps(network))
