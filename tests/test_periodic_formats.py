import json
import shutil

import pytest

import railslack as rs
from tests.support import FIXTURES, cli_json, codes, model, outside, refusal, routes, said, write


def test_lintim_rows_become_trains_turns_and_headways():
    plan = rs.read_plan(FIXTURES / "lintim")

    result = rs.stability(plan)

    assert (result.cycle_time_s, result.counted["headway"], result.counted["connection"]) == ((24 + 4) * 2 * 60, 2, 0)
    # Ten ride 25 min, wait 8, pay 5 for changing and ride 10; two ride 25.
    assert rs.replacement(plan, samples=2).variants[0].total_travel_time_s == (10 * 48 + 2 * 25) * 60
    assert rs.stability(rs.read_plan(FIXTURES / "lintim", as_given=True)).counted["connection"] == 1


def test_a_lintim_variant_keeps_the_tokens_of_the_normal_plan(tmp_path):
    variant = shutil.copytree(FIXTURES / "lintim", tmp_path / "slow")
    (variant / "Activities.csv").write_text(
        (variant / "Activities.csv").read_text().replace("1; 2; 24; 26", "1; 2; 30; 32")
    )

    slow = cli_json("replacement", FIXTURES / "lintim", variant)["variants"][1]

    assert (slow["cycle_time_s"], slow["state"]) == (62 * 60, "unstable")


def test_lintim_without_a_period_asks_for_one(tmp_path):
    folder = shutil.copytree(FIXTURES / "lintim", tmp_path / "own", ignore=shutil.ignore_patterns("Config.csv"))

    assert codes(refusal(rs.read_plan, folder)) == ["wrong-period"]
    assert cli_json("stability", folder, "--period", 1800, "--time-unit", 30)["cycle_time_s"] == 28 * 60


def test_a_netzgrafik_with_mixed_frequencies_and_a_section_drawn_backwards():
    plan = rs.read_plan(FIXTURES / "netzgrafik.json")

    result = rs.stability(plan, model())

    # S 1 runs 10 + 1 + 10 min. At Aue its 6 min are under the 7 to turn, so it waits for the next train.
    assert (result.trains, result.units, result.counted["connection"]) == (6, 3 + 2, 2)
    assert plan.day.planned_s[:4].tolist() == [180, 780, 900, 1500]
    assert rs.forecast(plan, samples=2).summary().trains == 6 * 19


@pytest.mark.parametrize(
    ("name", "cycle_min", "passenger_min"), [("swiss", 119.375, 65_015_877), ("hamburg", 9.9, 141_629_305)]
)
def test_timpasslib_instances(name, cycle_min, passenger_min):
    folder = outside(f"lintim/{name}")

    assert cli_json("stability", folder, "--as-given")["cycle_time_s"] == pytest.approx(60 * cycle_min)
    assert (
        rs.replacement(rs.read_plan(folder), method="simulation", samples=2).variants[0].total_travel_time_s
        == 60 * passenger_min
    )


def test_what_is_counted_decides_the_swiss_cycle_time():
    plan = rs.read_plan(outside("lintim/swiss"))

    assert rs.stability(plan).cycle_time_s == 36 * 60
    assert 110 * 60 < rs.stability(plan.with_inferred_turns(300)).cycle_time_s < 120 * 60


def test_the_editors_own_travel_times():
    times = rs.replacement(rs.read_plan(outside("netzgrafik/travel-times.json")), samples=2).travel_times()

    pairs = ("EG", "JH", "KH", "CD", "CB", "DB")
    assert [times.filter(from_station=a, to_station=b)["travel_time_s"][0] / 60 for a, b in pairs] == [
        4,
        8,
        15,
        22,
        6,
        29,
    ]


def section(number, source, target, leaves, arrives, run=1):
    """A section as another program writes it: symmetric, and without ports or a drawing."""
    times = {
        "sourceDeparture": leaves,
        "targetArrival": arrives,
        "targetDeparture": -arrives % 60,
        "sourceArrival": -leaves % 60,
        "travelTime": (arrives - leaves) % 60,
    }
    ends = {"id": number, "trainrunId": run, "sourceNodeId": source, "targetNodeId": target}
    return ends | {key: {"time": minute} for key, minute in times.items()}


def network(*sections, direction="round_trip", frequency=(60, 0), **when):
    category = {"id": 0, "shortName": "R", "fachCategory": "B", "sectionHeadway": 2, "minimalTurnaroundTime": 5}
    run = {"categoryId": 0, "frequencyId": 0, "trainrunTimeCategoryId": 0, "direction": direction}
    node = {"connectionTime": 3, "trainrunCategoryHaltezeiten": {"B": {"haltezeit": 1}}}
    data = {
        "nodes": [{"id": index, "betriebspunktName": name, **node} for index, name in enumerate("ABCD")],
        "trainrunSections": sections,
        "trainruns": [{"id": key, "name": str(key), **run} for key in sorted({s["trainrunId"] for s in sections})],
        "metadata": {
            "trainrunCategories": [category],
            "trainrunFrequencies": [{"id": 0, "frequency": frequency[0], "offset": frequency[1]}],
            "trainrunTimeCategories": [{"id": 0, **when}],
        },
    }
    return json.loads(json.dumps(data))


def read(tmp_path, data, **options):
    return rs.read_plan(write(tmp_path, "net.json", json.dumps(data, indent=1)), **options)


def test_sections_without_ports_are_chained_and_no_time_at_a_node_is_passing(tmp_path):
    plan = read(tmp_path, network(section(1, 0, 1, 5, 15), section(3, 2, 3, 25, 28), section(2, 1, 2, 17, 25)))

    # Two minutes at B, none at C.
    assert plan.day.planned_s[:6].tolist() == [60 * minute for minute in (5, 15, 17, 25, 25, 28)]
    assert (plan.timetable.numbers, plan.timetable.passing[:4].tolist()) == (["R 1.1", "R 1.2"], [0, 0, 1, 0])


def test_chaining_leaves_a_ring_open_and_the_editors_own_gaps_alone(tmp_path):
    ring = network(section(1, 0, 1, 0, 10), section(2, 1, 2, 11, 20), section(3, 2, 0, 21, 30), direction="one_way")
    assert routes(read(tmp_path, ring)) == {"R 1.1": "A 00:00, B 00:10 00:11, C 00:20 00:21, A 00:30"}

    for own in ring["trainrunSections"]:
        own["path"] = {"path": [{"x": 0, "y": 0}]}
    for node in ring["nodes"]:
        node |= {"ports": [{"id": 1}], "transitions": []}
    assert len(routes(read(tmp_path, ring))) == 3


def test_any_one_input_may_be_empty(tmp_path):
    data = json.loads((FIXTURES / "netzgrafik.json").read_text())

    def inputs(part):
        for key, value in list(part.items() if isinstance(part, dict) else enumerate(part)):
            if isinstance(value, dict | list):
                yield from inputs(value)
            elif not key.lower().endswith("id") and key not in ("frequency", "direction"):
                yield part, key, value

    for part, key, value in inputs(data):
        part[key] = None
        assert len(read(tmp_path, data).timetable.numbers) == 6, key
        part[key] = value


def test_an_empty_time_follows_from_the_others_and_two_are_an_error_with_a_line(tmp_path):
    data = network(section(1, 0, 1, 5, 25))
    data["trainrunSections"][0]["targetArrival"]["time"] = None

    plan = read(tmp_path, data)

    assert (routes(plan)["R 1.1"], "section 1" in said(plan, "netzgrafik-reading")) == ("A 00:05, B 00:25", True)
    data["trainrunSections"][0]["travelTime"] = None
    (finding,) = refusal(read, tmp_path, data).diagnostics
    assert finding.code == "missing-time"
    assert "trainrunSections" in (tmp_path / "net.json").read_text().splitlines()[finding.line - 2]


def test_inferred_turns_take_the_categorys_least_turn(tmp_path):
    data = network(section(1, 0, 1, 5, 25), section(2, 1, 0, 33, 58, run=2), direction="one_way")

    result = rs.stability(read(tmp_path, data, infer_turns=True), model(running_margin=0))

    assert result.cycle_time_s == (20 + 5 + 25 + 5) * 60


def test_an_offset_puts_a_two_hourly_train_into_the_odd_hours(tmp_path):
    plan = read(tmp_path, network(section(1, 0, 1, 5, 25), frequency=(120, 60)))

    # In at 01:25, which mirrors to 02:00 - 01:25 = 00:35 for the way back.
    assert list(routes(plan).values()) == ["A 01:05, B 01:25", "B 00:35, A 00:55"]


def test_a_run_for_part_of_the_day_is_forecast_in_its_hours_and_counts_for_stability(tmp_path):
    hours = [{"from": 360, "to": 425}, {"from": 23 * 60, "to": 60}]
    plan = read(tmp_path, network(section(1, 0, 1, 5, 25), dayTimeInterval=hours))

    day, result = rs.unroll(plan), rs.stability(plan)

    # Out at :05 and back at :35. The end 07:05 is included, and the day ends at 24:00.
    assert [number[-5:] for number in day.timetable.numbers] == ["06:05", "07:05", "23:05", "06:35", "23:35"]
    assert len(day.links) == 3  # 06:05 to 06:35 to 07:05, and 23:05 to 23:35
    assert (result.trains, "R 1.1" in said(result, "period-cut")) == (2, True)


def test_a_run_for_part_of_the_week_keeps_its_days_in_our_xml(tmp_path):
    rs.write_plan(read(tmp_path, network(section(1, 0, 1, 5, 25), weekday=[6, 7])), tmp_path / "own")

    friday, saturday = (
        rs.read_plan(tmp_path / "own/timetable.xml", tmp_path / "own/vehicles.xml", date=f"2026-03-0{day}")
        for day in (6, 7)
    )

    assert ("no-trains" in codes(friday), rs.check(saturday).trains, len(saturday.links)) == (True, 2, 2)


def test_what_a_netzgrafik_holds_and_is_not_read_is_named(tmp_path):
    plan = read(tmp_path, network(section(1, 0, 1, 5, 25) | {"numberOfStops": 2}))

    assert "numberOfStops" in said(plan, "element-ignored")


def dataset(tmp_path, **configs):
    folder = shutil.copytree(FIXTURES / "lintim", tmp_path / "net/timetabling", ignore=shutil.ignore_patterns("Con*"))
    (folder.parent / "basis").mkdir()
    for name, text in configs.items():
        write(folder.parent / "basis", f"{name}.cnf", text)
    return folder.parent


@pytest.mark.parametrize("is_packed", [False, True])
def test_lintim_includes_count_where_they_stand_and_the_last_value_holds(tmp_path, is_packed):
    folder = dataset(
        tmp_path,
        Config='include; "First.cnf"\nperiod_length; 90\ninclude_if_exists; "Absent.cnf"\n'
        'include_if_exists; "Empty.cnf"\ninclude_if_exists; "Private.cnf"',
        First="period_length; 240\nean_change_penalty; 7",
        Empty="",
        Private='period_length; 120\ninclude; "../basis/After.cnf"',
        After="period_length; 60",
    )

    plan = rs.read_plan(shutil.make_archive(tmp_path / "net", "zip", tmp_path, "net") if is_packed else folder)

    assert (plan.timetable.period_s, plan.timetable.passengers.change_penalty_s) == (3600, 7 * 60)
    assert codes(plan) == ["lintim-rows"]


@pytest.mark.parametrize("included", ["../../Global.cnf", "Config.cnf", "Absent.cnf"])
def test_lintim_includes_stay_inside_the_folder_and_never_loop(tmp_path, included):
    write(tmp_path, "Global.cnf", "period_length; 120")

    plan = rs.read_plan(dataset(tmp_path, Config=f'period_length; 60\ninclude; "{included}"'))

    (finding,) = (found for found in plan.diagnostics if found.code == "reference-ignored")
    assert (plan.timetable.period_s, finding.line) == (3600, 2)


def test_lintim_reads_the_file_that_its_config_names(tmp_path):
    folder = dataset(tmp_path, Config='period_length; 60\ndefault_activities_periodic_file; "timetabling/Slow.giv"')
    rows = (folder / "timetabling/Activities.csv").read_text()
    write(folder / "timetabling", "Slow.giv", rows.replace("1; 2; 24; 26", "1; 2; 25; 26"))

    assert rs.stability(rs.read_plan(folder)).cycle_time_s == (25 + 4 + 24 + 4) * 60


def test_two_lintim_networks_are_not_mixed(tmp_path):
    for name in ("north", "south"):
        shutil.copytree(FIXTURES / "lintim", tmp_path / name)

    (finding,) = refusal(rs.read_plan, tmp_path).diagnostics

    assert ("north" in finding.cause, "south" in finding.cause) == (True, True)
