"""Chooses between convolution and simulation, for all variants of a study at once."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from pydantic import Field

from railslack.engine.clock import DAY_S
from railslack.engine.diagnostics import NOWHERE, Diagnostic, info, warning
from railslack.engine.plan.links import Kind
from railslack.engine.propagation.convolution import HORIZON_S, convolve
from railslack.engine.propagation.network import Network, Outcome, Request
from railslack.engine.propagation.simulation import LANES, MEAN_DELAY, PUNCTUALITY, Simulation, simulate
from railslack.engine.settings import Settings

Method = Literal["auto", "convolution", "simulation"]

Z_95 = 1.96
MEAN_TOLERANCE = 0.02
PUNCTUALITY_TOLERANCE = 0.005
DIFFERENCE_TOLERANCE = 0.1
# Mean delays this close print alike.
NEGLIGIBLE_S = 0.05


class Options(Settings):
    method: Method = "auto"
    samples: int | None = Field(None, ge=2)
    seed: int = 0
    step_s: float = Field(6, ge=0.25, le=3600)
    horizon_s: float = Field(HORIZON_S, ge=60, le=7 * DAY_S)
    punctual_under_s: float = Field(360, gt=0, le=DAY_S)
    threads: int | None = Field(None, ge=1, le=1024)


@dataclass(frozen=True, eq=False)
class Propagation:
    method: str
    outcomes: list[Outcome]
    # The source of the figures, or the control for convolved ones.
    simulation: Simulation | None
    options: Options
    diagnostics: list[Diagnostic]
    own_method: Callable[[Network, Request], Outcome] | None = None

    def again(self, network: Network, request: Request) -> Outcome:
        """Measure more on one variant, by the same method and on the same random numbers."""
        o = self.options
        if self.own_method:
            return self.own_method(network, request)
        if self.method == "simulation" and self.simulation:
            return simulate([network], [request], self.simulation.samples, o.seed, o.threads).outcomes[0]
        return convolve(network, request, o.step_s, o.horizon_s)


def _samples_for(events: int, event_samples: float, least: int, most: int) -> int:
    # A large plan averages over more arrivals in each day, so fewer days give the same precision.
    return LANES * round(float(np.clip(event_samples / events, least, most)) / LANES)


def propagate(networks: Sequence[Network], requests: Sequence[Request], options: Options) -> Propagation:
    events = max(len(network.order) for network in networks)
    found = []
    if options.method != "simulation":
        outcomes = [convolve(n, r, options.step_s, options.horizon_s) for n, r in zip(networks, requests, strict=True)]
        warnings = _cut_short(outcomes, options)
        if options.method == "convolution" and len(networks) == 1:
            return Propagation("convolution", outcomes, None, options, warnings + _unchecked(networks[0]))
        control = control_simulation(networks, options)
        reason = disagreement(networks, outcomes, control)
        if reason and options.method == "convolution":
            warnings.append(warning("convolution-unreliable", NOWHERE, reason, "Use the method auto or simulation."))
        if not reason or options.method == "convolution":
            return Propagation("convolution", outcomes, control, options, warnings)
        found.append(info("simulated-instead", NOWHERE, reason, "The figures given are simulated."))
    samples = options.samples or _samples_for(events, 2e8, 2048, 102_400)
    simulation = simulate(networks, requests, samples, options.seed, options.threads)
    return Propagation("simulation", simulation.outcomes, simulation, options, found)


def control_simulation(networks: Sequence[Network], options: Options) -> Simulation:
    samples = _samples_for(max(len(network.order) for network in networks), 4e7, 512, 65_536)
    return simulate(
        networks, [Request(options.punctual_under_s)] * len(networks), samples, options.seed, options.threads
    )


def disagreement(networks: Sequence[Network], outcomes: Sequence[Outcome], control: Simulation) -> str:
    """Say how convolution misses the control simulation beyond sampling error, if it does."""
    counted = [network.graph.day.counted for network in networks]
    convolved = [outcome.figures(mask) for outcome, mask in zip(outcomes, counted, strict=True)]
    simulated = [outcome.figures(mask) for outcome, mask in zip(control.outcomes, counted, strict=True)]
    why = (
        " Convolution overstates delay that reaches an event by two paths, as where trains follow one another,"
        " and rounds delays to its grid."
    )
    for index, ((mean_s, punctuality), (true_s, true_punctuality)) in enumerate(zip(convolved, simulated, strict=True)):
        allowed_s = max(MEAN_TOLERANCE * true_s, NEGLIGIBLE_S) + Z_95 * control.standard_error(MEAN_DELAY, index)
        allowed = PUNCTUALITY_TOLERANCE + Z_95 * control.standard_error(PUNCTUALITY, index)
        if abs(mean_s - true_s) > allowed_s or abs(punctuality - true_punctuality) > allowed:
            return (
                f"Convolution gives {mean_s:,.0f} s and {punctuality:.1%} punctual, but a control simulation "
                f"{true_s:,.0f} s and {true_punctuality:.1%}.{why}"
            )
    for index in range(1, len(networks)):
        change_s, true_s = (figures[index][0] - figures[0][0] for figures in (convolved, simulated))
        allowed_s = max(DIFFERENCE_TOLERANCE * abs(true_s), NEGLIGIBLE_S)
        if abs(change_s - true_s) > allowed_s + Z_95 * control.standard_error(MEAN_DELAY, index, 0):
            return (
                f"Convolution puts two variants {change_s:+.1f} s apart, but a control simulation {true_s:+.1f} s.{why}"
            )
    return ""


def _cut_short(outcomes: Sequence[Outcome], options: Options) -> list[Diagnostic]:
    share = max(outcome.at_horizon for outcome in outcomes)
    if share < 1e-4:
        return []
    cause = (
        f"Up to {share:.2%} of an event's delays reach the end of the grid at {options.horizon_s:,.0f} s "
        "and are counted there, so mean delays are too low."
    )
    return [warning("horizon-reached", NOWHERE, cause, "Simulate, or raise horizon_s.")]


def _unchecked(network: Network) -> list[Diagnostic]:
    if not np.any(network.graph.activities.kind == Kind.HEADWAY):
        return []
    cause = "With headways, convolution is only an upper bound and can be many times too high."
    return [warning("convolution-unreliable", NOWHERE, cause, "Use the method auto or simulation.")]
