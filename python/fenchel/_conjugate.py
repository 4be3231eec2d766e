"""The Legendre–Fenchel transform."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from numpy.typing import ArrayLike

from . import _arguments as check
from ._pool import call
from ._types import Axes, BackendLike, Callback, Floats, Integers, NaNRule, Report, report_of


@dataclass(frozen=True, eq=False)
class Conjugate:
    """The result of :func:`conjugate`, on a grid whose ``axes`` are the slopes."""

    values: Floats
    axes: tuple[Floats, ...]
    argmax: Integers | None  # flat positions in f, for numpy.unravel_index; -1 on a line with no finite node
    report: Report

    @property
    def slopes(self) -> tuple[Floats, ...]:
        """Another name for ``axes``."""
        return self.axes


def conjugate(
    f: ArrayLike,
    axes: Axes | None = None,
    *,
    slopes: Axes | None = None,
    dual_shape: int | Sequence[int] | None = None,
    concave: bool = False,
    argmax: bool = False,
    along: int | str | None = None,
    nan: NaNRule = "refuse",
    backend: BackendLike = "auto",
    progress: Callback | None = None,
) -> Conjugate:
    """Returns ``f*(s) = max of s·x - f(x)`` over the nodes x, for each slope s of a grid.

    Args:
        f, axes, along, nan: as for :func:`envelope`.
        slopes: the slopes on each axis, or with ``along`` on that one. Where they are None, they are spread evenly
            over the range in which the conjugate bends.
        dual_shape: the number of such slopes on each axis, or one number for all; by default the shape of f.
        concave: the minimum instead, which is the conjugate of a concave function.
        argmax: asks for a node that attains each value.
    """
    g = check.grid("f", f, check.function("f", f, nan), axes, along)
    dims = len(g.shape) if g.along is None else 1
    options = check.flags(concave=concave, argmax=argmax)
    options["DualShape"] = check.sizes("dual_shape", dual_shape, dims)
    if slopes is not None:
        options["Slopes"] = check.per_axis("slopes", slopes, dims)
    suspects = check.given(f=f, slopes=slopes, dual_shape=dual_shape)
    result = call("conjugate", {"Grid": g.wire(), "Options": options}, backend, progress, suspects)
    found = tuple(result["Slopes"])
    if g.along is not None:
        found = g.coordinates()[:g.along] + found + g.coordinates()[g.along + 1:]
    shape = [len(axis) for axis in found]
    nodes = None if result["Argmax"] is None else result["Argmax"].reshape(shape)
    return Conjugate(result["Values"].reshape(shape), found, nodes, report_of(result))
