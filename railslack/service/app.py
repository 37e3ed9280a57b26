"""Puts the routes together, and turns every failure into diagnostics."""

import asyncio
import logging
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from fastapi import APIRouter, Depends, FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.security import HTTPBearer
from starlette.exceptions import HTTPException

import railslack as rs
from railslack.engine.diagnostics import InputError
from railslack.engine.text import Text
from railslack.service import messages
from railslack.service.analysis_routes import add_analyses
from railslack.service.guard import Guard, refusal
from railslack.service.openapi import DescribedApp
from railslack.service.page.jobs import Jobs
from railslack.service.page.routes import ASSETS, page_routes
from railslack.service.policy import Policy, Problem, RefusedError, bad_request
from railslack.service.screening import screen
from railslack.service.studies import Studies
from railslack.service.study_routes import add_studies
from railslack.service.work import Work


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
        return refusal(422, Problem(diagnostics=[bad_request(cause, fix) for cause in causes]))
    if isinstance(problem, HTTPException):
        problem = RefusedError(
            problem.status_code, Text("{message}.", message=problem.detail.rstrip(".")), "See /openapi.json."
        )
    elif not isinstance(problem, RefusedError):
        logging.getLogger("railslack").error("A request failed with %s.", type(problem).__name__)
        problem = RefusedError(500, "The service failed on this request.", "Its log has the details.")
    return refusal(problem.status, problem.problem)


def create_app(policy: Policy) -> FastAPI:
    studies, work = Studies(policy), Work(policy)
    jobs = Jobs(work)

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        async def expire() -> None:  # so that an idle service gives its memory back
            while True:
                await asyncio.sleep(min(policy.study_life_s, 30))
                studies.expire()
                jobs.expire()

        task = asyncio.create_task(expire())
        yield
        task.cancel()
        await jobs.close()

    app = DescribedApp(
        title="railslack",
        version=rs.__version__,
        docs_url=None,  # FastAPI's documentation pages load scripts from the internet
        redoc_url=None,
        separate_input_output_schemas=False,  # a generated client sends back the very Shift that it has read
        lifespan=lifespan,
    )
    app.add_middleware(Guard, policy=policy, public=ASSETS)
    for kind in (InputError, RefusedError, RequestValidationError, HTTPException, Exception):
        app.add_exception_handler(kind, _explain)

    @app.get("/health")
    async def health() -> messages.Health:
        """Say that the service runs. It answers without a token, and also when it is busy."""
        return messages.Health(version=rs.__version__)

    bearer = [Depends(HTTPBearer(auto_error=False))] if policy.token else []  # for OpenAPI; the guard checks
    routes = APIRouter(
        responses={422: {"model": Problem}, "default": {"model": Problem}},
        dependencies=[*bearer, Depends(screen)],
        generate_unique_id_function=lambda route: route.name,
    )
    add_analyses(routes, work)
    add_studies(routes, work, studies)
    app.include_router(routes)
    app.include_router(page_routes(jobs), include_in_schema=False)
    return app
