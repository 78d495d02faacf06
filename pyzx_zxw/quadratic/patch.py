"""A few spiders and their neighbours as a form, so that a rule can make one move on a diagram."""

from collections.abc import Iterable, Sequence
from statistics import fmean

from ..algebra import labels
from ..diagram.generators import Hadamard, ZBox, green, label_of
from ..diagram.wiring import Diagram
from .form import QuadraticForm
from .reading import is_spider


def hadamard_edges(diagram: Diagram, v: int) -> dict[int, list[int]]:
    """The Hadamards between v and each other spider."""
    edges: dict[int, list[int]] = {}
    for box in sorted(diagram.vertices[v].links):
        vertex = diagram.vertices[box]
        if isinstance(vertex.generator, Hadamard):
            for u in vertex.links.keys() - {v}:
                edges.setdefault(u, []).append(box)
    return {u: boxes for u, boxes in edges.items() if is_spider(diagram, u)}


def is_interior(diagram: Diagram, v: int) -> bool:
    return diagram.degree(v) == sum(map(len, hadamard_edges(diagram, v).values()))


class Patch:
    """The form holds the labels and edges of the `centres`. For the others, it holds only what is added."""

    def __init__(self, diagram: Diagram, centres: Sequence[int], others: Iterable[int] = ()) -> None:
        self.diagram, self.form = diagram, QuadraticForm(diagram.dim)
        self._centres = centres
        self._boxes = {v: hadamard_edges(diagram, v) for v in centres}
        near = {*centres, *others}.union(*self._boxes.values())
        self.variables = {v: self.form.add_variable() for v in sorted(near)}
        self.form.pinned = {
            x for v, x in self.variables.items() if not (v in centres and is_interior(diagram, v))
        }
        for v, edges in self._boxes.items():
            self.form.multiply(self.variables[v], label_of(self._green(v)))
            for u, boxes in edges.items():
                if u > v or u not in centres:
                    self.form.matrix.add(self.variables[u], self.variables[v], self._weight(boxes))
        self._before = self._edges()
        self._labels = {x: self.form.label(x).key() for x in self.variables.values()}

    def _green(self, v: int) -> ZBox:
        generator = self.diagram.generator(v)
        assert isinstance(generator, ZBox)
        return generator

    def _weight(self, boxes: Iterable[int]) -> int:
        return sum(x.weight for x in map(self.diagram.generator, boxes) if isinstance(x, Hadamard))

    def _edges(self) -> dict[tuple[int, int], int]:
        form = self.form
        return {(x, y): weight for x in form.variables() for y, weight in form.edges(x).items() if x < y}

    def write(self) -> None:
        diagram, form = self.diagram, self.form
        vertices, after = {x: v for v, x in self.variables.items()}, self._edges()
        count = len(diagram.vertices)
        for x in vertices.keys() - form.matrix.variables:
            v = vertices.pop(x)
            for vertex in (*diagram.vertices[v].links, v):
                diagram.remove(vertex)
            count -= 1
        for x in form.variables():
            label = form.label(x)
            if x not in vertices:
                near = [diagram.vertices[vertices[y]] for y in form.edges(x) if y in vertices]
                qubit = min((vertex.qubit for vertex in near), default=0) - 1
                vertices[x] = diagram.add(green(label), qubit, fmean([vertex.row for vertex in near] or [1]))
                count += 1
            elif label.key() != self._labels[x]:
                if (v := vertices[x]) not in self._centres:
                    label = labels.product(label_of(self._green(v)), label, form.dim) or label
                diagram.set_generator(v, green(label))
        known: dict[int, dict[int, list[int]]] = {}
        for x, y in sorted(self._before.keys() | after.keys()):
            change = after.get((x, y), 0) - self._before.get((x, y), 0)
            if change and x in vertices and y in vertices:
                u, v = vertices[x], vertices[y]
                if u not in known:
                    known[u] = hadamard_edges(diagram, u)
                self._add_weight(u, v, known[u].get(v, [])[:1], change)
        diagram.scalar.mult_with_scalar(form.scalar())
        # Each Hadamard has a factor 1/√d, which the form leaves out.
        diagram.scalar.add_dim_power(len(diagram.vertices) - count)

    def _add_weight(self, u: int, v: int, boxes: list[int], change: int) -> None:
        diagram = self.diagram
        total = (self._weight(boxes) + change) % diagram.dim
        if not boxes:
            diagram.chain(u, diagram.add(Hadamard(total), *diagram.midpoint(u, v)), v)
        elif total:
            diagram.set_generator(boxes[0], Hadamard(total))
        else:
            diagram.remove(boxes[0])
