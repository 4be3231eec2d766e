"""The stability of compounds."""

from __future__ import annotations

import csv
import io
import numbers
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from . import _arguments as check
from ._pool import call
from ._types import BackendLike, Bools, Callback, Floats, Report, report_of


@dataclass(frozen=True, eq=False)
class Equilibrium:
    """The most stable mixture of one composition. Its energies are per atom.

    ``potentials`` are the chemical potentials, on the scale of the table's energies. Unless ``unique``, as at a stable
    compound, they are one corner of a range.
    """

    formula: str
    energy: float
    formation_energy: float
    decomposition: dict[str, float]
    potentials: dict[str, float]
    unique: bool


@dataclass(frozen=True, eq=False)
class Stability:
    """The result of :func:`stability`, with an entry for each row of the table. Its energies are per atom."""

    formulas: list[str]
    e_above_hull: Floats
    formation_energy: Floats
    stable: Bools
    decomposition: list[dict[str, float]]  # the share of the atoms in each stable compound, largest first
    references: dict[str, float]  # the energy of each pure element
    reading: str  # which columns were used, and how the energy was taken
    at: list[Equilibrium]
    report: Report


def stability(
    table: Any,
    *,
    columns: str | Sequence[str] | None = None,
    per_atom: bool | None = None,
    formation: bool = False,
    at: str | Sequence[str] = (),
    backend: BackendLike = "auto",
    progress: Callback | None = None,
) -> Stability:
    """Returns how far each compound lies above the hull of all of them, and what it decomposes into.

    Args:
        table: a DataFrame, a dict of columns, a structured array or the path of a file. It has a column of formulas,
            such as ``Ca(OH)2``, or one of amounts for each element, and a column of energies. A dict may also map
            formulas to energies. Errors count its rows as the lines of a file, with the header as line 1.
        columns: the names of those columns, with the energy last; or the energy's alone. By default their names tell.
        per_atom: whether the energies are per atom or total. By default they are total, unless their name says not.
        formation: they are formation energies, so the pure elements are at 0 and need no rows.
        at: formulas to find the equilibrium and the chemical potentials at.
    """
    arguments: dict[str, Any] = {"At": _texts("at", at), "Options": check.flags(formation=formation), "Reading": {}}
    if columns is not None:
        arguments["Reading"]["Columns"] = _texts("columns", columns)
    if per_atom is not None:
        arguments["Reading"]["PerAtom" if check.flag("per_atom", per_atom) else "Total"] = True
    rows = None
    if isinstance(table, (str, os.PathLike)):
        arguments["Path"] = os.path.abspath(os.fsdecode(table))  # the worker's folder is that of its start
    else:
        arguments["Text"], rows = _as_text(_columns(table))
    result = call("stability", arguments, backend, progress, check.given(table=table, columns=columns))
    names, count = result["Names"], len(result["AboveHull"])
    if rows is not None and rows != count:  # the reader passes over blank rows and units, which would shift the results
        raise ValueError(f"table has {rows} rows, and only {count} hold a compound with its energy; drop the others")
    starts, parts, shares = (result[name].tolist() for name in ("Starts", "Parts", "Shares"))
    mixtures = [{names[parts[k]]: shares[k] for k in range(lo, hi)} for lo, hi in zip(starts, starts[1:])]
    equilibria = [
        Equilibrium(
            formula, e["Energy"], e["FormationEnergy"], mixture,
            {p["Element"]: p["Absolute"] for p in e["Potentials"]}, e["Unique"],
        )
        for formula, e, mixture in zip(arguments["At"], result["At"] or [], mixtures[count:])
    ]
    return Stability(
        names[:count], result["AboveHull"], result["FormationEnergy"], result["Stable"], mixtures[:count],
        dict(zip(result["Elements"], result["References"].tolist())), result["Reading"], equilibria, report_of(result),
    )


def _texts(name: str, value: Any) -> list[str]:
    texts = check.listed(value)
    if not all(isinstance(text, str) for text in texts):
        raise ValueError(f"{name} is {value!r}; it must be a string, or a list of them")
    return texts


def _columns(table: Any) -> list[tuple[Any, Any]]:
    if isinstance(table, np.ndarray) and table.dtype.names:
        return [(name, table[name]) for name in table.dtype.names]
    if not callable(getattr(table, "items", None)):
        raise ValueError(f"table is a {type(table).__name__}; give a DataFrame, a dict of columns or a path")
    items = list(table.items())
    if items and all(isinstance(value, numbers.Real) for _, value in items):  # formulas and their energies
        name = None if isinstance(table, Mapping) else getattr(table, "name", None)
        return [("formula", [key for key, _ in items]), (name or "energy", [value for _, value in items])]
    index = getattr(table, "index", None)
    if index is not None and hasattr(index, "dtype") and index.dtype.kind == "O" and index.name not in table:
        items.append((index.name or "label", index))  # it may hold the formulas
    return items


def _as_text(columns: list[tuple[Any, Any]]) -> tuple[str, int]:
    """Returns CSV with every digit, which the library reads by the same rules as a file, and the number of rows."""
    cells = []
    for name, column in columns:
        values = column.tolist() if hasattr(column, "tolist") else column
        if isinstance(values, (str, bytes)) or not isinstance(values, Sequence):
            raise ValueError(f"table: the column {name!r} is no sequence")
        header = f"column {name}" if isinstance(name, numbers.Real) else str(name)  # or it might pass for data
        cells.append([_cell(header), *map(_cell, values)])
    if len({len(column) for column in cells}) != 1:
        raise ValueError("table must have columns, all of one length")
    text = io.StringIO()
    csv.writer(text, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n").writerows(zip(*cells))
    return text.getvalue(), len(cells[0]) - 1


def _cell(value: Any) -> str | float:
    if isinstance(value, bytes):
        value = value.decode(errors="replace")
    if isinstance(value, str):
        return " ".join(value.split())
    if isinstance(value, (bool, np.bool_)):
        return str(value)
    if isinstance(value, numbers.Integral):
        return int(value)
    if hasattr(value, "__float__") and np.ndim(value) == 0:
        return float(value)
    formula = getattr(value, "formula", "")  # as a composition of pymatgen has
    return formula if isinstance(formula, str) else ""
