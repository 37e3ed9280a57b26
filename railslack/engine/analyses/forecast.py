"""How punctually a plan will run."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import polars as pl
from pydantic import Field

from railslack.engine.analyses import tables
from railslack.engine.analyses.check import Check, prepare, with_standby_offers
from railslack.engine.analyses.dispatch_words import not_dispatched
from railslack.engine.analyses.interventions import Intervention, changes_of_order, interventions
from railslack.engine.analyses.whole_days import DailyPunctuality, daily_punctuality
from railslack.engine.delays.model import DelayModel, assumed_delays
from railslack.engine.diagnostics import Diagnostic, in_reading_order, raise_on_errors
from railslack.engine.display import Shown
from railslack.engine.plan.links import LINK_KINDS, Kind
from railslack.engine.plan.plan import Plan
from railslack.engine.plan.rules import WorkingRules
from railslack.engine.plan.unroll import unroll
from railslack.engine.plan.working_time import WorkingTime
from railslack.engine.progress import stage
from railslack.engine.propagation.convolution import HORIZON_S
from railslack.engine.propagation.methods import Z_95, Method, Options, Propagation, control_simulation, propagate
from railslack.engine.propagation.network import Network, Outcome, Request
from railslack.engine.propagation.sensitivity import sensitivities, shares_by_cause
from railslack.engine.propagation.simulation import MEAN_DELAY, PUNCTUALITY
from railslack.engine.text import Text


class ForecastSummary(Check):
    """A forecast as plain data, without its tables."""

    method: str
    punctuality: float
    mean_delay_s: float
    punctuality_uncertainty: float | None
    mean_delay_uncertainty_s: float | None
    punctual_under_s: float
    samples: int | None
    daily_punctuality: DailyPunctuality | None = None  # None only for the method "observed"
    interventions: list[Intervention] = Field(default_factory=list)


@dataclass(frozen=True, eq=False)
class Forecast(Shown):
    """The figures are over all arrivals at stops. Tables are computed when first asked for.

    An uncertainty is the 95 % sampling interval, plus for convolution its gap to the control simulation.
    It is None where nothing was simulated, and never covers the choice of the delay model.
    """

    method: str
    punctuality: float
    mean_delay_s: float
    punctuality_uncertainty: float | None
    mean_delay_uncertainty_s: float | None
    plan: Plan = field(repr=False)
    delays: DelayModel = field(repr=False)
    _check: Check = field(repr=False)
    _network: Network = field(repr=False)
    _propagation: Propagation = field(repr=False)
    _outcome: Outcome = field(repr=False)

    @property
    def diagnostics(self) -> list[Diagnostic]:
        cause = (
            "What a link costs further on, and the split of delay by cause, are estimated without the dispatching "
            "rules."
        )
        notes = not_dispatched(self.delays, cause, "Take them as a guide. Punctuality and delays honour the rules.")
        return in_reading_order([*self._about_figures, *notes])

    @property
    def _about_figures(self) -> list[Diagnostic]:
        """For those who keep the figures, and none of the tables."""
        return in_reading_order([*self._check.diagnostics, *self._propagation.diagnostics])

    @property
    def rules(self) -> WorkingTime | None:
        """The working-time rules that are broken, and the paid time. None without rules."""
        return self._check.rules

    @cached_property
    def daily_punctuality(self) -> DailyPunctuality | None:
        """How punctuality differs between whole days, which are simulated whatever the method.

        None only in a comparison by the method "observed", which has no model to draw days from.
        """
        run = self._propagation
        if self.method == "observed":
            return None
        if run.simulation:
            return daily_punctuality(run.simulation, run.outcomes.index(self._outcome))
        return daily_punctuality(control_simulation([self._network], run.options), 0)

    @cached_property
    def interventions(self) -> list[Intervention]:
        """How often each dispatching rule applies, and what it saves."""
        run = self._propagation
        samples = run.simulation.samples if run.simulation else 0
        return interventions(self._network, self.delays, self._outcome, samples, run.options)

    @cached_property
    def by_reordering(self) -> pl.DataFrame:
        """How often in a day a train leaves ahead of its turn, by station and direction."""
        return changes_of_order(self._network, self._outcome)

    def summary(self) -> ForecastSummary:
        simulation = self._propagation.simulation
        return ForecastSummary(
            **dict(self._check, diagnostics=self.diagnostics),
            method=self.method,
            punctuality=self.punctuality,
            mean_delay_s=self.mean_delay_s,
            punctuality_uncertainty=self.punctuality_uncertainty,
            mean_delay_uncertainty_s=self.mean_delay_uncertainty_s,
            punctual_under_s=self._propagation.options.punctual_under_s,
            samples=simulation.samples if simulation else None,
            daily_punctuality=self.daily_punctuality,
            interventions=self.interventions,
        )

    @cached_property
    def _details(self) -> tables.Details:
        options, graph = self._propagation.options, self._network.graph
        knots_s = tables.knots_for(graph.day.events, options.step_s)
        request = Request(options.punctual_under_s, graph.activities.kind >= Kind.SIGN_ON, knots_s)
        return tables.Details(graph, request, self._propagation.again(self._network, request))

    @cached_property
    def _reach(self) -> np.ndarray:
        """By activity: the arrival delay that follows from each second that a link passes on."""
        a, day = self._network.graph.activities, self.plan.day
        if self.method == "observed":  # it has no model to follow delay through, so only the train itself counts
            return (day.first_event[day.train[a.target] + 1] - a.target) / 2
        links = a.kind >= Kind.VEHICLE
        return sensitivities(self._network, self._propagation.options, links, 1e7).reach if links.any() else links * 0.0

    @cached_property
    def by_event(self) -> pl.DataFrame:
        return tables.by_event(self._details)

    @cached_property
    def by_train(self) -> pl.DataFrame:
        return tables.by_train(self._details)

    @cached_property
    def by_station(self) -> pl.DataFrame:
        return tables.by_group(self._details, "station")

    @cached_property
    def by_line(self) -> pl.DataFrame:
        return tables.by_group(self._details, "line")

    @cached_property
    def by_hour(self) -> pl.DataFrame:
        return tables.by_group(self._details, "hour")

    @cached_property
    def by_shift(self) -> pl.DataFrame:
        return tables.by_shift(self._details)

    @cached_property
    def by_link(self) -> pl.DataFrame:
        graph = self._network.graph
        links = np.flatnonzero(graph.activities.kind >= Kind.VEHICLE)
        frame = tables.by_link(graph, self._details.outcome, links)
        return frame.with_columns(cost_s=frame["passed_on_s"] * self._reach[links])

    @cached_property
    def by_connection(self) -> pl.DataFrame:
        return self.by_link.filter(pl.col("kind") == "connection").drop("kind", "duty", "inferred")

    @cached_property
    def by_cause(self) -> pl.DataFrame:
        """Each event's mean delay, split into the train's own and what came by each kind of link."""
        parts_s = shares_by_cause(self._network, self._propagation.options) * self._outcome.mean_s[:, None]
        names = ["own_s", *(f"{kind.label}_s" for kind in LINK_KINDS)]
        return tables.event_labels(self.plan.day).with_columns(
            mean_delay_s=self._outcome.mean_s, **dict(zip(names, parts_s.T, strict=True))
        )

    def distribution(self, train: str, station: str, *, arrival: bool = True, visit: int | None = None) -> pl.DataFrame:
        """Return the chance that a train is later than each `delay_s` at a station."""
        day = self.plan.day
        events = day.calls(day.train_of[train], station, visit, arrival=arrival) if train in day.train_of else []
        if not events:
            raise KeyError(f"Train {train} has no {'arrival at' if arrival else 'departure from'} {station}.")
        return pl.DataFrame({"delay_s": self._details.knots_s, "chance_later": self._details.outcome.curves[events[0]]})


def forecast(
    plan: Plan,
    delays: DelayModel | None = None,
    *,
    rules: WorkingRules | None = None,
    method: Method = "auto",
    samples: int | None = None,
    seed: int = 0,
    step_s: float = 6,
    horizon_s: float = HORIZON_S,
    punctual_under_s: float = 360,
    threads: int | None = None,
) -> Forecast:
    """Say how punctually a plan will run.

    Args:
        plan: A plan, from `read_plan` or `Plan.build`. A periodic one is unrolled to a day.
        delays: The delay model. Without one, primary delays are assumed.
        rules: Working-time rules. Each breach is a warning, and an entry in the result's `rules`.
        method: "convolution" or "simulation". "auto" convolves, unless the model has a day factor, delays often meet
            by two paths, or a short simulation disagrees.
        samples: The days to simulate. By default their number follows the size of the plan.
        seed: Of the random numbers. The same seed gives the same figures.
        step_s, horizon_s: The step and the end of the convolution's grid, in seconds.
        punctual_under_s: An arrival with less delay than this, in seconds, is punctual.
        threads: How many to use; by default one for each core.

    Returns:
        `punctuality` as a share and `mean_delay_s`, with their uncertainties; `daily_punctuality`, with the `sd`,
        `p10`, `p50` and `p90` of whole days; the `interventions` of any dispatching rules; and tables such as
        `by_train`.

    Raises:
        InputError: The plan has errors. It carries every finding.
        ValueError: An option is out of range.

    >>> import railslack as rs
    >>> demo = rs.demo_folder()
    >>> plan = rs.read_plan(demo / "timetable.xml", demo / "vehicles.xml", demo / "crew.xml")
    >>> round(rs.forecast(plan, rs.read_delays(demo / "delays.toml"), samples=200).punctuality, 1)
    0.9
    """
    options = Options(
        method=method,
        samples=samples,
        seed=seed,
        step_s=step_s,
        horizon_s=horizon_s,
        punctual_under_s=punctual_under_s,
        threads=threads,
    )
    (result,) = forecast_together([plan.with_rules(rules)], delays, options)
    return replace(result, _check=with_standby_offers(result._check, plan, delays))


@stage(Text("Forecasting"))
def forecast_together(
    plans: Sequence[Plan],
    delays: DelayModel | None,
    options: Options,
    *,
    measure: Kind | None = None,
    propagate: Callable[[Sequence[Network], Sequence[Request], Options], Propagation] = propagate,
) -> list[Forecast]:
    """Forecast variants by one method, on the same random numbers, with the effect of one kind of link."""
    delays = delays or assumed_delays()
    plans = [unroll(plan) for plan in plans]
    prepared = [prepare(plan, delays) for plan in plans]
    raise_on_errors(diagnostic for report, _ in prepared for diagnostic in report.diagnostics)
    networks = [network for _, network in prepared if network]
    request = Request(options.punctual_under_s)
    requests = [
        request if measure is None else replace(request, links=n.graph.activities.kind == measure) for n in networks
    ]
    run = propagate(networks, requests, options)
    results = []
    for index, (plan, network, outcome) in enumerate(zip(plans, networks, run.outcomes, strict=True)):
        mean_s, punctuality = outcome.figures(plan.day.counted)
        doubt_s = doubt = None
        if run.simulation:
            simulated_s, simulated = run.simulation.outcomes[index].figures(plan.day.counted)
            doubt_s = abs(mean_s - simulated_s) + Z_95 * run.simulation.standard_error(MEAN_DELAY, index)
            doubt = abs(punctuality - simulated) + Z_95 * run.simulation.standard_error(PUNCTUALITY, index)
        report = prepared[index][0]
        results.append(
            Forecast(run.method, punctuality, mean_s, doubt, doubt_s, plan, delays, report, network, run, outcome)
        )
    return results
