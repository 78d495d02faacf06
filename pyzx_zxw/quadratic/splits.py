"""Writing a term as a sum of terms with fewer labels, at a prime d.

A T label is a power of T times a stabiliser phase, and is no stabiliser phase itself.
"""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from itertools import combinations
from typing import TypeAlias

from ..algebra import label_maps, labels
from ..algebra.exact import IMAGINARY
from ..algebra.labels import PhasePolynomial
from .summands import Draft, Summand

_T_INVERSE = labels.polynomial(2, [Fraction(-1, 4)])
# Cube roots are looked for up to this size, with either sign.
_MAX_ROOT = 2**12
# For three and for five labels: the factor of each term, the power of S on each variable, and whether all
# the variables are equal in it.
_CATS = {
    3: ((IMAGINARY, 0, False), (1 - IMAGINARY, 0, True)),
    5: (((IMAGINARY - 1) / 2, 0, False), ((-IMAGINARY - 1) / 2, 1, False), (2, 0, True)),
}


@dataclass(frozen=True)
class Cut:
    """One term for each level of a variable, whatever its labels are."""

    variable: int
    count: int
    # How many labels each term is expected to lose.
    gain: int = 1

    def term(self, whole: Summand, number: int) -> Summand:
        return fixed(whole, [(self.variable, number)])


@dataclass(frozen=True)
class Pair:
    """One term for each c in y = ratio · x + c. The cubes in the T labels of x and y then cancel."""

    x: int
    y: int
    ratio: int
    count: int
    gain: int = 2

    def term(self, whole: Summand, number: int) -> Summand:
        draft, dim = Draft(whole), whole.dim
        label = draft.form.labels.pop(self.y)
        moved = label_maps.reindexed(label, dim, self.ratio, number)
        assert moved is not None
        draft.scalar.add_float(label_maps.entry(label, number, dim))
        draft.form.multiply(self.x, moved)
        draft.constrain([(self.y, 1), (self.x, -self.ratio)], number)
        return draft.finished()


@dataclass(frozen=True)
class Cat:
    """At d = 2, three or five T labels become one T† on their parity, in two or three terms.

    With a T on the parity too, the labels give i^{w/2} on the strings of even weight w. Between the least
    and the greatest w, that is a combination of 1 and i^w. The last term mends those two strings.
    """

    variables: tuple[int, ...]
    gain: int

    @property
    def count(self) -> int:
        return len(_CATS[len(self.variables)])

    def term(self, whole: Summand, number: int) -> Summand:
        draft, (factor, power, are_equal) = Draft(whole), _CATS[len(self.variables)][number]
        form = draft.form
        parity = form.add_variable()
        draft.scalar.add_float(factor)
        for v in *self.variables, parity:
            form.multiply(v, _T_INVERSE)
            form.matrix.add(v, v, power)
        if are_equal:
            form.matrix.add(parity, parity, -1)
            for v in self.variables:
                draft.constrain([(v, 1), (parity, 1)])
        else:
            draft.constrain((v, 1) for v in (*self.variables, parity))
        return draft.finished()


Split: TypeAlias = Cut | Pair | Cat


def fixed(whole: Summand, levels: Iterable[tuple[int, int]]) -> Summand:
    """The part of the sum in which these variables have these levels."""
    draft = Draft(whole)
    for v, level in levels:
        for label in draft.take_labels(v):
            draft.scalar.add_float(label_maps.entry(label, level, whole.dim))
        draft.constrain([(v, 1)], level)
    return draft.finished()


def t_powers(term: Summand) -> dict[int, int]:
    """The variables that have a T label and no other, with its power of T, up to a common factor."""
    found = ((v, x) for v, x in term.phases.items() if isinstance(x, PhasePolynomial) and v not in term.boxes)
    return {v: power for v, label in found if (power := _t_power(label, term.dim))}


@lru_cache(maxsize=1024)
def _t_power(label: PhasePolynomial, dim: int) -> int:
    units = {2: [Fraction(1, 4)], 3: [Fraction(2, 9), Fraction(2, 3)]}.get(dim, [Fraction(2, dim)] * 3)
    padded = [*label.differences, Fraction(0), Fraction(0), Fraction(0)]
    steps = [x / unit for x, unit in zip(padded, units, strict=False)]
    return int(steps[0 if dim <= 3 else 2]) % dim if all(x.denominator == 1 for x in steps) else 0


def plain_split(dim: int, t_count: int) -> tuple[int, int]:
    """The terms and the gain that `best_split` reaches at the least, if the powers of T are 1 and −1."""
    return (3, 4) if dim == 2 and t_count >= 5 else (dim, 2 if t_count >= 2 else 1)


def best_split(term: Summand) -> Split:
    """The one with the fewest terms for each label that it removes. The term must have a label."""
    return min(_splits(term), key=lambda split: math.log(split.count) / split.gain)


def _splits(term: Summand) -> Iterator[Split]:
    dim, powers, hubs = term.dim, t_powers(term), term.hubs()
    small = {hub: near for hub, near in hubs.items() if len(near) <= 6 and all(v in powers for v in near)}
    # Once one of a hub's three variables is fixed, the labels of the other two fuse.
    for v, count in Counter(v for near in small.values() if len(near) == 3 for v in near).most_common(1):
        yield Cut(v, dim, 1 + count * (2 if dim == 2 else 1))
    if dim == 2:
        # On a hub, the parity is a constant or the last variable, and so its new label goes too.
        for near in small.values():
            if len(near) >= 3:
                yield Cat(tuple(near[: 3 if len(near) < 5 else 5]), len(near))
    else:
        for hub, near in small.items():
            for x, y in combinations(near if len(near) <= 4 else (), 2):
                ratio = -int(term.matrix[hub, x]) * pow(int(term.matrix[hub, y]), -1, dim) % dim
                if not (powers[x] + powers[y] * ratio**3) % dim:
                    yield Pair(x, y, ratio, dim, 3)
    degrees = (term.matrix != 0).sum(axis=0).tolist()
    busiest = sorted([*term.phases, *term.boxes], key=lambda v: -degrees[v])
    with_t = [v for v in busiest if v in powers]
    if dim == 2 and len(with_t) >= 5:
        yield Cat(tuple(with_t[:5]), 4)
    yield from _pairs(with_t, powers, dim)
    yield Cut(busiest[0], dim)


def _pairs(variables: Sequence[int], powers: dict[int, int], dim: int) -> Iterator[Pair]:
    """Of any four powers, two differ by a factor that is a cube."""
    for x, y in combinations(variables[:4], 2):
        if ratio := _cube_roots(dim).get(-powers[x] * pow(powers[y], -1, dim) % dim):
            yield Pair(x, y, ratio, dim)


@lru_cache(maxsize=8)
def _cube_roots(dim: int) -> dict[int, int]:
    return {x**3 % dim: x % dim for size in range(1, min(dim, _MAX_ROOT)) for x in (size, -size)}
