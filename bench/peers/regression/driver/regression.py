"""Least-squares convex regression by CVXOPT's interior-point method, on all pairs.

Argument: the number of coordinates. Reads the coordinates, one after the other, and then
the values from standard input. Writes the fit and the seconds that the solver took, all as
native float64.
"""

import sys
import time

import numpy as np
from cvxopt import matrix, solvers, spmatrix


def pair_rows(points: np.ndarray) -> spmatrix:
    """Return the rows u[i] + g[i]·(x[j] - x[i]) - u[j], over the values and then the slopes."""
    count, dims = points.shape
    i, j = np.nonzero(~np.eye(count, dtype=bool))
    columns = np.column_stack([i, j, count + dims * i[:, None] + np.arange(dims)])
    entries = np.column_stack([np.ones(len(i)), -np.ones(len(i)), points[j] - points[i]])
    rows = np.repeat(np.arange(len(i)), dims + 2)
    return spmatrix(entries.ravel().tolist(), rows.tolist(), columns.ravel().tolist())


def main() -> None:
    table = np.frombuffer(sys.stdin.buffer.read()).reshape(int(sys.argv[1]) + 1, -1)
    points, values = table[:-1].T, table[-1]
    constraints = pair_rows(points)
    rows, unknowns = constraints.size
    squares = spmatrix(1.0, range(len(values)), range(len(values)), (unknowns, unknowns))
    linear = matrix(np.concatenate([-values, np.zeros(points.size)]))
    start = time.perf_counter()
    result = solvers.qp(squares, linear, constraints, matrix(0.0, (rows, 1)), options={"show_progress": False})
    seconds = time.perf_counter() - start
    if result["status"] != "optimal":
        print(f"CVXOPT ended with status {result['status']} after {result['iterations']} iterations", file=sys.stderr)
    fit = np.array(result["x"]).ravel()[: len(values)]
    sys.stdout.buffer.write(np.append(fit, seconds).tobytes())


if __name__ == "__main__":
    main()
