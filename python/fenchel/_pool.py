"""Hands each call to a worker, and turns its reply into a result, warnings or an exception.

A worker is a process of its own, so nothing that it does can harm the interpreter, and a forked child simply
starts another. Threads that call at the same time get a worker each.
"""

from __future__ import annotations

import atexit
import itertools
import os
import sys
import threading
import warnings
import weakref
from collections import deque
from collections.abc import Iterable
from types import FrameType
from typing import Any

from numpy.typing import NDArray

from ._process import Process
from ._types import Backend, BackendLike, Callback, DeviceError, FenchelWarning

_MAX_WORKERS = 8  # each uses all cores, so more would only take memory
_EXCEPTIONS = {"input": ValueError, "memory": MemoryError, "device": DeviceError, "internal": RuntimeError}
_NAMED_BACKENDS = {"auto": Backend("auto"), "cpu": Backend("cpu"), "gpu": Backend("gpu")}


class Worker:
    """A place for one process, which is started when needed, and again after it has ended."""

    def __init__(self) -> None:
        self.process: Process | None = None
        self.lock = threading.RLock()
        self.busy = False  # with the lock held, true only in a call from within a callback
        self.plans: weakref.WeakSet[Any] = weakref.WeakSet()
        self.dropped: deque[int] = deque()  # plans that were closed or collected since the last call

    def exchange(
        self, request: dict[str, Any], backend: Backend, progress: Callback | None, out: NDArray[Any] | None,
        plan: tuple[int, dict[str, Any]] | None,
    ) -> dict[str, Any]:
        with self.lock:
            if self.busy:
                raise RuntimeError("a progress callback cannot use the worker that is calling it")
            try:
                self.busy = True
                process = self._running()
                if self.dropped:
                    dropped = [self.dropped.popleft() for _ in range(len(self.dropped))]
                    process.plans.difference_update(dropped)
                    process.exchange({"Call": "drop", "Arguments": {"IDs": dropped}}, backend)
                if plan is not None and plan[0] not in process.plans:
                    made = process.exchange(dict(plan[1]), backend)
                    if made["Error"]:
                        return made
                    process.plans.add(plan[0])
                return process.exchange(request, backend, progress, out)
            except BaseException:
                self.stop()  # Ctrl-C, or an error in a callback: this ends the work at once
                raise
            finally:
                self.busy = False

    def holds_plans(self) -> bool:
        return len(self.plans) > 0

    def _running(self) -> Process:
        if self.process is not None and not self.process.alive():
            self.stop()
        if self.process is None:
            with _starting:
                self.process = Process()
        return self.process

    def stop(self) -> None:
        process, self.process = self.process, None
        if process is not None:
            process.kill()


_workers = [Worker() for _ in range(_MAX_WORKERS)]
_turns = itertools.count()
_starting = threading.RLock()  # a fork in the middle of starting a worker would inherit its half-made pipes


def free_worker(spare_plans: bool = False) -> Worker:
    """Returns a worker, locked: the first that is idle, or else each in turn.

    With spare_plans, those that hold plans come last, so that a callback can use them.
    """
    mine = []
    for worker in sorted(_workers, key=Worker.holds_plans) if spare_plans else _workers:
        if worker.lock.acquire(blocking=False):
            if not worker.busy:
                return worker
            mine.append(worker)
            worker.lock.release()
    others = [worker for worker in _workers if worker not in mine] or mine
    worker = others[next(_turns) % len(others)]
    worker.lock.acquire()
    return worker


def backend_of(backend: BackendLike) -> Backend:
    if isinstance(backend, str) and backend in _NAMED_BACKENDS:
        return _NAMED_BACKENDS[backend]
    return backend if isinstance(backend, Backend) else Backend(backend)


def call(
    name: str, arguments: dict[str, Any], backend: BackendLike, progress: Callback | None = None,
    suspects: Iterable[str] = (),
) -> Any:
    """Returns the result of a library call. An error that names no argument is laid on the suspects."""
    chosen = backend_of(backend)
    if progress is not None:
        if not callable(progress):
            raise ValueError(f"progress is {progress!r}; it must be a function that takes a fenchel.Progress")
        arguments["Options"]["Progress"] = True
    worker = free_worker(spare_plans=progress is not None)
    try:
        reply = worker.exchange({"Call": name, "Arguments": arguments}, chosen, progress, None, None)
    finally:
        worker.lock.release()
    return result_of(reply, suspects)


def result_of(reply: dict[str, Any], suspects: Iterable[str]) -> Any:
    error, result = reply["Error"], reply["Result"]
    for message in (reply["Warnings"] or []) + ((result or {}).get("Warnings") or []):
        warn(message)
    if error is None:
        return result
    blamed = error["Argument"] or " or ".join(suspects)
    named = blamed and error["Kind"] == "input"
    raise _EXCEPTIONS[error["Kind"]](f"{blamed}: {error['Message']}" if named else error["Message"])


def warn(message: str, category: type[Warning] = FenchelWarning) -> None:
    """Warns at the line that called into the package."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def close() -> None:
    """Ends the idle workers, which frees their memory and devices. The next call starts one again."""
    for worker in _workers:
        if worker.lock.acquire(blocking=False):
            try:
                if not worker.busy:
                    worker.stop()
            finally:
                worker.lock.release()


def _forget_workers() -> None:
    """Runs in a forked child, where the workers are still the parent's and other threads' locks stay locked."""
    _starting.release()
    for worker in _workers:
        if worker.process is not None:
            worker.process.disown()
        worker.process, worker.busy, worker.lock = None, False, threading.RLock()


atexit.register(close)  # a worker that a daemon thread is using ends by itself, with its parent
if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_starting.acquire, after_in_parent=_starting.release, after_in_child=_forget_workers)
