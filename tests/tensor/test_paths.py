"""Each fast path, forced on, against the oracle."""

from contextlib import contextmanager

import numpy as np
import pytest
from hypothesis import given

import pyzx_zxw as zxw
from pyzx_zxw.tensor import arrays, loops, network, plan, routes, search, slicing
from pyzx_zxw.tensor.reading import model_of
from pyzx_zxw.tensor.slicing import Slices
from tests import oracle, randoms
from tests.oracle import assert_close
from tests.randoms import DIMS, rngs


@contextmanager
def forcing(*changes):
    with pytest.MonkeyPatch.context() as patch:
        for change in changes:
            patch.setattr(*change)
        yield


NO_TABLES = [
    (plan, "SMALL", 0),
    (network, "_MAX_WRITTEN", 0),
    (network, "_FILL", 0),
    (network, "_MAX_EAGER", 0),
]
IN_BLOCKS = [
    (loops, "_PATIENCE", 2**62),
    (arrays, "BLOCK", 7),
    (arrays, "LARGE", 16),
    (arrays, "THREADS", 3),
    (plan, "STREAMED", 2),
]
COMPILED = [(loops, "_PATIENCE", 0)]
FUSED = [(plan, "_FUSE_FROM", 1)]
ONLY_REDUCED = [(search, "_TINY", 0), (search, "_SHARE", 0), (search, "_SHARE_IF_NARROW", 0)]
LISTED = [(search, "_has_wide_sums", lambda model: True), (search, "_SETUP_COST", 10**8)]
KINDS = ["ZZZXXWHDmTVM", "sssXXXHHmDz", "ZXXXxH", "WWWzzxZTm"]


def sample(rng, d):
    if rng.random() < 0.7:
        return randoms.diagram(rng, d, rng.choice(KINDS), size=8)
    wires = 3 if d < 5 else 2
    g = randoms.circuit(wires, d, randoms.gates(rng, wires, d, 12)).to_graph()
    g.apply_state([rng.choice([0, 1, "+"]) for _ in range(rng.randint(1, wires))])
    return g


@pytest.mark.parametrize("d", DIMS)
@pytest.mark.parametrize(
    "changes",
    [
        NO_TABLES,
        NO_TABLES + IN_BLOCKS,
        NO_TABLES + IN_BLOCKS + COMPILED,
        FUSED + IN_BLOCKS,
        ONLY_REDUCED,
        LISTED,
    ],
    ids=["no tables", "in blocks", "compiled", "fused", "reduced", "listed"],
)
@given(rng=rngs)
def test_every_plan_found_matches_the_oracle(d, changes, rng):
    g = sample(rng, d)
    before, expected = randoms.snapshot(g), oracle.tensor(g)
    with forcing(*changes):
        assert_close(g.to_tensor(), expected)
        # Any of the plans, and not just the cheapest.
        with forcing((search.Search, "price", lambda *_: rng.randrange(100)), (search, "_SHARE", 1e9)):
            assert_close(g.to_tensor(), expected)
    assert randoms.snapshot(g) == before


def slicing_at_random(rng):
    def any_slices(model, optimize, workers, is_careful):
        route, d = routes.whole(model, optimize, workers.budget, True), model.dim
        if not isinstance(route, Slices):
            return route
        whole = route.network
        indices = rng.sample(sorted(whole.sizes), min(len(whole.sizes), rng.randint(1, 3 if d < 4 else 2)))
        indices = [i for i in indices if any(i in factor.indices for factor in whole.factors)]
        return Slices(whole, tuple(indices), route.plan.repeated_on(whole.fixed(dict.fromkeys(indices, 0))))

    return any_slices


@pytest.mark.parametrize("d", DIMS)
@given(rng=rngs)
def test_any_slices_add_up(d, rng):
    g = sample(rng, d)
    with forcing(
        (routes, "fitted", slicing_at_random(rng)),
        (slicing, "_TASK_TIME", 10**6),
        *rng.choice([[], NO_TABLES]),
    ):
        assert_close(g.to_tensor(), oracle.tensor(g))


@pytest.mark.parametrize("d", DIMS)
@given(rng=rngs)
def test_a_normal_form_is_read_as_one_table(d, rng):
    matrix = np.array([randoms.number(rng) if rng.random() < 0.5 else 0 for _ in range(d**3)], object)
    form = zxw.from_matrix(matrix.reshape(d, d * d), d, sparse=rng.random() < 0.5)
    before, after = randoms.diagram(rng, d, size=3, outputs=2), randoms.diagram(rng, d, size=3, inputs=1)
    expected = oracle.matrix(after) @ matrix.astype(complex).reshape(d, d * d) @ oracle.matrix(before)
    with forcing(*rng.choice([[], NO_TABLES, LISTED, ONLY_REDUCED])):
        assert_close((before >> form >> after).to_matrix(), expected)


def steps_of(g):
    return routes.whole(model_of(g._diagram), "auto", 2**32, False).plan.steps


def test_a_sum_gate_at_a_large_dimension_is_a_gather():
    d, rng = 300, np.random.default_rng(0)
    gates = []
    for wires in [(0, 1), (1, 0)] * 3:
        gates += [("PHASE", [wire], {"angles": rng.random(d - 1)}) for wire in wires]
        gates.append(("SUM", wires, {"power": 7}))
    g, k = randoms.circuit(2, d, gates).to_graph(), np.arange(d)
    g.apply_state("++")
    state = np.full((d, d), 1 / d, complex)
    for name, wires, options in gates:
        if name == "PHASE":
            state *= np.expand_dims(np.exp(1j * np.pi * np.r_[0, options["angles"]]), 1 - wires[0])
        else:
            state = (
                state[k[:, None], (k - 7 * k[:, None]) % d]
                if wires[0] == 0
                else state[(k[:, None] - 7 * k) % d, k]
            )
    assert_close(g.to_tensor(), state)
    assert "gather" in {step.kind for step in steps_of(g)}


def test_small_gates_meet_a_large_state_together():
    rng = np.random.default_rng(0)
    gates = []
    for _ in range(8):
        for wire in range(17):
            gates += [("H", [wire], {}), ("PHASE", [wire], {"angles": rng.random(1)})]
        gates += [("CZ", [wire, wire + 1], {}) for wire in range(16)]
    g = randoms.circuit(17, 2, gates).to_graph()
    g.apply_state([0] * 17)
    assert_close(g.to_tensor(), oracle.run_gates(np.eye(1, 2**17).reshape([2] * 17), 2, gates))
    assert sum(step.cost > 2**17 for step in steps_of(g)) < len(gates) / 5
