"""Each result as named tables. The first is the one that a CSV file holds unless another is asked for."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict, replace
from typing import Any

import polars as pl

from railslack.engine.capacity.queues import TRACKS
from railslack.engine.diagnostics import Diagnostic
from railslack.reports.dispatching import interventions_frame
from railslack.reports.words import Words

Sheets = dict[str, Callable[[], pl.DataFrame]]
_GROUPINGS = ("train", "station", "line", "hour", "shift", "link", "connection", "event")


def _flat(data: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """Return the single values, also of inner objects. Lists of objects have tables of their own."""
    flat: dict[str, Any] = {}
    for key, value in data.items():
        if key == "min_turn_by_station_s":
            flat[prefix + key] = "; ".join(f"{station} {own_s:g}" for station, own_s in value.items())
        elif isinstance(value, dict):
            flat |= _flat(value, f"{prefix}{key}_")
        elif key == "broken" or (key == "stations" and isinstance(value, list)):
            flat[prefix + key] = len(value)
        elif key in ("rules", "rules_before", "turns") and value is None:
            continue
        elif not isinstance(value, list):
            flat[prefix + key] = value
        elif value and isinstance(value[0], str):
            flat[prefix + key] = "; ".join(value)
    return flat


def _rows(models: Iterable[Any], **first: object) -> pl.DataFrame:
    return pl.DataFrame([first | _flat(model.model_dump(mode="json")) for model in models], infer_schema_length=None)


def _worded(w: Words, summary: Any) -> Any:
    """Translate a summary's sentences, which lose their facts on the way into a table."""
    said: dict[str, Any] = {}
    for key, value in summary:
        if key == "verdict":
            said[key] = w(value)
        elif key == "bad_days" and value:
            said[key] = _worded(w, value)
        elif key in ("assumptions", "evidence"):
            said[key] = list(map(w, value))
        elif key == "left_out":
            said[key] = {w(reason): rows for reason, rows in value.items()}
        elif key.endswith("bottleneck") and value == TRACKS:
            said[key] = w("platform tracks")
    return summary.model_copy(update=said)


def _stacked(frames: Iterable[pl.DataFrame]) -> pl.DataFrame:
    return pl.concat([frame for frame in frames if len(frame)] or [pl.DataFrame()], how="diagonal_relaxed")


def _with_variant(frames: Mapping[str, pl.DataFrame]) -> pl.DataFrame:
    return _stacked(frame.select(pl.lit(name).alias("variant"), pl.all()) for name, frame in frames.items())


def _of_variants(variants: Mapping[str, Any], grouping: str) -> pl.DataFrame:
    return _with_variant({name: getattr(result, f"by_{grouping}") for name, result in variants.items()})


def forecast(w: Words, result: Any) -> Sheets:
    tables: Sheets = {name: lambda name=name: getattr(result, f"by_{name}") for name in _GROUPINGS}  # type: ignore[misc]
    if result.delays.dispatch:
        tables |= {"interventions": lambda: interventions_frame(w, result), "reordering": lambda: result.by_reordering}
    return tables | ({"rules_broken": lambda: _rows(result.rules.broken)} if result.rules else {})


def comparison(w: Words, result: Any) -> Sheets:
    variants = {v.name: own for v, own in zip(result.variants, result.forecasts, strict=True)}
    dispatching: Sheets = {
        "interventions": lambda: _with_variant({name: interventions_frame(w, own) for name, own in variants.items()}),
        "reordering": lambda: _of_variants(variants, "reordering"),
    }
    return {
        "variants": lambda: _rows(result.variants).drop("difference", "rules_paid_s", strict=False),
        "work_differences": lambda: _rows(
            own.model_copy(update={"description": w(own.description)}) for own in result.work_differences
        ),
        "rules_broken": lambda: _stacked(_rows(v.rules.broken, variant=v.name) for v in result.variants if v.rules),
        "changed_links": lambda: _stacked(
            _rows(links, variant=v.name, change=change)
            for v in result.variants
            for change, links in (("added", v.added_links), ("removed", v.removed_links))
        ),
        **{name: lambda name=name: _of_variants(variants, name) for name in _GROUPINGS},  # type: ignore[misc]
        "bad_days": lambda: _rows(result.bad_days.variants if result.bad_days else ()).drop("difference", strict=False),
    } | (dispatching if result.forecasts[0].delays.dispatch else {})


def stability(w: Words, result: Any) -> Sheets:
    return {
        "critical_cycle": lambda: _rows(result.components[0].critical_cycle if result.components else result.deadlock),
        "components": lambda: _rows(result.components),
        "next_cycles": lambda: _rows(result.next_cycles),
        "cannot_run_as_planned": lambda: _rows(result.cannot_run_as_planned),
    } | ({"compressed_timetable": result.compressed_timetable} if result.components else {})


def replacement(w: Words, result: Any) -> Sheets:
    mended = [v for v in result.variants if v.mending]
    mending: Sheets = {
        "mending": lambda: _stacked(
            _rows([_worded(w, v.mending)], variant=v.name).drop(
                "moved_trains", "outcome", "max_shift_s", "buffer_s", strict=False
            )
            for v in mended
        ),
        "unsolved": lambda: _stacked(_rows(v.mending.unsolved, variant=v.name) for v in mended),
        "orders_changed": lambda: _stacked(_rows(v.mending.orders_changed, variant=v.name) for v in mended),
        "waits": lambda: _stacked(_rows(v.mending.waits, variant=v.name) for v in mended),
    }
    return {
        "variants": lambda: _rows(_worded(w, v).model_copy(update={"mending": None}) for v in result.variants).drop(
            "affected_trains", "mending", strict=False
        ),
        "changed_trains": lambda: _stacked(
            result.changed_trains(index).select(pl.lit(v.name).alias("variant"), pl.all())
            for index, v in enumerate(result.variants)
        ),
        "losing_pairs": lambda: _stacked(_rows(v.losing_pairs, variant=v.name) for v in result.variants),
        "uncovered": lambda: _stacked(_rows(v.uncovered, variant=v.name) for v in result.variants),
        "cannot_run_as_planned": lambda: _stacked(
            _rows(v.cannot_run_as_planned, variant=v.name) for v in result.variants
        ),
        "worst_pairs": lambda: _stacked(_rows(v.worst_pairs, variant=v.name) for v in result.variants),
        "critical_cycles": lambda: _stacked(
            _rows(part.critical_cycle, variant=v.name) for v in result.variants for part in v.components[:1]
        ),
    } | (mending if mended else {})


def fit(w: Words, result: Any) -> Sheets:
    return {
        "event": lambda: result.by_event,
        "station": result.by_station,
        "curves": result.curves,
        "order_changes": lambda: _rows(result.order_changes),
    }


def backtest(w: Words, result: Any) -> Sheets:
    def scores() -> pl.DataFrame:
        parts = [(False, result), *([(True, result.unseen)] if result.unseen else [])]
        rows = [
            {"unseen": is_unseen, "baseline": lead.baseline, "score_s_model": own.score_s["model"]}
            | {"score_s_baseline": own.score_s[lead.baseline], **lead.model_dump(exclude={"outcome"})}
            for is_unseen, own in parts
            for lead in own.leads
        ]
        return pl.DataFrame(rows).with_columns(pl.col("baseline").replace_strict(baselines))

    baselines = {"histogram": w("A histogram per train and station"), "curve": w("A curve per train and station")}
    baselines |= {"station": w("A histogram per station"), "pooled": w("One histogram for all")}
    return {
        "station": lambda: result.by_station,
        "hour": lambda: result.by_hour,
        "scores": scores,
        "split": lambda: result.by_split,
        "day": lambda: result.by_day,
        "whole_days": lambda: _rows(result.whole_days).drop("outcome", strict=False),
        "calibration": lambda: result.calibration,
        "reordering": lambda: pl.DataFrame([result.reordering.model_dump(exclude={"verdict", "outcome", "rules"})]),
    }


def improvement(w: Words, result: Any) -> Sheets:
    variants = dict(zip((w("before"), w("after")), result.comparison.forecasts, strict=True))

    def changes() -> pl.DataFrame:
        rows = [(own.shift, w(own.text)) for own in result.changes]
        return pl.DataFrame(rows, schema={"shift": pl.String, "changes": pl.String}, orient="row")

    return {"swaps": lambda: _rows(result.swaps), "changes": changes, "shift": lambda: _of_variants(variants, "shift")}


def retiming(w: Words, result: Any) -> Sheets:
    from railslack.engine.analyses.tables import clock_of
    from railslack.reports.retiming_tables import margins_by, moved_trains

    return {
        "moved_events": lambda: result.by_event.with_columns(new_time=clock_of("retimed_s")),
        "moved_trains": lambda: moved_trains(result).drop("planned_s"),
        "margin_places": lambda: margins_by(result),
        "margins": lambda: result.by_margin,
    }


def placing(w: Words, result: Any) -> Sheets:
    def placed() -> pl.DataFrame:
        return _rows(result.placed).with_columns(pl.col("time_of_day").cast(pl.String).str.replace("; ", "-"))

    return {"placed": placed}


def batch(w: Words, result: Any) -> Sheets:
    def cases() -> pl.DataFrame:
        first = [None if case.ok else case.diagnostics[0] for case in result.cases]
        errors = [d and str(replace(d, cause=w(d.cause), fix=w(d.fix))) for d in first]
        return result.table.with_columns(error=pl.Series(errors))

    return {"cases": cases}


def line(w: Words, result: Any) -> Sheets:
    return {"curve": lambda: result.curve}


def sections(w: Words, result: Any) -> Sheets:
    return {"sections": lambda: result.table} | line(w, result)


def station(w: Words, result: Any) -> Sheets:
    tracks = {TRACKS: w("platform tracks")}
    return {
        "elements": lambda: _rows(result.elements).with_columns(pl.col("name").replace(tracks)),
        "throats": lambda: _rows(result.station.throat),
        "curve": lambda: result.curve.with_columns(pl.col("element").replace(tracks)),
    }


def tracks(w: Words, result: Any) -> Sheets:
    def unclear() -> pl.DataFrame:
        rows = [
            (*own.between, own.trains, "; ".join(way), index == 0)
            for own in result.unclear_routes
            for index, way in enumerate(own.ways)
        ]
        return pl.DataFrame(rows, schema=["from", "to", "trains", "via", "assumed"], orient="row")

    return {
        "sections": lambda: result.table,
        "passages": lambda: _rows(result.passages),
        "unclear_routes": unclear,
        "stations": lambda: pl.DataFrame({"station": result.stations}),
    }


def about(w: Words, result: Any, more: Iterable[Diagnostic]) -> dict[str, pl.DataFrame]:
    """Return the two sheets that every workbook has."""
    rows = [
        asdict(d) | {"severity": d.severity.value, "cause": w(d.cause), "fix": w(d.fix)}
        for d in (*result.diagnostics, *more)
    ]
    summary = _rows([_worded(w, result.summary() if hasattr(result, "summary") else result)])
    return {
        # Outcomes are for programs; the verdict says the same. A backtest's reordering has a table of its own.
        "summary": summary.select(pl.exclude("outcome", "unseen_outcome", "^reordering(_.*)?$")),
        "diagnostics": pl.DataFrame(rows, infer_schema_length=None),
    }
