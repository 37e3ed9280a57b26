"""The routes."""

import asyncio
import logging
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from typing import Annotated, Any

import polars as pl
from anyio import CapacityLimiter, to_thread
from fastapi import APIRouter, Depends, FastAPI, Form, Query, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.security import HTTPBearer
from pydantic import BaseModel
from starlette.exceptions import HTTPException

import railslack as rs
from railslack.engine.analyses.check import Check
from railslack.engine.analyses.compare import ComparisonSummary
from railslack.engine.analyses.forecast import ForecastSummary
from railslack.engine.analyses.stability import StabilitySummary
from railslack.engine.diagnostics import NOWHERE, InputError, error
from railslack.engine.text import Text
from railslack.engine.whatif.study import Study, Trial, TrialSummary
from railslack.service import forms, messages
from railslack.service.guard import Guard, refusal
from railslack.service.policy import Policy, Problem, RefusedError
from railslack.service.studies import Studies

_UPLOAD = Form(media_type="multipart/form-data")
_UNPACKED_PER_BYTE = 8


class _Work:
    """Computes, and writes the JSON, away from the thread that answers requests."""

    def __init__(self, policy: Policy) -> None:
        self._policy, self._jobs = policy, CapacityLimiter(policy.jobs)

    async def __call__(self, compute: Callable[[], BaseModel], status: int = 200) -> Response:
        def run() -> str:
            with rs.limits(samples=self._policy.samples, file_bytes=_UNPACKED_PER_BYTE * self._policy.body_bytes):
                return compute().model_dump_json()

        return Response(await to_thread.run_sync(run, limiter=self._jobs), status, media_type="application/json")


def _add_analyses(routes: APIRouter, work: _Work) -> None:
    @routes.post("/check", response_model=Check)
    async def check(form: Annotated[forms.PlanForm, _UPLOAD]) -> Response:
        """List every problem of a plan."""
        return await work(lambda: rs.check(*form.read()))

    @routes.post("/forecast", response_model=ForecastSummary)
    async def forecast(form: Annotated[forms.ForecastForm, _UPLOAD]) -> Response:
        """Forecast how punctually a plan will run."""
        return await work(lambda: rs.forecast(*form.read(), **form.options()).summary())

    @routes.post("/compare", response_model=ComparisonSummary)
    async def compare(form: Annotated[forms.CompareForm, _UPLOAD]) -> Response:
        """Rank crew plans."""
        return await work(lambda: rs.compare(*form.read_with(form.crew), **form.options()).summary())

    @routes.post("/stability", response_model=StabilitySummary)
    async def stability(form: Annotated[forms.StabilityForm, _UPLOAD]) -> Response:
        """Find the critical cycles and the stability reserve."""
        return await work(lambda: rs.stability(*form.read(), period_s=form.period_s, start_s=form.start_s).summary())


def _tried(study: Study, change: messages.Change) -> Trial:
    arguments = dict(change)
    if isinstance(change, messages.ReplaceShifts):
        arguments["add"] = [shift.record() for shift in change.add]
    return getattr(study, arguments.pop("change"))(**arguments)


def _add_studies(routes: APIRouter, work: _Work, studies: Studies) -> None:
    def held(name: str, study: Study) -> messages.HeldStudy:
        return messages.HeldStudy(id=name, **dict(study.summary()))

    @routes.post("/studies", response_model=messages.HeldStudy, status_code=201)
    async def create_study(form: Annotated[forms.ForecastForm, _UPLOAD]) -> Response:
        """Compute a plan and hold it for what-ifs and prices."""
        return await work(lambda: held(*studies.add(lambda: Study(*form.read(), **form.options()))), 201)

    @routes.get("/studies/{id}", response_model=messages.HeldStudy)
    async def get_study(id: str) -> Response:
        return await work(lambda: held(id, studies.get(id)))

    @routes.delete("/studies/{id}", status_code=204)
    async def delete_study(id: str) -> None:
        studies.get(id, remove=True)

    @routes.post("/studies/{id}/trials", response_model=TrialSummary)
    async def try_change(id: str, change: messages.Change) -> Response:
        """Say what a change would do. An impossible one has `ok` false."""
        return await work(lambda: _tried(studies.get(id), change).summary())

    @routes.post("/studies/{id}/changes", response_model=messages.HeldStudy)
    async def accept_change(id: str, change: messages.Change, version: int | None = None) -> Response:
        """Take a change into the study; with `version`, only if no other has been taken in since."""

        def accept() -> messages.HeldStudy:
            trial = _tried(study := studies.get(id), change)
            if version not in (None, study.version):
                cause = Text("The study is at version {version}.", version=study.version)
                raise InputError(error("stale-trial", NOWHERE, cause, "Try the change again."))
            study.accept(trial)
            return held(id, study)

        return await work(accept)

    @routes.get("/studies/{id}/prices", response_model=messages.Prices)
    async def prices(
        id: str,
        kind: Annotated[str | None, Query(pattern="^(run|dwell|vehicle|crew|connection|headway)$")] = None,
        offset: Annotated[int, Query(ge=0, le=1 << 31)] = 0,
        limit: Annotated[int, Query(ge=1, le=100_000)] = 1000,
    ) -> Response:
        """The arrival delay that one more second of slack saves, for every link and margin."""

        def listed() -> messages.Prices:
            study = studies.get(id)
            frame = study.prices().filter(pl.col("kind") == kind if kind else pl.lit(True))
            rows: Any = frame.sort("price", descending=True, maintain_order=True).slice(offset, limit).to_dicts()
            return messages.Prices(version=study.version, total=len(frame), prices=rows)

        return await work(listed)

    @routes.post("/studies/{id}/candidates", response_model=messages.CandidatePrices)
    async def price_candidates(id: str, candidates: messages.Candidates) -> Response:
        """Estimate what crew links that are not in the plan would cost."""

        def priced() -> messages.CandidatePrices:
            study = studies.get(id)
            cost_s = [s if s < float("inf") else None for s in study.price_links(**dict(candidates)).tolist()]
            return messages.CandidatePrices(version=study.version, cost_s=cost_s)

        return await work(priced)


async def _explain(_: Request, problem: Exception) -> Response:
    if isinstance(problem, InputError):
        is_stale = any(d.code == "stale-trial" for d in problem.diagnostics)
        return refusal(409 if is_stale else 422, Problem(diagnostics=problem.diagnostics))
    if isinstance(problem, RequestValidationError):
        fix = "See /openapi.json. Files are uploaded, and not named."
        causes = [
            Text("{field}: {message}.", field=" ".join(map(str, p["loc"]))[:200], message=p["msg"][:200])
            for p in problem.errors()[:50]
        ]
        return refusal(422, Problem(diagnostics=[error("bad-request", NOWHERE, cause, fix) for cause in causes]))
    if isinstance(problem, HTTPException):
        problem = RefusedError(
            problem.status_code, Text("{message}.", message=problem.detail.rstrip(".")), "See /openapi.json."
        )
    elif not isinstance(problem, RefusedError):
        logging.getLogger("railslack").error("A request failed with %s.", type(problem).__name__)
        problem = RefusedError(500, "The service failed on this request.", "Its log has the details.")
    return refusal(problem.status, problem.problem)


def create_app(policy: Policy) -> FastAPI:
    studies = Studies(policy)

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        async def expire() -> None:  # so that an idle service gives its memory back
            while True:
                await asyncio.sleep(min(policy.study_life_s, 30))
                studies.expire()

        task = asyncio.create_task(expire())
        yield
        task.cancel()

    # FastAPI's documentation pages load scripts from the internet.
    app = FastAPI(title="railslack", version=rs.__version__, docs_url=None, redoc_url=None, lifespan=lifespan)
    app.add_middleware(Guard, policy=policy)
    for kind in (InputError, RefusedError, RequestValidationError, HTTPException, Exception):
        app.add_exception_handler(kind, _explain)

    @app.get("/health")
    async def health() -> messages.Health:
        return messages.Health(version=rs.__version__)

    routes = APIRouter(
        responses={422: {"model": Problem}, "default": {"model": Problem}},
        dependencies=[Depends(HTTPBearer(auto_error=False))] if policy.token else [],  # for OpenAPI; the guard checks
        generate_unique_id_function=lambda route: route.name,
    )
    work = _Work(policy)
    _add_analyses(routes, work)
    _add_studies(routes, work, studies)
    app.include_router(routes)
    return app
