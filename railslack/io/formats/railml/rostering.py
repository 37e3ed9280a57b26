"""railML rosterings as circulations."""

import datetime as dt
from collections import defaultdict
from dataclasses import replace
from math import inf
from typing import NamedTuple

from railslack.engine.clock import DAY_S, parse_clock
from railslack.engine.diagnostics import Origin, counted, error, info
from railslack.engine.limits import limit
from railslack.engine.plan.calendar import Calendar, common_days, day_patterns, runs_on
from railslack.engine.plan.records import Circulation, Leg, Task
from railslack.engine.text import Text
from railslack.io.files import xml
from railslack.io.files.values import parse_date, parse_iso_duration
from railslack.io.formats.railml.parts import in_sequence, parse_day_offset
from railslack.io.formats.railml.trains import Placement, Trains


class _Step(NamedTuple):
    work: str | Task  # the id of a train part, or something else that the unit does
    day_offset: int
    before_s: float | None
    after_s: float | None
    origin: Origin


class _Succession(NamedTuple):
    block: str
    next_block: str | None
    days: Calendar | None
    next_days: Calendar | None


class Rostering:
    """Read first and resolved later, since the trains may follow it in the file."""

    def __init__(self, values: xml.Values, element: xml.Element, periods: dict[str, Calendar | None]) -> None:
        self._values = values
        self.origin = values.at(element)
        self._usual_s = [values.get(element, f"default{w}ProcessingTime", parse_iso_duration) for w in ("Pre", "Post")]
        works = {part.get("id"): self._work(part) for part in element.iter("{*}blockPart")}
        self.blocks: dict[str, list[_Step]] = {}
        self._names: dict[str, str] = {}
        for block in element.iter("{*}block"):
            key = block.get("id") or ""
            self._names[key] = (block.get("code") or block.get("name") or key).strip() or "block"
            self.blocks[key] = [
                step
                for sequence in in_sequence(values, block.findall("{*}blockPartSequence"))
                for step in self._steps(sequence, works)
            ]
        self._successions = [s for link in element.iter("{*}circulation") if (s := self._succession(link, periods))]

    def _unknown(self, element: xml.Element, name: str | None) -> None:
        cause = Text(
            "<{element}> names {name}, which is not in the rostering.", element=xml.local_name(element), name=name
        )
        self._values.source.found.append(
            error("unknown-reference", self._values.at(element), cause, "Correct the reference.")
        )

    def _work(self, part: xml.Element) -> str | Task:
        if ref := part.get("trainPartRef"):
            return ref
        mission = (part.get("mission") or "").strip() or "other"
        if mission == "timetable":
            self._values.required(part, "trainPartRef")
        begin_s, end_s = (self._values.get(part, name, parse_clock) for name in ("begin", "end"))
        idle = begin_s is None or end_s is None or mission == "standBy"
        return Task(mission, 0 if idle else ((end_s or 0) - (begin_s or 0)) % DAY_S, origin=self._values.at(part))

    def _steps(self, sequence: xml.Element, works: dict[str | None, str | Task]) -> list[_Step]:
        get = self._values.get
        own = [get(sequence, f"{w}ProcessingTime", parse_iso_duration) for w in ("pre", "post")]
        before_s, after_s = (usual if given is None else given for given, usual in zip(own, self._usual_s, strict=True))
        offset = get(sequence, "dayOffset", parse_day_offset) or 0
        steps = []
        for ref in sequence.findall("{*}blockPartRef"):
            if ref.get("ref") in works:
                steps.append(_Step(works[ref.get("ref")], offset, before_s, after_s, self._values.at(ref)))
            else:
                self._unknown(ref, ref.get("ref"))
        return steps

    def _succession(self, link: xml.Element, periods: dict[str, Calendar | None]) -> _Succession | None:
        block, next_block = link.get("blockRef") or "", link.get("nextBlockRef")
        refs = [link.get("operatingPeriodRef"), link.get("nextOperatingPeriodRef")]
        unknown = [name for name in (block, next_block) if name is not None and name not in self.blocks]
        if unknown := unknown + [ref for ref in refs if ref and ref not in periods]:
            self._unknown(link, unknown[0])
            return None
        days, next_days = (periods.get(ref or "") for ref in refs)
        start, end = (self._values.get(link, name, parse_date) for name in ("startDate", "endDate"))
        if start and (end or days is None):
            span = range(min(((end or start) - start).days + 1, limit("calendar_days")))
            days = common_days(days, Calendar.of_dates(start + dt.timedelta(offset) for offset in span))
        elif start and days and days.valid_from:
            days = Calendar.of_dates(date for date in days.dates() if date >= start)
        return _Succession(block, next_block, days, next_days)

    def parts(self) -> set[str]:
        return {step.work for steps in self.blocks.values() for step in steps if isinstance(step.work, str)}

    def circulations(self, trains: Trains) -> list[Circulation]:
        """Follow each unit from block to block within a day; days that work alike share a circulation."""
        self._check(trains)
        calendars = [p.calendar for part in sorted(self.parts()) for p in trains.placements.get(part, ())]
        calendars += [days for s in self._successions for days in (s.days, s.next_days)]
        alike: defaultdict[tuple[str, tuple[Leg | Task, ...]], list[Calendar | None]] = defaultdict(list)
        for days, _ in day_patterns(list(dict.fromkeys(calendars))):
            date = next(iter(days.dates()), None) if days else None
            for chain in self._chains(trains, date) if date or days is None else ():
                if items := self._items(trains, [step for block in chain for step in self.blocks[block]], date):
                    alike[self._names[chain[0]], items].append(days)
        return [
            Circulation(name, items, calendar=_union(days), origin=self.origin) for (name, items), days in alike.items()
        ]

    def _check(self, trains: Trains) -> None:
        steps = [step for block in self.blocks.values() for step in block]
        for step in steps:
            if isinstance(step.work, str) and step.work not in trains.parts:
                cause = Text("The block uses train part {part}, which is not in the file.", part=step.work)
                trains.found.append(
                    error("unknown-reference", step.origin, cause, "Correct it, or export that train too.")
                )
        if later := [step for step in steps if step.day_offset]:
            cause = Text(
                "{parts} on a later operating day than the block's start: no link crosses days.",
                parts=counted(len(later), "block part"),
            )
            trains.found.append(info("link-across-days", later[0].origin, cause, "Analyse each day by itself."))

    def _span_s(self, trains: Trains, block: str, date: dt.date | None) -> tuple[float, float]:
        steps = [s for s in self.blocks[block] if isinstance(s.work, str) and _placed(trains, s.work, date)]
        if not steps:
            return inf, -inf
        first, last = (trains.parts[str(step.work)].stops for step in (steps[0], steps[-1]))
        return first[0][2] + steps[0].day_offset * DAY_S, last[-1][1] + steps[-1].day_offset * DAY_S

    def _chains(self, trains: Trains, date: dt.date | None) -> list[list[str]]:
        today = [s for s in self._successions if runs_on(s.days, date)]
        listed = {s.block for s in self._successions}
        running = {s.block for s in today} | (self.blocks.keys() - listed)
        span_s = {block: self._span_s(trains, block, date) for block in self.blocks}
        following: dict[str, str] = {}
        for s in today:
            # The unit takes the next block on the first day it can: today, if that starts late enough.
            if (
                s.next_block
                and s.next_block != s.block
                and runs_on(s.next_days, date)
                and span_s[s.next_block][0] >= span_s[s.block][1]
            ):
                following.setdefault(s.block, s.next_block)
        followers = set(following.values())
        chains, reached = [], set[str]()
        for block in sorted(running, key=lambda block: (block in followers, span_s[block][0], block)):
            chain, end_s = [block], span_s[block][1]
            while (onward := following.get(chain[-1])) and onward not in chain and span_s[onward][0] >= end_s:
                chain.append(onward)
                end_s = max(end_s, span_s[onward][1])
            if block not in reached:
                chains.append(chain)
                reached.update(chain)
        return chains

    def _items(self, trains: Trains, steps: list[_Step], date: dt.date | None) -> tuple[Leg | Task, ...]:
        items: list[Leg | Task] = []
        previous: tuple[_Step, Placement] | None = None
        for step in steps:
            if step.day_offset:
                continue
            if isinstance(step.work, Task):
                items.append(step.work)
            elif placement := _placed(trains, step.work, date):
                last = items[-1] if items else None
                if (
                    previous
                    and isinstance(last, Leg)
                    and (previous[1].number, previous[1].last) == (placement.number, placement.first)
                ):
                    placement = replace(placement, first=previous[1].first)  # the unit stays in its train
                    items[-1] = placement.leg(last.origin, last.min_turn_s)
                else:
                    times_s = [s for s in (previous[0].after_s, step.before_s) if s is not None] if previous else []
                    items.append(placement.leg(step.origin, sum(times_s) if times_s else None))
                previous = step, placement
        return tuple(items) if previous else ()


def _placed(trains: Trains, part: str, date: dt.date | None) -> Placement | None:
    return next((p for p in trains.placements.get(part, ()) if runs_on(p.calendar, date) and p.last > p.first), None)


def _union(calendars: list[Calendar | None]) -> Calendar | None:
    dated = list(filter(None, calendars))
    if len(calendars) == 1 or len(dated) < len(calendars):
        return calendars[0]
    if dated[0].valid_from is None:
        return Calendar("".join(max(digits) for digits in zip(*(c.days for c in dated), strict=True)))
    return Calendar.of_dates(date for calendar in dated for date in calendar.dates())
