"""A channel as a doubled diagram: a pure half, its complex conjugate, and the vertices that they share.

A shared green vertex makes the two halves agree on a level. With no further leg that is a partial trace,
and with one it is a measurement, whose outcome runs on a single wire.
"""

from collections.abc import Sequence

from . import composition
from .arranging import separate
from .generators import BOUNDARY, PLAIN_GREEN
from .greens import link, set_green
from .wiring import Diagram


class Half:
    """The ket half of a channel. Of the `shared` vertices, only green ones have wires to the others."""

    def __init__(self, diagram: Diagram, shared: set[int] | None = None) -> None:
        self.diagram, self.shared = diagram, shared or set()

    def keep(self, outputs: Sequence[int]) -> None:
        """Discard all outputs but those at these places, and put them in this order."""
        ends = list(self.diagram.outputs)
        self.diagram.outputs = dict.fromkeys(ends[i] for i in outputs)
        for v in ends:
            if v not in self.diagram.outputs:
                self._share(v)

    def measure_outputs(self) -> None:
        """Each output becomes an outcome."""
        diagram, ends = self.diagram, []
        for v in list(diagram.outputs):
            self._share(v)
            vertex = diagram.vertices[v]
            ends.append(diagram.add(BOUNDARY, vertex.qubit, vertex.row + 1, dim=vertex.dim))
            link(diagram, (v, "out"), (ends[-1], "in"), vertex.dim)
        diagram.outputs = dict.fromkeys(ends)
        self.shared.update(ends)

    def _share(self, boundary: int) -> None:
        set_green(self.diagram, boundary, PLAIN_GREEN)
        self.shared.add(boundary)

    def doubled(self) -> Diagram:
        """The inputs are the kets and then the bras. So are the outputs, and the outcomes follow them."""
        half, shared = self.diagram, self.shared
        whole = composition.copy(half)
        mirror = composition.subdiagram(half, (v for v in half.vertices if v not in shared))
        mirror.set_scalar(half.scalar)
        heights = [vertex.qubit for vertex in half.vertices.values()]
        down = int(max(heights, default=0) - min(heights, default=0) + 1.5)
        ids = composition.paste(whole, composition.conjugate(mirror), down)
        for u, v, u_side, v_side, _ in half.wires.values():
            if (u in shared) != (v in shared):
                whole.connect((ids.get(u, u), u_side), (ids.get(v, v), v_side))
        kets = [v for v in half.outputs if v not in shared]
        whole.inputs |= dict.fromkeys(ids[v] for v in half.inputs)
        whole.outputs = dict.fromkeys(
            [*kets, *map(ids.__getitem__, kets), *(v for v in half.outputs if v in shared)]
        )
        separate(whole)
        return whole
