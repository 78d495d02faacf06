"""Fitting a contraction into less memory: some indices are held fixed, and the results are added up."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..algebra.numbers import ComplexArray
from . import arrays
from .cuts import Cuts
from .factors import Dense
from .jitter import Jitter
from .limits import ENTRY_BYTES
from .network import Network
from .plan import STEP_COST, Plan, Step
from .running import Contractor, Partial

_MAX_ROUNDS = 12
# A task is about this many passes over an entry: long enough to hide the cost of sending it.
_TASK_TIME = 10**8


class Task(NamedTuple):
    """The sum over some slices, which share their positions in the result. It is sent to workers."""

    network: Network
    steps: Sequence[Step]
    outer: dict[int, int]
    inner: Sequence[int]
    numbers: range
    # For jitter.
    seed: int | None
    contract: Contractor


@dataclass(eq=False)
class Slices:
    """`plan` is for any one slice of `network`. With no `indices`, that is the whole."""

    network: Network
    indices: tuple[int, ...]
    plan: Plan

    @property
    def count(self) -> int:
        return self.plan.size(self.indices)

    @property
    def time(self) -> int:
        return self.count * self.plan.time + STEP_COST * len(self.network.factors) * (self.count - 1) // 4

    def memory(self, workers: int) -> int:
        """In bytes, with this many slices under way in one place."""
        if not self.indices:
            return self.plan.memory
        held = sum(x.data.size for x in self.network.factors if isinstance(x, Dense))
        whole, part = self.plan.size(self.network.open), self.plan.size(self.plan.network.open)
        return workers * self.plan.memory + (held + whole + 3 * workers * part) * ENTRY_BYTES

    def tasks(self, at_least: int, seed: int | None, contract: Contractor) -> Iterator[Task]:
        network = self.network
        outer = [index for index in self.indices if index in network.open]
        inner = [index for index in self.indices if index not in network.open]
        total = self.plan.size(inner)
        step = max(min(_TASK_TIME * self.count // max(self.time, 1), self.count // at_least), 1)
        for number in range(self.plan.size(outer)):
            at = positions_of(number, outer, network)
            for first in range(0, total, step):
                numbers = range(first, min(first + step, total))
                yield Task(network, self.plan.steps, at, inner, numbers, seed, contract)


def positions_of(number: int, indices: Sequence[int], network: Network) -> dict[int, int]:
    at = {}
    for index in indices:
        number, at[index] = divmod(number, network.sizes[index])
    return at


class Total:
    """A sum of arrays, each with its own binary exponent."""

    def __init__(self, shape: Sequence[int]) -> None:
        self.array: ComplexArray = np.zeros(shape, complex)
        self.exponent: int | None = None

    def add(self, part: Partial, where: tuple[int | slice, ...] = ()) -> None:
        if not part.array.any():
            return
        if self.exponent is None:
            self.exponent = part.exponent
        elif part.exponent > self.exponent:
            arrays.shift(self.array, self.exponent - part.exponent)
            self.exponent = part.exponent
        array = part.array if part.array.flags.writeable else part.array.copy()
        if part.exponent < self.exponent:
            arrays.shift(array, part.exponent - self.exponent)
        self.array[(*where, ...)] += array

    def result(self) -> Partial:
        return Partial(self.array, self.exponent or 0)


def run_task(task: Task, tick: Callable[[int], None] = lambda time: None) -> Partial:
    network = task.network.shared()
    total = Total([network.sizes[index] for index in network.open if index not in task.outer])
    for number in task.numbers:
        seed = None if task.seed is None else task.seed + number
        part = task.contract(
            network.fixed(task.outer | positions_of(number, task.inner, network)), task.steps, tick, seed
        )
        total.add(part if seed is None else part._replace(array=Jitter(-seed - 1)(part.array)))
    return total.result()


def sliced(plan: Plan, budget: int, workers: int, at_least: int = 1) -> Slices:
    """Slices that fit the budget, and are at least this many; or else the smallest that were found."""
    network = plan.network
    best = Slices(network, (), plan)
    if not plan.steps or (plan.memory <= budget and at_least == 1):
        return best
    room = budget - plan.size(network.open) * ENTRY_BYTES
    target = min(plan.widest, max(plan.widest * room // (workers * plan.memory), 1))
    cuts = Cuts(plan, budget // ENTRY_BYTES)
    for _ in range(_MAX_ROUNDS):
        is_reached = cuts.narrow_to(target)
        if not is_reached or plan.size(cuts.indices) >= at_least or target == 1:
            indices = tuple(sorted(cuts.indices))
            best = Slices(network, indices, plan.repeated_on(network.fixed(dict.fromkeys(indices, 0))))
            if best.memory(workers) <= budget or target == 1 or not is_reached:
                break
            target = min(target, best.plan.widest)
        target = max(target // 2, 1)
    return best
