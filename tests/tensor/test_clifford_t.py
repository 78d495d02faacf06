"""Stabiliser decomposition as a route of the planner, through the public calls."""

import random
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import numpy as np
import pytest

import pyzx_zxw as zxw
from pyzx_zxw.tensor import decomposition, rounded
from tests import oracle
from tests.tensor.test_decomposition import any_float, circuit, closed, t_spider, tangle

pytestmark = pytest.mark.filterwarnings("error::pyzx_zxw.PrecisionWarning")


def is_decomposed(g, **options):
    return zxw.contraction_cost(g, **options).route == "decomposition"


@pytest.mark.parametrize(("d", "count"), [(2, 21), (3, 13), (5, 9), (7, 9)])
def test_it_is_chosen_and_agrees_with_contraction(d, count):
    g = tangle(random.Random(d), d, count, wires=1, density=0.5 if d == 2 else 1)
    assert is_decomposed(g) and not is_decomposed(g, optimize="greedy")
    right = zxw.tensorfy(g, "greedy")
    np.testing.assert_allclose(g.to_tensor(), right, atol=1e-10 * abs(right).max())
    np.testing.assert_allclose(
        zxw.tensorfy(g, exact=True).astype(complex), right, atol=1e-10 * abs(right).max()
    )


@pytest.mark.parametrize(("d", "wires", "t_count"), [(2, 18, 40), (3, 10, 24)])
def test_a_circuit_against_its_state_vector(d, wires, t_count, capsys):
    c, zeros = circuit(wires, 20 * t_count, t_count, d, seed=0), [0] * wires
    gates = [(x.name, list(x.wires), {"power": x.power}) for x in c.gates]
    right = oracle.run_gates(np.eye(1, d**wires).reshape((d,) * wires), d, gates).flat[0]
    with ThreadPoolExecutor(2) as pool:
        value = zxw.amplitude(c, zeros, zeros, executor=pool, max_memory=4 * 10**6, progress=True)
    assert "Decomposing: 100%" in capsys.readouterr().err
    assert value == pytest.approx(right, rel=1e-9, abs=0)


@pytest.mark.parametrize("d", [4, 6, 9])
def test_a_composite_dimension_is_contracted(d, monkeypatch):
    monkeypatch.setattr(decomposition, "_FEW_BITS", 0)
    g = tangle(random.Random(d), d, 4, lambda rng, d: t_spider(d), hubs=[3])
    oracle.assert_close(g.to_tensor(), oracle.tensor(g))
    assert not is_decomposed(tangle(random.Random(d), d, 9, lambda rng, d: t_spider(d), density=1))


def test_a_narrow_circuit_with_many_t_gates_is_contracted():
    assert zxw.contraction_cost(closed(circuit(4, 300, 100, 3, seed=0))).route == "contraction"


def cancelling(gap):
    """A diagram, its exact value, and a vertex whose label makes its two halves cancel but for the gap."""
    g = tangle(random.Random(0), 2, 24)
    switch = g.add_vertex(zxw.ZBox([0]))
    g.add_edges([(switch, v) for v in range(0, 24, 2)], edgetype=2)
    off = zxw.amplitude(g, exact=True)
    g.set_generator(switch, zxw.ZBox([2]))
    on = (zxw.amplitude(g, exact=True) - off) / 2
    g.set_generator(switch, zxw.ZBox([(gap - 1) * off / on]))
    return g, gap * off, switch


@pytest.mark.parametrize("gap", [0, Fraction(1, 10**12)])
def test_terms_that_cancel_are_summed_exactly(gap):
    g, right, _ = cancelling(gap)
    assert is_decomposed(g)
    assert zxw.amplitude(g) == pytest.approx(complex(right), rel=1e-12, abs=0)


def test_floats_that_cancel_warn(monkeypatch):
    monkeypatch.setattr(rounded, "_AFFORDABLE", 0)
    g, _, switch = cancelling(Fraction(1, 10**10))
    g.set_generator(switch, zxw.ZBox([complex(x) for x in g.generator(switch).label]))
    with pytest.warns(zxw.PrecisionWarning):
        zxw.amplitude(g)


def test_an_amplitude_of_zero_in_a_circuit_with_floats_does_not_warn():
    one, c = zxw.Circuit(1, 2), zxw.Circuit(31, 2)
    for angle in 0.3, 0.7, 0.9:
        one.add_gate("H", 0)
        one.add_gate("PHASE", 0, angles=[angle])
    c.gates = [*one.gates, *zxw.synthesise(one.to_matrix().conj().T, 2).gates]
    for x in circuit(30, 800, 36, 2, seed=0).gates:
        c.add_gate(x.name, *(wire + 1 for wire in x.wires), power=x.power)
    assert is_decomposed(closed(c))
    assert abs(zxw.amplitude(c, [1] + [0] * 30, [0] * 31)) < 1e-17


def test_float_labels_cost_no_more_than_t_labels():
    g = tangle(random.Random(0), 3, 20, any_float, density=0.9)
    cost = zxw.contraction_cost(g)
    assert "route='decomposition'" in repr(cost) and cost.flops < 3**16
    assert zxw.amplitude(g) == pytest.approx(zxw.amplitude(g, max_memory=10**6), rel=1e-9)


def test_what_would_take_too_long_is_refused():
    with pytest.raises(zxw.TooLargeError, match=r"decomposition would take about \S+ hours"):
        zxw.amplitude(tangle(random.Random(0), 3, 56))
