"""Running a plan with quimb, on the arrays of NumPy, JAX or PyTorch."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..algebra.numbers import ComplexArray
from ..errors import ZXWError
from ..extras import imported
from . import arrays
from .factors import Factor
from .jitter import Jitter
from .network import Network
from .plan import STEP_COST, Step
from .running import Contractor, Partial, fourier_growth, unless_underflowed

BACKENDS = "numpy", "jax", "torch"
# JAX and PyTorch do not report underflow. No product of two entries above this size can have any.
_SAFE = 2.0**-480


class Quimb(NamedTuple):
    """Stands for an executor: quimb runs the contractions, on the workers of `executor` if there is one."""

    backend: str
    executor: Any = None

    def contractor(self) -> Contractor:
        return partial(_contract, self.backend)


def check_backend(backend: Any) -> None:
    if not isinstance(backend, str) or backend not in BACKENDS:
        raise ZXWError(f"backend must be one of {', '.join(map(repr, BACKENDS))}, not {backend!r:.60}.")
    imported(backend, backend)


@contextmanager
def converter(backend: str) -> Iterator[Callable[[ComplexArray], Any]]:
    """Yields what makes the backend's arrays. Meanwhile JAX has double precision, in this thread alone."""
    import autoray

    def convert(array: ComplexArray) -> Any:
        converted = autoray.do("asarray", array, like=backend)
        if autoray.get_dtype_name(converted) != "complex128":
            raise ZXWError(
                f"{backend} has no double precision on this device. Use the CPU, or another backend."
            )
        return converted

    with imported("jax", "jax").enable_x64(True) if backend == "jax" else nullcontext():
        yield convert


def normalised(factor: Factor) -> Partial:
    """A fresh array whose largest entry is near 1."""
    array = np.asarray(factor.dense(), complex)
    exponent = arrays.binary_exponent(array)
    return Partial(arrays.shifted(array, -exponent), exponent)


def _contract(
    backend: str,
    network: Network,
    steps: Sequence[Step],
    tick: Callable[[int], None] = lambda time: None,
    seed: int | None = None,
) -> Partial:
    """As `running.contract`: step by step, so that the range and the error are watched in the same way."""
    import autoray
    import quimb.tensor

    if not network.factors:
        return Partial(np.ones((), complex), 0)
    jitter = None if seed is None else Jitter(seed)
    made: dict[int, Any] = {}
    shifts: list[int] = []

    def watch(data: Any) -> float:
        """The size of the largest entry."""
        # JAX would compile each of these operations anew for each shape.
        sizes = abs(autoray.to_numpy(data) if math.prod(data.shape) < arrays.LARGE else data)
        largest = float(sizes.max())
        network.has_underflow |= bool(((sizes > 0) & (sizes < _SAFE * largest)).any())
        return largest

    def take(name: int) -> Any:
        if name in made:
            return made.pop(name)
        array, exponent = normalised(factor := network.factors[name])
        shifts.append(exponent)
        watch(array)
        return quimb.tensor.Tensor(convert(array), [f"i{index}" for index in factor.indices])

    with converter(backend) as convert:
        for step in steps:
            a, b = sorted((take(step.first), take(step.second)), key=lambda x: -x.size)
            if jitter is not None and step.summed:
                b.modify(data=b.data * convert(jitter(np.ones(b.shape, complex))))
            summed = {f"i{index}" for index in step.summed}
            kept = [name for name in dict.fromkeys(a.inds + b.inds) if name not in summed]
            made[step.first] = a = quimb.tensor.tensor_contract(a, b, output_inds=kept, preserve_tensor=True)
            shifts.append(max(math.frexp(watch(a.data))[1], -1000))
            a.modify(data=a.data * 2.0 ** -shifts[-1])
            tick(step.cost + STEP_COST)
        last = take(steps[-1].first if steps else 0)
        array = np.array(autoray.to_numpy(last.data), complex)
    array = array.transpose([last.inds.index(f"i{index}") for index in network.open])
    return unless_underflowed(array, shifts, fourier_growth(network.factors, network, steps), network)
