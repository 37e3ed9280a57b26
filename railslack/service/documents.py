"""A study's plan as the project's XML."""

from dataclasses import replace
from tempfile import TemporaryDirectory
from typing import Literal

from railslack.engine.diagnostics import NOWHERE
from railslack.engine.plan.plan import Plan
from railslack.engine.plan.timetable import timetable_of
from railslack.engine.text import Text
from railslack.io.convert import what_is_lost
from railslack.io.formats.own.write import write_xml
from railslack.service.policy import RefusedError

Part = Literal["timetable", "vehicles", "crew"]


def _only(plan: Plan, part: Part) -> Plan:
    """The writer looks on disk for the files that a plan came from, and a client's file names must never lead there."""
    if part == "timetable":
        return Plan(replace(plan.timetable, file=None))
    no_trains = timetable_of((), (), (), None)
    if part == "vehicles":
        return Plan(no_trains, circulations=tuple(replace(unit, origin=NOWHERE) for unit in plan.circulations))
    return Plan(no_trains, shifts=tuple(replace(shift, origin=NOWHERE) for shift in plan.shifts))


def as_xml(plan: Plan, part: Part) -> bytes:
    with TemporaryDirectory(prefix="railslack-") as folder:
        written = {path.stem: path.read_bytes() for path in write_xml(_only(plan, part), folder)}
    if part not in written:
        duties = Text("circulations") if part == "vehicles" else Text("shifts")
        raise RefusedError(404, Text("The study has no {duties}.", duties=duties), "Read its plan without this file.")
    lost = what_is_lost(plan, "xml") if part == "timetable" else []
    return written[part] + "".join(f"<!-- {finding.code}: {finding.cause} -->\n" for finding in lost).encode()
