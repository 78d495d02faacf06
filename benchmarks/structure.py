"""Evaluation where the structure of a diagram does the work.

python benchmarks/structure.py [QUBIT CIRCUIT FILES]
"""

import sys
import tracemalloc
from functools import partial
from itertools import pairwise
from pathlib import Path

import numpy as np
import pyzx as zx
import scipy.fft
from circuits import clifford, state_graph
from peers import best_time, layered

import pyzx_zxw as zxw


def measure(title, function, repeats=3):
    seconds, result = best_time(function, repeats)
    tracemalloc.start()
    function()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    print(f"{title:58}{seconds * 1000:9.1f} ms {peak / 1e6:7.1f} MB", flush=True)
    return result


def ladder(dim, rungs):
    """The weights of the last two spins of a clock model on a ladder. It is no circuit."""
    bond = np.exp(np.cos(2 * np.pi * np.arange(dim) / dim) - 1)
    spectrum = scipy.fft.fft(bond).real

    def ours():
        g, ends = zxw.Graph(dim), []
        for row in range(rungs):
            spins = [g.add_vertex(zxw.ZBox(), side, 4 * row) for side in (0, 1)]
            for u, v in [spins, *zip(ends, spins, strict=False)]:
                kinds = zxw.Hadamard(), zxw.ZBox(spectrum[1:] / spectrum[0]), zxw.Hadamard(-1)
                path = [u, *(g.add_vertex(kind, 0, (g.row(u) + g.row(v)) / 2) for kind in kinds), v]
                g.add_edges(pairwise(path))
                g.scalar.add_float(spectrum[0])
            ends = spins
        g.set_outputs([g.add_vertex(row=4 * rungs) for _ in ends])
        g.add_edges(zip(ends, g.outputs(), strict=True))
        return g.to_tensor()

    def by_hand():
        rung = bond[np.subtract.outer(np.arange(dim), np.arange(dim))]
        state = rung.astype(complex)
        for _ in range(rungs - 1):
            state = scipy.fft.fft2(state, overwrite_x=True)
            state *= spectrum
            state *= spectrum[:, None]
            state = scipy.fft.ifft2(state, overwrite_x=True)
            state *= rung
        return state

    title = f"ladder of {rungs} rungs, d = {dim}"
    if not np.allclose(measure(title, ours), measure("  the same in NumPy", by_hand), atol=0):
        sys.exit("The weights differ.")


def main():
    ladder(1024, 8)
    for dim in 3, 12, 1_000_003:
        amplitude = partial(zxw.amplitude, clifford(50, 2000, dim), [0] * 50, [0] * 50)
        measure(f"Clifford amplitude, 50 wires, 2,000 gates, d = {dim:,}", amplitude)
    for layers in 5, 20:
        wire = state_graph(1, 2**20, layered(1, 2**20, layers))
        measure(f"one wire, {layers} times H and PHASE, d = 2^20 (16.8 MB)", wire.to_tensor, 1)
    for legs in 250, 1000, 4000:
        q = zxw.Calculus(1000)
        state = q.x_spider(0, 1, 1) >> q.w_node(legs)
        measure(f"norm of a W state, {legs:,} legs, d = 1,000", (state >> state.adjoint()).to_tensor)
    q, rng = zxw.Calculus(1000), np.random.default_rng(0)
    state = q.z_box(0, 1, rng.normal(size=999)) >> q.w_node(1000)
    measure("the same with any green state, 1,000 legs", (state >> state.adjoint()).to_tensor, 1)
    q = zxw.Calculus(3)
    small = q.z_box(1, 2, [2, 1j]) >> (q.hadamard() @ q.w_node()) >> (q.x_spider(2, 1, 1) @ q.triangle())
    small = small >> (q.multiplier(2) @ q.z_spider(1, 1, [0.3, 0.4])) >> (q.hadamard(2) @ q.v_box())
    small = small >> q.z_box(2, 1)
    measure(f"{small.num_vertices() - 2} vertices, d = 3", small.to_tensor, 50)
    circuits = {Path(path).name: zx.Circuit.load(path) for path in sys.argv[1:]}
    for name, circuit in (circuits or {"random": zx.generate.CNOT_HAD_PHASE_circuit(7, 100, seed=0)}).items():
        theirs, expected = best_time(circuit.to_matrix, 2)
        ours, matrix = best_time(lambda c=circuit: zxw.from_pyzx(c).to_matrix(), 2)
        print(f"to_matrix of {name:22}{ours:7.3f} s   PyZX {theirs:7.3f} s   gain {theirs / ours:.0f}")
        if not np.allclose(matrix, expected):
            sys.exit("The matrices differ.")


if __name__ == "__main__":
    main()
