import pytest

import railslack as rs
from tests.support import cli, cli_json, codes, model, refusal, train, write

# One unit each: 10 min a section, 1 min a stop, 8 min a turn, and out again after 80 min.
LINE = rs.Plan.build(
    [
        train("out", "A 0:00, B 0:10 0:11, C 0:21 0:22, D 0:32", line="L"),
        train("back", "D 0:40, C 0:50 0:51, B 1:01 1:02, A 1:12", line="L"),
        train("feed", "X 0:00, B 0:07", line="F"),
    ],
    circulations=[rs.Circulation("u", [rs.Leg("out"), rs.Leg("back")])],
    shifts=[rs.Shift("s", [rs.Leg("out"), rs.Leg("back")])],
    connections=[rs.Connection("feed", "out", "B", min_transfer_s=120)],
    period_s=4800,
)


@pytest.fixture
def study(tmp_path):
    def run(*measures):
        text = "".join(f"[[measure]]\n{measure.replace('; ', chr(10))}\n" for measure in measures)
        return rs.replacement(LINE, [rs.read_measures(write(tmp_path, "m.toml", text))], model(), samples=2)

    return run


def minutes(result, start, end):
    found = result.travel_times(1).filter(from_station=start, to_station=end)["travel_time_s"]
    return found[0] / 60 if len(found) else None


def test_the_case_study(tmp_path):
    result = cli_json("demo", "works")

    assert [[c["cycle_time_s"] / 60 for c in v["components"]] for v in result["variants"]] == [
        [58],
        [62],
        [61, 58],
        [58],
    ]
    assert [v["state"] for v in result["variants"]] == ["stable", "unstable", "unstable", "stable"]
    assert (result["recommended"], result["variants"][0]["service_intention_index"]) == ("short turn", 1)
    assert cli("demo", "works", "--report", tmp_path / "works.html").stdout.startswith("Choose short turn")


def test_a_slow_zone_overruns_and_does_not_add_a_unit(study):
    result = study('kind = "slow_zone"; between = ["B", "D"]; extra_s = 360')

    normal, slow = result.variants
    assert (normal.cycle_time_s, slow.cycle_time_s, slow.units) == (70 * 60, 82 * 60, 1)
    assert (minutes(result, "A", "C"), minutes(result, "A", "D")) == (21 + 3, 32 + 6)
    assert (result.recommended, result.verdict[:20]) == (None, "No variant is stable")


def test_a_closure_turns_units_and_crews_on_both_sides_and_a_bus_bridges_it(study):
    closure = 'kind = "closure"; between = ["C", "B"]'
    bus = 'kind = "bus"; stations = ["B", "C"]; run_s = [420]; departures = ["0:13"]; departures_back = ["0:53"]'

    closed, bridged = study(closure), study(closure, bus)

    assert [c.cycle_time_s for c in closed.variants[1].components] == [26 * 60, 26 * 60]
    assert (closed.variants[1].units, closed.variants[1].counted["crew"], minutes(closed, "A", "D")) == (2, 4, None)
    loss = closed.variants[1].worst_pairs[0]
    assert (loss.served, loss.travel_time_s - loss.normal_s) == (False, 4800)
    assert minutes(bridged, "A", "D") == 32


def test_one_track_makes_opposing_trains_wait(study):
    # Out and back need 32 min each, and the track 9 min to clear each time.
    variant = study('kind = "single_track"; between = ["A", "D"]; clear_s = 540').variants[1]

    assert (variant.cycle_time_s, variant.counted["headway"], variant.state) == (82 * 60, 2, "unstable")


def test_the_index_counts_a_period_for_each_pair_that_is_not_served(study):
    normal, variant = study('kind = "short_turn"; line = "L"; at = "C"; instead_of = "D"').variants

    # Three stops to and from D, and X to D.
    assert variant.total_travel_time_s == normal.total_travel_time_s + 7 * 4800
    assert variant.service_intention_index == normal.total_travel_time_s / variant.total_travel_time_s
    assert variant.cycle_time_s == (21 + 3) * 2 * 60


def test_skipping_cancelling_and_retiming(study):
    skipped = study('kind = "skip_stop"; station = "B"; line = "L"')
    assert (skipped.variants[1].cycle_time_s, skipped.variants[1].counted["connection"]) == (68 * 60, 0)
    assert minutes(skipped, "A", "B") is None
    assert study('kind = "CANCEL"; line = "F"').variants[1].trains == 2
    assert minutes(study('kind = "retime"; line = "F"; by_s = -600'), "X", "C") == 31
    late = study('kind = "retime"; train = "out"; by_s = 600').variants[1]
    assert (late.units, late.cannot_run_as_planned[0].slack_s) == (1, -120)


def test_mistakes_in_measures_have_their_line(study):
    (unknown,) = refusal(study, 'kind = "cancel"; line = "F"', 'kind = "skip_stop"; station = "b"').diagnostics
    assert (unknown.code, unknown.line, unknown.fix) == (
        "measure-matches-nothing",
        4,
        "The timetable has no 'b'. Did you mean 'B'?",
    )
    typo = refusal(study, 'kind = "slow_zone"; between = ["A", "B"]; extra = 5')
    assert (codes(typo), typo.diagnostics[1].line) == (["bad-setting", "unknown-setting"], 4)


def test_too_many_stations_are_refused_before_any_journey_is_sought():
    with rs.limits(station_pairs=24), pytest.raises(rs.InputError, match="24 pairs of stations"):
        rs.replacement(LINE)
