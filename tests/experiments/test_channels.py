"""Doubled diagrams, and the distributions that come from them."""

import random
from fractions import Fraction

import numpy as np
import pytest
import pyzx

import pyzx_zxw as zxw
from tests import oracle, randoms
from tests.experiments import channels
from tests.oracle import assert_close

DIMS = [2, 3, 4, 6]
pytestmark = pytest.mark.filterwarnings("error::pyzx_zxw.PrecisionWarning")


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("d", DIMS)
def test_the_doubled_diagram_is_the_channel(d, seed):
    n = 1 if d == 6 else 2
    steps = channels.random_steps(random.Random(seed + 10 * d), n, d, 3, 2 if d < 4 else 1)
    g = channels.circuit(n, d, steps).to_graph(doubled=True)
    assert_close(g.to_matrix(), expected := channels.doubled_matrix(n, d, steps))
    if d < 4 and not seed:
        zxw.full_reduce(g)
        assert_close(zxw.Graph.from_json(g.to_json()).to_matrix(), expected)


@pytest.mark.parametrize(("d", "seed"), [(2, 0), (2, 1), (2, 2), (3, 0), (3, 1), (3, 2), (4, 1), (6, 1)])
def test_marginals_and_expectations(d, seed):
    rng, n = random.Random(seed + 100 * d), 3 if d < 4 else 2
    steps = channels.random_steps(rng, n, d, 5, 2)
    c, wires = channels.circuit(n, d, steps), rng.sample(range(n), n - 1)
    rho = channels.density_matrix(n, d, steps, wires)
    assert_close(zxw.density_matrix(c, wires), rho)
    assert_close(zxw.probabilities(c, wires), rho.diagonal().reshape([d] * len(wires)))
    assert_close(zxw.probabilities(c, outcomes=[1, 0]), channels.distribution(n, d, steps).T)
    first, second = randoms.unitary(rng, d), randoms.unitary(rng, d)
    operator = zxw.hamiltonian(n, d, [(2, {wires[0]: first}), (0.5j, {wires[0]: second}), (3, {})])
    one = channels.density_matrix(n, d, steps, wires[:1])
    assert_close(zxw.expectation(c, operator), np.trace(one @ (2 * first + 0.5j * second)) + 3)


def test_an_expectation_of_an_operator_that_is_not_symmetric():
    steps = channels.random_steps(rng := random.Random(1), 2, 3, 12, 1)
    gates = randoms.gates(rng, 2, 3, 10)
    expected = np.trace(channels.density_matrix(2, 3, steps, [0, 1]) @ oracle.circuit_matrix(2, 3, gates))
    assert_close(zxw.expectation(channels.circuit(2, 3, steps), randoms.circuit(2, 3, gates)), expected)


@pytest.mark.parametrize("d", DIMS)
def test_pure_states_are_normalised(d):
    gates = randoms.gates(random.Random(d), 3, d, 15)
    g = (c := randoms.circuit(3, d, gates)).to_graph()
    g.apply_state([0] * 3)
    g.scalar.add_dim_power(5000)
    rho = channels.density_matrix(3, d, gates, [2, 0])
    (small := g.copy()).scalar.add_dim_power(-5070)
    for x in c, g, small:
        assert_close(zxw.density_matrix(x, [2, 0]), rho)
        assert_close(zxw.probabilities(x).sum(axis=1).T.ravel(), rho.diagonal())
    assert zxw.probabilities(g, []) == 1


@pytest.mark.parametrize("d", [2, 3, 4, 6, 9, 1_000_003])
def test_teleportation_reduces_to_bare_wires(d):
    g = channels.teleportation(d).to_graph(doubled=True, wires=[2], outcomes=[])
    g.apply_state([None, 0, 0, None, 0, 0])
    zxw.full_reduce(g)
    assert g.num_vertices() == 4 and g.scalar.to_exact() == 1
    assert all(g.connected(*pair) for pair in zip(g.inputs(), g.outputs(), strict=True))


def test_only_the_light_cone_is_built():
    c = zxw.Circuit(400, 3)
    for layer in range(3):
        for wire in range(layer % 2, 399, 2):
            c.add_gates("H T", wire)
            c.add_gate("SUM", wire, wire + 1)
    state = c.to_graph()
    state.apply_state([0] * 400)
    pure = zxw.density_matrix(c, [200])
    assert_close(zxw.density_matrix(state, [200]), pure)
    for wire in range(400):
        c.add_noise("DEPOLARISE", wire, p=Fraction(4, 9))
    assert_close(zxw.density_matrix(c, [200]), pure / 2 + np.eye(3) / 6)
    with pytest.raises(zxw.TooLargeError, match="Ask for fewer"):
        zxw.probabilities(c)


def test_a_wide_cone_needs_no_vector():
    c = zxw.Circuit(60, 5)
    c.add_gate("H", 0)
    for wire in range(59):
        c.add_gate("SUM", wire, wire + 1)
    assert_close(zxw.density_matrix(c, [0, 59]), np.diag(np.eye(5).ravel()) / 5)


def test_exact_values_and_a_variable_strength():
    c, p = zxw.Circuit(2, 3), zxw.new_var("p")
    c.add_noise("DEPOLARISE", 0, 1, p=2 * p)
    c.add_gate("X", 1, per=c.measure(0))
    assert c.free_vars() == ["p"]
    with pytest.raises(zxw.UnboundError, match="'p'"):
        zxw.sample(c, 1)
    with pytest.raises(zxw.CircuitError, match="between 0 and 1"):
        c.substitute_variables({"p": 0.6})
    known = c.substitute_variables({"p": Fraction(1, 4)})
    assert zxw.probabilities(known, [1], exact=True).tolist() == [Fraction(53, 80), *[Fraction(27, 160)] * 2]
    assert zxw.density_matrix(known, [1], exact=True)[1, 1] == Fraction(27, 160)
    clock = zxw.Circuit(2, 3)
    clock.add_gate("Z", 1)
    assert zxw.expectation(known, clock, exact=True) == Fraction(79, 160)
    g = c.to_graph(doubled=True, wires=[])
    g.apply_state([0] * 4)
    assert_close(g.substitute_variables({"p": 0.25}).to_tensor(), np.array([106, 27, 27]) / 160)
    slope = zxw.derivative(g, "p").substitute_variables({"p": 0})
    assert_close(slope.to_tensor(), np.array([-54, 27, 27]) / 40)
    assert_close(zxw.compile(g)({"p": 0.25}), np.array([106, 27, 27]) / 160)
    value, gradient = zxw.compile(c, clock).value_and_grad([0.25])
    assert_close([value, *gradient], [79 / 160, -81 / 40])


def test_rare_errors_keep_their_digits():
    c = zxw.Circuit(1, 3)
    c.add_noise("X", 0, p=1e-13)
    assert zxw.probabilities(c)[1] == pytest.approx(5e-14, rel=1e-9, abs=0)


@pytest.mark.parametrize("backend", ["simple", "multigraph"])
@pytest.mark.parametrize("kind", [zxw.VertexType.Z, zxw.VertexType.X])
def test_a_ground_dephases_in_its_spiders_basis(kind, backend):
    g = pyzx.Graph(backend)
    start, end = (g.add_vertex(zxw.VertexType.BOUNDARY, 0, row) for row in (0, 3))
    turn, ground = (
        g.add_vertex(zxw.VertexType.X, 0, 1, Fraction(1, 4)),
        g.add_vertex(kind, 0, 2, Fraction(1, 2), ground=True),
    )
    g.add_edges([(start, turn), (turn, ground), (ground, end)])
    g.set_inputs([start])
    g.set_outputs([end])
    h = ("H", [0], {})
    basis = [h] * (kind == zxw.VertexType.X)
    steps = [h, ("T", [0], {}), h, *basis, ("noise", [0], {"kind": "Z", "p": 0.5}), *basis]
    assert_close(zxw.from_pyzx(g, doubled=True).to_matrix(), channels.doubled_matrix(1, 2, steps))
    assert g.is_ground(ground) and g.num_vertices() == 4


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"wires": [0, 0]}, "twice"),
        ({"wires": [3]}, "no wire 3"),
        ({"wires": 0}, "list"),
        ({"outcomes": [2]}, "no outcome 2"),
    ],
)
def test_bad_selections(arguments, message):
    with pytest.raises(zxw.DimensionError, match=message):
        zxw.probabilities(channels.teleportation(3), **arguments)


@pytest.mark.parametrize(
    "call", [zxw.probabilities, zxw.density_matrix, zxw.stabilisers, lambda x: zxw.sample(x, 2)]
)
def test_what_is_no_state_is_refused(call):
    q = zxw.Calculus(4)
    with pytest.raises(zxw.DimensionError, match="apply_state"):
        call(q.hadamard())
    for zero in q.basis_state([1]) >> q.x_spider(1, 0, 2), q.basis_state([1]) >> q.z_box(1, 0, [0, 0, 0]):
        with pytest.raises(zxw.DiagramError, match="is 0"):
            call(zero @ q.cap())
    # Rounding leaves this one with entries of about 1e-17.
    u, v = (randoms.unitary(random.Random(0), side) for side in (3, 9))
    gates = [([0, 1], v), ([0], u), ([0, 1], (np.kron(u, np.eye(3)) @ v).conj().T)]
    g = randoms.circuit(2, 3, [("UNITARY", wires, {"matrix": x}) for wires, x in gates]).to_graph()
    g.apply_state([0, 0])
    g.apply_effect([1])
    with pytest.raises(zxw.DiagramError, match="is 0"):
        call(g)


@pytest.mark.parametrize("wires", [[], [0]])
@pytest.mark.parametrize("call", [zxw.probabilities, zxw.density_matrix, lambda g: zxw.sample(g, 1)])
def test_a_doubled_diagram_is_not_squared_again(call, wires):
    c = zxw.Circuit(1, 2)
    c.add_noise("X", 0, p=0.1)
    c.measure(0)
    g = c.to_graph(doubled=True, wires=wires)
    g.apply_state([0, 0])
    zxw.full_reduce(reduced := g.copy())
    for x in g, reduced, zxw.Graph.from_json(g.to_json()):
        assert_close(x.to_tensor().reshape(-1, 2).sum(axis=0), np.array([0.9, 0.1]))
        with pytest.raises(zxw.DiagramError, match="is doubled"):
            call(x)


def test_a_doubled_diagram_is_no_state_for_an_expectation():
    q = zxw.Calculus(2)
    for source in zxw.Circuit(1, 2), q.identity(), pyzx.Circuit(1).to_graph():
        g = zxw.from_pyzx(source, doubled=True)
        g.apply_state([0, 0])
        for call in zxw.expectation, zxw.compile:
            with pytest.raises(zxw.DiagramError, match="is doubled"):
                call(g, q.identity(2))


def test_kraus_operators_say_why_they_are_not_exact_or_variable():
    c, clock = zxw.Circuit(2, 2), zxw.Circuit(2, 2)
    clock.add_gate("Z", 0)
    c.add_gate("X", 1)
    c.add_noise("KRAUS", 0, operators=[[[1, 0], [0, Fraction(3, 5)]], [[0, Fraction(4, 5)], [0, 0]]])
    c.add_noise("KRAUS", 1, operators=[[[1, 0], [0, 0]], [[0, 1j], [0, 0]]])
    assert zxw.probabilities(c, [1], exact=True).tolist() == [1, 0]
    for call in (
        zxw.probabilities,
        zxw.density_matrix,
        lambda x, exact: zxw.expectation(x, clock, exact=exact),
    ):
        with pytest.raises(zxw.DiagramError, match="kept as floats"):
            call(c, exact=True)
    with pytest.raises(zxw.CircuitError, match="variable strength"):
        c.add_noise("KRAUS", 0, operators=[[[1, 0], [0, zxw.new_var("g")]]])


def test_a_compiled_circuit_keeps_its_probabilities_in_range():
    c, clock, p = zxw.Circuit(1, 2), zxw.Circuit(1, 2), zxw.new_var("p")
    c.add_noise("X", 0, p=2 * p * p)
    c.add_noise("Z", 0, p=0.3)
    clock.add_gate("Z", 0)
    f = zxw.compile(c, clock)
    assert_close(f({"p": [0, -0.5, 0.5**0.5]}), np.array([1, 0, -1]))
    for call in f, f.value_and_grad:
        with pytest.raises(zxw.CircuitError, match=r"between 0 and 1, but is 2\.0"):
            call({"p": [0.1, 1]})
