"""A result in floats is right or says that it is not."""

import math
import random
from fractions import Fraction
from functools import partial

import mpmath
import numpy as np
import pytest

import pyzx_zxw as zxw
from pyzx_zxw.tensor import estimates, rounded
from tests import conditioning, oracle, randoms
from tests.oracle import assert_close

pytestmark = pytest.mark.filterwarnings("error::pyzx_zxw.PrecisionWarning")


@pytest.fixture
def no_second_try(monkeypatch):
    monkeypatch.setattr(rounded, "_AFFORDABLE", 0)
    monkeypatch.setattr(rounded, "_TIMES_OVER", 0)


@pytest.mark.parametrize(("d", "seeds"), [(2, 25), (3, 25), (4, 20), (6, 20), (9, 15), (51, 6), (512, 2)])
def test_ill_conditioned_diagrams_are_right_or_warn(d, seeds):
    found = []
    for seed in range(seeds):
        g, right = conditioning.problem(random.Random(seed), d)
        found.append(conditioning.outcome(g, right))
        zxw.full_reduce(g)
        found.append(conditioning.outcome(g, right))
    assert "wrong" not in found and found.count("right") >= 0.75 * len(found)


@pytest.mark.parametrize("d", [20])
def test_the_estimate_alone_misses_nothing(d, no_second_try):
    found = set()
    for seed in range(100, 130):
        g, right = conditioning.problem(random.Random(seed), d)
        zxw.to_graph_like(g)
        found.add(conditioning.outcome(g, right, optimize="greedy"))
    assert found == {"right", "warned"}


def merged_modes(d):
    q, roots = zxw.Calculus(d), [math.sqrt(math.factorial(min(n, 150))) for n in range(1, d)]
    mode = q.z_box(0, 1, [1 / math.factorial(n) if n < 70 else 0 for n in range(1, d)])
    return (mode @ mode) >> q.x_spider(2, 1) >> q.z_box(1, 1, roots)


@pytest.mark.parametrize("d", [51, 100, 512])
def test_a_photon_number(d):
    state, number = merged_modes(d), zxw.hamiltonian(1, d, [(1, {0: "n"})])
    assert zxw.expectation(state, number) == pytest.approx(4 * math.exp(4), rel=1e-9)
    zxw.full_reduce(state)
    assert zxw.amplitude(state, [4]) == pytest.approx(16 / math.sqrt(24), rel=1e-9)


def taylor_series(x, as_number):
    """e^{−x}, from terms that are up to e^x."""
    return zxw.Calculus(128).z_box(
        0, 0, [as_number(Fraction((-x) ** n, math.factorial(n))) for n in range(1, 128)]
    )


def test_exact_labels_are_summed_with_care_and_floats_warn():
    assert zxw.amplitude(taylor_series(25, Fraction)) == pytest.approx(math.exp(-25), rel=1e-12, abs=0)
    g = taylor_series(25, float)
    for _ in range(2):
        with pytest.warns(zxw.PrecisionWarning, match="last bits of float labels") as caught:
            zxw.amplitude(g)
        assert caught[0].filename == __file__ and caught[0].message.error > 0.01
        zxw.full_reduce(g)


@pytest.mark.parametrize(("gap", "warns"), [(1e-5, False), (1e-8, True)])
def test_the_promise_is_nine_digits(gap, warns):
    g = zxw.Calculus(3).z_box(0, 0, [0.3, gap - 1.3])
    assert conditioning.outcome(g, np.array([gap])) == ("warned" if warns else "right")


def test_a_term_that_a_sum_swallows_is_missed():
    q = zxw.Calculus(2)
    g = (
        q.z_box(0, 1, [10**40])
        >> q.triangle()
        >> q.triangle(inverse=True)
        >> q.z_box(1, 0, [Fraction(1, 10**60)])
    )
    for optimize in "auto", "greedy":
        assert zxw.amplitude(g, optimize=optimize) == pytest.approx(1)


def test_slices_know_their_error_too(no_second_try):
    rng, g = np.random.default_rng(0), zxw.Graph(3)
    spiders = [g.add_vertex(zxw.ZBox(rng.random(2))) for _ in range(10)]
    g.add_edges([(u, v) for u in spiders for v in spiders if u < v], edgetype=2)
    value = zxw.amplitude(g, max_memory=10**5)
    g.set_generator(spiders[0], zxw.ZBox([0, 0]))
    first = zxw.amplitude(g)
    g.set_generator(spiders[0], zxw.ZBox([1, 0]))
    g.set_generator(spiders[0], zxw.ZBox([first / (first - zxw.amplitude(g)), 1e-12]))
    assert value and zxw.contraction_cost(g, max_memory=10**5).slices > 1
    with pytest.warns(zxw.PrecisionWarning, match="exact=True"):
        zxw.amplitude(g, max_memory=10**5)


@pytest.mark.parametrize("d", randoms.DIMS)
def test_a_unitary_circuit_runs_once_and_its_zeros_do_not_warn(d, monkeypatch):
    seeds, contracted = [], rounded._contracted
    monkeypatch.setattr(rounded, "_contracted", lambda *x, seed: seeds.append(seed) or contracted(*x, seed))
    for seed in range(8):
        c = randoms.circuit(3, d, randoms.gates(random.Random(seed), 3, d, 25))
        g = c.to_graph()
        zxw.tensorfy(g), zxw.amplitude(c, [0, 1, 0], "+01"), zxw.expectation(c, c)
        assert abs(zxw.amplitude(g >> g.adjoint(), [0, 1, 0], [0, 0, 0])) < 1e-14
    assert set(seeds) == {None}


def test_a_tiny_amplitude_of_a_circuit_keeps_its_digits():
    c = zxw.Circuit(1, 2)
    for name, options in ("H", {}), ("PHASE", {"angles": [1e-6]}), ("H", {}):
        c.add_gate(name, 0, **options)
    c.add_gate("H", 0)
    c.add_gate("PHASE", 0, angles=[-1e-6 + 1e-11])
    c.add_gate("H", 0)
    with mpmath.workdps(50):
        right = complex((1 - mpmath.expjpi(mpmath.mpf(1e-6) + mpmath.mpf(-1e-6 + 1e-11))) / 2)
    assert (
        conditioning.outcome(
            zxw.Calculus(2).basis_state([0]) >> c.to_graph() >> zxw.Calculus(2).x_spider(1, 0, 1),
            np.array([right]),
        )
        != "wrong"
    )


def test_orthogonal_states_do_not_warn():
    q, x = zxw.Calculus(3), 0.1 * math.pi
    assert abs(zxw.amplitude(q.z_box(0, 1, [x, 0.7]) >> q.z_box(1, 0, [-1.7 / x, 1]))) < 1e-15


@pytest.mark.parametrize("d", randoms.DIMS)
@pytest.mark.parametrize(
    "method", [estimates.estimate, partial(estimates.refined, max_work=1e10)], ids=["floats", "long floats"]
)
def test_entries_with_their_errors_match_the_oracle(d, method):
    for seed in range(25):
        g = randoms.diagram(random.Random(seed), d)
        found, expected = method(g._diagram, budget=2**30, reduces=seed % 2), oracle.tensor(g)
        tensor, values = np.zeros_like(expected), found.values * 2.0**found.exponents
        if found.levels is None or not expected.shape:
            tensor.reshape(-1)[: len(values)] = values
        else:
            tensor[tuple(found.levels)] = values
        assert_close(tensor, expected)
