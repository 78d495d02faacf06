"""Variables in every entry of a box, in coefficients and in the scalar."""

import pickle
from fractions import Fraction

import numpy as np
import pytest
import pyzx
import scipy.linalg
import sympy

import pyzx_zxw as zxw
from tests import oracle

a, b, t = map(zxw.new_var, "abt")
phase = zxw.Expression.phase
POINT = {"a": 0.37, "b": -1.21, "t": 0.83}
A, B, T = POINT.values()


def turn(x):
    return np.exp(1j * np.pi * x)


def at(g, **changes):
    return oracle.tensor(g.substitute_variables(POINT | changes))


def mixed_label(dim):
    """Each entry with its value at the point."""
    pairs = [
        (a * phase(t) + b * phase(-2 * t), A * turn(T) + B * turn(-2 * T)),
        (zxw.sqrt(2) * a**2 - 1, 2**0.5 * A**2 - 1),
        (0, 0),
        (phase(t + Fraction(1, 3)), turn(T + 1 / 3)),
        (3, 3),
    ]
    return [*zip(*(pairs * 2)[: dim - 1], strict=True)]


@pytest.mark.parametrize("dim", [2, 3, 4, 6, 9])
def test_a_box_takes_variables_in_any_entry(dim):
    entries, values = mixed_label(dim)
    g = zxw.Calculus(dim).z_box(0, 1, entries)
    assert np.allclose(at(g), [1, *values])
    assert np.allclose(at(g.adjoint()), np.conj([1, *values]))
    assert np.allclose(at(g.substitute_variables({"a": b * t})), at(g, a=B * T))
    box = zxw.ZBox(entries)
    assert zxw.ZBox(box.label) == box == pickle.loads(pickle.dumps(box))
    with pytest.raises(zxw.UnboundError, match="'a', 'b', 't'"):
        g.to_tensor()


def test_equal_labels_are_equal_however_they_are_given():
    assert zxw.ZBox([0, a]) == zxw.ZBox(a) != zxw.ZBox([a, 0])
    assert zxw.ZBox([phase(t), -1]) == zxw.ZSpider([t, 1])
    with pytest.raises(zxw.DimensionError):
        zxw.Calculus(4).z_box(0, 1, [0, a])


def test_arithmetic_is_ordinary_and_exact():
    bit = zxw.new_var("bit", is_bool=True)
    assert zxw.ZBox([1 - bit, 2 * bit]).label == (1 - bit, 2 * bit)
    g = zxw.Calculus(3).z_box(0, 1, [1 - bit, 2 * bit]).substitute_variables({"bit": 1})
    assert g.to_tensor().tolist() == [1, 0, 2]
    g = (
        zxw.Calculus(3)
        .z_box(0, 1, [zxw.omega(3) * a / 7, phase(a) + a])
        .substitute_variables({"a": Fraction(1, 3)})
    )
    assert zxw.tensorfy(g, exact=True).tolist() == [1, zxw.omega(3) / 21, zxw.omega(6) + Fraction(1, 3)]


def test_terms_that_cancel_lose_no_digits():
    g = zxw.Calculus(3).z_box(0, 1, [(1 - a) ** 30, (1 + phase(t)) ** 20])
    values = g.substitute_variables({"a": 0.99, "t": 0.999}).to_tensor()
    assert np.allclose(values / [1, (1 - 0.99) ** 30, (1 + turn(0.999)) ** 20], 1)


def test_the_scalar_takes_variables_and_is_then_no_number():
    q = zxw.Calculus(3)
    g = (a + 1) * q.hadamard() * phase(t) * 2 @ q.scalar(b**2)
    assert g.free_vars() == ["a", "b", "t"]
    assert np.allclose(at(g), 2 * (A + 1) * turn(T) * B**2 * oracle.tensor(q.hadamard()))
    assert np.allclose(at(g.adjoint()), at(g).conj().T)
    assert not at(g, a=-1).any()
    readers = [complex, zxw.Scalar.to_number, zxw.Scalar.to_exact, zxw.Scalar.frexp, zxw.Scalar.inverse]
    for read in readers:
        with pytest.raises(zxw.UnboundError):
            read(g.scalar)
    state = a * q.basis_state([0])
    for evaluate in (
        state.to_tensor,
        lambda: state.to_tensor(preserve_scalar=False),
        lambda: zxw.amplitude(state, [0], exact=True),
        lambda: zxw.expectation(state, q.identity()),
        lambda: zxw.expectation(q.basis_state([0]), a * q.identity()),
    ):
        with pytest.raises(zxw.ZXWError, match="'a'"):
            evaluate()
    with pytest.warns(UserWarning, match="is a times the circuit"):
        zxw.extract_circuit(a * q.identity())


def test_a_variable_of_pyzx_scales_from_the_right():
    theirs, g = pyzx.symbolic.new_var("a", False), zxw.Calculus(3).hadamard()
    assert (g * theirs).scalar == (a * g).scalar
    with pytest.raises(AttributeError, match="new_var"):
        theirs * g


def test_scalars_are_compared_as_functions():
    q = zxw.Calculus(3)
    assert (q.scalar(a + 1) @ q.scalar(2 * a - 2)).scalar == q.scalar(2 * a**2 - 2).scalar
    assert q.scalar(a).scalar != q.scalar(b).scalar != q.scalar(1).scalar
    assert (q.scalar(phase(t)) / phase(t)).scalar == q.scalar(1).scalar
    assert not (0 * q.scalar(a)).free_vars()
    assert not zxw.equal(a * q.hadamard(), q.hadamard())
    assert zxw.equal(a * (b * q.hadamard()), a * b * q.hadamard())
    with pytest.raises(zxw.UnboundError):
        zxw.equal(a * q.hadamard(), q.hadamard(), up_to_scalar=True)


def test_a_substituted_scalar_does_not_overflow():
    g = zxw.Calculus(2).scalar(a**500)
    mantissa, exponent = (g @ g @ g).substitute_variables({"a": 1e-5}).scalar.frexp()
    assert np.log2(abs(mantissa)) + exponent == pytest.approx(1500 * np.log2(1e-5))


@pytest.mark.parametrize("dim", [2, 3, 4])
def test_coefficients_of_sums(dim):
    q = zxw.Calculus(dim)
    shift, fourier = q.x_spider(1, 1, 1), q.hadamard()
    g = zxw.linear_combination([(a, shift), (1 - b, phase(t) * fourier)]).substitute_variables(POINT)
    assert np.allclose(g.to_tensor(), A * oracle.tensor(shift) + (1 - B) * turn(T) * oracle.tensor(fourier))
    matrix = np.arange(dim**2).reshape(dim, dim)

    def hamiltonian(x, y):
        return zxw.hamiltonian(2, dim, [(x, {0: "Z X", 1: "n"}), (x * y, {1: matrix}), (y, {})])

    for x in A, 0:
        found = hamiltonian(a, b).substitute_variables({"a": x, "b": B})
        assert np.allclose(found.to_tensor(), hamiltonian(x, B).to_tensor())


@pytest.mark.parametrize("dim", [2, 3, 4, 6])
def test_derivatives_and_averages(dim):
    q = zxw.Calculus(dim)
    box = q.z_box(1, 1, mixed_label(dim)[0])
    g = (a + phase(3 * t)) * (box >> q.hadamard() >> box >> q.z_box(1, 1, b * phase(-t) + a))
    for name, value in POINT.items():
        slope = (at(g, **{name: value + 1e-6}) - at(g, **{name: value - 1e-6})) / 2e-6
        assert np.allclose(zxw.derivative(g, name).substitute_variables(POINT).to_tensor(), slope, atol=1e-6)
    mean = np.mean([at(g, t=k / 8) for k in range(16)], axis=0)
    assert zxw.average(g, "t").free_vars() == ["a", "b"]
    assert np.allclose(zxw.average(g, "t").substitute_variables(POINT).to_tensor(), mean)
    with pytest.raises(zxw.DiagramError, match="not periodic"):
        zxw.average(g, "a")


@pytest.mark.parametrize("dim", [2, 3, 9])
def test_files_and_pictures(dim):
    q = zxw.Calculus(dim)
    g = (
        (a - zxw.sqrt(3))
        * a**2
        * (q.z_box(1, 1, mixed_label(dim)[0]) >> q.z_box(1, 1, a * phase(t)))
        * phase(b)
    )
    assert g.to_dict()["version"] == "zxw-4"
    for read in zxw.Graph.from_json(g.to_json()), zxw.Graph.from_tikz(g.to_tikz()):
        assert read.to_json() == g.to_json()
    assert "e^(iπb)" in g._repr_svg_()


def test_pyzx_gets_the_scalar_and_other_dimensions_the_labels():
    q = zxw.Calculus(2)
    g = (a + 1) * q.z_box(1, 1, [zxw.sqrt(2) * b]) * phase(t)
    exported = zxw.to_pyzx(g)
    assert isinstance(exported, pyzx.graph.base.BaseGraph)
    assert np.allclose(at(zxw.from_pyzx(exported)), at(g))
    with pytest.raises(zxw.DiagramError, match="variable phase"):
        zxw.to_pyzx(q.z_box(1, 1, a * phase(t)))


@pytest.mark.parametrize(
    "build",
    [
        lambda: phase(1j * t),
        lambda: 1 / (phase(t) + 1),
        lambda: a / b,
        lambda: a**0.5,
        lambda: zxw.ZSpider([phase(t)]),
        lambda: zxw.ZBox([a, "b"]),
        lambda: zxw.ZBox([a, float("nan")]),
        lambda: zxw.Calculus(2).hadamard() / a,
        lambda: zxw.Calculus(2).z_box(1, 1, a * phase(t)).substitute_variables({"t": 1j}),
    ],
)
def test_bad_input(build):
    with pytest.raises(zxw.DiagramError):
        build()


@pytest.mark.parametrize("dim", [2, 3, 4])
def test_every_evolution_takes_variables(dim):
    rng = np.random.default_rng(dim)
    matrix = rng.normal(size=(dim**2, dim**2)) + 1j * rng.normal(size=(dim**2, dim**2))

    def terms(x, y):
        hop = [(x + 1j * y, {0: "adag", 2: "a"}), (x - 1j * y, {0: "a", 2: "adag"})]
        yield [(1, {0: "adag", 2: "a"}), (1, {0: "a", 2: "adag"}), (x * y, {1: "n"})]
        yield [(x, {(2, 0): matrix + matrix.conj().T})]
        yield [(y - 1, {0: "n", 1: "n", 2: "n^2"}), (x, {}), (y, {1: "Z"}), (y, {1: "Z^-1"})]
        yield hop

    for number, (symbolic, numeric) in enumerate(zip(terms(a, b), terms(A, B), strict=True)):
        # Only the parts of the last do not commute.
        time, steps, error = (0.05, 4, 1e-3) if number == 3 else (T, 1, 1e-10)
        found = zxw.evolution(3, dim, symbolic, t, steps).substitute_variables(POINT | {"t": time})
        wanted = scipy.linalg.expm(-1j * time * zxw.hamiltonian(3, dim, numeric).to_matrix())
        assert abs(found.to_matrix() - wanted).max() < error
    with pytest.raises(zxw.DiagramError, match="not Hermitian"):
        zxw.evolution(2, dim, [(a, {0: "adag", 1: "a"}), (b, {0: "a", 1: "adag"})], 1)
    with pytest.raises(zxw.DiagramError, match="variable phase"):
        zxw.evolution(1, dim, [(phase(a), {0: "n"})], 1)


def rotations(dim, theta, phi):
    c = zxw.Circuit(2, dim)
    c.add_gate("ROT", 0, levels=(0, dim - 1), theta=theta, phi=phi)
    c.add_gate("ROT", 1, levels=(1, 0), theta=0.3, phi=phi, power=-2, controls={0: 1})
    c.add_gate("ROT", 1, levels=(dim - 1, dim - 2), theta=2 * theta + Fraction(1, 3), controls={0: 0})
    return c


@pytest.mark.parametrize("dim", [2, 3, 4, 6])
def test_rotations_take_variables(dim, tmp_path):
    c, wanted = rotations(dim, a, b * t), rotations(dim, A, B * T).to_matrix()
    assert c.free_vars() == ["a", "b", "t"]
    c.save(tmp_path / "c.json")
    assert zxw.Circuit.load(tmp_path / "c.json") == c
    assert "πa" in c._repr_svg_()
    for form in c, c.to_graph(), *([c.to_basic_gates(), zxw.optimize(c)] if dim < 4 else []):
        oracle.assert_same_up_to_phase(form.substitute_variables(POINT).to_matrix(), wanted)
    assert np.allclose(c.to_graph().substitute_variables(POINT).to_matrix(), wanted)
    assert (c + c.adjoint()).verify_equality(zxw.Circuit(2, dim))
    assert c.tcount() > 0
    with pytest.raises(zxw.UnboundError):
        c.to_matrix()
    with pytest.raises(zxw.CircuitError, match="real"):
        c.add_gate("ROT", 0, levels=(0, 1), theta=1j * a)


def test_a_rotation_has_an_exact_formula():
    c = zxw.Circuit(1, 3)
    c.add_gate("ROT", 0, levels=(0, 2), theta=t)
    c.add_gate("ROT", 0, levels=(0, 2), theta=Fraction(1, 3))
    angle = sympy.pi * (sympy.Symbol("t", real=True) + sympy.Rational(1, 3)) / 2
    found = zxw.to_sympy(c)
    assert not found.atoms(sympy.Float)
    assert sympy.expand_complex(found[0, 0] - sympy.cos(angle).rewrite(sympy.exp).expand()).expand() == 0


def test_openqasm_holds_a_rotation_with_variables():
    c = rotations(2, a, b)
    found = zxw.Circuit.from_qasm(c.to_qasm(version=3))
    assert np.allclose(*(x.substitute_variables({"a": A, "b": B}).to_matrix() for x in (found, c)))


@pytest.mark.parametrize(
    "text",
    [
        'OPENQASM 3; include "stdgates.inc"; {} qubit[2] q; pow({a}) @ h q[0]; pow({a} / 2) @ cx q[0], q[1];',
        "DITQASM 2.0; {} qreg q[2][3,3]; rxy (0, 2, {a}, 2 * {a}) q[0]; rz (0, 1, {a}) q[1] ctl q[0] [2];"
        "virtrz (2, {a}) q[0]; cx (0, 1, 1, {a}) q[0], q[1];",
    ],
)
def test_inputs_stand_in_powers_and_in_qudit_gates(text):
    c = zxw.Circuit.from_qasm(text.format("input float a;", a="a"))
    wanted = zxw.Circuit.from_qasm(text.format("", a="0.37")).to_matrix()
    assert np.allclose(c.substitute_variables({"a": 0.37}).to_matrix(), wanted)
