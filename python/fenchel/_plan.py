"""Plans, which repeat a transform on fixed grids and keep their work arrays between calls."""

from __future__ import annotations

import functools
import itertools
import weakref
from typing import Any, Literal, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from . import _arguments as check
from ._copy import Source
from ._pool import backend_of, free_worker, result_of
from ._types import Axes, BackendLike, Floats

Side = Literal["primal", "dual"]
_SIDES = ("primal", "dual")
_ids = itertools.count(1)
_Self = TypeVar("_Self", bound="_Plan")


class _Plan:
    """A plan lives in one worker. If that is gone, as after Ctrl-C or in a forked child, it is made again."""

    def __init__(self, name: str, recipe: dict[str, Any], backend: BackendLike, suspects: tuple[str, ...]) -> None:
        self._backend, self._id = backend_of(backend), next(_ids)
        self._making = {"Call": name, "Arguments": {"ID": self._id, **recipe}}
        self._worker = free_worker()
        self._worker.plans.add(self)
        self._worker.lock.release()
        self._drop = weakref.finalize(self, self._worker.dropped.append, self._id)
        self._call("nothing", {}, suspects)  # which makes the plan, and so reports its mistakes now

    def _call(self, name: str, arguments: dict[str, Any], suspects: tuple[str, ...], out: Floats | None = None) -> Any:
        if not self._drop.alive:
            raise ValueError("the plan is closed")
        request = {"Call": name, "Arguments": {"ID": self._id, **arguments}}
        return result_of(self._worker.exchange(request, self._backend, None, out, (self._id, self._making)), suspects)

    def _fetch(self, name: str, arguments: dict[str, Any], shape: tuple[int, ...], out: Floats | None) -> Floats:
        if out is not None:
            fits = isinstance(out, np.ndarray) and out.shape == shape and out.dtype == np.float64
            if not fits or not out.flags.writeable:
                raise ValueError(f"out must be a writable float64 array of the shape {shape}")
        suspects = ("values",) if "Values" in arguments else ()
        values: Floats = self._call(name, arguments, suspects, out)["Values"]
        return values.reshape(shape) if out is None else out

    def close(self) -> None:
        """Gives up the plan's arrays, as leaving a ``with`` block or dropping the plan does."""
        self._drop()

    def __enter__(self: _Self) -> _Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()


def _axes(name: str, value: Axes, *counts: int) -> tuple[Floats, ...]:
    axes = []
    for a, source in enumerate(check.per_axis(name, value, *counts)):
        if source is None:
            raise ValueError(f"{name}[{a}] is None; a plan needs every coordinate")
        axes.append(check.floats(source))
        axes[-1].flags.writeable = False
    return tuple(axes)


def _shape(axes: tuple[Floats, ...]) -> tuple[int, ...]:
    return tuple(len(axis) for axis in axes)


def _values(values: ArrayLike, shape: tuple[int, ...]) -> Source:
    source = check.reals("values", values, fill=np.inf)
    if source.data.shape != shape:
        raise ValueError(f"values has the shape {source.data.shape}, and the plan's grid has {shape}")
    return source


class Plan(_Plan):
    """Repeats Legendre–Fenchel transforms between a grid of nodes, ``"primal"``, and one of slopes, ``"dual"``.

    Both have 1 to 4 increasing axes. ``load``, ``transform`` and ``store`` keep an array for each side on the device,
    so that a chain of transforms moves no data. Those arrays do not survive Ctrl-C, a fork or pickling.
    """

    def __init__(self, axes: Axes, slopes: Axes, *, backend: BackendLike = "auto") -> None:
        self.axes = _axes("axes", axes, 1, 2, 3, 4)
        self.slopes = _axes("slopes", slopes, len(self.axes))
        self._shapes = (_shape(self.axes), _shape(self.slopes))
        recipe = {"Axes": list(map(Source, self.axes)), "Slopes": list(map(Source, self.slopes))}
        super().__init__("plan", recipe, backend, ("axes", "slopes"))

    def conjugate(self, values: ArrayLike, side: Side = "primal", *, out: Floats | None = None) -> Floats:
        """Returns the conjugate of values, which lie on side, on the other side; in ``out`` if that is given."""
        k = _side(side)
        arguments = {"Side": k, "Values": _values(values, self._shapes[k])}
        return self._fetch("plan.conjugate", arguments, self._shapes[1 - k], out)

    def load(self, values: ArrayLike, side: Side = "primal") -> None:
        """Copies values to a side's array on the device."""
        k = _side(side)
        self._call("plan.load", {"Side": k, "Values": _values(values, self._shapes[k])}, ("values",))

    def transform(self, side: Side = "primal") -> None:
        """Sets the other side's array on the device to the conjugate of this side's."""
        self._call("plan.transform", {"Side": _side(side)}, ())

    def store(self, side: Side, *, out: Floats | None = None) -> Floats:
        """Returns a copy of a side's array on the device."""
        k = _side(side)
        return self._fetch("plan.store", {"Side": k}, self._shapes[k], out)

    def __reduce__(self) -> tuple[Any, ...]:
        return functools.partial(type(self), backend=self._backend), (self.axes, self.slopes)


def _side(side: Side) -> int:
    return _SIDES.index(check.choice("side", side, _SIDES))


class MoreauPlan(_Plan):
    """Repeats :func:`moreau` on one grid of 1 to 4 axes.

    ``load``, ``transform``, ``c_transform`` and ``store`` keep one array on the device, so that a chain of transforms
    moves no data. That array does not survive Ctrl-C, a fork or pickling.
    """

    def __init__(self, axes: Axes, lam: float = 1.0, *, backend: BackendLike = "auto") -> None:
        self.axes = _axes("axes", axes, 1, 2, 3, 4)
        self.lam = check.number("lam", lam)
        self._shape = _shape(self.axes)
        recipe = {"Axes": list(map(Source, self.axes)), "Lambda": self.lam}
        super().__init__("moreau_plan", recipe, backend, ("axes", "lam"))

    def apply(self, values: ArrayLike, *, out: Floats | None = None) -> Floats:
        """Returns the Moreau envelope of values; in ``out`` if that is given."""
        return self._fetch("moreau_plan.apply", {"Values": _values(values, self._shape)}, self._shape, out)

    def load(self, values: ArrayLike) -> None:
        """Copies values to the array on the device."""
        self._call("moreau_plan.load", {"Values": _values(values, self._shape)}, ("values",))

    def transform(self) -> None:
        """Replaces the array on the device, f, by its Moreau envelope."""
        self._call("moreau_plan.transform", {}, ())

    def c_transform(self) -> None:
        """Replaces the array on the device, f, by the Moreau envelope of -f: the c-transform of optimal transport."""
        self._call("moreau_plan.c_transform", {}, ())

    def store(self, *, out: Floats | None = None) -> Floats:
        """Returns a copy of the array on the device."""
        return self._fetch("moreau_plan.store", {}, self._shape, out)

    def __reduce__(self) -> tuple[Any, ...]:
        return functools.partial(type(self), backend=self._backend), (self.axes, self.lam)
