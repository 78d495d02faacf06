"""Loops over one block of a large array, for numba to compile. NumPy is slow where rows are short.

An array comes flat. The block runs from `low` to `high` along each axis, and its rows lie along the last.
"""

import functools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..algebra.numbers import ComplexArray, IntArray
from .arrays import Block

# Loading takes half a second, and compiling a few seconds once. So NumPy serves until it has lost about as
# much over this many entries, and no array below this size is kept waiting.
_PATIENCE, _WORTH_WAITING = 2**26, 2**20
_served = 0


def _multiply(
    flat: ComplexArray,
    strides: IntArray,
    low: IntArray,
    high: IntArray,
    tables: ComplexArray,
    layouts: IntArray,
    roots: ComplexArray,
    characters: IntArray,
) -> None:
    """A layout is a table's strides and then its start. A character is two axes in order, and a weight."""
    last, dim, at = len(low) - 1, len(roots), low.copy()
    length = high[last] - low[last]
    while True:
        start, scale, is_scaled = 0, 1 + 0j, False
        for axis in range(last + 1):
            start += at[axis] * strides[axis]
        row = flat[start : start + length]
        for n in range(len(characters)):
            if characters[n, 1] != last:
                scale *= roots[at[characters[n, 0]] * characters[n, 2] % dim * at[characters[n, 1]] % dim]
        # The tables that are constant along a row come first.
        for n in range(len(layouts)):
            start = layouts[n, last + 1]
            for axis in range(last + 1):
                start += at[axis] * layouts[n, axis]
            if layouts[n, last]:
                other = tables[start : start + length]
                for i in range(length):
                    row[i] *= scale * other[i]
                scale, is_scaled = 1 + 0j, True
            else:
                scale *= tables[start]
        for n in range(len(characters)):
            if characters[n, 1] == last:
                step = at[characters[n, 0]] * characters[n, 2] % dim
                power = step * low[last] % dim
                for i in range(length):
                    row[i] *= scale * roots[np.uint64(power)]
                    power += step - dim if power + step >= dim else step
                scale, is_scaled = 1 + 0j, True
        if not is_scaled:
            for i in range(length):
                row[i] *= scale
        axis = last - 1
        while axis >= 0 and at[axis] + 1 == high[axis]:
            at[axis] = low[axis]
            axis -= 1
        if axis < 0:
            return
        at[axis] += 1


def _gather(
    flat: ComplexArray,
    strides: IntArray,
    low: IntArray,
    high: IntArray,
    source: ComplexArray,
    offsets: IntArray,
    terms: IntArray,
    solutions: IntArray,
) -> None:
    """Each axis adds an offset in the source, and a term.

    Their sum's solution adds one more, unless it is −1.
    """
    last, at = len(low) - 1, low.copy()
    while True:
        start = offset = total = 0
        for axis in range(last):
            start += at[axis] * strides[axis]
            offset += offsets[axis, at[axis]]
            total += terms[axis, at[axis]]
        for i in range(low[last], high[last]):
            solution = solutions[total + terms[last, i]]
            flat[start + i] = source[offset + offsets[last, i] + solution] if solution >= 0 else 0
        axis = last - 1
        while axis >= 0 and at[axis] + 1 == high[axis]:
            at[axis] = low[axis]
            axis -= 1
        if axis < 0:
            return
        at[axis] += 1


class Loops(NamedTuple):
    multiply: Callable[..., None]
    gather: Callable[..., None]


def compiled_for(array: ComplexArray) -> Loops | None:
    """The loops, if they can fill this array and it pays to have them."""
    global _served
    if array.dtype != complex or array.ndim < 2 or array.strides[-1] != 16 or min(array.strides) < 0:
        return None
    _served += array.size * (array.size >= _WORTH_WAITING)
    return _compiled() if _served >= _PATIENCE else None


@functools.cache
def _compiled() -> Loops | None:
    try:
        import numba

        if numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
            return None
        entries, row, rows = numba.complex128[::1], numba.int64[::1], numba.int64[:, ::1]
        block, given = (entries, row, row, row), numba.types.Array(numba.complex128, 1, "C", readonly=True)
        jit = functools.partial(numba.njit, cache=True, nogil=True, fastmath={"contract"})
        return Loops(
            jit(numba.void(*block, given, rows, given, rows))(_multiply),
            jit(numba.void(*block, given, rows, rows, row))(_gather),
        )
    except (ImportError, RuntimeError, OSError):  # There is no numba, or no place for its cache.
        return None


def flattened(array: ComplexArray) -> tuple[ComplexArray, IntArray]:
    """The memory that an array spans, gaps included, and its strides in entries."""
    strides = np.array(array.strides, np.int64) // 16
    span = 1 + int(strides @ (np.array(array.shape, np.int64) - 1))
    return np.lib.stride_tricks.as_strided(array, (span,), (16,)), strides


def bounds(block: Block, shape: tuple[int, ...]) -> IntArray:
    """`low` and `high`."""
    slices = block + (slice(None),) * (len(shape) - len(block))
    return np.array(
        [x.indices(length)[:2] for x, length in zip(slices, shape, strict=True)], np.int64
    ).T.copy()
