"""A qubit diagram on levels 0 and 1 of qudits."""

from ..algebra import symbolic
from ..algebra.labels import Box
from ..algebra.scalar import in_dimension
from ..algebra.symbolic import SymbolicAngles
from ..diagram.arranging import separate
from ..diagram.generators import Boundary, Dualiser, Generator, Hadamard, Triangle, ZBox, ZSpider, label_of
from ..diagram.wires import OPPOSITE, Port, Side
from ..diagram.wiring import Diagram


def embedded(qubits: Diagram, dim: int) -> Diagram:
    """Of a diagram made of Z boxes, H and W. Inside, −1 stands for the qubit's 1, as box(x) has it."""
    diagram = Diagram(dim)
    for v, vertex in qubits.vertices.items():
        diagram.add(_generator(vertex.generator, dim), vertex.qubit, vertex.row, v)
        diagram.vertices[v].data = vertex.data and dict(vertex.data)
    diagram.inputs, diagram.outputs = dict(qubits.inputs), dict(qubits.outputs)
    for u, v, u_side, v_side, _ in qubits.wires.values():
        first, second = (_dressing(qubits.generator(end)) for end in (u, v))
        has_box = any(
            isinstance(qubits.generator(end), ZBox) and not _is_symbolic(qubits.generator(end))
            for end in (u, v)
        )
        boxes: list[tuple[Generator, Side]] = [(x, "out") for x in first] + [(ZBox(1), "in")] * (not has_box)
        boxes += [(x, "in") for x in second]
        port: Port = u, u_side
        start, end = diagram.vertices[u], diagram.vertices[v]
        for number, (generator, side) in enumerate(boxes, 1):
            share = number / (len(boxes) + 1)
            qubit = start.qubit + share * (end.qubit - start.qubit) - 0.5 * (u == v)
            box = diagram.add(generator, qubit, start.row + share * ((end.row - start.row) or 0.5))
            diagram.join(port, (box, side))
            port = box, OPPOSITE[side]
        diagram.join(port, (v, v_side))
    for v, vertex in qubits.vertices.items():
        if _is_symbolic(vertex.generator) and not vertex.links:
            diagram.chain(v, diagram.add(ZBox(1), vertex.qubit, vertex.row + 0.5))
    scalar = qubits.scalar.copy()
    scalar.dim_power -= sum(isinstance(x.generator, Hadamard) for x in qubits.vertices.values())
    diagram.scalar.mult_with_scalar(in_dimension(scalar, dim))
    separate(diagram)
    return diagram


def _is_symbolic(generator: Generator) -> bool:
    """Such a spider has phases at the other levels too, so its wires need a box."""
    return isinstance(generator, ZBox) and isinstance(label_of(generator), SymbolicAngles)


def _generator(generator: Generator, dim: int) -> Generator:
    if isinstance(generator, Hadamard):  # (−1)^{xy} = 1 − 2xy, with a triangle on each leg.
        return ZBox(-2)
    if not isinstance(generator, ZBox):
        return generator
    label = label_of(generator)
    if isinstance(label, SymbolicAngles):
        return ZSpider(symbolic.angles([()] * (dim - 2) + [label.polynomial(1)]))
    return ZBox(symbolic.box(symbolic.entry(label, 1, 2)) if label.variables else Box(label.entry(1, 2)))


def _dressing(generator: Generator) -> list[Generator]:
    """What goes on each leg, with its output towards the vertex."""
    return (
        [Triangle()]
        if isinstance(generator, Hadamard)
        else [Dualiser()]
        if isinstance(generator, Boundary)
        else []
    )
