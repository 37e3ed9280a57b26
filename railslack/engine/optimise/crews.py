"""What it costs a crew to work some pieces, and the shift that results.

A shift keeps its name, its depot, its breaks and whatever comes before its first leg and after its last.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import combinations, groupby, islice, pairwise
from math import inf
from typing import NamedTuple

import numpy as np

from railslack.engine.optimise.pieces import Habits, Piece, Work, part_of, pieces_of, total_s
from railslack.engine.plan.plan import Plan
from railslack.engine.plan.records import Leg, Shift, Task
from railslack.engine.plan.rules import Gap, Timeline, WorkingRules, excesses
from railslack.engine.plan.working_time import driving_s, gap_between, has_way_home, span_s, stays_aboard, timeline

# All costs are seconds of delay, summed over a day's arrivals. First legal, then punctual:
BREACH_S, _PER_SECOND_BEYOND = 1e6, 300.0
_LONGER_THAN_ANY_S = 2e4  # a shift that no rule limits may outgrow the plan's longest only to mend a breach
_RELIEF_S = 300.0  # to make or drop a relief, which the prices of links know nothing of
# For each new link and each changed shift, since nobody would rewrite them for less.
CHANGE_S = 2.5
# People are rostered to shifts, so an early one should stay early. This only decides between near equals.
_PER_SECOND_MOVED = 1 / 3600
_MOST_PLACINGS = 60

# From arrivals to departures with some slack.
Prices = Callable[[np.ndarray, np.ndarray, np.ndarray], np.ndarray]


class Link(NamedTuple):
    tasks: tuple[Task, ...]  # without breaks
    gap: Gap  # with all its free time as a break
    slack_s: float
    stays: bool  # the crew stays aboard, and neither finishes nor prepares
    extra_s: float  # what it costs beside its price
    driving_s: float = 0  # a stop of the crew's own train counts
    way: tuple[Task, ...] = ()  # those of its tasks that a break would take the place of


class _Frame(NamedTuple):
    """What belongs to a shift, whichever pieces it works."""

    given: Work
    lead_s: float
    lag_s: float
    end: int | None  # the station where it must end
    has_way_home: bool
    breaks: tuple[Task, ...]
    beyond_s: dict[str, float]  # by the rules that it breaks already


class _Rated(NamedTuple):
    cost_s: float
    breaks: dict[int, Task]  # by the place of the piece before


_IMPOSSIBLE = _Rated(inf, {})


class Crews:
    def __init__(
        self,
        plan: Plan,
        rules: WorkingRules,
        habits: Habits,
        shifts: Sequence[int],
        prices: Prices,
        *,
        sign_off_anywhere: bool,
        at_relief_points: bool,
    ) -> None:
        self.plan, self.rules, self._habits, self._prices, self._joins = plan, rules, habits, prices, at_relief_points
        self.pieces, self.given = pieces_of(plan, rules, habits, shifts, at_relief_points=at_relief_points)
        self._links: dict[tuple[int, int], Link | None] = {}
        self._price_s: dict[tuple[int, int, float], float] = {}
        self._costs_s: dict[tuple[int, Work], float] = {}
        self._frames = {index: self._frame(index, sign_off_anywhere) for index in shifts}
        spans_s = (span_s(plan.day, plan.shifts[index], legs) for index, legs in plan.crew.legs.items())
        is_limited = rules.longest_shift_s is not None
        self._usual_s = inf if is_limited else max(end_s - start_s for start_s, end_s in spans_s)
        needs_breaks = rules.break_due or rules.longest_spell_s is not None or rules.longest_work_s is not None
        kind = rules.break_kinds[0] if rules.break_kinds else "break"
        self._rest = (
            Task(kind, rules.least_break_s) if needs_breaks and rules.least_break_s and rules.is_break(kind) else None
        )
        # On another day, another unit may work the turn.
        self._turns = plan.vehicles.turns if len({unit.calendar for unit in plan.circulations}) < 2 else ()

    def _frame(self, index: int, anywhere: bool) -> _Frame:
        plan, work = self.plan, self.given[index]
        shift, legs, first, last = (
            plan.shifts[index],
            plan.crew.legs[index],
            self.pieces[work[0]],
            self.pieces[work[-1]],
        )
        times = timeline(plan.day, plan.vehicles.turns, self.rules, shift, legs)
        way_home = has_way_home(shift, legs)
        return _Frame(
            work,
            first.leaves_s - first.prepare_s - times.start_s,
            times.end_s - last.arrives_s - last.finish_s,
            None if anywhere and not way_home else last.end,
            way_home,
            tuple(task for leg in legs[1:] for task in leg.tasks if self.rules.is_break(task.kind)),
            {own.rule: abs(own.actual_s - own.limit_s) for own in excesses(self.rules, times)},
        )

    def longest_s(self, index: int) -> float:
        limit_s = self.rules.longest_shift_s
        return inf if limit_s is None else limit_s + self._frames[index].beyond_s.get("longest_shift_s", 0)

    def span_s(self, index: int, work: Work) -> tuple[float, float]:
        frame, first, last = self._frames[index], self.pieces[work[0]], self.pieces[work[-1]]
        end_s = last.arrives_s + last.finish_s + frame.lag_s + (total_s(last.duties) if last.duties else 0)
        return first.leaves_s - first.prepare_s - frame.lead_s, end_s

    def link(self, one: int, other: int) -> Link | None:
        if (key := (one, other)) not in self._links:
            link, a, b = self._link(one, other), self.pieces[one], self.pieces[other]
            if link and not link.gap.changes_unit:
                legs, shift = [a.legs[-1], b.legs[0]._replace(tasks=link.tasks)], self.plan.shifts[a.shift]
                both_s, *each_s = (driving_s(self.plan.day, shift, own) for own in (legs, legs[:1], legs[1:]))
                link = link._replace(driving_s=both_s - sum(each_s))
            self._links[key] = link
        return self._links[key]

    def _link(self, one: int, other: int) -> Link | None:
        a, b, day = self.pieces[one], self.pieces[other], self.plan.day
        is_given = a.after == other
        if is_given and b.is_cut:
            is_one_leg = a.legs[-1].item == b.legs[0].item
            gap = gap_between(day, self.plan.vehicles.turns, self.rules, a.legs[-1], b.legs[0])
            return Link((), gap._replace(break_s=gap.break_s * (not is_one_leg)), inf, True, 0)
        if not is_given and (b.leaves_s < a.arrives_s or one == other):
            return None
        changes_unit = not stays_aboard(day, self.plan.vehicles.turns, a.arrival, b.departure)
        # A break may have stood for the way too, and the break may move.
        hides_way = is_given and changes_unit and a.end == b.start and not a.way and self._given_rest_s(one) > 0
        own = tuple(task for task in a.tasks if not self.rules.is_break(task.kind))
        tasks = own if is_given and not hides_way else self._tasks(a, b)
        if tasks is None:
            return None
        start_s, end_s = a.arrives_s + a.finish_s, b.leaves_s - b.prepare_s
        slack_s = b.leaves_s - b.handover_s - start_s - total_s(tasks)
        if is_given or slack_s >= 0:
            gap = Gap(start_s, end_s, max(end_s - start_s - total_s(tasks), 0), changes_unit)
            may_hide = self._habits.walks_in_breaks and self.rules.least_change_s is None and a.end == b.start
            way = tuple(task for task in tasks if task not in a.duties) if hides_way or may_hide else ()
            return Link(tasks, gap, slack_s, False, 0 if is_given else CHANGE_S + _RELIEF_S * b.is_cut, way=way)
        goes_on = (b.departure == a.arrival + 1 and not changes_unit) or (a.arrival, b.departure) in self._turns
        if self._joins and goes_on and not a.duties:
            return Link((), Gap(a.arrives_s, b.leaves_s, b.leaves_s - a.arrives_s, False), inf, True, _RELIEF_S)
        return None

    def _tasks(self, a: Piece, b: Piece) -> tuple[Task, ...] | None:
        """Return what lies between two pieces that the plan does not link, if it knows the way."""
        way, least_s = self._habits.ways.get((a.end, b.start)), self.rules.least_change_s
        if a.end == b.start:
            way = a.way or (() if least_s is not None else way or self._habits.usual_way)
        if way is None:
            return None
        if least_s and total_s(way) < least_s:
            way = (Task(way[0].kind if way else "walk", least_s),)
        return (*a.duties, *way)

    def is_workable(self, index: int, work: Work) -> bool:
        frame, pieces = self._frames[index], self.pieces
        if not work or (first := pieces[work[0]]).start != (home := pieces[frame.given[0]].start):
            return False
        last = pieces[work[-1]]
        # To end at home mends a breach, so it is open to a shift that ended elsewhere.
        if frame.end not in (None, last.end) and not ("home_depot" in frame.beyond_s and last.end == home):
            return False
        return last.arrives_s - first.leaves_s <= self.longest_s(index) and all(map(self.link, work, work[1:]))

    def costs_s(self, offers: Sequence[tuple[int, Work]]) -> list[float]:
        """Return what each of these workable shifts costs; infinite if it would break a rule that held."""
        known = self._costs_s
        new = [offer for offer in offers if offer not in known]
        self._price(self._links_of(new))
        known.update((offer, self._rated(*offer).cost_s) for offer in new)
        costs_s = [known[offer] for offer in offers]
        if len(known) > 2_000_000:
            known.clear()
        return costs_s

    def _links_of(self, offers: Iterable[tuple[int, Work]]) -> Iterator[tuple[int, int, float]]:
        for index, work in offers:
            frame = self._frames[index]
            rests_s = {0, *(task.duration_s for task in filter(None, (*frame.breaks, self._rest)))}
            for one, other in pairwise(work):
                own_s = [self._given_rest_s(one)] if work == frame.given else rests_s
                yield from ((one, other, rest_s) for rest_s in own_s)

    def _given_rest_s(self, piece: int) -> float:
        return sum(task.duration_s for task in self.pieces[piece].tasks if self.rules.is_break(task.kind))

    def _price(self, wanted: Iterable[tuple[int, int, float]]) -> None:
        rows = []
        for key in sorted(set(wanted) - self._price_s.keys()):
            (one, other, rest_s), link = key, self.link(*key[:2])
            assert link is not None
            is_given = self.pieces[one].after == other and rest_s == self._given_rest_s(one)
            way_s = total_s(link.way)
            slack_s = link.slack_s - (rest_s - way_s if is_given and rest_s else max(rest_s - way_s, 0))
            fits = not rest_s if link.stays else slack_s >= 0 or is_given
            self._price_s[key] = 0 if fits else inf
            if fits and not link.stays:
                rows.append((key, self.pieces[one].arrival, self.pieces[other].departure, slack_s))
        if rows:
            keys, *columns = zip(*rows, strict=True)
            self._price_s.update(zip(keys, self._prices(*map(np.array, columns)).tolist(), strict=True))

    def link_price_s(self, one: int, other: int) -> float:
        self._price([(one, other, 0)])
        return self._price_s[one, other, 0]

    def _rated(self, index: int, work: Work) -> _Rated:
        frame, pieces, price_s = self._frames[index], self.pieces, self._price_s
        pairs = list(pairwise(work))
        if work == frame.given:
            delay_s = sum(price_s[one, other, self._given_rest_s(one)] for one, other in pairs)
            return _Rated(delay_s + sum(BREACH_S + _PER_SECOND_BEYOND * s for s in frame.beyond_s.values()), {})
        links: list[Link] = [self._links[pair] for pair in pairs]  # type: ignore[misc]
        first, last = pieces[work[0]], pieces[work[-1]]
        start_s, end_s = self.span_s(index, work)
        if start_s < 0 and self.plan.shifts[index].sign_on_s is not None:
            return _IMPOSSIBLE
        driven_s = sum(pieces[p].driving_s for p in work) + sum(link.driving_s for link in links)
        at_home = frame.has_way_home or first.start == last.end
        plain_s = [price_s[one, other, 0] for one, other in pairs]
        base_s = sum(plain_s) + sum(link.extra_s for link in links) + _RELIEF_S * first.is_cut
        base_s += CHANGE_S + _PER_SECOND_MOVED * abs(first.leaves_s - pieces[frame.given[0]].leaves_s)
        if end_s - start_s > self._usual_s + 1e-6:
            base_s += _LONGER_THAN_ANY_S + end_s - start_s - self._usual_s
        counts = self.rules.counts_as_break

        def breaches_s(is_break: Sequence[bool]) -> float:
            gaps = list(first.breaks)
            for link, rests, piece in zip(links, is_break, work[1:], strict=True):
                gaps += (link.gap if rests else Gap(link.gap[0], link.gap[1], 0, link.gap[3]), *pieces[piece].breaks)
            cost_s = 0.0
            for excess in excesses(self.rules, Timeline(start_s, end_s, gaps, driven_s, at_home)):
                if (beyond_s := abs(excess.actual_s - excess.limit_s)) > frame.beyond_s.get(excess.rule, -1):
                    return inf
                cost_s += BREACH_S + _PER_SECOND_BEYOND * beyond_s
            return cost_s

        def dearer_s(at: int, task: Task) -> float:
            return price_s[(*pairs[at], task.duration_s)] - plain_s[at]

        best = _IMPOSSIBLE
        shortest = min(frame.breaks, key=lambda task: task.duration_s, default=None)
        roomy = [at for at in range(len(links)) if shortest and not links[at].stays and dearer_s(at, shortest) < inf]
        for places in islice(combinations(roomy, len(frame.breaks)), _MOST_PLACINGS):
            breaks = dict(zip(places, frame.breaks, strict=True))
            if (cost_s := base_s + sum(map(dearer_s, places, frame.breaks))) >= best.cost_s:
                continue
            is_break = [counts(link.gap.break_s, at in breaks) for at, link in enumerate(links)]
            if (broken_s := breaches_s(is_break)) == inf:
                continue
            # A break that the rules need is protected against delay. Any other gap stays a buffer.
            open_places = [
                at for at, rests in enumerate(is_break) if rests and at not in breaks and not links[at].stays
            ]
            if (rest := self._rest) is not None:
                for more_s, at in sorted(((dearer_s(at, rest), at) for at in open_places), reverse=True):
                    is_break[at] = False
                    if more_s < inf and breaches_s(is_break) > broken_s:
                        is_break[at], breaks[at], cost_s = True, rest, cost_s + more_s
            if cost_s + broken_s < best.cost_s:
                best = _Rated(cost_s + broken_s, breaks)
        return best

    def shift(self, index: int, work: Work) -> Shift:
        """Write out a shift whose cost is finite."""
        frame, shift, pieces = self._frames[index], self.plan.shifts[index], self.pieces
        if work == frame.given:
            return shift
        self.costs_s([(index, work)])
        breaks, given = self._rated(index, work).breaks, self.plan.crew.legs[index]
        items: list[Leg | Task] = list(shift.items[: given[0].item])
        aboard: list[int] = []
        for at, piece in enumerate(work):
            aboard.append(piece)
            link = self.link(piece, work[at + 1]) if at + 1 < len(work) else None
            if link is None or not link.stays:
                items += self._legs(aboard)
                tasks, rest = link.tasks if link else pieces[piece].duties, breaks.get(at)
                hidden = link.way if link and rest and rest.duration_s >= total_s(link.way) else ()
                items += (*(task for task in tasks if task not in hidden), *filter(None, [rest]))
                aboard = []
        on_s, off_s = self.span_s(index, work)
        return replace(
            shift,
            items=(*items, *shift.items[given[-1].item + 1 :]),
            sign_on_s=None if shift.sign_on_s is None else on_s,
            sign_off_s=None if shift.sign_off_s is None else off_s,
        )

    def _legs(self, aboard: list[int]) -> Iterator[Leg]:
        """Yield the legs from boarding a unit to leaving it. Parts of one leg become that leg again."""
        pieces = [self.pieces[piece] for piece in aboard]
        parts = [(piece, leg) for piece in pieces for leg in piece.legs]
        groups = [list(own) for _, own in groupby(parts, key=lambda part: (part[0].shift, part[1].item))]
        for at, own in enumerate(groups):
            (piece, first), (last_piece, last) = own[0], own[-1]
            whole = next(leg for leg in self.plan.crew.legs[piece.shift] if leg.item == first.item)
            # Where two pieces are newly joined, nobody hands over any more.
            is_joined = (
                at > 0 and groups[at - 1][-1][0] is not piece and not self._follows(groups[at - 1][-1][0], piece)
            )
            onward = groups[at + 1][0][0] if at + 1 < len(groups) else None
            joins = onward is not None and onward is not last_piece and not self._follows(last_piece, onward)
            yield replace(
                part_of(self.plan.day, whole, first.departure, last.arrival),
                prepare_s=piece.prepare_s if at == 0 else 0 if is_joined else whole.leg.prepare_s,
                finish_s=last_piece.finish_s if onward is None else 0 if joins else whole.leg.finish_s,
            )

    def _follows(self, a: Piece, b: Piece) -> bool:
        return b.is_cut and self.pieces[b.before] is a
