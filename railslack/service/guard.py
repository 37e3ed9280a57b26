"""Admits a request before its body is read."""

import asyncio
import re
import secrets
from collections.abc import Collection

from starlette.datastructures import Headers
from starlette.responses import Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from railslack.engine.text import Text
from railslack.service.policy import Policy, Problem, RefusedError, is_loopback

_HEADERS = {401: {"WWW-Authenticate": "Bearer"}, 503: {"Retry-After": "1"}}


def refusal(status: int, problem: Problem) -> Response:
    return Response(problem.model_dump_json(), status, _HEADERS.get(status), "application/json")


class Guard:
    def __init__(self, app: ASGIApp, policy: Policy, public: Collection[str] = ()) -> None:
        """The `public` paths need no token: a browser must have the page before it can ask for one."""
        self._app, self._policy, self._public, self._admitted = app, policy, public, 0

    def _too_large(self) -> RefusedError:
        cause = Text("The request is larger than {size:,} bytes.", size=self._policy.body_bytes)
        return RefusedError(413, cause, "Pack the files with gzip, or raise --max-body.")

    def _admit(self, headers: Headers, is_public: bool) -> None:
        policy, host = self._policy, headers.get("host", "localhost")
        is_from_elsewhere = headers.get("origin", f"http://{host}") != f"http://{host}"
        if policy.token:
            scheme, _, token = headers.get("authorization", "").partition(" ")
            is_right = scheme.lower() == "bearer" and secrets.compare_digest(token.encode(), policy.token.encode())
            if not is_right and not is_public:
                raise RefusedError(401, "The token is missing or wrong.", "Send Authorization: Bearer TOKEN.")
        # Any web page can make the planner's browser call loopback. It gives itself away by one of these headers.
        elif is_from_elsewhere or not is_loopback(re.sub(r":\d+$", "", host)):
            cause = "Without a token, only programs on this machine are served, and no web page but its own."
            raise RefusedError(403, cause, "Call localhost, or start the service with a token.")
        if int(headers.get("content-length", 0)) > policy.body_bytes:
            raise self._too_large()
        if self._admitted >= policy.jobs + policy.queue:
            raise RefusedError(503, "The service is busy.", "Try again shortly, or raise --jobs or --queue.")

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http" or (scope["method"], scope["path"]) == ("GET", "/health"):
            return await self._app(scope, receive, send)
        try:
            self._admit(Headers(scope=scope), scope["method"] == "GET" and scope["path"] in self._public)
        except RefusedError as refused:
            return await refusal(refused.status, refused.problem)(scope, receive, send)
        deadline = asyncio.get_running_loop().time() + self._policy.upload_s
        received = 0
        broken_off: RefusedError | None = None

        async def limited_receive() -> Message:
            nonlocal received, broken_off
            try:
                async with asyncio.timeout_at(deadline):
                    message = await receive()
                received += len(message.get("body", b""))
                if received <= self._policy.body_bytes:  # a chunked body declares no length
                    return message
                broken_off = self._too_large()
            except TimeoutError:
                broken_off = RefusedError(408, "The upload took too long.", "Pack the files with gzip.")
            return {"type": "http.disconnect"}

        async def send_unless_broken_off(message: Message) -> None:
            if broken_off is None:
                await send(message)

        self._admitted += 1
        try:
            await self._app(scope, limited_receive, send_unless_broken_off)
        finally:
            self._admitted -= 1
        if broken_off is not None:
            await refusal(broken_off.status, broken_off.problem)(scope, receive, send)
