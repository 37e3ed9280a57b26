"""Where cases are computed. Both runners yield each case's index and result as it finishes."""

import contextvars
import pickle
import warnings
from collections.abc import Generator, Mapping
from concurrent.futures import CancelledError, ThreadPoolExecutor, as_completed
from itertools import islice

from railslack.batches.cases import Case, CaseResult, Shared, evaluate
from railslack.engine.diagnostics import NOWHERE, InputError, error, missing_extra
from railslack.engine.propagation.simulation import available_cores
from railslack.engine.text import Text

Results = Generator[tuple[int, CaseResult], None, None]
_PATIENCE_S = 60


def on_cores(shared: Shared, cases: Mapping[int, Case], workers: int | None) -> Results:
    cores = workers or available_cores()
    pool, threads = ThreadPoolExecutor(cores), max(cores // len(cases), 1)
    try:
        # The caller's limits are context variables, which threads do not inherit.
        running = {
            pool.submit(contextvars.copy_context().run, evaluate, shared, case, threads): index
            for index, case in cases.items()
        }
        for future in as_completed(running):
            index, problem = running[future], future.exception()
            yield index, cases[index].crashed(problem) if problem else future.result()
    finally:
        pool.shutdown(cancel_futures=True)


def on_cluster(shared: Shared, cases: Mapping[int, Case], scheduler: str) -> Results:
    try:
        import distributed
    except ImportError:
        raise missing_extra("cluster") from None

    def unreachable(problem: object) -> InputError:
        reason = str(problem).rstrip(".") or Text("the connection was lost")
        cause = Text("The cluster at {address} cannot be used: {reason}.", address=scheduler, reason=reason)
        fix = "Check the scheduler and its workers. Finished cases are kept in the batch's file."
        return InputError(error("cluster-unreachable", NOWHERE, cause, fix))

    try:
        client = distributed.Client(scheduler, timeout=10, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as problem:
        raise unreachable(problem) from None
    with client:
        try:
            client.wait_for_workers(1, timeout=_PATIENCE_S)
            with warnings.catch_warnings():
                # As a task, the plan stays with the scheduler and outlives any worker. Scattered data would not.
                warnings.filterwarnings("ignore", "Sending large graph")
                plan = client.submit(pickle.loads, pickle.dumps(shared), pure=False)
            waiting, running, finished = iter(cases.items()), {}, distributed.as_completed(loop=client.loop)

            def submit(count: int) -> None:
                for index, case in islice(waiting, count):
                    running[future := client.submit(evaluate, plan, case, pure=False)] = index
                    finished.add(future)

            # A few cases per thread keep the workers busy, in the order of dates and without flooding the scheduler.
            submit(4 * max(sum(client.nthreads().values()), 16))
            for future in finished:
                index = running.pop(future)
                failure = future.exception()
                yield index, cases[index].crashed(failure) if failure else future.result()
                submit(1)
        except (OSError, CancelledError, RuntimeError) as problem:
            raise unreachable(problem) from None
