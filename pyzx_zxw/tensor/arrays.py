"""Work on large arrays, in blocks that stay in the cache and on all cores."""

import contextvars
import functools
import itertools
import math
import os
import string
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import DTypeLike, NDArray

from ..algebra.numbers import ComplexArray

Block: TypeAlias = tuple[slice, ...]

# Entries. From `LARGE` on, an array is worth the start of threads.
BLOCK = 2**15
LARGE = 2**17
# BLAS starts no threads for a vector of this length.
_UNTHREADED = 2**12
THREADS = min(len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1, 16)


# A stride that is a multiple of this many entries makes an axis fall on a few lines of the cache.
_ALIASED = 64


def empty(shape: Sequence[int], dtype: DTypeLike = complex) -> ComplexArray:
    """With gaps between its rows where FFTs and gathers across them are then up to twice as fast."""
    if math.prod(shape) < LARGE or np.dtype(dtype) != complex:
        return np.empty(shape, dtype)
    strides, span = [], 1
    for length in reversed(shape):
        span += 4 * (length > 16 and span % _ALIASED == 0)
        strides.append(16 * span)
        span *= length
    return np.ndarray(shape, complex, np.empty(span, complex), strides=strides[::-1])


def in_memory_order(array: ComplexArray) -> list[int]:
    return sorted(range(array.ndim), key=lambda axis: -array.strides[axis])


@functools.cache
def _pool() -> ThreadPoolExecutor:
    """Threads that are there already get a core of their own sooner than new ones."""
    return ThreadPoolExecutor(thread_name_prefix="pyzx_zxw")


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_pool.cache_clear)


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
    waiting = deque(some)

    def run() -> None:
        with np.errstate():
            np.setbufsize(256)  # With larger buffers, NumPy copies what it broadcasts.
            while True:
                try:
                    block = waiting.popleft()
                except IndexError:
                    return
                work(block)

    # NumPy keeps the watch for underflow in the context.
    helpers = range(min(THREADS, len(some) // 2) - 1)
    futures = [_pool().submit(contextvars.copy_context().run, run) for _ in helpers]
    try:
        run()
    finally:
        waiting.clear()
    for future in futures:
        if not future.cancel():
            future.result()


def times(array: ComplexArray, factor: complex) -> ComplexArray:
    """The product, in C order. It may overwrite `array`."""
    in_place = array.flags.c_contiguous and array.flags.writeable
    return multiply(array, factor, array if in_place else np.empty(array.shape, complex))


def multiply(a: ComplexArray, b: ComplexArray | complex, out: ComplexArray) -> ComplexArray:
    if out.size < LARGE:
        return np.multiply(a, b, out=out)
    for_each(lambda at: np.multiply(cut(a, at), cut(np.asarray(b), at), out=cut(out, at)), blocks(out.shape))
    return out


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
    return math.frexp(max(max(part.max(), -part.min()) for part in (array.real, array.imag)))[1]


def squared_norm(array: ComplexArray, is_after_blas: bool = False) -> float:
    """BLAS is faster, but once its threads are woken they spin, and take the cores from the next FFT."""
    if array.flags.c_contiguous and (is_after_blas or array.size <= _UNTHREADED):
        square = float(np.vdot(array, array).real)
        return math.inf if math.isnan(square) else square
    if not array.flags.c_contiguous:
        array = array.transpose(in_memory_order(array)).squeeze()
    is_flat = array.flags.c_contiguous or array.strides[-1] != array.itemsize
    parts = (array.ravel() if is_flat else array).view(np.float64)
    axes = string.ascii_letters[: parts.ndim]
    return float(np.einsum(f"{axes},{axes}", parts, parts))
