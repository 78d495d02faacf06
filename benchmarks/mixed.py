"""Wires of different dimensions, beside NumPy and SciPy written by hand for each task.

Each line has the medians, over shapes and seeds, of our CPU time, of the peer's, and of their ratio.

python benchmarks/mixed.py
"""

import math
import statistics
import time
import tracemalloc
from fractions import Fraction
from functools import reduce
from operator import matmul

import numpy as np
import scipy.fft
import scipy.sparse as sparse

import pyzx_zxw as zxw

COUPLING = [(1, {0: "adag", 1: "a"}), (1, {0: "a", 1: "adag"})]
MODES = [(50_000, 0), (100_000, 1), (200_000, 2)]


def random_state(dims, seed):
    vector = np.random.default_rng(seed).normal(size=(math.prod(dims), 2)) @ [1, 1j]
    return vector / np.linalg.norm(vector)


# Each task gives our way and the peer's. Both start from the same arrays, and build all else in their time.


def cavity(d, seed):
    """A state, its diagram, and the makers of our Hamiltonian and of SciPy's."""
    vector, terms = random_state([2, d], seed), [*COUPLING, (0.9, {1: "n"}), (0.4, {0: "Z"})]

    def theirs():
        lower = sparse.diags_array(np.sqrt(np.arange(1, d)), offsets=1)
        half = sparse.kron([[0, 0], [1, 0]], lower)
        return half + half.T + sparse.diags_array(np.add.outer([0.4, -0.4], 0.9 * np.arange(d)).ravel())

    return vector, zxw.mixed.matrix(vector, [], [2, d]), lambda: zxw.hamiltonian(2, [2, d], terms), theirs


def hamiltonian_on_a_state(d, seed):
    vector, state, ours, theirs = cavity(d, seed)
    return lambda: (state >> ours()).to_tensor().ravel(), lambda: theirs() @ vector


def energy(d, seed):
    vector, state, ours, theirs = cavity(d, seed)
    return lambda: zxw.expectation(state, ours()), lambda: np.vdot(vector, theirs() @ vector)


def turned(vector, times):
    """The closed form: |1, n⟩ and |0, n + 1⟩ turn into each other at the rate √(n + 1)."""
    ground, excited = vector.reshape(2, -1)
    angles = np.multiply.outer(times, np.sqrt(np.arange(1, len(ground))))
    cos, sin, result = np.cos(angles), np.sin(angles), np.tile([ground, excited], (len(times), 1, 1))
    result[:, 0, 1:] = cos * ground[1:] - 1j * sin * excited[:-1]
    result[:, 1, :-1] = cos * excited[:-1] - 1j * sin * ground[1:]
    return result


def evolution(d, seed):
    vector, state, *_ = cavity(d, seed)
    return (
        lambda: (state >> zxw.evolution(2, [2, d], COUPLING, 0.3)).to_tensor(),
        lambda: turned(vector, [0.3])[0],
    )


def sweep(d, seed):
    (vector, state, *_), times = cavity(d, seed), np.linspace(0, 50, 5000)

    def ours():
        evolved = state >> zxw.evolution(2, [2, d], COUPLING, zxw.new_var("t"))
        return zxw.compile(evolved, zxw.hamiltonian(2, [2, d], [(1, {0: "n"})]))({"t": times})

    return ours, lambda: (abs(turned(vector, times)[:, 1]) ** 2).sum(1)


def circuit(dims, seed):
    """Four layers of H and a random PHASE on each wire, with a SUM between neighbours."""
    rng, gates = np.random.default_rng(seed), []
    for _ in range(4):
        for wire, d in enumerate(dims):
            gates += [("H", (wire,), {}), ("PHASE", (wire,), {"angles": 2 * rng.random(d - 1)})]
        gates += [("SUM", (wire, wire + 1)[:: rng.choice([1, -1])], {}) for wire in range(len(dims) - 1)]

    def ours():
        c = zxw.Circuit(len(dims), dims)
        for name, wires, options in gates:
            c.add_gate(name, *wires, **options)
        return (zxw.mixed.basis_state(dims, [0] * len(dims)) >> c.to_graph()).to_tensor()

    def theirs():
        state, levels = np.zeros(dims, complex), np.ogrid[tuple(map(slice, dims))]
        state.flat[0] = 1
        for name, wires, options in gates:
            if name == "H":
                state = scipy.fft.ifft(state, axis=wires[0], norm="ortho", overwrite_x=True)
            elif name == "PHASE":
                state *= np.exp(1j * np.pi * np.r_[0, options["angles"]])[levels[wires[0]]]
            else:
                control, target = wires
                state = np.take_along_axis(state, (levels[target] - levels[control]) % dims[target], target)
        return state

    return ours, theirs


def reshapes(size, seed):
    """Ten times: split the wire at a random divisor, swap the two parts, and merge them."""
    rng, vector = np.random.default_rng(seed), random_state([size], seed)
    divisors = [m for m in range(2, math.isqrt(size)) if not size % m]
    shapes = [(m, size // m) for m in rng.choice(divisors, 10).tolist()]

    def ours():
        g = zxw.mixed.matrix(vector, [], [size])
        for m, n in shapes:
            g = g >> zxw.mixed.splitter(m, n) >> zxw.mixed.swap(m, n) >> zxw.mixed.merger(n, m)
        return g.to_tensor()

    return ours, lambda: reduce(lambda x, shape: x.reshape(shape).T.ravel(), shapes, vector)


def aklt(sites, seed, exact=False):
    """⟨Sz Sz⟩ at two random sites, without the norm. The peer multiplies transfer matrices."""
    first = int(np.random.default_rng(seed).integers(sites - 4))
    pair, sz = (first, first + 3), np.diag([1, 0, -1])

    def ours():
        q = zxw.Calculus(2)
        singlet = q.x_spider(0, 2, 1) >> q.z_spider(1, 1, [1]) @ q.identity()
        projections = [q.identity(), *[zxw.mixed.symmetriser(2).transpose()] * sites, q.identity()]
        chain = reduce(matmul, [singlet] * (sites + 1)) >> reduce(matmul, projections)
        operator = zxw.hamiltonian(sites + 2, chain.output_dims, [(1, {1 + site: sz for site in pair})])
        return complex(zxw.expectation(chain, operator, exact=exact))

    def theirs():
        singlet, half = np.array([[0, 1], [-1, 0]]), Fraction(1, 2) if exact else 0.5
        blocks = [np.array(x) @ singlet for x in ([[1, 0], [0, 0]], [[0, 1], [1, 0]], [[0, 0], [0, 1]])]
        plus, zero, minus = (np.kron(x, x).astype(object if exact else float) for x in blocks)
        plain, measured, ends = plus + half * zero + minus, plus - minus, np.eye(2, dtype=int).ravel()
        return complex(reduce(matmul, (measured if i in pair else plain for i in range(sites)), ends) @ ends)

    return ours, theirs


def cpu_time(function):
    start = time.process_time()
    result = function()
    return time.process_time() - start, result


def peak_memory(function):
    tracemalloc.start()
    function()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def report(name, task, cases, measures_memory=False):
    times, peaks = [], []
    for case in cases:
        ways = task(*case)
        (ours, found), (theirs, expected) = (
            min((cpu_time(way) for _ in range(2)), key=lambda run: run[0]) for way in ways
        )
        if not (error := np.max(abs(found - expected)) / np.max(abs(expected))) < 1e-9:
            raise SystemExit(f"{name}, {case}: the results differ by {error:.1e}.")
        times.append((ours, theirs))
        if measures_memory:
            peaks.append([peak_memory(way) / 1e6 for way in ways])
    line = f"{name:28}"
    for pairs, unit, digits in (times, "s", 4), (peaks, "MB", 0):
        if pairs:
            ours, theirs, ratio = map(statistics.median, zip(*((a, b, a / b) for a, b in pairs), strict=True))
            line += f" {ours:7.{digits}f} {unit}   peer {theirs:7.{digits}f} {unit} {ratio:7.1f} x  "
    print(line, flush=True)


if __name__ == "__main__":
    report("H on a qubit and a mode", hamiltonian_on_a_state, MODES, measures_memory=True)
    report("its expectation", energy, MODES, measures_memory=True)
    report("its evolution", evolution, MODES, measures_memory=True)
    report("a sweep of 5,000 times", sweep, [(60, 0), (150, 1), (400, 2)])
    shapes = [(2, 3, 5, 2, 7, 3, 4, 2, 6, 3), (2, 40, 3, 64, 2, 25), (2, 3) * 7]
    report("a circuit on a state", circuit, [(dims, seed) for dims in shapes for seed in range(2)])
    report("splitters and mergers", reshapes, [(55_440, 0), (2**18, 1), (720_720, 2)])
    report("AKLT correlation", aklt, [(30, 0), (60, 1), (120, 2)])
    report("AKLT correlation, exactly", aklt, [(30, 0, True), (60, 1, True), (120, 2, True)])
