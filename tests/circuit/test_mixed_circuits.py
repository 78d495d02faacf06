import random
from fractions import Fraction

import numpy as np
import pytest

import pyzx_zxw as zxw
from pyzx_zxw.circuit import matrices

from .. import mixed_circuits as mixed
from .. import oracle


@pytest.mark.parametrize("dims", mixed.DIMS)
@pytest.mark.parametrize("seed", range(3))
def test_the_matrix_is_that_of_the_gates(dims, seed):
    gates = mixed.gates(random.Random(seed), dims, 10)
    c, expected = mixed.circuit(dims, gates), mixed.matrix(dims, gates)
    assert c.dims == c.to_graph().input_dims == c.to_graph().output_dims == dims
    oracle.assert_close(c.to_matrix(), expected)
    oracle.assert_close(c.adjoint().to_matrix(), expected.conj().T)


@pytest.mark.parametrize("dims", mixed.DIMS)
def test_gates_too_large_for_a_matrix_are_switched(dims, monkeypatch):
    monkeypatch.setattr(matrices, "_basic", lambda gate, dim: None)
    for gate in mixed.gates(random.Random(1), dims, 8, "X Z H S MUL PHASE SUM", controlled=0.9):
        oracle.assert_close(mixed.circuit(dims, [gate]).to_matrix(), mixed.matrix(dims, [gate]))


@pytest.mark.parametrize("dims", [(2, 3), (3, 2), (4, 6), (6, 4), (9, 2), (6, 3)])
@pytest.mark.parametrize("power", [1, -1, 2, 7])
def test_sum_adds_modulo_the_target(dims, power):
    gates = [("SUM", (0, 1), {"power": power})]
    oracle.assert_close(oracle.matrix(mixed.circuit(dims, gates).to_graph()), mixed.matrix(dims, gates))


@pytest.mark.parametrize("dims", [(2, 3), (3, 2), (4, 6)])
def test_variables_under_a_control_of_another_dimension(dims):
    def gates(a):
        return [
            ("ROT", [1], {"levels": (0, 1), "theta": a, "phi": 2 * a, "controls": {0: 1}}),
            ("PHASE", [0], {"angles": [a] * (dims[0] - 1), "controls": {1: 0}}),
        ]

    c, expected = mixed.circuit(dims, gates(zxw.new_var("a"))), mixed.matrix(dims, gates(0.3))
    assert c.free_vars() == ["a"]
    oracle.assert_close(c.substitute_variables({"a": 0.3}).to_matrix(), expected)
    oracle.assert_close(c.to_graph().substitute_variables({"a": Fraction(3, 10)}).to_matrix(), expected)


def test_dimensions():
    assert zxw.Circuit(2, 3).dims == (3, 3)
    assert zxw.Circuit(2, np.array([3, 3])) == zxw.Circuit(2, np.array(3)) == zxw.Circuit(2, 3)
    assert zxw.Circuit(2, [2, 3]) != zxw.Circuit(2, [3, 2])
    assert repr(zxw.Circuit(2, [2, 3])) == "Circuit(2 qudits, dim=[2, 3], 0 gates)"
    with pytest.raises(zxw.DimensionError, match=r"c\.dims"):
        _ = zxw.Circuit(2, [2, 3]).dim
    for dims in [2], [2, 3, 4], [1, 2], [2, 2.5], {2, 3}, "23":
        with pytest.raises(zxw.DimensionError):
            zxw.Circuit(2, dims)


@pytest.mark.parametrize(
    ("name", "wires", "options", "message"),
    [
        ("SWAP", (0, 1), {}, "SWAP.*one dimension"),
        ("CZ", (0, 1), {}, "CZ.*one dimension"),
        ("TOF", (0, 1, 2), {}, "TOF.*one dimension"),
        ("CCZ", (0, 1, 2), {}, "CCZ.*one dimension"),
        ("X", (1,), {"controls": {0: 2}}, "levels are 0 to 1"),
        ("ROT", (0,), {"levels": (0, 2), "theta": 1}, "levels are 0 to 1"),
        ("PERM", (1,), {"images": [1, 0]}, "d = 3"),
        ("UNITARY", (0, 1), {"matrix": np.eye(9)}, "2 × 3"),
        ("MUL", (2,), {"factor": 2}, "coprime"),
        ("T", (2,), {}, "prime"),
    ],
)
def test_gates_that_do_not_fit(name, wires, options, message):
    with pytest.raises(zxw.ZXWError, match=message):
        zxw.Circuit(3, [2, 3, 4]).add_gate(name, *wires, **options)


def test_composing():
    rng = random.Random(0)
    a, b, c = (mixed.circuit(dims, mixed.gates(rng, dims, 4)) for dims in [(2, 3), (2, 3), (2, 2)])
    oracle.assert_close((a + b).to_matrix(), b.to_matrix() @ a.to_matrix())
    oracle.assert_close((a @ c).to_matrix(), np.kron(a.to_matrix(), c.to_matrix()))
    assert (c @ zxw.Circuit(1, 5)).dims == (2, 2, 5)
    state = zxw.mixed.basis_state([2, 3], [1, 2]) >> a
    oracle.assert_close(state.to_tensor().ravel(), a.to_matrix()[:, 5])
    wide = zxw.Circuit(3, [3, 5, 2])
    wide.add_circuit(a, [2, 0])
    oracle.assert_close(wide.to_matrix(), mixed.embedded(wide.dims, a.to_matrix(), [2, 0]))
    with pytest.raises(zxw.DimensionError, match=r"Wire 1 .* d = 2.*wire 1, with d = 3"):
        a + c
    with pytest.raises(zxw.DimensionError):
        c + a


@pytest.mark.parametrize("dim", [65, 66, 67, 69, 71])
@pytest.mark.parametrize("power", [1, 2, -1])
def test_a_large_controlled_fourier_gate(dim, power):
    gates = [("H", [1], {"power": power, "controls": {0: 1}})]
    oracle.assert_close(mixed.circuit((2, dim), gates).to_matrix(), mixed.matrix((2, dim), gates))
