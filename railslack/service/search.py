"""Runs `improve` within the service's limits, on uploaded files or on a study."""

from collections.abc import Mapping
from typing import Any

from pydantic import Field

import railslack as rs
from railslack.engine.clock import DAY_S
from railslack.engine.delays.model import DelayModel
from railslack.engine.diagnostics import NOWHERE, InputError, error
from railslack.engine.optimise.improve import Improvement, ImprovementSummary
from railslack.engine.plan.plan import Plan
from railslack.engine.text import Text
from railslack.engine.whatif.study import Study
from railslack.service.messages import HeldStudy
from railslack.service.policy import Asked, Policy, bad_request
from railslack.service.shifts import DaysShifts, shifts_of
from railslack.service.studies import Held

_USUAL_SEARCH_S = 60


class Search(Asked):
    time_limit_s: float | None = Field(None, ge=0)
    longest_shift_s: float | None = Field(None, gt=0, le=7 * DAY_S)
    longest_spell_s: float | None = Field(None, gt=0, le=7 * DAY_S)
    sign_off_anywhere: bool = False

    def allowed_by(self, policy: Policy) -> dict[str, Any]:
        """Return the arguments of `improve`. A longer search than the service allows is refused, and not cut short."""
        limit_s = min(_USUAL_SEARCH_S, policy.search_s) if self.time_limit_s is None else self.time_limit_s
        if limit_s > policy.search_s:
            cause = Text("The service searches for at most {limit_s:g} s.", limit_s=policy.search_s)
            raise InputError(error("too-large", NOWHERE, cause, "Lower time_limit_s, and improve the result again."))
        return {key: getattr(self, key) for key in Search.model_fields} | {"time_limit_s": limit_s}


class Improved(DaysShifts, ImprovementSummary):
    pass


class ImprovedStudy(Improved):
    accepted: bool
    study: HeldStudy


def _improve(plan: Plan, delays: DelayModel | None, arguments: Mapping[str, Any]) -> Improvement:
    if plan.timetable.period_s is not None or plan.timetable.is_unrolled:
        cause = "The plan is periodic. Improved shifts would be those of one day, and would not fit its timetable."
        fix = "Send the timetable and the shifts of one day. A study gives them as XML files."
        raise InputError(bad_request(cause, fix))
    return rs.improve(plan, delays, **arguments)


def improve_plan(plan: Plan, delays: DelayModel | None, arguments: Mapping[str, Any]) -> Improved:
    result = _improve(plan, delays, arguments)
    return Improved(**dict(result.summary()) | shifts_of(result.plan))


def improve_study(held: Held, version: int | None, arguments: Mapping[str, Any]) -> ImprovedStudy:
    now = held.at(version)
    old, delays = now.study.plan, now.study.delays
    result = _improve(old, delays, {**now.options, **arguments})
    new = old.with_crew(result.plan.shifts, notes=old.crew_notes)  # the study keeps its own rules
    accepted = new.shifts != old.shifts and result.outcome != "not_confirmed"  # whose verdict is to keep the old plan
    if accepted:
        # After so many changes, a new study checks again whether its method suits the plan.
        now = now.followed_by(Study(new, delays, **now.options))
    answer = ImprovedStudy(**dict(result.summary()) | shifts_of(new) | {"accepted": accepted, "study": now.summary()})
    held.now = now
    return answer
