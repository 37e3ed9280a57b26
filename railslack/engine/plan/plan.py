"""A timetable with its circulations and shifts, on one day."""

import datetime as dt
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from railslack.engine.clock import format_duration
from railslack.engine.diagnostics import Diagnostic, Origin, counted, error, has_errors, info, some, warning
from railslack.engine.plan.calendar import Calendar, busiest_day, stands_for_weekday
from railslack.engine.plan.connections import links_of
from railslack.engine.plan.day import Day
from railslack.engine.plan.duties import Crew, Vehicles, place_crew, place_vehicles
from railslack.engine.plan.links import Links
from railslack.engine.plan.railway import IN_MEMORY
from railslack.engine.plan.records import Circulation, Connection, Headway, Shift, Train
from railslack.engine.plan.rule_notes import assumed, without_effect
from railslack.engine.plan.rules import WorkingRules
from railslack.engine.plan.timetable import Timetable, timetable_of
from railslack.engine.plan.turns import infer_circulations, infer_periodic_circulations
from railslack.engine.plan.working_time import Breach, WorkingTime, breaches, paid_s
from railslack.engine.text import Text, joined

_WEEKDAYS = (
    Text("Monday"),
    Text("Tuesday"),
    Text("Wednesday"),
    Text("Thursday"),
    Text("Friday"),
    Text("Saturday"),
    Text("Sunday"),
)


def day_named(date: dt.date) -> Text:
    """Return the day analysed as findings name it. A plan that knows only weekdays has no date to show."""
    return joined(" ", [_WEEKDAYS[date.weekday()], "" if stands_for_weekday(date) else date])


@dataclass(frozen=True, eq=False)
class Plan:
    """Make one with `read_plan` or `Plan.build`. Without a date, the busiest day is analysed."""

    timetable: Timetable = field(repr=False)
    circulations: tuple[Circulation, ...] = field(default=(), repr=False)
    shifts: tuple[Shift, ...] = field(default=(), repr=False)
    date: dt.date | None = None
    name: str = "plan"
    # What the readers found, apart for the crew because `with_crew` replaces it.
    notes: tuple[Diagnostic, ...] = field(default=(), repr=False)
    crew_notes: tuple[Diagnostic, ...] = field(default=(), repr=False)
    rules: WorkingRules | None = field(default=None, repr=False)

    @classmethod
    def build(
        cls,
        trains: Iterable[Train],
        *,
        circulations: Iterable[Circulation] = (),
        shifts: Iterable[Shift] = (),
        connections: Iterable[Connection] = (),
        headways: Iterable[Headway] = (),
        date: dt.date | None = None,
        name: str = "plan",
        period_s: float | None = None,
    ) -> "Plan":
        """Build a plan in memory.

        Args:
            trains: The trains. With a period, give each once.
            circulations: What each unit does.
            shifts: What each crew member does.
            connections: The trains that wait for another's passengers.
            headways: The least times between events of two trains.
            date: The operating day. Without one, the busiest day is analysed.
            name: What results call the plan.
            period_s: The time after which every train runs again, in seconds.

        Returns:
            The plan. Its faults stay with it: `check` lists them, and an analysis refuses a plan with errors.

        Raises:
            ValueError: The period is shorter than a second.
            InputError: The timetable is too large.

        >>> import railslack as rs
        >>> out = rs.Train("1", [rs.Stop("Aue", departure="7:00"), rs.Stop("Berg", arrival="7:30")])
        >>> back = rs.Train("2", [rs.Stop("Berg", departure="7:40"), rs.Stop("Aue", arrival="8:10")])
        >>> plan = rs.Plan.build([out, back], circulations=[rs.Circulation("A", [rs.Leg("1"), rs.Leg("2")])])
        >>> len(plan.links)
        1
        """
        if period_s is not None and not period_s >= 1:
            raise ValueError("The period must be at least a second.")
        return cls(
            timetable_of(trains, connections, headways, period_s), tuple(circulations), tuple(shifts), date, name
        )

    def with_crew(self, shifts: Iterable[Shift], name: str | None = None, notes: Iterable[Diagnostic] = ()) -> "Plan":
        """Put another crew plan on the same trains, vehicles and day.

        Args:
            shifts: The shifts, in place of all of this plan's.
            name: What results call the new plan. By default it keeps this one's name.
            notes: What reading the shifts has found, to be listed among the plan's diagnostics.

        Returns:
            A new plan. This one stays as it is.

        >>> import railslack as rs
        >>> out = rs.Train("1", [rs.Stop("Aue", departure="7:00"), rs.Stop("Berg", arrival="7:30")])
        >>> back = rs.Train("2", [rs.Stop("Berg", departure="7:40"), rs.Stop("Aue", arrival="8:10")])
        >>> plan = rs.Plan.build([out, back]).with_crew([rs.Shift("D1", [rs.Leg("1"), rs.Leg("2")])], "one driver")
        >>> plan.name, len(plan.shifts)
        ('one driver', 1)
        """
        changes = {"shifts": tuple(shifts), "name": name or self.name, "crew_notes": tuple(notes)}
        return self._changed(changes, keep=("day", "vehicles", "_timetable_links"))

    def with_rules(self, rules: WorkingRules | None) -> "Plan":
        """Hold the plan's shifts to working-time rules, in every analysis.

        Args:
            rules: From `read_rules`. None leaves the plan as it is.

        Returns:
            A new plan, whose `diagnostics` name each breach.

        >>> import railslack as rs
        >>> plan = rs.Plan.build([rs.Train("1", [rs.Stop("Aue", departure="7:00"), rs.Stop("Berg", arrival="9:00")])])
        >>> plan = plan.with_crew([rs.Shift("D1", [rs.Leg("1")])]).with_rules(rs.WorkingRules(longest_spell_s=3600))
        >>> plan.working_time.broken[0].actual_s
        7200.0
        """
        if rules is None:
            return self
        return self._changed({"rules": rules}, keep=("day", "vehicles", "crew", "_timetable_links"))

    def with_inferred_turns(self, min_turn_s: float = 180, max_turn_s: float = 7200) -> "Plan":
        """Guess the turns where circulations are missing: first in, first out at each station, within a line.

        Args:
            min_turn_s: The shortest turn, in seconds, after trains for which the timetable states none.
            max_turn_s: The longest turn, in seconds. A periodic plan has no longest.

        Returns:
            A new plan, whose added circulations are marked as `inferred`. One of its notes counts the turns.

        >>> import railslack as rs
        >>> out = rs.Train("1", [rs.Stop("Aue", departure="7:00"), rs.Stop("Berg", arrival="7:30")])
        >>> back = rs.Train("2", [rs.Stop("Berg", departure="7:40"), rs.Stop("Aue", arrival="8:10")])
        >>> [leg.train for leg in rs.Plan.build([out, back]).with_inferred_turns().circulations[0].items]
        ['1', '2']
        """
        if self.timetable.period_s is not None:
            return self._with_periodic_turns(min_turn_s)
        guessed = infer_circulations(self.day, self.vehicles, min_turn_s=min_turn_s, max_turn_s=max_turn_s)
        if self.day.date is not None:
            today = Calendar("1", self.day.date)
            guessed = [replace(circulation, calendar=today) for circulation in guessed]
        cause = Text(
            "{turns} inferred: first in, first out per station, line and category, after {shortest} to {longest}.",
            turns=counted(sum(len(c.items) - 1 for c in guessed), "turn"),
            shortest=format_duration(min_turn_s),
            longest=format_duration(max_turn_s),
        )
        note = info("turns-inferred", Origin(self.timetable.file), cause, "Give the real circulations if you can.")
        changes = {"circulations": (*self.circulations, *guessed), "notes": (*self.notes, note)}
        return self._changed(changes, keep=("day", "_timetable_links"))

    def _with_periodic_turns(self, min_turn_s: float) -> "Plan":
        circulations, turns = infer_periodic_circulations(self.day, self.vehicles, self.circulations, min_turn_s)
        cause = Text(
            "{turns} inferred per station and line, each of at least {shortest}.",
            turns=counted(turns, "turn"),
            shortest=format_duration(min_turn_s),
        )
        if self.timetable.min_turn_s:
            cause += Text(" Where the timetable states a least turn, that holds instead.")
        note = info("turns-inferred", Origin(self.timetable.file), cause, "Give the real circulations if you can.")
        return replace(self, circulations=tuple(circulations), notes=(*self.notes, note))

    def _changed(self, changes: dict[str, Any], keep: Iterable[str]) -> "Plan":
        changed = replace(self, **changes)
        if self.day.date is None and any(changed._other_calendars()):
            return changed  # only now does it matter which day it is
        changed.__dict__.update({name: getattr(self, name) for name in keep})
        return changed

    def _other_calendars(self) -> list[Calendar | None]:
        records = (self.circulations, self.shifts, self.timetable.connections, self.timetable.headways)
        return [record.calendar for group in records for record in group]

    @cached_property
    def day(self) -> Day:
        """The trains of the day analysed, as numbered events."""
        return Day(self.timetable, self.date or busiest_day(self.timetable.calendars, self._other_calendars()))

    @cached_property
    def vehicles(self) -> Vehicles:
        """The circulations as they lie on the day's events."""
        return place_vehicles(self.day, self.circulations)

    @cached_property
    def crew(self) -> Crew:
        """The shifts as they lie on the day's events."""
        return place_crew(self.day, self.shifts)

    @cached_property
    def _breaches(self) -> list[tuple[Breach, Diagnostic]] | None:
        # The shifts of a period come round all day, and so say nothing of anybody's hours.
        if self.rules is None or self.timetable.period_s is not None or self.timetable.is_unrolled:
            return None
        return list(breaches(self.day, self.vehicles.turns, self.rules, self.shifts, self.crew.legs))

    @property
    def paid_s(self) -> float:
        """The lengths of the day's shifts with their breaks, in seconds."""
        return paid_s(self.day, self.shifts, self.crew.legs)

    @property
    def working_time(self) -> WorkingTime | None:
        """The rules that the day's shifts break, and their paid time. None without rules, and for a periodic plan."""
        if self._breaches is None:
            return None
        return WorkingTime(broken=[breach for breach, _ in self._breaches], paid_s=self.paid_s)

    @property
    def about_rules(self) -> list[Diagnostic]:
        """The breaches as warnings, and what could not be looked for."""
        if self.rules is None:
            return []
        found = [*self.rules.diagnostics, *(finding for _, finding in self._breaches or ())]
        found += without_effect(self.day, self.rules, self.shifts)
        if self._breaches is None or not self.crew.legs:
            cause = "No working-time rule is checked, since the plan has no shifts of one day."
            fix = "Give a day's timetable and its shifts."
            found.append(warning("checks-skipped", self.rules.origin_of(0), cause, fix))
        else:
            found += assumed(self.day, self.vehicles.turns, self.rules, self.shifts, self.crew.legs)
        return found

    @cached_property
    def _timetable_links(self) -> tuple[Links, list[Diagnostic]]:
        return links_of(self.day, self.timetable.connections, self.timetable.headways)

    @cached_property
    def links(self) -> Links:
        """What trains wait for on the day: units, crews, sign-ons, connections and explicit headways."""
        return Links.joined([self.vehicles.links, self.crew.links, self._timetable_links[0]])

    @property
    def files(self) -> set[str]:
        """The files that the plan was read from."""
        duties: list[Circulation | Shift] = [*self.circulations, *self.shifts]
        settings = self.timetable.railway.settings
        tracks = settings.origin_of(0).file if settings and settings.origin_of(0) != IN_MEMORY else None
        return set(filter(None, {self.timetable.file, tracks, *(duty.origin.file for duty in duties)}))

    @property
    def calendar_date(self) -> dt.date | None:
        """The day analysed, unless the plan names no dates."""
        date = self.day.date
        return None if date is None or stands_for_weekday(date) else date

    @property
    def diagnostics(self) -> list[Diagnostic]:
        """What is wrong with the plan or was assumed. `check` adds what only the event graph shows."""
        return [
            *self.notes,
            *self.crew_notes,
            *self._about_the_day(),
            *self.day.diagnostics,
            *self._timetable_links[1],
            *self.vehicles.diagnostics,
            *self.crew.diagnostics,
            *self.about_rules,
        ]

    def _about_the_day(self) -> list[Diagnostic]:
        day, origin = self.day, Origin(self.timetable.file)
        when = day_named(day.date) if day.date else ""
        found = []
        if rejected := sorted(day.timetable.rejected):
            cause = Text("Duties and links could not be checked where they use train {trains}.", trains=some(rejected))
            found.append(info("checks-skipped", origin, cause, "Mend those trains and check again."))
        if not day.events and not (rejected and has_errors([*self.notes, *day.diagnostics])):
            busiest = busiest_day(self.timetable.calendars, []) if day.known_numbers else None
            fix = (
                Text("Choose a day with trains, such as {date}.", date=busiest)
                if busiest and self.date
                else "Add trains."
            )
            cause = Text("No train runs on {day}.", day=when) if when else Text("The timetable has no trains.")
            found.append(error("no-trains", origin, cause, fix))
        elif self.date is None and when:
            cause = Text("No date was given, so the busiest day is analysed: {day}.", day=when)
            found.append(info("busiest-day", origin, cause, "Choose another with --date."))
        for duties, placed in ((self.circulations, self.vehicles.legs), (self.shifts, self.crew.legs)):
            if duties and not placed and day.events:
                cause = Text(
                    "None of the {count} duties runs on {day}, so they add no links.", count=len(duties), day=when
                )
                fix = "Check their days, or choose another date."
                found.append(warning("no-duties-that-day", Origin(duties[0].origin.file), cause, fix))
        return found
