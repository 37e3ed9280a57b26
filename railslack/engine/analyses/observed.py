"""Forecasts by the thesis's own procedure, for `compare` with the method observed."""

from collections.abc import Sequence

import numpy as np

from railslack.engine.analyses.dispatch_words import not_dispatched
from railslack.engine.analyses.forecast import Forecast, forecast_together
from railslack.engine.delays.model import DelayModel
from railslack.engine.diagnostics import NOWHERE, info
from railslack.engine.learning.curves import CurveSettings, fit_curves
from railslack.engine.learning.observations import observe
from railslack.engine.learning.records import Records
from railslack.engine.learning.transfer import carry_added_links
from railslack.engine.plan.links import Kind
from railslack.engine.plan.plan import Plan
from railslack.engine.propagation.methods import Options, Propagation
from railslack.engine.propagation.network import Network, Outcome, Request
from railslack.engine.text import Text


def forecast_from_curves(
    plans: Sequence[Plan], delays: DelayModel | None, records: Records, curve_settings: CurveSettings, options: Options
) -> list[Forecast]:
    """The first plan is the one that ran while the records were made."""

    def propagate(networks: Sequence[Network], requests: Sequence[Request], options: Options) -> Propagation:
        reference = networks[0]
        if any(not np.array_equal(n.graph.day.event_key, reference.graph.day.event_key) for n in networks):
            raise ValueError("The method observed compares crew plans on one timetable.")
        observations = observe(records, reference.graph.plan)
        curves = fit_curves(observations, curve_settings)

        def compute(network: Network, request: Request) -> Outcome:
            added = (network.graph.activities.kind == Kind.CREW) & ~np.isin(
                network.activity_key, reference.activity_key
            )
            return carry_added_links(network, curves, added, request)

        cause = Text(
            "Curves come from {days} days; {share:.0%} of events borrow their category's. This method cannot "
            "take a removed link's delay out again, so it favours the reference.",
            days=len(observations.dates),
            share=curves.borrowed.mean(),
        )
        notes = [
            *records.diagnostics,
            info("observed-method", NOWHERE, cause, "Use fit and --delays to judge both ways."),
            *not_dispatched(
                delays,
                "The method observed leaves the dispatching rules out. Its curves hold whatever "
                "was done on the recorded days.",
                "Use fit and --delays to judge both ways.",
                is_main=True,
            ),
        ]
        return Propagation("observed", list(map(compute, networks, requests)), None, options, notes, compute)

    minima = DelayModel(defaults=delays.defaults) if delays else DelayModel()
    return forecast_together(plans, minima, options, measure=Kind.CREW, propagate=propagate)
