"""Chains the sections of a Netzgrafik into the paths of its train runs."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from railslack.io.formats.netzgrafik.schema import Netzgrafik, Node, PortPair, Section, Time


class End(NamedTuple):
    """Where a section meets a node. Ports cannot stand for it, since other programs leave them out."""

    section: int  # its place in the file
    is_source: bool


class Run(NamedTuple):
    """A section in one direction."""

    place: int
    section: Section
    forward: bool

    @property
    def back(self) -> "Run":
        return self._replace(forward=not self.forward)

    @property
    def ends(self) -> tuple[End, End]:
        return End(self.place, self.forward), End(self.place, not self.forward)

    @property
    def nodes(self) -> tuple[int, ...]:
        return (self.section.source_node_id, self.section.target_node_id)[:: 1 if self.forward else -1]

    @property
    def times(self) -> tuple[Time, Time, Time]:
        s = self.section
        if self.forward:
            return s.source_departure, s.target_arrival, s.travel_time
        travel = s.travel_time if s.backward_travel_time.time is None else s.backward_travel_time
        return s.target_departure, s.source_arrival, travel

    def minutes(self) -> tuple[float, float, float] | None:
        """Return departure, arrival and travel time. One that is empty follows from the others, if it can."""
        departure, arrival, travel = self.times
        leaves, arrives, takes = departure.time, arrival.time, travel.time
        if leaves is None and arrives is not None and takes is not None:
            leaves = (arrives - takes) % 60
        if arrives is None and leaves is not None and takes is not None:
            arrives = (leaves + takes) % 60
        if leaves is None or arrives is None:
            return None
        if takes is None:
            hours = 0 if departure.hour is None or arrival.hour is None else arrival.hour - departure.hour
            takes = max(arrives - leaves + 60 * hours, (arrives - leaves) % 60)
        return leaves, arrives, takes


class Paths:
    def __init__(self, file: Netzgrafik) -> None:
        self._runs = [Run(place, section, True) for place, section in enumerate(file.trainrun_sections)]
        self._runs_of: defaultdict[int, list[Run]] = defaultdict(list)
        self._at_port: defaultdict[tuple[int, int | None], list[End]] = defaultdict(list)
        listed = {(node.id, port.trainrun_section_id): port.id for node in file.nodes for port in node.ports}
        for run in self._runs:
            s = run.section
            self._runs_of[s.trainrun_id].append(run)
            for at, port, end in zip(run.nodes, (s.source_port_id, s.target_port_id), run.ends, strict=True):
                self._at_port[at, listed.get((at, s.id)) if port is None else port].append(end)
        self.through: dict[End, tuple[End, bool]] = {}  # where a train goes on, and whether without a stop
        self.loose: list[int] = []  # nodes with a transition or a connection that leads nowhere
        self.chained: list[int] = []  # nodes where sections were joined without a transition
        for node in file.nodes:
            for pair in node.transitions or ():
                if ends := self.ends_of(node, pair):
                    self._join(*ends, pair.is_non_stop_transit)
        # The editor's own files hold every section's drawing. Only in them does a missing transition end a train.
        is_drawn = all(section.path.path for section in file.trainrun_sections)
        open_nodes = {node.id for node in file.nodes if not (is_drawn and node.ports and node.transitions is not None)}
        for runs in self._runs_of.values():
            self._chain(runs, open_nodes)

    def ends_of(self, node: Node, pair: PortPair) -> tuple[End, End] | None:
        one, other = (self._at_port[node.id, port] if port is not None else [] for port in pair.ports)
        if len(one) == len(other) == 1:
            return one[0], other[0]
        self.loose.append(node.id)
        return None

    def _join(self, one: End, other: End, passing: bool) -> None:
        self.through[one], self.through[other] = (other, passing), (one, passing)

    def _leaving(self, end: End) -> Run:
        return self._runs[end.section]._replace(forward=end.is_source)

    def _onward(self, run: Run) -> Iterator[Run]:
        """Yield a run and those that follow it, each section once."""
        seen, own = set(), run.section.trainrun_id
        while run.place not in seen and run.section.trainrun_id == own:
            seen.add(run.place)
            yield run
            if run.ends[1] not in self.through:
                return
            run = self._leaving(self.through[run.ends[1]][0])

    def _chain(self, runs: list[Run], open_nodes: set[int]) -> None:
        """Join each section to the latest free end at its node, but never into a ring, as the editor's import does."""
        free: defaultdict[int, list[End]] = defaultdict(list)
        for leaving in (way for run in runs for way in (run, run.back)):
            node, end = leaving.nodes[0], leaving.ends[0]
            if node not in open_nodes or end in self.through:
                continue
            far_end = list(self._onward(leaving))[-1].ends[1]
            if (other := next((own for own in reversed(free[node]) if own != far_end), None)) is None:
                free[node].append(end)
                continue
            free[node].remove(other)
            # Only the way in which the sections point is sure to have times.
            arriving, onward = self._leaving(other).back, leaving
            if not leaving.forward:
                arriving, onward = onward.back, arriving.back
            before, after = arriving.minutes(), onward.minutes()
            self._join(end, other, passing=bool(before and after and round(after[0] - before[1], 6) % 60 == 0))
            self.chained.append(node)

    def of(self, trainrun_id: int) -> Iterator[list[Run]]:
        """Yield a train run's paths, in one direction each. Its sections need not point in running order."""
        runs = self._runs_of[trainrun_id]
        used: set[int] = set()
        for start in sorted([*runs, *(run.back for run in runs)], key=lambda run: run.ends[0] in self.through):
            if start.place not in used and (path := [run for run in self._onward(start) if run.place not in used]):
                used.update(run.place for run in path)
                yield path
