"""Moreau envelopes and distance transforms."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from numpy.typing import ArrayLike

from . import _arguments as check
from ._pool import call
from ._types import Axes, BackendLike, Callback, Floats, Integers, NaNRule, Report, report_of


@dataclass(frozen=True, eq=False)
class Moreau:
    """The result of :func:`moreau` or :func:`distance_transform`. Arrays have the input's shape."""

    values: Floats
    axes: tuple[Floats, ...]
    argmin: Integers | None  # flat positions in the input, for numpy.unravel_index
    report: Report


def moreau(
    f: ArrayLike,
    lam: float = 1.0,
    axes: Axes | None = None,
    *,
    argmin: bool = False,
    nan: NaNRule = "refuse",
    backend: BackendLike = "auto",
    progress: Callback | None = None,
) -> Moreau:
    """Returns the minimum of ``f(y) + |x - y|² / (2 lam)`` over the nodes y, at each node x.

    Args:
        f, axes, nan: as for :func:`envelope`.
        argmin: asks for the minimisers, which are the proximal map.
    """
    g = check.grid("f", f, check.function("f", f, nan), axes)
    arguments = {"Grid": g.wire(), "Lambda": check.number("lam", lam), "Options": check.flags(argmin=argmin)}
    return _result(g, call("moreau", arguments, backend, progress, ("f", "lam")))


def distance_transform(
    mask: ArrayLike,
    axes: Axes | None = None,
    *,
    squared: bool = False,
    argmin: bool = False,
    backend: BackendLike = "auto",
    progress: Callback | None = None,
) -> Moreau:
    """Returns the exact Euclidean distance from each node to the nearest one where mask is true.

    SciPy's ``distance_transform_edt`` measures to the nearest zero instead, so it equals this of ``~mask``.

    Args:
        mask: 1 to 4 dimensions. Anything but 0 is true, and a masked entry is false.
        axes: as for :func:`envelope`.
        squared: the squared distance instead, which on whole coordinates is a whole number.
        argmin: asks for the nearest nodes.
    """
    g = check.grid("mask", mask, check.marks("mask", mask), axes)
    arguments = {"Grid": g.wire(), "Options": check.flags(squared=squared, argmin=argmin)}
    return _result(g, call("distance", arguments, backend, progress, ("mask",)))


def _result(g: check.Grid, result: dict[str, Any]) -> Moreau:
    return Moreau(g.shaped(result["Values"]), g.coordinates(), g.shaped(result["Argmin"]), report_of(result))
