"""How hot loops are compiled.

The cache notices changes file by file. After editing a kernel that kernels in another file call,
delete the __pycache__ folders.
"""

import logging
import time
from collections.abc import Callable
from contextlib import ExitStack
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.extending import intrinsic, overload, register_jitable

from railslack.engine.progress import stage
from railslack.engine.text import Text

_Function = TypeVar("_Function", bound=Callable[..., Any])

# Reordering sums lets loops vectorise. Infinities and NaN keep their meaning.
_FAST_MATH = {"reassoc", "contract", "nsz", "arcp"}
_ARITHMETIC = {"fastmath": _FAST_MATH, "error_model": "numpy", "_nrt": False}


def kernel(function: _Function) -> _Function:
    """Compile on first use, release the GIL, and keep the machine code on disk where that is possible.

    A kernel allocates nothing: its caller hands it all working memory. That allows reference
    counting to be switched off, which otherwise costs more than the arithmetic on short rows.
    """
    options = {"nogil": True, "no_cfunc_wrapper": True, **_ARITHMETIC}
    try:
        return cast(_Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # no folder is writable, so every process compiles afresh
        return cast(_Function, numba.njit(**options)(function))


def inlined(function: _Function) -> _Function:
    """Paste into the calling kernel. Without reference counts, that is the only way to return part of an array."""
    return cast(_Function, numba.njit(inline="always")(function))


def formula(function: _Function) -> _Function:
    """Leave a function as it is for arrays in Python, and let kernels call it on single numbers."""
    return cast(_Function, register_jitable(**_ARITHMETIC)(function))


def larger(first: Any, second: Any) -> Any:
    return np.maximum(first, second)


def smaller(first: Any, second: Any) -> Any:
    return np.minimum(first, second)


# Kernels never meet NaN, and a plain comparison is one instruction on a whole vector.
def _larger(first: Any, second: Any) -> Any:
    return first if first > second else second


def _smaller(first: Any, second: Any) -> Any:
    return first if first < second else second


overload(larger, jit_options=_ARITHMETIC, strict=False)(lambda first, second: _larger)
overload(smaller, jit_options=_ARITHMETIC, strict=False)(lambda first, second: _smaller)


@intrinsic
def lowest_bit(_: Any, word: Any) -> Any:
    """Return the place of the lowest bit that is set, in kernels only."""
    return word(word), lambda context, code, _, words: code.cttz(words[0], context.get_constant(numba.boolean, False))


class _FirstCompile(event.Listener):
    """Kernels compile those that they call, so these events nest. numba lets one thread compile at a time."""

    def __init__(self) -> None:
        self.announced, self._depth, self._stage = False, 0, ExitStack()

    def on_start(self, started: Any) -> None:
        self._depth += 1
        if not str(started.data["dispatcher"].py_func.__module__).startswith("railslack"):
            return
        if self._depth == 1:
            self._stage.enter_context(stage(Text("Compiling (first run only)")))
        if not self.announced:
            self.announced = True
            logging.getLogger("railslack").info(
                "Compiling kernels. This takes a few seconds, once if the cache folder is writable."
            )

    def on_end(self, ended: Any) -> None:
        self._depth -= 1
        if not self._depth:
            self._stage.close()


class _CompileTime(event.Listener):
    def __init__(self) -> None:
        self.spent_s, self._since_s = 0.0, list[float]()

    def on_start(self, started: Any) -> None:
        self._since_s.append(time.monotonic())

    def on_end(self, ended: Any) -> None:
        since_s = self._since_s.pop()
        if not self._since_s:
            self.spent_s += time.monotonic() - since_s


def working_clock_s() -> float:
    """Like `time.monotonic`, less the compiling that has been done, which a time limit is not meant for."""
    return time.monotonic() - _compile_time.spent_s


event.register("numba:compile", _FirstCompile())
event.register("numba:compile", _compile_time := _CompileTime())
