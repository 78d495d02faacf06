"""Hadamards, dualisers and multipliers, one after another."""

from typing import NamedTuple

from ..algebra.modular import is_unit
from ..diagram.generators import Dualiser, Generator, Hadamard, Multiplier
from ..diagram.wires import OPPOSITE, Leg, Side
from ..diagram.wiring import Diagram
from ..rewriting.direct import PairRule
from ..rewriting.equations import Readings, Way, undoing
from ..rewriting.finders import path
from ..rewriting.rule import two_way
from ..rewriting.site import Site, require
from ..rewriting.terms import Sides, Terms

BOXES = (Hadamard, Dualiser, Multiplier)


class _Merged(NamedTuple):
    generator: Generator
    # For a multiplier: which of its sides the first box's outer leg becomes.
    first_side: Side | None = None


def factor_towards(box: Generator, side: Side, dim: int) -> int | None:
    """m, if the leg on this side of a dualiser or multiplier always carries m times the other leg."""
    if isinstance(box, Dualiser):
        return dim - 1
    if not isinstance(box, Multiplier):
        return None
    if side == "out":
        return box.m % dim
    return pow(box.m, -1, dim) if is_unit(box.m, dim) else None


def _as_multiplier(p: int, q: int, dim: int, forwards: bool) -> _Merged | None:
    """The relation p·x ≡ q·y between the outer legs, if either is a multiple of the other."""
    ways: list[tuple[int, int, Side]] = [(p, q, "in"), (q, p, "out")]
    for top, bottom, side in ways if forwards else reversed(ways):
        if is_unit(bottom, dim):
            return _Merged(Multiplier(top * pow(bottom, -1, dim) % dim), side)
    return None


def _merged(diagram: Diagram, u: int, leg: Leg) -> _Merged | None:
    dim = diagram.dim
    first, second = diagram.generator(u), diagram.generator(leg.neighbour)
    # The shared wire carries f·x or g·y, where those are known.
    f, g = factor_towards(first, leg.side, dim), factor_towards(second, leg.far_side, dim)
    has_direction = isinstance(first, Multiplier) or isinstance(second, Multiplier)
    forwards = leg.far_side == "in" if isinstance(second, Multiplier) else leg.side == "out"
    match first, second:
        case Hadamard(a), Hadamard(b):
            relation = a, -b
        case Hadamard(a), _:
            return None if g is None else _Merged(Hadamard(a * g % dim))
        case _, Hadamard(b):
            return None if f is None else _Merged(Hadamard(b * f % dim))
        case _, _ if f is not None and g is not None:
            relation = f, g
        case _, Multiplier(m) if f is not None:
            relation = m * f, 1
        case Multiplier(m), _ if g is not None:
            relation = 1, m * g
        case _:
            return None
    merged = _as_multiplier(*relation, dim, forwards)
    if merged and merged.generator == Multiplier(dim - 1) and dim > 2 and not has_direction:
        return _Merged(Dualiser())
    return merged


def _check_series(diagram: Diagram, u: int, v: int) -> str | None:
    if not (isinstance(diagram.generator(u), BOXES) and isinstance(diagram.generator(v), BOXES)):
        return "the vertices are not both Hadamards, dualisers or multipliers"
    if not diagram.connected(u, v):
        return "no wire joins the vertices"
    if not any(_merged(diagram, u, leg) for leg in diagram.legs_to(u, v)):
        return "merging them would divide by a number that is not a unit mod d"
    return None


def _series(q: Terms, box: Generator | None = None, m: int = -1) -> Sides:
    """Two boxes in a row are one box, or a wire.

    H_a ; H_b = μ_{−a/b}, so H ; H = D (P1) and H ; H† = D ; D = the wire. μ_a ; μ_b = μ_{ab}.
    μ_m ; H_w = H_{mw}. D is μ_{−1}, and the transpose of μ_m is μ_{1/m} when m is a unit.
    """
    require(is_unit(m, q.dim), "m= is not a unit mod d")
    box, inverse = box or Hadamard(), pow(m, -1, q.dim)
    if isinstance(box, Hadamard):
        return q.mu(m) >> q.h(box.weight * inverse % q.dim), q.vertex(box)
    return q.mu(m) >> q.mu(inverse * (box.m if isinstance(box, Multiplier) else -1)), q.vertex(box)


def _split_box(site: Site, m: int = -1) -> Readings:
    box = site.diagram.generator(*site.expect(1))
    require(isinstance(box, BOXES), "the vertex is no Hadamard, dualiser or multiplier")
    yield {"box": box, "m": m}


def _merge_series(diagram: Diagram, u: int, v: int) -> None:
    legs = sorted(diagram.legs_to(u, v), key=lambda leg: (leg.side, leg.far_side))
    leg, merged = next((leg, m) for leg in legs if (m := _merged(diagram, u, leg)))
    diagram.disconnect(leg.wire)
    side = merged.first_side
    diagram.move_legs(u, u, side)
    diagram.move_legs(v, u, side and OPPOSITE[side])
    diagram.remove(v)
    diagram.set_generator(u, merged.generator)
    if merged.generator == Multiplier(1):
        diagram.dissolve(u)


box_merge = two_way(
    "box_merge",
    _series,
    PairRule(BOXES, _check_series, _merge_series),
    undoing(_series, Way(path(BOXES), _split_box)),
)
