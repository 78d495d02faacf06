"""Expectations and compiled functions on wires that differ in dimension."""

from fractions import Fraction

import numpy as np
import pytest
import scipy.stats
from hypothesis import given, settings
from hypothesis import strategies as st

import pyzx_zxw as zxw
from pyzx_zxw.tensor.cones import FULL, PeeledState
from pyzx_zxw.tensor.grouping import Grouping
from tests import oracle, randoms
from tests.constructions import dense

DIMS = [(2, 3), (4, 6), (2, 9, 4), (6, 2, 3, 2)]
EXCHANGE = [(1, {0: "adag", 1: "a"}), (1, {0: "a", 1: "adag"})]
T, G = zxw.new_var("t"), zxw.new_var("g")


def dense_value(dims, terms, vector):
    return np.vdot(vector, dense.applied(dims, terms, vector))


def from_zero(dims, g):
    return zxw.mixed.basis_state(dims, [0] * len(dims)) >> g


def layered(rng, dims, layers):
    """A circuit, and its state in NumPy."""
    circuit, vector = zxw.Circuit(len(dims), dims), np.zeros(dims, complex)
    vector.flat[0] = 1

    def add(name, wires, array, **options):
        nonlocal vector
        circuit.add_gate(name, *wires, **options)
        vector = dense.applied(dims, [(1, {wires: array})], vector)

    for layer in range(layers):
        for wire, d in enumerate(dims):
            angles = rng.random(d - 1)
            add("H", (wire,), np.fft.ifft(np.eye(d), norm="ortho"))
            add("PHASE", (wire,), np.diag(np.exp(1j * np.pi * np.r_[0, angles])), angles=angles)
        for first in range(layer % 2, len(dims) - 1, 2):
            a, b = (first, first + 1)[:: rng.choice([1, -1])]
            if power := int(rng.integers(3)):
                c, t = np.divmod(np.arange(dims[a] * dims[b]), dims[b])
                add("SUM", (a, b), np.eye(len(c))[:, c * dims[b] + (t + power * c) % dims[b]], power=power)
            else:
                unitary = scipy.stats.unitary_group.rvs(dims[a] * dims[b], random_state=rng)
                add("UNITARY", (a, b), unitary, matrix=unitary)
    return circuit, vector


@pytest.mark.parametrize("dims", DIMS)
@pytest.mark.parametrize("seed", range(3))
def test_circuits(dims, seed):
    rng = np.random.default_rng(seed)
    (circuit, vector), terms = layered(rng, dims, 2), dense.random_terms(rng, dims, 4)
    for some in terms, terms[:1], terms[1:2]:
        found = zxw.expectation(circuit, zxw.hamiltonian(len(dims), dims, some))
        assert found == pytest.approx(dense_value(dims, some, vector))


@settings(max_examples=40)
@given(randoms.rngs, st.sampled_from([(2, 3), (1, 2, 3), (2, 4, 6)]))
def test_any_state_and_operator(rng, family):
    dims = rng.choices(family, k=rng.randint(1, 2))
    state = randoms.mixed_diagram(rng, family, size=4, inputs=[], outputs=dims)
    operator = randoms.mixed_diagram(rng, family, size=3, inputs=dims, outputs=dims)
    vector = oracle.tensor(state).ravel()
    expected = np.vdot(vector, oracle.matrix(operator) @ vector)
    oracle.assert_close(np.array(zxw.expectation(state, operator)), np.array(expected))


def test_a_long_chain_is_taken_term_by_term_within_light_cones():
    dims = (2, 5, 3, 6) * 10
    circuit = zxw.Circuit(40, dims)
    short, vector = layered(np.random.default_rng(1), dims[:4], 2)
    for block in range(10):
        circuit.add_circuit(short, mask=range(4 * block, 4 * block + 4))
    local = dense.random_terms(np.random.default_rng(5), dims[:4], 4)

    def moved(key, by):
        return tuple(wire + by for wire in key) if isinstance(key, tuple) else key + by

    terms = [(c, {moved(k, by): x for k, x in xs.items()}) for by in range(0, 40, 4) for c, xs in local]
    state, h = from_zero(dims, circuit.to_graph()), zxw.hamiltonian(40, dims, terms)
    grouping = Grouping(state._diagram, h._diagram, 2**30)
    assert len(grouping.terms) == 40 and grouping.peeled.is_circuit
    assert all(len(grouping.peeled.cone({wire: FULL}).wires) <= 4 for wire in range(40))
    assert zxw.expectation(state, h) == pytest.approx(10 * dense_value(dims[:4], local, vector))


@pytest.mark.parametrize("string", [("X Z", "Z"), ("X", "X Z"), ("Z", "Z")])
def test_the_evolution_by_a_string_cancels_outside_the_cone(string):
    dims, inverse = (4, 6, 5), {"X": "X^-1", "Z": "Z^-1", "X Z": "Z^-1 X^-1"}
    terms = [(0.4, dict(enumerate(string))), (0.4, dict(enumerate(map(inverse.get, string))))]
    circuit, vector = layered(np.random.default_rng(0), dims, 1)
    state = from_zero(dims, circuit.to_graph()) >> zxw.evolution(3, dims, terms, 0.9)
    assert PeeledState(state._diagram).is_circuit
    vector = (dense.evolution(dims, terms, 0.9) @ vector.ravel()).reshape(dims)
    for wire in range(3):
        measured = [(1, {wire: "a"})]
        found = zxw.expectation(state, zxw.hamiltonian(3, dims, measured))
        assert found == pytest.approx(dense_value(dims, measured, vector))


def test_a_large_mode_keeps_its_terms_apart():
    dims, rng = (2, 300, 3), np.random.default_rng(0)
    terms = [*EXCHANGE, (0.3, {1: "n", 2: "Z"}), (2j, {1: "X"}), (1, {1: "Z a^2"}), (1, {1: "a adag a"})]
    vector = rng.normal(size=dims) + 1j * rng.normal(size=dims)
    state, h = zxw.mixed.matrix(vector.ravel(), [], dims), zxw.hamiltonian(3, dims, terms)
    assert len(Grouping(state._diagram, h._diagram, 2**30).terms) == 6
    oracle.assert_close((state >> h).to_tensor(), dense.applied(dims, terms, vector))
    assert zxw.expectation(state, h) == pytest.approx(dense_value(dims, terms, vector))
    assert zxw.compile(state, h)() == pytest.approx(dense_value(dims, terms, vector))


def test_exact_values():
    state = zxw.mixed.z_box([], [2, 5], [Fraction(1, 2)]) >> zxw.hamiltonian(2, [2, 5], [(1, {1: "X"})])
    h = zxw.hamiltonian(2, [2, 5], [(3, {1: "n"}), (1, {0: "adag", 1: "adag"})])
    assert zxw.expectation(state, h, exact=True) == Fraction(9, 2) + zxw.sqrt(2) / 2
    large = zxw.hamiltonian(2, [2, 5000], [(Fraction(1, 3), {1: "n"})])
    assert zxw.expectation(zxw.mixed.basis_state([2, 5000], [1, 4999]), large, exact=True) == Fraction(
        4999, 3
    )


def test_an_operator_on_other_wires_is_refused():
    with pytest.raises(zxw.DimensionError, match=r"Wire 1 of the state has d = 3, .* takes d = 4"):
        zxw.expectation(zxw.mixed.basis_state([2, 3], [0, 0]), zxw.mixed.identity([2, 4]))
    with pytest.raises(zxw.DimensionError, match=r"Wire 0 .* gives d = 3"):
        zxw.compile(zxw.mixed.basis_state([2, 3], [0, 0]), zxw.mixed.swap(2, 3))


@pytest.mark.parametrize("dims", DIMS[:3])
def test_compiled_energies_and_their_gradients(dims):
    rng = np.random.default_rng(0)
    (circuit, vector), terms = layered(rng, dims, 1), dense.random_terms(rng, dims, 3)
    clocks = [(0.5, {0: "Z", 1: "X"}), (0.5, {0: "Z^-1", 1: "X^-1"})]
    state = from_zero(dims, circuit.to_graph()) >> zxw.evolution(len(dims), dims, EXCHANGE, T)
    state >>= zxw.evolution(len(dims), dims, clocks, G)
    f = zxw.compile(state, zxw.hamiltonian(len(dims), dims, [*terms, (G * T, {1: "n"})]))

    def energy(g, t):
        moved = dense.evolution(dims, clocks, g) @ dense.evolution(dims, EXCHANGE, t) @ vector.ravel()
        return dense_value(dims, [*terms, (g * t, {1: "n"})], moved.reshape(dims))

    points = rng.normal(size=(2, 2))
    assert f(points) == pytest.approx([energy(*point) for point in points])
    slopes = [[(energy(*(x + h)) - energy(*(x - h))) / 2e-6 for h in 1e-6 * np.eye(2)] for x in points]
    assert np.allclose(f.value_and_grad(points)[1], slopes, atol=1e-6)


def test_a_compiled_network_with_transforms_and_splitters():
    m, n, rng = 70, 90, np.random.default_rng(0)
    slopes, weights = rng.normal(size=m * n - 1), rng.normal(size=(m, n))
    state = zxw.Calculus(m * n).z_spider(0, 1, [x * T for x in slopes.tolist()]) >> zxw.mixed.splitter(m, n)
    state >>= zxw.Calculus(m).hadamard() @ zxw.Calculus(n).hadamard()
    closed = state >> zxw.mixed.matrix([weights.ravel()], [m, n], [])

    def transformed(t, factor=1):
        vector = factor * np.exp(1j * np.pi * t * np.r_[0, slopes])
        return np.fft.ifft2(vector.reshape(m, n), norm="ortho")

    oracle.assert_close(zxw.compile(state)({"t": [0.3, 1.1]}), np.array([transformed(0.3), transformed(1.1)]))
    value, (slope,) = zxw.compile(closed).value_and_grad([0.3])
    assert value == pytest.approx((weights * transformed(0.3)).sum())
    assert slope == pytest.approx((weights * transformed(0.3, 1j * np.pi * np.r_[0, slopes])).sum())
