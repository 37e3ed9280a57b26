"""Timetables as planners lay them out."""

import random

import pytest

import railslack as rs
from railslack.engine.clock import format_clock
from tests.support import bengaluru, codes, outside, refusal, routes, said, work, workbook, write

DOWN, UP = "Aue 08:00, Berg 08:10, Celle 08:20", "Celle 08:30, Berg 08:40, Aue 08:50"
MONDAY, SATURDAY = "2026-03-02", "2026-03-07"

THERE_AND_BACK = {
    "stops, side by side": "Train|Station|Arr|Dep||Train|Station|Arr|Dep\n1|Aue||8:00||2|Celle||8:30\n"
    "1|Berg|8:10|8:10||2|Berg|8:40|8:40\n1|Celle|8:20|||2|Aue|8:50|",
    "stops, header repeated": "Down\nZug|Bf|an|ab\n1|Aue||8:00\n|Berg||8:10\n|Celle|8:20\n\nUp\nZug|Bf|an|ab\n"
    "2|Celle||8:30\n|Berg||8:40\n|Aue|8:50\n\nStand: 13.03.2026\nTotal|||2",
    "stops, placeholders": "Train No|SEQ|Station Code|Station Name|Arrival time|Departure Time\n"
    "1|1|AU|Aue|0:00|8:00\n1|2|BG|Berg|8:10|8:10\n1|3|CE|Celle|8:20|0:00\n"
    "2|3|AU|Aue|8:50|0:00\n2|2|BG|Berg|8:40|8:40\n2|1|CE|Celle|0:00|8:30",
    "stations, side by side": "Line 9\nDOWN|||||UP\nTrain|Aue|Berg|Celle||Train|Celle|Berg|Aue\n"
    "1|@8:00|@8:10|@8:20||2|@8:30|@8:40|@8:50",
    "stations, block below": (
        "Train|Aue|Berg|Celle\n1|8:00|8:10|8:20\n\nUp line\nTrain|Celle|Berg|Aue\n2|8:30|8:40|8:50"
    ),
    "stations, unknown words": (
        "Marche|Aue|Berg|Celle|Durée|Observations\n1|8h00|8h10|8h20|0h20|x\n2|8h50|8h40|8h30|0h20"
    ),
    "stations, two header rows": "Train|Aue|Berg||Celle\n|dep|arr|dep|arr\n1|8:00|8:10|8:10|8:20\n"
    "Train|Celle|Berg||Aue\n|dep|arr|dep|arr\n2|8:30|8:40|8:40|8:50",
    "stations, with directions": "Zug|Aue Dn dep|Berg Dn|Celle Dn arr|Zug|Celle Up dep|Berg Up|Aue Up arr\n"
    "1|8:00|8:10|8:20|2|8:30|8:40|8:50",
    "stations, dotted numbers": "Zug|Aue|Berg|Celle|Zug|Celle|Berg|Aue\n1|8.00|8.10|8.20|2|8.30|8.40|8.50",
    "stations, bare digits": "Train|Aue|Berg|Celle|Train|Celle|Berg|Aue\n1|800|810|820|2|830|840|850",
    "trains, blocks": (
        "Timetable 2026\nTrain|1\nAue|8:00\nBerg|8:10\nCelle|8:20\n\nTrain|2\nCelle|8:30\nBerg|8:40\nAue|8:50"
    ),
    "trains, read upward": "Station|1|2\nAue|8:00|8:50\nBerg|8:10|8:40\nCelle|8:20|8:30",
    "trains, side by side": "Station|1||Station|2\nAue|8:00||Celle|8:30\nBerg|8:10||Berg|8:40\nCelle|8:20||Aue|8:50",
    "trains, stations in the middle": "1|Bahnhof|2\n8:00|Aue|8:50\n8:10|Berg|8:40\n8:20|Celle|8:30",
    "trains, an and ab": "km|Zug||1|2\n|Gattung||RE|RB\n0.0|Aue|ab|8.00|8.50\n12.35|Berg|an|8.10|8.40\n||ab|8.10|8.40\n"
    "20.1|Celle|an|8.20|8.30",
    "trains, no corner": "|1|2\nAue dep|8:00|8:50\nBerg|8:10|8:40\nPlatform|1|2\nCelle arr|8:20|8:30",
    "trains, merged headers": "STATIONS|CEL 1\\FAST||AUE 2\\SLOW\nAue|8:00|||8:50\nBerg||8:10||8:40\nCelle||8:20|8:30",
}


def read(tmp_path, text, form="xlsx", **options):
    if form == "csv":
        rows = (";".join(f'"{cell.lstrip("@")}"' for cell in line.split("|")) for line in text.split("\n"))
        return rs.read_plan(write(tmp_path, "t.csv", "\n".join(rows).replace("\\", "\n")), **options)
    return rs.read_plan(workbook(tmp_path / "t.xlsx", Sheet1=text), **options)


@pytest.mark.parametrize("form", ["xlsx", "csv"])
@pytest.mark.parametrize("layout", THERE_AND_BACK)
def test_every_layout_gives_the_same_two_trains(tmp_path, layout, form):
    plan = read(tmp_path, THERE_AND_BACK[layout], form)

    assert routes(plan) == {"1": DOWN, "2": UP}
    assert rs.check(plan).ok


@pytest.mark.parametrize("layout", THERE_AND_BACK)
def test_a_draft_that_is_not_corrected_changes_nothing(tmp_path, layout):
    path = workbook(tmp_path / "t.xlsx", Sheet1=THERE_AND_BACK[layout])
    rs.inspect(path, draft=tmp_path / "m.toml")

    assert routes(rs.read_plan(path, columns=tmp_path / "m.toml")) == {"1": DOWN, "2": UP}


@pytest.mark.parametrize(
    "text",
    [
        "Mode|Train|Aue|Berg|Celle||Mode|Train|Celle|Berg|Aue\nATO|301|8:00|8:10|8:20||ATO|301|8:30|8:40|8:50",
        "Train|Aue|Berg|Celle|Celle|Berg|Aue\n301|8:00|8:10|8:20|8:30|8:40|8:50",
        "Set|Aue|Berg|Celle\n301|8:00|8:10|8:20\n301|8:50|8:40|8:30",
        "Umlauf|301|301\nAue|8:00|8:50\nBerg|8:10|8:40\nCelle|8:20|8:30",
    ],
)
def test_a_number_that_recurs_is_a_set_with_its_turns(tmp_path, text):
    plan = read(tmp_path, text)

    assert routes(plan) == {"301-1": DOWN, "301-2": UP}
    assert [(c.id, c.items) for c in plan.circulations] == [("301", (rs.Leg("301-1"), rs.Leg("301-2")))]


def test_a_row_for_each_trip_brings_its_blocks_and_duties(tmp_path):
    plan = read(
        tmp_path, "Block|Duty|Trip|From|Departure|To|Arrival\n7|D|2|Celle|8:30|Aue|8:50\n7|D|1|Aue|8:00|Celle|8:20"
    )

    assert routes(plan) == {"2": "Celle 08:30, Aue 08:50", "1": "Aue 08:00, Celle 08:20"}
    assert (plan.circulations[0].items, work(plan)) == (
        (rs.Leg("1"), rs.Leg("2")),
        {"D": ["1 Aue-Celle", "2 Celle-Aue"]},
    )


def test_trips_start_and_end_in_mid_row_and_remarks_are_reported(tmp_path):
    plan = read(
        tmp_path, "Train|Aue|Berg|Celle|Dorf\n1||8:10|8:20|8:30\n2|9:00|Pilot|9:20 a|\n3|10:00|10:.1|10:20|-\n4|11:00"
    )

    assert routes(plan) == {
        "1": "Berg 08:10, Celle 08:20, Dorf 08:30",
        "2": "Aue 09:00, Celle 09:20",
        "3": "Aue 10:00, Celle 10:20",
    }
    assert all(text in said(plan, "cells-left-out") for text in ("'Pilot' in C3", "'9:20 a' in D3", "'10:.1' in C4"))
    assert "5 ('4 11:00')" in said(plan, "rows-left-out")
    assert "dwell of 0 s" in said(plan, "one-time-only")


def test_a_printed_header_gives_the_number_and_a_cell_may_hold_both_times(tmp_path):
    plan = read(tmp_path, "STATIONS|CEL 70001\\12 CAR|IC 5\nAUE|4:15|4:30\nBerg|4:25\\4:27|NOT ON SUN\nCELLE|4:35|4:46")

    assert routes(plan) == {"70001": "AUE 04:15, Berg 04:25 04:27, CELLE 04:35", "IC 5": "AUE 04:30, CELLE 04:46"}
    assert "name days are not applied" in said(plan, "cells-left-out")


def test_a_sheet_for_each_direction_and_a_hidden_old_one(tmp_path):
    path = workbook(
        tmp_path / "t.xlsx",
        Down="Train|Aue|Berg|Celle\n1|8:00|8:10|8:20",
        Up="train|station|arrival|departure\n2|Celle||8:30\n2|Berg||8:40\n2|Aue|8:50",
        Notes="Agreed with the depot",
        _Old="Train|Aue|Berg|Celle\n9|7:00|7:10|7:20",
    )
    plan = rs.read_plan(path)

    assert routes(plan) == {"1": DOWN, "2": UP}
    assert "Notes is left out" in said(plan, "sheet-left-out")
    assert "Old is left out: it is hidden" in said(plan, "sheet-left-out")


@pytest.mark.parametrize(
    "sheets",
    [
        {"Weekday": "Train|Aue|Berg\n1|8:00|8:10", "Saturday": "Train|Aue|Berg\n1|9:00|9:10"},
        {"a": "Montag bis Freitag\nZug|1\nAue|8:00\nBerg|8:10", "b": "Samstag\nZug|1\nAue|9:00\nBerg|9:10"},
        {"a": "Mon-Fri\nTrain|Aue|Berg\n1|8:00|8:10\nSaturdays\n1|9:00|9:10"},
        {"a": "Train|Days|Aue|Berg\n1|1-5|8:00|8:10\n1|6|9:00|9:10"},
        {"a": "Zug|1|1\nVerkehrstage|Mo-Fr|Sa\nAue|8:00|9:00\nBerg|8:10|9:10"},
        {"a": "Day type|train|station|dep|arr\nMo-Fr|1|Aue|8:00\nMo-Fr|1|Berg||8:10\nSa|1|Aue|9:00\nSa|1|Berg||9:10"},
        {"a": "Plan|train|station|dep|arr\nWeekday|1|Aue|8:00\n|1|Berg||8:10\nSaturday|1|Aue|9:00\n|1|Berg||9:10"},
        {"a": "Weekdays\ntrain|station|dep|arr\n1|Aue|8:00\n1|Berg||8:10\nSaturday\n1|Aue|9:00\n1|Berg||9:10"},
    ],
)
def test_day_types_are_kept_apart(tmp_path, sheets):
    path = workbook(tmp_path / "t.xlsx", **sheets)

    assert routes(rs.read_plan(path, date=MONDAY)) == {"1": "Aue 08:00, Berg 08:10"}
    assert routes(rs.read_plan(path, date=SATURDAY)) == {"1": "Aue 09:00, Berg 09:10"}


def test_a_route_listed_twice_under_an_unknown_day_code_is_warned_about(tmp_path):
    plan = read(tmp_path, "Code|train|station|arr|dep\nW|1|Aue||8:00\nW|1|Berg|8:10\nX|1|Aue||9:00\nX|1|Berg|9:10")

    assert "list their route twice" in said(plan, "layout-assumed")


@pytest.mark.parametrize(
    ("text", "starts"),
    [
        ("Train|Aue|Berg\n1|23:20|23:40\n2|23:50|0:10\n3|0:20|0:40", ["23:20", "23:50", "24:20"]),
        ("Train|Aue|Berg\n1|0:20|0:40\n2|5:00|5:20\n3|23:20|23:40", ["00:20", "05:00", "23:20"]),
        ("Train|Aue|Berg\n1|23:20|23:40\n2|3:50|4:10\n3|4:20|4:40", ["23:20", "03:50", "04:20"]),
        ("Train|1|2|3\nAue|23:50|0:20|0:50\nBerg|0:10|0:40|1:10", ["23:50", "24:20", "24:50"]),
        ("Set|From|Dep|To|Arr\n7|Berg|0:10|Aue|0:30\n7|Aue|23:30|Berg|23:50", ["24:10", "23:30"]),
    ],
)
def test_trains_listed_after_the_evening_start_after_midnight(tmp_path, text, starts):
    plan = read(tmp_path, text)

    assert [route.split()[1].rstrip(",") for route in routes(plan).values()] == starts
    assert rs.check(plan).ok


def test_a_faulty_trip_is_left_out_and_its_set_goes_on(tmp_path):
    plan = read(tmp_path, "Set|Aue|Berg|Celle|Set|Celle|Berg|Aue\n7|8:00|8:10|8:20|7|8:30|8:25|8:50\n7|9:00|9:10|9:20")

    assert (list(routes(plan)), rs.check(plan).ok) == (["7-1", "7-3"], True)
    assert "7-2 reaches Berg at 08:25" in said(plan, "train-left-out")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (
            "train|Waypoint|arrival|departure\n1|Aue||8:00\n1|Berg|8:10",
            "lacks the column station, and the header 'Waypoint'",
        ),
        ("Marche|Gare|Entree|Sortie\n1|Aue|7:59|8:00\n1|Berg|8:10|8:11\n1|Celle|8:20|8:21", "could be stations"),
        ("shift|train\nD|1", "it holds crew shifts"),
        ("date|train|station|planned_arrival|actual_arrival\n2026-03-02|1|Aue|8:00|8:01", "lacks the column departure"),
    ],
)
def test_what_is_ambiguous_is_refused_with_the_cause(tmp_path, text, cause):
    assert cause in said(refusal(read, tmp_path, text), "wrong-kind-of-file")


def test_a_number_that_is_neither_train_nor_set_needs_the_mapping(tmp_path):
    text = "Train|Aue|Berg\nS1|8:00|8:20\nS1|8:10|8:30\nS1|8:20|8:40"
    columns = write(tmp_path, "m.toml", '[[sheet]]\nnumber = "line"')

    assert "unclear-layout" in codes(read(tmp_path, text))
    plan = read(tmp_path, text, columns=columns)
    assert (plan.timetable.numbers, plan.timetable.lines) == (["Aue 08:00", "Aue 08:10", "Aue 08:20"], ["S1"] * 3)


def test_a_trip_chart_gives_shifts_and_a_broken_header_is_mirrored(tmp_path):
    plan = read(
        tmp_path,
        "TRAIN NO|AUE DN|DUTY NO|BERG DN|DUTY NO|CELLE|TRAIN NO|#REF!|DUTY NO|BERG UP|DUTY NO|AUE UP\n"
        "7|8:00|1|8:10|2|8:20|7|8:30|2|8:40||8:50\n8|8:20|3|8:30|1|8:40",
    )

    assert work(plan) == {
        "1": ["7-1 AUE-BERG", "8-1 BERG-CELLE"],
        "2": ["7-1 BERG-CELLE", "7-2 CELLE-AUE"],
        "3": ["8-1 AUE-BERG"],
    }
    assert "H as CELLE" in said(plan, "layout-assumed")


def test_a_trip_chart_goes_with_a_fuller_timetable_of_its_sets(tmp_path):
    chart = workbook(tmp_path / "c.xlsx", a="Set|Aue|Duty|Celle|Duty|Dorf\n7|8:00|1|8:20|2|8:30")
    plan = read(tmp_path, "Set|Train|Aue|Berg|Celle|Dorf\n7|41|8:00|8:10|8:20|8:30", crew=chart)

    assert work(plan) == {"1": ["41 Aue-Celle"], "2": ["41 Celle-Dorf"]}


@pytest.mark.parametrize("seed", range(12))
def test_random_timetables_come_through_both_wide_layouts(tmp_path, seed):
    rng = random.Random(seed)
    stations = rng.sample(["Aue", "Berg", "Celle", "Dorf Nord", "Terminal 3", "Épinal", "St. Goar"], rng.randint(3, 7))
    trains = {}
    for number in range(1001, 1001 + rng.randint(2, 30)):
        time_s = 18_000 + (number - 1000) * 1800
        calls = sorted(rng.sample(range(len(stations)), rng.randint(2, len(stations))))
        trains[str(number)] = {stations[at]: format_clock(time_s + 300 * at) for at in calls}
    expected = {number: ", ".join(map(" ".join, calls.items())) for number, calls in trains.items()}
    cells = [
        ["No.", *stations],
        *([number, *(calls.get(name, "") for name in stations)] for number, calls in trains.items()),
    ]

    for table in (cells, zip(*cells, strict=True)):
        assert routes(read(tmp_path, "\n".join(map("|".join, table)))) == expected


def test_bengalurus_workbooks_give_the_plan_that_was_converted_apart_from_them():
    plan = rs.read_plan(outside("sheets/bengaluru-timetable.xlsx"), crew=outside("sheets/bengaluru-roster.xlsx"))

    def times(plan, events):
        return [(plan.day.station_at(event), plan.day.planned_s[event]) for event in events]

    def crew_links(plan):
        links = plan.crew.links.take(plan.crew.links.source >= 0)
        return set(zip([name for name, _ in times(plan, links.source)], times(plan, links.target), strict=True))

    report, reference = rs.check(plan), bengaluru()
    assert (report.ok, report.trains, report.links["vehicle"], report.links["crew"]) == (True, 320, 297, 399)
    assert sorted(times(plan, range(0, 5326, 2))) == sorted(times(reference, range(0, 5326, 2)))
    assert len(crew_links(plan) - crew_links(reference)) <= 4


def test_delhis_trip_chart():
    plan = rs.read_plan(outside("sheets/delhi-trip-chart.xlsx"))

    assert rs.check(plan).ok
    assert len(plan.timetable.numbers) == pytest.approx(365, rel=0.03)
    assert len({shift.id.partition("#")[0] for shift in plan.shifts}) == 88


def test_mumbais_printed_timetable_through_a_draft(tmp_path):
    path = outside("sheets/mumbai-down.xlsx")
    rs.inspect(path, draft=tmp_path / "m.toml")
    plan = rs.read_plan(path, columns=tmp_path / "m.toml")

    assert (rs.check(plan).ok, len(plan.timetable.stations)) == (True, 29)
    assert len(plan.timetable.numbers) == pytest.approx(660, rel=0.03)
    assert routes(plan)["90001"].startswith("BANDRA 04:05, Khar Road 04:09")
