"""The three samplers, and stabiliser groups."""

import functools
import math
import random

import numpy as np
import pytest

import pyzx_zxw as zxw
from pyzx_zxw.experiments import frames, histories, sampling, vectors
from tests import oracle, randoms
from tests.experiments import channels
from tests.experiments.channels import assert_drawn_from

DIMS = [2, 3, 4, 6]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("d", DIMS)
def test_frames_with_noise_and_corrections(d, seed, monkeypatch):
    monkeypatch.setattr(frames, "_MAX_BATCH", 7000)
    n = 3 if d < 4 else 2
    steps = channels.random_steps(random.Random(seed + 10 * d), n, d, 14, 2, is_clifford=True)
    steps.append(("measure", [0], {}))
    shots = zxw.sample(channels.circuit(n, d, steps), 20_000, seed, method="stabiliser")
    assert shots.dtype == np.int64
    assert_drawn_from(shots, channels.distribution(n, d, steps))


@pytest.mark.parametrize("d", [2, 4, 6, 8, 9, 12])
def test_the_reference_run_is_possible(d):
    """A wrong sign, or a partial collapse gone wrong, gives a string that has no probability."""
    for seed in range(14):
        rng, c, n = random.Random(seed), zxw.Circuit(3, d), 3
        for _ in range(6):
            c += randoms.circuit(n, d, channels.cliffords(rng, n, d, 8))
            (c.measure if rng.random() < 0.85 else c.reset)(rng.randrange(n))
        c.measure(0)
        g = c.to_graph(doubled=True, wires=[])
        (shot,) = zxw.sample(c, 1, seed, method="stabiliser").tolist()
        assert zxw.amplitude(g, shot, [0] * 2 * n).real > 0.5 / d ** len(shot)


@pytest.mark.parametrize("d", [127, 128, 129, 2**15 + 1, 1_000_003, 2**32, 2**61 - 1, 2**63 - 2])
def test_teleporting_a_level_at_the_ends_of_the_integer_types(d):
    c = zxw.Circuit(3, d)
    c.add_gate("X", 0, power=-2)
    c += channels.teleportation(d)
    c.add_gate("SUM", 2, 0, power=5)
    c.measure(2)
    c.measure(0)
    for first, _, level, last in (shots := zxw.sample(c, 50, 0).tolist()):
        assert (level, last) == (d - 2, (first - 10) % d)
    assert len({shot[0] for shot in shots}) > 30


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("d", DIMS)
def test_vectors(d, seed, monkeypatch):
    monkeypatch.setattr(vectors, "_BATCH", [2**19, 300][seed % 2])
    n = 3 if d < 4 else 2
    steps = channels.random_steps(random.Random(seed + 20 * d), n, d, 9, 2)
    steps += [("TOF", [2, 0, 1], {"power": 2 * d - 1}), ("CCZ", [0, 1, 2], {})] * (n == 3)
    steps += [("H", [1], {}), ("measure", [1], {})]
    shots = zxw.sample(channels.circuit(n, d, steps), 10_000, seed, method="vector")
    assert_drawn_from(shots, channels.distribution(n, d, steps))


@pytest.mark.parametrize(("d", "seed"), [(2, 0), (2, 1), (2, 2), (3, 1), (4, 0)])
def test_amplitudes(d, seed, monkeypatch):
    monkeypatch.setattr(histories, "_MAX_STALE", d)
    n = 3 if d == 2 else 2
    steps = [("H", [0], {}), *channels.random_steps(random.Random(seed + 30 * d), n, d, 3, 1, noise=d < 4)]
    steps += [("measure", [0], {}), ("measure", [1], {})]
    shots = zxw.sample(channels.circuit(n, d, steps), 5000, seed, method="amplitudes")
    assert_drawn_from(shots, channels.distribution(n, d, steps))


@pytest.mark.parametrize("method", ["vector", "amplitudes"])
@pytest.mark.parametrize("d", DIMS)
def test_unitary_circuits_and_states(d, method, monkeypatch):
    monkeypatch.setattr(histories, "_MAX_STALE", d)
    monkeypatch.setattr(sampling, "_MAX_MARGINAL", d)
    n = 3 if d < 6 else 2
    gates = [("H", [1], {}), *randoms.gates(random.Random(d), n, d, 12)]
    expected = abs(oracle.circuit_matrix(n, d, gates)[:, 0].reshape([d] * n)) ** 2
    g = (c := randoms.circuit(n, d, gates)).to_graph()
    g.apply_state([0] * n)
    for x in c, g:
        assert_drawn_from(zxw.sample(x, 5000, 1, method=method), expected)


def test_a_circuit_too_wide_for_a_vector():
    c = zxw.Circuit(50, 3)
    c.add_gates("H T H", 0)
    for wire in range(49):
        c.add_gate("SUM", wire, wire + 1)
    shots = zxw.sample(c, 2000, 0)
    assert (shots == shots[:, :1]).all()
    assert_drawn_from(
        shots[:, :1], channels.density_matrix(1, 3, [(x, [0], {}) for x in "HTH"], [0]).diagonal().real
    )


def test_vectors_at_a_large_dimension():
    steps = [("H", [0], {}), ("measure", [0], {}), ("H", [0], {"power": -1}), ("SUM", [0, 1], {"power": 3})]
    c = channels.circuit(2, 101, [*steps, ("measure", [0], {}), ("measure", [1], {})])
    shots = zxw.sample(c, 300, 0, method="vector")
    assert (shots[:, 2] == 3 * shots[:, 1] % 101).all() and len(set(shots[:, 1])) > 80


@pytest.mark.parametrize("method", ["stabiliser", "stabilizer", "vector", "amplitudes"])
def test_a_seed_repeats(method):
    c = channels.teleportation(2)
    first, again, other = (
        zxw.sample(c, 40, seed, method=method) for seed in (1, np.random.default_rng(1), 2)
    )
    assert first.shape == (40, 2) and (first == again).all() and (first != other).any()
    assert zxw.sample(c, 0, method=method).shape == (0, 2)


def test_bad_requests():
    c = zxw.Circuit(1, 3)
    c.add_gates("H T H", 0)
    for options, error in [
        ({"shots": -1}, zxw.DimensionError),
        ({"shots": 1e3}, zxw.DimensionError),
        ({"shots": 10**15}, zxw.TooLargeError),
        ({"shots": 1, "seed": "a"}, zxw.CircuitError),
        ({"shots": 1, "method": "best"}, zxw.CircuitError),
        ({"shots": 1, "method": "stabiliser"}, zxw.CircuitError),
    ]:
        with pytest.raises(error):
            zxw.sample(c, **options)


def assert_generate(found, vector, d):
    """They fix the state, and together they fix no other."""
    projector = np.eye(len(vector))
    for s in found:
        x, z, power = oracle.gate_matrix("X", d), oracle.gate_matrix("Z", d), np.linalg.matrix_power
        factors = [power(x, a) @ power(z, b) for a, b in zip(s.x, s.z, strict=True)]
        matrix = np.exp(1j * math.pi * float(s.phase)) * functools.reduce(np.kron, factors)
        oracle.assert_close(matrix @ vector, vector)
        projector = projector @ sum(power(matrix, k) for k in range(d)) / d
    oracle.assert_close(s.to_graph().to_matrix(), matrix)
    assert np.trace(projector) == pytest.approx(1)


@pytest.mark.parametrize("d", [2, 3, 4, 6, 8, 9])
def test_stabilisers(d):
    for seed in range(7):
        rng, n = random.Random(seed), 4 if d < 5 else 3
        gates = channels.cliffords(rng, n, d, 30)
        g = randoms.circuit(n, d, gates).to_graph()
        g.apply_state([0] * n)
        g.apply_effect([0])
        vector = oracle.run_gates(np.eye(1, d**n).reshape([d] * n), d, gates)[0]
        if abs(vector).max() < 1e-9:
            with pytest.raises(zxw.DiagramError, match="is 0"):
                zxw.stabilisers(g)
            continue
        assert_generate(zxw.stabilisers(g), vector.ravel(), d)
        assert len(zxw.stabilisers(randoms.circuit(n, d, gates))) == n
        assert_drawn_from(zxw.sample(g, 2000, seed), abs(vector) ** 2 / np.linalg.norm(vector) ** 2)
        if d < 7 and seed < 4:
            hidden = g >> (zxw.Calculus(d).triangle() >> zxw.Calculus(d).triangle(True)) @ zxw.Calculus(
                d
            ).identity(n - 2)
            assert_generate(zxw.stabilisers(hidden), vector.ravel(), d)


def test_stabilisers_read_as_strings():
    q = zxw.Calculus(4)
    assert repr(zxw.stabilisers(q.cap())) == "[X0 X1, Z0 Z1^3]"
    assert repr(zxw.stabilisers(q.z_box(0, 1, [0, -1, 0]))) == "[-X0^2, Z0^2]"
    assert repr(zxw.stabilisers(zxw.Calculus(1_000_003).basis_state([1]))) == "[ω^1000002 Z0]"
    assert repr(zxw.stabilisers(zxw.Calculus(2**61 - 1).cap())) == f"[X0 X1, Z0 Z1^{2**61 - 2}]"
    assert repr(zxw.stabilisers(zxw.Calculus(2).z_spider(0, 1, [0.5]))) == "[i X0 Z0]"


@pytest.mark.parametrize("label", [[1, 0], [1, -1], [1, 1.001], [1, np.exp(1e-5j)]])
def test_other_states_have_no_stabilisers(label):
    with pytest.raises(zxw.DiagramError, match="no stabiliser state"):
        zxw.stabilisers(zxw.Calculus(3).z_box(0, 2, label))
