import cmath
import math
import random
import tracemalloc
from fractions import Fraction
from functools import reduce
from operator import matmul

import numpy as np
import pytest
from hypothesis import given

import pyzx_zxw as zxw
from pyzx_zxw.tensor import network, plan, rounded, search
from tests import oracle, randoms
from tests.oracle import assert_close
from tests.randoms import DIMS, rngs


@pytest.mark.parametrize("d", DIMS)
@given(rng=rngs)
def test_random_diagrams_match_the_oracle(d, rng):
    g = randoms.diagram(rng, d)
    before = randoms.snapshot(g)
    assert_close(g.to_tensor(), oracle.tensor(g))
    assert randoms.snapshot(g) == before


@pytest.mark.parametrize("d", DIMS)
@given(rng=rngs)
def test_ffts_and_sparse_products_match_the_oracle(d, rng):
    g = randoms.diagram(rng, d, size=7)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(plan, "SMALL", 0)
        patch.setattr(network, "_MAX_LINK", rng.choice([0, 30]))
        assert_close(g.to_tensor(), oracle.tensor(g))


@pytest.mark.parametrize("optimize", ["greedy", "auto-hq"])
@given(rng=rngs)
def test_cotengra_orders_match_the_oracle(optimize, rng):
    g = randoms.diagram(rng, rng.choice([2, 3, 4]), size=5 if optimize == "auto-hq" else 9)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(plan, "SMALL", 0)
        assert_close(zxw.tensorfy(g, optimize=optimize), oracle.tensor(g))


@given(rng=rngs)
def test_every_candidate_order_is_sound(rng):
    g = randoms.diagram(rng, rng.choice([2, 3, 4]), size=12)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(search, "_SHARE", 1e9)
        patch.setattr(search, "_SHARE_IF_NARROW", 1e9)
        assert_close(g.to_tensor(), oracle.tensor(g))


@pytest.mark.parametrize("d", [2, 3, 4, 6])
@given(rng=rngs)
def test_quimb_alone_contracts_the_network(d, rng):
    g = randoms.diagram(rng, d)
    tensors = zxw.to_quimb_tensor(g)
    names = [f"k{i}" for i in range(g.num_outputs())] + [f"b{i}" for i in range(g.num_inputs())]
    assert sorted(tensors.outer_inds()) == sorted(names)
    result = tensors.contract(all, output_inds=names, optimize="greedy")
    assert_close(result.data if names else result, oracle.tensor(g))


@given(rng=rngs)
def test_amplitudes_are_entries(rng):
    d = rng.choice(DIMS)
    g = randoms.diagram(rng, d)
    outputs, inputs = ([rng.randrange(d) for _ in wires] for wires in (g.outputs(), g.inputs()))
    assert_close(zxw.amplitude(g, outputs=outputs, inputs=inputs), oracle.tensor(g)[(*outputs, *inputs)])


@pytest.mark.parametrize("d", [17, 18])
@pytest.mark.parametrize("seed", range(3))
def test_circuit_states_above_the_fft_threshold(d, seed):
    gates = randoms.gates(random.Random(seed), 3, d, 40)
    g = randoms.circuit(3, d, gates).to_graph()
    g.apply_state([1, 0, 5])
    state = np.zeros((d,) * 3)
    state[1, 0, 5] = 1
    assert_close(g.to_tensor(), oracle.run_gates(state, d, gates))
    assert_close(g.transpose().to_tensor(), oracle.run_gates(state, d, gates))


def test_a_state_at_d_1024_needs_a_few_copies_of_itself():
    d, rng = 1024, np.random.default_rng(0)
    c, k = zxw.Circuit(2, d), np.arange(d)
    state = np.zeros((d, d), complex)
    state[0, 0] = 1
    for _ in range(3):
        for wire in 0, 1:
            angles = rng.random(d - 1)
            c.add_gate("H", wire)
            c.add_gate("PHASE", wire, angles=angles)
            state = np.fft.ifft(state, axis=wire, norm="ortho")
            state *= np.expand_dims(np.exp(1j * np.pi * np.r_[0, angles]), 1 - wire)
        c.add_gate("SUM", 0, 1)
        state = state[k[:, None], k - k[:, None]]
    g = c.to_graph()
    g.apply_state("00")
    np.testing.assert_allclose(zxw.tensorfy(g, max_memory=6 * state.nbytes), state, atol=1e-14)


@pytest.mark.parametrize("kind", ["z_box", "x_spider", "w_node"])
def test_no_vertex_becomes_a_dense_array(kind):
    d, legs = 40, 60
    q = zxw.Calculus(d)
    g = q.w_node(legs) if kind == "w_node" else getattr(q, kind)(1, legs)
    assert max(tensor.size for tensor in zxw.to_quimb_tensor(g)) <= 2 * d * d
    g.apply_effect("+" * legs)
    expected = {"z_box": [1] * d, "x_spider": [float(d) ** (legs - 1)] * d, "w_node": [1] + [legs] * (d - 1)}
    np.testing.assert_allclose(g.to_tensor(), np.array(expected[kind]) / math.sqrt(d) ** legs, rtol=1e-10)


def test_a_w_state_has_a_small_bond():
    q = zxw.Calculus(1000)
    state = q.x_spider(0, 1, 1) >> q.w_node(200)
    norm = state >> state.adjoint()
    assert max(tensor.size for tensor in zxw.to_quimb_tensor(norm)) <= 8
    assert zxw.amplitude(norm) == pytest.approx(200)


def test_one_wire_at_a_large_dimension_takes_linear_memory():
    d = 2**18
    q = zxw.Calculus(d)
    g = q.basis_state([3]) >> q.hadamard() >> q.multiplier(3) >> q.hadamard(-1) >> q.triangle()
    tracemalloc.start()
    state = g.to_tensor()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 30 * state.nbytes
    assert_close(state[[0, 1]], [1, 1])
    assert np.linalg.norm(state) == pytest.approx(math.sqrt(2))


def test_long_diagrams_neither_overflow_nor_underflow():
    q = zxw.Calculus(3)
    g = q.z_box(0, 1)
    for _ in range(2000):
        g += q.hadamard()
        g += q.z_box(1, 1, [1, 1])
    assert_close(g.to_tensor(), [1, 1, 1])


def test_labels_may_undo_each_other_beyond_the_range_of_floats():
    q = zxw.Calculus(2)
    tiny, huge = q.z_box(1, 1, [1e-200]), q.z_box(1, 1, [1e200])
    assert_close((tiny >> tiny >> huge >> huge).to_matrix(), np.eye(2))


def test_small_terms_survive_beside_large_ones_in_a_pink_spider():
    q = zxw.Calculus(101)
    g = reduce(matmul, [q.z_box(0, 1, [1] + [0] * 99)] * 80) >> q.x_spider(80, 1)
    np.testing.assert_allclose(g.to_tensor(), [float(math.comb(80, k)) for k in range(101)], rtol=1e-13)
    assert [zxw.amplitude(g, [k]) for k in (0, 1, 85)] == [1, 80, 0]
    q = zxw.Calculus(3)
    g = (q.z_box(0, 1, [10**9, 1]) @ q.z_box(0, 1, [10**9, 1])) >> q.x_spider(2, 1)
    assert zxw.amplitude(g, [0]) == 2 * 10**9 + 1


def test_partial_sums_give_way_where_only_the_fourier_form_fits():
    d = 40
    q = zxw.Calculus(d)
    g = reduce(matmul, [q.z_box(0, 1, [2] * (d - 1))] * 3) >> q.x_spider(3, 1)
    assert_close(zxw.tensorfy(g, max_memory=200_000), g.to_tensor())


def test_phases_that_cancel_give_an_exact_zero():
    q = zxw.Calculus(7)
    assert zxw.amplitude(q.z_spider(0, 0, zxw.ZSpider.stabiliser(7, 1)) @ q.scalar(10**30)) == 0


def test_an_underflow_that_matters_is_mended_or_is_an_error(monkeypatch):
    q = zxw.Calculus(3)
    box = q.z_box(1, 1, [1e200, 1e-200])
    assert_close((box >> q.dualiser() >> box).to_matrix(), q.dualiser().to_matrix())
    assert_close(zxw.tensorfy(box >> q.dualiser() >> box, optimize="greedy"), q.dualiser().to_matrix())
    q = zxw.Calculus(2)
    g = q.identity()
    for x in [Fraction(1, 2)] * 1100 + [2] * 1100:
        g += q.z_box(1, 1, [x]) >> q.x_spider(1, 1)
    assert_close(g.to_matrix(), np.eye(2))
    monkeypatch.setattr(rounded, "_AFFORDABLE", 0)
    monkeypatch.setattr(rounded, "_TIMES_OVER", 0)
    with pytest.raises(zxw.TooLargeError, match="small ones matter"):
        g.to_matrix()
    zxw.basic_simp(g)
    assert_close(g.to_matrix(), np.eye(2))


def test_an_underflow_that_does_not_matter_is_none():
    q, tail = zxw.Calculus(64), np.exp(-(np.arange(64.0) ** 2))
    g = q.z_box(0, 1, tail[1:]) >> q.z_box(1, 1, tail[1:]) >> q.hadamard()
    assert_close(g.to_tensor(), np.fft.ifft(tail**2, norm="ortho"))


def test_setting_up_counts_the_memory_it_really_takes():
    d = 2**31 - 1
    c = zxw.Circuit(1, d)
    c.add_gates("X Z " * 100, 0)
    assert zxw.amplitude(c, [100], [0], max_memory=10**6) == pytest.approx(oracle.omega(d, 5050))
    c.add_gate("T", 0)
    with pytest.raises(zxw.TooLargeError):
        zxw.amplitude(c, "+", "+", max_memory=10**9)

    g = zxw.Graph(100_003)
    hub = g.add_vertex(zxw.ZBox())
    for v in [g.add_vertex(zxw.XSpider(1)) for _ in range(30)]:
        g.add_edge((v, hub), edgetype=2)
    tracemalloc.start()
    assert zxw.tensorfy(g, max_memory=15e6) == 0
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 15e6


def test_a_basis_state_keeps_zeros_exact():
    q = zxw.Calculus(3)
    g = q.basis_state([1, 2]) >> q.x_spider(2, 1) >> q.z_box(1, 0, [1e200, 1e200])
    assert zxw.amplitude(g) == 1


@pytest.mark.parametrize("power", [5000, -5000])
def test_a_result_outside_the_range_of_floats_is_refused(power):
    g = zxw.Calculus(3).z_box(0, 1, [2, Fraction(1, 2)])
    g.scalar.add_dim_power(power)
    with pytest.raises(zxw.TooLargeError, match=r"1e-?119\d.*preserve_scalar"):
        g.to_tensor()
    state = g.to_tensor(preserve_scalar=False)
    assert_close(state / state[0], [1, 2, 0.5])


def test_the_empty_diagram_is_its_scalar():
    g = zxw.Calculus(5).scalar(zxw.Polar(2, Fraction(1, 3)))
    assert g.to_tensor().shape == ()
    assert_close(g.to_matrix(), [[2 * cmath.exp(1j * math.pi / 3)]])


def test_what_cannot_fit_is_refused_with_its_size():
    q = zxw.Calculus(1024)
    with pytest.raises(zxw.TooLargeError, match=r"1024\^6 entries"):
        q.identity(3).to_matrix()
    with pytest.raises(zxw.TooLargeError, match=r"16\.78 MB"):
        zxw.tensorfy(q.hadamard(), max_memory=10**6)
    with pytest.raises(zxw.TooLargeError, match="quimb network"):
        zxw.to_quimb_tensor(zxw.Calculus(10**6).hadamard())
    with pytest.raises(zxw.TooLargeError, match=r"2\*\*31"):
        zxw.Calculus(2**61 - 1).z_box(0, 0, 3).to_tensor()


def test_a_contraction_that_cannot_fit_is_refused():
    g = zxw.Graph(1000)
    spiders = [g.add_vertex(zxw.ZSpider(np.random.default_rng(0).random(999))) for _ in range(12)]
    for i, u in enumerate(spiders):
        g.add_edges([(u, v) for v in spiders[:i]], edgetype=2)
    with pytest.raises(zxw.TooLargeError, match="Contracting"):
        g.to_tensor()


@pytest.mark.parametrize(
    ("arguments", "error"),
    [
        ({"outputs": [0]}, zxw.DimensionError),
        ({"outputs": [0, 0], "inputs": [0]}, zxw.DimensionError),
        ({"outputs": [3], "inputs": [0]}, zxw.DimensionError),
        ({"outputs": [0.5], "inputs": [0]}, zxw.DiagramError),
        ({"outputs": [0], "inputs": [0], "max_memory": "1 GB"}, zxw.ZXWError),
    ],
)
def test_bad_arguments_to_amplitude(arguments, error):
    with pytest.raises(error):
        zxw.amplitude(zxw.Calculus(3).hadamard(), **arguments)


@pytest.mark.parametrize("optimize", ["fastest", 3])
def test_an_unknown_optimizer_is_named(optimize):
    with pytest.raises(zxw.ZXWError, match=f"optimize=.?{optimize}"):
        zxw.tensorfy(zxw.Calculus(3).w_node(3), optimize=optimize)
