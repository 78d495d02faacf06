"""A float of any size that carries its error through sums and products."""

import math
from dataclasses import dataclass

ROUNDOFF = 2.0**-53


@dataclass(frozen=True, slots=True)
class Ball:
    """value · 2^exponent. The errors are on the same scale."""

    value: complex = 0
    exponent: int = 0
    # Bounds for long sums, which are far from tight. Those of different sums add as squares.
    noise: float = 0
    # Single roundings, which may all go the same way.
    drift: float = 0

    @staticmethod
    def of(value: complex, exponent: int, noise: float = 0, drift: float = 0) -> "Ball":
        """With one more rounding, and scaled so that nothing overflows."""
        shift = math.frexp(abs(value) + noise + drift)[1]
        return Ball(value, exponent, noise, drift + 2 * ROUNDOFF * abs(value)).at(exponent + shift)

    @property
    def error(self) -> float:
        return self.noise + self.drift

    def __bool__(self) -> bool:
        return bool(self.value or self.error)

    def at(self, exponent: int) -> "Ball":
        parts = self.value.real, self.value.imag, self.noise, self.drift
        real, imaginary, noise, drift = (math.ldexp(x, self.exponent - exponent) for x in parts)
        return Ball(complex(real, imaginary), exponent, noise, drift)

    def __add__(self, other: "Ball") -> "Ball":
        if not (self and other):
            return self or other
        exponent = max(self.exponent, other.exponent)
        a, b = self.at(exponent), other.at(exponent)
        return Ball.of(a.value + b.value, exponent, math.hypot(a.noise, b.noise), a.drift + b.drift)

    def __mul__(self, other: "Ball") -> "Ball":
        left, right = abs(self.value), abs(other.value) + other.error
        noise, drift = self.noise * right + left * other.noise, self.drift * right + left * other.drift
        return Ball.of(self.value * other.value, self.exponent + other.exponent, noise, drift)
