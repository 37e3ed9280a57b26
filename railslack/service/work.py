"""Computes, and writes the answer, away from the thread that takes requests."""

from collections.abc import Callable
from contextlib import nullcontext
from typing import Any

from anyio import CapacityLimiter, to_thread
from fastapi import Response
from pydantic import BaseModel

import railslack as rs
from railslack.service.policy import Policy

_UNPACKED_PER_BYTE = 8


class Work:
    def __init__(self, policy: Policy) -> None:
        self.policy, self._jobs = policy, CapacityLimiter(policy.jobs)
        self._searches = CapacityLimiter(max(policy.jobs - 1, 1))
        self.limits: dict[str, Any] = {"samples": policy.samples, "file_bytes": _UNPACKED_PER_BYTE * policy.body_bytes}

    async def __call__(self, compute: Callable[[], BaseModel | Response], status: int = 200) -> Response:
        def run() -> Response:
            with rs.limits(**self.limits):
                answer = compute()
            if isinstance(answer, Response):
                return answer
            return Response(answer.model_dump_json(), status, media_type="application/json")

        return await to_thread.run_sync(run, limiter=self._jobs)

    async def search(self, compute: Callable[[], BaseModel]) -> Response:
        """A search takes minutes, so searches leave one job to the requests that take milliseconds."""
        async with self._searches:
            return await self(compute)

    async def in_turn(self, wait_for: Callable[[], None], *, is_search: bool) -> None:
        """Give a job's place to work that is done elsewhere."""
        async with self._searches if is_search else nullcontext():
            await to_thread.run_sync(wait_for, limiter=self._jobs)
