"""Memory that Python shares with a worker, on Linux."""

from __future__ import annotations

import ctypes
import errno
import mmap
import os
import sys
import threading
import weakref
from typing import Any

import numpy as np
from numpy.typing import NDArray

_MAP_FIXED = 0x10
# An arena's descriptor must be clear of the standard streams, any of which may be closed, and of the low numbers that
# the program takes when it starts itself again under ulimit -v. Otherwise the worker would resize some other file.
_LEAST_DESCRIPTOR = 32


class Arena:
    """A nameless file in memory, which vanishes with its last user. The worker alone sets its size.

    An arena may be lent: the caller then holds a result that lies in it, and the worker must not be asked to write
    there until that array and all its views are gone.
    """

    def __init__(self, file: int) -> None:
        self.file = file
        self.size = 0
        self.memory: mmap.mmap | None = None
        self._retired = False
        self._borrower: weakref.ref[NDArray[Any]] | None = None

    def resized(self, size: int) -> None:
        if size != self.size and not self._retired and sys.platform == "linux":
            self.memory, self.size = None, 0
            if size:
                try:
                    self.memory = mmap.mmap(self.file, size, mmap.MAP_SHARED | getattr(mmap, "MAP_POPULATE", 0))
                except OSError as error:
                    if error.errno == errno.ENOMEM:
                        raise MemoryError(f"Python has no room to map {size >> 20} MiB; see ulimit -v") from None
                    raise
                self.size = size

    def borrower(self) -> NDArray[Any] | None:
        return None if self._borrower is None else self._borrower()

    def free(self) -> bool:
        return not self._retired and self.borrower() is None

    def lend(self, length: int, dtype: str) -> NDArray[Any]:
        with _forking:
            array: NDArray[Any] = np.ndarray(length, dtype, self.memory)  # the base of every view made from it
            self._borrower = weakref.ref(array)
            _ever_lent.add(self)
        return array

    def retire(self) -> None:
        """Gives the arena up. A lent array stays where it is, but as private memory like that of any other array."""
        with _forking:
            if self._retired:
                return
            self._retired = True
            _ever_lent.discard(self)
            array = self.borrower()
            if array is not None:
                _make_private(array, self.file)
            self.memory = None
            os.close(self.file)


def new_arenas(count: int) -> list[Arena]:
    """Returns that many arenas, or none if the system has no such files."""
    arenas: list[Arena] = []
    if sys.platform == "linux" and os.environ.get("FENCHEL_SHARED_MEMORY") != "0":
        import fcntl

        try:
            for _ in range(count):
                with open(os.memfd_create("fenchel"), "rb", buffering=0) as file:
                    arenas.append(Arena(fcntl.fcntl(file, fcntl.F_DUPFD_CLOEXEC, _LEAST_DESCRIPTOR)))
        except (AttributeError, OSError):
            while arenas:
                arenas.pop().retire()
    return arenas


def _make_private(array: NDArray[Any], file: int) -> None:
    """Maps the file again under the array, copy-on-write. No byte changes, even if another thread is writing."""
    assert sys.platform == "linux"
    remap = ctypes.CDLL(None, use_errno=True).mmap
    remap.restype = ctypes.c_void_p
    remap.argtypes = [ctypes.c_void_p, ctypes.c_size_t, ctypes.c_int, ctypes.c_int, ctypes.c_int, ctypes.c_long]
    address = array.ctypes.data
    writable = mmap.PROT_READ | mmap.PROT_WRITE
    if remap(address, array.nbytes, writable, mmap.MAP_PRIVATE | _MAP_FIXED, file, 0) != address:
        raise OSError(ctypes.get_errno(), "cannot detach a result from the worker's memory")


def _before_fork() -> None:
    """A child must neither see its parent's later writes to a result, nor make any that the parent sees."""
    _forking.acquire()
    for arena in list(_ever_lent):
        if arena.borrower() is not None:
            arena.retire()


_ever_lent: set[Arena] = set()
_forking = threading.RLock()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_before_fork, after_in_parent=_forking.release, after_in_child=_forking.release)
