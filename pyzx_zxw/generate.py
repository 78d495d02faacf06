"""Seeded random circuits. The same seed gives the same circuit; None gives a new one each time."""

import random
from numbers import Real

from .algebra.modular import as_count, as_integer, is_prime
from .api.circuit import Circuit
from .api.graph import Graph
from .errors import CircuitError

__all__ = ["cliffordT", "clifford_circuit", "clifford_t_circuit", "cliffords"]

_MAX_GATES = 10**7


def clifford_circuit(qudits: int, depth: int, dim: int, seed: int | None = None) -> Circuit:
    """`depth` gates, each as likely H, S, X, SUM or CZ, on random wires and with a random power."""
    return clifford_t_circuit(qudits, depth, dim, seed, p_t=0)


def clifford_t_circuit(
    qudits: int, depth: int, dim: int, seed: int | None = None, p_t: float = 0.2
) -> Circuit:
    """Like `clifford_circuit`, but each gate is T or T† with probability `p_t`. That needs a prime d.

    >>> clifford_t_circuit(4, 50, dim=3, seed=1) == clifford_t_circuit(4, 50, dim=3, seed=1)
    True
    """
    circuit = Circuit(qudits, dim)
    depth = as_count(depth, "The number of gates", _MAX_GATES)
    if depth and not circuit.qudits:
        raise CircuitError("There are no wires to put gates on. Ask for at least one qudit.")
    if not isinstance(p_t, Real) or not 0 <= float(p_t) <= 1:
        raise CircuitError(f"p_t must be a probability, not {p_t!r:.60}.")
    if p_t and not is_prime(circuit.dim):
        raise CircuitError(f"T is defined for prime d only, not d = {dim}. Use clifford_circuit.")
    # `random()` is the one method whose sequence Python promises to keep.
    draw = random.Random(None if seed is None else as_integer(seed, "The seed", CircuitError)).random
    count, names = circuit.qudits, ["H", "S", "X", "SUM", "CZ"][: 5 if circuit.qudits > 1 else 3]
    for _ in range(depth):
        name = "T" if draw() < p_t else names[int(draw() * len(names))]
        wires = [int(draw() * count)]
        if name in ("SUM", "CZ"):
            wires.append((wires[0] + 1 + int(draw() * (count - 1))) % count)
        if name in ("H", "T") or circuit.dim == 2:
            power = -1 if draw() < 0.5 and (circuit.dim > 2 or name in ("S", "T")) else 1
        else:
            power = 1 + int(draw() * (circuit.dim - 1))
        circuit.add_gate(name, *wires, power=power)
    return circuit


def cliffords(qudits: int, depth: int, dim: int, seed: int | None = None) -> Graph:
    """The graph of `clifford_circuit`, under PyZX's name."""
    return clifford_circuit(qudits, depth, dim, seed).to_graph()


def cliffordT(qudits: int, depth: int, dim: int, seed: int | None = None, p_t: float = 0.2) -> Graph:
    """The graph of `clifford_t_circuit`, under PyZX's name."""
    return clifford_t_circuit(qudits, depth, dim, seed, p_t).to_graph()
