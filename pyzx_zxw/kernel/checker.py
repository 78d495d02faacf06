"""Following a derivation: each step must be made of the kernel's equations, and do just what it claims."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from ..algebra.scalar import Scalar
from .arithmetic import Refusal, demand
from .axioms import AXIOMS
from .definitions import DEFINITIONS, scalar
from .matcher import Graph, Wire, same_node
from .notation import Equation, Node, Port, Schema

EQUATIONS: Mapping[str, Schema] = {**AXIOMS, **DEFINITIONS, "scalar": scalar}
REDRAW = "redraw"


class Move(NamedTuple):
    """One use of an equation. A redraw has none: it gives the vertices `old` the ids `new`."""

    name: str
    parameters: tuple[Any, ...]
    backwards: bool
    # The vertices of the side that goes and of the side that comes, in the equation's order.
    old: tuple[int, ...]
    new: tuple[int, ...]
    # The port outside to which each open end leads.
    ends: tuple[Port, ...]


class Claim(NamedTuple):
    """What a step says it does: what each vertex becomes, the wires removed and added, and the factor."""

    nodes: Mapping[int, Node | None]
    removed: Sequence[Wire]
    added: Sequence[Wire]
    factor: Scalar


def types_in(value: Any) -> Any:
    """So that a cache keeps 0.5 and 1/2 apart."""
    return tuple(map(types_in, value)) if isinstance(value, tuple) else type(value)


@lru_cache(maxsize=1024)
def _instance(name: str, dim: int, parameters: tuple[Any, ...], types: Any) -> Equation:
    demand(name in EQUATIONS, f"{name} is no axiom and no definition")
    try:
        return EQUATIONS[name](dim, *parameters)
    except (TypeError, ValueError, LookupError):
        raise Refusal(f"{name} does not take these parameters") from None


class Checker:
    """It starts from a diagram, with its inputs and outputs in order, and its scalar."""

    def __init__(self, graph: Graph, inputs: Sequence[int], outputs: Sequence[int], scalar: Scalar) -> None:
        self._graph, self._boundaries, self._scalar = graph, [[*inputs], [*outputs]], scalar.copy()
        self._one = Scalar(graph.dim)
        # Whether any number so far was a float, so that the tolerance counts.
        self.has_floats = not scalar.is_exact or any(node.has_floats for node in graph.nodes.values())

    def step(self, moves: Iterable[Move], claim: Claim) -> None:
        nodes, factor = self._graph.nodes, self._one
        before = {v: nodes.get(v) for v in claim.nodes}
        # What the moves remove and the claim adds must be what the moves add and the claim removes.
        ours, theirs = Counter(claim.added), Counter(claim.removed)
        for move in moves:
            for v in move.old + move.new:
                before.setdefault(v, nodes.get(v))
            removed, added, part = self.move(move)
            ours.update(removed)
            theirs.update(added)
            if part is not None:
                factor = factor.copy()
                factor.mult_with_scalar(part)
        for v, old in before.items():
            self._agree(v, claim.nodes.get(v, old))
        for ((u, _), (v, _)), _ in ours.items() ^ theirs.items():
            raise Refusal(f"the equation leaves other wires between {u} and {v}")
        self.has_floats |= not claim.factor.is_exact
        if not factor.is_close(claim.factor):
            raise Refusal(f"the equation multiplies the scalar by {factor}, not by {claim.factor}")

    def move(self, move: Move) -> tuple[list[Wire], list[Wire], Scalar | None]:
        """Returns the wires that it removes, those that it adds, and what it multiplies the scalar by."""
        if move.name == REDRAW:
            demand(len({*move.old}) == len(move.old) == len(move.new), "a vertex does not get one new id")
            ids = dict(zip(move.old, move.new, strict=True))
            self._boundaries = [[ids.get(v, v) for v in side] for side in self._boundaries]
            return *self._graph.rename(ids), None
        found = _instance(move.name, self._graph.dim, move.parameters, types_in(move.parameters))
        demand(len(move.ends) == len(found.ends), "it names the wrong number of open ends")
        taken, given = (found.right, found.left) if move.backwards else (found.left, found.right)
        removed, added = self._graph.rewrite(taken, given, move.old, move.new, move.ends)
        self.has_floats |= found.has_floats
        factor = found.factor
        if factor is not None and move.backwards and factor.is_zero:
            # The number 0 can be moved into a box only if it is the whole scalar.
            demand(self._scalar.is_zero, "it divides by 0")
            self._scalar = self._one.copy()
            return removed, added, factor
        if factor is not None:
            factor = factor.inverse() if move.backwards else factor
            self._scalar.mult_with_scalar(factor)
        return removed, added, factor

    def _agree(self, v: int, claimed: Node | None) -> None:
        found = self._graph.nodes.get(v)
        if found is not claimed:
            if not same_node(found, claimed):
                raise Refusal(f"vertex {v} should be {found or 'absent'}, but is {claimed or 'absent'}")
            self.has_floats |= claimed is not None and claimed.has_floats

    def arrive(self, graph: Graph, inputs: Sequence[int], outputs: Sequence[int], scalar: Scalar) -> None:
        """Confirm that the moves so far have led to this diagram, id for id."""
        for v in self._graph.nodes.keys() | graph.nodes.keys():
            self._agree(v, graph.nodes.get(v))
            demand(self._graph.legs[v] == graph.legs[v], f"vertex {v} has other wires")
        demand(self._boundaries == [[*inputs], [*outputs]], "the inputs or outputs differ")
        self.has_floats |= not scalar.is_exact
        if not self._scalar.is_close(scalar):
            raise Refusal(f"the scalar should be {self._scalar}, but is {scalar}")
