import math
import random

import numpy as np
import pytest
from scipy import stats

import railslack as rs
from railslack.engine.capacity.buffer_fit import fit_buffers
from railslack.engine.capacity.buffers import Buffer
from railslack.engine.clock import format_clock
from tests.support import DEMO, FIXTURES, cli, cli_json, codes, refusal, train, write

WORKED = {
    "period_s": 18000,
    "passenger_share": 0.8,
    "delay_share": 0.5,
    "mean_delay_s": 300,
    "headway_s": 240,
    "same_rank_share": 0.6,
    "headway_same_rank_s": 210,
    "headway_other_rank_s": 285,
}


def rate(buffer, **line):
    return rs.line_capacity(rs.LineModel(buffer=buffer, **line))


@pytest.mark.parametrize(
    ("buffer", "expected"),
    [
        ({"distribution": "exponential"}, (52.077, 309.53, 32.755)),
        ({"distribution": "gamma", "shape": 2}, (44.846, 282.79, 34.431)),
        ({"distribution": "erlang", "shape": 2}, (44.846, 282.79, 34.431)),
        ({"distribution": "phase_type", "start": [1, 0], "rates_per_s": [[-1, 1], [0, -1]]}, (44.846, 282.79, 34.431)),
        ({"distribution": "constant"}, (35.591, 254.36, 36.411)),
        ({"distribution": "empirical", "values_s": [7]}, (35.591, 254.36, 36.411)),
        ({"distribution": "normal", "sd_s": 0.1}, (35.591, 254.36, 36.411)),
    ],
)
def test_worked_numbers(buffer, expected):
    result = rate(buffer | {"mean_s": 300}, **WORKED)

    assert (result.knock_on_delay_s, result.required_buffer_s, result.nominal_capacity) == pytest.approx(
        expected, rel=2e-5
    )


@pytest.mark.parametrize("seed", range(20))
def test_exponential_buffers_give_strele(seed):
    rng = random.Random(seed)
    p, g, (t, b, z, zg, zv) = rng.random(), rng.random(), (rng.uniform(20, 900) for _ in range(5))
    strele = (p - p**2 / 2) * t**2 / (b + t * (1 - math.exp(-z / t)))
    strele *= (
        g * (1 - math.exp(-zg / t)) ** 2
        + (1 - g) * zv / t * (1 - math.exp(-2 * zv / t))
        + z / b * (1 - math.exp(-z / t)) ** 2
    )

    result = rate({"mean_s": b}, **dict(zip(WORKED, (3600, 1, p, t, z, g, zg, zv), strict=True)))

    assert result.knock_on_delay_s == pytest.approx(strele)


@pytest.mark.parametrize("seed", range(20))
def test_a_mix_of_identical_trains_gives_the_closed_form(seed):
    rng = random.Random(seed)
    late, z = {"delay_share": rng.random(), "mean_delay_s": rng.uniform(30, 900)}, rng.uniform(60, 600)
    counts, ranks = ([rng.randint(1, most) for _ in range(4)] for most in (9, 3))
    trains = [
        {"name": "t", "trains": n, "rank": r, "headways_s": [z] * 4, **late} for n, r in zip(counts, ranks, strict=True)
    ]
    same = sum((sum(t["trains"] for t in trains if t["rank"] == rank) / sum(counts)) ** 2 for rank in set(ranks))
    buffer = {"distribution": "gamma", "mean_s": rng.uniform(30, 900), "shape": rng.uniform(0.3, 9)}

    mix = rate(buffer, period_s=3600, train=trains)
    closed = rate(buffer, period_s=3600, passenger_share=1, headway_s=z, same_rank_share=same, **late)

    assert (mix.knock_on_delay_s, mix.nominal_capacity) == pytest.approx(
        (closed.knock_on_delay_s, closed.nominal_capacity)
    )


def test_a_mix_agrees_with_pairs_of_trains_in_a_random_timetable():
    line, rng, count = rs.read_line(FIXTURES / "capacity/line.toml"), np.random.default_rng(1), 400_000
    trains, rank, share, mean_s = np.array([(t.trains, t.rank, t.delay_share, t.mean_delay_s) for t in line.train]).T
    z, kind = np.array([t.headways_s for t in line.train]), rng.choice(3, count, p=trains / trains.sum())
    headway_s = z[np.roll(kind, 1), kind]
    enters_s = np.cumsum(headway_s + rng.gamma(1.5, 220, count)) + rng.exponential(mean_s[kind]) * (
        rng.random(count) < share[kind]
    )
    total_s = 0
    for apart in range(1, 16):
        i, j, lead_s = kind[:-apart], kind[apart:], enters_s[apart:] - enters_s[:-apart]
        second_waits, first_waits = z[i, j] - lead_s, z[j, i] + lead_s
        first_come = np.where(lead_s > 0, second_waits, first_waits)
        by_rank = np.where(rank[i] == rank[j], first_come, np.where(rank[i] < rank[j], second_waits, first_waits))
        total_s += ((by_rank + headway_s.mean() / 330 * first_come) * (second_waits > 0) * (first_waits > 0)).sum()

    assert rs.line_capacity(line).knock_on_delay_s == pytest.approx(total_s / count, rel=0.015)


@pytest.mark.parametrize("delay_s", [5, 100, 3000])
def test_normal_buffers_are_cut_at_zero(delay_s):
    cut = stats.truncnorm(-1.25, np.inf, 100, 80)
    expected = cut.expect(lambda x: np.exp(-x * 100 / cut.mean() / delay_s))

    assert Buffer(distribution="normal", mean_s=100, sd_s=80).passing_chance(100, delay_s) == pytest.approx(
        expected, 1e-5
    )


@pytest.mark.parametrize(
    ("family", "draw"),
    [
        ("exponential", lambda rng: rng.exponential(300, 800)),
        ("gamma", lambda rng: rng.gamma(3, 100, 800)),
        ("normal", lambda rng: rng.normal(300, 90, 800).clip(0)),
        ("phase_type", lambda rng: rng.exponential(rng.choice([170, 1500], 800, p=[0.9, 0.1]))),
        ("constant", lambda rng: np.full(800, 300)),
        ("empirical", lambda rng: rng.choice([60, 1500], 800)),
    ],
)
def test_bic_finds_the_family(family, draw):
    buffers_s = np.round(draw(np.random.default_rng(2)) / 6) * 6
    best = fit_buffers(buffers_s, 6)[0][1]

    assert (best.distribution, best.mean) == (family, pytest.approx(buffers_s.mean()))


def shuttle(number, start, runs, **options):
    times = [format_clock(60 * (start + sum(runs[:end]))) for end in range(len(runs) + 1)]
    return train(number, ", ".join(map(" ".join, zip("ABC", times, strict=False))), **options)


def test_sections_are_rated_by_their_own_buffers_and_ranked():
    trains = [shuttle(str(n), 360 + 10 * n, [5, 5][: 2 - n % 2]) for n in range(13)]
    result = rs.section_capacity(rs.Plan.build(trains), headway_s=240, delay_share=0.5, mean_delay_s=300)
    line = {"period_s": 7200, "passenger_share": 1, "delay_share": 0.5, "mean_delay_s": 300, "headway_s": 240}

    assert [(s.from_station, s.trains, s.buffer_s, s.distribution) for s in result.sections] == [
        ("A", 12, 360, "constant"),
        ("B", 6, 960, "constant"),
    ]
    assert result.nominal_capacity == pytest.approx(
        rate({"distribution": "constant", "mean_s": 360}, **line).nominal_capacity
    )
    assert codes(result) == []


def test_a_fast_train_behind_a_slow_one_needs_more_headway_and_a_period_wraps_round():
    trains = [shuttle("slow", 0, [12], category="RB"), shuttle("fast", 10, [6], category="IC")]
    result = rs.section_capacity(rs.Plan.build(trains, period_s=1800), ranks=["IC"], freight=["RB"])

    assert (result.line.buffer.mean, result.headway_s, result.trains) == pytest.approx((540, 360, 2))
    assert (result.line.same_rank_share, result.line.passenger_share, codes(result)) == (0, 0.5, ["line-assumed"])
    assert "trains-too-close" in codes(rs.section_capacity(rs.Plan.build(trains, period_s=1800), headway_s=300))


def test_commands(tmp_path):
    ranked = cli_json("capacity", "line", DEMO / "timetable.xml", "--start", "6:00")
    one = cli("capacity", "line", DEMO / "timetable.xml", "--section", "Aldwick", "Pellam").stdout
    wrong = cli_json("capacity", "line", DEMO / "timetable.xml", "--section", "Aldwick", "Zell", status=1)

    assert ranked["quality_factor"] == max(section["quality_factor"] for section in ranked["sections"])
    assert one.startswith("Aldwick → Pellam can take")
    assert "Pellam" in wrong["diagnostics"][-1]["fix"] + wrong["diagnostics"][0]["fix"]
    assert cli_json("capacity", "line", FIXTURES / "capacity/line.toml")["nominal_capacity"] > 0
    cli("capacity", "line", FIXTURES / "capacity/line.toml", "--headway", 100, status=2)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("shape = 1.5", "", "need shape"),
        ("[390, 240, 210]", "[390, 240]", "one headway for each"),
        ("[390, 240, 210]", "[990, 240, 210]", "sooner with local"),
        ("period_s = 14400", "period_s = 14400\nheadway_s = 100", "bring their own"),
    ],
)
def test_mistakes_in_a_line_file(old, new, words, tmp_path):
    text = (FIXTURES / "capacity/line.toml").read_text(encoding="utf-8")

    assert words in str(refusal(rs.read_line, write(tmp_path, "line.toml", text.replace(old, new))))
