"""Integers mod d."""

import math
import operator
from collections.abc import Iterable
from functools import lru_cache
from itertools import islice
from typing import Any

from ..errors import DimensionError, TooLargeError, ZXWError

MAX_DIM = 2**63 - 1
_MAX_LISTED = 10**7
# Miller-Rabin with these bases is exact below 2**64.
_WITNESSES = (2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37)
# Larger numbers are only tried for small factors.
_FACTORED, _TRIED = 2**66, 2**17


def as_integer(value: Any, what: str, error: type[ZXWError]) -> int:
    """`value` as a Python integer. Floats and booleans are refused, not rounded."""
    if type(value) is int:
        return value
    if isinstance(value, bool) or not hasattr(value, "__index__") or getattr(value, "ndim", 0) > 0:
        raise error(f"{what} must be an integer, not {value!r:.60}.")
    return operator.index(value)


def as_count(value: Any, what: str, limit: int) -> int:
    count = as_integer(value, what, DimensionError)
    if not 0 <= count <= limit:
        raise DimensionError(f"{what} must be between 0 and {limit:,}, not {count:,}.")
    return count


def as_dimension(value: Any) -> int:
    if isinstance(value, list | tuple):
        raise DimensionError(
            f"The dimension must be an integer here, not {value!r:.60}. For wires that differ, see "
            "zxw.mixed and zxw.Circuit(n, dim=[...])."
        )
    dim = as_integer(value, "The dimension", DimensionError)
    if not 2 <= dim <= MAX_DIM:
        raise DimensionError(f"The dimension must be at least 2 (a qubit) and below 2**63, not {dim}.")
    return dim


def as_wire_dimension(value: Any) -> int:
    """Among mixed dimensions there is also 1, which is as good as no wire."""
    dim = as_integer(value, "A dimension", DimensionError)
    if not 1 <= dim <= MAX_DIM:
        raise DimensionError(f"A wire's dimension must be at least 1 and below 2**63, not {dim}.")
    return dim


def as_dimensions(given: Any) -> tuple[int, ...]:
    """A user's list, with the dimension of each wire."""
    if not isinstance(given, Iterable) or isinstance(given, str | bytes | set | frozenset | dict):
        raise DimensionError(f"Expected a list with the dimension of each wire, not {given!r:.60}.")
    dims = tuple(map(as_wire_dimension, islice(given, _MAX_LISTED + 1)))
    if len(dims) > _MAX_LISTED:
        raise DimensionError(f"A list of dimensions holds at most {_MAX_LISTED:,} wires.")
    return dims


def is_unit(value: int, dim: int) -> bool:
    return math.gcd(value, dim) == 1


@lru_cache(maxsize=256)
def prime_powers(n: int) -> tuple[tuple[int, int], ...]:
    """(p, the largest power of p that divides n) for each prime factor of n, in order."""
    primes, pending = set(), [n]
    while pending:
        if is_prime(m := pending.pop()):
            primes.add(m)
        elif m > 1:
            factor = _proper_factor(m)
            pending += [factor, m // factor]
    return tuple((p, math.gcd(n, p ** n.bit_length())) for p in sorted(primes))


def split_square(n: int) -> tuple[int, int]:
    """(s, r) with n = s²·r, and no square in r."""
    size = radicand = 1
    prime = 2
    while n >= _FACTORED and prime < _TRIED:  # Factorials have small factors only.
        power = 0
        while not n % prime:
            n, power = n // prime, power + 1
        size, radicand, prime = size * prime ** (power // 2), radicand * prime ** (power % 2), prime + 1
    if (root := math.isqrt(n)) ** 2 == n:
        return size * root, radicand
    if n >= _FACTORED:
        raise TooLargeError(
            f"A square root needs the factors of its number, and this has a part of {n.bit_length():,} "
            f"bits with none below {_TRIED:,}. Multiply the roots of its factors, or use a float."
        )
    for prime, power in prime_powers(n):
        odd = 1 if math.isqrt(power) ** 2 == power else prime
        size, radicand = size * math.isqrt(power // odd), radicand * odd
    return size, radicand


def _proper_factor(n: int) -> int:
    """Of a composite number, by Pollard's rho method."""
    factor, step = next((p for p in _WITNESSES if n % p == 0), n), 0
    while factor == n:
        step, slow, fast, factor = step + 1, 2, 2, 1
        while factor == 1:
            slow, fast = (slow * slow + step) % n, ((fast * fast + step) ** 2 + step) % n
            factor = math.gcd(slow - fast, n)
    return factor


def is_prime(n: int) -> bool:
    if n < 2 or any(n % witness == 0 for witness in _WITNESSES):
        return n in _WITNESSES
    twos = ((n - 1) & (1 - n)).bit_length() - 1
    odd = (n - 1) >> twos
    return all(
        pow(witness, odd, n) == 1 or any(pow(witness, odd << k, n) == n - 1 for k in range(twos))
        for witness in _WITNESSES
    )
