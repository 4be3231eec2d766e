"""Times a distance transform. Usage: distance.py opencv|scipy RUNS SIDE...

Reads a mask, a byte a node, and writes the distances and the best time as float64.
"""
import sys
import time
from typing import Any

import numpy as np


def transform(peer: str, background: Any) -> Any:
    """Both peers measure to the nearest zero."""
    if peer == "opencv":
        import cv2

        return cv2.distanceTransform(background, cv2.DIST_L2, cv2.DIST_MASK_PRECISE)
    import scipy.ndimage

    return scipy.ndimage.distance_transform_edt(background)


def main() -> None:
    peer, runs = sys.argv[1], int(sys.argv[2])
    shape = [int(side) for side in sys.argv[3:]]
    background = 1 - np.frombuffer(sys.stdin.buffer.read(), np.uint8).reshape(shape)
    transform(peer, np.zeros([2] * len(shape), np.uint8))  # imports are not timed
    times = []
    for _ in range(runs):
        start = time.perf_counter()
        distances = transform(peer, background)
        times.append(time.perf_counter() - start)
    sys.stdout.buffer.write(np.append(distances.astype(np.float64), min(times)).tobytes())


main()
