"""A diagram as a form, and back. Vertices that a form cannot hold stay outside, and pin its variables."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any, cast

from ..algebra.labels import Phases
from ..diagram.arranging import separate
from ..diagram.generators import (
    Boundary,
    Dualiser,
    Hadamard,
    Multiplier,
    XSpider,
    ZBox,
    define,
    green,
    label_of,
)
from ..diagram.semantics import Semantics
from ..diagram.wires import OPPOSITE, Port, Wire
from ..diagram.wiring import Diagram
from .form import ONE, QuadraticForm, is_tame
from .matrix import check_edges

LINEAR = (XSpider, Dualiser, Multiplier)


def is_spider(diagram: Diagram, v: int) -> bool:
    """Whether the vertex is green, and can be a variable. Z boxes next to each other must be fused first."""
    generator = diagram.vertices[v].generator
    if not isinstance(generator, ZBox):
        return False
    if isinstance(label_of(generator), Phases):
        return True
    near = (diagram.generator(u) for u in diagram.vertices[v].links if u != v)
    is_alone = not any(
        isinstance(x, ZBox) and (label_of(x).variables or not isinstance(label_of(x), Phases)) for x in near
    )
    return is_alone and is_tame(label_of(generator), diagram.dim)


class Reading:
    """The variables are numbered from left to right. Positions steer only the order of elimination."""

    def __init__(self, diagram: Diagram) -> None:
        self.diagram, self.form = diagram, QuadraticForm(diagram.dim)
        vertices = diagram.vertices
        self._roots = {v: v for v in vertices if is_spider(diagram, v)}
        self._boxes = {v: x for v, x in vertices.items() if isinstance(x.generator, (Hadamard, *LINEAR))}
        # The vertex that each variable stands for, or else its wire.
        self.origins: dict[int, int | Wire] = {}
        # The variable on each wire to a vertex outside.
        self.pins: list[tuple[Port, int]] = []
        # Whether the diagram is just what `write` would draw, but for plain spiders on pins.
        self.is_graph_like = True
        self.variable_of = self._number(self._join_spiders())

        legs: dict[Port, list[int]] = defaultdict(list)
        for wire in diagram.wires.values():
            u, v, u_side, v_side, _ = wire
            if variable := self.variable_of.get(u if u in self._roots else v if v in self._roots else wire):
                for port in (u, u_side), (v, v_side):
                    if port[0] in self._boxes:
                        legs[port].append(variable)
                    elif port[0] not in self._roots:
                        self.pins.append((port, variable))
        self.form.pinned.update(variable for _, variable in self.pins)
        self.form.held.update(x for (v, _), x in self.pins if not isinstance(vertices[v].generator, Boundary))
        for v in self._roots:
            label = label_of(cast(ZBox, vertices[v].generator))
            if not label.is_plain:
                self.form.multiply(self.variable_of[v], label)
        # These vertex types define themselves by `linear` and `hadamard` alone.
        semantics = cast(Semantics, self)
        for v, vertex in self._boxes.items():
            self._current = v
            define(vertex.generator, semantics, legs.get((v, "in"), ()), legs.get((v, "out"), ()))

    def _root(self, v: int) -> int:
        roots = self._roots
        while roots[v] != v:
            roots[v] = roots[roots[v]]
            v = roots[v]
        return v

    def _join_spiders(self) -> list[Wire]:
        """Returns the wires that are variables of their own."""
        roots, boxes, bare = self._roots, self._boxes, []
        for wire in self.diagram.wires.values():
            u, v = wire[:2]
            if u in roots and v in roots:
                a, b = sorted((self._root(u), self._root(v)))
                roots[b] = a
                self.is_graph_like = False
            elif u not in roots and v not in roots and (u in boxes or v in boxes):
                bare.append(wire)
                self.is_graph_like &= not (u in boxes and v in boxes)
        return bare

    def _number(self, bare: list[Wire]) -> dict[int | Wire, int]:
        vertices = self.diagram.vertices
        places: dict[int | Wire, tuple[float, int]] = {}
        roots = {v: self._root(v) for v in self._roots}
        for v, root in roots.items():
            place = vertices[v].row, v
            places[root] = max(place, places.get(root, place))
        places |= {v: (x.row, v) for v, x in self._boxes.items() if isinstance(x.generator, LINEAR)}
        places |= {wire: (self.diagram.midpoint(wire.source, wire.target)[1], wire.source) for wire in bare}
        self.origins = {self.form.add_variable(): origin for origin in sorted(places, key=places.__getitem__)}
        numbers = {origin: variable for variable, origin in self.origins.items()}
        return numbers | {v: numbers[root] for v, root in roots.items()}

    def linear(self, terms: Iterable[tuple[int, int]], constant: int) -> None:
        """δ(s) = Σ_h ω^{hs} / d."""
        self.is_graph_like = False
        self.form.dim_power -= 2
        for variable, coefficient in (*terms, (ONE, constant)):
            self.form.matrix.add(self.variable_of[self._current], variable, coefficient)

    def hadamard(self, a: int, b: int, weight: int) -> None:
        matrix = self.form.matrix
        if self.is_graph_like and (a == b or matrix.entry(a, b) or not weight % matrix.dim):
            self.is_graph_like = False
        self.form.dim_power -= 1
        matrix.add(a, b, 2 * weight if a == b else weight)

    def write(self) -> None:
        """Draw the form in the place of what was read. A variable keeps the id of its vertex."""
        diagram, form = self.diagram, self.form
        edges = {v: form.edges(v) for v in form.variables()}
        count = sum(map(len, edges.values())) // 2
        check_edges(count)
        generators, scalar = {v: green(form.label(v)) for v in edges}, form.scalar()
        places: dict[int, tuple[float, float, int | None, dict[str, Any] | None]] = {}
        for v in edges:
            if isinstance(origin := self.origins[v], Wire):
                places[v] = *diagram.midpoint(origin.source, origin.target), None, None
            else:
                vertex = diagram.vertices[origin]
                places[v] = vertex.qubit, vertex.row, origin, vertex.data
        diagram.remove_all([*self._roots, *self._boxes])
        ids = {}
        for v, (qubit, row, index, data) in places.items():
            ids[v] = diagram.add(generators[v], qubit, row, index)
            diagram.vertices[ids[v]].data = data
        for port, v in self.pins:
            diagram.join(port, (ids[v], OPPOSITE[port[1]]))
        hadamards = {
            weight: Hadamard(weight) for weight in {x for row in edges.values() for x in row.values()}
        }
        for v, neighbours in edges.items():
            for u, weight in neighbours.items():
                if u > v:
                    diagram.chain(
                        ids[v], diagram.add(hadamards[weight], *diagram.midpoint(ids[v], ids[u])), ids[u]
                    )
        separate(diagram)
        diagram.scalar.mult_with_scalar(scalar)
        diagram.scalar.add_dim_power(count)
