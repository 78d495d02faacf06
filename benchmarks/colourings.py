"""Counting the colourings of a graph: our whole time, building included, over that of quimb.

python benchmarks/colourings.py [--grids SIDE ...] [--regular VERTICES ...] [--colours D] [--seeds N]
"""

import argparse
import math
import random
import statistics
import sys
import time

import numpy as np
import quimb.tensor as qtn

import pyzx_zxw as zxw


def grid(side):
    cells = range(side * side)
    return [(v, v + 1) for v in cells if (v + 1) % side] + [(v, v + side) for v in cells[:-side]]


def regular(vertices, seed):
    """Three edges at each vertex, paired at random."""
    rng, ends = random.Random(seed), [*range(vertices)] * 3
    while True:
        rng.shuffle(ends)
        edges = {(min(pair), max(pair)) for pair in zip(ends[::2], ends[1::2], strict=True)}
        if 2 * len(edges) == len(ends) and all(u != v for u, v in edges):
            return sorted(edges)


def colourings(edges, d):
    """Each edge forbids that the difference of its ends is 0."""
    g, unequal = zxw.Graph(d), zxw.ZBox([1] * (d - 2) + [0])
    sites = [g.add_vertex(zxw.ZBox(), 0, v) for v in range(1 + max(map(max, edges)))]
    for u, v in edges:
        gap, shift = g.add_vertex(zxw.XSpider(1), 1, u), g.add_vertex(unequal, 2, u)
        g.add_edges([(sites[u], gap), (gap, sites[v]), (gap, shift)])
    return g


def ours(edges, d):
    return zxw.amplitude(colourings(edges, d)).real


def quimb(edges, d):
    unequal = 1 - np.eye(d)
    network = qtn.TensorNetwork([qtn.Tensor(unequal, (f"v{u}", f"v{v}")) for u, v in edges])
    return network.contract(all, output_inds=(), optimize="auto")


def compare(title, graphs, d):
    times = {ours: [], quimb: []}
    for edges in graphs:
        counts = []
        for method, seconds in times.items():
            start = time.perf_counter()
            counts.append(method(edges, d))
            seconds.append(time.perf_counter() - start)
        if not math.isclose(*counts, rel_tol=1e-9):
            sys.exit(f"The counts differ: {counts}.")
    ratio = statistics.median(a / b for a, b in zip(*times.values(), strict=True))
    figures = "  ".join(f"{method.__name__} {statistics.median(x):.3f} s" for method, x in times.items())
    print(f"{title:28}{figures}  ratio {ratio:.2f}", flush=True)


def shuffled(edges, seed):
    """quimb remembers the order that it found for a network, so each run lists the edges anew."""
    return random.Random(seed).sample(edges, len(edges))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--grids", type=int, nargs="*", default=[8, 10, 12])
    parser.add_argument("--regular", type=int, nargs="*", default=[60, 80, 100])
    parser.add_argument("--colours", type=int, default=3)
    parser.add_argument("--seeds", type=int, default=3)
    arguments = parser.parse_args()
    d, seeds = arguments.colours, range(arguments.seeds)
    for method in ours, quimb:
        method(grid(7), d)
    for side in arguments.grids:
        compare(f"{side} x {side} grid", [shuffled(grid(side), seed) for seed in seeds], d)
    for vertices in arguments.regular:
        compare(f"3-regular, {vertices} vertices", [regular(vertices, seed) for seed in seeds], d)
