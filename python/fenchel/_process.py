"""One worker process, and the frames and shared memory that reach it. internal/worker is the other end."""

from __future__ import annotations

import errno
import json
import os
import struct
import subprocess
from typing import IO, Any, cast

import numpy as np
from numpy.typing import NDArray

from ._copy import Source, copy
from ._program import find_program
from ._shared import new_arenas
from ._types import Backend, Callback, Progress

_PROTOCOL = 1
_PREFIX = struct.Struct("<QQ")  # of a frame: the lengths of its JSON and of its arrays
_ALIGNMENT = 64
_IN_FRAME = -1  # the place of an array that is in no arena
_LEAST_SHARED = 64 << 10  # arguments of fewer bytes go through the pipe
_KEPT_BYTES = 1 << 30  # after a call that needed more shared memory than this, the worker gives memory back
# The first arena carries arguments and read-outs. Each of the others can lend one main result, which saves its copy.
# Three serve a loop that holds two results while it computes the next.
_ARENAS = 1 + 3
_ITEM_BYTES = {"f8": 8, "b1": 1}
_KILLED = (-9, 128 + 9)  # the status after SIGKILL; under ulimit -v, a supervising process passes it on


class Process:
    """A running worker. It serves one thread at a time."""

    def __init__(self) -> None:
        self.plans: set[int] = set()  # those that the worker holds
        self._program = find_program()
        self._arenas = new_arenas(_ARENAS)
        files = [arena.file for arena in self._arenas]
        command = [self._program, "worker", f"--protocol={_PROTOCOL}", *(f"--shared={file}" for file in files)]
        try:
            self._child = subprocess.Popen(
                command,
                bufsize=0,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                pass_fds=files,
                start_new_session=True,  # Ctrl-C at the terminal is for Python to act on
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
        except OSError as error:
            self._retire_arenas()
            raise RuntimeError(f"cannot start {self._program}: {error}") from error
        self._requests = cast(IO[bytes], self._child.stdin)
        self._replies = cast(Any, self._child.stdout)

    def alive(self) -> bool:
        return self._child.poll() is None

    def kill(self) -> None:
        self._child.kill()
        self._child.wait()
        self.disown()

    def disown(self) -> None:
        """Lets go of the worker without disturbing it, as a forked child must."""
        if self._child.returncode is None:
            self._child.returncode = 0  # so that Popen neither signals it nor waits for it
        self._requests.close()
        self._replies.close()
        self._retire_arenas()

    def _retire_arenas(self) -> None:
        for arena in self._arenas:
            arena.retire()

    def _room(self) -> int:
        """Returns the bytes of arguments that shared memory can take at present."""
        return self._arenas[0].size if self._arenas else 0

    def exchange(
        self, request: dict[str, Any], backend: Backend, progress: Callback | None = None,
        out: NDArray[Any] | None = None,
    ) -> dict[str, Any]:
        """Sends a request, in which each Source stands for an array, and returns the reply.

        The arrays of the reply are the caller's own. If it has just one, ``out`` may receive it.
        """
        request["Backend"] = backend._wire()
        if out is None:
            request["Lend"] = next((k for k, arena in enumerate(self._arenas) if k > 0 and arena.free()), 0)
        text, sources, size = _encode(request, shared=False)
        shared = False
        if size >= _LEAST_SHARED:
            if size > self._room():
                reserved = self.exchange({"Call": "reserve", "Arguments": {"Bytes": size}}, backend)
                if reserved["Error"]:
                    return reserved
            shared = size <= self._room()
        if shared:
            text, sources, _ = _encode({**request, "Used": size}, shared=True)
        head = _PREFIX.pack(len(text), 0 if shared else size) + text
        frame = bytearray(len(head) + (0 if shared else size))
        frame[:len(head)] = head
        for source, offset in sources:
            if shared:
                source.write(self._arenas[0].memory, offset, backend.threads)
            else:
                source.write(frame, len(head) + offset, backend.threads)
        self._write(frame)
        del frame
        reply = self._await_reply(backend, progress, out)
        if self._room() > _KEPT_BYTES and request["Call"] != "reserve" and not self.plans:
            self.exchange({"Call": "trim"}, backend)
        return reply

    def _await_reply(self, backend: Backend, progress: Callback | None, out: NDArray[Any] | None) -> dict[str, Any]:
        while True:
            text_bytes, array_bytes = _PREFIX.unpack(self._read(_PREFIX.size))
            text, arrays = self._read(text_bytes), self._read(array_bytes)

            def decode(member: dict[str, Any]) -> Any:
                if "$" not in member:
                    return member
                dtype, place, offset, length = member["$"]
                memory: Any = arrays
                if place != _IN_FRAME:
                    arena = self._arenas[place]
                    arena.resized(os.fstat(arena.file).st_size)
                    if place > 0:
                        return arena.lend(length, dtype)
                    memory = arena.memory
                view: NDArray[Any] = np.ndarray(length, dtype, memory, offset)
                if place == _IN_FRAME and out is None:
                    return view
                array = np.empty(length, dtype) if out is None else out
                copy(array, view.reshape(array.shape), backend.threads)
                return array

            reply: dict[str, Any] = json.loads(text, object_hook=decode)
            if "Result" in reply:
                if self._arenas:
                    self._arenas[0].resized(reply["Arena"])
                return reply
            if reply and progress is not None:  # an empty frame is a heartbeat
                step = reply["Progress"]
                progress(Progress(step["Done"], step["Total"], step["Primal"], step["Dual"]))

    def _write(self, data: bytearray) -> None:
        rest = memoryview(data)
        try:
            while rest:
                rest = rest[self._requests.write(rest):]
        except OSError as error:
            if error.errno in (errno.EPIPE, errno.EINVAL):  # the second is how Windows reports a broken pipe
                raise self._ended() from None
            raise

    def _read(self, size: int) -> bytearray:
        data = bytearray(size)
        rest = memoryview(data)
        while rest:
            count = self._replies.readinto(rest)  # which releases the GIL
            if not count:
                raise self._ended()
            rest = rest[count:]
        return data

    def _ended(self) -> RuntimeError:
        status = self._child.wait()
        cause = "was killed, perhaps for lack of memory" if status in _KILLED else f"ended with status {status}"
        return RuntimeError(f"the worker {self._program} {cause}; the next call starts a new one")


def _encode(request: dict[str, Any], shared: bool) -> tuple[bytes, list[tuple[Source, int]], int]:
    """Returns the JSON of a request, each of its arrays with its offset, and the bytes that they take."""
    sources: list[tuple[Source, int]] = []
    size = 0

    def refer(source: Source) -> dict[str, Any]:
        nonlocal size
        offset = -(-size // _ALIGNMENT) * _ALIGNMENT
        size = offset + source.data.size * _ITEM_BYTES[source.dtype]
        sources.append((source, offset))
        return {"$": [source.dtype, 0 if shared else _IN_FRAME, offset, source.data.size]}

    text = json.dumps(request, default=refer, allow_nan=False).encode()
    return text, sources, size
