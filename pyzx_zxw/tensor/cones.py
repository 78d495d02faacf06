"""Light cones.

In ⟨ψ|A|ψ⟩, a unitary gate at the end of ψ that commutes with A meets its adjoint and cancels.
"""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from ..algebra.labels import Phases
from ..algebra.modular import is_unit
from ..algebra.scalar import Scalar
from ..diagram import composition
from ..diagram.generators import BOUNDARY, Dualiser, Hadamard, Multiplier, XSpider, ZBox, label_of
from ..diagram.matrix import Matrix, stored_in
from ..diagram.wiring import Diagram, Leg, Port, numbered
from .gadgets import makes_powers

# How an operator or a gate acts on a wire: it commutes with Z there, or it need not.
DIAGONAL, FULL = 1, 2


@dataclass(eq=False, slots=True)
class _Gate:
    """√d^`dim_power` times a unitary or a normalised state."""

    vertices: tuple[int, ...]
    # For each wire, where it leaves the gate, and the leg by which it comes in, unless it starts here.
    ends: dict[int, tuple[Port, Leg | None]]
    acts: dict[int, int]
    dim_power: int = 0
    # For a SUM: the control, the target and the multiple.
    adds: tuple[int, int, int] | None = None
    # A SUM and its inverse around diagonal gates act on nothing themselves. Those gates need them.
    needs: list["_Gate"] = field(default_factory=list)


class Cone(NamedTuple):
    gates: frozenset[_Gate]
    wires: frozenset[int]

    def joined(self, other: "Cone") -> "Cone":
        return Cone(self.gates | other.gates, self.wires | other.wires)


class PeeledState:
    """A state as a core, and the gates that follow it. A circuit leaves no core."""

    def __init__(self, state: Diagram) -> None:
        self._state, self._dim = state, state.dim
        # The last gate comes first.
        self._gates: list[_Gate] = []
        self._gone = set(state.outputs)
        # For each wire that has not come to its start, the leg that leads into what is left.
        self._front = {wire: state.legs(v)[0] for wire, v in enumerate(state.outputs)}
        self._wire_of = {leg.wire.key: wire for wire, leg in self._front.items()}
        self._stacks: dict[int, list[_Gate]] = defaultdict(list)
        self.is_whole = any(leg.neighbour in self._gone for leg in self._front.values())
        pending = [] if self.is_whole else list(self._front)
        while pending:
            if (wire := pending.pop()) in self._front and (gate := self._last_gate(wire)):
                self._take(gate)
                pending += gate.ends
        self._core = [v for v in state.vertices if v not in self._gone]

    @property
    def is_circuit(self) -> bool:
        return not self._core and not self.is_whole

    def norm_squared(self) -> Scalar:
        """Of a circuit's state."""
        norm = self._state.scalar.conjugate()
        norm.mult_with_scalar(self._state.scalar)
        norm.dim_power += 2 * sum(gate.dim_power for gate in self._gates)
        return norm

    def _other_legs(self, wire: int) -> list[Leg]:
        front = self._front[wire]
        return [leg for leg in self._state.legs(front.neighbour) if leg.wire.key != front.wire.key]

    def _last_gate(self, wire: int) -> _Gate | None:
        v, side = self._front[wire].far
        generator, legs = self._state.generator(v), self._other_legs(wire)
        if isinstance(generator, Matrix):
            return self._matrix_gate(v, generator)
        is_phases = isinstance(generator, ZBox) and isinstance(label_of(generator), Phases)
        if not legs:
            is_state = is_phases or isinstance(generator, XSpider)
            return _Gate((v,), {wire: ((v, side), None)}, {wire: FULL}, is_phases) if is_state else None
        if any(leg.neighbour in self._gone or leg.neighbour == v for leg in legs):
            return None
        if len(legs) == 1:
            match generator:
                case Hadamard(weight) | Multiplier(weight):
                    is_unitary = is_unit(weight, self._dim)
                case _:
                    is_unitary = is_phases or isinstance(generator, XSpider | Dualiser)
            acts = {wire: DIAGONAL if is_phases else FULL}
            return _Gate((v,), {wire: ((v, side), legs[0])}, acts) if is_unitary else None
        if len(legs) == 2 and (is_phases or isinstance(generator, XSpider)):
            gate = self._bridge(wire, *legs) or self._bridge(wire, *reversed(legs))
            return gate or self._gadget(legs[0]) or self._gadget(legs[1])
        return None

    def _beyond(self, leg: Leg) -> Leg | None:
        """The other leg of the Hadamard or multiplier that this one leads to."""
        if leg.neighbour in self._gone or not isinstance(
            self._state.generator(leg.neighbour), Hadamard | Multiplier
        ):
            return None
        return next((x for x in self._state.legs(leg.neighbour) if x.wire.key != leg.wire.key), None)

    def _gadget(self, across: Leg) -> _Gate | None:
        """The evolution by a string of X and Z, if this leg leads to its hub and all its wires end in it."""
        state = self._state
        if (way := self._beyond(across)) is None or not isinstance(
            hub := state.generator(way.neighbour), ZBox
        ):
            return None
        # For each spider on a wire: the wire to its box, and the power of Z or else of X that it applies.
        vertices, arms, leaves, clocks = [way.neighbour], dict[int, tuple[int, int]](), 0, 0
        for leg in state.legs(way.neighbour):
            if (arm := self._beyond(leg)) is None or arm.neighbour in self._gone:
                return None
            vertices += leg.neighbour, (v := arm.neighbour)
            match state.generator(leg.neighbour), state.generator(v), state.degree(v):
                case Hadamard(m), ZBox() as leaf, 1 if isinstance(label_of(leaf), Phases) and is_unit(
                    m, self._dim
                ):
                    leaves += 1
                case Hadamard(m), ZBox() as spider, 3 if label_of(spider).is_plain:
                    arms[v], clocks = (arm.wire.key, m), clocks + 1
                case Multiplier(m), XSpider(), 3 if leg.far_side == "in":
                    arms[v] = arm.wire.key, m if arm.far_side == "in" else -m
                case _:
                    return None
        if leaves != 1 or len({*vertices}) < len(vertices):
            return None
        gate, twist = _Gate(tuple(vertices), {}, {}, 1 - clocks), 0
        fronts = (x for v in arms for x in state.legs(v) if x.neighbour in self._gone)
        for wire in [self._wire_of[x.wire.key] for x in fronts]:
            back, clock, shift, gate.acts[wire] = self._front[wire], 0, 0, DIAGONAL
            while (v := back.neighbour) in arms:
                (key, power), on = arms.pop(v), back
                (back,) = (x for x in state.legs(v) if x.wire.key not in (key, on.wire.key))
                if isinstance(state.generator(v), ZBox):
                    clock, twist = clock + power, twist + power * shift
                elif (on.far_side, back.side) == ("out", "in"):
                    shift, twist, gate.acts[wire] = shift + power, twist - power * clock, FULL
                else:
                    return None
            if v in self._gone or v in vertices:
                return None
            gate.ends[wire] = self._front[wire].far, back
        return gate if not arms and makes_powers(label_of(hub), twist, self._dim) else None

    def _matrix_gate(self, v: int, matrix: Matrix) -> _Gate | None:
        legs, count = {leg.side: leg for leg in self._state.legs(v)}, len(matrix.output_dims)
        if len(legs) != 2 * count or count != len(matrix.input_dims):
            return None
        pairs = [
            (legs[a], legs[b]) for a, b in zip(numbered("out", count), numbered("in", count), strict=True)
        ]
        if not all(on.neighbour in self._gone and back.neighbour not in self._gone for on, back in pairs):
            return None
        if self._state.connected(v, v) or not matrix.is_unitary:
            return None
        ends = {self._wire_of[on.wire.key]: ((v, on.side), back) for on, back in pairs}
        (rows, columns), _ = stored_in(matrix).places(count - len(matrix.controls))
        passing = count if (rows == columns).all() else len(matrix.controls)
        return _Gate((v,), {**ends}, {wire: DIAGONAL if i < passing else FULL for i, wire in enumerate(ends)})

    def _bridge(self, wire: int, across: Leg, back: Leg) -> _Gate | None:
        """A CZ or a SUM, if the leg `across` leads to the last vertex of another wire."""
        state, v, boxes, last = self._state, self._front[wire].neighbour, list[int](), across
        if isinstance(box := state.generator(across.neighbour), Hadamard | Multiplier):
            boxes = [across.neighbour]
            (last,) = (leg for leg in state.legs(across.neighbour) if leg.wire.key != across.wire.key)
        if (u := last.neighbour) == v or u in self._gone or state.degree(u) != 3:
            return None
        legs = [leg for leg in state.legs(u) if leg.wire.key != last.wire.key]
        legs.sort(key=lambda leg: leg.neighbour not in self._gone)
        vertices = v, u, *boxes
        if legs[0].neighbour not in self._gone or legs[1].neighbour in self._gone:
            return None
        if back.neighbour in vertices or legs[1].neighbour in vertices:
            return None
        other = self._wire_of[legs[0].wire.key]
        ends = {wire: (self._front[wire].far, back), other: (self._front[other].far, legs[1])}
        kinds = [state.generator(x) for x in (v, u)]
        greens = [isinstance(x, ZBox) and isinstance(label_of(x), Phases) for x in kinds]
        if all(greens) and isinstance(box, Hadamard):
            return _Gate(vertices, {**ends}, dict.fromkeys(ends, DIAGONAL), -1)
        control, target, pink = (wire, other, kinds[1]) if greens[0] else (other, wire, kinds[0])
        if not any(greens) or not isinstance(pink, XSpider) or isinstance(box, Hadamard):
            return None
        if boxes and across.far_side != ("in" if greens[0] else "out"):  # The multiplier is transposed.
            return None
        sides = ends[target][0][1], ends[target][1].side, last.far_side if greens[0] else across.side
        is_plain = sides == ("out", "in", "in") and not pink.k % self._dim
        is_plain &= all(label_of(x).is_plain for x in kinds if isinstance(x, ZBox))
        adds = (control, target, box.m if isinstance(box, Multiplier) else 1) if is_plain else None
        return _Gate(vertices, {**ends}, {control: DIAGONAL, target: FULL}, 0, adds)

    def _take(self, gate: _Gate) -> None:
        self._gates.append(gate)
        self._gone.update(gate.vertices)
        for wire, (_, back) in gate.ends.items():
            del self._front[wire]
            if back is not None:
                self._front[wire], self._wire_of[back.wire.key] = back, wire
        if gate.adds is not None:
            self._pair_up(gate, *gate.adds)
        for wire in gate.acts:
            self._stacks[wire].append(gate)

    def _pair_up(self, gate: _Gate, control: int, target: int, multiple: int) -> None:
        """Diagonal gates between a SUM and its inverse are diagonal gates on the control too, as in QAOA."""
        between = []
        for later in reversed(self._stacks[target]):
            if FULL in later.acts.values():
                break
            between.append(later)
        else:
            return
        if (
            later.adds is None
            or later.adds[:2] != (control, target)
            or (later.adds[2] + multiple) % self._dim
        ):
            return
        for other in reversed(self._stacks[control]):
            if other is later:
                break
            if other.acts.get(control) == FULL:
                return
        gate.acts, later.acts = {}, {}
        for diagonal in between:
            if diagonal.acts:
                diagonal.needs += gate, later
                if diagonal.acts.setdefault(control, 0) == 0:
                    diagonal.acts[control] = DIAGONAL
                    self._stacks[control].append(diagonal)

    def cone(self, acts: Mapping[int, int]) -> Cone:
        """What does not cancel around an operator that acts so on these wires."""
        if self.is_whole:
            return Cone(frozenset(), frozenset(range(len(self._state.outputs))))
        reach, kept = dict(acts), set[_Gate]()
        for gate in self._gates:
            for wire, act in gate.acts.items():
                if act + reach.get(wire, 0) > 2 * DIAGONAL:
                    kept.update((gate, *gate.needs))
                    reach.update({x: max(y, reach.get(x, 0)) for x, y in gate.acts.items()})
                    break
        return Cone(frozenset(kept), frozenset((*reach, *self._front)))

    def within(self, cone: Cone) -> Diagram:
        """The state on the cone's wires, in their order, with the norm of the whole."""
        state = self._state
        if self.is_whole:
            return state
        gates = [gate for gate in reversed(self._gates) if gate in cone.gates]
        part = composition.subdiagram(state, self._core)
        part.scalar = state.scalar.copy()
        part.scalar.dim_power += sum(gate.dim_power for gate in self._gates if gate not in cone.gates)
        ports = {wire: leg.far for wire, leg in self._front.items()}
        for gate in gates:
            for v in gate.vertices:
                part.add(state.generator(v), state.vertices[v].qubit, state.vertices[v].row, v)
            own = {*gate.vertices}
            inner = {leg.wire for v in own for leg in state.legs(v) if leg.neighbour in own}
            for wire in sorted(inner, key=lambda wire: wire.key):
                part.connect(*wire.ends)
            for number, (port, back) in gate.ends.items():
                if back is not None:
                    (entry,) = (end for end in back.wire.ends if end != back.far)
                    part.join(ports[number], entry)
                ports[number] = port
        part.next_vertex, row = state.next_vertex, state.right_edge + 1
        for number in sorted(cone.wires):
            part.outputs[end := part.add(BOUNDARY, number, row)] = None
            part.join(ports[number], (end, "in"))
        return part
