"""The few basic gates that a matrix may turn out to be: their entries and their diagram."""

import itertools
from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from ..algebra import label_maps, labels, numbers
from ..algebra.exact import whole_root
from ..algebra.numbers import Angle, Number
from .generators import PLAIN_GREEN, Generator, Hadamard, Multiplier, XSpider, ZSpider
from .normal import Levels
from .sheet import Sheet
from .wiring import Diagram


class Piece(NamedTuple):
    """PHASE with a `label`, MUL with a factor, H or its inverse, SWAP, or a power of X, SUM or CZ."""

    name: str
    wires: tuple[int, ...]
    number: int = 1
    label: labels.Phases = labels.PLAIN


class Pieces(NamedTuple):
    """e^{iπ·phase} times the gates."""

    gates: list[Piece]
    phase: Angle = Fraction(0)

    @property
    def is_exact(self) -> bool:
        return not isinstance(self.phase, float) and not any(x.label.is_float for x in self.gates)


def _column(piece: Piece, xs: Levels, dim: int) -> Iterator[tuple[Levels, Number]]:
    """Where these levels of its wires go, but for the 1/√d of H."""
    name, _, m, label = piece
    if name == "H":
        yield from (((y,), _omega(m * xs[0] * y, dim)) for y in range(dim))
    elif name == "PHASE":
        yield xs, label_maps.entry(label, xs[0], dim)
    elif name == "CZ":
        yield xs, _omega(m * xs[0] * xs[1], dim)
    else:
        a, b = xs[0], xs[-1]
        moved = {"X": (a + m,), "MUL": (a * m,), "SUM": (a, b + m * a), "SWAP": (b, a)}[name]
        yield tuple(y % dim for y in moved), 1


def _omega(exponent: int, dim: int) -> Number:
    return numbers.phase_number(Fraction(2 * (exponent % dim), dim))


def entries_of(pieces: Pieces, count: int, dim: int) -> dict[Levels, Number]:
    """Those that are not 0, on `count` wires, by outputs and then inputs."""
    scale = numbers.phase_number(pieces.phase)
    for piece in pieces.gates:
        scale = numbers.divide(scale, whole_root(dim)) if piece.name == "H" else scale
    entries = {(*xs, *xs): scale for xs in itertools.product(range(dim), repeat=count)}
    for piece in pieces.gates:
        sums = defaultdict(list)
        for place, x in entries.items():
            for ys, y in _column(piece, tuple(place[wire] for wire in piece.wires), dim):
                moved = dict(zip(piece.wires, ys, strict=True))
                sums[tuple(moved.get(i, z) for i, z in enumerate(place))].append(numbers.multiply(x, y))
        entries = {place: x for place, some in sums.items() if (x := numbers.total(some)) != 0}
    return entries


def diagram_of(pieces: Pieces, count: int, dim: int) -> Diagram:
    sheet = Sheet(count, dim)
    sheet.diagram.scalar.add_phase(pieces.phase)
    for name, wires, m, label in pieces.gates:
        if name == "SWAP":
            a, b = wires
            sheet.ends[a], sheet.ends[b] = sheet.ends[b], sheet.ends[a]
        elif name == "SUM":
            sheet.bridge(wires, PLAIN_GREEN, None if m == 1 else Multiplier(m), XSpider())
        elif name == "CZ":
            sheet.bridge(wires, PLAIN_GREEN, Hadamard(m), PLAIN_GREEN)
            sheet.diagram.scalar.add_dim_power(1)
        else:
            boxes: dict[str, Generator] = {
                "X": XSpider(-m % dim),
                "MUL": Multiplier(m),
                "H": Hadamard(m),
                "PHASE": ZSpider(label),
            }
            sheet.append(boxes[name], *wires)
    return sheet.finish()
