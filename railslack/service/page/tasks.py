"""Each button's analysis, and the files that it hands back."""

import shutil
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import railslack as rs
from railslack.engine.diagnostics import Diagnostic, InputError, trains_lost
from railslack.engine.optimise.improve import refuse_periodic
from railslack.engine.plan.plan import Plan
from railslack.io.convert import what_is_lost
from railslack.io.formats.own.write import write_shifts
from railslack.io.plan_folder import drafted
from railslack.io.variants import to_write
from railslack.reports.write import verdict_of
from railslack.service.page.answers import Json, both, findings
from railslack.service.page.inputs import Inputs, lacking, measures_file

# A result, and what its other files could not hold.
_Done = tuple[Any, list[Diagnostic]]


def _pack(folder: Path) -> None:
    """A browser downloads one file at a time."""
    files = list(folder.iterdir())
    if len(files) == 1 and files[0].is_file():
        files[0].rename(folder.with_suffix(files[0].suffix))
    else:
        shutil.make_archive(str(folder), "zip", folder)
    shutil.rmtree(folder)


def _write_plan(plan: Plan, inputs: Inputs, folder: Path) -> list[Diagnostic]:
    try:
        with drafted(plan, str(folder), inputs.order.form, inputs.delays) as draft, draft.handed_over():
            pass
    except InputError as failure:  # the result stands, though this form cannot hold the plan
        return list(failure.diagnostics)
    _pack(folder)
    # The folder is the job's, and means nothing to the planner.
    return [replace(d, file=None) if d.file == str(folder) else d for d in draft.diagnostics]


def _compare(inputs: Inputs, _: Path) -> _Done:
    if len(plans := inputs.crew_plans()) < 2:
        raise lacking("A comparison needs two crew plans or more.", "Add another, or let Improve make one.")
    return rs.compare(plans, inputs.delays), []


def _forecast(inputs: Inputs, _: Path) -> _Done:
    return rs.forecast(inputs.plan(), inputs.delays), []


def _stability(inputs: Inputs, _: Path) -> _Done:
    return rs.stability(inputs.plan(), inputs.delays, period_s=inputs.order.period_s), []


def _works(inputs: Inputs, out: Path) -> _Done:
    order = inputs.order
    if not (variants := inputs.variants()):
        raise lacking("There are no works to rate.", "Add a measure, or a replacement timetable.")
    mending: dict[str, Any] = {"mend": True, "time_limit_s": order.time_limit_s} if order.mend else {}
    result = rs.replacement(inputs.plan(), variants, inputs.delays, period_s=order.period_s, **mending)
    rs.write_variants(result, out / "variants", order.form)
    for number, variant in enumerate(order.works, start=1):
        (out / "variants" / f"measures-{number}.toml").write_text(measures_file(variant).text(), encoding="utf-8")
    _pack(out / "variants")
    return result, [d for own in to_write(result, order.form) for d in what_is_lost(own, order.form)]


def _improve(inputs: Inputs, out: Path) -> _Done:
    refuse_periodic(plan := inputs.plan())
    result = rs.improve(plan, inputs.delays, time_limit_s=inputs.order.time_limit_s)
    write_shifts(result.plan.shifts, out / "improved-crew.xml")
    return result, _write_plan(result.plan, inputs, out / "improved-plan")


def _retime(inputs: Inputs, out: Path) -> _Done:
    result = rs.retime(inputs.plan(), inputs.delays, max_shift_s=inputs.order.max_shift_s)
    return result, _write_plan(result.plan, inputs, out / "retimed-plan")


_TASKS: dict[str, Callable[[Inputs, Path], _Done]] = {
    task.__name__.lstrip("_"): task for task in (_compare, _forecast, _stability, _works, _improve, _retime)
}


def analysed(inputs: Inputs, out: Path) -> Json:
    order = inputs.order
    result, notes = _TASKS[order.task](inputs, out)
    rs.write_report(result, out / f"{order.task}.html", lang=order.language)
    rs.write_table(result, out / f"{order.task}.xlsx", lang=order.language)
    if order.sheets:
        (out / "columns.toml").write_text(inputs.mapping.text(), encoding="utf-8")
    return {
        "verdict": {"en": verdict_of(result, "en"), "de": verdict_of(result, "de")},
        "caveats": [both(text) for text in trains_lost(result.diagnostics)],
        # The result's own are in its report.
        "findings": findings([*(d for d in inputs.notes if d.severity != "info"), *notes]),
        "downloads": sorted(path.name for path in out.iterdir()),
    }
