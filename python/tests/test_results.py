"""Each call against brute force or a closed form."""

import os
import pickle
import warnings

import numpy as np

import fenchel
from support import Case, lower_hull, need, nodes


class Envelopes(Case):
    def test_grid_with_uneven_and_falling_axes(self):
        x, y, f = self.axis(4), self.axis(5)[::-1], self.random.normal(size=(4, 5))
        f[0, 0] = np.inf
        want = lower_hull(nodes(x, y), f.ravel()).reshape(4, 5)
        result = fenchel.envelope(f, axes=[x, y], gap=True, contact=True, gradient=True)
        self.close(result.values, want)
        inside = np.isfinite(f)
        self.close(result.gap[inside], f[inside] - want[inside])
        self.assertEqual(result.contact[inside].tolist(), (result.gap[inside] == 0).tolist())
        self.close(result.axes[1], y)
        plane = want[2, 2] + (nodes(x, y) - [x[2], y[2]]) @ result.gradient[2, 2]
        self.assertLess((plane - want.ravel()).max(), 1e-12)
        self.assertEqual((result.method, result.report.backend), ("exact", "cpu"))

    def test_regions_tangents_and_splits(self):
        x = np.linspace(-2, 2, 41)
        result = fenchel.envelope((x**2 - 1) ** 2 + x, x, regions=True, at=[0.5, 3])
        self.assertEqual([region.nodes for region in result.regions], [19])
        self.close(result.tangents.x, [[-1, 1]])
        self.close(result.tangents.slope, [1])
        self.close(result.at.values, [0.5, np.inf])
        self.assertEqual(result.at.indices.tolist(), [[30, 10], [-1, -1]])
        self.close(result.at.weights, [[0.75, 0.25], [0, 0]])
        self.close(pickle.loads(pickle.dumps(result)).values, result.values)
        convex = fenchel.envelope(x**2, x, regions=True)
        self.assertEqual((convex.regions, len(convex.tangents)), ([], 0))

    def test_double_transform_with_given_slopes(self):
        f = [1, 0, 2, 0, 1]
        dual = fenchel.DualGrid(shape=2, extra=[0])
        self.close(fenchel.envelope(f, method="standard", dual=dual).values, [1, 0, 0, 0, 1])

    def test_each_line_of_a_batch(self):
        x, f = self.axis(6), self.random.uniform(1, 2, size=(2, 1, 6, 2, 1))
        skip = np.arange(6) == 3
        result = fenchel.envelope(f, x, along=-3, upper=True, ratio=True, skip=skip, regions=True)
        want = np.apply_along_axis(lambda line: -lower_hull(x, np.where(skip, np.inf, -line)), 2, f)
        self.close(result.values, want)
        self.close(result.ratio[:, :, ~skip], (f / want)[:, :, ~skip])
        lines, t = np.moveaxis(f, 2, -1).reshape(-1, 6), result.tangents
        self.assertGreater(len(t), 0)
        self.close(lines[t.line[:, None], t.nodes], t.slope[:, None] * x[t.nodes] + t.intercept[:, None])

    def test_points(self):
        X, y = self.random.lognormal(size=(11, 3)), self.random.normal(size=11)
        result = fenchel.envelope_points(X, y, parts=True, at=X[:2])
        self.close(result.values, lower_hull(X, y), 1e-10)
        self.close(result.gap, y - result.values)
        self.close(np.einsum("ik,ikd->id", result.weights, X[result.indices]), X, 1e-10)
        self.close(result.at.values, result.values[:2], 1e-10)
        self.close(fenchel.envelope_points(X, -y, upper=True).values, -result.values)

    def test_phases_on_a_line(self):
        result = fenchel.envelope_points([0, 1, 2, 3], [1, 0, 0, 1], phases=["α", "α", "β", "β"])
        self.assertEqual(result.tangents.nodes.tolist(), [[1, 2]])


class Transforms(Case):
    def setUp(self):
        super().setUp()
        self.axes, self.slopes = [self.axis(7), self.axis(6)], [self.axis(4), self.axis(9)]
        self.f = self.random.normal(size=(7, 6))
        self.terms = nodes(*self.slopes) @ nodes(*self.axes).T - self.f.ravel()
        self.squares = ((nodes(*self.axes)[:, None] - nodes(*self.axes)) ** 2).sum(axis=2)

    def test_conjugate(self):
        result = fenchel.conjugate(self.f, self.axes, slopes=self.slopes, argmax=True)
        self.close(result.values, self.terms.max(axis=1).reshape(4, 9))
        self.close(result.argmax, self.terms.argmax(axis=1).reshape(4, 9))
        concave = fenchel.conjugate(self.f, self.axes, slopes=self.slopes, concave=True)
        self.close(concave.values, self.terms.min(axis=1).reshape(4, 9))

    def test_conjugate_on_estimated_slopes_and_along(self):
        x, f = self.axes[1], self.axes[1] ** 2 + self.f / 100
        result = fenchel.conjugate(f, self.axes, along=1, dual_shape=5)
        self.close(result.values, (result.slopes[1][:, None] * x - f[:, None, :]).max(axis=2))
        self.close(result.axes[0], self.axes[0])

    def test_the_wrong_kind_of_conjugate_warns_at_the_callers_line(self):
        with self.assertWarnsRegex(fenchel.FenchelWarning, "concave") as caught:
            fenchel.conjugate(-np.linspace(-1, 1, 50) ** 2)
        self.assertEqual(caught.filename, __file__)

    def test_moreau_and_distance(self):
        terms = self.f.ravel() + self.squares / 0.6
        result = fenchel.moreau(self.f, 0.3, self.axes, argmin=True)
        self.close(result.values, terms.min(axis=1).reshape(7, 6))
        self.close(result.argmin, terms.argmin(axis=1).reshape(7, 6))
        want = self.squares[:, self.f.ravel() > 1].min(axis=1).reshape(7, 6)
        self.close(fenchel.distance_transform(self.f > 1, self.axes).values, np.sqrt(want))
        self.close(fenchel.distance_transform((self.f > 1) * 0.25, self.axes, squared=True).values, want)

    def test_plan(self):
        star = self.terms.max(axis=1).reshape(4, 9)
        twice = (nodes(*self.axes) @ nodes(*self.slopes).T - star.ravel()).max(axis=1).reshape(7, 6)
        with fenchel.Plan(self.axes, self.slopes) as plan:
            out = np.empty((9, 4)).T
            self.assertIs(plan.conjugate(self.f, out=out), out)
            self.close(out, star)
            self.close(pickle.loads(pickle.dumps(plan)).conjugate(star, "dual"), twice)
            plan.load(self.f)
            plan.transform("primal")
            plan.transform("dual")
            self.close(plan.store("primal"), twice)
            fenchel.close()
            self.assertRaisesRegex(ValueError, "load", plan.store, "primal")
            self.close(plan.conjugate(self.f), star)
        self.assertRaisesRegex(ValueError, "closed", plan.conjugate, self.f)

    def test_moreau_plan(self):
        plan = fenchel.MoreauPlan(self.axes, 0.5)
        once = (self.f.ravel() + self.squares).min(axis=1)
        self.close(plan.apply(self.f), once.reshape(7, 6))
        plan.load(self.f)
        plan.transform()
        plan.c_transform()
        self.close(plan.store(), (self.squares - once).min(axis=1).reshape(7, 6))

    def test_devices_and_the_gpu(self):
        devices = fenchel.devices()
        self.assertEqual(devices[0].kind, "cpu")
        self.assertRaises(fenchel.DeviceError, fenchel.conjugate, [1, 0, 1], backend=fenchel.Backend("gpu", device="?"))
        if not any(device.selected for device in devices[1:]) and not os.environ.get("FENCHEL_REQUIRE_GPU"):
            self.skipTest("needs OpenGL")
        result = fenchel.conjugate(self.f, self.axes, slopes=self.slopes, backend="gpu")
        self.assertEqual(result.report.backend, "gpu")
        self.close(result.values, self.terms.max(axis=1).reshape(4, 9))


class Fits(Case):
    def test_a_line_with_weights_bounds_and_a_missing_value(self):
        # The nearest convex values to 0, 3, 0 are level, at the weighted mean.
        self.close(fenchel.fit([0, 3, 0]).values, [1, 1, 1], 1e-6)
        self.close(fenchel.fit([0, 3, 0], weights=[1, 4, 1]).values, [2, 2, 2], 1e-6)
        self.close(fenchel.fit([0, 3, 0], upper=0.5).values, [0.5, 0.5, 0.5], 1e-3)
        self.close(fenchel.fit([0, 3, 0], concave=True, increasing=True).values, [0, 1.5, 1.5], 1e-3)
        self.close(fenchel.fit(np.ma.masked_equal([0, 1, 99, 3, 4], 99)).values, np.arange(5), 1e-6)
        self.close(fenchel.fit([[0, 0], [3, 6], [0, 0]], along=0).values, [[1, 2]] * 3, 1e-6)

    def test_a_plane_is_kept_and_predicted(self):
        x, y = np.linspace(0, 1, 5), np.linspace(1, 3, 4)
        result = fenchel.fit(2 * x[:, None] - y, [x, y], gradient=True)
        self.close(result.gradient, np.broadcast_to([2, -1], (5, 4, 2)), 1e-6)
        prediction = pickle.loads(pickle.dumps(result)).predict([[0.3, 1.1], [2, 2]])
        self.close(prediction.values, [-0.5, 2], 1e-6)
        self.assertEqual(prediction.outside.tolist(), [False, True])

    def test_points_against_a_general_solver(self):
        optimize = need("scipy.optimize")
        X, y = self.random.lognormal(size=(8, 2)), self.random.normal(size=8)

        def slack(v):
            return (v[None, :8] - v[:8, None] - np.einsum("id,ijd->ij", v[8:].reshape(8, 2), X - X[:, None])).ravel()

        want = optimize.minimize(
            lambda v: ((v[:8] - y) ** 2).sum() / 2, np.zeros(24), constraints={"type": "ineq", "fun": slack},
            method="SLSQP", options={"ftol": 1e-13, "maxiter": 1000},
        )
        result = fenchel.fit_points(X, y)
        self.close(result.objective, want.fun, 1e-3 * want.fun)
        self.close(result.predict(X).values, result.values, 1e-6)

    def test_stopping_short_has_a_warning_of_its_own(self):
        steps = []
        warnings.simplefilter("ignore")  # it is also far from convex
        with self.assertWarns(fenchel.ConvergenceWarning):
            result = fenchel.fit(self.random.normal(size=(20, 20)), max_iter=3, progress=steps.append)
        self.assertEqual((result.converged, result.status), (False, "iteration-limit"))
        self.assertEqual((steps[-1].done, steps[-1].total), (3, 3))
