"""railML connections, and the portions that run through from one train to another."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations, pairwise, product
from typing import NamedTuple

from railslack.engine.clock import DAY_S
from railslack.engine.diagnostics import Origin, counted, info
from railslack.engine.plan.calendar import Calendar, moved_by
from railslack.engine.plan.records import Circulation, Connection
from railslack.engine.text import Text
from railslack.io.contents import Coupled
from railslack.io.formats.railml.days import days_behind, ever, on_both
from railslack.io.formats.railml.findings import Finding, Reading
from railslack.io.formats.railml.parts import Meeting, arrives_s, leaves_s
from railslack.io.formats.railml.placements import Placement, Run, Turn, turn_between
from railslack.io.formats.railml.stations import Stations
from railslack.io.formats.railml.trains import TrainElement, Trains

# Whether the part that holds the <connection> is the one that waits.
_WAITS = {"iswaitingfor": (True,), "isexpectedby": (False,), "meet": (True, False)}
_OF_UNITS = ("join", "split", "turnaround")
# A plan may break a connection by minutes. A train that leaves hours before its feeder is the next day's.
_MOST_EARLY_S = 3600


class _Call(NamedTuple):
    run: Run
    stop: int
    days: Calendar | None


class _Change:
    """From an arrival to a departure of the same operating day, or of the next."""

    __slots__ = ("arrival", "days_later", "departure", "gap_s")

    def __init__(self, arrival: _Call, departure: _Call) -> None:
        self.arrival, self.departure = arrival, departure
        arrival_s, departure_s = arrives_s(arrival.run.rows[arrival.stop]), leaves_s(departure.run.rows[departure.stop])
        self.days_later = days_behind(departure_s, arrival_s)
        self.gap_s = departure_s + self.days_later * DAY_S - arrival_s

    def __iter__(self) -> Iterator[_Call]:
        return iter((self.arrival, self.departure))

    @property
    def days(self) -> Calendar | None:
        """Those of the arriving train."""
        return on_both(self.arrival.days, moved_by(self.departure.days, -self.days_later))


class Portion(NamedTuple):
    """Vehicles that go on from one train in another, with no rostering to say so."""

    name: str
    before: Placement
    after: Placement
    days: Calendar | None
    min_turn_s: float | None
    origin: Origin
    parts: tuple[str, ...] = ()


class Links:
    def __init__(
        self,
        reading: Reading,
        trains: Trains,
        elements: Sequence[TrainElement],
        calendars: dict[str, Calendar | None],
        stations: Stations,
    ) -> None:
        self._reading, self._trains, self._calendars, self._stations = reading, trains, calendars, stations
        self._by_id = {train.id: train for train in elements}
        self._by_number: defaultdict[str, list[TrainElement]] = defaultdict(list)
        for train in elements:
            self._by_number[train.number].append(train)
        self._not_held: list[Origin] = []
        self.connections: dict[Connection, None] = {}
        self.portions: list[Portion] = []
        self.coupled: dict[object, Coupled] = {}
        for part in trains.parts.values():
            for meeting in part.meetings if part.id in trains.placements else ():
                self._follow(part.id, meeting)
        for train in elements:
            if not train.operational and not train.cancelled:
                self._through(train)
        self._sharing_parts()
        if self._not_held:
            cause = Text(
                "{connections} left out: no train is named, none waits (connOperation), the two do not meet there, or "
                "more than maxConnTime lies between them.",
                connections=counted(len(self._not_held), "connection"),
            )
            fix = "Use IsWaitingFor, IsExpectedBy or meet."
            reading.source.found.append(info("connection-not-held", self._not_held[0], cause, fix))

    def _others(self, meeting: Meeting) -> list[str] | None:
        """Return the parts that a connection may lead to; None if it names something that the file lacks."""
        references = (
            ("trainPart", meeting.part, self._trains.parts),
            ("train", None if meeting.part else meeting.train, self._by_id),
            ("operatingPeriod", meeting.period, self._calendars),
            ("ocp", meeting.ocp if self._stations.names else None, self._stations.names),
        )
        for element, name, known in references:
            if name and name not in known:
                self._reading.unknown(element, name, meeting.origin)
                return None
        if meeting.part:
            return [meeting.part]
        trains = [self._by_id[meeting.train]] if meeting.train else self._by_number.get(meeting.number or " ", [])
        # On some days a secondary path is the train that is meant.
        if meeting.train and trains[0].number:
            trains += [t for t in self._by_number[trains[0].number] if t.scope.startswith("secondary")]
        return list(dict.fromkeys(ref for train in trains for ref in (*train.refs, *train.without_path)))

    def _follow(self, part: str, meeting: Meeting) -> None:
        if (refs := self._others(meeting)) is None:
            return
        others = [placement for ref in refs for placement in self._trains.placements.get(ref, ())]
        if refs and not others:
            return  # that the other train is left out has been said
        is_met = False
        for own in self._trains.placements[part]:
            if not own.first <= (stop := own.offset + meeting.stop) <= own.last:
                continue
            days = moved_by(self._calendars.get(meeting.period or " "), -own.days_later)
            here = _Call(own.run, stop, on_both(own.run.calendar, days))
            station = self._stations.names.get(meeting.ocp, meeting.ocp) if meeting.ocp else own.run.rows[stop][0]
            for calls in self._calls(others, self._stations.whole(station), own.run):
                for waits in _WAITS.get(meeting.operation, ()):
                    is_met |= self._hold(meeting, [_Change(c, here) if waits else _Change(here, c) for c in calls])
                if meeting.operation in _OF_UNITS:
                    is_met |= self._pass_on(meeting, here, calls)
        if not is_met:
            self._not_held.append(meeting.origin)

    def _calls(self, others: list[Placement], station: str, own: Run) -> Iterator[list[_Call]]:
        """Yield the calls at a station, train by train."""
        stops: defaultdict[Run, dict[int, None]] = defaultdict(dict)
        points = self._stations.points_of(station)
        for run, first, last, *_ in others:
            if run.number != own.number:
                stops[run] |= {
                    stop: None for stop, row in enumerate(run.rows[first : last + 1], first) if row[0] in points
                }
        return ([_Call(run, stop, run.calendar) for stop in own_stops] for run, own_stops in stops.items())

    def _likeliest(self, meeting: Meeting, changes: list[_Change]) -> _Change | None:
        """Of several visits, take a stop before a pass, then the nearest that leaves time enough, then the nearest."""

        def rank(change: _Change) -> tuple[bool, bool, bool, float]:
            passes, gap_s = any(call.run.rows[call.stop][5] for call in change), change.gap_s
            fits = (meeting.minimum_s or 0) <= gap_s <= (meeting.longest_gap_s or gap_s)
            return passes, not fits, gap_s < 0, abs(gap_s)

        possible = [
            change
            for change in changes
            if change.arrival.run.arrives_at(change.arrival.stop)
            and change.departure.run.leaves_from(change.departure.stop)
            and (meeting.visit is None or change.arrival.run.visit(change.arrival.stop) in (None, meeting.visit))
        ]
        change = min(possible, key=rank) if len(possible) > 1 else next(iter(possible), None)
        return change if change and ever(change.days) else None

    def _is_of_another_day(self, change: _Change, origin: Origin) -> bool:
        if is_other := change.days_later > 1 or not -_MOST_EARLY_S <= change.gap_s < DAY_S:
            pair = Text("{before} to {after}", before=change.arrival.run.number, after=change.departure.run.number)
            self._reading.notes.add(Finding.OTHER_DAY, pair, origin)
        return is_other

    def _hold(self, meeting: Meeting, changes: list[_Change]) -> bool:
        change = self._likeliest(meeting, changes)
        if change is None or (meeting.longest_gap_s and change.gap_s > meeting.longest_gap_s):
            return False
        if not self._is_of_another_day(change, meeting.origin):
            (feeder, arrives, _), (connector, leaves, _) = change
            station, walk_to = feeder.rows[arrives][0], connector.rows[leaves][0]
            connection = Connection(
                feeder.number,
                connector.number,
                station,
                min_transfer_s=meeting.minimum_s or 0,
                max_wait_s=meeting.max_wait_s,
                connector_station=None if walk_to == station else walk_to,
                feeder_visit=feeder.visit(arrives),
                connector_visit=connector.visit(leaves),
                calendar=change.days,
                origin=meeting.origin,
            )
            self.connections.setdefault(connection)
        return True

    def _pass_on(self, meeting: Meeting, here: _Call, calls: list[_Call]) -> bool:
        """Follow a join, split or turnaround. Its vehicles go from the train that ends to the one that starts."""
        ways = ([_Change(here, call) for call in calls], [_Change(call, here) for call in calls])
        changes = [change for way in ways if (change := self._likeliest(meeting, way))]

        def ends(change: _Change) -> int:
            (before, arrives, _), (after, leaves, _) = change
            return (not before.leaves_from(arrives)) + (not after.arrives_at(leaves))

        if (change := max(changes, key=lambda c: (ends(c), c.gap_s >= 0), default=None)) is None:
            return False
        (before, arrives, _), (after, leaves, _) = change
        if meeting.operation != "turnaround" and not change.days_later:
            step = 1 if meeting.operation == "join" else -1
            if shared := step * _shared_runs(before, arrives, after, leaves, step):
                one, other = (Placement(run, *sorted((at, at + shared))) for run, at, _ in change)  # type: ignore[misc]
                self._couple(one, other, change.days, meeting.origin)
                return True
        if before.rows[arrives][0] != after.rows[leaves][0] or change.gap_s < 0:
            return False
        if not self._is_of_another_day(change, meeting.origin):
            stretches = Placement(before, before.timed[0], arrives), Placement(after, leaves, after.timed[-1])
            self.portions.append(Portion(before.number, *stretches, change.days, meeting.minimum_s, meeting.origin))
        return True

    def _couple(self, one: Placement, other: Placement, days: Calendar | None, origin: Origin) -> None:
        first, second = sorted([one.stretch(origin), other.stretch(origin)])
        # Both trains may say so.
        self.coupled.setdefault((first[:3], second[:3], days), Coupled(first, second, origin, days))

    def _sharing_parts(self) -> None:
        """A part cannot be in two places, so two trains that have it on one day run as one."""
        for ref, placements in self._trains.placements.items():
            for one, other in combinations(placements, 2):
                is_apart = one.run.number != other.run.number and one.days_later == other.days_later
                if is_apart and ever(days := on_both(one.run.calendar, other.run.calendar)):
                    self._couple(one, other, days, self._trains.parts[ref].origin)

    def _through(self, train: TrainElement) -> None:
        """Where a commercial train passes from one operational train to another, its coaches do too."""
        placements = self._trains.placements
        for sections in pairwise(train.sequences):
            running = [
                [(ref, timed) for ref in refs for p in placements.get(ref, ()) if (timed := p.with_times())]
                for refs in sections
            ]
            for (from_ref, first), (to_ref, second) in product(*running):
                calls = (
                    _Call(first.run, first.last, first.run.calendar),
                    _Call(second.run, second.first, second.run.calendar),
                )
                change = _Change(*calls)
                meets = first.leads_to(second) and first.run.number != second.run.number
                if meets and ever(change.days) and not self._is_of_another_day(change, train.origin):
                    name = train.number or train.id
                    self.portions.append(
                        Portion(name, first, second, change.days, None, train.origin, (from_ref, to_ref))
                    )

    def circulations(self, rostered: set[str], linked: dict[Turn, int]) -> list[Circulation]:
        """Return the portions, but for the days on which a rostering has the link, or has both of the parts."""
        found: list[Circulation] = []
        sets = self._trains.sets
        for name, before, after, calendar, min_turn_s, origin, parts in self.portions:
            days = sets.of(calendar) & ~linked.get(turn := turn_between(before, after), 0)
            if days and not (parts and rostered.issuperset(parts)):
                linked[turn] = linked.get(turn, 0) | days
                legs = before.leg(origin), after.leg(origin, min_turn_s)
                left = calendar if days == sets.of(calendar) else sets.calendar(days)
                found.append(Circulation(f"portion-{len(found) + 1}-{name}", legs, calendar=left, origin=origin))
        if found:
            cause = Text(
                "{portions} run on in another train; each is a vehicle link.", portions=counted(len(found), "portion")
            )
            fix = "Give circulations to replace them."
            self._reading.source.found.append(info("through-portions", found[0].origin, cause, fix))
        return found


def _shared_runs(one: Run, stop: int, other: Run, other_stop: int, step: int) -> int:
    """Count the runs that two trains make side by side from these stops, forwards or backwards."""
    count = 0
    for own, its in zip(one.rows[stop::step][1:], other.rows[other_stop::step][1:], strict=False):
        if own[0] != its[0]:
            break
        count += 1
    return count
