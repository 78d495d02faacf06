"""Sizes are checked here, before anything is allocated."""

import copy
import math
import numbers
from collections import Counter
from typing import Any

from ..diagram.wiring import Diagram
from ..errors import TooLargeError, ZXWError
from ..memory import available_memory

ENTRY_BYTES = 16
# The product of two levels must fit an int64.
MAX_EVALUATED_DIM = 2**31
_SHARE_OF_FREE = 0.8


def memory_budget(max_memory: Any) -> int:
    """The bytes that one evaluation may use."""
    if max_memory is not None:
        is_real = isinstance(max_memory, numbers.Real)
        if not is_real or not 0 < max_memory < math.inf:
            raise ZXWError(f"max_memory must be a positive number of bytes, not {max_memory!r:.60}.")
        return min(int(max_memory), 2**80)
    return int(_SHARE_OF_FREE * available_memory())


def check_dimension(dim: int) -> None:
    if dim > MAX_EVALUATED_DIM:
        raise TooLargeError(
            f"Only closed stabiliser diagrams are evaluated beyond d = 2**31, and d = {dim:,}."
        )


def check_memory(needed: int, budget: int, what: str) -> None:
    if needed > budget:
        raise too_large(needed, budget, what)


def result_bytes(diagram: Diagram) -> int:
    return math.prod(dim**count for dim, count in Counter(diagram.shape).items()) * ENTRY_BYTES


def check_result(diagram: Diagram, budget: int) -> None:
    if (needed := result_bytes(diagram)) > budget:
        powers = " × ".join(f"{dim}^{count}" for dim, count in Counter(diagram.shape).items())
        raise too_large(needed, budget, f"A tensor of {powers or '1':.80} entries")


def too_large(needed: int, budget: int, what: str) -> TooLargeError:
    return TooLargeError(
        f"{what} needs {size_text(needed)}, but {size_text(budget)} may be used. Simplify "
        "the diagram, close wires with apply_state or apply_effect, or ask zxw.amplitude for single "
        "entries. zxw.tensorfy(g, max_memory=...) sets another limit."
    )


class Allowance:
    """Counts the entries that setting a network up keeps, before they are allocated."""

    def __init__(self, budget: int) -> None:
        self._budget = budget
        self.kept = 0

    def copy(self) -> "Allowance":
        return copy.copy(self)

    def borrow(self, entries: int) -> None:
        """Check that there is room for a passing array."""
        check_memory((self.kept + entries) * ENTRY_BYTES, self._budget, "Setting up this network")

    def keep(self, entries: int) -> None:
        self.borrow(entries)
        self.kept += entries


def size_text(size: int) -> str:
    for power, unit in enumerate(("bytes", "kB", "MB", "GB", "TB", "PB")):
        if size < 1000 ** (power + 1):
            return f"{size / 1000**power:.4g} {unit}"
    return f"about 1e{math.log10(size):.0f} bytes"
