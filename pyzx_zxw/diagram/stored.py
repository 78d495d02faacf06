"""A tensor that is given by its numbers: as a full array, or as the list of those that are not 0."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..algebra import label_maps, numbers
from ..algebra.numbers import IntArray, Number
from ..algebra.tolerances import ROUNDING
from .semantics import Run


class Stored(Sequence[Run]):
    """Its arrays are read-only, and hold complex floats or else `Number` objects.

    As a sequence, it has a run for each entry that is not 0.
    """

    def __init__(self, full: NDArray[Any] | None, shape: tuple[int, ...] = ()) -> None:
        self.full, self.shape = full, shape if full is None else full.shape
        if full is not None:
            full.flags.writeable = False

    @classmethod
    def of_list(cls, shape: tuple[int, ...], levels: IntArray, values: NDArray[Any]) -> "Stored":
        """Entry i stands at levels[:, i]. No place may come twice."""
        stored, kept = cls(None, shape), values != 0
        stored.listed = (levels, values) if kept.all() else (levels[:, kept], values[kept])
        stored.values.flags.writeable = False
        return stored

    @classmethod
    def of_entries(cls, shape: tuple[int, ...], entries: Mapping[tuple[int, ...], Number]) -> "Stored":
        levels = np.array(list(entries), np.int64).reshape(len(entries), len(shape)).T
        return cls.of_list(shape, levels, as_values(list(entries.values())))

    @cached_property
    def listed(self) -> tuple[IntArray, NDArray[Any]]:
        assert self.full is not None
        kept = np.asarray(self.full != 0)
        return np.argwhere(kept).T, self.full[kept]

    @property
    def values(self) -> NDArray[Any]:
        """The full array if there is one, and otherwise the list."""
        return self.listed[1] if self.full is None else self.full

    @cached_property
    def ordered(self) -> tuple[IntArray, NDArray[Any]]:
        """The list, sorted by place."""
        levels, values = self.listed
        order = np.lexsort(levels[::-1]) if self.full is None and len(levels) else slice(None)
        return levels[:, order], values[order]

    def __len__(self) -> int:
        return len(self.values) if self.full is None else int(np.count_nonzero(self.full))

    def __getitem__(self, i: Any) -> Any:
        levels, values = self.listed
        return Run(tuple(levels[:, i].tolist()), values.item(i))

    def __iter__(self) -> Iterator[Run]:
        levels, values = self.listed
        return map(Run, map(tuple, levels.T.tolist()), values.tolist())

    def entries(self) -> dict[tuple[int, ...], Number]:
        levels, values = self.ordered
        plain = (numbers.as_number(x, "An entry") for x in values.tolist())
        return dict(zip(map(tuple, levels.T.tolist()), plain, strict=True))

    def dense(self) -> NDArray[Any]:
        if self.full is not None:
            return self.full
        levels, values = self.listed
        full = np.zeros(self.shape, values.dtype)
        full[tuple(levels)] = values if self.shape else values.sum()
        return full

    def with_values(self, values: NDArray[Any]) -> "Stored":
        if self.full is None:
            return Stored.of_list(self.shape, self.listed[0], values)
        return Stored(np.asarray(values).reshape(self.shape))

    def mapped(self, function: Callable[[Number], Number]) -> "Stored":
        return self.with_values(np.array([x and function(x) for x in self.values.ravel().tolist()], object))

    def transposed(self, axes: Sequence[int]) -> "Stored":
        if self.full is not None:
            return Stored(self.full.transpose(axes))
        levels, values = self.listed
        return Stored.of_list(tuple(self.shape[i] for i in axes), levels[list(axes)], values)

    def conjugate(self) -> "Stored":
        return self.with_values(np.asarray(self.values.conjugate(), self.values.dtype))

    def in_floats(self) -> "Stored":
        return self._floats if self.values.dtype == object else self

    @cached_property
    def _floats(self) -> "Stored":
        return self.with_values(self.values.astype(complex))

    @cached_property
    def exactly(self) -> "Stored":
        return self.mapped(numbers.unrounded)

    @cached_property
    def is_exact(self) -> bool:
        values = self.values.ravel()
        if values.dtype == object:
            return all(map(numbers.is_exact, values.tolist()))
        return bool((values == values.round()).all() and (abs(values) < 2**53).all())

    @cached_property
    def size_range(self) -> tuple[float, float]:
        """Half the sizes of the smallest and the largest entry that is not 0. Halves cannot overflow."""
        sizes = abs(self.in_floats().values / 2).ravel()
        return float(sizes.min(initial=math.inf, where=sizes > 0)), float(sizes.max(initial=0))

    def is_same(self, other: "Stored", is_strict: bool = False) -> bool:
        """Entry by entry: exactly where both are exact, and otherwise up to rounding, unless `is_strict`."""
        if self is other:
            return True
        if self.shape != other.shape or not np.array_equal(self.ordered[0], other.ordered[0]):
            return False
        a, b = self.ordered[1], other.ordered[1]
        if is_strict or (self.is_exact and other.is_exact):
            return bool((a == b).all())
        if object in (a.dtype, b.dtype):
            return all(map(label_maps.same_number, a.tolist(), b.tolist()))
        return bool((abs(a / 4 - b / 4) <= ROUNDING * abs(a / 4)).all())

    def places(self, outputs: int) -> tuple[tuple[IntArray, IntArray], tuple[int, int]]:
        """The rows and columns of the list, and the shape, of the matrix with so many axes for its rows."""
        levels, found = self.listed[0], []
        for axes in range(outputs), range(outputs, len(self.shape)):
            found.append(place := np.zeros(levels.shape[1], np.int64))
            for axis in axes:
                place *= self.shape[axis]
                place += levels[axis]
        return (found[0], found[1]), (math.prod(self.shape[:outputs]), math.prod(self.shape[outputs:]))

    @classmethod
    def of_places(
        cls, outputs: tuple[int, ...], inputs: tuple[int, ...], rows: Any, columns: Any, values: NDArray[Any]
    ) -> "Stored":
        sides = (rows, outputs), (columns, inputs)
        levels = [x for places, dims in sides if dims for x in np.unravel_index(places, dims)]
        shape = outputs + inputs
        return cls.of_list(shape, np.array(levels, np.int64).reshape(len(shape), len(values)), values)


def as_values(values: list[Number]) -> NDArray[Any]:
    """Complex floats, if those hold every number as it is."""
    is_plain = all(isinstance(x, float | complex) or (type(x) is int and abs(x) < 2**52) for x in values)
    return np.array(values, complex if is_plain else object)
