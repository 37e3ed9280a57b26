"""Fits and backtests in words and small tables."""

from functools import partial

import polars as pl

from railslack.cli.terminal import Terminal, percent, seconds
from railslack.engine.analyses.backtesting.result import Backtest, Lead, Reordering, WholeDays
from railslack.engine.analyses.fit import Fit, FitSummary, OrderChanges
from railslack.engine.diagnostics import counted

_ROWS = 12
_FORECASTS = {
    "model": "The fitted model",
    "histogram": "A histogram per train and station",
    "curve": "A curve per train and station",
    "station": "A histogram per station",
    "pooled": "One histogram for all",
}


def _against(terminal: Terminal, title: str, frame: pl.DataFrame, word: str) -> None:
    rows = (
        (
            r[frame.columns[0]],
            f"{r['arrivals']:,}",
            percent(r["punctuality"]),
            percent(r["observed_punctuality"]),
            seconds(r["mean_delay_s"]),
            seconds(r["observed_mean_delay_s"]),
        )
        for r in frame.iter_rows(named=True)
    )
    terminal.table(
        title,
        [
            frame.columns[0].capitalize(),
            ">Arrivals",
            f">Punctual:\n{word}",
            ">\nobserved",
            f">Delay:\n{word}",
            ">\nobserved",
        ],
        rows,
    )


def _account(terminal: Terminal, s: FitSummary) -> None:
    terminal.say()
    reasons = ", ".join(f"{rows:,} {reason}" for reason, rows in s.left_out.items()) or "none"
    terminal.say(
        f"Used: {s.rows_used:,} of {counted(s.rows, 'row')}, for {counted(s.trains, 'train')} on "
        f"{counted(s.days, 'day')} "
        f"from {s.first_day} to {s.last_day}. Left out: {reasons}."
    )


def _order_changes(terminal: Terminal, bands: list[OrderChanges]) -> None:
    rows = (
        (
            f"{own.over_s // 60} to {own.up_to_s // 60} min" if own.up_to_s else f"over {own.over_s // 60} min",
            f"{own.cases:,}",
            "–" if own.share is None else percent(own.share),
        )
        for own in bands
    )
    terminal.table("Changes of order", ["Leader past the follower's slot", ">Cases", ">Follower left first"], rows)


def print_fit(terminal: Terminal, result: Fit, out: str) -> None:
    s, defaults = result.summary(), result.delays.defaults
    terminal.verdict(s.verdict)
    stations = result.by_station()
    _against(terminal, f"The busiest {_ROWS} stations" if len(stations) > _ROWS else "", stations.head(_ROWS), "model")
    if any(own.cases for own in s.order_changes):
        _order_changes(terminal, s.order_changes)
    _account(terminal, s)
    first = "" if s.first_guess_error_s is None else f" (first guess: {s.first_guess_error_s:.1f} s)"
    terminal.say(
        f"After {counted(s.rounds, 'round')} of calibration an event's mean delay is off by {s.error_s:.1f} s on "
        f"average{first}."
    )
    terminal.say(
        f"Usual minimum times: {defaults.running_margin:.1%} running margin, dwell {defaults.min_dwell_s:.0f} s, "
        f"turn {defaults.min_turn_s:.0f} s, headway {f'{defaults.headway_s:.0f} s' if defaults.headway_s else 'none'}."
    )
    terminal.say(f"{counted(s.rules, 'rule')} written to {out}, for --delays.")
    terminal.diagnostics(s.diagnostics)


def _between(low: float | None, high: float | None, scale: float = 1, digits: int = 1) -> str:
    return "–" if low is None or high is None else f"{low * scale:+z.{digits}f} to {high * scale:+z.{digits}f}"


def _scores(terminal: Terminal, title: str, score_s: dict[str, float], leads: list[Lead]) -> None:
    more = {own.baseline: (f"{own.lead_s:+z.1f} s", _between(own.low_s, own.high_s), own.outcome) for own in leads}
    rows = (
        (_FORECASTS[name], seconds(own_s, 1), *more.get(name, ("", "", "")))
        for name, own_s in sorted(score_s.items(), key=lambda item: item[1])
    )
    terminal.table(title, ["Forecast", ">Score", ">Model's\nlead", ">95 %\ninterval", "Model\nis"], rows)


def _splits(terminal: Terminal, frame: pl.DataFrame) -> None:
    rows = (
        (
            r["split"],
            r["days"],
            f"{r['arrivals']:,}",
            seconds(r["score_s_model"], 1),
            seconds(r["score_s_histogram"], 1),
            _between(r["low_s"], r["high_s"]),
            f"{r['unseen_arrivals']:,}",
        )
        for r in frame.iter_rows(named=True)
    )
    headers = ["Split", ">Days", ">Arrivals", ">Model", ">Histogram", ">Lead, 95 %", ">Unseen"]
    terminal.table("By split", headers, rows)


def _whole_days(terminal: Terminal, figures: list[WholeDays]) -> None:
    def column(own: WholeDays) -> list[str]:
        is_share = own.figure == "punctuality"
        level, gap = (percent, _points) if is_share else (seconds, partial(seconds, digits=1))
        return [
            f"{level(own.forecast_mean)} / {level(own.observed_mean)}",
            f"{gap(own.forecast_spread)} / {gap(own.observed_spread)}",
            f"{percent(own.inside, 0)} / {percent(own.earlier_inside, 0)}",
            f"{gap(own.crps)} / {gap(own.earlier_crps)}",
            _between(own.lead_low, own.lead_high, 100 if is_share else 1, 1 + is_share),
            own.outcome,
        ]

    names = ["Mean: forecast / observed", "Spread: forecast / observed", "In central 80 %: model / earlier"]
    names += ["Score: model / earlier days", "Model's lead, 95 % interval", "Model is"]
    rows = zip(names, *map(column, figures), strict=True)
    terminal.table(f"Whole days: {figures[0].days:,}", ["", ">Mean delay", ">Punctuality"], rows)


def _points(share: float | None) -> str:
    return "–" if share is None else f"{share * 100:.2f} pt"


def _calibration(terminal: Terminal, frame: pl.DataFrame) -> None:
    weight, gap = pl.col("arrivals") / pl.sum("arrivals"), pl.col("chance") - pl.col("observed_share")
    pooled = frame.group_by("unseen", "late_min", maintain_order=True).agg(
        (pl.col("chance", "observed_share") * weight).sum(), gap=(gap.abs() * weight).sum()
    )
    rows = (
        (
            "without a history" if unseen else "with a history",
            f"{late_min} min",
            percent(own),
            percent(share),
            _points(off),
        )
        for unseen, late_min, own, share, off in pooled.iter_rows()
    )
    headers = ["Arrivals", ">At least", ">Forecast", ">Observed", ">Mean gap by\nclass of chance"]
    terminal.table("Chance of being late", headers, rows)


def _reordering(terminal: Terminal, own: Reordering) -> None:
    terminal.say()
    terminal.say(own.verdict)
    if own.lead_s is not None:
        between = "" if own.low_s is None else f" (95 % interval {_between(own.low_s, own.high_s, digits=2)})"
        after = ", ".join(f"{rule.after_s:g}" for rule in own.rules)
        terminal.say(
            f"With after_s = {after} its lead is {own.lead_s:+z.2f} s{between}, on {counted(own.arrivals, 'arrival')} "
            f"and {counted(own.samples, 'simulated day')}. The model was calibrated without the rule."
        )


def print_backtest(terminal: Terminal, result: Backtest) -> None:
    s = result.summary()
    terminal.verdict(s.verdict)
    if s.score_s:
        title = f"Score on {counted(s.arrivals, 'arrival')} from {s.split} on; lower is better"
        _scores(terminal, title, s.score_s, s.leads)
    if own := s.unseen:
        _scores(terminal, f"Score on {counted(own.arrivals, 'arrival')} without a history", own.score_s, own.leads)
        terminal.say(
            f"Forecast: {percent(own.forecast.punctuality)} punctual, {seconds(own.forecast.mean_delay_s)} mean delay. "
            f"Observed: {percent(own.observed.punctuality)}, {seconds(own.observed.mean_delay_s)}."
        )
    _reordering(terminal, s.reordering)
    if s.every_days:
        _splits(terminal, result.by_split)
    if s.whole_days:
        _whole_days(terminal, s.whole_days)
    _calibration(terminal, result.calibration)
    _against(
        terminal,
        "By station, the busiest first",
        result.by_station.sort("arrivals", descending=True).head(_ROWS),
        "forecast",
    )
    _against(terminal, "By hour", result.by_hour, "forecast")
    _account(terminal, result.fit.summary())
    if len(s.by_split) > 1:
        terminal.say(f"That is the first of {len(s.by_split)} fits.")
    terminal.diagnostics(s.diagnostics)
