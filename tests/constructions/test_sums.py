from functools import reduce

import numpy as np
import pytest
import scipy.linalg
from hypothesis import given, settings

import pyzx_zxw as zxw
from tests import oracle, randoms
from tests.oracle import assert_close
from tests.randoms import rngs

DIMS = (2, 3, 4, 5, 6)
NAMES = [
    "X",
    "Z",
    "X^-1",
    "Z^-1",
    "X Z^2",
    "Z X",
    "Z^2 X^3 Z",
    "a",
    "adag",
    "n",
    "adag a",
    "n^2",
    "X a^2 Z",
    "I",
]


def assert_before_and_after_reduction(g, expected):
    assert_close(g.to_matrix(), expected)
    zxw.full_reduce(g)
    assert_close(g.to_matrix(), expected)


@pytest.mark.parametrize("d", [*DIMS, 9])
@given(rng=rngs)
def test_a_controlled_diagram(d, rng):
    g = randoms.diagram(rng, d, size=5, inputs=rng.randrange(2))
    matrix, before = oracle.matrix(g), randoms.snapshot(g)
    expected = np.zeros((len(matrix), d, matrix.shape[1]), complex)
    expected[0, 0, 0], expected[:, -1] = 1, matrix
    controlled = zxw.controlled(g)
    assert controlled.num_vertices() <= 4 + 4 * g.num_vertices() + 3 * g.num_edges()
    assert randoms.snapshot(g) == before
    assert_before_and_after_reduction(controlled, expected.reshape(len(matrix), -1))


def test_a_branch_that_underflows_and_would_grow_back_is_an_error():
    q, long = zxw.Calculus(4), zxw.Circuit(1, 4)
    long.add_gates("H S " * 1300, 0)
    g = zxw.controlled(long)
    for v in [v for v in g.vertices() if g.generator(v) == zxw.Multiplier(1)]:
        g.set_generator(v, zxw.ZBox())
    for v in [v for v in g.vertices() if g.generator(v) == zxw.XSpider(1)]:
        g.set_generator(v, zxw.ZBox())  # All the switches are then one, with the product of their labels.
    with pytest.raises(zxw.TooLargeError, match="small ones matter"):
        zxw.tensorfy(q.z_box(0, 1) @ q.identity() >> g, optimize="greedy")


def test_a_long_controlled_diagram_keeps_both_branches():
    c = zxw.Circuit(1, 5)
    c.add_gates("H T " * 1200, 0)
    tensor = zxw.controlled(c).to_tensor()
    assert_close(tensor[:, 0], np.diag([1, 0, 0, 0, 0]))
    assert_close(tensor[:, -1], c.to_matrix())


@pytest.mark.parametrize("d", DIMS)
@given(rng=rngs)
def test_a_linear_combination(d, rng):
    shape = {"inputs": rng.randrange(2), "outputs": rng.randrange(3)}
    terms = [
        (randoms.number(rng), randoms.diagram(rng, d, size=3, **shape)) for _ in range(rng.randint(1, 3))
    ]
    expected = sum(complex(c) * oracle.matrix(g) for c, g in terms)
    assert_before_and_after_reduction(zxw.linear_combination(terms), expected)


def test_a_sum_of_many_terms_at_a_large_dimension():
    d = 10_007
    q = zxw.Calculus(d)
    terms = [(k + 1, q.basis_state([7 * k]) >> q.multiplier(2)) for k in range(200)]
    total = zxw.linear_combination(terms)
    assert total.num_vertices() < 15 * len(terms)
    assert_close(total.to_tensor()[: 14 * 200 : 14], np.arange(1, 201))


def test_numbers_scale_a_graph():
    g = zxw.Calculus(3).w_node()
    for scaled, factor in (2 * g, 2), (g * 1j, 1j), (-g, -1), (g / 4, 0.25), (np.float64(0.3) * g, 0.3):
        assert_close(scaled.to_matrix(), factor * g.to_matrix())
    for bad in lambda: g - g, lambda: g / 0, lambda: "2" * g, lambda: np.nan * g:
        with pytest.raises(zxw.DiagramError):
            bad()


def test_terms_that_do_not_add_up_are_named():
    q = zxw.Calculus(3)
    with pytest.raises(zxw.DimensionError, match="Term 1"):
        zxw.linear_combination([(1, q.hadamard()), (1, q.w_node())])
    for terms in [], [q.hadamard()], [(q.hadamard(), 1)]:
        with pytest.raises(zxw.DiagramError):
            zxw.linear_combination(terms)


def operator_matrix(operator, d):
    if not isinstance(operator, str):
        return np.array(operator, complex)
    lower = np.diag(np.sqrt(np.arange(1, d)), 1)
    named = {"a": lower, "adag": lower.T, "n": np.diag(np.arange(d)), "I": np.eye(d)}
    named |= {name: oracle.gate_matrix(name, d) for name in "XZ"}
    words = [(*word.split("^"), 1)[:2] for word in operator.split()]
    return reduce(np.matmul, [np.linalg.matrix_power(named[name], int(power)) for name, power in words])


def matrix_of(terms, wires, d):
    return sum(
        (
            complex(c) * reduce(np.kron, [operator_matrix(ops.get(w, "I"), d) for w in range(wires)])
            for c, ops in terms
        ),
        np.zeros((d**wires,) * 2),
    )


def random_terms(rng, wires, d, names=NAMES):
    def operator():
        if rng.random() < 0.8:
            return rng.choice(names)
        return [[rng.choice([0, randoms.number(rng)]) for _ in range(d)] for _ in range(d)]

    def term():
        return complex(rng.gauss(), rng.gauss()), {
            w: operator() for w in rng.sample(range(wires), rng.randint(0, 2))
        }

    return [term() for _ in range(rng.randint(0, 3))]


def adjoint(term, d):
    def dagger(operator):
        if not isinstance(operator, str):
            return operator_matrix(operator, d).conj().T
        words = [(*word.split("^"), 1)[:2] for word in reversed(operator.split())]
        swapped = {"a": "adag", "adag": "a"}
        return " ".join(f"{swapped.get(x, x)}^{-int(power) if x in 'XZ' else power}" for x, power in words)

    return term[0].conjugate(), {wire: dagger(operator) for wire, operator in term[1].items()}


@pytest.mark.parametrize("d", DIMS)
@given(rng=rngs)
def test_a_hamiltonian_is_the_sum_of_its_terms(d, rng):
    terms = random_terms(rng, 2, d)
    assert_before_and_after_reduction(zxw.hamiltonian(2, d, terms), matrix_of(terms, 2, d))


def test_named_operators_take_the_same_vertices_in_any_dimension():
    terms = [(0.5, {0: name, 1: "Z"}) for name in NAMES]
    assert (
        zxw.hamiltonian(2, 400, terms).num_vertices() == zxw.hamiltonian(2, 4000, terms).num_vertices() < 200
    )
    q = zxw.Calculus(1_000_003)
    weyl = zxw.hamiltonian(2, q.dim, [(2, {0: "Z", 1: "Z^-1"}), (5, {0: "X"}), (3, {})])
    assert zxw.expectation(q.basis_state([9, 9]), weyl) == pytest.approx(5)


def test_the_energy_of_a_long_chain():
    wires, d = 30, 3
    c = zxw.Circuit(wires, d)
    for wire in range(0, wires, 2):
        c.add_gate("H", wire)
        c.add_gate("PHASE", wire, angles=[0.1, 0.5])
        c.add_gate("SUM", wire, wire + 1)
    terms = [(1, {w: f"Z^{s}", w + 1: f"Z^{-s}"}) for w in range(wires - 1) for s in (1, -1)]
    terms += [(0.3, {w: "n"}) for w in reversed(range(wires))]
    assert zxw.expectation(c, zxw.hamiltonian(wires, d, terms)) == pytest.approx(wires + 0.3 * wires)


@pytest.mark.parametrize("d", DIMS)
@given(rng=rngs)
@settings(max_examples=settings().max_examples // 3)
def test_a_term_and_its_adjoint_are_exponentiated_exactly(d, rng):
    terms = random_terms(rng, 2, d, rng.choice([NAMES, NAMES[:7]]))[:1]
    terms += [adjoint(term, d) for term in terms]
    expected = scipy.linalg.expm(-0.3j * matrix_of(terms, 2, d))
    assert_before_and_after_reduction(zxw.evolution(2, d, terms, 0.3), expected)


@pytest.mark.parametrize("d", DIMS)
def test_commuting_terms_are_exact_and_others_of_second_order(d):
    commuting = [
        (0.7, {0: "Z", 1: "Z^-1"}),
        (0.4, {0: "n", 1: "n"}),
        (0.7, {0: "Z^-1", 1: "Z"}),
        (2, {}),
        (1, {1: "n"}),
    ]
    assert_close(
        zxw.evolution(2, d, commuting, 1.3).to_matrix(), scipy.linalg.expm(-1.3j * matrix_of(commuting, 2, d))
    )
    terms = [*commuting, (0.5j, {0: "X"}), (-0.5j, {0: "X^-1"}), (0.3, {1: "a"}), (0.3, {1: "adag"})]
    exact = scipy.linalg.expm(-0.2j * matrix_of(terms, 2, d))
    errors = [np.linalg.norm(zxw.evolution(2, d, terms, 0.2, steps).to_matrix() - exact) for steps in (3, 6)]
    assert errors[0] / errors[1] == pytest.approx(4, rel=0.05)


def test_a_long_string_needs_no_matrix():
    terms = [(0.5, dict.fromkeys(range(40), name)) for name in ("X", "X^-1")]
    expected = scipy.linalg.expm(-0.7j * matrix_of([(0.5, {0: "X"}), (0.5, {0: "X^-1"})], 1, 3))
    assert zxw.amplitude(zxw.evolution(40, 3, terms, 0.7), [1] * 40, [0] * 40) == pytest.approx(
        expected[1, 0]
    )
    with pytest.raises(zxw.TooLargeError, match="Term 0"):
        zxw.evolution(40, 3, [(1, dict.fromkeys(range(40), "n"))], 1)


@pytest.mark.parametrize("name", ["Z^2", "X^2", "X^2 Z^2"])
def test_a_string_that_is_its_own_adjoint(name):
    g = zxw.evolution(30, 4, [(0.5, dict.fromkeys(range(30), name))], 1)
    assert zxw.amplitude(g, [2 * ("X" in name)] * 30, [0] * 30) == pytest.approx(
        np.exp(-0.5j) if name == "Z^2" else -1j * np.sin(0.5)
    )


def test_a_sum_may_be_hermitian_without_pairs():
    terms = [(1, {0: "X"}), (0.25, {0: "X^2"}), (0.75, {0: oracle.gate_matrix("X", 3).T})]
    assert_close(zxw.evolution(1, 3, terms, 1).to_matrix(), scipy.linalg.expm(-1j * matrix_of(terms, 1, 3)))


def test_the_time_may_be_a_variable():
    terms = [
        (0.7, {0: "X Z", 1: "Z"}),
        adjoint((0.7, {0: "X Z", 1: "Z"}), 4),
        (1, {0: "a"}),
        (1, {0: "adag"}),
        (2, {}),
    ]
    g = zxw.evolution(2, 4, terms, zxw.new_var("t"))
    assert_close(g.substitute_variables({"t": 0.4}).to_matrix(), zxw.evolution(2, 4, terms, 0.4).to_matrix())
    assert_close(
        zxw.derivative(g, "t").substitute_variables({"t": 0}).to_matrix(), -1j * matrix_of(terms, 2, 4)
    )


@pytest.mark.parametrize("last", [(1, {1: "X"}), (1j, {1: "n"}), (1j, {}), (1, {0: "a", 1: "adag"})])
def test_a_sum_that_is_not_hermitian_is_refused(last):
    with pytest.raises(zxw.DiagramError, match="term 2"):
        zxw.evolution(2, 3, [(1, {0: "Z"}), (1, {0: "Z^2"}), last], 1)


@pytest.mark.parametrize(
    "term",
    [
        (1, {2: "X"}),
        (1, {0: "Y"}),
        (1, {0: "a^-1"}),
        (1, {0: ""}),
        (1, {0: np.eye(2)}),
        (np.nan, {}),
        (1, "X"),
        5,
    ],
)
def test_a_bad_term_is_named(term):
    with pytest.raises(zxw.ZXWError, match="Term 1"):
        zxw.hamiltonian(2, 3, [(1, {0: "X"}), term])


@pytest.mark.parametrize("d", [2, 3])
def test_a_reduced_evolution_stays_small_and_can_be_evaluated(d):
    terms = [(1, {i: x, i + 1: y}) for i in range(2) for x, y in (("adag", "a"), ("a", "adag"))]
    g = zxw.evolution(3, d, terms + [(0.5, {i: "n^2"}) for i in range(3)], 1, 3)
    before, count = g.to_matrix(), g.num_vertices()
    zxw.full_reduce(g)
    assert g.num_vertices() < count
    assert_close(g.to_matrix(), before)
