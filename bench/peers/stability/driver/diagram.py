"""Time pymatgen's phase diagram, and the decomposition of every compound in it.

Standard input has a formula and a total energy on each line. Standard output gets a JSON object.
"""
import json
import sys
import time

from pymatgen.analysis.phase_diagram import PDEntry, PhaseDiagram
from pymatgen.core import Composition


def main() -> None:
    entries = [PDEntry(Composition(formula), float(energy)) for formula, energy in map(str.split, sys.stdin)]
    number = {id(entry): i for i, entry in enumerate(entries)}
    start = time.perf_counter()
    diagram = PhaseDiagram(entries)
    answers = [diagram.get_decomp_and_e_above_hull(entry) for entry in entries]
    formation = [diagram.get_form_energy_per_atom(entry) for entry in entries]
    seconds = time.perf_counter() - start
    probe = Composition(sys.argv[1])
    potentials = diagram.get_composition_chempots(probe)
    json.dump({
        "Seconds": seconds,
        "Formation": formation,
        "AboveHull": [above for _, above in answers],
        "Shares": [{number[id(part)]: share for part, share in parts.items()} for parts, _ in answers],
        "Potentials": {element.symbol: potentials[element] for element in probe.elements},
    }, sys.stdout)


main()
