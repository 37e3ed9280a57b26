"""Each kind of thing that NeTEx can say, in as few elements as it takes. The week is that of Monday 2 March 2026."""

import pytest

import railslack as rs
from tests.support import codes, fixed, model, refusal, routes, said, write


def tag(name, *children, **attributes):
    marks = "".join(f' {key}="{value}"' for key, value in attributes.items())
    return f"<{name}{marks}>{''.join(map(str, children))}</{name}>"


def tags(**values):
    """Names that end in Ref become references."""
    return "".join(tag(name, ref=value) if name.endswith("Ref") else tag(name, value) for name, value in values.items())


def between(first, last):
    return tag("ValidBetween", tags(FromDate=f"2026-03-{first:02}", ToDate=f"2026-03-{last:02}"))


def day_type(name, first="2026-03-02", last="2026-03-08", **more):
    period = tag("UicOperatingPeriod", tags(FromDate=first, ToDate=last, **more), id=f"{name}-period")
    assignment = tag("DayTypeAssignment", tags(OperatingPeriodRef=f"{name}-period", DayTypeRef=name))
    return tag("DayType", id=name) + period + assignment


def journey(name, route, *more, days="daily", within=None, element="ServiceJourney", **attributes):
    """The route is "A 8:00, B 8:10 8:12, C 0:20/1", with day offsets after a slash. `within` adds to calls."""

    def event(kind, text, extra=""):
        time, _, day = text.partition("/")
        return tag(kind, tags(Time=time, **({"DayOffset": day} if day else {})), extra)

    calls = []
    for point, *times in map(str.split, route.split(", ")):
        own = (within or {}).get(point, "")
        events = event("Arrival", times[0]) + event("Departure", times[-1], own * ("Duty" in own)) if times else ""
        calls.append(tag("Call", tags(ScheduledStopPointRef=point), events, own * ("Duty" not in own)))
    day_types = tag("dayTypes", tags(DayTypeRef=days)) if days else ""
    return tag(element, *more, day_types, tag("calls", *calls), id=name, **attributes)


def listing(*names):
    return tag("journeys", *(tags(ServiceJourneyRef=name) for name in names))


def interchange(feeder="1", connector="2", at="B", id="x", **terms):
    ends = {"FromPointRef": at, "ToPointRef": at, "FromJourneyRef": feeder, "ToJourneyRef": connector}
    return tag("ServiceJourneyInterchange", tags(**{"Guaranteed": "true", **ends, **terms}), id=id)


def every(minutes, first, last):
    times = tags(FirstDepartureTime=first, LastDepartureTime=last, ScheduledHeadwayInterval=f"PT{minutes}M")
    return tag("frequencyGroups", tag("HeadwayJourneyGroup", times, id=f"every-{first}"))


@pytest.fixture
def read(tmp_path):
    def read(*elements, date="2026-03-02", calendar=None, **options):
        points = [tag("ScheduledStopPoint", tags(Name=name), id=name) for name in "ABCD"]
        text = tag("PublicationDelivery", tag("GeneralFrame", *points, calendar or day_type("daily"), *elements))
        return rs.read_plan(write(tmp_path, "plan.xml", text), date=date, **options)

    return read


def mean_s(plan, late="1"):
    """The mean delay of arrivals if one train starts 600 s late. A unit needs 180 s to turn unless the file says."""
    return rs.forecast(plan, model(fixed("entry", 600, train=[late]), min_turn_s=180), method="simulation").mean_delay_s


def held(plan):
    return sorted((c.feeder, c.connector) for c in plan.timetable.connections)


IN, OUT = journey("1", "A 8:00, B 8:30"), journey("2", "B 8:35, C 9:00")
EVENING = journey("1", "A 23:25, B 23:55")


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


def place(name, *points, more=""):
    assignments = [tag("PassengerStopAssignment", tags(ScheduledStopPointRef=p, StopPlaceRef=name)) for p in points]
    return tag("StopPlace", tags(Name=name), more, id=name) + "".join(assignments)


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


def rule(feeder, distributor, **terms):
    return tag(
        "InterchangeRule", tags(**terms), tag("FeederFilter", feeder), tag("DistributorFilter", distributor), id="r"
    )


def on_line(name):
    return tag("LineInDirectionRef", tags(LineRef=name)) + tags(ScheduledStopPointRef="B")


LINES = (
    tag("Line", id="red"),
    tag("Line", id="blue"),
    *(journey(f"r{h}", f"A {h}:00, B {h}:30", tags(LineRef="red")) for h in (7, 8, 9)),
    *(journey(f"b{time}", f"B {time}, C 11:00", tags(LineRef="blue")) for time in ("8:31", "8:35", "9:55")),
)


@pytest.mark.parametrize(
    ("terms", "more", "expected"),
    [
        # 8:31 is too soon for r8, so it takes r7's passengers. 9:55 is 25 min after r9.
        ({}, "", [("r7", "b8:31"), ("r8", "b8:35"), ("r9", "b9:55")]),
        ({"MaximumTransferTime": "PT20M"}, "", [("r8", "b8:35")]),
        ({"MaximumTransferTime": "PT30M"}, rule(tags(ServiceJourneyRef="r8"), "", Exclude="true"), [("r9", "b9:55")]),
        ({"MaximumTransferTime": "PT30M"}, interchange("r9", "b9:55", Guaranteed="false"), [("r8", "b8:35")]),
        ({"Guaranteed": "false"}, "", []),
    ],
)
def test_a_rule_by_line_holds_the_first_train_that_can_be_reached(read, terms, more, expected):
    terms = {"Guaranteed": "true", "MinimumTransferTime": "PT3M", **terms}

    assert held(read(*LINES, rule(on_line("red"), on_line("blue"), **terms), more)) == expected


@pytest.mark.parametrize(
    "ends",
    [
        (tags(ServiceJourneyRef="1"), tags(ServiceJourneyRef="2")),
        (tags(StopPlaceRef="Hub"), tags(StopPlaceRef="Hub")),
        (tags(ScheduledStopPointRef="B", AdjacentStopPointRef="A"), ""),
    ],
)
def test_a_rule_by_journey_or_stop_holds_the_train(read, ends):
    # 300 s of slack leave 300 s, but the train waits 240 s at most.
    plan = read(IN, OUT, place("Hub", "B"), rule(*ends, MaximumWaitTime="PT4M"))

    assert [(c.feeder, c.connector, c.max_wait_s) for c in plan.timetable.connections] == [("1", "2", 240)]


@pytest.mark.parametrize(
    ("reason", "ends", "passed_s"), [("joining", "12", 300), ("splitting", "21", 300), ("tariffSection", "12", 0)]
)
def test_journeys_that_join_or_split_at_a_meeting_wait(read, reason, ends, passed_s):
    meeting = tag(
        "JourneyMeeting", tags(AtStopPointRef="B", FromJourneyRef=ends[0], ToJourneyRef=ends[1], Reason=reason)
    )

    assert mean_s(read(IN, OUT, meeting)) == (600 + passed_s) / 2


@pytest.mark.parametrize(
    "coupling",
    [
        tag("JourneyPartCouple", tags(MainPartRef="p2"), tag("journeyParts", tags(JourneyPartRef="p1")), id="c"),
        tag("CoupledJourney", listing("1", "2"), id="c"),
        tag("JourneyMeeting", tags(AtStopPointRef="B", FromJourneyRef="1", ToJourneyRef="2", Reason="joining")),
    ],
)
@pytest.mark.parametrize("late", "12")
def test_coupled_portions_wait_for_each_other(read, coupling, late):
    # Of four arrivals, only that of the punctual portion at B is on time.
    part = tags(FromStopPointRef="B", ToStopPointRef="C")
    trains = [
        journey(n, f"{start} 8:00, B 8:30 8:33, C 9:00", tag("parts", tag("JourneyPart", part, id=f"p{n}")))
        for n, start in ("1A", "2D")
    ]

    assert mean_s(read(*trains, coupling), late) == 3 * 600 / 4


@pytest.mark.parametrize(("terms", "visit"), [({}, 1), ({"FromVisitNumber": 2}, 2)])
def test_an_interchange_means_the_first_visit_of_a_loop_unless_told(read, terms, visit):
    plan = read(journey("1", "A 8:00, B 8:10, D 8:20, B 8:30"), OUT, interchange(**terms))

    assert plan.timetable.connections[0].feeder_visit == visit


def test_a_part_finds_its_visit_of_a_loop_over_midnight(read):
    part = tag("JourneyPart", tags(FromStopPointRef="B", StartTime="0:10", StartTimeDayOffset=1), id="p")
    block = tag("Block", tag("blockParts", tag("BlockPart", tag("journeyParts", tags(JourneyPartRef="p")))), id="u")
    plan = read(journey("1", "A 23:40, B 23:50, D 0:00/1, B 0:10/1, C 0:20/1", tag("parts", part)), block)

    assert plan.circulations[0].items == (rs.Leg("1", "B", from_visit=2),)


def test_trains_of_a_frequency_have_blocks_and_connections(read):
    ring = journey("1", "B 7:00, A 7:10, B 7:25", every(30, "7:00", "8:00"), element="TemplateServiceJourney")
    plan = read(ring, OUT, tag("Block", listing("1"), id="u"), interchange())

    assert [leg.train for leg in plan.circulations[0].items] == ["1-07:00", "1-07:30", "1-08:00"]
    assert held(plan) == [("1-08:00", "2")]


def near(name, longitude):
    location = tag("Location", tags(Longitude=longitude, Latitude="50"))
    return tag("ScheduledStopPoint", tags(Name="Hub"), location, id=name)


@pytest.mark.parametrize(
    "sites",
    [
        place("Hub")
        + place("High", "B", more=tags(ParentSiteRef="Hub"))
        + place("Low", "D", more=tags(ParentSiteRef="Hub")),
        place("Hub", "B")
        + tag("Quay", tags(SiteRef="Hub"), id="q")
        + tag("PassengerStopAssignment", tags(ScheduledStopPointRef="D", QuayRef="q")),
        near("B", "8.0000") + near("D", "8.0003"),  # 21 m
    ],
)
def test_the_parts_of_a_station_are_one(read, sites):
    assert routes(read(IN, journey("2", "D 8:40, C 9:00"), sites)) == {
        "1": "A 08:00, Hub 08:30",
        "2": "Hub 08:40, C 09:00",
    }


@pytest.mark.parametrize("where", ["call", "pattern", "nowhere"])
@pytest.mark.parametrize("times", ["8:10", "8:10 8:11"])
def test_a_train_that_passes_through_gets_no_dwell_delay(read, where, times):
    use = tags(StopUse="passthrough")
    points = [tag("StopPointInJourneyPattern", tags(ScheduledStopPointRef=p), use * (p == "B")) for p in "ABC"]
    pattern = tag("ServiceJourneyPattern", tag("pointsInSequence", *points), id="p")
    ref = tags(JourneyPatternRef="p") * (where == "pattern")
    plan = read(pattern, journey("1", f"A 8:00, B {times}, C 8:30", ref, within={"B": use * (where == "call")}))

    # As a stop, B is reached on time and C 120 s late.
    assert rs.forecast(plan, model(fixed("dwell", 120))).mean_delay_s == pytest.approx(60 * (where == "nowhere"))


def test_a_journey_is_cut_at_an_end_without_a_time_and_keeps_its_links(read):
    plan = read(journey("1", "A 8:00, B 8:30, D"), OUT, interchange())

    assert routes(plan)["1"] == "A 08:00, B 08:30" and mean_s(plan) == (600 + 300) / 2


def duration(minutes):
    return tag("TransferDuration", tags(DefaultDuration=f"PT{minutes}M"))


AT_B = tags(ScheduledStopPointRef="B")


@pytest.mark.parametrize(
    ("terms", "defaults", "transfer_s"),
    [
        ({"MinimumTransferTime": "PT1M", "StandardTransferTime": "PT4M"}, "", 60),
        ({"StandardTransferTime": "PT4M"}, tag("DefaultConnection", duration(2)), 240),
        ({"ConnectionRef": "c"}, tag("Connection", duration(3), id="c"), 180),
        (
            {},
            tag("DefaultInterchange", tags(FromStopPointRef="B", ToStopPointRef="B", StandardTransferTime="PT2M")),
            120,
        ),
        ({}, tag("DefaultConnection", duration(1)) + tag("Connection", duration(3), tags(From=AT_B, To=AT_B)), 180),
        ({}, tag("DefaultConnection", duration(1), tags(To=tags(TransportMode="bus"))), 0),
        ({}, tag("DefaultConnection", duration(30)), 300),  # no more than is planned
    ],
)
def test_a_change_takes_its_own_time_or_else_the_nearest_default(read, terms, defaults, transfer_s):
    # The trains are 300 s apart.
    assert mean_s(read(IN, OUT, interchange(**terms), defaults)) == (600 + 300 + transfer_s) / 2


@pytest.mark.parametrize(("finishing", "least_s"), [("PT2M", 240), ("PT10H", 120)])
def test_blocks_of_one_vehicle_service_follow_each_other_with_their_preparation(read, finishing, least_s):
    first = tag("Block", tags(FinishingDuration=finishing, VehicleServicePartRef="v"), listing("1"), id="a")
    second = tag("Block", tags(PreparationDuration="PT2M", VehicleServicePartRef="v"), listing("2"), id="b")

    assert mean_s(read(IN, OUT, first, second)) == (600 + 300 + least_s) / 2


def test_a_course_needs_its_preparation_after_the_one_before(read):
    courses = [tag("CourseOfJourneys", tags(PreparationDuration="PT4M"), listing(n), id=f"c{n}") for n in "12"]

    assert mean_s(read(IN, OUT, tag("Block", tag("coursesOfJourneys", *courses), id="u"))) == (600 + 300 + 240) / 2


def test_journeys_of_one_vehicle_are_linked(read):
    trains = [own.replace("<calls>", tags(VehicleRef="v") + "<calls>") for own in (IN, OUT)]

    assert mean_s(read(*trains)) == (600 + 300 + 180) / 2


def test_a_driver_finishes_one_part_and_prepares_the_next(read):
    trains = [
        journey("1", "A 8:00, B 8:30", within={"A": tags(DutyPartRef="a")}),
        journey("2", "B 8:35, C 9:00", within={"B": tags(DutyPartRef="b")}),
    ]
    parts = (
        tag("DutyPart", tags(FinishingDuration="PT1M"), id="a"),
        tag("DutyPart", tags(PreparationDuration="PT2M"), id="b"),
    )

    assert mean_s(read(*trains, tag("Duty", tag("dutyParts", *parts), id="d"))) == (600 + 300 + 60 + 120) / 2


@pytest.mark.parametrize(
    ("offset", "route", "hours", "expected"),
    [
        (1, "A 0:30, B 1:00", {"StartTime": "0:15", "DayOffset": 1, "EndTime": "1:15"}, (24.25, 25.25)),
        (
            1,
            "A 0:30, B 1:00",
            {"StartTime": "0:15", "DayOffset": 1, "EndTime": "1:15", "EndDayOffset": 1},
            (24.25, 25.25),
        ),
        (
            -1,
            "A 23:30, B 0:30/1",
            {"StartTime": "23:15", "DayOffset": -1, "EndTime": "0:45", "EndDayOffset": 1},
            (23.25, 24.75),
        ),
    ],
)
def test_a_duty_signs_on_and_off_on_the_days_of_its_offsets(read, offset, route, hours, expected):
    train = journey("1", route, tags(DepartureDayOffset=offset), within={"A": tags(DutyPartRef="a")})
    shift = read(train, tag("Duty", tag("dutyParts", tag("DutyPart", tags(**hours), id="a")), id="d")).shifts[0]

    assert (shift.sign_on_s / 3600, shift.sign_off_s / 3600) == expected


def test_what_would_change_the_result_and_is_not_read_is_named(read):
    plan = read(IN, tag("TurnaroundTimeLimitTime", tags(MinimumDuration="PT9M")))

    assert any("TurnaroundTimeLimitTime" in d.cause and d.severity == "warning" for d in plan.diagnostics)
