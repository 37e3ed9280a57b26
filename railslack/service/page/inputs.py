"""A job's files, read in their roles."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from railslack.engine.delays.model import DelayModel
from railslack.engine.diagnostics import NOWHERE, Diagnostic, InputError, error, raise_on_errors, some
from railslack.engine.plan.plan import Plan
from railslack.engine.plan.rules import WorkingRules
from railslack.engine.text import Text
from railslack.engine.works.measures import Measures
from railslack.io.contents import ReadOptions
from railslack.io.files.source import Source
from railslack.io.plans import read_variants
from railslack.io.roles import Role, mapping_among, with_roles
from railslack.io.settings.delays import read_delays
from railslack.io.settings.measures import read_measures
from railslack.io.settings.rules import preset, read_rules
from railslack.io.settings.toml import toml_tables, toml_value
from railslack.service.page.order import Order, Variant


def lacking(cause: str, fix: str) -> InputError:
    return InputError(error("missing-file", NOWHERE, cause, fix))


def measures_file(variant: Variant) -> Source:
    text = f"name = {toml_value(variant.name)}\n{toml_tables('measure', variant.measures)}"
    return Source.of_bytes(variant.name, text.encode(errors="replace"))


class Inputs:
    def __init__(self, sources: Sequence[Source], order: Order) -> None:
        self.order = order
        given = mapping_among(sources, order.roles)
        # The last entry for a sheet holds, so the planner's corrections follow those of a file.
        text = (given.text() if given else "") + toml_tables("sheet", order.sheets)
        self.mapping = Source.of_bytes(given.name if given else "columns.toml", text.encode(errors="replace"))
        self._columns = self.mapping if text else None
        self.files = with_roles(sources, order.roles, ReadOptions(columns=self._columns, encoding=order.encoding))

    @property
    def notes(self) -> list[Diagnostic]:
        return [d for given in self.files for d in given.diagnostics]

    def all(self, *roles: Role) -> list[Source]:
        return [given.fresh() for role in roles for given in self.files if given.role == role]

    def _one(self, role: Role) -> Source | None:
        if len(found := self.all(role)) > 1:
            cause = Text("{files} have the same role, and only one can hold.", files=some(own.name for own in found))
            raise InputError(error("bad-request", found[1].at(None), cause, "Mark the others as not used."))
        return found[0] if found else None

    @cached_property
    def delays(self) -> DelayModel | None:
        return read_delays(file) if (file := self._one("delays")) else None

    @cached_property
    def _rules(self) -> WorkingRules | None:
        if (file := self._one("rules")) and self.order.rules:
            cause = "There is a file of working-time rules, and a preset is chosen too."
            raise InputError(error("bad-request", file.at(None), cause, "Keep one of them."))
        return read_rules(file) if file else preset(self.order.rules) if self.order.rules else None

    def _read(self, *crews: Role, timetable: Source | None = None) -> list[Plan]:
        """Return a plan for each crew file in these roles, or a single one if there is none."""
        raise_on_errors(self.notes)
        self._one("columns")
        if (normal := self._one("timetable")) is None:
            raise lacking("No file is the timetable.", "Add it, or give one of the files that role.")
        order, rosters, fleets = self.order, self.all(*crews), self.all("vehicles")
        # With circulations for each crew plan, they go together in the order of their names.
        paired = [given for given in self.files if given.role in ("crew", "other_crew")]
        vehicles: Any = self._one("vehicles") if len(fleets) != len(paired) or len(fleets) < 2 else None
        if fleets and vehicles is None:
            fleet_of = {given.source.name: fleet for given, fleet in zip(paired, fleets, strict=True)}
            vehicles = [fleet_of[roster.name] for roster in rosters] or fleets[0]
        plans = read_variants(
            timetable or normal,
            vehicles,
            rosters,
            order.date,
            infer_turns=order.infer_turns,
            min_turn_s=(self.delays or DelayModel()).defaults.min_turn_s,
            tracks=self._one("tracks"),
            columns=self._columns,
            encoding=order.encoding,
            modes=tuple(order.modes),
            period_s=order.period_s,
            variant_of=normal if timetable else None,
        )
        return [plan.with_rules(self._rules) for plan in plans]

    def plan(self) -> Plan:
        """Return today's plan. Its shifts may stand in the timetable's file."""
        plan = self._read("crew")[0]
        if self.all("other_crew") and not self.all("crew") and not plan.shifts:
            raise lacking("No crew plan is today's.", "Give one of them that role.")
        return plan

    def crew_plans(self) -> list[Plan]:
        if self.all("crew") or not self.all("other_crew"):
            return self._read("crew", "other_crew")
        return [self.plan(), *self._read("other_crew")]

    def variants(self) -> list[Plan | Measures]:
        files = [*self.all("measures"), *map(measures_file, self.order.works)]
        others = [self._read("crew", timetable=own)[0] for own in self.all("other_timetable")]
        return [*map(read_measures, files), *others]
