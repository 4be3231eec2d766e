"""Least-squares convex fit by CVXOPT's interior-point method.

Arguments: the side of the grid and the stencil width. Reads the values from standard
input, and writes the fit at the default tolerances, the fit at tight ones, and the
seconds that the first took, all as native float64.
"""

import math
import sys
import time

import numpy as np
from cvxopt import matrix, solvers, spmatrix


def concavities(side: int, width: int) -> spmatrix:
    """Return the rows 2u(p) - u(p - d) - u(p + d) for the stencil's directions d."""
    nodes = np.arange(side * side).reshape(side, side)
    triples = []
    for a in range(width + 1):
        for b in range(-width, width + 1):
            if math.gcd(a, b) == 1 and (a, b) > (0, 0):
                middle = nodes[a : side - a, abs(b) : side - abs(b)].ravel()
                step = a * side + b
                triples.append(np.stack([middle - step, middle, middle + step], axis=1))
    columns = np.concatenate(triples)
    count = len(columns)
    rows = np.repeat(np.arange(count), 3)
    return spmatrix([-1.0, 2.0, -1.0] * count, rows.tolist(), columns.ravel().tolist(), (count, side * side))


def main() -> None:
    side, width = int(sys.argv[1]), int(sys.argv[2])
    values = np.frombuffer(sys.stdin.buffer.read())
    constraints = concavities(side, width)
    identity = spmatrix(1.0, range(len(values)), range(len(values)))
    zeros = matrix(0.0, (constraints.size[0], 1))

    def solve(**tolerances: float) -> np.ndarray:
        options = {"show_progress": False, **tolerances}
        result = solvers.qp(identity, matrix(-values), constraints, zeros, options=options)
        if result["status"] != "optimal":
            sys.exit(f"CVXOPT ended with status {result['status']}")
        return np.array(result["x"]).ravel()

    start = time.perf_counter()
    fit = solve()
    seconds = time.perf_counter() - start
    optimum = solve(abstol=1e-9, reltol=1e-9)
    sys.stdout.buffer.write(np.concatenate([fit, optimum, [seconds]]).tobytes())


if __name__ == "__main__":
    main()
