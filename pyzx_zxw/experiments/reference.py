"""One possible run of a stabiliser circuit without its Weyl gates and noise, which the frames then vary.

At an odd d such a circuit is linear on phase space, so all its outcomes can be 0. Signs arise only from the
power of 2 in d. That part is run on a tableau, and the Chinese remainder theorem joins the two.
"""

from collections.abc import Sequence

import numpy as np

from .cliffords import Add, Clear, Record, Scale, Step, Swap
from .weyl import Weyls, possible_levels


def reference_outcomes(steps: Sequence[Step], wires: int, dim: int) -> list[int]:
    even, count = dim & -dim, sum(isinstance(step, Record) for step in steps)
    if even == 1 or not any(map(_can_give_signs, steps)):
        return [0] * count
    tableau = _Tableau(wires, even)
    for step in steps:
        tableau.run(step)
    odd = dim // even
    return [level * odd * pow(odd, -1, even) % dim for level in tableau.outcomes()]


def _can_give_signs(step: Step) -> bool:
    """Without such steps, each stabiliser is made of X alone or of Z alone, and has no phase."""
    return isinstance(step, Add | Swap) and (step.target + step.source) % 2 == 1


class _Tableau:
    """The state U|0…0⟩, for d a power of 2. For each wire it holds U†ZU, and then U†XU.

    A measurement that is neither certain nor uniform leaves a state that has no such form. It is put off:
    the level is copied to a new wire, which is read at the end.
    """

    def __init__(self, wires: int, dim: int) -> None:
        self._dim, self._used = dim, wires
        self._rows = Weyls(0, 0, dim)
        self._grow(wires)
        self._levels: list[int] = []
        # The wire for each outcome that is put off.
        self._pending: dict[int, int] = {}

    def _grow(self, wires: int) -> None:
        old, self._rows = self._rows, Weyls(2 * wires, wires, self._dim)
        rows, count, every = self._rows, old.wires, np.arange(wires)
        rows.z[2 * every, every] = rows.x[2 * every + 1, every] = 1
        rows.x[: 2 * count, :count], rows.z[: 2 * count, :count] = old.x, old.z
        rows.phases[: 2 * count] = old.phases

    def run(self, step: Step) -> None:
        rows = self._rows
        match step:
            case Add(target, source, factor):
                rows.multiply(target, source, factor)
                if target ^ 1 == source:  # S†XS is X Z⁻¹ / τ.
                    rows.phases[target] = (rows.phases[target] + factor % (2 * self._dim)) % (2 * self._dim)
            case Scale(target, factor):
                rows.raise_to(target, factor)
            case Swap(a, b):
                for array in rows.powers, rows.phases:
                    array[[a, b]] = array[[b, a]]
            case Record(source, outcome):
                level = self._measured(source)
                self._levels.append(level or 0)
                if level is None:
                    self._pending[outcome] = (fresh := self._fresh())
                    self.run(Add(fresh, source, 1))
                    self.run(Add(source + 1, fresh + 1, -1))
            case Clear(target):
                if self._measured(target) is None:
                    self.run(Swap(target, fresh := self._fresh()))
                    self.run(Swap(target + 1, fresh + 1))
                self._rows.phases[target] = 0

    def _fresh(self) -> int:
        if self._used == self._rows.wires:
            self._grow(self._used + 8 + self._used // 4)
        self._used += 1
        return 2 * self._used - 2

    def _measured(self, row: int) -> int | None:
        """A level of the wire whose Z is in this row, or None if that has to be put off."""
        rows, dim = self._rows, self._dim
        if not rows.x[row].any():
            return int(rows.phases[row]) // 2
        if not len(units := np.flatnonzero(rows.x[row] % 2)):
            return None
        # Every level can come, so take 0. The measured operator becomes the Z of the k-th start.
        k = units[0]
        powers = rows.x[:, k] * pow(int(rows.x[row, k]), -1, dim) % dim
        others = np.flatnonzero(powers)
        others = others[others != row]
        rows.multiply_all(others, row, -powers[others])
        rows.powers[row], rows.phases[row] = 0, 0
        rows.z[:, k], rows.x[row + 1, k] = powers, 1
        return 0

    def outcomes(self) -> list[int]:
        if count := len(self._pending):
            # Each operator is paired with Z⁻¹ on a wire that stands for its outcome.
            wires, read = self._rows.wires, self._rows.part(self._pending.values())
            paired = Weyls(count, wires + count, self._dim)
            paired.x[:, :wires], paired.z[:, :wires], paired.phases[:] = read.x, read.z, read.phases
            paired.z[range(count), range(wires, wires + count)] = self._dim - 1
            for m, level in zip(
                self._pending, possible_levels(paired, range(wires, wires + count)), strict=True
            ):
                self._levels[m] = level
        return self._levels
