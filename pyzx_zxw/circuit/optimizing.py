"""The best of a few circuits with the same matrix, up to a global phase."""

from collections.abc import Sequence
from contextlib import suppress

from ..algebra import label_maps, labels
from ..algebra.labels import Label, Phases
from ..algebra.modular import is_prime
from ..errors import TooLargeError
from ..forms.elimination import reduce
from ..forms.reading import Reading
from .extraction import extract
from .gates import Gate, diagonal, draw, is_clifford
from .peephole import merge_gates
from .phases import phase_gates


def optimized(gates: Sequence[Gate], qudits: int, dim: int, progress: bool | None) -> list[Gate]:
    def cost(some: Sequence[Gate]) -> tuple[int, int, int]:
        return sum(not is_clifford(g, dim) for g in some), sum(len(g.wires) == 2 for g in some), len(some)

    options = [list(gates), merge_gates(gates, dim)]
    with suppress(TooLargeError):
        options.append(merge_gates(_teleported(options[-1], qudits, dim), dim))
        if is_prime(dim):
            options.append(extract(draw(options[-1], qudits, dim)[0], progress))
    return min(options, key=cost)


def _teleported(gates: list[Gate], qudits: int, dim: int) -> list[Gate]:
    """Fuse the phases that reduction brings together, each pair at the place of one. All else stays."""
    diagram, vertices = draw(gates, qudits, dim)
    reading = Reading(diagram)
    totals: dict[int, Label] = {}
    homes: dict[int, int] = {}
    replaced: dict[int, list[Gate]] = {}

    def multiply(variable: int, label: Label | None) -> None:
        product = label and labels.product(totals.get(variable, labels.PLAIN), label, dim)
        assert product is not None
        totals[variable] = product

    for number, gate in enumerate(gates):
        if not is_clifford(gate, dim):
            variable = reading.variable_of[vertices[number]]
            multiply(variable, diagonal(gate, dim))
            homes[variable], replaced[number] = number, []
    reduce(reading.form, "meeting")
    for name, (leaf, *others), relation in reading.form.moves:
        if name == "gadget_fusion":
            label = totals.pop(leaf)
            if len(others) > 1:
                multiply(others[1], label_maps.reindexed(label, dim, *relation))
    for variable, total in totals.items():
        assert isinstance(total, Phases)
        replaced[homes[variable]] = phase_gates(total, gates[homes[variable]].wires[0], dim)
    return [part for number, gate in enumerate(gates) for part in replaced.get(number, [gate])]
