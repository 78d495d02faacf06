"""Evolutions by strings of X and Z count as gates, for light cones and for trust in rounding."""

import random
from fractions import Fraction

import numpy as np
import pytest

import pyzx_zxw as zxw
from pyzx_zxw.diagram.backend import diagram_in
from pyzx_zxw.tensor.cones import FULL, PeeledState
from pyzx_zxw.tensor.reading import model_of
from pyzx_zxw.tensor.unitarity import circuit_scale
from tests import oracle


def evolution(rng, n, d, wires):
    powers = {
        wire: rng.choice([(0, 1), (1, 0), (1, 1), (rng.randrange(1, d), rng.randrange(d))]) for wire in wires
    }
    there = {wire: f"X^{a} Z^{b}" for wire, (a, b) in powers.items()}
    back = {wire: f"Z^{-b} X^{-a}" for wire, (a, b) in powers.items()}
    g = zxw.evolution(n, d, [(0.3 + 0.4j, there), (0.3 - 0.4j, back)], rng.uniform(0.3, 1))
    return rng.choice([g, g, g.adjoint(), g.transpose()])


def state_of(rng, n, d, count):
    g = zxw.Calculus(d).basis_state([rng.randrange(d) for _ in range(n)])
    for _ in range(count):
        g.compose(evolution(rng, n, d, rng.sample(range(n), rng.randint(1, 3))))
    return g


def norm_as_circuit(g):
    model = model_of(diagram_in(g))
    scale = circuit_scale(model.flow)
    return scale and abs(model.scalar.to_number()) * 2**scale.norm


@pytest.mark.parametrize("d", [2, 3, 4, 6])
@pytest.mark.parametrize("seed", range(4))
def test_evolutions_are_gates(d, seed):
    g = state_of(random.Random(seed), 3, d, 3)
    assert norm_as_circuit(g) == pytest.approx(1)
    peeled = PeeledState(diagram_in(g))
    assert peeled.is_circuit and peeled.norm_squared().to_number() == pytest.approx(1)
    vector = g.to_tensor()
    for wire, name in enumerate("ZXZ"):
        moved = oracle.run_gates(vector, d, [(name, [wire], {})])
        part = zxw.Graph._of(
            peeled.within(cone := peeled.cone({wire: FULL if name == "X" else 1}))
        ).to_tensor()
        within = oracle.run_gates(part, d, [(name, [sorted(cone.wires).index(wire)], {})])
        assert np.vdot(part, within) == pytest.approx(np.vdot(vector, moved), abs=1e-10)


@pytest.mark.parametrize("d", [2, 3, 4])
@pytest.mark.parametrize("seed", range(12))
def test_what_only_looks_like_a_gadget_is_no_gate(d, seed):
    rng = random.Random(seed)
    g = state_of(rng, 3, d, 2)
    v = rng.choice([v for v in g.vertices() if not isinstance(g.generator(v), zxw.Boundary)])
    other = zxw.ZSpider([Fraction(rng.randrange(1, 8), 4) for _ in range(d - 1)])
    g.set_generator(v, other if isinstance(old := g.generator(v), zxw.ZBox) else type(old)(rng.randrange(d)))
    norm, peeled = np.linalg.norm(g.to_tensor()), PeeledState(diagram_in(g))
    assert not peeled.is_circuit or peeled.norm_squared().to_number() == pytest.approx(norm**2)
    assert norm <= (norm_as_circuit(g) or np.inf) + 1e-9


def test_a_local_observable_of_a_long_chain():
    def energy(n):
        terms = [
            (0.5, {i: f"{x}^{k}", i + 1: f"{x}^{-k}"})
            for x in "XZ"
            for start in (0, 1)
            for i in range(start, n - 1, 2)
            for k in (1, -1)
        ]
        state = zxw.Calculus(3).basis_state([0] * n) >> zxw.evolution(n, 3, terms, 0.4)
        assert len(PeeledState(diagram_in(state)).cone({0: FULL}).wires) < 10
        return zxw.expectation(state, zxw.hamiltonian(n, 3, [(1, {0: "Z"})]))

    assert energy(40) == pytest.approx(energy(10))
