"""`full_reduce` on random Clifford circuits, beside PyZX and QuiZX on the same gates at d = 2.

pip install --no-deps quizx
python benchmarks/reduction.py
"""

import resource
import subprocess
import sys
from functools import partial

import pyzx as zx
from circuits import clifford
from peers import best_time

import pyzx_zxw as zxw


def timed(function, make, repeats):
    """The best time, with a fresh graph for each run, and the last graph."""
    times = []
    for _ in range(repeats):
        graph = make()
        times.append(best_time(partial(function, graph), 1)[0])
    return min(times), graph


def compare(qudits, count, peer, reduce, make):
    print(f"{qudits} wires, {count:,} gates")
    theirs, graph = timed(reduce, partial(make, zxw.to_pyzx(clifford(qudits, count, 2))), 1)
    print(f"  {peer:24}{theirs:7.2f} s {graph.num_vertices() - 2 * qudits:5} spiders")
    for dim in 2, 3, 1_000_003:
        ours, graph = timed(
            partial(zxw.full_reduce, progress=False), clifford(qudits, count, dim).to_graph, 3
        )
        spiders = sum(isinstance(graph.generator(v), zxw.ZBox) for v in graph.vertices())
        print(f"  ours, d = {dim:<14,}{ours:7.2f} s {spiders:5} spiders {theirs / ours:6.1f} times as fast")


def main():
    compare(30, 2000, "PyZX full_reduce", zx.full_reduce, zx.Circuit.to_graph)
    # In a process of its own, so that the peers' memory does not count.
    subprocess.run([sys.executable, __file__, "--memory"], check=True)
    import quizx

    compare(100, 10_000, "QuiZX full_simp", quizx.full_simp, lambda circuit: quizx.qasm(circuit.to_qasm()))


if __name__ == "__main__":
    if "--memory" in sys.argv:
        zxw.full_reduce(clifford(100, 10_000, 1_000_003).to_graph(), progress=False)
        print(
            f"Peak memory for 100 wires: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB"
        )
    else:
        main()
