"""The state of a layered circuit: pyzx_zxw against hand-written NumPy, quimb and Cirq.

The gain is over the better of NumPy and quimb, with the graph already built, as a median over the seeds. The
floor is the gain that the circuit's FFTs alone would have, on all cores.

python benchmarks/evaluation.py [QUDITS DIM LAYERS] [--seeds N] [--memory] [--cirq]
python benchmarks/evaluation.py --plot docs/time_against_d.svg
"""

import argparse
import multiprocessing
import resource
import statistics
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
import scipy.fft
from circuits import state_graph
from peers import best_time, cirq_state, layered, numpy_state, quimb_state

SHAPES = [(2, 1024, 10), (2, 2048, 10), (3, 128, 6), (4, 36, 6), (13, 3, 10)]
# quimb multiplies by a dense Fourier matrix, and is far behind NumPy beyond this d.
MAX_QUIMB_DIM = 128
# Cirq needs a matrix of d⁴ entries for each gate on two wires.
MAX_CIRQ_DIM = 16


def zxw_state(qudits, dim, gates):
    return state_graph(qudits, dim, gates).to_tensor()


def memory_ratio(qudits, dim, layers):
    """How far one state raises the peak resident size of a fresh process, over the size of that state."""

    def peak():
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)

    zxw_state(2, 32, layered(2, 32, 2))
    before = peak()
    state = zxw_state(qudits, dim, layered(qudits, dim, layers))
    return (peak() - before) / state.nbytes


def transforms(state, gates):
    """One FFT for each H after the first layer, which acts on a product state."""
    for wire in [wires[0] for name, wires, _ in gates if name == "H"][state.ndim :]:
        state = scipy.fft.ifft(state, axis=wire, norm="ortho", overwrite_x=True, workers=-1)


def times(qudits, dim, layers, peers, seed=0):
    """The time of each method for one circuit."""
    gates, found = layered(qudits, dim, layers, seed), {}
    found[zxw_state], expected = best_time(state_graph(qudits, dim, gates).to_tensor, 1)
    for method in numpy_state, *peers:
        found[method], state = best_time(partial(method, qudits, dim, gates), 1)
        if not np.linalg.norm(state - expected) < 1e-9:
            sys.exit(f"The state of {method.__name__} differs.")
    found[transforms] = best_time(partial(transforms, expected, gates), 1)[0]
    return found


def memory_table(shapes):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as pool:
        for shape, ratio in zip(shapes, pool.map(memory_ratio, *zip(*shapes, strict=True)), strict=True):
            print(f"{shape}  memory {ratio:.1f} x the result", flush=True)


def table(shapes, seeds, has_cirq):
    # Nobody's imports are timed, and neither is the loading of our compiled loops.
    times(2, 32, 2, [quimb_state])
    zxw_state(2, 1024, layered(2, 1024, 80))
    for shape in shapes:
        peers = [quimb_state] * (shape[1] <= MAX_QUIMB_DIM) + [cirq_state] * (
            has_cirq and shape[1] <= MAX_CIRQ_DIM
        )
        rows = [times(*shape, peers, seed) for seed in range(seeds)]
        gain, floor = (
            statistics.median(
                min(row[numpy_state], row.get(quimb_state, np.inf)) / row[method] for row in rows
            )
            for method in (zxw_state, transforms)
        )
        figures = "  ".join(
            f"{x.__name__} {statistics.median(row[x] for row in rows):.2f} s" for x in rows[0]
        )
        print(f"{shape}  {figures}  gain {gain:.2f}  floor {floor:.2f}", flush=True)


def plot(path):
    import matplotlib.pyplot as plt

    dims = [2**k for k in range(3, 12)]
    times(2, 32, 2, [quimb_state])
    rows = [times(2, dim, 10, [quimb_state]) for dim in dims]
    plt.rcParams["svg.fonttype"] = "none"
    figure, axes = plt.subplots(figsize=(6, 3.6), layout="constrained")
    for method, name in (quimb_state, "quimb"), (numpy_state, "NumPy"), (zxw_state, "pyzx_zxw"):
        axes.loglog(dims, [row[method] for row in rows], "o-", label=name)
    axes.set(xlabel="d", ylabel="seconds", title="The state of two qudits after ten layers")
    axes.set_xticks(dims, map(str, dims))
    axes.minorticks_off()
    axes.legend()
    figure.savefig(path, metadata={"Date": None, "Creator": None})


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shape", type=int, nargs="*")
    parser.add_argument("--plot")
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--memory", action="store_true", help="measure the peak memory instead")
    parser.add_argument("--cirq", action="store_true", help="time Cirq too")
    arguments = parser.parse_args()
    shapes = [tuple(arguments.shape)] if arguments.shape else SHAPES
    if arguments.plot:
        plot(arguments.plot)
    elif arguments.memory:
        memory_table(shapes)
    else:
        table(shapes, arguments.seeds, arguments.cirq)
