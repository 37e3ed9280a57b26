import pytest

import railslack as rs
from tests.support import codes, fixed, model, refusal, train, write

PLAN = rs.Plan.build(
    [
        train("1", "A 8:00, B 8:10, C 8:20", category="RE", line="RE 1"),
        train("2", "C 24:30, B 24:40, A 24:50", category="RB", line="RB 2"),
    ]
)


@pytest.mark.parametrize(
    ("scope", "arrivals_s"),
    [
        ({}, [60, 120, 60, 120]),
        ({"category": "RE"}, [60, 120, 6, 12]),
        ({"line": ["RB 2", "RB 9"]}, [6, 12, 60, 120]),
        ({"train": 2, "station": "A"}, [6, 12, 6, 66]),
        ({"section": ["B", "C"]}, [6, 66, 6, 12]),
        ({"time_of_day": ["8:10", "8:20"]}, [60, 66, 6, 12]),
        ({"time_of_day": ["23:00", "0:45"]}, [6, 12, 60, 66]),
    ],
)
def test_the_last_rule_in_scope_wins(scope, arrivals_s):
    result = rs.forecast(PLAN, model(fixed("run", 6), fixed("run", 60, **scope)), method="convolution")

    assert result.by_event.filter(event="arrival")["mean_delay_s"].to_list() == pytest.approx(arrivals_s)


def test_passing_points_do_not_multiply_a_runs_delay():
    stops = [rs.Stop("A", None, "8:00"), rs.Stop("P", "8:02", passing=True), rs.Stop("B", "8:10")]
    delays = model({"on": "run", "share": 0.5, "mean_s": 100}, {"on": "dwell", "mean_s": 500})

    assert rs.forecast(
        rs.Plan.build([rs.Train("1", stops)]), delays, method="convolution"
    ).mean_delay_s == pytest.approx(50, rel=1e-4)


def test_a_rule_that_matches_nothing_is_pointed_out(tmp_path):
    delays = rs.read_delays(write(tmp_path, "d.toml", '\n[[delay]]\non = "run"\nmean_s = 5\nline = "RE1"'))

    assert [(d.code, d.line) for d in rs.check(PLAN, delays).diagnostics] == [("rule-matches-nothing", 2)]


def test_every_mistake_in_a_delay_file_has_its_line(tmp_path):
    text = (
        '[defaults]\nmin_dwel_s = 5\n[[delay]]\non = "run"\nmean_s = 5\nshare = 20\n[[delay]]\non = "run"\n'
        'distribution = "gamma"\nmean_s = 5'
    )

    found = refusal(rs.read_delays, write(tmp_path, "d.toml", text)).diagnostics

    assert [(d.code, d.line) for d in found] == [("unknown-setting", 2), ("bad-setting", 6), ("bad-setting", 7)]
    assert found[0].fix == "Did you mean 'min_dwell_s'?"


def test_without_a_model_the_assumption_is_stated():
    assert "delays-assumed" in codes(rs.forecast(PLAN))


def test_keywords_count_in_any_letter_case_but_names_keep_theirs(tmp_path):
    text = 'Version = "1"\n[[Delay]]\nON = " Run "\ndistribution = "Gamma"\nshape = 2\nmean_s = 5\nline = "RE 1"'

    (rule,) = rs.read_delays(write(tmp_path, "d.toml", text)).delay

    assert rule == rs.DelayRule(on="run", distribution="gamma", shape=2, mean_s=5, line="RE 1")
