"""Each result as named tables. The first is the one that a CSV file holds unless another is asked for."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict
from typing import Any

import polars as pl

from railslack.engine.diagnostics import Diagnostic

Sheets = dict[str, Callable[[], pl.DataFrame]]
_GROUPINGS = ("train", "station", "line", "hour", "shift", "link", "connection", "event")


def _flat(data: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """Return the single values, also of inner objects. Lists of objects have tables of their own."""
    flat: dict[str, Any] = {}
    for key, value in data.items():
        if isinstance(value, dict):
            flat |= _flat(value, f"{prefix}{key}_")
        elif not isinstance(value, list):
            flat[prefix + key] = value
        elif value and isinstance(value[0], str):
            flat[prefix + key] = "; ".join(value)
    return flat


def _rows(models: Iterable[Any], **first: object) -> pl.DataFrame:
    return pl.DataFrame([first | _flat(model.model_dump(mode="json")) for model in models], infer_schema_length=None)


def _stacked(frames: Iterable[pl.DataFrame]) -> pl.DataFrame:
    return pl.concat([frame for frame in frames if len(frame)] or [pl.DataFrame()], how="diagonal_relaxed")


def _of_variants(variants: Mapping[str, Any], grouping: str) -> pl.DataFrame:
    return _stacked(
        getattr(result, f"by_{grouping}").select(pl.lit(name).alias("variant"), pl.all())
        for name, result in variants.items()
    )


def forecast(result: Any) -> Sheets:
    return {name: lambda name=name: getattr(result, f"by_{name}") for name in _GROUPINGS}  # type: ignore[misc]


def comparison(result: Any) -> Sheets:
    variants = {v.name: own for v, own in zip(result.variants, result.forecasts, strict=True)}
    return {
        "variants": lambda: _rows(result.variants).drop("difference", strict=False),
        "changed_links": lambda: _stacked(
            _rows(links, variant=v.name, change=change)
            for v in result.variants
            for change, links in (("added", v.added_links), ("removed", v.removed_links))
        ),
        **{name: lambda name=name: _of_variants(variants, name) for name in _GROUPINGS},  # type: ignore[misc]
    }


def stability(result: Any) -> Sheets:
    return {
        "critical_cycle": lambda: _rows(result.components[0].critical_cycle if result.components else result.deadlock),
        "components": lambda: _rows(result.components),
        "next_cycles": lambda: _rows(result.next_cycles),
        "cannot_run_as_planned": lambda: _rows(result.cannot_run_as_planned),
    } | ({"compressed_timetable": result.compressed_timetable} if result.components else {})


def replacement(result: Any) -> Sheets:
    return {
        "variants": lambda: _rows(result.variants),
        "worst_pairs": lambda: _stacked(_rows(v.worst_pairs, variant=v.name) for v in result.variants),
        "critical_cycles": lambda: _stacked(
            _rows(part.critical_cycle, variant=v.name) for v in result.variants for part in v.components[:1]
        ),
    }


def fit(result: Any) -> Sheets:
    return {"event": lambda: result.by_event, "station": result.by_station, "curves": result.curves}


def backtest(result: Any) -> Sheets:
    return {"station": lambda: result.by_station, "hour": lambda: result.by_hour}


def improvement(result: Any) -> Sheets:
    variants = dict(zip(("before", "after"), result.comparison.forecasts, strict=True))
    return {"swaps": lambda: _rows(result.swaps), "shift": lambda: _of_variants(variants, "shift")}


def batch(result: Any) -> Sheets:
    return {"cases": lambda: result.table}


def line(result: Any) -> Sheets:
    return {"curve": lambda: result.curve}


def sections(result: Any) -> Sheets:
    return {"sections": lambda: result.table} | line(result)


def station(result: Any) -> Sheets:
    return {"elements": lambda: _rows(result.elements), "throats": lambda: _rows(result.station.throat)} | line(result)


def about(result: Any, more: Iterable[Diagnostic]) -> dict[str, pl.DataFrame]:
    """Return the two sheets that every workbook has."""
    rows = [asdict(d) | {"severity": d.severity.value} for d in (*result.diagnostics, *more)]
    return {
        "summary": _rows([result.summary() if hasattr(result, "summary") else result]),
        "diagnostics": pl.DataFrame(rows, infer_schema_length=None),
    }
