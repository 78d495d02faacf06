"""The tensor of a diagram, and what it costs."""

import math
import warnings
from dataclasses import dataclass
from typing import Any

from ..algebra.numbers import ComplexArray
from ..algebra.scalar import check_float_range, in_float_range
from ..algebra.tolerances import ACCURACY
from ..diagram.wiring import Diagram
from ..errors import PrecisionWarning, users_stack_level
from ..memory import within_limits
from . import arrays, routes
from .decomposition import Decomposition
from .limits import check_result, result_bytes, size_text
from .listing import NonZeroEntries
from .rounded import Job, Rounded, rounded
from .running import Partial
from .spreading import Workers

# A larger binary exponent may take entries out of the range of floats.
_SAFE_EXPONENT = 600


@dataclass(frozen=True)
class Cost:
    """What `tensorfy` would take: real operations, bytes at the peak, the number of slices, and the route.

    The route is "contraction", "listing" (of the non-zero terms) or "decomposition" (into stabiliser terms).
    """

    flops: int
    memory: int
    slices: int = 1
    route: str = "contraction"

    def __repr__(self) -> str:
        flops = f"{self.flops:.3g}" if self.flops < 10**300 else f"1e{math.log10(self.flops):.0f}"
        route = "" if self.route == "contraction" else f", route={self.route!r}"
        return f"Cost(flops={flops}, memory={size_text(self.memory)}, slices={self.slices:,}{route})"


@within_limits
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
    check_result(diagram, workers.budget)
    return finished(rounded(Job(diagram, optimize, workers, progress), ACCURACY / 4), preserve_scalar)


def finished(result: Rounded, preserve_scalar: bool = True) -> ComplexArray:
    """What the user gets: plain floats, with a warning if they have lost digits."""
    array, mantissa, exponent, error, is_inherent = result
    if not error <= ACCURACY:
        _warn(error, is_inherent)
    if abs(exponent) < _SAFE_EXPONENT:
        return arrays.times(array, mantissa * 2.0**exponent)
    array = arrays.times(array, mantissa)
    magnitude = exponent + arrays.binary_exponent(array)
    if array.any() and (preserve_scalar or in_float_range(magnitude)):
        remedy = "Scale the diagram with g.scalar.add_dim_power(n), or pass preserve_scalar=False."
        check_float_range(magnitude, "The largest entry of this tensor", remedy)
        arrays.shift(array, exponent)
    return array


def _warn(error: float, is_inherent: bool) -> None:
    size = (
        f"about {error:.1g} of its largest entry" if error < 1 else "as large as the result itself, or larger"
    )
    cause = (
        "It hangs on the last bits of float labels, since far larger terms cancel. Give the labels as "
        "integers, fractions, zxw.sqrt and zxw.omega."
        if is_inherent
        else "Far larger terms cancel, and more digits would take long. Pass exact=True, with exact "
        "labels; or evaluate the diagram as it was before full_reduce, or ask for single amplitudes."
    )
    warning = PrecisionWarning(f"The estimated error of this result is {size}. {cause}")
    warning.error = error
    warnings.warn(warning, stacklevel=users_stack_level())


def scaled(diagram: Diagram, budget: int, reduces: bool = False) -> Partial:
    """The tensor of a well-formed diagram, however large or small its entries are. It is not sliced.

    Unless it `reduces`, it owes nothing to the simplifier, and so can check it.
    """
    check_result(diagram, budget)
    job = Job(diagram, "auto", Workers(None, budget), False, reduces, may_slice=False)
    array, mantissa, exponent, *_ = rounded(job, ACCURACY / 4)
    return Partial(arrays.times(array, mantissa), exponent if array.any() else 0)


def cost(diagram: Diagram, optimize: Any, max_memory: Any) -> Cost:
    """Without a `max_memory`, it is that of the whole, even if that could not be run here."""
    diagram.check()
    workers = Workers(None, max_memory)
    model = routes.model_for(diagram, optimize)
    if max_memory is None:
        route = routes.cheapest(model, optimize, workers.budget)
    else:
        check_result(diagram, workers.budget)
        route = routes.fitted(model, optimize, workers, routes.MAX_SPREAD_TIME)
    if isinstance(route, NonZeroEntries):
        return Cost(route.work, route.memory + result_bytes(diagram), route="listing")
    if isinstance(route, Decomposition):
        return Cost(route.flops, route.memory, route="decomposition")
    return Cost(route.count * route.plan.flops, route.memory(1), route.count)
