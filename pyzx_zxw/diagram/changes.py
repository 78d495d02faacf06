"""The difference that one rewrite makes, small enough to keep for every step."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from operator import is_not
from typing import Any, NamedTuple, TypeAlias

from ..algebra.scalar import Scalar, rebase
from ..errors import DerivationError
from . import composition
from .generators import Boundary, same_generator
from .vertex import VertexState
from .wires import Wire
from .wiring import Diagram, Journal

KeptWire: TypeAlias = tuple[Wire, dict[str, Any] | None]


class Part(NamedTuple):
    vertices: dict[int, VertexState]
    wires: tuple[KeptWire, ...]


class Change(NamedTuple):
    """`before` gives way to `after`, and the scalar is multiplied by `factor`. A vertex in both stays.

    Or else the `whole` diagram, scalar included, is replaced: the first of the pair by the second.
    """

    before: Part
    after: Part
    factor: Scalar
    whole: tuple[Diagram, Diagram] | None = None

    def undone(self) -> "Change":
        """The opposite change of vertices and wires. It leaves the scalar, since the factor may be 0."""
        return Change(self.after, self.before, Scalar(self.factor.dim), self.whole and self.whole[::-1])

    def inverse(self) -> "Change":
        return self.undone()._replace(factor=self.factor.inverse())

    def new_vertices(self) -> set[int]:
        return self.after.vertices.keys() - self.before.vertices.keys()


@contextmanager
def recording(diagram: Diagram, changes: list[Change]) -> Iterator[None]:
    """Append what the block does to `changes`. If the block fails, undo it instead."""
    outer, scalar = diagram.journal, diagram.scalar
    journal = diagram.journal = Journal({}, {})
    diagram.scalar = Scalar(scalar.dim)
    try:
        try:
            yield
        finally:
            change = _read(diagram, journal)
            rebase(scalar, diagram.scalar.dim)
            diagram.journal, diagram.scalar = None, scalar
    except BaseException:
        apply(diagram, change.undone())
        raise
    else:
        scalar.mult_with_scalar(change.factor)
        changes.append(change)
    finally:
        diagram.journal = outer


def _read(diagram: Diagram, journal: Journal) -> Change:
    old: dict[int, VertexState] = {}
    new: dict[int, VertexState] = {}
    for v, before in journal.vertices.items():
        after = diagram.state(v)
        if (
            before is None
            or after is None
            or before.dim != after.dim
            or any(map(is_not, before[:4], after[:4]))
        ):
            old |= {v: before} if before else {}
            new |= {v: after} if after else {}
    removed, added = [], []
    for key, kept in journal.wires.items():
        wire = diagram.wires.get(key)
        if kept is None or wire != kept[0]:
            removed += [kept] if kept else []
            added += [(wire, diagram.wire_data.get(key))] if wire else []
    return Change(Part(old, tuple(removed)), Part(new, tuple(added)), diagram.scalar)


def check_fits(diagram: Diagram, change: Change) -> None:
    """Raise unless the diagram holds what the change removes, and has room for what it adds."""
    before, after, _, whole = change
    if whole and (reason := mismatch(whole[0], diagram)):
        raise DerivationError(f"It starts from another diagram. {reason}")
    for v, state in before.vertices.items():
        if v not in diagram.vertices:
            raise DerivationError(f"It changes vertex {v}, which is not there.")
        if state.dim != (dim := diagram.vertices[v].dim):
            raise DerivationError(f"It takes vertex {v} to have dimension {state.dim}, not {dim}.")
        if not same_generator(state.generator, diagram.generator(v), dim):
            raise DerivationError(
                f"It takes vertex {v} for {state.generator!r}, not {diagram.generator(v)!r}."
            )
    for v, state in (*before.vertices.items(), *after.vertices.items()):
        if isinstance(state.generator, Boundary):
            raise DerivationError(f"It changes the boundary vertex {v}.")
        if v in diagram.vertices and v not in before.vertices:
            raise DerivationError(f"It adds vertex {v}, which is there already.")
    legs: Counter[int] = Counter()
    for ends, count in Counter(wire.ends for wire, _ in before.wires).items():
        (u, _), (v, _) = ends
        if u not in diagram.vertices or sum(wire.ends == ends for wire in diagram.between(u, v)) < count:
            raise DerivationError(f"It removes a wire between {u} and {v} that is not there.")
        legs.update({u: count})
        legs.update({v: count})
    gone = before.vertices.keys() - after.vertices.keys()
    for v in gone:
        if legs[v] != diagram.degree(v):
            raise DerivationError(f"It removes vertex {v}, but not all its wires.")
    for wire, _ in after.wires:
        for v in wire.source, wire.target:
            if v in gone or not (v in diagram.vertices or v in after.vertices):
                raise DerivationError(f"It adds a wire to vertex {v}, which is not there.")


def apply(diagram: Diagram, change: Change) -> None:
    """Make a change that fits. Wires with the same ends are interchangeable."""
    before, after, factor, whole = change
    if whole:
        diagram.become(composition.copy(whole[1]))
    for wire, _ in before.wires:
        found = diagram.find(wire)
        assert found is not None
        diagram.disconnect(found)
    for v in before.vertices.keys() - after.vertices.keys():
        diagram.remove(v)
    for v, (generator, qubit, row, data, dim) in after.vertices.items():
        if v in diagram.vertices:
            diagram.set_generator(v, generator, dim)
            diagram.move(v, qubit, row)
        else:
            diagram.add(generator, qubit, row, v, dim)
        diagram.vertices[v].data = data
    for (u, v, u_side, v_side, key), data in after.wires:
        wire = diagram.connect((u, u_side), (v, v_side), None if key < 0 or key in diagram.wires else key)
        if data:
            diagram.wire_data[wire.key] = data
    diagram.scalar.mult_with_scalar(factor)
    diagram.settle()


def mismatch(expected: Diagram, found: Diagram) -> str | None:
    """How two diagrams differ, id for id, if they do. Positions and users' data do not count."""
    for v in sorted(expected.vertices.keys() | found.vertices.keys()):
        a, b = (side.generator(v) if v in side.vertices else None for side in (expected, found))
        if a and b and (m := expected.vertices[v].dim) != (n := found.vertices[v].dim):
            return f"Vertex {v} should have dimension {m}, but has {n}."
        if a is None or b is None or not same_generator(a, b, m):
            return f"Vertex {v} should be {a or 'absent'}, but is {b or 'absent'}."
    ours, theirs = (Counter(wire.ends for wire in side.wires.values()) for side in (expected, found))
    for (u, _), (v, _) in (ours - theirs) + (theirs - ours):
        return f"The wires between {u} and {v} differ."
    if (list(expected.inputs), list(expected.outputs)) != (list(found.inputs), list(found.outputs)):
        return "The inputs or outputs differ."
    if not expected.scalar.is_close(found.scalar):
        return f"The scalar should be {expected.scalar}, but is {found.scalar}."
    return None
