"""Work on large arrays, in blocks that stay in the cache and on all cores."""

import contextvars
import itertools
import math
import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..algebra.numbers import ComplexArray

Block: TypeAlias = tuple[slice, ...]

# Entries. From `LARGE` on, an array is worth the start of threads.
BLOCK = 2**15
LARGE = 2**17
THREADS = min(len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1, 16)


def blocks(shape: Sequence[int], entries: int | None = None) -> list[Block]:
    """Slices of the leading axes that cover the shape, with at most about this many entries each."""
    rest, limit, ranges = math.prod(shape), entries or BLOCK, []
    for length in shape:
        if rest <= limit:
            break
        rest //= length
        step = max(limit // rest, 1)
        ranges.append([slice(i, i + step) for i in range(0, length, step)])
    return list(itertools.product(*ranges))


def cut(operand: NDArray[Any], block: Block) -> NDArray[Any]:
    """The part of an array, shaped for broadcasting, that meets the block."""
    slices: list[Any] = [x if n > 1 else slice(None) for x, n in zip(block, operand.shape, strict=False)]
    return operand[(*slices, ...)]


def for_each(work: Callable[[Block], object], some: Sequence[Block]) -> None:
    def run(part: Sequence[Block]) -> None:
        for block in part:
            work(block)

    count = min(THREADS, len(some) // 2)
    if count < 2:
        return run(some)
    first, *others = (some[len(some) * i // count : len(some) * (i + 1) // count] for i in range(count))
    with ThreadPoolExecutor(count - 1) as pool:
        # NumPy keeps the watch for underflow in the context.
        futures = [pool.submit(contextvars.copy_context().run, run, part) for part in others]
        run(first)
        for future in futures:
            future.result()
    return None


def times(array: ComplexArray, factor: complex) -> ComplexArray:
    """The product, in C order. It may overwrite `array`."""
    in_place = array.flags.c_contiguous and array.flags.writeable
    result = array if in_place else np.empty(array.shape, complex)
    for_each(lambda at: np.multiply(cut(array, at), factor, out=cut(result, at)), blocks(array.shape))
    return result


def shifted(array: ComplexArray, exponent: int | NDArray[Any]) -> ComplexArray:
    """array · 2^exponent, exactly, also where 2^exponent itself is no float."""
    result = np.empty(array.shape, complex)
    result.real, result.imag = np.ldexp(array.real, exponent), np.ldexp(array.imag, exponent)
    return result


def shift(array: ComplexArray, exponent: int) -> None:
    """The same in place."""
    for part in array.real, array.imag:
        np.ldexp(part, max(min(exponent, 5000), -5000), out=part)


def split_exponents(vector: ComplexArray) -> tuple[ComplexArray, NDArray[np.int64]]:
    """Each entry as a number near 1, and a binary exponent."""
    exponents = np.frexp(np.maximum(abs(vector.real), abs(vector.imag)))[1].astype(np.int64)
    return shifted(vector, -exponents), exponents


def binary_exponent(array: ComplexArray) -> int:
    """The binary exponent of the largest real or imaginary part; 0 for an array of zeros."""
    parts = np.ascontiguousarray(array.ravel("K")).view(np.float64)
    return int(np.frexp(max(parts.max(), -parts.min()))[1])
