"""Turns a Netzgrafik into one period of trains, with their turns and connections."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from railslack.engine.clock import DAY_S
from railslack.engine.diagnostics import counted, error, info, raise_on_errors, some, warning
from railslack.engine.keys import bare
from railslack.engine.plan.records import Circulation, Connection, Leg
from railslack.engine.plan.relinking import extra_periods
from railslack.engine.plan.timetable import Passengers, StopRow, TimetableBuilder
from railslack.engine.text import Text
from railslack.io.contents import Contents
from railslack.io.files.source import Source
from railslack.io.formats.netzgrafik.schema import Section, Time, Trainrun, load


class _Run(NamedTuple):
    """A section in one direction."""

    section: Section
    forward: bool

    @property
    def ports(self) -> tuple[int, ...]:
        return (self.section.source_port_id, self.section.target_port_id)[:: 1 if self.forward else -1]

    @property
    def nodes(self) -> tuple[int, ...]:
        return (self.section.source_node_id, self.section.target_node_id)[:: 1 if self.forward else -1]

    @property
    def times(self) -> tuple[Time, Time, Time]:
        s = self.section
        if self.forward:
            return s.source_departure, s.target_arrival, s.travel_time
        return s.target_departure, s.source_arrival, s.backward_travel_time or s.travel_time


class _Call(NamedTuple):
    number: str
    visit: int
    time_s: float


class _Reader:
    def __init__(self, source: Source) -> None:
        self.source, self.file = source, load(source)
        file, self.origin = self.file, source.at(None)
        self.nodes = {node.id: node for node in file.nodes}
        uses = Counter(node.betriebspunkt_name for node in file.nodes)
        self.names = {
            n.id: n.betriebspunkt_name
            if n.betriebspunkt_name and uses[n.betriebspunkt_name] == 1
            else f"{n.betriebspunkt_name}#{n.id}"
            for n in file.nodes
        }
        self.categories = {category.id: category for category in file.metadata.trainrun_categories}
        self.every_s = {frequency.id: 60 * frequency.frequency for frequency in file.metadata.trainrun_frequencies}
        self.sections: defaultdict[int, list[Section]] = defaultdict(list)
        for section in file.trainrun_sections:
            self.sections[section.trainrun_id].append(section)
        self.without_dwell: set[str] = set()
        self._check_references()
        self.period_s = math.lcm(3600, *(self.every_s[run.frequency_id] for run in file.trainruns))
        if self.period_s > DAY_S:
            raise source.failure("wrong-period", "The frequencies have no common period within a day.", "Align them.")
        self.through = {
            (node.id, a): (b, pair.is_non_stop_transit)
            for node in file.nodes
            for pair in node.transitions
            for a, b in ((pair.port1_id, pair.port2_id), (pair.port2_id, pair.port1_id))
        }
        self.builder = TimetableBuilder(source.name)
        # By node, port and whether they are arrivals.
        self.calls: defaultdict[tuple[int, int, bool], list[_Call]] = defaultdict(list)
        self.numbers: Counter[str] = Counter()
        self.contradicted: set[int] = set()
        self.short_dwells = 0

    def _check_references(self) -> None:
        runs = {run.id for run in self.file.trainruns}
        broken = [
            Text("Section {id}", id=s.id)
            for s in self.file.trainrun_sections
            if s.trainrun_id not in runs or not {s.source_node_id, s.target_node_id} <= self.nodes.keys()
        ]
        broken += [
            Text("Train run {id}", id=run.id)
            for run in self.file.trainruns
            if run.category_id not in self.categories or run.frequency_id not in self.every_s
        ]
        causes = (Text("{what} refers to something that is not in the file.", what=what) for what in broken)
        self.source.found += [error("unknown-reference", self.origin, cause, "Export it again.") for cause in causes]
        raise_on_errors(self.source.found)

    def paths(self, trainrun: Trainrun) -> Iterator[list[_Run]]:
        """Chain a train run's sections. They need not point in running order."""
        runs = [_Run(section, forward) for forward in (True, False) for section in self.sections[trainrun.id]]
        leaving = {(run.nodes[0], run.ports[0]): run for run in runs}
        used: set[int] = set()
        for start in sorted(runs, key=lambda run: (run.nodes[0], run.ports[0]) in self.through):
            path: list[_Run] = []
            run: _Run | None = start
            while run is not None and run.section.id not in used:
                used.add(run.section.id)
                path.append(run)
                port, _ = self.through.get((run.nodes[1], run.ports[1]), (-1, False))
                run = leaving.get((run.nodes[1], port))
            if path:
                yield path

    def _stops(self, trainrun: Trainrun, path: list[_Run]) -> list[StopRow]:
        first = path[0].times[0]
        # consecutiveTime says which hour a two-hourly train runs in, and includes the frequency's offset.
        hours = round(((first.consecutive_time or 0) - first.time) / 60)
        time_s = 60 * (first.time + 60 * hours) % self.every_s[trainrun.frequency_id]
        rows: list[StopRow] = [(self.names[path[0].nodes[0]], math.nan, time_s, math.nan, math.nan, False, 0)]
        for run, onward in zip(path, [*path[1:], None], strict=True):
            leaves, arrives, travel = (time.time for time in run.times)
            off = round((arrives - leaves - travel + 30) % 60 - 30, 6)
            if off:
                self.contradicted.add(run.section.id)
            arrival_s = time_s + 60 * (travel + off if travel + off >= 0 else travel + off + 60)
            node = self.nodes[run.nodes[1]]
            if onward is None:
                rows.append((self.names[node.id], arrival_s, math.nan, math.nan, math.nan, False, 0))
                break
            dwell_s = 60 * (round(onward.times[0].time - arrives, 6) % 60)
            passing = self.through[node.id, run.ports[1]][1]
            kind = self.categories[trainrun.category_id].fach_category
            usual = {bare(key): own for key, own in node.trainrun_category_haltezeiten.items()}.get(bare(kind))
            if usual is None and not passing:
                self.without_dwell.add(kind)
            usual_s = 0 if passing else 60 * usual.haltezeit if usual else math.nan
            self.short_dwells += dwell_s < usual_s
            time_s = arrival_s + dwell_s
            rows.append(
                (
                    self.names[node.id],
                    arrival_s,
                    time_s,
                    math.nan,
                    dwell_s if dwell_s < usual_s else usual_s,
                    passing,
                    0,
                )
            )
        return rows

    def add_trains(self, trainrun: Trainrun, path: list[_Run]) -> list[tuple[str, float, float]]:
        """Add one direction's trains, and return the number, first departure and last arrival of each."""
        category, usual = self.categories[trainrun.category_id], self._stops(trainrun, path)
        line = f"{category.short_name} {trainrun.name}".strip()
        headway_s = None if category.section_headway is None else 60 * category.section_headway
        trains = []
        for later_s in range(0, self.period_s, self.every_s[trainrun.frequency_id]):
            rows: list[StopRow] = [(row[0], row[1] + later_s, row[2] + later_s, *row[3:]) for row in usual]
            self.numbers[line] += 1
            number = f"{line}.{self.numbers[line]}"
            self.builder.add(number, rows, category=category.short_name, line=line, headway_s=headway_s)
            visits = Counter([rows[0][0]])
            for run, here, there in zip(path, rows, rows[1:], strict=False):
                self.calls[run.nodes[0], run.ports[0], False].append(_Call(number, visits[here[0]], here[2]))
                visits[there[0]] += 1
                self.calls[run.nodes[1], run.ports[1], True].append(_Call(number, visits[there[0]], there[1]))
            trains.append((number, rows[0][2], rows[-1][1]))
        return trains

    def circulations(self, trainrun: Trainrun, path: list[_Run]) -> Iterator[Circulation]:
        ways = [self.add_trains(trainrun, path)]
        if trainrun.direction.lower() == "one_way":
            return
        ways.append(self.add_trains(trainrun, [_Run(run.section, not run.forward) for run in reversed(path)]))
        minimum_s = 60 * self.categories[trainrun.category_id].minimal_turnaround_time
        onward: dict[str, Leg] = {}
        for arriving, leaving in (ways, ways[::-1]):
            for number, _, arrival_s in arriving:
                gap_s, name, departure_s = min(
                    (self._wait_s(arrival_s, s, minimum_s), name, s) for name, s, _ in leaving
                )
                extra = extra_periods(gap_s, departure_s - arrival_s, self.period_s)
                onward[number] = Leg(name, min_turn_s=minimum_s, extra_periods=extra, origin=self.origin)
        while onward:
            legs = [onward.pop(next(iter(onward)))]
            while legs[-1].train in onward:
                legs.append(onward.pop(legs[-1].train))
            yield Circulation(legs[-1].train, (legs[-1], *legs[:-1]), origin=self.origin)

    def _wait_s(self, arrival_s: float, departure_s: float, minimum_s: float) -> float:
        return minimum_s + round(departure_s - arrival_s - minimum_s, 6) % self.period_s

    def connections(self) -> Iterator[Connection]:
        """A marked connection holds both ways. A train waits only for the last feeder that it can take."""
        for node in self.file.nodes:
            minimum_s = 60 * node.connection_time
            for pair in node.connections:
                for arrives, leaves in ((pair.port1_id, pair.port2_id), (pair.port2_id, pair.port1_id)):
                    closest: dict[_Call, tuple[float, _Call]] = {}
                    connectors = self.calls[node.id, leaves, False]
                    for feeder in self.calls[node.id, arrives, True] if connectors else ():
                        gap_s, connector = min(
                            (self._wait_s(feeder.time_s, c.time_s, minimum_s), c) for c in connectors
                        )
                        closest[connector] = min(closest.get(connector, (gap_s, feeder)), (gap_s, feeder))
                    for connector, (gap_s, feeder) in closest.items():
                        yield Connection(
                            feeder.number,
                            connector.number,
                            self.names[node.id],
                            min_transfer_s=minimum_s,
                            feeder_visit=feeder.visit,
                            connector_visit=connector.visit,
                            extra_periods=extra_periods(gap_s, connector.time_s - feeder.time_s, self.period_s),
                            origin=self.origin,
                        )

    def account(self) -> None:
        found = self.source.found
        if self.contradicted:
            cause = Text(
                "The times of section {sections} contradict the travel time. The times are used.",
                sections=some(sorted(self.contradicted)),
            )
            found.append(warning("travel-time-contradicted", self.origin, cause, "Correct the section in the editor."))
        part_time = {c.id for c in self.file.metadata.trainrun_time_categories if c.day_time_interval}
        cause = Text(
            "Turns follow the editor's rule, and headways hold on every section, as on a double track. {dwells} "
            "shorter than the usual one cannot be cut further.",
            dwells=counted(self.short_dwells, "dwell"),
        )
        if peak := sum(run.trainrun_time_category_id in part_time for run in self.file.trainruns):
            cause += Text(
                " {runs} for part of the day are taken to run in every period.", runs=counted(peak, "train run")
            )
        if self.without_dwell:
            cause += Text(
                " Some stations give no usual dwell for {categories}, so min_dwell_s holds.",
                categories=some(sorted(self.without_dwell)),
            )
        found.append(info("netzgrafik-reading", self.origin, cause, "Convert the file to XML to say otherwise."))


def read_netzgrafik(source: Source) -> Contents:
    reader = _Reader(source)
    circulations = [
        c for run in reader.file.trainruns for path in reader.paths(run) for c in reader.circulations(run, path)
    ]
    reader.builder.connections += reader.connections()
    reader.account()
    passengers = Passengers(
        change_penalty_s=60 * reader.file.metadata.analytics_settings.origin_destination_settings.connection_penalty,
        min_change_s={reader.names[node.id]: 60 * node.connection_time for node in reader.file.nodes},
    )
    return Contents(reader.builder.build(reader.period_s, passengers), tuple(circulations))
