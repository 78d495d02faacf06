"""Rows of Weyl operators τ^p X^x Z^z, with τ = e^{iπ/d}, and elimination among rows that commute.

Z_d is no field unless d is prime, so elimination takes one prime power at a time, and the entries with the
fewest factors of the prime first.
"""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..algebra.modular import prime_powers
from ..errors import TooLargeError
from ..memory import available_memory
from ..tensor.limits import size_text

Integers = NDArray[Any]


class Pivot(NamedTuple):
    row: int
    column: int
    # The power of the prime that the entry is. It divides the row's other entries in the columns at work.
    level: int


class Weyls:
    """`powers` has the columns of X for all wires, and then those of Z."""

    def __init__(self, count: int, wires: int, dim: int) -> None:
        if (needed := 64 * count * wires) > 2**24 and needed > available_memory():
            raise TooLargeError(
                f"A table of {count:,} stabilisers on {wires:,} wires needs {size_text(needed)}, which is "
                "more than is free. Use fewer wires."
            )
        self.dim, self.wires = dim, wires
        kind = np.int64 if 4 * dim * dim * (wires + 2) < 2**63 else object
        self.powers: Integers = np.zeros((count, 2 * wires), kind)
        self.phases: Integers = np.zeros(count, kind)

    @property
    def x(self) -> Integers:
        return self.powers[:, : self.wires]

    @property
    def z(self) -> Integers:
        return self.powers[:, self.wires :]

    def part(self, rows: Iterable[int], wires: Iterable[int] | None = None) -> "Weyls":
        rows, wires = list(rows), list(range(self.wires) if wires is None else wires)
        part = Weyls(len(rows), len(wires), self.dim)
        part.x[:], part.z[:] = self.x[rows][:, wires], self.z[rows][:, wires]
        part.phases[:] = self.phases[rows]
        return part

    def _phase_of_power(self, row: int, t: Any) -> Any:
        order = 2 * self.dim
        return (t * self.phases[row] + t * (t - 1) % order * (self.x[row] @ self.z[row] % order)) % order

    def raise_to(self, row: int, exponent: int) -> None:
        t = exponent % (2 * self.dim)
        self.phases[row] = self._phase_of_power(row, t)
        self.powers[row] = self.powers[row] * t % self.dim

    def multiply(self, row: int, source: int, exponent: int) -> None:
        """From the right, by a power of the row `source`."""
        t, dim = exponent % (2 * self.dim), self.dim
        crossing = 2 * t * (self.z[row] @ self.x[source] % dim)
        self.phases[row] = (self.phases[row] + self._phase_of_power(source, t) + crossing) % (2 * dim)
        self.powers[row] = (self.powers[row] + t * self.powers[source]) % dim

    def multiply_all(self, rows: Integers, source: int, exponents: Integers) -> None:
        """The same for many rows. It touches only the columns that `source` has."""
        t, dim, columns = exponents % (2 * self.dim), self.dim, np.flatnonzero(self.powers[source])
        shifted = columns[columns < self.wires]
        crossing = 2 * t * (self.z[np.ix_(rows, shifted)] @ self.x[source, shifted] % dim)
        self.phases[rows] = (self.phases[rows] + self._phase_of_power(source, t) + crossing) % (2 * dim)
        block = np.ix_(rows, columns)
        self.powers[block] = (self.powers[block] + np.outer(t, self.powers[source, columns])) % dim

    def primary_parts(self) -> list["PrimaryPart"]:
        """For commuting rows whose d-th powers are 1. Together the parts generate the same group."""
        return [PrimaryPart(self, prime, power) for prime, power in prime_powers(self.dim)]


class PrimaryPart:
    """The elements of a group whose order is a power of one prime. Their entries count mod `modulus`."""

    def __init__(self, group: Weyls, prime: int, modulus: int) -> None:
        self.prime, self.modulus, rest = prime, modulus, group.dim // modulus
        self.idempotent = rest * pow(rest, -1, modulus)
        self.rows = group.part(range(len(group.phases)))
        for row in range(len(group.phases)) if rest > 1 else ():
            self.rows.raise_to(row, self.idempotent)

    def eliminate(self, columns: Sequence[int]) -> list[Pivot]:
        """Afterwards, only the pivots' rows have entries in these columns, and they are independent there."""
        rows, pivots, level = self.rows, [], 1
        is_open = np.ones(len(rows.phases), bool)
        while level < self.modulus:
            for column in columns:
                entries = rows.powers[:, column] % self.modulus
                if len(found := np.flatnonzero(is_open & (entries % (level * self.prime) != 0))):
                    row = int(found[0])
                    rows.raise_to(row, pow(int(entries[row]) // level, -1, self.modulus))
                    entries[row], is_open[row] = 0, False
                    others = np.flatnonzero(entries // level)
                    rows.multiply_all(others, row, -(entries[others] // level))
                    pivots.append(Pivot(row, column, level))
            level *= self.prime
        return pivots

    def keep_free_of(self, columns: Sequence[int]) -> None:
        """Go over to the subgroup that has no entries in these columns."""
        for pivot in self.eliminate(columns):
            self.rows.raise_to(pivot.row, self.modulus // pivot.level)


def possible_levels(group: Weyls, wires: Sequence[int]) -> list[int]:
    """Levels of these wires that satisfy every element without X. Z counts as 1 on the other wires."""
    dim, found = group.dim, np.zeros(len(wires), object)
    for part in group.primary_parts():
        part.keep_free_of(range(group.wires))
        levels = np.zeros(group.wires, group.powers.dtype)
        for row, column, level in reversed(part.eliminate([group.wires + wire for wire in wires])):
            missing = -(part.rows.phases[row] // 2 + part.rows.z[row] @ levels) % part.modulus
            levels[column - group.wires] = missing // level
        found += levels[list(wires)].astype(object) * part.idempotent
    return [int(level) % dim for level in found]
