"""The few kinds of factor in which a vertex type says what it means."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple, Protocol

from ..algebra.labels import Label
from ..algebra.numbers import Number

Legs = Sequence[int]


class Run(NamedTuple):
    """Entries of a sparse tensor: a level for each leg, where None is one j that runs over 1 … d−1."""

    levels: tuple[int | None, ...]
    value: Number = 1

    def places(self, dim: int) -> Iterator[tuple[int, ...]]:
        """The levels of each entry."""
        for j in range(1, dim if None in self.levels else 2):
            yield tuple(j if x is None else x for x in self.levels)


class Semantics(Protocol):
    """Each leg is a variable in Z_d. Only a table may have legs of other dimensions than `dim`."""

    dim: int

    def copy(self, legs: Legs, label: Label) -> None:
        """a_j where all the legs equal j."""

    def linear(self, terms: Iterable[tuple[int, int]], constant: int) -> None:
        """1 where Σ coefficient · leg + constant ≡ 0, for the (leg, coefficient) in `terms`."""

    def hadamard(self, a: int, b: int, weight: int) -> None:
        """ω^{weight·a·b} / √d."""

    def split(self, source: int, targets: Legs) -> None:
        """1 where at most one target is non-zero and the targets add up to the source."""

    def table(self, legs: Legs, runs: Sequence[Run]) -> None:
        """A sparse tensor."""
