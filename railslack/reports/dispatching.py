"""The tables of what the control room did."""

from collections.abc import Iterator, Mapping

import polars as pl

from railslack.engine.analyses.dispatch_words import name_of_rule
from railslack.engine.analyses.forecast import Forecast
from railslack.reports.page import Column, Table
from railslack.reports.words import Words

_PLACES = 20


def interventions_frame(w: Words, result: Forecast) -> pl.DataFrame:
    figures = ("times", "ran_out", "saves_s", "saves_uncertainty_s")
    rows = [
        (number, w(name_of_rule(own.rule)), *(getattr(own, key) for key in figures))
        for number, own in enumerate(result.interventions, start=1)
    ]
    schema = {"rule": pl.Int64, "intervention": pl.String, **dict.fromkeys(figures, pl.Float64)}
    return pl.DataFrame(rows, schema=schema, orient="row")


def frequent_reorderings(result: Forecast, most: int) -> list[tuple[str, str, float]]:
    """Leave out the places whose count would print as 0.00."""
    return result.by_reordering.filter(pl.col("times") > 0.005).head(most).rows()


def tables(w: Words, variants: Mapping[str, Forecast]) -> Iterator[Table]:
    """Yield nothing without dispatching rules."""
    skipped = int(len(variants) == 1)  # the column of the variants
    variant, times = Column(w("Variant")), Column(w("Times a day"), lambda count: w.number(count, 2))
    rules = [
        (name, f"{number}. {rule}", *figures, w.plus_minus(doubt_s, "s"))[skipped:]
        for name, result in variants.items()
        for number, rule, *figures, doubt_s in interventions_frame(w, result).rows()
    ]
    if not rules:
        return
    columns = [variant, Column(w("Rule")), times, Column(w("Ran out"), times.write)]
    columns += [Column(w("Saves"), lambda saves_s: w.seconds(saves_s, 1)), Column(w("Uncertainty"))]
    lead = w(
        "Counts are for a mean day. A standby has run out when it is wanted and none comes in time. A rule saves "
        "the mean delay per arrival that would be added without it, while the other rules stay."
    )
    yield Table("interventions", w("What the control room does"), lead, columns[skipped:], rules)
    shown = {name: frequent_reorderings(result, _PLACES) for name, result in variants.items()}
    if places := [(name, *row)[skipped:] for name, rows in shown.items() for row in rows]:
        columns = [variant, Column(w("Station")), Column(w("Towards")), times]
        is_cut = any(len(result.by_reordering) > len(shown[name]) for name, result in variants.items())
        left_out = w("Changes of order: only the most frequent places.") if is_cut else ""
        lead = w("How often a train leaves ahead of its turn.")
        yield Table("reordering", w("Where trains change order"), lead, columns[skipped:], places, left_out)
