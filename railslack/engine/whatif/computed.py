"""A plan with the state of every event kept, so that a change need only be followed as far as it reaches."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from railslack.engine.limits import within_limit
from railslack.engine.propagation import incremental as inc
from railslack.engine.propagation.network import Network
from railslack.engine.text import Text
from railslack.engine.whatif.changes import Patch
from railslack.engine.whatif.passes import Layer, Passes
from railslack.engine.whatif.store import Store, with_room


class Recomputed(NamedTuple):
    events: np.ndarray
    rows: inc.Rows
    total_change_s: float
    mean_delay_s: float
    punctuality: float


def _doubled(rows: inc.Rows) -> inc.Rows:
    values = np.empty(2 * len(rows.values), np.float32)
    values[: len(rows.values)] = rows.values
    return rows._replace(values=values)


@dataclass(frozen=True, eq=False)
class Computed:
    """Never changes, so any number of threads may try changes on it."""

    passes: Passes
    store: Store
    row_of: np.ndarray  # by event: its state in the store
    mean_delay_s: float
    punctuality: float
    # What has been accepted since the network was built, and the most activities into one event of that.
    layer: Layer
    patched: inc.Patched
    widest: int = 0

    @classmethod
    def of(cls, passes: Passes) -> "Computed":
        # This order follows each train as far as it can, so what an event needs is still in the cache.
        left, events = passes.network.order, len(passes.network.order)
        size = 4 * events * (passes.samples or 1800 / passes.options.step_s)
        within_limit("study_bytes", size, Text("bytes in the study"))
        rows = with_room(events, passes.usual_width)
        with passes.workspace() as (scratch, _):
            while len(left := left[inc.compute(passes.model, left, rows, scratch) :]):
                rows = _doubled(rows)
            store = Store(rows, events, int(scratch.queue.counters[inc.USED]))
        counted, layer = np.flatnonzero(passes.network.graph.day.counted), passes.layer({})
        figures = float(rows.mean_s[counted].mean()), 1 - float(rows.late[counted].mean())
        return cls(passes, store, passes.model.row_of, *figures, layer, passes.patched(layer))

    def on(self, network: Network) -> "Computed":
        """Return the same state on a network that holds all the accepted changes."""
        passes = replace(self.passes, network=network)
        layer = passes.layer({})
        return replace(self, passes=passes, layer=layer, patched=passes.patched(layer), widest=0)

    @property
    def is_overgrown(self) -> bool:
        """Each accepted change copies the layer, so from some size on a new network is cheaper."""
        return len(self.layer.events) > max(len(self.row_of) // 64, 1024)

    def recomputed(self, patch: Patch) -> Recomputed:
        passes, stored = self.passes, self.store.rows
        model, patches = passes.model._replace(row_of=self.row_of), (self.patched, passes.patched(passes.layer(patch)))
        with passes.workspace(max([self.widest, *map(len, patch.values())])) as (scratch, rows):
            while not inc.recompute(model, passes.order, patches, stored, rows, scratch):
                rows = _doubled(rows)
            _, touched, used = scratch.queue.counters
            events = scratch.touched[:touched].copy()
            rows = inc.Rows(rows.values[:used].copy(), *(column[:touched].copy() for column in rows[1:]))
            scratch.place[events] = -1
        counted, before = passes.network.graph.day.counted[events], self.row_of[events]
        total_s = float((rows.mean_s - stored.mean_s[before]) @ counted)
        late = float((rows.late - stored.late[before]) @ counted)
        figures = self.mean_delay_s + total_s / passes.arrivals, self.punctuality - late / passes.arrivals
        return Recomputed(events, rows, total_s, *figures)

    def after(self, patch: Patch, change: Recomputed) -> "Computed":
        """Return the state with a trial taken in."""
        store, row_of = self.store, self.row_of.copy()
        while (rows := store.append(change.rows)) is None:
            store, row_of = store.only(row_of, change.rows), np.arange(len(row_of), dtype=row_of.dtype)
        row_of[change.events] = rows
        layer, widest = self.layer.then(self.passes.layer(patch)), max([self.widest, *map(len, patch.values())])
        figures = change.mean_delay_s, change.punctuality
        return Computed(self.passes, store, row_of, *figures, layer, self.passes.patched(layer), widest)

    def uncertainty_s(self, change: Recomputed) -> float | None:
        """Return the standard error of a trial's change in total delay."""
        if not (samples := self.passes.samples):
            return None
        daily_s, counted = np.zeros(samples), self.passes.network.graph.day.counted[change.events]
        inc.daily_change_s(self.store.rows, self.row_of[change.events], change.rows, counted, daily_s)
        daily_s -= daily_s.mean()
        return math.sqrt(daily_s @ daily_s / (samples - 1) / samples)
