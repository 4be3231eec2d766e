"""Copies arrays to and from the worker. One core cannot saturate memory, so a large copy takes several."""

from __future__ import annotations

import _thread
import os
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

_BYTES_A_THREAD = 2 << 20
_MAX_THREADS = 8


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def copy(target: NDArray[Any], source: NDArray[Any], threads: int | None) -> None:
    """Copies and converts ``source``, which has the shape of ``target`` and any strides."""
    parts = target.nbytes // _BYTES_A_THREAD
    if parts > 1:
        parts = min(parts, threads or cores(), _MAX_THREADS, len(target))
    if parts <= 1:
        np.copyto(target, source, "unsafe")
        return
    cuts = [len(target) * k // parts for k in range(parts + 1)]
    pairs = [(target[lo:hi], source[lo:hi]) for lo, hi in zip(cuts, cuts[1:])]
    failures: list[Exception] = []

    def copy_part(pair: tuple[NDArray[Any], NDArray[Any]], done: _thread.LockType) -> None:
        try:
            np.copyto(pair[0], pair[1], "unsafe")  # which releases the GIL
        except Exception as failure:
            failures.append(failure)
        finally:
            done.release()

    # The threads end with the copy, so a later fork meets none. Those of the threading module would lose the gain:
    # starting one waits until it runs.
    started = []
    try:
        for pair in pairs[1:]:
            done = _thread.allocate_lock()
            done.acquire()
            try:
                _thread.start_new_thread(copy_part, (pair, done))
            except RuntimeError:  # the system has no thread to spare, or Python is shutting down
                copy_part(pair, done)
            started.append(done)
        np.copyto(pairs[0][0], pairs[0][1], "unsafe")
    finally:
        for done in started:
            done.acquire()
    if failures:
        raise failures[0]


@dataclass
class Source:
    """A caller's array on its way to the worker. It is converted only as it is copied there."""

    data: NDArray[Any]
    dtype: str = "f8"
    # These entries become fill, as do NaN if fill_nan is set.
    mask: NDArray[np.bool_] | None = None
    fill: float = np.nan
    fill_nan: bool = False

    def write(self, buffer: Any, offset: int, threads: int | None) -> None:
        target: NDArray[Any] = np.ndarray(self.data.shape, self.dtype, buffer, offset)
        copy(target, self.data, threads)
        if self.mask is not None:
            np.copyto(target, self.fill, "unsafe", where=self.mask)
        if self.fill_nan:
            np.copyto(target, self.fill, where=np.isnan(target))
