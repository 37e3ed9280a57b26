"""Units in running records: reading them, learning from their turns, and testing guessed turns."""

import datetime as dt

import numpy as np
import polars as pl
import pytest

import railslack as rs
from railslack.engine.clock import format_clock
from railslack.engine.learning.true_turns import true_turns
from tests.support import cli_json, codes, model, train

HEADER = "date,train,station,planned_arrival,actual_arrival,planned_departure,actual_departure,vehicle"
HOURS = range(6, 22, 3)
# Each comes to B at :30. There "out" leaves 10 minutes later, and first in, first out takes it for the same unit.
PLAN = rs.Plan.build(
    [train(f"in{hour}", f"A {hour}:00, B {hour}:30") for hour in HOURS]
    + [train(f"out{hour}", f"B {hour}:40, C {hour + 1}:10") for hour in HOURS]
)


def read(folder, *rows, header=HEADER, **settings):
    (folder / "records.csv").write_text("\n".join([header, *rows]), encoding="utf-8")
    return rs.read_records(folder / "records.csv", **settings)


def history(folder, turning=HOURS, *, units=True, turn_s=420, spare_beyond_s=np.inf, days=120, bad_days_s=0):
    """Only in the `turning` hours does "out" have the unit of "in"; beyond an overrun a spare one takes over."""
    rng, rows = np.random.default_rng(5), []
    for day in range(days):
        date, common_s = dt.date(2026, 1, 5) + dt.timedelta(day), round(rng.exponential(bad_days_s))
        for hour in HOURS:
            start_s, late_s = hour * 3600, common_s + round(rng.exponential(400))
            overrun_s = late_s - (600 - turn_s)
            turns = hour in turning and overrun_s <= spare_beyond_s
            own_s = common_s + round(rng.exponential(60) * (rng.random() < 0.2))
            out_s = max(own_s, overrun_s if turns else 0)
            first, second = (f"u{hour}", f"u{hour}" if turns else f"spare{hour}") if units else ("", "")

            def at(planned_s, delay_s, start_s=start_s):
                return f"{format_clock(start_s + planned_s)},{format_clock(start_s + planned_s + delay_s)}"

            rows += [
                f"{date},in{hour},A,,,{at(0, 0)},{first}",
                f"{date},in{hour},B,{at(1800, late_s)},,,{first}",
                f"{date},out{hour},B,,,{at(2400, out_s)},{second}",
                f"{date},out{hour},C,{at(4200, out_s)},,,{second}",
            ]
    return read(folder, *rows)


def turns_in(records):
    found = true_turns(records)
    return sorted(
        (records.trains[records.train[a]], records.stations[records.station[a]], records.trains[records.train[b]])
        for a, b in zip(found.arrival, found.departure, strict=True)
    )


def run(number, stops, units):
    """Return the rows of a punctual train, as in run(1, "A 8:00, B 8:30", ["7", "7"])."""
    calls = [call.split() for call in stops.split(", ")]
    return [
        f"2026-03-02,{number},{station},{f'{time},{time}' if index else ','},"
        f'{f"{time},{time}" if index < len(calls) - 1 else ","},"{unit}"'
        for index, ((station, time), unit) in enumerate(zip(calls, units, strict=True))
    ]


def vehicle_links(forecast):
    return sorted(forecast.by_link.filter(kind="vehicle").select("from_train", "to_train").rows())


@pytest.mark.parametrize("cell", ["", "?", "0", "NA", "#N/A"])
def test_records_without_units_keep_no_column_for_them(tmp_path, cell):
    assert read(tmp_path, *run(1, "A 8:00, B 8:30", ["", cell])).formation is None


def test_parquet_may_hold_the_units_as_a_list(tmp_path):
    read(tmp_path, *run(1, "A 8:00, B 8:30", ["7+8"] * 2))
    rows = pl.read_csv(tmp_path / "records.csv", infer_schema=False)
    rows.with_columns(pl.col("vehicle").str.split("+")).write_parquet(tmp_path / "records.parquet")

    assert rs.read_records(tmp_path / "records.parquet").formations == ((), ("7", "8"))


@pytest.mark.parametrize("cell", ["412", "0412", "412.0", "412,0", "7 + 412", "412,7", "9;412", "412|9"])
def test_a_unit_is_known_again_however_it_is_written(tmp_path, cell):
    records = read(tmp_path, *run(1, "A 8:00, B 8:30", ["412"] * 2), *run(2, "B 8:40, A 9:10", [cell] * 2))

    assert turns_in(records) == [("1", "B", "2")]


def test_coupled_units_part_and_one_is_taken_off_on_the_way(tmp_path):
    records = read(
        tmp_path,
        *run(1, "A 8:00, B 8:30, C 9:00", ["7+8+9", "7+8", ""]),
        *run(2, "B 8:45, A 9:15", ["9", ""]),
        *run(3, "C 9:10, D 9:40", ["7", "7"]),
        *run(4, "E 8:50, C 9:20, F 9:50", ["5", "5+8", "5+8"]),
        *run(5, "G 10:30, A 11:00", ["7", "7"]),  # it got from D to G unrecorded
    )

    assert turns_in(records) == [("1", "B", "2"), ("1", "C", "3"), ("1", "C", "4")]


def test_a_unit_in_two_trains_at_once_gives_no_turns_and_a_warning(tmp_path):
    trains = {1: "A 8:00, B 8:30", 2: "C 8:10, B 8:35", 3: "B 8:50, A 9:20"}
    records = read(tmp_path, *(row for number, stops in trains.items() for row in run(number, stops, ["x", "x"])))

    summary = rs.fit(records, samples=50).summary()

    assert summary.turns.true_turns == 0
    assert "unit-in-two-trains" in codes(summary)


def test_the_column_can_be_mapped(tmp_path):
    rows = [*run(1, "A 8:00, B 8:30", "77"), *run(2, "B 8:40, A 9:10", "77")]

    records = read(tmp_path, *rows, header=HEADER.replace("vehicle", "Tfz"), columns={"vehicle": "Tfz"})

    assert turns_in(records) == [("1", "B", "2")]


def test_a_swiss_block_belongs_to_its_operator(tmp_path):
    header = (
        "BETRIEBSTAG;BETREIBER_ID;PRODUKT_ID;LINIEN_ID;UMLAUF_ID;HALTESTELLEN_NAME;ANKUNFTSZEIT;AN_PROGNOSE;"
        "AN_PROGNOSE_STATUS;ABFAHRTSZEIT;AB_PROGNOSE;AB_PROGNOSE_STATUS"
    )
    rows = []
    for number, operator, start, leaves, end, comes in [
        (1, "85:1", "A", "08:00", "B", "08:30"),
        (2, "85:2", "B", "08:35", "C", "08:38"),
        (3, "85:1", "B", "08:40", "A", "09:10"),
    ]:
        left, came = (f"02.03.2026 {time};02.03.2026 {time}:10;REAL" for time in (leaves, comes))
        lead = f"02.03.2026;{operator};Zug;{number};40"
        rows += [f"{lead};{start};;;;{left}", f"{lead};{end};{came};;;"]

    assert turns_in(read(tmp_path, *rows, header=header)) == [("1", "B", "3")]


@pytest.mark.parametrize("column", ["vehicle_id", "block_id", None])
def test_tides_names_units_in_either_table(tmp_path, column):
    visits = [
        "service_date,trip_id_performed,trip_stop_sequence,stop_id,schedule_arrival_time,actual_arrival_time,"
        "schedule_departure_time,actual_departure_time,vehicle_id"
    ]
    for trip, start, leaves, end, comes in [("1", "A", "08:00", "B", "08:30"), ("2", "B", "08:40", "A", "09:10")]:
        left, came, unit = *(f"2026-03-02T{t}:00,2026-03-02T{t}:20" for t in (leaves, comes)), "" if column else "k"
        visits += [f"2026-03-02,{trip},1,{start},,,{left},{unit}", f"2026-03-02,{trip},2,{end},{came},,,{unit}"]
    (tmp_path / "stop_visits.csv").write_text("\n".join(visits))
    trips = f"service_date,trip_id_performed,{column or 'route_id'}\n2026-03-02,1,k\n2026-03-02,2,k\n"
    (tmp_path / "trips_performed.csv").write_text(trips)

    assert turns_in(rs.read_records(tmp_path)) == [("1", "B", "2")]


def test_true_turns_give_back_their_least_time_and_when_a_spare_unit_steps_in(tmp_path):
    result = rs.fit(history(tmp_path, spare_beyond_s=900), samples=200)

    turns = result.summary().turns
    assert (turns.min_turn_s, turns.min_turn_by_station_s, turns.usual_turns) == (420, {"B": 420}, 6)
    assert (turns.passed_on, turns.other_unit_beyond_s) == (1, pytest.approx(900, abs=30))
    assert result.delays.defaults.min_turn_s == 420
    (note,) = (d for d in result.diagnostics if d.code == "turns-learnt")
    assert "at least 7 min to turn. A late arrival passes on 100% of its overrun" in note.cause


def test_a_turn_that_is_broken_up_on_some_days_passes_on_less(tmp_path):
    # Every day "in" overruns by 15 + 3 - 10 = 8 min. On 6 days of 30 a spare unit leaves on time: 24 / 30 is passed on.
    rows = []
    for day in range(1, 31):
        unit, leaves = ("spare", "8:40") if day % 5 == 0 else ("7", "8:48")
        own = ["1,A,,,8:00,8:00,7", "1,B,8:30,8:45,,,7", f"2,B,,,8:40,{leaves},{unit}", f"2,A,9:10,9:20,,,{unit}"]
        rows += [f"2026-01-{day:02},{row}" for row in own]

    turns = rs.fit(read(tmp_path, *rows), samples=50).summary().turns

    assert (turns.min_turn_s, turns.overruns, turns.passed_on, turns.other_unit_beyond_s) == (180, 30, 0.8, None)


def test_a_derived_timetable_gets_the_usual_turns_and_their_delay_counts_once(tmp_path):
    result = rs.fit(history(tmp_path, turning=(6, 12)), samples=2000)

    assert vehicle_links(result.forecast) == [("in12", "out12"), ("in6", "out6")]
    leaving = {"train": "out6", "event": "departure"}
    linked, alone = result.by_event.filter(**leaving), rs.forecast(PLAN, result.delays).by_event.filter(**leaving)
    assert linked["mean_delay_s"][0] == pytest.approx(linked["observed_mean_delay_s"][0], rel=0.2)
    assert alone["mean_delay_s"][0] < 0.15 * linked["mean_delay_s"][0]


def test_a_given_timetable_gets_no_turns_and_its_planned_ones_stay(tmp_path):
    plan = rs.Plan(PLAN.timetable, (rs.Circulation("planned", [rs.Leg("in9"), rs.Leg("out9")]),))

    result = rs.fit(history(tmp_path, turning=(6,), days=40), plan, samples=50)

    assert vehicle_links(result.forecast) == [("in9", "out9")]


@pytest.mark.parametrize("estimator", ["primary", "kerner"])
@pytest.mark.parametrize("units", [True, False])
def test_wrong_guesses_are_dropped_and_right_ones_kept(tmp_path, units, estimator):
    records = history(tmp_path, turning=(6, 12), units=units)

    result = rs.fit(records, PLAN.with_inferred_turns(), estimator=estimator, samples=100)

    assert vehicle_links(result.forecast) == [("in12", "out12"), ("in6", "out6")]
    assert (result.summary().turns.guessed_kept, result.summary().turns.guessed_dropped) == (2, 4)
    assert result.delays.defaults.min_turn_s == (420 if estimator == "primary" else 180)


@pytest.mark.parametrize(("early_days", "kept"), [(0, 1), (1, 0)])
def test_a_departure_before_the_arrival_refutes_a_guess_that_mostly_holds(tmp_path, early_days, kept):
    # On 10 days of 40 train 1 comes at 8:50. Train 2 follows at 8:53, or has left at 8:40.
    rows = []
    for day in range(40):
        comes, leaves = ("8:50", "8:40" if day < early_days else "8:53") if day < 10 else ("8:30", "8:40")
        own = ["1,A,,,8:00,8:00,", f"1,B,8:30,{comes},,,", f"2,B,,,8:40,{leaves},", "2,A,9:10,9:20,,,"]
        rows += [f"{dt.date(2026, 1, 5) + dt.timedelta(day)},{row}" for row in own]
    plan = rs.Plan.build([train("1", "A 8:00, B 8:30"), train("2", "B 8:40, A 9:10")]).with_inferred_turns()

    assert rs.fit(read(tmp_path, *rows), plan, samples=50).summary().turns.guessed_kept == kept


def test_units_that_are_named_only_after_the_fitting_days_teach_nothing(tmp_path):
    rows = [*run(1, "A 8:00, B 8:30", ["", ""]), *run(2, "B 8:40, A 9:10", ["", ""])]
    later = [row.replace("03-02", "03-03").replace('""', "7") for row in rows]

    result = rs.fit(read(tmp_path, *rows, *later).before(dt.date(2026, 3, 3)), samples=50)

    assert result.summary().turns.true_turns == 0


def test_bad_days_that_delay_both_trains_make_no_turn(tmp_path):
    records = history(tmp_path, turning=(), units=False, bad_days_s=600)

    assert rs.fit(records, PLAN.with_inferred_turns(), samples=50).summary().turns.guessed_kept == 0


@pytest.mark.parametrize(("turning", "kept"), [(HOURS, 7), ((), 0)])
def test_a_guess_without_evidence_of_its_own_goes_by_its_station(tmp_path, turning, kept):
    unseen = [train("in23", "A 23:00, B 23:30"), train("out23", "B 23:40, C 23:59")]
    known = [train(f"in{h}", f"A {h}:00, B {h}:30") for h in HOURS]
    known += [train(f"out{h}", f"B {h}:40, C {h + 1}:10") for h in HOURS]
    plan = rs.Plan.build([*known, *unseen]).with_inferred_turns()

    result = rs.fit(history(tmp_path, turning, units=False, days=40), plan, samples=50)

    assert result.summary().turns.guessed_kept == kept


def test_the_delay_file_drops_the_same_guesses_again(tmp_path):
    history(tmp_path, turning=(6, 12), units=False)
    rs.write_plan(PLAN, timetable := tmp_path / "timetable.xml")
    out = tmp_path / "delays.toml"
    fitted = cli_json("fit", tmp_path / "records.csv", "--timetable", timetable, "--infer-turns", "--out", out)

    again = cli_json("forecast", timetable, "--infer-turns", "--delays", out)

    assert again["mean_delay_s"] == pytest.approx(fitted["fitted"]["mean_delay_s"], rel=0.01)
    assert "turns-dropped" in [d["code"] for d in again["diagnostics"]]


def dropping(*trains):
    day = dt.date(2026, 1, 5)
    fitted = {"estimator": "primary", "days": 1, "first_day": day, "last_day": day, "observations": 1}
    rules = model({"on": "entry", "mean_s": 300}).delay
    return rs.DelayModel(version=2, fitted={**fitted, "dropped_turns": [trains]}, delay=rules)


CHAIN = [train("1", "A 8:00, B 8:30"), train("2", "B 8:35, A 9:05"), train("3", "A 9:10, B 9:40")]


def test_a_planned_turn_is_never_dropped():
    planned = rs.Plan.build(CHAIN, circulations=[rs.Circulation("A", [rs.Leg(number) for number in "123"])])

    assert vehicle_links(rs.forecast(planned, dropping("1", "2"))) == [("1", "2"), ("2", "3")]
    assert vehicle_links(rs.forecast(rs.Plan.build(CHAIN).with_inferred_turns(), dropping("1", "2"))) == [("2", "3")]


def test_a_what_if_on_a_guessed_circulation_leaves_its_dropped_turn_out():
    plan, delays = rs.Plan.build(CHAIN), dropping("1", "2")

    trial = rs.Study(plan.with_inferred_turns(), delays).remove_link("2", "3")

    assert trial.mean_delay_s == pytest.approx(rs.forecast(plan, delays).mean_delay_s, rel=0.01)


def test_dropped_turns_need_version_2(tmp_path):
    rs.write_delays(dropping("1", "2"), path := tmp_path / "delays.toml")
    path.write_text(path.read_text().replace("version = 2", "version = 1"))

    with pytest.raises(rs.InputError, match="dropped_turns needs version = 2"):
        rs.read_delays(path)
