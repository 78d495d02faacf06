"""The label (a_1, …, a_{d−1}) of a green vertex; a_0 is always 1.

`PhasePolynomial` and `Box` cost O(1) whatever d is. `Angles` and `VectorLabel` list d − 1 values, in a
float array when they are all floats and in an object array when some are exact.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise, zip_longest
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import DiagramError, DimensionError, TooLargeError
from ..memory import available_memory
from . import numbers
from .numbers import Angle, ComplexArray, Number

# The highest degree kept as a polynomial: the T gate is cubic.
DEGREE = 3
# The longest list that fusing two O(1) labels, or reading one out, may create.
MAX_LISTED = 2**26


class Label(ABC):
    """`dim` is the one dimension the label fits, or None if it fits all."""

    dim: int | None
    # The names of its symbolic variables. With any, asking for a number raises `UnboundError`.
    variables: frozenset[str] = frozenset()

    @abstractmethod
    def entry(self, j: int, dim: int) -> Number:
        """a_j, for 0 < j < dim."""

    @abstractmethod
    def floats(self, dim: int) -> ComplexArray:
        """a_1 … a_{d−1}, rounded."""

    @abstractmethod
    def conjugate(self) -> "Label": ...

    @abstractmethod
    def key(self) -> Hashable:
        """Equal for labels with the same entries, however they are stored."""

    @property
    def is_float(self) -> bool:
        """Whether the label is a float array, so that there is nothing exact to keep."""
        return False

    @property
    def is_plain(self) -> bool:
        return False

    def _times(self, other: "Label", dim: int) -> "Label | None":
        """The product, for a label with variables."""
        return None

    def entries(self, dim: int) -> list[Number]:
        return [self.entry(j, dim) for j in levels(dim)]

    def vector(self, dim: int) -> ComplexArray:
        """a_0 … a_{d−1}, rounded."""
        if dim > MAX_LISTED and 48 * dim > available_memory():
            raise TooLargeError(
                f"A list of {dim:,} entries does not fit in memory. Ask for single amplitudes."
            )
        return np.concatenate([[1], self.floats(dim)])


class Phases(Label):
    """A label e^{iπα_j}."""

    @abstractmethod
    def angle(self, j: int) -> Angle: ...

    @abstractmethod
    def float_angles(self, dim: int) -> NDArray[np.float64]: ...

    @abstractmethod
    def power(self, exponent: int) -> "Phases": ...

    def angles(self, dim: int) -> list[Angle]:
        return [self.angle(j) for j in levels(dim)]

    def entry(self, j: int, dim: int) -> Number:
        return numbers.phase_number(self.angle(j))

    def floats(self, dim: int) -> ComplexArray:
        return numbers.units(self.float_angles(dim))

    def conjugate(self) -> "Phases":
        return self.power(-1)


@dataclass(frozen=True)
class PhasePolynomial(Phases):
    """α_j = Σ_k differences[k−1] · C(j, k), for j = 0 … d−1.

    In this basis the coefficients mod 2 are unique, which those of the powers of j are not.
    Build one with `polynomial`.
    """

    dim: int | None
    differences: tuple[Fraction, ...]

    @property
    def is_plain(self) -> bool:
        return not self.differences

    def angle(self, j: int) -> Fraction:
        return sum((c * math.comb(j, k) for k, c in enumerate(self.differences, 1)), Fraction(0)) % 2

    def float_angles(self, dim: int) -> NDArray[np.float64]:
        # Sum the differences up in integers, so that a large j loses no digits.
        denominator = math.lcm(*(c.denominator for c in self.differences))
        values = np.zeros(dim, np.int64 if 2 * denominator * dim < 2**62 else object)
        for c in reversed(self.differences):
            values[1:] = np.cumsum((values[:-1] + int(c * denominator)) % (2 * denominator))
        return np.asarray(values[1:] % (2 * denominator) / denominator, np.float64)

    def power(self, exponent: int) -> "PhasePolynomial":
        return polynomial(self.dim, [c * exponent for c in self.differences])

    def fourier_index(self, dim: int) -> int | None:
        """r, if it is K_r. It must not be plain."""
        turns = self.differences[0] * dim / 2
        return int(turns) if len(self.differences) == 1 and turns.denominator == 1 else None

    def key(self) -> Hashable:
        return (self.dim, self.differences) if self.differences else "plain"


PLAIN = PhasePolynomial(None, ())


class _Listed(Label):
    """A label stored as d − 1 values."""

    dim: int

    def __init__(self, values: NDArray[Any]) -> None:
        self.values = values
        self.dim = len(values) + 1

    @property
    def is_float(self) -> bool:
        return bool(self.values.dtype != object)


class Angles(_Listed, Phases):
    """Listed angles that no low polynomial gives. Build one with `from_angles`."""

    def angle(self, j: int) -> Angle:
        value: Angle = self.values.item(j - 1)
        return value

    def float_angles(self, dim: int) -> NDArray[np.float64]:
        return np.asarray(self.values, np.float64)

    def power(self, exponent: int) -> Phases:
        if abs(exponent) <= 2**10:
            return from_angles(self.values * exponent)
        # Rounding a large multiple of a float would lose its value mod 2.
        multiples = [(a, Fraction(a) * exponent % 2) for a in self.values.tolist()]
        return from_angles([float(m) if isinstance(a, float) else m for a, m in multiples])

    def key(self) -> Hashable:
        # A negative float has an equal in [0, 2) only if adding 2 does not round it.
        return ("angles", tuple(a + 2 if a < 0 and a + 2 - 2 == a else a for a in self.values.tolist()))


@dataclass(frozen=True)
class Box(Label):
    """(0, …, 0, last)."""

    last: Number
    dim = None

    def entry(self, j: int, dim: int) -> Number:
        return self.last if j == dim - 1 else 0

    def floats(self, dim: int) -> ComplexArray:
        values = np.zeros(dim - 1, complex)
        values[-1] = complex(self.last)
        return values

    def conjugate(self) -> "Box":
        return Box(self.last.conjugate())

    def key(self) -> Hashable:
        return ("box", self.last)


class VectorLabel(_Listed):
    """Any d − 1 numbers. Build one with `from_entries`."""

    @property
    def is_plain(self) -> bool:
        return bool(self.values[0] == 1 and (self.values == 1).all())

    def entry(self, j: int, dim: int) -> Number:
        value: Number = self.values.item(j - 1)
        return value.real if isinstance(value, complex) and not value.imag else value

    def floats(self, dim: int) -> ComplexArray:
        return np.asarray(self.values, np.complex128)

    def conjugate(self) -> "VectorLabel":
        return VectorLabel(self.values.conjugate())

    def as_phases(self) -> Phases | None:
        """The same label as angles, if every entry is an exact phase."""
        angles = []
        for j in range(1, self.dim):
            polar = numbers.polar(self.entry(j, self.dim))
            if polar is None or polar.modulus != 1:
                return None
            angles.append(polar.angle)
        return from_angles(angles)

    def key(self) -> Hashable:
        if (phases := self.as_phases()) is not None:
            return phases.key()
        *rest, last = values = self.values.tolist()
        return ("entries", tuple(values)) if any(value != 0 for value in rest) else Box(last).key()


def polynomial(dim: int | None, differences: Iterable[Fraction]) -> PhasePolynomial:
    kept = [c % 2 for c in differences][: (dim or 1) - 1]
    while kept and not kept[-1]:
        kept.pop()
    return PhasePolynomial(dim, tuple(kept))


def from_function(dim: int, angle: Callable[[int], Fraction]) -> PhasePolynomial:
    """The label α_j = angle(j), for a polynomial of degree at most `DEGREE` with angle(0) = 0."""
    values = [angle(j) for j in range(min(dim, DEGREE + 1))]
    differences = []
    while len(values) > 1:
        values = [b - a for a, b in pairwise(values)]
        differences.append(values[0])
    return polynomial(dim, differences)


def stabiliser(dim: int, linear: int, quadratic: int) -> PhasePolynomial:
    """The label of Z^linear · S^quadratic."""
    half = dim + 1 if dim % 2 else 1
    return from_function(dim, lambda j: Fraction(2 * linear * j + half * quadratic * j * j, dim))


def from_angles(given: Any) -> Phases:
    values = _as_array(given, "angle", numbers.as_angle, float)
    if values.dtype != object:
        values = np.fmod(values, 2)
        if (values * numbers.DYADIC % 1).any():
            return Angles(values)
        values = _objects([numbers.reduced(a) for a in values.tolist()])
    if all(isinstance(a, Fraction) for a in values):
        fitted = from_function(len(values) + 1, lambda j: values[j - 1] if j else Fraction(0))
        if all(fitted.angle(j) == values[j - 1] for j in range(DEGREE + 1, len(values) + 1)):
            return fitted
    return Angles(values)


def from_entries(given: Any) -> VectorLabel:
    return VectorLabel(_as_array(given, "label entry", as_entry, complex))


def as_entry(value: Any, what: str) -> Number:
    number = numbers.as_number(value, what)
    if not numbers.fits_float(number):
        raise DiagramError(f"{what} is outside the range of floats, 1e-323 to 1e308. Rescale the label.")
    return number


def check_fits(label: Label, dim: int, what: str) -> None:
    if label.dim is not None and label.dim != dim:
        raise DimensionError(
            f"{what} has a label of length {label.dim - 1}, but d = {dim} needs length {dim - 1}: "
            "list levels 1 to d − 1, and leave out level 0."
        )


def product(a: Label, b: Label, dim: int) -> Label | None:
    """The entrywise product, or None if an entry would leave the range of floats, or no label holds it."""
    if a.is_plain or b.is_plain:
        return b if a.is_plain else a
    if a.variables or b.variables:
        return a._times(b, dim) if a.variables else b._times(a, dim)
    if isinstance(a, PhasePolynomial) and isinstance(b, PhasePolynomial):
        pairs = zip_longest(a.differences, b.differences, fillvalue=Fraction(0))
        return polynomial(dim, [x + y for x, y in pairs])
    if isinstance(a, Phases) and isinstance(b, Phases):
        if a.is_float or b.is_float:
            return from_angles(a.float_angles(dim) + b.float_angles(dim))
        return from_angles([x + y for x, y in zip(a.angles(dim), b.angles(dim), strict=True)])
    if isinstance(a, Box) or isinstance(b, Box):
        last = _products([a.entry(dim - 1, dim)], [b.entry(dim - 1, dim)])
        if last is None:
            return None
        return Box(last[0]) if dim > 2 else from_entries(last)
    if a.is_float or b.is_float:
        left, right = a.floats(dim), b.floats(dim)
        with np.errstate(all="ignore"):
            rounded = left * right
            lost = ~np.isfinite(rounded) | ((abs(rounded) < numbers.SMALLEST) & (left != 0) & (right != 0))
        return None if lost.any() else from_entries(rounded)
    values = _products(a.entries(dim), b.entries(dim))
    return None if values is None else from_entries(values)


def _products(left: Sequence[Number], right: Sequence[Number]) -> list[Number] | None:
    values = []
    for x, y in zip(left, right, strict=True):
        value = numbers.multiply(x, y)
        if x != 0 != y and not numbers.is_normal(value):
            return None
        values.append(value)
    return values


def levels(dim: int) -> range:
    if dim > MAX_LISTED:
        raise DimensionError(f"A label cannot be listed entry by entry above d = {MAX_LISTED:,}.")
    return range(1, dim)


def _objects(values: Sequence[Any]) -> NDArray[Any]:
    return np.fromiter(values, object, len(values))


def _as_array(given: Any, what: str, convert: Callable[[Any, str], Any], floats: type) -> NDArray[Any]:
    """A checked copy of a user's list: an array of `floats` if none of it is exact, else of objects."""
    if not isinstance(given, Iterable) or isinstance(given, str | bytes | dict | set | frozenset):
        raise DiagramError(f"Expected a list of d − 1 numbers, not {given!r:.60}.")
    if isinstance(given, np.ndarray) and given.ndim != 1:
        raise DimensionError(f"Expected a flat list of d − 1 numbers, not an array of shape {given.shape}.")
    values = given if isinstance(given, np.ndarray) else list(given)
    if not len(values):
        raise DimensionError("A label lists d − 1 numbers, so at least one; this one is empty.")
    if isinstance(values, np.ndarray) and values.dtype != object:
        all_floats = values.dtype.kind in ("f" if floats is float else "fc")
    else:
        all_floats = all(isinstance(value, (float, floats)) for value in values)
    if all_floats:
        array: NDArray[Any] = np.array(values, floats)
        if np.isfinite(array).all() and not _all_whole(array):
            return array
    return _objects([convert(value, f"The {what} at level {j}") for j, value in enumerate(values, 1)])


def _all_whole(array: NDArray[Any]) -> bool:
    """Whether a short array holds only floats such as 2.0 and 1j, which count as exact."""
    return len(array) <= 64 and all(numbers.is_exact(value) for value in array.tolist())
