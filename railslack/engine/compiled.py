"""How hot loops are compiled.

The cache notices changes file by file. After editing a kernel that kernels in another file call,
delete the __pycache__ folders.
"""

import logging
import os
import time
from collections.abc import Callable
from contextlib import ExitStack
from functools import wraps
from typing import Any, TypeVar, cast

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils, event
from numba.extending import intrinsic

from railslack.engine.collector import collector_paused
from railslack.engine.progress import stage
from railslack.engine.text import Text

_Function = TypeVar("_Function", bound=Callable[..., Any])

# Reordering sums lets loops vectorise. Infinities and NaN keep their meaning.
_FAST_MATH = {"reassoc", "contract", "nsz", "arcp"}
_OPTIONS: dict[str, Any] = {"fastmath": _FAST_MATH, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
# With any other numba, its own compiler gives the same results and takes twice as long over the first run.
_LEAN_WITH = {(0, 68)}
if numba.version_info.short in _LEAN_WITH and not os.environ.get("RAILSLACK_PLAIN_NUMBA"):
    from railslack.engine.lean_compiler import LeanCache, LeanCompiler

    _OPTIONS["pipeline_class"] = LeanCompiler


def kernel(function: _Function) -> _Function:
    """Compile on first use, release the GIL, and keep the machine code on disk where that is possible.

    A kernel allocates nothing: its caller hands it all working memory. That allows reference
    counting to be switched off, which otherwise costs more than the arithmetic on short rows.
    """
    try:
        compiled = numba.njit(cache=True, nogil=True, **_OPTIONS)(function)
        if "pipeline_class" in _OPTIONS:
            compiled._cache = LeanCache(function)
    except RuntimeError:  # no folder is writable, so every process compiles afresh
        compiled = numba.njit(nogil=True, **_OPTIONS)(function)

    @wraps(function)
    def from_python(*arguments: Any) -> Any:
        return compiled(*arguments)

    vars(from_python)["compiled"] = compiled
    _in_kernels(from_python, function)
    return cast(_Function, from_python)


def _in_kernels(called: Callable[..., Any], function: Callable[..., Any]) -> None:
    """Where a kernel calls `called`, link `function` without the wrapper for Python, which takes long to compile."""
    part = numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function)
    vars(called).update(_numba_type_=numba.typeof(part), _part=part)  # the type alone would not keep it alive


def interleaved(function: _Function) -> _Function:
    """Have a kernel's loops take four vectors at a time. LLVM does not where they are long, and the processor waits."""
    vars(function)["is_interleaved"] = True
    return function


def inlined(function: _Function) -> _Function:
    """Paste into the calling kernel. Without reference counts, that is the only way to return part of an array."""
    return cast(_Function, numba.njit(inline="always")(function))


def formula(function: _Function) -> _Function:
    """Leave a function as it is for arrays in Python, and let kernels call it on single numbers."""
    _in_kernels(function, function)
    return function


def larger(first: Any, second: Any) -> Any:
    return np.maximum(first, second)


def smaller(first: Any, second: Any) -> Any:
    return np.minimum(first, second)


# Kernels never meet NaN, and a plain comparison is one instruction on a whole vector.
def _larger(first: Any, second: Any) -> Any:
    return first if first > second else second


def _smaller(first: Any, second: Any) -> Any:
    return first if first < second else second


_in_kernels(larger, _larger)
_in_kernels(smaller, _smaller)


@intrinsic
def lowest_bit(_: Any, word: Any) -> Any:
    """Return the place of the lowest bit that is set, in kernels only."""
    return word(word), lambda context, code, _, words: code.cttz(words[0], context.get_constant(numba.boolean, False))


@intrinsic
def prefetch(_: Any, row: Any, place: Any) -> Any:
    """Have the processor start loading this place of a row, in kernels only."""

    def emit(context: Any, code: Any, _: Any, given: Any) -> None:
        start = context.make_array(row)(context, code, given[0]).data
        address, flags = code.bitcast(code.gep(start, [given[1]]), cgutils.voidptr_t), map(cgutils.int32_t, (0, 3, 1))
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, *[cgutils.int32_t] * 3])
        code.call(cgutils.get_or_insert_function(code.module, kind, "llvm.prefetch.p0"), [address, *flags])

    return numba.void(row, place), emit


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
            self._stage.enter_context(collector_paused())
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
