"""Extraction and optimisation of circuits with any gates, and how many gates they leave."""

import itertools
import random

import pytest
import pyzx as zx
from hypothesis import given

import pyzx_zxw as zxw
from tests import oracle, randoms
from tests.circuit.test_synthesis import check, few
from tests.randoms import rngs


@pytest.mark.parametrize("d", [4, 6, 8, 9, 12])
@few
@given(rng=rngs)
def test_clifford_circuits_are_extracted_at_any_dimension(d, rng):
    n = rng.randint(1, 4 if d < 8 else 3)
    gates = randoms.clifford_gates(rng, n, rng.choice([0, 5, 40]))
    g = randoms.circuit(n, d, gates).to_graph()
    rng.choice([zxw.full_reduce, str])(g)
    assert check(n, d, gates, zxw.extract_circuit(g)).tcount() == 0


@pytest.mark.parametrize("d", [360, 2**62])
def test_at_a_large_composite_dimension(d):
    c = zxw.generate.clifford_circuit(5, 60, d, seed=1)
    assert c.verify_equality(zxw.extract_circuit(c.to_graph()))
    with pytest.warns(UserWarning, match="is 2.* times the circuit"):
        zxw.extract_circuit(2 * c.to_graph())


@pytest.mark.parametrize("d", [2, 3, 5])
@pytest.mark.parametrize("seed", range(1))
def test_any_circuit_is_extracted_after_to_basic_gates(d, seed):
    gates = randoms.any_gates(random.Random(seed), 3, d, 4, widest=1)
    gates.append(("ROT", [0], {"levels": (0, 1), "theta": 0.3, "controls": {1: 1}}))
    c = randoms.circuit(3, d, gates)
    extracted = zxw.extract_circuit(c.to_basic_gates().to_graph())
    oracle.assert_same_up_to_phase(extracted.to_matrix(), oracle.circuit_matrix(3, d, gates))
    with pytest.raises(zxw.ExtractionError, match="to_basic_gates"):
        zxw.extract_circuit(c.to_graph())


def test_extraction_adds_few_two_qudit_gates():
    c = zxw.generate.clifford_t_circuit(6, 400, 3, seed=1, p_t=0.1)
    assert zxw.extract_circuit(c.to_graph()).twoqubitcount() < c.twoqubitcount()
    complete = zx.Circuit(8)
    for pair in itertools.combinations(range(8), 2):
        complete.add_gate("CZ", *pair)
    for theirs in complete, zx.generate.CNOT_HAD_PHASE_circuit(6, 120, seed=1):
        g = theirs.to_graph()
        zx.full_reduce(g)
        ours = zxw.extract_circuit(g)
        assert (
            zx.compare_tensors(ours, theirs) and ours.twoqubitcount() <= zx.extract_circuit(g).twoqubitcount()
        )


@pytest.mark.parametrize("d", [2, 3, 6])
def test_a_rotation_cancels_against_its_inverse(d):
    first = ("ROT", [0], {"levels": (0, 1), "theta": 0.3, "phi": 0.25, "controls": {1: 1}})
    for change in {"power": -1}, {"theta": -0.3}, {"phi": 1.25}, {"levels": (1, 0), "phi": 0.75}:
        gates = [first, ("Z", [1], {}), ("ROT", [0], first[2] | change)]
        assert zxw.optimize(randoms.circuit(2, d, gates)).gates == [zxw.Gate("Z", 1)]
    gates = [("ROT", [0], first[2] | {"levels": (1, 0), "phi": 0.75, "theta": 3, "power": 3}), first, first]
    merged = zxw.basic_optimization(randoms.circuit(2, d, gates))
    assert len(merged) == 1
    oracle.assert_close(merged.to_matrix(), oracle.circuit_matrix(2, d, gates))


@pytest.mark.parametrize("d", [2, 3, 6])
def test_phases_with_the_same_controls_add_up(d):
    def turn(angle, level, power=1):
        return (
            "PHASE",
            [0],
            {"angles": [angle * k for k in range(1, d)], "controls": {1: level}, "power": power},
        )

    gates = [turn(0.3, 1, 3), turn(0.7, 0), ("CZ", [0, 1], {}), turn(0.2, 1, -1)]
    merged = zxw.basic_optimization(randoms.circuit(2, d, gates))
    assert len(merged) == 3
    oracle.assert_close(merged.to_matrix(), oracle.circuit_matrix(2, d, gates))
    t = zxw.new_var("t")
    assert zxw.optimize(randoms.circuit(2, d, [turn(t, 1), turn(-t, 1)])).gates == []


@pytest.mark.parametrize("d", [3, 4, 6])
def test_clifford_stretches_are_made_anew(d):
    rng, turn = random.Random(d), ("PHASE", [0], {"angles": [0.1] * (d - 1)})
    gates = [*randoms.clifford_gates(rng, 3, 60), turn, *randoms.clifford_gates(rng, 3, 60)]
    c = randoms.circuit(3, d, gates)
    assert check(3, d, gates, zxw.optimize(c)).twoqubitcount() < c.twoqubitcount() / 2


def cubes(forms):
    """T to a power on each sum of wires."""
    gates = []
    for (*others, last), power in forms:
        sums = [("SUM", [wire, last], {"power": factor}) for wire, factor in others]
        gates += [*sums, ("T", [last[0]], {"power": power})]
        gates += [(name, wires, {"power": -options["power"]}) for name, wires, options in sums]
    return [
        (name, [x[0] if isinstance(x, tuple) else x for x in wires], options)
        for name, wires, options in gates
    ]


def all_sums(n):
    subsets = [x for size in range(1, n + 1) for x in itertools.combinations(range(n), size)]
    return cubes([([(wire, 1) for wire in x], (-1) ** len(x)) for x in subsets])


@pytest.mark.parametrize("d", [3, 5, 7, 11])
def test_seven_cubes_come_down_to_four(d):
    c = randoms.circuit(3, d, all_sums(3))
    assert c.tcount() == 7 and check(3, d, all_sums(3), zxw.optimize(c)).tcount() == 4


def test_cubes_at_a_huge_prime(monkeypatch):
    gates = [("X", [0], {"power": 2**59}), *cubes([([(0, k), (1, 1)], k) for k in range(1, 7)])]
    assert zxw.optimize(randoms.circuit(2, 2**61 - 1, gates)).tcount() <= 4
    # The same arithmetic, in Python's integers, at a d where the oracle can follow.
    monkeypatch.setattr("pyzx_zxw.circuit.synthesis.paulis.MAX_FAST_DIM", 0)
    assert check(2, 11, gates, zxw.optimize(randoms.circuit(2, 11, gates))).tcount() <= 4


def test_fifteen_qubit_t_gates_are_none():
    assert check(4, 2, all_sums(4), zxw.optimize(randoms.circuit(4, 2, all_sums(4)))).tcount() == 0


@pytest.mark.parametrize("d", [2, 3, 5])
@few
@given(rng=rngs)
def test_cubes_in_any_basis(d, rng):
    n = 5 if d == 2 else 3
    gates = randoms.clifford_gates(rng, n, 8)
    for _ in range(25 if d == 2 else 10):
        gates += [
            (name, rng.sample(range(n), 1 + (name == "SUM")), {"power": rng.randrange(1, 9)})
            for name in ("SUM", "X", "T")
        ]
    gates += randoms.gates(rng, n, d, 8)
    c = randoms.circuit(n, d, gates)
    assert check(n, d, gates, zxw.optimize(c)).tcount() <= zxw.tcount(zxw.teleport_reduce(c.to_graph()))


def test_controlled_gates_are_optimised_through():
    gates = [("X", [2], {"controls": {0: 1}}), ("TOF", [0, 1, 2], {}), ("X", [2], {"controls": {0: 2}})]
    c = randoms.circuit(3, 3, gates)
    assert check(3, 3, gates, zxw.optimize(c)).tcount() < c.tcount() == 10


def test_full_optimize_is_no_worse_than_pyzxs():
    rng, theirs = random.Random(0), zx.Circuit(6)
    for _ in range(4):
        theirs.add_gate(rng.choice(["CCZ", "CCZ", "TOF"]), *rng.sample(range(6), 3))
    state = random.getstate()
    ours = zxw.full_optimize(theirs)
    assert random.getstate() == state and zx.compare_tensors(ours, theirs)
    random.seed(0)
    assert ours.tcount() <= zx.full_optimize(theirs).tcount()


def test_variables_go_through_the_pipeline():
    t = zxw.new_var("t")

    def gates(x):
        turn = ("PHASE", [0], {"angles": [x, 2 * x], "controls": {1: 1}})
        return [turn, ("H", [0], {}), ("TOF", [0, 1, 2], {})] * 2

    basic = randoms.circuit(3, 3, gates(t)).to_basic_gates()
    for c in zxw.optimize(basic), zxw.extract_circuit(basic.to_graph()):
        check(3, 3, gates(0.37), c.substitute_variables({"t": 0.37}))
