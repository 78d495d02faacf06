"""zxw.compile, against the oracle, `derivative` and finite differences."""

import math
import pickle
import random
from fractions import Fraction

import numpy as np
import pytest
import scipy.linalg
import scipy.optimize
from hypothesis import given, settings

import pyzx_zxw as zxw
from benchmarks import variational
from pyzx_zxw.compiling import function, tapes
from pyzx_zxw.tensor import grouping, holes
from tests import oracle, randoms
from tests.oracle import assert_close
from tests.randoms import DIMS, rngs
from tests.tensor.test_paths import NO_TABLES, ONLY_REDUCED, forcing

a, b, t = map(zxw.new_var, "abt")
ROUTES = [[], NO_TABLES, ONLY_REDUCED, [(tapes, "_MAX_LINEAR", 0)], [(holes, "_MAX_INDICES", 0)]]


@pytest.fixture
def never_slowly(monkeypatch):
    monkeypatch.delattr(function.Compiled, "_slowly")


def with_variables(g, rng):
    d = g.dim
    for v in g.vertices():
        if isinstance(g.generator(v), zxw.ZBox) and rng.random() < 0.6:
            some = [
                rng.choice([a, b, 0.3 * a - b, a * b, a * a + 1, 0, Fraction(1, 3)]) for _ in range(d - 1)
            ]
            mixed = [x * zxw.Expression.phase(b) + 1j for x in some]
            g.set_generator(
                v, rng.choice([zxw.ZSpider(some), zxw.ZBox(some), zxw.ZBox(some[0]), zxw.ZBox(mixed)])
            )
    return rng.choice([1, a + 2, zxw.Expression.phase(a)]) * g


def at(g, f, point):
    return g.substitute_variables(dict(zip(f.variables, point, strict=True)))


@pytest.mark.parametrize("d", DIMS)
@settings(max_examples=20)
@given(rng=rngs)
def test_tensors_match_the_oracle(d, rng):
    g = with_variables(randoms.diagram(rng, d, "ZZZZXXWHDmTVM", size=7), rng)
    with forcing(*rng.choice(ROUTES)):
        f = zxw.compile(g)
    assert f.variables == g.free_vars()
    points = np.array([[rng.choice([0, rng.uniform(-2, 2)]) for _ in f.variables] for _ in range(3)])
    for point, tensor in zip(points, f(points), strict=True):
        assert_close(np.asarray(tensor), oracle.tensor(at(g, f, point)))


@pytest.mark.parametrize("d", DIMS)
@settings(max_examples=15)
@given(rng=rngs)
def test_gradients_match_the_derivatives_diagram(d, rng):
    g = with_variables(randoms.diagram(rng, d, "ZZZZZXXWHDmT", size=8, inputs=0, outputs=0), rng)
    with forcing(*rng.choice(ROUTES)):
        f = zxw.compile(g)
    point = [rng.choice([0, rng.uniform(-2, 2), rng.random()]) for _ in f.variables]
    value, gradient = f.value_and_grad(point)
    expected = [
        zxw.amplitude(at(x, f, point)) for x in (g, *(zxw.derivative(g, name) for name in f.variables))
    ]
    assert_close(np.array([value, *gradient], complex), np.array(expected))


@pytest.mark.parametrize(
    ("wires", "d", "small"), [(3, 2, None), (4, 3, None), (3, 6, None), (2, 20, None), (5, 3, 81), (4, 4, 0)]
)
def test_an_energy_and_its_gradient(wires, d, small, never_slowly):
    with forcing(*[(grouping, name, small) for name in ("_SMALL", "_SHARED") if small is not None]):
        f = zxw.compile(variational.ansatz(wires, 2, d), variational.clock_model(wires, d))
    points = np.random.default_rng(0).uniform(-1, 1, (2, 1, len(f.variables)))

    def energy(x):
        return variational.vector_energy(wires, 2, variational.constants(d), x)

    values, gradients = f.value_and_grad(points)
    assert values.dtype == gradients.dtype == float and gradients.shape == points.shape
    assert np.allclose(values[:, 0], [energy(x) for (x,) in points], rtol=1e-12) and np.allclose(
        f(points), values
    )
    steps = 1e-5 * np.eye(len(f.variables))
    assert np.allclose(
        gradients[1, 0], [(energy(points[1, 0] + h) - energy(points[1, 0] - h)) / 2e-5 for h in steps]
    )


def test_variables_in_an_operator_that_is_not_hermitian(never_slowly):
    q = zxw.Calculus(3)
    state = (q.z_box(0, 1, [a, 2j]) @ q.z_spider(0, 1, [b, a])) >> q.x_spider(2, 2)
    operator = zxw.hamiltonian(2, 3, [(t, {0: "X"}), (1j * t * a, {0: "Z", 1: "a"}), (2, {1: "n"})])
    f, point = zxw.compile(state, operator), np.array([0.3, -0.8, 1.7])

    def dense(x):
        vector = oracle.matrix(at(state, f, x))[:, 0]
        return vector.conj() @ oracle.matrix(at(operator, f, x)) @ vector

    value, gradient = f.value_and_grad(point)
    assert value == pytest.approx(dense(point)) == f({"a": 0.3, b: -0.8, "t": Fraction(17, 10)})
    assert np.allclose(gradient, [(dense(point + h) - dense(point - h)) / 2e-6 for h in 1e-6 * np.eye(3)])


def test_it_finds_a_ground_state_and_survives_pickling():
    operator = variational.clock_model(2, 3)
    f = pickle.loads(pickle.dumps(zxw.compile(variational.ansatz(2, 2, 3), operator)))
    found = scipy.optimize.minimize(f.value_and_grad, np.full(6, 0.1), jac=True)
    assert found.fun == pytest.approx(np.linalg.eigvalsh(operator.to_matrix())[0])


def test_a_dict_of_arrays_broadcasts():
    f = zxw.compile(zxw.Calculus(3).z_box(0, 1, [a, b]))
    assert f({"a": [[1], [2]], "b": [3, 4, 5]}).shape == (2, 3, 3)
    assert f(np.zeros((0, 2))).shape == (0, 3) and zxw.compile(zxw.Calculus(2).scalar(3))() == 3


def test_a_point_at_which_digits_are_lost_is_mended():
    q = zxw.Calculus(128)
    f = zxw.compile(q.z_box(0, 0, [(-t) ** n * Fraction(1, math.factorial(n)) for n in range(1, 128)]))
    assert np.allclose(f({"t": [1, 25]}), np.exp([-1, -25]), rtol=1e-9, atol=0)
    assert np.allclose(np.ravel(f.value_and_grad([25])[1]), -math.exp(-25), rtol=1e-9, atol=0)
    with pytest.warns(zxw.PrecisionWarning):
        f([25.1])


def test_a_long_circuit_does_not_overflow(never_slowly):
    c = zxw.Circuit(1, 60)
    for _ in range(400):
        c.add_gate("H", 0)
        c.add_gate("PHASE", 0, angles=[t, 0.3] + [0] * 57)
    assert np.allclose(zxw.compile(c)([0.4]), c.substitute_variables({"t": 0.4}).to_matrix())


def test_a_small_budget_is_kept_by_slicing():
    rng, g = random.Random(0), zxw.Graph(3)
    spiders = [g.add_vertex(zxw.ZSpider([t, rng.random()])) for _ in range(11)]
    g.add_edges([(u, v) for u in spiders for v in spiders if u < v], edgetype=2)
    f = zxw.compile(g, max_memory=5 * 10**5)
    assert f([0.3]) == pytest.approx(zxw.compile(g)([0.3]), rel=1e-9)
    with pytest.raises(zxw.TooLargeError, match="gradient"):
        f.value_and_grad([0.3])


@pytest.mark.parametrize(
    ("values", "text"),
    [
        ({"a": 1}, "no value for .*bit"),
        ({"a": 1, "bit": 0, "c": 2}, "no variable 'c'"),
        ([math.nan, 0], "'a' is nan"),
        ({"a": 1j, "bit": 0}, "'a' must be a real"),
        ({"a": "1", "bit": 0}, "'a' must be a real"),
        ({"a": [1, 2, 3], "bit": [0, 1]}, "'bit' have the shape"),
        ([1, 2, 3], "each of the 2 variables"),
        ([0.5, 0.5], "'bit' is Boolean"),
        (None, "real number"),
    ],
)
def test_bad_values_are_named(values, text):
    f = zxw.compile(zxw.Calculus(3).z_spider(0, 0, [a, zxw.new_var("bit", True)]))
    with pytest.raises(zxw.ZXWError, match=text):
        f(values)


def test_a_tensor_has_no_gradient():
    with pytest.raises(zxw.DimensionError, match="Close its wires"):
        zxw.compile(zxw.Calculus(2).z_spider(1, 1, [a])).value_and_grad([1])


def assert_like_differences(f, dense, point):
    value, gradient = f.value_and_grad(point)
    steps = 1e-6 * np.eye(len(point))
    assert value == pytest.approx(dense(*point)) == f(point)
    assert np.allclose(gradient, [(dense(*point + h) - dense(*point - h)) / 2e-6 for h in steps], atol=1e-7)


@pytest.mark.parametrize("d", [2, 3, 4])
def test_variables_in_rotations(d, never_slowly):
    def circuit(x, y):
        c = zxw.Circuit(2, d)
        c.add_gate("H", 1)
        c.add_gate("ROT", 0, levels=(0, d - 1), theta=x, phi=y)
        c.add_gate("ROT", 1, levels=(1, 0), theta=x * y + 0.1, phi=0.3, controls={0: 0}, power=-2)
        return c

    operator = zxw.hamiltonian(2, d, [(1, {0: "X"}), (2, {1: "n"})])

    def dense(x, y):
        vector = circuit(float(x), float(y)).to_matrix()[:, 0]
        return vector.conj() @ operator.to_matrix() @ vector

    f = zxw.compile(circuit(a, b), operator)
    for point in np.array([[0.3, -0.8], [0, 0], [1, 0.5]]):
        assert_like_differences(f, dense, point)


@pytest.mark.parametrize("word", ["a", "X"])
@pytest.mark.parametrize("d", [3, 4])
def test_variables_in_an_evolution_and_in_coefficients(d, word, never_slowly):
    q, partner = zxw.Calculus(d), {"a": "adag", "X": "X^-1"}[word]
    terms = [(a, {0: word, 1: partner}), (a, {0: partner, 1: word})]
    state = q.basis_state([1, 1]) >> zxw.evolution(2, d, terms, time=t)
    f = zxw.compile(state, zxw.hamiltonian(2, d, [(a * b, {0: "n^2"}), (1 - b, {1: "Z"})]))
    step = np.diag(np.sqrt(np.arange(1, d)), 1) if word == "a" else np.roll(np.eye(d), 1, 0)
    hopping, levels = np.kron(step, step.T) + np.kron(step.T, step), np.arange(d)

    def dense(x, y, time):
        chances = abs(scipy.linalg.expm(-1j * x * time * hopping)[:, d + 1]) ** 2
        return chances @ np.add.outer(x * y * levels**2, (1 - y) * np.exp(2j * np.pi * levels / d)).ravel()

    for point in np.array([[0.3, -0.8, 1.7], [0, 0.4, 1], [0.7, 1, 0]]):
        assert_like_differences(f, dense, point)


def rotated(theta):
    c = zxw.Circuit(2, 3)
    c.add_gate("ROT", 0, levels=(0, 1), theta=theta)
    c.add_gate("SUM", 0, 1)
    c.add_gate("ROT", 1, levels=(0, 2), theta=b)
    return c


def test_a_small_energy_stays_fast(never_slowly):
    f = zxw.compile(rotated(a), zxw.hamiltonian(2, 3, [(1, {0: "n"})]))
    assert f([1e-3, 0.2]) == pytest.approx(np.sin(np.pi * 5e-4) ** 2, rel=1e-9, abs=0)


def test_the_gradient_near_a_minimum_of_zero_stays_fast(monkeypatch):
    monkeypatch.delattr(function.Compiled, "_slope")
    f = zxw.compile(rotated(a), zxw.hamiltonian(2, 3, [(1, {0: "n"})]))
    x = np.array([1e-4, 1e-7, 1e-10, 0])
    values, gradients = f.value_and_grad({"a": x, "b": 0.2})
    assert np.allclose(values, np.sin(np.pi * x / 2) ** 2, rtol=1e-9, atol=1e-20) and values.dtype == float
    assert np.allclose(gradients, np.outer(np.pi / 2 * np.sin(np.pi * x), [1, 0]), rtol=0, atol=1e-14)


@pytest.mark.parametrize("x", [1e5 + 0.1, 1e7 + 0.1, 1e17])
def test_a_large_angle_keeps_its_digits(x):
    c = rotated(a * a * Fraction(1, 3))
    f = zxw.compile(c, zxw.hamiltonian(2, 3, [(1, {0: "n"})]))
    right = np.sin(np.pi * float(Fraction(x) ** 2 / 3 % 4) / 2)
    assert f([x, 0]) == pytest.approx(right**2, abs=1e-9)
    assert abs(zxw.compile(c)([x, 0])[1, 1, 0, 0]) == pytest.approx(abs(right), abs=1e-9)
    assert abs(c.substitute_variables({"a": x, "b": 0}).to_matrix()[4, 0]) == pytest.approx(abs(right))


def test_an_evolution_starts_from_zero_without_a_warning(never_slowly):
    q = zxw.Calculus(64)
    state = q.basis_state([0]) >> zxw.evolution(1, 64, [(1, {0: "a"}), (1, {0: "adag"})], time=t)
    f, times = zxw.compile(state, zxw.hamiltonian(1, 64, [(1, {0: "n"})])), np.linspace(0, 2, 5)
    assert np.allclose(f({"t": times}), times**2, rtol=1e-9, atol=1e-20)
    assert np.allclose(f.value_and_grad({"t": times})[1][:, 0], 2 * times, rtol=1e-9, atol=1e-12)


def test_a_variable_in_the_global_phase_alone_has_no_slope():
    state = zxw.Calculus(3).basis_state([1]) >> zxw.evolution(1, 3, [(1, {})], time=t)
    value, gradient = zxw.compile(state, zxw.hamiltonian(1, 3, [(2, {0: "n"})])).value_and_grad([0.3])
    assert value == pytest.approx(2) and gradient.tolist() == [0]


def test_physical_units_stay_fast(never_slowly):
    f = zxw.compile(rotated(a * t), zxw.hamiltonian(2, 3, [(1, {0: "n"})]))
    assert f({"a": 5e9, "b": 0, "t": 1e-10}) == pytest.approx(0.5)
