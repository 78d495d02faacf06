"""A PyZX graph as a diagram."""

from collections import Counter
from typing import Any, TypeAlias

from pyzx.graph.base import BaseGraph
from pyzx.graph.scalar import simplify_poly
from pyzx.symbolic import Poly
from pyzx.utils import EdgeType, VertexType

from ..algebra import numbers
from ..algebra.labels import as_entry, from_entries
from ..algebra.numbers import Angle, Number
from ..diagram.backend import as_position
from ..diagram.doubling import Half
from ..diagram.generators import (
    BOUNDARY,
    PLAIN_GREEN,
    Generator,
    Hadamard,
    Triangle,
    W,
    XSpider,
    ZBox,
    ZSpider,
    green,
)
from ..diagram.variables import multiply_by_phase
from ..diagram.wires import OPPOSITE, Port, Side
from ..diagram.wiring import Diagram
from ..errors import DiagramError

QubitGraph: TypeAlias = BaseGraph[Any, Any]


def import_graph(graph: QubitGraph) -> Diagram:
    """The diagram with the graph's matrix. Vertices keep their ids and positions."""
    diagram = Importer(graph).diagram
    diagram.inputs, diagram.outputs = map(diagram.boundary_list, (graph.inputs(), graph.outputs()))
    diagram.check()
    _import_scalar(graph.scalar, diagram)
    return diagram


def import_channel(graph: QubitGraph) -> Diagram:
    """The doubled diagram. A ground is one more leg of its vertex, which is discarded."""
    pure = graph.clone()
    shared = set()
    for v in list(pure.grounds()):
        if pure.type(v) not in (VertexType.Z, VertexType.X):
            raise DiagramError(f"Vertex {v} is a ground, but no spider. Ground a Z spider on its wire.")
        pure.set_ground(v, False)
        shared.add(end := pure.add_vertex(VertexType.Z, pure.qubit(v) + 0.5, pure.row(v)))
        pure.add_edge((v, end))
    return Half(import_graph(pure), shared).doubled()


def as_angle(phase: Any, what: str) -> Angle | Poly:
    constant = _constant(phase)
    return constant if isinstance(constant, Poly) else numbers.as_angle(constant, what)


class Importer:
    """The vertices and wires of a graph, with the scalar that converting them costs."""

    def __init__(self, graph: QubitGraph) -> None:
        self.graph = graph
        self.diagram = diagram = Diagram(2)
        diagram.next_vertex = int(max(graph.vertices(), default=-1)) + 1
        self.edges: list[tuple[Any, ...]] = [
            (*map(int, graph.edge_st(edge)), graph.edge_type(edge), edge) for edge in graph.edges()
        ]
        self.degrees = Counter(v for edge in self.edges for v in edge[:2])
        # Vertices with a Hadamard, or a triangle, on every leg.
        self.rotated: set[int] = set()
        self._fanned: set[int] = set()
        # Vertices that need a chain of further ones.
        self._tails: dict[int, list[Generator]] = {}
        # For each W_INPUT that is one W with its W_OUTPUT, that output.
        self.partners = self._w_partners()
        self.paired = set(self.partners.values())
        for v in map(int, graph.vertices()):
            if v not in self.partners:
                self._add_vertex(v)
        for u, v, kind, edge in self.edges:
            if kind != EdgeType.W_IO or not (self.partners.get(u) == v or self.partners.get(v) == u):
                self._add_edge(u, v, kind, edge)

    def _w_partners(self) -> dict[int, int]:
        links = [(u, v) for u, v, kind, _ in self.edges if kind == EdgeType.W_IO]
        counts = Counter(v for link in links for v in link)
        return {
            u: v
            for link in links
            for u, v in (link, link[::-1])
            if (self.graph.type(u), self.graph.type(v)) == (VertexType.W_INPUT, VertexType.W_OUTPUT)
            and (self.degrees[u], counts[u], counts[v]) == (2, 1, 1)
            and not (self.graph.phase(u) != 0 or self.graph.is_ground(u))
        }

    def _position(self, v: int) -> tuple[float, float]:
        what = f"The position of vertex {v}"
        return as_position(self.graph.qubit(v), what), as_position(self.graph.row(v), what)

    def _add_vertex(self, v: int) -> None:
        generator = self.convert(v)
        if generator is not None:
            self.diagram.add(generator, *self._position(v), v)
            data = {key: value for key, value in self.graph.vdata_dict(v).items() if key != "label"}
            self.diagram.vertices[v].data = data or None
        if v in self._tails:
            qubit, row = self._position(v)
            tail = [self.diagram.add(g, qubit - i / 2, row) for i, g in enumerate(self._tails[v], 1)]
            self.diagram.chain(*((*tail, v) if isinstance(generator, W) else (v, *tail)))

    def convert(self, v: int) -> Generator | None:
        """The generator for vertex v, or None if it needs none."""
        graph, scalar, kind = self.graph, self.diagram.scalar, self.graph.type(v)
        is_outcome = graph.vdata(v, "outcome_type") and isinstance(_constant(graph.phase(v)), Poly)
        if graph.is_ground(v) or is_outcome:
            raise DiagramError(
                f"Vertex {v} is a ground or a measurement, so the graph is not a linear map. "
                "zxw.from_pyzx takes grounds with doubled=True, and a circuit that measures with "
                "measurements=True."
            )
        if kind == VertexType.BOUNDARY:
            return BOUNDARY
        if kind == VertexType.DUMMY and not self.degrees[v]:
            return None
        phase = as_angle(graph.phase(v), f"The phase of vertex {v}")
        if kind == VertexType.X and not isinstance(phase, Poly) and phase in (0, 1):
            scalar.add_dim_power(2 - self.degrees[v])
            return XSpider(int(phase))
        if kind in (VertexType.Z, VertexType.X):
            if kind == VertexType.X:
                self.rotated.add(v)
            return ZSpider([phase])
        if kind == VertexType.H_BOX and isinstance(phase, Poly):
            self._fanned.add(v)
            self._tails[v] = [Triangle(inverse=True), ZSpider([phase])]
            return PLAIN_GREEN
        if kind == VertexType.H_BOX and not isinstance(phase, Poly):
            return self._h_box(v, self._label(v, numbers.phase_number(phase)))
        if kind not in (VertexType.Z_BOX, VertexType.W_INPUT, VertexType.W_OUTPUT):
            raise DiagramError(f"Vertex {v} has the type {kind!r}, which has no tensor. Remove it.")
        if phase:
            raise DiagramError(f"Vertex {v} is a Z box or a W with a phase. Move the phase to a spider.")
        if kind == VertexType.Z_BOX:
            label = _constant(graph.vdata(v, "label"))
            return ZBox([label if isinstance(label, Poly) else self._label(v, 1)])
        if v in self.paired:
            return W()
        # By itself, each half of PyZX's W is the state with a single 1.
        self._tails[v] = [XSpider(1)]
        return W()

    def _label(self, v: int, default: Number) -> Number:
        label = self.graph.vdata(v, "label", None)
        return default if label is None else as_entry(_constant(label), f"The label of vertex {v}")

    def _h_box(self, v: int, label: Number) -> Generator | None:
        """All ones, but for `label` where every leg is 1."""
        legs = self.degrees[v]
        if legs == 0:
            self.diagram.scalar.add_float(label)
            return None
        if legs == 1:
            return green(from_entries([label]))
        if legs == 2 and label == -1:
            self.diagram.scalar.add_dim_power(1)
            return Hadamard()
        # With a triangle on each leg, a box (1, b) gives 1 + b · Π legs. So b = label − 1.
        self._fanned.add(v)
        polar = numbers.polar(label)
        if polar is not None and polar.angle.denominator == 1:
            return ZBox([(-polar.modulus if polar.angle else polar.modulus) - 1])
        # An inverse triangle subtracts the 1 without rounding.
        self._tails[v] = [Triangle(inverse=True), green(from_entries([label]))]
        return PLAIN_GREEN

    def _port(self, v: int, side: Side) -> Port:
        if v in self.partners:
            return self.partners[v], "in"
        return v, "out" if isinstance(self.diagram.generator(v), W) else side

    def _add_edge(self, u: int, v: int, kind: EdgeType, edge: Any) -> None:
        diagram = self.diagram
        if kind not in (EdgeType.SIMPLE, EdgeType.HADAMARD, EdgeType.W_IO):
            raise DiagramError(f"The edge between {u} and {v} has the unknown type {kind!r:.40}.")
        start, end = self._position(u), self._position(v)
        if end[::-1] < start[::-1]:
            u, v, start, end = v, u, end, start
        # What goes on the wire, each with the side that faces u. A triangle's output faces its box.
        boxes: list[tuple[Generator, Side]] = [(Triangle(), "out")] * (u in self._fanned)
        boxes += [(Hadamard(), "in")] * (
            ((kind == EdgeType.HADAMARD) + (u in self.rotated) + (v in self.rotated)) % 2
        )
        boxes += [(Triangle(), "in")] * (v in self._fanned)
        port = self._port(u, "out")
        for i, (generator, side) in enumerate(boxes, 1):
            share = i / (len(boxes) + 1)
            qubit, row = (a + share * (b - a) for a, b in zip(start, end, strict=True))
            box = diagram.add(generator, qubit - 0.5 * (u == v), row)
            diagram.join(port, (box, side))
            port = box, OPPOSITE[side]
        wire = diagram.join(port, self._port(v, "in"))
        if data := self.graph.edata_dict(edge):
            diagram.wire_data[wire.key] = data


def _constant(value: Any) -> Any:
    return simplify_poly(value) if isinstance(value, Poly) else value


def _import_scalar(source: Any, diagram: Diagram) -> None:
    """Factors with variables become vertices."""
    scalar = diagram.scalar
    if source.is_zero:
        scalar.add_float(0)
        return
    if source.is_unknown:
        raise DiagramError(
            "PyZX has marked this graph's scalar as unknown. Set g.scalar = pyzx.Scalar() first."
        )
    what = "The scalar's phase"
    scalar.add_dim_power(source.power2)
    multiply_by_phase(diagram, as_angle(source.phase, what))
    scalar.add_float(source.floatfactor)
    for node in source.phasenodes:
        angle = as_angle(node, what)
        if isinstance(angle, Poly):
            diagram.add(ZSpider([angle]), -1, 1)
        else:
            scalar.add_float(numbers.total([1, numbers.phase_number(angle)]))
    if source.sum_of_phases:
        phases = (numbers.phase_number(numbers.as_angle(_constant(x), what)) for x in source.sum_of_phases)
        scalar.add_float(numbers.total(map(numbers.multiply, source.sum_of_phases.values(), phases)))
