"""What the constructions are made of: gates, and matrices that are still to be broken up."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple, TypeAlias, TypeVar, cast

from ...algebra.modular import is_unit
from ...algebra.numbers import ComplexArray
from ...errors import TooLargeError
from ..gates import Gate
from ..phases import signed

MAX_GATES = 2 * 10**6


class Dense(NamedTuple):
    """A unitary with these first columns, or its adjoint. Only on one wire may columns be left out."""

    columns: ComplexArray
    wires: tuple[int, ...]
    is_adjoint: bool = False

    def to_adjoint(self) -> "Dense":
        return self._replace(is_adjoint=not self.is_adjoint)


Step: TypeAlias = Gate | Dense
S = TypeVar("S", bound=Step)


def adjoint(steps: Sequence[S]) -> list[S]:
    return [cast(S, step.to_adjoint()) for step in reversed(steps)]


def between(outer: Sequence[S], inner: Sequence[S]) -> list[S]:
    """`outer`, then `inner`, and `outer` undone."""
    return [*outer, *inner, *adjoint(outer)] if inner else []


def check_count(count: int) -> None:
    if count > MAX_GATES:
        raise TooLargeError(f"It would take more than the limit of {MAX_GATES:,} basic gates.")


def euclid(vector: Mapping[int, int], dim: int, home: int = -1) -> tuple[list[tuple[int, int, int]], int]:
    """Moves (a, b, k), for v_b += k·v_a, that leave one entry of the vector; and its place.

    That is `home` if the entry there is a unit. With any unit, each other entry takes one move.
    """
    left, moves = {wire: x % dim for wire, x in vector.items() if x % dim}, list[tuple[int, int, int]]()
    while True:
        pivot = min(left, key=lambda a: (0, a != home) if is_unit(left[a], dim) else (1, left[a]))
        if len(left) == 1:
            return moves, pivot
        size = left[pivot]
        for wire in [wire for wire in left if wire != pivot]:
            factor = -left[wire] * pow(size, -1, dim) if is_unit(size, dim) else -(left[wire] // size)
            moves.append((pivot, wire, signed(factor, dim)))
            left[wire] = (left[wire] + factor * size) % dim
            if not left[wire]:
                del left[wire]


def gathering(form: Mapping[int, int], dim: int, home: int = -1) -> tuple[list[Gate], int, int]:
    """SUMs, a wire and a factor, such that after them Σ form[i]·x_i is the factor times that wire's level."""
    moves, wire = euclid(form, dim, home)
    left = dict(form)
    for a, b, factor in moves:
        left[b] += factor * left[a]
    return [Gate("SUM", b, a, power=-factor) for a, b, factor in moves], wire, left[wire] % dim
