"""The tree of a stabiliser decomposition: where it branches, what it costs, and the sum of its leaves.

Costs are in passes over one entry, like those of plans.
"""

import math
import random
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple, TypeAlias

from ..algebra.exact import ZERO
from ..algebra.scalar import Scalar
from ..quadratic import splits
from ..quadratic.splits import Cut, Split
from ..quadratic.summands import Summand
from . import halves
from .balls import ROUNDOFF, Ball

# An `Exact` or a `Ball`, the same throughout one tree.
Value: TypeAlias = Any

NEVER = 1e40
# A probe makes this many terms of a split, and follows one.
_SAMPLED = 3


class Branch(NamedTuple):
    """factor · term. `share` is its part of the whole tree, if all branches of a split are alike."""

    factor: Value
    term: Summand | None
    share: float


def term_cost(size: int) -> int:
    """Of making and reducing a term with so many variables."""
    return 500_000 + 400 * size * size


@dataclass(frozen=True)
class Tree:
    dim: int
    # The most entries that a half of a leaf may have.
    max_entries: int
    # For exact values, the order of the roots of unity that a leaf may hold. None is for floats.
    order: int | None = None

    @property
    def zero(self) -> Value:
        return ZERO if self.order else Ball()

    def number(self, scalar: Scalar) -> Value:
        if self.order:
            return scalar.to_exact()
        mantissa, exponent = scalar.frexp()
        return Ball.of(mantissa, exponent, drift=4 * ROUNDOFF * abs(mantissa))

    def value(self, branch: Branch) -> Value:
        return branch.factor if branch.term is None else branch.factor * self._total(branch.term)

    def _total(self, term: Summand) -> Value:
        return sum((branch.factor for branch in self.branches(term, 0) if branch.factor), self.zero)

    def branches(self, term: Summand, least_share: float) -> Iterator[Branch]:
        """Depth first, they add up to the term.

        Unless `least_share` is 0, leaves and the branches with a smaller share keep a term, for a worker.
        """
        stack = [iter([Branch(self.number(Scalar(self.dim)), term, 1)])]
        while stack:
            if (branch := next(stack[-1], None)) is None:
                stack.pop()
                continue
            factor, part, share = branch
            assert part is not None
            if share < least_share and not part.scalar.is_zero:
                yield branch
                continue
            factor *= self.number(part.scalar)
            pieces = part.pieces() if factor else []
            # These have at most half the variables, so the calls nest only a few deep.
            for piece in pieces[:-1]:
                factor = factor and factor * self._total(piece)
            if not (factor and pieces):
                yield Branch(factor, None, share)
            elif (split := self._split(pieces[-1])) is None and least_share:
                yield Branch(factor, pieces[-1], share)
            elif split is None and (value := self._leaf(pieces[-1])) is not None:
                yield Branch(factor * value, None, share)
            else:
                stack.append(_children(Branch(factor, pieces[-1], share), split))

    def _leaf(self, piece: Summand) -> Value | None:
        return halves.exact_sum(piece, self.order) if self.order else halves.float_sum(piece)

    def _split(self, piece: Summand) -> Split | None:
        """None if it is cheaper to sum the piece as it is."""
        if foreign := self._foreign(piece):
            return Cut(foreign[0], self.dim)
        count, t_count, split = _count(piece), len(splits.t_powers(piece)), splits.best_split(piece)
        rest = _bound(self, max(count - split.gain, 0), max(t_count - split.gain, 0))
        return split if split.count * (term_cost(piece.size) + rest) < self.leaf_cost(count) else None

    def _foreign(self, piece: Summand) -> list[int]:
        """The variables whose labels no leaf can hold."""
        if not self.order:
            return []
        orders = ((v, halves.root_order(label, self.dim)) for v, label in piece.phases.items())
        return sorted({*piece.boxes, *(v for v, order in orders if not order or self.order % order)})

    def leaf_cost(self, count: int) -> float:
        if count > 128 or halves.entries(self.dim, count) > self.max_entries:
            return math.inf
        if not self.order:
            return halves.cost(self.dim, count)
        return len(halves.conjugations(self.order)) * halves.cost(self.dim, count) + 10_000 * self.order

    def is_leaf(self, count: int, t_count: int) -> bool:
        """Whether a piece with so many labels, and so many T labels among them, is best left unsplit."""
        return self.leaf_cost(count) <= _bound(self, count, t_count)

    def bound(self, piece: Summand) -> float:
        """The cost if no split ever removes more labels than it must."""
        foreign = len(self._foreign(piece))
        rest = _bound(self, _count(piece) - foreign, len(splits.t_powers(piece)))
        for _ in range(foreign):
            rest = min(self.dim * (term_cost(piece.size) + rest), NEVER)
        return rest

    def probe(self, term: Summand, rng: random.Random, max_cost: float, max_work: float) -> float:
        """An estimate of the cost from one random path, after Knuth. It is inf if it passes either limit."""
        total, pending = 0.0, [(term, 1.0)]
        while pending:
            part, weight = pending.pop()
            for piece in part.pieces():
                if (split := self._split(piece)) is None:
                    total += weight * self.leaf_cost(_count(piece))
                    continue
                numbers = rng.sample(range(split.count), min(split.count, _SAMPLED))
                total += weight * split.count * term_cost(piece.size)
                max_work -= len(numbers) * term_cost(piece.size)
                if total > max_cost or max_work < 0:
                    return math.inf
                terms = [x for x in (split.term(piece, i) for i in numbers) if not x.scalar.is_zero]
                if odds := [math.sqrt(1 + self.bound(x)) for x in terms]:
                    (i,) = rng.choices(range(len(terms)), odds)
                    pending.append((terms[i], weight * split.count / len(numbers) * sum(odds) / odds[i]))
        return total


def _count(piece: Summand) -> int:
    return len(piece.phases.keys() | piece.boxes.keys())


def _children(branch: Branch, split: Split | None) -> Iterator[Branch]:
    factor, piece, share = branch
    assert piece is not None
    split = split or splits.best_split(piece)
    return (Branch(factor, split.term(piece, i), share / split.count) for i in range(split.count))


@lru_cache(maxsize=4096)
def _bound(tree: Tree, count: int, t_count: int) -> float:
    """For so many labels, of which `t_count` are T labels, with the best depth to stop at."""
    best, spent, terms = NEVER, 0.0, 1.0
    while count > 0 and spent < best:
        best = min(best, spent + terms * tree.leaf_cost(count))
        branches, gain = splits.plain_split(tree.dim, t_count)
        terms *= branches
        spent += terms * term_cost(count)
        count, t_count = count - gain, t_count - gain
    return min(best, spent)
