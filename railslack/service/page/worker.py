"""One job's process. It finds its order and files in the folder that it is given, and prints its news as JSON lines."""

import io
import json
import os
import sys
import threading
import time
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import IO

import railslack as rs
from railslack.engine.collector import collect_seldom
from railslack.engine.diagnostics import InputError
from railslack.engine.progress import Stage, watched
from railslack.io.files.source import Source, decoded_together
from railslack.service.page.answers import Json, both, findings
from railslack.service.page.inputs import Inputs
from railslack.service.page.order import Order

_NEWS_EVERY_S = 0.2


def _answer(folder: Path) -> Json:
    from railslack.service.page.tasks import analysed
    from railslack.service.page.understanding import understood

    job = json.loads((folder / "job.json").read_bytes())
    order = Order.model_validate(job["order"])
    # The names only ever label the files, which lie under numbers.
    sources = [Source(name, partial(io.FileIO, folder / str(index))) for index, name in enumerate(job["names"])]
    try:
        with rs.limits(**job["limits"]), decoded_together(sources, order.encoding):
            inputs = Inputs(sources, order)
            return understood(inputs) if order.task == "understand" else analysed(inputs, folder / "out")
    except InputError as failure:
        return {"findings": findings(failure.diagnostics)}


class _News:
    def __init__(self, stream: IO[str]) -> None:
        self._stream, self._lock = stream, threading.Lock()
        self.stages: Sequence[Stage] = ()

    def note(self, stages: Sequence[Stage]) -> None:
        self.stages = stages

    def send(self, **news: object) -> None:
        with self._lock:
            print(json.dumps(news), file=self._stream, flush=True)

    def keep_sending(self) -> None:
        while True:
            self.send(stages=[{"title": both(s.title), "done": s.done, "total": s.total} for s in self.stages])
            time.sleep(_NEWS_EVERY_S)


def _end_with_the_service() -> None:
    os.read(0, 1)
    os._exit(1)


def main() -> None:
    collect_seldom()
    news = _News(os.fdopen(os.dup(1), "w"))
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # a solver may print lines of its own
    for target in (_end_with_the_service, news.keep_sending):
        threading.Thread(target=target, daemon=True).start()
    with watched(news.note):
        news.send(answer=_answer(Path(sys.argv[1])))
    os._exit(0)


if __name__ == "__main__":
    main()
