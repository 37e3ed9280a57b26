"""A plan with the state of every event kept, so that a change need only be followed as far as it reaches."""

import math
import threading
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import accumulate
from queue import Empty, SimpleQueue
from typing import Any, NamedTuple

import numpy as np

from railslack.engine.delays.model import DelayModel, DelayRule
from railslack.engine.graph.minima import with_handover_s
from railslack.engine.graph.scopes import last_matching_rule
from railslack.engine.limits import within_limit
from railslack.engine.maxplus.ratio import grouped
from railslack.engine.plan.links import OUTSIDE, Kind
from railslack.engine.propagation import incremental as inc
from railslack.engine.propagation.candidates import Candidates, Handovers, hand_over, price_candidates
from railslack.engine.propagation.convolution import grid_for, grid_graph, how_to_read, on_the_grid, pilot_on_the_grid
from railslack.engine.propagation.methods import Options
from railslack.engine.propagation.network import Columns, Network, activity_keys
from railslack.engine.propagation.sampling import Block
from railslack.engine.propagation.sensitivity import Sensitivities, sensitivities
from railslack.engine.propagation.simulation import keyed, sampled_days, sampled_laws
from railslack.engine.propagation.tracing import BANDS
from railslack.engine.text import Text
from railslack.engine.whatif.changes import Patch

_NO_COLUMNS = Columns(*(np.empty(0, kind) for kind in (np.int64, np.int64, float, float, np.int64, float)))
_NO_GRAPHS = inc.Graphs(keyed(_NO_COLUMNS, np.empty(0, np.uint64), 0), grid_graph(_NO_COLUMNS, 1))
# Of departures with their handovers, held at once.
_MOST_VALUES = 1 << 23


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
    # Whoever takes this may write beyond `used`. Further branches from this state get a store of their own.
    _room: Any = field(default_factory=threading.Lock, init=False)
    _idle: SimpleQueue[tuple[inc.Scratch, inc.Rows]] = field(default_factory=SimpleQueue)

    def __reduce__(self) -> tuple[Any, ...]:
        rows = self.rows._replace(values=self.rows.values[: self.used])
        return Computed, (self.network, self.delays, self.options, self.samples, rows, self.used)

    @classmethod
    def of(cls, network: Network, delays: DelayModel, options: Options, samples: int) -> "Computed":
        events = len(network.order)
        within_limit("study_bytes", 4 * events * (samples or 1800 / options.step_s), Text("bytes in the study"))
        empty = cls(network, delays, options, samples, _empty_rows(events, 0), 0)
        return empty.after(network, empty.recomputed({}, everything=True))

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
        )

    @cached_property
    def order(self) -> inc.Order:
        n, day, a = self.network, self.network.graph.day, self.network.graph.activities
        first_out, rows = grouped(np.maximum(a.source, 0), day.events, a.source >= 0)
        by_rank = n.order[np.argsort(day.planned_s[n.order], kind="stable")]
        return inc.Order(first_out.astype(np.int64), a.target[rows], _ranks(by_rank), by_rank)

    def _graphs(self, columns: Columns, activity_key: np.ndarray) -> inc.Graphs:
        if self.samples:
            return inc.Graphs(keyed(columns, activity_key, self.options.seed, self.network.day_sd), _NO_GRAPHS.grid)
        return inc.Graphs(_NO_GRAPHS.sampled, grid_graph(columns, self.options.step_s))

    @property
    def _points(self) -> int:
        return 1 if self.samples else math.ceil(self.options.horizon_s / self.options.step_s) + 1

    def figures(self) -> tuple[float, float]:
        counted = self.network.graph.day.counted
        return float(self.rows.mean_s[counted].mean()), 1 - float(self.rows.late[counted].mean())

    @cached_property
    def link_rules(self) -> list[DelayRule]:
        return [rule for rule in self.delays.delay if Kind[rule.on.upper()] >= Kind.SIGN_ON]

    @cached_property
    def _own_activity(self) -> np.ndarray:
        return np.flatnonzero(self.network.graph.activities.kind <= Kind.DWELL)

    def _patched(self, patch: Patch) -> inc.Patched:
        n, graph = self.network, self.network.graph
        counts = [len(own) for own in patch.values()]
        columns = np.array([activity for own in patch.values() for activity in own]).reshape(-1, 4).T
        events = np.array(list(patch), np.int64)
        source, kind, target = columns[0].astype(np.int64), columns[1].astype(np.int8), events.repeat(counts)
        law, share = np.zeros(len(kind), np.int64), np.zeros(len(kind))
        # Each event has exactly one activity of its own train, and that keeps its primary delay.
        is_own, own_rows = kind <= Kind.DWELL.value, self._own_activity[events]
        law[is_own], share[is_own] = n.primary.law[own_rows], n.primary.share[own_rows]
        if rules := self.link_rules:
            rule, _ = last_matching_rule(graph.day, kind, target, rules)
            for row in np.flatnonzero(rule >= 0).tolist():
                law[row], share[row] = n.primary.laws.index(rules[rule[row]].law), rules[rule[row]].share
        own = Columns(np.array([0, *accumulate(counts)]), source, columns[2], columns[3], law, share)
        key = activity_keys(graph.day, kind, source, target) if self.samples else np.empty(0, np.uint64)
        return inc.Patched(events, self._graphs(own, key), own.first, source)

    def _workspace(self, widest: int) -> tuple[inc.Scratch, inc.Rows]:
        with suppress(Empty):
            scratch, rows = self._idle.get_nowait()
            if len(scratch.inputs) >= widest:
                return scratch, rows
        events, widest = len(self.network.order), widest + 4  # the next trial may add a few links more
        scratch = inc.Scratch(
            patch_of=np.full(events, -1),
            place=np.full(events, -1),
            touched=np.empty(events, np.int64),
            queue=inc.Queue(np.zeros(events, bool), np.empty(events, np.int64), np.zeros(3, np.int64)),
            inputs=np.arange(widest),
            block=Block.of(self.samples, widest, widest)._replace(
                days=sampled_days(0, self.samples, self.network.day_sd)
            ),
            grid=grid_for(widest + 1, widest, self._points),
        )
        return scratch, _empty_rows(events, 0)

    def recomputed(self, patch: Patch, *, everything: bool = False) -> Recomputed:
        patched, order = self._patched(patch), self.order
        seeds = patched.events
        if everything:
            # This order follows each train as far as it can, so what an event needs is still in the cache.
            seeds = self.network.order
            order = order._replace(rank=_ranks(seeds), by_rank=seeds)
        scratch, rows = self._workspace(max([self.network.widest, *map(len, patch.values())]))
        scratch.patch_of[patched.events], scratch.queue.counters[:] = np.arange(len(patch)), 0
        # Untouched pages cost nothing, so ample room is cheaper than growing.
        values = np.empty((len(seeds) + 4096) * (self.samples or min(self._points, 600)) + 2 * self._points, np.float32)
        while not inc.recompute(self.model, order, patched, seeds, self.rows, rows._replace(values=values), scratch):
            values, seeds = np.concatenate([values, np.empty_like(values)]), seeds[:0]
        _, touched, used = scratch.queue.counters
        events = scratch.touched[:touched].copy()
        if not everything:  # whose spare room serves the trials that are accepted
            values = values[:used] if 2 * used > len(values) else values[:used].copy()
        result = inc.Rows(values, *(column[:touched].copy() for column in rows[1:]))
        scratch.patch_of[patched.events], scratch.place[events] = -1, -1
        self._idle.put((scratch, rows))
        return Recomputed(events, result)

    def after(self, network: Network, change: Recomputed) -> "Computed":
        """Return the state with a trial taken in. Rows are only ever appended, so this state stays valid."""
        more = int((change.rows.start + change.rows.length).max(initial=0))
        values, start, used = self.rows.values, self.rows.start.copy(), self.used
        if not len(values):
            values = change.rows.values
        else:
            if used + more > len(values) or not self._room.acquire(blocking=False):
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
            later.__dict__.update(model=self.model, order=self.order)
        return later

    def uncertainty_s(self, change: Recomputed) -> float | None:
        """Return the standard error of a trial's change in total delay."""
        if not self.samples:
            return None
        daily_s = np.zeros(self.samples)
        inc.daily_change_s(self.rows, change.rows, change.events, self.network.graph.day.counted, daily_s)
        daily_s -= daily_s.mean()
        return math.sqrt(daily_s @ daily_s / (self.samples - 1) / self.samples)

    @cached_property
    def sensitivities(self) -> Sensitivities:
        return sensitivities(self.network, self.options, self.network.graph.activities.kind >= Kind.VEHICLE)

    def prices_s(
        self, source: np.ndarray, target: np.ndarray, slack_s: np.ndarray, *, apart: bool = False
    ) -> np.ndarray:
        """Estimate the cost of links with slack of 0 or more. `apart` takes no notice of the crew links there are."""
        twin_slack_s = self._twin_slack_s(source, target, apart)
        # Days that lie a high power of two apart have nearly the same factor, which feeder and connector must share.
        days = min(self.samples & -self.samples, self.samples // 2) if self.network.day_sd else 1
        return self._priced_s(Candidates(source, target, self.rows, target, slack_s, twin_slack_s, days * apart))

    def boarding_prices_s(
        self, source: np.ndarray, target: np.ndarray, slack_s: np.ndarray, handover_s: np.ndarray
    ) -> np.ndarray:
        """Like `prices_s`, with the dwell that each handover uses up. A shift's first boarding comes from OUTSIDE."""
        graph, a = self.network.graph, self.network.graph.activities
        own = self._own_activity[target]
        lost_s = np.where(
            a.kind[own] == Kind.DWELL, with_handover_s(a.minimum_s[own], handover_s) - a.minimum_s[own], 0
        )
        left_s, twin_slack_s = graph.slack_s[own] - lost_s, self._twin_slack_s(source, target, False)
        twin_slack_s = np.where(source == a.source[own], np.minimum(twin_slack_s, left_s), twin_slack_s)
        cost_s = np.zeros(len(target))

        def add_links(links: np.ndarray, waiting: inc.Rows, row: np.ndarray) -> None:
            links, row = links[source[links] != OUTSIDE], row[source[links] != OUTSIDE]
            columns = source[links], target[links], waiting, row, slack_s[links], twin_slack_s[links]
            cost_s[links] += self._priced_s(Candidates(*columns, 0))

        plain, relieved = np.flatnonzero(lost_s <= 0), np.flatnonzero(lost_s > 0)
        add_links(plain, self.rows, target[plain])
        # Many links share a departure and a handover, which is then computed once.
        relieved = relieved[np.lexsort((left_s[relieved], target[relieved]))]
        is_new = (np.diff(target[relieved], prepend=-1) != 0) | (np.diff(left_s[relieved], prepend=np.inf) != 0)
        distinct, row = relieved[is_new], np.cumsum(is_new) - 1
        for start in range(0, len(distinct), at_once := max(_MOST_VALUES // (self.samples or self._points), 1)):
            some = distinct[start : start + at_once]
            rows, each_s = self._handed_over(target[some], left_s[some])
            part = slice(*np.searchsorted(row, [start, start + at_once]))
            cost_s[relieved[part]] = each_s[row[part] - start]
            add_links(relieved[part], rows, row[part] - start)
        return cost_s

    def _handed_over(self, target: np.ndarray, slack_s: np.ndarray) -> tuple[inc.Rows, np.ndarray]:
        """Return these departures with only this much slack in their dwells, and what that costs."""
        width, (sampled, grid) = self.samples or self._points, self.model.graphs
        rows = _empty_rows(len(target), len(target) * width)._replace(start=np.arange(len(target)) * width)
        handovers = Handovers(target, self._own_activity[target], slack_s, rows, np.empty(len(target)))
        copies = sampled._replace(slack_s=sampled.slack_s.copy()), grid._replace(merged_slack=grid.merged_slack.copy())
        worth, workspace = self.sensitivities.worth, self._workspace(self.network.widest)
        hand_over(
            self.model._replace(graphs=inc.Graphs(*copies)), self.rows, worth, workspace[0], handovers, self._work()
        )
        self._idle.put(workspace)
        return rows, handovers.cost_s

    def _twin_slack_s(self, source: np.ndarray, target: np.ndarray, apart: bool) -> np.ndarray:
        """Return the least slack of the links that join the same events already."""
        graph, a = self.network.graph, self.network.graph.activities
        held = np.flatnonzero((a.kind >= Kind.VEHICLE) & np.isinf(a.max_wait_s) & ((a.kind != Kind.CREW) | (not apart)))
        held = held[np.lexsort((graph.slack_s[held], a.source[held], a.target[held]))]
        pairs, wanted = np.append(a.target[held] << 32 | a.source[held], 1 << 62), target << 32 | source
        at, own = np.searchsorted(pairs, wanted), self._own_activity[target]
        # A crew that stays aboard has the train's dwell for its twin.
        dwell_s = np.where(a.source[own] == source, graph.slack_s[own], np.inf)
        return np.minimum(np.where(pairs[at] == wanted, np.append(graph.slack_s[held], np.inf)[at], np.inf), dwell_s)

    def _work(self) -> np.ndarray:
        return np.empty((7, max(self.samples, BANDS)), np.float32)

    def _priced_s(self, links: Candidates) -> np.ndarray:
        cost_s, work = np.empty(len(links.source)), self._work()
        price_candidates(self.rows, links, self.samples, self.model.step_s, self.sensitivities.worth, work, cost_s)
        return cost_s
