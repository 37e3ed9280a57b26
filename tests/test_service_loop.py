"""A program outside uploads rules, changes and improves a plan, and reads it back."""

import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import fields, replace

import pytest

import railslack as rs
from railslack.service import shifts
from tests.support import DEMO, FIXTURES, demo_plan, write
from tests.test_service import PLAN, QUICK, REMOVAL, TOKEN, service

# P works from 8:00 to 10:45, which is 9,900 s, and Q has one spare minute at X. If they exchange their second trains, P
# works 8,400 s and Q 8,100 s, and both have over twenty minutes.
JUNCTION = {
    "timetable": """<timetable version="1">
      <train number="1"><stop station="A" departure="8:00"/><stop station="X" arrival="9:00"/></train>
      <train number="2"><stop station="B" departure="8:30"/><stop station="X" arrival="9:20"/></train>
      <train number="3"><stop station="X" departure="9:22"/><stop station="A" arrival="10:20"/></train>
      <train number="4"><stop station="X" departure="9:45"/><stop station="A" arrival="10:45"/></train>
      <train number="5"><stop station="A" departure="10:25"/><stop station="B" arrival="11:00"/></train></timetable>""",
    "vehicles": """<circulations version="1">
      <circulation id="U"><leg train="3"/><leg train="5"/></circulation></circulations>""",
    "crew": """<shifts version="1">
      <shift id="P"><leg train="1"/><task kind="walk" duration="60"/><leg train="4"/></shift>
      <shift id="Q"><leg train="2"/><task kind="walk" duration="60"/><leg train="3"/></shift>
      <shift id="R"><leg train="5"/></shift></shifts>""",
}
TIGHT = [(part, (f"{part}.xml", text)) for part, text in JUNCTION.items()]
GIVEN, EXCHANGED = {"P": "14", "Q": "23", "R": "5"}, {"P": "13", "Q": "24", "R": "5"}
LIMITS = "longest_shift_s = 9000"
RULES = ("rules", ("rules.toml", LIMITS))
QUICKER = {"change": "set_minimum", "kind": "run", "train": "1", "station": "X", "minimum_s": 3000}
PARTS = ("timetable", "vehicles", "crew")
# One driver from 8:00 to 15:30, which is 27,000 s, with only ten minutes at B.
LONG_DAY = [
    (
        "timetable",
        (
            "timetable.xml",
            """<timetable version="1">
            <train number="1"><stop station="A" departure="8:00"/><stop station="B" arrival="12:00"/></train>
            <train number="2"><stop station="B" departure="12:10"/><stop station="A" arrival="15:30"/></train>
            </timetable>""",
        ),
    ),
    ("crew", ("crew.xml", '<shifts version="1"><shift id="D"><leg train="1"/><leg train="2"/></shift></shifts>')),
]
SEVEN_HOURS = ("rules", ("rules.toml", "longest_shift_s = 25200"))


@pytest.fixture(scope="module")
def call():
    with service(studies=50) as own:
        yield own


def held(call, form=PLAN):
    status, study = call("POST /studies", [*form, *QUICK])
    assert status == 201, study
    return f"/studies/{study['id']}"


def read_back(call, study, folder, **options):
    return rs.read_plan(*(write(folder, f"{p}.xml", call(f"GET {study}/{p}.xml")[1]) for p in PARTS), **options)


def records(listed):
    return tuple(shifts.Shift(**shift).record() for shift in listed)


def trains(answer):
    return {shift["id"]: "".join(item.get("train", "") for item in shift["items"]) for shift in answer["shifts"]}


def broken(answer):
    return [(b["shift"], b["rule"], b["limit_s"], b["actual_s"]) for b in answer["rules"]["broken"]]


def test_the_whole_loop(call, tmp_path):
    study = held(call, [*TIGHT, RULES])
    spare_unit = {"change": "remove_link", "from_train": "3", "to_train": "5", "kind": "vehicle"}
    connection = {"change": "add_link", "from_train": "1", "to_train": "3", "minimum_s": 1200}
    for version, change in enumerate([QUICKER, spare_unit, connection]):
        trial = call(f"POST {study}/trials", data=change)[1]
        changed = call(f"POST {study}/changes?version={version}", data=change)[1]
        assert changed["mean_delay_s"] == pytest.approx(trial["mean_delay_s"])

    status, better = call(f"POST {study}/improve?version=3")
    plan = read_back(call, study, tmp_path).with_rules(rs.read_rules(write(tmp_path, "rules.toml", LIMITS)))
    fresh = rs.forecast(plan, method="simulation", samples=256).summary()

    assert broken(changed) == [("P", "longest_shift_s", 9000, 9900)]
    assert (status, better["accepted"], better["study"]["version"], trains(better)) == (200, True, 4, EXCHANGED)
    assert call(f"GET {study}")[1] == better["study"]
    assert better["study"]["rules"] == fresh.rules.model_dump() == {"broken": [], "paid_s": 8400 + 8100 + 2100}
    assert fresh.mean_delay_s == pytest.approx(better["study"]["mean_delay_s"])
    assert (fresh.links["vehicle"], fresh.links["connection"], plan.timetable.min_run_s[1]) == (0, 1, 3000)
    assert plan.shifts == records(better["shifts"]) == records(call(f"GET {study}/shifts?version=4")[1]["shifts"])
    assert call(f"GET {study}/crew.xml")[2] == call(f"GET {study}/prices?limit=1")[1]["version"] == 4
    stale = [f"GET {study}/crew.xml", f"GET {study}/shifts", f"POST {study}/improve"]
    assert [call(f"{route}?version=3")[0] for route in stale] == [409] * 3


@pytest.mark.parametrize("route", ["check", "forecast", "studies"])
def test_uploaded_rules_find_a_breach(call, route):
    answer = call(f"POST /{route}", [*LONG_DAY, SEVEN_HOURS])[1]

    assert (broken(answer), answer["rules"]["paid_s"]) == ([("D", "longest_shift_s", 25200, 27000)], 27000)
    assert call(f"POST /{route}", LONG_DAY)[1]["rules"] is None


@pytest.mark.parametrize(("route", "more"), [("compare", LONG_DAY[1:]), ("improve", [("time_limit_s", "1")])])
def test_rules_reach_a_comparison_and_a_search(call, route, more):
    answer = call(f"POST /{route}", [*LONG_DAY, *more, *QUICK, SEVEN_HOURS])[1]

    assert "rule-broken" in {finding["code"] for finding in answer["diagnostics"]}


def test_a_preset_is_named_and_a_path_is_never_opened(call, tmp_path):
    on_disk = write(tmp_path, "rules.toml", LIMITS)
    status, answer = call("POST /check", [*LONG_DAY, ("rules", str(on_disk))])

    assert (status, answer["diagnostics"][0]["code"]) == (422, "bad-setting")
    assert ("D", "longest_spell_s", 21600, 27000) in broken(call("POST /check", [*LONG_DAY, ("rules", "de-arbzg")])[1])


def test_a_study_checks_its_rules_after_each_change(call):
    study = held(call, [*LONG_DAY, SEVEN_HOURS])
    relieved = call(f"POST {study}/changes", data=REMOVAL | {"from_train": "1", "to_train": "2"})[1]

    assert relieved["rules"] == {"broken": [], "paid_s": 27000 - 600}


def test_improve_answers_with_the_new_shifts(call):
    status, better = call("POST /improve", [*TIGHT, *QUICK, RULES])

    assert (status, trains(better), broken(better)) == (200, EXCHANGED, [])
    assert better["after"]["mean_delay_s"] < better["before"]["mean_delay_s"]


def test_a_search_without_a_gain_leaves_the_study_as_it_is(call, monkeypatch):
    assert call(f"POST {held(call, LONG_DAY)}/improve")[1]["study"]["version"] == 0

    improve, study = rs.improve, held(call, [*TIGHT, RULES])
    monkeypatch.setattr(rs, "improve", lambda *a, **k: replace(improve(*a, **k), outcome="not_confirmed"))
    answer = call(f"POST {study}/improve")[1]

    assert (answer["accepted"], answer["study"]["version"]) == (False, 0)
    assert (trains(answer), trains(call(f"GET {study}/shifts")[1])) == (EXCHANGED, GIVEN)


def test_a_periodic_plan_is_not_improved(call):
    name, timetable = LONG_DAY[0][1]
    periodic = [("timetable", (name, timetable.replace('version="1"', 'version="1" period="86400"'))), LONG_DAY[1]]

    for status, answer in (call("POST /improve", periodic), call(f"POST {held(call, periodic)}/improve")):
        assert status == 422 and "periodic" in answer["diagnostics"][0]["cause"]


def test_shifts_come_back_whole_and_can_be_sent_again(call, tmp_path):
    timetable = """<timetable version="1" validFrom="2026-03-02">
      <train number="1" days="1111111"><stop station="A" departure="8:00"/>
        <stop station="B" arrival="8:10" departure="8:12"/><stop station="A" arrival="8:20" departure="8:22"/>
        <stop station="B" arrival="8:30" departure="8:32"/><stop station="C" arrival="8:40"/></train>
      <train number="2"><stop station="B" departure="9:00"/><stop station="A" arrival="9:10"/></train></timetable>"""
    crew = """<shifts version="1">
      <shift id="Zoë" role="guard" trainWaits="false" signOn="8:05" signOff="9:30" validFrom="2026-03-02" days="11">
        <leg train="1" from="A" fromVisit="2" to="B" toVisit="2" prepare="30" finish="45"/>
        <task kind="walk" duration="90.5"/><leg train="2" passenger="true"/></shift>
      <shift id="weekdays" weekdays="1111100" closed="false"><leg train="1"/></shift>
      <shift id="weekend" weekdays="0000011"><leg train="1"/></shift></shifts>"""
    files = [write(tmp_path, "t.xml", timetable), write(tmp_path, "c.xml", crew)]
    given = rs.read_plan(files[0], crew=files[1]).shifts
    study = held(call, [("timetable", files[0]), ("crew", files[1]), ("date", "2026-03-03")])

    listed = call(f"GET {study}/shifts")[1]
    same = {"change": "replace_shifts", "remove": ["Zoë", "weekdays"], "add": listed["shifts"]}

    assert (records(listed["shifts"]), records(listed["shifts_of_other_days"])) == (given[:2], given[2:])
    assert listed["date"] == "2026-03-03"
    assert call(f"POST {study}/changes", data=same)[0] == 200
    assert rs.read_plan(files[0], crew=write(tmp_path, "new.xml", call(f"GET {study}/crew.xml")[1])).shifts == given
    assert call(f"GET {study}/vehicles.xml")[0] == 404


@pytest.mark.parametrize("record", [rs.Shift, rs.Leg, rs.Task, rs.Calendar])
def test_json_has_every_field_of_a_shift(record):
    not_of_shifts = {"origin", "min_turn_s"}

    assert set(getattr(shifts, record.__name__).model_fields) == {f.name for f in fields(record)} - not_of_shifts


def test_a_study_of_no_day_refuses_shifts_with_days(call):
    sundays = {"id": "S", "role": "guard", "items": [{"train": "1"}], "calendar": {"days": "0000001"}}
    change = {"change": "replace_shifts", "add": [sundays]}

    assert call(f"POST {held(call, LONG_DAY)}/changes", data=change)[0] == 422
    assert call(f"POST {held(call, [*LONG_DAY, ('date', '2026-03-08')])}/changes", data=change)[0] == 200


def test_the_timetable_says_what_xml_cannot_hold(call, tmp_path):
    study = held(call, [("timetable", FIXTURES / "netzgrafik.json")])
    timetable = call(f"GET {study}/timetable.xml")[1]

    assert "<!-- not-converted: The xml form does not hold" in timetable
    assert rs.check(rs.read_plan(write(tmp_path, "t.xml", timetable))).trains == call(f"GET {study}")[1]["trains"]


def test_clients_change_one_study_at_once(call, tmp_path):
    study = held(call)
    links = call(f"GET {study}/prices?kind=crew&limit=12")[1]["prices"]
    changes = [REMOVAL | {key: link[key] for key in ("from_train", "to_train")} for link in links]
    quicker = QUICKER | {"train": "1001", "station": "Brennet", "minimum_s": 60}

    def try_and_accept(change):
        assert call(f"POST {study}/trials", data=change)[1]["ok"]
        return call(f"POST {study}/changes", data=change)[1].get("version")

    with ThreadPoolExecutor(6) as pool:
        versions = list(pool.map(try_and_accept, changes))
        rivals = list(pool.map(lambda _: call(f"POST {study}/changes?version=12", data=quicker)[0], range(6)))
    plan = read_back(call, study, tmp_path)

    assert sorted(versions) == list(range(1, 13))
    assert sorted(rivals) == [200] + [409] * 5
    assert len(plan.shifts) == len(demo_plan("crew-cheap.xml").shifts) + 12
    assert call(f"GET {study}")[1]["mean_delay_s"] == pytest.approx(
        rs.forecast(plan, method="simulation", samples=256).mean_delay_s
    )


def test_a_change_waits_for_a_search_and_a_trial_does_not(call, monkeypatch):
    started, release, improve = threading.Event(), threading.Event(), rs.improve
    monkeypatch.setattr(rs, "improve", lambda *a, **k: (started.set(), release.wait(60), improve(*a, **k))[-1])
    study = held(call, [*TIGHT, RULES])
    with ThreadPoolExecutor() as pool:
        search = pool.submit(call, f"POST {study}/improve")
        assert started.wait(60)
        changes = [pool.submit(call, f"POST {study}/changes", data=QUICKER) for _ in range(3)]
        meanwhile = call(f"POST {study}/trials", data=QUICKER)[1]["ok"], call(f"GET {study}")[1]["version"]
        release.set()

    assert (meanwhile, search.result()[1]["study"]["version"]) == ((True, 0), 1)
    assert sorted(change.result()[1]["version"] for change in changes) == [2, 3, 4]
    assert call(f"GET {study}/shifts")[1]["shifts"] == search.result()[1]["shifts"]


def test_variants_share_vehicles_or_have_their_own(call):
    few = '<circulations version="1"><circulation id="1"><leg train="4001"/></circulation></circulations>'
    second = [("vehicles", ("few.xml", few)), ("crew", DEMO / "crew.xml")]
    alone = [call("POST /forecast", [PLAN[0], *own, *QUICK])[1]["mean_delay_s"] for own in (PLAN[1:], second)]

    variants = call("POST /compare", [*PLAN, *second, *QUICK])[1]["variants"]
    status, answer = call("POST /compare", [*PLAN, *second, second[1], *QUICK])

    assert [variant["mean_delay_s"] for variant in variants] == pytest.approx(alone)
    assert (status, answer["diagnostics"][0]["cause"]) == (422, "The form has 2 files of vehicles for 3 of crew.")


def test_a_search_keeps_the_limits():
    with service(search_s=2, samples=300, body_bytes=2000) as call:
        study = held(call, LONG_DAY)
        refused = [
            call("POST /improve", [*LONG_DAY, *QUICK, ("time_limit_s", "2.5")]),
            call(f"POST {study}/improve", data={"time_limit_s": 2.5}),
            call("POST /improve", [*LONG_DAY, ("method", "simulation"), ("samples", "301")]),
        ]

        assert [(status, answer["diagnostics"][0]["code"]) for status, answer in refused] == [(422, "too-large")] * 3
        assert call("POST /improve", [*LONG_DAY, *QUICK])[0] == 200
        assert call("POST /improve", body=b"-", **{"Content-Length": "2001"})[0] == 413


def test_every_route_but_health_is_guarded(call):
    paths = call("GET /openapi.json")[1]["paths"]
    routes = [f"{method.upper()} {path.format(id=0)}" for path, own in paths.items() for method in own]
    routes.remove("GET /health")

    assert {call(route, Origin="null")[0] for route in routes} == {403}
    with service(token=TOKEN) as guarded:
        assert {guarded(route)[0] for route in routes} == {401}
