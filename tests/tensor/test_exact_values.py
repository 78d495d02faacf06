"""exact=True."""

import math
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings

import pyzx_zxw as zxw
from benchmarks.precision import colourings
from pyzx_zxw import omega, sqrt
from pyzx_zxw.tensor import residues, rings, routes
from tests import oracle
from tests.oracle import assert_close
from tests.randoms import DIMS, rngs
from tests.tensor.test_paths import FUSED, LISTED, NO_TABLES, ONLY_REDUCED, forcing, sample, slicing_at_random

RINGS = [[(residues, "MAX_HALF", 0)], [(rings.Symbols, "VISIT_COST", 10**30)]]


def without_floats(g, rng):
    choices = [0, 1, -2, Fraction(2, 3), 1 + 2j, sqrt(2), 1 + omega(g.dim), omega(3) / 2]
    for v in g.vertices():
        box = g.generator(v)
        if isinstance(box, zxw.ZSpider):
            g.set_generator(
                v, zxw.ZSpider([Fraction(round(4 * a), 4) if type(a) is float else a for a in box.angles])
            )
        elif isinstance(box, zxw.ZBox) and isinstance(box.label, tuple):
            g.set_generator(v, zxw.ZBox([rng.choice(choices) for _ in box.label]))
        elif isinstance(box, zxw.ZBox) and box.label is not None:
            g.set_generator(v, zxw.ZBox(rng.choice(choices)))
    g.scalar = zxw.Calculus(g.dim).scalar(rng.choice(choices[1:])).scalar
    return g


@pytest.mark.parametrize("d", DIMS)
@settings(max_examples=40)
@given(rng=rngs)
def test_every_route_and_ring_gives_the_same_numbers(d, rng):
    g = without_floats(sample(rng, d), rng)
    tensor = zxw.tensorfy(g, exact=True)
    assert all(isinstance(x, zxw.Exact) for x in tensor.flat)
    assert_close(tensor.astype(complex), oracle.tensor(g))
    changes = rng.choice(
        [NO_TABLES, FUSED, LISTED, ONLY_REDUCED, [(routes, "fitted", slicing_at_random(rng))]]
    )
    with forcing(*changes, *rng.choice(RINGS), *rng.choice([[], NO_TABLES])):
        assert (zxw.tensorfy(g, exact=True) == tensor).all()
    rng.choice([zxw.basic_simp, zxw.full_reduce])(g)
    assert (zxw.tensorfy(g, exact=True) == tensor).all()


def test_colourings_of_a_grid():
    assert zxw.amplitude(colourings(3, 3), exact=True) == 246
    g = colourings(10, 3)
    count = int(zxw.amplitude(g, exact=True))
    assert count == transfer_matrix_count(10) > 10**20
    with ThreadPoolExecutor(2) as pool:
        small = colourings(7, 3)
        assert zxw.amplitude(small, exact=True, max_memory=10**5, executor=pool) == transfer_matrix_count(7)


def transfer_matrix_count(side):
    rows = np.array([x for x in np.ndindex((3,) * side) if all(np.diff(x))])
    fits, counts = (rows[:, None] != rows).all(axis=2), np.ones(len(rows), object)
    for _ in range(side - 1):
        counts = np.array([counts[row].sum() for row in fits], object)
    return counts.sum()


@pytest.mark.parametrize("d", [2, 7, 12])
def test_a_sum_that_cancels_stays_exact_through_reduction(d):
    q = zxw.Calculus(d)
    state, operator = q.z_box(0, 1, [1] + [0] * (d - 2)), zxw.hamiltonian(1, d, [(1, {}), (-1, {0: "Z"})])
    g = state.copy()
    for _ in range(50):
        g += operator
    g += state.adjoint()
    assert zxw.amplitude(g, exact=True) == (1 - omega(d)) ** 50
    zxw.full_reduce(g)
    assert not g.num_vertices() and g.scalar.to_exact() == (1 - omega(d)) ** 50


def test_many_radicals():
    d = 40
    q, roots = zxw.Calculus(d), [sqrt(math.factorial(n)) for n in range(1, d)]
    state = q.z_box(0, 1, [1 / x for x in roots])
    lowered = zxw.expectation(
        state, q.x_spider(1, 1, 1) >> q.z_box(1, 1, [*map(sqrt, range(2, d)), 0]), exact=True
    )
    assert lowered == sum(Fraction(1, math.factorial(n)) for n in range(d - 1))
    assert zxw.expectation(state, zxw.hamiltonian(1, d, [(1, {0: "a"})]), exact=True) == lowered
    assert zxw.amplitude(state >> q.z_box(1, 0), exact=True) == 1 + sum(1 / x for x in roots)


def test_a_large_dimension():
    d = 1_000_003
    c = zxw.Circuit(2, d)
    for gate in ("H", 0), ("S", 0), ("SUM", 0, 1), ("H", 1):
        c.add_gate(*gate)
    assert zxw.amplitude(c, [2, 5], [0, 0], exact=True) == omega(d) ** 12 / d
    assert zxw.tensorfy(zxw.Calculus(211).hadamard(), exact=True)[3, 5] == omega(211) ** 15 / sqrt(211)


def test_a_float_is_refused_by_its_vertex():
    q = zxw.Calculus(3)
    g = q.hadamard() >> q.z_spider(1, 1, [0.5, 0.3])
    (v,) = (v for v in g.vertices() if isinstance(g.generator(v), zxw.ZSpider))
    with pytest.raises(zxw.DiagramError, match=f"Vertex {v}, .* level 2"):
        zxw.tensorfy(g, exact=True)
    with pytest.raises(zxw.DiagramError, match=f"Vertex {v} of the operator"):
        zxw.expectation(q.basis_state([0]), g, exact=True)
    with pytest.raises(zxw.DiagramError, match="scalar"):
        zxw.amplitude(q.scalar(0.3), exact=True)
    with pytest.raises(zxw.UnboundError):
        zxw.amplitude(q.z_box(0, 0, zxw.new_var("t")), exact=True)
