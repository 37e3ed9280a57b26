import random

import pytest

import railslack as rs
from railslack.engine.capacity.chain import PLAIN, Chain
from railslack.engine.capacity.queues import erlang_c, hertel
from tests import plain_station
from tests.support import DEMO, FIXTURES, cli, cli_json, codes, outside, refusal, train, write

FILES = FIXTURES / "capacity"


def small(seed, **changes):
    rng = random.Random(seed)
    throats = [
        {"name": name, "trains": rng.uniform(1, 5), "service_rate": rng.uniform(0.3, 1)}
        for name in "ab"[: 1 + bool(seed % 4)]
    ]
    for throat in throats * (len(throats) - 1):
        throat |= {"turn_share": rng.choice([0, 1, 0.3, 0.6]), "through_share": rng.choice([0, 0.2, 0.5])}
    throats[0]["trains"] *= seed % 4 != 3
    sizes = {"tracks": rng.randint(1, 2), "waiting_places": 2} | changes
    return rs.StationModel(passenger_share=1, dwell_rate=rng.uniform(0.1, 0.5), throat=throats, **sizes)


def figures(result):
    own = result.exponential
    return [*own.queue_length.values(), own.waiting_probability, own.no_free_track_probability]


def as_printed(chain):
    """The paper gives an empty queue a kind of train too: one state more in each queue, and the moves of those."""
    places, starts = chain.station.waiting_places, int((chain.moves.takes != PLAIN).sum())
    insides, queue = chain.shape[0], 2 * places + 2
    plain = len(chain.moves.takes) - starts
    return insides * queue**2, (plain + 2 * insides) * queue**2 + starts * 2 * places * queue


@pytest.mark.parametrize("seed", range(12))
def test_small_stations_agree_with_a_dense_solve(seed):
    result = rs.station_capacity(small(seed))

    assert figures(result) == pytest.approx(plain_station.dense(small(seed))[0], rel=1e-6, abs=1e-9)
    assert result.residual < 1e-9


@pytest.mark.parametrize("station", [small(0, tracks=2, waiting_places=4), rs.read_station(FILES / "station.toml")])
def test_small_stations_agree_with_a_simulation(station):
    station = station.model_copy(update={"period_s": 1800})
    *queues, _, no_track = figures(rs.station_capacity(station))

    assert plain_station.simulated(station, 400_000) == pytest.approx([*queues, no_track], rel=0.06)


def test_the_papers_counts_follow_from_ours():
    station = rs.read_station(FILES / "station.toml")
    little = station.model_copy(update={"tracks": 1, "waiting_places": 2})
    chain = Chain(station.model_copy(update={"tracks": 7, "waiting_places": 10}))

    assert as_printed(Chain(little)) == plain_station.dense(little)[1]
    assert as_printed(chain) == (1_449_096, 7_798_208)
    assert chain.states == 1_320_354


def test_aachen():
    result = cli_json("capacity", "station", outside("../cases/station.toml"), "--trains", 14)

    assert result["exponential"]["queue_length"] == pytest.approx({"east": 0.1354, "west": 0.2870}, abs=6e-5)
    assert result["exponential"]["waiting_probability"] == pytest.approx(0.0378, abs=6e-5)
    assert (result["capacity"], result["isolated_capacity"]) == pytest.approx((14, 12), abs=1)
    assert (result["bottleneck"], result["diagnostics"]) == ("platform tracks", [])


def test_aachens_train_list_gives_its_parameters(tmp_path):
    paper = outside("../papers/emunds-niessen-2025-station-capacity.txt").read_text(encoding="utf-8")
    station = rs.read_station(write(tmp_path, "aachen.tsv", paper[paper.index("Zug\tAnkunft") :]))
    found = [
        own
        for rate, t in zip(station.arrival_rates(17), station.throat, strict=True)
        for own in (rate, t.turn_share, t.through_share, t.arrival_cv)
    ]

    assert found == pytest.approx([0.167, 0.556, 0.1, 0.733, 0.117, 0.333, 0.143, 0.494], abs=5e-4)
    assert (station.dwell_rate, station.tracks, station.passenger_share) == pytest.approx((0.078, 7, 0.882), abs=5e-4)


@pytest.mark.parametrize("seed", range(4))
def test_at_its_capacity_a_station_has_a_quality_factor_of_one(seed):
    station = small(seed, tracks=3, waiting_places=6)
    first = rs.station_capacity(station)
    full, alone = (rs.station_capacity(station, trains) for trains in (first.capacity, first.isolated_capacity))

    assert full.quality_factor == pytest.approx(1, abs=1e-3)
    assert max(full.elements, key=lambda e: e.quality_factor).name == first.bottleneck
    assert max(e.isolated_quality_factor for e in alone.elements) == pytest.approx(1, abs=1e-3)


def test_closed_formulas():
    assert erlang_c(2, 1) == pytest.approx(1 / 3)
    assert hertel(0.4, 1, 0.5) == pytest.approx((1 + 0.5**2) / 2)  # Pollaczek and Khinchine
    assert hertel(0.25, 0.5**0.5, 1) == pytest.approx((0.5 * 1.5 - 0.5 + 0.5) / 2)


def test_full_waiting_places_warn_and_a_huge_chain_is_refused():
    station = rs.read_station(FILES / "station.toml")

    assert codes(rs.station_capacity(station)) == []
    assert "waiting-places-full" in codes(rs.station_capacity(station.model_copy(update={"waiting_places": 1})))
    assert codes(refusal(rs.station_capacity, station.model_copy(update={"tracks": 60}))) == ["too-large"]


def test_conflicts_give_the_single_channel():
    north, south = rs.read_station(FILES / "trains.csv", rs.read_layout(FILES / "layout.toml")).throat
    # N-1, N-4, N-3, 3-N and twice 2-N exclude 3, 3, 6, 4, 4 and 4 of the six movements.
    service_s = (3 * 180 + 3 * 240 + 6 * 180 + 4 * 150 + 8 * 120) / 36

    assert (north.conflict_share, north.service_rate) == pytest.approx((24 / 36, 60 / service_s))
    assert (south.conflict_share, south.turn_share) == (pytest.approx(0.5), 0)
    assert codes(rs.read_station(FILES / "trains.csv")).count("conflicts-assumed") == 2


def test_a_list_may_run_over_midnight(tmp_path):
    text = (FILES / "trains.csv").read_text(encoding="utf-8")
    late = text.replace("07:4", "00:1").replace("07:2", "23:5").replace("07:1", "23:4").replace("07:0", "23:3")
    by_day, by_night = rs.read_station(FILES / "trains.csv"), rs.read_station(write(tmp_path, "trains.csv", late))

    assert by_night.model_dump() == by_day.model_dump()


def test_a_plan_gives_throats_turns_and_dwells():
    trains = [
        train("across", "W 7:50, X 8:00 8:02, E 8:10"),
        train("in", "E 8:10, X 8:20"),
        train("out", "X 8:30, E 8:40"),
        rs.Train(
            "fast", [rs.Stop("E", None, "8:35"), rs.Stop("X", "8:40", "8:40", passing=True), rs.Stop("N", "8:50")]
        ),
        train("later", "W 11:50, X 12:00 12:02, E 12:10"),
    ]
    station = rs.station_in(rs.Plan.build(trains), "X", rs.StationLayout(tracks=2))

    assert [(t.name, t.trains, t.turn_share, t.through_share) for t in station.throat] == [
        ("N side", 1, 0, 0),
        ("E side", 2, 1, 0.5),
    ]
    assert station.dwell_rate == pytest.approx(1 / 6)
    assert "bad-station" in codes(refusal(rs.station_in, rs.Plan.build(trains), "X"))


def test_commands():
    terminus = cli_json("capacity", "station", DEMO / "timetable.xml", "--station", "Airport", "--tracks", 2)

    assert list(terminus["exponential"]["queue_length"]) == ["Yarrow side"]
    assert "copes" in cli("capacity", "station", FILES / "trains.csv", "--layout", FILES / "layout.toml").stdout
    assert "--station" in cli_json("capacity", "station", DEMO / "timetable.xml", status=1)["diagnostics"][0]["fix"]
