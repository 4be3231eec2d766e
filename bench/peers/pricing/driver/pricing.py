"""Solves a pricing problem with CVXOPT: P1 elements on a square, convex along lattice lines.

Usage: pricing.py linear|geometric SIDE STENCIL. Writes float64: the utility, the objective, the seconds.
"""

import math
import sys
import time

import cvxopt
import numpy as np
from numpy.typing import NDArray

Nodes = NDArray[np.int64]


def rows(unknowns: int, *terms: tuple[float, Nodes]) -> cvxopt.spmatrix:
    """Returns the matrix whose row k is the sum of factor * u[nodes[k]] over the terms."""
    count = terms[0][1].size
    values = np.repeat([float(factor) for factor, _ in terms], count)
    columns = np.concatenate([nodes.ravel() for _, nodes in terms])
    return cvxopt.spmatrix(values, np.tile(np.arange(count), len(terms)), columns, (count, unknowns))


def concavities(node: Nodes, stencil: int) -> list[cvxopt.spmatrix]:
    """Returns the negated second differences along each direction."""
    side = len(node)
    found = []
    for i in range(stencil + 1):
        for j in range(-stencil, stencil + 1):
            if math.gcd(i, j) == 1 and (i, j) > (0, 0):
                middle, step = node[i : side - i, abs(j) : side - abs(j)], i * side + j
                found.append(rows(node.size, (-1, middle - step), (2, middle), (-1, middle + step)))
    return found


def main() -> None:
    linear, side, stencil = sys.argv[1] == "linear", int(sys.argv[2]), int(sys.argv[3])
    n, h, origin = side * side, 1 / (side - 1), 0 if linear else 1
    node = np.arange(n).reshape(side, side)
    a, b, c, d = (corner.ravel() for corner in (node[:-1, :-1], node[1:, :-1], node[:-1, 1:], node[1:, 1:]))
    corners = np.array([np.r_[a, d], np.r_[b, c], np.r_[c, b]])
    area = h * h / 2
    slope_x = rows(n, (1 / h, np.r_[b, d]), (-1 / h, np.r_[a, c]))
    slope_y = rows(n, (1 / h, np.r_[c, d]), (-1 / h, np.r_[a, b]))
    x, y = (cvxopt.matrix(origin + h * index.mean(axis=0)) for index in np.divmod(corners, side))
    cost = area * (cvxopt.matrix(np.bincount(corners.ravel()) / 3) - slope_x.T * x - slope_y.T * y)

    at_most_zero = concavities(node, stencil) + [rows(n, (-1, node))]
    at_most_h = []
    if linear:  # slopes rise along a line, so its ends suffice
        for lines in (node, node.T):
            at_most_zero.append(rows(n, (1, lines[0]), (-1, lines[1])))
            at_most_h.append(rows(n, (1, lines[-1]), (-1, lines[-2])))
    constraints = cvxopt.sparse(at_most_zero + at_most_h)
    limits = cvxopt.matrix([0.0] * (constraints.size[0] - side * len(at_most_h)) + [h] * (side * len(at_most_h)))

    cvxopt.solvers.options.update(show_progress=False, abstol=1e-6, reltol=1e-5, feastol=1e-5)
    start = time.perf_counter()
    if linear:
        solution = cvxopt.solvers.lp(cost, constraints, limits)
    else:
        solution = cvxopt.solvers.qp(area * (slope_x.T * slope_x + slope_y.T * slope_y), cost, constraints, limits)
    seconds = time.perf_counter() - start
    if solution["status"] != "optimal":
        sys.exit(f"CVXOPT ended with the status {solution['status']}")
    objective = solution["primal objective"] + (0 if linear else 7 / 3)
    sys.stdout.buffer.write(np.r_[np.ravel(solution["x"]), objective, seconds].tobytes())


main()
