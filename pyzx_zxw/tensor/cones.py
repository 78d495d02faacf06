"""Light cones.

In ⟨ψ|A|ψ⟩, a unitary gate at the end of ψ that commutes with A meets its adjoint and cancels.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from ..algebra.labels import Phases
from ..algebra.modular import is_unit
from ..algebra.scalar import Scalar, multiply_by_root
from ..diagram import composition
from ..diagram.generators import BOUNDARY, Dualiser, Hadamard, Labelled, Multiplier, XSpider, ZBox, label_of
from ..diagram.matrix import Matrix, stored_in
from ..diagram.mixed import MixedBox, Splitter
from ..diagram.wires import Leg, Port, Side, numbered
from ..diagram.wiring import Diagram
from .gadgets import makes_powers

# How an operator or a gate acts on a wire: it commutes with Z there, or it need not.
DIAGONAL, FULL = 1, 2


@dataclass(eq=False, slots=True)
class _Gate:
    """A unitary or a normalised state, times √d^n for each (d, n) in `roots`."""

    vertices: tuple[int, ...]
    # For each wire, where it leaves the gate, and the leg by which it comes in, unless it starts here.
    ends: dict[int, tuple[Port, Leg | None]]
    acts: dict[int, int]
    roots: tuple[tuple[int, int], ...] = ()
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
        self._state, self._dims = state, state.output_dims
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
        _scale(norm, self._gates, 2)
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
            roots = ((self._dims[wire], int(is_phases)),)
            return _Gate((v,), {wire: ((v, side), None)}, {wire: FULL}, roots) if is_state else None
        if any(leg.neighbour in self._gone or leg.neighbour == v for leg in legs):
            return None
        if len(legs) == 1:
            match generator:
                case Hadamard(weight) | Multiplier(weight):
                    is_unitary = is_unit(weight, self._dims[wire])
                case _:
                    is_unitary = is_phases or isinstance(generator, XSpider | Dualiser)
            acts = {wire: DIAGONAL if is_phases else FULL}
            return _Gate((v,), {wire: ((v, side), legs[0])}, acts) if is_unitary else None
        if len(legs) == 2 and (is_phases or isinstance(generator, XSpider | MixedBox)):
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

    def _past_reduction(self, leg: Leg, side: Side) -> tuple[Leg, tuple[int, ...]]:
        """The other leg and the vertices of a splitter that keeps only the remainder, if the leg meets one
        on this side. Otherwise the leg itself.
        """
        state, v = self._state, leg.neighbour
        splitter = state.generator(v)
        if not isinstance(splitter, Splitter) or splitter.merges or leg.far_side != side:
            return leg, ()
        legs = {x.side: x for x in state.legs(v)}
        effect = state.generator(u := legs["out"].neighbour)
        if not isinstance(effect, ZBox) or not label_of(effect).is_plain or state.degree(u) != 1:
            return leg, ()
        return legs["out1" if side == "in" else "in"], (v, u)

    def _gadget(self, across: Leg) -> _Gate | None:
        """The evolution by a string of X and Z, if this leg leads to its hub and all its wires end in it."""
        state = self._state
        if (way := self._beyond(across)) is None:
            return None
        centre = self._past_reduction(way, "out1")[0].neighbour
        if centre in self._gone or not isinstance(hub := state.generator(centre), ZBox):
            return None
        # For each spider on a wire: the wire to its box, and the power of Z or else of X that it applies.
        vertices, arms, leaves = [centre], dict[int, tuple[int, int]](), 0
        roots = [(dim := state.vertices[centre].dim, 1)]
        for start in state.legs(centre):
            leg, reduction = self._past_reduction(start, "in")
            if (arm := self._beyond(leg)) is None or arm.neighbour in self._gone:
                return None
            vertices += *reduction, leg.neighbour, (v := arm.neighbour)
            match state.generator(leg.neighbour), state.generator(v), state.degree(v):
                case Hadamard(m), ZBox() as leaf, 1 if not reduction and is_unit(m, dim):
                    if not isinstance(label_of(leaf), Phases):
                        return None
                    leaves += 1
                case Hadamard(m), ZBox() as spider, 3 if label_of(spider).is_plain:
                    arms[v] = arm.wire.key, m
                    roots.append((state.vertices[v].dim, -1))
                case Multiplier(m), XSpider(), 3 if leg.far_side == "in":
                    arms[v] = arm.wire.key, m if arm.far_side == "in" else -m
                case _:
                    return None
        if leaves != 1 or len({*vertices}) < len(vertices):
            return None
        gate, twist = _Gate(tuple(vertices), {}, {}, tuple(roots)), 0
        fronts = (x for v in arms for x in state.legs(v) if x.neighbour in self._gone)
        for wire in [self._wire_of[x.wire.key] for x in fronts]:
            back, clock, shift, gate.acts[wire] = self._front[wire], 0, 0, DIAGONAL
            unit = dim // self._dims[wire]
            while (v := back.neighbour) in arms:
                (key, power), on = arms.pop(v), back
                (back,) = (x for x in state.legs(v) if x.wire.key not in (key, on.wire.key))
                if isinstance(state.generator(v), ZBox):
                    clock, twist = clock + power, twist + unit * power * shift
                elif (on.far_side, back.side) == ("out", "in"):
                    shift, twist, gate.acts[wire] = shift + power, twist - unit * power * clock, FULL
                else:
                    return None
            if v in self._gone or v in vertices:
                return None
            gate.ends[wire] = self._front[wire].far, back
        return gate if not arms and makes_powers(label_of(hub), twist, dim) else None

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
        state, v, boxes = self._state, self._front[wire].neighbour, list[int]()
        # From a control of a larger dimension, the level is reduced before it is multiplied.
        is_control = isinstance(state.generator(v), Labelled)
        near, before = self._past_reduction(across, "in") if is_control else (across, ())
        if isinstance(box := state.generator((last := near).neighbour), Hadamard | Multiplier):
            boxes = [near.neighbour]
            (last,) = (leg for leg in state.legs(near.neighbour) if leg.wire.key != near.wire.key)
        last, after = (last, ()) if is_control else self._past_reduction(last, "out1")
        if (u := last.neighbour) == v or u in self._gone or state.degree(u) != 3:
            return None
        legs = [leg for leg in state.legs(u) if leg.wire.key != last.wire.key]
        legs.sort(key=lambda leg: leg.neighbour not in self._gone)
        vertices = v, u, *boxes, *before, *after
        if legs[0].neighbour not in self._gone or legs[1].neighbour in self._gone:
            return None
        if back.neighbour in vertices or legs[1].neighbour in vertices:
            return None
        other = self._wire_of[legs[0].wire.key]
        ends = {wire: (self._front[wire].far, back), other: (self._front[other].far, legs[1])}
        kinds = [state.generator(x) for x in (v, u)]
        if state.is_mixed and not (self._passes(v, wire, back) and self._passes(u, other, legs[1])):
            return None
        greens = [isinstance(x, Labelled) and isinstance(label_of(x), Phases) for x in kinds]
        if all(greens) and isinstance(box, Hadamard):
            return _Gate(
                vertices, {**ends}, dict.fromkeys(ends, DIAGONAL), ((state.vertices[boxes[0]].dim, -1),)
            )
        control, target, pink = (wire, other, kinds[1]) if greens[0] else (other, wire, kinds[0])
        if not any(greens) or not isinstance(pink, XSpider) or isinstance(box, Hadamard):
            return None
        if boxes and near.far_side != ("in" if greens[0] else "out"):  # The multiplier is transposed.
            return None
        sides = ends[target][0][1], ends[target][1].side, last.far_side if greens[0] else across.side
        is_plain = sides == ("out", "in", "in") and not pink.k % self._dims[target]
        is_plain &= all(label_of(x).is_plain for x in kinds if isinstance(x, Labelled))
        adds = (control, target, box.m if isinstance(box, Multiplier) else 1) if is_plain else None
        return _Gate(vertices, {**ends}, {control: DIAGONAL, target: FULL}, (), adds)

    def _passes(self, v: int, wire: int, back: Leg) -> bool:
        """Whether the wire goes through this vertex with all its levels."""
        return self._state.vertices[v].dim == self._dims[wire] == self._state.wire_dim(back.wire)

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
            or (later.adds[2] + multiple) % self._dims[target]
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
        part.set_scalar(state.scalar)
        _scale(part.scalar, (gate for gate in self._gates if gate not in cone.gates), 1)
        ports = {wire: leg.far for wire, leg in self._front.items()}
        for gate in gates:
            for v in gate.vertices:
                vertex = state.vertices[v]
                part.add(vertex.generator, vertex.qubit, vertex.row, v, vertex.dim)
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
            part.outputs[end := part.add(BOUNDARY, number, row, dim=self._dims[number])] = None
            part.join(ports[number], (end, "in"))
        part.settle()
        return part


def _scale(scalar: Scalar, gates: Iterable[_Gate], power: int) -> None:
    """By the norms of these gates, to this power."""
    total = Counter[int]()
    for gate in gates:
        for dim, count in gate.roots:
            total[dim] += count
    for dim, count in total.items():
        multiply_by_root(scalar, dim, power * count)
