"""Checks the caller's arguments, so that each mistake is a ValueError that names its argument."""

from __future__ import annotations

import math
import numbers
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._copy import Source
from ._pool import warn
from ._types import Floats

_MAX_DIMS = 4
_MAX_INTEGER = 2**31 - 1


class _NotNumbers(ValueError, TypeError):
    """An array holds other things than real numbers, for which NumPy raises either of these."""


def _keep_masks(value: Any) -> Any:
    """Joins nested lists into a masked array if they hold one at any depth, where NumPy would drop its mask."""
    if not isinstance(value, (list, tuple)):
        return value
    kinds = set(map(type, value))
    if any(issubclass(kind, (list, tuple)) for kind in kinds):
        value = [_keep_masks(row) for row in value]
        kinds = set(map(type, value))
    return np.ma.stack(value) if any(issubclass(kind, np.ma.MaskedArray) for kind in kinds) else value


def reals(name: str, value: Any, fill: float = np.nan) -> Source:
    """Takes anything that holds real numbers, without a copy where it is an array. Masked entries become fill."""
    mask = None
    try:
        if type(value) is not np.ndarray:
            value = _keep_masks(value)
            if isinstance(value, np.ma.MaskedArray):
                mask = None if np.ma.getmask(value) is np.ma.nomask else np.ma.getmaskarray(value)
                value = value.filled(0) if value.dtype == object else value.data
            elif hasattr(value, "toarray"):
                raise TypeError("it is sparse, and a dense array is required")
            elif hasattr(value, "iloc") and np.asarray(value).dtype == object:  # pandas, with its own mark for NaN
                value = value.astype(object).where(value.notna(), np.nan)
        data = np.asarray(value)
        if data.dtype.kind == "c":
            raise TypeError("Complex data not supported")
        if data.dtype.kind not in "biufO" or value is None:
            raise TypeError(f"it holds {'None' if value is None else data.dtype}")
        if data.dtype.kind == "O" or data.dtype.itemsize > 8:
            with np.errstate(over="raise"):  # or a huge number would become +Inf, which means outside
                data = data.astype(np.float64)
    except (TypeError, ValueError, ArithmeticError, RecursionError) as error:
        raise _NotNumbers(f"{name} must hold real numbers: {error}") from None
    return Source(data, "f8", mask, fill)


def floats(source: Source) -> Floats:
    """Returns a copy of a source as the worker receives it."""
    array = np.empty(source.data.shape)
    if array.size == 0:
        return array
    source.write(array, 0, None)
    return array


def vector(name: str, value: Any) -> Source:
    source = reals(name, value)
    if source.data.ndim != 1 or source.data.size == 0:
        raise ValueError(f"{name} has the shape {source.data.shape}; it must be a 1-D array that is not empty")
    return source


def marks(name: str, value: Any) -> Source:
    """Takes truth values: anything but 0 is true, and a masked entry is false."""
    source = reals(name, value, fill=False)
    if source.data.dtype.kind == "f" and source.data.size and np.isnan(source.data.min()):
        unknown = np.isnan(source.data)
        if source.mask is None or (unknown & ~source.mask).any():
            raise ValueError(f"{name} holds NaN, which is neither true nor false")
    source.dtype = "b1"
    return source


def points(name: str, value: Any, dims: int | None = None) -> Source:
    """Takes a row for each point. A 1-D array is points on a line, or one point if dims is its length, above 1."""
    source = reals(name, value)
    shape = source.data.shape
    if len(shape) < 2:
        rows = (1, -1) if dims is not None and dims > 1 else (-1, 1)
        source.data = source.data.reshape(rows if source.data.size else (0, 1))
        source.mask = None if source.mask is None else source.mask.reshape(source.data.shape)
    if source.data.ndim != 2 or source.data.size == 0:
        raise ValueError(f"{name} has the shape {shape}; it must have a row for each point, and not be empty")
    if dims is not None and source.data.shape[1] != dims:
        raise ValueError(f"{name} has the shape {shape}; each point must have {dims} coordinates")
    return source


def columns(rows: Source) -> dict[str, Any]:
    """Lays points out as the library takes them: one coordinate after another."""
    transposed = Source(rows.data.T, "f8", None if rows.mask is None else rows.mask.T)
    return {"Dims": rows.data.shape[1], "Values": transposed}


def one_a_point(name: str, value: Any, count: int, fill: float) -> Source:
    source = reals(name, value, fill)
    if source.data.shape not in ((count,), (count, 1)):
        raise ValueError(f"{name} has the shape {source.data.shape}; it needs a value for each of X's {count} rows")
    return source


def flag(name: str, value: Any) -> bool:
    if value is True or value is False:
        return bool(value)
    if isinstance(value, (np.bool_, numbers.Integral)) and value in (0, 1):
        return bool(value)
    raise ValueError(f"{name} is {value!r}; it must be True or False")


def flags(**values: Any) -> dict[str, Any]:
    """Returns the flags that are set, under the names of the library's options."""
    return {name.title().replace("_", ""): True for name, value in values.items() if flag(name, value)}


def integer(name: str, value: Any, least: int = 1) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or not least <= int(value) <= _MAX_INTEGER:
        raise ValueError(f"{name} is {value!r}; it must be a whole number from {least} to {_MAX_INTEGER}")
    return int(value)


def number(name: str, value: Any, zero: bool = False) -> float:
    """Takes a finite number that is positive, or may also be zero."""
    data = reals(name, value).data
    if data.ndim != 0 or not (0 < float(data) < math.inf or zero and float(data) == 0):
        raise ValueError(f"{name} is {value!r}; it must be a finite number {'of at least' if zero else 'above'} 0")
    return float(data)


def choice(name: str, value: Any, words: Sequence[str]) -> str:
    if not isinstance(value, str) or value not in words:
        raise ValueError(f"{name} is {value!r}; use one of {', '.join(map(repr, words))}")
    return value


def listed(value: Any) -> list[Any]:
    """Returns the items of a sequence, or a single item as a list of one."""
    is_sequence = isinstance(value, (list, tuple, range)) or isinstance(value, np.ndarray) and value.ndim > 0
    return list(value) if is_sequence else [value]


def sizes(name: str, value: Any, dims: int) -> list[int] | None:
    """Takes a count for each axis, or one for all."""
    if value is None:
        return None
    counts = [integer(name, count) for count in listed(value)]
    if len(counts) not in (1, dims):
        raise ValueError(f"{name} has {len(counts)} sizes; give one for each of the {dims} axes, or one for all")
    return counts


def given(**arguments: Any) -> list[str]:
    """Returns the names of the arguments that the caller passed."""
    return [name for name, value in arguments.items() if value is not None]


def per_axis(name: str, value: Any, *counts: int) -> list[Source | None]:
    """Takes a vector, or None, for each axis, where there may be any of counts. A single vector may stand alone."""
    if isinstance(value, (list, tuple)) and value:
        first = value[0]
        nested = first is None or isinstance(first, (list, tuple)) or np.ndim(first) > 0
    else:
        value = value if isinstance(value, np.ndarray) else reals(name, value).data
        nested = value.ndim > 1
    if not nested:
        value = [value]
    if len(value) not in counts:
        wanted = " or ".join(map(str, sorted(set(counts))))
        raise ValueError(f"{name} holds {len(value)} arrays; give a list of {wanted}, with a 1-D array for each axis")
    return [None if axis is None else vector(f"{name}[{a}]", axis) for a, axis in enumerate(value)]


@dataclass
class Grid:
    """A caller's array with its coordinates. An axis that is None counts 0, 1, 2, …"""

    source: Source
    axes: list[Source | None]
    labelled: Any  # the DataArray, if it is one
    along: int | None = None

    @property
    def shape(self) -> tuple[int, ...]:
        return self.source.data.shape

    def wire(self) -> dict[str, Any]:
        shape, axes, along = self.shape, self.axes, self.along
        if along is not None:
            axes = [axis if a == along else None for a, axis in enumerate(axes)]
            if len(shape) > _MAX_DIMS:  # the other axes only count the lines, so they may merge
                shape = (math.prod(shape[:along]), shape[along], math.prod(shape[along + 1:]))
                axes, along = [None, axes[along], None], 1
        return {"Shape": shape, "Axes": axes, "Mask" if self.source.dtype == "b1" else "Values": self.source,
                "Along": along}

    def coordinates(self) -> tuple[Floats, ...]:
        return tuple(np.arange(float(n)) if axis is None else floats(axis) for n, axis in zip(self.shape, self.axes))

    def shaped(self, array: NDArray[Any] | None, *components: int) -> Any:
        return None if array is None else array.reshape(self.shape + components)

    def axis(self, name: str, value: Any) -> int:
        return axis_number(name, value, len(self.shape), () if self.labelled is None else self.labelled.dims)

    def spread(self, name: str, value: Any, fill: float) -> Source:
        """Takes one value, or values that broadcast to the grid. Two DataArrays are matched by their names."""
        if self.labelled is not None and _is_labelled(value):
            for dim in value.dims:
                both = dim in value.coords and dim in self.labelled.coords
                if dim not in self.labelled.dims or both and not np.array_equal(value[dim], self.labelled[dim]):
                    raise ValueError(f"{name} does not have the coordinates of f along {dim!r}")
            absent = [dim for dim in self.labelled.dims if dim not in value.dims]
            value = value.drop_vars(absent, errors="ignore").expand_dims(absent).transpose(*self.labelled.dims)
        return spread(name, value, self.shape, fill)


def axis_number(name: str, value: Any, dims: int, names: Sequence[Any]) -> int:
    """Takes an axis by its number, which may count from the end, or by its name."""
    if isinstance(value, str) and value in names:
        return list(names).index(value)
    if isinstance(value, numbers.Integral) and not isinstance(value, bool) and -dims <= int(value) < dims:
        return int(value) % dims
    by_name = f", or one of {list(names)}" if len(names) else ""
    raise ValueError(f"{name}: there is no axis {value!r}; use 0 to {dims - 1}{by_name}")


def spread(name: str, value: Any, shape: tuple[int, ...], fill: float) -> Source:
    source = reals(name, value, fill)
    if source.data.ndim > 0:
        try:
            source.data = np.broadcast_to(source.data, shape)
        except ValueError:
            raise ValueError(f"{name} has the shape {source.data.shape}, which does not fit {shape}") from None
        source.mask = None if source.mask is None else np.broadcast_to(source.mask, shape)
    return source


def _is_labelled(value: Any) -> bool:
    return hasattr(value, "dims") and hasattr(value, "coords")


def function(name: str, value: Any, nan: str) -> Source:
    """Takes a function's values, in which a masked entry is outside the domain."""
    source = reals(name, value, fill=np.inf)
    source.fill_nan = choice("nan", nan, ("refuse", "outside")) == "outside"
    return source


def _warn_of_unused_labels(name: str, indexes: Sequence[Any], along: int | None) -> None:
    """The numbers or dates that label a pandas object may be its coordinates, or only what is left of row numbers."""
    for a, index in enumerate(indexes):
        if along not in (None, a) or index.dtype.kind not in "iufmM":
            continue
        if index.dtype.kind in "mM" or index.tolist() != list(range(len(index))):
            labels = f"{name}.{'columns' if a else 'index'}"
            warn(f"the coordinates are 0, 1, 2, … and not {labels}; pass axes to choose them")


def grid(name: str, value: Any, source: Source, axes: Any, along: Any = None) -> Grid:
    """Joins the source that was made of value to its axes."""
    shape = source.data.shape
    if not shape or 0 in shape or len(shape) > _MAX_DIMS and along is None:
        raise ValueError(f"{name} has the shape {shape}; it must have 1 to {_MAX_DIMS} dimensions, and not be empty")
    g = Grid(source, [None] * len(shape), value if _is_labelled(value) else None)
    if along is not None:
        g.along = g.axis("along", along)
    if axes is not None:
        found = per_axis("axes", axes, len(shape), len(shape) if along is None else 1)
        if g.along is not None and len(found) == 1:
            g.axes[g.along] = found[0]
        else:
            g.axes = found
    elif hasattr(value, "iloc"):
        _warn_of_unused_labels(name, value.axes, g.along)
    if g.labelled is not None:
        for a, dim in enumerate(value.dims):
            counts_lines = along is not None and a != g.along
            if g.axes[a] is None and dim in value.coords and not (counts_lines and value[dim].dtype.kind not in "iuf"):
                g.axes[a] = vector(f"the coordinate {dim!r} of {name}", value[dim])
    for a, axis in enumerate(g.axes):
        if axis is not None and axis.data.size != shape[a]:
            raise ValueError(f"axes[{a}] has {axis.data.size} coordinates, and {name} has the shape {shape}")
    return g
