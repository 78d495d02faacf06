"""TOF and CCZ, in every dimension and every format."""

import pytest
import pyzx as zx

import pyzx_zxw as zxw
from tests import oracle, randoms
from tests.oracle import assert_close

BOTH = [("TOF", [0, 2, 1], {}), ("H", [0], {}), ("CCZ", [1, 2, 0], {"power": -1})]


@pytest.mark.parametrize("d", [2, 3, 4, 5, 6, 9])
@pytest.mark.parametrize("name", ["TOF", "CCZ"])
def test_the_diagram_is_exact(name, d):
    for power in 1, -2, 3:
        gates = [(name, [2, 0, 1], {"power": power})]
        c = randoms.circuit(3, d, gates)
        assert c.gates == [zxw.Gate(name, 2, 0, 1, power=power)] and c.to_graph().scalar.is_exact
        assert_close(c.to_matrix(), oracle.circuit_matrix(3, d, gates))


@pytest.mark.parametrize("d", [2, 3, 5, 7, 1_000_003])
@pytest.mark.parametrize("name", ["TOF", "CCZ"])
def test_t_counts(name, d):
    basic = randoms.circuit(3, d, [(name, [0, 1, 2], {})]).to_basic_gates()
    assert basic.tcount() == sum(gate.name == "T" for gate in basic) == (7 if d == 2 else 4)


@pytest.mark.parametrize("d", [2, 3])
def test_with_controls(d):
    gates = [(name, wires, {**options, "controls": {3: 1}}) for name, wires, options in BOTH]
    assert_close(randoms.circuit(4, d, gates).to_matrix(), oracle.circuit_matrix(4, d, gates))


def test_from_qubits():
    c, theirs = randoms.circuit(3, 2, BOTH), zx.Circuit(3)
    theirs.add_gate("TOF", 0, 2, 1)
    assert zxw.generalise(theirs, 6).gates == c.gates[:1] and zxw.generalise(c, 6).gates == c.gates
    assert_close(zxw.embed(c, 3).to_tensor()[(slice(2),) * 6], c.to_tensor())
    assert_close(zxw.to_pyzx(c).to_matrix(), oracle.circuit_matrix(3, 2, BOTH))
