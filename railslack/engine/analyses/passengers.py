"""The passenger index: journeys over a whole day, from the moment of setting out."""

import threading
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from railslack.engine.analyses.check import Summary
from railslack.engine.diagnostics import Diagnostic
from railslack.engine.plan.plan import Plan
from railslack.engine.works.pairs import Journeys, Pairs
from railslack.engine.works.profiles import Profiles, integrate, periodic_numbers, spans_of
from railslack.engine.works.sweeps import LANES


class PairLoss(Summary):
    """A pair of stations whose journeys get longer, by the passenger index."""

    from_station: str
    to_station: str
    passengers: float  # the pair's demand; 1 where the source has none
    normal_s: float  # the mean journey in the normal plan, from setting out
    journey_s: float  # the same in the variant, with no journey more than an hour slower than normal
    lost_share: float  # of its journeys: lost, or more than an hour slower


@dataclass(frozen=True, eq=False)
class PassengerRating:
    """Each list has the normal plan first."""

    index: list[float]
    uncertainty: list[float]  # of the index, at 95 %; 0 unless stations were sampled
    mean_journey_s: list[float]
    lost_share: list[float]
    worst: list[list[PairLoss]]
    hours_s: tuple[float, float]
    # One search covers all journeys to one station. These count the searches made, and those that an exact index takes.
    origins_searched: int
    origins: int
    diagnostics: list[Diagnostic]


def passengers(
    days: Sequence[tuple[Plan, np.ndarray]], penalty_s: float, seed: int = 0, threads: int | None = None
) -> PassengerRating:
    """Rate plans of one day by their journeys, with the wait for the first train.

    Args:
        days: The normal plan and then its variants, each with the times in seconds at which its events really happen.
        penalty_s: Seconds added to a journey for each change.
        seed: Decides which stations are searched on a large network.
        threads: At most so many threads search. By default one for each core.

    Raises:
        InputError: The normal plan serves no journey that is asked for, or there are too many pairs of stations.
        ValueError: The penalty is negative.
    """
    assert all(plan.timetable.period_s is None for plan, _ in days)
    if not 0 <= penalty_s < np.inf:
        raise ValueError("The change penalty must be 0 or more seconds.")
    normal = days[0][0].day
    pairs = Pairs(normal, by_origin=False)
    leaving_s = days[0][1][~normal.is_arrival & ~normal.timetable.passing[normal.stop]]
    if not len(leaving_s):
        raise pairs.unserved()
    hours_s = float(leaving_s.min()), float(leaving_s.max())
    unrolled = any(plan.timetable.is_unrolled for plan, _ in days)
    normal_trains = set(periodic_numbers(normal, unrolled))
    profiles = [
        Profiles(plan, time_s, pairs.places(plan.day), penalty_s, normal_trains, unrolled) for plan, time_s in days
    ]
    # Each variant's spans give the normal plan's sums too. Only without one is that plan set against itself.
    rated = profiles[1:] or profiles
    spans = [spans_of(profiles[0], own, hours_s) for own in rated]
    memory = threading.local()

    def search(destinations: np.ndarray) -> Journeys:
        if not hasattr(memory, "cost_s"):
            memory.cost_s = np.empty((2, max(own.rows for own in profiles), LANES))
        normal_s, own_s = memory.cost_s
        profiles[0].search(destinations, normal_s)
        sums = np.zeros((len(rated), len(pairs.stations), 4, LANES))
        for own, own_spans, own_sums in zip(rated, spans, sums, strict=True):
            own.search(destinations, own_s)
            integrate(own_spans, normal_s, own_s, own_sums)
        later_s, lost = np.zeros((2, len(days), len(pairs.stations), LANES))
        later_s[1:], lost[1:] = sums[: len(days) - 1, :, 2], sums[: len(days) - 1, :, 3]
        return Journeys(sums[0, :, 0], sums[0, :, 1] + later_s, lost)

    totals = pairs.totals(search, [(plan.day, time_s) for plan, time_s in days], seed, threads)
    return PassengerRating(
        index=[totals.total_s[0] / total_s if total_s else 1.0 for total_s in totals.total_s],
        uncertainty=totals.uncertainty,
        mean_journey_s=[total_s / totals.passengers for total_s in totals.total_s],
        lost_share=[lost / totals.passengers for lost in totals.lost],
        worst=[
            [PairLoss(**dict(zip(PairLoss.model_fields, pair, strict=True))) for pair in own] for own in totals.worst
        ],
        hours_s=hours_s,
        origins_searched=totals.searched,
        origins=totals.stations,
        diagnostics=totals.diagnostics,
    )
