"""The entries of a tensor, each with its own exponent and its own error."""

import math
import random
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..algebra import labels, numbers
from ..algebra.exact import Exact, of_float
from ..algebra.label_maps import first_float_level
from ..algebra.labels import Box, Label, Phases
from ..algebra.numbers import ComplexArray, IntArray, Number
from ..algebra.scalar import Scalar
from ..diagram import composition
from ..diagram.generators import Labelled, label_of, relabelled
from ..diagram.matrix import Matrix, stored_in, with_entries
from ..diagram.wiring import Diagram
from ..errors import TooLargeError
from . import jitter, routes
from .arrays import shifted
from .exact import exact_entries, small_program
from .limits import ENTRY_BYTES, check_memory
from .listing import NonZeroEntries
from .programs import Program, levels_of
from .reading import model_of
from .rings import Bounds, LongFloats, Meter, Values
from .running import UnderflowError, contract
from .weights import FloatWeights

_PRECISIONS = 120, 500, 2040, 8180
# A long run has done once its error is 2 to this power of the largest entry, or of what the labels leave
# open.
_SETTLED, _NEGLIGIBLE = -60, -200
# An estimate and its comparison take about this many arrays of the tensor's size.
_COPIES = 10
_ENTRY_COST = 20_000
# No float is as small as 2 to this power.
VANISHED = -1100


class Estimate(NamedTuple):
    """Entry i is values[i] · 2^exponents[i], and is off by about errors[i] on that scale.

    It stands at levels[:, i]; with None, all entries are there, in order.
    """

    levels: IntArray | None
    values: ComplexArray
    errors: NDArray[np.float64]
    exponents: IntArray

    def log_sizes(self) -> tuple[float, float]:
        """The binary logarithms of the largest entry and of the largest error."""
        with np.errstate(divide="ignore"):
            value, error = (
                (np.log2(abs(x)) + self.exponents).max(initial=-np.inf) for x in (self.values, self.errors)
            )
        return float(value), float(error)

    def scaled(self, scalar: Scalar) -> "Estimate":
        mantissa, exponent = scalar.frexp()
        return Estimate(
            self.levels, self.values * mantissa, self.errors * abs(mantissa), self.exponents + exponent
        )


def of_listing(entries: NonZeroEntries) -> Estimate:
    weights = entries.weights
    assert isinstance(weights, FloatWeights)
    errors = abs(weights.twins - weights.values) + jitter.SIZE * abs(weights.values)
    return Estimate(entries.levels, weights.values, errors, weights.exponents).scaled(entries.scalar)


def estimate(diagram: Diagram, budget: int, reduces: bool = False) -> Estimate:
    """In floats. Listing comes first, since it keeps small entries beside large ones.

    Unless it `reduces`, it owes nothing to the simplifier or to the reader of normal forms.
    """
    route = routes.within(
        model_of(diagram, reads_forms=reduces), routes.MAX_TIME / 2, budget // 2, reduces, lists=True
    )
    if isinstance(route, NonZeroEntries):
        return of_listing(route)
    network, steps = route.network, route.plan.steps
    size = route.plan.size(network.open)
    check_memory(_COPIES * size * ENTRY_BYTES, budget, "Listing the entries of this diagram")
    if network.error == math.inf:
        return refined(diagram, routes.MAX_TIME, budget, reduces)
    if network.scalar.is_zero:
        return _of_numbers({}, len(network.open))
    try:
        twin, (array, exponent) = contract(network.shared(), steps, seed=0), contract(network, steps)
    except UnderflowError:
        return refined(diagram, routes.MAX_TIME, budget, reduces)
    common = max(exponent if array.any() else twin.exponent, twin.exponent if twin.array.any() else exponent)
    values, twins = (shifted(x.ravel(), max(e - common, -3000)) for x, e in ((array, exponent), twin))
    errors = abs(twins - values) + (jitter.SIZE + network.error) * abs(values)
    return Estimate(None, values, errors, np.full(size, common + network.exponent)).scaled(network.scalar)


def refined(
    diagram: Diagram, max_work: float, budget: int, reduces: bool = False, depth: float = 0
) -> Estimate:
    """With as many digits as it takes, and each float as the fraction that it is. It may raise
    `TooLargeError`.

    The errors are then what the last bits of those floats leave open. Entries keep their digits down to
    `depth` bits below the largest.
    """
    meter, wires = Meter(max_work), len(diagram.inputs) + len(diagram.outputs)
    plain, has_floats = _rationalised(diagram, None, meter)
    floor = VANISHED - max(diagram.scalar.frexp()[1], 0)
    if not has_floats:
        with suppress(TooLargeError):
            entries = exact_entries(plain, max_work / 2, budget, reduces)
            return _of_numbers(entries, wires).scaled(diagram.scalar)
        return _in_long_floats(plain, meter, budget, reduces, floor, depth).scaled(diagram.scalar)
    other = _in_long_floats(
        _rationalised(diagram, random.Random(0), meter)[0], meter, budget, reduces, floor, depth
    )
    found = _in_long_floats(
        plain, meter, budget, reduces, max(other.log_sizes()[0] + _NEGLIGIBLE, floor), depth
    )
    return _with_spread(found, other).scaled(diagram.scalar)


def _of_numbers(entries: dict[tuple[int, ...], Exact], wires: int) -> Estimate:
    values = np.array([x.frexp()[0] for x in entries.values()], complex)
    exponents = np.array([x.frexp()[1] for x in entries.values()], np.int64)
    levels = np.array(list(entries), np.int64).reshape(len(entries), wires).T
    return Estimate(levels, values, abs(values) * 2.0**-52, exponents)


def _rationalised(diagram: Diagram, rng: random.Random | None, meter: Meter) -> tuple[Diagram, bool]:
    """Without floats or a scalar, and whether a label had any. With `rng`, their last bits are changed."""

    def exact(x: Number, is_angle: bool = False) -> Number:
        if numbers.is_exact(x):
            return x
        z = complex(x)
        # A float as short as 0.5 has no rounding to doubt.
        is_short = all((math.frexp(part)[0] * 2**20).is_integer() for part in (z.real, z.imag))
        if rng is None or is_short:
            return numbers.simplest(of_float(z))
        change = (
            rng.choice((-1, 1))
            * rng.uniform(0.5, 1.5)
            * (1 if is_angle or not z.imag else 1j ** rng.random())
        )
        return numbers.simplest(of_float(z) + of_float(z * change) / 2**52)

    result, has_floats = composition.copy(diagram), False
    result.scalar = Scalar(result.scalar.dim)
    for vertex in result.vertices.values():
        dim = vertex.dim
        if isinstance(vertex.generator, Labelled) and first_float_level(
            label := label_of(vertex.generator), dim
        ):
            meter.spend(_ENTRY_COST * (1 if isinstance(label, Box) else dim))
            new: Label
            if isinstance(label, Phases):
                new = labels.from_angles(
                    [a if isinstance(a, Fraction) else exact(a, True) for a in label.angles(dim)]
                )
            else:
                new = (
                    Box(exact(label.last))
                    if isinstance(label, Box)
                    else labels.from_entries(map(exact, label.entries(dim)))
                )
            vertex.generator, has_floats = relabelled(vertex.generator, new), True
        elif isinstance(vertex.generator, Matrix) and not (stored := stored_in(vertex.generator)).is_exact:
            meter.spend(_ENTRY_COST * len(stored))
            vertex.generator, has_floats = with_entries(vertex.generator, stored.mapped(exact)), True
    return result, has_floats


def _log_sizes(values: Values) -> list[float]:
    return [
        math.log(abs(m)) + e * math.log(2) if m else -math.inf for m, e in (x.frexp() for x in values.entries)
    ]


def _in_long_floats(
    diagram: Diagram, meter: Meter, budget: int, reduces: bool, enough: float, depth: float
) -> Estimate:
    """`enough` is the binary logarithm of an error that will do in any case."""
    program = small_program(diagram, meter, budget, reduces)
    shape = diagram.shape
    if program.scalar.is_zero or not program.count:
        return _of_numbers({}, len(shape))
    Meter(meter.left).spend(150 * program.products + _ENTRY_COST // 10 * program.count)
    bounds = program.run(Bounds(_log_sizes))[0] / math.log(2)
    kept = np.flatnonzero(bounds > -np.inf)
    for bits in _PRECISIONS:
        found = _run(
            program, LongFloats(bits, meter), bounds[kept], kept, levels_of(program.levels, kept, shape)
        )
        size, error = found.log_sizes()
        if error <= max(size + _SETTLED, enough) - depth:
            return found
    if depth:
        raise TooLargeError(f"The terms of this diagram are too far apart for floats of {bits:,} bits.")
    return found


def _run(
    program: Program, ring: LongFloats, bounds: NDArray[np.float64], kept: IntArray, levels: IntArray
) -> Estimate:
    parts = program.run(ring)[:, kept].T.tolist()
    errors = (
        bounds + math.log2(2 * ring.roundings) - ring.bits if ring.roundings else np.full(len(kept), -np.inf)
    )
    lengths = np.array([max(abs(a), abs(b)).bit_length() for a, b in parts], np.int64)
    values = np.array(
        [complex(a / (1 << n), b / (1 << n)) for (a, b), n in zip(parts, lengths.tolist(), strict=True)]
    )
    exponents = lengths + ring.exponent
    # What is lost in its error is taken for 0.
    is_lost = ((exponents < errors + 1) | (lengths == 0)) & (errors > -np.inf)
    exponents[is_lost], values[is_lost] = np.ceil(errors[is_lost]), 0
    return Estimate(levels, values.astype(complex), np.exp2(errors - exponents), exponents).scaled(
        program.scalar
    )


def _with_spread(found: Estimate, other: Estimate) -> Estimate:
    """`found`, with how far `other` is from it as one more error."""
    assert found.levels is not None and other.levels is not None
    both = np.concatenate([found.levels, other.levels], axis=1)
    levels, places = (
        np.unique(both, axis=1, return_inverse=True)
        if len(both)
        else (both[:, :1], np.zeros(both.shape[1], int))
    )
    exponents = np.full(levels.shape[1], -(2**60))
    spots = np.split(places.ravel(), [len(found.values)])
    for x, at in zip((found, other), spots, strict=True):
        exponents[at] = np.maximum(
            exponents[at], np.where((x.values != 0) | (x.errors != 0), x.exponents, -(2**60))
        )
    values, errors = np.zeros((2, len(exponents)), complex), np.zeros(len(exponents))
    for row, x, at in zip(values, (found, other), spots, strict=True):
        shifts = np.clip(x.exponents - exponents[at], -3000, 0)
        row[at] = shifted(x.values, shifts)
        errors[at] += np.ldexp(x.errors, shifts)
    errors += abs(values[0] - values[1]) + abs(values[0]) * 2.0**-52
    return Estimate(levels, values[0], errors, np.where(errors > 0, exponents, 0))
