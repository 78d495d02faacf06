"""Hamiltonians, evolutions, sums and derivatives on wires that differ in dimension."""

import random

import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import pyzx_zxw as zxw
from tests import oracle, randoms
from tests.constructions import dense

DIMS = [(2, 3), (4, 6), (2, 9, 4), (3, 2, 3)]
FAMILIES = st.sampled_from([(2, 3), (3, 4), (1, 2, 3), (2, 3, 6)])
EXCHANGE = [(1, {0: "adag", 1: "a"}), (1, {0: "a", 1: "adag"})]
T = zxw.new_var("t")


@pytest.mark.parametrize("dims", DIMS)
@pytest.mark.parametrize("seed", range(3))
def test_a_hamiltonian_is_the_sum_of_its_terms(dims, seed):
    terms = dense.random_terms(np.random.default_rng(seed), dims, 5)
    h = zxw.hamiltonian(len(dims), dims, terms)
    assert h.input_dims == h.output_dims == dims
    oracle.assert_close(h.to_matrix(), dense.hamiltonian(dims, terms))


def test_a_list_of_equal_dimensions_gives_a_uniform_diagram():
    listed, plain = (zxw.hamiltonian(2, dim, EXCHANGE) for dim in (np.array([3, 3]), 3))
    assert listed.dim == 3 and listed.to_json() == plain.to_json()


@pytest.mark.parametrize("call", [zxw.hamiltonian, lambda *given: zxw.evolution(*given, 1)])
def test_bad_dimensions_are_named(call):
    for dims, terms, words in [
        ([2, 3, 4], [], "2 qudits but 3 dimensions"),
        ([2, 1], [], "at least 2"),
        ([2, 3.0], [], "integer"),
        ({2, 3}, [], "list"),
        ([2, 3], [(1, {1: np.eye(2)})], "3 × 3"),
        ([2, 3], [(1, {(1, 0): np.eye(9)})], "3·2 × 3·2"),
    ]:
        with pytest.raises(zxw.DimensionError, match=words):
            call(2, dims, terms)


def with_adjoint(coefficient, operators):
    def adjoint(x):
        if not isinstance(x, str):
            return x.conj().T
        flipped = {"a": "adag", "adag": "a", "n": "n", "X": "X^-1", "Z": "Z^-1"}
        return " ".join(flipped[word] for word in reversed(x.split()))

    mirrored = {key: adjoint(x) for key, x in operators.items()}
    return [(coefficient, operators), (np.conj(coefficient), mirrored)]


@pytest.mark.parametrize("dims", DIMS)
def test_the_evolution_by_a_term_and_its_adjoint_is_exact(dims):
    rng, last = np.random.default_rng(0), len(dims) - 1
    for operators in [
        {},
        {1: "n"},
        {1: "X Z"},
        {0: "Z", 1: "Z"},
        {0: "X Z", 1: "X"},
        {0: "X Z", 1: "Z Z X", last: "X X Z"},
        {0: "adag", 1: "a"},
        {0: "X", 1: "a"},
        {0: "n", 1: "n"},
        {(1, 0): rng.normal(size=(dims[0] * dims[1],) * 2)},
    ]:
        terms = with_adjoint(0.3 - 0.4j, operators)
        expected = dense.evolution(dims, terms, 0.7)
        oracle.assert_close(zxw.evolution(len(dims), dims, terms, 0.7).to_matrix(), expected)
        unbound = zxw.evolution(len(dims), dims, terms, T)
        oracle.assert_close(unbound.substitute_variables({"t": 0.7}).to_matrix(), expected)


def test_a_string_needs_no_matrix():
    dims = [2, 3] * 20
    terms = with_adjoint(0.5, dict.fromkeys(range(40), "Z"))
    levels = [1, 2] + [0] * 38
    found = zxw.amplitude(zxw.evolution(40, dims, terms, 0.7), levels, levels)
    assert found == pytest.approx(np.exp(-0.7j * np.cos(np.pi + 4 * np.pi / 3)))
    with pytest.raises(zxw.TooLargeError, match="least common multiple"):
        zxw.evolution(2, [10**4, 10**4 + 1], with_adjoint(1, {0: "Z", 1: "Z"}), 1)


def test_trotter_steps_converge():
    terms = [*EXCHANGE, (0.4, {0: "X"}), (0.9, {1: "n"})]
    errors = [
        abs(zxw.evolution(2, [2, 5], terms, 1, steps).to_matrix() - dense.evolution((2, 5), terms, 1)).max()
        for steps in (10, 20)
    ]
    assert errors[0] < 0.01 and errors[0] / errors[1] == pytest.approx(4, rel=0.05)


def test_a_qubit_with_a_huge_mode_costs_its_vector():
    d, n, memory = 100_000, 70_000, 2e8
    state, h = zxw.mixed.basis_state([2, d], [1, n]), zxw.hamiltonian(2, [2, d], EXCHANGE)
    expected, rate = np.zeros((2, d), complex), np.sqrt(n + 1)
    expected[0, n + 1] = rate
    oracle.assert_close(zxw.tensorfy(state >> h, max_memory=memory), expected)
    state >>= zxw.evolution(2, [2, d], EXCHANGE, 0.3)
    expected[1, n], expected[0, n + 1] = np.cos(0.3 * rate), -1j * np.sin(0.3 * rate)
    oracle.assert_close(zxw.tensorfy(state, max_memory=memory), expected)
    photons = zxw.expectation(state, zxw.hamiltonian(2, [2, d], [(1, {1: "n"})]), max_memory=memory)
    assert photons == pytest.approx(n + np.sin(0.3 * rate) ** 2, rel=1e-12)


@settings(max_examples=40)
@given(randoms.rngs, FAMILIES)
def test_a_mixed_diagram_is_switched_by_a_qubit(rng, dims):
    g = randoms.mixed_diagram(rng, dims, size=4) @ zxw.mixed.z_box([], [2, 3])
    switched, expected = zxw.controlled(g), oracle.tensor(g)
    assert switched.input_dims == (2, *g.input_dims)
    off, on = np.moveaxis(switched.to_tensor(), g.num_outputs(), 0)
    oracle.assert_close(on, expected)
    oracle.assert_close(off.ravel(), np.eye(1, expected.size)[0])


@settings(max_examples=30)
@given(randoms.rngs, FAMILIES)
def test_mixed_diagrams_add_up(rng, dims):
    ends = {side: rng.choices(dims, k=rng.randrange(3)) for side in ("inputs", "outputs")}
    terms = [(c, randoms.mixed_diagram(rng, dims, size=3, **ends)) for c in (2, -0.5j)]
    expected = sum(c * oracle.tensor(g) for c, g in terms)
    oracle.assert_close(zxw.linear_combination(terms).to_tensor(), expected)


def test_a_uniform_diagram_adds_to_a_mixed_one_with_the_same_wires():
    h, cut = zxw.Calculus(3).hadamard(), zxw.mixed.z_box([3], [2]) >> zxw.mixed.z_box([2], [3])
    total = zxw.linear_combination([(2, h), (T, cut)]).substitute_variables({"t": 5})
    oracle.assert_close(total.to_matrix(), 2 * oracle.matrix(h) + np.diag([5, 5, 0]))
    with pytest.raises(zxw.DimensionError, match="term 1, whose output 0 has d = 2"):
        zxw.linear_combination([(1, h), (1, zxw.mixed.z_box([3], [2]))])


def with_variables(seed, kinds):
    """A diagram, and a function that gives its matrix."""
    rng, box, q = random.Random(seed), zxw.mixed.z_box, zxw.Calculus(4)
    parts = {
        "angles": (box([3], [4], zxw.ZSpider([T, -2 * T])), (3, 4)),
        "spider": (q.z_spider(1, 1, [T, 0.3, 3 * T]), (4, 4)),
        "entries": (box([5], [3], [T * T, 2 + T]), (5, 3)),
        "last": (box([2], [6], T + 3), (2, 6)),
        "box": (q.z_box(1, 1, T * T * T), (4, 4)),
        "curved": (box([4], [3], zxw.ZSpider([T * T + T, T])), (4, 3)),
    }
    g = zxw.mixed.identity([2])
    for part, (m, _) in map(parts.get, kinds):
        array = [[rng.randint(-2, 2) or 1 for _ in range(g.output_dims[0])] for _ in range(m)]
        g = g >> zxw.mixed.matrix(array, g.output_dims, [m]) >> part
    return g, lambda t: oracle.matrix(g.substitute_variables({"t": t}))


KINDS = [["angles", "spider"], ["entries", "last"], ["box", "curved"]]


@pytest.mark.parametrize("kinds", KINDS)
def test_derivatives(kinds):
    g, at = with_variables(0, kinds)
    found = zxw.derivative(T * g, T).substitute_variables({"t": 0.4}).to_matrix()
    expected = at(0.4) + 0.4 * (at(0.4 + 1e-6) - at(0.4 - 1e-6)) / 2e-6
    assert np.allclose(found, expected, atol=1e-6 * abs(expected).max())


def test_averages():
    g, at = with_variables(1, ["angles", "spider", "angles"])
    oracle.assert_close(zxw.average(g, T).to_matrix(), sum(at(k / 8) for k in range(16)) / 16)
    with pytest.raises(zxw.DiagramError, match=r"Vertex .* not periodic"):
        zxw.average(with_variables(1, ["curved"])[0], T)


@pytest.mark.parametrize("kinds", KINDS)
def test_formulas_and_compiled_functions(kinds):
    g, at = with_variables(2, kinds)
    formula = zxw.to_sympy(g)
    assert not formula.atoms(sympy.Float) or "spider" in kinds
    oracle.assert_close(np.array(formula.subs(*formula.free_symbols, 0.4), complex), at(0.4))
    oracle.assert_close(zxw.compile(g)({"t": [0.4, -1.3]}), np.array([at(0.4), at(-1.3)]))


def test_the_formula_of_a_hamiltonian():
    found = zxw.to_sympy(zxw.hamiltonian(2, [2, 3], [(T, x) for _, x in EXCHANGE]))
    (t,) = found.free_symbols
    assert found.todok() == {(1, 3): t, (3, 1): t, (2, 4): sympy.sqrt(2) * t, (4, 2): sympy.sqrt(2) * t}
