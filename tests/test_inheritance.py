"""A fitted model on trains that have not run."""

import datetime as dt

import numpy as np
import pytest

import railslack as rs
from benchmarks.new_timetables import between, by_ends_only, on_new_runs
from railslack.engine.delays.chains import Piece, chained
from railslack.engine.delays.distributions import Law
from railslack.results import Fitted, Measures
from tests.support import outside, refusal, train, write

LOCAL = "A 8:00, B 8:10, C 8:20, D 8:30"


def learnt(section, delay_s, planned_s=600, slack_s=60, observations=100, **scope):
    return rs.DelayRule(
        **{"on": "run", "section": section, "observations": observations} | scope,
        distribution="histogram",
        values_s=[delay_s],
        weights=[1],
        planned_s=planned_s,
        minimum_s=planned_s - slack_s,
    )


def fitted(*more):
    """A-B gains nothing and could make up a minute, B-C loses 2 min, C-D 1 min; any other 10 min lose half a one."""
    rules = [learnt(None, 90), learnt(("A", "B"), 0), learnt(("B", "C"), 180), learnt(("C", "D"), 120), *more]
    about = Fitted(estimator="primary", days=30, first_day="2026-01-01", last_day="2026-01-30", observations=300)
    return rs.DelayModel(version=2, fitted=about, delay=rules)


def final_s(route, model=None, **options):
    result = rs.forecast(
        rs.Plan.build([train("new", route, **options)]), model or fitted(), method="simulation", samples=5000
    )
    return pytest.approx(result.by_event["mean_delay_s"][-1], abs=1)


def test_an_express_inherits_from_the_sections_that_it_passes():
    assert final_s(LOCAL) == 180
    assert final_s("A 8:00, D 8:30") == 180  # and not 120: the first minute of margin comes too early
    assert final_s("A 8:00, D 8:27") == 180  # it saves its stops
    assert final_s("A 8:00, D 8:31") == 120


def test_a_run_on_unknown_track_goes_by_its_length():
    assert [final_s(f"X 8:00, Y {time}") for time in ("8:10", "8:40")] == [30, 120]
    assert final_s("A 8:00, D 8:10") == 30  # far too quick for that way
    assert final_s("D 8:00, A 8:30") == 90  # the other direction is not known


def test_a_far_quicker_train_does_not_get_the_minimum_of_the_slow_ones():
    assert [final_s(f"B 8:00, C {time}") for time in ("8:09", "8:05")] == [180, 15]


def test_the_pool_of_a_line_goes_before_the_general_one():
    model = fitted(learnt(None, 300, line="slow"))

    assert [final_s("X 8:00, Y 8:10", model, line=line) for line in ("slow", "other")] == [240, 30]


def test_a_section_has_its_own_delays_in_the_peak():
    model = fitted(learnt(("C", "D"), 420, time_of_day=("07:00", "09:00")))

    assert [final_s(route, model) for route in ("A 8:00, D 8:30", "A 12:00, D 12:30")] == [480, 180]


def test_one_stray_record_does_not_stand_for_a_whole_line():
    assert final_s("A 8:00, D 8:30", fitted(learnt(("A", "D"), 0, 1800, observations=1))) == 180
    assert final_s("A 8:00, D 8:30", fitted(learnt(("A", "D"), 0, 1800, observations=50))) == 0


def test_a_rule_that_the_planner_adds_holds_with_the_usual_margin():
    own = rs.DelayRule(on="run", line="L", distribution="histogram", values_s=[100], weights=[1])

    assert final_s("A 8:00, D 8:30", fitted(own), line="L") == 10


def test_a_slow_zone_adds_to_what_an_express_inherits():
    plan = rs.Plan.build([train("X", "A 8:00, D 8:30")])
    slow = Measures(measure=[{"kind": "slow_zone", "between": ["A", "D"], "extra_s": 100}])

    variants = rs.replacement(plan, [slow], fitted(), method="simulation", samples=2).variants

    assert [own.mean_delay_s for own in variants] == pytest.approx([180, 280], abs=1)


def test_a_forecast_says_what_it_rests_on():
    trains = [train("1", "A 8:00, B 8:10"), train("2", "A 9:00, C 9:20"), train("3", "X 9:00, Y 9:10")]
    model = fitted(learnt(("A", "B"), 0, observations=10, train="1"))

    result = rs.forecast(rs.Plan.build(trains), model).summary()

    assert dict(result.coverage) == {"own": 0.25, "pooled": 0.5, "assumed": 0.25, "thin": 0.25}
    assert [d.severity for d in result.diagnostics if d.code == "model-coverage"] == ["warning"]
    assert rs.forecast(rs.Plan.build(trains)).summary().coverage.assumed == 1


@pytest.mark.parametrize("seed", range(5))
def test_a_chain_passes_delay_on_as_its_pieces_do(seed):
    rng = np.random.default_rng(seed)
    pieces = [
        Piece(
            Law("exponential", rng.uniform(60, 300)),
            rng.uniform(0.1, 0.6),
            6 * rng.integers(0, 25),
            rng.uniform(0.5, 1),
        )
        for _ in range(6)
    ]
    late_s = np.array([[0.0], [300.0], [3000.0]])
    plain_s = np.repeat(late_s, 200_000, axis=1)
    for law, share, slack_s, part in pieces:
        gain_s = rng.exponential(law.mean_s, 200_000) * (rng.random(200_000) < share) - slack_s
        plain_s = np.maximum(plain_s + gain_s * (rng.random(200_000) < part), 0)

    values_s, weights, slack_s = chained(pieces)

    own_s = np.average(np.maximum(late_s + np.array(values_s) - slack_s, 0), axis=1, weights=weights)
    assert own_s[0] == pytest.approx(plain_s[0].mean(), rel=0.02)
    # A late train is overrated by at most the delay that a punctual one gets.
    assert (0.99 * plain_s.mean(axis=1) <= own_s).all()
    assert (own_s <= 1.01 * plain_s.mean(axis=1) + own_s[0] / 2).all()


def history(tmp_path, late_s):
    rows = ["date,train,station,planned_arrival,actual_arrival,planned_departure,actual_departure"]
    for day in range(100):
        date, one, two = dt.date(2026, 1, 1) + dt.timedelta(day), *(own // 60 for own in late_s(day))
        rows += [f"{date},1,A,,,8:00,8:00", f"{date},1,B,8:10,8:{10 + one},8:11,8:{11 + one}"]
        rows += [f"{date},1,C,8:21,8:{21 + one + two},,"]
    return rs.read_records(write(tmp_path, "records.csv", "\n".join(rows)))


def test_a_written_model_hands_its_sections_to_a_new_express(tmp_path):
    rs.write_delays(
        rs.fit(history(tmp_path, lambda day: (120 * (day % 3), 60 * (day % 5)))).delays, tmp_path / "d.toml"
    )

    result = rs.forecast(rs.Plan.build([train("new", "A 9:00, C 9:21")]), rs.read_delays(tmp_path / "d.toml"))

    assert result.mean_delay_s == pytest.approx(240, rel=0.05)
    assert result.summary().coverage.pooled == 1


def test_recent_days_can_count_more(tmp_path):
    records = history(tmp_path, lambda day: (600 * (day >= 70), 0))

    equal, recent = (rs.fit(records, half_life_days=days).fitted.mean_delay_s for days in (None, 10))

    assert (equal, recent) == pytest.approx((180, 525), rel=0.05)


def test_the_new_keys_need_version_2(tmp_path):
    path = write(tmp_path, "d.toml", '[[delay]]\non = "run"\nmean_s = 60\nplanned_s = 600\n')

    assert "version = 2" in refusal(rs.read_delays, path).diagnostics[0].cause


def test_norwich_by_its_ends_and_after_the_change_of_timetable():
    records = rs.read_records(outside("records/norwich-2022-24.csv.gz"))
    fit = rs.fit(between(records, "2023-06-03", "2024-05-31"))

    for real_s, foretold_s in (by_ends_only(fit), on_new_runs(fit, between(records, "2024-06-03", "2025-05-31"))):
        assert foretold_s == pytest.approx(real_s, rel=0.2)
