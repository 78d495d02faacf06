"""What a method of comparison is asked, and what it answers."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, TypeAlias

from ..algebra.exact import as_rational
from ..algebra.scalar import Scalar
from ..algebra.text import number_text
from ..diagram.normal import Levels, entry_count
from ..diagram.wiring import Diagram
from ..errors import TooLargeError
from .gaps import is_exact

# A pair with at most this many vertices, and a tensor this small, is cheaper to contract than to reduce.
_FEW_VERTICES, _FEW_ENTRIES = 60, 2**12


class LostDigitsError(TooLargeError):
    """Rounding may hide a difference. Another method in floats would only hide it better."""


class Witness(NamedTuple):
    """An entry, by the levels of the outputs and then the inputs, and its value on each side."""

    levels: Levels
    left: Scalar
    right: Scalar


class Verdict(NamedTuple):
    is_equal: bool
    witness: Witness | None = None
    # The values of the variables at which the two differ.
    values: str = ""
    # How far apart floats are, as a share of the largest entry, where a method has measured that.
    gap: float = 0
    # Whether the two are equal only in that both are 0.
    is_zero: bool = False


@dataclass(frozen=True)
class Pair:
    """Two well-formed diagrams of one shape. With `explains`, methods go out of their way for a witness."""

    left: Diagram
    right: Diagram
    budget: int
    up_to_scalar: bool = False
    explains: bool = False

    def about(self, left: Diagram, right: Diagram) -> "Pair":
        """The same question, of two other diagrams."""
        return replace(self, left=left, right=right)

    @property
    def sides(self) -> tuple[Diagram, Diagram]:
        return self.left, self.right

    @property
    def wires(self) -> int:
        return len(self.left.inputs) + len(self.left.outputs)

    @cached_property
    def shape(self) -> tuple[int, ...]:
        return self.left.shape

    @property
    def entries(self) -> int:
        """How many the tensor has, or a huge number."""
        return entry_count(self.shape)

    @cached_property
    def dims(self) -> set[int]:
        """All that occur on either side."""
        found = {x for side in self.sides for x in side.regions()}
        return found.union(*(map(x.wire_dim, x.wires.values()) for x in self.sides if x.is_mixed)) or {1}

    @property
    def is_uniform(self) -> bool:
        """Whether both sides have one and the same dimension throughout."""
        return not (self.left.is_mixed or self.right.is_mixed) and self.left.dim == self.right.dim

    @property
    def scalar_dim(self) -> int:
        """For the scalars of a witness."""
        return self.left.scalar.dim

    @property
    def vertices(self) -> int:
        return len(self.left.vertices) + len(self.right.vertices)

    @property
    def is_small(self) -> bool:
        return self.vertices <= _FEW_VERTICES and max(self.entries, *self.dims) <= _FEW_ENTRIES

    @cached_property
    def is_exact(self) -> bool:
        return is_exact(self.left) and is_exact(self.right)


# It returns None where it does not apply, and raises `TooLargeError` where it would cost too much.
# It never finds an exact pair equal by a tolerance.
Method: TypeAlias = Callable[[Pair], Verdict | None]


def difference_text(verdict: Verdict, outputs: int) -> str:
    """Where two diagrams differ, as a clause."""
    at = f"at {verdict.values}, " if verdict.values else ""
    if verdict.witness is None:
        return f"{at}they differ, though no single entry was found to show it"
    levels, values = verdict.witness.levels, verdict.witness[1:]
    left, right = map(_value_text, values)
    if left == right:
        left, right = map(str, values)
    return (
        f"{at}for the inputs {list(levels[outputs:])} and the outputs {list(levels[:outputs])}, the first "
        f"has {left:.200} and the second {right:.200}"
    )


def _value_text(value: Scalar) -> str:
    is_short = value.is_exact and not value.sums and abs(value.frexp()[1]) < 200
    rational = as_rational(value.to_exact()) if is_short else None
    if rational is not None and rational.denominator < 10**60:
        return str(rational)
    try:
        return number_text(value.to_number(), digits=15)
    except TooLargeError:
        return str(value)
