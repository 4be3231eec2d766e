"""Convex regression as a scikit-learn estimator.

It fits and predicts without scikit-learn too. Several messages here hold the words that its checks look for.
"""

from __future__ import annotations

from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from . import _arguments as check
from ._fit import AxisChoice, FitMethod, Norm, fit_points
from ._pool import warn
from ._types import BackendLike, FenchelWarning, Floats

try:
    from sklearn.base import BaseEstimator, RegressorMixin
    from sklearn.exceptions import DataConversionWarning, NotFittedError

    _bases: tuple[type, ...] = (RegressorMixin, BaseEstimator)
except ImportError:
    _bases, DataConversionWarning, NotFittedError = (), FenchelWarning, ValueError

_Self = TypeVar("_Self", bound="ConvexRegressor")


class ConvexRegressor(*_bases):  # type: ignore[misc]
    """Fits the convex, or concave, function of 1 to 12 features that is nearest to the data.

    The parameters are those of :func:`fit_points`, but ``lower`` and ``upper`` are single numbers. After ``fit``,
    ``result_`` is the :class:`Fit` of the rows whose weight is not 0.
    """

    def __init__(
        self,
        *,
        concave: bool = False,
        norm: Norm = "l2",
        increasing: AxisChoice = False,
        decreasing: AxisChoice = False,
        lower: float | None = None,
        upper: float | None = None,
        method: FitMethod | None = None,
        tol: float | None = None,
        max_iter: int | None = None,
        backend: BackendLike = "auto",
    ) -> None:
        self.concave = concave
        self.norm = norm
        self.increasing = increasing
        self.decreasing = decreasing
        self.lower = lower
        self.upper = upper
        self.method = method
        self.tol = tol
        self.max_iter = max_iter
        self.backend = backend

    def fit(self: _Self, X: ArrayLike, y: ArrayLike, sample_weight: ArrayLike | None = None) -> _Self:
        """Fits y, with a value for each row of X, and returns the estimator."""
        rows, names = _features(X), _names(X)
        if y is None:
            raise ValueError("ConvexRegressor requires y to be passed, but the target y is None")
        values = _finite("y", check.floats(check.one_a_point("y", y, len(rows), np.nan)))
        if values.ndim == 2:
            warn("A column-vector y was passed when a 1d array was expected", DataConversionWarning)
        weights, kept = None, np.ones(len(rows), bool)
        if sample_weight is not None:
            weights = check.floats(check.reals("sample_weight", sample_weight, fill=0))
            if weights.shape not in ((), kept.shape):
                raise ValueError(f"sample_weight has the shape {weights.shape}, and X has {len(rows)} rows")
            weights = np.broadcast_to(_finite("sample_weight", weights), kept.shape)
            kept = weights > 0
            if weights.min() < 0 or not kept.any():
                raise ValueError("sample_weight must not be negative, and the weights must not all be zero")
            weights = weights[kept]

        def by_number(axes: AxisChoice) -> Any:
            if axes is None or isinstance(axes, (bool, np.bool_)):
                return axes
            return [names.index(a) if isinstance(a, str) and a in names else a for a in check.listed(axes)]

        self.result_ = fit_points(
            rows[kept], values[kept], weights=weights, concave=self.concave, norm=self.norm,
            increasing=by_number(self.increasing), decreasing=by_number(self.decreasing), lower=self.lower,
            upper=self.upper, method=self.method, tol=self.tol, max_iter=self.max_iter, backend=self.backend,
        )
        self.n_features_in_ = rows.shape[1]
        self.n_iter_ = max(self.result_.iterations, 1)  # a direct solve counts as one
        if names:
            self.feature_names_in_ = np.array(names, dtype=object)
        elif hasattr(self, "feature_names_in_"):
            del self.feature_names_in_
        return self

    def predict(self, X: ArrayLike) -> Floats:
        """Returns the fit at each row of X. Beyond the data it goes on linearly."""
        if not hasattr(self, "result_"):
            raise NotFittedError("this ConvexRegressor is not fitted yet; call fit first")
        names, known = _names(X), list(getattr(self, "feature_names_in_", ()))
        if names and known and names != known:
            raise ValueError(f"X has the columns {names}, and the fit had {known}, in that order")
        rows = _features(X)
        if rows.shape[1] != self.n_features_in_:
            raise ValueError(
                f"X has {rows.shape[1]} features, but ConvexRegressor is expecting {self.n_features_in_} "
                "features as input"
            )
        return self.result_.predict(rows).values


def _names(X: Any) -> list[str]:
    names = list(getattr(X, "columns", ()))
    return names if all(isinstance(name, str) for name in names) else []


def _features(X: ArrayLike) -> Floats:
    source = check.reals("X", X)
    shape = source.data.shape
    if len(shape) != 2:
        raise ValueError(f"X has the shape {shape}, and must be 2-D. Reshape your data, as by X.reshape(-1, 1)")
    for count, what in zip(shape, ("sample", "feature")):
        if count == 0:
            raise ValueError(f"X has 0 {what}(s) (shape={shape}) while a minimum of 1 is required.")
    return _finite("X", check.floats(source))


def _finite(name: str, array: Floats) -> Floats:
    if not np.isfinite(array).all():
        raise ValueError(f"{name} contains NaN, infinity or masked entries")
    return array
