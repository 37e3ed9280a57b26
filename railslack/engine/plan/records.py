"""The records that a plan is made of. Callers may build them by hand; they validate themselves."""

from dataclasses import KW_ONLY, field
from typing import Annotated, Literal

from pydantic import AfterValidator, ConfigDict, Field, InstanceOf, SkipValidation
from pydantic.dataclasses import dataclass

from railslack.engine.clock import DAY_S, as_seconds
from railslack.engine.diagnostics import NOWHERE, Origin
from railslack.engine.plan.calendar import Calendar

LONGEST_S = 42 * DAY_S

_CONFIG = ConfigDict(extra="forbid", coerce_numbers_to_str=True, allow_inf_nan=False, defer_build=True)
Name = Annotated[str, Field(min_length=1)]
Duration = Annotated[float, Field(ge=0, le=LONGEST_S)]
Visit = Annotated[int, Field(ge=1)]
# In a periodic plan a link leads to the next time its train comes round, plus this many periods.
ExtraPeriods = Annotated[int, Field(ge=-1000, le=1000)]
# Text is tried first, so that "705" is five past seven and not 705 seconds.
Clock = Annotated[Annotated[str, Field(strict=True)] | Duration, AfterValidator(as_seconds)]
Days = InstanceOf[Calendar] | None
Where = SkipValidation[Origin]


@dataclass(frozen=True, slots=True, config=ConfigDict(extra="forbid", allow_inf_nan=False, defer_build=True))
class Stop:
    """A train's call at a station.

    Attributes:
        station: The station's name.
        arrival, departure: A clock text such as "7:05" or "25:10", or seconds from the start of the operating day.
            The first stop needs no arrival, and the last no departure.
        min_run_s: The least time of the run that ends here, in seconds. Without it, the delay model decides.
        min_dwell_s: The least time at this stop, in seconds. Without it, the delay model decides.
        passing: The train runs through without stopping.
    """

    station: Name
    arrival: Clock | None = None
    departure: Clock | None = None
    _: KW_ONLY
    min_run_s: Duration | None = None
    min_dwell_s: Duration | None = None
    passing: bool = False


@dataclass(frozen=True, slots=True, config=_CONFIG)
class Train:
    """One run from a first stop to a last.

    Attributes:
        number: Its name, which no other train has on the same day.
        stops: At least two, in running order.
        category, line: Names by which delay rules and results group trains.
        headway_s: The headway behind this train, in seconds, in place of the delay model's.
        calendar: The days on which it runs; every day without one.
    """

    number: Name
    stops: tuple[Stop, ...]
    _: KW_ONLY
    category: str = ""
    line: str = ""
    headway_s: Duration | None = None
    calendar: Days = None


@dataclass(frozen=True, slots=True, config=_CONFIG)
class Connection:
    """The connector waits for the feeder's passengers.

    Attributes:
        feeder, connector: The numbers of the train that is waited for, and of the one that waits.
        station: Where the feeder arrives.
        min_transfer_s: The time that passengers need to change, in seconds.
        max_wait_s: The longest wait, in seconds. Without it, the connector waits however long it takes.
        connector_station: Where the connector leaves, if passengers walk to a neighbouring station.
        feeder_visit, connector_visit: Which call is meant, from 1, where a train calls there more than once.
        extra_periods: In a periodic plan, how many periods after its next occurrence the connector is meant.
        calendar: The days on which it applies; every day without one.
        origin: The file and line that it was read from.
    """

    feeder: Name
    connector: Name
    station: Name
    _: KW_ONLY
    min_transfer_s: Duration = 0
    max_wait_s: Duration | None = None
    connector_station: Name | None = None
    feeder_visit: Visit | None = None
    connector_visit: Visit | None = None
    extra_periods: ExtraPeriods = 0
    calendar: Days = None
    origin: Where = field(default=NOWHERE, compare=False, repr=False)


@dataclass(frozen=True, slots=True, config=_CONFIG)
class Headway:
    """An event of the second train follows one of the first by at least `minimum_s`.

    Attributes:
        first, second: The numbers of the two trains.
        station: Where the first train's event is.
        minimum_s: The least time between the two events, in seconds.
        first_event, second_event: "arrival" or "departure".
        second_station: Where the second train's event is, if that is elsewhere.
        first_visit, second_visit: Which call is meant, from 1, where a train calls there more than once.
        extra_periods: In a periodic plan, how many periods after its next occurrence the second train is meant.
        calendar: The days on which it applies; every day without one.
        origin: The file and line that it was read from.
    """

    first: Name
    second: Name
    station: Name
    minimum_s: Duration
    _: KW_ONLY
    first_event: Literal["arrival", "departure"] = "departure"
    second_event: Literal["arrival", "departure"] = "departure"
    second_station: Name | None = None
    first_visit: Visit | None = None
    second_visit: Visit | None = None
    extra_periods: ExtraPeriods = 0
    calendar: Days = None
    origin: Where = field(default=NOWHERE, compare=False, repr=False)


@dataclass(frozen=True, slots=True, config=_CONFIG)
class Leg:
    """The part of a train that a unit or crew covers.

    Attributes:
        train: The train's number.
        from_station, to_station: Where the leg begins and ends. Without a station it reaches to that end of the train.
        from_visit, to_visit: Which call is meant, from 1, where the train calls there more than once.
        prepare_s, finish_s: A crew's work before and after the leg, in seconds.
        min_turn_s: A unit's least time between the previous leg and this one, in seconds.
        passenger: The crew only rides along, so the train does not wait for it.
        extra_periods: In a periodic plan, how many periods after its next occurrence the train is meant.
        origin: The file and line that it was read from.
    """

    train: Name
    from_station: Name | None = None
    to_station: Name | None = None
    _: KW_ONLY
    from_visit: Visit | None = None
    to_visit: Visit | None = None
    prepare_s: Duration = 0
    finish_s: Duration = 0
    min_turn_s: Duration | None = None
    passenger: bool = False
    extra_periods: ExtraPeriods = 0
    origin: Where = field(default=NOWHERE, compare=False, repr=False)


@dataclass(frozen=True, slots=True, config=_CONFIG)
class Task:
    """Time between legs that cannot be cut short.

    Attributes:
        kind: A word for it, such as "walk" or "break".
        duration_s: The part that cannot be cut, in seconds.
        origin: The file and line that it was read from.
    """

    kind: Name
    duration_s: Duration
    _: KW_ONLY
    origin: Where = field(default=NOWHERE, compare=False, repr=False)


@dataclass(frozen=True, slots=True, config=_CONFIG)
class Circulation:
    """What one unit does in a day.

    Attributes:
        id: Its name, which no other circulation has on the same day.
        items: Its legs and tasks, in working order.
        calendar: The days on which it applies; every day without one.
        inferred: It was guessed, and not planned.
        closed: In a periodic plan, the first leg follows the last.
        origin: The file and line that it was read from.
    """

    id: Name
    items: tuple[Leg | Task, ...]
    _: KW_ONLY
    calendar: Days = None
    inferred: bool = False
    closed: bool = True
    origin: Where = field(default=NOWHERE, compare=False, repr=False)


@dataclass(frozen=True, slots=True, config=_CONFIG)
class Shift:
    """What one crew member does in a day.

    Attributes:
        id: Its name, which no other shift has on the same day.
        items: Its legs and tasks, in working order.
        role: Such as "driver" or "conductor".
        train_waits: Trains wait for this crew member.
        sign_on_s, sign_off_s: When the shift begins and ends, in seconds from the start of the operating day.
        closed: In a periodic plan, the first leg follows the last.
        calendar: The days on which it applies; every day without one.
        origin: The file and line that it was read from.
    """

    id: Name
    items: tuple[Leg | Task, ...]
    _: KW_ONLY
    role: Name = "driver"
    train_waits: bool = True
    sign_on_s: Duration | None = None
    sign_off_s: Duration | None = None
    closed: bool = True
    calendar: Days = None
    origin: Where = field(default=NOWHERE, compare=False, repr=False)
