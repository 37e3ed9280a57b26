"""Made-up networks: the packaged demo, and days of any size up to a national one.

python -m benchmarks.networks demo            rewrites the demo's plan files
python -m benchmarks.networks 27000 FOLDER    writes a day of about that many trains
"""

import random
import sys
from bisect import bisect_left
from collections import defaultdict, deque
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import count, pairwise
from pathlib import Path
from typing import NamedTuple

import railslack as rs
from railslack.engine.plan.timetable import TimetableBuilder
from railslack.io.formats.own.write import write_shifts

HOUR = 3600
NAN = float("nan")
LONGEST_SHIFT_S, LONGEST_SPELL_S, BREAK_S = 9 * HOUR, 5 * HOUR, 1800
FINISH_S, WALK_S, PREPARE_S = 60, 120, 120


class Line(NamedTuple):
    name: str
    stations: list[str]  # the first is the crew depot
    runs_s: list[int]
    every_s: int
    first_s: int
    turn_s: int  # at the far end
    layover_s: int  # the least at the depot
    trips: int


class Trip(NamedTuple):
    """Out from the depot and back."""

    start_s: float
    end_s: float
    unit: str
    trains: tuple[str, str]


@dataclass
class _Crew:
    start_s: float
    spell_from_s: float
    last: Trip
    items: list[rs.Leg | rs.Task] = field(default_factory=list)
    rested: bool = False


class Railway:
    def __init__(self, lines: list[Line], hubs: set[str]) -> None:
        self.lines, self._builder, self._hubs = lines, TimetableBuilder(), hubs
        self._calls: defaultdict[tuple[str, bool], list[tuple[float, str, str]]] = defaultdict(list)
        self.trips: defaultdict[str, list[Trip]] = defaultdict(list)
        self.circulations = [c for index, line in enumerate(lines, 1) for c in self._run(line, index)]
        self._builder.connections += self._connections()
        self.timetable = self._builder.build()

    def _train(self, number: str, line: Line, way: int, time_s: float) -> float:
        stations, rows = line.stations[::way], []
        for index, (station, run_s) in enumerate(zip(stations, [0, *line.runs_s[::way]], strict=True)):
            arrival_s = time_s + run_s
            first, last = index == 0, index == len(stations) - 1
            time_s = arrival_s + (0 if first or last else 120 if station in self._hubs else 60)
            rows.append((station, NAN if first else arrival_s, NAN if last else time_s, NAN, NAN, False, 0))
            for is_arrival, moment_s in ((True, rows[-1][1]), (False, rows[-1][2])):
                if station in self._hubs and moment_s == moment_s:
                    self._calls[station, is_arrival].append((moment_s, number, line.name))
        self._builder.add(number, rows, category=line.name.split()[0], line=line.name)
        return time_s

    def _run(self, line: Line, index: int) -> Iterator[rs.Circulation]:
        standing: deque[tuple[float, str]] = deque()
        legs: dict[str, list[rs.Leg]] = {}
        for trip in range(line.trips):
            start_s = line.first_s + trip * line.every_s
            out, back = (f"{index}{2 * trip + way:03}" for way in (1, 2))
            end_s = self._train(back, line, -1, self._train(out, line, 1, start_s) + line.turn_s)
            ready = standing and standing[0][0] + line.layover_s <= start_s
            unit = standing.popleft()[1] if ready else f"{index}{len(legs) + 1:02}"
            standing.append((end_s, unit))
            legs.setdefault(unit, []).extend([rs.Leg(out), rs.Leg(back)])
            self.trips[line.stations[0]].append(Trip(start_s, end_s, unit, (out, back)))
        return (rs.Circulation(unit, tuple(own)) for unit, own in legs.items())

    def _connections(self) -> Iterator[rs.Connection]:
        """Each arrival at a hub is awaited, briefly, by the next train of another line."""
        for hub in sorted(self._hubs):
            leaving = sorted(self._calls[hub, False])
            for arrival_s, feeder, line in sorted(self._calls[hub, True]):
                start = bisect_left(leaving, (arrival_s + 300,))
                onward = [
                    n for time_s, n, other in leaving[start : start + 3] if other != line and time_s <= arrival_s + 540
                ]
                if onward:
                    yield rs.Connection(feeder, onward[0], hub, min_transfer_s=180, max_wait_s=180)

    def shifts(self, *, cheap: bool) -> list[rs.Shift]:
        """Drivers keep their unit until a roomy break; or, cheaply, take whatever leaves next."""
        shifts: list[_Crew] = []
        for trips in self.trips.values():
            on_duty: list[_Crew] = []
            for trip in sorted(trips):
                on_duty = [crew for crew in on_duty if trip.start_s - crew.start_s < LONGEST_SHIFT_S]
                offers = [(offer, index) for index, crew in enumerate(on_duty) if (offer := _offer(crew, trip, cheap))]
                first = rs.Leg(trip.trains[0], prepare_s=PREPARE_S)
                if not offers:
                    crew = _Crew(trip.start_s, trip.start_s, trip)
                    on_duty.append(crew)
                    shifts.append(crew)
                else:
                    (_, way), index = min(offers)
                    crew = on_duty[index]
                    if way == "stay":
                        first = rs.Leg(trip.trains[0])
                    else:
                        crew.items[-1] = replace(crew.items[-1], finish_s=FINISH_S)
                        crew.items.append(rs.Task(way, BREAK_S if way == "break" else WALK_S))
                    if way == "break":
                        crew.spell_from_s, crew.rested = trip.start_s, True
                crew.items += [first, rs.Leg(trip.trains[1])]
                crew.last = trip
        shifts.sort(key=lambda crew: crew.start_s)
        return [rs.Shift(str(number), tuple(crew.items)) for number, crew in enumerate(shifts, 101)]

    def plan(self, *, cheap: bool = False) -> rs.Plan:
        return rs.Plan(self.timetable, tuple(self.circulations), tuple(self.shifts(cheap=cheap)))

    def hourly(self) -> rs.Plan:
        """The same lines as a periodic timetable."""
        lines = [line._replace(trips=HOUR // line.every_s) for line in self.lines]
        timetable = replace(Railway(lines, self._hubs).timetable, period_s=HOUR)
        return rs.Plan(timetable).with_inferred_turns(300)


def _offer(crew: _Crew, trip: Trip, cheap: bool) -> tuple[float, str] | None:
    gap_s = trip.start_s - crew.last.end_s
    if gap_s <= 0 or trip.end_s - crew.start_s > LONGEST_SHIFT_S:
        return None
    can_rest = gap_s >= FINISH_S + BREAK_S + PREPARE_S + (0 if cheap else 900) and (cheap or not crew.rested)
    must_rest = trip.end_s - crew.spell_from_s > LONGEST_SPELL_S
    if can_rest and (must_rest or trip.unit != crew.last.unit):
        return gap_s, "break"
    if must_rest:
        return None
    if trip.unit == crew.last.unit:
        return (gap_s if cheap else 0), "stay"
    return (gap_s, "walk") if cheap and gap_s >= FINISH_S + WALK_S + PREPARE_S else None


def regional() -> Railway:
    def line(name: str, route: str, every: int, first: str, turn: int, layover: int, trips: int) -> Line:
        words = ["Aldwick", *route.split(", ")]
        stations = [word.partition(" ")[2] or word for word in words]
        runs_s = [60 * int(word.split()[0]) for word in words[1:]]
        hours, minutes = map(int, first.split(":"))
        return Line(name, stations, runs_s, 60 * every, HOUR * hours + 60 * minutes, 60 * turn, 60 * layover, trips)

    lines = [
        line("RE 1", "11 Brennet, 12 Corfeld, 9 Dunmere, 10 Eastholt", 60, "5:05", 8, 12, 18),
        line("RB 2", "4 Linden, 4 Marsh End, 5 Brennet, 6 Norrow, 5 Oakley, 4 Corfeld", 30, "5:11", 7, 12, 36),
        line("RB 3", "5 Pellam, 6 Quarry Hill, 5 Redbrook, 7 Saltby, 6 Thornau", 60, "5:34", 7, 12, 17),
        line("S 4", "3 Westgate, 3 University, 4 Vale Park, 4 Yarrow, 5 Airport", 30, "4:58", 6, 12, 38),
        line("RB 5", "5 Pellam, 7 Highfold, 6 Ivel, 8 Juniper, 7 Kestrel Bay", 60, "5:03", 8, 12, 17),
        line("RB 6", "4 Foxley, 5 Glenmoor, 6 Ashcombe, 5 Zell", 60, "5:49", 6, 12, 17),
    ]
    return Railway(lines, {"Aldwick", "Corfeld"})


def national(trains: int = 27_000, seed: int = 1) -> Railway:
    """Hubs on a grid, joined by corridors that several lines share: 30 events a train, a station per 4.7."""
    rng = random.Random(seed)
    hubs = max(4, round(trains / 135))
    side = round(hubs**0.5)
    names = (f"S{number}" for number in count())
    corridors: dict[tuple[int, int], tuple[list[str], list[int]]] = {}
    neighbours: defaultdict[int, list[int]] = defaultdict(list)
    for a in range(hubs):
        for b in (a + side, *([a + 1] if (a + 1) % side else [])):
            if b < hubs:
                stops = [f"H{a}", *(next(names) for _ in range(rng.randint(12, 18))), f"H{b}"]
                runs_s = [30 * rng.randint(5, 9) for _ in stops[1:]]
                corridors[a, b], corridors[b, a] = (stops, runs_s), (stops[::-1], runs_s[::-1])
                neighbours[a].append(b)
                neighbours[b].append(a)
    ways = sorted(corridors, key=lambda way: (way[0] > way[1], rng.random()))
    lines: list[Line] = []
    while trains > 0:
        route = list(ways[len(lines) % len(ways)])
        stations, runs_s = corridors[route[0], route[1]]
        category = "RB"
        if len(lines) >= len(ways) / 2 and rng.random() < 0.3 and len(neighbours[route[1]]) > 1:
            category = "RE"
            onward = corridors[route[1], rng.choice([hub for hub in neighbours[route[1]] if hub != route[0]])]
            stations, runs_s = stations + onward[0][1:], runs_s + onward[1]
            calls = sorted({*range(0, len(stations), 4), len(stations) - len(onward[0]), len(stations) - 1})
            stations, runs_s = (
                [stations[i] for i in calls],
                [30 * round(sum(runs_s[i:j]) * 0.85 / 30) for i, j in pairwise(calls)],
            )
        every_s = rng.choice([1800, HOUR, HOUR])
        trips = min(18 * HOUR // every_s, (trains + 1) // 2)
        first_s, turn_s = 5 * HOUR + 60 * rng.randrange(every_s // 60), 60 * rng.randint(6, 14)
        lines.append(Line(f"{category} {len(lines) + 1}", stations, runs_s, every_s, first_s, turn_s, 480, trips))
        trains -= 2 * trips
    return Railway(lines, {f"H{hub}" for hub in range(hubs)})


def corridor(every_s: int, stations: int = 16, *, mixed: bool = False) -> Railway:
    """One line for eight hours. If mixed, every other train is slower, so the gaps close up along the way."""
    names = [f"C{number}" for number in range(stations)]
    runs_s = [120 + 30 * (number % 4) for number in range(stations - 1)]
    kinds = [runs_s, [run_s + 60 // len(runs_s) for run_s in runs_s]] if mixed else [runs_s]
    period_s = every_s * len(kinds)
    lines = [
        Line(f"S {index + 1}", names, own, period_s, 6 * HOUR + index * every_s, 420, 480, 8 * HOUR // period_s)
        for index, own in enumerate(kinds)
    ]
    return Railway(lines, set())


def write(railway: Railway, folder: Path) -> None:
    rs.write_plan(railway.plan(), folder)
    write_shifts(railway.shifts(cheap=True), folder / "crew-cheap.xml")


if __name__ == "__main__":
    if sys.argv[1] == "demo":
        write(regional(), rs.demo_folder())
    else:
        write(national(int(sys.argv[1])), Path(sys.argv[2]))
