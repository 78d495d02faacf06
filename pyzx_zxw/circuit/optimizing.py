"""The best of a few circuits with the same matrix, up to a global phase."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from functools import partial

from ..algebra.modular import is_prime
from ..errors import TooLargeError
from ..simplify.teleporting import teleported_phases
from .diagrams import draw
from .extraction import extract
from .gates import Gate
from .lowering import is_clifford, lowered
from .peephole import merge_gates
from .phases import phase_gates
from .synthesis.breaking import tcount_of


def optimized(gates: Sequence[Gate], qudits: int, dim: int, progress: bool | None) -> list[Gate]:
    """Gates that are not made of basic ones stay, and cut the circuit into stretches."""
    if all(gate._is_basic for gate in gates):
        return _best(gates, qudits, dim, progress)
    # Each gate goes to the earliest stage that it can: the even ones are basic, and the odd ones not.
    stages: dict[int, list[Gate]] = defaultdict(list)
    reached: dict[int, int] = defaultdict(int)
    for gate in merge_gates(gates, dim):
        for part in parts.gates if (parts := lowered(gate, dim)) else [gate]:
            stage = max(reached[wire] for wire in part._all_wires)
            stage += stage % 2 == part._is_basic
            stages[stage].append(part)
            reached.update(dict.fromkeys(part._all_wires, stage))
    result: list[Gate] = []
    for stage, some in sorted(stages.items()):
        if stage % 2 == 0:
            wires = sorted({wire for gate in some for wire in gate.wires})
            places = {wire: i for i, wire in enumerate(wires)}
            some = [
                x._moved(wires) for x in _best([x._moved(places) for x in some], len(wires), dim, progress)
            ]
        result += some
    return min(list(gates), merge_gates(result, dim), key=partial(_cost, dim))


def _cost(dim: int, gates: Sequence[Gate]) -> tuple[int, int, int]:
    return tcount_of(gates, dim), sum(len(x._all_wires) == 2 for x in gates), len(gates)


def _best(gates: Sequence[Gate], qudits: int, dim: int, progress: bool | None) -> list[Gate]:
    options = [list(gates), merge_gates(gates, dim)]
    with suppress(TooLargeError):
        options.append(merge_gates(_teleported(options[-1], qudits, dim), dim))
        if is_prime(dim):
            options.append(extract(draw(options[-1], qudits, dim)[0], progress))
    return min(options, key=partial(_cost, dim))


def _teleported(gates: list[Gate], qudits: int, dim: int) -> list[Gate]:
    """Fuse the phases that reduction brings together, each pair at the place of one. All else stays."""
    diagram, vertices = draw(gates, qudits, dim)
    phases, _ = teleported_phases(diagram)
    return [
        part
        for gate, v in zip(gates, vertices, strict=True)
        for part in ([gate] if is_clifford(gate, dim) else phase_gates(phases[v], gate.wires[0], dim))
    ]
