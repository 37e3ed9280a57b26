"""Writes a plan as railML 2.4."""

import datetime as dt
from collections import Counter
from collections.abc import Iterator
from math import isnan
from pathlib import Path

from railslack.engine.diagnostics import InputError, Origin, error, raise_on_errors
from railslack.engine.plan.calendar import Calendar
from railslack.engine.plan.plan import Plan
from railslack.engine.plan.records import Headway, Leg, Shift
from railslack.engine.plan.timetable import StopRow
from railslack.engine.text import Text
from railslack.io.files.output import whole_files
from railslack.io.formats.own.vocabulary import format_number
from railslack.io.formats.own.write import unwritable_names
from railslack.io.formats.railml import extension
from railslack.io.formats.railml.layout import Awaited, Layout, ocp_id, part_id
from railslack.io.formats.railml.markup import day_and_clock, duration, opening, tag
from railslack.io.formats.railml.parts import arrives_s, leaves_s
from railslack.io.formats.railml.write_blocks import rostering

_NAMESPACE = "https://www.railml.org/schemas/2018"


def write_railml(plan: Plan, path: Path) -> list[Path]:
    """Write all days of a plan to one file, whole or not at all. A plan with a period or with errors is refused."""
    if plan.timetable.period_s is not None:
        cause = "This plan repeats with a period, which railML cannot express."
        raise InputError(error("not-converted", Origin(plan.timetable.file), cause, "Convert it to xml instead."))
    raise_on_errors(plan.diagnostics)
    with (
        whole_files(path, inputs=plan.files) as (draft,),
        draft.open("w", encoding="utf-8", newline="\n") as file,
        unwritable_names(),
    ):
        file.writelines(f"{line}\n" for line in _Document(plan).lines())
    return [Path(path)]


def not_held(plan: Plan) -> list[Text]:
    """Name what other programs will not find in the written file."""
    t = plan.timetable
    ours = {
        Text("crew shifts"): plan.shifts,
        Text("the longest waits of connections"): any(c.max_wait_s for c in t.connections),
        Text("explicit headways"): t.headways or not all(map(isnan, t.headway_s)),
        Text("which turns were inferred"): any(unit.inferred for unit in plan.circulations),
    }
    lost = [
        Text("{what}, other than in an extension that only railslack reads", what=what)
        for what, applies in ours.items()
        if applies
    ]
    if t.period_s is None and Layout(plan).has_loose_ends:
        lost.append(Text("legs and connections that fit no train of their days"))
    if any(not any(isinstance(item, Leg) for item in unit.items) for unit in plan.circulations):
        lost.append(Text("circulations without a train"))
    return lost


class _Document:
    def __init__(self, plan: Plan) -> None:
        self._plan, self._t, self._layout = plan, plan.timetable, Layout(plan)
        groups = (plan.circulations, plan.shifts, self._t.connections, self._t.headways)
        calendars = dict.fromkeys([*self._t.calendars, *(record.calendar for group in groups for record in group)])
        self._periods = {calendar: f"days{index}" for index, calendar in enumerate(calendars, 1)}
        names = dict.fromkeys(filter(None, self._t.categories))
        self._categories = {name: f"category{index}" for index, name in enumerate(names, 1)}
        self._uses: Counter[str] = Counter()
        self._ocps = {name: ocp_id(index) for index, name in enumerate(self._t.stations)}

    def lines(self) -> Iterator[str]:
        trains = range(len(self._t.numbers))
        yield '<?xml version="1.0" encoding="UTF-8"?>'
        yield opening("railml", {"xmlns": _NAMESPACE, **extension.DECLARATIONS, "version": "2.4"})
        yield '<infrastructure id="infrastructure"><operationControlPoints>'
        for name, key in self._ocps.items():
            degrees = " ".join(map(format_number, self._t.railway.coordinates.get(name, ())))
            place = tag("geoCoord", {"coord": degrees, "epsgCode": "urn:ogc:def:crs:EPSG::4326"}) if degrees else ""
            yield tag("ocp", {"id": key, "code": name, "name": name}, place)
        yield "</operationControlPoints></infrastructure>"
        yield '<timetable id="timetable" infrastructureRef="infrastructure">'
        yield from self._calendars()
        if self._categories:
            yield "<categories>"
            yield from (tag("category", {"id": key, "code": n, "name": n}) for n, key in self._categories.items())
            yield "</categories>"
        yield "<trainParts>"
        for train in trains:
            yield from self._parts(train)
        yield "</trainParts><trains>"
        for train in trains:
            yield from self._train(train)
        yield "</trains>"
        yield from rostering(self._layout, self._plan.circulations, self._period_of)
        yield "</timetable></railml>"

    def _calendars(self) -> Iterator[str]:
        spans = [(c.valid_from.toordinal(), len(c.days)) for c in self._periods if c and c.valid_from]
        first, end = min((start for start, _ in spans), default=0), max((sum(span) for span in spans), default=0)
        if spans:
            start_date, end_date = (dt.date.fromordinal(day).isoformat() for day in (first, end - 1))
            yield "<timetablePeriods>"
            yield tag("timetablePeriod", {"id": "dated", "startDate": start_date, "endDate": end_date})
            if len(spans) < len(self._periods):  # or what runs every week would end with the dated trains
                yield tag("timetablePeriod", {"id": "undated"})
            yield "</timetablePeriods>"
        yield "<operatingPeriods>"
        for calendar, key in self._periods.items():
            if calendar and calendar.valid_from:
                mask = ("0" * (calendar.valid_from.toordinal() - first) + calendar.days).ljust(end - first, "0")
                yield tag("operatingPeriod", {"id": key, "timetablePeriodRef": "dated", "bitMask": mask})
            else:
                rule = tag("operatingDay", {"operatingCode": calendar.days if calendar else "1111111"})
                yield tag("operatingPeriod", {"id": key, "timetablePeriodRef": "undated" if spans else None}, rule)
        yield "</operatingPeriods>"

    def _parts(self, train: int) -> Iterator[str]:
        t, rows = self._t, self._t.rows(train)
        labels = {
            "trainNumber": t.numbers[train],
            "line": t.lines[train],
            "categoryRef": self._categories.get(t.categories[train]),
        }
        days = tag("operatingPeriodRef", {"ref": self._periods[t.calendars[train]]})
        for first, last in self._layout.parts(train):
            yield f"{opening('trainPart', {'id': part_id(train, first)} | labels)}{days}<ocpsTT>"
            for stop in range(first, last + 1):
                row, content = rows[stop], ""
                # Where two parts meet, the arrival belongs to one and all the rest to the other.
                if stop < last:
                    if awaited := self._layout.awaited.get((train, stop)):
                        content = (
                            f"<connections>{''.join(self._connection(own, row[0]) for own in awaited)}</connections>"
                        )
                    if not isnan(min_run_s := rows[stop + 1][3]):
                        content += f'<sectionTT><runTimes minimalTime="{duration(min_run_s)}"/></sectionTT>'
                    if not isnan(row[4]):
                        content += f'<stopDescription><stopTimes minimalTime="{duration(row[4])}"/></stopDescription>'
                kind, times = "pass" if row[5] else "stop", _times(row, stop > first, stop < last)
                yield (
                    f'<ocpTT ocpRef="{self._ocps[row[0]]}" sequence="{stop - first + 1}" ocpType="{kind}">'
                    f"{times}{content}</ocpTT>"
                )
            yield "</ocpsTT></trainPart>"

    def _connection(self, awaited: Awaited, station: str) -> str:
        c, feeder, stop = awaited
        first, last = next(part for part in self._layout.parts(feeder) if part[0] < stop <= part[1])
        visits = self._layout.calls(feeder, c.station, None)
        is_unclear = sum(first <= own <= last and own > 0 for own in visits) > 1
        values = {
            "trainRef": f"train{feeder + 1}",
            "trainPartRef": part_id(feeder, first),
            "connOperation": "IsWaitingFor",
            "minConnTime": duration(c.min_transfer_s),
            "ocpRef": None if c.station == station else self._ocps[c.station],
            "operatingPeriodRef": self._periods[c.calendar] if c.calendar else None,
            "notGuaranteed": "true" if c.max_wait_s == 0 else None,
        }
        ours = extension.extra(
            maxWait=format_number(c.max_wait_s) if c.max_wait_s else None,
            fromVisit=str(visits.index(stop) + 1) if is_unclear else None,
        )
        return tag("connection", values, ours)

    def _period_of(self, calendar: Calendar | None) -> str:
        return self._periods[calendar]

    def _train(self, train: int) -> Iterator[str]:
        t = self._t
        values = {"id": f"train{train + 1}", "type": "operational", "trainNumber": t.numbers[train], "scope": "primary"}
        self._uses[t.numbers[train]] += 1
        if (uses := self._uses[t.numbers[train]]) > 1:  # one number on other days needs a key of its own
            values["additionalTrainNumber"] = str(uses)
        headway = None if isnan(t.headway_s[train]) else format_number(t.headway_s[train])
        # railML takes foreign elements within a train, but not beside one, so the first has those of the whole plan.
        records: list[Headway | Shift] = [] if train else [*t.headways, *self._plan.shifts]
        start = opening("train", values) + '<trainPartSequence sequence="1">'
        if records:
            yield start + opening("rs:extra", extension.TYPED | {"headway": headway})
            yield from (extension.written(record, self._period_of) for record in records)
        refs = [
            f'<trainPartRef ref="{part_id(train, first)}"/></trainPartSequence>'
            for first, _ in self._layout.parts(train)
        ]
        later = "".join(f'<trainPartSequence sequence="{at}">{ref}' for at, ref in enumerate(refs[1:], 2))
        yield f"{'</rs:extra>' if records else start + extension.extra(headway=headway)}{refs[0]}{later}</train>"


def _times(row: StopRow, arrives: bool, leaves: bool) -> str:
    """A passing point has a departure only. At a stop with one time, that is written as both."""
    times_s = {"arrival": arrives_s(row)} if arrives and not (row[5] and leaves) else {}
    text = ""
    for name, time_s in (times_s | {"departure": leaves_s(row)} if leaves else times_s).items():
        day, clock = day_and_clock(time_s)
        text += f' {name}="{clock}" {name}Day="{day}"' if day else f' {name}="{clock}"'
    return f'<times scope="scheduled"{text}/>'
