"""Convex envelopes of grids, and of each line of a grid."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

from numpy.typing import ArrayLike

from . import _arguments as check
from ._pool import call
from ._types import Axes, BackendLike, Bools, Callback, Floats, Integers, NaNRule, Report, report_of

Method = Literal["exact", "standard", "modified", "symmetric"]


@dataclass(frozen=True)
class DualGrid:
    """The slopes of a double transform, which is every method but ``"exact"``.

    ``shape`` is the number of slopes on each axis, or one number for all, and ``extra`` holds slopes to add, for each
    axis or for all. With ``"adaptive"``, a ``fraction`` of the slopes lie within ``window`` of one that bridges a
    non-convex stretch. ``"progressive"`` takes the slopes of ``steps`` grid lines.
    """

    kind: Literal["uniform", "adaptive", "progressive"] = "uniform"
    shape: int | Sequence[int] | None = None
    extra: Axes | None = None
    fraction: float | None = None
    window: float | None = None
    steps: int | None = None

    def _wire(self, dims: int) -> dict[str, Any]:
        return {
            "Kind": check.choice("dual.kind", self.kind, ("uniform", "adaptive", "progressive")),
            "Shape": check.sizes("dual.shape", self.shape, dims),
            "Extra": None if self.extra is None else check.per_axis("dual.extra", self.extra, 1, dims),
            "Fraction": None if self.fraction is None else check.number("dual.fraction", self.fraction),
            "Window": None if self.window is None else check.number("dual.window", self.window),
            "Steps": None if self.steps is None else check.integer("dual.steps", self.steps),
        }


@dataclass(frozen=True, eq=False)
class Region:
    """A connected set of nodes where the envelope does not touch f. ``area`` is a length in 1-D, a volume in 3-D."""

    nodes: int
    area: float
    max_gap: float
    deepest: Floats
    lo: Floats
    hi: Floats


@dataclass(frozen=True, eq=False)
class Tangents:
    """Common tangents, one a row. Each touches at the two ``nodes`` of its line, at the places ``x`` and values ``f``.

    ``line`` counts the lines of a batch in C order, and is otherwise 0.
    """

    line: Integers
    nodes: Integers
    x: Floats
    f: Floats
    slope: Floats
    intercept: Floats

    def __len__(self) -> int:
        return len(self.line)


@dataclass(frozen=True, eq=False)
class Split:
    """The exact envelope at some points, one a row: its value, +Inf outside the hull, and a supporting slope.

    Each point is the mean, by ``weights``, of the contact points ``indices``: flat positions in a grid, or rows of X.
    They stand heaviest first, padded with -1 and 0.
    """

    values: Floats
    gradient: Floats
    indices: Integers
    weights: Floats


@dataclass(frozen=True, eq=False)
class Envelope:
    """The result of :func:`envelope`. Arrays have the shape of f, and a read-out is None unless it was asked for."""

    values: Floats
    axes: tuple[Floats, ...]
    method: str
    gap: Floats | None
    ratio: Floats | None
    contact: Bools | None
    gradient: Floats | None  # with a last axis for its components
    regions: list[Region] | None
    tangents: Tangents | None
    at: Split | None
    report: Report


def envelope(
    f: ArrayLike,
    axes: Axes | None = None,
    *,
    upper: bool = False,
    method: Method | None = None,
    dual: DualGrid | None = None,
    along: int | str | None = None,
    skip: ArrayLike | None = None,
    gap: bool = False,
    ratio: bool = False,
    contact: bool = False,
    gradient: bool = False,
    regions: bool = False,
    at: ArrayLike | None = None,
    threshold: float | None = None,
    closing: int | None = None,
    nan: NaNRule = "refuse",
    backend: BackendLike = "auto",
    progress: Callback | None = None,
) -> Envelope:
    """Returns the greatest convex function below f, at the nodes of its grid.

    Args:
        f: 1 to 4 dimensions. +Inf and masked entries are outside the domain.
        axes: the coordinates on each axis; by default those of a DataArray, or else 0, 1, 2, …
        upper: the least concave function above f instead.
        method: ``"exact"`` is the convex hull. The others are double transforms, which give a lower bound.
        dual: the slopes of a double transform.
        along: an axis along which each line is a problem of its own. f may then have any number of dimensions, its NaN
            are skipped, and ``axes`` may be the coordinates of that axis alone.
        skip: with ``along``, true for each node of that axis that is left out, such as a bad band.
        gap, ratio, contact, gradient: ask for ``|f - envelope|``, ``f / envelope`` (with ``along``), where the two
            touch, and a subgradient.
        regions: asks for the non-convex regions, and in 1-D for the common tangents; with ``along``, for those alone.
        at: points, one a row, to evaluate the exact envelope at and to split into contact nodes.
        threshold: the largest gap that counts as contact.
        closing: fills breaks in the contact set that are up to twice this many nodes wide.
        nan: ``"outside"`` reads NaN as +Inf.
    """
    g = check.grid("f", f, check.function("f", f, nan), axes, along)
    dims = len(g.shape)
    options = check.flags(upper=upper, gap=gap, ratio=ratio, contact=contact, gradient=gradient, regions=regions)
    arguments = {"Grid": g.wire(), "Options": options}
    if threshold is not None:
        options["Threshold"] = check.number("threshold", threshold, zero=True) or -1  # to the library, 0 is the default
    if g.along is None:
        for name in check.given(skip=skip, ratio=ratio or None):
            raise ValueError(f"{name} goes with along")
        if method is not None:
            options["Method"] = check.choice("method", method, ("exact", "standard", "modified", "symmetric"))
        if dual is not None:
            if not isinstance(dual, DualGrid):
                raise ValueError(f"dual is {dual!r}; it must be a fenchel.DualGrid")
            options["Dual"] = dual._wire(dims)
        if closing is not None:
            options["Closing"] = check.integer("closing", closing, least=0) or -1
        if at is not None:
            arguments["At"] = check.columns(check.points("at", at, dims))
    else:
        if method is not None:
            check.choice("method", method, ("exact",))
        for name in check.given(dual=dual, gradient=gradient or None, at=at, closing=closing):
            raise ValueError(f"{name} does not go with along")
        options["Tangents"] = options.pop("Regions", False)
        if skip is not None:
            options["Skip"] = check.marks("skip", skip)
            if options["Skip"].data.shape != (g.shape[g.along],):
                raise ValueError(f"skip must have an entry for each of the {g.shape[g.along]} nodes along the axis")
    suspects = check.given(f=f, method=method, dual=dual)
    result = call("envelope" if g.along is None else "envelope_along", arguments, backend, progress, suspects)
    found = result.get("Regions")
    return Envelope(
        values=g.shaped(result["Values"]),
        axes=g.coordinates(),
        method=result["Method"],
        gap=g.shaped(result["Gap"]),
        ratio=g.shaped(result.get("Ratio")),
        contact=g.shaped(result["Contact"]),
        gradient=g.shaped(result.get("Gradient"), dims),
        regions=None if found is None else [
            Region(r["Nodes"], r["Area"], r["MaxGap"], r["Deepest"], r["Lo"], r["Hi"]) for r in found
        ],
        tangents=tangents_of(result["Tangents"]),
        at=split_of(result.get("At")),
        report=report_of(result),
    )


def tangents_of(table: dict[str, Any] | None) -> Tangents | None:
    if table is None:
        return None
    nodes, x, f = (table[name].reshape(-1, 2) for name in ("Nodes", "X", "F"))
    return Tangents(table["Line"], nodes, x, f, table["Slope"], table["Intercept"])


def split_of(split: dict[str, Any] | None) -> Split | None:
    if split is None:
        return None
    count = len(split["Values"])
    gradient, rows, weights = (split[name].reshape(count, -1) for name in ("Gradient", "Rows", "Weights"))
    return Split(split["Values"], gradient, rows, weights)
