"""How the time to build and simplify grows with size, beside PyZX building the same chain.

python benchmarks/building.py
"""

import random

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


def simplify(size, dim):
    graphs = [circuit_graph(size, dim) for _ in range(3)]
    return best_time(lambda: zxw.basic_simp(graphs.pop()), repeats=3)[0]


JOBS = {
    "add_vertex, add_edge": lambda n: best_time(lambda: by_vertex(zxw.Graph(3), zxw.ZBox(), n), 3)[0],
    "the same in PyZX": lambda n: best_time(lambda: by_vertex(zx.Graph(), zx.VertexType.Z, n), 3)[0],
    "compose": lambda n: best_time(lambda: by_compose(n), 3)[0],
    "basic_simp, d = 3": lambda n: simplify(n, 3),
    "the same, d = 1000003": lambda n: simplify(n, 1_000_003),
}

if __name__ == "__main__":
    print(f"{'vertices':22}{'10,000':>9}{'100,000':>10}{'ratio':>8}")
    for job, seconds in JOBS.items():
        small, large = seconds(10_000), seconds(100_000)
        print(f"{job:22}{small:7.2f} s{large:8.2f} s{large / small:8.1f}")
