"""Pauli operators, and what Clifford gates do to them."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...algebra.modular import is_unit
from ..gates import Gate, diagonal
from ..phases import phase_gates, signed
from .steps import gathering

# Below this d the numbers are NumPy's own, and so fast enough for a search.
MAX_FAST_DIM = 2**14
# A search is among the gates on so many wires, with so many on each pair.
_WIRES, _VARIANTS = 10, 5


def integers(shape: Any, dim: int) -> NDArray[Any]:
    """Zeros, of a type that holds sums of products of three numbers below 2d."""
    return np.zeros(shape, np.int64 if dim < MAX_FAST_DIM else object)


class Paulis:
    """Operator r is e^{iπ·phase[r]/d} times X^{x[w, r]} Z^{z[w, r]} on each wire w.

    A gate G takes each P to G P G†, and is added to `gates`.
    """

    def __init__(self, wires: int, count: int, dim: int) -> None:
        self.wires, self.dim = wires, dim
        self.x, self.z = integers((wires, count), dim), integers((wires, count), dim)
        self.phase = integers(count, dim)
        self.gates: list[Gate] = []

    def set_generators(self) -> None:
        """Start with X on each wire, and then Z on each wire."""
        each = np.arange(self.wires)
        self.x[each, each] = self.z[each, self.wires + each] = 1

    def add(self, name: str, *wires: int, power: int = 1) -> None:
        order = 4 if name == "H" and self.dim > 2 else self.dim * (2 - self.dim % 2 if name == "S" else 1)
        if power := signed(int(power), order):
            self.apply([Gate(name, *wires, power=power)])

    def apply(self, gates: Iterable[Gate]) -> None:
        """Basic Clifford gates."""
        for gate in gates:
            self.gates.append(gate)
            label = diagonal(gate, self.dim) if gate.name in ("PHASE", "T") else None
            for part in [gate] if label is None else phase_gates(label, gate.wires[0], self.dim):
                self._conjugate(part)

    def _conjugate(self, gate: Gate) -> None:
        x, z, dim, name = self.x, self.z, self.dim, gate.name
        a, b, k = gate.wires[0], gate.wires[-1], gate.power % (2 * dim)
        if name == "SUM":
            x[b], z[a] = (x[b] + k * x[a]) % dim, (z[a] - k * z[b]) % dim
        elif name == "CZ":
            self.phase += 2 * k * x[a] * x[b]
            z[a], z[b] = (z[a] + k * x[b]) % dim, (z[b] + k * x[a]) % dim
        elif name == "H":
            for _ in range(gate.power % 4):
                self.phase -= 2 * x[a] * z[a]
                x[a], z[a] = -z[a] % dim, x[a].copy()
        elif name == "S":
            self.phase += k * (dim + 1 if dim % 2 else 1) % (2 * dim) * x[a] * x[a]
            z[a] = (z[a] + k * x[a]) % dim
        elif name in ("X", "Z"):
            self.phase += 2 * k * (x[a] if name == "Z" else -z[a])
        elif gate.factor is not None:
            factor = pow(gate.factor, gate.power, dim)
            x[a], z[a] = x[a] * factor % dim, z[a] * pow(factor, -1, dim) % dim
        else:
            assert name == "SWAP"
            if k % 2:
                x[[a, b]], z[[a, b]] = x[[b, a]], z[[b, a]]
        self.phase %= 2 * dim

    def support(self, row: int) -> list[int]:
        return list(np.flatnonzero((self.x[:, row] != 0) | (self.z[:, row] != 0)).tolist())

    def at(self, wire: int, row: int) -> tuple[int, int]:
        return int(self.x[wire, row]), int(self.z[wire, row])

    def align(self, wire: int, x: int, z: int) -> tuple[int, int]:
        """Turn X^x Z^z on a wire into a power of X or of Z, by Euclid's algorithm. Returns the new (x, z)."""
        dim = self.dim
        while x and z:
            power = -z * pow(x, -1, dim) if is_unit(x, dim) else -(z // x)
            self.add("S", wire, power=signed(power, dim))
            if z := (z + power * x) % dim:
                self.add("H", wire, power=-1)
                x, z = z, -x % dim
        return x, z

    def turn_to_z(self, wire: int, row: int) -> None:
        if self.align(wire, *self.at(wire, row))[0]:
            self.add("H", wire)

    def couple(self, a: int, first: tuple[int, int], b: int, second: tuple[int, int]) -> None:
        """With P and Q given on two wires, add ⟨Q, v⟩·P to each operator's u on a, and ⟨P, u⟩·Q to its v on
        b.

        ⟨(x, z), (x′, z′)⟩ is zx′ − xz′. Both wires may be turned by one-qudit gates too.
        """
        (px, pz), (qx, qz) = self.align(a, *first), self.align(b, *second)
        if px and qx:
            self.add("H", a)
            px, pz = 0, px
        if px:
            self.add("SUM", b, a, power=px * qz)
        else:
            self.add("SUM" if qx else "CZ", a, b, power=pz * (qx or qz))

    def gather(self, row: int, wires: Iterable[int], home: int = -1) -> int:
        """Make the part of an operator on these wires a power of Z on one of them, which is returned."""
        form = {}
        for wire in wires:
            self.turn_to_z(wire, row)
            form[wire] = int(self.z[wire, row])
        sums, wire, _ = gathering(form, self.dim, home)
        self.apply(sums)
        return wire

    def make_plain(self, wire: int, row: int) -> None:
        """Make an operator that acts on this wire alone, and has the order d, exactly Z."""
        self.turn_to_z(wire, row)
        if (factor := int(self.z[wire, row])) != 1:
            self.apply([Gate("MUL", wire, factor=signed(factor, self.dim))])
        self.add("X", wire, power=self.phase[row] // 2)


def narrow(circuit: Paulis, row: int, wires: list[int], watched: NDArray[Any], says: NDArray[Any]) -> None:
    """Take one of these wires out of an operator, for prime d, by the gate that narrows the `watched` most.

    P is the operator's part on that wire, and Q any with ⟨Q, v⟩ = −1 on another of the wires.
    """
    wires = wires[:_WIRES]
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
