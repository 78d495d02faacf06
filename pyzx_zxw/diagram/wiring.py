"""The data model: vertices, the wires between them, and their dimensions.

`Diagram` trusts its callers, the floors above. What users pass in is checked in `backend.py`.
"""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager
from itertools import pairwise
from typing import Any, NamedTuple, NoReturn, cast

from ..algebra.modular import as_dimension
from ..algebra.scalar import NO_DIM, Scalar, in_dimension, multiply_by_root, rebase
from ..errors import DiagramError, DimensionError
from .generators import Boundary, Generator
from .spots import Spots
from .vertex import Vertex, VertexState, check_label, check_own_legs
from .wires import Leg, Port, Side, Wire, mirrored, number_of


class Journal(NamedTuple):
    """What each vertex and wire was before it was first changed; None if it did not exist."""

    vertices: dict[int, VertexState | None]
    wires: dict[int, tuple[Wire, dict[str, Any] | None] | None]


class _NoDimension:
    """What `dim` finds on a mixed diagram. So code that knows only one dimension fails, and cannot err."""

    def __get__(self, diagram: "Diagram", _: type) -> NoReturn:
        dims = sorted({*map(diagram.wire_dim, diagram.wires.values())} or diagram.regions())
        raise DimensionError(
            f"This needs one dimension, but the diagram has wires of the dimensions {dims!r:.100}. "
            "See g.input_dims, g.output_dims and g.edge_dim(e)."
        )


class Diagram:
    """Adding or removing a wire costs O(1), and a vertex its degree.

    A wire has the dimension of its two ends. While those of all wires agree, it is `dim`.
    """

    dim = cast(int, _NoDimension())

    def __init__(self, dim: int) -> None:
        self.dim = as_dimension(dim)
        # A dimension for where any will do: `dim`, or what that last was.
        self.some_dim = self.dim
        # None while it is uniform. Otherwise the number of vertices of each dimension, with mixed ones at 1.
        self._census: Counter[int] | None = None
        self.scalar = Scalar(self.dim)
        self.vertices: dict[int, Vertex] = {}
        self.wires: dict[int, Wire] = {}
        self.wire_data: dict[int, dict[str, Any]] = {}
        # Ordered sets.
        self.inputs: dict[int, None] = {}
        self.outputs: dict[int, None] = {}
        self.next_vertex = 0
        self.next_wire = 0
        # No vertex but a boundary has ever been right of this row. It keeps `compose` from scanning.
        self.right_edge: float = 0
        self.spots = Spots()
        # While it is a list, it collects the pairs of vertices at which something changed.
        self.touched: list[tuple[int, int]] | None = None
        self.journal: Journal | None = None
        # If set, each rewrite is handed to it to be run: see `Rule._fire`.
        self.observer: Callable[..., None] | None = None

    @property
    def is_mixed(self) -> bool:
        return self._census is not None

    @property
    def has_dim(self) -> bool:
        """Whether it is uniform, or is being `seen_in` one dimension."""
        return self._census is None or "dim" in vars(self)

    def regions(self) -> list[int]:
        """The dimensions of the vertices whose legs all have one, in order. Dimension 1 is left out."""
        if self._census is None:
            return [self.dim]
        return sorted(dim for dim, count in self._census.items() if count and dim > 1)

    def region_of(self, v: int) -> int | None:
        """The dimension of all the legs of a vertex, if they have one and it is not 1."""
        vertex = self.vertices[v]
        return None if vertex.generator._is_mixed or vertex.dim == 1 else vertex.dim

    def port_dim(self, v: int, side: Side) -> int:
        vertex = self.vertices[v]
        generator = vertex.generator
        return generator._leg_dim(side[0] == "i", number_of(side)) if generator._is_mixed else vertex.dim

    def wire_dim(self, wire: Wire) -> int:
        return self.port_dim(wire.source, wire.source_side)

    @property
    def input_dims(self) -> tuple[int, ...]:
        return tuple(self.vertices[v].dim for v in self.inputs)

    @property
    def output_dims(self) -> tuple[int, ...]:
        return tuple(self.vertices[v].dim for v in self.outputs)

    @property
    def shape(self) -> tuple[int, ...]:
        """That of its tensor."""
        return self.output_dims + self.input_dims

    def settle(self) -> None:
        """Be uniform again if the other dimensions are gone. Whatever removes vertices ends with this."""
        census = self._census
        if census is not None and not census[1] and not self.has_dim and len(dims := self.regions()) < 2:
            self._census = None
            self.dim = self.some_dim = dims[0] if dims else self.some_dim
            rebase(self.scalar, self.dim)
            self.scalar.add_float(1)  # It takes the powers of √d out again.

    @contextmanager
    def seen_in(self, dim: int) -> Iterator[None]:
        """Meanwhile a mixed diagram has this `dim`, for its new vertices and its scalar too.

        It is for work that follows wires from vertices of this dimension and stops at mixed ones.
        """
        assert not self.has_dim
        self.dim = self.some_dim = dim
        rebase(self.scalar, dim)
        try:
            yield
        finally:
            del self.dim
            rebase(self.scalar, NO_DIM)

    def _enrol(self, generator: Generator, dim: int, change: int) -> None:
        if self._census is None:
            self._census = Counter({self.dim: len(self.vertices)})
            del self.dim
            rebase(self.scalar, NO_DIM)
        self._census[1 if generator._is_mixed else dim] += change

    def set_scalar(self, scalar: Scalar) -> None:
        """To a copy of that of any diagram."""
        self.scalar = in_dimension(scalar, self.scalar.dim)

    def become(self, other: "Diagram") -> None:
        """Take over all that a diagram holds, which must not be used afterwards."""
        vars(self).clear()
        vars(self).update(vars(other))

    def state(self, v: int) -> VertexState | None:
        x = self.vertices.get(v)
        return VertexState(x.generator, x.qubit, x.row, x.data, x.dim) if x else None

    def generator(self, v: int) -> Generator:
        return self.vertices[v].generator

    def degree(self, v: int) -> int:
        vertex = self.vertices[v]
        return vertex.inputs + vertex.outputs

    def between(self, u: int, v: int) -> Iterable[Wire]:
        return self.vertices[u].links.get(v, {}).values()

    def connected(self, u: int, v: int) -> bool:
        return v in self.vertices[u].links

    def legs(self, v: int) -> list[Leg]:
        return [leg for u in self.vertices[v].links for leg in self.legs_to(v, u)]

    def sorted_legs(self, v: int) -> list[Leg]:
        """The legs, in an order that depends on the diagram alone and not on how it came about."""
        return sorted(self.legs(v), key=lambda leg: (*leg[1:], leg.wire.key))

    def find(self, wire: Wire) -> Wire | None:
        """This wire, or else one with the same ends."""
        if self.wires.get(wire.key) == wire:
            return wire
        parallel = self.between(wire.source, wire.target) if wire.source in self.vertices else ()
        return next((other for other in parallel if other.ends == wire.ends), None)

    def legs_to(self, v: int, neighbour: int) -> Iterator[Leg]:
        for wire in self.between(v, neighbour):
            if wire.source == v:
                yield Leg(wire, wire.source_side, wire.target, wire.target_side)
            if wire.target == v:
                yield Leg(wire, wire.target_side, wire.source, wire.source_side)

    def midpoint(self, u: int, v: int) -> tuple[float, float]:
        """(qubit, row) halfway between two vertices, or above the vertex for a loop."""
        a, b = self.vertices[u], self.vertices[v]
        return (a.qubit + b.qubit) / 2 - (0.5 if u == v else 0), (a.row + b.row) / 2

    def add(
        self, generator: Generator, qubit: float, row: float, index: int | None = None, dim: int | None = None
    ) -> int:
        """In a mixed diagram it needs a `dim`, unless it is a splitter or a mixed matrix."""
        v = self.next_vertex if index is None else index
        dim = 1 if generator._is_mixed and generator._is_ordered else dim or self.dim
        check_label(v, generator, dim)
        if self.journal is not None:
            self._changing(v)
        if self._census is not None or dim != self.some_dim or generator._is_mixed:
            self._enrol(generator, dim, 1)
        self.vertices[v] = Vertex(generator, qubit, row, self.spots.occupy(v, qubit, row), dim)
        if v >= self.next_vertex:
            self.next_vertex = v + 1
        self._placed(v)
        return v

    def set_generator(self, v: int, generator: Generator, dim: int | None = None) -> None:
        vertex = self.vertices[v]
        dim = 1 if generator._is_mixed and generator._is_ordered else dim or vertex.dim
        check_label(v, generator, dim)
        self._changing(v)
        if self._census is not None or dim != self.dim or generator._is_mixed:
            self._enrol(vertex.generator, vertex.dim, -1)
            self._enrol(generator, dim, 1)
        if self.touched is not None and vertex.generator.noun != generator.noun:
            self.touched += [(v, u) for u in vertex.links]
        vertex.generator, vertex.dim = generator, dim
        if not isinstance(generator, Boundary):
            self.inputs.pop(v, None)
            self.outputs.pop(v, None)
        self._placed(v)

    def move(self, v: int, qubit: float, row: float) -> None:
        self._changing(v)
        vertex = self.vertices[v]
        vertex.qubit, vertex.row = qubit, row
        self.spots.vacate(vertex.spot)
        vertex.spot = self.spots.occupy(v, qubit, row)
        self._placed(v)

    def _changing(self, v: int) -> None:
        if self.journal is not None:
            self.journal.vertices.setdefault(v, self.state(v))

    def _placed(self, v: int) -> None:
        vertex = self.vertices[v]
        if vertex.row > self.right_edge and not isinstance(vertex.generator, Boundary):
            self.right_edge = vertex.row
        if self.touched is not None:
            self.touched.append((v, v))

    def remove(self, v: int) -> None:
        for wires in list(self.vertices[v].links.values()):
            for wire in list(wires.values()):
                self.disconnect(wire)
        self._changing(v)
        vertex = self.vertices.pop(v)
        self.spots.vacate(vertex.spot)
        if self._census is not None:
            self._enrol(vertex.generator, vertex.dim, -1)
        self.inputs.pop(v, None)
        self.outputs.pop(v, None)

    def remove_all(self, vertices: Iterable[int]) -> None:
        """Faster than `remove` for each, since links among them need no undoing. It keeps no journal."""
        gone = {v: self.vertices.pop(v) for v in vertices}
        for v, vertex in gone.items():
            self.spots.vacate(vertex.spot)
            if self._census is not None:
                self._enrol(vertex.generator, vertex.dim, -1)
            for u, wires in vertex.links.items():
                for key, wire in wires.items():
                    self.wires.pop(key, None)
                    self.wire_data.pop(key, None)
                    if u not in gone:
                        self.vertices[u].count(wire.source_side if wire.source == u else wire.target_side, -1)
                if u not in gone:
                    del self.vertices[u].links[v]

    def connect(self, source: Port, target: Port, key: int | None = None) -> Wire:
        (u, u_side), (v, v_side) = source, target
        wire = Wire(u, v, u_side, v_side, self.next_wire if key is None else key)
        if wire.key >= self.next_wire:
            self.next_wire = wire.key + 1
        if self.journal is not None:
            self.journal.wires.setdefault(wire.key, None)
        links = self.vertices[u].links
        if v not in links:
            links[v] = self.vertices[v].links[u] = {}
        links[v][wire.key] = self.wires[wire.key] = wire
        self._count(wire, 1)
        return wire

    def chain(self, *vertices: int) -> None:
        """Wire an output of each vertex to an input of the next."""
        for u, v in pairwise(vertices):
            self.connect((u, "out"), (v, "in"))

    def join(self, a: Port, b: Port) -> Wire:
        """Connect two ports, whichever way round makes the wire leave an output."""
        return self.connect(a, b) if a[1][0] == "o" or b[1][0] == "i" else self.connect(b, a)

    def disconnect(self, wire: Wire) -> None:
        u, v = wire.source, wire.target
        parallel = self.vertices[u].links[v]
        del parallel[wire.key], self.wires[wire.key]
        data = self.wire_data.pop(wire.key, None)
        if self.journal is not None:
            self.journal.wires.setdefault(wire.key, (wire, data))
        if not parallel:
            del self.vertices[u].links[v]
            self.vertices[v].links.pop(u, None)
        self._count(wire, -1)

    def reconnect(self, wire: Wire, source: Port, target: Port) -> Wire:
        """Give a wire new ends. It keeps its key and its data."""
        data = self.wire_data.get(wire.key)
        self.disconnect(wire)
        if data:
            self.wire_data[wire.key] = data
        return self.connect(source, target, wire.key)

    def _count(self, wire: Wire, change: int) -> None:
        self.vertices[wire.source].count(wire.source_side, change)
        self.vertices[wire.target].count(wire.target_side, change)
        if self.touched is not None:
            self.touched.append((wire.source, wire.target))

    def move_legs(self, old: int, new: int, side: Side | None = None, flip: bool = False) -> None:
        """Move the legs of `old` to `new`: all to `side`, or each to its other side, or as they are."""

        self.rewire(old, lambda its: (new, side or (mirrored(its) if flip else its)))

    def rewire(self, v: int, port: Callable[[Side], Port]) -> None:
        """Hand each leg of v to the port for its side."""
        for wire in [wire for wires in self.vertices[v].links.values() for wire in wires.values()]:
            a, b, a_side, b_side, _ = wire
            self.reconnect(
                wire, port(a_side) if a == v else (a, a_side), port(b_side) if b == v else (b, b_side)
            )

    def move_leg(self, leg: Leg, old: int, new: int, side: Side | None = None) -> None:
        """Move one leg of `old` to `new`, by default to the same side."""
        wire = self.wires[leg.wire.key]
        source, target = (wire.source, wire.source_side), (wire.target, wire.target_side)
        if source == (old, leg.side):
            self.reconnect(wire, (new, side or leg.side), target)
        else:
            self.reconnect(wire, source, (new, side or leg.side))

    def dissolve(self, v: int) -> None:
        """Replace a vertex with two legs by a plain wire. A closed loop is the scalar d."""
        first, second = sorted(self.legs(v), key=lambda leg: leg.wire.source == v)
        dim = self.vertices[v].dim
        self.remove(v)
        if first.neighbour == v:
            multiply_by_root(self.scalar, dim, 2)
        else:
            self.connect(first.far, second.far)

    def boundary_list(self, vertices: Iterable[int]) -> dict[int, None]:
        """These vertices, checked, in the form of `inputs` and `outputs`."""
        listed: dict[int, None] = {}
        for v in vertices:
            if v not in self.vertices or not isinstance(self.generator(v), Boundary):
                raise DiagramError(
                    f"Vertex {v} is not a boundary. List only boundaries as inputs and outputs."
                )
            if v in listed:
                raise DiagramError(f"Boundary vertex {v} is listed twice. List each once.")
            listed[int(v)] = None
        return listed

    def check_legs(self, vertices: Iterable[int]) -> None:
        for v in vertices:
            check_own_legs(v, vertex := self.vertices[v])
            if self._census is not None:
                self._check_dimensions(v, vertex)

    def _check_dimensions(self, v: int, vertex: Vertex) -> None:
        for wires in vertex.links.values():
            for a, b, a_side, b_side, _ in wires.values():
                if (m := self.port_dim(a, a_side)) != (n := self.port_dim(b, b_side)):
                    raise DimensionError(
                        f"The wire from vertex {a} to vertex {b} has dimension {m} at the first and {n} at "
                        "the second. A Z box between them changes the dimension."
                    )

    def check_boundaries(self, boundaries: Collection[int]) -> None:
        self.check_legs(boundaries)
        for v in boundaries:
            if (v in self.inputs) == (v in self.outputs):
                role = "both an input and an output" if v in self.inputs else "neither an input nor an output"
                raise DiagramError(
                    f"Boundary vertex {v} is {role}. List it in exactly one of set_inputs and set_outputs, "
                    "or call auto_detect_io()."
                )

    def check(self) -> None:
        """Raise unless the diagram has a tensor."""
        self.check_legs(self.vertices)
        self.check_boundaries([v for v, x in self.vertices.items() if isinstance(x.generator, Boundary)])
