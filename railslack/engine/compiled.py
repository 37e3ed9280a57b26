"""How hot loops are compiled.

The cache notices changes file by file. After editing a kernel that kernels in another file call,
delete the __pycache__ folders.
"""

import logging
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event

_Function = TypeVar("_Function", bound=Callable[..., Any])

# Reordering sums lets loops vectorise. Infinities and NaN keep their meaning.
_FAST_MATH = {"reassoc", "contract", "nsz", "arcp"}


def kernel(function: _Function) -> _Function:
    """Compile on first use, release the GIL, and keep the machine code on disk where that is possible.

    A kernel allocates nothing: its caller hands it all working memory. That allows reference
    counting to be switched off, which otherwise costs more than the arithmetic on short rows.
    """
    options = {"nogil": True, "fastmath": _FAST_MATH, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
    try:
        return cast(_Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # no folder is writable, so every process compiles afresh
        return cast(_Function, numba.njit(**options)(function))


def inlined(function: _Function) -> _Function:
    """Paste into the calling kernel. Without reference counts, that is the only way to return part of an array."""
    return cast(_Function, numba.njit(inline="always")(function))


class _FirstCompile(event.Listener):
    announced = False

    def on_start(self, started: Any) -> None:
        if not self.announced and started.data["dispatcher"].py_func.__module__.startswith("railslack"):
            self.announced = True
            logging.getLogger("railslack").info(
                "Compiling kernels. This takes a few seconds, once if the cache folder is writable."
            )

    def on_end(self, ended: Any) -> None:
        pass


event.register("numba:compile", _FirstCompile())
