"""From a user's graph, ours or PyZX's, to the diagram that rules work on."""

from collections.abc import Callable
from typing import Any, TypeAlias

from pyzx.graph.base import BaseGraph

from ..diagram.backend import Backend, diagram_in
from ..diagram.wiring import Diagram
from ..errors import DiagramError
from ..memory import within_limits
from ..qubits.in_place import WriteBack, read_qubit_graph, rewrite_qubit_graph
from .holding import VertexFilter, holding, rejected_by

AnyGraph: TypeAlias = BaseGraph[Any, Any]


@within_limits
def rewrite_graph(
    graph: AnyGraph,
    rewrite: Callable[[Diagram], bool],
    write_back: WriteBack = "if smaller",
    matchf: VertexFilter | None = None,
) -> bool:
    """Run `rewrite` in place, on our graph or a plain PyZX graph, but for what `matchf` rejects."""
    held = rejected_by(matchf, as_graph(graph))
    if not isinstance(graph, Backend):
        return rewrite_qubit_graph(graph, rewrite, write_back, held)
    with holding(diagram_in(graph), held):
        return rewrite(diagram_in(graph))


def read_graph(graph: AnyGraph) -> Diagram:
    return diagram_in(graph) if isinstance(graph, Backend) else read_qubit_graph(as_graph(graph))


def our_diagram(graph: AnyGraph, user: str) -> Diagram:
    if not isinstance(as_graph(graph), Backend):
        raise DiagramError(f"{user} needs a zxw.Graph. Convert PyZX's graph with zxw.from_pyzx(g).")
    assert isinstance(graph, Backend)
    return diagram_in(graph)


def as_graph(graph: object) -> AnyGraph:
    if not isinstance(graph, BaseGraph):
        raise DiagramError(f"Expected a graph, not {graph!r:.60}. For a circuit c, pass c.to_graph().")
    return graph
