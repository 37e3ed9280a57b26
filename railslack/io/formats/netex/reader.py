"""Reads a NeTEx delivery: one file, or the files of a zip or folder, which may refer to one another."""

from dataclasses import replace

from railslack.engine.diagnostics import Origin, has_errors, raise_on_errors
from railslack.engine.limits import within_limit
from railslack.engine.plan.railway import Railway
from railslack.engine.plan.timetable import TimetableBuilder
from railslack.engine.text import Text
from railslack.io.assembly.findings import Finding as Assembled
from railslack.io.contents import Block, Contents, Coupled, ReadOptions, Through
from railslack.io.files.source import Source
from railslack.io.formats.netex.blocks import Blocks
from railslack.io.formats.netex.calendars import Calendars, united
from railslack.io.formats.netex.couples import Couples
from railslack.io.formats.netex.delivery import Delivery
from railslack.io.formats.netex.duties import Duties, neutral
from railslack.io.formats.netex.findings import Finding
from railslack.io.formats.netex.interchanges import Interchanges
from railslack.io.formats.netex.journeys import Journeys
from railslack.io.formats.netex.parts import Parts
from railslack.io.formats.netex.rules import Rules
from railslack.io.formats.netex.trains import Link
from railslack.io.formats.netex.units import Units

# If the delivery defines none of these, the shared file is missing.
_SHARED = {Finding.NO_CALENDAR: ("day type", "day", "period", "condition"), Finding.NO_POINT: ("point",)}


def read_netex(source: Source, members: list[Source], options: ReadOptions) -> Contents:
    delivery = Delivery(source)
    for member in members:
        delivery.scan(member)
    delivery.settle()
    calendars = Calendars(delivery, options.date)
    journeys = Journeys(delivery, calendars, options.modes)
    _refuse_if_hopeless(delivery, journeys)
    if days := united(journey.days for journey in journeys.all):
        within_limit("calendar_days", max(days) - min(days) + 1, Text("days in the calendar"), source.at(None))

    contents = Contents()
    with delivery.guarded():
        contents = _contents(delivery, calendars, journeys)
    _raise_errors(delivery)
    source.found += delivery.findings.diagnostics()
    return contents


def _refuse_if_hopeless(delivery: Delivery, journeys: Journeys) -> None:
    faults = [fault for _, fault in journeys.unusable]
    kinds = {fault.finding for fault in faults} & _SHARED.keys()
    if not journeys.all or any(not any(delivery.by_id[kind] for kind in _SHARED[finding]) for finding in kinds):
        for fault in (*faults, *journeys.further_faults):
            delivery.findings.add(fault.finding, fault.what, fault.origin)
    _raise_errors(delivery)


def _raise_errors(delivery: Delivery) -> None:
    """Whatever else was found, such as journeys without a day, may only follow from the errors."""
    earlier = delivery.source.found
    if has_errors(found := [*earlier, *delivery.findings.diagnostics()]):
        raise_on_errors(d for d in found if has_errors([d]) or d in earlier)


def _trains(delivery: Delivery, calendars: Calendars, journeys: Journeys) -> TimetableBuilder:
    # A timetable knows one file, so lines are kept only where all journeys stand in the same one.
    files = {journey.node.origin.file for journey in journeys.all}
    builder = TimetableBuilder(next(iter(files)) if len(files) == 1 else delivery.source.name)
    for journey in journeys.all:
        builder.add(
            journey.number,
            journey.rows(has_lines=len(files) == 1),
            category=journey.category,
            line=journey.label,
            calendar=calendars.calendar(journey.days),
            source_line=(journey.node.origin.line or 0) if len(files) == 1 else 0,
        )
    return builder


def _contents(delivery: Delivery, calendars: Calendars, journeys: Journeys) -> Contents:
    def stated(link: Link) -> Through:
        ends = (neutral(own._replace(days=own.journey.days), link.node, journeys, calendars) for own in link[:2])
        return Through(next(ends), next(ends), link.node.origin, link.minimum_s, calendars.calendar(link.days))

    builder, parts = _trains(delivery, calendars, journeys), Parts(delivery, journeys)
    interchanges = Interchanges(delivery, calendars, journeys)
    stated_first = len(interchanges.through)
    couples = Couples(delivery, calendars, journeys, parts).read(interchanges)
    Rules(delivery, journeys, interchanges).read()
    builder.connections = interchanges.connections
    units = Units(delivery, calendars, journeys, Blocks(delivery, calendars, journeys, parts))
    # Of several least times for one turn the last holds, so those that an interchange states come last.
    through = [*units.through, *interchanges.through[stated_first:], *interchanges.through[:stated_first]]
    duties = Duties(delivery, calendars, journeys)
    reliefs, zone = duties.reliefs(), journeys.zones.target
    contents = Contents(
        replace(builder.build(), railway=Railway(journeys.stations.coordinates())),
        blocks=[
            Block(name, [neutral(s, node, journeys, calendars) for s in own], node.origin, may_run_apart=True)
            for name, own, node in units.workings
        ],
        through=list(map(stated, through)),
        coupled=[Coupled(own.before, own.after, own.origin, own.days) for own in map(stated, couples)],
        duties=duties.duties(),
        reliefs=reliefs,
        unusable=[(number, fault.reason, fault.origin) for number, fault in journeys.unusable],
        timezone=zone.name if zone else None,
        is_export=True,
        codes={Assembled.CARRIED: "netex-reading"},
    )
    return replace(contents, ignored=_ignored(delivery, has_couples=bool(couples)))


def _ignored(delivery: Delivery, *, has_couples: bool) -> list[tuple[str, Origin]]:
    """A view only repeats what it refers to, and a compound block what the couples say."""
    unread = [
        (node.name, node.origin)
        for node in delivery.listed["unread"]
        if not node.get(node.name.removesuffix("View") + "Ref") and not (has_couples and node.name == "CompoundBlock")
    ]
    return list(dict.fromkeys(delivery.ignored + unread))
