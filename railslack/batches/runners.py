"""Where a batch's work is done. A runner calls a function with what is shared and each job, and yields as they end."""

import contextvars
import pickle
import queue
import time
import warnings
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor, as_completed
from contextlib import contextmanager
from itertools import islice
from typing import Any

from railslack.batches.cases import Shared
from railslack.engine.diagnostics import NOWHERE, InputError, error, missing_extra
from railslack.engine.text import Text

# Each job's index, with its result or the exception that ended it.
Results = Generator[tuple[int, Any], None, None]
Runner = Callable[[Callable[[Shared, Any], Any], Sequence[Any]], Results]
_JOBS_PER_THREAD = 4
_LOOK_EVERY_S = 0.5


class WorkersLostError(Exception):
    """The cluster has had no worker for as long as the batch was to wait."""


@contextmanager
def on_cores(shared: Shared, cores: int) -> Iterator[Runner]:
    pool = ThreadPoolExecutor(cores)

    def run(work: Callable[[Shared, Any], Any], jobs: Sequence[Any]) -> Results:
        # The caller's limits are context variables, which threads do not inherit.
        running = {pool.submit(contextvars.copy_context().run, work, shared, job): at for at, job in enumerate(jobs)}
        for future in as_completed(running):
            yield running.pop(future), future.exception() or future.result()

    try:
        yield run
    finally:
        pool.shutdown(cancel_futures=True)


def _on_workers(client: Any, shared: Any, work: Any, jobs: Sequence[Any], patience_s: float) -> Results:
    """A few jobs for each thread keep the workers busy, in the given order and without filling the scheduler."""
    waiting, running, finished = enumerate(jobs), dict[Any, int](), queue.SimpleQueue[Any]()
    threads, looked_at, seen_at = 0, -float("inf"), time.monotonic()
    while True:
        if (now := time.monotonic()) - looked_at >= _LOOK_EVERY_S:
            threads, looked_at = sum(client.nthreads().values()), now
            seen_at = now if threads else seen_at
        for index, job in islice(waiting, max(_JOBS_PER_THREAD * max(threads, 4) - len(running), 0)):
            running[future := client.submit(work, shared, job, pure=False)] = index
            future.add_done_callback(finished.put)
        if not running:
            return
        try:
            future = finished.get(timeout=_LOOK_EVERY_S)
        except queue.Empty:
            if not threads and now - seen_at >= patience_s:
                raise WorkersLostError from None
            continue
        yield running.pop(future), future.exception() or future.result()


@contextmanager
def on_cluster(shared: Shared, scheduler: str, patience_s: float) -> Iterator[Runner]:
    try:
        import distributed
    except ImportError:
        raise missing_extra("cluster") from None

    def unreachable(problem: object) -> InputError:
        reason = str(problem).rstrip(".") or Text("the connection was lost")
        cause = Text("The cluster at {address} cannot be used: {reason}.", address=scheduler, reason=reason)
        fix = "Check the scheduler and its workers. Finished cases are kept in the batch's file."
        return InputError(error("cluster-unreachable", NOWHERE, cause, fix))

    @contextmanager
    def connected(*more: type[Exception]) -> Iterator[None]:
        failures: tuple[type[BaseException], ...] = (OSError, CancelledError, RuntimeError, *more)
        try:
            yield
        except failures as problem:
            raise unreachable(problem) from None

    def run(work: Callable[[Shared, Any], Any], jobs: Sequence[Any]) -> Results:
        with connected():
            yield from _on_workers(client, plan, work, jobs, patience_s)

    with connected(ValueError):
        client = distributed.Client(scheduler, timeout=10, set_as_default=False)
    with client:
        with connected(), warnings.catch_warnings():
            client.wait_for_workers(1, timeout=patience_s)
            # As a task, the plan stays with the scheduler and outlives any worker. Scattered data would not.
            warnings.filterwarnings("ignore", "Sending large graph")
            plan = client.submit(pickle.loads, pickle.dumps(shared), pure=False)
        yield run
