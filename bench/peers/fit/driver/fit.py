"""Least-squares convex fit by CVXOPT's interior-point method.

Arguments: the side of the grid and the stencil width. Reads the values from standard
input, and writes the fit and then the solver's seconds, all as native float64.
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
    start = time.perf_counter()
    result = solvers.qp(identity, matrix(-values), constraints, zeros, options={"show_progress": False})
    seconds = time.perf_counter() - start
    if result["status"] != "optimal":
        sys.exit(f"CVXOPT ended with status {result['status']}")
    sys.stdout.buffer.write(np.append(np.array(result["x"]), seconds).tobytes())


if __name__ == "__main__":
    main()
