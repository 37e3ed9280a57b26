"""Reads a NeTEx delivery: one file, or the files of a zip or folder, which may refer to one another."""

from math import isnan

from railslack.engine.diagnostics import has_errors, raise_on_errors
from railslack.engine.limits import within_limit
from railslack.engine.plan.timetable import TimetableBuilder
from railslack.engine.text import Text
from railslack.io.assembly.findings import Finding as Assembled
from railslack.io.contents import Contents, ReadOptions
from railslack.io.files.source import Source
from railslack.io.formats.netex.calendars import Calendars, united
from railslack.io.formats.netex.delivery import Delivery
from railslack.io.formats.netex.duties import Duties
from railslack.io.formats.netex.findings import Finding
from railslack.io.formats.netex.interchanges import interchanges
from railslack.io.formats.netex.journeys import Journeys


def read_netex(source: Source, members: list[Source], options: ReadOptions) -> Contents:
    delivery = Delivery(source)
    for member in members:
        delivery.scan(member)
    calendars = Calendars(delivery)
    journeys = Journeys(delivery, calendars, options.modes)
    found = [*source.found, *delivery.findings.diagnostics()]
    if has_errors(found):
        # Whatever else was found, such as journeys without a day, may only follow from these.
        raise_on_errors(d for d in found if has_errors([d]) or d in source.found)
    if days := united(journey.days for journey in journeys.all):
        within_limit("calendar_days", max(days) - min(days) + 1, Text("days in the calendar"), source.at(None))

    # A timetable knows one file, so lines are kept only where all journeys stand in the same one.
    files = {journey.node.origin.file for journey in journeys.all}
    builder = TimetableBuilder(next(iter(files)) if len(files) == 1 else source.name)
    for journey in journeys.all:
        builder.add(
            journey.number,
            journey.rows() if len(files) == 1 else [(*row[:6], 0) for row in journey.rows()],
            category=journey.category,
            line=journey.line,
            calendar=calendars.calendar(journey.days),
            source_line=(journey.node.origin.line or 0) if len(files) == 1 else 0,
        )
        if len(journey.visits) < 2 or any(isnan(visit.leaves_s) for visit in journey.visits):
            # It is faulty; no link can be placed on it.
            journeys.by_id.pop(journey.id, None)
            journeys.left_out.add(journey.id)
    for couple in delivery.by_id["couple"].values():
        delivery.findings.add(Finding.COUPLED, couple.id, couple.origin)

    builder.connections, through = interchanges(delivery, calendars, journeys)
    duties = Duties(delivery, calendars, journeys)
    contents = Contents(
        builder.build(),
        blocks=duties.blocks(),
        through=[duties.through(link) for link in through],
        duties=duties.duties(),
        reliefs=duties.reliefs(),
        is_export=True,
        codes={Assembled.CARRIED: "netex-reading"},
    )
    source.found += delivery.findings.diagnostics()
    return contents
