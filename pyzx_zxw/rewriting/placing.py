"""Where the vertices that a rewrite adds are drawn."""

from collections.abc import Collection, Sequence
from typing import TypeAlias

from ..diagram.wiring import Diagram

# (qubit, row)
Position: TypeAlias = tuple[float, float]

_MAX_NUDGES = 16


def position(diagram: Diagram, v: int) -> Position:
    return diagram.vertices[v].qubit, diagram.vertices[v].row


def centre(diagram: Diagram, vertices: Sequence[int]) -> Position:
    spots = [position(diagram, v) for v in vertices] or [(0, 0)]
    return sum(qubit for qubit, _ in spots) / len(spots), sum(row for _, row in spots) / len(spots)


def towards(start: Position, end: Position, share: float) -> Position:
    return start[0] + share * (end[0] - start[0]), start[1] + share * (end[1] - start[1])


def free_spot(spot: Position, taken: Collection[Position]) -> Position:
    """The spot, rounded, or one below it that is not taken."""
    spots = ((round(spot[0] + nudge / 2, 4), round(spot[1], 4)) for nudge in range(_MAX_NUDGES))
    return next((near for near in spots if near not in taken), spot)


def beside(diagram: Diagram, v: int, neighbours: Sequence[int]) -> Position:
    """A spot on the way from v to these neighbours; below v if there are none."""
    here = position(diagram, v)
    spot = towards(here, centre(diagram, neighbours), 0.5) if neighbours else (here[0] + 0.5, here[1] + 0.5)
    return free_spot(spot, {here, *(position(diagram, u) for u in neighbours)})
