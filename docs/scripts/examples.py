"""Makes the tutorials' timetables and roster from the demo network: `make examples`."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

import xlsxwriter

import railslack as rs

NETWORK = rs.demo_folder("crew")
HOUR_S = 3600
FIRST_MONDAY = dt.date(2027, 3, 1)
SIGN_ON_S, SIGN_OFF_S = 600, 300
CHANGE_S, BREAK_S, BREAK_AFTER_S, LONGEST_DUTY_S = 300, 1800, 3 * HOUR_S, 8.5 * HOUR_S

Cell = str | int | dt.timedelta | None


class RoundTrip(NamedTuple):
    unit: str
    start_s: float
    end_s: float


def demo_trains(*lines: str) -> dict[str, rs.Train]:
    return {
        train.attrib["number"]: rs.Train(
            train.attrib["number"],
            [rs.Stop(stop.attrib["station"], stop.get("arrival"), stop.get("departure")) for stop in train],
            category=train.attrib["category"],
            line=train.attrib["line"],
        )
        for train in ElementTree.parse(NETWORK / "timetable.xml").iter("train")
        if train.get("line") in lines
    }


def clock(time_s: float | None) -> dt.timedelta | None:
    return None if time_s is None else dt.timedelta(seconds=time_s)


def write_workbook(path: Path, sheets: dict[str, list[list[Cell]]]) -> None:
    with xlsxwriter.Workbook(path, {"default_date_format": "[h]:mm"}) as book:
        book.set_properties({"created": dt.datetime(2026, 1, 1)})  # so that the same cells give the same bytes
        bold = book.add_format({"bold": True})
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            sheet.set_column(0, 0, 16)
            sheet.set_column(1, max(map(len, rows)), 10)
            for index, row in enumerate(rows):
                is_heading = len(row) == 1 or row[:1] in (["Train"], ["Duty"])
                sheet.write_row(index, 0, row, bold if is_heading else None)


def direction_rows(trains: Sequence[rs.Train], unit_of: dict[str, str]) -> list[list[Cell]]:
    stations = [stop.station for stop in trains[0].stops]
    rows: list[list[Cell]] = [
        ["Train", *(int(train.number) for train in trains)],
        ["Line", *(train.line for train in trains)],
        ["Circulation", *(int(unit_of[train.number]) for train in trains)],
    ]
    for index, station in enumerate(stations):
        if index > 0:
            rows.append([f"{station} arr", *(clock(train.stops[index].arrival) for train in trains)])
        if index < len(stations) - 1:
            rows.append([f"{station} dep", *(clock(train.stops[index].departure) for train in trains)])
    return [*rows, []]


def tight_duties(trips: Sequence[RoundTrip]) -> list[list[RoundTrip]]:
    """Give each round trip to the driver who came in last, as a planner would who counts only idle time."""
    duties: list[list[RoundTrip]] = []
    for trip in sorted(trips, key=lambda trip: trip.start_s):
        free = [duty for duty in duties if duty[-1].end_s + least_gap_s(duty) <= trip.start_s]
        free = [duty for duty in free if trip.end_s - duty[0].start_s <= LONGEST_DUTY_S]
        if free:
            max(free, key=lambda duty: duty[-1].end_s).append(trip)
        else:
            duties.append([trip])
    return duties


def least_gap_s(duty: Sequence[RoundTrip]) -> float:
    has_rested = any(after.start_s - before.end_s >= BREAK_S for before, after in pairwise(duty))
    return CHANGE_S if has_rested or duty[-1].end_s - duty[0].start_s < BREAK_AFTER_S else BREAK_S


def roster_rows(duties: Sequence[Sequence[RoundTrip]]) -> list[list[Cell]]:
    pieces = max(map(len, duties))
    rows: list[list[Cell]] = [
        ["Aldwick depot: early duties"],
        ["Duty", "Sign on", *(["Unit", "From", "To", "Break"] * pieces)[:-1], "Sign off"],
    ]
    for number, duty in enumerate(duties, 1):
        cells: list[Cell] = [None] * (4 * pieces - 1)
        for index, trip in enumerate(duty):
            cells[4 * index : 4 * index + 3] = int(trip.unit), clock(trip.start_s), clock(trip.end_s)
        for index, (before, after) in enumerate(pairwise(duty)):
            if after.start_s - before.end_s >= BREAK_S:
                cells[4 * index + 3] = clock(BREAK_S)
                break
        rows.append([number, clock(duty[0].start_s - SIGN_ON_S), *cells, clock(duty[-1].end_s + SIGN_OFF_S)])
    return rows


def write_workbooks(folder: Path, plan: rs.Plan) -> None:
    """The early turn on three lines, with a roster that wastes no time."""
    unit_of = {leg.train: unit.id for unit in plan.circulations for leg in unit.items}
    sheets, trips = {}, []
    for line in ("RB 2", "S 4", "RB 5"):
        trains = list(demo_trains(line).values())
        out = [train for train in trains[::2] if train.stops[0].departure < 12 * HOUR_S]
        back = trains[1::2][: len(out)]
        sheets[line] = direction_rows(out, unit_of) + direction_rows(back, unit_of)
        for first, second in zip(out, back, strict=True):
            trips.append(RoundTrip(unit_of[first.number], first.stops[0].departure, second.stops[-1].arrival))
    write_workbook(folder / "timetable.xlsx", sheets)
    write_workbook(folder / "roster.xlsx", {"Drivers": roster_rows(tight_duties(trips))})


def write_weekend(folder: Path, plan: rs.Plan) -> None:
    """Two weeks on the Eastholt line. At weekends the stopping trains are hourly, and Sundays start late."""
    trains = demo_trains("RE 1", "RB 2")

    def starts_s(number: str) -> float:
        return trains[number].stops[0].departure

    def weeks(weekdays: str) -> rs.Calendar:
        return rs.Calendar(weekdays * 2, FIRST_MONDAY)

    units, days = [], {}
    for unit in plan.circulations:
        if unit.items[0].train in trains:
            units.append(replace(unit, calendar=weeks("1111100")))
            days.update({leg.train: "1111100" for leg in unit.items})
    for name, day, first_s in (("Sa", 5, 6 * HOUR_S), ("Su", 6, 8 * HOUR_S)):
        for line in ("RE 1", "RB 2"):
            out = [n for n, train in trains.items() if train.line == line and train.stops[0].station == "Aldwick"]
            hourly = [n for n in out if first_s <= starts_s(n) < 21 * HOUR_S and starts_s(n) % HOUR_S < HOUR_S / 2]
            for index in range(2):  # a round trip takes over an hour, so two units alternate
                numbers = [str(int(number) + back) for number in hourly[index::2] for back in (0, 1)]
                calendar = weeks("0" * day + "1" + "0" * (6 - day))
                units.append(
                    rs.Circulation(f"{name} {numbers[0][0]}0{index + 1}", map(rs.Leg, numbers), calendar=calendar)
                )
                days.update({number: days[number][:day] + "1" + days[number][day + 1 :] for number in numbers})
    dated = [replace(train, calendar=weeks(days[number])) for number, train in trains.items()]
    rs.write_plan(rs.Plan.build(dated, circulations=units), folder)


def write_examples(folder: Path) -> None:
    plan = rs.read_plan(NETWORK / "timetable.xml", NETWORK / "vehicles.xml", NETWORK / "crew-cheap.xml")
    for name, write in (("workbooks", write_workbooks), ("weekend", write_weekend)):
        (folder / name).mkdir(exist_ok=True)
        write(folder / name, plan)


if __name__ == "__main__":
    write_examples(NETWORK.parent)
