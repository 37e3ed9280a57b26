"""The studies that the service holds."""

import secrets
import threading
import time
from collections.abc import Callable

from railslack.engine.text import Text
from railslack.engine.whatif.study import Study
from railslack.service.policy import Policy, RefusedError


class Studies:
    def __init__(self, policy: Policy) -> None:
        self._policy, self._lock, self._being_made = policy, threading.Lock(), 0
        self._held: dict[str, tuple[Study, float]] = {}

    def expire(self) -> None:
        with self._lock:
            oldest = time.monotonic() - self._policy.study_life_s
            self._held = {name: held for name, held in self._held.items() if held[1] > oldest}

    def add(self, make: Callable[[], Study]) -> tuple[str, Study]:
        self.expire()
        with self._lock:
            if len(self._held) + self._being_made >= self._policy.studies:
                cause = Text("The service holds its limit of {count} studies.", count=self._policy.studies)
                raise RefusedError(429, cause, "Delete one, or raise --max-studies.")
            self._being_made += 1
        try:
            name, study = secrets.token_hex(16), make()
            with self._lock:
                self._held[name] = study, time.monotonic()
            return name, study
        finally:
            with self._lock:
                self._being_made -= 1

    def get(self, name: str, *, remove: bool = False) -> Study:
        self.expire()
        with self._lock:
            if name not in self._held:
                cause = Text(
                    "There is no such study. One ends {life_s:,.0f} s after its last use.",
                    life_s=self._policy.study_life_s,
                )
                raise RefusedError(404, cause, "Create it again.")
            study, _ = self._held.pop(name)
            if not remove:
                self._held[name] = study, time.monotonic()
            return study
