"""The delay that a plan has with no disturbance at all. Much of it usually means that a file was misread."""

from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from functools import cached_property
from heapq import heappop, heappush
from math import fsum

import numpy as np

from railslack.engine.clock import format_duration
from railslack.engine.diagnostics import Diagnostic, info, warning
from railslack.engine.graph.build import EventGraph
from railslack.engine.graph.forward import asked_s, waited_s
from railslack.engine.plan.day import Day
from railslack.engine.plan.links import Kind
from railslack.engine.plan.timetable_checks import TOLERANCE_S
from railslack.engine.text import Text, joined

_CAUSES = 3
_ACTIVITIES = {
    Kind.RUN: Text("the run"),
    Kind.DWELL: Text("the dwell"),
    Kind.SIGN_ON: Text("the sign-on"),
    Kind.VEHICLE: Text("the turn"),
    Kind.CREW: Text("the crew change"),
    Kind.CONNECTION: Text("the connection"),
    Kind.HEADWAY: Text("the headway"),
}


# Source, kind, slack and longest wait.
_Activity = tuple[int, int, float, float]
# All the activities into some events, in place of the graph's.
_Patch = Mapping[int, Sequence[_Activity]]
# By event, in running order and only where it is late: its delay, and the activity that makes it so.
Late = dict[int, tuple[float, _Activity]]


def _latest(late: Late, activities: Iterable[_Activity]) -> tuple[float, _Activity] | None:
    asking = ((waited_s(asked_s(late.get(a[0], (0,))[0], 0, a[2]), a[3]), a) for a in activities)
    worst = max(asking, key=lambda own: own[0], default=None)
    return (float(worst[0]), worst[1]) if worst and worst[0] > TOLERANCE_S else None


class Undisturbed:
    """Follows the delay from each activity with negative slack until it has died out."""

    def __init__(self, graph: EventGraph, rank: np.ndarray) -> None:
        self._graph, self._rank = graph, rank
        # What `with_patch` has laid over the graph, and by source the events that this leads to.
        self._patch: _Patch = {}
        self._led_to: dict[int, set[int]] = {}
        self.late = Late()
        self.late = self._followed(graph.activities.target[graph.slack_s < -TOLERANCE_S].tolist(), {})

    @cached_property
    def _onward(self) -> tuple[np.ndarray, np.ndarray]:
        a = self._graph.activities
        rows = np.argsort(a.source, kind="stable")
        return np.searchsorted(a.source[rows], np.arange(len(self._rank) + 1)), a.target[rows]

    def _into(self, event: int) -> Iterable[_Activity]:
        if event in self._patch:
            return self._patch[event]
        graph, a = self._graph, self._graph.activities
        rows = slice(*graph.first_activity[event : event + 2].tolist())
        return zip(*(own[rows].tolist() for own in (a.source, a.kind, graph.slack_s, a.max_wait_s)), strict=True)

    def is_moved_by(self, patch: _Patch) -> bool:
        if not self.late and all(a[2] >= 0 for own in patch.values() for a in own):
            return False
        return any(_latest(self.late, own) != self.late.get(event) for event, own in patch.items())

    def after(self, patch: _Patch) -> Late:
        """The patch must keep to the order of the ranks."""
        return self._followed(patch, patch)

    def with_patch(self, patch: _Patch) -> "Undisturbed":
        late = self.after(patch) if self.is_moved_by(patch) else self.late
        later = copy(self)
        later.late, later._patch, later._led_to = late, {**self._patch, **patch}, dict(self._led_to)
        for event, own in patch.items():
            for source, *_ in own:
                if source >= 0:
                    later._led_to[source] = {event, *later._led_to.get(source, ())}
        return later

    def _followed(self, starts: Iterable[int], patch: _Patch) -> Late:
        seen, late = set(starts), dict(self.late)
        waiting = sorted((self._rank.item(event), event) for event in seen)
        while waiting:
            _, event = heappop(waiting)
            found = _latest(late, patch[event] if event in patch else self._into(event))
            if found:
                late[event] = found
            else:
                late.pop(event, None)
            if found != self.late.get(event):
                first, targets = self._onward
                for later in {*targets[first[event] : first[event + 1]].tolist(), *self._led_to.get(event, ())} - seen:
                    seen.add(later)
                    heappush(waiting, (self._rank.item(later), later))
        return {event: late[event] for event in sorted(late, key=self._rank.item)}


def standing_delay(day: Day, events: Late) -> tuple[float, list[Diagnostic]]:
    """Return the mean over all arrivals, and a finding that names the activities behind most of it."""
    late = {event: delay_s for event, (delay_s, _) in events.items() if day.counted[event]}
    if not late:
        return 0.0, []
    # An event's delay, with all that it passes on, goes to its activity as far as that is short, and else further back.
    owed_s, caused_s = dict(late), {}
    for event, (delay_s, (source, _, slack_s, _)) in reversed(events.items()):
        own_s, share = owed_s.get(event, 0), min(max(-slack_s, 0) / delay_s, 1)
        caused_s[event], owed_s[source] = round(own_s * share, 6), owed_s.get(source, 0) + own_s * (1 - share)
    total_s = fsum(late.values())
    worst = sorted(filter(caused_s.get, caused_s), key=lambda event: (-caused_s[event], event))[:_CAUSES]
    causes = (
        Text(
            "{activity} before {event} lacks {missing} ({share:.0%})",
            activity=_ACTIVITIES[Kind(events[event][1][1])],
            event=day.describe(event),
            missing=format_duration(-events[event][1][2]),
            share=caused_s[event] / total_s,
        )
        for event in worst
    )
    mean_s = total_s / int(day.counted.sum())
    cause = Text(
        "With no disturbance at all, the standing delay is {mean_s:,.1f} s on average and up to {most}. Its main "
        "causes: {causes}.",
        mean_s=mean_s,
        most=format_duration(max(late.values())),
        causes=joined("; ", causes),
    )
    fix = "If the plan is meant to run on time, check these times and minima: one may be wrong or misread."
    origin = day.timetable.stop_origin(day.stop[min(worst[:1] or late)])
    if mean_s >= 1:
        return mean_s, [warning("standing-delay", origin, cause, fix)]
    return mean_s, [info("standing-delay", origin, cause, fix)]
