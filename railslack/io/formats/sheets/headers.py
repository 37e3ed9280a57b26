"""The headers that plan tables may have, in English and German. The first is the one that is written."""

import re
from functools import cache
from typing import NamedTuple

from railslack.io.files.tables import plain

_CALENDAR = {
    "days": "days|Verkehrstage|Tage",
    "valid_from": "valid_from|gültig ab",
    "weekdays": "weekdays|Wochentage|day type|operating days|running days|runs on|Tagesart|Verkehrstag",
}
_TRAIN = (
    "train|train number|train no|number|trip|trip id|Zug|Zugnummer|Zugnr|Fahrt|train nr|train id|trains|tid|tids"
    "|trip no|trip number|service no|service number|headcode|Fahrtnummer|Fahrtnr|Züge"
)
_STATION = (
    "station|stop|Bahnhof|Betriebsstelle|Halt|Haltestelle|Ort|station name|stop name|location|stations|Bahnhofsname"
    "|Haltestellenname|Bf|Bhf|station code|stop id|stn"
)
_VEHICLE = (
    "circulation|vehicle|vehicle working|working|unit|block|Umlauf|Umlaufnummer|Fahrzeug|Kurs|set|set no|train set"
    "|rake|rake no|rake id|diagram|block no|block id|unit no|Umlaufnr|Kursnummer|Garnitur"
)
_DUTY = (
    "shift|duty|duty no|duty number|run|Schicht|Schichtnummer|Dienst|Dienstnummer|Dienstnr|duty id|duty nr|shift no"
    "|shift id|run no|run number|link no|turn no|Schichtnr"
)
_ITEM = {
    "kind": "kind|task|type|activity|Art|Tätigkeit|Leistung|Leistungsart",
    "train": _TRAIN,
    "from_station": "from|from station|origin|von|von Bahnhof|Start Bahnhof",
    "to_station": "to|to station|destination|nach|bis|nach Bahnhof|Ziel",
    "start": "start|start time|departure|Beginn|Anfang|Abfahrt|ab",
    "end": "end|end time|arrival|Ende|Ankunft|an",
    "duration_s": "duration|Dauer",
    "from_visit": "from_visit",
    "to_visit": "to_visit",
    "extra_periods": "extra_periods",
    "closed": "closed",
    **_CALENDAR,
}

# A field that ends in _s is a duration, whose header may end in a unit.
HEADERS: dict[str, dict[str, str]] = {
    "timetable": {
        "train": _TRAIN,
        "category": "category|Gattung|Zuggattung",
        "line": "line|route|Linie",
        "station": _STATION,
        "arrival": "arrival|arrival time|arr|Ankunft|Ankunftszeit|an",
        "departure": "departure|departure time|dep|Abfahrt|Abfahrtszeit|ab",
        "passing": "passing|Durchfahrt",
        "min_run_s": "min_run|Mindestfahrzeit",
        "min_dwell_s": "min_dwell|Mindesthaltezeit",
        "headway_s": "headway|Zugfolgezeit",
        "period_s": "period|Takt|Taktzeit",
        "sequence": "sequence|stop sequence|Reihenfolge|lfd Nr|seq",
        **_CALENDAR,
    },
    "trips": {
        "train": _TRAIN,
        "vehicle": _VEHICLE,
        "duty": _DUTY,
        "category": "category|Gattung|Zuggattung",
        "line": "line|route|Linie",
        **{name: _ITEM[name] for name in ("from_station", "to_station", "start", "end")},
        **_CALENDAR,
    },
    "vehicles": {
        "id": _VEHICLE,
        **_ITEM,
        "min_turn_s": "min_turn|Mindestwendezeit|Wendezeit",
        "inferred": "inferred",
    },
    "crew": {
        "id": _DUTY,
        "role": "role|Rolle|Funktion",
        **_ITEM,
        "vehicle": _VEHICLE,
        "prepare_s": "prepare|Vorbereitung|Vorbereitungszeit",
        "finish_s": "finish|Abschluss|Abschlusszeit",
        "passenger": "passenger|Gastfahrt",
        "train_waits": "train_waits|Zug wartet",
        "sign_on": "sign_on|Dienstbeginn",
        "sign_off": "sign_off|Dienstende",
    },
    "connections": {
        "feeder": "feeder|Zubringer",
        "connector": "connector|Abbringer",
        "station": _STATION,
        "min_transfer_s": "min_transfer|Übergangszeit|Umsteigezeit",
        "max_wait_s": "max_wait|Wartezeit",
        **{name: name for name in ("connector_station", "feeder_visit", "connector_visit", "extra_periods")},
        **_CALENDAR,
    },
    "headways": {
        "first": "first|erster Zug",
        "second": "second|zweiter Zug",
        "station": _STATION,
        "minimum_s": "minimum|Zugfolgezeit",
        **{name: name for name in ("first_event", "second_event", "second_station", "first_visit", "second_visit")},
        "extra_periods": "extra_periods",
        **_CALENDAR,
    },
}
UNITS_S = {"s": 1, "sec": 1, "seconds": 1, "sek": 1, "sekunden": 1, "min": 60, "minutes": 60, "minuten": 60}
# Only a row for each duty has these.
BRIEF = {"break": "break|Pause", "sign_on_place": "sign_on_place", "sign_off_place": "sign_off_place"}
# The fields without which a table is not of its kind; one of each group.
NEEDS = {
    "connections": (("feeder",), ("connector",), ("station",)),
    "headways": (("first",), ("second",), ("station",)),
    "timetable": (("train",), ("station",), ("departure", "arrival")),
    "crew": (("id",), ("train", "vehicle")),
    "vehicles": (("id",), ("train",)),
    "trips": (("from_station",), ("to_station",), ("start",), ("end",)),
}

_PLACE = "(location|loc|place|station|stn|stop|point|at|ort|bahnhof|bf|haltestelle)"
_ON, _OFF = (
    "((s|sign|signing|book)on|report(ing)?|duty(start|on)|dienstantritt)",
    "((s|sign|signing|book)off|duty(end|off))",
)
_TAKES = "(fro?m|start|begin|dep(arture|arts?)?|take(n?over|on)?|pickup|origin|source|abf(ahrts?)?|von|uebernahme)"
_LEAVES = (
    "(to|till|until|end|finish|arr(ival|ives?)?|hand(ed)?over|relie(f|ved)|dest(ination)?"
    "|ank(unfts?)?|ziel|bis|uebergabe)"
)
# What the spellings above miss, by its parts.
_LOOSE = {
    "sign_on": f"{_ON}(time)?",
    "sign_off": f"{_OFF}(time)?",
    "sign_on_place": f"{_ON}{_PLACE}",
    "sign_off_place": f"{_OFF}{_PLACE}",
    "start": f"(time|zeit){_TAKES}|{_TAKES}(time|zeit)?",
    "end": f"(time|zeit){_LEAVES}|{_LEAVES}(time|zeit)?",
    "from_station": f"{_TAKES}{_PLACE}|{_PLACE}{_TAKES}",
    "to_station": f"{_LEAVES}{_PLACE}|{_PLACE}{_LEAVES}",
    "arrival": "(sched(uled)?)?(arr(ival|ives?)?|ank(unfts?)?)(time|zeit)?",
    "departure": "(sched(uled)?)?(dep(arture|arts?)?|abf(ahrts?)?)(time|zeit)?",
    "break": r"(meal|lunch|rest)?break\w*|meal|rest|pausen?\w*",
}


class Column(NamedTuple):
    field: str
    unit_s: int | None = None  # that the header names
    station: str = ""  # of a column of times


def written_header(kind: str, field: str) -> str:
    return fields_of(kind)[field].partition("|")[0] + "_s" * field.endswith("_s")


def fields_of(kind: str) -> dict[str, str]:
    return HEADERS[kind] | (BRIEF if kind in ("crew", "vehicles") else {})


@cache
def _spellings(kind: str) -> dict[str, tuple[int, Column]]:
    found: dict[str, tuple[int, Column]] = {}
    for field, names in fields_of(kind).items():
        for rank, name in enumerate(map(plain, names.split("|"))):
            found.setdefault(name, (rank, Column(field)))
            for unit, unit_s in UNITS_S.items() if field.endswith("_s") else ():
                found |= {name + word + unit: (rank, Column(field, unit_s)) for word in ("", "in")}
    return found


def column_named(header: str, kind: str) -> tuple[int, Column] | None:
    """Return what a header means in a kind of table, and its rank: of two headers for one field, the lower wins."""
    name = plain(header)
    if name in _spellings(kind):
        return _spellings(kind)[name]
    fields = fields_of(kind)
    return next(((99, Column(f)) for f, words in _LOOSE.items() if f in fields and re.fullmatch(words, name)), None)


def field_named(header: str | None, kind: str) -> str | None:
    return found[1].field if header and (found := column_named(header, kind)) else None
