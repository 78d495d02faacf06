"""Classical bits, which hold the latest outcome written to them, and conditions on those."""

from collections.abc import Hashable, Iterable, Sequence
from typing import NamedTuple

from ...circuit.assembling import Assembly, Cases, all_of
from ...errors import FormatError

MAX_CASES = 4096


class Condition(NamedTuple):
    """Where it holds, and where it does not."""

    true: Cases
    false: Cases

    def negated(self) -> "Condition":
        return Condition(self.false, self.true)

    def both(self, other: "Condition") -> "Condition":
        _check_cases(len(self.false) + len(self.true) * (len(other.true) + len(other.false)))
        return Condition(all_of(self.true, other.true), [*self.false, *all_of(self.true, other.false)])


ALWAYS = Condition([{}], [])


def _check_cases(count: int) -> None:
    if count > MAX_CASES:
        raise FormatError(f"The condition has over {MAX_CASES:,} cases. Test fewer outcomes at a time.")


class Bits:
    def __init__(self, assembly: Assembly) -> None:
        self._assembly = assembly
        # Each with the dimension of its wire.
        self._outcomes: dict[Hashable, tuple[int, int]] = {}

    def measure(self, wires: Sequence[int], bits: Iterable[Hashable], where: str) -> None:
        for bit, wire, outcome in zip(bits, wires, self._assembly.measure(wires, where), strict=False):
            self._outcomes[bit] = outcome, self._assembly.dims[wire]

    def equal(self, bits: Sequence[Hashable], value: int) -> Condition:
        """That they spell the value, with the first least significant. A bit that was never written is 0."""
        _check_cases(len(bits))
        found = [self._outcomes.get(bit) for bit in bits]
        if not any(found):
            self._assembly.warn("A condition reads bits before any is measured. They count as 0.")
        if len(bits) > 1 and any(x and x[1] > 2 for x in found):
            raise FormatError("A register of qudits' outcomes is no number. Test one entry, as in c[0] == 2.")
        condition = ALWAYS
        for place, held in enumerate(found):
            digit = value >> place if place == len(bits) - 1 else value >> place & 1
            if held is not None and 0 <= digit < held[1]:
                _check_cases(held[1])
                others = [{held[0]: level} for level in range(held[1]) if level != digit]
                condition = condition.both(Condition([{held[0]: digit}], others))
            elif digit:
                return ALWAYS.negated()
        return condition
