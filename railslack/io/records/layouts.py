"""Which column holds what, in each layout of running records."""

from collections.abc import Callable
from dataclasses import dataclass, field

import polars as pl

from railslack.io.files.tables import plain

TIMES = ("planned_arrival", "actual_arrival", "planned_departure", "actual_departure")
FIELDS = (
    "date",
    "train",
    "station",
    *TIMES,
    "arrival_delay",
    "departure_delay",
    "category",
    "line",
    "cancelled",
    "passing",
    "operator",
    "journey",
    "sequence",
    "vehicle",
)
NO_VALUE = ["-", "–", "_", "NA", "NaN", "N/A", "n/a", "null", "NULL", "None"]


@dataclass(frozen=True)
class Layout:
    """`columns` gives the header of each field, and of any other column that `tidy` needs.

    `tidy` may change the fields, and may set `left_out` to a reason.
    """

    name: str
    columns: dict[str, str]
    timezone: str | None = None
    delay_unit_s: float = 60
    tidy: Callable[[pl.DataFrame], pl.DataFrame] = field(default=lambda rows: rows)


def is_true(column: str) -> pl.Expr:
    return pl.col(column).str.to_lowercase().is_in(["true", "1", "yes", "ja", "wahr", "x"]).fill_null(False)


def _leidis(header: list[str]) -> Layout | None:
    """Its header cells are often blank or merged, so columns are counted from SOLLAN."""
    at = header.index("sollan") if header[:1] == ["zlh"] and "sollan" in header else 0
    if at < 5 or len(header) < at + 4:
        return None
    names = ("category", "train", "line", "date", *TIMES)

    def tidy(rows: pl.DataFrame) -> pl.DataFrame:
        return rows.with_columns(
            pl.col("train").str.replace(r"^(\d+)\s*[A-Za-z]$", "$1"),
            pl.col("line").str.strip_chars_end("+-"),
            pl.col("category").str.replace(r"^\d+\s+", ""),
            left_out=pl.when(pl.col("tag").str.to_uppercase() != "ZL").then(pl.lit("not a data row")),
        )

    columns = {"tag": header[0], "station": header[1], **dict(zip(names, header[at - 4 : at + 4], strict=True))}
    return Layout("LeiDis", columns, "Europe/Berlin", tidy=tidy)


def _tidy_swiss(rows: pl.DataFrame) -> pl.DataFrame:
    # Until May 2018 measured times were marked GESCHAETZT; since then that word means a guess.
    day = pl.coalesce(pl.col("date").str.to_date(form, strict=False) for form in ("%d.%m.%Y", "%Y-%m-%d"))

    def measured(event: str) -> pl.Expr:
        status = pl.col(f"{event}_status").str.to_uppercase()
        is_real = (status == "REAL") | ((status == "GESCHAETZT") & (day < pl.date(2018, 5, 7)))
        return pl.when(is_real).then(f"actual_{event}").alias(f"actual_{event}")

    # The journey's id starts with the operator's, as in 85:11:1120:001.
    operator = pl.coalesce("operator", "operator_name", pl.col("journey").str.extract(r"^(\d+:[^:]+):"))
    return rows.with_columns(
        measured("arrival"),
        measured("departure"),
        operator=operator,
        # Each operator numbers its own blocks.
        vehicle=pl.when(pl.col("vehicle") != "0").then(operator.fill_null("") + "/" + pl.col("vehicle")),
        left_out=pl.when(pl.col("product").str.to_lowercase().ne_missing("zug")).then(pl.lit("not a train")),
    )


def _tidy_dutch(rows: pl.DataFrame) -> pl.DataFrame:
    def unless_cancelled(event: str) -> pl.Expr:
        return pl.when(~is_true(f"{event}_cancelled")).then(f"{event}_delay").alias(f"{event}_delay")

    gone = [is_true(f"{event}_cancelled") | pl.col(f"planned_{event}").is_null() for event in ("arrival", "departure")]
    return rows.with_columns(
        unless_cancelled("arrival"),
        unless_cancelled("departure"),
        left_out=pl.when(pl.col("category").str.contains("(?i)bus|taxi|i\\.?p\\.?v"))
        .then(pl.lit("not a train"))
        .when(gone[0] & gone[1])
        .then(pl.lit("cancelled")),
    )


def _tidy_tides(rows: pl.DataFrame) -> pl.DataFrame:
    skipped = pl.col("relationship").str.to_lowercase() == "skipped"
    return rows.with_columns(left_out=pl.when(skipped).then(pl.lit("cancelled")))


def _columns(text: str) -> dict[str, str]:
    return dict(pair.split("=") for pair in text.split())


_NAMED = [
    Layout("plain", {name: name for name in FIELDS}),
    Layout(
        "Swiss Ist-Daten",
        _columns(
            "date=BETRIEBSTAG train=LINIEN_ID station=HALTESTELLEN_NAME category=VERKEHRSMITTEL_TEXT line=LINIEN_TEXT "
            "planned_arrival=ANKUNFTSZEIT actual_arrival=AN_PROGNOSE arrival_status=AN_PROGNOSE_STATUS "
            "planned_departure=ABFAHRTSZEIT actual_departure=AB_PROGNOSE departure_status=AB_PROGNOSE_STATUS "
            "cancelled=FAELLT_AUS_TF passing=DURCHFAHRT_TF product=PRODUKT_ID "
            "operator=BETREIBER_ID operator_name=BETREIBER_ABK journey=FAHRT_BEZEICHNER vehicle=UMLAUF_ID"
        ),
        "Europe/Zurich",
        tidy=_tidy_swiss,
    ),
    Layout(
        "Rijden de Treinen",
        _columns(
            "date=ServiceDate train=ServiceTrainNumber station=StopStationCode category=ServiceType "
            "planned_arrival=StopArrivalTime arrival_delay=StopArrivalDelay arrival_cancelled=StopArrivalCancelled "
            "planned_departure=StopDepartureTime departure_delay=StopDepartureDelay "
            "departure_cancelled=StopDepartureCancelled cancelled=ServiceCompletelyCancelled "
            "operator=ServiceCompany journey=ServiceRDTID"
        ),
        "Europe/Amsterdam",
        tidy=_tidy_dutch,
    ),
    Layout(
        "TIDES",
        _columns(
            "date=service_date train=trip_id_performed station=stop_id relationship=schedule_relationship "
            "planned_arrival=schedule_arrival_time actual_arrival=actual_arrival_time "
            "planned_departure=schedule_departure_time actual_departure=actual_departure_time "
            "journey=trip_id_performed sequence=trip_stop_sequence vehicle=vehicle_id"
        ),
        tidy=_tidy_tides,
    ),
]


def fits(layout: Layout, header: list[str]) -> bool:
    def has(name: str) -> bool:
        return plain(layout.columns.get(name, "")) in header

    events = (has(f"planned_{e}") and (has(f"actual_{e}") or has(f"{e}_delay")) for e in ("arrival", "departure"))
    return has("train") and has("station") and any(events)


def layout_of(header: list[str]) -> Layout | None:
    return _leidis(header) or next((layout for layout in _NAMED if fits(layout, header)), None)
