"""Noise for a second run. How far it moves the result tells how far rounding has.

Digits are lost only in sums, so each term of each sum gets noise of its own. That is several times what
rounding does, so that one sample seldom falls short of the true error.
"""

import functools

import numpy as np

from ..algebra.numbers import ComplexArray

SIZE = 2.0**-47
_PERIOD, _STRIDE = 16381, 6247


@functools.cache
def _table() -> ComplexArray:
    return np.tile(1 + SIZE * np.exp(2j * np.pi * np.random.default_rng(0).random(_PERIOD)), 2)


class Jitter:
    def __init__(self, seed: int) -> None:
        self._start = seed * _STRIDE % _PERIOD

    def __call__(self, array: ComplexArray) -> ComplexArray:
        """The array with noise on each entry. It may be overwritten."""
        if not (array.flags.writeable and array.flags.c_contiguous):
            array = array.copy()
        flat = array.reshape(-1)
        for first in range(0, len(flat), _PERIOD):
            part = flat[first : first + _PERIOD]
            self._start = (self._start + _STRIDE) % _PERIOD
            part *= _table()[self._start : self._start + len(part)]
        return array
