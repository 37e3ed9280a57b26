"""The protected connections of a VDV 452 export, which name lines, directions and stops instead of trips."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from math import inf
from typing import Any, NamedTuple

from railslack.engine.clock import DAY_S
from railslack.engine.diagnostics import some, warning
from railslack.engine.plan.calendar import Calendar
from railslack.engine.plan.records import LONGEST_S, Connection
from railslack.engine.text import Text
from railslack.io.files.tables import LINE
from railslack.io.formats.vdv.tables import Export

TABLES = ("EINZELANSCHLUSS", "REC_UMS")
_NO_LIMIT_S = 65_532  # the greatest value that the columns hold
_Row = dict[str, Any]


class Call(NamedTuple):
    """A trip at a stop, where passengers can change."""

    arrival_s: float
    departure_s: float
    number: str
    station: str
    visit: int
    point: int
    direction: int | None
    stop_before: int | None
    stop_after: int | None


# By version, day type, line and stop.
Calls = defaultdict[tuple[Any, ...], list[Call]]


def rules_of(export: Export) -> list[_Row]:
    """Return each span of a day in which a connection is protected, with the connection's own columns."""
    required = [f"{side}_{name}" for side in ("ZUB", "ABB") for name in ("LI_NR", "ORT_REF_ORT")]
    optional = ["ZUB_LI_RI_NR", "ABB_LI_RI_NR", "ZUB_ORT_NR", "ABB_ORT_NR", "VON_ORT_REF_ORT", "NACH_ORT_REF_ORT"]
    places = export.table("EINZELANSCHLUSS", ["EINAN_NR"], [*required, *optional], needed=False).drop(LINE)
    limits = ["TAGESART_NR", "UMS_BEGINN", "UMS_ENDE", "UMS_MIN", "UMS_MAX", "MAX_VERZ_MAN", "MAX_VERZ_AUTO"]
    spans = export.table("REC_UMS", ["EINAN_NR"], limits, needed=False)
    key = ["BASIS_VERSION", "EINAN_NR"]
    return spans.join(places, on=key, how="full", coalesce=True, nulls_equal=True).sort(LINE, *key).to_dicts()


def _calls(calls: Calls, rule: _Row, side: str) -> list[Call]:
    own = calls[rule["BASIS_VERSION"], rule["TAGESART_NR"], rule[f"{side}_LI_NR"], rule[f"{side}_ORT_REF_ORT"]]
    is_feeder = side == "ZUB"
    neighbour = rule["VON_ORT_REF_ORT" if is_feeder else "NACH_ORT_REF_ORT"]
    return [
        call
        for call in own
        if (call.arrival_s if is_feeder else call.departure_s) >= 0
        and rule[f"{side}_LI_RI_NR"] in (None, 0, call.direction)
        and rule[f"{side}_ORT_NR"] in (None, 0, call.point)
        and neighbour in (None, 0, call.stop_before if is_feeder else call.stop_after)
    ]


def _pairs(calls: Calls, rule: _Row) -> Iterator[tuple[Call, Call]]:
    """Give each feeder that arrives within the span the first connector that its passengers can reach."""
    start_s, end_s = rule["UMS_BEGINN"] or 0, rule["UMS_ENDE"] or inf
    connectors = sorted(_calls(calls, rule, "ABB"), key=lambda call: call.departure_s)
    for feeder in _calls(calls, rule, "ZUB"):
        if start_s <= feeder.arrival_s <= (end_s if end_s >= start_s else end_s + DAY_S):
            first = bisect_left(connectors, feeder.arrival_s + (rule["UMS_MIN"] or 0), key=lambda c: c.departure_s)
            connector = next((call for call in connectors[first:] if call.number != feeder.number), None)
            if connector and connector.departure_s - feeder.arrival_s <= (rule["UMS_MAX"] or inf):
                yield feeder, connector


def connections_of(
    export: Export, rules: Sequence[_Row], calls: Calls, calendars: Mapping[Any, Calendar]
) -> list[Connection]:
    file, made, unmatched = export.file_of("REC_UMS"), [], {}
    for rule in rules:
        # What the control system may hold by itself; beyond it, a dispatcher decides.
        wait_s = rule["MAX_VERZ_MAN"] if rule["MAX_VERZ_AUTO"] is None else rule["MAX_VERZ_AUTO"]
        is_sound = all(0 <= (own_s or 0) <= LONGEST_S for own_s in (wait_s, rule["UMS_MIN"]))
        if not (pairs := list(_pairs(calls, rule)) if is_sound else []):
            unmatched[rule["EINAN_NR"]] = file.at(rule[LINE])
        made += [
            Connection(
                feeder.number,
                connector.number,
                feeder.station,
                min_transfer_s=rule["UMS_MIN"] or 0,
                max_wait_s=None if wait_s is None or wait_s >= _NO_LIMIT_S else wait_s,
                connector_station=None if connector.station == feeder.station else connector.station,
                feeder_visit=feeder.visit,
                connector_visit=connector.visit,
                calendar=calendars[rule["BASIS_VERSION"], rule["TAGESART_NR"]],
                origin=file.at(rule[LINE]),
            )
            for feeder, connector in pairs
        ]
    if unmatched:
        cause = Text("In all or some of their spans, no two trips fit these connections: {ids}.", ids=some(unmatched))
        fix = Text("Check their lines, stops and times in EINZELANSCHLUSS and REC_UMS.")
        file.found.append(warning("interchange-left-out", next(iter(unmatched.values())), cause, fix))
    return made
