"""The routes of a held study: try, accept, improve, and read the plan back."""

from typing import Annotated, Any

import polars as pl
from fastapi import APIRouter, Query, Response

from railslack.engine.whatif.changes import refused
from railslack.engine.whatif.study import Study, Trial, TrialSummary
from railslack.service import forms, messages
from railslack.service.documents import Part, as_xml
from railslack.service.forms import UPLOAD
from railslack.service.policy import Problem
from railslack.service.search import ImprovedStudy, Search, improve_study
from railslack.service.shifts import shifts_of
from railslack.service.studies import Held, Studies
from railslack.service.work import Work

_VERSION_HEADER = "Study-Version"
_STALE: dict[int | str, dict[str, Any]] = {409: {"model": Problem}}
_XML: dict[str, Any] = {
    "response_class": Response,
    "responses": _STALE
    | {
        200: {
            "content": {"application/xml": {"schema": {"type": "string", "format": "binary"}}},
            "headers": {_VERSION_HEADER: {"schema": {"type": "integer"}}},
        }
    },
}


def _tried(study: Study, change: messages.Change) -> Trial:
    arguments = dict(change)
    if isinstance(change, messages.ReplaceShifts):
        # The first calendar would make the plan choose a day, and not the one that the study has computed.
        if study.plan.day.date is None and any(shift.calendar for shift in change.add):
            cause = "The study is of no particular day, so its shifts can have no calendar."
            return Trial(ok=False, diagnostics=refused(cause, "Create the study with a date.").diagnostics)
        arguments["add"] = [shift.record() for shift in change.add]
    return getattr(study, arguments.pop("change"))(**arguments)


def _accepted(held: Held, version: int | None, change: messages.Change) -> messages.HeldStudy:
    now = held.at(version)
    study = now.study.branch()
    study.accept(_tried(study, change))
    held.now = now.followed_by(study)
    return held.now.summary()


def add_studies(routes: APIRouter, work: Work, studies: Studies) -> None:
    @routes.post("/studies", response_model=messages.HeldStudy, status_code=201)
    async def create_study(form: Annotated[forms.ForecastForm, UPLOAD]) -> Response:
        """Compute a plan and hold it, with its rules, for what-ifs and prices."""
        options = form.options()
        return await work(lambda: studies.add(lambda: Study(*form.read(), **options), options).summary(), 201)

    @routes.get("/studies/{id}", response_model=messages.HeldStudy)
    async def get_study(id: str) -> Response:
        """Give the study's version, its figures, and the rules that its shifts break."""
        return await work(lambda: studies.get(id).now.summary())

    @routes.delete("/studies/{id}", status_code=204)
    async def delete_study(id: str) -> None:
        """End the study and free its memory."""
        studies.get(id, remove=True)

    _add_changes(routes, work, studies)
    _add_prices(routes, work, studies)
    _add_plan(routes, work, studies)


def _add_changes(routes: APIRouter, work: Work, studies: Studies) -> None:
    @routes.post("/studies/{id}/trials", response_model=TrialSummary)
    async def try_change(id: str, change: messages.Change) -> Response:
        """Say what a change would do. An impossible one has `ok` false."""
        return await work(lambda: _tried(studies.get(id).now.study, change).summary())

    @routes.post("/studies/{id}/changes", response_model=messages.HeldStudy, responses=_STALE)
    async def accept_change(id: str, change: messages.Change, version: int | None = None) -> Response:
        """Take a change into the study, after those that came before it; with `version`, only if there were none."""
        async with studies.changing(id) as held:
            return await work(lambda: _accepted(held, version, change))

    @routes.post("/studies/{id}/improve", response_model=ImprovedStudy, responses=_STALE, name="improve_study")
    async def improve(id: str, search: Search | None = None, version: int | None = None) -> Response:
        """Search for better shifts under the study's rules, and take them in. Other changes wait meanwhile."""
        arguments = (search or Search()).allowed_by(work.policy)
        async with studies.changing(id) as held:
            return await work.search(lambda: improve_study(held, version, arguments))


def _add_prices(routes: APIRouter, work: Work, studies: Studies) -> None:
    @routes.get("/studies/{id}/prices", response_model=messages.Prices)
    async def prices(
        id: str,
        kind: Annotated[str | None, Query(pattern="^(run|dwell|vehicle|crew|connection|headway)$")] = None,
        offset: Annotated[int, Query(ge=0, le=1 << 31)] = 0,
        limit: Annotated[int, Query(ge=1, le=100_000)] = 1000,
    ) -> Response:
        """The arrival delay that one more second of slack saves, for every link and margin."""

        def listed() -> messages.Prices:
            now = studies.get(id).now
            frame = now.study.prices().filter(pl.col("kind") == kind if kind else pl.lit(True))
            rows: Any = frame.sort("price", descending=True, maintain_order=True).slice(offset, limit).to_dicts()
            return messages.Prices(version=now.version, total=len(frame), prices=rows)

        return await work(listed)

    @routes.post("/studies/{id}/candidates", response_model=messages.CandidatePrices)
    async def price_candidates(id: str, candidates: messages.Candidates) -> Response:
        """Estimate what crew links that are not in the plan would cost."""

        def priced() -> messages.CandidatePrices:
            now = studies.get(id).now
            cost_s = [s if s < float("inf") else None for s in now.study.price_links(**dict(candidates)).tolist()]
            return messages.CandidatePrices(version=now.version, cost_s=cost_s)

        return await work(priced)


def _add_plan(routes: APIRouter, work: Work, studies: Studies) -> None:
    @routes.get("/studies/{id}/shifts", response_model=messages.HeldShifts, responses=_STALE)
    async def get_shifts(id: str, version: int | None = None) -> Response:
        """Give the shifts with all accepted changes, in the shape that `replace_shifts` takes."""

        def listed() -> messages.HeldShifts:
            now = studies.get(id).at(version)
            plan = now.study.plan
            return messages.HeldShifts(version=now.version, date=plan.calendar_date, **shifts_of(plan))

        return await work(listed)

    def document(name: str, version: int | None, part: Part) -> Response:
        now = studies.get(name).at(version)
        headers = {_VERSION_HEADER: str(now.version)}
        return Response(as_xml(now.study.plan, part), headers=headers, media_type="application/xml")

    @routes.get("/studies/{id}/timetable.xml", **_XML)
    async def get_timetable(id: str, version: int | None = None) -> Response:
        """Give the trains, connections and headways of all days, with all accepted changes."""
        return await work(lambda: document(id, version, "timetable"))

    @routes.get("/studies/{id}/vehicles.xml", **_XML)
    async def get_vehicles(id: str, version: int | None = None) -> Response:
        """Give the circulations of all days, with all accepted changes; 404 if there are none."""
        return await work(lambda: document(id, version, "vehicles"))

    @routes.get("/studies/{id}/crew.xml", **_XML)
    async def get_crew(id: str, version: int | None = None) -> Response:
        """Give the shifts of all days, with all accepted changes; 404 if there are none."""
        return await work(lambda: document(id, version, "crew"))
