"""A circuit as rotations about Pauli operators and then one Clifford, and new gates for that, for prime d."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ..gates import Gate
from ..lowering import is_clifford
from .cliffords import undo
from .paulis import Paulis, narrow

# How many rotations ahead a choice looks, how fast their say fades, and the say of the last Clifford.
_AHEAD, _FADING, _CLIFFORD_SAY = 64, 0.9, 0.02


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
            narrow(circuit, row, support, watched, says)
        circuit.turn(row)
    undo(circuit)
    return circuit.gates
