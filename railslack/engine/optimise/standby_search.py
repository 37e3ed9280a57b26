"""Finds the stations and hours at which standbys save most delay."""

from collections import Counter
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from itertools import combinations_with_replacement
from math import comb
from typing import NamedTuple

import numpy as np

from railslack.engine.analyses.interventions import with_rules
from railslack.engine.clock import DAY_S, format_clock, is_within
from railslack.engine.delays.dispatch import Standby
from railslack.engine.delays.model import DelayModel
from railslack.engine.graph.build import EventGraph
from railslack.engine.plan.links import Kind
from railslack.engine.propagation.methods import Options
from railslack.engine.propagation.network import PASSED_ON, Network, Outcome, Request
from railslack.engine.propagation.simulation import available_cores, simulate

# Work is counted in events times days, and not in seconds, so that every machine gives the same answer.
_TRIAL_WORK, _SEARCH_WORK = 2.5e6, 2e8
_LEAST_DAYS, _MOST_DAYS = 16, 2048
_LEAST_TRIALS, _MOST_TRIALS, _LEAST_SHORTLIST = 12, 600, 3
# Each trial needs its own working memory.
_MOST_AT_ONCE = 4
_HOUR_S = 3600

Choice = tuple[int, ...]  # a post for each standby


class Post(NamedTuple):
    """A station and hours at which a standby could wait."""

    rule: Standby
    activities: np.ndarray  # that it covers


def posts_for(graph: EventGraph, like: Standby, duty_s: float) -> list[Post]:
    """Return each station and start on the full hour, but only one of those that cover the same departures."""
    a, day = graph.activities, graph.day
    kinds = (Kind.CREW, Kind.SIGN_ON) if like.for_ == "crew" else (Kind.VEHICLE,)
    rows = np.flatnonzero(np.isin(a.kind, kinds) & np.isinf(a.max_wait_s))
    if like.for_ == "crew":
        roles = {role.casefold() for role in like.role}
        rows = rows[np.array([shift.role.casefold() in roles for shift in graph.plan.shifts], bool)[a.owner[rows]]]
    station, found = day.station[a.target[rows]], []
    for index in np.unique(station).tolist():
        own, rule = rows[station == index], like.model_copy(update={"station": day.timetable.stations[index]})
        if duty_s >= DAY_S:
            found.append(Post(rule, own))
            continue
        planned_s, distinct = day.planned_s[a.target[own]], dict[bytes, Post]()
        # Of equal duties, the one is kept that waits least for its first departure.
        starts_s = np.arange(0, DAY_S, _HOUR_S)
        for start_s in starts_s[np.argsort(((planned_s - starts_s[:, None]) % DAY_S).min(axis=1), kind="stable")]:
            if (inside := is_within(planned_s, start_s, start_s + duty_s)).any():
                hours = format_clock(start_s), format_clock((start_s + duty_s) % DAY_S or DAY_S)
                distinct.setdefault(inside.tobytes(), Post(rule.model_copy(update={"time_of_day": hours}), own[inside]))
        found += sorted(distinct.values(), key=lambda post: post.rule.time_of_day or ())
    return found


class Search:
    """Tries choices of posts, all on the same days and beside the delay model's own rules."""

    def __init__(self, network: Network, delays: DelayModel, posts: list[Post], count: int, options: Options) -> None:
        self._network, self._delays, self._posts, self._count, self._options = network, delays, posts, count, options
        events = len(network.order)
        days = int(np.clip(_TRIAL_WORK / events, _LEAST_DAYS, _MOST_DAYS))
        trials = int(np.clip(_SEARCH_WORK / (events * days), _LEAST_TRIALS, _MOST_TRIALS))
        self.days = min(days, options.samples or days)
        choices = comb(len(posts) + count - 1, count)
        self.is_exhaustive = choices <= trials
        # A third of the trials goes to adding standbys, and the rest to exchanges.
        self._width = max(trials // (3 * count), _LEAST_SHORTLIST)
        self.most_trials = choices + comb(count + 1, 2) if self.is_exhaustive else max(trials, self._width * count)
        self.mean_delay_s: dict[Choice, float] = {}
        self._covered = np.zeros(len(network.graph.slack_s), bool)
        for post in posts:
            self._covered[post.activities] = True

    def _outcome(self, choice: Choice, request: Request) -> Outcome:
        rules = (*self._delays.dispatch, *(self._posts[post].rule for post in choice))
        network = with_rules(self._network, self._delays, rules)
        return simulate([network], [request], self.days, self._options.seed, 1).outcomes[0]

    def _best(self, choices: Sequence[Choice], advance: Callable[[int], None]) -> Choice:
        """Of equally good choices the first wins."""
        keys = [tuple(sorted(choice)) for choice in choices]
        new = [key for key in dict.fromkeys(keys) if key not in self.mean_delay_s]
        with ThreadPoolExecutor(min(self._options.threads or available_cores(), _MOST_AT_ONCE)) as pool:
            # A trial's outcome is as large as the plan, so only its figure is held.
            futures = [pool.submit(copy_context().run, self._trial_s, key) for key in new]
            try:
                for key, future in zip(new, futures, strict=True):
                    self.mean_delay_s[key] = future.result()
                    advance(len(self.mean_delay_s))
            finally:
                pool.shutdown(cancel_futures=True)
        return choices[int(np.argmin([self.mean_delay_s[key] for key in keys]))]

    def _trial_s(self, choice: Choice) -> float:
        return self._outcome(choice, Request()).figures(self._network.graph.day.counted)[0]

    def _shortlist(self, others: Choice) -> list[int]:
        """Return the posts whose links pass on most delay, with the other standbys in place."""
        passed_on_s = self._outcome(others, Request(links=self._covered)).links[PASSED_ON]
        promise_s = np.array([passed_on_s[post.activities].sum() for post in self._posts])
        # What is passed on says nothing of how far it spreads, so one station must not fill the list.
        listed: Counter[str] = Counter()
        for post in np.argsort(-promise_s, kind="stable").tolist():
            listed[station := self._posts[post].rule.station] += 1
            promise_s[post] /= listed[station]
        return list(np.argsort(-promise_s, kind="stable")[: self._width].tolist())

    def _shifted(self, chosen: Choice, place: int) -> list[Choice]:
        """Start one standby earlier or later; or all at its station, since duties that adjoin only move together."""
        station, found = self._posts[chosen[place]].rule.station, []
        here = {index for index, post in enumerate(self._posts) if post.rule.station == station}
        for step in (-1, 1, -2, 2):
            if chosen[place] + step in here:
                found.append((*chosen[:place], chosen[place] + step, *chosen[place + 1 :]))
                found.append(tuple(post + step * ({post, post + step} <= here) for post in chosen))
        return list(dict.fromkeys(found))

    def _every_choice(self, advance: Callable[[int], None]) -> Choice:
        left = list(self._best(list(combinations_with_replacement(range(len(self._posts)), self._count)), advance))
        chosen: Choice = ()
        while left:
            chosen = self._best([(*chosen, post) for post in left], advance)
            left.remove(chosen[-1])
        return chosen

    def choose(self, advance: Callable[[int], None]) -> list[Standby]:
        """Return a rule for each standby, in the order in which to add them. `advance` is told the trials made."""
        chosen = self._every_choice(advance) if self.is_exhaustive else self._by_exchanges(advance)
        return [self._posts[post].rule for post in chosen]

    def _by_exchanges(self, advance: Callable[[int], None]) -> Choice:
        chosen: Choice = ()
        for _ in range(self._count):
            chosen = self._best([(*chosen, post) for post in self._shortlist(chosen)], advance)
        place = settled = 0
        while settled < self._count and (left := self.most_trials - len(self.mean_delay_s)) > 0:
            before, after = chosen[:place], chosen[place + 1 :]
            elsewhere = [(*before, post, *after) for post in self._shortlist(before + after)]
            best = self._best([chosen, *(self._shifted(chosen, place) + elsewhere)[:left]], advance)
            chosen, settled, place = best, (settled + 1) * (best == chosen), (place + 1) % self._count
        return chosen
