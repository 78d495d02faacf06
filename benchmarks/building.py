"""How the time to build and simplify grows with size, beside PyZX building the same chain.

python benchmarks/building.py
"""

import random
from functools import partial

import pyzx as zx
from peers import best_time

import pyzx_zxw as zxw


def by_vertex(graph, kind, size):
    last = graph.add_vertex(kind, 0, 0)
    for row in range(1, size):
        v = graph.add_vertex(kind, 0, row)
        graph.add_edge((last, v))
        last = v


def by_compose(size):
    q = zxw.Calculus(3)
    graph, piece = q.identity(), q.hadamard()
    for _ in range(size):
        graph.compose(piece)


def circuit_graph(size, dim):
    rng, circuit = random.Random(0), zxw.Circuit(20, dim)
    for name in rng.choices(["H", "S", "SUM", "CZ"], k=size * 4 // 7):
        circuit.add_gate(name, *rng.sample(range(20), 1 if name in ("H", "S") else 2))
    return circuit.to_graph()


def with_w(size, dim):
    """A chain of pieces with effects to add up, units to remove and triangles to cancel."""
    q = zxw.Calculus(dim)
    effects = q.z_box(1, 0, [2, 3]) @ q.z_box(1, 0) @ q.x_spider(1, 0) @ q.identity()
    piece = q.w_node(4) >> effects >> q.triangle() >> q.triangle(inverse=True) >> q.z_box(1, 1, [-1, 1])
    graph = q.basis_state([1])
    for _ in range(size // 7):
        graph.compose(piece)
    return graph


def simplify(size, dim, build=circuit_graph):
    graphs = (build(size, dim) for _ in range(3))
    return min(best_time(partial(zxw.basic_simp, graph, progress=False), 1)[0] for graph in graphs)


JOBS = {
    "add_vertex, add_edge": lambda n: best_time(lambda: by_vertex(zxw.Graph(3), zxw.ZBox(), n), 3)[0],
    "the same in PyZX": lambda n: best_time(lambda: by_vertex(zx.Graph(), zx.VertexType.Z, n), 3)[0],
    "compose": lambda n: best_time(lambda: by_compose(n), 3)[0],
    "basic_simp, d = 3": lambda n: simplify(n, 3),
    "the same, with W nodes": lambda n: simplify(n, 3, with_w),
    "the same, d = 1000003": lambda n: simplify(n, 1_000_003),
}

if __name__ == "__main__":
    print(f"{'vertices':22}{'20,000':>9}{'200,000':>10}{'ratio':>8}")
    for job, seconds in JOBS.items():
        small, large = seconds(20_000), seconds(200_000)
        print(f"{job:22}{small:7.2f} s{large:8.2f} s{large / small:8.1f}")
