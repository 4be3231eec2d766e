"""The types that every call shares."""

from __future__ import annotations

import operator
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Callable, Literal, Optional, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Bools = NDArray[np.bool_]
Integers = NDArray[np.signedinteger[Any]]
# The coordinates on each axis, where None is that axis's default. Those of a single axis may stand alone.
Axes = Union[Sequence[Optional[ArrayLike]], ArrayLike]
NaNRule = Literal["refuse", "outside"]

_MAX_THREADS = 4096


class FenchelWarning(UserWarning):
    """Something that may make a result other than what was wanted."""


class ConvergenceWarning(FenchelWarning):
    """A solver stopped short of its tolerance, and the result is its best so far."""


class DeviceError(RuntimeError):
    """The GPU that was required is missing, out of memory or lost."""


@dataclass(frozen=True)
class Backend:
    """Where a call computes. ``backend="cpu"`` is short for ``backend=Backend("cpu")``.

    ``"auto"`` gives a GPU the jobs that are large enough to gain from it. ``threads`` is all cores by default.
    ``device`` picks a GPU by its index or part of its name in :func:`devices`, and ``precision`` is its bits.
    """

    kind: Literal["auto", "cpu", "gpu"] = "auto"
    threads: int | None = None
    device: str | int | None = None
    precision: Literal[32, 64] = 64

    def __post_init__(self) -> None:
        if not isinstance(self.kind, str) or self.kind not in ("auto", "cpu", "gpu"):
            raise ValueError(f"backend is {self.kind!r}; use 'auto', 'cpu', 'gpu' or a fenchel.Backend")
        threads = 1 if self.threads is None else self.threads
        if not isinstance(threads, (int, np.integer)) or not 1 <= threads <= _MAX_THREADS:
            raise ValueError(f"threads is {self.threads!r}; use 1 to {_MAX_THREADS}, or None for all cores")
        if not isinstance(self.precision, (int, np.integer)) or self.precision not in (32, 64):
            raise ValueError(f"precision is {self.precision!r}; use 32 or 64")
        if self.kind == "cpu" and (self.device is not None or self.precision != 64):
            raise ValueError("device and precision=32 are for the GPU, so they do not go with the backend 'cpu'")

    def _wire(self) -> dict[str, Any]:
        return {
            "Kind": self.kind,
            "Threads": operator.index(self.threads or 0),
            "Device": "" if self.device is None else str(self.device),
            "Precision": operator.index(self.precision),
        }


@dataclass(frozen=True)
class Progress:
    """What a ``progress`` callback receives: passes or iterations done, and a solver's residuals (otherwise 0)."""

    done: int
    total: int
    primal: float
    dual: float


@dataclass(frozen=True)
class Report:
    """Where a call ran (``"cpu"`` or ``"gpu"``), on what hardware, and the time of its numerical work."""

    backend: str
    device: str
    seconds: float


BackendLike = Union[Backend, Literal["auto", "cpu", "gpu"]]
Callback = Callable[[Progress], object]


def report_of(result: dict[str, Any]) -> Report:
    return Report(result["Backend"], result["Device"], result["ComputeTime"])
