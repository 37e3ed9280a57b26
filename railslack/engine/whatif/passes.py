"""A network, and the patches over it, as the compiled passes of a study take them."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import accumulate
from queue import Empty, SimpleQueue
from typing import Any, NamedTuple

import numpy as np

from railslack.engine.delays.model import DelayModel, DelayRule
from railslack.engine.graph.scopes import last_matching_rule
from railslack.engine.maxplus.ratio import grouped
from railslack.engine.plan.links import Kind
from railslack.engine.propagation import incremental as inc
from railslack.engine.propagation.convolution import grid_for, grid_graph, how_to_read, on_the_grid, pilot_on_the_grid
from railslack.engine.propagation.methods import Options
from railslack.engine.propagation.network import Columns, Network, activity_keys
from railslack.engine.propagation.sampling import Block
from railslack.engine.propagation.simulation import keyed, sampled_days, sampled_laws
from railslack.engine.whatif.changes import Patch
from railslack.engine.whatif.store import empty_rows

_NO_COLUMNS = Columns(*(np.empty(0, kind) for kind in (np.int64, np.int64, float, float, np.int64, float)))
_NO_GRAPHS = inc.Graphs(keyed(_NO_COLUMNS, np.empty(0, np.uint64), 0), grid_graph(_NO_COLUMNS, 1))


class Layer(NamedTuple):
    """One patch or several, in columns."""

    events: np.ndarray
    columns: Columns
    key: np.ndarray  # by activity; empty when convolving

    def then(self, later: "Layer") -> "Layer":
        first = np.append(self.columns.first, self.columns.first[-1] + later.columns.first[1:])
        columns = Columns(first, *map(np.append, self.columns[1:], later.columns[1:]))
        return Layer(np.append(self.events, later.events), columns, np.append(self.key, later.key))


@dataclass(frozen=True, eq=False)
class Passes:
    network: Network
    delays: DelayModel
    options: Options
    samples: int  # 0 when convolving
    _idle: SimpleQueue[tuple[inc.Scratch, inc.Rows]] = field(default_factory=SimpleQueue, init=False)

    def __reduce__(self) -> tuple[Any, ...]:
        return Passes, (self.network, self.delays, self.options, self.samples)

    @cached_property
    def model(self) -> inc.Model:
        n, o = self.network, self.options
        plain = replace(n, primary=replace(n.primary, laws=[])) if self.samples else n
        smooth, late_from = how_to_read(n, o.punctual_under_s, o.step_s)
        return inc.Model(
            self._graphs(n.columns, n.activity_key if self.samples else np.empty(0, np.uint64)),
            sampled_laws(n.primary.laws if self.samples else []),
            on_the_grid(plain, o.step_s, self._points, merge_parallel=False)[1],
            pilot_on_the_grid(None, o.step_s, 1),
            self.samples,
            float(o.step_s),
            smooth,
            float(o.punctual_under_s if self.samples else late_from),
            np.arange(len(n.order), dtype=np.int32),
        )

    @cached_property
    def order(self) -> inc.Order:
        n, day, a = self.network, self.network.graph.day, self.network.graph.activities
        first_out, rows = grouped(np.maximum(a.source, 0), day.events, a.source >= 0)
        by_rank = n.order[np.argsort(day.planned_s[n.order], kind="stable")]
        rank = np.empty_like(by_rank)
        rank[by_rank] = np.arange(len(by_rank))
        return inc.Order(first_out.astype(np.int64), a.target[rows], rank, by_rank)

    @cached_property
    def leads_backwards(self) -> bool:
        a, rank = self.network.graph.activities, self.order.rank
        return bool(np.any((a.source >= 0) & (rank[a.source] >= rank[a.target])))

    @cached_property
    def arrivals(self) -> int:
        """How many the figures are taken over."""
        return int(self.network.graph.day.counted.sum())

    @cached_property
    def link_rules(self) -> list[DelayRule]:
        return [rule for rule in self.delays.delay if Kind[rule.on.upper()] >= Kind.SIGN_ON]

    @cached_property
    def own_activity(self) -> np.ndarray:
        """Each event has exactly one activity of its own train."""
        return np.flatnonzero(self.network.graph.activities.kind <= Kind.DWELL)

    @property
    def _points(self) -> int:
        return 1 if self.samples else math.ceil(self.options.horizon_s / self.options.step_s) + 1

    @property
    def width(self) -> int:
        """The most values in the state of an event."""
        return self.samples or self._points

    @property
    def usual_width(self) -> int:
        return self.samples or min(self._points, 400)

    def _graphs(self, columns: Columns, activity_key: np.ndarray) -> inc.Graphs:
        if self.samples:
            return inc.Graphs(keyed(columns, activity_key, self.options.seed, self.network.day_sd), _NO_GRAPHS.grid)
        return inc.Graphs(_NO_GRAPHS.sampled, grid_graph(columns, self.options.step_s))

    def layer(self, patch: Patch) -> Layer:
        n, graph = self.network, self.network.graph
        counts = [len(own) for own in patch.values()]
        columns = np.array([activity for own in patch.values() for activity in own]).reshape(-1, 4).T
        events = np.array(list(patch), np.int64)
        source, kind, target = columns[0].astype(np.int64), columns[1].astype(np.int8), events.repeat(counts)
        law, share = np.zeros(len(kind), np.int64), np.zeros(len(kind))
        is_own, own_rows = kind <= Kind.DWELL.value, self.own_activity[events]  # which keep their primary delays
        law[is_own], share[is_own] = n.primary.law[own_rows], n.primary.share[own_rows]
        if rules := self.link_rules:
            rule, _ = last_matching_rule(graph.day, kind, target, rules)
            for row in np.flatnonzero(rule >= 0).tolist():
                law[row], share[row] = n.primary.laws.index(rules[rule[row]].law), rules[rule[row]].share
        own = Columns(np.array([0, *accumulate(counts)]), source, columns[2], columns[3], law, share)
        key = activity_keys(graph.day, kind, source, target) if self.samples else np.empty(0, np.uint64)
        return Layer(events, own, key)

    def patched(self, layer: Layer) -> inc.Patched:
        events, columns, key = layer
        place, rows = events.argsort(kind="stable"), columns.source.argsort()
        target = events.repeat(columns.first[1:] - columns.first[:-1])
        return inc.Patched(self._graphs(columns, key), events[place], place, columns.source[rows], target[rows])

    @contextmanager
    def workspace(self, widest: int = 0) -> Iterator[tuple[inc.Scratch, inc.Rows]]:
        """Lend working memory for events with so many activities, and rows for a trial. After a failure it is lost."""
        widest = max(widest, self.network.widest)
        try:
            own = self._idle.get_nowait()
        except Empty:
            own = None
        if own is None or len(own[0].inputs) < widest:
            own = self._new_workspace(widest + 4)  # the next trial may add a few links more
        own[0].queue.counters[:] = 0
        yield own
        self._idle.put(own)

    def _new_workspace(self, widest: int) -> tuple[inc.Scratch, inc.Rows]:
        events, days = len(self.network.order), sampled_days(0, self.samples, self.network.day_sd)
        scratch = inc.Scratch(
            place=np.full(events, -1),
            touched=np.empty(events, np.int64),
            queue=inc.Queue(np.zeros(events, bool), np.empty(events, np.int64), np.zeros(3, np.int64)),
            inputs=np.arange(widest),
            block=Block.of(self.samples, widest, widest)._replace(days=days),
            grid=grid_for(widest + 1, widest, self._points),
        )
        return scratch, empty_rows(events, min(events, 4096) * self.usual_width + self.width)
