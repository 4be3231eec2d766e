"""What the calls accept, and how they refuse the rest."""

import fractions
import os
from unittest import mock

import numpy as np

import fenchel
from support import Case, need


class Accepted(Case):
    def test_any_real_dtype_and_lists(self):
        kinds = [*"bBhHiIlLefdg", ">f8", ">i2", object]
        inputs = [np.array([0, 2, 1, 3], kind) for kind in kinds] + [(0, 2, fractions.Fraction(1), 3.0)]
        for f in inputs:
            self.close(fenchel.envelope(f).values, [0, 0.5, 1, 3])
        self.close(fenchel.envelope([True, False, True, True]).values, [1, 0, 0.5, 1])

    def test_any_strides_by_either_transport(self):
        x = np.arange(800.0)
        bowl = (x[:, None] - 300) ** 2 + 2 * (x - 100) ** 2  # convex, so it is its own envelope
        unaligned = np.frombuffer(bytes(1) + bowl[:90, :99].tobytes(), offset=1).reshape(90, 99)
        views = [bowl[:9, :5], bowl.T, bowl[::-3, 5::2], np.broadcast_to(bowl[0], (30, 800)), unaligned, bowl]
        self.addCleanup(fenchel.close)
        for shared in "01":
            fenchel.close()
            with mock.patch.dict(os.environ, FENCHEL_SHARED_MEMORY=shared):
                results = [fenchel.envelope(f, gap=True, contact=True) for f in views]
            for f, result in zip(views, results):  # later calls have left earlier results alone
                self.close(result.values, f, 0)
                self.assertTrue(result.contact.all() and not result.gap.any() and result.values.flags.writeable)

    def test_masks_and_nan(self):
        masked = np.ma.masked_equal([-9, 0, -9, 2], -9)
        want = [np.inf, 0, 1, 2]
        self.close(fenchel.envelope(masked).values, want)
        self.close(fenchel.envelope([masked, masked]).values, [want, want])
        self.close(fenchel.envelope([[masked, masked]]).values, [[want, want]])
        self.close(fenchel.envelope([[np.ma.masked, 0, np.ma.masked, 2]]).values, [want])
        self.close(fenchel.envelope([np.nan, 0, None, 2], nan="outside").values, want)
        self.close(fenchel.envelope_points(range(4), masked).values, want)
        self.close(fenchel.distance_transform(masked).values, [3, 2, 1, 0])
        self.assertEqual(masked.data.tolist(), [-9, 0, -9, 2])

    def test_xarray_brings_its_coordinates(self):
        xarray = need("xarray")
        f = xarray.DataArray([[0, 9, 10], [0, 9, 20]], {"sample": ["a", "b"], "nm": [0, 1, 10]}, ("sample", "nm"))
        self.close(fenchel.envelope(f, along="nm").values, [[0, 1, 10], [0, 2, 20]])
        self.close(fenchel.envelope(f[0]).values, [0, 1, 10])
        self.close(fenchel.envelope(f, [[0, 1], None]).values, [[0, 1, 10], [0, 2, 20]])
        self.assertRaisesRegex(ValueError, "'sample' of f", fenchel.envelope, f)
        level = xarray.DataArray([[0, 3, 0]] * 3, {"b": [5, 6, 7]}, ("a", "b"))
        weights = xarray.DataArray([[1] * 3, [4] * 3, [1] * 3], dims=("b", "a"))
        self.close(fenchel.fit(level, along="b", weights=weights).values, np.full((3, 3), 2), 1e-6)

    def test_pandas(self):
        pandas = need("pandas")
        table = pandas.DataFrame({"x": [0, 1, 2, 3], "y": [0, 2, pandas.NA, 3]}, dtype="Int64")
        self.close(fenchel.envelope_points(table[["x"]], table["y"], nan="outside").values, [0, 1, 2, 3])

    def test_an_index_that_is_not_used_gives_a_warning(self):
        series = need("pandas").Series([0, 9, 10], index=[0, 1, 10])
        self.assertWarnsRegex(fenchel.FenchelWarning, "f.index", fenchel.envelope, series)
        self.assertWarnsRegex(fenchel.FenchelWarning, "f.columns", fenchel.envelope, series.to_frame().T, along=1)
        self.close(fenchel.envelope(series, series.index).values, [0, 1, 10])
        self.close(fenchel.envelope(series.reset_index(drop=True)).values, [0, 5, 10])


class Refused(Case):
    def test_each_mistake_names_its_argument(self):
        f, X = np.zeros((3, 4)), np.eye(3)
        plan = fenchel.Plan([0, 1], [0, 1, 2])
        calls = {
            "f": [
                lambda bad=bad: fenchel.envelope(bad)
                for bad in ([], 3, None, "abc", [[1, 2], [3]], [1j, 2], {1: 2}, [1, np.nan], [1, -np.inf], [np.inf],
                            np.zeros((1,) * 5), [10**400], np.zeros(2, "M8[s]"), np.zeros(2, "f8,f8"))
            ],
            "axes": [
                lambda bad=bad: fenchel.envelope(f, bad)
                for bad in ([range(3)], [range(4), range(3)], [[0, 2, 1], None], [[0, 1, np.nan], None], 7, [], [f, f],
                            [[[0], [1, 2]], None])
            ] + [lambda: fenchel.Plan([1, 0], [0, 1]), lambda: fenchel.MoreauPlan([None])],
            "method": [lambda: fenchel.envelope(f, method="best"), lambda: fenchel.fit(f, method=f)],
            "upper": [lambda: fenchel.envelope(f, upper=f), lambda: fenchel.fit(f, upper=X)],
            "along": [lambda: fenchel.envelope(f, along=2), lambda: fenchel.envelope(f, ratio=True)],
            "dual": [lambda: fenchel.envelope(f, dual=3), lambda: fenchel.envelope(f, dual=fenchel.DualGrid(steps=2))],
            "at": [lambda: fenchel.envelope(f, at=X), lambda: fenchel.envelope(f, at=[0, np.nan])],
            "slopes": [lambda: fenchel.conjugate(f, slopes=[[1, 1], None]), lambda: fenchel.conjugate(f, slopes=X)],
            "dual_shape": [lambda bad=bad: fenchel.conjugate(f, dual_shape=bad) for bad in (0, 2.5, 10**30, [])],
            "lam": [lambda bad=bad: fenchel.moreau(f, bad) for bad in (0, -1, np.inf, np.nan, "1", f)],
            "mask": [lambda: fenchel.distance_transform(f), lambda: fenchel.distance_transform([1, np.nan])],
            "X": [lambda bad=bad: fenchel.envelope_points(bad, [1, 2, 3]) for bad in ([], np.eye(3, 13), X * np.nan)],
            "y": [lambda: fenchel.envelope_points(X, [1, 2]), lambda: fenchel.fit_points(X, [1, 2, -np.inf])],
            "weights": [lambda: fenchel.fit(f, weights=-1), lambda: fenchel.fit_points(X, [1, 2, 3], weights=[1, 2])],
            "increasing": [lambda: fenchel.fit(f, increasing="x"), lambda: fenchel.fit(f, increasing=0, decreasing=0)],
            "max_iter": [lambda: fenchel.fit(f, max_iter=0)],
            "backend": [lambda: fenchel.envelope(f, backend="tpu"), lambda: fenchel.envelope(f, backend=[])],
            "threads": [lambda: fenchel.Backend(threads=10**9)],
            "progress": [lambda: fenchel.envelope(f, progress=True)],
            "values": [lambda: plan.conjugate([1, 2, 3]), lambda: plan.conjugate([1, np.nan])],
            "out": [lambda: plan.conjugate([1, 2], out=np.zeros(3, "f4"))],
            "side": [lambda: plan.conjugate([1, 2], 1)],
        }
        for name, mistakes in calls.items():
            for k, mistake in enumerate(mistakes):
                with self.subTest(name=name, k=k):
                    self.assertRaisesRegex(ValueError, rf"\b{name}\b", mistake)
        self.close(plan.conjugate([0, 0]), [0, 1, 2])

    def test_what_cannot_fit_is_refused_before_it_is_allocated(self):
        self.assertRaises(MemoryError, fenchel.envelope, np.broadcast_to(0.0, (10**7, 10**7)))
        self.assertRaises(MemoryError, fenchel.conjugate, np.zeros((2, 2)), dual_shape=10**8)
        self.close(fenchel.envelope([0, 2, 0]).values, [0, 0, 0])
