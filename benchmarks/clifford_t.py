"""Amplitudes of random Clifford+T circuits: beside QuiZX at d = 2, and as the T-count grows at an odd prime.

pip install --no-deps quizx
python benchmarks/clifford_t.py --help

Times are CPU seconds, as medians over the seeds.
"""

import argparse
import math
import random
import time
from statistics import median

import pyzx_zxw as zxw

# Reduction removes about a third of the T gates that stand anywhere. Few of the stubborn ones go: they are
# in the middle half of the circuit, and each is followed by an H.
PLACES = "anywhere", "stubborn"


def circuit(wires, gates, t_count, dim, place, seed):
    names, stretch = (["T"], (0, 1)) if place == "anywhere" else (["T", "H"], (0.25, 0.75))
    rng, c = (
        random.Random(seed),
        zxw.generate.clifford_circuit(wires, gates - len(names) * t_count, dim, seed),
    )
    for _ in range(t_count):
        wire, i = rng.randrange(wires), int(rng.uniform(*stretch) * len(c.gates))
        c.gates[i:i] = [zxw.Gate(name, wire) for name in names]
    return c


def timed(job, *args, **options):
    start = time.process_time()
    result = job(*args, **options)
    return time.process_time() - start, result


def ours(c, exact=False):
    return timed(zxw.amplitude, c, [0] * c.qudits, [0] * c.qudits, exact=exact, progress=False)


def theirs(reduced):
    """The seconds of QuiZX's decomposer alone, the T-count that it starts from, and the value."""
    import quizx

    reduced, g = zxw.to_pyzx(reduced), quizx.VecGraph()
    ids = {v: g.add_vertex(reduced.type(v), 0, 0, reduced.phase(v)) for v in reduced.vertices()}
    for edge in reduced.edges():
        g.add_edge(tuple(ids[v] for v in reduced.edge_st(edge)), reduced.edge_type(edge))
    quizx.full_simp(g)
    left = sum(g.phase(v).denominator > 2 for v in g.vertices())
    decomposer = quizx.Decomposer(g, simp=quizx.SimpFunc.FullSimp)
    seconds, _ = timed(decomposer.decompose)
    return seconds, left, decomposer.get_scalar().to_number() * reduced.scalar.to_number()


def qubits(args, t_count, place):
    rows = []
    for seed in args.seeds:
        c = circuit(args.wires, args.gates, t_count, 2, place, seed)
        # QuiZX's float scalar overflows while it reduces so long a circuit, so it gets a reduced diagram.
        g = c.to_graph()
        g.apply_state([0] * c.qudits)
        g.apply_effect([0] * c.qudits)
        zxw.clifford_simp(g)
        (whole, value), (seconds, same) = ours(c), timed(zxw.amplitude, g, progress=False)
        peer, left, other = theirs(g)
        assert max(abs(value - other), abs(same - other)) <= 1e-8 * max(abs(other), 2 ** (-args.wires / 2))
        rows.append((left, peer, seconds, seconds / peer, whole, whole / peer))
    left, peer, seconds, ratio, whole, whole_ratio = map(median, zip(*rows, strict=True))
    *_, worst, _, whole_worst = map(max, zip(*rows, strict=True))
    print(f"d = 2, {t_count} T gates {place}, {left:.0f} after reduction. QuiZX's decomposer: {peer:.2f} s")
    print(f"  ours from the same diagram: {seconds:.2f} s, ratio {ratio:.2f}, at worst {worst:.2f}")
    print(
        f"  from the circuit: {whole:.2f} s, ratio {whole_ratio:.2f}, at worst {whole_worst:.2f}", flush=True
    )


def qudits(args, place):
    before = None
    for t_count in args.t_counts:
        circuits = [circuit(args.wires, args.gates, t_count, args.dim, place, seed) for seed in args.seeds]
        runs = [ours(c) for c in circuits]
        seconds = median(x for x, _ in runs)
        if before:
            rate = math.log(seconds / before[1], args.dim) / (t_count - before[0])
            remark = f"That is a growth of {args.dim}^({rate:.2f} t)."
        else:
            exact_seconds, exact = ours(circuits[0], exact=True)
            assert abs(runs[0][1] - complex(exact)) <= 1e-9 * abs(exact)
            remark = f"Exactly, the first takes {exact_seconds / runs[0][0]:.1f} times as long."
        print(f"d = {args.dim}, {t_count} T gates {place}: {seconds:.2f} s. {remark}", flush=True)
        before = t_count, seconds


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--wires", type=int, default=40)
    parser.add_argument("--gates", type=int, default=2000)
    parser.add_argument("--seeds", type=int, nargs="+", default=[0, 1, 2])
    parser.add_argument("--places", choices=PLACES, nargs="+", default=list(PLACES))
    parser.add_argument("--qubit-t-counts", type=int, nargs="*", default=[50], help="none skips QuiZX")
    parser.add_argument("--dim", type=int, default=3, help="the prime for --t-counts")
    parser.add_argument("--t-counts", type=int, nargs="*", default=[32, 34])
    args = parser.parse_args()
    ours(circuit(4, 40, 4, 2, "anywhere", 0))  # Imports are not timed.
    for place in args.places:
        for t_count in args.qubit_t_counts:
            qubits(args, t_count, place)
        qudits(args, place)
