"""What the benchmarks share."""

import os
import platform
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path


def best_s(*work: Callable[[], object], rounds: int = 3) -> list[float]:
    """Time the contenders in turn, so that a busy moment hits them alike, and keep each one's best."""
    times = [[0.0] * rounds for _ in work]
    for index in range(rounds):
        for own, run in zip(times, work, strict=True):
            start = time.perf_counter()
            run()
            own[index] = time.perf_counter() - start
    return [min(own) for own in times]


def process(arguments: Sequence[str | Path]) -> tuple[float, float]:
    """Run Python with these arguments, and return its seconds and its peak memory in GiB."""
    start = time.perf_counter()
    child = subprocess.Popen([sys.executable, *map(str, arguments)], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    if status:
        raise SystemExit(f"failed: {arguments}")
    return time.perf_counter() - start, usage.ru_maxrss / (2**30 if sys.platform == "darwin" else 2**20)


def print_machine() -> None:
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
