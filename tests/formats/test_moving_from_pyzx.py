"""What a pipeline meets when it starts from the files and objects of qubit tools."""

import json
from fractions import Fraction

import numpy as np
import pytest
import pyzx as zx
from pyzx.circuit import gates

import pyzx_zxw as zxw

HEADER = 'OPENQASM 3.0; include "stdgates.inc"; qubit[2] q;'


@pytest.mark.parametrize("dim", [3, 4, 6])
def test_generalise_keeps_the_global_phase_of_a_file(dim):
    c = zxw.qasm(HEADER + "rz(pi/2) q[0]; cx q[0], q[1];")
    plain = zxw.qasm(HEADER + "s q[0]; cx q[0], q[1];")
    for lift in zxw.generalise, zxw.embed:
        expected = np.exp(-0.25j * np.pi) * lift(plain, dim).to_matrix()
        assert np.allclose(lift(c, dim).to_matrix(), expected)


def pyzx_file(path, boundaries):
    """A Z spider at the origin, with boundaries given as {id: (row, qubit)}."""
    vertices = [{"id": v, "t": 0, "pos": pos} for v, pos in boundaries.items()]
    content = {
        "version": 2,
        "vertices": [{"id": 0, "t": 1, "pos": [0, 0]}, *vertices],
        "edges": [[0, v, 1] for v in boundaries],
    }
    path.write_text(json.dumps(content))
    return path


def test_load_heeds_the_direction_for_json(tmp_path):
    path = pyzx_file(tmp_path / "g.zxg", {1: (-1, 1), 2: (1, -1)})
    assert zxw.Graph.load(path).inputs() == zxw.Graph.load(path, direction="right").inputs() == (1,)
    assert zxw.Graph.load(path, direction="down").inputs() == (2,)
    with pytest.raises(zxw.FormatError, match="direction must be"):
        zxw.Graph.load(path, direction="up")


@pytest.mark.parametrize("first, second", [(1, 2), (2, 1)])
def test_level_boundaries_open_in_the_order_of_the_file(tmp_path, first, second):
    path = pyzx_file(tmp_path / "g.zxg", {first: (-1, 0), second: (-2, 0), 3: (1, 1), 4: (1, -1)})
    with pytest.warns(UserWarning, match="level with each other") as caught:
        g = zxw.Graph.load(path)
    assert (g.inputs(), g.outputs()) == ((first, second), (4, 3))
    assert caught[0].filename == __file__


def test_a_boundary_without_a_side_is_still_refused(tmp_path):
    with pytest.raises(zxw.FormatError, match="may be an input or an output"):
        zxw.Graph.load(pyzx_file(tmp_path / "g.zxg", {1: (-1, 0), 2: (-2, 0), 3: (0, 1)}))


@pytest.mark.parametrize("make", [lambda q: q.z_box(1, 1, [2]), lambda q: q.hadamard(2)])
def test_data_called_label_does_not_change_a_box_in_pyzx(make):
    g = make(zxw.Calculus(2))
    content = json.loads(g.to_json())
    for vertex in content["vertices"]:
        vertex["data"] = {"label": 5, "note": "kept"}
    theirs = zxw.to_pyzx(zxw.Graph.from_json(content))
    assert np.allclose(theirs.to_matrix(), g.to_matrix())
    assert {theirs.vdata(v, "note") for v in theirs.vertices()} == {"kept"}


WITH_ANGLES = {
    **dict.fromkeys(["ZPhase", "XPhase", "YPhase"], (1, 1)),
    **dict.fromkeys(["CRX", "CRY", "CRZ", "CPhase", "RXX", "RZZ"], (2, 1)),
    **{"U2": (1, 2), "U3": (1, 3), "CU3": (2, 3), "CU": (2, 4)},
}


def converted(gate):
    c = zx.Circuit(2)
    c.add_gate(gate)
    return zxw.from_pyzx(c).to_matrix()


@pytest.mark.parametrize("name", WITH_ANGLES)
def test_a_float_angle_is_not_rounded(name):
    """Any small fraction near these angles is 1e-8 away."""
    wires, count = WITH_ANGLES[name]
    angles = [x + 1e-8 for x in (1 / 3, -0.4, 1.2, 1 / 7)[:count]]
    kind, exact = getattr(gates, name), zx.Circuit(2)
    exact.add_gate(kind(*range(wires), *map(Fraction, angles)))
    assert abs(converted(kind(*range(wires), *angles)) - exact.to_matrix()).max() < 1e-13


@pytest.mark.parametrize("angle", [1, 3, -1])
def test_an_integer_angle_of_cry_is_halved_exactly(angle):
    assert np.allclose(converted(gates.CRY(0, 1, angle)), converted(gates.CRY(0, 1, Fraction(angle))))
    assert abs(converted(gates.CRY(0, 1, angle))[2, 3]) == pytest.approx(1)


@pytest.mark.parametrize(
    "kind, fitting, outside",
    [("uint", 0, -1), ("uint[3]", 7, 8), ("int[3]", 3, 4), ("int[3]", -4, -5)],
)
def test_a_constant_must_fit_its_type(kind, fitting, outside):
    c = zxw.qasm(HEADER + f"const {kind} n = {fitting}; p(n) q[0];")
    assert c.to_matrix()[3, 3] == pytest.approx(np.exp(1j * fitting))
    with pytest.raises(zxw.FormatError, match="Line 2: The value does not fit"):
        zxw.qasm(HEADER + f"\nconst {kind} n = {outside};")


@pytest.mark.parametrize("text, remedy", [("5 % 3", r"mod\(a, b\)"), ("3pi/4", r"2\*pi")])
def test_a_parameter_in_another_notation_gets_its_remedy(text, remedy):
    with pytest.raises(zxw.FormatError, match=remedy):
        zxw.qasm(HEADER + f"rz({text}) q[0];")


@pytest.mark.parametrize("load", [zxw.Circuit.load, zxw.Graph.load])
def test_text_in_the_place_of_a_path_gets_its_remedy(load):
    with pytest.raises(OSError, match="goes to from_qasm") as caught:
        load(HEADER + "\nh q[0];" * 1000)
    assert len(str(caught.value)) < 200


def test_the_counterpart_of_pyzxs_writers_is_read_by_pyzx():
    c = zxw.qasm(HEADER + "h q[0];")
    with pytest.raises(AttributeError, match=r"c\.to_qasm\(version=2\)"):
        c.to_qc()
    assert np.allclose(zx.qasm(c.to_qasm(version=2)).to_matrix(), c.to_matrix())
