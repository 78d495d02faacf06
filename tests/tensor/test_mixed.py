"""Evaluating diagrams whose wires differ in dimension."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pyzx_zxw as zxw
from pyzx_zxw import mixed
from pyzx_zxw.diagram.backend import diagram_in
from pyzx_zxw.tensor.reading import model_of
from pyzx_zxw.tensor.unitarity import circuit_scale
from tests import oracle, randoms

FAMILIES = st.sampled_from([(2, 3), (2, 3, 4), (2, 3, 6), (1, 2, 3), (2, 5), (3, 9), (2, 4, 6)])


@settings(max_examples=50)
@given(randoms.rngs, FAMILIES)
def test_a_random_diagram_agrees_with_the_oracle(rng, dims):
    g = randoms.mixed_diagram(rng, dims)
    expected = oracle.tensor(g)
    assert expected.shape == g.output_dims + g.input_dims
    oracle.assert_close(g.to_tensor(), expected)
    oracle.assert_close(g.adjoint().to_matrix(), oracle.matrix(g).conj().T)
    oracle.assert_close(g.to_tensor(strategy="quimb"), expected)
    names = [f"k{i}" for i in range(g.num_outputs())] + [f"b{i}" for i in range(g.num_inputs())]
    found = zxw.to_quimb_tensor(g).contract(output_inds=names)
    oracle.assert_close(np.asarray(found.data if names else found), expected)
    levels = [rng.randrange(d) for d in expected.shape]
    entry = zxw.amplitude(g, levels[: g.num_outputs()], levels[g.num_outputs() :])
    oracle.assert_close(np.array(entry), expected[tuple(levels)])


@settings(max_examples=25)
@given(randoms.rngs, FAMILIES)
def test_exact_values_agree_with_the_oracle(rng, dims):
    g = randoms.mixed_diagram(rng, dims, "XXWHDmxBSSU")
    for v in g.vertices():
        if isinstance(g.generator(v), zxw.ZBox) and (d := g.vertex_dim(v)) > 1:
            g.set_generator(v, zxw.ZBox(rng.choices([0, 1, -2, zxw.sqrt(3), zxw.omega(5)], k=d - 1)))
    g.scalar = zxw.Scalar(g.scalar.dim)
    oracle.assert_close(zxw.tensorfy(g, exact=True).astype(complex), oracle.tensor(g))


def fourier(array, axis):
    return np.fft.ifft(array, axis=axis, norm="ortho")


def test_a_qubit_beside_a_large_mode_costs_vectors():
    d, qubit = 100_000, zxw.Calculus(2)
    mode, g, state = zxw.Calculus(d), mixed.basis_state([2, d], [0, 3]), np.zeros((2, d), complex)
    shift = mixed.z_box([2], [2, d]) @ mode.identity() >> qubit.identity() @ mode.x_spider(2, 1)
    state[0, 3] = 1
    for _ in range(3):
        g = g >> qubit.hadamard() @ mode.hadamard() >> shift >> qubit.z_spider(1, 1, [0.3]) @ mode.identity()
        state = fourier(fourier(state, 0), 1)
        state[1] = np.roll(state[1], 1) * np.exp(0.3j * np.pi)
    assert zxw.contraction_cost(g).memory < 20 * 2 * d * 16
    oracle.assert_close(g.to_tensor(), state)
    assert 2 ** circuit_scale((model := model_of(diagram_in(g))).flow).norm * abs(
        complex(model.scalar)
    ) == pytest.approx(1)


@pytest.mark.parametrize(("m", "n"), [(2, 3000), (150, 70)])
def test_a_splitter_is_a_reshape(m, n):
    state = np.r_[1, np.random.default_rng(m).normal(size=m * n - 1)]
    transform = zxw.Calculus(m).hadamard() @ zxw.Calculus(n).hadamard()
    g = zxw.Calculus(m * n).z_box(0, 1, state[1:]) >> mixed.splitter(m, n) >> transform
    expected = fourier(fourier(state.reshape(m, n), 0), 1)
    oracle.assert_close(g.to_tensor(), expected)
    g = g >> mixed.swap(m, n) >> mixed.merger(n, m)
    assert zxw.contraction_cost(g).memory < 50 * m * n * 16
    oracle.assert_close(g.to_tensor(), expected.T.ravel())


def test_hadamards_of_two_dimensions_share_no_table():
    """Large arrays take several factors in one pass, and small factors are cached."""
    for m, n in (3, 4), (300, 290):
        layers = [
            zxw.Calculus(d).z_box(1, 2) >> zxw.Calculus(d).hadamard() @ zxw.Calculus(d).identity()
            for d in (m, n)
        ]
        weights = np.random.default_rng(0).normal(size=(m, n))
        g = mixed.matrix(weights.reshape(-1, 1), [], [m, n]) >> layers[0] @ layers[1]
        g.apply_effect([1, None, 2])
        phases = np.exp(2j * np.pi * (np.arange(m)[:, None] / m + 2 * np.arange(n) / n))
        oracle.assert_close(g.to_tensor(), weights * phases / np.sqrt(m * n))


def test_slices_add_up():
    rng, dims = np.random.default_rng(1), [6, 10, 15]
    a, b = rng.normal(size=(2, 900, 900))
    ring = mixed.matrix(a, dims, dims) >> mixed.merger(6, 10) @ mixed.identity([15])
    ring = ring >> mixed.matrix(b, [60, 15], dims)
    cap = mixed.identity([])
    for d in dims:
        cap @= zxw.Calculus(d).z_box(0, 2)
    cap >>= mixed.permutation([6, 6, 10, 10, 15, 15], [0, 3, 1, 4, 2, 5])
    g = cap >> ring @ mixed.identity(dims) >> cap.transpose()
    assert zxw.contraction_cost(g, max_memory=4e7).slices > 1
    assert zxw.tensorfy(g, max_memory=4e7) == pytest.approx(np.trace(b @ a))


def test_each_dimension_has_its_stabilisers_summed_out():
    parts = [zxw.generate.cliffords(25, 400, d, seed=d) for d in (2, 3)]
    both = parts[0] @ parts[1]
    both = both >> both.adjoint() >> mixed.identity([2] * 24) @ mixed.merger(2, 3) @ mixed.identity([3] * 24)
    assert zxw.amplitude(both, [0] * 24 + [5] + [0] * 24, [0] * 24 + [1, 2] + [0] * 24) == pytest.approx(1)


def test_a_cut_is_not_taken_for_a_gate():
    h = zxw.Calculus(5).hadamard()
    g = h >> mixed.z_box([5], [2]) >> mixed.z_box([2], [5]) >> h
    flow = model_of(diagram_in(g)).flow
    assert flow is None or circuit_scale(flow) is None


def test_large_terms_that_cancel_across_dimensions():
    big = 10**20
    g = mixed.z_box([], [3, 5], [big + 1, -big]) >> mixed.z_box([3, 5], [])
    assert g.to_tensor() == pytest.approx(2) and zxw.amplitude(g, exact=True) == 2


@pytest.mark.parametrize(
    ("n", "outputs"), [(4, [3, 2]), (3, [5, 5, 2]), (6, [2]), (2, [2, 2, 2]), (3, []), (1, [2, 1])]
)
def test_the_bosonic_w(n, outputs):
    expected = np.zeros((*outputs, n))
    for *parts, j in np.ndindex(expected.shape):
        expected[(*parts, j)] = (sum(parts) == j) * math.sqrt(
            math.factorial(j) / math.prod(map(math.factorial, parts))
        )
    g = mixed.bosonic_w(n, outputs)
    oracle.assert_close(oracle.tensor(g), expected)
    oracle.assert_close(g.to_tensor(exact=True).astype(complex), expected)


def test_many_bosons_and_a_large_spin():
    found = zxw.amplitude(mixed.bosonic_w(500, [500, 500]), [200, 250], [450])
    assert found == pytest.approx(math.sqrt(math.comb(450, 200)), rel=1e-12)
    dicke = mixed.symmetriser(40)
    oracle.assert_close((dicke >> dicke.transpose()).to_matrix(), np.eye(41))
    assert zxw.amplitude(dicke, [0, 1] * 20, [20], exact=True) ** 2 * math.comb(40, 20) == 1
    for too_many in lambda: mixed.bosonic_w(10**6, [10**6]), lambda: mixed.symmetriser(10**5):
        with pytest.raises(zxw.TooLargeError, match="range of floats"):
            too_many()


@pytest.mark.parametrize("n", range(5))
def test_the_symmetriser_averages_over_permutations(n):
    v, wires = mixed.symmetriser(n), np.eye(2**n).reshape([2] * n + [-1])
    orders = [wires.transpose(*order, n).reshape(2**n, -1) for order in itertools.permutations(range(n))]
    oracle.assert_close((v.transpose() >> v).to_matrix(), np.mean(orders, axis=0))


def test_remainders_that_replace_a_wire_are_one_permutation():
    m, n = 256, 81
    levels, state = np.arange(m * n), np.r_[1, np.random.default_rng(0).normal(size=m * n - 1)]
    parts = [mixed.splitter(b, a) >> mixed.z_box([b], []) @ mixed.identity([a]) for a, b in [(m, n), (n, m)]]
    g = zxw.Calculus(m * n).z_box(0, 2, state[1:]) >> parts[0] @ parts[1]
    assert zxw.contraction_cost(g).memory < 50 * m * n * 16
    oracle.assert_close(g.to_tensor()[levels % m, levels % n], state)
