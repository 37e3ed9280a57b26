import numpy as np
import polars as pl
import pytest

import railslack as rs
from benchmarks.records import write_records
from railslack.engine.analyses.check import prepare
from railslack.engine.propagation.days import factors
from tests.support import DEMO, cli, cli_json, codes, demo_plan, fixed, model, ordinary_day, outside, refusal, train

ROUTE = "A {0}:{1}0, B {0}:{1}3 {0}:{1}4, C {0}:{1}8"
LINE = rs.Plan.build([train(f"{hour}{ten}", ROUTE.format(hour, ten)) for hour in range(6, 22) for ten in range(6)])
RARE = model({"on": "entry", "share": 0.1, "mean_s": 400}, {"on": "run", "share": 0.1, "mean_s": 300})
FILES = [DEMO / "timetable.xml", "--vehicles", DEMO / "vehicles.xml", "--crew", DEMO / "crew.xml"]


def with_factor(delays, sd):
    return rs.DelayModel(version=2, defaults=delays.defaults, delay=delays.delay, day_factor={"sd": sd})


def plain_days_s(plan, delays, sd, days, seed):
    """Each event's delay on each day, with a lognormal factor on every share. Those are too small to reach 1 often."""
    network, rng = prepare(plan, delays)[1], np.random.default_rng(seed)
    graph, a, primary = network.graph, network.graph.activities, network.primary
    sigma = np.sqrt(np.log(1 + sd**2))
    factor, delay_s = rng.lognormal(-(sigma**2) / 2, sigma, days), np.zeros((plan.day.events + 1, days))
    for event in network.order:
        for row in range(graph.first_activity[event], graph.first_activity[event + 1]):
            occurs = rng.random(days) < primary.share[row] * factor
            own_s = rng.exponential(primary.laws[primary.law[row]].mean_s, days) * occurs
            asked_s = np.minimum(delay_s[a.source[row]] + own_s - graph.slack_s[row], a.max_wait_s[row])
            delay_s[event] = np.maximum(delay_s[event], asked_s)
    return delay_s[:-1], factor


def fitted_to(delay_s, folder, plan=LINE):
    write_records(plan, delay_s, folder / "records.csv")
    return rs.fit(rs.read_records(folder / "records.csv"), plan, RARE, samples=2048)


@pytest.mark.parametrize("sd", [0.01, 0.5, 3])
def test_the_factors_have_mean_1_and_the_stated_deviation(sd):
    assert (factors(sd).mean(), factors(sd).std()) == pytest.approx((1, sd))


@pytest.mark.parametrize("method", ["auto", "convolution", "simulation"])
@pytest.mark.parametrize("sd", [0, 0.5])
def test_whole_days_are_those_of_a_plain_simulation(method, sd):
    plan, delays = demo_plan("crew-cheap.xml"), ordinary_day(120)
    delay_s = plain_days_s(plan, delays, sd, 10_000, 1)[0][plan.day.counted]
    daily = (delay_s < 120).mean(axis=0)

    result = rs.forecast(plan, with_factor(delays, sd), method=method, samples=10_240, punctual_under_s=120, step_s=12)

    own = result.daily_punctuality
    assert result.mean_delay_s == pytest.approx(delay_s.mean(), rel=0.04)
    assert result.punctuality == pytest.approx(daily.mean(), abs=0.007)
    assert own.sd == pytest.approx(daily.std(), rel=0.05)
    assert [own.p10, own.p50, own.p90] == pytest.approx(np.quantile(daily, [0.1, 0.5, 0.9]), abs=0.01)


@pytest.mark.parametrize("sd", [0, 0.8])
def test_the_spread_of_days_can_be_worked_out(sd):
    # 192 arrivals, in 96 pairs that are late together with the chance 0.05 F.
    # Var = Var(0.05 F) + E[0.05 F (1 - 0.05 F)] / 96.
    result = rs.forecast(LINE, with_factor(model(fixed("entry", 600, share=0.05)), sd), method="convolution")

    variance = (0.05 * sd) ** 2 + (0.05 - 0.05**2 * (1 + sd**2)) / 96
    assert result.punctuality == pytest.approx(0.95)
    assert result.daily_punctuality.sd == pytest.approx(variance**0.5, rel=0.02)


@pytest.mark.parametrize("method", ["convolution", "simulation"])
@pytest.mark.parametrize(
    "rule",
    [
        {"mean_s": 300},
        {"mean_s": 300, "share": 0.6, "max_s": 500},
        {"distribution": "weibull", "mean_s": 300, "shape": 2},
        {"distribution": "histogram", "edges_s": [60, 200, 900], "weights": [3, 1], "share": 0.8},
        {"distribution": "histogram", "values_s": [0, 120, 600], "weights": [3, 2, 1]},
        {"distribution": "histogram", "values_s": [420], "weights": [1]},
    ],
)
def test_over_all_days_a_primary_delay_keeps_its_distribution(method, rule):
    delays = model({"on": "entry", **rule})

    alike, result = rs.forecast(LINE, delays), rs.forecast(LINE, with_factor(delays, 1.5), method=method, samples=8192)

    assert result.mean_delay_s == pytest.approx(alike.mean_delay_s, rel=0.005)
    assert result.punctuality == pytest.approx(alike.punctuality, abs=0.002)


@pytest.mark.parametrize("method", ["convolution", "simulation"])
def test_delays_that_come_together_outlast_the_slack_of_a_link(method):
    # The turn absorbs one delay of 300 s, and passes on 300 s if both occur: with 0.05² E[F²] = 0.005, not 0.0025.
    trains = [train("in", "A 8:00, B 8:10"), train("out", "B 8:18, A 8:28")]
    plan = rs.Plan.build(trains, shifts=[rs.Shift("s", [rs.Leg("in"), rs.Leg("out", prepare_s=180)])])
    delays = model(fixed("entry", 300, share=0.05, train="in"), fixed("run", 300, share=0.05, train="in"))

    link = rs.forecast(plan, with_factor(delays, 1), method=method, samples=400_000).by_link.row(0, named=True)

    assert (link["binding_chance"], link["passed_on_s"]) == pytest.approx((0.005, 1.5), rel=0.06)


def test_convolution_finds_delays_that_meet_by_two_paths_on_bad_days_only():
    plan, delays = demo_plan(), rs.read_delays(DEMO / "delays.toml")

    alike, result = (
        rs.forecast(plan, own, method="convolution", step_s=12) for own in (delays, with_factor(delays, 0.65))
    )

    assert ("dependence-measured" in codes(alike), codes(result)) == (False, ["dependence-measured"])
    assert result.mean_delay_s == pytest.approx(rs.forecast(plan, result.delays, samples=8192).mean_delay_s, rel=0.02)


def test_a_factor_of_no_deviation_changes_nothing_and_threads_never_do():
    plan, delays = demo_plan(), ordinary_day(120)

    def figures(own, **options):
        result = rs.forecast(plan, own, samples=2000, **options)
        return result.mean_delay_s, result.daily_punctuality

    assert figures(with_factor(delays, 0)) == figures(delays)
    assert figures(with_factor(delays, 1), threads=1) == figures(with_factor(delays, 1), threads=3)
    assert figures(with_factor(delays, 1), seed=1) != figures(with_factor(delays, 1))


def test_a_short_simulation_has_its_due_share_of_bad_days():
    # Drawn freely, the mean of 512 factors would be off by 1 / √512 = 4.4 %.
    delays = with_factor(model(fixed("entry", 600, share=0.2)), 1)

    means_s = [rs.forecast(LINE, delays, samples=512, seed=seed).mean_delay_s for seed in range(8)]

    assert means_s == pytest.approx([120] * 8, rel=0.025)


@pytest.mark.parametrize("method", ["auto", "convolution"])
def test_a_study_and_its_trials_simulate_the_days_of_a_forecast(method):
    delays = with_factor(ordinary_day(), 1)
    study = rs.Study(demo_plan("crew-cheap.xml"), delays, method=method, samples=1024)
    before_s, trial = study.mean_delay_s, study.remove_link("4014", "4017", kind="crew")

    study.accept(trial)

    after, before = (rs.forecast(plan, delays, samples=1024) for plan in (study.plan, demo_plan("crew-cheap.xml")))
    assert trial.change_s < -0.001
    assert (before_s, trial.mean_delay_s) == pytest.approx((before.mean_delay_s, after.mean_delay_s), rel=1e-5)
    assert ("day-factor-simulated" in codes(study.summary())) == (method == "convolution")


def test_prices_count_the_bad_days():
    # As above, the link passes on 300 s to one arrival with the chance 0.1² E[F²]: 0.01 and 0.02.
    trains = [train("in", "A 8:00, B 8:10"), train("out", "B 8:19, A 8:29")]
    plan = rs.Plan.build(trains, shifts=[rs.Shift("s", [rs.Leg("in"), rs.Leg("out", prepare_s=180)])])
    delays = model(fixed("entry", 330, share=0.1, train="in"), fixed("run", 330, share=0.1, train="in"))

    for sd, chance in ((0, 0.01), (1, 0.02)):
        link = rs.Study(plan, with_factor(delays, sd)).prices().filter(kind="crew").row(0, named=True)
        assert (link["price"], link["cost_s"]) == pytest.approx((chance, 300 * chance), rel=0.15)


def test_a_ranking_may_turn_round_on_bad_days():
    # One crew waits 10 s every day. The other is held up only by two delays at once, which bad days bring:
    # by 300 s with the chance 0.1² E[F²] = 0.02, so by 6 s over all days.
    trains = [train("in", "A 8:00, B 8:10"), train("calm", "C 8:05, B 8:15:10"), train("out", "B 8:18, A 8:28")]
    plan = rs.Plan.build(trains)
    delays = with_factor(model(*(fixed(on, 300, share=0.1, train="in") for on in ("entry", "run"))), 1)
    plans = [
        plan.with_crew(
            [rs.Shift("s", [rs.Leg(first), rs.Leg("out", prepare_s=180)]), rs.Shift("t", [rs.Leg(other)])], name
        )
        for name, first, other in (("steady", "calm", "in"), ("risky", "in", "calm"))
    ]

    result = rs.compare(plans, delays)

    bad = result.bad_days
    assert [v.rank for v in result.variants] == [2, 1]
    assert (bad.holds, bad.least_delay, bad.days) == (False, "steady", 2048)
    # All days with both delays are among the worst tenth, where they cost 60 s against 10 s, over three arrivals.
    assert bad.variants[1].difference.mean_delay_s == pytest.approx(50 / 3, rel=0.15)
    assert bad.verdict.startswith("Bad days give another ranking: on the worst tenth, steady has")


def test_bad_days_favour_no_variant():
    plans, delays = [demo_plan(), demo_plan("crew-cheap.xml")], with_factor(ordinary_day(), 0.7)

    forwards, backwards, twins = (rs.compare(own, delays, samples=2048) for own in (plans, plans[::-1], plans[:1] * 2))

    change_s = forwards.bad_days.variants[1].difference.mean_delay_s
    assert change_s == -backwards.bad_days.variants[1].difference.mean_delay_s
    assert change_s > forwards.variants[1].difference.mean_delay_s
    assert (forwards.bad_days.holds, forwards.bad_days.least_delay) == (True, "crew.xml")
    assert (twins.bad_days.holds, twins.bad_days.least_delay) == (True, None)
    assert twins.bad_days.variants[1].difference.mean_delay_s == 0
    assert rs.compare(plans, delays, samples=99).bad_days is None


@pytest.mark.parametrize("sd", [0.3, 0.7])
def test_a_known_factor_is_learnt_back(tmp_path, sd):
    delay_s, factor = plain_days_s(LINE, RARE, sd, 300, 2)

    result = fitted_to(delay_s, tmp_path)

    assert result.delays.day_factor.sd == pytest.approx(factor.std(), rel=0.15)
    assert result.forecast.daily_punctuality.sd == pytest.approx((delay_s[1::2] < 360).mean(axis=0).std(), rel=0.06)
    assert result.fitted.mean_delay_s == pytest.approx(result.observed.mean_delay_s, rel=0.02)
    assert result.fitted.punctuality == pytest.approx(result.observed.punctuality, abs=0.005)


def test_no_factor_is_learnt_from_thin_days_or_from_trains_that_run_on_some_days_only(tmp_path):
    delay_s = plain_days_s(LINE, RARE, 0, 200, 3)[0]
    delay_s[LINE.day.train >= 66] += 400  # always late, and
    delay_s[LINE.day.train >= 66, ::3] = np.nan  # missing on every third day
    delay_s[LINE.day.train >= 4, 1::4] = np.nan
    assert np.nanstd(np.nanmean(np.where(np.isnan(delay_s), np.nan, delay_s < 360), axis=0)) > 0.1

    assert fitted_to(delay_s, tmp_path).delays.day_factor is None


def test_no_factor_is_learnt_from_a_few_days(tmp_path):
    assert fitted_to(plain_days_s(LINE, RARE, 1, 19, 2)[0], tmp_path).delays.day_factor is None


def test_the_factor_is_stored_in_version_2_only(tmp_path):
    rs.write_delays(with_factor(RARE, 0.65), path := tmp_path / "delays.toml")
    assert rs.read_delays(path).day_factor.sd == 0.65

    path.write_text(path.read_text().replace("version = 2", "version = 1"))
    assert "need version = 2" in refusal(rs.read_delays, path).diagnostics[0].cause


def test_whole_days_are_shown_everywhere(tmp_path):
    rs.write_delays(with_factor(ordinary_day(), 0.65), tmp_path / "delays.toml")
    options = [*FILES, "--delays", tmp_path / "delays.toml", "--samples", 1024]
    outputs = ["--report", tmp_path / "report.html", "--table", tmp_path / "tables.xlsx"]

    daily = cli_json("forecast", *options)["daily_punctuality"]
    said = " ".join(cli("forecast", *options, *outputs).stdout.split())

    assert list(daily) == ["sd", "p10", "p50", "p90"]
    assert f"one in ten is below {daily['p10'] * 100:.1f} % punctual" in said
    assert "standard deviation 0.65" in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert pl.read_excel(tmp_path / "tables.xlsx")["daily_punctuality_p10"].item() == daily["p10"]
    said = cli("compare", *options, "--crew", DEMO / "crew-cheap.xml", *outputs, "--lang", "de").stdout
    assert "That also holds on bad days" in said
    assert "Das gilt auch an schlechten Tagen" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_norwich_days_differ_as_the_real_ones_did(tmp_path):
    date = pl.col("date").str.to_date()
    rows = pl.read_csv(outside("records/norwich-2022-24.csv.gz"), infer_schema=False)
    rows = rows.filter(date.is_between(pl.date(2023, 6, 3), pl.date(2024, 5, 31)), date.dt.weekday() <= 5)
    rows.write_csv(tmp_path / "records.csv")

    result = rs.fit(rs.read_records(tmp_path / "records.csv"))

    assert result.forecast.daily_punctuality.sd == pytest.approx(0.056, rel=0.25)
    assert result.fitted.punctuality == pytest.approx(result.observed.punctuality, abs=0.005)
