"""Changes of order in running records, and whether a rule for them helps a backtest."""

import datetime as dt

import numpy as np
import polars as pl
import pytest

import railslack as rs
from railslack.engine.analyses.backtesting import reordering
from railslack.engine.clock import format_clock
from railslack.engine.learning.order import count_changes
from tests.support import cli, codes, write

HEADER = "date,train,station,planned_arrival,actual_arrival,planned_departure,actual_departure,cancelled"
FIRST, SPLIT = dt.date(2026, 1, 1), dt.date(2026, 3, 2)
QUICK = {"method": "simulation", "samples": 512}
REORDER = {"kind": "reorder", "after_s": 300}


def journey(day, number, planned_s, delay_s, to="B", cancelled=""):
    def times(time_s):
        return f"{format_clock(time_s)},{'' if delay_s is None else format_clock(time_s + delay_s)}"

    start = f"{FIRST + dt.timedelta(day)},{number}"
    return [f"{start},A,,,{times(planned_s)},{cancelled}", f"{start},{to},{times(planned_s + 1200)},,,{cancelled}"]


def written(folder, journeys):
    return write(folder, "records.csv", "\n".join([HEADER, *(row for own in journeys for row in own)]))


def history(reorders, days=90):
    """Each hour a train that is often 15 min late, and one 4 min behind it that waits or does not."""
    rng = np.random.default_rng(1)
    for day in range(days):
        for hour in range(8, 12):
            late_s = 900 * int(rng.random() < 0.3)
            yield journey(day, f"L{hour}", 3600 * hour, late_s)
            yield journey(day, f"F{hour}", 3600 * hour + 240, 0 if reorders else max(late_s - 120, 0))


def given(*rules, headway_s=120):
    return rs.DelayModel(defaults={"headway_s": headway_s}, dispatch=rules)


def counted(folder, *journeys):
    records = rs.read_records(written(folder, journeys))
    return [own.tolist() for own in count_changes(records, records)]


@pytest.mark.parametrize(
    ("leader_s", "follower_s", "cases", "changed"),
    [
        (240, 0, [0, 0, 0, 0], [0, 0, 0, 0]),  # just at the slot
        (360, 0, [1, 0, 0, 0], [1, 0, 0, 0]),
        (420, 180, [0, 1, 0, 0], [0, 0, 0, 0]),  # the same minute shows no order
        (840, 720, [0, 0, 1, 0], [0, 0, 0, 0]),
        (900, 60, [0, 0, 0, 1], [0, 0, 0, 1]),
    ],
)
def test_a_case_falls_into_the_band_of_its_leader(tmp_path, leader_s, follower_s, cases, changed):
    assert counted(tmp_path, journey(0, 1, 30000, leader_s), journey(0, 2, 30240, follower_s)) == [cases, changed]


def test_only_neighbours_into_one_section_on_one_day_are_a_pair(tmp_path):
    def cases(*others):
        return sum(counted(tmp_path, journey(0, 1, 30000, 900), *others)[0])

    assert cases(journey(0, 2, 30240, 0, to="C")) == cases(journey(1, 2, 30240, 0)) == 0
    assert cases(journey(0, 2, 30000, 0)) == 0
    assert cases(journey(0, 2, 30120, 0), journey(0, 3, 30240, 0)) == 1
    assert cases(journey(0, 2, 30120, None, cancelled="true"), journey(0, 3, 30240, 0)) == 1


def test_the_order_is_that_planned_for_the_day(tmp_path):
    usual = [journey(day, n, 30000 + 240 * n, 0) for day in range(3) for n in (1, 2)]

    assert counted(tmp_path, *usual, journey(3, 1, 30900, 0), journey(3, 2, 30480, 0)) == [[0] * 4] * 2


def test_trains_outside_the_fit_are_not_counted(tmp_path):
    records = rs.read_records(written(tmp_path, [journey(0, 1, 30000, 900), journey(0, 2, 30240, 0)]))

    assert not count_changes(records, records.only(records.train == 0, "not in the timetable")).cases.any()


@pytest.mark.parametrize("reorders", [True, False])
def test_a_fit_offers_the_rule_where_changes_are_common_and_does_not_add_it(tmp_path, reorders):
    result = rs.fit(rs.read_records(written(tmp_path, history(reorders, 30))), **QUICK)

    late = sum(own[0].endswith(":15:00,") or own[0].endswith(":15,") for own in history(reorders, 30))
    assert [(own.cases, own.share) for own in result.order_changes] == [(0, None)] * 3 + [(late, reorders)]
    assert ("order-changes" in codes(result)) == reorders
    assert "not-dispatched" not in codes(result)
    assert result.delays.dispatch == ()


def test_the_offered_lines_can_be_pasted_and_a_fit_says_that_it_leaves_them_out(tmp_path):
    records = rs.read_records(written(tmp_path, history(True, 30)))
    (offer,) = (d for d in rs.fit(records, **QUICK).diagnostics if d.code == "order-changes")
    pasted = rs.read_delays(write(tmp_path, "delays.toml", "\n".join(["version = 1", *offer.fix.split("`")[1:6:2]])))

    result = rs.fit(records, None, pasted, **QUICK)

    assert "headway_s" in offer.fix
    assert pasted.dispatch == given(REORDER).dispatch
    assert "not-dispatched" in codes(result)
    assert result.delays.dispatch == ()


@pytest.mark.parametrize(("reorders", "outcome"), [(True, "ahead"), (False, "behind")])
def test_the_rule_helps_only_where_trains_changed_order(tmp_path, reorders, outcome):
    records = rs.read_records(written(tmp_path, history(reorders)))

    result = rs.backtest(records, SPLIT, None, given(), **QUICK)

    own = result.reordering
    assert (own.outcome, own.arrivals, own.samples, own.rules[0].after_s) == (outcome, 240, 512, 300)
    assert own.low_s - 1e-6 <= own.lead_s <= own.high_s + 1e-6
    assert own.lead_s == pytest.approx(own.score_without_s - own.score_with_s)
    assert own.score_without_s == pytest.approx(result.score_s["model"])


def test_the_given_rule_is_tried_on_the_same_days_and_leaves_the_scores_alone(tmp_path):
    records = rs.read_records(written(tmp_path, history(True)))

    usual, patient = (
        rs.backtest(records, SPLIT, None, delays, every_days=15, **QUICK)
        for delays in (given(), given(REORDER | {"after_s": 20000}))
    )

    assert patient.score_s == pytest.approx(usual.score_s)
    assert (patient.reordering.outcome, patient.reordering.splits) == ("level", 2)
    assert patient.reordering.lead_s == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize(
    ("delays", "reason"), [(given(headway_s=0), "no headway"), (given(REORDER | {"station": "X"}), "no train")]
)
def test_nothing_is_simulated_for_a_rule_that_cannot_act(tmp_path, monkeypatch, delays, reason):
    monkeypatch.delattr(reordering, "simulate")

    result = rs.backtest(rs.read_records(written(tmp_path, history(True))), SPLIT, None, delays, **QUICK)

    assert (result.reordering.outcome, result.reordering.lead_s) == ("not_scored", None)
    assert reason in result.reordering.verdict
    assert ("rule-matches-nothing" in codes(result)) == bool(delays.dispatch)


def test_large_plans_get_fewer_days():
    assert [reordering.simulated_days(events, None) for events in (100, 19_000, 10**6)] == [4096, 1024, 256]
    assert [reordering.simulated_days(100, samples) for samples in (200, 10**6)] == [200, 4096]


@pytest.mark.parametrize(
    ("command", "headway_s", "said", "shown"),
    [
        ("fit", 120, "over 10 min", "Folgezug fuhr zuerst"),
        ("backtest", 120, "changes of order helps", "Reihenfolgewechsel hilft"),
        ("backtest", 0, "has no headway", "kann daher nicht wirken"),
    ],
)
def test_terminal_report_and_workbook(tmp_path, command, headway_s, said, shown):
    delays = write(tmp_path, "given.toml", f"version = 1\n[defaults]\nheadway_s = {headway_s}")
    more = ["--out", tmp_path / "delays.toml"] if command == "fit" else ["--split", SPLIT]
    more += ["--delays", delays, "--samples", 512, "--report", tmp_path / "page.html", "--lang", "de"]

    result = cli(command, written(tmp_path, history(True)), *more, "--table", tmp_path / "tables.xlsx")

    assert said in result.output
    assert shown in (tmp_path / "page.html").read_text(encoding="utf-8")
    assert (tmp_path / "tables.xlsx").exists()


def test_the_new_tables_have_their_figures_and_german_columns(tmp_path):
    result = rs.backtest(rs.read_records(written(tmp_path, history(True))), SPLIT, None, given(), **QUICK)

    for own, table, column, last in (
        (result, "reordering", "lead_s", result.reordering.lead_s),
        (result.fit, "order_changes", "share", 1),
    ):
        for lang in ("en", "de"):
            rs.write_table(own, tmp_path / f"{lang}.csv", table=table, lang=lang)
        english = pl.read_csv(tmp_path / "en.csv")
        assert english[column][-1] == pytest.approx(last, abs=0.01)
        assert not set(english.columns) & set((tmp_path / "de.csv").read_text("utf-8-sig").split("\n")[0].split(";"))
