"""Large dimensions, memory budgets and executors."""

import multiprocessing
import os
import random
import signal
import threading
import time
import tracemalloc
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor

import cotengra
import numpy as np
import pytest
from hypothesis import given

import pyzx_zxw as zxw
from tests import oracle, randoms
from tests.oracle import assert_close
from tests.randoms import DIMS, rngs


@pytest.fixture(autouse=True)
def only_contraction(monkeypatch):
    """At a prime d, the densest diagrams here would be decomposed, and so never sliced."""
    monkeypatch.setattr("pyzx_zxw.tensor.decomposition._FEW_BITS", float("inf"))


def peak_of(function):
    tracemalloc.start()
    try:
        return function(), tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def layered(wires, d, layers):
    rng, c = np.random.default_rng(0), zxw.Circuit(wires, d)
    for layer in range(layers):
        for wire in range(wires):
            c.add_gate("H", wire)
            c.add_gate("PHASE", wire, angles=rng.random(d - 1))
        for wire in range(wires - 1):
            c.add_gate(["CZ", "SUM"][(layer + wire) % 2], wire, wire + 1)
    g = c.to_graph()
    g.apply_state([0] * wires)
    return g


def entangled(spiders, d, open_ends=0):
    """Every two are joined, so some tensor has an index for all but one of them."""
    g, rng = zxw.Graph(d), np.random.default_rng(0)
    vertices = [g.add_vertex(zxw.ZSpider(rng.random(d - 1))) for _ in range(spiders)]
    g.add_edges([(u, v) for u in vertices for v in vertices if u < v], edgetype=2)
    g.set_outputs(g.add_vertices(open_ends))
    g.add_edges(zip(vertices, g.outputs(), strict=False))
    g.scalar.add_dim_power(spiders * (spiders - 2) // 2)
    return g


@pytest.mark.parametrize("d", [3, 12, 1_000_003, 2**61 - 1])
def test_clifford_amplitudes_cost_the_same_in_any_dimension(d):
    c = randoms.circuit(20, d, randoms.clifford_gates(random.Random(0), 20, 400))
    shift = zxw.Circuit(20, d)
    shift.add_gate("X", 3)
    shift.add_gate("Z", 3)
    echo = c + c.adjoint() + shift
    value, peak = peak_of(lambda: zxw.amplitude(echo, [0, 0, 0, 1] + [0] * 16, [0] * 20))
    assert value == pytest.approx(np.exp(2j * np.pi / d), abs=1e-14)
    assert zxw.amplitude(echo, [0] * 20, [0] * 20) == 0
    assert peak < 10e6


def test_a_few_other_gates_leave_a_small_sum():
    c = randoms.circuit(40, 5, randoms.clifford_gates(random.Random(0), 40, 1000))
    middle = zxw.Circuit(40, 5)
    middle.add_gate("PHASE", 7, angles=[0.1, 0.2, 0.3, 0.4])
    # Each wire of a scrambled stabiliser state is maximally mixed.
    assert zxw.expectation(c, middle) == pytest.approx(np.exp(0.1j * np.pi * np.arange(5)).mean())


def test_a_label_near_a_stabiliser_phase_is_not_taken_for_it():
    d = 20_000
    q = zxw.Calculus(d)
    g = q.z_spider(0, 1, [1e-10] * (d - 1)) >> q.hadamard() >> q.hadamard(-1) >> q.z_box(1, 0)
    for _ in range(20):
        g @= q.basis_state([0]) >> q.hadamard() >> q.hadamard(-1) >> q.z_box(1, 0)
    assert zxw.amplitude(g).imag == pytest.approx((d - 1) * np.pi * 1e-10, rel=1e-4)


def test_a_long_wire_needs_a_few_vectors():
    d, rng = 2**16, np.random.default_rng(0)
    c, state = zxw.Circuit(1, d), np.eye(1, d)[0]
    for angles in rng.random((40, d - 1)):
        c.add_gate("H", 0)
        c.add_gate("PHASE", 0, angles=angles)
        state = np.fft.ifft(state, norm="ortho") * np.exp(1j * np.pi * np.r_[0, angles])
    g = c.to_graph()
    g.apply_state([0])
    layered(1, 32, 2).to_tensor()  # What it imports must not count.
    result, peak = peak_of(g.to_tensor)
    assert_close(result, state)
    assert peak < 10 * state.nbytes


@pytest.mark.parametrize("weights", [(1, -1), (6, 7), (7, 6)])
def test_a_bond_between_two_wires_needs_no_third_axis(weights):
    d, k = 300, np.arange(300)
    q, label = zxw.Calculus(d), np.cos(k)
    bond = q.hadamard(weights[0]) >> q.z_box(1, 1, label[1:]) >> q.hadamard(weights[1])
    rung = (
        (q.z_box(1, 2) @ q.identity())
        >> (q.identity() @ bond @ q.identity())
        >> (q.identity() @ q.z_box(2, 1))
    )
    first, second = (np.exp(2j * np.pi * (weight * np.outer(k, k) % d) / d) for weight in weights)
    table = first * label @ second / d
    g = (q.z_box(0, 1) @ q.z_box(0, 1)) >> rung >> (q.hadamard() @ q.hadamard()) >> rung
    assert_close(g.to_tensor(), np.fft.ifft2(table, norm="ortho") * table)
    assert zxw.contraction_cost(g).memory < 6 * table.nbytes


def test_a_w_state_costs_the_same_in_any_dimension_and_order():
    costs = []
    for d in 1000, 2**31 - 1:
        q = zxw.Calculus(d)
        state = q.x_spider(0, 1, 1) >> q.w_node(300)
        shuffled = state.copy()
        shuffled.set_outputs(random.Random(0).sample(state.outputs(), 300))
        norm = shuffled >> state.adjoint()
        assert zxw.amplitude(norm, max_memory=10**6) == pytest.approx(300)
        costs.append(zxw.contraction_cost(norm))
    assert costs[0] == costs[1]


def test_a_wide_sum_is_followed_term_by_term():
    d, rng = 1_000_003, random.Random(0)
    g, strings = zxw.Graph(d), [[rng.randrange(d) for _ in range(6)] for _ in range(60)]
    w, adders = g.add_vertex(zxw.W()), [g.add_vertex(zxw.XSpider()) for _ in range(6)]
    g.set_outputs(g.add_vertices(6))
    g.add_edges([(g.add_vertex(zxw.XSpider(1)), w), *zip(adders, g.outputs(), strict=True)])
    for number, string in enumerate(strings):
        g.add_edge((w, box := g.add_vertex(zxw.ZBox(number + 0.5))))
        for adder, level in zip(adders, string, strict=True):
            g.add_edges([(box, multiplier := g.add_vertex(zxw.Multiplier(-level))), (multiplier, adder)])
    assert zxw.amplitude(g, strings[17], max_memory=10**6) == 17.5
    g.set_generator(adders[0], zxw.XSpider(1))  # Now it is no normal form.
    assert zxw.amplitude(g, [strings[17][0] - 1, *strings[17][1:]], max_memory=10**6) == 17.5
    assert zxw.amplitude(g, [1] * 6) == 0
    assert zxw.amplitude(g >> g.adjoint()) == sum((n + 0.5) ** 2 for n in range(60))


@pytest.mark.parametrize("d", DIMS)
@given(rng=rngs)
def test_expectations(d, rng):
    wires = rng.randrange(3)
    state, operator = (randoms.diagram(rng, d, size=4, inputs=n, outputs=wires) for n in (0, wires))
    vector = oracle.matrix(state)[:, 0]
    assert_close(zxw.expectation(state, operator), vector.conj() @ oracle.matrix(operator) @ vector)


def test_an_expectation_names_what_does_not_fit():
    q = zxw.Calculus(3)
    with pytest.raises(zxw.DimensionError, match="apply_state"):
        zxw.expectation(q.hadamard(), q.hadamard())
    with pytest.raises(zxw.DimensionError, match="2 wires"):
        zxw.expectation(q.cap(), q.hadamard())


@pytest.mark.parametrize(
    "g",
    [layered(2, 512, 4), layered(3, 64, 3), layered(11, 3, 6), layered(4, 20, 4), entangled(8, 6, 2)],
    ids=["2x512", "3x64", "11x3", "4x20", "entangled"],
)
def test_the_cost_bounds_the_memory_closely(g):
    g.to_tensor()
    cost, (_, peak) = zxw.contraction_cost(g), peak_of(g.to_tensor)
    assert peak < cost.memory + 10**6 and cost.memory < 5 * peak
    assert cost.slices == 1 and cost.flops > 6 * peak / 100


def test_the_cost_of_what_cannot_be_run():
    g = entangled(45, 3)
    assert zxw.contraction_cost(g).memory > 3**43
    assert "flops=" in repr(zxw.contraction_cost(g))
    with pytest.raises(zxw.TooLargeError, match=r"needs about 1e\d\d bytes"):
        g.to_tensor()


@pytest.mark.parametrize(("spiders", "d", "open_ends"), [(15, 3, 0), (9, 6, 3), (5, 30, 2), (19, 2, 12)])
@pytest.mark.parametrize("threads", [0, 2])
def test_slices_keep_to_the_budget(spiders, d, open_ends, threads):
    g, budget = entangled(spiders, d, open_ends), 3 * 10**6
    assert zxw.contraction_cost(g).memory > 2 * budget
    cost = zxw.contraction_cost(g, max_memory=budget)
    assert cost.slices > 1 and cost.memory <= budget
    with ThreadPoolExecutor(2) as pool:
        result, peak = peak_of(lambda: zxw.tensorfy(g, max_memory=budget, executor=pool if threads else None))
    assert peak < budget
    assert_close(result, g.to_tensor())


def test_an_executor_keeps_to_the_budget_without_slices():
    g = layered(2, 300, 3)
    expected, budget = g.to_tensor(), zxw.contraction_cost(g).memory
    with ThreadPoolExecutor(2) as pool:
        result, peak = peak_of(lambda: zxw.tensorfy(g, max_memory=budget, executor=pool))
    assert peak < budget
    assert_close(result, expected)
    assert_close(zxw.tensorfy(g, max_memory=10**400), expected)


def test_slices_that_would_take_too_long_are_refused():
    with pytest.raises(zxw.TooLargeError, match="hours"):
        zxw.tensorfy(entangled(22, 3), max_memory=10**5)


def test_slices_of_very_different_sizes_add_up():
    g = entangled(12, 3, 1)
    for v in range(12):
        g.set_generator(v, zxw.ZBox([1e-40, 1e40]))
    g.scalar.add_float(1e-300)
    sliced = zxw.tensorfy(g, max_memory=10**6)
    np.testing.assert_allclose(sliced, g.to_tensor(), rtol=1e-9)
    assert abs(sliced[2]) > 1e150


def test_a_process_pool():
    g = entangled(12, 3, 2)
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        assert_close(zxw.tensorfy(g, max_memory=2 * 10**6, executor=pool), g.to_tensor())


class Lazy:
    """An executor that runs a task only when its result is asked for."""

    _max_workers = 2

    def __init__(self, interrupt_at=None):
        self.futures, self.most_waiting, self.interrupt_at = [], 0, interrupt_at

    def submit(self, function, *arguments):
        future, number = Future(), len(self.futures)

        def result():
            if number == self.interrupt_at:
                raise KeyboardInterrupt
            future.set_result(None)
            return function(*arguments)

        future.result = result
        self.futures.append(future)
        self.most_waiting = max(self.most_waiting, sum(not x.done() for x in self.futures))
        return future


def test_work_in_flight_is_bounded_and_cancelled_on_an_interrupt():
    g, executor = entangled(14, 3), Lazy()
    assert_close(zxw.tensorfy(g, max_memory=10**6, executor=executor), g.to_tensor())
    assert executor.most_waiting == 4 < len(executor.futures)
    with pytest.raises(KeyboardInterrupt):
        zxw.tensorfy(g, max_memory=10**6, executor=(executor := Lazy(interrupt_at=2)))
    assert [x.cancelled() for x in executor.futures] == [False] * 2 + [True] * 4


def test_ctrl_c_stops_a_long_contraction():
    g = entangled(20, 3)
    before = randoms.snapshot(g)
    timer = threading.Timer(1, signal.raise_signal, [signal.SIGINT])
    with pytest.raises(KeyboardInterrupt):
        timer.start()
        zxw.tensorfy(g, max_memory=10**8, progress=False)
    timer.join()
    assert randoms.snapshot(g) == before


@pytest.mark.parametrize("progress", [True, False])
def test_the_progress_bar(progress, capsys):
    zxw.tensorfy(entangled(10, 3), max_memory=300_000, progress=progress)
    assert ("Contracting: 100%" in capsys.readouterr().err) == progress


def test_a_cluster_that_loses_a_worker():
    from distributed import Client, LocalCluster

    g = entangled(15, 3, 1)
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1, "silence_logs": 60}
    with LocalCluster(n_workers=2, **options) as cluster, Client(cluster) as client:
        victim, pid = next(iter(client.run(os.getpid).items()))
        was_busy = []

        def kill_when_busy():
            deadline = time.monotonic() + 60
            while not was_busy and time.monotonic() < deadline:
                if client.processing().get(victim):
                    os.kill(pid, signal.SIGKILL)
                    was_busy.append(True)
                time.sleep(0.01)

        killer = threading.Thread(target=kill_when_busy)
        killer.start()
        result = zxw.tensorfy(g, max_memory=10**7, executor=client)
        killer.join()
    assert was_busy
    assert_close(result, g.to_tensor())


def test_something_that_is_no_executor_is_refused():
    with pytest.raises(zxw.ZXWError, match="dask"):
        zxw.tensorfy(zxw.Calculus(3).hadamard(), executor=4)


def test_optimize_takes_what_cotengra_does():
    g = layered(4, 3, 3)
    tensors, names = zxw.to_quimb_tensor(g), [f"k{i}" for i in range(4)]
    tree = tensors.contraction_tree("greedy", output_inds=names)
    hyper = cotengra.HyperOptimizer(["greedy"], max_repeats=2, parallel=False, optlib="random")
    for optimize in tree, tree.get_path(), hyper, "random-greedy":
        assert_close(zxw.tensorfy(g, optimize), g.to_tensor())
    with pytest.raises(zxw.ZXWError, match="no path"):
        zxw.tensorfy(g, [(0, 1)])
