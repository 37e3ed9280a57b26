"""`improve` beside an exact integer program over every legal shift, on shuttles from one depot.

python -m benchmarks.improve_gap [CASES]
"""

import sys
from collections.abc import Iterator
from itertools import pairwise, permutations

import numpy as np
from scipy.optimize import LinearConstraint, milp
from scipy.sparse import lil_array

import railslack as rs

RULES = rs.WorkingRules(longest_shift_s=28_800, longest_spell_s=10_800, least_break_s=900, least_change_s=120)
DELAYS = rs.DelayModel(defaults={"running_margin": 0.03}, delay=[rs.DelayRule(on="run", share=0.4, mean_s=300)])
WALK = rs.Task("walk", 120)
Spell = tuple[int, int]  # out of the depot and back


def plan_of(spells: list[Spell], shifts: list[tuple[int, ...]]) -> rs.Plan:
    trains = [
        rs.Train(str(n), [rs.Stop("Depot", None, out), rs.Stop("End", *[(out + back) / 2] * 2), rs.Stop("Depot", back)])
        for n, (out, back) in enumerate(spells)
    ]
    items = ([item for spell in own for item in (WALK, rs.Leg(str(spell)))][1:] for own in shifts)
    return rs.Plan.build(trains, shifts=[rs.Shift(f"S{n}", own) for n, own in enumerate(items)])


def case(shifts: int, seed: int) -> tuple[list[Spell], list[tuple[int, ...]]]:
    """Make legal shifts of three spells, and then relink them so that the crew that came in last leaves first."""
    rng, spells = np.random.default_rng(seed), []
    for _ in range(shifts):
        time_s = 60 * int(rng.integers(300, 600))
        for _ in range(3):
            spells.append((time_s, end_s := time_s + 60 * int(rng.integers(70, 125))))
            time_s = end_s + 60 * int(rng.integers(18, 35))
    spells.sort()
    tight: list[list[int]] = []
    for spell, (out_s, _) in enumerate(spells):
        if free := [own for own in tight if spells[own[-1]][1] + 120 <= out_s]:
            max(free, key=lambda own: spells[own[-1]][1]).append(spell)
        else:
            tight.append([spell])
    while len(tight) < shifts:
        longest = max(tight, key=len)
        tight.append([longest.pop()])
    return spells, list(map(tuple, tight))


def legal_shifts(spells: list[Spell], shift: tuple[int, ...] = (), since_s: int = 0) -> Iterator[tuple[int, ...]]:
    """The rules once more, apart from the product."""
    for spell, (out_s, back_s) in enumerate(spells):
        free_s = out_s - spells[shift[-1]][1] - 120 if shift else 900
        start_s = out_s if free_s >= 900 else since_s
        if free_s >= 0 and back_s - start_s <= 10_800 and back_s - spells[(*shift, spell)[0]][0] <= 28_800:
            yield (*shift, spell)
            yield from legal_shifts(spells, (*shift, spell), start_s)


def exact(spells: list[Spell], shifts: int) -> list[tuple[int, ...]]:
    links = list(permutations(range(len(spells)), 2))
    ends = (list(map(str, own)) for own in zip(*links, strict=True))
    price_s = dict(zip(links, rs.Study(plan_of(spells, []), DELAYS).price_links(*ends, 120), strict=True))
    columns = list(legal_shifts(spells))
    matrix = lil_array((len(spells) + 1, len(columns)))
    for column, shift in enumerate(columns):
        matrix[[*shift, len(spells)], column] = 1
    wanted = [1] * len(spells) + [shifts]
    costs_s = [sum(price_s[link] for link in pairwise(shift)) for shift in columns]
    rows = LinearConstraint(matrix.tocsc(), wanted, wanted)
    found = milp(costs_s, constraints=rows, integrality=1, options={"mip_rel_gap": 0})
    return [columns[column] for column in np.flatnonzero(found.x > 0.5)]


def compared(shifts: int, seed: int) -> tuple[bool, float, float, float]:
    """Return whether `improve` ends legal, and the mean delay before, after it and at the optimum.

    All three plans get the same tasks and the same fresh days.
    """
    spells, tight = case(shifts, seed)
    result = rs.improve(plan_of(spells, tight), DELAYS, rules=RULES, samples=2048)
    own = [tuple(int(leg.train) for leg in shift.items if isinstance(leg, rs.Leg)) for shift in result.plan.shifts]
    plans = [plan_of(spells, deal) for deal in (tight, own, exact(spells, shifts))]
    before_s, after_s, best_s = (
        rs.forecast(plan, DELAYS, method="simulation", samples=16_384, seed=7).mean_delay_s for plan in plans
    )
    return set(own) <= set(legal_shifts(spells)), before_s, after_s, best_s


if __name__ == "__main__":
    for count in (4, 8, 16):
        cases = [compared(count, seed) for seed in range(int(sys.argv[1]) if len(sys.argv) > 1 else 10)]
        is_legal, before, after, best = np.array(cases).T
        gap = after / best - 1
        print(f"{count} shifts: {is_legal.sum():.0f} of {len(cases)} legal;", end=" ")
        print(f"mean delay {before.mean():.1f}, {after.mean():.1f} and {best.mean():.1f} s;", end=" ")
        print(f"gap {gap.mean():.1%}, at most {gap.max():.1%}", flush=True)
