"""How often ill-conditioned diagrams come out right or warn, and what checked and exact evaluation cost.

Run it from the top of a clone: python -m benchmarks.precision [seeds]
"""

import random
import statistics
import sys
import time
import warnings
from collections import Counter
from unittest import mock

import numpy as np

import pyzx_zxw as zxw
from pyzx_zxw.tensor import rounded
from tests import conditioning


def seconds(job):
    times = []
    for _ in range(5):
        start = time.perf_counter()
        job()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def colourings(side, d):
    """Each edge of the grid forbids that the difference of its ends is 0."""
    g = zxw.Graph(d)
    sites = {(x, y): g.add_vertex(zxw.ZBox(), y, x) for x in range(side) for y in range(side)}
    for (x, y), v in sites.items():
        for u in filter(None, (sites.get((x + 1, y)), sites.get((x, y + 1)))):
            gap, shift = g.add_vertex(zxw.XSpider(1), y, x), g.add_vertex(zxw.ZBox([1] * (d - 2) + [0]), y, x)
            g.add_edges([(v, gap), (gap, u), (gap, shift)])
    return g


def damped(wires, d, layers, seed):
    rng, q = np.random.default_rng(seed), zxw.Calculus(d)
    g = q.basis_state([0] * wires)
    for _ in range(layers):
        c = zxw.Circuit(wires, d)
        for wire in range(wires):
            c.add_gate("H", wire)
            c.add_gate("PHASE", wire, angles=rng.random(d - 1))
        for wire in range(wires - 1):
            c.add_gate("CZ", wire, wire + 1)
        g += c.to_graph()
        g += q.z_box(1, 1, rng.uniform(0.5, 1, d - 1)) @ q.identity(wires - 1)
    return g


if __name__ == "__main__":
    counts = Counter()
    for seed in range(int(sys.argv[1]) if sys.argv[1:] else 300):
        rng = random.Random(seed)
        g, right = conditioning.problem(rng, rng.choice([2, 3, 4, 6, 9, 20, 51, 64] * 3 + [128, 512]))
        for stage in "as built", "reduced":
            counts[stage, found := conditioning.outcome(g, right)] += 1
            if found == "wrong":
                print("wrong:", seed, stage)
            zxw.full_reduce(g)
    print(dict(sorted(counts.items())))

    warnings.simplefilter("error", zxw.PrecisionWarning)
    for side, d in (10, 3), (8, 3), (7, 4):
        g = colourings(side, d)
        floats, exact = (
            seconds(lambda g=g: zxw.amplitude(g)),
            seconds(lambda g=g: zxw.amplitude(g, exact=True)),
        )
        count = zxw.amplitude(g, exact=True)
        print(f"{d}-colourings of {side} x {side}: {count}, {exact:.2f} s, {exact / floats:.1f} times floats")
    for shape in (2, 1024, 6), (3, 128, 4), (11, 3, 8), (4, 5, 10):
        ratios = []
        for g in (damped(*shape, seed) for seed in range(3)):
            checked = seconds(g.to_tensor)
            with mock.patch.object(rounded, "_may_cancel", lambda network: False):
                ratios.append(checked / seconds(g.to_tensor))
        print(f"damped circuit {shape}: the estimate makes it {statistics.median(ratios):.2f} times as long")
