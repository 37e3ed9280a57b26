import shutil

import pytest

import railslack as rs
from railslack.engine.limits import limits
from tests.support import FIXTURES, cli_json, codes, fixed, model, ordinary_day, outside, refusal, said, write

VALLEY = FIXTURES / "netex" / "valley"
SHUTTLE = FIXTURES / "netex" / "shuttle.xml"


def edited(tmp_path, *changes):
    for path in VALLEY.iterdir():
        text = path.read_text(encoding="utf-8")
        for old, new in changes:
            text = text.replace(old, new)
        write(tmp_path, path.name, text)
    return tmp_path


def links(plan):
    table = rs.forecast(plan, model()).by_link
    return sorted(table.select("kind", "from_train", "to_train", "station").rows())


def times(plan, number):
    first, last = plan.day.ends(plan.day.train_of[number])
    return [f"{s // 3600:.0f}:{s % 3600 // 60:02.0f}" for s in plan.day.planned_s[first : last + 1]]


@pytest.mark.parametrize(
    ("day", "numbers"),
    [(2, "1 2 3 4 6 7 out"), (3, "1 2 4 6 out"), (4, ""), (5, "1 2 6 7 out"), (7, ""), (8, "4")],
)
def test_day_types_dated_journeys_day_bits_and_cancellations(day, numbers):
    assert rs.read_plan(VALLEY, date=f"2026-03-{day:02}").day.timetable.numbers == numbers.split()


def test_calls_run_times_and_passing_times_over_midnight():
    plan = rs.read_plan(VALLEY)

    assert times(plan, "1") == ["8:00", "8:10", "8:12", "8:25"]
    assert times(plan, "2") == ["8:30", "8:42", "8:43", "8:53"]
    assert times(plan, "3") == ["23:45", "23:55", "23:57", "24:10"]
    assert plan.timetable.stations == ["Alder", "Brook", "Cliff", "Depot"]


def test_day_offsets_count(tmp_path):
    offset = "<Time>08:40:00</Time>", "<Time>08:40:00</Time><DayOffset>1</DayOffset>"

    assert times(rs.read_plan(edited(tmp_path, offset)), "4") == ["8:15", "32:40"]


def test_blocks_duties_and_interchanges_become_links():
    plan = rs.read_plan(VALLEY)

    assert [link for link in links(plan) if link[1]] == [
        ("connection", "1", "4", "Brook"),
        ("crew", "1", "2", "Cliff"),
        ("vehicle", "1", "2", "Cliff"),
        ("vehicle", "2", "6", "Alder"),
        ("vehicle", "6", "7", "Cliff"),
        ("vehicle", "out", "1", "Alder"),
    ]
    assert plan.circulations[0].items[-1] == rs.Leg("6", None, "Brook")
    assert (plan.shifts[0].sign_on_s, plan.shifts[0].items) == (7.75 * 3600, (rs.Leg("1"), rs.Leg("2")))
    assert "1 to 2" in said(plan, "connection-not-held")


def test_a_held_bus_waits_for_the_late_feeder():
    # Train 1 reaches Brook 4 min late, and the change has 2 min to spare.
    plan = rs.read_plan(VALLEY)
    result = rs.forecast(plan, model(fixed("entry", 240, train="1")))

    assert dict(result.by_train.select("train", "mean_delay_s").rows())["4"] == pytest.approx(120)


def test_modes_are_filtered_only_when_asked():
    plan = rs.read_plan(VALLEY, modes=("rail",))

    assert plan.timetable.numbers == ["1", "2", "3", "6", "7", "out"]
    assert not plan.timetable.connections
    assert "4 (bus)" in said(plan, "netex-reading")


def test_a_number_gives_way_to_the_id_only_where_it_is_used_twice_on_a_day(tmp_path):
    same_day = rs.read_plan(edited(tmp_path, ("<PublicCode>2<", "<PublicCode>1<")))
    assert same_day.timetable.numbers[:2] == ["j1", "j2"]

    apart = ("<PublicCode>4<", "<PublicCode>3<"), ("1100001", "0100001")
    assert rs.read_plan(edited(tmp_path, *apart)).timetable.numbers[2:4] == ["3", "3"]


@pytest.mark.parametrize(
    ("change", "code"),
    [
        (("07:55:00", "08:05:00"), "duty-split"),
        (('<ServiceJourneyRef ref="j2"/>', '<ServiceJourneyRef ref="gone"/>'), "reference-ignored"),
        (('<ServiceJourneyRef ref="j2"/>', ""), "station-jump"),
        (("08:15:00", "08:05:00"), "interchange-left-out"),
        (("09:40:00", "09:20:00"), "train-left-out"),
    ],
)
def test_untidy_files_are_forecast_with_a_warning(tmp_path, change, code):
    result = rs.check(rs.read_plan(edited(tmp_path, change)))

    assert result.ok
    assert code in codes(result)


@pytest.mark.parametrize(
    ("change", "number", "reason"),
    [
        (("08:30:00", "soon"), "2", "'soon' is not a time"),
        (("09:26:00", "late"), "7", "'late' is not a time"),
        (("1100001", "11x"), "4", "not a row of 0 and 1"),
        (("<RunTime>PT10M</RunTime>", ""), "2", "the RunTime from b2 to a"),
        (('Ref ref="down"', 'Ref ref="gone"'), "2", "ServiceJourneyPattern 'gone'"),
        (('ref="b2"/><Departure>', 'ref="gone"/><Departure>'), "4", "missing: 'gone'"),
    ],
)
def test_one_unusable_journey_is_left_out_and_blamed_once(tmp_path, change, number, reason):
    folder = edited(tmp_path, change)
    plan = rs.read_plan(folder, date="2026-03-02")
    left_out = next(d for d in plan.diagnostics if d.code == "train-left-out")

    assert set(plan.day.timetable.numbers) == {"1", "2", "3", "4", "6", "7", "out"} - {number}
    assert reason in left_out.cause and left_out.line
    assert not {"reference-ignored", "interchange-left-out"} & set(codes(plan))
    assert rs.check(plan).ok and not rs.check(rs.read_plan(folder, strict=True)).ok


def test_a_bad_value_outside_a_journey_is_refused_with_its_line(tmp_path):
    first = refusal(rs.read_plan, edited(tmp_path, ("PT5M", "five"))).diagnostics[0]

    assert first.code == "bad-value"
    assert "five" in (tmp_path / "line.xml").read_text().splitlines()[first.line - 1]


def test_a_line_without_its_shared_file_names_what_is_missing():
    cause = said(refusal(rs.read_plan, VALLEY / "line.xml"), "unknown-reference")

    assert "DayType 'weekdays'" in cause
    assert "Stop points are missing" in cause


def test_frequencies_are_expanded_within_the_limit(tmp_path):
    plan = rs.read_plan(SHUTTLE)
    assert plan.timetable.numbers == ["S-07:00", "S-07:20", "S-07:40"]
    assert times(plan, "S-07:20") == ["7:20", "7:28"]
    assert (plan.timetable.stations, plan.day.date) == (["Mill (north)", "Mill (south)"], None)

    with limits(frequency_trains=2):
        assert codes(refusal(rs.read_plan, SHUTTLE)) == ["too-large"]
    rhythm = write(tmp_path, "r.xml", SHUTTLE.read_text().replace("HeadwayJourneyGroup", "RhythmicalJourneyGroup"))
    assert "RhythmicalJourneyGroup" in str(refusal(rs.read_plan, rhythm))


@pytest.mark.parametrize("path", [VALLEY, SHUTTLE])
def test_a_written_plan_gives_the_same_forecast(tmp_path, path):
    plan = rs.read_plan(path)
    rs.write_plan(plan, tmp_path)

    assert rs.forecast(rs.read_plan(tmp_path), ordinary_day()).by_train.equals(
        rs.forecast(plan, ordinary_day()).by_train
    )


def test_a_zip_reads_like_its_folder(tmp_path):
    assert links(rs.read_plan(shutil.make_archive(tmp_path / "valley", "zip", VALLEY))) == links(rs.read_plan(VALLEY))


def test_flamsbana_leaves_out_its_cancelled_trains():
    assert len(rs.read_plan(outside("netex/flamsbana.zip"), date="2021-10-06").day.timetable.numbers) == 8


def test_vy_lacks_its_shared_file():
    cause = said(refusal(rs.read_plan, outside("netex/vy-line41-without-calendar.xml")), "unknown-reference")

    assert "The calendar is missing" in cause
    assert "VYG:OperatingDay:2024-10-01-Tue" in cause


def test_the_standards_vehicle_schedule():
    plan = rs.read_plan(outside("netex/cen-vehicle-schedule.xml"))
    trains, empty = len(plan.day.timetable.numbers), plan.timetable.categories.count("empty")

    assert (trains - empty, empty, len(plan.circulations), len(plan.shifts)) == (12, 8, 4, 1)


def test_the_swiss_profile_with_one_interchange_that_cannot_be_made():
    plan = rs.read_plan(outside("netex/swiss-bern-zweisimmen.xml"))

    assert plan.day.timetable.numbers == ["4175", "6829", "4179"]
    assert links(plan) == [("connection", "4175", "4179", "Spiez")]
    assert "4175 to 6829 (leaves before" in said(plan, "interchange-left-out")


@pytest.mark.parametrize("name", ["cen-eurostar.xml", "cen-splitting-joining.xml", "cen-vehicle-schedule.xml"])
def test_the_standards_examples_are_forecast(name):
    assert cli_json("forecast", outside(f"netex/{name}"))
