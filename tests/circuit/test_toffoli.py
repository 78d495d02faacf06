"""TOF and CCZ, in every dimension and every format."""

from pathlib import Path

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


def test_a_controlled_swap_is_not_taken_for_ccz():
    theirs = zx.Circuit(3)
    theirs.add_gate("CSWAP", 0, 1, 2)
    with pytest.raises(zxw.CircuitError, match="CSWAP, has no analogue"):
        zxw.generalise(theirs, 3)


def test_only_these_gates_need_the_second_version():
    c, stored = randoms.circuit(3, 5, BOTH), Path(__file__).parents[1] / "formats/fixtures/zxw-circuit-2.json"
    assert zxw.Circuit.load(stored) == c and c.to_json() == stored.read_text()
    assert "zxw-circuit-1" in c.to_basic_gates().to_json()


@pytest.mark.parametrize(("d", "version"), [(2, 2), (2, 3), (2, None), (3, None), (4, None)])
def test_qasm(d, version):
    gates = [*BOTH, ("TOF", [3, 1, 0], {"controls": {2: 0}})]
    text = randoms.circuit(4, d, gates).to_qasm(version)
    assert version is None or "ccx" in text
    oracle.assert_same_up_to_phase(
        zxw.Circuit.from_qasm(text).to_matrix(), oracle.circuit_matrix(4, d, gates)
    )


@pytest.mark.parametrize("d", [2, 3, 7])
def test_cirq(d):
    pytest.importorskip("cirq")
    assert_close(randoms.circuit(3, d, BOTH).to_cirq().unitary(), oracle.circuit_matrix(3, d, BOTH))


def test_mqt():
    pytest.importorskip("mqt.qudits")
    theirs = randoms.circuit(3, 3, BOTH).to_mqt()
    assert_close(zxw.Circuit.from_mqt(theirs).to_matrix(), oracle.circuit_matrix(3, 3, BOTH))


def test_they_are_drawn_as_dots():
    svg = randoms.circuit(3, 3, BOTH)._repr_svg_()
    assert ">TOF<" not in svg and ">CCZ<" not in svg and ">CCZ†<" in svg
