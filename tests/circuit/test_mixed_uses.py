import random
from pathlib import Path

import numpy as np
import pytest

import pyzx_zxw as zxw

from .. import mixed_circuits as mixed
from .. import oracle
from ..experiments.channels import assert_drawn_from

DIMS = [(2, 3), (3, 2), (4, 6), (3, 2, 3)]


def example(dims, names=mixed.NAMES, controlled=0.4):
    gates = mixed.gates(random.Random(5), dims, 10, names, controlled)
    gates += [("SUM", (1, 0), {}), ("SUM", (0, 1), {"power": -1})]
    return mixed.circuit(dims, gates), mixed.matrix(dims, gates)


@pytest.mark.parametrize("dims", DIMS)
def test_files(dims):
    c, _ = example(dims)
    assert zxw.Circuit.from_json(c.to_json()) == c
    c, expected = example(dims, mixed.NAMES.replace("UNITARY", ""))
    oracle.assert_close(zxw.Circuit.from_qasm(c.to_qasm()).to_matrix(), expected)
    assert zxw.Circuit.from_qasm(c.to_qasm(), pad=True).dim == max(dims)


def test_the_fourth_version_opens():
    c = zxw.Circuit.load(Path(__file__).parents[1] / "formats/fixtures/zxw-circuit-4.json")
    oracle.assert_close(zxw.probabilities(c), np.array([[0.5, 0, 0], [0, 0, 0.5]]))


@pytest.mark.parametrize("dims", DIMS)
def test_cirq(dims):
    pytest.importorskip("cirq")
    c, expected = example(dims)
    oracle.assert_close(c.to_cirq().unitary(), expected)
    oracle.assert_close(zxw.Circuit.from_cirq(c.to_cirq()).to_matrix(), expected)


@pytest.mark.parametrize("dims", DIMS)
def test_mqt(dims):
    pytest.importorskip("mqt.qudits")
    c, expected = example(dims)
    oracle.assert_close(zxw.Circuit.from_mqt(c.to_mqt()).to_matrix(), expected)


@pytest.mark.parametrize("dims", DIMS)
def test_optimising_and_comparing(dims):
    c, expected = example(dims)
    better = zxw.full_optimize(c)
    oracle.assert_same_up_to_phase(better.to_matrix(), expected)
    assert better.tcount() <= c.tcount() == c.stats_dict()["tcount"]
    assert c.verify_equality(better)
    better.prepend_gate("SUM", 0, 1)
    assert not c.verify_equality(better)


def test_basic_gates():
    gates = [("Z", [1], {"controls": {0: 0}}), ("PERM", [1], {"images": [1, 0, 2]}), ("SUM", [1, 0], {})]
    c = mixed.circuit((2, 3), gates)
    oracle.assert_same_up_to_phase(c.to_basic_gates().to_matrix(), mixed.matrix((2, 3), gates))
    c.add_gate("H", 0, controls={1: 2})
    with pytest.raises(zxw.DimensionError, match=r"gate 3, Gate\('H'"):
        c.to_basic_gates()


@pytest.mark.parametrize("dims", DIMS[:3])
def test_experiments(dims):
    c, u = example(dims)
    (m, n), side = dims, len(u)
    rho = np.outer(u[:, 0], u[:, 0].conj())
    oracle.assert_close(zxw.density_matrix(c, [1]), np.einsum("iaib->ab", rho.reshape(m, n, m, n)))
    c.add_noise("DEPOLARISE", 0, 1, p=0.3)
    share = 0.3 * side**2 / (side**2 - 1)
    rho = (1 - share) * rho + share * np.eye(side) / side
    c.add_noise("KRAUS", 0, 1, operators=[0.6 * u, 0.8 * np.eye(side)])
    rho = 0.36 * u @ rho @ u.conj().T + 0.64 * rho
    oracle.assert_close(zxw.density_matrix(c), rho)
    c.add_gate("X", 1, per=c.measure(0))
    c.add_gate("SUM", 1, 0)
    c.reset(0)
    c.measure(1)
    expected = np.array([np.roll(row, k) for k, row in enumerate(rho.diagonal().real.reshape(dims))])
    oracle.assert_close(zxw.probabilities(c, outcomes=[0, 1]), expected)
    for method in "vector", "amplitudes":
        assert_drawn_from(
            zxw.sample(c, 2000 if method == "vector" or side < 7 else 5, 1, method=method), expected
        )
    with pytest.raises(zxw.DimensionError, match="never act"):
        c.add_gate("X", 1, when={0: m})


@pytest.mark.parametrize("name", ["to_pyzx", "stabilisers", "extract_circuit", "embed", "generalise"])
def test_refusals_name_the_call(name):
    c = zxw.Circuit(2, [2, 3])
    with pytest.raises(zxw.DimensionError, match=name):
        getattr(zxw, name)(
            c.to_graph() if name == "extract_circuit" else c, *[3] * (name[0] in "g" or name == "embed")
        )


@pytest.mark.parametrize("name", ["clifford_circuit", "cliffordT", "CNOT_HAD_PHASE_circuit"])
def test_random_circuits_need_one_dimension(name):
    with pytest.raises(zxw.DimensionError, match=r"zxw\.generate needs wires of one dimension"):
        getattr(zxw.generate, name)(2, 5, dim=[2, 3])


def test_errors_name_the_gate():
    c = zxw.Circuit(2, [2, 3])
    c.add_gate("H", 0)
    c.add_gate("SUM", 0, 1)
    c.add_gate("PHASE", 1, angles=[0.123, 0], controls={0: 1})
    c.add_gate("H", 1)
    for call in zxw.tensorfy, zxw.probabilities:
        with pytest.raises(zxw.DiagramError, match=r"Gate 2, Gate\('PHASE'"):
            call(c, exact=True)
    c.add_gate("PHASE", 0, angles=[zxw.new_var("t") * zxw.new_var("t")])
    with pytest.raises(zxw.DiagramError, match=r"Gate 4, .* not periodic"):
        zxw.average(c, "t")


@pytest.mark.parametrize("dims", [(2, 3), (3, 3)])
def test_circuits_with_variables_are_compared_up_to_a_phase(dims):
    t, b = zxw.new_var("t"), zxw.new_var("b", is_bool=True)

    def turned(angle, other):
        """A rotation of wire 1 for each level of wire 0, and then a global phase."""
        c = zxw.Circuit(2, dims)
        for level in range(dims[0]):
            c.add_gate("ROT", 1, levels=(0, 1), theta=other if level else angle, phi=0.3, controls={0: level})
        for _ in range(3):
            c.add_gate("PHASE", 1, angles=[t, 0])
            c.add_gate("X", 1)
        return c

    plain = zxw.Circuit(2, dims)
    plain.add_gate("ROT", 1, levels=(0, 1), theta=t, phi=0.3)
    assert turned(t, t).verify_equality(plain)
    assert not turned(t, t).verify_equality(plain, up_to_global_phase=False)
    for angle in 2 * t, t + b, t + 1 - b:
        assert not turned(angle, t).verify_equality(plain)
