"""Convex envelopes of scattered points."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from . import _arguments as check
from ._envelope import Split, Tangents, split_of, tangents_of
from ._pool import call
from ._types import BackendLike, Bools, Callback, Floats, Integers, NaNRule, Report, report_of


@dataclass(frozen=True, eq=False)
class PointEnvelope:
    """The result of :func:`envelope_points`. Arrays have a row for each row of X."""

    values: Floats
    gap: Floats
    contact: Bools
    gradient: Floats | None
    indices: Integers | None  # as in Split
    weights: Floats | None
    span: int  # the number of dimensions that the points span
    tangents: Tangents | None  # in 1-D; their nodes are rows
    at: Split | None
    report: Report


def envelope_points(
    X: ArrayLike,
    y: ArrayLike,
    *,
    upper: bool = False,
    gradient: bool = False,
    parts: bool = False,
    at: ArrayLike | None = None,
    phases: Iterable[object] | None = None,
    threshold: float | None = None,
    nan: NaNRule = "refuse",
    backend: BackendLike = "auto",
    progress: Callback | None = None,
) -> PointEnvelope:
    """Returns the lower convex hull of the values y at the points X, evaluated at each point.

    Args:
        X: a row for each point, with 1 to 12 coordinates. Points may repeat, and may span fewer dimensions.
        y: a value for each point. One that is +Inf or masked stays out of the hull, and still gets the envelope.
        upper: the upper hull instead.
        gradient: asks for a subgradient at each point.
        parts: asks for the ``indices`` and ``weights`` of the contact points that each point splits into.
        at: other points, one a row, to evaluate the envelope at.
        phases: a label for each point. In 1-D, a change of phase between contact points is a common tangent too.
        threshold: the largest gap that counts as contact.
        nan: ``"outside"`` reads NaN in y as +Inf.
    """
    rows = check.points("X", X)
    count, dims = rows.data.shape
    values = check.one_a_point("y", y, count, fill=np.inf)
    values.fill_nan = check.choice("nan", nan, ("refuse", "outside")) == "outside"
    options = check.flags(upper=upper, gradient=gradient, parts=parts)
    if threshold is not None:
        options["Threshold"] = check.number("threshold", threshold, zero=True)
    if phases is not None:
        options["Phases"] = [str(phase) for phase in phases] if np.iterable(phases) else []
        if len(options["Phases"]) != count:
            raise ValueError(f"phases must have a label for each of the {count} points")
    arguments = {"Points": check.columns(rows), "Values": values, "Options": options}
    if at is not None:
        arguments["At"] = check.columns(check.points("at", at, dims))
    result = call("envelope_points", arguments, backend, progress, ("X", "y"))
    slopes, indices, weights = (
        None if result[name] is None else result[name].reshape(count, -1) for name in ("Gradient", "Rows", "Weights")
    )
    return PointEnvelope(
        result["Values"], result["Gap"], result["Contact"], slopes, indices, weights, result["Span"],
        tangents_of(result["Tangents"]), split_of(result["At"]), report_of(result),
    )
