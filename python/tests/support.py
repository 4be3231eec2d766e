"""What the tests share."""

import importlib
import itertools
import os
import unittest
import warnings

import numpy as np


def need(module):
    """Imports an optional module. Without it the test is skipped, except in CI."""
    try:
        return importlib.import_module(module)
    except ImportError:
        if os.environ.get("CI") == "true":
            raise
        raise unittest.SkipTest(f"needs {module}") from None


class Case(unittest.TestCase):
    """A test in which a warning of the package is an error, unless it is expected."""

    def setUp(self):
        catcher = warnings.catch_warnings()
        catcher.__enter__()
        self.addCleanup(catcher.__exit__, None, None, None)
        warnings.simplefilter("error", UserWarning)
        self.random = np.random.default_rng(1)

    def close(self, got, want, tolerance=1e-12):
        self.assertEqual(np.shape(got), np.shape(want))
        np.testing.assert_allclose(got, want, rtol=0, atol=tolerance, equal_nan=False)

    def axis(self, n):
        return np.cumsum(self.random.uniform(0.1, 1, n)) - n / 4


def nodes(*axes):
    return np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1).reshape(-1, len(axes))


def lower_hull(X, y):
    """The envelope at each point, as the lowest of all simplices over it."""
    X, y = np.asarray(X, float).reshape(len(y), -1), np.asarray(y, float)
    lifted, best = np.c_[X, np.ones(len(y))], y.copy()
    for corners in map(list, itertools.combinations(np.flatnonzero(np.isfinite(y)), X.shape[1] + 1)):
        if abs(np.linalg.det(lifted[corners])) > 1e-9:
            weights = np.linalg.solve(lifted[corners].T, lifted.T)
            best = np.where((weights > -1e-12).all(axis=0), np.minimum(best, y[corners] @ weights), best)
    return best
