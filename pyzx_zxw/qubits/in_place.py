"""Running our rewrites on a plain PyZX graph, in place.

PyZX's own rules lose scalars around Z boxes and W nodes, so the graph is converted, rewritten here and
written back. Every spider is green meanwhile, which lets X spiders of any phase fuse.
"""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Literal, TypeAlias

import pyzx
from pyzx.symbolic import Poly
from pyzx.utils import VertexType

from ..diagram.generators import Generator, ZSpider
from ..diagram.semantics import Legs, Semantics
from ..diagram.wiring import Diagram
from ..errors import DiagramError
from .exporting import Exporter, multiply_scalar
from .importing import Importer, QubitGraph, as_angle

# When a rewritten graph is written back. "in green" is always, and X spiders do not get their colour back.
WriteBack: TypeAlias = Literal["if smaller", "always", "in green"]


@dataclass(frozen=True)
class Untouched(Generator):
    """Stands in for a vertex that no rule matches: an H-box, a ground, a symbolic phase."""

    sided = False
    _is_open = True

    def _define(self, semantics: Semantics, inputs: Legs, outputs: Legs) -> None:
        raise DiagramError("A stand-in for a PyZX vertex cannot be evaluated.")

    def _text(self, dim: int) -> str:
        return ""


class _Reader(Importer):
    def __init__(self, graph: QubitGraph, held: Collection[int]) -> None:
        self._held = held
        super().__init__(graph)

    def _w_partners(self) -> dict[int, int]:
        pairs = super()._w_partners().items()
        return {u: v for u, v in pairs if u not in self._held and v not in self._held}

    def convert(self, v: int) -> Generator | None:
        graph, kind = self.graph, self.graph.type(v)
        is_w = kind in (VertexType.W_INPUT, VertexType.W_OUTPUT)
        if (
            kind in (VertexType.H_BOX, VertexType.DUMMY)
            or v in self._held
            or (is_w and v not in self.paired)
            or graph.is_ground(v)
            or any(isinstance(value, Poly) for value in (graph.phase(v), graph.vdata(v, "label")))
        ):
            return Untouched()
        if kind == VertexType.X:
            self.rotated.add(v)
            return ZSpider([as_angle(graph.phase(v), f"The phase of vertex {v}")])
        return super().convert(v)


class _Writer(Exporter):
    def __init__(self, diagram: Diagram, graph: QubitGraph, original: QubitGraph, pink: set[int]) -> None:
        self._original, self._pink = original, pink
        super().__init__(diagram, graph)

    def convert(self, v: int) -> None:
        graph, original = self.graph, self._original
        if isinstance(self.diagram.generator(v), Untouched):
            self.place(v, original.type(v), original.phase(v))
            graph.set_ground(v, original.is_ground(v))
            graph.set_vdata_dict(v, original.vdata_dict(v))
            return
        super().convert(v)
        if v in self._pink and v in graph.vertices() and graph.type(v) == VertexType.Z:
            graph.set_type(v, VertexType.X)
            self.rotated.add(v)


def read_qubit_graph(graph: QubitGraph, held: Collection[int] = ()) -> Diagram:
    """The diagram that rules see. None of them matches the `held` vertices."""
    diagram = _Reader(graph, held).diagram
    diagram.inputs = dict.fromkeys(graph.inputs())
    return diagram


def _rewritten(
    graph: QubitGraph, rewrite: Callable[[Diagram], bool], write_back: WriteBack, held: Collection[int]
) -> Exporter | None:
    """The new graph and the scalar that it lacks, or None if the old one is to stay."""
    diagram, as_green = read_qubit_graph(graph, held), write_back == "in green"
    diagram.check_legs(diagram.vertices)
    pink = {v for v in graph.vertices() if graph.type(v) == VertexType.X}
    if not rewrite(diagram) and not (
        as_green and any(isinstance(diagram.generator(v), ZSpider) for v in pink)
    ):
        return None
    result: QubitGraph = pyzx.Graph(graph.backend)
    result.set_auto_simplify(False)
    writer = _Writer(diagram, result, graph, set() if as_green else pink)
    writer.add_edges(keep_parallel=graph.backend == "multigraph")
    return None if write_back == "if smaller" and _size(result) >= _size(graph) else writer


def would_shrink(graph: QubitGraph, rewrite: Callable[[Diagram], bool]) -> bool:
    return _rewritten(graph, rewrite, "if smaller", ()) is not None


def rewrite_qubit_graph(
    graph: QubitGraph, rewrite: Callable[[Diagram], bool], write_back: WriteBack, held: Collection[int]
) -> bool:
    """Apply `rewrite`, and return whether the graph changed."""
    if (writer := _rewritten(graph, rewrite, write_back, held)) is None:
        return False
    result = writer.graph
    inputs, outputs, auto_simplify = graph.inputs(), graph.outputs(), graph.get_auto_simplify()
    graph.set_auto_simplify(False)
    graph.remove_edges(list(graph.edges()))
    graph.remove_vertices(list(graph.vertices()))
    for v in result.vertices():
        graph.add_vertex(
            result.type(v), result.qubit(v), result.row(v), result.phase(v), result.is_ground(v), v
        )
        graph.set_vdata_dict(v, result.vdata_dict(v))
    for edge in result.edges():
        graph.add_edge(result.edge_st(edge), result.edge_type(edge))
        graph.set_edata_dict(edge, result.edata_dict(edge))
    graph.set_inputs(inputs)
    graph.set_outputs(outputs)
    graph.set_auto_simplify(auto_simplify)
    multiply_scalar(graph.scalar, writer.scalar)
    return True


def _size(graph: QubitGraph) -> tuple[int, int]:
    return graph.num_vertices(), len(list(graph.edges()))
