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
from railslack.engine.whatif.changes import Base, Change, Patch, newly
from railslack.engine.whatif.computed import Computed, Recomputed
from railslack.engine.whatif.passes import Passes
from railslack.engine.whatif.prices import Pricing


def checked(plan: Plan, delays: DelayModel) -> tuple[Check, Network]:
    report, network = prepare(plan, delays)
    raise_on_errors(report.diagnostics)
    assert network is not None
    return report, network


@dataclass(frozen=True, eq=False)
class Version:
    """Accepted changes lie over the graph as it was last built. The present one is built only if somebody asks."""

    number: int
    base: Base = field(repr=False)
    computed: Computed = field(repr=False)
    undisturbed: Undisturbed = field(repr=False)
    # Copies keep it, so that a trial made in a branch or in another process is known to fit.
    token: uuid.UUID = field(default_factory=uuid.uuid4)

    @classmethod
    def of(cls, number: int, report: Check, computed: Computed, token: uuid.UUID | None = None) -> "Version":
        """Return a version whose graph has just been built."""
        passes, graph = computed.passes, computed.passes.network.graph
        base, undisturbed = Base.of(graph, passes.delays), Undisturbed(graph, passes.order.rank)
        version = cls(number, base, computed, undisturbed, token or uuid.uuid4())
        vars(version)["_built"] = report, computed
        return version

    def __reduce__(self) -> tuple[Any, ...]:
        return Version.of, (self.number, *self._built, self.token)

    @cached_property
    def _built(self) -> tuple[Check, Computed]:
        report, network = checked(self.base.plan, self.base.delays)
        return report, self.computed.on(network)

    @property
    def report(self) -> Check:
        return self._built[0]

    @cached_property
    def pricing(self) -> Pricing:
        computed = self._built[1]
        return Pricing(computed.passes, computed.store.taken(computed.row_of))

    def after(self, change: Change, recomputed: Recomputed) -> "Version":
        base, computed = self.base.after(change), self.computed.after(change.patch, recomputed)
        if change.needs_whole_check or self._may_circle(change.patch) or computed.is_overgrown:
            report, network = checked(base.plan, base.delays)
            return Version.of(self.number + 1, report, computed.on(network))
        return Version(self.number + 1, base, computed, self.undisturbed.with_patch(change.patch))

    def findings(self, change: Change) -> list[Diagnostic]:
        """Return what a check of the changed plan finds that it does not find now. Raises InputError for errors."""
        found, day, undisturbed = change.diagnostics, self.base.day, self.undisturbed
        if change.needs_whole_check or self._may_circle(change.patch) or self._may_idle_a_rule(change.patch):
            report, _ = checked(change.applied_to(self.base.plan), self.base.delays)
            found = found + newly(report.diagnostics, lambda: self.report.diagnostics)
        elif undisturbed.is_moved_by(change.patch):
            found = found + newly(standing_delay(day, undisturbed.after(change.patch))[1], lambda: self._standing)
        return in_reading_order(found) if found else []

    @cached_property
    def _standing(self) -> list[Diagnostic]:
        return standing_delay(self.base.day, self.undisturbed.late)[1]

    def _may_circle(self, patch: Patch) -> bool:
        """There is no circle as long as every activity leads to an event of higher rank."""
        passes, rank = self.computed.passes, self.computed.passes.order.rank
        return bool(patch) and (
            passes.leads_backwards
            or any(a.source >= 0 and rank[a.source] >= rank[event] for event, own in patch.items() for a in own)
        )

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
        return [] if self.base.delays.fitted else [rule for rule in self.computed.passes.link_rules if is_scoped(rule)]


def first_version(plan: Plan, delays: DelayModel, options: Options) -> tuple[Version, list[Diagnostic]]:
    """Compute the whole plan. Returns it with the reasons for the method."""
    # Trials and prices cannot dispatch, so neither may the control simulation that they are held against.
    delays = delays.model_copy(update={"dispatch": ()})
    report, network = checked(plan, delays)

    def convolved() -> tuple[Computed, str]:
        own = Computed.of(Passes(network, delays, options, 0))
        if options.method == "auto":
            rows = own.store.taken(own.row_of)
            outcome = Outcome(rows.mean_s, 1 - rows.late, np.empty(0), np.empty(0))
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
    return Version.of(0, report, computed or Computed.of(Passes(network, delays, options, samples))), notes
