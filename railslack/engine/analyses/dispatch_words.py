"""Dispatching rules in words, and the notes on figures that were made without them."""

from railslack.engine.clock import format_clock, parse_clock
from railslack.engine.delays.dispatch import Reorder, Standby
from railslack.engine.delays.model import DelayModel
from railslack.engine.diagnostics import Diagnostic, Origin, info, some, warning
from railslack.engine.text import Text, joined

NOT_DISPATCHED = "not-dispatched"


def not_dispatched(delays: DelayModel | None, cause: str, fix: str, *, is_main: bool = False) -> list[Diagnostic]:
    """Nothing without rules. It is a warning where the result's main figures lack them."""
    if not delays or not delays.dispatch:
        return []
    origin = Origin(delays.origin_of(len(delays.delay)).file)
    return [(warning if is_main else info)(NOT_DISPATCHED, origin, cause, fix)]


def about_search(delays: DelayModel) -> list[Diagnostic]:
    cause = "The search runs without the dispatching rules. The figures before and after honour them."
    return not_dispatched(delays, cause, "Go by these figures. Another plan may suit the rules better.")


def name_of_rule(rule: Standby | Reorder) -> Text:
    """Short enough for a row of a table."""
    if isinstance(rule, Reorder):
        if rule.station:
            return Text("Change of order at {stations}", stations=some(rule.station, 3))
        return Text("Change of order")
    if rule.for_ == "vehicle":
        return Text("Spare unit at {station}", station=rule.station)
    return Text("Standby crew at {station}", station=rule.station)


def rule_in_words(rule: Standby | Reorder) -> Text:
    if isinstance(rule, Reorder):
        parts = [Text("where a train would be held for more than {after_s:g} s", after_s=rule.after_s)]
        if rule.priority:
            parts.append(Text("priority {categories}", categories=joined(" > ", rule.priority)))
    else:
        parts = [
            Text("{count:,} on hand", count=rule.count),
            Text("called for a delay of more than {after_s:g} s", after_s=rule.after_s),
        ]
        if rule.for_ == "crew":
            parts.append(Text("role {roles}", roles=joined(", ", rule.role)))
        if rule.time_of_day:
            parts.append(joined("–", (format_clock(parse_clock(own)) for own in rule.time_of_day)))
    return Text("{name}: {terms}.", name=name_of_rule(rule), terms=joined("; ", parts))
