"""Kerner's calibration (2016): a first guess from mean delays, and his fine calibration run automatically."""

from dataclasses import dataclass

import numpy as np

from railslack.engine.delays.distributions import Law
from railslack.engine.graph.forward import asked_s, later_s
from railslack.engine.learning.calibration import own_error, runner
from railslack.engine.learning.knock_on import asked_by_links_s, blocks_of, delay_before_s, own_activities
from railslack.engine.learning.observations import Observations
from railslack.engine.plan.links import Kind
from railslack.engine.progress import stage
from railslack.engine.propagation.methods import Options
from railslack.engine.propagation.network import Network
from railslack.engine.text import Text

CAP = 3
_MOST_ROUNDS = 80


@dataclass(frozen=True, eq=False)
class Disturbances:
    first_guess_s: np.ndarray  # X by event
    mean_s: np.ndarray
    first_error_s: float
    rounds: int


def _rounded(mean_s: np.ndarray) -> np.ndarray:
    # Whole seconds let thousands of activities share a few hundred distributions.
    return np.round(np.clip(mean_s, 0, 7200))


def first_guess_s(network: Network, delay_s: np.ndarray) -> np.ndarray:
    """X is the delay gained plus the margin; on a run, less the knock-on delay on it."""
    graph, own = network.graph, own_activities(network.graph)
    guess_s, slack_s = np.zeros(len(own)), graph.slack_s[own]
    for events in blocks_of(delay_s):
        before_s, after_s = delay_before_s(graph, delay_s, events), delay_s[events]
        held_s = np.minimum(asked_by_links_s(graph, delay_s, events), after_s)
        knock_on_s = np.maximum(held_s - later_s(asked_s(before_s, 0, slack_s[events, None]), 0), 0)
        each_s = (
            after_s
            - before_s
            + slack_s[events, None]
            - knock_on_s * (graph.activities.kind[own[events], None] == Kind.RUN)
        )
        guess_s[events] = np.nansum(each_s, axis=1) / np.maximum((~np.isnan(each_s)).sum(axis=1), 1)
    return _rounded(guess_s)


def disturbances(network: Network, observations: Observations, delay_s: np.ndarray, options: Options) -> Disturbances:
    graph, run = network.graph, runner(network, options)
    days, (measured_s, _) = observations.statistics(options.punctual_under_s)
    slack_s = graph.slack_s[own_activities(graph)]
    guess_s = mean_s = best_s = first_guess_s(network, delay_s)
    errors_s: list[float] = []
    with stage(Text("Calibrating")) as advance:
        while len(errors_s) < _MOST_ROUNDS:
            advance(len(errors_s), _MOST_ROUNDS)
            values_s, law = np.unique(_rounded(mean_s), return_inverse=True)
            laws = [
                Law("exponential", x, max_s=CAP * x) if x else Law("histogram", points_s=(0.0,), weights=(1.0,))
                for x in values_s.tolist()
            ]
            error_s = (measured_s - run(laws, law, slack_s).mean_s) * (days > 0)
            errors_s.append(float(np.abs(error_s) @ days / days.sum()))
            if errors_s[-1] == min(errors_s):
                best_s = _rounded(mean_s)
            if errors_s[-1] < 0.5 or (len(errors_s) > 8 and min(errors_s[-6:]) > 0.99 * min(errors_s[:-6])):
                break
            mean_s = np.maximum(mean_s + 0.7 * own_error(graph, error_s) * (days > 0), 0)
    return Disturbances(guess_s, best_s, errors_s[0], len(errors_s))
