"""The plain sweep, on networks of dense and sparse gates."""

from dataclasses import replace

import numpy as np
import pytest

from pyzx_zxw.algebra.scalar import Scalar
from pyzx_zxw.tensor import kernels
from pyzx_zxw.tensor.factors import Dense, Sparse
from pyzx_zxw.tensor.network import Network
from pyzx_zxw.tensor.plan import Plan
from pyzx_zxw.tensor.running import contract


def gates_and_state(wires, dim, count, fill, seed, width=2):
    """A network of random gates, some of which are diagonal on one wire, and its tensor by NumPy."""
    rng, network = np.random.default_rng(seed), Network(dim, Scalar(dim))
    ends, state, unused = list(range(wires)), np.ones(()), wires
    for wire in ends:
        vector = rng.normal(size=dim) + 0j
        network.factors.append(Dense((wire,), vector))
        state = np.multiply.outer(state, vector)
    for number in range(count):
        where, shape = (
            rng.choice(wires, width, replace=False).tolist(),
            (dim,) * (2 * width - (number % 3 == 2)),
        )
        gate = (rng.normal(size=shape) + 1j * (number % 2) * rng.normal(size=shape)) * (
            rng.random(shape) < fill
        )
        old = [ends[wire] for wire in where]
        new = list(range(unused, unused := unused + len(shape) - width))
        before, indices = list(ends), (*new, *old)
        for wire, index in zip(where, new, strict=False):
            ends[wire] = index
        names = {index: name for name, index in enumerate({*before, *new})}.__getitem__
        state = np.einsum(state, [*map(names, before)], gate, [*map(names, indices)], [*map(names, ends)])
        sparse = Sparse(indices, shape, gate.nonzero(), gate[gate.nonzero()])
        network.factors.append(Dense(indices, gate) if fill == 1 else sparse)
    network.open, network.sizes = ends, dict.fromkeys(range(unused), dim)
    return network, state


@pytest.mark.parametrize(
    ("wires", "dim", "fill", "width"),
    [(6, 3, 1, 2), (5, 2, 1, 3), (4, 10, 0.05, 2), (3, 21, 0.02, 2), (4, 6, 0.03, 3)],
)
def test_the_plain_sweep_holds_little_more_than_the_state(wires, dim, fill, width):
    network, expected = gates_and_state(wires, dim, 14, fill, wires, width)
    plan = Plan(network)
    plan.in_order()
    assert plan.is_complete
    assert plan.widest <= dim ** max(wires, 2 * width - 1)
    assert any(step.kind == "transform" for step in plan.steps) == (fill < 1)
    array, exponent = contract(network, plan.steps)
    assert abs(array * 2.0**exponent - expected).max() < 1e-12 * abs(expected).max()


@pytest.mark.parametrize(("wires", "dim"), [(9, 3), (14, 2)])
def test_small_gates_share_passes_over_a_large_state(wires, dim):
    network, expected = gates_and_state(wires, dim, 90, 1, wires)
    plan = Plan(network)
    plan.in_order()
    assert plan.is_complete and plan.widest == dim**wires
    assert sum(step.cost >= plan.widest for step in plan.steps) < 70
    array, exponent = contract(network, plan.steps)
    assert abs(array * 2.0**exponent - expected).max() < 1e-12 * abs(expected).max()


@pytest.mark.parametrize("scale", [1, 1e40, 1e-40])
@pytest.mark.parametrize("wires", [9, 11])
def test_a_real_network_is_contracted_in_real_numbers(wires, scale, monkeypatch):
    network, _ = gates_and_state(wires, 3, 40, 1, 0)
    network.factors = [Dense(x.indices, scale * x.data.real + 0j) for x in network.factors]
    first, *rest = network.shared().factors
    turned = replace(network, factors=[Dense(first.indices, 1j * first.data), *rest])
    plan, kinds, product = Plan(network), set(), kernels.sum_product
    plan.in_order()
    expected = contract(turned, plan.steps)
    monkeypatch.setattr(kernels, "sum_product", lambda a, *x: kinds.add(a.data.dtype.kind) or product(a, *x))
    array, exponent = contract(network, plan.steps)
    assert kinds == {"f"} and array.dtype == complex
    gap = 1j * array * 2.0 ** (exponent - expected.exponent) - expected.array
    assert abs(gap).max() < 1e-12 * abs(expected.array).max()


@pytest.mark.parametrize("seed", range(60))
def test_products_in_any_layout(seed):
    rng = np.random.default_rng(seed)
    sizes, start = rng.integers(2, 5, 10), int(rng.integers(7))
    summed = {start, int(rng.choice([start, start + 1, rng.integers(8)]))}
    shared = summed | {*rng.integers(rng.integers(1, 8), size=seed % 3).tolist()}
    scopes = list(range(8)), rng.permutation([*shared, *range(8, 8 + seed % 2)]).tolist()
    a, b = (Dense(tuple(x), rng.normal(size=sizes[x]) + 1j * rng.normal(size=sizes[x])) for x in scopes)
    a = Dense(a.indices, np.asfortranarray(a.data)) if seed % 7 == 0 else a
    result = kernels.sum_product(a, b, frozenset(summed))
    assert {*result.indices} == {*a.indices, *b.indices} - summed
    assert np.allclose(result.data, np.einsum(a.data, a.indices, b.data, b.indices, result.indices))
