import datetime as dt
from dataclasses import replace

import numpy as np
import polars as pl
import pytest

import railslack as rs
from railslack.engine.analyses.backtesting import pooling, split
from railslack.engine.analyses.backtesting.verdict import verdict
from railslack.engine.clock import format_clock
from railslack.engine.diagnostics import NOWHERE, error
from railslack.engine.learning import resampling, scoring
from railslack.engine.learning.whole_days import SimulatedDays
from railslack.wording import untranslated
from tests.support import cli, cli_json, codes, refusal, train, write

FIRST, SPLIT = dt.date(2026, 1, 1), dt.date(2026, 1, 31)
OLD, NEW = {"1": (8, "ABC"), "2": (9, "ABC")}, {"7": (11, "ABC")}
QUICK = {"method": "simulation", "samples": 1024}


def calls(trains_on, days=42):
    """Return date, train, station, planned time and delay. Runs take 20 min, and gain whole minutes of delay."""
    rows, rng = [], np.random.default_rng(5)
    for date in (FIRST + dt.timedelta(day) for day in range(days)):
        for number, (hour, route) in trains_on(date).items():
            delay_s = 60 * np.cumsum(rng.geometric(0.4, len(route)) - 1)
            rows += [(date, number, at, 3600 * hour + 1200 * i, int(delay_s[i])) for i, at in enumerate(route)]
    return rows


def written(folder, rows):
    lines = ["date,train,station,planned_arrival,actual_arrival,planned_departure,actual_departure"]
    for date, number, station, planned_s, delay_s in rows:
        times = f"{format_clock(planned_s)},{format_clock(planned_s + delay_s)}"
        lines.append(f"{date},{number},{station},{',' if station == 'A' else times},{',' if station == 'C' else times}")
    return write(folder, "records.csv", "\n".join(lines))


def run(folder, rows, *arguments, split=SPLIT, **options):
    return rs.backtest(rs.read_records(written(folder, rows)), split, *arguments, **QUICK | options)


ROWS = calls(lambda date: OLD | (NEW if date >= SPLIT else {}))
EARLIER = [row for row in ROWS if row[0] < SPLIT and row[2] != "A"]
LATER = [row for row in ROWS if row[0] >= SPLIT and row[2] != "A"]


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    return run(tmp_path_factory.mktemp("backtest"), ROWS)


def plain_score_s(at_most, delay_s):
    return 60 * sum((at_most[k] - (delay_s // 60 <= k)) ** 2 for k in range(240))


def histogram_score_s(later, key):
    def at_most(own):
        minutes = np.array([row[4] // 60 for row in EARLIER if key(row) == key(own)])
        return (minutes[:, None] <= np.arange(240)).mean(axis=0)

    return np.mean([plain_score_s(at_most(row), row[4]) for row in later])


def chance_later(forecast, row):
    """Of at least 1, 2, … 240 minutes; the last knot before each minute stands for it."""
    curve = forecast.distribution(row[1], row[2])
    return np.interp(60 * np.arange(1, 241) - 6, curve["delay_s"], curve["chance_later"])


def test_the_histograms_score_as_in_a_plain_calculation(result):
    seen, unseen = ([row for row in LATER if row[1] in trains] for trains in (OLD, NEW))

    assert (result.summary().arrivals, result.unseen.arrivals) == (12 * 4, 12 * 2)
    assert result.score_s["histogram"] == pytest.approx(histogram_score_s(seen, lambda row: row[1:3]))
    assert result.score_s["pooled"] == pytest.approx(histogram_score_s(seen, lambda row: 0))
    assert result.unseen.score_s["station"] == pytest.approx(histogram_score_s(unseen, lambda row: row[2]))
    assert result.unseen.score_s["pooled"] == pytest.approx(histogram_score_s(unseen, lambda row: 0))
    assert result.unseen.observed.mean_delay_s == pytest.approx(np.mean([row[4] for row in unseen]))
    assert [own.lead_s for own in result.leads] == pytest.approx(
        [result.score_s[name] - result.score_s["model"] for name in ("histogram", "pooled", "curve")]
    )


def test_the_model_is_scored_on_its_forecast_of_the_timetable_that_ran(result):
    hours = {"1": 8, "2": 9, "7": 11}
    plan = rs.Plan.build([train(n, f"A {h}:00, B {h}:20 {h}:20, C {h}:40") for n, h in hours.items()])
    forecast = rs.forecast(plan, result.fit.delays, **QUICK)

    for trains, score_s, is_unseen in ((OLD, result.score_s, False), (NEW, result.unseen.score_s, True)):
        rows = [row for row in LATER if row[1] in trains]
        chances = np.array([chance_later(forecast, row) for row in rows])
        plain_s = np.mean([plain_score_s(1 - own, row[4]) for own, row in zip(chances, rows, strict=True)])
        assert score_s["model"] == pytest.approx(plain_s, rel=0.02)
        for late_min in (1, 3, 6, 15):
            own = result.calibration.filter(unseen=is_unseen, late_min=late_min)
            assert own["arrivals"].sum() == len(rows)
            assert own["arrivals"].dot(own["observed_share"]) == pytest.approx(sum(r[4] >= 60 * late_min for r in rows))
            assert own["arrivals"].dot(own["chance"]) / len(rows) == pytest.approx(
                chances[:, late_min - 1].mean(), abs=0.03
            )


def test_no_later_actual_time_reaches_a_forecast(result, tmp_path):
    worse = run(tmp_path, [(*row[:4], 3 * row[4] + 600) if row[0] >= SPLIT else row for row in ROWS])

    def foretold(own):
        days = own.by_day.select(pl.exclude("^observed.*$", "date")).to_numpy().ravel()
        means = [value for figures in (own.summary().forecast, own.unseen.forecast) for _, value in figures]
        return [*days, *means, *own.calibration["chance"]]

    assert worse.unseen.observed.mean_delay_s == pytest.approx(3 * result.unseen.observed.mean_delay_s + 600)
    assert worse.fit.delays.delay == result.fit.delays.delay
    assert foretold(worse) == pytest.approx(foretold(result), rel=1e-12)


def test_rolling_splits_are_single_backtests_that_end_at_the_next(tmp_path):
    told = []
    rolling = run(tmp_path, ROWS, every_days=7, progress=lambda *own: told.append(own))
    second = SPLIT + dt.timedelta(7)
    singles = [run(tmp_path, [row for row in ROWS if row[0] < second]), run(tmp_path, ROWS, split=second)]

    assert told == [(0, 2), (1, 2), (2, 2)]
    assert rolling.by_split.select("split", "days", "arrivals").rows() == [(SPLIT, 7, 28), (second, 5, 20)]
    for name, score_s in rolling.score_s.items():
        first_s, second_s = (own.score_s[name] for own in singles)
        assert rolling.by_split[f"score_s_{name}"].to_list() == pytest.approx([first_s, second_s])
        assert score_s == pytest.approx((28 * first_s + 20 * second_s) / 48)
    assert (rolling.fit.summary().last_day, len(rolling.by_day)) == (SPLIT - dt.timedelta(1), 12)


def test_a_span_without_arrivals_gets_no_fit(tmp_path):
    rows = [row for row in ROWS if not SPLIT <= row[0] < SPLIT + dt.timedelta(7)]

    assert run(tmp_path, rows, every_days=6).by_split.select("split", "days").rows() == [(dt.date(2026, 2, 6), 5)]


def test_a_backtest_with_only_unseen_arrivals_reports_on_those(tmp_path):
    own = run(tmp_path, calls(lambda date: OLD if date < SPLIT else NEW))
    rs.write_report(own, tmp_path / "r.html", lang="de")
    rs.write_table(own, tmp_path / "t.xlsx", lang="de")

    assert (own.score_s, own.unseen.arrivals, own.outcome) == ({}, 24, own.unseen.outcome)
    assert (own.summary().after, own.by_station["arrivals"].to_list()) == (own.unseen.observed, [12, 12])
    assert "all-unseen" in codes(own)
    assert "ohne Vorgeschichte (24)" in (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "24 arrivals without" in cli("backtest", tmp_path / "records.csv", "--split", SPLIT).stdout


def test_a_route_taken_on_some_days_only_is_forecast_too(tmp_path):
    def trains_on(date):
        return OLD if date < SPLIT else OLD | {"7": (11, "ABC" if date.day % 3 else "ADC")}

    own = run(tmp_path, calls(trains_on))

    assert own.by_day["arrivals"].to_list() == [6] * 12
    assert not any("stands in" in d.cause for d in own.diagnostics)


def test_a_given_plan_is_used_where_it_has_the_unseen_trains(result, tmp_path):
    trains = [train(n, f"A {h}:00, B {h}:20 {h}:20, C {h}:40") for n, h in (("1", 8), ("2", 9))]
    # With half an hour to stand at B, train 7 leaves nearly all its delay there.
    plans = [rs.Plan.build(trains), rs.Plan.build([*trains, train("7", "A 11:00, B 11:20 11:50, C 12:10")])]

    without, padded = (run(tmp_path, ROWS, plan).unseen.forecast.mean_delay_s for plan in plans)

    assert without == pytest.approx(result.unseen.forecast.mean_delay_s, rel=0.05)
    assert padded < 0.8 * without


def test_an_unusable_later_timetable_is_reported_and_the_rest_is_scored(result, tmp_path, monkeypatch):
    def refuse(*_):
        raise rs.InputError(error("no-trains", NOWHERE, "No train stops.", "Add one."))

    monkeypatch.setattr(split, "forecast_together", refuse)
    own = run(tmp_path, ROWS)

    assert own.score_s == pytest.approx(result.score_s)
    assert own.unseen.score_s["model"] == pytest.approx(own.unseen.score_s["pooled"])
    assert any(d.code == "later-timetable-unusable" and "No train stops." in d.cause for d in own.diagnostics)
    assert own.by_day["arrivals"].to_list() == [4] * 12


def test_whole_days_are_those_observed_against_those_before(result):
    def means_s(rows):
        return np.array([np.mean([r[4] for r in rows if r[0] == date]) for date in sorted({r[0] for r in rows})])

    before_s, after_s, (own, punctual), days = means_s(EARLIER), means_s(LATER), result.whole_days, result.by_day
    plain = np.abs(before_s - after_s[:, None]).mean() - np.abs(before_s - before_s[:, None]).mean() / 2
    s = result.summary()

    assert days["observed_mean_delay_s"].to_list() == pytest.approx(after_s)
    assert (own.earlier_crps, own.observed_spread) == pytest.approx((plain, after_s.std(ddof=1)))
    assert (
        own.inside
        == days["observed_mean_delay_s"].is_between(days["low_mean_delay_s"], days["high_mean_delay_s"]).mean()
    )
    assert punctual.observed_mean == pytest.approx(np.mean([row[4] < 360 for row in LATER]))
    # Four arrivals a day have a history, and two have none.
    assert own.forecast_mean == pytest.approx((4 * s.forecast.mean_delay_s + 2 * s.unseen.forecast.mean_delay_s) / 6)
    assert punctual.forecast_mean == pytest.approx((4 * s.forecast.punctuality + 2 * s.unseen.forecast.punctuality) / 6)


def test_a_day_is_simulated_over_the_arrivals_measured_on_it():
    # Each train loses an exponential 100 s: one has a spread of 100 s, and the mean of four has 50 s.
    plan = rs.Plan.build([train(str(hour), f"A {hour}:00, B {hour}:20") for hour in range(6, 10)])
    delays = rs.DelayModel(defaults={"running_margin": 0}, delay=[rs.DelayRule(on="run", share=1, mean_s=100)])
    forecast = rs.forecast(plan, delays, **QUICK)
    days, day = SimulatedDays(forecast._propagation.options), np.array([1, 2, 2, 2, 2])

    days.add(forecast._network, day, np.array([3, 1, 3, 5, 7]))
    one, four = (
        days.against(day, np.array([0, 90, 90, 90, 90.0]), np.ones((2, 3))).filter(figure="mean_delay_s").to_dicts()
    )

    assert (one["variance"] ** 0.5, four["variance"] ** 0.5) == pytest.approx((100, 50), rel=0.15)
    assert (one["low"], one["high"]) == pytest.approx((-100 * np.log(0.9), -100 * np.log(0.1)), rel=0.25)
    assert (one["inside"], four["inside"]) == (False, True)
    # Against 0, the score is the mean less half the mean gap between two days: 100 - 50.
    assert one["crps"] == pytest.approx(50, rel=0.12)


def test_calibration_counts_arrivals_by_class_of_chance():
    chances = np.repeat([[0.01], [0.52], [0.58]], 4, axis=1)

    sums = scoring.calibration_sums(chances, np.array([0, 3, 2])).filter(late_min=3)

    assert sums.select("chance_from", "arrivals", "observed_share").rows() == [(0, 1, 0), (0.5, 2, 1)]
    assert sums["chance"].to_list() == pytest.approx([0.01, 1.1])


@pytest.mark.parametrize(("days", "rho", "least"), [(8, 0, 0.9), (60, 0, 0.92), (60, 0.6, 0.85)])
def test_intervals_hold_the_true_mean_about_as_often_as_they_say(days, rho, least):
    # With rho = 0.6, single days would give intervals half as wide as they must be, which hold it 2 times in 3.
    rng, held = np.random.default_rng(1), []
    for _ in range(200):
        level = rng.normal(size=days + 20)
        for day in range(1, len(level)):
            level[day] += rho * level[day - 1]
        count = rng.integers(50, 150, days)
        low, high, _ = resampling.interval((3 + level[20:]) * count, count, seed=0)
        held.append(low <= 3 <= high)

    assert least <= np.mean(held) <= 0.99


def test_an_interval_follows_its_seed_and_needs_five_days():
    total, count = np.array([1.0, -2, 4, 0, 3, -1, 2.5, 0.3]), np.ones(8)

    assert resampling.interval(total, count, 1) == resampling.interval(total, count, 1)
    assert resampling.interval(total, count, 1) != resampling.interval(total, count, 2)
    assert resampling.interval(total[:4], count[:4], 1) is None


@pytest.mark.parametrize(
    ("leads_s", "outcome", "words"),
    [
        ([2, 3, 2, 3, 2], "ahead", "The model scores 50.0 s, better than each"),
        ([2, -3, 2, -3, 3], "level", "The model does not beat the histogram. The model scores 50.0 s, level with"),
        ([-2, -3, -2, -3, -2], "behind", "The model is behind the histogram. The model scores 50.0 s, worse than"),
        ([2, 3, 2, 3], "undecided", "There are too few days"),
    ],
)
def test_the_verdict_says_plainly_where_the_model_stands(leads_s, outcome, words):
    days = pl.DataFrame({"arrivals": 1, "score_s_model": 50.0, "score_s_histogram": 50.0 + np.array(leads_s)})
    (lead,), day = pooling.leads(days, ["histogram"], 0), rs.results.Figures(punctuality=0.9, mean_delay_s=60)

    said = verdict(lead, pooling.scores_s(days, ["histogram"]), day, day, None, [])

    assert (lead.outcome, said[: len(words)], list(untranslated(said))) == (outcome, words, [])


def test_the_verdict_names_the_better_baseline_of_the_unseen_and_lost_days(result):
    s = result.summary()
    lost = [s.whole_days[0].model_copy(update={"outcome": "behind"})]

    said = verdict(s.leads[0], s.score_s, s.forecast, s.after, s.unseen, lost)

    assert f"histogram at {min(s.unseen.score_s['station'], s.unseen.score_s['pooled']):.1f} s. For whole" in said
    assert list(untranslated(said)) == []


def test_both_commands_take_a_half_life(tmp_path):
    # The last ten days before the split are five minutes worse, as are those after it.
    path = written(tmp_path, [(*row[:4], row[4] + 300 * (row[0] > dt.date(2026, 1, 20))) for row in ROWS])
    common = path, "--samples", 1024

    alike, recent = (cli_json("backtest", *common, "--split", SPLIT, *more) for more in ([], ["--half-life", 3]))
    fits = [cli_json("fit", *common, "--out", tmp_path / "d.toml", *more) for more in ([], ["--half-life", 3])]

    assert (recent["half_life_days"], recent["score_s"]["histogram"]) == (
        3,
        pytest.approx(alike["score_s"]["histogram"]),
    )
    assert recent["forecast"]["mean_delay_s"] > alike["forecast"]["mean_delay_s"] + 100
    assert fits[1]["observed"]["mean_delay_s"] > fits[0]["observed"]["mean_delay_s"] + 60


def test_the_command_shows_every_part_in_text_report_and_tables(tmp_path):
    files = "--report", tmp_path / "r.html", "--table", tmp_path / "t.xlsx", "--lang", "de"

    text = cli("backtest", written(tmp_path, ROWS), "--split", SPLIT, "--every", 7, "--samples", 512, *files).stdout
    page = (tmp_path / "r.html").read_text(encoding="utf-8")

    assert [own for own in ("By split", "Whole days: 12", "24 arrivals without", "15 min") if own not in text] == []
    assert [own for own in ("unseen", "splits", "calibration", "days", "whole-days") if f'id="{own}"' not in page] == []


@pytest.mark.parametrize("table", ["scores", "split", "day", "whole_days", "calibration"])
def test_every_column_has_a_german_name(result, table, tmp_path):
    for lang in ("en", "de"):
        rs.write_table(result, tmp_path / f"{lang}.csv", table=table, lang=lang)

    assert set(pl.read_csv(tmp_path / "en.csv").columns) & set(pl.read_csv(tmp_path / "de.csv").columns) == set()


def test_splits_that_leave_nothing_to_learn_or_score_are_refused(tmp_path):
    records = rs.read_records(written(tmp_path, ROWS))

    assert codes(refusal(rs.backtest, records, FIRST)) == codes(refusal(rs.backtest, records, "2026-03-01"))
    assert codes(refusal(rs.backtest, records, FIRST)) == ["no-records"]
    assert "from 2026-01-31 on" in str(refusal(rs.backtest, replace(records, day=records.day - 100), SPLIT))
    with pytest.raises(ValueError, match="whole number of days"):
        rs.backtest(records, SPLIT, every_days=0)
    assert "--every" in cli("backtest", tmp_path / "records.csv", "--split", SPLIT, "--every", 0, status=2).output
