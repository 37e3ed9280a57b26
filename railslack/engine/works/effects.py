"""What each kind of measure does to the trains."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from railslack.engine.clock import DAY_S, format_clock
from railslack.engine.delays.model import Defaults
from railslack.engine.diagnostics import NOWHERE, Diagnostic, InputError, Origin, counted, error, info, some, warning
from railslack.engine.graph.minima import usual_run_s
from railslack.engine.plan.links import Kind
from railslack.engine.plan.plan import Plan
from railslack.engine.plan.railway import TrackSettings
from railslack.engine.plan.timetable import Timetable
from railslack.engine.text import Text
from railslack.engine.tracks.network import Section, Tracks
from railslack.engine.tracks.stretches import Passage, passages
from railslack.engine.works import buses
from railslack.engine.works import measures as m
from railslack.engine.works.draft import Draft, as_planned


class Site(NamedTuple):
    """Where and when a measure holds a track."""

    measure: m.SlowZone | m.Closure | m.SingleTrack
    sections: set[Section]
    origin: Origin


def way_along(site: Site, tracks: Tracks) -> dict[str, float]:
    """Return each station's running time from the first one of the site."""
    along_s, waiting = {site.measure.between[0]: 0.0}, set(site.sections)
    while reached := [own for own in waiting if own & along_s.keys()]:
        for section in sorted(reached, key=sorted):
            here = min(sorted(section & along_s.keys()), key=along_s.__getitem__)
            along_s.setdefault(next(iter(section - {here})), along_s[here] + max(tracks.run_s[section], 1))
        waiting -= set(reached)
    return along_s


def slowing_s(zone: m.SlowZone, along_s: dict[str, float], t: Timetable, p: Passage) -> np.ndarray | None:
    """Return what each run of a passage loses, or None in the direction that is not slowed."""
    start_s, end_s = (along_s[t.stations[t.station[stop]]] for stop in (p.first, p.last))
    if zone.one_way and start_s > end_s:
        return None
    run_s = t.arrival_s[p.first + 1 : p.last + 1] - t.departure_s[p.first : p.last]
    parts = run_s / run_s.sum() if run_s.any() else np.full(len(run_s), 1 / len(run_s))
    # A train that joins or leaves within the zone loses its part of the time.
    return zone.extra_s * min(abs(end_s - start_s) / along_s[zone.between[1]], 1) * parts


class Effects:
    """Each `apply` says whether the measure has met anything. A period stands for the time of day `at_s`, if given."""

    def __init__(
        self,
        normal: Plan,
        tracks: Tracks,
        defaults: Defaults,
        departures: Callable[[m.Bus], buses.Departures],
        at_s: float | None,
    ) -> None:
        self.normal, self.tracks, self.defaults, self._departures, self._at_s = (
            normal,
            tracks,
            defaults,
            departures,
            at_s,
        )
        self.draft = Draft(normal.day.timetable, tracks)
        self.concerned: defaultdict[int, set[str]] = defaultdict(set)  # by normal train: the kinds of measure
        self.dropped_connections: set[int] = set()
        self.sites: list[Site] = []
        self.notes: list[Diagnostic] = []
        self._origin = NOWHERE

    def apply(self, measure: m.Measure, origin: Origin) -> bool:
        self._origin = origin
        return bool(_EFFECTS[type(measure)](self, measure))

    def _holds(self, measure: m.ForTrains, train: int, time_s: float) -> bool:
        return (
            (measure.line is None or self.draft.t.lines[train] in measure.line)
            and self.draft.is_named(train, measure.train)
            and measure.holds_at(time_s if self._at_s is None else self._at_s)
        )

    def _note(self, measure: m.Measure, trains: Iterable[int]) -> bool:
        sources = self.draft.source[list(trains)].tolist()
        for source in sources:
            self.concerned[source].add(measure.kind)
        return bool(sources)

    def over(self, measure: m.ForTrains, sections: set[Section]) -> list[Passage]:
        """Return the passages over a track that a measure holds for. Buses take the road."""
        t = self.draft.t
        on_track = self.tracks.on_track(t) & (self.draft.source >= 0)
        return [
            p
            for p in passages(t, sections)
            if on_track[p.train] and self._holds(measure, p.train, t.departure_s[p.first])
        ]

    def near(self, site: Site, within_s: float) -> list[Passage]:
        """Return the passages that a shift of this size could bring onto the track during the measure's hours."""
        t, measure = self.draft.t, site.measure
        return [
            p
            for p in self.over(measure.model_copy(update={"time_of_day": None}), site.sections)
            if measure.spans_near(t.departure_s[p.first] - within_s, t.arrival_s[p.last] + within_s)
        ]

    def _at_site(self, measure: m.SlowZone | m.Closure | m.SingleTrack) -> list[Passage]:
        sections = self.tracks.between(*measure.between)
        self.sites.append(Site(measure, sections, self._origin))
        self.notes += self.tracks.doubts(sections)
        return self.over(measure, sections)

    def _whole_trains(self, measure: m.ForTrains) -> list[int]:
        leaves_s = self.draft.t.departure_s[self.draft.t.first_stop[:-1]].tolist()
        return [train for train, time_s in enumerate(leaves_s) if self._holds(measure, train, time_s)]

    def slow_zone(self, measure: m.SlowZone) -> bool:
        over, t = self._at_site(measure), self.draft.t
        along_s, min_run_s = way_along(self.sites[-1], self.tracks), t.min_run_s.copy()
        slowed = []
        for p in over:
            if (extra_s := slowing_s(measure, along_s, t, p)) is None:
                continue
            runs = slice(p.first + 1, p.last + 1)
            run_s = t.arrival_s[runs] - t.departure_s[p.first : p.last]
            usual_s = np.where(np.isnan(min_run_s[runs]), usual_run_s(run_s, self.defaults), min_run_s[runs])
            min_run_s[runs] = usual_s + extra_s
            slowed.append(p)
        self.draft.change(min_run_s=min_run_s)
        self.draft.list_ends(slowed)
        return self._note(measure, (p.train for p in slowed))

    def single_track(self, measure: m.SingleTrack) -> bool:
        # Who waits for whom is settled last, when it is known which trains are left and when they run.
        return self._note(measure, (p.train for p in self._at_site(measure)))

    def closure(self, measure: m.Closure) -> bool:
        return self._take_out(measure, self._at_site(measure), self.normal.timetable.railway.settings)

    def short_turn(self, measure: m.ShortTurn) -> bool:
        t, gaps = self.draft.t, dict[int, Passage]()
        sections = self.tracks.between(measure.at, measure.instead_of)
        for p in [*self._own_ways(measure), *self.over(measure, sections)]:
            start, end = (t.stations[t.station[stop]] for stop in (p.first, p.last))
            # A train that leaves the track for a branch is not bound for that end.
            if start == measure.at and (end == measure.instead_of or t.is_last[p.last]):
                gaps.setdefault(p.train, p._replace(last=t.first_stop[p.train + 1] - 1))
            elif end == measure.at and (start == measure.instead_of or t.is_first[p.first]):
                gaps.setdefault(p.train, p._replace(first=t.first_stop[p.train]))
        return self._take_out(measure, list(gaps.values()))

    def _own_ways(self, measure: m.ShortTurn) -> Iterator[Passage]:
        """Yield how each train gets from one of the two stations to the other, by whichever route."""
        t = self.draft.t
        ends = [index for index, name in enumerate(t.stations) if name in (measure.at, measure.instead_of)]
        for first, last in pairwise(np.flatnonzero(np.isin(t.station, ends)).tolist()):
            train = int(t.stop_train[first])
            is_way = train == t.stop_train[last] and t.station[first] != t.station[last]
            if is_way and self.draft.source[train] >= 0 and self._holds(measure, train, t.departure_s[first]):
                yield Passage(train, first, last)

    def cancel(self, measure: m.Cancel) -> bool:
        self._note(measure, trains := self._whole_trains(measure))
        self.draft.keep({train: [] for train in trains})
        return bool(trains)

    def _take_out(
        self, measure: m.Closure | m.ShortTurn, gaps: list[Passage], settings: TrackSettings | None = None
    ) -> bool:
        """Trains end at their last stop before a gap where they can turn, and start again at the first after it."""
        t = self.draft.t
        can_turn = ~t.passing
        if settings and settings.turn_at is not None:
            can_turn = can_turn & np.isin(
                t.station, [i for i, name in enumerate(t.stations) if name in settings.turn_at]
            )
        can_turn = can_turn | t.is_first | t.is_last
        by_train: defaultdict[int, list[int]] = defaultdict(list)
        for gap in gaps:
            by_train[gap.train] += gap.first, gap.last
        parts: dict[int, list[Passage]] = {}
        no_turn: defaultdict[str, set[int]] = defaultdict(set)
        for train, inner in by_train.items():
            bounds, parts[train] = [t.first_stop[train], *inner, t.first_stop[train + 1] - 1], []
            for first, last in zip(bounds[::2], bounds[1::2], strict=True):
                stops = (first + np.flatnonzero(can_turn[first : last + 1])).tolist()
                parts[train] += [Passage(train, stops[0], stops[-1])] if len(stops) > 1 else []
                for stop in (first, last):
                    if not can_turn[stop]:
                        no_turn[t.stations[t.station[stop]]].add(train)
        if no_turn:
            cause = Text(
                "For {trains}, {stations} is no place to turn. They end at their last stop before it where they can, "
                "and start again at the first after it.",
                trains=counted(len(set().union(*no_turn.values())), "train"),
                stations=some(no_turn),
            )
            fix = "To have them stop and turn there, give the variant as a timetable."
            self.notes.append(info("turned-earlier", self._origin, cause, fix))
        self._note(measure, parts)
        self.draft.keep(parts)
        return bool(parts)

    def skip_stop(self, measure: m.SkipStop) -> bool:
        t = self.draft.t
        if measure.station not in t.stations:
            return False
        calls = np.flatnonzero((t.station == t.stations.index(measure.station)) & ~t.passing).tolist()
        calls = [
            stop
            for stop in calls
            if self._holds(measure, t.stop_train[stop], (t.departure_s if t.is_first[stop] else t.arrival_s)[stop])
        ]
        skipped = [stop for stop in calls if not t.is_first[stop] and not t.is_last[stop]]
        if ending := [t.numbers[t.stop_train[stop]] for stop in calls if stop not in skipped]:
            cause = Text(
                "These trains start or end at {station}, and still do: {trains}.",
                station=measure.station,
                trains=some(ending),
            )
            self.notes.append(warning("stop-not-skipped", self._origin, cause, "Add a short_turn for them."))
        passing, min_dwell_s = t.passing.copy(), t.min_dwell_s.copy()
        passing[skipped], min_dwell_s[skipped] = True, 0
        self.draft.change(passing=passing, min_dwell_s=min_dwell_s)
        return self._note(measure, t.stop_train[skipped])

    def retime(self, measure: m.Retime) -> bool:
        t, trains = self.draft.t, self._whole_trains(measure)
        by_s = np.zeros(len(t.numbers))
        by_s[trains] = measure.by_s
        self.draft.moved_s += by_s[t.stop_train]
        if len(early := np.flatnonzero(t.departure_s[t.first_stop[:-1]] + by_s < 0)):
            if t.period_s is None:
                cause = Text("Train {train} would leave before the operating day begins.", train=t.numbers[early[0]])
                raise InputError(error("bad-setting", self._origin, cause, "Move it by less, or cancel it."))
            by_s[early] %= t.period_s
        self.draft.change(arrival_s=t.arrival_s + by_s[t.stop_train], departure_s=t.departure_s + by_s[t.stop_train])
        return self._note(measure, trains)

    def drop_connection(self, measure: m.DropConnection) -> bool:
        day, links = self.normal.day, self.normal.links

        def named(event: int, names: tuple[str, ...] | None) -> bool:
            number, line = day.number_at(event), day.timetable.lines[day.train[event]]
            return names is None or not {number, as_planned(day.timetable, number), line}.isdisjoint(names)

        held = links.kind == Kind.CONNECTION
        dropped = {
            int(owner)
            for owner, source, target in zip(links.owner[held], links.source[held], links.target[held], strict=True)
            if day.station_at(source) == measure.station
            and named(source, measure.feeder)
            and named(target, measure.connector)
            and measure.holds_at(day.planned_s[source] if self._at_s is None else self._at_s)
        }
        self.dropped_connections |= dropped
        return bool(dropped)

    def bus(self, measure: m.Bus) -> bool:
        out, back = departures = self._departures(measure)
        if not set(measure.stations) <= set(self.normal.timetable.stations) or not (out or back):
            return False
        self.draft.add(buses.timetable_for(measure, departures, set(self.draft.t.numbers)))
        self.notes += self._about_times(measure, departures)
        return True

    def _about_times(self, measure: m.Bus, departures: buses.Departures) -> list[Diagnostic]:
        day, listed_s = self.normal.day, np.array([*measure.departures, *measure.departures_back], float)
        if not day.events or not len(listed_s):
            return []
        if (period_s := day.timetable.period_s) is not None:
            if listed_s.max() < day.planned_s.max() + period_s:
                return []
            cause = "The timetable is periodic, so each of these buses runs again in every period."
            return [warning("bus-times", self._origin, cause, "For clock times, give the bus a time_of_day.")]
        if day.timetable.is_unrolled or measure.headway_s:
            return []
        running_s = np.array([*departures[0], *departures[1]])
        idle = (running_s < day.planned_s.min() - 3600) | (running_s > day.planned_s.max() + 3600)
        unused_s = [*running_s[idle], *listed_s[~np.isin(listed_s % DAY_S, running_s % DAY_S)]]
        if not unused_s:
            return []
        cause = Text(
            "Departures are clock times, and these lie outside the bus's hours or those of the trains: {times}.",
            times=some(map(format_clock, unused_s)),
        )
        return [warning("bus-times", self._origin, cause, "For a bus that runs again and again, give headway_s.")]


_EFFECTS: dict[type, Callable[[Effects, Any], bool]] = {
    m.SlowZone: Effects.slow_zone,
    m.Closure: Effects.closure,
    m.SingleTrack: Effects.single_track,
    m.DropConnection: Effects.drop_connection,
    m.ShortTurn: Effects.short_turn,
    m.SkipStop: Effects.skip_stop,
    m.Cancel: Effects.cancel,
    m.Retime: Effects.retime,
    m.Bus: Effects.bus,
}
