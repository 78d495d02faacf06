"""A diagram's network as plain quimb tensors."""

import math
from collections import Counter
from typing import Any

import numpy as np

from ..algebra.scalar import check_float_range, multiply_by_root
from ..diagram.wiring import Diagram
from .arrays import shifted
from .domains import Domains
from .factors import Dense, Fourier, Sparse
from .limits import ENTRY_BYTES, check_memory, memory_budget
from .model import Model
from .network import Network, network_of
from .reading import model_of


def plain_network(model: Model, budget: int) -> Network:
    """The factors that quimb gets, in its order. Each open index is on just one."""
    network = network_of(Domains(model, budget), "none")
    uses = Counter(index for factor in network.factors for index in factor.indices)
    for number, index in enumerate(network.open):
        dim = network.sizes[index]
        check_memory(2 * dim * (number + 1) * ENTRY_BYTES, budget, "The quimb network")
        if uses[index] > 1:  # quimb would take a name that occurs twice for a bond, and sum over it.
            outer, levels = -1 - number, np.arange(dim)
            network.factors.append(Sparse((index, outer), (dim, dim), (levels, levels), np.ones_like(levels)))
            network.open[number], network.sizes[outer] = outer, dim
        elif not uses[index]:
            network.factors.append(Dense((index,), np.ones(dim, complex)))
    network.factors = network.factors or [Dense((), np.ones((), complex))]
    return network


def quimb_network(diagram: Diagram) -> Any:
    """The scalar is spread over the tensors."""
    diagram.check()
    budget = memory_budget(None)
    network = plain_network(model_of(diagram), budget)
    factors, scalar = network.factors, network.scalar
    entries = sum(math.prod(network.sizes[index] for index in factor.indices) for factor in factors)
    check_memory(2 * entries * ENTRY_BYTES, budget, "The quimb network")
    for dim, count in Counter(x.dim for x in factors if isinstance(x, Fourier)).items():
        multiply_by_root(scalar, dim, count)
    parts = [x.dense() / math.sqrt(x.dim) if isinstance(x, Fourier) else x.dense() for x in factors]
    mantissa, exponent = scalar.frexp()
    share, rest = divmod(exponent + network.exponent if mantissa else 0, len(parts))
    check_float_range(share + 2, "Each tensor of the network", "Scale it with g.scalar.add_dim_power(n).")
    parts[0] = np.asarray(parts[0] * mantissa)

    import quimb.tensor

    # Inner names are made unique, so that two networks can be joined.
    prefix = quimb.tensor.rand_uuid()
    outer = [f"k{i}" for i in range(len(diagram.outputs))] + [f"b{i}" for i in range(len(diagram.inputs))]
    names = {index: f"{prefix}i{index}" for index in network.sizes} | dict(
        zip(network.open, outer, strict=True)
    )
    return quimb.tensor.TensorNetwork(
        quimb.tensor.Tensor(
            shifted(data, share + ((i + 1) * rest // len(parts) - i * rest // len(parts))),
            [names[index] for index in factor.indices],
        )
        for i, (data, factor) in enumerate(zip(parts, factors, strict=True))
    )
