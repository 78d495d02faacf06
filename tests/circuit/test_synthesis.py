"""`to_basic_gates` and `synthesise`, against the oracle."""

import random
from fractions import Fraction

import numpy as np
import pytest
import scipy.sparse
from hypothesis import given, settings

import pyzx_zxw as zxw
from tests import oracle, randoms
from tests.randoms import rngs

BASIC = {"X", "Z", "H", "S", "T", "SUM", "CZ", "SWAP", "MUL", "PHASE"}
few = settings(max_examples=max(settings().max_examples // 10, 4))


def run(c, state):
    assert all(gate.name in BASIC and not gate.controls for gate in c)
    gates = [(x.name, list(x.wires), {"power": x.power, "factor": x.factor, "angles": x.angles}) for x in c]
    return oracle.run_gates(state, c.dim, gates)


def assert_parallel(actual, expected):
    turn = np.vdot(actual, expected)
    assert abs(actual.ravel() * turn / abs(turn) - expected.ravel()).max() < 1e-12


def check(n, d, gates, basic=None):
    """On a random state, all of whose entries have size 1."""
    state = np.exp(2j * np.pi * np.random.default_rng(0).random([d] * n))
    basic = randoms.circuit(n, d, gates).to_basic_gates() if basic is None else basic
    assert_parallel(run(basic, state), oracle.run_gates(state, d, gates))
    return basic


def is_exact(c):
    return all(isinstance(angle, int | Fraction) for gate in c for angle in gate.angles or ())


@pytest.mark.parametrize("d", [2, 3, 4, 5, 6, 9])
@few
@given(rng=rngs)
def test_any_gates(d, rng):
    check(3, d, randoms.any_gates(rng, 3, d, 3))


@pytest.mark.parametrize(("d", "count"), [(2, 1), (2, 3), (2, 5), (3, 1), (3, 2), (4, 1), (5, 1), (6, 1)])
def test_controlled_basic_gates_are_exact(d, count):
    rng, unit = random.Random(d), {2: 1, 5: 2}.get(d, -1)
    kinds = {"X": 1, "Z": 1, "H": 1, "S": 1, "MUL": 1, "SUM": 2, "CZ": 2, "SWAP": 2, "TOF": 3, "CCZ": 3}
    for name, width in kinds.items():
        wires = rng.sample(range(count + width), count + width)
        options = {
            "controls": {wire: rng.randrange(d) for wire in wires[width:]},
            "power": rng.choice([1, -1, 3]),
        }
        gates = [(name, wires[:width], options | ({"factor": unit} if name == "MUL" else {}))]
        basic = check(count + width, d, gates)
        assert is_exact(basic) and basic.tcount() == randoms.circuit(count + width, d, gates).tcount()


@pytest.mark.parametrize("level", range(3))
def test_qutrit_t_counts(level):
    swaps = [("PERM", {"images": images}, 15) for images in ([1, 0, 2], [0, 2, 1], [2, 1, 0])]
    for name, options, most in [("X", {}, 3), ("Z", {"power": -1}, 3), *swaps]:
        basic = check(2, 3, [(name, [0], {"controls": {1: level}, **options})])
        assert basic.tcount() == sum(gate.name == "T" for gate in basic) <= most


def test_qubit_t_counts_are_pyzxs():
    for name, wires, controls, count in (
        ("X", [2], 2, 7),
        ("SWAP", [1, 2], 1, 7),
        ("H", [2], 1, 2),
        ("X", [2], 1, 0),
    ):
        assert (
            randoms.circuit(3, 2, [(name, wires, {"controls": dict.fromkeys(range(controls), 1)})]).tcount()
            == count
        )


def test_many_qutrit_controls_stay_in_clifford_and_t():
    for name, options in ("X", {}), ("PERM", {"images": [1, 0, 2]}):
        basic = check(5, 3, [(name, [2], {"controls": {0: 1, 1: 2, 3: 0, 4: 2}, **options})])
        assert "PHASE" not in {gate.name for gate in basic}


@pytest.mark.parametrize("d", [2, 3, 4])
def test_many_controls_cost_a_polynomial(d):
    small, large = (
        len(
            randoms.circuit(k + 1, d, [("X", [k], {"controls": dict.fromkeys(range(k), 1)})]).to_basic_gates()
        )
        for k in (8, 16)
    )
    assert large < 10 * small


@pytest.mark.parametrize(("d", "count"), [(2, 2), (2, 6), (3, 3), (4, 1), (6, 2)])
def test_variables_survive(d, count):
    t, controls = zxw.new_var("t"), dict.fromkeys(range(count), 1)
    c = zxw.Circuit(count + 1, d)
    c.add_gate("PHASE", count, angles=[t * k + Fraction(1, 3) for k in range(1, d)], controls=controls)
    gates = [("PHASE", [count], {"angles": [1.7 * k + 1 / 3 for k in range(1, d)], "controls": controls})]
    check(count + 1, d, gates, c.to_basic_gates().substitute_variables({"t": 1.7}))


def test_long_fractions_stay_exact():
    angle = Fraction(1, 3**50)
    c = randoms.circuit(2, 4, [("PHASE", [1], {"angles": [angle, 1, 0], "controls": {0: 1}})])
    totals = set()
    for levels in np.ndindex(4, 4):
        now, total = list(levels), -[0, angle, 1, 0][levels[1]] * (levels[0] == 1)
        for gate in c.to_basic_gates():
            if gate.name == "PHASE":
                total += (0, *gate.angles)[now[gate.wires[0]]]
            else:
                now[gate.wires[-1]] += gate.power * (now[gate.wires[0]] if gate.name == "SUM" else 1)
                now[gate.wires[-1]] %= 4
        totals.add(total % 2)
    assert len(totals) == 1


@pytest.mark.parametrize("d", [3, 7, 12, 40])
def test_rotations_and_swaps_of_levels(d):
    gates = [("ROT", [0], {"levels": (2, 0), "theta": theta, "phi": 0.2}) for theta in (1e-9, -0.3, 2)]
    gates.append(("PERM", [0], {"images": [1, 0, *range(2, d)]}))
    assert check(1, d, gates) == randoms.circuit(1, d, gates).to_basic_gates()


@pytest.mark.parametrize(
    ("n", "d", "name", "options"),
    [
        (5000, 3, "X", {"controls": dict.fromkeys(range(1, 5000), 1)}),
        (61, 3, "H", {"controls": dict.fromkeys(range(1, 61), 1)}),
        (2, 1_000_003, "X", {"controls": {1: 0}}),
        (1, 10**9, "ROT", {"levels": (0, 1), "theta": 0.3}),
        (1, 40, "UNITARY", {"matrix": randoms.unitary(random.Random(0), 40)}),
    ],
)
def test_limits(n, d, name, options):
    c = randoms.circuit(n, d, [("H", [0], {}), (name, [0], options)])
    with pytest.raises(zxw.TooLargeError, match=f"Gate 1, Gate..{name}.*limit"):
        c.to_basic_gates()
    assert c.tcount() == 1 and c.stats_dict()["no_exact_form"] == {name: 1}


def test_stats_lists_what_has_no_exact_form():
    c = randoms.circuit(3, 3, [("TOF", [0, 1, 2], {}), ("H", [0], {})])
    assert "no exact form" not in c.stats() and c.stats().endswith("exact forms: 1 TOF.")
    c.add_gate("ROT", 0, levels=(0, 1), theta=0.3)
    assert c.tcount() == 5 and c.stats_dict()["clifford"] == 1 and c.stats().endswith(": 1 ROT.")


def check_matrix(matrix, n, d):
    return check(n, d, [("UNITARY", list(range(n)), {"matrix": matrix})], zxw.synthesise(matrix, d))


@pytest.mark.parametrize(
    ("n", "d"), [(0, 3), (1, 2), (1, 11), (2, 2), (4, 2), (2, 3), (3, 3), (2, 4), (2, 5), (2, 6)]
)
def test_any_unitary(n, d):
    check_matrix(randoms.unitary(random.Random(d), d**n), n, d)


@pytest.mark.parametrize(("n", "d"), [(3, 2), (2, 3), (2, 4)])
def test_matrices_with_structure(n, d):
    rng, identity = np.random.default_rng(d), np.eye(d**n)
    assert is_exact(check_matrix(identity[rng.permutation(d**n)], n, d)) or d > 3
    check_matrix(identity[rng.permutation(d**n)] * np.exp(1j * rng.random(d**n)), n, d)
    check_matrix(identity - 2 / d**n, n, d)
    check_matrix(np.fft.fft(identity, norm="ortho"), n, d)
    toffoli = oracle.circuit_matrix(3, d, [("TOF", [2, 0, 1], {})])
    assert check_matrix(np.exp(0.3j) * toffoli, 3, d).tcount() <= (4 if d == 3 else 7)


@pytest.mark.parametrize("d", [2, 3, 4])
def test_a_product_is_done_by_factors(d):
    rng = random.Random(d)
    pair, one = randoms.unitary(rng, d * d), randoms.unitary(rng, d)
    matrix = oracle.circuit_matrix(
        3, d, [("UNITARY", [2, 0], {"matrix": pair}), ("UNITARY", [1], {"matrix": one})]
    )
    assert check_matrix(matrix, 3, d).twoqubitcount() == zxw.synthesise(pair, d).twoqubitcount()
    assert {gate.wires for gate in check_matrix(np.kron(np.eye(d), one), 2, d)} == {(1,)}
    check(3, d, [("UNITARY", [2, 0], {"matrix": np.kron(one, 1j * one.T), "controls": {1: d - 1}})])
    state = np.kron(np.kron(one[0], np.eye(d)[1]), one[1])
    assert check_state(state, state, d).twoqubitcount() == 0
    # Nearly a product is not a product.
    check_matrix(np.kron(one, one) * np.exp(1e-10j * np.eye(d * d)[0]), 2, d)


def test_factors_of_several_wires():
    rng = random.Random(0)
    matrix = np.kron(randoms.unitary(rng, 4), randoms.unitary(rng, 4))
    assert check_matrix(matrix, 4, 2).twoqubitcount() <= 12


@pytest.mark.parametrize(("n", "d"), [(3, 2), (3, 3), (2, 4), (2, 6)])
def test_a_reflection_costs_two_states_and_a_phase(n, d):
    identity, state = np.eye(d**n), randoms.unitary(random.Random(d), d**n)[0]
    marking = zxw.synthesise(np.diag(1 - 2 * identity[0]), d).twoqubitcount()
    diffusion = check_matrix(2 / d**n - identity, n, d)
    assert is_exact(diffusion) and diffusion.twoqubitcount() <= 2 * marking
    matrix = np.exp(0.4j) * (identity + (np.exp(2j) - 1) * np.outer(state, state.conj()))
    most = 2 * zxw.synthesise(state, d).twoqubitcount() + 2 * marking
    assert check_matrix(matrix, n, d).twoqubitcount() <= most
    check(n + 1, d, [("UNITARY", list(range(n, 0, -1)), {"matrix": matrix, "controls": {0: 1}})])


@pytest.mark.parametrize("d", [2, 3, 4, 5, 6, 9])
@few
@given(rng=rngs)
def test_a_clifford_matrix_gets_clifford_gates(d, rng):
    n = rng.randint(1, 4 if d < 4 else 2)
    matrix = oracle.circuit_matrix(n, d, randoms.clifford_gates(rng, n, 40)) * np.exp(0.7j)
    assert check_matrix(matrix, n, d).tcount() == 0
    if d < 5:
        check(n + 1, d, [("UNITARY", list(range(n)), {"matrix": matrix, "controls": {n: 1}})])


def check_state(given, state, d):
    c, start = zxw.synthesise(given, d), np.zeros(state.size)
    start[0] = 1
    assert_parallel(run(c, start.reshape([d] * c.qudits)), state)
    return c


@pytest.mark.parametrize(("n", "d"), [(1, 2), (1, 50), (6, 2), (4, 3), (3, 4), (2, 5), (3, 6)])
@pytest.mark.parametrize("count", [1, 2, 7, 1000])
def test_any_state(n, d, count):
    rng, state = np.random.default_rng(count), np.zeros(d**n, complex)
    places = rng.permutation(d**n)[:count]
    state[places] = rng.normal(size=len(places)) + 1j * rng.normal(size=len(places))
    state /= np.linalg.norm(state)
    check_state(state, state, d)


def test_a_sparse_state_grows_with_its_entries():
    def w(n):
        return {tuple(int(i == k) for i in range(n)): n**-0.5 for k in range(n)}

    state = np.zeros(3**10)
    state[3 ** np.arange(10)] = 10**-0.5
    c = check_state(state, state, 3)
    assert c.twoqubitcount() < 50 and zxw.synthesise(w(40), 3).twoqubitcount() < 200
    assert zxw.synthesise(scipy.sparse.csc_matrix(state[:, None]), 3) == c


@pytest.mark.parametrize(
    ("array", "message"),
    [
        (np.ones((3, 3)), "not unitary"),
        (np.eye(4), "no power"),
        (np.ones(3), "norm"),
        ([np.nan, 0, 0], "norm"),
        (np.ones((3, 9)), "shape"),
        ([], "no power"),
        ("text", "numbers"),
        ({(0, 3): 1}, "levels"),
        ({(0,): 1, (0, 1): 0}, "tuples"),
    ],
)
def test_what_cannot_be_synthesised(array, message):
    with pytest.raises(zxw.ZXWError, match=message):
        zxw.synthesise(array, 3)
