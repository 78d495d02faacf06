"""The gates of a diagram that has the shape of a circuit, found by following its wires from the inputs.

Positions only say where wires cross, and so where a SWAP goes. The matrix never depends on them.
"""

from collections import deque

from ..algebra.modular import is_unit
from ..algebra.stabilisers import as_phases
from ..diagram.generators import Dualiser, Hadamard, Multiplier, XSpider, ZBox, label_of
from ..diagram.wires import Leg
from ..diagram.wiring import Diagram
from .extraction import check_is_phase
from .gates import Gate
from .phases import phase_gates, signed

_BOXES = (Hadamard, Multiplier, Dualiser)
# A pink spider is 1 where the sum of its legs, with these signs, is k.
_SIGNS = {"in": 1, "out": -1}


def traced(diagram: Diagram) -> list[Gate] | None:
    """Basic gates with the diagram's matrix up to a global phase, or None if it has another shape."""
    diagram.check()
    tracer = _Tracer(diagram)
    if not tracer.run():
        return None
    check_is_phase(tracer.scalar)
    return tracer.gates


class _Tracer:
    """Each wire of the circuit has a head: the vertex that it has reached.

    At a green head the wire holds the spider's value, and at a pink one the signed sum of the legs so far.
    """

    def __init__(self, diagram: Diagram) -> None:
        self.diagram, self.dim, self.scalar = diagram, diagram.dim, diagram.scalar.copy()
        self.gates: list[Gate] = []
        self.heads = list(diagram.inputs)
        self.wire_at = {v: wire for wire, v in enumerate(self.heads)}
        # The legs of each head that no gate stands for yet.
        self.ahead = {v: {leg.wire.key: leg for leg in diagram.legs(v)} for v in self.heads}
        self.unseen = set(diagram.vertices) - set(self.heads)
        self.lanes = {diagram.vertices[v].qubit: wire for wire, v in enumerate(self.heads)}
        # The wires whose next spider is drawn on another wire, and that other.
        self.crossing: dict[int, int] = {}
        self.pending = deque(range(len(self.heads)))

    def run(self) -> bool:
        while self.pending or self.crossing:
            if self.pending:
                self._advance(self.pending.popleft(), heeds_lanes=True)
            else:
                self._advance(next(iter(self.crossing)), heeds_lanes=False)
        if self.unseen or self.wire_at.keys() != self.diagram.outputs.keys():
            return False
        for wire, v in enumerate(self.diagram.outputs):
            if self.wire_at[v] != wire:
                self._swap(wire, self.wire_at[v])
        return True

    def _swap(self, a: int, b: int) -> None:
        self.gates.append(Gate("SWAP", min(a, b), max(a, b)))
        self.heads[a], self.heads[b] = self.heads[b], self.heads[a]
        self.wire_at |= {self.heads[a]: a, self.heads[b]: b}

    def _advance(self, wire: int, heeds_lanes: bool) -> None:
        """Move the head on, if only one leg is ahead of it."""
        head = self.heads[wire]
        self.crossing.pop(wire, None)
        if len(self.ahead[head]) != 1:
            return
        (leg,) = self.ahead[head].values()
        v, vertex = leg.neighbour, self.diagram.vertices[leg.neighbour]
        lane = self.lanes.get(vertex.qubit, wire)
        if heeds_lanes and lane != wire and isinstance(vertex.generator, ZBox):
            if self.crossing.get(lane) == wire:
                del self.crossing[lane]
                self._swap(wire, lane)
                self.pending += wire, lane
            else:
                self.crossing[wire] = lane
            return
        if v not in self.unseen or v in vertex.links or (gates := self._entering(leg, wire)) is None:
            return
        if isinstance(pink := self.diagram.generator(head), XSpider):
            shift = signed(-pink.k, self.dim)
            self.gates += [Gate("X", wire, power=shift)] * bool(shift) + self._scaling(
                -_SIGNS[leg.side], wire
            )
        self.gates += gates
        del self.ahead[head], self.wire_at[head]
        self.unseen.remove(v)
        self.heads[wire], self.wire_at[v] = v, wire
        self.ahead[v] = {x.wire.key: x for x in self.diagram.legs(v) if x.wire != leg.wire}
        for bridge in list(self.ahead[v].values()):
            self._bridge(v, bridge)
        self.pending.append(wire)

    def _scaling(self, factor: int, wire: int) -> list[Gate]:
        return [Gate("MUL", wire, factor=signed(factor, self.dim))] * (factor % self.dim != 1)

    def _factor(self, leg: Leg) -> int | None:
        """What a multiplier or dualiser multiplies by, coming from this leg."""
        box = self.diagram.generator(leg.neighbour)
        if not isinstance(box, Multiplier):
            return -1 if isinstance(box, Dualiser) else None
        if leg.far_side == "in":
            return box.m
        return pow(box.m, -1, self.dim) if is_unit(box.m, self.dim) else None

    def _entering(self, leg: Leg, wire: int) -> list[Gate] | None:
        """The gates for the vertex at the far end of the leg, if it is one that a circuit has."""
        match self.diagram.generator(leg.neighbour):
            case ZBox() as box:
                label = as_phases(label_of(box), self.dim)
                return None if label is None else phase_gates(label, wire, self.dim)
            case XSpider():
                return self._scaling(_SIGNS[leg.far_side], wire)
            case Hadamard(weight) if self.dim > 2 and (weight + 1) % self.dim == 0:
                return [Gate("H", wire, power=-1)]
            case Hadamard(weight) if is_unit(weight, self.dim):
                return [*self._scaling(weight, wire), Gate("H", wire)]
        if (factor := self._factor(leg)) is not None and is_unit(factor, self.dim):
            return self._scaling(factor, wire)
        return [] if leg.neighbour in self.diagram.outputs else None

    def _onwards(self, leg: Leg) -> Leg:
        """The leg itself, or if it leads into a box that no wire has reached, the one that leads out."""
        if leg.neighbour in self.unseen and isinstance(self.diagram.generator(leg.neighbour), _BOXES):
            return next(x for x in self.diagram.legs(leg.neighbour) if x.wire != leg.wire)
        return leg

    def _bridge(self, v: int, first: Leg) -> None:
        """If the leg leads from a green head to another head, or back, make it a SUM or a CZ."""
        last = self._onwards(first)
        u, generator = last.neighbour, self.diagram.generator
        if u == v or u not in self.wire_at:
            return
        if isinstance(generator(v), XSpider) and isinstance(generator(u), ZBox):
            self._bridge(u, self.ahead[u][last.wire.key])
            return
        if not isinstance(generator(v), ZBox):
            return
        wires, box = (self.wire_at[v], self.wire_at[u]), generator(first.neighbour)
        if isinstance(box, Hadamard) and first is not last and isinstance(generator(u), ZBox):
            self.gates.append(Gate("CZ", *sorted(wires), power=signed(box.weight, self.dim)))
            self.scalar.add_dim_power(-1)
        elif (
            isinstance(generator(u), XSpider)
            and (factor := 1 if first is last else self._factor(first)) is not None
        ):
            self.gates.append(Gate("SUM", *wires, power=signed(factor * _SIGNS[last.far_side], self.dim)))
        else:
            return
        del self.ahead[v][first.wire.key], self.ahead[u][last.wire.key]
        self.unseen.discard(first.neighbour)
        self.pending += wires
