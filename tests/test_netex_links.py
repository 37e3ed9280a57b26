"""Who waits for whom in NeTEx, where, and for how long."""

import pytest

import railslack as rs
from tests.netex_support import (
    IN,
    OUT,
    every,
    held,
    interchange,
    journey,
    listing,
    mean_s,
    place,
    reading_in,
    tag,
    tags,
)
from tests.support import fixed, model, routes


@pytest.fixture
def read(tmp_path):
    return reading_in(tmp_path)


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
