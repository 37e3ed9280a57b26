"""Turns a Netzgrafik into one period of trains, with their turns and connections."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from railslack.engine.clock import DAY_S
from railslack.engine.diagnostics import Origin, counted, error, info, raise_on_errors, some, warning
from railslack.engine.keys import bare
from railslack.engine.plan.calendar import Calendar
from railslack.engine.plan.railway import Railway
from railslack.engine.plan.records import Circulation, Connection, Leg
from railslack.engine.plan.relinking import extra_periods
from railslack.engine.plan.timetable import Hours, Passengers, StopRow, TimetableBuilder
from railslack.engine.text import Text
from railslack.io.contents import Contents
from railslack.io.files.source import Source
from railslack.io.formats.netzgrafik.paths import End, Paths, Run
from railslack.io.formats.netzgrafik.schema import Trainrun, load, origin_of, origins_of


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
        self.frequencies = {frequency.id: frequency for frequency in file.metadata.trainrun_frequencies}
        self.every_s = {own.id: 60 * own.frequency for own in self.frequencies.values() if own.frequency}
        self.time_categories = {category.id: category for category in file.metadata.trainrun_time_categories}
        self.without_dwell: set[str] = set()
        self.emptied: dict[str, None] = {}  # inputs that are needed and empty
        self._check_references()
        self.period_s = math.lcm(3600, *(self.every_s[run.frequency_id] for run in file.trainruns))
        if self.period_s > DAY_S:
            raise source.failure("wrong-period", "The frequencies have no common period within a day.", "Align them.")
        self.paths = Paths(file)
        self.builder = TimetableBuilder(source.name)
        self.hours: dict[str, Hours] = {}
        self.min_turn_s: dict[str, float] = {}
        # By the end of a section, and whether they are arrivals.
        self.calls: defaultdict[tuple[End, bool], list[_Call]] = defaultdict(list)
        self.numbers: Counter[str] = Counter()
        self.contradicted: set[int] = set()
        self.short_dwells = 0

    def _check_references(self) -> None:
        runs = {run.id: run for run in self.file.trainruns}
        faults: list[tuple[str, tuple[str, int], str, str]] = []

        def dangling(what: str, place: tuple[str, int]) -> None:
            cause = Text("{what} refers to something that is not in the file.", what=what)
            faults.append(("unknown-reference", place, cause, "Export it again."))

        for index, s in enumerate(self.file.trainrun_sections):
            ways = [Run(index, s, True), Run(index, s, False)]
            if s.trainrun_id not in runs or not {s.source_node_id, s.target_node_id} <= self.nodes.keys():
                dangling(Text("Section {id}", id=s.id), ("trainrunSections", index))
            elif not (any if runs[s.trainrun_id].direction == "one_way" else all)(way.minutes() for way in ways):
                faults.append(("missing-time", ("trainrunSections", index), *_untimed(s.id)))
        for index, run in enumerate(self.file.trainruns):
            if run.category_id not in self.categories or run.frequency_id not in self.frequencies:
                dangling(Text("Train run {id}", id=run.id), ("trainruns", index))
            elif run.frequency_id not in self.every_s:
                cause = Text("The frequency of train run {id} has no minutes.", id=run.id)
                faults.append(("missing-value", ("trainruns", index), cause, "Fill it in."))
        origins = origins_of(self.source, [fault[1] for fault in faults])
        self.source.found += [
            error(code, origin, cause, fix) for (code, _, cause, fix), origin in zip(faults, origins, strict=True)
        ]
        raise_on_errors(self.source.found)

    def railway(self) -> Railway:
        """A train run is drawn through every node that it passes, so each of its sections is a track."""
        ends = ((self.names[s.source_node_id], self.names[s.target_node_id]) for s in self.file.trainrun_sections)
        drawn = {self.names[node.id]: (node.position_x, node.position_y) for node in self.file.nodes}
        return Railway(
            neighbours={(min(own), max(own)): math.nan for own in ends if own[0] != own[1]},
            canvas={
                name: at for name, at in drawn.items() if all(type(v) in (int, float) and abs(v) < 1e9 for v in at)
            },
        )

    def _minutes(self, run: Run) -> tuple[float, float, float]:
        if (minutes := run.minutes()) is None:
            line = origin_of(self.source, "trainrunSections", run.place).line
            raise self.source.failure("missing-time", *_untimed(run.section.id), line)
        if any(own.time is None for own in run.times):
            self.emptied[Text("a time of section {id}", id=run.section.id)] = None
        return minutes

    def _ways(self, trainrun: Trainrun, path: list[Run]) -> list[tuple[list[Run], list[StopRow]]]:
        """Return each direction with the stops of its first train."""
        paths = [path] if trainrun.direction == "one_way" else [path, [run.back for run in reversed(path)]]
        every_s, offset_h = (
            self.every_s[trainrun.frequency_id],
            int(self.frequencies[trainrun.frequency_id].offset // 60),
        )
        # consecutiveTime says which hour a two-hourly train runs in, and should include the frequency's offset.
        hours = [own[0].times[0].hour for own in paths]
        if offset_h and not any(hour is not None and 3600 * (hour - offset_h) % every_s == 0 for hour in hours):
            hours = [None] * len(paths)
        ways: list[tuple[list[Run], list[StopRow]]] = []
        for own, hour in zip(paths, hours, strict=True):
            minute_s = 60 * self._minutes(own[0])[0]
            if hour is None and ways:
                # The way back mirrors the way out around the start of the frequency.
                hour = round((-ways[0][1][-1][1] % every_s - minute_s) / 3600) if every_s > 3600 else 0
            ways.append(
                (own, self._stops(trainrun, own, (minute_s + 3600 * (offset_h if hour is None else hour)) % every_s))
            )
        return ways

    def _service(self, trainrun: Trainrun) -> tuple[Calendar | None, Hours]:
        """Return the days and the hours of a train run. Without any, it always runs."""
        if trainrun.trainrun_time_category_id is None or not (
            own := self.time_categories.get(trainrun.trainrun_time_category_id)
        ):
            return None, ()
        if any(span.start is None or span.end is None for span in own.day_time_interval):
            self.emptied[Text("an hour of time category {id}", id=own.id)] = None
        hours = tuple(
            (60 * (span.start or 0), DAY_S if span.end is None else 60 * span.end) for span in own.day_time_interval
        )
        days = "".join("01"[day in own.weekday] for day in range(1, 8))
        return Calendar(days) if "0" in days and "1" in days else None, hours

    def _stops(self, trainrun: Trainrun, path: list[Run], time_s: float) -> list[StopRow]:
        rows: list[StopRow] = [(self.names[path[0].nodes[0]], math.nan, time_s, math.nan, math.nan, False, 0)]
        for run, onward in zip(path, [*path[1:], None], strict=True):
            leaves, arrives, travel = self._minutes(run)
            off = round((arrives - leaves - travel + 30) % 60 - 30, 6)
            if off:
                self.contradicted.add(run.section.id)
            arrival_s = time_s + 60 * (travel + off if travel + off >= 0 else travel + off + 60)
            node = self.nodes[run.nodes[1]]
            if onward is None:
                rows.append((self.names[node.id], arrival_s, math.nan, math.nan, math.nan, False, 0))
                break
            dwell_s = 60 * (round(self._minutes(onward)[0] - arrives, 6) % 60)
            passing = self.paths.through[run.ends[1]][1]
            kind = self.categories[trainrun.category_id].fach_category
            dwells = node.trainrun_category_haltezeiten
            usual = {bare(key): own.haltezeit for key, own in dwells.items() if own}.get(bare(kind))
            if usual is None and not passing:
                self.without_dwell.add(kind)
            usual_s = 0 if passing else math.nan if usual is None else 60 * usual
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

    def add_trains(self, trainrun: Trainrun, path: list[Run], usual: list[StopRow]) -> list[tuple[str, float, float]]:
        """Add one direction's trains, and return the number, first departure and last arrival of each."""
        category, (days, hours) = self.categories[trainrun.category_id], self._service(trainrun)
        line = f"{category.short_name} {trainrun.name}".strip()
        headway_s = None if category.section_headway is None else 60 * category.section_headway
        if headway_s is None:
            self.emptied[Text("sectionHeadway of {name}", name=category.short_name)] = None
        trains = []
        for later_s in range(0, self.period_s, self.every_s[trainrun.frequency_id]):
            rows: list[StopRow] = [(row[0], row[1] + later_s, row[2] + later_s, *row[3:]) for row in usual]
            self.numbers[line] += 1
            number = f"{line}.{self.numbers[line]}"
            self.builder.add(number, rows, category=category.short_name, line=line, calendar=days, headway_s=headway_s)
            if hours:
                self.hours[number] = hours
            if category.minimal_turnaround_time is not None:
                self.min_turn_s[number] = 60 * category.minimal_turnaround_time
            visits = Counter([rows[0][0]])
            for run, here, there in zip(path, rows, rows[1:], strict=False):
                self.calls[run.ends[0], False].append(_Call(number, visits[here[0]], here[2]))
                visits[there[0]] += 1
                self.calls[run.ends[1], True].append(_Call(number, visits[there[0]], there[1]))
            trains.append((number, rows[0][2], rows[-1][1]))
        return trains

    def circulations(self, trainrun: Trainrun, path: list[Run]) -> Iterator[Circulation]:
        ways = [self.add_trains(trainrun, *way) for way in self._ways(trainrun, path)]
        if trainrun.direction == "one_way":
            return
        minimum_s, days = self.min_turn_s.get(ways[0][0][0]), self._service(trainrun)[0]
        if minimum_s is None:
            name = self.categories[trainrun.category_id].short_name
            self.emptied[Text("minimalTurnaroundTime of {name}", name=name)] = None
        onward: dict[str, Leg] = {}
        for arriving, leaving in (ways, ways[::-1]):
            for number, _, arrival_s in arriving:
                gap_s, name, departure_s = min(
                    (self._wait_s(arrival_s, s, minimum_s or 0), name, s) for name, s, _ in leaving
                )
                extra = extra_periods(gap_s, departure_s - arrival_s, self.period_s)
                onward[number] = Leg(name, min_turn_s=minimum_s, extra_periods=extra, origin=self.origin)
        while onward:
            legs = [onward.pop(next(iter(onward)))]
            while legs[-1].train in onward:
                legs.append(onward.pop(legs[-1].train))
            yield Circulation(legs[-1].train, (legs[-1], *legs[:-1]), calendar=days, origin=self.origin)

    def _wait_s(self, arrival_s: float, departure_s: float, minimum_s: float) -> float:
        return minimum_s + round(departure_s - arrival_s - minimum_s, 6) % self.period_s

    def connections(self) -> Iterator[Connection]:
        """A marked connection holds both ways. A train waits only for the last feeder that it can take."""
        for node in self.file.nodes:
            minimum_s = 60 * (node.connection_time or 0)
            if node.connection_time is None:
                self.emptied[Text("connectionTime of {name}", name=self.names[node.id])] = None
            for ends in filter(None, (self.paths.ends_of(node, pair) for pair in node.connections)):
                for arrives, leaves in (ends, ends[::-1]):
                    closest: dict[_Call, tuple[float, _Call]] = {}
                    connectors = self.calls[leaves, False]
                    for feeder in self.calls[arrives, True] if connectors else ():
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
        unknown = [
            Text("the time category of train run {id}", id=run.id)
            for run in self.file.trainruns
            if self.time_categories and run.trainrun_time_category_id not in (None, *self.time_categories)
        ]
        unknown += [
            Text("a transition or connection at {station}", station=self.names[node])
            for node in dict.fromkeys(self.paths.loose)
        ]
        if unknown:
            cause = Text("Ignored, since it refers to something that is not in the file: {what}.", what=some(unknown))
            found.append(warning("reference-ignored", self.origin, cause, "Export it again."))
        cause = Text(
            "Turns follow the editor's rule, and headways hold on every section, as on a double track. {dwells} "
            "shorter than the usual one cannot be cut further.",
            dwells=counted(self.short_dwells, "dwell"),
        )
        if self.paths.chained:
            cause += Text(
                " Sections are joined without a transition at {stations}; with no time between them, the train passes.",
                stations=some(dict.fromkeys(self.names[node] for node in self.paths.chained)),
            )
        no_days = {own.id for own in self.time_categories.values() if not own.weekday and not own.day_time_interval}
        if vague := sum(run.trainrun_time_category_id in no_days for run in self.file.trainruns):
            cause += Text(
                " Taken to run always, since their time category names no days or hours: {runs}.",
                runs=counted(vague, "train run"),
            )
        if self.hours:
            cause += Text(
                " These trains run for only part of the day, which a converted plan does not hold: {trains}.",
                trains=some(self.hours),
            )
        if self.emptied:
            cause += Text(
                " Empty, and so taken from the other times or the defaults: {inputs}.", inputs=some(self.emptied)
            )
        if self.without_dwell:
            cause += Text(
                " Some stations give no usual dwell for {categories}, so min_dwell_s holds.",
                categories=some(sorted(self.without_dwell)),
            )
        found.append(info("netzgrafik-reading", self.origin, cause, "Convert the file to XML to say otherwise."))

    def ignored(self) -> list[tuple[str, Origin]]:
        file = self.file
        categories = [self.categories[run.category_id] for run in file.trainruns]
        is_used = {
            "numberOfStops": any(section.number_of_stops for section in file.trainrun_sections),
            "nodeHeadwayStop": any(category.node_headway_stop for category in categories),
            "nodeHeadwayNonStop": any(category.node_headway_non_stop for category in categories),
            "offset": any(self.frequencies[run.frequency_id].offset % 60 for run in file.trainruns),
        }
        return [(name, self.origin) for name, used in is_used.items() if used]


def _untimed(section: int) -> tuple[str, str]:
    cause = Text("Section {id} lacks two of departure, arrival and travel time.", id=section)
    return cause, "Correct the section in the editor."


def read_netzgrafik(source: Source) -> Contents:
    reader = _Reader(source)
    circulations = [
        c for run in reader.file.trainruns for path in reader.paths.of(run.id) for c in reader.circulations(run, path)
    ]
    reader.builder.connections += reader.connections()
    reader.account()
    passengers = Passengers(
        change_penalty_s=60 * reader.file.metadata.analytics_settings.origin_destination_settings.connection_penalty,
        min_change_s={
            reader.names[node.id]: 60 * node.connection_time
            for node in reader.file.nodes
            if node.connection_time is not None
        },
    )
    timetable = reader.builder.build(reader.period_s, passengers)
    timetable = replace(timetable, hours=reader.hours, min_turn_s=reader.min_turn_s, railway=reader.railway())
    return Contents(timetable, tuple(circulations), ignored=reader.ignored())
