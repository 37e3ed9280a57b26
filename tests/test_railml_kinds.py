"""One small file for each way in which railML can be misread. The week starts on Monday, 2 March 2026."""

import pytest

import railslack as rs
from tests.support import codes, fixed, model, refusal, routes, said, write

MASKS = {"daily": "1111111", "work": "1111100", "weekend": "0000011", "mon": "1000000", "tue": "0100000"}
WEEK = '<timetablePeriod id="week" startDate="2026-03-02" endDate="2026-03-08"/>'


def part(key, route, days="daily", more="", **inside):
    """part("1", "A 08:00, B 08:10 08:12, C 00:20+1"). A keyword adds elements at that station."""
    calls, points = [call.split() for call in route.split(", ")], ""
    for at, (name, *times) in enumerate(calls):
        names = ("arrival", "departure") if len(times) == 2 else ("arrival" if at == len(calls) - 1 else "departure",)
        given = "".join(f' {n}="{t[:5]}:00" {n}Day="{int(t[5:] or 0)}"' for n, t in zip(names, times, strict=False))
        points += f'<ocpTT ocpRef="{name}"><times scope="scheduled"{given}/>{inside.get(name, "")}</ocpTT>'
    return f'<trainPart id="p{key}" {more}><operatingPeriodRef ref="{days}"/><ocpsTT>{points}</ocpsTT></trainPart>\n'


def train(number, *parts, more="", section="", after=""):
    sections = "".join(
        f'<trainPartSequence sequence="{at}" {section}><trainPartRef ref="p{key}"/></trainPartSequence>'
        for at, key in enumerate(parts or [number], 1)
    )
    key = (parts or [number])[0]
    return f'<train id="t{key}" type="operational" trainNumber="{number}" {more}>{sections}{after}</train>\n'


def connection(to, operation="IsWaitingFor", more=""):
    return f'<connections><connection trainRef="t{to}" connOperation="{operation}" {more}/></connections>'


def rostering(blocks, circulations="", tasks=""):
    """rostering({"U": ["1", '2 dayOffset="1"', "wash"]}). A number is a train part."""
    keys = {step.split()[0] for steps in blocks.values() for step in steps}
    parts = "".join(f'<blockPart id="w{k}" mission="timetable" trainPartRef="p{k}"/>' for k in keys if k.isdigit())
    text = ""
    for name, steps in blocks.items():
        text += f'<block id="{name}">'
        for at, (key, _, more) in enumerate((step.partition(" ") for step in steps), 1):
            text += f'<blockPartSequence sequence="{at}" {more}><blockPartRef ref="w{key}"/></blockPartSequence>'
        text += "</block>"
    links = circulations and f"<circulations>{circulations}</circulations>"
    return f'<rostering id="r"><blockParts>{parts}{tasks}</blockParts><blocks>{text}</blocks>{links}</rostering>'


def follows(block, then, days="daily", next_days="daily"):
    return (
        f'<circulation blockRef="{block}" operatingPeriodRef="{days}" nextBlockRef="{then}" '
        f'nextOperatingPeriodRef="{next_days}"/>'
    )


@pytest.fixture
def read(tmp_path):
    def read(parts, trains=None, units="", *, day=4, week=WEEK, periods="", ocps="", categories="", swap=(), **options):
        trains = trains or [train(own.split('"')[1][1:]) for own in parts]
        ocps += "".join(f'<ocp id="{name}" code="{name}"/>' for name in "ABCDX" if f'id="{name}"' not in ocps)
        if week == WEEK:
            periods += "".join(f'<operatingPeriod id="{key}" bitMask="{mask}"/>' for key, mask in MASKS.items())
        text = (
            '<railml xmlns="https://www.railml.org/schemas/2018" version="2.4">\n<infrastructure id="i">'
            f'<operationControlPoints>{ocps}</operationControlPoints></infrastructure>\n<timetable id="t">'
            f"<timetablePeriods>{week}</timetablePeriods><operatingPeriods>{periods}</operatingPeriods>"
            f"{categories and f'<categories>{categories}</categories>'}\n<trainParts>{''.join(parts)}</trainParts>"
            f"<trains>{''.join(trains)}</trains>{units and f'<rosterings>{units}</rosterings>'}</timetable></railml>"
        )
        for old, new in swap:
            text = text.replace(old, new)
        return rs.read_plan(write(tmp_path, "plan.xml", text), date=f"2026-03-{day:02}", **options)

    return read


def links(plan):
    """Each link as its two trains and the planned minutes between them."""
    assert rs.check(plan).ok
    day, pairs = plan.day, zip(plan.links.source, plan.links.target, strict=True)
    return sorted((day.number_at(i), day.number_at(j), day.gap_s(i, j) / 60) for i, j in pairs)


OUT, BACK = part("1", "A 08:00, B 08:30"), part("2", "B 08:40, A 09:10")
LATE = part("1", "A 23:20, B 23:55")


def test_an_alternative_section_does_not_set_the_least_run(read):
    other = '<alternativeSectionTT><runTimes minimalTime="PT30M"/></alternativeSectionTT>'
    run = (
        f'<sectionTT><runTimes minimalTime="PT27M"/></sectionTT><alternativeSectionsTT>{other}</alternativeSectionsTT>'
    )

    assert read([part("1", "A 08:00, B 08:30", A=run)]).timetable.min_run_s[1] == 27 * 60


@pytest.mark.parametrize(
    ("route", "step"),
    [
        ("B 00:02+1, A 00:37+1", '2 dayOffset="1"'),
        ("B 00:02+1, A 00:37+1", "2"),
        ("B 00:02, A 00:37", '2 dayOffset="1"'),
        ("B 00:02, A 00:37", "2"),
    ],
)
def test_a_block_goes_on_after_midnight(read, route, step):
    # In at 23:55, out at 00:02: 7 min, whichever day the second train is counted to.
    assert links(read([LATE, part("2", route)], units=rostering({"U": ["1", step]}))) == [("1", "2", 7)]


def test_a_circulation_leads_into_the_next_day_on_its_days_only(read):
    parts = [part("1", "A 23:20, B 23:55", "mon"), part("2", "B 00:15, A 00:45", "tue"), part("3", "A 01:00, B 01:30")]
    units = rostering({"U": ["1"], "V": ["2", "3"]}, follows("U", "V", "mon", "tue"))

    # Monday's unit works Tuesday's 2 after 20 min, and 3 after 15 more.
    assert links(read(parts, units=units, day=2)) == [("1", "2", 20), ("2", "3", 15)]
    assert links(read(parts, units=units, day=3)) == []


def test_a_day_offset_into_the_next_morning_is_no_link_of_the_same_day(read):
    plan = read([OUT, BACK], units=rostering({"U": ["1", '2 dayOffset="1"']}))

    assert (links(plan), "1 to 2" in said(plan, "link-across-days")) == ([], True)


def test_a_train_may_start_on_the_eve(read):
    # Tuesday's train with day -1 leaves on Monday at 23:50.
    plan = read([part("1", "A 23:50-1, B 00:20", "tue")], day=2)

    assert routes(plan) == {"1": "A 23:50, B 24:20"}


@pytest.mark.parametrize(("day", "minimum_s"), [(4, 120), (7, 120 + 300)])
def test_a_task_counts_on_its_own_days(read, day, minimum_s):
    wash = '<blockPart id="wwash" mission="cleaning" begin="08:32:00" end="08:37:00" operatingPeriodRef="weekend"/>'
    units = rostering({"U": ["1", "wash", '2 preProcessingTime="PT2M"']}, tasks=wash)

    assert read([OUT, BACK], units=units, day=day).links.minimum_s.tolist() == [minimum_s]


@pytest.mark.parametrize(("day", "count"), [(2, 0), (3, 1), (8, 1)])
def test_a_circulation_without_an_end_goes_on(read, day, count):
    units = rostering({"U": ["1", "2"]}, '<circulation blockRef="U" startDate="2026-03-03"/>')

    assert len(links(read([OUT, BACK], units=units, day=day))) == count


@pytest.mark.parametrize(("begin", "expected"), [("07:00:00", []), ("08:31:00", [("1", "2", 10)])])
def test_a_workshop_block_that_has_begun_is_the_next_days(read, begin, expected):
    shop = f'<blockPart id="wshop" mission="maintenance" begin="{begin}" end="08:39:00"/>'
    units = rostering({"U": ["1"], "V": ["shop"], "W": ["2"]}, follows("U", "V") + follows("V", "W"), shop)
    units = units.replace("</circulations>", follows("W", "U") + "</circulations>")

    assert links(read([OUT, BACK], units=units)) == expected


def test_a_block_part_may_leave_its_train_on_the_way(read):
    swap = [('trainPartRef="p1"', 'trainPartRef="p1" startOcpRef="A" endOcpRef="B"')]
    plan = read([part("1", "A 08:00, B 08:30 08:32, C 09:00"), BACK], units=rostering({"U": ["1", "2"]}), swap=swap)

    assert links(plan) == [("1", "2", 10)]


@pytest.mark.parametrize("dates", ['startDate="2000-01-01" endDate="2099-12-31"', 'startDate="2026-03-03"', ""])
def test_a_calendar_with_a_far_end_or_none_keeps_its_rules(read, dates):
    rules = '<operatingDay operatingCode="1111100"/><specialService type="exclude" singleDate="2026-03-05"/>'
    file = {
        "week": f'<timetablePeriod id="y" {dates}/>',
        "periods": f'<operatingPeriod id="daily">{rules}</operatingPeriod>',
    }

    # Wednesday and Friday, but neither the excluded Thursday nor Saturday.
    assert [len(routes(read([OUT], day=day, **file))) for day in (4, 5, 6, 7)] == [1, 0, 1, 0]


@pytest.mark.parametrize(("rule", "friday"), [("", 0), ('<operatingDay operatingCode="1111100"/>', 1)])
def test_a_short_mask_is_reported_and_continued_by_the_weekdays(read, rule, friday):
    periods = f'<operatingPeriod id="short" bitMask="101">{rule}</operatingPeriod>'
    plans = [read([part("1", "A 08:00, B 08:30", "short")], periods=periods, day=day) for day in (2, 3, 6)]

    assert [len(routes(plan)) for plan in plans] == [1, 0, friday]
    assert "calendar-incomplete" in codes(plans[0])


@pytest.mark.parametrize("is_feeder", [False, True])
def test_a_connection_waits_over_midnight(read, is_feeder):
    first = part("1", "A 23:20, B 23:55", "mon", B=connection(2, "IsExpectedBy") * is_feeder)
    second = part("2", "B 00:05, C 00:30", "tue", B=connection(1) * (not is_feeder))

    assert links(read([first, second], day=2)) == [("1", "2", 10)]


@pytest.mark.parametrize(("more", "gap_min"), [("", 2), ('minConnTime="PT4M"', 12)])
def test_a_connection_takes_the_visit_that_it_can_be_made_from(read, more, gap_min):
    # The loop is at B at 08:10, 08:20 and 08:23; the connector leaves at 08:22.
    loop = part("1", "A 08:00, B 08:10 08:11, C 08:15 08:16, B 08:20 08:21, D 08:22 08:22, B 08:23")

    assert links(read([loop, part("2", "B 08:22, X 08:40", B=connection(1, more=more))])) == [("1", "2", gap_min)]


def test_a_gap_beyond_the_longest_is_no_connection(read):
    plan = read([OUT, part("2", "B 08:40, A 09:10", B=connection(1, more='maxConnTime="PT5M"'))])

    assert (links(plan), "connection-not-held" in codes(plan)) == ([], True)


@pytest.mark.parametrize("operation", ["turnaround", "join", "split"])
def test_vehicles_go_on_where_a_connection_says_so(read, operation):
    plan = read([part("1", "A 08:00, B 08:30", B=connection(2, operation, 'minConnTime="PT6M"')), BACK])

    # 600 s late with 600 - 360 s of slack: (600 + 360) / 2.
    assert rs.forecast(plan, model(fixed("entry", 600, train="1"))).mean_delay_s == pytest.approx(480)


def test_joined_trains_wait_for_each_other(read):
    wing = part("2", "X 08:00, B 08:30 08:32, C 09:00", B=connection(1, "join"))
    plan = read([part("1", "A 08:00, B 08:30 08:32, C 09:00"), wing])

    # The wing is 600 s late at B, and both are at C: 3 x 600 / 4.
    assert rs.forecast(plan, model(fixed("entry", 600, train="2"))).mean_delay_s == pytest.approx(450)


def test_a_part_with_shifted_days_stays_in_its_train(read):
    parts = [part("1", "A 23:30, B 00:10+1", "mon"), part("2", "B 00:15, C 00:45", "tue")]

    assert routes(read(parts, [train("1", "1", "2")], day=2)) == {"1": "A 23:30, B 24:10 24:15, C 24:45"}


@pytest.mark.parametrize(
    "state",
    [
        {"section": 'pathStatus="cancelled"'},
        {"more": 'cancellation="true"'},
        {"more": 'processStatus="other:inactive"'},
    ],
)
def test_a_cancelled_train_does_not_run(read, state):
    plan = read([OUT, BACK], [train("1"), train("2", **state)])

    assert (list(routes(plan)), "2" in said(plan, "cancelled-trains")) == (["1"], True)


def test_a_replaced_train_gives_way_on_those_days(read):
    key = '<operatingPeriodRef ref="weekend"/><uniqueTrainKey trainNumber="1"/>'
    trains = [train("1"), train("9", after=f"<replacements><replacementOf>{key}</replacementOf></replacements>")]
    parts = [OUT, part("9", "A 08:05, B 08:45", "weekend")]

    assert [list(routes(read(parts, trains, day=day))) for day in (4, 7)] == [["1"], ["9"]]


@pytest.mark.parametrize(
    ("scope", "route", "saturday"),
    [
        ("secondaryStart", "X 07:55, B 08:10", "X 07:55, B 08:10 08:11, C 08:20 08:21, D 08:30"),
        ("secondaryEnd", "C 08:22, X 08:40", "A 08:00, B 08:10 08:11, C 08:20 08:22, X 08:40"),
        (
            "secondaryInner",
            "B 08:12, X 08:15 08:16, C 08:19",
            "A 08:00, B 08:10 08:12, X 08:15 08:16, C 08:19 08:21, D 08:30",
        ),
    ],
)
def test_a_secondary_path_is_a_piece_of_the_same_train(read, scope, route, saturday):
    usual = "A 08:00, B 08:10 08:11, C 08:20 08:21, D 08:30"
    file = [part("1", usual), part("2", route, "weekend")], [train("1"), train("1", "2", more=f'scope="{scope}"')]

    assert [routes(read(*file, day=day)) for day in (4, 7)] == [{"1": usual}, {"1": saturday}]


def test_one_number_at_two_operators_is_two_trains(read):
    plan = read([OUT, BACK], [train("7", "1"), train("7", "2")], rostering({"U": ["1", "2"]}))

    assert links(plan) == [("7", "7#2", 10)]


def test_parts_of_a_station_are_one_station(read):
    ocps = '<ocp id="B1" parentOcpRef="B"/><ocp id="B2" parentOcpRef="B"/>'
    parts = [part("1", "A 08:00, B1 08:30"), part("2", "B2 08:40, A 09:10")]
    plan = read(parts, units=rostering({"U": ["1", "2"]}), ocps=ocps)

    assert (routes(plan)["2"], links(plan)) == ("B 08:40, A 09:10", [("1", "2", 10)])
    assert "station-jump" not in codes(plan)


def test_times_in_two_zones_come_to_one_clock(read):
    # 09:40 in Berlin is 10:40 in Helsinki, whose clock most times are on.
    parts, expected = [part("1", "A 10:00, B 10:10 10:11, C 09:40")], {"1": "A 10:00, B 10:10 10:11, C 10:40"}
    zones = {"A": "Helsinki", "B": "Helsinki", "C": "Berlin"}
    offsets = [(':00" ', ':00+02:00" '), ("09:40:00+02", "09:40:00+01")]

    assert routes(read(parts, swap=offsets)) == expected
    assert (
        routes(read(parts, ocps="".join(f'<ocp id="{n}" timezone="Europe/{z}"/>' for n, z in zones.items())))
        == expected
    )


def test_a_mode_is_taken_from_the_category(read):
    parts = [
        part("1", "A 08:00, B 08:30", more='categoryRef="rb"'),
        part("2", "B 08:40, A 09:10", more='categoryRef="s"'),
    ]
    categories = '<category id="rb" code="RB"/><category id="s" code="SEV"/>'

    assert [list(routes(read(parts, categories=categories, modes=[mode]))) for mode in ("rail", "bus")] == [
        ["1"],
        ["2"],
    ]


def test_stops_with_one_time_or_none(read):
    dwell = '<stopDescription><stopTimes minimalTime="PT1M"/></stopDescription>'

    # The minute at B lies before its departure; the train ends at its last time.
    assert routes(read([part("1", "A 08:00, B 08:05, C 08:10, D", B=dwell)])) == {
        "1": "A 08:00, B 08:04 08:05, C 08:10"
    }


@pytest.mark.parametrize(
    "bad", [part("2", "B 08:99, C 09:10"), part("2", "B 08:40, Q 09:10"), part("2", "B 08:40, C 09:10", "no")]
)
def test_a_bad_train_is_left_out_and_blamed_once(read, bad):
    last = part("3", "C 09:30, A 10:00", C=connection(2))
    plan = read([OUT, bad, last], units=rostering({"U": ["1", "2", "3"]}))

    assert links(plan) == [("1", "3", 60)]
    assert [(d.code, d.line) for d in plan.diagnostics if d.severity.value != "info"] == [("train-left-out", 5)]
    assert not rs.check(read([bad])).ok


def test_bad_references_are_warnings_and_what_is_not_read_is_named(read):
    some_days = '<stopDescription operatingPeriodRef="work"/>'
    plan = read(
        [OUT, part("2", "B 08:40, A 09:10", B=connection(9) + some_days)], units=rostering({"U": ["1", "x", "2"]})
    )

    assert links(plan) == [("1", "2", 10)]
    assert "blockPart 'wx', train 't9'" in said(plan, "reference-ignored")
    assert any("stopDescription@operatingPeriodRef" in d.cause for d in plan.diagnostics)
    assert codes(refusal(read, [OUT], modes=["rocket"])) == ["bad-setting"]
