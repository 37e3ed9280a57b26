"""Rates the sections of a plan by their own buffer times, and ranks them."""

import math
from collections.abc import Sequence
from functools import cache, cached_property
from typing import Any

import numpy as np
import polars as pl

from railslack.engine.analyses.check import Summary
from railslack.engine.analyses.line_capacity import LineCapacity, line_capacity, line_verdict
from railslack.engine.analyses.phrases import Duration
from railslack.engine.capacity.buffer_fit import fit_buffers
from railslack.engine.capacity.buffers import Buffer
from railslack.engine.capacity.line import Formula, LineModel
from railslack.engine.capacity.sections import Succession, successions
from railslack.engine.capacity.visits import FREIGHT, is_freight
from railslack.engine.collector import collector_paused
from railslack.engine.diagnostics import (
    Diagnostic,
    InputError,
    Origin,
    counted,
    did_you_mean,
    error,
    in_reading_order,
    info,
    raise_on_errors,
    some,
    warning,
)
from railslack.engine.plan.plan import Plan
from railslack.engine.progress import stage
from railslack.engine.text import Text, joined

_LEAST_GAPS = 3
_USUAL = {"headway_s": 180, "delay_share": 0.5, "mean_delay_s": 300}


class Section(Summary):
    """The capacity of one section of a plan."""

    from_station: str
    to_station: str
    period_s: float  # from its first train to its last
    trains: int
    nominal_capacity: float
    quality_factor: float
    unfitted_quality_factor: float  # with the buffers as they are; a gap to the fitted one shows a poor fit
    knock_on_delay_s: float
    headway_s: float
    buffer_s: float
    required_buffer_s: float
    distribution: str
    bic: dict[str, float]
    too_close: int  # trains that follow at less than the headway


class SectionCapacity(LineCapacity):
    """The line's figures are those of the first section, which is the worst."""

    sections: list[Section]

    @cached_property
    def table(self) -> pl.DataFrame:
        return pl.DataFrame([section.model_dump(exclude={"bic"}) for section in self.sections])


def _rate(line: dict[str, Any], buffers_s: tuple[float, ...], resolution_s: float) -> tuple[LineModel, dict[str, Any]]:
    fits = fit_buffers(np.array(buffers_s), resolution_s)
    model = LineModel(buffer=fits[0][1], **line)
    formula, buffer_s = Formula(model), model.buffer.mean
    as_they_are = Formula(model.model_copy(update={"buffer": Buffer(distribution="empirical", values_s=buffers_s)}))
    return model, {
        "period_s": model.period_s,
        "nominal_capacity": formula.trains(formula.required_buffer_s),
        "quality_factor": formula.quality_factor(buffer_s),
        "unfitted_quality_factor": as_they_are.quality_factor(buffer_s),
        "knock_on_delay_s": formula.knock_on_s(buffer_s),
        "headway_s": formula.headway_s,
        "buffer_s": buffer_s,
        "required_buffer_s": formula.required_buffer_s,
        "distribution": model.buffer.distribution,
        "bic": {buffer.distribution: bic for bic, buffer in fits},
    }


def _means(own: Succession, rank: np.ndarray, passenger: np.ndarray) -> dict[str, float]:
    # A pair that is planned closer than its headway is taken to manage that, with no buffer.
    headway_s, same = np.clip(np.minimum(own.headway_s, own.gap_s), 1, 86_400), rank[own.ahead] == rank[own.behind]
    return {
        "period_s": float(np.clip(own.gap_s.sum(), 60, 7 * 86_400)),
        "passenger_share": passenger[own.behind].mean(),
        "headway_s": headway_s.mean(),
        "same_rank_share": same.mean(),
        "headway_same_rank_s": headway_s[same if same.any() else ~same].mean(),
        "headway_other_rank_s": headway_s[same if same.all() else ~same].mean(),
    }


@collector_paused()
@stage(Text("Rating sections"))
def section_capacity(
    plan: Plan,
    section: tuple[str, str] | None = None,
    *,
    headway_s: float | None = None,
    delay_share: float | None = None,
    mean_delay_s: float | None = None,
    ranks: Sequence[str] = (),
    freight: Sequence[str] = FREIGHT,
    from_s: float = 0,
    until_s: float = math.inf,
) -> SectionCapacity:
    """Rate the sections of a plan by their own buffer times, and rank them.

    Args:
        plan: A plan, from `read_plan` or `Plan.build`.
        section: A station and the next, to rate that section alone.
        headway_s: The minimum headway in seconds, for trains without their own. By default 180.
        delay_share: The share of trains that enter late. By default 0.5.
        mean_delay_s: Their mean delay in seconds. By default 300.
        ranks: Train categories, the first with most priority.
        freight: The categories that count as freight.
        from_s, until_s: Count the trains that leave between these times, in seconds of the operating day.

    Returns:
        What `line_capacity` gives, for the worst section; and all of them in `sections` and `table`, worst first.

    Raises:
        InputError: The plan has errors, no train runs over the section, or too few do.

    >>> import railslack as rs
    >>> rs.section_capacity(rs.read_plan(rs.demo_folder() / "timetable.xml"), headway_s=120).outcome
    'copes'
    """
    raise_on_errors(plan.diagnostics)
    t, origin, found = plan.day.timetable, Origin(plan.timetable.file), list(plan.diagnostics)
    given = {"headway_s": headway_s, "delay_share": delay_share, "mean_delay_s": mean_delay_s}
    used = {key: _USUAL[key] if value is None else value for key, value in given.items()}
    own_s = np.array(t.headway_s, dtype=float)
    is_needed = dict.fromkeys(given, True) | {"headway_s": bool(np.isnan(own_s).any())}
    if assumed := [
        Text("{key} = {value}", key=key, value=used[key]) for key in given if given[key] is None and is_needed[key]
    ]:
        fix = "Give your own with --headway, --delay-share and --mean-delay."
        found.append(
            warning("line-assumed", origin, Text("The rating assumes {values}.", values=joined(", ", assumed)), fix)
        )
    if unknown := [name for name in (*ranks, *(() if freight is FREIGHT else freight)) if name not in t.categories]:
        cause = Text("No train has the category {names}.", names=some(unknown))
        found.append(
            warning(
                "unknown-name",
                origin,
                cause,
                Text("The categories are {names}.", names=some(sorted(set(t.categories)), 12)),
            )
        )
    rank = np.array([ranks.index(own) if own in ranks else len(ranks) for own in t.categories])
    passenger = np.array([not is_freight(own, freight) for own in t.categories])
    delays = {key: used[key] for key in ("delay_share", "mean_delay_s")}
    # Neighbouring sections mostly have the same trains at the same gaps.
    rate = cache(lambda means, *rest: _rate(dict(means) | delays, *rest))

    rated, few = [], []
    all_sections = list(successions(plan.day, np.nan_to_num(own_s, nan=used["headway_s"]), from_s, until_s))
    for own in (own for own in all_sections if section is None or (own.start, own.end) == tuple(section)):
        if len(own.gap_s) < (1 if t.period_s else _LEAST_GAPS):
            few.append(f"{own.start} → {own.end}")
            continue
        buffers_s = np.sort(np.maximum(own.gap_s - own.headway_s, 0))
        resolution_s = max(int(np.gcd.reduce(np.round([60, *own.gap_s]).astype(int))), 1)
        # Without any buffer the formula has no finite value; a second stands in.
        buffers_s = buffers_s if buffers_s.mean() >= 1 else np.ones(len(buffers_s))
        line, figures = rate(tuple(_means(own, rank, passenger).items()), tuple(buffers_s.tolist()), resolution_s)
        close = int((own.gap_s < own.headway_s - 1e-6).sum())
        ends = {"from_station": own.start, "to_station": own.end}
        rated.append((Section(trains=len(buffers_s), too_close=close, **ends, **figures), line))
    if not rated:
        raise InputError(*found, _nothing_to_rate(section, all_sections, bool(few), origin))
    rated.sort(key=lambda pair: -pair[0].quality_factor)
    sections, (worst, line) = [own for own, _ in rated], rated[0]
    found += _notes(sections, few, origin)
    name = f"{worst.from_station} → {worst.to_station}"
    result = line_capacity(line.model_copy(update={"name": name}).read_from((origin,), ()))
    verdict = _verdict(result, sections, is_ranking=section is None)
    return SectionCapacity(**dict(result, verdict=verdict, diagnostics=in_reading_order(found)), sections=sections)


def _verdict(line: LineCapacity, sections: list[Section], *, is_ranking: bool) -> Text:
    if not is_ranking:
        return line_verdict(line.name, line.nominal_capacity, line.trains, line.period_s, line.quality_factor)[1]
    worst = sections[0]
    return Text(
        "Overloaded sections: {overloaded:,} of {sections:,}. The worst rated is {name}, at a quality "
        "factor of {quality_factor:.2f}: it has {trains} trains in {period_s}, and can take {capacity:.1f}.",
        overloaded=sum(own.quality_factor > 1 for own in sections),
        sections=len(sections),
        name=line.name,
        quality_factor=worst.quality_factor,
        trains=worst.trains,
        period_s=Duration(worst.period_s),
        capacity=worst.nominal_capacity,
    )


def _nothing_to_rate(section: tuple[str, str] | None, known: list[Succession], few: bool, origin: Origin) -> Diagnostic:
    if section is None or few:
        cause = Text("No section that was asked for has more than {count} trains in these hours.", count=_LEAST_GAPS)
        return error("no-trains", origin, cause, "Choose a longer time, or another day.")
    start, end = section
    onward = [own.end for own in known if own.start == start]
    fix = (
        Text("From there trains go to {stations}.", stations=some(onward))
        if onward
        else did_you_mean(start, (own.start for own in known))
    )
    return error(
        "unknown-station",
        origin,
        Text("No train runs from {start} straight to {end}.", start=start, end=end),
        fix or "Check the names.",
    )


def _notes(sections: list[Section], few: list[str], origin: Origin) -> list[Diagnostic]:
    found = []
    if few:
        cause = Text(
            "{sections} with too few trains for a fit: {names}.", sections=counted(len(few), "section"), names=some(few)
        )
        found.append(info("sections-left-out", origin, cause, "They are not rated."))
    if close := [f"{own.from_station} → {own.to_station}" for own in sections if own.too_close]:
        cause = Text(
            "Trains follow at less than the headway, or overtake, on {sections}. Their buffer counts as 0.",
            sections=some(close),
        )
        fix = "Check the headway. A section with more than one track each way cannot be rated."
        found.append(warning("trains-too-close", origin, cause, fix))
    return found
