"""The commands on a periodic timetable: stability and replacement."""

import ctypes
import os
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

import railslack as rs
from railslack.cli import common as c
from railslack.cli import options as o
from railslack.io.files.source import decoded_together

Start = Annotated[
    float | None, typer.Option(metavar="HH:MM", parser=o.valid_clock, help="Where to cut the period from a day plan.")
]


def stability(
    source: Annotated[str, typer.Argument(metavar="SOURCE", help="A periodic timetable, or a day plan.")],
    reading: o.Reading,
    output: o.Output,
    crew: o.CrewFile = None,
    start: Start = None,
    late_train: Annotated[str | None, typer.Option(metavar="NUMBER", help="Follow a delay of this train.")] = None,
    late_at: Annotated[
        str | None, typer.Option(metavar="STATION", help="Where it leaves late. Default: its start.")
    ] = None,
    late_by: Annotated[float, o.seconds_option("How late it leaves.")] = 300,
) -> None:
    """Find the critical cycles and the stability reserve."""
    with c.reporting(output.as_json):
        from railslack.cli.periodic_text import print_stability

        (plan,), model = c.read_inputs(source, [crew], reading)
        result = rs.stability(plan, model, period_s=reading.period, start_s=start)
        spread = result.spread(late_train, late_at, late_by) if late_train else None
        c.show(result, output, partial(print_stability, spread=spread), spread=spread)


@contextmanager
def _mending() -> Iterator[None]:
    """Some versions of HiGHS print a line of their own now and then, which would spoil the JSON."""
    kept = os.dup(1)
    with Path(os.devnull).open("wb") as nowhere:
        os.dup2(nowhere.fileno(), 1)
    try:
        yield
    finally:
        if os.name == "posix":
            ctypes.CDLL(None).fflush(None)
        os.dup2(kept, 1)
        os.close(kept)


def replacement(
    normal: Annotated[str, typer.Argument(metavar="NORMAL", help="The normal timetable.")],
    variants: Annotated[list[str], typer.Argument(metavar="VARIANT...", help="Timetables, or TOML files of measures.")],
    reading: o.Reading,
    forecasting: o.Forecasting,
    output: o.Output,
    crew: o.CrewFile = None,
    start: Start = None,
    change_penalty: Annotated[
        float | None, o.seconds_option("Added per change. Default: the source's, or 0.", least=0)
    ] = None,
    out: Annotated[
        str | None, typer.Option(metavar="FOLDER", help="Write each variant as a plan, with its changed trains.")
    ] = None,
    to: Annotated[o.Form, typer.Option(help="The form of those plans.")] = o.Form.XML,
    mend: Annotated[
        bool, typer.Option("--mend", help="Make each variant workable with the least shift of times.")
    ] = False,
    max_shift: Annotated[
        float | None, o.seconds_option("The most that --mend moves a time. Default: 600.", least=0)
    ] = None,
    buffer: Annotated[
        float | None, o.seconds_option("Kept by --mend between conflicting trains. Default: 0.", least=0)
    ] = None,
    time_limit: Annotated[float | None, o.seconds_option("For mending each variant. Default: 60.", least=0)] = None,
) -> None:
    """Choose between replacement timetables, by the whole day's journeys."""
    if not mend and (max_shift, buffer, time_limit) != (None, None, None):
        raise typer.BadParameter("--max-shift, --buffer and --time-limit need --mend")

    with c.reporting(output.as_json), decoded_together([normal, *variants], reading.encoding):
        from railslack.cli.periodic_text import print_replacement
        from railslack.engine.diagnostics import in_reading_order
        from railslack.io.convert import what_is_lost
        from railslack.io.settings.toml import is_toml
        from railslack.io.variants import to_write

        def variant(path: str) -> Any:
            return (
                rs.read_measures(path)
                if is_toml(path)
                else c.read_inputs(path, [crew], reading, variant_of=normal)[0][0]
            )

        readers = [partial(c.read_inputs, normal, [crew], reading), *(partial(variant, path) for path in variants)]
        ((plan,), model), *others = c.read_together(*readers)
        options: dict[str, Any] = {"period_s": reading.period, "start_s": start, "change_penalty_s": change_penalty}
        options |= {"mend": mend, "max_shift_s": max_shift, "buffer_s": buffer, "time_limit_s": time_limit}
        with _mending() if mend else nullcontext():
            result = rs.replacement(plan, others, model, **options, **forecasting.for_library())
        if out is not None:
            form: Any = to.value
            lost = [d for own in to_write(result, form) for d in what_is_lost(own, form)]
            result = replace(result, diagnostics=in_reading_order([*result.diagnostics, *lost]))
            rs.write_variants(result, out, form)
        c.show(result, output, partial(print_replacement, out=out))
