"""A computed plan that answers what-ifs quickly."""

import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

import numpy as np
import polars as pl
from numpy.typing import ArrayLike
from pydantic import ValidationError

from railslack.engine.analyses import tables
from railslack.engine.analyses.check import Check, Summary, prepare
from railslack.engine.delays.model import DelayModel, assumed_delays
from railslack.engine.diagnostics import (
    NOWHERE,
    Diagnostic,
    InputError,
    error,
    in_reading_order,
    info,
    raise_on_errors,
    some,
    warning,
)
from railslack.engine.plan.links import Kind
from railslack.engine.plan.plan import Plan
from railslack.engine.plan.records import Shift
from railslack.engine.plan.unroll import unroll
from railslack.engine.propagation.methods import Z_95, Options, control_simulation, dependence, disagreement
from railslack.engine.propagation.network import Network, Outcome
from railslack.engine.whatif.changes import Change, Changes, refused, tail_swap
from railslack.engine.whatif.computed import Computed, Recomputed


class StudySummary(Summary):
    method: str
    samples: int | None
    version: int
    punctuality: float
    mean_delay_s: float
    trains: int
    events: int
    diagnostics: list[Diagnostic]


class TrialSummary(Summary):
    ok: bool
    mean_delay_s: float | None = None
    punctuality: float | None = None
    change_s: float | None = None  # in mean delay
    total_change_s: float | None = None  # summed over all arrivals, like the prices
    uncertainty_s: float | None = None  # 95 %, of the total change; None when convolving
    events_recomputed: int = 0
    diagnostics: list[Diagnostic]


class Trial(TrialSummary):
    """What a change would do. If it is impossible, `ok` is false and `diagnostics` say why."""

    _version: "_Version | None" = None
    _change: Change
    _recomputed: Recomputed

    def summary(self) -> TrialSummary:
        return TrialSummary(**dict(self))


@dataclass(frozen=True, eq=False)
class _Version:
    number: int
    computed: Computed = field(repr=False)
    report: Check = field(repr=False)

    @cached_property
    def changes(self) -> Changes:
        return Changes(self.computed)

    @cached_property
    def figures(self) -> tuple[float, float, int]:
        return *self.computed.figures(), int(self.computed.network.graph.day.counted.sum())

    @cached_property
    def can_circle(self) -> bool:
        """A circle needs a link that leads back in time, or a run that takes none."""
        graph = self.computed.network.graph
        planned_s = graph.activities.minimum_s + graph.slack_s
        return bool(
            np.any(
                np.where(
                    graph.activities.kind == Kind.RUN, planned_s <= 0, (planned_s < 0) & (graph.activities.source >= 0)
                )
            )
        )


def _network(plan: Plan, delays: DelayModel) -> tuple[Check, Network]:
    report, network = prepare(plan, delays)
    raise_on_errors(report.diagnostics)
    assert network is not None
    return report, network


class Study:
    """Holds a computed plan. Trials leave it untouched and are safe from several threads; `accept` takes one in.

    `options` are those of `forecast`. With `auto`, trials convolve if that agrees with a control simulation,
    and otherwise simulate the same days as the plan they change.
    """

    def __init__(self, plan: Plan, delays: DelayModel | None = None, **options: Any) -> None:
        o, self.delays = Options(**options), delays or assumed_delays()
        report, network = _network(unroll(plan), self.delays)
        self._notes: list[Diagnostic] = []
        reason = dependence([network]) if o.method != "simulation" else ""
        if reason and o.method == "convolution":
            cause, reason = (
                f"{reason} Unlike a forecast, a study's convolution ignores that, and can be far too high.",
                "",
            )
            self._notes.append(warning("convolution-unreliable", NOWHERE, cause, "Use the method auto or simulation."))
        if o.method == "auto" and any(
            Kind[rule.on.upper()] >= Kind.VEHICLE and rule.share for rule in self.delays.delay
        ):
            reason = "Links have primary delays of their own, which a study cannot convolve exactly."
        computed = None if reason or o.method == "simulation" else Computed.of(network, self.delays, o, 0)
        if computed and o.method == "auto":
            outcome = Outcome(computed.rows.mean_s, 1 - computed.rows.late, np.empty(0), np.empty(0))
            reason = disagreement([network], [outcome], control_simulation([network], o))
        if reason or computed is None:
            self._notes += [info("simulated-instead", NOWHERE, reason, "Trials are simulated.")] if reason else []
            computed = None  # frees its memory first
            computed = Computed.of(
                network, self.delays, o, o.samples or 256 * int(np.clip(8e4 / len(network.order), 1, 16))
            )
        self._now, self._lock = _Version(0, computed, report), threading.Lock()

    @property
    def plan(self) -> Plan:
        return self._now.computed.network.graph.plan

    @property
    def version(self) -> int:
        """How many trials have been accepted."""
        return self._now.number

    @property
    def method(self) -> str:
        return "simulation" if self._now.computed.samples else "convolution"

    @property
    def mean_delay_s(self) -> float:
        return self._now.figures[0]

    @property
    def punctuality(self) -> float:
        return self._now.figures[1]

    @property
    def memory_bytes(self) -> int:
        """Roughly."""
        return 4 * self._now.computed.used + 600 * self._now.report.events

    def summary(self) -> StudySummary:
        now = self._now
        return StudySummary(
            method=self.method,
            samples=now.computed.samples or None,
            version=now.number,
            punctuality=now.figures[1],
            mean_delay_s=now.figures[0],
            trains=now.report.trains,
            events=now.report.events,
            diagnostics=in_reading_order([*now.report.diagnostics, *self._notes]),
        )

    def _try(self, make: Callable[[Changes], Change]) -> Trial:
        now = self._now
        try:
            change = make(now.changes)
            if now.can_circle:
                _network(change.plan(), self.delays)
        except InputError as failure:
            return Trial(ok=False, diagnostics=failure.diagnostics)
        except ValidationError as problems:
            return Trial(
                ok=False, diagnostics=refused(f"{problems.errors()[0]['msg']}.", "Correct the value.").diagnostics
            )
        computed = now.computed
        events, rows = recomputed = computed.recomputed(change.patch)
        counted, (mean_s, punctuality, arrivals) = computed.network.graph.day.counted[events], now.figures
        total_s, doubt_s = (
            float((rows.mean_s - computed.rows.mean_s[events]) @ counted),
            computed.uncertainty_s(recomputed),
        )
        trial = Trial(
            ok=True,
            mean_delay_s=mean_s + total_s / arrivals,
            punctuality=punctuality - (rows.late - computed.rows.late[events]) @ counted / arrivals,
            change_s=total_s / arrivals,
            total_change_s=total_s,
            uncertainty_s=doubt_s and Z_95 * doubt_s,
            events_recomputed=len(events),
            diagnostics=change.diagnostics,
        )
        trial._version, trial._change, trial._recomputed = now, change, recomputed
        return trial

    def add_link(
        self,
        from_train: str,
        to_train: str,
        minimum_s: float,
        *,
        station: str | None = None,
        max_wait_s: float | None = None,
    ) -> Trial:
        """Make one train wait for another: at a station, or else from the one's end to the other's start."""
        return self._try(lambda changes: changes.add_link(from_train, to_train, minimum_s, station, max_wait_s))

    def remove_link(self, from_train: str, to_train: str, *, kind: str | None = None) -> Trial:
        """Drop a link. A shift or circulation is split there, as if a spare crew or unit took over."""
        return self._try(lambda changes: changes.remove_link(from_train, to_train, kind))

    def swap_tails(self, first: str, first_keeps: int, second: str, second_keeps: int) -> Trial:
        """Two shifts each keep so many legs, and the tasks that follow, and exchange the rest."""

        def make(changes: Changes) -> Change:
            if first == second:
                raise refused(f"Shift {first} cannot swap with itself.", "Name two shifts.")
            swapped = tail_swap(changes.shift(first), first_keeps, changes.shift(second), second_keeps)
            return changes.replace_shifts([first, second], swapped)

        return self._try(make)

    def replace_shifts(self, remove: Sequence[str] = (), add: Sequence[Shift] = ()) -> Trial:
        return self._try(lambda changes: changes.replace_shifts(list(remove), list(add)))

    def set_minimum(self, kind: Literal["run", "dwell", "turn"], train: str, station: str, minimum_s: float) -> Trial:
        """Change the least time of a train's run to a station, its dwell there, or the turn onto it."""
        return self._try(lambda changes: changes.set_minimum(kind, train, station, minimum_s))

    def accept(self, trial: Trial) -> None:
        """Make a trial the study's plan. Trials made before this must be made again."""
        with self._lock:
            now = self._now
            if not trial.ok:
                raise InputError(
                    *refused("This change is impossible.", "See its diagnostics.").diagnostics, *trial.diagnostics
                )
            if trial._version is not now:
                raise InputError(
                    error("stale-trial", NOWHERE, "The plan has changed since this trial.", "Try the change again.")
                )
            report, network = _network(trial._change.plan(), self.delays)
            self._now = _Version(now.number + 1, now.computed.after(network, trial._recomputed), report)

    def prices(self) -> pl.DataFrame:
        """Return every link and margin with its `price`: the arrival delay that one more second of slack saves.

        `cost_s` is all the delay that a link causes. Both are summed over the arrivals of a mean day.
        """
        computed = self._now.computed
        graph, found = computed.network.graph, computed.sensitivities
        rows = np.flatnonzero(graph.activities.source >= 0)
        columns = pl.DataFrame({"price": found.price[rows], "cost_s": found.cost_s[rows]}, nan_to_null=True)
        return tables.activity_labels(graph, rows).drop("minimum_s", "inferred").hstack(columns)

    def price_links(
        self,
        from_trains: Sequence[str],
        to_trains: Sequence[str],
        minimum_s: ArrayLike,
        *,
        from_stations: Sequence[str] | None = None,
        to_stations: Sequence[str] | None = None,
    ) -> np.ndarray:
        """Estimate the arrival delay that each of these crew links would add to the plan, in seconds a day.

        A link runs from a train's end to another's start, unless stations are given.
        Its price is infinite if it has less time than its minimum.
        """
        computed = self._now.computed
        day = computed.network.graph.day
        needed_s = np.asarray(minimum_s, dtype=float)
        lengths = {len(column) for column in (from_trains, to_trains, from_stations, to_stations) if column is not None}
        if len(lengths) > 1 or needed_s.shape not in ((), (len(from_trains),)) or not np.all(needed_s >= 0):
            raise refused(
                "The candidates' columns differ in length, or a minimum is no duration.", "Give one value per link."
            )

        def events(trains: Sequence[str], stations: Sequence[str] | None, arrival: bool) -> np.ndarray:
            if stations is None and None not in (own := list(map(day.train_of.get, trains))):
                return day.first_event[np.array(own, np.int64) + arrival] - arrival
            calls = list(zip(trains, [None] * len(trains) if stations is None else stations, strict=True))
            found = {
                (number, station): [day.ends(train)[arrival]]
                if station is None
                else day.calls(train, station, None, arrival=arrival)
                for number, station in set(calls)
                if (train := day.train_of.get(number)) is not None
            }
            if unknown := sorted(
                {" at ".join(map(str, filter(None, call))) for call in set(calls) if len(found.get(call, ())) != 1}
            ):
                raise refused(
                    f"These do not {'arrive' if arrival else 'leave'} exactly once that day: {some(unknown)}.",
                    "Check the names.",
                )
            return np.array([found[call][0] for call in calls], np.int64)

        source, target = events(from_trains, from_stations, True), events(to_trains, to_stations, False)
        slack_s = day.gap_s(source, target) - needed_s
        return np.where(slack_s < 0, np.inf, computed.prices_s(source, target, np.maximum(slack_s, 0)))
