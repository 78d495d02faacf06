"""An error speaks of the gate or call that the user made."""

import re
from fractions import Fraction

import numpy as np
import pytest
import pyzx

import pyzx_zxw as zxw

q, t = zxw.Calculus(3), zxw.new_var("t")


def circuit(name, *wires, dim=3, measures=False, **options):
    c = zxw.Circuit(2, dim)
    c.add_gate("H", 0)
    c.add_gate("SUM", 0, 1)
    c.add_gate(name, *wires, **options)
    c.add_gate("H", 1)
    if measures:
        c.measure(1)
    return c


EXACT_CALLS = {
    "tensorfy": lambda c: zxw.tensorfy(c, exact=True),
    "amplitude": lambda c: zxw.amplitude(c, [0, 0], [0, 0], exact=True),
    "state": lambda c: zxw.expectation(c, q.identity(2), exact=True),
    "operator": lambda c: zxw.expectation(q.basis_state([0, 0]), c, exact=True),
    "probabilities": lambda c: zxw.probabilities(c, exact=True),
    "density_matrix": lambda c: zxw.density_matrix(c, exact=True),
}
FLOAT_GATES = {
    "PHASE": {"angles": [0.1234, 0]},
    "ROT": {"levels": (0, 1), "theta": 0.37, "controls": {0: 1}},
    "UNITARY": {"matrix": np.exp(0.3j) * np.eye(3)},
}


@pytest.mark.parametrize("name", FLOAT_GATES)
@pytest.mark.parametrize("call", EXACT_CALLS)
def test_the_gate_with_a_float_is_named(call, name):
    with pytest.raises(zxw.DiagramError, match=rf"^Gate 2( of the {call})?, Gate\('{name}', 1.*a float"):
        EXACT_CALLS[call](circuit(name, 1, **FLOAT_GATES[name]))


def test_so_it_is_in_a_circuit_that_measures():
    c = circuit("PHASE", 1, angles=[0.1234, 0], measures=True)
    with pytest.raises(zxw.DiagramError, match=r"^Gate 2, Gate\('PHASE'"):
        zxw.expectation(c, q.identity() @ q.z_box(1, 1, [2, 3]), exact=True)


def test_noise_with_a_float_is_named():
    c = circuit("X", 0)
    c.add_noise("X", 1, p=0.123)
    with pytest.raises(zxw.DiagramError, match=r"^Gate 4, Noise.*has a float, so"):
        zxw.probabilities(c, exact=True)


def test_a_graph_still_has_its_vertex_named():
    with pytest.raises(zxw.DiagramError, match=r"^Vertex 1, ZBox"):
        zxw.tensorfy(q.z_box(1, 1, [0.1234, 0]), exact=True)


def test_the_gate_that_cannot_be_averaged_is_named():
    c = circuit("PHASE", 1, angles=[t, 0])
    c.add_gate("PHASE", 0, angles=[t * t, 0])
    with pytest.raises(zxw.DiagramError, match=r"^Gate 4, Gate\('PHASE', 0.*not periodic"):
        zxw.average(c, t)


def test_pyzxs_gates_keep_their_own_numbers():
    c = pyzx.Circuit(1)
    c.add_gate("XPhase", 0, phase=Fraction(1, 4))
    c.add_gate("ZPhase", 0, phase=t * t)
    with pytest.raises(zxw.DiagramError, match=r"^Gate 1, ZPhase"):
        zxw.average(c, t)


@pytest.mark.parametrize(
    ("call", "start"),
    [
        (lambda: circuit("XPhase", 7, dim=2, phase=0.5), "XPhase: It uses wire 7"),
        (lambda: circuit("CNOT", 0, 0), "CNOT takes 2"),
        (lambda: circuit("PHASE", 0, angles=0.5), "angles= of PHASE: "),
        (lambda: zxw.synthesise(np.ones((3, 3)), 3), "The matrix is not unitary"),
        (lambda: zxw.linear_combination([(1, q.identity()), (1, np.eye(3))]), "Term 1: Expected a graph"),
        (lambda: zxw.evolution(1, 3, [(1e300, {0: "n"})], 1e300), "The time multiplied by an energy"),
    ],
)
def test_a_call_is_refused_in_its_own_terms(call, start):
    with pytest.raises(zxw.ZXWError, match="^" + re.escape(start)):
        call()
