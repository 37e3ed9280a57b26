"""The routes that answer one question about uploaded files, and keep nothing."""

from typing import Annotated

from fastapi import APIRouter, Response

import railslack as rs
from railslack.engine.analyses.check import Check
from railslack.engine.analyses.compare import ComparisonSummary
from railslack.engine.analyses.forecast import ForecastSummary
from railslack.engine.analyses.stability import StabilitySummary
from railslack.service import forms
from railslack.service.forms import UPLOAD
from railslack.service.search import Improved, improve_plan
from railslack.service.work import Work


def add_analyses(routes: APIRouter, work: Work) -> None:
    @routes.post("/check", response_model=Check)
    async def check(form: Annotated[forms.PlanForm, UPLOAD]) -> Response:
        """List every problem of a plan."""
        return await work(lambda: rs.check(*form.read()))

    @routes.post("/forecast", response_model=ForecastSummary)
    async def forecast(form: Annotated[forms.ForecastForm, UPLOAD]) -> Response:
        """Forecast how punctually a plan will run."""
        return await work(lambda: rs.forecast(*form.read(), **form.options()).summary())

    @routes.post("/compare", response_model=ComparisonSummary)
    async def compare(form: Annotated[forms.CompareForm, UPLOAD]) -> Response:
        """Rank crew plans."""
        return await work(lambda: rs.compare(*form.read(), **form.options()).summary())

    @routes.post("/stability", response_model=StabilitySummary)
    async def stability(form: Annotated[forms.StabilityForm, UPLOAD]) -> Response:
        """Find the critical cycles and the stability reserve."""
        return await work(lambda: rs.stability(*form.read(), period_s=form.period_s, start_s=form.start_s).summary())

    @routes.post("/improve", response_model=Improved)
    async def improve(form: Annotated[forms.ImproveForm, UPLOAD]) -> Response:
        """Search for shifts that keep the rules and run more punctually. A periodic plan is refused."""
        arguments = form.options() | form.allowed_by(work.policy)
        return await work.search(lambda: improve_plan(*form.read(), arguments))
