"""How many trains a line can take before their knock-on delay passes the permitted level."""

from functools import cached_property

import numpy as np
import polars as pl

from railslack.engine.analyses.check import Summary
from railslack.engine.analyses.phrases import Duration, Load, coping
from railslack.engine.capacity.line import Formula, LineModel
from railslack.engine.diagnostics import Diagnostic
from railslack.engine.display import Shown
from railslack.engine.text import Sentence, Text


class LineCapacity(Summary, Shown):
    """How many trains a line can take, and how its present load compares."""

    verdict: Sentence
    outcome: Load
    name: str
    period_s: float
    trains: float
    headway_s: float
    buffer_s: float
    distribution: str
    knock_on_delay_s: float  # of one train
    total_knock_on_s: float  # in the period, as is the next
    permitted_knock_on_s: float
    quality_factor: float
    required_buffer_s: float
    nominal_capacity: float
    line: LineModel
    diagnostics: list[Diagnostic]

    @cached_property
    def curve(self) -> pl.DataFrame:
        """Knock-on delay and quality factor against the mean buffer."""
        formula, own = Formula(self.line), sorted((self.buffer_s, self.required_buffer_s or self.buffer_s))
        rows = [
            (
                b,
                formula.trains(b),
                formula.knock_on_s(b),
                formula.permitted * (self.headway_s + b),
                formula.quality_factor(b),
            )
            for b in sorted({*np.geomspace(0.5 * own[0], 2 * own[1], 40).tolist(), *own})
        ]
        names = ["buffer_s", "trains", "knock_on_delay_s", "permitted_delay_s", "quality_factor"]
        return pl.DataFrame(rows, dict.fromkeys(names, pl.Float64), orient="row")


def line_verdict(subject: str, capacity: float, trains: float, period_s: float, factor: float) -> tuple[Load, Text]:
    outcome: Load = "overloaded" if factor > 1 else "copes"
    return outcome, Text(
        "{subject} can take {capacity:.1f} trains in {period_s}. With {trains:.1f} it {coping}, at a "
        "quality factor of {quality_factor:.2f}.",
        subject=subject,
        capacity=capacity,
        period_s=Duration(period_s),
        trains=trains,
        coping=coping(outcome),
        quality_factor=factor,
    )


def line_capacity(line: LineModel) -> LineCapacity:
    """Say how many trains a line can take, and rate it at its own mean buffer.

    Args:
        line: Its trains, headways, delays and buffers, from `read_line` or built by hand. Times are in seconds.

    Returns:
        The `verdict` and its `outcome`, the `nominal_capacity` in trains per period, the `quality_factor`, of which
        1 is permitted, the `required_buffer_s`, and their `curve` against the buffer.

    Raises:
        Nothing: a `LineModel` is checked when it is made.

    >>> import railslack as rs
    >>> means = {"passenger_share": 1, "delay_share": 0.5, "mean_delay_s": 300, "headway_s": 180}
    >>> rs.line_capacity(rs.LineModel(period_s=3600, buffer={"mean_s": 60}, **means)).outcome
    'overloaded'
    """
    formula, buffer_s = Formula(line), line.buffer.mean
    trains, capacity = formula.trains(buffer_s), formula.trains(formula.required_buffer_s)
    factor, knock_on_s = formula.quality_factor(buffer_s), formula.knock_on_s(buffer_s)
    outcome, verdict = line_verdict(Text("The line"), capacity, trains, line.period_s, factor)
    return LineCapacity(
        verdict=verdict,
        outcome=outcome,
        name=line.name,
        period_s=line.period_s,
        trains=trains,
        headway_s=formula.headway_s,
        buffer_s=buffer_s,
        distribution=line.buffer.distribution,
        knock_on_delay_s=knock_on_s,
        total_knock_on_s=knock_on_s * trains,
        permitted_knock_on_s=formula.permitted * line.period_s,
        quality_factor=factor,
        required_buffer_s=formula.required_buffer_s,
        nominal_capacity=capacity,
        line=line,
        diagnostics=list(line.diagnostics),
    )
