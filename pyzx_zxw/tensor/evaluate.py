"""The tensor of a diagram, as an array or as a quimb network."""

import math
from collections import Counter
from typing import Any, NamedTuple

import numpy as np

from ..algebra.numbers import ComplexArray
from ..algebra.scalar import check_float_range, in_float_range
from ..diagram.wiring import Diagram
from .factors import Fourier, binary_exponent, shifted
from .kernels import contract
from .limits import ENTRY_BYTES, check_memory, memory_budget
from .network import Network
from .plan import choose_plan

# Partial sums give way to the Fourier form only if they would take seconds, and many times as long.
_AFFORDABLE = 10**9
_WORTHWHILE = 10


class Scaled(NamedTuple):
    """The tensor array · 2^exponent."""

    array: ComplexArray
    exponent: int
    # Whether a pink spider was summed in the Fourier basis, which leaves noise where entries are 0.
    is_noisy: bool = False


def evaluate(diagram: Diagram, optimize: Any, max_memory: Any, preserve_scalar: bool) -> ComplexArray:
    """The tensor, with outputs first and then inputs."""
    diagram.check()
    array, exponent, _ = scaled(diagram, optimize, memory_budget(max_memory))
    if not array.any():
        return array
    magnitude = exponent + binary_exponent(array)
    if not preserve_scalar and not in_float_range(magnitude):
        return array
    remedy = "Scale the diagram with g.scalar.add_dim_power(n), or pass preserve_scalar=False."
    check_float_range(magnitude, "The largest entry of this tensor", remedy)
    parts = array.reshape(-1).view(np.float64)
    np.ldexp(parts, exponent, out=parts)
    return array


def scaled(diagram: Diagram, optimize: Any, budget: int) -> Scaled:
    """The tensor of a well-formed diagram, however large or small its entries are."""
    shape = (diagram.dim,) * (len(diagram.outputs) + len(diagram.inputs))
    size = diagram.dim ** len(shape) * ENTRY_BYTES
    check_memory(size, budget, f"A tensor of {diagram.dim}^{len(shape)} entries")
    network = Network(diagram, budget, allow_sums=True)
    if network.scalar.is_zero:
        return Scaled(np.zeros(shape, complex), 0)
    plan = choose_plan(network, optimize, budget)
    if network.has_sums and (plan.memory > budget or plan.cost > _AFFORDABLE):
        fourier = Network(diagram, budget, allow_sums=False)
        other = choose_plan(fourier, optimize, budget)
        if other.memory <= budget and (plan.memory > budget or _WORTHWHILE * other.cost < plan.cost):
            network, plan = fourier, other
    check_memory(max(plan.memory, 2 * size), budget, "Contracting this diagram")
    array, stripped = contract(network, plan)
    if not array.any():
        return Scaled(np.zeros(shape, complex), 0)

    mantissa, exponent = network.scalar.frexp()
    array = np.asarray(np.multiply(array, mantissa, order="C"))
    return Scaled(array, exponent + stripped + network.exponent, network.has_fourier_sums)


def quimb_network(diagram: Diagram) -> Any:
    """The factors as plain quimb tensors, with the scalar spread over them."""
    diagram.check()
    budget = memory_budget(None)
    network = Network(diagram, budget, allow_sums=False)
    dim, scalar = network.dim, network.scalar
    uses = Counter(index for factor in network.factors for index in factor.indices)
    entries = sum(math.prod(network.sizes[index] for index in factor.indices) for factor in network.factors)
    entries += sum(dim ** min(uses[index], 2) for index in network.open)
    check_memory(2 * entries * ENTRY_BYTES, budget, "The quimb network")

    names = {index: f"i{index}" for index in network.sizes}
    outer = [f"k{i}" for i in range(len(diagram.outputs))] + [f"b{i}" for i in range(len(diagram.inputs))]
    parts: list[tuple[ComplexArray, list[str]]] = []
    for index, name in zip(network.open, outer, strict=True):
        if uses[index] > 1:  # quimb would take a name that occurs twice for a bond, and sum over it.
            parts.append((np.eye(dim, dtype=complex), [names[index], name]))
        else:
            names[index] = name
            if not uses[index]:
                parts.append((np.ones(dim, complex), [name]))
    for factor in network.factors:
        data = factor.dense()
        if isinstance(factor, Fourier):
            data /= math.sqrt(dim)
            scalar.add_dim_power(1)
        parts.append((data, [names[index] for index in factor.indices]))
    parts = parts or [(np.ones((), complex), [])]

    mantissa, exponent = scalar.frexp()
    share, rest = divmod(exponent + network.exponent if mantissa else 0, len(parts))
    check_float_range(share + 2, "Each tensor of the network", "Scale it with g.scalar.add_dim_power(n).")
    parts[0] = (np.asarray(parts[0][0] * mantissa), parts[0][1])

    import quimb.tensor

    # Inner names are made unique, so that two networks can be joined.
    prefix = quimb.tensor.rand_uuid()
    return quimb.tensor.TensorNetwork(
        quimb.tensor.Tensor(
            shifted(data, share + ((i + 1) * rest // len(parts) - i * rest // len(parts))),
            [prefix + name if name[0] == "i" else name for name in inds],
        )
        for i, (data, inds) in enumerate(parts)
    )
