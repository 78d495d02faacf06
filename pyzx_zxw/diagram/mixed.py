"""The vertex types whose legs differ in dimension, beside `Matrix`."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pyzx.utils import VertexType

from ..algebra.labels import Label
from ..algebra.modular import MAX_DIM, as_wire_dimension
from ..algebra.numbers import IntArray
from ..errors import DiagramError, DimensionError, TooLargeError
from ..memory import available_memory
from .generators import Generator, Labelled, ZBox, green
from .semantics import Legs, Semantics
from .stored import Stored

# For each level of such a table: its places, its value, and what a contraction makes of them.
_ENTRY_BYTES = 200


@dataclass(frozen=True, repr=False)
class MixedBox(Labelled):
    """A Z box whose legs differ in dimension. Users see its `green`.

    It is no `ZBox`, so that no rule for one dimension can take it for one. The side of each leg ends in the
    leg's dimension, as in "out5", and the vertex has the least of those. `greens.py` keeps all that true.
    """

    noun = "mixed Z box"
    sided = False
    _is_mixed = True
    green: ZBox

    @property
    def _label(self) -> Label:  # type: ignore[override]
        return self.green._label

    def conjugate(self) -> "MixedBox":
        return MixedBox(self.green.conjugate())

    def _leg_dim(self, is_input: bool, number: int) -> int:
        return number

    def _relabelled(self, label: Label) -> "MixedBox":
        return MixedBox(green(label))

    def _text(self, dim: int) -> str:
        return self.green._text(dim)

    @property
    def _shape(self) -> VertexType:
        return self.green._shape

    def __repr__(self) -> str:
        return repr(self.green)


@dataclass(frozen=True, repr=False)
class Splitter(Generator):
    """A vertex that reads one wire of dimension m·n as two: |i·n + j⟩ ↦ |i, j⟩.

    Its legs are ordered. The sides are "in", "out" (dimension m) and "out1" (dimension n).

    Args:
        m: The dimension of the first output, which is the more significant.
        n: The dimension of the second output.
        merges: Whether it is the transpose, with the sides "in", "in1" and "out".

    >>> Splitter(2, 3).input_dims, Splitter(2, 3).output_dims
    ((6,), (2, 3))
    """

    noun = "splitter"
    _is_ordered = True
    _is_mixed = True
    m: int
    n: int
    merges: bool = False

    def __post_init__(self) -> None:
        if self.merges not in (False, True):
            raise DiagramError(f"Splitter's merges must be True or False, not {self.merges!r:.60}.")
        m, n = as_wire_dimension(self.m), as_wire_dimension(self.n)
        if m * n > MAX_DIM:
            raise DimensionError(f"A wire of dimension {m:,} × {n:,} is beyond 2**63. Keep the two apart.")
        vars(self).update(m=m, n=n, merges=bool(self.merges))

    @property
    def input_dims(self) -> tuple[int, ...]:
        """The dimension of each input."""
        return (self.m, self.n) if self.merges else (self.m * self.n,)

    @property
    def output_dims(self) -> tuple[int, ...]:
        """The dimension of each output."""
        return (self.m * self.n,) if self.merges else (self.m, self.n)

    @property
    def legs_wanted(self) -> str:  # type: ignore[override]
        """The legs that it takes, in words."""
        return "two input legs and one output leg" if self.merges else "one input leg and two output legs"

    def _accepts(self, inputs: int, outputs: int) -> bool:
        return (inputs, outputs) == ((2, 1) if self.merges else (1, 2))

    def _flipped(self) -> "Splitter":
        return replace(self, merges=not self.merges)

    def _define(self, semantics: Semantics, inputs: Legs, outputs: Legs) -> None:
        semantics.table([*outputs, *inputs] if self.merges else [*inputs, *outputs], Digits(self.m, self.n))

    def _text(self, dim: int) -> str:
        return f"{self.m}×{self.n}"

    def __repr__(self) -> str:
        return f"Splitter({self.m}, {self.n}{', merges=True' if self.merges else ''})"


class Digits(Stored):
    """1 at (i·n + j, i, j). A splitter that is only ever applied as a reshape is never listed."""

    def __init__(self, m: int, n: int) -> None:
        super().__init__(None, (m * n, m, n))

    @property
    def values(self) -> NDArray[Any]:
        return np.broadcast_to(1 + 0j, self.shape[:1])

    @cached_property
    def listed(self) -> tuple[IntArray, NDArray[Any]]:
        count, m, n = self.shape
        whole = levels_for(count, f"A splitter of {m:,} × {n:,} levels")
        return np.array([whole, whole // n, whole % n]), np.ones(count, complex)


def same_levels(m: int, n: int) -> Stored:
    """1 at (j, j), for m ≤ n."""
    levels = levels_for(m, f"A Z box of {m:,} levels with mixed legs")
    return Stored.of_list((m, n), np.array([levels, levels]), np.ones(m, complex))


def levels_for(count: int, what: str) -> IntArray:
    if count > 2**16 and _ENTRY_BYTES * count > available_memory():
        raise TooLargeError(f"{what} does not fit in memory. zxw.basic_simp may remove it.")
    return np.arange(count)
