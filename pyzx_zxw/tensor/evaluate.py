"""The tensor of a diagram, and what it costs."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..algebra.numbers import ComplexArray
from ..algebra.scalar import check_float_range, in_float_range
from ..diagram.wiring import Diagram
from ..progress import progress_bar
from . import arrays, routes
from .limits import ENTRY_BYTES, check_memory, size_text
from .listing import NonZeroEntries
from .running import contract
from .slicing import Slices
from .spreading import Workers

# A larger binary exponent may take entries out of the range of floats.
_SAFE_EXPONENT = 600


class Scaled(NamedTuple):
    """The tensor array · 2^exponent."""

    array: ComplexArray
    exponent: int
    # Whether a pink spider was summed in the Fourier basis, which leaves noise where entries are 0.
    is_noisy: bool = False


@dataclass(frozen=True)
class Cost:
    """What `tensorfy` would take: real operations, bytes at the peak, and the number of slices."""

    flops: int
    memory: int
    slices: int = 1

    def __repr__(self) -> str:
        flops = f"{self.flops:.3g}" if self.flops < 10**300 else f"1e{math.log10(self.flops):.0f}"
        return f"Cost(flops={flops}, memory={size_text(self.memory)}, slices={self.slices:,})"


class _Raw(NamedTuple):
    array: ComplexArray
    mantissa: complex
    exponent: int
    is_noisy: bool


def evaluate(
    diagram: Diagram,
    optimize: Any = "auto",
    max_memory: Any = None,
    executor: Any = None,
    progress: bool | None = None,
    preserve_scalar: bool = True,
) -> ComplexArray:
    """The tensor, with outputs first and then inputs."""
    diagram.check()
    workers = Workers(executor, max_memory)
    _check_result(diagram, workers.budget)
    route = routes.fitted(diagram, optimize, workers)
    array, mantissa, exponent, _ = _run(diagram, route, workers, progress)
    if abs(exponent) < _SAFE_EXPONENT:
        return arrays.times(array, mantissa * 2.0**exponent)
    array = arrays.times(array, mantissa)
    magnitude = exponent + arrays.binary_exponent(array)
    if array.any() and (preserve_scalar or in_float_range(magnitude)):
        remedy = "Scale the diagram with g.scalar.add_dim_power(n), or pass preserve_scalar=False."
        check_float_range(magnitude, "The largest entry of this tensor", remedy)
        arrays.shift(array, exponent)
    return array


def scaled(diagram: Diagram, budget: int, reduces: bool = False, is_careful: bool = False) -> Scaled:
    """The tensor of a well-formed diagram, however large or small its entries are. It is not sliced.

    Unless it `reduces`, it owes nothing to the simplifier, and so can check it.
    """
    _check_result(diagram, budget)
    route = routes.whole(diagram, "auto", budget, reduces, is_careful)
    if isinstance(route, Slices):
        check_memory(route.memory(1), budget, "Contracting this diagram")
    array, mantissa, exponent, is_noisy = _run(diagram, route, None, False)
    return Scaled(arrays.times(array, mantissa), exponent if array.any() else 0, is_noisy)


def cost(diagram: Diagram, optimize: Any, max_memory: Any) -> Cost:
    """Without a `max_memory`, it is that of the whole, even if that could not be run here."""
    diagram.check()
    workers = Workers(None, max_memory)
    if max_memory is None:
        route = routes.whole(diagram, optimize, workers.budget, reduces=True)
    else:
        _check_result(diagram, workers.budget)
        route = routes.fitted(diagram, optimize, workers, routes.MAX_SPREAD_TIME)
    if isinstance(route, NonZeroEntries):
        return Cost(route.work, route.memory + _result_bytes(diagram))
    return Cost(route.count * route.plan.flops, route.memory(1), route.count)


def _result_bytes(diagram: Diagram) -> int:
    return int(diagram.dim ** (len(diagram.outputs) + len(diagram.inputs))) * ENTRY_BYTES


def _check_result(diagram: Diagram, budget: int) -> None:
    legs = len(diagram.outputs) + len(diagram.inputs)
    check_memory(_result_bytes(diagram), budget, f"A tensor of {diagram.dim}^{legs} entries")


def _run(diagram: Diagram, route: routes.Route, workers: Workers | None, progress: bool | None) -> _Raw:
    shape = (diagram.dim,) * (len(diagram.outputs) + len(diagram.inputs))
    scalar = route.scalar if isinstance(route, NonZeroEntries) else route.network.scalar
    if scalar.is_zero:
        return _Raw(np.zeros(shape, complex), 1, 0, False)
    mantissa, exponent = scalar.frexp()
    if isinstance(route, NonZeroEntries):
        array, kept = np.zeros(shape, complex), route.values != 0
        values, exponents = arrays.split_exponents(route.values[kept])
        exponents += route.exponents[kept]
        largest = int(exponents.max()) if kept.any() else 0
        if 0 < largest + exponent < 1000:  # Then small entries have all the room that floats give.
            largest = -exponent
        places = np.ravel_multi_index(tuple(route.levels[:, kept]), shape) if shape else np.flatnonzero(kept)
        array.reshape(-1)[places] = arrays.shifted(values, np.maximum(exponents - largest, -5000))
        return _Raw(array, mantissa, exponent + largest, False)

    network, done, total = route.network, 0, max(route.count * route.plan.time, 1)
    with progress_bar("Contracting", progress) as report:

        def tick(time: int) -> None:
            nonlocal done
            done += time
            report(1000 * done // total, 1000)

        if workers is not None and (route.indices or workers.executor is not None):
            array, stripped = workers.run(route, tick)
        else:
            array, stripped = contract(network, route.plan.steps, tick)
        report(1000, 1000)
    return _Raw(array, mantissa, exponent + stripped + network.exponent, network.has_fourier_sums)
