"""A circuit as rotations about Pauli operators and then one Clifford, and new gates for that, for prime d."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..gates import Gate
from ..lowering import is_clifford
from .cliffords import undo
from .paulis import Paulis

# How many rotations ahead a choice looks, how fast their say fades, and the say of the last Clifford.
_AHEAD, _FADING, _CLIFFORD_SAY = 40, 0.85, 0.1
# A choice is among the gates on so many wires, with so many on each pair.
_WIRES, _VARIANTS = 10, 5


class Rotations(Paulis):
    """The generators, and then the Z of each gate in `turns`, all as seen from the circuit's inputs.

    Applying Clifford gates changes that point of view. So once each turn has been made where its operator is
    a plain Z, and the generators are themselves again, `gates` is the circuit, up to a global phase.
    """

    def __init__(self, gates: Sequence[Gate], wires: int, dim: int) -> None:
        kinds = [is_clifford(gate, dim) for gate in gates]
        super().__init__(wires, 2 * wires + kinds.count(False), dim)
        self.set_generators()
        self.turns: dict[int, Gate] = {}
        for gate, is_plain in zip(reversed(gates), reversed(kinds), strict=True):
            if is_plain:
                self.apply([gate.to_adjoint()])
            else:
                row = len(self.phase) - 1 - len(self.turns)
                self.turns[row], self.z[gate.wires[0], row] = gate, 1
        self.turns, self.gates = dict(reversed(self.turns.items())), []

    def clashes(self, rows: Sequence[int]) -> NDArray[np.bool_]:
        """Whether each does not commute with each earlier one."""
        products = self.x[:, rows].T @ self.z[:, rows]
        return np.asarray(np.tril((products - products.T) % self.dim), bool)

    def turn(self, row: int) -> None:
        wire = self.gather(row, self.support(row))
        self.make_plain(wire, row)
        self.gates.append(self.turns.pop(row)._with(wires=(wire,)))


def resynthesised(gates: Sequence[Gate], wires: int, dim: int, most: int) -> list[Gate] | None:
    """The narrowest rotation that may come next is always made, by the gates that narrow the later ones most.

    None if that takes more than `most` two-qudit gates.
    """
    circuit = Rotations(gates, wires, dim)
    while circuit.turns:
        rows = np.fromiter(circuit.turns, int, min(_AHEAD, len(circuit.turns)))
        waits = circuit.clashes(rows.tolist()).sum(axis=1)
        widths = ((circuit.x[:, rows] != 0) | (circuit.z[:, rows] != 0)).sum(axis=0)
        order = np.lexsort((widths, waits))
        says = np.r_[_FADING ** np.arange(len(rows)), [_CLIFFORD_SAY] * 2 * wires]
        row, watched = int(rows[order[0]]), np.r_[rows[order], : 2 * wires]
        if (most := most - int(widths[order[0]]) + 1) < 0:
            return None
        while len(support := circuit.support(row)) > 1:
            _narrow(circuit, row, support[:_WIRES], watched, says)
        circuit.turn(row)
    undo(circuit)
    return circuit.gates


def _narrow(circuit: Paulis, row: int, wires: list[int], watched: NDArray[Any], says: NDArray[Any]) -> None:
    """Take one wire out of an operator: P is its part there, and Q any with ⟨Q, v⟩ = −1 on another wire."""
    dim, parts = circuit.dim, [circuit.at(wire, row) for wire in wires]
    firsts = np.array([(0, -pow(x, -1, dim)) if x else (pow(z, -1, dim), 0) for x, z in parts])
    # The axes are X or Z, the wire of P, the wire of Q, the choice of Q, and the operator.
    p = np.array(parts).T[:, :, None, None, None]
    q = (firsts.T[..., None] + np.array(parts).T[..., None] * np.arange(min(dim, _VARIANTS))) % dim
    q = q[:, None, :, :, None]
    both = np.array([part[wires][:, watched] for part in (circuit.x, circuit.z)])
    u, v = both[:, :, None, None], both[:, None, :, None]
    changes = sum(
        ((here + (far[1] * there[0] - far[0] * there[1]) * near) % dim).any(axis=0) @ says
        - here.any(axis=0) @ says
        for here, near, there, far in ((u, p, v, q), (v, q, u, p))
    )
    changes = changes + np.diag([np.inf] * len(wires))[..., None]
    i, j, choice = np.unravel_index(changes.argmin(), changes.shape)
    circuit.couple(wires[i], parts[i], wires[j], tuple(q[:, 0, j, choice, 0].tolist()))
