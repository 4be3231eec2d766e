"""Convex envelopes, Legendre–Fenchel transforms and convex regression on large arrays.

>>> import fenchel
>>> fenchel.envelope([0, 2, 1, 3]).values
array([0. , 0.5, 1. , 3. ])

The package holds no numerics. Each call checks its arguments (_arguments.py), takes a worker (_pool.py), which is the
``fenchel`` program (_program.py) in a process of its own (_process.py), and copies its arrays (_copy.py) to
memory that both share (_shared.py).

Every call that computes takes ``backend``, which is ``"auto"``, ``"cpu"``, ``"gpu"`` or a :class:`Backend`,
and ``progress``, a function that receives a :class:`Progress`.
"""

import typing as _typing

from ._conjugate import Conjugate, conjugate
from ._devices import Device, devices
from ._envelope import DualGrid, Envelope, Region, Split, Tangents, envelope
from ._fit import Fit, Model, Prediction, fit, fit_points
from ._moreau import Moreau, distance_transform, moreau
from ._plan import MoreauPlan, Plan
from ._points import PointEnvelope, envelope_points
from ._pool import close
from ._stability import Equilibrium, Stability, stability
from ._types import Backend, ConvergenceWarning, DeviceError, FenchelWarning, Progress, Report

if _typing.TYPE_CHECKING:
    from ._regressor import ConvexRegressor

__version__ = "0.1.0"

__all__ = [
    "Backend", "Conjugate", "ConvergenceWarning", "ConvexRegressor", "Device", "DeviceError", "DualGrid", "Envelope",
    "Equilibrium", "FenchelWarning", "Fit", "Model", "Moreau", "MoreauPlan", "Plan", "PointEnvelope", "Prediction",
    "Progress", "Region", "Report", "Split", "Stability", "Tangents", "close", "conjugate", "devices",
    "distance_transform", "envelope", "envelope_points", "fit", "fit_points", "moreau", "stability",
]


def __getattr__(name: str) -> _typing.Any:
    if name == "ConvexRegressor":  # on first use, since it imports scikit-learn, which is slow
        from ._regressor import ConvexRegressor

        return ConvexRegressor
    raise AttributeError(f"module 'fenchel' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
