"""Times calls of the Python package. For each case named on a line of standard input, it prints a call's seconds."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from typing import Callable

import numpy as np
from numpy.typing import NDArray

import fenchel


def well(side: int) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    x = np.linspace(-1.5, 1.5, side)
    return x, (x[:, None] ** 2 + x**2 - 1) ** 2


def prepare(case: str, folder: str) -> Callable[[], object]:
    if case == "envelope":
        x, f = well(4096)
        return lambda: fenchel.envelope(f, [x, x], backend="cpu")
    if case == "plan":
        x, f = well(1024)
        plan = fenchel.Plan([x, x], [np.linspace(-20, 20, 1024)] * 2, backend="cpu")
        return lambda: plan.conjugate(f)
    x = np.linspace(-1.5, 1.5, 500)
    f = (x**2 - 1) ** 2
    if case == "small":
        return lambda: fenchel.envelope(f, x)

    def through_files() -> object:
        given, result = os.path.join(folder, "f.npy"), os.path.join(folder, "hull.npy")
        np.save(given, f)
        program = os.environ["FENCHEL_PROGRAM"]
        subprocess.run([program, "envelope", given, "--domain=-1.5:1.5", "-o", result, "--quiet"], check=True)
        return np.load(result)

    return through_files


def main() -> None:
    calls: dict[str, Callable[[], object]] = {}
    with tempfile.TemporaryDirectory() as folder:
        for line in sys.stdin:
            case, repeats = line.split()
            if case not in calls:
                calls[case] = prepare(case, folder)
            times = []
            for _ in range(int(repeats)):
                start = time.perf_counter()
                calls[case]()
                times.append(time.perf_counter() - start)
            print(statistics.median(times), flush=True)


main()
