"""Convex functions fitted to noisy data."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Callable, Literal, Union

import numpy as np
from numpy.typing import ArrayLike

from . import _arguments as check
from ._copy import Source
from ._pool import call, warn
from ._types import Axes, BackendLike, Bools, Callback, ConvergenceWarning, Floats, Report, report_of

Norm = Literal["l2", "l1", "linf"]
FitMethod = Literal["exact", "stencil", "grid"]
AxisChoice = Union[bool, int, str, Sequence[Union[int, str]]]


@dataclass(frozen=True, eq=False)
class Prediction:
    """A fit at some points, one a row. ``outside`` marks those beyond the data, where it is extrapolated."""

    values: Floats
    gradient: Floats
    outside: Bools


@dataclass(frozen=True, eq=False)
class Model:
    """A fitted function as plain data, in one of two forms.

    With ``axes`` it interpolates the grid ``values`` multilinearly, and goes on linearly beyond it; any ``points`` only
    say where the data are. Otherwise it is the maximum, or if ``concave`` the minimum, over i of
    ``values[i] + slopes[i] @ (x - points[i])``.
    """

    concave: bool
    values: Floats
    axes: tuple[Floats, ...] | None = None
    points: Floats | None = None
    slopes: Floats | None = None

    def predict(self, X: ArrayLike) -> Prediction:
        """Evaluates the function at the rows of X."""
        model: dict[str, Any] = {"Concave": check.flag("concave", self.concave)}
        values = check.reals("values", self.values)
        if self.points is not None or self.axes is None:
            model["Points"] = [Source(column) for column in check.points("points", self.points).data.T]
        dims = len(model["Points"] if self.axes is None else self.axes)
        if self.axes is not None:
            model["Grid"] = {"Axes": check.per_axis("axes", self.axes, dims), "Values": values}
        else:
            model["Slopes"] = [Source(column) for column in check.points("slopes", self.slopes, dims).data.T]
            model["Values"] = values
        arguments = {"Model": model, "At": check.columns(check.points("X", X, dims))}
        result = call("predict", arguments, "cpu", suspects=("X",))
        return Prediction(result["Values"], np.stack(result["Slopes"], axis=1), result["Outside"])


@dataclass(frozen=True, eq=False)
class Fit:
    """The result of :func:`fit` or :func:`fit_points`. ``values`` has the shape of the data."""

    values: Floats
    axes: tuple[Floats, ...] | None  # None for points
    gradient: Floats | None  # with a last axis for its components
    model: Model | None  # None for a batch of lines
    method: str
    objective: float
    lower_bound: float  # no fit by this method has a smaller objective; NaN for a batch
    gap: float  # the distance from true convexity
    converged: bool
    status: str  # why the solver stopped
    iterations: int
    report: Report

    def predict(self, X: ArrayLike) -> Prediction:
        """Evaluates the fit at the rows of X."""
        if self.model is None:
            raise ValueError("a fit along an axis is many functions, so it has no value at X")
        return self.model.predict(X)


def fit(
    f: ArrayLike,
    axes: Axes | None = None,
    *,
    concave: bool = False,
    norm: Norm = "l2",
    weights: ArrayLike | None = None,
    lower: ArrayLike | None = None,
    upper: ArrayLike | None = None,
    increasing: AxisChoice = False,
    decreasing: AxisChoice = False,
    along: int | str | None = None,
    method: FitMethod | None = None,
    stencil: int | None = None,
    envelope: bool = False,
    gradient: bool = False,
    tol: float | None = None,
    max_iter: int | None = None,
    backend: BackendLike = "auto",
    progress: Callback | None = None,
) -> Fit:
    """Returns the convex function nearest to f. A solve that stops short gives a :class:`ConvergenceWarning`.

    Args:
        f: 1 to 4 dimensions. NaN and masked entries are missing, and are filled in. +Inf is outside the domain.
        axes, along: as for :func:`envelope`.
        concave: a concave function instead.
        norm: the misfit to minimise: ``½ Σ w d²``, ``Σ w |d|`` or ``max w |d|``.
        weights, lower, upper: the weights w and bounds on the fit; anything that broadcasts to f.
        increasing, decreasing: the axes, by number or name, along which the fit must not fall, or not rise; True for
            all, and with ``along`` for that one.
        method: ``"exact"`` is true convex regression. ``"stencil"`` (even grids) and ``"grid"`` (an auxiliary grid) are
            convex along lattice directions with components up to ``stencil``. By default the data decide.
        envelope: returns the exact envelope of the fit, which is convex in every direction.
        gradient: asks for the slopes at the data.
        tol, max_iter: when the solver stops.
    """
    g = check.grid("f", f, check.reals("f", f), axes, along)
    options = _options(concave, norm, method, stencil, envelope, tol, max_iter)
    options.update(_arrays(g.spread, weights, lower, upper))
    if g.along is None:
        options["Monotone"] = _trends(increasing, decreasing, len(g.shape), g.axis)
    else:
        def the_line(name: str, value: Any) -> int:
            if g.axis(name, value) != g.along:
                raise ValueError(f"{name} names the axis {value!r}, and the lines run along {along!r}")
            return 0

        options["Monotone"] = _trends(increasing, decreasing, 1, the_line)
        if check.flag("gradient", gradient):
            raise ValueError("gradient does not go with along")
    arguments = {"Grid": g.wire(), "Options": options, **check.flags(gradient=gradient)}
    suspects = check.given(f=f, weights=weights, lower=lower, upper=upper, method=method, stencil=stencil, tol=tol)
    return _result(call("fit", arguments, backend, progress, suspects), g.shape, g.coordinates())


def fit_points(
    X: ArrayLike,
    y: ArrayLike,
    *,
    concave: bool = False,
    norm: Norm = "l2",
    weights: ArrayLike | None = None,
    lower: ArrayLike | None = None,
    upper: ArrayLike | None = None,
    increasing: AxisChoice = False,
    decreasing: AxisChoice = False,
    method: FitMethod | None = None,
    stencil: int | None = None,
    envelope: bool = False,
    gradient: bool = False,
    tol: float | None = None,
    max_iter: int | None = None,
    backend: BackendLike = "auto",
    progress: Callback | None = None,
) -> Fit:
    """Is :func:`fit` for the values y at the rows of X, which have 1 to 12 coordinates and may repeat.

    ``increasing`` and ``decreasing`` take the numbers of columns, or the names of a DataFrame's.
    """
    rows = check.points("X", X)
    count, dims = rows.data.shape
    names = list(getattr(X, "columns", ()))
    options = _options(concave, norm, method, stencil, envelope, tol, max_iter)
    options.update(_arrays(lambda name, value, fill: check.spread(name, value, (count,), fill), weights, lower, upper))
    options["Monotone"] = _trends(
        increasing, decreasing, dims, lambda name, value: check.axis_number(name, value, dims, names)
    )
    arguments = {
        "Points": check.columns(rows), "Values": check.one_a_point("y", y, count, fill=np.nan), "Options": options,
        **check.flags(gradient=gradient),
    }
    suspects = check.given(X=X, y=y, weights=weights, lower=lower, upper=upper, method=method, stencil=stencil, tol=tol)
    return _result(call("fit_points", arguments, backend, progress, suspects), (count,), None)


def _options(
    concave: bool, norm: str, method: str | None, stencil: int | None, envelope: bool, tol: float | None,
    max_iter: int | None,
) -> dict[str, Any]:
    return {
        **check.flags(concave=concave, envelope=envelope),
        "Norm": check.choice("norm", norm, ("l2", "l1", "linf")),
        "Method": None if method is None else check.choice("method", method, ("exact", "stencil", "grid")),
        "Stencil": None if stencil is None else check.integer("stencil", stencil),
        "Tolerance": None if tol is None else check.number("tol", tol),
        "MaxIterations": None if max_iter is None else check.integer("max_iter", max_iter),
    }


def _arrays(spread: Callable[[str, Any, float], Source], weights: Any, lower: Any, upper: Any) -> dict[str, Source]:
    """A masked weight is 0, and a masked bound is none."""
    arrays = (("weights", weights, 0.0), ("lower", lower, np.nan), ("upper", upper, np.nan))
    return {name.title(): spread(name, value, fill) for name, value, fill in arrays if value is not None}


def _trends(increasing: Any, decreasing: Any, dims: int, number: Callable[[str, Any], int]) -> list[int]:
    trends = [0] * dims
    for name, value, trend in (("increasing", increasing, 1), ("decreasing", decreasing, -1)):
        if value is None or isinstance(value, (bool, np.bool_)):
            chosen = list(range(dims if value else 0))
        else:
            chosen = [number(name, axis) for axis in check.listed(value)]
        for axis in chosen:
            if trends[axis] == -trend:
                raise ValueError(f"axis {axis} is in both increasing and decreasing")
            trends[axis] = trend
    return trends


def _model(model: dict[str, Any] | None) -> Model | None:
    if model is None:
        return None
    points = None if model["Points"] is None else np.stack(model["Points"], axis=1)
    if model["Grid"] is not None:
        axes = tuple(model["Grid"]["Axes"])
        return Model(model["Concave"], model["Grid"]["Values"].reshape([len(axis) for axis in axes]), axes, points)
    return Model(model["Concave"], model["Values"], points=points, slopes=np.stack(model["Slopes"], axis=1))


def _result(result: dict[str, Any], shape: tuple[int, ...], axes: tuple[Floats, ...] | None) -> Fit:
    """A batch of lines has fewer members than other fits."""
    status = result.get("Status", "converged" if result["Converged"] else "stopped-short")
    if not result["Converged"]:
        warn(
            f"the fit stopped short of its tolerance after {result['Iterations']} iterations ({status}), "
            "and is the best so far",
            ConvergenceWarning,
        )
    slopes = result.get("Slopes")
    return Fit(
        values=result["Values"].reshape(shape),
        axes=axes,
        gradient=None if slopes is None else np.stack(slopes, axis=1).reshape(*shape, -1),
        model=_model(result.get("Model")),
        method=result.get("Method", "exact"),
        objective=result["Objective"],
        lower_bound=result.get("LowerBound", np.nan),
        gap=result.get("Gap", 0.0),
        converged=result["Converged"],
        status=status,
        iterations=result["Iterations"],
        report=report_of(result),
    )
