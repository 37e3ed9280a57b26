"""How the attributes of the project's XML map to records. The reader and the writer share it."""

from collections.abc import Callable
from typing import Any, NamedTuple

from railslack.engine.clock import format_clock, parse_clock
from railslack.engine.plan.records import Circulation, Connection, Headway, Leg, Shift, Task
from railslack.engine.text import Text
from railslack.io.files.values import checked_duration, parse_count, parse_flag, parse_integer, parse_seconds


def format_number(number: float) -> str:
    return f"{number:.6f}".rstrip("0").rstrip(".")


def parse_time(text: str) -> float:
    return checked_duration(parse_clock(text), text)


def parse_period(text: str) -> float:
    if (period_s := parse_seconds(text)) < 1:
        raise ValueError(Text("'{text}' is less than a second", text=text))
    return period_s


def parse_periods(text: str) -> int:
    if abs(periods := parse_integer(text)) > 1000:
        raise ValueError(Text("'{text}' is more than 1000 periods", text=text))
    return periods


def parse_event(text: str) -> str:
    if text.lower() not in ("arrival", "departure"):
        raise ValueError(Text("'{text}' is neither arrival nor departure", text=text))
    return text.lower()


class Spelling(NamedTuple):
    parse: Callable[[str], Any]
    format: Callable[[Any], str]


class Attribute(NamedTuple):
    field: str
    spelling: Spelling = Spelling(str, str)
    required: bool = False


_SECONDS = Spelling(parse_seconds, format_number)
_TIME = Spelling(parse_time, format_clock)
_COUNT = Spelling(parse_count, str)
_FLAG = Spelling(parse_flag, lambda flag: str(flag).lower())
_PERIODS = Attribute("extra_periods", Spelling(parse_periods, str))
_EVENT = Spelling(parse_event, str)

CALENDAR = ("days", "validFrom", "weekdays")
TRAIN = ("number", "category", "line", "headway", *CALENDAR)
STATION = ("name", "latitude", "longitude")
STOP = ("station", "arrival", "departure", "pass", "minRun", "minDwell")

# The element of a record is its class name in lower case.
RECORDS: dict[type, dict[str, Attribute]] = {
    Connection: {
        "from": Attribute("feeder", required=True),
        "to": Attribute("connector", required=True),
        "station": Attribute("station", required=True),
        "toStation": Attribute("connector_station"),
        "fromVisit": Attribute("feeder_visit", _COUNT),
        "toVisit": Attribute("connector_visit", _COUNT),
        "minTransfer": Attribute("min_transfer_s", _SECONDS),
        "maxWait": Attribute("max_wait_s", _SECONDS),
        "extraPeriods": _PERIODS,
    },
    Headway: {
        "from": Attribute("first", required=True),
        "to": Attribute("second", required=True),
        "station": Attribute("station", required=True),
        "toStation": Attribute("second_station"),
        "fromEvent": Attribute("first_event", _EVENT),
        "toEvent": Attribute("second_event", _EVENT),
        "fromVisit": Attribute("first_visit", _COUNT),
        "toVisit": Attribute("second_visit", _COUNT),
        "minimum": Attribute("minimum_s", _SECONDS, required=True),
        "extraPeriods": _PERIODS,
    },
    Leg: {
        "train": Attribute("train", required=True),
        "from": Attribute("from_station"),
        "to": Attribute("to_station"),
        "fromVisit": Attribute("from_visit", _COUNT),
        "toVisit": Attribute("to_visit", _COUNT),
        "prepare": Attribute("prepare_s", _SECONDS),
        "finish": Attribute("finish_s", _SECONDS),
        "minTurn": Attribute("min_turn_s", _SECONDS),
        "passenger": Attribute("passenger", _FLAG),
        "extraPeriods": _PERIODS,
    },
    Task: {
        "kind": Attribute("kind", required=True),
        "duration": Attribute("duration_s", _SECONDS, required=True),
    },
    Circulation: {
        "id": Attribute("id", required=True),
        "inferred": Attribute("inferred", _FLAG),
        "closed": Attribute("closed", _FLAG),
    },
    Shift: {
        "id": Attribute("id", required=True),
        "role": Attribute("role"),
        "trainWaits": Attribute("train_waits", _FLAG),
        "signOn": Attribute("sign_on_s", _TIME),
        "signOff": Attribute("sign_off_s", _TIME),
        "closed": Attribute("closed", _FLAG),
    },
}

# Attributes of a leg that mean nothing in the other kind of duty.
NOT_IN: dict[type, tuple[str, ...]] = {Circulation: ("prepare", "finish", "passenger"), Shift: ("minTurn",)}
