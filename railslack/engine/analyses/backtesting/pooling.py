"""Makes means, leads and tables of the sums that the splits leave."""

import datetime as dt
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import polars as pl

from railslack.engine.analyses.backtesting.result import BacktestOutcome, Lead, Unseen, WholeDays
from railslack.engine.analyses.backtesting.split import FIGURE_COLUMNS, Scored
from railslack.engine.analyses.fit import Figures
from railslack.engine.learning.resampling import Interval, interval
from railslack.engine.learning.whole_days import FIGURES

BASELINES = ("histogram", "pooled", "curve")
_UNSEEN_BASELINES = ("station", "pooled")
# Forecasts that agree but for rounding are level, however steady the gap.
_NO_LEAD = 1e-6


def _standing(own: Interval | None) -> BacktestOutcome:
    if own is None:
        return "undecided"
    return "ahead" if own.low > _NO_LEAD else "behind" if own.high < -_NO_LEAD else "level"


def _mean(sums: pl.DataFrame, column: str) -> float:
    return float(sums[column].sum()) / float(sums["arrivals"].sum())


def figures(sums: pl.DataFrame, prefix: str = "") -> Figures:
    return Figures(punctuality=_mean(sums, f"{prefix}punctuality"), mean_delay_s=_mean(sums, f"{prefix}mean_delay_s"))


def scores_s(days: pl.DataFrame, baselines: Sequence[str]) -> dict[str, float]:
    return {name: _mean(days, f"score_s_{name}") for name in ("model", *baselines) if len(days)}


def leads(days: pl.DataFrame, baselines: Sequence[str], seed: int) -> list[Lead]:
    found, count = [], days["arrivals"].to_numpy().astype(float)
    for name in baselines if len(days) else ():
        total_s = (days[f"score_s_{name}"] - days["score_s_model"]).to_numpy()
        own = interval(total_s, count, seed)
        low_s, high_s, block_days = own or (None, None, None)
        lead_s = total_s.sum() / count.sum()
        found.append(
            Lead(
                baseline=name, outcome=_standing(own), lead_s=lead_s, low_s=low_s, high_s=high_s, block_days=block_days
            )
        )
    return found


def hardest(among: Iterable[Lead]) -> Lead:
    """Return the lead over the best baseline."""
    return min(among, key=lambda lead: lead.lead_s)


def unseen(days: pl.DataFrame, seed: int) -> Unseen | None:
    if not len(own := days.filter("unseen")):
        return None
    found = leads(own, _UNSEEN_BASELINES, seed)
    return Unseen(
        outcome=hardest(found).outcome,
        arrivals=own["arrivals"].sum(),
        score_s=scores_s(own, _UNSEEN_BASELINES),
        leads=found,
        forecast=figures(own),
        observed=figures(own, "observed_"),
    )


def means(sums: pl.DataFrame, keys: Sequence[str], columns: Sequence[str] = FIGURE_COLUMNS) -> pl.DataFrame:
    return sums.group_by(keys).agg(pl.sum("arrivals"), pl.col(columns).sum() / pl.sum("arrivals")).sort(keys)


def by_split(splits: Sequence[Scored], seed: int) -> pl.DataFrame:
    counts = {"split": pl.Date, "days": pl.Int64, "arrivals": pl.Int64}
    scores = [*(f"score_s_{name}" for name in ("model", *BASELINES)), "lead_s", "low_s", "high_s", *FIGURE_COLUMNS]
    others = [f"unseen_score_s_{name}" for name in ("model", *_UNSEEN_BASELINES)]
    schema = counts | dict.fromkeys(scores, pl.Float64) | {"unseen_arrivals": pl.Int64}
    rows = []
    for own in splits:
        seen, new = own.days.filter(~pl.col("unseen")), own.days.filter("unseen")
        row: dict[str, Any] = {"split": own.split, "days": own.days["day"].n_unique()}
        for prefix, days, baselines in (("", seen, BASELINES), ("unseen_", new, _UNSEEN_BASELINES)):
            row[f"{prefix}arrivals"] = days["arrivals"].sum()
            row |= {f"{prefix}score_s_{name}": score_s for name, score_s in scores_s(days, baselines).items()}
        for lead in leads(seen, ["histogram"], seed):
            row |= lead.model_dump(include={"lead_s", "low_s", "high_s"})
            row |= {name: _mean(seen, name) for name in FIGURE_COLUMNS}
        rows.append(row)
    return pl.DataFrame(rows, schema=schema | dict.fromkeys(others, pl.Float64))


def whole_days(rows: pl.DataFrame, seed: int) -> list[WholeDays]:
    found = []
    for figure in FIGURES if len(rows) else ():
        c = {name: own.to_numpy() for name, own in rows.filter(pl.col("figure") == figure).to_dict().items()}
        days = len(c["day"])
        lead = interval(c["earlier_crps"] - c["crps"], np.ones(days), seed)
        found.append(
            WholeDays(
                figure=figure,
                outcome=_standing(lead),
                days=days,
                forecast_mean=c["mean"].mean(),
                observed_mean=c["observed"].mean(),
                # Days also differ in which arrivals were measured, and in the fit that foretold them.
                forecast_spread=np.sqrt(c["variance"].mean() + c["mean"].var()),
                observed_spread=c["observed"].std(ddof=1) if days > 1 else None,
                lead_low=lead and lead.low,
                lead_high=lead and lead.high,
                **{name: c[name].mean() for name in ("inside", "earlier_inside", "crps", "earlier_crps")},
            )
        )
    return found


def by_day(rows: pl.DataFrame) -> pl.DataFrame:
    """Each figure as observed, and the model's mean with the ends of its central 80 %."""
    prefixes = {"observed": "observed_", "mean": "", "low": "low_", "high": "high_"}
    days: dict[int, dict[str, Any]] = {}
    for row in rows.iter_rows(named=True):
        own = days.setdefault(row["day"], {"date": dt.date.fromordinal(row["day"]), "arrivals": row["arrivals"]})
        own |= {prefix + row["figure"]: row[name] for name, prefix in prefixes.items()}
    columns = {prefix + figure: pl.Float64 for figure in FIGURES for prefix in prefixes.values()}
    return pl.DataFrame(list(days.values()), schema={"date": pl.Date, "arrivals": pl.Int64, **columns})
