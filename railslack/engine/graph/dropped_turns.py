"""Leaves out the guessed turns that a fitted model was learnt without.

The delay of their departures is in the model's entry delays, so with them it would count twice.
"""

from collections.abc import Sequence

import numpy as np

from railslack.engine.delays.model import DelayModel
from railslack.engine.diagnostics import Diagnostic, Origin, info, some
from railslack.engine.plan.day import Day
from railslack.engine.plan.links import Kind, Links
from railslack.engine.plan.plan import Plan
from railslack.engine.plan.records import Circulation
from railslack.engine.text import Text


def _dropped(day: Day, units: Sequence[Circulation], links: Links, delays: DelayModel) -> dict[int, tuple[str, str]]:
    """Return the two trains of each, by its row among the links. A planned turn is never among them."""
    if not delays.fitted or not delays.fitted.dropped_turns:
        return {}
    named = set(delays.fitted.dropped_turns)
    guessed = {
        row: (day.number_at(links.source[row]), day.number_at(links.target[row]))
        for row in np.flatnonzero(links.kind == Kind.VEHICLE).tolist()
        if units[links.owner[row]].inferred
    }
    return {row: trains for row, trains in guessed.items() if trains in named}


def without_dropped_turns(day: Day, units: Sequence[Circulation], links: Links, delays: DelayModel) -> Links:
    rows = list(_dropped(day, units, links, delays))
    return links.take(np.delete(np.arange(len(links)), rows)) if rows else links


def about_dropped_turns(plan: Plan, delays: DelayModel) -> list[Diagnostic]:
    if not (dropped := _dropped(plan.day, plan.circulations, plan.links, delays)):
        return []
    cause = Text(
        "Guessed turns are left out where the fitted model's records do not bear them out: {trains}.",
        trains=some(" → ".join(trains) for trains in dropped.values()),
    )
    return [info("turns-dropped", Origin(delays.origin_of(0).file), cause, "Give the real circulations if you can.")]
