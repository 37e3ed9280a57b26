"""One state of a study's plan, and what a change would do to it."""

import uuid
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from railslack.engine.analyses.check import Check, prepare
from railslack.engine.analyses.standing import Undisturbed, standing_delay
from railslack.engine.delays.model import DelayModel, DelayRule
from railslack.engine.diagnostics import NOWHERE, Diagnostic, in_reading_order, raise_on_errors, warning
from railslack.engine.graph.scopes import is_scoped, last_matching_rule
from railslack.engine.plan.links import Kind
from railslack.engine.plan.plan import Plan
from railslack.engine.propagation.methods import Options, chosen, control_simulation, dependence, disagreement
from railslack.engine.propagation.network import Network, Outcome
from railslack.engine.text import Text
from railslack.engine.whatif.changes import Base, Change, Patch
from railslack.engine.whatif.computed import Computed, Recomputed
from railslack.engine.whatif.shift_changes import Roster


def checked(plan: Plan, delays: DelayModel) -> tuple[Check, Network]:
    report, network = prepare(plan, delays)
    raise_on_errors(report.diagnostics)
    assert network is not None
    return report, network


@dataclass(frozen=True, eq=False)
class Version:
    number: int
    computed: Computed = field(repr=False)
    report: Check = field(repr=False)
    # Copies keep it, so that a trial made in a branch or in another process is known to fit.
    token: uuid.UUID = field(default_factory=uuid.uuid4)

    def __reduce__(self) -> tuple[Any, ...]:
        return Version, (self.number, self.computed, self.report, self.token)

    @cached_property
    def base(self) -> Base:
        return Base(self.computed.network.graph, self.computed.delays)

    @cached_property
    def roster(self) -> Roster:
        return Roster(self.base)

    @cached_property
    def figures(self) -> tuple[float, float, int]:
        """The mean delay, the punctuality, and the number of arrivals that they are taken over."""
        return *self.computed.figures(), int(self.base.day.counted.sum())

    def after(self, change: Change, recomputed: Recomputed) -> "Version":
        report, network = checked(change.applied_to(self.base.plan), self.computed.delays)
        return Version(self.number + 1, self.computed.after(network, recomputed), report)

    def findings(self, change: Change) -> list[Diagnostic]:
        """Return what a check of the changed plan finds that it does not find now. Raises InputError for errors."""
        found = change.diagnostics
        if change.needs_whole_check or self._may_circle(change.patch) or self._may_idle_a_rule(change.patch):
            report, _ = checked(change.applied_to(self.base.plan), self.computed.delays)
            known = set(self.report.diagnostics)
            found = [*found, *(finding for finding in report.diagnostics if finding not in known)]
        elif self._undisturbed.is_moved_by(change.patch):
            _, about = standing_delay(self.base.day, self._undisturbed.after(change.patch))
            found = [*found, *(finding for finding in about if finding not in self.report.diagnostics)]
        return in_reading_order(found) if found else []

    @cached_property
    def _leads_backwards(self) -> bool:
        a, rank = self.base.graph.activities, self.computed.order.rank
        return bool(np.any((a.source >= 0) & (rank[a.source] >= rank[a.target])))

    def _may_circle(self, patch: Patch) -> bool:
        """There is no circle as long as every activity leads to an event of higher rank."""
        rank = self.computed.order.rank
        return bool(patch) and (
            self._leads_backwards
            or any(a.source >= 0 and rank[a.source] >= rank[event] for event, own in patch.items() for a in own)
        )

    @cached_property
    def _undisturbed(self) -> Undisturbed:
        return Undisturbed(self.base.graph, self.computed.order.rank)

    def _may_idle_a_rule(self, patch: Patch) -> bool:
        """A check warns of a delay rule whose scope holds nothing, as when its last link goes."""
        if not (rules := self._scoped_link_rules):
            return False
        lost = [
            (kind, event)
            for event, own in patch.items()
            for kind in {a.kind for a in self.base.activities_into(event)} - {a.kind for a in own}
        ]
        kind, target = np.array(lost, np.int64).reshape(-1, 2).T
        return bool(lost) and bool(last_matching_rule(self.base.day, kind, target, rules)[1].any())

    @cached_property
    def _scoped_link_rules(self) -> list[DelayRule]:
        delays = self.computed.delays
        return [] if delays.fitted else [rule for rule in self.computed.link_rules if is_scoped(rule)]


def first_version(plan: Plan, delays: DelayModel, options: Options) -> tuple[Version, list[Diagnostic]]:
    """Compute the whole plan. Returns it with the reasons for the method."""
    # Trials and prices cannot dispatch, so neither may the control simulation that they are held against.
    delays = delays.model_copy(update={"dispatch": ()})
    report, network = checked(plan, delays)

    def convolved() -> tuple[Computed, str]:
        own = Computed.of(network, delays, options, 0)
        if options.method == "auto":
            outcome = Outcome(own.rows.mean_s, 1 - own.rows.late, np.empty(0), np.empty(0))
            return own, disagreement([network], [outcome], control_simulation([network], options))
        reason = dependence([network])
        return own, reason and Text(
            "{reason} Unlike a forecast, a study's convolution ignores that, and can be far too high.", reason=reason
        )

    delays_links = any(Kind[rule.on.upper()] >= Kind.VEHICLE and rule.share for rule in delays.delay)
    obstacle = "Links have primary delays of their own, which a study cannot convolve exactly." if delays_links else ""
    if network.day_sd and options.method == "convolution":
        cause = "A study cannot convolve a delay model with a day factor, so it simulates."
        fix = "Use the method auto, or take [day_factor] out of the delay file."
        computed, notes = None, [warning("day-factor-simulated", NOWHERE, cause, fix)]
    else:
        computed, notes = chosen([network], options, convolved, obstacle)
    # Every event keeps all its days, so a larger plan gets fewer.
    samples = options.samples or 256 * int(np.clip(8e4 / len(network.order), 1, 16))
    return Version(0, computed or Computed.of(network, delays, options, samples), report), notes
