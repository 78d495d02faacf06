"""The entries of a vertex, as the lemmas on normal forms list them and add them up."""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction

from ..algebra import expressions, label_maps, labels, numbers, tolerances
from ..algebra.expressions import Value
from ..algebra.labels import Label
from ..algebra.numbers import Number, total
from ..algebra.scalar import Scalar
from ..algebra.symbolic import SymbolicBox
from ..diagram import normal
from ..diagram.generators import Generator, define
from ..diagram.mixed import Splitter
from ..diagram.normal import Entries, Levels
from ..diagram.semantics import Legs, Run
from ..diagram.wires import direction, number_of
from ..errors import TooLargeError
from ..rewriting.site import Mismatch, require

# A sum of floats is 0 if it is this small beside its terms.
_CANCELLED = tolerances.ROUNDING / 2


def require_room(boxes: int, wires: int) -> None:
    try:
        normal.check_size(boxes, wires)
    except TooLargeError:
        raise Mismatch(f"the normal form would have over {normal.MAX_VERTICES:,} vertices") from None


class Lister:
    """The `Semantics` that lists the entries of one vertex, whose legs are 0, 1, …"""

    def __init__(self, generator: Generator, sides: Sequence[str], dim: int) -> None:
        self.dim, self._count = dim, len(sides)
        self.entries: Entries = {}
        self.scalar = Scalar(dim)
        legs = sorted(range(len(sides)), key=lambda i: number_of(sides[i]))
        inputs, outputs = ([i for i in legs if direction(sides[i]) == side] for side in ("in", "out"))
        if isinstance(generator, Splitter):
            order, count = (
                outputs + inputs if generator.merges else inputs + outputs,
                generator.m * generator.n,
            )
            rows = (dict(zip(order, (x, *divmod(x, generator.n)), strict=True)) for x in range(count))
            self._fill(count, ((row, 1) for row in rows))
        elif dim == 1:
            self._fill(1, [({}, 1)])
        else:
            define(generator, self, inputs, outputs)

    def _fill(self, size: int, rows: Iterable[tuple[dict[int, int], Value]]) -> None:
        require_room(size, self._count)
        self.entries = added((tuple(row.get(i, 0) for i in range(self._count)), x) for row, x in rows)

    def copy(self, legs: Legs, label: Label) -> None:
        levels = (0, self.dim - 1) if isinstance(label, labels.Box | SymbolicBox) else range(self.dim)
        self._fill(
            len(levels), ((dict.fromkeys(legs, j), label_maps.value(label, j, self.dim)) for j in levels)
        )

    def linear(self, terms: Iterable[tuple[int, int]], constant: int) -> None:
        # Every vertex type has a leg with the coefficient ±1, if it has any.
        *others, (last, sign) = sorted(terms, key=lambda term: abs(term[1]) == 1) or [(-1, 0)]

        def rows() -> Iterator[tuple[dict[int, int], Number]]:
            for xs in itertools.product(*[range(self.dim)] * len(others)):
                rest = (constant + sum(a * x for (_, a), x in zip(others, xs, strict=True))) % self.dim
                row = {leg: x for (leg, _), x in zip(others, xs, strict=True)}
                yield row | {last: -sign * rest % self.dim}, int(bool(sign) or not rest)

        self._fill(self.dim ** min(len(others), 64), rows())

    def hadamard(self, a: int, b: int, weight: int) -> None:
        self.scalar.add_dim_power(-1)
        pairs = ((j, k) for j in range(self.dim) for k in range(self.dim))
        phase = numbers.phase_number
        self._fill(
            self.dim**2, (({a: j, b: k}, phase(Fraction(2 * weight * j * k, self.dim) % 2)) for j, k in pairs)
        )

    def split(self, source: int, targets: Legs) -> None:
        rows = (({source: j, target: j}, 1) for target in targets for j in range(1, self.dim))
        self._fill(1 + len(targets) * (self.dim - 1), itertools.chain([({}, 1)], rows))

    def table(self, legs: Legs, runs: Sequence[Run]) -> None:
        rows = ((dict(zip(legs, xs, strict=True)), run.value) for run in runs for xs in run.places(self.dim))
        self._fill(len(runs) * self.dim, rows)


def added(terms: Iterable[tuple[Levels, Value]]) -> Entries:
    """Terms with the same levels are added up, and zeros left out."""
    groups: dict[Levels, list[Value]] = defaultdict(list)
    for levels, value in terms:
        groups[levels].append(value)
    entries = {}
    for levels, values in groups.items():
        if (value := expressions.add(values, _total)) != 0:
            entries[levels] = value
    return entries


def _total(values: Sequence[Number]) -> Number:
    value = total(values)
    require(numbers.fits_float(value), "a label would leave the range of floats")
    if len(values) > 1 and not all(map(numbers.is_exact, values)):
        size = math.hypot(*(abs(complex(x) * _CANCELLED) for x in values))
        return value if abs(complex(value) / 2) > size / 2 else 0
    return value
