"""QASM's registers, and the wires that an operand names."""

import re
from collections.abc import Callable, Sequence

from ...errors import FormatError
from .qasm_syntax import split_list
from .reader import check_wires

_OPERAND = re.compile(r" ?(\$?\w+) ?(?:\[([^\[\]]*)\] ?)?")
_PHYSICAL = re.compile(r"\$(\d{1,18})")


class Registers:
    def __init__(self, integer: Callable[[str], int]) -> None:
        """`integer` gives the value of an index."""
        self.dims: list[int] = []
        self.names: list[str] = []
        self._wires: dict[str, Sequence[int]] = {}
        self._known: dict[str, Sequence[int]] = {}
        self._integer = integer
        self._aliased = 0

    def declare(self, name: str, dims: Sequence[int]) -> None:
        self._bind(name, range(len(self.dims), len(self.dims) + len(dims)))
        self.dims += dims
        self.names += [f"{name}[{i}]" for i in range(len(dims))]

    def declare_physical(self, text: str) -> None:
        """A device's wires, such as $3, have no declaration. All up to the highest exist."""
        for number in map(int, _PHYSICAL.findall(text)):
            if self.names and self.names[-1][0] != "$":
                raise FormatError("A device's wires, such as $0, cannot be mixed with declared ones.")
            for wire in range(len(self.dims), check_wires(number + 1)):
                self._bind(f"${wire}", (wire,))
                self.dims.append(2)
                self.names.append(f"${wire}")

    def alias(self, name: str, text: str) -> None:
        parts = [self.operand(part) for part in text.split("++")]
        self._aliased = check_wires(self._aliased + sum(map(len, parts)))
        self._bind(name, [wire for part in parts for wire in part])

    def _bind(self, name: str, wires: Sequence[int]) -> None:
        if name in self._wires:
            raise FormatError(f"The register {name!r:.40} needs a new name.")
        self._wires[name] = wires

    def is_undeclared(self, text: str) -> bool:
        return (match := _OPERAND.fullmatch(text)) is not None and match[1] not in self._wires

    def operand(self, text: str) -> Sequence[int]:
        if text not in self._known:
            if (match := _OPERAND.fullmatch(text)) is None:
                raise FormatError(f"{text.strip()!r:.40} is no register or wire. Is a semicolon missing?")
            if match[1] not in self._wires:
                raise FormatError(f"There is no register {match[1]!r:.40}. Declare it first.")
            wires = self._wires[match[1]]
            self._known[text] = wires if match[2] is None else self._indexed(match[1], match[2].strip())
        return self._known[text]

    def _indexed(self, name: str, index: str) -> Sequence[int]:
        wires = self._wires[name]

        def place(text: str) -> int:
            if not -len(wires) <= (i := self._integer(text)) < len(wires):
                raise FormatError(f"There is no {name:.40}[{i}]: the register has {len(wires)} wires.")
            return i % len(wires)

        if index[:1] + index[-1:] == "{}":
            found: Sequence[int] = [wires[place(part)] for part in split_list(index[1:-1])]
        elif len(parts := [part.strip() for part in index.split(":")]) in (2, 3):
            # Both ends are included, and the step stands between them.
            step = self._integer(parts[1]) if len(parts) == 3 and parts[1] else 1
            first, last = place(parts[0] or str(-(step < 0))), place(parts[-1] or str(-(step > 0)))
            found = wires[first::step][: max(0, (last - first) // step + 1)] if step else ()
        else:
            found = (wires[place(index)],)
        if not found:
            raise FormatError(
                f"{name:.40}[{index:.40}] has no wires. A slice is [first:last] or [first:step:last]."
            )
        return found
