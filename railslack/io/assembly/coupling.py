"""Trains that the file lists apart although they run as one."""

from collections.abc import Sequence

from railslack.engine.plan.calendar import common_days
from railslack.engine.plan.records import Headway
from railslack.engine.text import Text
from railslack.io.assembly.findings import Finding
from railslack.io.assembly.stretches import Trains, visit_number
from railslack.io.contents import Coupled, Through


def waiting_for_each_other(trains: Trains, coupled: Sequence[Coupled]) -> tuple[list[Through], list[Headway]]:
    """Each leaves the place where they join only with the unit of the other.

    A portion that starts there has no arrival to wait for, so the other leaves no earlier than it does.
    """
    through, headways, t = [], [], trains.timetable
    for one, other, origin, days in coupled:
        days = common_days(days, common_days(one.days, other.days))
        if one.train == other.train or not trains.days[one.train] & trains.days[other.train] & trains.sets.of(days):
            continue
        names = Text("{first} and {second}", first=t.numbers[one.train], second=t.numbers[other.train])
        trains.notes.add(Finding.COUPLED, names, origin)
        for portion, train in ((one, other), (other, one)):
            if portion.first > 0:
                arriving = portion._replace(first=0, last=portion.first)
                if trains.end_s(arriving) <= trains.start_s(train):
                    through.append(Through(arriving, train, origin, days=days))
            elif (train.first > 0 or train is one) and trains.start_s(portion) <= trains.start_s(train):
                starting, joining = ([row[0] for row in t.rows(own.train)] for own in (portion, train))
                headways.append(
                    Headway(
                        t.numbers[portion.train],
                        t.numbers[train.train],
                        starting[0],
                        0,
                        second_station=None if joining[train.first] == starting[0] else joining[train.first],
                        first_visit=visit_number(starting, 0),
                        second_visit=visit_number(joining, train.first),
                        calendar=days,
                        origin=origin,
                    )
                )
    return through, headways
