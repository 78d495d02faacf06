"""A diagram with d = 2 as a PyZX graph."""

from fractions import Fraction
from typing import Any

import pyzx
from pyzx.utils import EdgeType, VertexType, vertex_is_w

from ..algebra import numbers, symbolic
from ..algebra.expressions import as_polynomial
from ..algebra.labels import Phases
from ..algebra.polynomials import to_pyzx
from ..algebra.scalar import Scalar
from ..algebra.symbolic import SymbolicAngles
from ..diagram import composition, unfolding
from ..diagram.generators import (
    Boundary,
    Dualiser,
    Hadamard,
    MBox,
    Multiplier,
    Triangle,
    VBox,
    W,
    XSpider,
    ZBox,
    label_of,
)
from ..diagram.variables import unpack_scalar
from ..diagram.wires import Side
from ..diagram.wiring import Diagram
from ..errors import DiagramError, DimensionError
from .importing import QubitGraph


def check_qubits(dim: int) -> None:
    if dim != 2:
        raise DimensionError(f"PyZX has qubits only, and this has d = {dim}. Only d = 2 can go to PyZX.")


def export_graph(diagram: Diagram) -> QubitGraph:
    """A simple graph with the diagram's matrix."""
    check_qubits(diagram.dim)
    diagram.check()
    if diagram.scalar.factors:
        unpack_scalar(diagram := composition.copy(diagram))
    if unfolding.matrices_in(diagram):
        unfolding.unfold_all(diagram := composition.copy(diagram))
    graph: QubitGraph = pyzx.Graph()
    exporter = Exporter(diagram, graph)
    exporter.add_edges()
    graph.set_inputs(tuple(diagram.inputs))
    graph.set_outputs(tuple(diagram.outputs))
    multiply_scalar(graph.scalar, exporter.scalar)
    graph.rebind_variables_to_registry()
    # PyZX's own evaluator wants the inputs, and nothing else, in the first row.
    rest = min((graph.row(v) for v in graph.vertices() if v not in diagram.inputs), default=1)
    for v in diagram.inputs:
        if graph.row(v) >= rest:
            graph.set_row(v, rest - 1)
    return graph


def multiply_scalar(target: Any, scalar: Scalar) -> None:
    """Multiply a PyZX scalar by ours."""
    rest = scalar.copy()
    rest.dim_power, rest.angle = 0, Fraction(0)
    mantissa, exponent = rest.frexp()
    if abs(mantissa) == 0.5:
        mantissa, exponent = 2 * mantissa, exponent - 1
    target.add_power(scalar.dim_power + 2 * exponent)
    target.add_phase(scalar.angle)
    target.add_float(mantissa)


class Exporter:
    """Fills an empty PyZX graph. Vertices keep their ids, and `scalar` is what the graph lacks."""

    def __init__(self, diagram: Diagram, graph: QubitGraph) -> None:
        self.diagram, self.graph = diagram, graph
        self.scalar = diagram.scalar.copy()
        # Vertices with a Hadamard on every leg.
        self.rotated: set[int] = set()
        self._next = diagram.next_vertex
        # The PyZX vertex for a leg, where that is not the vertex with the same id.
        self._ends: dict[tuple[int, Side], int] = {}
        self._hadamards: set[int] = set()
        for v, vertex in diagram.vertices.items():
            self.convert(v)
            for key, value in (vertex.data or {}).items() if v not in self._hadamards else ():
                if key != "label":  # A file can hold that key, which PyZX would take for a box's value.
                    graph.set_vdata(v, key, value)

    def place(self, v: int, kind: VertexType, phase: Any = 0) -> None:
        vertex = self.diagram.vertices[v]
        self.graph.add_vertex(kind, vertex.qubit, vertex.row, phase, index=v)

    def _extra(self, kind: VertexType, qubit: float, row: float, phase: int = 0) -> int:
        self._next += 1
        return int(self.graph.add_vertex(kind, qubit, row, phase, index=self._next - 1))

    def convert(self, v: int) -> None:
        vertex = self.diagram.vertices[v]
        qubit, row = vertex.qubit, vertex.row
        match vertex.generator:
            case Boundary():
                self.place(v, VertexType.BOUNDARY)
            case ZBox() as box:
                self._green(v, box)
            case XSpider(k):
                self.place(v, VertexType.X, k % 2)
                self.scalar.add_dim_power(self.diagram.degree(v) - 2)
            case Hadamard(weight) if weight % 2:
                self._hadamards.add(v)
            case Hadamard():  # All ones, over √2.
                self.place(v, VertexType.H_BOX, 0)
                self.scalar.add_dim_power(-1)
            case Multiplier(m) if m % 2 == 0:
                self.place(v, VertexType.X)
                self._ends[v, "in"] = self._extra(VertexType.Z, qubit, row - 0.3)
                self.scalar.add_dim_power(-1)
            case Multiplier() | Dualiser() | VBox():
                self.place(v, VertexType.Z)
            case W() if not vertex.outputs:
                self.place(v, VertexType.X)
                self.scalar.add_dim_power(-1)
            case W() | Triangle() | MBox() as generator:
                self.place(v, VertexType.W_OUTPUT)
                self._ends[v, "in"] = start = self._extra(VertexType.W_INPUT, qubit, row - 0.3)
                self.graph.add_edge((start, v), EdgeType.W_IO)
                if not isinstance(generator, W):
                    phase = int(generator == Triangle(inverse=True))
                    self.graph.add_edge((v, self._extra(VertexType.Z, qubit - 0.5, row + 0.3, phase)))
            case other:
                raise DiagramError(f"Vertex {v}, {other!r}, has no form in PyZX.")

    def _green(self, v: int, box: ZBox) -> None:
        label = label_of(box)
        if isinstance(label, SymbolicAngles):
            return self.place(v, VertexType.Z, to_pyzx(label.polynomial(1)))
        if label.variables:
            if (polynomial := as_polynomial(symbolic.entry(label, 1, 2))) is None:
                raise DiagramError(
                    f"Vertex {v}, {box!r:.80}, has a variable phase in its label, and PyZX's Z boxes hold "
                    "only polynomials. Use substitute_variables first."
                )
            self.place(v, VertexType.Z_BOX)
            return self.graph.set_vdata(v, "label", to_pyzx(polynomial))
        entry = label.entry(1, 2)
        polar = numbers.polar(entry)
        if isinstance(label, Phases):
            self.place(v, VertexType.Z, Fraction(label.angle(1)))
        elif polar is not None and polar.modulus == 1:
            self.place(v, VertexType.Z, polar.angle)
        else:
            self.place(v, VertexType.Z_BOX)
            self.graph.set_vdata(v, "label", entry if isinstance(entry, int | Fraction) else complex(entry))
        return None

    def add_edges(self, keep_parallel: bool = False) -> None:
        """Each run of Hadamards becomes one edge. `keep_parallel` is for multigraphs."""
        diagram, done = self.diagram, set()
        for v in diagram.vertices:
            for first in diagram.legs(v) if v not in self._hadamards else ():
                if first.wire.key in done:
                    continue
                leg, count = first, 0
                data = dict(diagram.wire_data.get(leg.wire.key, {}))
                while leg.neighbour in self._hadamards:
                    done.add(leg.wire.key)
                    (leg,) = (x for x in diagram.legs(leg.neighbour) if x.wire != leg.wire)
                    data |= diagram.wire_data.get(leg.wire.key, {})
                    count += 1
                done.add(leg.wire.key)
                count += (v in self.rotated) + (leg.neighbour in self.rotated)
                ends = self._ends.get((v, first.side), v), self._ends.get(leg.far, leg.neighbour)
                self._add_edge(
                    *ends, EdgeType.HADAMARD if count % 2 else EdgeType.SIMPLE, data, keep_parallel
                )
        self._close_rings({key for key in diagram.wires if key not in done})

    def _close_rings(self, keys: set[int]) -> None:
        """A ring of n Hadamards is the trace of H^n: 2 or 0."""
        while keys:
            stack, length = [keys.pop()], 1
            while stack:
                for v in self.diagram.wires[stack.pop()][:2]:
                    found = {leg.wire.key for leg in self.diagram.legs(v)} & keys
                    keys -= found
                    stack += found
                    length += len(found)
            self.scalar.add_float(0 if length % 2 else 2)

    def _add_edge(self, u: int, v: int, kind: EdgeType, data: dict[str, Any], keep_parallel: bool) -> None:
        """PyZX merges loops and parallel edges, not always soundly, so plain spiders keep them apart."""
        graph = self.graph
        is_cup = u in self.diagram.inputs and v in self.diagram.inputs
        spacers = 2 if u == v else int(is_cup or graph.connected(u, v))
        if keep_parallel and not is_cup and not (u != v and vertex_is_w(graph.type(u))):
            spacers = 0
        qubit, row = (graph.qubit(u) + graph.qubit(v)) / 2, (graph.row(u) + graph.row(v)) / 2
        for i in range(spacers):
            spacer = self._extra(VertexType.Z, qubit - 0.4, row + 0.4 * (i + is_cup))
            graph.add_edge((u, spacer))
            u = spacer
        edge = graph.add_edge((min(u, v), max(u, v)), kind)
        if data:
            graph.set_edata_dict(edge, data)
