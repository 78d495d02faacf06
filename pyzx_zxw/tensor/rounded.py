"""A tensor in floats that knows its error, and is worked out again with more care if that is too large."""

import functools
import math
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from ..algebra.numbers import ComplexArray, units
from ..diagram.wiring import Diagram
from ..errors import TooLargeError
from ..progress import progress_bar
from . import arrays, estimates, routes
from .decomposition import Decomposition
from .estimates import Estimate
from .factors import Dense, Diagonal, Fourier, Sparse
from .listing import NonZeroEntries
from .model import Model
from .network import Network
from .running import Partial, UnderflowError
from .slicing import Slices
from .spreading import Workers
from .unitarity import circuit_scale

# A second try may take about five seconds, or this many times the first.
_AFFORDABLE, _TIMES_OVER = 25 * 10**8, 4
# A circuit's entry that is 2 to this power of the typical size has kept its digits.
_ORDINARY = -16
# Beside the norm of a circuit, 2 to this power is what rounding leaves of 0. It gets a look only if that is
# quick.
_VANISHING, _QUICK = -43, 25 * 10**6
# Binary logarithms of the rounding of terms whose size is ordinary, say 1e-8 to 1e4.
_ORDINARY_ROUNDING = -80, -36
# Of a larger result, the run with jitter keeps only sums over blocks.
_KEPT_WHOLE, _BLOCK = 2**10, 2**8


class Rounded(NamedTuple):
    """The tensor array · mantissa · 2^exponent, and its estimated error as a share of its largest entry."""

    array: ComplexArray
    mantissa: complex
    exponent: int
    error: float
    # Whether the error is that of float labels, so that no arithmetic can mend it.
    is_inherent: bool = False


class Job(NamedTuple):
    diagram: Diagram
    optimize: Any
    workers: Workers
    progress: bool | None
    # Unless it does, it owes nothing to the simplifier.
    reduces: bool = True
    may_slice: bool = True
    # What a plan without slices may cost.
    max_work: float = math.inf

    def route(self, model: Model, is_careful: bool = False) -> routes.Route | Decomposition:
        if self.may_slice:
            return routes.fitted(model, self.optimize, self.workers, is_careful=is_careful)
        return routes.within(model, self.max_work, self.workers.budget, self.reduces, is_careful=is_careful)


def rounded(job: Job, accuracy: float) -> Rounded:
    """The error is below `accuracy` unless nothing affordable brings it there."""
    model = routes.model_for(job.diagram, job.optimize, reads_forms=job.reduces)
    route = job.route(model)
    if isinstance(route, Decomposition):
        return _decomposed(job, model, route, accuracy)
    time = route.work if isinstance(route, NonZeroEntries) else route.time
    scale = circuit_scale(model.flow) if model.flow and time else None
    if scale is not None:
        result = _run(job, route, is_trusted=True)
        mantissa, exponent = model.scalar.frexp()
        norm, typical = (exponent + bits for bits in scale)
        if not mantissa or _reaches(result, typical + _ORDINARY):
            return result._replace(error=0)
        if not _reaches(result, norm + _VANISHING):
            if result.error or (isinstance(route, Slices) and route.plan.steps):
                with suppress(TooLargeError):
                    result = _refined(job, model, _QUICK) if 10 * time < _QUICK else result
            return result._replace(error=0)
        route = job.route(model)
    has_fourier_sums = isinstance(route, Slices) and route.network.has_fourier_sums
    max_work = max(_AFFORDABLE, _TIMES_OVER * time)
    try:
        result = _run(job, route)
    except UnderflowError as error:
        try:
            return _refined(job, model, max_work)
        except TooLargeError:
            raise error from None
    del route
    return _mended(job, model, result, accuracy, max_work, has_fourier_sums or job.reduces)


def _decomposed(job: Job, model: Model, route: Decomposition, accuracy: float) -> Rounded:
    result, max_work = _run(job, route), max(_AFFORDABLE, _TIMES_OVER * route.time)
    if result.error <= accuracy:
        return result
    if (exact := route.exactly()) and exact.time <= max_work:
        return _run(job, exact)
    if model.flow and (scale := circuit_scale(model.flow)):
        norm = model.scalar.frexp()[1] + scale.norm
        if result.error > 1 and not _reaches(result, norm + _VANISHING):
            return result._replace(error=0)
    return _mended(job, model, result, accuracy, max_work, True)


def _mended(
    job: Job, model: Model, result: Rounded, accuracy: float, max_work: float, replans: bool
) -> Rounded:
    """If it `replans`, a more careful plan is tried before more digits are."""
    if result.error > accuracy and replans:
        with suppress(TooLargeError):
            careful = job._replace(optimize="auto").route(model, is_careful=True)
            if isinstance(careful, NonZeroEntries) or (
                isinstance(careful, Slices)
                and not careful.network.has_fourier_sums
                and careful.time < max_work
            ):
                result = min(result, _run(job, careful), key=lambda x: x.error)
    if result.error > accuracy:
        with suppress(TooLargeError):
            result = _refined(job, model, max_work)
    return result


def _reaches(result: Rounded, log_size: float) -> bool:
    """Whether an entry is as large as 2 to this power. The first few usually tell."""
    parts = (np.asarray(result.array.flat[:64]), result.array) if result.mantissa else ()
    return any(x.any() and arrays.binary_exponent(x) + result.exponent > log_size for x in parts)


def is_rounding_of_zero(log_error: float) -> bool:
    """Whether a result that is lost in an error of 2 to this power may pass for 0."""
    return _ORDINARY_ROUNDING[0] < log_error < _ORDINARY_ROUNDING[1]


def _refined(job: Job, model: Model, max_work: float) -> Rounded:
    found = estimates.refined(job.diagram, max_work, job.workers.budget, job.reduces)
    size, error = found.log_sizes()
    # As far as its floats can tell the result is 0, and the terms are ordinary: two states are orthogonal,
    # say.
    is_zero = size < error + 3 and is_rounding_of_zero(error)
    result = _of_estimate(found, job.diagram.shape)._replace(is_inherent=True)
    if size == -math.inf and error < estimates.VANISHED:
        return result._replace(error=0)
    return result._replace(error=0) if is_zero and not model.has_extreme_labels else result


def _of_estimate(found: Estimate, shape: tuple[int, ...]) -> Rounded:
    assert found.levels is not None
    array, kept, (size, error) = np.zeros(shape, complex), found.values != 0, found.log_sizes()
    # Within the range of floats, small entries get all the room that there is.
    exponent = int(size) if kept.any() and not 0 < size < 1000 else 0
    places = np.ravel_multi_index(tuple(found.levels[:, kept]), shape) if shape else np.flatnonzero(kept)
    array.reshape(-1)[places] = arrays.shifted(
        found.values[kept], np.maximum(found.exponents[kept] - exponent, -5000)
    )
    return Rounded(array, 1, exponent, _share(error, size))


def _share(log_error: float, log_size: float) -> float:
    return (
        0
        if log_error == -math.inf
        else math.inf
        if log_error > log_size + 1000
        else 2 ** (log_error - log_size)
    )


def _run(job: Job, route: routes.Route | Decomposition, is_trusted: bool = False) -> Rounded:
    if isinstance(route, Decomposition):
        return Rounded(*route.floats(job.workers, job.progress))
    if isinstance(route, NonZeroEntries):
        return _of_estimate(estimates.of_listing(route), job.diagram.shape)
    network, workers = route.network, job.workers
    if network.scalar.is_zero:
        return Rounded(
            np.zeros(job.diagram.shape, complex), 0, 0, network.error if network.error == math.inf else 0
        )
    has_sums = bool(route.indices) or any(step.summed for step in route.plan.steps)
    is_checked = not is_trusted and has_sums and _may_cancel(network)
    done, total = 0, max((1 + is_checked) * route.count * route.plan.time, 1)
    with progress_bar("Contracting", job.progress) as report:

        def tick(time: int) -> None:
            nonlocal done
            done += time
            report(1000 * done // total, 1000)

        twin = _sketch(_contracted(route, workers, tick, seed=0)) if is_checked else None
        result = _contracted(route, workers, tick, seed=None)
        report(1000, 1000)
    mantissa, exponent = network.scalar.frexp()
    error = network.error + (0 if twin is None else _gap(result, twin))
    return Rounded(result.array, mantissa, exponent + result.exponent + network.exponent, error)


def _contracted(route: Slices, workers: Workers, tick: Callable[[int], None], seed: int | None) -> Partial:
    if route.indices or workers.executor is not None:
        return workers.run(route, tick, seed)
    return workers.contract(
        route.network if seed is None else route.network.shared(), route.plan.steps, tick, seed
    )


def _may_cancel(network: Network) -> bool:
    if any(isinstance(x, Fourier | Diagonal) for x in network.factors):
        return True
    entries = (
        x.data if isinstance(x, Dense) else x.values
        for x in network.factors
        if isinstance(x, Dense) or (isinstance(x, Sparse) and not x.is_reshape)
    )
    return any(x.imag.any() or (x.real < 0).any() for x in entries)


@functools.cache
def _weights() -> ComplexArray:
    return units(2 * np.random.default_rng(0).random(_BLOCK))


def _sketch(part: Partial) -> Partial:
    """Sums of blocks with random phases, in which an error in any entry shows."""
    if part.array.size <= _KEPT_WHOLE:
        return Partial(part.array.ravel(), part.exponent)
    sums = []
    for block in arrays.blocks(part.array.shape):
        flat = arrays.cut(part.array, block).ravel()
        whole = len(flat) // _BLOCK * _BLOCK
        sums += [
            np.einsum("ij,j", flat[:whole].reshape(-1, _BLOCK), _weights()),
            [flat[whole:] @ _weights()[: len(flat) - whole]],
        ]
    return Partial(np.concatenate(sums), part.exponent)


def _gap(result: Partial, twin: Partial) -> float:
    """How far apart the two are, as a share of the largest entry.

    Jitter is larger than rounding, hence the 4.
    """
    if not result.array.any():
        return math.inf if twin.array.any() else 0
    if twin.array.any() and twin.exponent - result.exponent > 600:
        return math.inf
    twins = arrays.shifted(twin.array, max(min(twin.exponent - result.exponent, 600), -3000))
    gap = float(abs(twins - _sketch(result).array).max())
    return _share(math.log2(gap / 4) if gap else -math.inf, arrays.binary_exponent(result.array) - 1)
