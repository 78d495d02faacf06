import copy
import itertools
import pickle
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given

import pyzx_zxw as zxw
from tests import oracle, randoms
from tests.oracle import assert_close
from tests.randoms import circuit, rngs


@pytest.mark.parametrize("d", [2, 3, 4, 5, 6, 7, 9])
@given(rng=rngs)
def test_gates_and_their_powers(d, rng):
    n = rng.randint(1, 3 if d < 5 else 2)
    gates = randoms.gates(rng, n, d, rng.randrange(7))
    c, expected = circuit(n, d, gates), oracle.circuit_matrix(n, d, gates)
    assert_close(c.to_matrix(), expected)
    assert_close(c.adjoint().to_matrix(), expected.conj().T)
    assert c.adjoint().adjoint() == c == pickle.loads(pickle.dumps(c)) == copy.deepcopy(c)
    g = c.to_graph()
    assert len({(g.qubit(v), g.row(v)) for v in g.vertices()}) == g.num_vertices()


def test_no_gate_grows_with_the_dimension():
    gates = [(name, (0,), {"power": 10**9 + 1}) for name in "XZHST"] + [("MUL", (0,), {"factor": 2})]
    gates += [(name, (0, 1), {"power": -3}) for name in ("SUM", "CZ", "SWAP")]
    small, large = (circuit(2, d, gates).to_graph() for d in (11, 2**61 - 1))
    assert small.num_vertices() == large.num_vertices()
    assert len(large.to_json()) < 2 * len(small.to_json())


def test_a_huge_power_of_a_float_angle_is_taken_exactly():
    c = circuit(1, 2, [("PHASE", (0,), {"angles": [0.1], "power": 10**17})])
    assert_close(c.to_matrix()[1, 1], np.exp(1j * np.pi * float(Fraction(0.1) * 10**17 % 2)))


def test_equality_is_of_gate_lists():
    def make(name="SUM", wires=(0, 1), qudits=2, d=3, **options):
        return circuit(qudits, d, [(name, wires, options)])

    assert make() == make("CNOT") == make("cx", power=1) == make(power=-1, adjoint=True)
    assert make("PHASE", [0], angles=np.array([0.5, 0.1])) == make("PHASE", [0], angles=[Fraction(1, 2), 0.1])
    others = [make(), make(wires=(1, 0)), make(qudits=3), make(d=5), make(power=2), make("CZ"), "SUM"]
    assert all(a != b for a, b in itertools.combinations(others, 2))


def test_joining_circuits():
    gates = [("H", (0,), {}), ("SUM", (0, 1), {}), ("PHASE", (1,), {"angles": [0.3, 1]})]
    c, wide = circuit(2, 3, gates), zxw.Circuit(3, 3)
    assert (c + c) == circuit(2, 3, gates * 2)
    wide.add_circuit(c, mask=[2, 0])
    wide.prepend_gate(zxw.Gate("X", 1))
    assert [gate.wires for gate in wide] == [(1,), (2,), (2, 0), (0,)]
    assert wide.gates[-1].angles == (0.3, 1)
    with pytest.raises(zxw.DimensionError):
        wide += c
    assert (len(c), len(wide)) == (3, 4)
    assert_close((c @ c).to_matrix(), np.kron(c.to_matrix(), c.to_matrix()))
    c.add_gates("H S", 1)
    assert c.gates[3:] == [zxw.Gate("H", 1), zxw.Gate("S", 1)]


def test_stats():
    names = [("H", (0,)), ("T", (0,)), ("S", (1,)), ("SUM", (0, 1)), ("CZ", (1, 2))]
    c = circuit(3, 3, [(name, wires, {}) for name, wires in names])
    counts = {"gates": 5, "tcount": 1, "clifford": 4, "twoqudit": 2, "had": 1, "depth": 4}
    assert counts.items() <= c.stats_dict(depth=True).items()
    assert "3 qudits of dimension 3 with 5 gates" in c.stats()


@pytest.mark.parametrize("d", [2, 3, 4, 5, 6])
@given(rng=rngs)
def test_stats_counts_a_phase_as_clifford_when_it_is(d, rng):
    a, b = (Fraction(rng.randrange(4 * d), rng.choice([d, d, 2 * d])) for _ in range(2))
    angles = [a * j + b * j * j + (rng.random() < 0.05) for j in range(1, d)]
    # A diagonal gate is Clifford when it takes X to a multiple of X times a power of Z.
    phases = np.diag(oracle.gate_matrix("PHASE", d, angles=angles))
    ratios = np.roll(phases, -1) / phases
    is_clifford = any(
        np.allclose(ratios / ratios[0], [oracle.omega(d, r * j) for j in range(d)]) for r in range(d)
    )
    assert circuit(1, d, [("PHASE", (0,), {"angles": angles})]).stats_dict()["clifford"] == is_clifford


@pytest.mark.parametrize(
    ("name", "wires", "options", "message"),
    [
        ("Y", (0,), {}, "Unknown gate"),
        ("H", (2,), {}, "wire 2"),
        ("H", (-1,), {}, "wire -1"),
        ("H", (0, 1), {}, "1 distinct"),
        ("SUM", (1, 1), {}, "2 distinct"),
        ("H", (0,), {"power": 0.5}, "integer"),
        ("H", (0,), {"factor": 5}, "does not take"),
        ("H", (0,), {"phase": 1}, "Unknown option"),
        ("T", (0,), {}, "prime"),
        ("MUL", (0, 5), {}, "needs factor"),
        ("MUL", (0,), {"factor": 3}, "coprime"),
        ("PHASE", (0,), {"angles": [0] * 6}, "length 6"),
        ("PHASE", (0,), {"angles": [np.nan] * 5}, "finite"),
    ],
)
def test_bad_gates_are_not_added(name, wires, options, message):
    c = zxw.Circuit(2, 6)
    with pytest.raises(zxw.ZXWError, match=message):
        c.add_gate(name, *wires, **options)
    assert not c.gates
