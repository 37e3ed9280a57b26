"""The page's own routes. They may change with it, so they are not in the OpenAPI document."""

import json
from collections import Counter
from importlib.resources import files
from typing import Annotated, Literal

from anyio import to_thread
from fastapi import APIRouter, Depends, Request, Response, UploadFile
from fastapi.exceptions import RequestValidationError
from fastapi.responses import FileResponse
from pydantic import Field, ValidationError

import railslack as rs
from railslack.engine.diagnostics import InputError
from railslack.engine.text import Text
from railslack.io.settings.rules import PRESETS
from railslack.service.forms import UPLOAD
from railslack.service.page.jobs import Job, Jobs
from railslack.service.page.order import Order
from railslack.service.policy import Asked, RefusedError, bad_request
from railslack.service.screening import screen
from railslack.service.search import Search
from railslack.wording import german

_SCRIPTS = ("main", "dom", "words", "service", "findings", "files", "sheets", "works", "result")
ASSETS = {
    "/": ("page.html", "text/html"),
    "/page/frame.html": ("frame.html", "text/html"),
    "/page/page.css": ("page.css", "text/css"),
    "/page/facts.js": ("", "text/javascript"),
    **{f"/page/{name}.js": (f"{name}.js", "text/javascript") for name in _SCRIPTS},
}
_OWN_ONLY = "default-src 'self'; img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
# A report carries its scripts inline. It gets a frame of its own, from which it can reach neither page nor service.
_REPORT = (
    "sandbox allow-scripts allow-downloads; default-src 'none'; script-src 'unsafe-inline'; "
    "style-src 'unsafe-inline'; img-src data: blob:; frame-ancestors 'self'"
)


class JobForm(Asked):
    order: UploadFile  # JSON, which may be longer than an option
    files: list[UploadFile] = Field(min_length=1)


async def _asset(request: Request) -> Response:
    name, kind = ASSETS[request.scope["route"].path]
    if name:
        content = (files(__package__) / "assets" / name).read_text(encoding="utf-8")
    else:
        content = f"export const german = {json.dumps(german()['page'])}, presets = {json.dumps(PRESETS)};"
    policy = _REPORT if name == "frame.html" else _OWN_ONLY
    headers = {"Content-Security-Policy": policy, "Cache-Control": "no-cache", "X-Content-Type-Options": "nosniff"}
    return Response(content, headers=headers, media_type=kind)


def _label(upload: UploadFile) -> str:
    return (upload.filename or "").replace("\\", "/").rpartition("/")[2][:200] or "upload"


def _job(form: JobForm, jobs: Jobs) -> tuple[Job, Order]:
    try:
        order = Order.model_validate_json(form.order.file.read())
    except ValidationError as problems:
        raise RequestValidationError(problems.errors()) from None
    if order.is_search:
        Search(time_limit_s=order.time_limit_s).allowed_by(jobs.work.policy)
    given = [(_label(upload), upload.file) for upload in form.files]
    for name, count in Counter(name for name, _ in given).items():
        if count > 1:
            cause = Text("{field} is given {count} times.", field=name, count=count)
            raise InputError(bad_request(cause, "Send it once."))
    return Job(order, given, jobs.work.limits), order


def page_routes(jobs: Jobs) -> APIRouter:
    routes = APIRouter()
    for path in ASSETS:
        routes.get(path)(_asset)

    @routes.get("/page/demo/{name}")
    async def demo(name: Literal["crew", "works"]) -> dict[str, str]:
        return {path.name: path.read_text(encoding="utf-8") for path in rs.demo_folder(name).iterdir()}

    @routes.post("/page/jobs", status_code=202, dependencies=[Depends(screen)])
    async def start(form: Annotated[JobForm, UPLOAD]) -> dict[str, str]:
        job, order = await to_thread.run_sync(_job, form, jobs)
        jobs.start(job, is_search=order.is_search)
        return {"id": job.id}

    @routes.get("/page/jobs/{id}")
    async def news(id: str) -> Response:
        return Response(json.dumps(jobs[id].news), headers={"Cache-Control": "no-store"}, media_type="application/json")

    @routes.delete("/page/jobs/{id}", status_code=204)
    async def end(id: str) -> None:
        jobs.remove(id)

    @routes.get("/page/jobs/{id}/{name}")
    async def download(id: str, name: str) -> Response:
        if name not in jobs[id].news.get("answer", {}).get("downloads", ()):
            raise RefusedError(404, "The service no longer holds this result.", "Run the analysis again.")
        return FileResponse(jobs[id].folder / "out" / name, filename=name, media_type="application/octet-stream")

    return routes
