"""Solve the envelope's linear programme at the first points of a cloud with HiGHS.

The arguments are the dimension and the number of programmes. Standard input has each coordinate's column and
then the values, as doubles. Standard output gets the mean seconds of a programme, and then the optima.
"""
import sys
import time

import numpy as np
from scipy.optimize import linprog


def main(dims: int, count: int) -> None:
    columns = np.frombuffer(sys.stdin.buffer.read()).reshape(dims + 1, -1)
    constraints = np.vstack([columns[:dims], np.ones(columns.shape[1])])
    start = time.perf_counter()
    optima = [linprog(columns[dims], A_eq=constraints, b_eq=constraints[:, i], method="highs").fun
              for i in range(count)]
    seconds = (time.perf_counter() - start) / count
    sys.stdout.buffer.write(np.array([seconds, *optima]).tobytes())


main(int(sys.argv[1]), int(sys.argv[2]))
