"""The headers that plan tables may have, in English and German. The first is the one that is written."""

from typing import Literal

from pydantic import Field

from railslack.engine.settings import Settings
from railslack.io.files.tables import plain

_CALENDAR = {
    "days": "days|Verkehrstage|Tage",
    "valid_from": "valid_from|gültig ab",
    "weekdays": "weekdays|Wochentage",
}
_TRAIN = "train|train number|train no|number|trip|trip id|Zug|Zugnummer|Zugnr|Fahrt"
_STATION = "station|stop|Bahnhof|Betriebsstelle|Halt|Haltestelle|Ort"
_VEHICLE = "circulation|vehicle|vehicle working|working|unit|block|Umlauf|Umlaufnummer|Fahrzeug|Kurs"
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
        "sequence": "sequence|stop sequence|Reihenfolge|lfd Nr",
        **_CALENDAR,
    },
    "vehicles": {
        "id": _VEHICLE,
        **_ITEM,
        "min_turn_s": "min_turn|Mindestwendezeit|Wendezeit",
        "inferred": "inferred",
    },
    "crew": {
        "id": "shift|duty|duty no|duty number|run|Schicht|Schichtnummer|Dienst|Dienstnummer|Dienstnr",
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


class ColumnMapping(Settings):
    """For each kind of table: a header as the manual gives it, and yours."""

    version: Literal[1] = 1
    timetable: dict[str, str] = Field(default_factory=dict)
    vehicles: dict[str, str] = Field(default_factory=dict)
    crew: dict[str, str] = Field(default_factory=dict)
    connections: dict[str, str] = Field(default_factory=dict)
    headways: dict[str, str] = Field(default_factory=dict)


def written_header(kind: str, field: str) -> str:
    return HEADERS[kind][field].partition("|")[0] + "_s" * field.endswith("_s")


def columns_in(header: list[str], kind: str, mapping: ColumnMapping) -> dict[str, tuple[str, int | None]]:
    """Return the column of each field that a header has, with the unit that it names."""
    found = {}
    for field, names in HEADERS[kind].items():
        spellings: dict[str, int | None] = dict.fromkeys(map(plain, names.split("|")))
        if field.endswith("_s"):
            spellings |= {
                name + word + unit: unit_s
                for name in spellings
                for unit, unit_s in UNITS_S.items()
                for word in ("", "in")
            }
        for key, own in getattr(mapping, kind).items():
            if plain(key) in spellings:
                spellings = {plain(own): spellings[plain(key)]}
                break
        if column := next((name for name in spellings if name in header), None):
            found[field] = column, spellings[column]
    return found


def kind_of(header: list[str], mapping: ColumnMapping) -> str | None:
    needs = {
        "connections": ({"feeder", "connector", "station"},),
        "headways": ({"first", "second", "station"},),
        "timetable": ({"train", "station", "departure"}, {"train", "station", "arrival"}),
        "crew": ({"id", "train"}, {"id", "vehicle"}),
        "vehicles": ({"id", "train"},),
    }
    return next(
        (kind for kind, sets in needs.items() if any(s <= columns_in(header, kind, mapping).keys() for s in sets)), None
    )
