"""A backtest in a few sentences, which say so where the model does not beat a histogram."""

from railslack.engine.analyses.backtesting.pooling import hardest
from railslack.engine.analyses.backtesting.result import Lead, Unseen, WholeDays
from railslack.engine.analyses.fit import Figures
from railslack.engine.text import Text, joined


def _standing(lead: Lead) -> Text:
    return {
        "ahead": Text("better than"),
        "level": Text("level with"),
        "behind": Text("worse than"),
        "undecided": Text("against"),
    }[lead.outcome]


def _punctual(forecast: Figures, observed: Figures) -> Text:
    return Text(
        "It foretold {foretold:.1%} punctual; {observed:.1%} were.",
        foretold=forecast.punctuality,
        observed=observed.punctuality,
    )


def _on_unseen(unseen: Unseen) -> Text:
    lead = hardest(unseen.leads)
    return Text(
        "On arrivals without a history ({count:,}) the model scores {model_s:.1f} s, {standing} {baseline} at "
        "{baseline_s:.1f} s.",
        count=unseen.arrivals,
        model_s=unseen.score_s["model"],
        standing=_standing(lead),
        baseline=Text("each station's histogram") if lead.baseline == "station" else Text("the pooled histogram"),
        baseline_s=unseen.score_s[lead.baseline],
    )


def on_reordering(lead: Lead, with_s: float, without_s: float, splits: int, of_splits: int) -> Text:
    plainly = {
        "ahead": Text("The rule for changes of order helps."),
        "level": Text("The rule for changes of order makes no clear difference."),
        "behind": Text("The rule for changes of order makes the forecast worse."),
        "undecided": Text("There are too few days to tell whether the rule for changes of order helps."),
    }[lead.outcome]
    scores = Text(
        "The model scores {with_s:.1f} s with it and {without_s:.1f} s without.", with_s=with_s, without_s=without_s
    )
    part = Text("It could be scored in {splits} of {all} splits.", splits=splits, all=of_splits)
    return joined(" ", [plainly, scores, part if splits < of_splits else ""])


def verdict(
    lead: Lead,
    score_s: dict[str, float],
    forecast: Figures,
    observed: Figures,
    unseen: Unseen | None,
    days: list[WholeDays],
) -> Text:
    """`lead` decides the outcome: that over the histogram, or without any `score_s` that on the unseen arrivals."""
    plainly = {
        "ahead": "",
        "level": Text("The model does not beat the histogram."),
        "behind": Text("The model is behind the histogram."),
        "undecided": Text("There are too few days to tell model and histogram apart."),
    }[lead.outcome]
    apart = _on_unseen(unseen) if unseen else ""
    is_behind = any(own.outcome == "behind" for own in days)
    whole = Text("For whole days, the earlier days are the better forecast.") if is_behind else ""
    if not score_s:
        return joined(" ", [plainly, apart, _punctual(forecast, observed), whole])
    scores = Text(
        "The model scores {model_s:.1f} s, {standing} each arrival's own histogram at {histogram_s:.1f} s.",
        model_s=score_s["model"],
        standing=_standing(lead),
        histogram_s=score_s["histogram"],
    )
    return joined(" ", [plainly, scores, _punctual(forecast, observed), apart, whole])
