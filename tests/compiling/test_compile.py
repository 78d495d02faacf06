"""zxw.compile, against the oracle, `derivative` and finite differences."""

import math
import pickle
import random
from fractions import Fraction

import numpy as np
import pytest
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
