import tempfile
from pathlib import Path

import numpy as np

import fenchel
from support import Case, need

# Per atom and measured from the elements, AB is at -1, and A3B at -0.25, where the hull is at -0.5.
FORMULAS, ENERGIES = ["A", "B2", "AB", "A3B"], [-1.0, -6.0, -6.0, -7.0]


class Stability(Case):
    def check(self, table, **options):
        result = fenchel.stability(table, at="AB3", **options)
        self.close(result.e_above_hull, [0, 0, 0, 0.25])
        self.close(result.formation_energy, [0, 0, -1, -0.25])
        self.assertEqual(result.stable.tolist(), [True, True, True, False])
        self.assertEqual(result.references, {"A": -1, "B": -3})
        self.close([result.decomposition[3][name] for name in ("A", "AB")], [0.5, 0.5])
        self.close([result.at[0].potentials[name] for name in "AB"], [-3, -3])

    def test_plain_tables(self):
        self.check({"formula": FORMULAS, "energy": np.array(ENERGIES)})
        self.check(dict(zip(FORMULAS, ENERGIES)))
        self.check({"A": [1, 0, 1, 3], "B": [0, 2, 1, 1], "energy": ENERGIES})
        self.check(np.array(list(zip(FORMULAS, [-1, -3, -3, -1.75])), [("s", "S3"), ("u", "f4")]), per_atom=True)
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "compounds.csv")
            path.write_text("formula,energy\n" + "".join(f"{f},{e}\n" for f, e in zip(FORMULAS, ENERGIES)))
            self.check(path)

    def test_data_frames(self):
        notes = ['a, "b"\nc', None, "d;e\tf", {}]
        table = need("pandas").DataFrame({"notes": notes, "formula": FORMULAS, "pbe": ENERGIES, "scan": 1.5})
        self.check(table, columns="pbe")
        self.check(table.set_index("formula"), columns="pbe")
        self.check(table.set_index("formula")["pbe"])
        self.check(table.astype({"formula": "string"}).set_index("formula"), columns="pbe")
        self.check(table[["formula", "pbe"]].set_axis([0, 1], axis=1))
        self.assertRaisesRegex(ValueError, "pass columns", fenchel.stability, table)

    def test_a_blank_row_does_not_shift_the_results(self):
        table = {"formula": ["A", None, "B", "AB"], "energy": [0, None, 0, -1]}
        self.assertRaisesRegex(ValueError, "table has 4 rows", fenchel.stability, table)

    def test_advice_names_arguments_that_exist(self):
        table = {"A": -3, "B": -3.1, "AB": -3.5, "A3B": -3.2, "A5B7": -3.3, "A9B11": -3.4, "A7B": -3.1, "A2B9": -3.2}
        self.assertWarnsRegex(fenchel.FenchelWarning, "per_atom=True.*per_atom=False", fenchel.stability, table)

    def test_mistakes_name_python_arguments(self):
        self.assertRaisesRegex(ValueError, "table.*pass formation", fenchel.stability, {"AB": -1, "A": 0})
        self.close(fenchel.stability({"AB": -1, "AB3": 0}, formation=True).e_above_hull, [0, 0.25])
        self.assertRaisesRegex(ValueError, "^at", fenchel.stability, {"A": 0, "B": 0}, at="A(")
        for table in (3, {}, {"formula": ["A"], "energy": [1, 2]}, "absent.csv", {"formula": [], "energy": []}):
            self.assertRaisesRegex(ValueError, "table", fenchel.stability, table)
