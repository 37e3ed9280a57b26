"""The page's jobs: each waits for its turn, runs in a process that can be killed, and keeps its files for a while."""

import asyncio
import json
import logging
import os
import secrets
import shutil
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Sequence
from pathlib import Path
from typing import IO

from railslack.engine.diagnostics import NOWHERE, error
from railslack.service.page.answers import Json, findings
from railslack.service.page.order import Order
from railslack.service.policy import RefusedError
from railslack.service.work import Work

# A page that waits for a job asks several times a second, but a browser lets a hidden tab ask only once a minute.
_ABANDONED_S = 300


class Job:
    def __init__(self, order: Order, files: Sequence[tuple[str, IO[bytes]]], limits: Json) -> None:
        self.id, self.used = secrets.token_hex(16), time.monotonic()
        self.news: Json = {"state": "waiting"}
        self.folder = Path(tempfile.mkdtemp(prefix="railslack-"))
        self._lock, self._is_cancelled = threading.Lock(), False
        self._process: subprocess.Popen[bytes] | None = None
        try:
            for name in ("out", "scratch", "empty"):
                (self.folder / name).mkdir()
            for index, (_, content) in enumerate(files):
                with (self.folder / str(index)).open("wb") as file:
                    shutil.copyfileobj(content, file)
            job = {"order": order.model_dump(mode="json"), "names": [name for name, _ in files], "limits": limits}
            (self.folder / "job.json").write_text(json.dumps(job))
        except OSError:
            self.end()
            raise

    @property
    def is_done(self) -> bool:
        return "answer" in self.news

    def run(self) -> None:
        paths = os.pathsep.join(map(os.path.abspath, sys.path))
        with self._lock:
            if self._is_cancelled:
                return
            # In an empty folder no file's name leads anywhere. What a killed process leaves goes with the job.
            self._process = process = subprocess.Popen(
                [sys.executable, "-P", "-m", "railslack.service.page.worker", self.folder],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                cwd=self.folder / "empty",
                env=os.environ | {"PYTHONPATH": paths, "TMPDIR": str(self.folder / "scratch")},
                start_new_session=True,  # Ctrl-C is for the service, which then ends its jobs
            )
        self.news = {"state": "running", "stages": []}
        with process:
            for line in process.stdout or ():
                if line.endswith(b"\n") and not self.is_done:
                    news = json.loads(line)
                    self.news = {"state": "done" if "answer" in news else "running", **news}

    def fail(self) -> None:
        if not self.is_done and not self._is_cancelled:
            logging.getLogger("railslack").error("A job ended without an answer.")
            fix = "The machine may have run out of memory. The service's log has the details."
            found = error("request-refused", NOWHERE, "The service failed on this request.", fix)
            self.news = {"state": "done", "answer": {"findings": findings([found])}}

    def end(self) -> None:
        with self._lock:
            self._is_cancelled = True
        if self._process:
            self._process.kill()
            self._process.wait()
        shutil.rmtree(self.folder, ignore_errors=True)


class Jobs:
    """Only the thread that takes requests calls this."""

    def __init__(self, work: Work) -> None:
        self.work = work
        self._held: dict[str, Job] = {}
        self._tasks: set[asyncio.Task[None]] = set()

    async def _run(self, job: Job, is_search: bool) -> None:
        try:
            await self.work.in_turn(job.run, is_search=is_search)
        finally:
            job.fail()

    def start(self, job: Job, *, is_search: bool) -> None:
        policy = self.work.policy
        if len(self._held) >= policy.jobs + policy.queue:
            if not (done := [own for own in self._held.values() if own.is_done]):
                job.end()
                raise RefusedError(503, "The service is busy.", "Try again shortly, or raise --jobs or --queue.")
            self.remove(min(done, key=lambda own: own.used).id)
        self._held[job.id] = job
        self._tasks.add(task := asyncio.create_task(self._run(job, is_search)))
        task.add_done_callback(self._tasks.discard)

    def __getitem__(self, id: str) -> Job:
        if (job := self._held.get(id)) is None:
            raise RefusedError(404, "The service no longer holds this result.", "Run the analysis again.")
        job.used = time.monotonic()
        return job

    def remove(self, id: str) -> None:
        if job := self._held.pop(id, None):
            job.end()

    def expire(self) -> None:
        for job in list(self._held.values()):
            if time.monotonic() - job.used > (self.work.policy.study_life_s if job.is_done else _ABANDONED_S):
                self.remove(job.id)

    async def close(self) -> None:
        for job in list(self._held.values()):
            self.remove(job.id)
        await asyncio.gather(*self._tasks, return_exceptions=True)
