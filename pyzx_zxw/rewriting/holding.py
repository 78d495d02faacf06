"""Keeping the rules away from some vertices, which is what `matchf=` asks for."""

from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from typing import TypeAlias

from pyzx.utils import VertexType

from ..diagram.generators import Generator, is_mixed, leg_dim
from ..diagram.wiring import Diagram
from ..errors import DerivationError, DiagramError
from ..qubits.importing import QubitGraph
from ..qubits.in_place import Untouched

VertexFilter: TypeAlias = Callable[[int], object]


class Held(Untouched):
    """The vertex that it stands in for may tell its inputs from its outputs, and may be a `mixed` one."""

    sided = True
    _is_stand_in = True

    def __init__(self, mixed: Generator | None = None) -> None:
        vars(self).update(_mixed=mixed, _is_mixed=mixed is not None)

    def _leg_dim(self, is_input: bool, number: int) -> int:
        return leg_dim(vars(self)["_mixed"], is_input, number)


def rejected_by(matchf: VertexFilter | None, graph: QubitGraph) -> set[int]:
    """It is asked before anything changes, so it may look at the graph, and may raise."""
    if matchf is None:
        return set()
    if not callable(matchf):
        raise DiagramError(f"matchf must be a function of a vertex id, not {matchf!r:.60}.")
    return {v for v in list(graph.vertices()) if graph.type(v) != VertexType.BOUNDARY and not matchf(v)}


@contextmanager
def holding(diagram: Diagram, vertices: Collection[int]) -> Iterator[None]:
    """Meanwhile these vertices are of a type that no rule matches."""
    if vertices and diagram.observer is not None:
        raise DerivationError(
            "A derivation cannot record a strategy with matchf=. Pass matchf= to single rules instead."
        )
    diagram.check_legs(vertices)
    generators = {v: diagram.generator(v) for v in vertices}
    try:
        for v, generator in generators.items():
            diagram.set_generator(v, Held(generator if is_mixed(generator) else None))
        yield
    finally:
        for v, generator in generators.items():
            diagram.set_generator(v, generator)
