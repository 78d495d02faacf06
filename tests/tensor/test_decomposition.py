"""Stabiliser decomposition, against the dense oracle and against exact contraction."""

import math
import random
import tracemalloc
from collections import Counter, deque
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import nullcontext
from dataclasses import replace
from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest

import pyzx_zxw as zxw
from pyzx_zxw.api.conversion import diagram_of
from pyzx_zxw.quadratic import splits
from pyzx_zxw.tensor import decomposition, halves
from pyzx_zxw.tensor.balls import Ball
from pyzx_zxw.tensor.decomposition import decomposition_of
from pyzx_zxw.tensor.exact import exact_entries
from pyzx_zxw.tensor.reading import model_of
from pyzx_zxw.tensor.spreading import Workers
from pyzx_zxw.tensor.stabiliser import summed_out
from tests import oracle

PRIMES = 2, 3, 5, 7


def route_of(g, exact=False, budget=10**9, max_entries=None):
    """With few `max_entries`, even a small diagram is split."""
    route = decomposition_of(summed_out(model_of(diagram_of(g), is_exact=exact), math.inf, 10**9), budget)
    return replace(route, tree=replace(route.tree, max_entries=max_entries)) if max_entries else route


def floats(route, executor=None):
    """The tensor, and its error as a share of its largest entry."""
    array, mantissa, exponent, error = route.floats(Workers(executor, 10**9), False)
    return array * mantissa * 2.0**exponent, error


def numbers(route):
    return route.numbers(Workers(None, 10**9), False)


def contracted(g):
    """Exactly, and without the stabiliser core."""
    array = np.full((g.dim,) * (g.num_outputs() + g.num_inputs()), zxw.Exact(0), object)
    for levels, value in exact_entries(diagram_of(g), math.inf, 10**9).items():
        array[levels] = value
    return array


def t_spider(d, power=1, linear=0):
    step = {2: Fraction(1, 4), 3: Fraction(2, 9)}.get(d, Fraction(2, d))
    return zxw.ZSpider([step * power * j**3 + Fraction(2 * linear * j, d) for j in range(1, d)])


def any_t(rng, d):
    return t_spider(d, rng.choice([1, 3, 5, 7]) if d == 2 else rng.randrange(1, d), rng.randrange(d))


def any_exact(rng, d):
    angles = [Fraction(rng.randrange(24), rng.choice([8, 3, 101])) for _ in range(d - 1)]
    entries = [rng.choice([0, 2, Fraction(-1, 3), zxw.sqrt(2)]) for _ in range(d - 1)]
    return rng.choice([any_t(rng, d)] * 3 + [zxw.ZSpider(angles), zxw.ZBox(entries), zxw.ZBox(3)])


def any_float(rng, d):
    entries = [complex(rng.gauss(0, 1), rng.gauss(0, 1)) for _ in range(d - 1)]
    return rng.choice([any_t(rng, d), zxw.ZSpider([rng.random() for _ in entries]), zxw.ZBox(entries)])


def tangle(rng, d, count, spider=any_t, hubs=(), wires=0, density=0.5):
    """Spiders with random Hadamards between them, a pink spider for each size in `hubs`, and open wires."""
    g = zxw.Graph(d)
    spiders = [g.add_vertex(spider(rng, d), 0, i) for i in range(count)]
    for u, v in combinations(spiders, 2):
        if rng.random() < density:
            h = g.add_vertex(zxw.Hadamard(rng.randrange(1, d)), 1, g.row(v))
            g.add_edges([(u, h), (h, v)])
    for size in hubs:
        hub = g.add_vertex(zxw.XSpider(rng.randrange(d)), 2, count)
        g.add_edges([rng.choice([(v, hub), (hub, v)]) for v in rng.sample(spiders, size)])
    ends = [g.add_vertex(zxw.Boundary(), i, count + 1) for i in range(wires)]
    g.add_edges([(rng.choice(spiders), end) for end in ends])
    g.set_outputs(ends)
    return g


def small(d, seed, spider):
    rng, count = random.Random(seed), {2: 8, 3: 6, 5: 4, 7: 4}[d]
    hubs = [rng.randint(3, min(count, 6)) for _ in range(seed % 3)]
    return tangle(rng, d, count, spider, hubs, wires=(0, 0, 0, 1, 2)[seed % 5])


def circuit(wires, gates, t_count, d, seed):
    rng, c = random.Random(seed), zxw.Circuit(wires, d)
    for _ in range(t_count):
        c.gates += zxw.generate.clifford_circuit(wires, gates // t_count, d, rng.randrange(10**9)).gates
        c.add_gate("T", rng.randrange(wires))
    return c


def closed(c):
    g = c.to_graph()
    g.apply_state([0] * c.qudits)
    g.apply_effect([0] * c.qudits)
    return g


@pytest.mark.parametrize("d", PRIMES)
@pytest.mark.parametrize("spider", [any_t, any_exact, any_float])
def test_floats_match_the_oracle_at_every_depth(d, spider):
    for seed in range(5):
        g = small(d, seed, spider)
        for max_entries in 1, d, None:
            oracle.assert_close(floats(route_of(g, max_entries=max_entries))[0], oracle.tensor(g))


@pytest.mark.parametrize("d", PRIMES)
@pytest.mark.parametrize("spider", [any_t, any_exact])
def test_exact_values_match_contraction_and_bound_the_floats(d, spider):
    for seed in range(4 if spider is any_t or d < 5 else 2):
        g = small(d, seed, spider)
        right = contracted(g)
        for max_entries in d, None:
            assert numbers(route_of(g, True, max_entries=max_entries)).tolist() == right.tolist()
        values, error = floats(route_of(g))
        assert (
            error == math.inf
            or abs(values - right.astype(complex)).max() <= (error + 1e-15) * abs(values).max()
        )


@pytest.mark.parametrize("d", PRIMES)
def test_every_split_keeps_the_value_and_removes_its_labels(d):
    seen = Counter()
    for seed in range(8):
        rng = random.Random(seed)
        root = route_of(tangle(rng, d, 9 if d == 2 else 6, hubs=[3 + seed % 4], density=0.8)).root
        for split in splits._splits(root) if root.size else ():
            seen[type(split).__name__, split.gain] += 1
            terms = [split.term(root, i) for i in range(split.count)]
            values = [
                halves.float_sum(x).at(0).value * complex(x.scalar) if x.size else complex(x.scalar)
                for x in terms
            ]
            assert sum(values) == pytest.approx(halves.float_sum(root).at(0).value, abs=1e-9)
            assert all(len(x.phases) <= len(root.phases) - split.gain for x in terms if not x.scalar.is_zero)
    kinds = (
        [("Cat", 3), ("Cat", 4), ("Cat", 5), ("Cat", 6), ("Cut", 3)] if d == 2 else [("Pair", 3), ("Cut", 2)]
    )
    assert {("Cut", 1), ("Pair", 2), *kinds} <= seen.keys()


@pytest.mark.parametrize(
    ("d", "wires", "t_count"), [(2, 9, 36), (3, 6, 20), (5, 4, 12), (7, 4, 10), (67, 2, 5)]
)
def test_circuits_with_large_leaves(d, wires, t_count):
    c = circuit(wires, 40 * t_count, t_count, d, seed=d)
    route, right = route_of(closed(c)), c.to_graph()
    right.apply_state([0] * wires)
    assert len(route.root.phases) >= t_count * 0.7
    right = right.to_tensor().flat[0]
    assert floats(route)[0] == pytest.approx(right, rel=1e-10)
    assert complex(floats(route.exactly())[0]) == pytest.approx(right, rel=1e-10)


def test_a_large_prime():
    d = 10_007
    g = zxw.Graph(d)
    u, h, v = (g.add_vertex(x, 0, i) for i, x in enumerate([t_spider(d), zxw.Hadamard(), t_spider(d, 5)]))
    g.add_edges([(u, h), (h, v)])
    cubes = np.arange(d) ** 3
    left, right = (np.exp(2j * np.pi * (k * cubes % d) / d) for k in (1, 5))
    assert floats(route_of(g))[0] == pytest.approx(left @ np.fft.ifft(right, norm="ortho"), rel=1e-10)


def test_a_leaf_too_large_to_round_is_split(monkeypatch):
    g = tangle(random.Random(0), 3, 7)
    monkeypatch.setattr(halves, "ROUNDOFF", 1e-5)
    assert halves.exact_sum(route_of(g, True).root, 9) is None
    assert numbers(route_of(g, True))[()] == contracted(g)[()]


def test_pieces_are_summed_apart_and_may_leave_the_range_of_floats():
    piece = tangle(random.Random(1), 2, 12)
    piece.scalar.add_dim_power(500)
    g = piece.copy()
    for _ in range(11):
        g = g @ piece
    route, right = route_of(g), contracted(piece)[()] ** 12
    assert route.time < 10**8 and right
    assert numbers(route_of(g, True))[()] == right
    (array, mantissa, exponent, _), (wanted, size) = route.floats(Workers(None, 10**9), False), right.frexp()
    assert array * mantissa * 2.0 ** (exponent - size) == pytest.approx(wanted, rel=1e-10)


def test_balls_keep_small_parts_and_their_errors():
    huge, tiny = Ball.of(3, 5000), Ball.of(1j, -5000, noise=1e-10)
    assert (huge * tiny).at(0).value == 3j
    assert (huge * tiny).at(0).error == pytest.approx(3e-10, rel=1e-4)
    assert (tiny + Ball()) == tiny
    assert (huge + tiny + Ball.of(-3, 5000)).at(5000).error > 1e-16


@pytest.mark.parametrize("d", [4, 6, 9])
def test_there_is_no_decomposition_at_a_composite_dimension(d):
    assert route_of(tangle(random.Random(d), d, 4, lambda rng, d: t_spider(d))) is None


def test_there_is_none_with_tables_or_with_labels_beyond_floats():
    q = zxw.Calculus(3)
    assert route_of(q.w_node(2)) is None
    g = q.z_box(0, 1, [1e-19, 1e19])
    for _ in range(20):
        g += q.z_box(1, 1, [1e-19, 1e19])
    assert route_of(g) is None


def test_the_price_grows_as_the_square_root():
    for d, counts, most in (2, (50, 70), 0.41), (3, (30, 44), 0.51), (5, (20, 30), 0.51):
        rng = random.Random(0)
        first, last = (route_of(tangle(rng, d, n, lambda rng, d: t_spider(d))).time for n in counts)
        assert 0.35 < math.log(last / first, d) / (counts[1] - counts[0]) < most


@pytest.mark.parametrize(("d", "count"), [(2, 34), (3, 21)])
def test_it_keeps_to_its_memory(d, count):
    g = tangle(random.Random(0), d, count)
    route, roomy = route_of(g, budget=2 * 10**6), route_of(g)
    assert route.memory <= 2 * 10**6 < roomy.memory
    values = []
    for each in route, roomy:
        tracemalloc.start()
        values.append(floats(each)[0])
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert peak <= each.memory
    assert values[0] == pytest.approx(values[1], rel=1e-10)


@pytest.mark.parametrize("pool", [ThreadPoolExecutor, ProcessPoolExecutor])
def test_an_executor_gives_the_same_bits_and_progress_is_steady(pool, monkeypatch):
    route, reports = route_of(tangle(random.Random(0), 3, 25), max_entries=3**10), []
    alone = floats(route)
    bar = nullcontext(lambda done, total: reports.append(done / total))
    monkeypatch.setattr(decomposition, "progress_bar", lambda title, show: bar)
    with pool(2) as executor:
        assert floats(route, executor) == alone
    assert len(set(reports)) >= 3 and reports == sorted(reports) and reports[-1] == 1


def test_a_failed_task_cancels_those_that_wait():
    class Failing:
        _max_workers, futures = 1, deque()

        def submit(self, job, *args):
            self.futures.append(future := Future())
            if len(self.futures) == 1:
                future.set_exception(OSError("The worker died."))
            return future

    with pytest.raises(OSError, match="died"):
        floats(route_of(tangle(random.Random(0), 3, 30)), Failing())
    assert [future.cancelled() for future in Failing.futures] == [False, True]
