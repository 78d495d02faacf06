"""Random circuits and single spiders. A seed fixes the circuit; None gives a new one each time."""

import random
from fractions import Fraction
from numbers import Real
from typing import Any

import pyzx
from pyzx.utils import VertexType

from .algebra.modular import as_count, as_integer, is_prime
from .algebra.numbers import as_angle
from .api.calculus import Calculus
from .api.circuit import Circuit
from .api.conversion import from_pyzx
from .api.graph import Graph
from .circuit.gate_list import one_dim
from .circuit.gates import Gate
from .diagram.backend import as_position
from .errors import CircuitError, DiagramError
from .guards import qubit_only

__all__ = [
    "CNOT_HAD_PHASE_circuit",
    "cliffordT",
    "clifford_circuit",
    "clifford_t_circuit",
    "cliffords",
    "identity",
    "spider",
]

_MAX_GATES = 10**7
_SPIDERS = {
    VertexType.Z: "Z",
    VertexType.X: "X",
    VertexType.H_BOX: "H",
    VertexType.W_INPUT: "W",
    VertexType.W_OUTPUT: "W",
    VertexType.Z_BOX: "ZBox",
}


def _checked_depth(circuit: Circuit, depth: int, **probabilities: float) -> int:
    one_dim(circuit, "zxw.generate", "Join a random circuit of each dimension with @.")
    depth = as_count(depth, "The number of gates", _MAX_GATES)
    if depth and not circuit.qudits:
        raise CircuitError("There are no wires to put gates on. Ask for at least one qudit.")
    for name, value in probabilities.items():
        if not isinstance(value, Real) or not 0 <= float(value) <= 1:
            raise CircuitError(f"{name} must be a probability, not {value!r:.60}.")
    return depth


def clifford_circuit(qudits: int, depth: int, dim: int, seed: int | None = None) -> Circuit:
    """Make a random Clifford circuit, in any dimension.

    Each gate is as likely to be H, S, X, SUM or CZ, and has random wires and a random power.

    Args:
        qudits: The number of wires.
        depth: The number of gates.
        dim: The dimension d of each wire.
        seed: An integer that fixes the circuit. Without it, each call gives a new one.

    >>> clifford_circuit(4, 50, dim=6, seed=1)
    Circuit(4 qudits, dim=6, 50 gates)
    """
    return clifford_t_circuit(qudits, depth, dim, seed, p_t=0)


def clifford_t_circuit(
    qudits: int, depth: int, dim: int, seed: int | None = None, p_t: float = 0.2
) -> Circuit:
    """Make a random circuit of Clifford and T gates. The Clifford gates are those of `clifford_circuit`.

    Args:
        qudits: The number of wires.
        depth: The number of gates.
        dim: The dimension d of each wire.
        seed: An integer that fixes the circuit. Without it, each call gives a new one.
        p_t: The probability that a gate is T or T†. Unless it is 0, d must be prime.

    >>> clifford_t_circuit(4, 50, dim=3, seed=1) == clifford_t_circuit(4, 50, dim=3, seed=1)
    True
    """
    circuit = Circuit(qudits, dim)
    depth = _checked_depth(circuit, depth, p_t=p_t)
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


def cliffords(qudits: int, depth: int, dim: int = 2, seed: int | None = None) -> Graph:
    """Make the graph of a random Clifford circuit. It is PyZX's name for the graph of `clifford_circuit`.

    Args:
        qudits: The number of wires.
        depth: The number of gates.
        dim: The dimension d of each wire.
        seed: An integer that fixes the circuit. Without it, each call gives a new one.

    >>> cliffords(3, 20, dim=4, seed=1).num_inputs()
    3
    """
    return clifford_circuit(qudits, depth, dim, seed).to_graph()


def cliffordT(qudits: int, depth: int, dim: int = 2, seed: int | None = None, p_t: float = 0.2) -> Graph:
    """Make the graph of a random Clifford+T circuit. It is PyZX's name for that of `clifford_t_circuit`.

    Args:
        qudits: The number of wires.
        depth: The number of gates.
        dim: The dimension d of each wire.
        seed: An integer that fixes the circuit. Without it, each call gives a new one.
        p_t: The probability that a gate is T or T†. Unless it is 0, d must be prime.

    >>> cliffordT(2, 20, dim=3, seed=1).to_matrix().shape
    (9, 9)
    """
    return clifford_t_circuit(qudits, depth, dim, seed, p_t).to_graph()


def CNOT_HAD_PHASE_circuit(
    qubits: int,
    depth: int,
    p_had: float = 0.2,
    p_t: float = 0.2,
    clifford: bool = False,
    seed: int | None = None,
    sigma: float | None = None,
    *,
    dim: int = 2,
) -> Circuit:
    """Make PyZX's random circuit of SUM, H and T gates, in any dimension.

    Args:
        qubits: The number of wires.
        depth: The number of gates.
        p_had: The probability that a gate is H.
        p_t: The probability that a gate is T. The other gates are SUM.
        clifford: Whether S takes the place of T, as it must for a composite d.
        seed: An integer that fixes the circuit, which then has the same gates as PyZX's.
        sigma: The spread of the distance between the wires of a SUM. By default all pairs are as likely.
        dim: The dimension d of each wire.

    >>> CNOT_HAD_PHASE_circuit(4, 20, seed=1, dim=3)
    Circuit(4 qudits, dim=3, 20 gates)
    """
    circuit = Circuit(qubits, dim)
    depth = _checked_depth(circuit, depth, p_had=p_had, p_t=p_t)
    if p_had + p_t > 1:
        raise CircuitError(
            f"p_had + p_t is {p_had + p_t}. It must be at most 1; for a qudit dimension, pass dim=."
        )
    if depth and circuit.qudits == 1 and p_had + p_t < 1:
        raise CircuitError("SUM needs two wires. Ask for more, or let p_had and p_t add up to 1.")
    if p_t and not clifford and not is_prime(circuit.dim):
        raise CircuitError(f"T is defined for prime d only, not d = {dim}. Pass clifford=True.")
    if sigma is not None and not (isinstance(sigma, Real) and float(sigma) >= 0):
        raise CircuitError(f"sigma must be a number that is not negative, not {sigma!r:.60}.")
    seed = None if seed is None else as_integer(seed, "The seed", CircuitError)
    # Not every PyZX that we support has `sigma`.
    spread: dict[str, Any] = {} if sigma is None else {"sigma": sigma}
    theirs = pyzx.generate.CNOT_HAD_PHASE_circuit(circuit.qudits, depth, p_had, p_t, clifford, seed, **spread)
    # Each of these gates is in our set for any d.
    circuit.gates = from_pyzx(theirs).gates
    return circuit


def identity(qubits: int, depth: float = 1, backend: str | None = None, *, dim: int = 2) -> Graph:
    """Make a graph of bare wires, which change nothing.

    Args:
        qubits: The number of wires.
        depth: The row in which the outputs are drawn. The inputs are in row 0.
        backend: It is there for PyZX's sake, and must be None or "zxw".
        dim: The dimension d of each wire.

    >>> identity(2, dim=3).to_matrix().shape
    (9, 9)
    """
    if backend not in (None, Graph.backend):
        raise qubit_only(f"The backend {backend!r:.40}", "no backend, and dim= for the dimension")
    graph, row = Calculus(dim).identity(qubits), as_position(depth, "The depth")
    for v in graph.outputs():
        graph.set_row(v, row)
    return graph


def spider(typ: str | VertexType, inputs: int, outputs: int, phase: Any = None, *, dim: int = 2) -> Graph:
    """Make a graph of one spider with open legs. At d = 2 it has the matrix of PyZX's.

    Args:
        typ: "Z", "X", "ZBox", "W" or, at d = 2, "H"; or the `VertexType`. As in PyZX, "X" is "Z" with H† on
            each input and H on each output: with n legs and no phase, d^{1 − n/2} times the pink spider.
        inputs: The number of inputs.
        outputs: The number of outputs.
        phase: The d − 1 angles in units of π, or at d = 2 the one angle. For "ZBox" it is the label.
        dim: The dimension d of each wire.

    >>> spider("Z", 0, 1, [0, 1], dim=3).to_tensor().real.tolist()
    [1.0, 1.0, -1.0]
    """
    q = Calculus(dim)
    kind = _SPIDERS.get(typ) if isinstance(typ, VertexType) else typ
    if kind == "ZBox":
        return q.z_box(inputs, outputs, phase)
    is_plain = phase is None or (isinstance(phase, Real) and phase == 0)
    if kind == "W":
        if inputs != 1 or not is_plain:
            raise DiagramError(f"A W has one input and no phase, not {inputs!r:.20} and {phase!r:.40}.")
        return q.w_node(outputs)
    if kind not in ("Z", "X", "H"):
        raise DiagramError(f'The spiders are "Z", "X", "ZBox", "W" and "H", not {typ!r:.60}.')
    if kind == "H":
        if q.dim != 2:
            raise qubit_only("An H-box", "zxw.Calculus(dim).hadamard()")
        shape = q.z_spider(inputs, outputs)
        angle = Fraction(0 if is_plain else as_angle(phase, "The phase"))
        return from_pyzx(pyzx.generate.spider("H", shape.num_inputs(), shape.num_outputs(), angle))
    if is_plain and kind == "X":
        graph = q.x_spider(inputs, outputs)
        graph.scalar.add_dim_power(2 - inputs - outputs)
        return graph
    if not is_plain and not hasattr(phase, "__len__"):
        if q.dim != 2:
            raise DiagramError(f"At d = {q.dim} a phase is a list of {q.dim - 1} angles, not {phase!r:.60}.")
        phase = [phase]
    graph = q.z_spider(inputs, outputs, None if is_plain else phase)
    if kind == "Z":
        return graph
    before, after = Circuit(inputs, dim), Circuit(outputs, dim)
    before.gates = [Gate("H", wire, power=-1) for wire in range(inputs)]
    after.gates = [Gate("H", wire) for wire in range(outputs)]
    return before.to_graph() >> graph >> after.to_graph()
