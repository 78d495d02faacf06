"""PyZX's graph interface over a `Diagram`: vertices, wires, positions and data, with arguments checked."""

import numbers
from collections.abc import Collection, Iterable
from types import FunctionType
from typing import TYPE_CHECKING, Any, NoReturn

import pyzx
from pyzx.graph.base import BaseGraph
from pyzx.utils import EdgeType, VertexType

from ..algebra.modular import as_integer, as_wire_dimension
from ..algebra.scalar import NO_DIM, Scalar
from ..algebra.text import shorten
from ..errors import DiagramError, DimensionError
from ..guards import (
    NEUTRAL,
    called_by_drawing,
    closed_to_pyzx,
    missing_attribute,
    qubit_only,
    qubit_only_attribute,
)
from .display import PhaseText, harmless, phase_text, shown_place, vertex_text
from .generators import BOUNDARY, PLAIN_GREEN, Generator, Hadamard, ZBox
from .greens import dimension_between, green_at, link, set_green, unmix
from .matrix import Matrix
from .mixed import MixedBox, Splitter
from .vertex import Vertex
from .wires import Port, Side, Wire, direction, is_side
from .wiring import Diagram

_OUR_TYPES = {
    VertexType.Z: "zxw.ZSpider(angles)",
    VertexType.X: "zxw.XSpider(k), which is normalised differently",
    VertexType.H_BOX: "zxw.Hadamard()",
    VertexType.Z_BOX: "zxw.ZBox(label)",
    VertexType.W_INPUT: "zxw.W()",
    VertexType.W_OUTPUT: "zxw.W()",
}
_SET_GENERATOR = "g.set_generator(v, generator)"

ours = closed_to_pyzx()
readable = closed_to_pyzx(*NEUTRAL)


def _refused(name: str, remedy: str | None = None) -> Any:
    def method(*_: Any, **__: Any) -> NoReturn:
        raise qubit_only(f"g.{name}", remedy)

    method.__doc__ = "For qubit graphs only: raises `QubitOnlyError`."
    return method


def _documented(method: Any, doc: str) -> Any:
    """A copy of a method that PyZX leaves undocumented. A wrapper would hide its caller from the guards."""
    copy = FunctionType(method.__code__, method.__globals__)
    copy.__doc__, copy.__annotations__ = doc, method.__annotations__
    return copy


def as_position(value: Any, what: str = "A position") -> float:
    if type(value) not in (int, float) and isinstance(value, numbers.Real):
        value = int(value) if isinstance(value, numbers.Integral) else float(value)
    if type(value) not in (int, float) or not abs(value) < 1e300:
        raise DiagramError(f"{what} must be a finite real number, not {value!r:.60}.")
    return value  # type: ignore[no-any-return]


class Backend(BaseGraph[int, Wire]):
    backend = "zxw"
    """The name by which PyZX tells kinds of graph apart."""
    track_phases = False
    # That of new vertices, once some were given another.
    _default_dim: int | None = None

    def __init__(self, dim: int = 2) -> None:
        # BaseGraph.__init__ only sets up qubit bookkeeping.
        self._diagram = Diagram(dim)

    @property
    def dim(self) -> int:
        """The dimension d of every wire. If the wires differ, this raises `DimensionError`."""
        return self._diagram.dim

    @property
    def is_mixed(self) -> bool:
        """Whether the wires differ in dimension, so that there is no `dim`."""
        return self._diagram.is_mixed

    @property
    def input_dims(self) -> tuple[int, ...]:
        """The dimension of each input, in order."""
        return self._diagram.input_dims

    @property
    def output_dims(self) -> tuple[int, ...]:
        """The dimension of each output, in order."""
        return self._diagram.output_dims

    def edge_dim(self, edge: Wire) -> int:
        """Return the dimension of a wire."""
        return self._diagram.wire_dim(self._wire(edge))

    def vertex_dim(self, vertex: int) -> int:
        """Return the dimension of a vertex's legs, or the least of them if they differ."""
        generator = self._vertex(vertex).generator
        if isinstance(generator, Matrix | Splitter) and generator._is_mixed:
            return min(generator.input_dims + generator.output_dims)
        return self._vertex(vertex).dim

    @property  # type: ignore[override]
    def scalar(self) -> Scalar:
        """The number that multiplies the diagram. Rewrites keep it up to date."""
        return self._diagram.scalar

    @scalar.setter
    def scalar(self, value: Scalar) -> None:
        if not isinstance(value, Scalar):
            raise qubit_only("Assigning anything but a zxw.Scalar", "g.scalar.add_float(z)")
        if not self.is_mixed and value.dim not in (self.dim, NO_DIM):
            raise DimensionError(f"The scalar belongs to d = {value.dim}, the diagram to d = {self.dim}.")
        self._diagram.set_scalar(value)

    def __str__(self) -> str:
        ends = (shorten(str(some), 40) for some in (self.input_dims, self.output_dims))
        dims = "dims={} → {}".format(*ends) if self.is_mixed else f"dim={self.dim}"
        return f"Graph({dims}, {self.num_vertices()} vertices, {self.num_edges()} edges)"

    # Vertices

    def _id(self, v: Any) -> int:
        index = as_integer(v, "A vertex", DiagramError)
        if index not in self._diagram.vertices:
            raise DiagramError(f"There is no vertex {index} in this graph. See g.vertices().")
        return index

    def _vertex(self, v: int) -> Vertex:
        return self._diagram.vertices[self._id(v)]

    @staticmethod
    def _as_generator(ty: Any) -> Generator:
        if isinstance(ty, Generator):
            return ty
        if isinstance(ty, int) and ty in (VertexType.BOUNDARY, VertexType.Z):
            return PLAIN_GREEN if ty else BOUNDARY
        if isinstance(ty, VertexType):
            raise qubit_only(f"VertexType.{ty.name}", _OUR_TYPES.get(ty))
        raise DiagramError(f"Expected a vertex type such as zxw.ZBox() or zxw.W(), not {ty!r:.60}.")

    @ours
    def add_vertex(
        self,
        ty: Generator | VertexType = VertexType.BOUNDARY,
        qubit: float = -1,
        row: float = -1,
        phase: Any = None,
        ground: bool = False,
        index: int | None = None,
        dim: int | None = None,
    ) -> int:
        """Add a vertex, and return its id.

        Args:
            ty: One of our vertex types, such as `zxw.ZBox([2, 3])` or `zxw.W()`. Of PyZX's types, `BOUNDARY`
                and a plain `Z` are accepted.
            qubit: Its vertical position in a picture.
            row: Its horizontal position in a picture.
            phase: It must be None or 0, since the label is part of `ty`.
            ground: It must be False.
            index: The id that it should get. By default it gets a free one.
            dim: The dimension of its legs, if that is not the graph's. For a Z box, it is that of the least
                leg. A `Splitter` and a `Matrix` with mixed legs know their own.
        """
        generator = self._as_generator(ty)
        if ground:
            raise qubit_only("A ground")
        if phase is not None and phase != 0:
            raise qubit_only("phase=", "zxw.ZSpider(angles) or zxw.XSpider(k) as the type")
        if index is not None:
            index = as_integer(index, "A vertex", DiagramError)
            if index in self._diagram.vertices:
                raise DiagramError(f"The id {index} is taken. Leave out index= to get a free one.")
        diagram, place = self._diagram, (as_position(qubit), as_position(row))
        if place != (-1, -1) and diagram.spots.placed_by is None:
            diagram.spots.placed_by = "user"
        if dim is None and not (diagram.is_mixed or generator._is_mixed or self._default_dim):
            return diagram.add(generator, place[0], place[1], index)
        default = self._default_dim or (None if diagram.is_mixed else diagram.dim)
        dim = default if dim is None else as_wire_dimension(dim)
        if dim is None and not generator._is_mixed:
            raise DimensionError("This graph has wires of several dimensions. Give the new vertex's as dim=.")
        if isinstance(generator, ZBox) and dim == 1:
            generator = MixedBox(generator)
        v, self._default_dim = diagram.add(generator, *place, index, dim), default
        diagram.settle()
        return v

    @ours
    def add_vertices(self, amount: int) -> list[int]:
        """Add `amount` boundary vertices, and return their ids. `set_generator` changes their type."""
        return [self.add_vertex() for _ in range(amount)]

    @ours
    def add_vertex_indexed(self, v: int) -> None:
        """Add a boundary vertex with the id `v`, which must be free."""
        self.add_vertex(index=v)

    @ours
    def remove_vertices(self, vertices: Iterable[int]) -> None:
        """Remove these vertices and their wires."""
        near: list[int] = []
        for v in dict.fromkeys(map(self._id, vertices)):
            near += self._diagram.vertices[v].links
            self._diagram.remove(v)
        self._settle(near)

    def _settle(self, vertices: Iterable[int]) -> None:
        """After these have lost legs."""
        diagram = self._diagram
        if diagram.is_mixed:
            for v in diagram.vertices.keys() & vertices:
                unmix(diagram, v)
            diagram.settle()

    @ours
    def remove_vertex(self, vertex: int) -> None:
        """Remove a vertex and its wires."""
        self.remove_vertices([vertex])

    def generator(self, vertex: int) -> Generator:
        """Return what the vertex is, label included, such as `ZBox([2, 3])` or `W()`."""
        generator = self._vertex(vertex).generator
        return generator.green if isinstance(generator, MixedBox) else generator

    def set_generator(self, vertex: int, generator: Generator, dim: int | None = None) -> None:
        """Change what the vertex is. It keeps its wires, and its dimension unless `dim` gives another."""
        diagram, v, generator = self._diagram, self._id(vertex), self._as_generator(generator)
        dim = self.vertex_dim(v) if dim is None else as_wire_dimension(dim)
        if isinstance(generator, ZBox) and (diagram.is_mixed or dim != diagram.dim):
            set_green(diagram, v, generator, dim)
        elif isinstance(diagram.generator(v), MixedBox):
            diagram.set_generator(v, generator, dim)
            diagram.rewire(v, lambda side: (v, direction(side)))
        else:
            diagram.set_generator(v, generator, dim)
        diagram.settle()

    @readable
    def vertices(self) -> Collection[int]:
        """Return the ids of all the vertices, as a view that follows changes to the graph."""
        return self._diagram.vertices.keys()

    def num_vertices(self) -> int:
        """Return the number of vertices, boundaries included."""
        return len(self._diagram.vertices)

    def vindex(self) -> int:
        """The id that the next vertex will get."""
        return self._diagram.next_vertex

    @readable
    def type(self, vertex: int) -> VertexType:
        """The PyZX shape the vertex is drawn as. `generator` says what it is."""
        return self.generator(vertex)._shape

    @readable
    def phase(self, vertex: int) -> PhaseText:
        """The text drawn beside the vertex. It is not a number: `generator` holds the label."""
        return phase_text(self._diagram, self._id(vertex))

    # Boundaries

    @readable
    def inputs(self) -> tuple[int, ...]:
        """Return the boundary vertices that are the inputs, in order."""
        return tuple(self._diagram.inputs)

    @readable
    def outputs(self) -> tuple[int, ...]:
        """Return the boundary vertices that are the outputs, in order."""
        return tuple(self._diagram.outputs)

    @ours
    def set_inputs(self, inputs: Iterable[int]) -> None:
        """Make these boundary vertices the inputs, in this order."""
        self._diagram.inputs = self._diagram.boundary_list(map(self._id, inputs))

    @ours
    def set_outputs(self, outputs: Iterable[int]) -> None:
        """Make these boundary vertices the outputs, in this order."""
        self._diagram.outputs = self._diagram.boundary_list(map(self._id, outputs))

    # Wires

    def _wire(self, edge: Any) -> Wire:
        if isinstance(edge, Wire):
            # A side's number changes when a Z box gains or loses a leg of another dimension.
            wire = self._diagram.wires.get(edge.key)
            if wire == edge or (wire and self._shown(wire) == self._shown(edge)):
                return wire
        elif isinstance(edge, tuple) and len(edge) == 2:
            return self.edge(*edge)
        raise DiagramError(f"There is no edge {edge!r:.100} in this graph. See g.edges().")

    def _shown(self, wire: Wire) -> list[Port]:
        """Its two ends as users know them."""
        diagram = self._diagram
        return [
            (v, direction(x) if v in diagram.vertices and green_at(diagram, v) else x)
            for v, x in ((wire.source, wire.source_side), (wire.target, wire.target_side))
        ]

    def _pair(self, edge_pair: Any) -> tuple[int, int]:
        try:
            u, v = edge_pair
        except (TypeError, ValueError):
            raise DiagramError(f"Expected a pair of vertices, (u, v), not {edge_pair!r:.60}.") from None
        return self._id(u), self._id(v)

    @ours
    def add_edge(
        self,
        edge_pair: tuple[int, int],
        edgetype: EdgeType = EdgeType.SIMPLE,
        sides: tuple[Side, Side] = ("out", "in"),
        dim: int | None = None,
    ) -> Wire:
        """Add a wire between two vertices, and return it. Parallel wires and loops stay as they are.

        Args:
            edge_pair: The two vertices.
            edgetype: `EdgeType.HADAMARD` puts a Hadamard vertex on the wire. The half that leaves the first
                vertex is then returned.
            sides: Whether the wire is an output or an input of each vertex. By default it leaves the first
                and enters the second. The legs of a `Matrix` are ordered: its sides are "in", "in1", …
                and "out", "out1", …, and so are those of a `Splitter`.
            dim: The wire's dimension. Its ends tell it, unless both are Z boxes: it is then that of the
                larger box by default.
        """
        u, v = self._pair(edge_pair)
        if not isinstance(sides, tuple | list) or len(sides) != 2 or not all(map(is_side, sides)):
            raise DiagramError(
                f'sides must be a pair of "in" and "out", or at a matrix "in1", "out1", …, not {sides!r:.60}.'
            )
        diagram, source, target = self._diagram, (u, sides[0]), (v, sides[1])
        if edgetype == EdgeType.SIMPLE and dim is None and not diagram.is_mixed:
            return diagram.connect(source, target)
        if edgetype not in (EdgeType.SIMPLE, EdgeType.HADAMARD):
            raise DiagramError(
                f'Unknown edge type {edgetype!r:.60}. For a bent wire, pass sides=("out", "out").'
            )
        dim = dimension_between(diagram, source, target, None if dim is None else as_wire_dimension(dim))
        if edgetype == EdgeType.SIMPLE:
            return link(diagram, source, target, dim)
        box = diagram.add(Hadamard(), *diagram.midpoint(u, v), dim=dim)
        link(diagram, (box, "out"), target, dim)
        return link(diagram, source, (box, "in"), dim)

    @ours
    def add_edges(self, edge_pairs: Iterable[tuple[int, int]], edgetype: EdgeType = EdgeType.SIMPLE) -> None:
        """Add a wire from the first vertex of each pair to the second, as `add_edge` does."""
        pairs = [self._pair(pair) for pair in edge_pairs]
        for u, v in pairs if self.is_mixed else ():
            dimension_between(self._diagram, (u, "out"), (v, "in"), None)
        for pair in pairs:
            self.add_edge(pair, edgetype)

    @ours
    def remove_edges(self, edges: Iterable[Wire]) -> None:
        """Remove these wires."""
        wires = dict.fromkeys(map(self._wire, edges))
        for wire in wires:
            self._diagram.disconnect(wire)
        self._settle(v for wire in wires for v in wire[:2])

    @ours
    def remove_edge(self, edge: Wire) -> None:
        """Remove one wire, and leave any that are parallel to it."""
        self.remove_edges([edge])

    @readable
    def edges(self, s: int | None = None, t: int | None = None) -> list[Wire]:
        """All wires, those at `s`, or those between `s` and `t`."""
        if s is None:
            return list(self._diagram.wires.values())
        return self.incident_edges(s) if t is None else list(self._diagram.between(self._id(s), t))

    def edge(self, s: int, t: int, et: EdgeType | None = None) -> Wire:
        """A wire between the two vertices. Raises if parallel wires differ in their sides."""
        legs = list(self._diagram.legs_to(self._id(s), t)) if et in (None, EdgeType.SIMPLE) else []
        if not legs:
            raise DiagramError(f"There is no such edge between {s} and {t}.")
        if legs[0].wire != legs[-1].wire and len({(leg.side, leg.far_side) for leg in legs}) > 1:
            raise DiagramError(
                f"The wires between {s} and {t} differ in their sides. Pick from g.edges(s, t)."
            )
        return legs[0].wire

    def num_edges(self, s: int | None = None, t: int | None = None, et: EdgeType | None = None) -> int:
        """Count all the wires, those at `s`, or those between `s` and `t`. Every wire's type is `SIMPLE`."""
        if et not in (None, EdgeType.SIMPLE):
            return 0
        return len(self._diagram.wires if s is None else self.edges(s, t))

    def edge_st(self, edge: Wire) -> tuple[int, int]:
        """Return the two vertices that a wire joins."""
        return edge[0], edge[1]

    # PyZX's d3 viewer spreads out only those parallel wires that are reported the same way round.
    def edge_s(self, edge: Wire) -> int:
        """Return the first of the two vertices that a wire joins."""
        return min(edge[:2]) if called_by_drawing() else edge[0]

    def edge_t(self, edge: Wire) -> int:
        """Return the second of the two vertices that a wire joins."""
        return max(edge[:2]) if called_by_drawing() else edge[1]

    def edge_sides(self, edge: Wire) -> tuple[Side, Side]:
        """The sides of the wire's two ends, in the order of `edge_st`."""
        (_, first), (_, second) = self._shown(self._wire(edge))
        return first, second

    @readable
    def edge_type(self, e: Wire) -> EdgeType:
        """Always `SIMPLE`: a Hadamard is a vertex."""
        return EdgeType.SIMPLE

    @readable
    def incident_edges(self, vertex: int) -> list[Wire]:
        """Return the wires at a vertex."""
        return [wire for wires in self._vertex(vertex).links.values() for wire in wires.values()]

    @readable
    def neighbors(self, vertex: int) -> Collection[int]:
        """Return the vertices that share a wire with this one, each once."""
        return self._vertex(vertex).links.keys()

    @readable
    def vertex_degree(self, vertex: int) -> int:
        """The number of legs. A loop counts twice."""
        return self._diagram.degree(self._id(vertex))

    @readable
    def connected(self, v1: int, v2: int) -> bool:
        """Say whether a wire joins the two vertices."""
        return self._diagram.connected(self._id(v1), v2)

    def multigraph(self) -> bool:
        """Return True, since a diagram may have parallel wires and loops."""
        return True

    def get_auto_simplify(self) -> bool:
        """Return False, since adding a wire never cancels another."""
        return False

    # Positions

    def qubit(self, vertex: int) -> float:
        """Return the vertical position at which a vertex is drawn."""
        return shown_place(self._diagram, vertex).imag if called_by_drawing() else self._vertex(vertex).qubit

    def row(self, vertex: int) -> float:
        """Return the horizontal position at which a vertex is drawn."""
        return shown_place(self._diagram, vertex).real if called_by_drawing() else self._vertex(vertex).row

    @readable
    def set_position(self, vertex: int, q: float, r: float) -> None:
        """Move a vertex to the vertical position `q` and the horizontal position `r`.

        Pictures then keep to the graph's own positions, until it is next simplified.
        """
        self._diagram.move(self._id(vertex), as_position(q), as_position(r))
        self._diagram.spots.placed_by = "user"

    @readable
    def set_qubit(self, vertex: int, q: float) -> None:
        """Move a vertex to the vertical position `q`."""
        self.set_position(vertex, q, self.row(vertex))

    @readable
    def set_row(self, vertex: int, r: float) -> None:
        """Move a vertex to the horizontal position `r`."""
        self.set_position(vertex, self.qubit(vertex), r)

    map_qubits = _documented(
        BaseGraph.map_qubits,
        "Move the vertices to show each qudit at its (x, y) in `qubit_map`, in perspective.",
    )

    # Users' own data

    vdata_dict = _documented(BaseGraph.vdata_dict, "Return all the data stored on a vertex, as a dictionary.")

    def vdata_keys(self, vertex: int) -> list[str]:
        """Return the keys of the data that you have stored on a vertex."""
        return list(self._vertex(vertex).data or ())

    def vdata(self, vertex: int, key: str, default: Any = None) -> Any:
        """Return what you have stored on a vertex under `key`, or else `default`."""
        data = self._vertex(vertex).data or {}
        if key == "label" and self.type(vertex) == VertexType.Z_BOX:  # Where PyZX looks for a box's text.
            return vertex_text(self._diagram, vertex)
        if key not in data:
            return default
        value = data[key]
        return harmless(value) if called_by_drawing() and not isinstance(value, int | float) else value

    @ours
    def set_vdata(self, vertex: int, key: str, val: Any) -> None:
        """Store a value of your own on a vertex. The key "label" is reserved."""
        self.set_vdata_dict(vertex, {**(self._vertex(vertex).data or {}), key: val})

    @ours
    def set_vdata_dict(self, vertex: int, d: dict[str, Any]) -> None:
        """Replace all the data stored on a vertex by the dictionary `d`."""
        if "label" in d:
            raise qubit_only('The vdata key "label"', _SET_GENERATOR)
        self._vertex(vertex).data = dict(d) or None

    @ours
    def clear_vdata(self, vertex: int) -> None:
        """Remove all the data stored on a vertex."""
        self.set_vdata_dict(vertex, {})

    def edata_keys(self, edge: Wire) -> list[str]:
        """Return the keys of the data that you have stored on a wire."""
        return list(self._diagram.wire_data.get(self._wire(edge).key, ()))

    def edata(self, edge: Wire, key: str, default: Any = None) -> Any:
        """Return what you have stored on a wire under `key`, or else `default`."""
        return self._diagram.wire_data.get(self._wire(edge).key, {}).get(key, default)

    @readable
    def set_edata(self, edge: Wire, key: str, val: Any) -> None:
        """Store a value of your own on a wire."""
        self._diagram.wire_data.setdefault(self._wire(edge).key, {})[key] = val

    @readable
    def clear_edata(self, edge: Wire) -> None:
        """Remove all the data stored on a wire."""
        self._diagram.wire_data.pop(self._wire(edge).key, None)

    # What only makes sense for qubits

    types = _refused("types()", "g.generator(v)")
    phases = _refused("phases()", "g.generator(v)")
    is_hybrid = _refused("is_hybrid()")
    is_phase_gadget = _refused("is_phase_gadget()")
    set_type = _refused("set_type()", _SET_GENERATOR)
    set_phase = _refused("set_phase()", _SET_GENERATOR)
    add_to_phase = _refused("add_to_phase()", _SET_GENERATOR)
    set_edge_type = _refused("set_edge_type()", "a zxw.Hadamard() vertex")
    add_edge_table = _refused("add_edge_table()", "g.add_edge")
    add_phase_gadget = _refused("add_phase_gadget()")
    set_ground = _refused("set_ground()")
    set_phase_master = _refused("set_phase_master()")
    update_phase_index = _refused("update_phase_index()")
    fuse_phases = _refused("fuse_phases()")
    phase_negate = _refused("phase_negate()")
    vertex_from_phase_index = _refused("vertex_from_phase_index()")
    rebind_variables_to_registry = _refused("rebind_variables_to_registry()")
    to_graphml = _refused("to_graphml()", "g.to_json()")

    if not TYPE_CHECKING:  # So that misspelt attributes stay type errors.

        def __getattr__(self, name: str) -> NoReturn:
            if name == "var_registry":
                raise qubit_only_attribute("g.var_registry", "g.free_vars()")
            raise missing_attribute("A zxw.Graph", name, pyzx.Graph())


def diagram_in(graph: Backend) -> Diagram:
    return graph._diagram
