"""The studies that the service holds."""

import asyncio
import secrets
import threading
import time
from collections.abc import AsyncIterator, Callable, Mapping
from contextlib import asynccontextmanager
from dataclasses import dataclass, field, replace
from typing import Any

from railslack.engine.diagnostics import NOWHERE, InputError, error
from railslack.engine.text import Text
from railslack.engine.whatif.study import Study
from railslack.service.messages import HeldStudy
from railslack.service.policy import Policy, RefusedError


@dataclass(frozen=True)
class Edition:
    """A study at one version. Nothing is accepted into it, so an answer never mixes two versions."""

    id: str
    study: Study
    options: Mapping[str, Any]  # of its forecast
    version: int = 0

    def followed_by(self, study: Study) -> "Edition":
        return replace(self, study=study, version=self.version + 1)

    def summary(self) -> HeldStudy:
        plan = self.study.plan
        own = {"id": self.id, "version": self.version, "date": plan.calendar_date, "rules": plan.working_time}
        return HeldStudy(**dict(self.study.summary()) | own)


@dataclass
class Held:
    now: Edition
    used: float
    # Waiting here takes up no job, so trials and other studies go on meanwhile.
    turn: asyncio.Lock = field(default_factory=asyncio.Lock)

    def at(self, version: int | None) -> Edition:
        now = self.now
        if version not in (None, now.version):
            cause = Text("The study is at version {version}.", version=now.version)
            raise InputError(error("stale-trial", NOWHERE, cause, "Read the study again, and repeat the request."))
        return now


class Studies:
    def __init__(self, policy: Policy) -> None:
        self._policy, self._lock, self._being_made = policy, threading.Lock(), 0
        self._held: dict[str, Held] = {}

    def expire(self) -> None:
        with self._lock:
            oldest = time.monotonic() - self._policy.study_life_s
            self._held = {name: held for name, held in self._held.items() if held.used > oldest or held.turn.locked()}

    def add(self, make: Callable[[], Study], options: Mapping[str, Any]) -> Edition:
        self.expire()
        with self._lock:
            if len(self._held) + self._being_made >= self._policy.studies:
                cause = Text("The service holds its limit of {count} studies.", count=self._policy.studies)
                raise RefusedError(429, cause, "Delete one, or raise --max-studies.")
            self._being_made += 1
        try:
            first = Edition(secrets.token_hex(16), make(), options)
            with self._lock:
                self._held[first.id] = Held(first, time.monotonic())
            return first
        finally:
            with self._lock:
                self._being_made -= 1

    def get(self, name: str, *, remove: bool = False) -> Held:
        self.expire()
        with self._lock:
            if name not in self._held:
                cause = Text(
                    "There is no such study. One ends {life_s:,.0f} s after its last use.",
                    life_s=self._policy.study_life_s,
                )
                raise RefusedError(404, cause, "Create it again.")
            held = self._held.pop(name) if remove else self._held[name]
            held.used = time.monotonic()
            return held

    @asynccontextmanager
    async def changing(self, name: str) -> AsyncIterator[Held]:
        """Changes take turns in the order of their arrival, so each is made on the plan that the last has left."""
        async with self.get(name).turn:
            held = self.get(name)  # it may have been deleted meanwhile
            try:
                yield held
            finally:
                held.used = time.monotonic()
