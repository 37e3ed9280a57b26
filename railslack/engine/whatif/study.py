"""A computed plan that answers what-ifs quickly."""

import copy
import threading
import uuid
from collections.abc import Callable, Sequence
from typing import Any, Literal

import numpy as np
import polars as pl
from numpy.typing import ArrayLike
from pydantic import ValidationError

from railslack.engine.analyses import tables
from railslack.engine.analyses.check import Summary
from railslack.engine.analyses.dispatch_words import not_dispatched
from railslack.engine.delays.model import DelayModel, assumed_delays
from railslack.engine.diagnostics import NOWHERE, Diagnostic, InputError, error, in_reading_order
from railslack.engine.plan.plan import Plan
from railslack.engine.plan.records import Shift
from railslack.engine.plan.unroll import unroll
from railslack.engine.propagation.convolution import HORIZON_S
from railslack.engine.propagation.methods import Z_95, Method, Options
from railslack.engine.text import Text
from railslack.engine.whatif import link_changes, shift_changes
from railslack.engine.whatif.candidates import candidate_prices_s
from railslack.engine.whatif.changes import Base, Change, refused
from railslack.engine.whatif.computed import Recomputed
from railslack.engine.whatif.version import first_version


class StudySummary(Summary):
    """A study's present plan as plain data."""

    method: str
    samples: int | None
    version: int
    punctuality: float
    mean_delay_s: float
    trains: int
    events: int
    diagnostics: list[Diagnostic]


class TrialSummary(Summary):
    """A trial as plain data."""

    ok: bool
    mean_delay_s: float | None = None
    punctuality: float | None = None
    change_s: float | None = None  # in mean delay
    total_change_s: float | None = None  # summed over all arrivals, like the prices
    uncertainty_s: float | None = None  # 95 %, of the total change; None when convolving
    events_recomputed: int = 0
    diagnostics: list[Diagnostic]


class Trial(TrialSummary):
    """What a change would do. If it is impossible, `ok` is false and `diagnostics` say why.

    Otherwise they hold what a check of the changed plan finds that a check of the study's plan does not.
    """

    _made_on: uuid.UUID | None = None
    _change: Change
    _recomputed: Recomputed

    def summary(self) -> TrialSummary:
        return TrialSummary(**dict(self))


class Study:
    """Holds a computed plan. Trials leave it untouched and are safe from several threads; `accept` takes one in.

    A study and its trials can be pickled, and `branch` copies it.

    Args:
        plan: A day, or a periodic timetable, which is unrolled to one.
        delays: The primary delays. Without them, an ordinary day is assumed. Dispatching rules are left out, with a
            warning in the summary.
        method: With "auto", trials convolve if that agrees with a control simulation. Otherwise they simulate the
            same days as the plan that they change.
        samples: The number of simulated days; by default fewer for a larger plan.
        seed: Chooses the simulated days.
        step_s: The width of the convolution's grid, in seconds.
        horizon_s: The longest delay on that grid, in seconds.
        punctual_under_s: An arrival with less delay than this, in seconds, is punctual.
        threads: The most threads for prices; by default one for each core.

    Returns:
        The study, at version 0.

    Raises:
        InputError: If the plan has errors, or is too large to be held.

    Example:
        >>> import railslack as rs
        >>> files = [rs.demo_folder() / name for name in ("timetable.xml", "vehicles.xml", "crew-cheap.xml")]
        >>> study = rs.Study(rs.read_plan(*files), punctual_under_s=180)
        >>> study.version
        0
    """

    def __init__(
        self,
        plan: Plan,
        delays: DelayModel | None = None,
        *,
        method: Method = "auto",
        samples: int | None = None,
        seed: int = 0,
        step_s: float = 6,
        horizon_s: float = HORIZON_S,
        punctual_under_s: float = 360,
        threads: int | None = None,
    ) -> None:
        options = Options(
            method=method,
            samples=samples,
            seed=seed,
            step_s=step_s,
            horizon_s=horizon_s,
            punctual_under_s=punctual_under_s,
            threads=threads,
        )
        self.delays, self._lock = delays or assumed_delays(), threading.Lock()
        self._now, self._notes = first_version(unroll(plan), self.delays, options)
        cause = "A study does not dispatch: its figures, trials and prices are made without the dispatching rules."
        fix = "Judge the plan that you settle on with forecast or compare, which honour them."
        self._notes += not_dispatched(self.delays, cause, fix, is_main=True)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_lock"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _lock=threading.Lock())

    def __deepcopy__(self, memo: dict[int, Any]) -> "Study":
        return self.branch()  # what it holds is only ever added to

    def branch(self) -> "Study":
        """Copy the study at no cost. What one of the two accepts leaves the other as it is.

        Returns:
            A study of the same version, which also accepts the trials made so far.

        Example:
            >>> import railslack as rs
            >>> files = [rs.demo_folder() / name for name in ("timetable.xml", "vehicles.xml", "crew-cheap.xml")]
            >>> study = rs.Study(rs.read_plan(*files))
            >>> other = study.branch()
            >>> other.accept(study.remove_link("4014", "4017", kind="crew"))
            >>> study.version, other.version
            (0, 1)
        """
        return copy.copy(self)

    @property
    def plan(self) -> Plan:
        return self._now.base.plan

    @property
    def version(self) -> int:
        """How many trials have been accepted."""
        return self._now.number

    @property
    def method(self) -> str:
        return "simulation" if self._now.computed.passes.samples else "convolution"

    @property
    def mean_delay_s(self) -> float:
        return self._now.computed.mean_delay_s

    @property
    def punctuality(self) -> float:
        return self._now.computed.punctuality

    @property
    def memory_bytes(self) -> int:
        """Roughly."""
        return 4 * self._now.computed.store.used + 600 * self._now.base.day.events

    def summary(self) -> StudySummary:
        """Describe the study as plain data.

        Returns:
            Its method, its figures and all findings about its present plan.

        Example:
            >>> import railslack as rs
            >>> files = [rs.demo_folder() / name for name in ("timetable.xml", "vehicles.xml", "crew-cheap.xml")]
            >>> study = rs.Study(rs.read_plan(*files))
            >>> study.summary().trains == len(study.plan.day.timetable.numbers)
            True
        """
        now = self._now
        return StudySummary(
            method=self.method,
            samples=now.computed.passes.samples or None,
            version=now.number,
            punctuality=now.computed.punctuality,
            mean_delay_s=now.computed.mean_delay_s,
            trains=now.report.trains,
            events=now.report.events,
            diagnostics=in_reading_order([*now.report.diagnostics, *self._notes]),
        )

    def _try(self, make: Callable[[Base], Change]) -> Trial:
        now = self._now
        try:
            change = make(now.base)
            found = now.findings(change)
        except InputError as failure:
            return Trial(ok=False, diagnostics=failure.diagnostics)
        except ValidationError as problems:
            cause = Text("{problem}.", problem=problems.errors()[0]["msg"])
            return Trial(ok=False, diagnostics=refused(cause, "Correct the value.").diagnostics)
        recomputed = now.computed.recomputed(change.patch)
        doubt_s = now.computed.uncertainty_s(recomputed)
        trial = Trial(
            ok=True,
            mean_delay_s=recomputed.mean_delay_s,
            punctuality=recomputed.punctuality,
            change_s=recomputed.total_change_s / now.computed.passes.arrivals,
            total_change_s=recomputed.total_change_s,
            uncertainty_s=doubt_s and Z_95 * doubt_s,
            events_recomputed=len(recomputed.events),
            diagnostics=found,
        )
        trial._made_on, trial._change, trial._recomputed = now.token, change, recomputed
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
        """Try making one train wait for another.

        Args:
            from_train, to_train: The numbers of the feeder and of the train that waits.
            minimum_s: The least time between arrival and departure, in seconds.
            station: Where; by default from the one's last stop to the other's first.
            max_wait_s: The longest wait, in seconds; by default however long it takes.

        Returns:
            The trial. An impossible change raises nothing, and is not `ok`.

        Example:
            >>> import railslack as rs
            >>> files = [rs.demo_folder() / name for name in ("timetable.xml", "vehicles.xml", "crew-cheap.xml")]
            >>> study = rs.Study(rs.read_plan(*files))
            >>> study.add_link("4014", "4019", 300).total_change_s >= 0
            True
        """
        return self._try(lambda base: link_changes.add_link(base, from_train, to_train, minimum_s, station, max_wait_s))

    def remove_link(
        self,
        from_train: str,
        to_train: str,
        *,
        kind: str | None = None,
        station: str | None = None,
        duty: str | None = None,
    ) -> Trial:
        """Try dropping links that `prices` lists. A duty is split there, as if a spare crew or unit took over.

        Args:
            from_train, to_train: The numbers of the two trains.
            kind: "vehicle", "crew", "connection" or "headway"; needed where the two have links of several kinds.
            station: Only the links at this station.
            duty: Only the link of the circulation or shift with this id.

        Returns:
            The trial. An impossible change raises nothing, and is not `ok`.

        Example:
            >>> import railslack as rs
            >>> files = [rs.demo_folder() / name for name in ("timetable.xml", "vehicles.xml", "crew-cheap.xml")]
            >>> study = rs.Study(rs.read_plan(*files))
            >>> study.remove_link("4014", "4017", kind="crew").total_change_s <= 0
            True
        """
        return self._try(lambda base: link_changes.remove_link(base, from_train, to_train, kind, station, duty))

    def swap_tails(self, first: str, first_keeps: int, second: str, second_keeps: int) -> Trial:
        """Try letting two shifts exchange the rest of their work.

        Args:
            first, second: The ids of the shifts.
            first_keeps, second_keeps: How many legs each keeps, with the tasks that follow them.

        Returns:
            The trial. An impossible change raises nothing, and is not `ok`.

        Example:
            >>> import railslack as rs
            >>> files = [rs.demo_folder() / name for name in ("timetable.xml", "vehicles.xml", "crew-cheap.xml")]
            >>> study = rs.Study(rs.read_plan(*files))
            >>> first, second = study.plan.shifts[:2]
            >>> study.swap_tails(first.id, 0, second.id, 0).ok
            True
        """
        return self._try(lambda base: shift_changes.swap_tails(base, first, first_keeps, second, second_keeps))

    def replace_shifts(self, remove: Sequence[str] = (), add: Sequence[Shift] = ()) -> Trial:
        """Try any change to the crew plan.

        Args:
            remove: The ids of the shifts that go.
            add: The shifts that come. They may reuse those ids.

        Returns:
            The trial. An impossible change raises nothing, and is not `ok`.

        Example:
            >>> import railslack as rs
            >>> files = [rs.demo_folder() / name for name in ("timetable.xml", "vehicles.xml", "crew-cheap.xml")]
            >>> study = rs.Study(rs.read_plan(*files))
            >>> trial = study.replace_shifts([study.plan.shifts[0].id])
            >>> "section-without-driver" in {finding.code for finding in trial.diagnostics}
            True
        """
        return self._try(lambda base: shift_changes.replace_shifts(base, list(remove), list(add)))

    def set_minimum(self, kind: Literal["run", "dwell", "turn"], train: str, station: str, minimum_s: float) -> Trial:
        """Try another least time.

        Args:
            kind: The train's "run" to the station, its "dwell" there, or the "turn" onto it there.
            train: Its number.
            station: One that it calls at once.
            minimum_s: The new least time, in seconds.

        Returns:
            The trial. An impossible change raises nothing, and is not `ok`.

        Example:
            >>> import railslack as rs
            >>> files = [rs.demo_folder() / name for name in ("timetable.xml", "vehicles.xml", "crew-cheap.xml")]
            >>> study = rs.Study(rs.read_plan(*files))
            >>> run = study.prices().filter(kind="run").row(0, named=True)
            >>> study.set_minimum("run", run["to_train"], run["station"], 0).total_change_s < 0
            True
        """
        return self._try(lambda base: link_changes.set_minimum(base, kind, train, station, minimum_s))

    def accept(self, trial: Trial) -> None:
        """Make a trial the study's plan. Trials made before this must be made again.

        Args:
            trial: One made on the present version, here or in a branch or pickled copy.

        Raises:
            InputError: If the trial is not `ok`, or was made on another version.

        Example:
            >>> import railslack as rs
            >>> files = [rs.demo_folder() / name for name in ("timetable.xml", "vehicles.xml", "crew-cheap.xml")]
            >>> study = rs.Study(rs.read_plan(*files))
            >>> study.accept(study.remove_link("4014", "4017", kind="crew"))
            >>> study.version
            1
        """
        with self._lock:
            if not trial.ok:
                raise InputError(
                    *refused("This change is impossible.", "See its diagnostics.").diagnostics, *trial.diagnostics
                )
            if trial._made_on != self._now.token:
                raise InputError(
                    error("stale-trial", NOWHERE, "The plan has changed since this trial.", "Try the change again.")
                )
            self._now = self._now.after(trial._change, trial._recomputed)

    def prices(self) -> pl.DataFrame:
        """Price every link and margin.

        Returns:
            A row for each. `price` is the arrival delay that one more second of slack saves, and `cost_s` all the
            delay that a link causes. Both are seconds, summed over the arrivals of a mean day.

        Example:
            >>> import railslack as rs
            >>> files = [rs.demo_folder() / name for name in ("timetable.xml", "vehicles.xml", "crew-cheap.xml")]
            >>> study = rs.Study(rs.read_plan(*files))
            >>> study.prices().columns[-3:]
            ['slack_s', 'price', 'cost_s']
        """
        pricing = self._now.pricing
        graph, found = pricing.passes.network.graph, pricing.sensitivities
        rows = np.flatnonzero(graph.activities.source >= 0)
        columns = pl.DataFrame({"price": found.price[rows], "cost_s": found.cost_s[rows]}, nan_to_null=True)
        return tables.activity_labels(graph, rows).drop("minimum_s", "inferred").hstack(columns)

    def price_links(
        self,
        from_trains: Sequence[str | None],
        to_trains: Sequence[str],
        minimum_s: ArrayLike,
        *,
        from_stations: Sequence[str | None] | None = None,
        to_stations: Sequence[str | None] | None = None,
        handover_s: ArrayLike | None = None,
    ) -> np.ndarray:
        """Estimate the arrival delay that each of these crew links would add to the plan.

        Args:
            from_trains, to_trains: The numbers of each link's trains. A shift's first boarding comes from None.
            minimum_s: The least time of all links or of each, in seconds.
            from_stations, to_stations: Where the crew steps off and boards; by default at the trains' ends.
            handover_s: The part of the minimum, in seconds, for which a train must stand where the crew boards in
                mid-run. By default the plan's handover there, else the lesser of the minimum and the planned dwell.

        Returns:
            Seconds a day for each link with its handover; infinite where it has less time than its minimum.

        Raises:
            InputError: If the columns do not match, a time is no duration, or a train does not call there just once.

        Example:
            >>> import railslack as rs
            >>> files = [rs.demo_folder() / name for name in ("timetable.xml", "vehicles.xml", "crew-cheap.xml")]
            >>> study = rs.Study(rs.read_plan(*files))
            >>> study.price_links(["4017"], ["4014"], 180).tolist()
            [inf]
        """
        ends = (from_trains, from_stations), (to_trains, to_stations)
        return candidate_prices_s(self._now.pricing, *ends, minimum_s, handover_s)
