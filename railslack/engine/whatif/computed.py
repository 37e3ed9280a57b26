"""A plan with the state of every event kept, so that a change need only be followed as far as it reaches."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from queue import Empty, SimpleQueue
from typing import NamedTuple

import numpy as np

from railslack.engine.delays.model import DelayModel
from railslack.engine.graph.scopes import last_matching_rule
from railslack.engine.keys import keys_of_names, mix
from railslack.engine.limits import within_limit
from railslack.engine.maxplus.ratio import grouped
from railslack.engine.plan.links import Kind
from railslack.engine.propagation import incremental as inc
from railslack.engine.propagation.convolution import on_the_grid
from railslack.engine.propagation.methods import Options
from railslack.engine.propagation.network import Network, activity_keys
from railslack.engine.propagation.sampling import SampledGraph
from railslack.engine.propagation.sensitivity import Sensitivities, sensitivities
from railslack.engine.propagation.simulation import sampled_days, sampled_graph, sampled_laws
from railslack.engine.propagation.tracing import BANDS


class Activity(NamedTuple):
    """In the order in which a graph sorts those into one event."""

    source: int
    kind: int
    slack_s: float
    max_wait_s: float


# The activities into some events, in place of those that the plan has.
Patch = dict[int, list[Activity]]


class Recomputed(NamedTuple):
    events: np.ndarray
    rows: inc.Rows


def _empty_rows(events: int, values: int) -> inc.Rows:
    return inc.Rows(np.empty(values, np.float32), *np.zeros((2, events), np.int64), *np.zeros((2, events)))


def _ranks(order: np.ndarray) -> np.ndarray:
    rank = np.empty_like(order)
    rank[order] = np.arange(len(order))
    return rank


@dataclass(frozen=True, eq=False)
class Computed:
    """Never changes, so any number of threads may try changes on it."""

    network: Network
    delays: DelayModel
    options: Options
    samples: int  # 0 when convolving
    rows: inc.Rows
    used: int  # of rows.values; what lies beyond may belong to a later state
    idle: SimpleQueue[tuple[inc.Scratch, inc.Rows]]

    @classmethod
    def of(cls, network: Network, delays: DelayModel, options: Options, samples: int) -> "Computed":
        events = len(network.order)
        within_limit("study_bytes", 4 * events * (samples or 1800 / options.step_s), "bytes in the study")
        empty = cls(network, delays, options, samples, _empty_rows(events, 0), 0, SimpleQueue())
        return empty.after(network, empty.recomputed({}, everything=True))

    @cached_property
    def model(self) -> inc.Model:
        n, o, day = self.network, self.options, self.network.graph.day
        a = n.graph.activities
        first_out, rows = grouped(np.maximum(a.source, 0), day.events, a.source >= 0)
        by_rank = n.order[np.argsort(day.planned_s[n.order], kind="stable")]
        plain = replace(n, primary=replace(n.primary, laws=[])) if self.samples else n
        return inc.Model(
            sampled_graph(n, o.seed),
            sampled_laws(n.primary.laws if self.samples else []),
            on_the_grid(plain, o.step_s, self._points, merge_parallel=False)[1],
            first_out.astype(np.int64),
            a.target[rows],
            _ranks(by_rank),
            by_rank,
            sampled_days(0, self.samples),
            float(o.step_s),
            float(o.punctual_under_s),
            float(not all(law.is_discrete for law in n.primary.laws)),
        )

    @property
    def _points(self) -> int:
        return 1 if self.samples else math.ceil(self.options.horizon_s / self.options.step_s) + 1

    def figures(self) -> tuple[float, float]:
        counted = self.network.graph.day.counted
        return float(self.rows.mean_s[counted].mean()), 1 - float(self.rows.late[counted].mean())

    def activities_into(self, event: int) -> list[Activity]:
        graph, a = self.network.graph, self.network.graph.activities
        rows = slice(graph.first_activity[event], graph.first_activity[event + 1])
        columns = (a.source, a.kind, graph.slack_s, a.max_wait_s)
        return list(map(Activity, *(column[rows].tolist() for column in columns)))

    @cached_property
    def _link_rules(self) -> list[int]:
        return [index for index, rule in enumerate(self.delays.delay) if Kind[rule.on.upper()] >= Kind.SIGN_ON]

    def _as_graph(self, patch: Patch) -> SampledGraph:
        n, graph = self.network, self.network.graph
        counts = [len(own) for own in patch.values()]
        columns = np.array([activity for own in patch.values() for activity in sorted(own)]).reshape(-1, 4).T
        source, kind, target = (
            columns[0].astype(np.int64),
            columns[1].astype(np.int8),
            np.repeat(np.array(list(patch), np.int64), counts),
        )
        law, share = np.zeros(len(kind), np.int64), np.zeros(len(kind), np.float32)
        for row in np.flatnonzero(kind <= Kind.DWELL).tolist():
            first = graph.first_activity[target[row]]
            own = first + int(
                (graph.activities.kind[first : graph.first_activity[target[row] + 1]] <= Kind.DWELL).argmax()
            )
            law[row], share[row] = n.primary.law[own], n.primary.share[own]
        if rules := [self.delays.delay[index] for index in self._link_rules]:
            rule, _ = last_matching_rule(graph.day, kind, target, rules)
            for row in np.flatnonzero(rule >= 0).tolist():
                law[row], share[row] = n.primary.laws.index(rules[rule[row]].law), rules[rule[row]].share
        key = mix(activity_keys(graph.day, kind, source, target), keys_of_names([str(self.options.seed)]))
        slack_s, max_wait_s = columns[2:].astype(np.float32, order="C")
        return SampledGraph(
            np.cumsum([0, *counts]), source, slack_s, max_wait_s, law, share, key.view(np.uint32).reshape(-1, 2)
        )

    @cached_property
    def _widest(self) -> int:
        return int(np.diff(self.network.graph.first_activity).max())

    def _workspace(self, widest: int) -> tuple[inc.Scratch, inc.Rows]:
        events = len(self.network.order)
        try:
            scratch, rows = self.idle.get_nowait()
            if len(scratch.lengths) >= widest:
                return scratch, rows
        except Empty:
            pass
        by_event = (*np.full((2, events), -1), np.zeros(events, bool), *np.empty((2, events), np.int64))
        grid = np.empty((widest + 4, self._points)), np.zeros(widest + 4, np.int64), np.empty((3, self._points))
        return inc.Scratch(
            *by_event, np.zeros(3, np.int64), np.zeros((2, self.samples), np.float32), *grid
        ), _empty_rows(events, 0)  # type: ignore[call-arg]

    def recomputed(self, patch: Patch, *, everything: bool = False) -> Recomputed:
        seeds = patched = np.array(list(patch), np.int64)
        graph, model = self._as_graph(patch), self.model
        if everything:
            # This order follows each train as far as it can, so what an event needs is still in the cache.
            seeds = self.network.order
            model = model._replace(rank=_ranks(seeds), by_rank=seeds)
        scratch, rows = self._workspace(max([self._widest, *map(len, patch.values())]))
        scratch.patch_of[patched], scratch.counters[:] = np.arange(len(patched)), 0
        # Untouched pages cost nothing, so ample room is cheaper than growing.
        values = np.empty((len(seeds) + 4096) * (self.samples or min(self._points, 600)) + 2 * self._points, np.float32)
        while not inc.recompute(model, graph, patched, seeds, self.rows, rows._replace(values=values), scratch):
            values, seeds = np.concatenate([values, np.empty_like(values)]), seeds[:0]
        _, touched, used = scratch.counters
        events = scratch.touched[:touched].copy()
        result = inc.Rows(
            values if 2 * touched > len(scratch.place) else values[:used].copy(),
            *(column[:touched].copy() for column in rows[1:]),
        )
        scratch.patch_of[patched], scratch.place[events] = -1, -1
        self.idle.put((scratch, rows))
        return Recomputed(events, result)

    def after(self, network: Network, change: Recomputed) -> "Computed":
        """Return the state with a trial taken in. Rows are only ever appended, so this state stays valid."""
        more = int((change.rows.start + change.rows.length).max(initial=0))
        values, start, used = self.rows.values, self.rows.start.copy(), self.used
        if not used:
            values = change.rows.values
        else:
            if used + more > len(values):
                lengths = self.rows.length
                start, used = np.cumsum(lengths) - lengths, int(lengths.sum())
                values = np.empty(used + used // 2 + more, np.float32)
                for new, old, length in zip(start.tolist(), self.rows.start.tolist(), lengths.tolist(), strict=True):
                    values[new : new + length] = self.rows.values[old : old + length]
            values[used : used + more] = change.rows.values[:more]
        rows = inc.Rows(values, start, *(column.copy() for column in self.rows[2:]))
        for column, own in zip(rows[1:], change.rows[1:], strict=True):
            column[change.events] = own
        start[change.events] += used
        later = replace(self, network=network, rows=rows, used=used + more)
        if network is self.network:
            later.__dict__["model"] = self.model
        return later

    def uncertainty_s(self, change: Recomputed) -> float | None:
        """Return the standard error of a trial's change in total delay."""
        if not self.samples:
            return None
        daily_s = np.zeros(self.samples)
        inc.daily_change_s(self.rows, change.rows, change.events, self.network.graph.day.counted, daily_s)
        return float(daily_s.std(ddof=1) / math.sqrt(self.samples))

    @cached_property
    def sensitivities(self) -> Sensitivities:
        return sensitivities(self.network, self.options, self.network.graph.activities.kind >= Kind.VEHICLE)

    def prices_s(
        self, source: np.ndarray, target: np.ndarray, slack_s: np.ndarray, *, apart: bool = False
    ) -> np.ndarray:
        """Estimate the cost of links with slack of 0 or more. `apart` takes no notice of the crew links there are."""
        graph, a = self.network.graph, self.network.graph.activities
        held = np.flatnonzero((a.kind >= Kind.VEHICLE) & np.isinf(a.max_wait_s) & ((a.kind != Kind.CREW) | (not apart)))
        held = held[np.lexsort((graph.slack_s[held], a.source[held], a.target[held]))]
        pairs, wanted = np.append(a.target[held] << 32 | a.source[held], 1 << 62), target << 32 | source
        at = np.searchsorted(pairs, wanted)
        twin_slack_s = np.where(pairs[at] == wanted, np.append(graph.slack_s[held], np.inf)[at], np.inf)
        cost_s, work = np.empty(len(source)), np.empty((3, max(self.samples, BANDS)), np.float32)
        weights = self.sensitivities.per_second
        inc.price_candidates(
            self.model, self.rows, source, target, slack_s, twin_slack_s, weights, int(apart), work, cost_s
        )
        return cost_s
