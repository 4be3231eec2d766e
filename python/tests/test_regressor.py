import subprocess
import sys
import warnings

import numpy as np

import fenchel
from support import Case, need


class Regressor(Case):
    def test_estimator_checks(self):
        checks = need("sklearn.utils.estimator_checks")
        warnings.simplefilter("ignore")
        warnings.simplefilter("error", fenchel.ConvergenceWarning)
        checks.check_estimator(fenchel.ConvexRegressor())

    def test_pipeline_and_cross_validation_pick_the_true_shape(self):
        selection, pipeline = need("sklearn.model_selection"), need("sklearn.pipeline")
        X = self.random.uniform(1, 9, size=(60, 2))
        y = np.log(X).sum(axis=1) + self.random.normal(scale=0.02, size=60)
        scaler = need("sklearn.preprocessing").StandardScaler()
        steps = pipeline.make_pipeline(scaler, fenchel.ConvexRegressor(increasing=True))
        search = selection.GridSearchCV(steps, {"convexregressor__concave": [False, True]}, cv=3).fit(X, y)
        self.assertEqual(search.best_params_, {"convexregressor__concave": True})
        self.assertGreater(search.best_score_, 0.9)

    def test_columns_by_name(self):
        table = need("pandas").DataFrame({"a": [0, 1, 0, 1], "b": [0, 0, 1, 1]})
        model = fenchel.ConvexRegressor(decreasing="b").fit(table, [0, 0, 2, 2])
        self.close(model.predict(table), [1, 1, 1, 1], 0.05)
        self.assertRaisesRegex(ValueError, "order", model.predict, table[["b", "a"]])

    def test_numpy_is_enough(self):
        program = """
import sys
sys.modules.update(sklearn=None, scipy=None, pandas=None, xarray=None)
import fenchel
print(round(fenchel.ConvexRegressor(concave=True).fit([[0], [1], [2]], [0, 3, 4]).predict([[1.5]])[0], 6))
"""
        self.assertEqual(subprocess.check_output([sys.executable, "-c", program], text=True).strip(), "3.5")
