"""Light cones, and Hamiltonians term by term."""

import random
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings

import pyzx_zxw as zxw
from benchmarks import expectations as jobs
from pyzx_zxw.tensor import grouping
from pyzx_zxw.tensor.cones import DIAGONAL, PeeledState
from tests import oracle, randoms
from tests.oracle import assert_close
from tests.randoms import rngs
from tests.tensor.test_paths import forcing

ROUTES = [
    [],
    [(grouping, "_SMALL", 30), (grouping, "_SHARED", 30)],
    [(grouping, "_SMALL", 0)],
    [(grouping, "_SMALL", 0), (grouping, "_GOOD_ENOUGH", 0)],
]


def random_state(rng, wires, d):
    gates = randoms.gates(rng, wires, d, rng.randint(0, 8))
    for _ in range(rng.randint(0, 3)):  # Ladders of SUMs around diagonal gates, some of them spoilt.
        line = rng.sample(range(wires), rng.randint(2, 3))
        up = [("SUM", line[i : i + 2], {"power": rng.choice([1, -1, 2])}) for i in range(len(line) - 1)]
        middle = [
            ("PHASE", line[-1:], {"angles": randoms.angles(rng, d)}),
            *randoms.gates(rng, wires, d, rng.randint(0, 1)),
        ]
        down = [(name, on, {"power": -options["power"]}) for name, on, options in reversed(up)]
        gates += up + middle + down + randoms.gates(rng, wires, d, rng.randint(0, 1))
    for _ in range(rng.randint(0, 2)):
        control, *on = rng.sample(range(wires), rng.randint(2, 3 if d < 4 else 2))
        matrix = rng.choice(
            [randoms.unitary(rng, d ** len(on)), np.diag(np.exp(1j * np.arange(d ** len(on)) ** 3))]
        )
        options = {"matrix": matrix, "controls": rng.choice([None, {control: 1}])}
        gates.insert(rng.randint(0, len(gates)), ("UNITARY", on, options))
    start = zxw.Calculus(d).basis_state([rng.choice([0, 1, "+", "+"]) for _ in range(wires)])
    if rng.random() < 0.3:
        start = randoms.diagram(rng, d, size=4, inputs=0, outputs=2) @ zxw.Calculus(d).basis_state(
            "+" * (wires - 2)
        )
    return start >> randoms.circuit(wires, d, gates).to_graph()


def random_operator(rng, wires, d):
    q = zxw.Calculus(d)
    if rng.random() < 0.25:
        before = rng.randint(0, wires - 1)
        return (
            q.identity(before)
            @ randoms.diagram(rng, d, size=3, inputs=1, outputs=1)
            @ q.identity(wires - 1 - before)
        )
    names = [
        "Z",
        "Z^-1",
        "n",
        "X",
        "X Z",
        "a",
        np.array([[randoms.number(rng) for _ in range(d)] for _ in range(d)], object),
    ]
    terms = [
        (
            randoms.number(rng),
            {wire: rng.choice(names) for wire in rng.sample(range(wires), rng.randint(0, 2))},
        )
        for _ in range(rng.randint(1, 3))
    ]
    if rng.random() < 0.3:
        terms.append((0.5, {tuple(rng.sample(range(wires), 2)): randoms.unitary(rng, d * d)}))
    return 3 * zxw.hamiltonian(wires, d, terms)


@pytest.mark.parametrize(("d", "wires"), [(2, 5), (3, 4), (4, 3), (6, 3)])
@settings(max_examples=30)
@given(rng=rngs)
def test_every_route_matches_the_oracle(d, wires, rng):
    state, operator = random_state(rng, wires, d), random_operator(rng, wires, d)
    vector = oracle.matrix(state)[:, 0]
    with forcing(*rng.choice(ROUTES)):
        assert_close(
            np.array(zxw.expectation(state, operator)), vector.conj() @ operator.to_matrix() @ vector
        )


def test_a_sum_that_only_looks_like_a_hamiltonian_is_not_split():
    q = zxw.Calculus(3)
    operator = zxw.hamiltonian(2, 3, [(1, {0: "X"}), (2, {1: "Z"})])
    pink = next(v for v in operator.vertices() if operator.generator(v) == zxw.XSpider())
    operator.set_generator(pink, zxw.XSpider(1))
    state = q.z_box(0, 1, [2, 3]) @ q.z_box(0, 1, [1j, 5])
    vector = oracle.matrix(state)[:, 0]
    assert zxw.expectation(state, operator) == pytest.approx(vector.conj() @ oracle.matrix(operator) @ vector)


def circuit_of(wires, gates):
    return randoms.circuit(wires, 3, gates)


def test_a_qaoa_energy_needs_six_qutrits_at_a_time():
    rng = np.random.default_rng(0)
    edges = jobs.cubic_graph(30, rng)
    gates = jobs.qaoa(edges, 30, 3, rng)
    state = zxw.Calculus(3).basis_state([0] * 30) >> circuit_of(30, gates).to_graph()
    peeled = PeeledState(state._diagram)
    assert max(len(peeled.cone(dict.fromkeys(edge, DIAGONAL)).wires) for edge in edges) == 6
    expected = 0
    for a, b in edges:
        near = [edge for edge in edges if a in edge or b in edge]
        wires = sorted({wire for edge in near for wire in edge})
        local = [[wires.index(wire) for wire in edge] for edge in near]
        rng = np.random.default_rng(0)
        jobs.cubic_graph(30, rng)
        vector = np.eye(1, 3 ** len(wires), dtype=complex).reshape((3,) * len(wires))
        for name, on, options in jobs.qaoa(local, len(wires), 3, rng):
            gate = jobs.matrix_of(name, options, 3).reshape((3,) * 2 * len(on))
            vector = np.moveaxis(
                np.tensordot(gate, vector, (range(len(on), 2 * len(on)), on)), range(len(on)), on
            )
        expected += (abs(vector) ** 2).diagonal(0, wires.index(a), wires.index(b)).sum()
    terms = [(1 / 3, {a: f"Z^{k}", b: f"Z^{-k}"}) for a, b in edges for k in range(3)]
    operator = zxw.Graph.from_json(zxw.hamiltonian(30, 3, terms).to_json())
    assert zxw.expectation(state, operator, max_memory=10**7) == pytest.approx(expected, rel=1e-11)


def test_matrices_cancel_and_split_too():
    rng, c = random.Random(0), zxw.Circuit(60, 3)
    gates, bond = [randoms.unitary(rng, 9) for _ in range(30)], randoms.unitary(rng, 9)
    for i, gate in enumerate(gates):
        c.add_gate("UNITARY", 2 * i, 2 * i + 1, matrix=gate)
    pairs = [(2 * i, 2 * i + 1) for i in range(30)]
    operator = zxw.hamiltonian(60, 3, [(1, {pair: bond}) for pair in pairs])
    state = zxw.Calculus(3).basis_state([0] * 60) >> c
    groups = grouping.Grouping(state._diagram, operator._diagram, 2**30).chosen()
    assert sum(len(group.terms) for group, _ in groups) == 30 and all(is_vector for _, is_vector in groups)
    assert zxw.expectation(c, operator) == pytest.approx(sum(x[:, 0].conj() @ bond @ x[:, 0] for x in gates))


def test_one_observable_on_a_grid():
    gates = jobs.brickwork(10, 4, 3, np.random.default_rng(0))
    expected = jobs.on_the_light_cone(3, gates, {55: np.roll(np.eye(3), 1, axis=0)})
    assert jobs.ours(100, 3, gates, [(1, {55: "X"})]) == pytest.approx(expected, rel=1e-9)


def test_an_exact_energy_on_a_long_chain():
    c = zxw.Circuit(40, 3)
    for wire in range(40):
        c.add_gate("H", wire)
        c.add_gate("T", wire)
    operator = zxw.hamiltonian(40, 3, [(Fraction(1, 3), {wire: "X"}) for wire in range(40)] + [(2, {0: "n"})])
    z = zxw.omega(9)
    assert zxw.expectation(c, operator, exact=True) == Fraction(40, 9) * (2 / z + z**2) + 2


@pytest.mark.filterwarnings("error::pyzx_zxw.PrecisionWarning")
def test_terms_that_cancel():
    c = zxw.Circuit(20, 3)
    for wire in range(20):
        c.add_gate("H", wire)
    assert abs(zxw.expectation(c, zxw.hamiltonian(20, 3, [(0.3, {wire: "Z"}) for wire in range(20)]))) < 1e-14
    for size in 10**10, 10**30:
        operator = zxw.hamiltonian(20, 3, [(size, {0: "X"}), (1, {1: "X"}), (-size, {2: "X"})])
        assert zxw.expectation(c, operator) == pytest.approx(1, rel=1e-9)


@pytest.mark.filterwarnings("error")
def test_an_expectation_that_interference_makes_zero_does_not_warn():
    q, hops = zxw.Calculus(3), [("adag", "a"), ("a", "adag")]
    photons = zxw.linear_combination([(1.0, q.basis_state([1, 1, 0, 0])), (0.0, q.basis_state([1, 0, 0, 1]))])
    terms = [(1, {a: x, b: y}) for a, b in [(0, 1), (2, 3)] for x, y in hops]
    counter = zxw.hamiltonian(4, 3, [(1, {a: "n", b: "n"}) for a in (0, 2) for b in (1, 3)])
    assert abs(zxw.expectation(photons >> zxw.evolution(4, 3, terms, np.pi / 4), counter)) < 1e-28


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("dims", [[3, 3, 3], [3, 4, 2]])
def test_a_sweep_may_start_where_its_value_is_zero(dims):
    terms = [(0.5, {i: x, 1: y}) for i in (0, 2) for x, y in [("a", "adag"), ("adag", "a")]]
    state = zxw.mixed.basis_state(dims, [1, 0, 1]) >> zxw.evolution(3, dims, terms, zxw.new_var("t"), steps=4)
    photons = zxw.compile(state, zxw.hamiltonian(3, dims, [(1, {1: "n"})]))({"t": [0, 1e-3]})
    assert abs(photons[0]) < 1e-28 and photons[1] == pytest.approx(0.5e-6, rel=1e-5)
