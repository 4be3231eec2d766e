"""The hardware that calls can use."""

from __future__ import annotations

from dataclasses import dataclass

from ._pool import call
from ._types import BackendLike


@dataclass(frozen=True)
class Device:
    """The processor (``kind`` is ``"cpu"``) or a way to reach a GPU (``"gpu"``)."""

    kind: str
    name: str
    index: int | None  # of a GPU, for Backend.device
    software: bool  # a GPU that is emulated on the processor, which only backend="gpu" uses
    selected: bool  # it is the one that backend=kind takes
    passed_over: str  # why it is not


def devices(backend: BackendLike = "auto") -> list[Device]:
    """Lists the CPU and then the GPUs. ``selected`` follows the ``device`` of backend."""
    result = call("devices", {}, backend)
    found = [Device("cpu", result["CPU"]["Device"], None, False, True, "")]
    for d in result["GPUs"] or []:
        found.append(Device("gpu", d["Name"] or d["Source"], d["Index"], d["Software"], d["Selected"], d["PassedOver"]))
    return found
