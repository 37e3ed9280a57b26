"""Propagates discretised delay distributions through a network."""

import math
import mmap
from contextlib import suppress
from itertools import chain

import numpy as np

from railslack.engine.delays.distributions import Law, on_grid
from railslack.engine.limits import within_limit
from railslack.engine.progress import stage
from railslack.engine.propagation.grid_pass import Grid, GridGraph, GridPilot, GridTallies, convolve_events
from railslack.engine.propagation.network import PASSED_ON, Columns, Network, Outcome, Request
from railslack.engine.propagation.pilot import BANDS, EDGES_S, Pilot
from railslack.engine.propagation.survival import TAIL, GridLaws
from railslack.engine.text import Text

HORIZON_S = 6 * 3600.0


@stage(Text("Convolving delays"))
def convolve(
    network: Network, request: Request, step_s: float = 6, horizon_s: float = HORIZON_S, pilot: Pilot | None = None
) -> Outcome:
    """Return each event's delay. Delays that meet are independent without a pilot; with one, links go unmeasured."""
    points = math.ceil(horizon_s / step_s) + 1
    within_limit("grid_points", points, Text("points on the grid"))
    graph, laws = on_the_grid(network, step_s, points)
    events, walk = len(network.order), network.walk
    knots = np.empty(0) if request.knots_s is None else request.knots_s / step_s
    figures = np.empty((2, events))
    links = np.zeros((3, len(graph.source)))
    curves = np.empty((request.curve_rows(events), len(knots)), np.float32)
    reading = how_to_read(network, request.punctual_under_s, step_s)
    tallies = GridTallies(*reading, knots, figures, links, curves)
    grid = grid_for(walk.rows, network.widest, points)
    wanted = None if pilot else request.link_mask(network)
    at_horizon = convolve_events(graph, laws, pilot_on_the_grid(pilot, step_s, points), walk, grid, tallies, wanted)
    links[PASSED_ON] *= step_s
    return Outcome(figures[0] * step_s, np.clip(1 - figures[1], 0, 1), links, curves, at_horizon)


def how_to_read(network: Network, punctual_under_s: float, step_s: float) -> tuple[float, float]:
    """Return 1 if delays lie between the grid's points too, and the step from which they are late."""
    is_smooth = not all(law.is_discrete for law in network.primary.laws)
    return float(is_smooth), punctual_under_s / step_s - 1e-9  # a delay of exactly the threshold is late


def grid_for(events: int, widest: int, points: int) -> Grid:
    return Grid(
        _sparsely_used(events, points),
        np.zeros(events, np.int64),
        np.empty((widest, points)),
        np.zeros(widest, np.int64),
        np.empty((3, max(points, BANDS + 1))),
    )


def _sparsely_used(rows: int, points: int) -> np.ndarray:
    """Most distributions touch only the first page of their row. numpy would ask for huge pages, and back it all."""
    if not hasattr(mmap, "MADV_NOHUGEPAGE"):
        return np.empty((rows, points))
    memory = mmap.mmap(-1, 8 * int(rows) * points, flags=mmap.MAP_PRIVATE)
    with suppress(OSError):  # the system has no huge pages
        memory.madvise(mmap.MADV_NOHUGEPAGE)
    return np.frombuffer(memory).reshape(rows, points)


def pilot_on_the_grid(pilot: Pilot | None, step_s: float, points: int) -> GridPilot:
    days, _, row, alone = pilot or Pilot(0, 0, np.empty(0, np.int64), np.empty((0, BANDS), np.float32))
    place = np.interp((np.arange(points) + 0.5) * step_s, (EDGES_S[1:] + EDGES_S[:-1]) / 2, np.arange(BANDS))
    edge = np.round(EDGES_S / step_s).astype(np.int64)
    return GridPilot(row, alone, float(days), edge, np.searchsorted(place, np.arange(BANDS + 1)), place % 1)


def grid_graph(columns: Columns, step_s: float) -> GridGraph:
    """Each activity stands for itself, until `_merge_parallel` has been over it."""
    # Rounding keeps a slack such as 0.05 × 120 s from falling a hair short of a whole step.
    slack = np.round(columns.slack_s / step_s, 9)
    return GridGraph(
        first=columns.first,
        source=columns.source,
        slack=slack,
        max_wait=columns.max_wait_s / step_s,
        law=columns.law,
        share=columns.share,
        merged_law=np.full(len(slack), -1),
        merged_slack=slack.copy(),
        unprotected=np.ones(len(slack)),
    )


def on_the_grid(
    network: Network, step_s: float, points: int, *, merge_parallel: bool = True
) -> tuple[GridGraph, GridLaws]:
    primary = network.primary
    graph = grid_graph(network.columns, step_s)
    phases = [law.phases() for law in primary.laws]
    tables = {
        index: on_grid(law, step_s, points)
        for index, law in enumerate(primary.laws)
        if not phases[index] and not law.is_discrete
    }
    merged = _merge_parallel(graph, primary.laws, step_s, points) if merge_parallel else []
    tables |= dict(enumerate(merged, start=len(phases)))
    phases += [[]] * len(merged)
    weight, stage_s, stages = np.array([phase for own in phases for phase in own]).reshape(-1, 3).T.copy()
    parts = [_exact_masses(primary.laws, step_s, points)]
    for index, table in tables.items():
        mass = -np.diff(table[table >= TAIL / 10], prepend=1, append=0)
        parts.append((np.full(len(mass), index), np.arange(len(mass)), mass))
    law, at, mass = (np.concatenate(column) for column in zip(*parts, strict=True))
    used = np.flatnonzero(mass > TAIL / 1e4)
    used = used[np.argsort(law[used] * (points + 2) + at[used], kind="stable")]
    return graph, GridLaws(
        first_phase=np.cumsum([0, *map(len, phases)]),
        weight=weight,
        occurs=-np.expm1(-step_s / stage_s) * stage_s / step_s,
        ratio=np.exp(-step_s / stage_s),
        stages=stages.astype(np.int64),
        first_mass=np.searchsorted(law[used], np.arange(len(phases) + 1)),
        mass_at=at[used],
        mass=mass[used],
    )


def _exact_masses(laws: list[Law], step_s: float, points: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return law, step and mass for all histograms of exact values at once; a fitted model has thousands."""
    own = [index for index, law in enumerate(laws) if law.is_discrete]
    law = np.repeat(np.array(own, np.int64), [len(laws[index].weights) for index in own])
    value_s = np.fromiter(chain.from_iterable(laws[index].points_s for index in own), float)
    weight = np.fromiter(chain.from_iterable(laws[index].weights for index in own), float)
    weight /= np.bincount(law, weight)[law]
    steps = np.minimum(np.minimum(value_s, np.array([each.max_s for each in laws])[law]) / step_s, points)
    below, part = np.divmod(np.round(steps, 9), 1)
    at = np.column_stack([below, below + 1]).astype(np.int64).ravel()
    return np.repeat(law, 2), at, np.column_stack([weight * (1 - part), weight * part]).ravel()


def _merge_parallel(graph: GridGraph, laws: list[Law], step_s: float, points: int) -> list[np.ndarray]:
    """Make parallel activities exact where they have primary delays or longest waits.

    The kernel takes the greater of two parallel results, which is right if one always outlasts the other.
    So each activity is given the longest of its own delay and those before it, as a new table.
    """
    # The last entry stands for what follows the last activity.
    is_twin = np.concatenate([[False], (graph.source[1:] == graph.source[:-1]) & (graph.source[1:] >= 0), [False]])
    is_twin[graph.first] = False
    starts, ends = np.flatnonzero(is_twin[1:] != is_twin[:-1]).reshape(-1, 2).T
    is_special = (graph.share > 0) | np.isfinite(graph.max_wait)
    grid = np.arange(points)
    index_of: dict[tuple[tuple[int, float, float], ...], int] = {}
    tables: list[np.ndarray] = []

    def within(law: int, share: float, steps: np.ndarray | float) -> np.ndarray:
        table = np.append(on_grid(laws[law], step_s, points), 0) if share else np.zeros(1)
        return np.asarray(1 - share * np.interp(steps, np.arange(len(table)), table))

    special = np.flatnonzero(is_special & (is_twin[:-1] | is_twin[1:]))
    for group in np.unique(np.searchsorted(starts, special, side="right") - 1).tolist():
        members = range(starts[group], ends[group] + 1)
        own = {m: (int(graph.law[m]), float(graph.share[m]), float(graph.slack[m])) for m in members}
        for activity in members:
            _, share, slack = own[activity]
            for twin in members:
                if twin != activity and graph.max_wait[twin] > graph.max_wait[activity]:
                    lead = own[twin][2] - slack
                    graph.unprotected[activity] *= within(*own[twin][:2], lead) if lead > 0 else 0
            earlier = [own[m] for m in members if m < activity and graph.max_wait[m] >= graph.max_wait[activity]]
            least = min([slack, *(other[2] for other in earlier)])
            if not earlier or (share == 0 and any(other[2] == least for other in earlier)):
                continue  # it never asks for more than those before it
            if key := tuple((law, p, s - least) for law, p, s in [*earlier, own[activity]] if p > 0):
                if key not in index_of:
                    index_of[key] = len(laws) + len(tables)
                    tables.append(1 - np.prod([within(law, p, grid + extra) for law, p, extra in key], axis=0))
                graph.merged_law[activity], graph.merged_slack[activity] = index_of[key], least
    return tables
