"""Where working-time rules check less of a plan than they seem to."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

from railslack.engine.diagnostics import Diagnostic, did_you_mean, info, some, warning
from railslack.engine.plan.day import Day
from railslack.engine.plan.legs import PlacedLeg
from railslack.engine.plan.records import Shift, Task
from railslack.engine.plan.rules import Timeline, WorkingRules, longest_spell
from railslack.engine.plan.working_time import Turns, has_way_home, timeline
from railslack.engine.text import Text

# What a reader gives the origins of, in this order.
LOCATED_KEYS = ("", "break_kinds", "relief_points", "least_change_s", "home_depot", "longest_spell_s")


def without_effect(day: Day, rules: WorkingRules, shifts: Sequence[Shift]) -> Iterator[Diagnostic]:
    """Yield what the rules name and the plan lacks. The shifts and stations of other days count too."""
    if not rules.sets_a_limit:
        cause = "No working-time rule is checked, since the rules set no limit."
        yield warning("checks-skipped", rules.origin_of(0), cause, "Add a limit, such as longest_shift_s.")
    kinds = sorted({item.kind for shift in shifts for item in shift.items if isinstance(item, Task)})
    folded = set(map(str.casefold, kinds))
    for kind in dict.fromkeys(rules.break_kinds or ()):
        if shifts and kind.casefold() not in folded:
            cause = Text("No shift has a task '{kind}', which break_kinds names.", kind=kind)
            yield _unmatched(rules, "break_kinds", cause, did_you_mean(kind, kinds))
    stations = set(day.timetable.stations)
    for station in dict.fromkeys(rules.relief_points or ()):
        if station not in stations:
            cause = Text("The timetable has no station '{station}', which relief_points names.", station=station)
            yield _unmatched(rules, "relief_points", cause, did_you_mean(station, day.timetable.stations))


def _unmatched(rules: WorkingRules, key: str, cause: str, hint: str) -> Diagnostic:
    fix = Text("{hint}Correct the name, or remove it.", hint=hint)
    return warning("rule-matches-nothing", rules.origin_of(LOCATED_KEYS.index(key)), cause, fix)


def assumed(
    day: Day, turns: Turns, rules: WorkingRules, shifts: Sequence[Shift], placed: Mapping[int, list[PlacedLeg]]
) -> Iterator[Diagnostic]:
    """Yield what the day's shifts do not say, though a rule depends on it."""

    def note(key: str, cause: str, fix: str) -> Diagnostic:
        return info("checks-skipped", rules.origin_of(LOCATED_KEYS.index(key)), cause, fix)

    worked = [(shifts[index], legs) for index, legs in placed.items() if legs]
    has_breaks = rules.break_due or rules.longest_spell_s is not None or rules.longest_work_s is not None
    if has_breaks and (idle := [shifts[index].id for index, legs in placed.items() if not legs]):
        cause = Text("Breaks and work are not checked in shifts without a train: {shifts}.", shifts=some(idle))
        yield note("", cause, "Check these shifts yourself.")
    if rules.least_change_s and not turns and any(len(legs) > 1 for _, legs in worked):
        plain = "No unit links two trains, so every change of train counts as a change of unit."
        yield note("least_change_s", plain, "Give the real circulations if you can.")
    if rules.home_depot and (away := [shift.id for shift, legs in worked if _may_be_away(day, shift, legs)]):
        cause = Text(
            "A walk or ride is taken to lead home in shifts whose trains end elsewhere: {shifts}.", shifts=some(away)
        )
        yield note("home_depot", cause, "Check these shifts yourself.")
    if (limit_s := rules.longest_spell_s) is not None:
        timelines = ((shift.id, timeline(day, turns, rules, shift, legs)) for shift, legs in worked)
        if close := [id for id, own in timelines if _spell_s(own) <= limit_s < _spell_with_tasks_s(own)]:
            cause = Text(
                "Tasks beside a break count in no spell. With them, a spell may be too long in these shifts: {shifts}.",
                shifts=some(close),
            )
            yield note("longest_spell_s", cause, "Check these shifts yourself.")


def _may_be_away(day: Day, shift: Shift, legs: Sequence[PlacedLeg]) -> bool:
    return bool(day.station[legs[0].departure] != day.station[legs[-1].arrival]) and has_way_home(shift, legs)


def _spell_s(shift: Timeline) -> float:
    start_s, end_s = longest_spell(shift)
    return end_s - start_s


def _spell_with_tasks_s(shift: Timeline) -> float:
    """Tasks have no times of their own, so each spell is given all the work in the gaps at both its ends."""
    breaks = [(gap.start_s, gap.end_s, gap.break_s) for gap in shift.gaps if gap.break_s]
    rests = [(shift.start_s, shift.start_s, 0.0), *breaks, (shift.end_s, shift.end_s, 0.0)]
    return max(
        (end_s - next_break_s) - (start_s + break_s)
        for (start_s, _, break_s), (_, end_s, next_break_s) in pairwise(rests)
    )
