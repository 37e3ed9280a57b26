"""Shifts as JSON, in one shape for both directions."""

import datetime as dt
from typing import Any, Self

from pydantic import Field, model_validator

from railslack.engine.analyses.check import Summary
from railslack.engine.limits import within_limit
from railslack.engine.plan import calendar, records
from railslack.engine.plan.plan import Plan
from railslack.engine.plan.records import Duration, ExtraPeriods, Name, Visit
from railslack.engine.text import Text
from railslack.service.policy import Asked


class Leg(Asked):
    train: Name
    from_station: Name | None = None
    to_station: Name | None = None
    from_visit: Visit | None = None
    to_visit: Visit | None = None
    prepare_s: Duration = 0
    finish_s: Duration = 0
    passenger: bool = False
    extra_periods: ExtraPeriods = 0


class Task(Asked):
    kind: Name
    duration_s: Duration


class Calendar(Asked):
    days: str = Field(pattern="^[01]+$")
    valid_from: dt.date | None = None

    @model_validator(mode="after")
    def _is_a_calendar(self) -> Self:
        self.record()
        return self

    def record(self) -> calendar.Calendar:
        return calendar.Calendar(self.days, self.valid_from)


class Shift(Asked):
    id: Name
    items: list[Leg | Task]
    role: Name = "driver"
    train_waits: bool = True
    sign_on_s: Duration | None = None
    sign_off_s: Duration | None = None
    closed: bool = True
    calendar: Calendar | None = None

    @classmethod
    def of(cls, shift: records.Shift) -> Self:
        return cls.model_validate(shift, from_attributes=True)

    def record(self) -> records.Shift:
        # What a file may not hold must not come in this way either, or the plan could not be read again.
        names = [self.id, self.role, *(item.kind for item in self.items if isinstance(item, Task))]
        within_limit("name_chars", max(map(len, names)), Text("characters in a name"))
        if self.calendar:
            within_limit("calendar_days", len(self.calendar.days), Text("days between the first date and the last"))
        items = tuple(
            records.Leg(**dict(item)) if isinstance(item, Leg) else records.Task(**dict(item)) for item in self.items
        )
        days = self.calendar.record() if self.calendar else None
        return records.Shift(items=items, calendar=days, **self.model_dump(exclude={"items", "calendar"}))


class DaysShifts(Summary):
    # Apart, since `replace_shifts` takes only those of the study's day.
    shifts: list[Shift]
    shifts_of_other_days: list[Shift]


def shifts_of(plan: Plan) -> dict[str, Any]:
    """Return the fields of DaysShifts."""
    return {
        "shifts": [Shift.of(shift) for index, shift in enumerate(plan.shifts) if index in plan.crew.legs],
        "shifts_of_other_days": [
            Shift.of(shift) for index, shift in enumerate(plan.shifts) if index not in plan.crew.legs
        ],
    }
