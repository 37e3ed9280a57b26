"""Fits and backtests in words and small tables."""

import polars as pl

from railslack.cli.terminal import Terminal, percent, seconds
from railslack.engine.analyses.backtest import Backtest
from railslack.engine.analyses.fit import Fit, FitSummary
from railslack.engine.diagnostics import counted

_ROWS = 12
_FORECASTS = {
    "model": "The fitted model",
    "histogram": "A histogram per train and station",
    "curve": "A curve per train and station",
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


def print_fit(terminal: Terminal, result: Fit, out: str) -> None:
    s, defaults = result.summary(), result.delays.defaults
    terminal.verdict(s.verdict)
    stations = result.by_station()
    _against(terminal, f"The busiest {_ROWS} stations" if len(stations) > _ROWS else "", stations.head(_ROWS), "model")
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


def print_backtest(terminal: Terminal, result: Backtest) -> None:
    s = result.summary()
    terminal.verdict(s.verdict)
    scores = (
        (_FORECASTS[name], seconds(score_s, 1)) for name, score_s in sorted(s.score_s.items(), key=lambda item: item[1])
    )
    terminal.table(
        f"Score on {counted(s.arrivals, 'arrival')} from {s.split} on; lower is better", ["Forecast", ">Score"], scores
    )
    if s.lead_uncertainty_s is not None:
        terminal.say(f"The gap between model and histogram is known to ± {s.lead_uncertainty_s:.1f} s.")
    _against(
        terminal,
        "By station, the busiest first",
        result.by_station.sort("arrivals", descending=True).head(_ROWS),
        "forecast",
    )
    _against(terminal, "By hour", result.by_hour, "forecast")
    _account(terminal, result.fit.summary())
    terminal.diagnostics(s.diagnostics)
