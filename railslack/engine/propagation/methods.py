"""Chooses between convolution and simulation, for all variants of a study at once."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from dataclasses import dataclass, fields, replace
from functools import partial
from typing import Any, Literal, TypeVar

import numpy as np
from pydantic import Field

from railslack.engine.clock import DAY_S
from railslack.engine.diagnostics import NOWHERE, Diagnostic, info, warning
from railslack.engine.propagation.convolution import HORIZON_S, convolve
from railslack.engine.propagation.days import kinds_of_day
from railslack.engine.propagation.network import Network, Outcome, Request
from railslack.engine.propagation.pilot import Pilot, pilot
from railslack.engine.propagation.simulation import (
    LANES,
    MEAN_DELAY,
    PUNCTUALITY,
    Simulation,
    available_cores,
    simulate,
)
from railslack.engine.settings import Settings
from railslack.engine.text import Text

Method = Literal["auto", "convolution", "simulation"]

_Result = TypeVar("_Result")

Z_95 = 1.96
MEAN_TOLERANCE = 0.02
PUNCTUALITY_TOLERANCE = 0.005
DIFFERENCE_TOLERANCE = 0.1
# Mean delays this close print alike.
NEGLIGIBLE_S = 0.05
# Each convolution needs its own working memory.
_MOST_AT_ONCE = 4
_TWO_PATHS = Text("The same delay often reaches an event by two paths, as where trains follow one another.")
_DAYS_DIFFER = Text("With a day factor, simulation is quicker than convolving each kind of day.")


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


def convolve_dependent(network: Network, request: Request, options: Options, own: Pilot | None = None) -> Outcome:
    """Convolve with the pilot's measurements. What one link adds has no such correction, so that is simulated."""
    outcome = convolve(network, request, options.step_s, options.horizon_s, own or pilot(network))
    return _with_simulated_links(outcome, network, request, options)


def _with_simulated_links(outcome: Outcome, network: Network, request: Request, options: Options) -> Outcome:
    if request.links is None:
        return outcome
    links_only = Request(request.punctual_under_s, request.links)
    samples = _samples_for(len(network.order), 1e8, 512, 65_536)
    return replace(
        outcome, links=simulate([network], [links_only], samples, options.seed, options.threads).outcomes[0].links
    )


def convolve_days(network: Network, request: Request, options: Options, is_dependent: bool) -> Outcome:
    """Convolve each kind of day, with its own pilot if need be, and mix them. All figures are means over days."""
    parts: list[Any] = [0.0] * len(fields(Outcome))
    for weight, day in kinds_of_day(network):
        own = convolve(day, request, options.step_s, options.horizon_s, pilot(day) if is_dependent else None)
        parts = [total + weight * getattr(own, part.name) for total, part in zip(parts, fields(own), strict=True)]
    return _with_simulated_links(Outcome(*parts), network, request, options) if is_dependent else Outcome(*parts)


def _pilot_within_a_day(network: Network) -> Pilot:
    """What delays share through the day factor is not the pilot's to find, so it flies on each kind of day."""
    if not network.day_sd:
        return pilot(network)
    flown = [(weight, pilot(day, for_convolving=False)) for weight, day in kinds_of_day(network)]
    return flown[0][1]._replace(overstated=sum(weight * own.overstated for weight, own in flown))


def _side_by_side(jobs: Sequence[Callable[[], Any]], options: Options) -> list[Any]:
    """Kernels release the GIL. Each job gets the caller's context, which holds the limits."""
    threads = min(options.threads or available_cores(), len(jobs), _MOST_AT_ONCE)
    if threads == 1:
        return [job() for job in jobs]
    with ThreadPoolExecutor(threads) as pool:
        return [future.result() for future in [pool.submit(copy_context().run, job) for job in jobs]]


def _convolved(networks: Sequence[Network], requests: Sequence[Request], options: Options) -> Propagation:
    """Variants are all corrected for dependence or all not, so that the choice cannot pass for a difference."""
    flights = [partial(_pilot_within_a_day, n) for n in networks]
    pilots = _side_by_side(flights, options) if options.method == "convolution" else []
    own_method, found, is_dependent = None, [], any(own.matters for own in pilots)
    jobs: list[Callable[[], Any]]
    if any(network.day_sd for network in networks):
        own_method = partial(convolve_days, options=options, is_dependent=is_dependent)
        jobs = [partial(own_method, n, r) for n, r in zip(networks, requests, strict=True)]
    elif is_dependent:
        own_method = partial(convolve_dependent, options=options)
        jobs = [partial(own_method, n, r, own=own) for n, r, own in zip(networks, requests, pilots, strict=True)]
    else:
        grid = options.step_s, options.horizon_s
        jobs = [partial(convolve, n, r, *grid) for n, r in zip(networks, requests, strict=True)]
    if is_dependent:
        cause = Text(
            "{reason} Convolution takes what they share from {days:,} simulated days.",
            reason=_TWO_PATHS,
            days=pilots[0].days,
        )
        found.append(info("dependence-measured", NOWHERE, cause, "Simulation is more precise here."))
    is_checked = own_method or len(networks) > 1 or options.method == "auto"
    jobs.append(lambda: control_simulation(networks, options) if is_checked else None)
    *outcomes, control = _side_by_side(jobs, options)
    return Propagation("convolution", outcomes, control, options, found + _cut_short(outcomes, options), own_method)


def dependence(networks: Sequence[Network]) -> str:
    """Say that delays cannot be taken as independent, if they cannot."""
    return _TWO_PATHS if any(pilot(network, for_convolving=False).matters for network in networks) else ""


def chosen(
    networks: Sequence[Network], options: Options, convolved: Callable[[], tuple[_Result, str]], obstacle: str = ""
) -> tuple[_Result | None, list[Diagnostic]]:
    """Decide the method. Returns what was convolved, or None if the caller is to simulate, and the reasons.

    `convolved` returns its result with any doubt about it. An `obstacle` is a reason not to try.
    """
    if options.method == "simulation":
        return None, []
    if any(network.primary.dispatch for network in networks):
        if options.method == "convolution":
            cause = "Convolution cannot dispatch, since decisions depend on the day, so the figures are simulated."
            fix = "Use the method auto, or take the dispatching rules out of the delay file."
            return None, [warning("simulated-instead", NOWHERE, cause, fix)]
        obstacle = Text("Dispatching depends on how each day goes.")
    if any(network.day_sd for network in networks):
        obstacle = obstacle or _DAYS_DIFFER
    reason = (obstacle or dependence(networks)) if options.method == "auto" else ""
    if not reason:
        result, reason = convolved()
        if not reason:
            return result, []
        if options.method == "convolution":
            return result, [warning("convolution-unreliable", NOWHERE, reason, "Use the method auto or simulation.")]
    return None, [info("simulated-instead", NOWHERE, reason, "The figures given are simulated.")]


def propagate(networks: Sequence[Network], requests: Sequence[Request], options: Options) -> Propagation:
    def convolved() -> tuple[Propagation, str]:
        run = _convolved(networks, requests, options)
        return run, disagreement(networks, run.outcomes, run.simulation) if run.simulation else ""

    run, found = chosen(networks, options, convolved)
    if run:
        return replace(run, diagnostics=run.diagnostics + found)
    samples = options.samples or _samples_for(max(len(network.order) for network in networks), 2e8, 2048, 102_400)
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
    for index, ((mean_s, punctuality), (true_s, true_punctuality)) in enumerate(zip(convolved, simulated, strict=True)):
        allowed_s = max(MEAN_TOLERANCE * true_s, NEGLIGIBLE_S) + Z_95 * control.standard_error(MEAN_DELAY, index)
        allowed = PUNCTUALITY_TOLERANCE + Z_95 * control.standard_error(PUNCTUALITY, index)
        if abs(mean_s - true_s) > allowed_s or abs(punctuality - true_punctuality) > allowed:
            return Text(
                "Convolution gives {mean_s:,.0f} s and {punctuality:.1%} punctual, but a control simulation "
                "{true_s:,.0f} s and {true_punctuality:.1%}.",
                mean_s=mean_s,
                punctuality=punctuality,
                true_s=true_s,
                true_punctuality=true_punctuality,
            )
    for index in range(1, len(networks)):
        change_s, true_s = (figures[index][0] - figures[0][0] for figures in (convolved, simulated))
        allowed_s = max(DIFFERENCE_TOLERANCE * abs(true_s), NEGLIGIBLE_S)
        if abs(change_s - true_s) > allowed_s + Z_95 * control.standard_error(MEAN_DELAY, index, 0):
            return Text(
                "Convolution puts two variants {change_s:+.1f} s apart, but a control simulation {true_s:+.1f} s.",
                change_s=change_s,
                true_s=true_s,
            )
    return ""


def _cut_short(outcomes: Sequence[Outcome], options: Options) -> list[Diagnostic]:
    share = max(outcome.at_horizon for outcome in outcomes)
    if share < 1e-4:
        return []
    cause = Text(
        "Up to {share:.2%} of an event's delays reach the end of the grid at {horizon_s:,.0f} s "
        "and are counted there, so mean delays are too low.",
        share=share,
        horizon_s=options.horizon_s,
    )
    return [warning("horizon-reached", NOWHERE, cause, "Simulate, or raise horizon_s.")]
