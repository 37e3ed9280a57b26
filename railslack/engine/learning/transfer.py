"""The thesis's own procedure (Fabijanic 2013, section 7.5): observed curves, recomputed behind the added links."""

import numpy as np

from railslack.engine.learning.curves import Curves
from railslack.engine.plan.links import Kind
from railslack.engine.propagation.network import BINDS, PASSED_ON, Network, Outcome, Request

_NOTHING = 1e-7


def carry_added_links(network: Network, curves: Curves, added: np.ndarray, request: Request) -> Outcome:
    """Return the delays with the marked activities added to what was observed. Curves are P(delay > k minutes)."""
    graph, a = network.graph, network.graph.activities
    observed = np.maximum(1 - np.cumsum(curves.chances, axis=1), 0)
    minutes = np.arange(observed.shape[1])
    changed: dict[int, np.ndarray] = {}
    links = np.zeros((3, len(a)))

    def was(event: int) -> np.ndarray:
        return observed[curves.curve[event]]

    def less(curve: np.ndarray, buffer_s: float, before: float = 1.0) -> np.ndarray:
        return np.interp(minutes + buffer_s / 60, np.append(-1, minutes), np.append(before, curve), right=0)

    for event in network.order.tolist():
        rows = range(graph.first_activity[event], graph.first_activity[event + 1])
        if not any(added[row] or a.source[row] in changed for row in rows):
            continue
        curve = was(event)
        dwell = next((row for row in rows if a.kind[row] == Kind.DWELL), None)
        for row in sorted(rows, key=lambda row: a.kind[row]):
            source, slack_s, before = int(a.source[row]), graph.slack_s[row], curve
            if a.kind[row] <= Kind.DWELL and source in changed:
                # The change moves along the train by the observed difference of mean delay.
                gain_s = 60 * (was(event).sum() - was(source).sum())
                change = changed[source] - was(source)
                curve = curve + less(change, -gain_s, change[0])
            elif a.kind[row] in (Kind.VEHICLE, Kind.CREW) and (added[row] or source in changed):
                twins = [r for r in rows if r != row and a.source[r] == source and np.isinf(a.max_wait_s[r])]
                if any((graph.slack_s[r], r) < (slack_s, row) for r in twins):
                    continue  # where several resources make the same transfer, the least buffer rules
                feeder = changed.get(source, was(source))
                known = [graph.slack_s[r] for r in (row, *twins) if not added[r]]
                # The feeder may use only its own buffer, not the connector's.
                own_s = slack_s - max(graph.slack_s[dwell], 0) if added[row] and dwell is not None else slack_s
                more = less(feeder, own_s) - (less(was(source), min(known)) if known else 0)
                curve = curve + (1 - curve) * np.maximum(more, 0) * (60 * minutes < a.max_wait_s[row])
                links[BINDS, row] = max(more[0], 0) * (1 - before[0] / 2)
                links[PASSED_ON, row] = 60 * (curve - before).sum()
        curve = np.minimum.accumulate(np.clip(curve, 0, 1))
        if np.abs(curve - was(event)).max() > _NOTHING:
            changed[event] = curve

    survival = np.vstack([observed, *changed.values()])
    row_of = curves.curve.copy()
    row_of[list(changed)] = len(observed) + np.arange(len(changed))
    late = survival[:, min(int(np.ceil(request.punctual_under_s / 60)) - 1, minutes[-1])]
    knots = np.empty(0, int) if request.knots_s is None else np.minimum(request.knots_s // 60, minutes[-1]).astype(int)
    wanted = survival[:, knots].astype(np.float32)[row_of[1::2] if request.per_run else row_of]
    return Outcome(60 * survival.sum(axis=1)[row_of], 1 - late[row_of], links, wanted)
