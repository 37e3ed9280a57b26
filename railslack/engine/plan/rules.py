"""Working-time rules, and what a shift's times measure against them."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Annotated, Literal, NamedTuple

from pydantic import Field, field_validator

from railslack.engine.clock import DAY_S, parse_clock
from railslack.engine.plan.tasks import BREAK, usual_kind
from railslack.engine.settings import Located, Settings
from railslack.engine.text import Text

_Limit = Annotated[float | None, Field(ge=0, le=7 * DAY_S)]
_ROUNDING_S = 1e-6  # sums of fractions of a second must not tip a shift over a limit


class BreakDue(Settings):
    """The breaks that a shift of some length needs."""

    after_s: float = Field(ge=0, le=7 * DAY_S, description="In a shift that is longer than this")
    break_s: float = Field(gt=0, le=DAY_S, description="The breaks add up to at least this")


class WorkingRules(Located):
    """The limits on a single shift. One that is not given is not checked.

    Attributes:
        name: What reports call the rules.
        longest_shift_s: From sign-on to sign-off, in seconds.
        longest_work_s: The same, less the breaks.
        longest_spell_s: Between two breaks, or a break and an end of the shift.
        least_break_s: A shorter gap is no break. Without it, a gap is a break if it holds a task that is one.
        break_is_work_under_s: A shorter break ends a spell, but is work, and no part of the breaks due.
        least_change_s: To change to another unit, beyond finishing and preparing.
        break_due: How much break a shift of some length needs.
        break_due_by: Whether that length is the "shift", or the "work" without its breaks.
        longest_driving_s, longest_night_driving_s: In charge of trains, in a day shift and in a night shift.
        night: When the night begins and ends, such as ("22:00", "06:00").
        night_shift_from_s: A shift with so much of its time in the night is a night shift.
        home_depot: A shift ends at the station where it began.
        break_kinds: The kinds of task that are breaks. By default the usual English and German words are.
        relief_points: The stations where `improve` may relieve a crew. By default those where the plan does.
        version: That of the file, which is 1.
    """

    version: Literal[1] = 1
    name: str = ""
    longest_shift_s: _Limit = None
    longest_work_s: _Limit = None
    longest_spell_s: _Limit = None
    least_break_s: _Limit = None
    break_is_work_under_s: float = Field(0, ge=0, le=DAY_S)
    least_change_s: _Limit = None
    break_due: tuple[BreakDue, ...] = ()
    break_due_by: Literal["shift", "work"] = "shift"
    longest_driving_s: _Limit = None
    longest_night_driving_s: _Limit = None
    night: tuple[str, str] = ("22:00", "06:00")
    night_shift_from_s: float = Field(3 * 3600, gt=0, le=DAY_S)
    home_depot: bool = False
    break_kinds: tuple[str, ...] | None = None
    relief_points: tuple[str, ...] | None = None

    @field_validator("night")
    @classmethod
    def _has_a_length(cls, night: tuple[str, str]) -> tuple[str, str]:
        start_s, end_s = map(parse_clock, night)
        if not (end_s - start_s) % DAY_S:
            raise ValueError(Text("the night must begin and end at different times"))
        return night

    @property
    def sets_a_limit(self) -> bool:
        """False if no shift could break these rules."""
        longest_s = self.longest_shift_s, self.longest_work_s, self.longest_spell_s, self.longest_driving_s
        has_longest = any(limit_s is not None for limit_s in (*longest_s, self.longest_night_driving_s))
        return has_longest or bool(self.least_change_s or self.break_due or self.home_depot)

    def is_break(self, kind: str) -> bool:
        if self.break_kinds is None:
            return usual_kind(kind) == BREAK
        return kind.casefold() in map(str.casefold, self.break_kinds)

    def counts_as_break(self, free_s: float, has_break_task: bool) -> bool:
        if self.least_break_s is None:
            return has_break_task
        return free_s >= self.least_break_s - _ROUNDING_S and free_s > 0

    @cached_property
    def _night_s(self) -> tuple[float, float]:
        start_s, end_s = map(parse_clock, self.night)
        return start_s, (end_s - start_s) % DAY_S

    def at_night_s(self, start_s: float, end_s: float) -> float:
        begins_s, length_s = self._night_s
        (nights, into_s), (last_nights, last_into_s) = (divmod(own_s - begins_s, DAY_S) for own_s in (start_s, end_s))
        return (last_nights - nights) * length_s + min(last_into_s, length_s) - min(into_s, length_s)


class Gap(NamedTuple):
    """From one leg's finish to the next one's preparation."""

    start_s: float
    end_s: float
    break_s: float  # 0 if it is no break
    changes_unit: bool


class Timeline(NamedTuple):
    start_s: float
    end_s: float
    gaps: Sequence[Gap]
    driving_s: float
    ends_at_home: bool


class Excess(NamedTuple):
    """The worst breach of one rule, and the part of the shift that it concerns."""

    rule: str
    limit_s: float
    actual_s: float
    start_s: float
    end_s: float


def longest_spell(shift: Timeline) -> tuple[float, float]:
    longest, since_s = (0.0, 0.0), shift.start_s
    for start_s, end_s, *_ in (*(gap for gap in shift.gaps if gap.break_s), (shift.end_s, shift.end_s)):
        if start_s - since_s > longest[1] - longest[0]:
            longest = since_s, start_s
        since_s = end_s
    return longest


def excesses(rules: WorkingRules, shift: Timeline) -> Iterator[Excess]:
    """The one place that decides whether a shift is legal, for a check and for a search alike."""
    whole = shift.start_s, shift.end_s
    length_s, least_s = shift.end_s - shift.start_s, rules.break_is_work_under_s - _ROUNDING_S
    break_s = sum([gap.break_s for gap in shift.gaps if gap.break_s >= least_s])
    most = [("longest_shift_s", rules.longest_shift_s, length_s, whole)]
    if rules.longest_work_s is not None:
        most.append(("longest_work_s", rules.longest_work_s, length_s - break_s, whole))
    if rules.longest_spell_s is not None:
        spell = longest_spell(shift)
        most.append(("longest_spell_s", rules.longest_spell_s, spell[1] - spell[0], spell))
    if rules.longest_night_driving_s is not None and rules.at_night_s(*whole) >= rules.night_shift_from_s:
        most.append(("longest_night_driving_s", rules.longest_night_driving_s, shift.driving_s, whole))
    elif rules.longest_driving_s is not None:
        most.append(("longest_driving_s", rules.longest_driving_s, shift.driving_s, whole))
    for rule, limit_s, actual_s, span in most:
        if limit_s is not None and actual_s > limit_s + _ROUNDING_S:
            yield Excess(rule, limit_s, actual_s, *span)
    if rules.break_due:
        counted_s = length_s - break_s * (rules.break_due_by == "work") - _ROUNDING_S
        due_s = max((due.break_s for due in rules.break_due if counted_s > due.after_s), default=0)
        if break_s < due_s - _ROUNDING_S:
            yield Excess("break_due", due_s, break_s, *whole)
    if rules.least_change_s and (changes := [(g.end_s - g.start_s, *g[:2]) for g in shift.gaps if g.changes_unit]):
        tightest = min(changes)
        if tightest[0] < rules.least_change_s - _ROUNDING_S:
            yield Excess("least_change_s", rules.least_change_s, *tightest)
    if rules.home_depot and not shift.ends_at_home:
        yield Excess("home_depot", 0, 0, shift.end_s, shift.end_s)
