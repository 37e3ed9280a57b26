"""Which NeTEx journeys run, and on which day."""

import pytest

from tests.netex_support import (
    EVENING,
    IN,
    OUT,
    between,
    day_type,
    interchange,
    journey,
    listing,
    mean_s,
    place,
    reading_in,
    tag,
    tags,
)
from tests.support import codes, refusal, routes, said


@pytest.fixture
def read(tmp_path):
    return reading_in(tmp_path)


@pytest.mark.parametrize(
    ("offset", "route", "date", "expected"),
    [
        (1, "A 0:05/0, B 0:35/0", "2026-03-02", "A 24:05, B 24:35"),
        (1, "A 0:05/1, B 0:35/1", "2026-03-02", "A 24:05, B 24:35"),  # the calls repeat the journey's offset
        (1, "A 23:50, B 0:20/1", "2026-03-02", "A 47:50, B 48:20"),
        (-1, "A 23:50, B 0:20/1", "2026-03-01", "A 23:50, B 24:20"),  # Monday's train leaves on Sunday
        (0, "A 23:50/-1, B 0:20/0", "2026-03-01", "A 23:50, B 24:20"),
    ],
)
def test_calls_count_their_days_from_the_start_of_the_journey(read, offset, route, date, expected):
    assert routes(read(journey("1", route, tags(DepartureDayOffset=offset)), date=date)) == {"1": expected}


@pytest.mark.parametrize(
    "link",
    [
        interchange(MinimumTransferTime="PT3M"),
        interchange(StaySeated="true", MinimumTransferTime="PT3M"),
        tag("Block", listing("1", "2"), id="u"),
        tag("Block", tags(StartTime="23:00", EndTime="01:00", EndTimeDayOffset=1), listing("2", "1"), id="u"),
    ],
)
def test_a_link_leads_over_midnight_into_the_next_operating_day(read, link):
    # Monday's 23:55 and Tuesday's 0:05 are 600 s apart, of which 180 are needed: 600 - 420 = 180 s is passed on.
    days = day_type("daily", last="2026-03-02") + day_type("tuesday", "2026-03-03", "2026-03-03")
    plan = read(EVENING, journey("2", "B 0:05, A 0:35", days="tuesday"), link, calendar=days)

    assert mean_s(plan) == (600 + 180) / 2


def test_times_with_offsets_are_converted_to_the_most_common(read):
    plan = read(journey("1", "A 10:00+02:00, B 9:40+01:00"), journey("2", "B 11:00+01:00, C 11:30+01:00"))

    assert routes(plan) == {"1": "A 09:00, B 09:40", "2": "B 11:00, C 11:30"}
    assert "UTC+02:00 → UTC+01:00" in said(plan, "netex-reading")


@pytest.mark.parametrize(("date", "arrival"), [("2026-03-02", "12:00"), ("2026-04-01", "13:00")])
def test_a_stop_in_another_zone_is_converted_by_the_day(read, date, arrival):
    # Moscow is at UTC+3 all year, Helsinki at UTC+2 until 29 March and at UTC+3 from then on.
    defaults = tag("FrameDefaults", tag("DefaultLocale", tags(TimeZone="Europe/Helsinki")))
    abroad = place("East", "C", more=tag("Locale", tags(TimeZone="Europe/Moscow")))
    days = day_type("daily", last="2026-04-30")
    plan = read(defaults, abroad, journey("1", "A 8:00, B 9:00, C 13:00"), date=date, calendar=days)

    assert routes(plan) == {"1": f"A 08:00, B 09:00, East {arrival}"}


def test_the_frames_zone_decides_the_night_when_clocks_change(read):
    defaults = tag("FrameDefaults", tag("DefaultLocale", tags(TimeZone="Europe/Oslo")))
    days = day_type("daily", "2026-03-29", "2026-03-29")
    start_s, end_s = read(defaults, journey("1", "A 1:50, B 3:10"), date="2026-03-29", calendar=days).day.planned_s

    assert end_s - start_s == 20 * 60  # 2:00 becomes 3:00


@pytest.mark.parametrize(
    ("first", "last"), [("2000-01-01", "2099-12-31"), ("2026-01-01", "9999-12-31"), ("2024-01-01", "")]
)
@pytest.mark.parametrize("date", ["2026-03-02", "2040-03-02", None])
def test_a_calendar_with_a_far_end_or_none_runs_on_the_day_asked_for(read, first, last, date):
    plan = read(IN, calendar=day_type("daily", first, last), date=date)

    assert plan.day.timetable.numbers == ["1"]
    assert "daily-period" in said(plan, "calendar-incomplete")


@pytest.mark.parametrize("days", ["bits", "bits-period"])
def test_missing_day_bits_are_available_also_where_a_period_stands_for_a_day_type(read, days):
    calendar = read(
        journey("1", "A 8:00, B 8:30", days=days), day_type("bits", ValidDayBits="101")
    ).timetable.calendars[0]

    assert calendar.days == "1011111"


def test_a_timetable_frame_bounds_its_journeys(read):
    assert read(tag("TimetableFrame", between(2, 3), IN, id="winter")).timetable.calendars[0].days == "11"


@pytest.mark.parametrize(("date", "start"), [("2026-03-04", "08:00"), ("2026-03-05", "08:05")])
def test_each_day_has_the_newest_version_that_is_valid_and_keeps_its_links(read, date, start):
    new = journey("1", "A 8:05, B 8:30", between(5, 8), version="10")
    plan = read(new, journey("1", "A 8:00, B 8:30", version="9"), OUT, interchange(), date=date)

    assert routes(plan)["1"] == f"A {start}, B 08:30"
    assert mean_s(plan) == (600 + 300) / 2


@pytest.mark.parametrize(("version", "day", "end"), [("1", 6, "B"), ("2", 2, "C"), ("any", 2, "B"), ("any", 6, "C")])
def test_a_pattern_is_read_in_the_version_that_is_named_or_valid(read, version, day, end):
    def pattern(own, last, *more):
        points = [tag("StopPointInJourneyPattern", tags(ScheduledStopPointRef=p), id=f"p{p}") for p in ("A", last)]
        return tag("ServiceJourneyPattern", *more, tag("pointsInSequence", *points), id="p", version=own)

    times = tag("passingTimes", *(tag("TimetabledPassingTime", tags(DepartureTime=t)) for t in ("8:00", "8:30")))
    train = tag("ServiceJourney", tag("ServiceJourneyPatternRef", ref="p", version=version), times, id="1")
    plan = read(pattern("1", "B"), pattern("2", "C", between(5, 8)), train, date=f"2026-03-0{day}")

    assert routes(plan) == {"1": f"A 08:00, {end} 08:30"}


@pytest.mark.parametrize(
    "second",
    [
        journey("2", "B 8:35, C 9:00", status="inactive"),
        journey("2", "B 8:35, C 9:00", version="1") + tag("ServiceJourney", id="2", version="2", modification="delete"),
        tag("TimetableFrame", OUT, status="inactive"),
    ],
)
def test_an_inactive_or_deleted_journey_does_not_run_and_is_not_missed(read, second):
    plan = read(IN, second, interchange(), tag("Block", listing("1", "2"), id="u"))

    assert plan.timetable.numbers == ["1"]
    assert "2" in said(plan, "cancelled-trains") and "reference-ignored" not in codes(plan)


def test_inactive_interchanges_and_blocks_link_nothing(read):
    off = interchange().replace('id="x"', 'id="x" status="inactive"')

    assert mean_s(read(IN, OUT, off, tag("Block", listing("1", "2"), id="u", modification="delete"))) == 600 / 2


def test_a_dated_journey_with_its_own_times_takes_the_place_of_the_usual_one(read):
    refs = tags(ServiceJourneyRef="1", OperatingDayRef="d") + tag(
        "OperatingDay", tags(CalendarDate="2026-03-02"), id="d"
    )
    plan = read(IN, journey("dated", "A 8:02, B 8:32", refs, days="", element="DatedServiceJourney"))

    assert routes(plan) == {"1": "A 08:02, B 08:32"}


@pytest.mark.parametrize(
    ("word", "kept"), [("rail", "1"), ("train", "1"), ("bus", "2 3"), ("subway", "4"), ("3", "2 3")]
)
def test_modes_take_the_words_of_gtfs_and_heed_submodes(read, word, kept):
    replacement = tags(TransportMode="rail") + tag("TransportSubmode", tags(BusSubmode="railReplacementBus"))
    modes = tags(TransportMode="intercityRail"), replacement, tags(TransportMode="coach"), tags(TransportMode="metro")
    trains = [journey(str(number), "A 8:00, B 8:30", mode) for number, mode in enumerate(modes, 1)]

    assert read(*trains, modes=(word,)).timetable.numbers == kept.split()
    assert codes(refusal(read, *trains, modes=("rial",))) == ["bad-setting"]


def test_one_number_at_two_operators_is_two_trains(read):
    trains = [
        journey(name, route, tags(PublicCode="1120", OperatorRef=name))
        for name, route in (("x", "A 8:00, B 8:30"), ("y", "B 8:35, C 9:00"))
    ]

    assert mean_s(read(*trains, interchange("x", "y")), "x") == (600 + 300) / 2
