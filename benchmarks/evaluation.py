"""The state of a layered circuit: pyzx_zxw against hand-written NumPy, quimb and Cirq.

python benchmarks/evaluation.py [QUDITS DIM LAYERS]
python benchmarks/evaluation.py --plot docs/time_against_d.svg
"""

import argparse
import importlib.util
import multiprocessing
import resource
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
from circuits import state_graph
from peers import best_time, cirq_state, layered, numpy_state, quimb_state

SHAPES = [(2, 1024, 10), (2, 2048, 10), (3, 128, 6), (13, 3, 10), (2, 1009, 10), (4, 40, 6), (7, 8, 6)]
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


def times(qudits, dim, layers, peers):
    """The best time of each method. The fast ones take turns, so that they share the machine's moods."""
    gates, best = layered(qudits, dim, layers), {}
    expected = zxw_state(qudits, dim, gates)
    for methods, rounds in ([zxw_state, numpy_state], 5), (peers, 2):
        for method in methods * rounds:
            if best.get(method, 0) < 5:
                seconds, state = best_time(partial(method, qudits, dim, gates), 1)
                best[method] = min(seconds, best.get(method, seconds))
                if not np.linalg.norm(state - expected) < 1e-9:
                    sys.exit(f"The state of {method.__name__} differs.")
    return best


def table(shapes):
    # First, since a child starts with the peak of its parent.
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as pool:
        ratios = list(pool.map(memory_ratio, *zip(*shapes, strict=True)))
    for shape, ratio in zip(shapes, ratios, strict=True):
        has_cirq = shape[1] <= MAX_CIRQ_DIM and importlib.util.find_spec("cirq")
        best = times(*shape, [quimb_state] + [cirq_state] * bool(has_cirq))
        gain = min(best[numpy_state], best[quimb_state]) / best[zxw_state]
        figures = "  ".join(f"{method.__name__} {seconds:.2f} s" for method, seconds in best.items())
        print(f"{shape}  {figures}  gain {gain:.2f}  memory {ratio:.1f} x the result", flush=True)


def plot(path):
    import matplotlib.pyplot as plt

    dims = [2**k for k in range(3, 12)]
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
    arguments = parser.parse_args()
    plot(arguments.plot) if arguments.plot else table([tuple(arguments.shape)] if arguments.shape else SHAPES)
