"""Topological order, and the circles that prevent one."""

from collections.abc import Sequence

import numpy as np

from railslack.engine.compiled import kernel
from railslack.engine.diagnostics import Diagnostic, error
from railslack.engine.graph.build import EventGraph
from railslack.engine.plan.links import Kind
from railslack.engine.text import Text, joined


@kernel
def _after_predecessors(
    first: np.ndarray, source: np.ndarray, roots: np.ndarray, order: np.ndarray, cursor: np.ndarray, path: np.ndarray
) -> int:
    """Depth-first search against the activities. `cursor` is -1 for unseen events and -2 for finished ones."""
    done = 0
    for root in roots:
        if cursor[root] != -1:
            continue
        depth, path[0], cursor[root] = 0, root, first[root]
        while depth >= 0:
            event = path[depth]
            if cursor[event] == first[event + 1]:
                order[done], cursor[event] = event, -2
                done += 1
                depth -= 1
                continue
            before = source[cursor[event]]
            cursor[event] += 1
            if before >= 0 and cursor[before] >= 0:
                return done
            if before >= 0 and cursor[before] == -1:
                depth += 1
                path[depth], cursor[before] = before, first[before]
    return done


def topological_order(graph: EventGraph) -> np.ndarray | None:
    """Return the events with each after all that it waits for, or None if some wait in a circle.

    Whole trains are taken in the order of their last arrival, which keeps few results alive at a time.
    """
    day = graph.day
    ends = day.first_event[1:] - 1
    roots = ends[np.argsort(day.planned_s[ends], kind="stable")]
    order, cursor, path = (np.full(day.events, -1) for _ in range(3))
    done = _after_predecessors(graph.first_activity, graph.activities.source, roots, order, cursor, path)
    return order if done == day.events else None


def circular_dependencies(graph: EventGraph) -> list[Diagnostic]:
    """Name one circle, event by event, in each group of events that wait for one another."""
    import networkx as nx
    from scipy.sparse import coo_array, csgraph

    a, day = graph.activities, graph.day
    inner = np.flatnonzero(a.source >= 0)
    matrix = coo_array((np.ones(len(inner)), (a.source[inner], a.target[inner])), shape=(day.events,) * 2)
    _, group = csgraph.connected_components(matrix, connection="strong")
    circular = inner[group[a.source[inner]] == group[a.target[inner]]]
    tangle = nx.DiGraph()
    tangle.add_edges_from((a.source[i], a.target[i], {"activity": i}) for i in circular[::-1])
    # The link that leads furthest back in time is the likeliest culprit, so the circle is drawn through it.
    planned_s = day.planned_s[a.target[circular]] - day.planned_s[a.source[circular]]
    suspects = circular[np.lexsort((a.kind[circular] <= Kind.DWELL, planned_s))]
    found = []
    for culprit in suspects[np.unique(group[a.target[suspects]], return_index=True)[1]]:
        events = nx.shortest_path(tangle, a.target[culprit], a.source[culprit])
        steps = [tangle.edges[pair]["activity"] for pair in nx.utils.pairwise(events)] + [culprit]
        cause = describe_circle(graph, steps)
        fix = "Remove or reverse one of these links; this line holds the likeliest."
        found.append(error("circular-dependency", graph.origin(culprit), cause, fix))
    return found


def describe_circle(graph: EventGraph, activities: Sequence[int] | np.ndarray) -> str:
    a, day = graph.activities, graph.day
    steps = joined(
        "",
        (
            Text(" → ({kind}) {event}", kind=Text(Kind(a.kind[step]).label), event=day.describe(a.target[step]))
            for step in activities
        ),
    )
    return Text(
        "These events wait for one another in a circle: {first}{steps}.",
        first=day.describe(a.source[activities[0]]),
        steps=steps,
    )
