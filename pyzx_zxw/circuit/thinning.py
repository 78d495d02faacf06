"""Fewer two-qudit gates for the same circuit, up to a global phase."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence

from ..algebra.modular import is_prime
from .gates import Gate
from .lowering import is_clifford
from .peephole import merge_gates
from .synthesis.paulis import MAX_FAST_DIM
from .synthesis.rotations import resynthesised
from .synthesis.steps import adjoint

# A tableau is dense, so it is made only for so many wires.
MAX_WIRES = 200

# A circuit can be read from its inputs or from its outputs. Each of these undoes itself.
DIRECTIONS: tuple[Callable[[Sequence[Gate]], list[Gate]], ...] = list, adjoint

Rewrite = Callable[[list[Gate], int], list[Gate]]


def two_qudit_cost(gates: Sequence[Gate]) -> tuple[int, int]:
    """On most hardware a SWAP is three gates."""
    return sum(3 if x.name == "SWAP" else len(x._all_wires) == 2 for x in gates), len(gates)


def stages(gates: Sequence[Gate], is_inside: Callable[[Gate], bool]) -> Iterator[tuple[bool, list[Gate]]]:
    """Stretches of gates of one kind, and the others between them.

    Each gate goes to the earliest that it can.
    """
    found: dict[int, list[Gate]] = defaultdict(list)
    reached: dict[int, int] = defaultdict(int)
    for gate in gates:
        stage = max((reached[wire] for wire in gate._all_wires), default=0)
        stage += stage % 2 == is_inside(gate)
        found[stage].append(gate)
        reached.update(dict.fromkeys(gate._all_wires, stage))
    return ((stage % 2 == 0, some) for stage, some in sorted(found.items()))


def by_pieces(gates: Sequence[Gate], rewrite: Rewrite) -> list[Gate]:
    """Rewrite each set of wires that basic gates join, as a circuit of its own with so many wires."""
    groups: dict[int, set[int]] = {}
    for gate in gates:
        small, large = sorted(
            (groups.setdefault(wire, {wire}) for wire in (gate.wires[0], gate.wires[-1])), key=len
        )
        if small is not large:
            large |= small
            groups.update(dict.fromkeys(small, large))
    pieces: dict[int, list[Gate]] = defaultdict(list)
    for gate in gates:
        pieces[id(groups[gate.wires[0]])].append(gate)
    result: list[Gate] = []
    for some in pieces.values():
        wires = sorted(groups[some[0].wires[0]])
        places = {wire: i for i, wire in enumerate(wires)}
        result += [x._moved(wires) for x in rewrite([x._moved(places) for x in some], len(wires))]
    return result


def thinned(gates: list[Gate], dim: int) -> list[Gate]:
    """Basic gates, of which those that are not Clifford stay, but perhaps on other wires."""
    gates = with_thin_stretches(gates, dim)
    if is_prime(dim) and dim < MAX_FAST_DIM and not all(is_clifford(gate, dim) for gate in gates):
        found = by_pieces(gates, lambda some, wires: _remade(some, wires, dim))
        return min(gates, found, key=two_qudit_cost)
    return gates


def with_thin_stretches(gates: list[Gate], dim: int) -> list[Gate]:
    """Each stretch of Clifford gates is made anew from its tableau, if that saves two-qudit gates."""
    result: list[Gate] = []
    for is_stretch, some in stages(gates, lambda gate: gate._is_basic and is_clifford(gate, dim)):
        result += by_pieces(some, lambda piece, wires: _remade(piece, wires, dim)) if is_stretch else some
    is_thinner = two_qudit_cost(result)[0] < two_qudit_cost(gates)[0]
    return merge_gates(result, dim) if is_thinner else gates


def _remade(gates: list[Gate], wires: int, dim: int) -> list[Gate]:
    """The best of the gates as they are, made anew from the inputs, and made anew from the outputs."""
    best, most = gates, two_qudit_cost(gates)[0]
    for turned in DIRECTIONS if wires <= min(most, MAX_WIRES) else ():
        found = resynthesised(turned(gates), wires, dim, most)
        if found is not None and (count := two_qudit_cost(found)[0]) < most:
            best, most = turned(found), count
    return best if best is gates else merge_gates(best, dim)
