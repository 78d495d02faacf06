"""A wire, and the sides of vertices that its ends are on."""

import functools
import re
from typing import NamedTuple, TypeAlias

# "in" or "out". Where legs are ordered, those are the first ones, and "in1", "out1", "in2", … follow.
# At a `MixedBox`, the number is the leg's dimension.
Side: TypeAlias = str
Port: TypeAlias = tuple[int, Side]
_SIDE = re.compile("(in|out)([1-9][0-9]{0,18})?")


class _Facing(dict[Side, Side]):
    def __missing__(self, side: Side) -> Side:
        return self[direction(side)]


# The plain side that faces a side.
OPPOSITE = _Facing({"in": "out", "out": "in"})


def is_side(value: object) -> bool:
    return isinstance(value, str) and (value in ("in", "out") or _SIDE.fullmatch(value) is not None)


def direction(side: Side) -> Side:
    """The side without its number."""
    return "in" if side[0] == "i" else "out"


def number_of(side: Side) -> int:
    return int(side.lstrip("inout") or 0)


def mirrored(side: Side) -> Side:
    """The other side, with the same number."""
    return OPPOSITE[side] + side.lstrip("inout")


@functools.lru_cache(maxsize=256)
def numbered(side: Side, count: int) -> tuple[Side, ...]:
    """The sides of so many ordered inputs or outputs."""
    return tuple(f"{side}{i or ''}" for i in range(count))


class Wire(NamedTuple):
    """An edge. `key` tells parallel wires apart."""

    source: int
    target: int
    source_side: Side
    target_side: Side
    key: int

    @property
    def ends(self) -> tuple[Port, Port]:
        """The two ports, in an order that does not depend on the way the wire was drawn."""
        a, b = (self.source, self.source_side), (self.target, self.target_side)
        return (a, b) if a <= b else (b, a)


class Leg(NamedTuple):
    """A wire as seen from one of its ends. A loop is two legs."""

    wire: Wire
    side: Side
    neighbour: int
    far_side: Side

    @property
    def far(self) -> Port:
        return self.neighbour, self.far_side
