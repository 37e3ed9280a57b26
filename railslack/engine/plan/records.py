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
    """A train's call at a station. Times are clock texts or seconds from the start of the day."""

    station: Name
    arrival: Clock | None = None
    departure: Clock | None = None
    _: KW_ONLY
    min_run_s: Duration | None = None  # for the run that ends here
    min_dwell_s: Duration | None = None
    passing: bool = False


@dataclass(frozen=True, slots=True, config=_CONFIG)
class Train:
    number: Name
    stops: tuple[Stop, ...]
    _: KW_ONLY
    category: str = ""
    line: str = ""
    headway_s: Duration | None = None  # behind this train, in place of the delay model's
    calendar: Days = None


@dataclass(frozen=True, slots=True, config=_CONFIG)
class Connection:
    """The connector waits for the feeder's passengers, for at most `max_wait_s`."""

    feeder: Name
    connector: Name
    station: Name
    _: KW_ONLY
    min_transfer_s: Duration = 0
    max_wait_s: Duration | None = None
    connector_station: Name | None = None  # where passengers walk to a neighbouring station
    feeder_visit: Visit | None = None
    connector_visit: Visit | None = None
    extra_periods: ExtraPeriods = 0
    calendar: Days = None
    origin: Where = field(default=NOWHERE, compare=False, repr=False)


@dataclass(frozen=True, slots=True, config=_CONFIG)
class Headway:
    """An event of the second train follows one of the first by at least `minimum_s`."""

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
    """The part of a train that a unit or crew covers. Without a station it reaches to that end."""

    train: Name
    from_station: Name | None = None
    to_station: Name | None = None
    _: KW_ONLY
    from_visit: Visit | None = None
    to_visit: Visit | None = None
    prepare_s: Duration = 0
    finish_s: Duration = 0
    min_turn_s: Duration | None = None  # a unit's least time between the previous leg and this one
    passenger: bool = False  # the crew only rides along, so the train does not wait for it
    extra_periods: ExtraPeriods = 0
    origin: Where = field(default=NOWHERE, compare=False, repr=False)


@dataclass(frozen=True, slots=True, config=_CONFIG)
class Task:
    """Time between legs that cannot be cut short, such as a walk or a protected break."""

    kind: Name
    duration_s: Duration
    _: KW_ONLY
    origin: Where = field(default=NOWHERE, compare=False, repr=False)


@dataclass(frozen=True, slots=True, config=_CONFIG)
class Circulation:
    """What one unit does in a day."""

    id: Name
    items: tuple[Leg | Task, ...]
    _: KW_ONLY
    calendar: Days = None
    inferred: bool = False
    closed: bool = True  # in a periodic plan, the first leg follows the last
    origin: Where = field(default=NOWHERE, compare=False, repr=False)


@dataclass(frozen=True, slots=True, config=_CONFIG)
class Shift:
    """What one crew member does in a day. Trains wait for them unless `train_waits` is false."""

    id: Name
    items: tuple[Leg | Task, ...]
    _: KW_ONLY
    role: Name = "driver"
    train_waits: bool = True
    sign_on_s: Duration | None = None
    sign_off_s: Duration | None = None
    closed: bool = True  # in a periodic plan, the first leg follows the last
    calendar: Days = None
    origin: Where = field(default=NOWHERE, compare=False, repr=False)
