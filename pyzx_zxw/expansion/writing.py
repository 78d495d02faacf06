"""Writing a proof out as the steps of a derivation."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from ..algebra.scalar import Scalar
from ..diagram.changes import Change, KeptWire, Part
from ..diagram.translation import generator_of, node_of
from ..diagram.vertex import VertexState
from ..diagram.wires import OPPOSITE, direction
from ..diagram.wires import Wire as SidedWire
from ..kernel.checker import REDRAW, Move
from ..kernel.matcher import Wire, placed, same_node
from ..kernel.notation import Port
from ..proofs.steps import Step
from ..rewriting.scripts import Instance, Proof
from .pieces import without
from .planning import Plan, match_of, rule_of

_NO_OPTIONS: dict[str, Any] = {}


def length(proof: Proof, depth: int | None) -> int:
    """Of what `Writer.open` writes."""
    if depth is None:
        return proof.length
    opens = depth > 1 or len(proof.uses) == 1
    return sum(
        length(use.instance.proof, max(depth - 1, 1)) if opens and use.instance.law.is_lemma else 1
        for use in proof.uses
    )


class Writer:
    """It follows the piece as the proof rewrites it. `emit` gets each step, and `ids` has unused ids."""

    def __init__(
        self, plan: Plan, ids: Iterator[int], emit: Callable[[Step], None], source: Step, run: int
    ) -> None:
        self._piece, self._proof = plan
        self._ids, self._emit, self._run = ids, emit, run
        self._strategy = source.rule.name
        before, _, _, factor = self._piece
        self._dim, self._one = factor.dim, Scalar(factor.dim)
        self._states = dict(before.states)
        self._wires: dict[Wire, list[KeptWire]] = defaultdict(list)
        for kept in before.wires:
            self._wires[before.canonical(kept)].append(kept)
        # Vertices and wires are written as they are to end up, where they can be, which saves a redraw.
        self._final_states: Mapping[int, VertexState] = {}
        self._final_wires: dict[Wire, KeptWire] = {}

    def rewrite(self, depth: int | None) -> dict[int, int]:
        """Returns the id that each vertex of the piece should have at the end, by the one that it has."""
        before, after, (outside, _), _ = self._piece
        wishes = dict(zip(self._proof.right, after.inside, strict=True)) if self._final_states else {}
        known = dict(zip(self._proof.outside, outside, strict=True))
        ids = self._open(self._proof, False, before.inside, known, {}, wishes, depth)
        return dict(zip(ids, after.inside, strict=True))

    def write(self, depth: int | None) -> None:
        """The proof, and then a redraw if the ids, the places or the sides of green legs differ."""
        after = self._piece.after
        self._final_states = after.states
        self._final_wires = {after.canonical(kept): kept for kept in after.wires}
        ids = {
            v: u
            for v, u in self.rewrite(depth).items()
            if v != u or self._states[v][1:] != after.states[u][1:]
        }
        wires = [kept for some in self._wires.values() for kept in some]
        staying = [kept for kept in wires if all(ids.get(v, v) == v for v in kept[0][:2])]
        staying = without(staying, without(staying, after.wires))
        removed, added = without(wires, staying), without(after.wires, staying)
        if ids or removed:
            old = Part({v: self._states[v] for v in ids}, tuple(removed))
            new = Part({v: after.states[v] for v in ids.values()}, tuple(added))
            self._step(
                Move(REDRAW, (), False, tuple(ids), tuple(ids.values()), ()), Change(old, new, self._one)
            )

    def _open(
        self,
        proof: Proof,
        backwards: bool,
        old: Sequence[int],
        ids: dict[int, int],
        outer: Mapping[int, Port],
        wishes: Mapping[int, int],
        depth: int | None,
    ) -> list[int]:
        """By handle: `ids` has its id, `outer` the port that it stands for, and `wishes` its last id."""
        first, last = (proof.right, proof.left) if backwards else (proof.left, proof.right)
        ids.update(zip(first, old, strict=True))
        # A proof that is one lemma is that lemma's proof.
        opens = depth is None or depth > 1 or len(proof.uses) == 1
        for use in reversed(proof.uses) if backwards else proof.uses:
            instance, is_reversed, taken, made, open_ends = use.reversed() if backwards else use
            ends = tuple([outer.get(v) or (ids[v], side) for v, side in open_ends])
            here = {v: ids.pop(v) for v in taken}
            if opens and instance.law.is_lemma:
                inner = instance.proof
                pairs = zip(inner.left if is_reversed else inner.right, made, strict=True)
                wished = {handle: wishes[v] for handle, v in pairs if v in wishes}
                ports = dict(zip(inner.outside, ends, strict=True))
                levels = depth and max(depth - 1, 1)
                new = self._open(inner, is_reversed, [*here.values()], {}, ports, wished, levels)
            else:
                new = self._new_ids(here, made, wishes)
                self._use(instance, is_reversed, tuple(here.values()), tuple(new), ends)
            ids.update(zip(made, new, strict=True))
        return [ids[v] for v in last]

    def _new_ids(self, here: dict[int, int], made: Sequence[int], wishes: Mapping[int, int]) -> list[int]:
        if not wishes:
            return [here[v] if v in here else next(self._ids) for v in made]
        freed = {*here.values()} - {here[v] for v in made if v in here}
        found = []
        for v in made:
            wish = wishes.get(v)
            is_free = wish is not None and (wish not in self._states or wish in freed)
            found.append(wish if is_free and wish is not None else here[v] if v in here else next(self._ids))
        return found

    def _use(
        self,
        instance: Instance,
        backwards: bool,
        old: tuple[int, ...],
        new: tuple[int, ...],
        ends: tuple[Port, ...],
    ) -> None:
        left, right, factor, *_ = instance.equation
        taken, made = (right, left) if backwards else (left, right)
        states, wires = self._states, self._wires
        around = [states[v] for v in old or [v for v, _ in ends]]
        qubit = sum([state.qubit for state in around]) / (len(around) or 1)
        row = sum([state.row for state in around]) / (len(around) or 1)
        before, after = {v: states.pop(v) for v in old}, {}
        was = dict(zip(old, taken.nodes, strict=True))
        for i, (v, node) in enumerate(zip(new, made.nodes, strict=True)):
            final = self._final_states.get(v)
            if was.get(v) == node:
                states[v] = before.pop(v)
            elif final and same_node(node_of(final.generator, self._dim), node):
                states[v] = after[v] = final
            else:
                states[v] = after[v] = VertexState(
                    generator_of(node, self._dim), qubit + i % 4 / 4, row + i // 4 / 4, None, self._dim
                )
        coming = list(placed(made, new, ends))
        come, go = Counter(coming), Counter(placed(taken, old, ends))
        removed, added = [], []
        # So that a wire between legs without sides runs as it does in the equation.
        starts = dict(zip(coming, made.wires, strict=True))
        for wire in sorted({wire for wire, _ in come.items() ^ go.items()}):
            if (count := come.get(wire, 0) - go.get(wire, 0)) > 0:
                first = starts[wire][0]
                source = ends[first][0] if isinstance(first, int) else new[first[0]]
                drawn = _with_sides(wire if wire[0][0] == source else (wire[1], wire[0]))
                added += (fresh := [self._final_wires.get(wire) or (drawn, None)] * count)
                wires[wire] += fresh
            else:
                removed += wires[wire][count:]
                del wires[wire][count:]
                if not wires[wire]:
                    del wires[wire]
        factor = self._one if factor is None else factor.inverse() if backwards else factor
        change = Change(Part(before, tuple(removed)), Part(after, tuple(added)), factor)
        self._step(Move(instance.law.name, instance.parameters, backwards, old, new, ends), change)

    def _step(self, move: Move, change: Change) -> None:
        rule = rule_of(move)
        assert rule is not None
        self._emit(Step(rule, match_of(move), _NO_OPTIONS, self._strategy, self._run, change, False, move))


def _with_sides(wire: Wire) -> SidedWire:
    """A leg without a side takes the one that makes the wire run from an output to an input."""
    (u, near), (v, far) = wire
    near, far = near or OPPOSITE[far or "in"], far or OPPOSITE[near or "out"]
    is_forwards = direction(near) == "out"
    return SidedWire(u, v, near, far, -1) if is_forwards else SidedWire(v, u, far, near, -1)
