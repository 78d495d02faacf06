"""The state of a layered circuit: pyzx_zxw against quimb and hand-written NumPy.

python benchmarks/evaluation.py [QUDITS DIM LAYERS]
"""

import argparse
import multiprocessing
import resource
import sys
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from peers import best_time, layered, numpy_state, quimb_state

import pyzx_zxw as zxw


def zxw_state(qudits, dim, gates):
    circuit = zxw.Circuit(qudits, dim)
    for name, wires, options in gates:
        circuit.add_gate(name, *wires, **options)
    graph = circuit.to_graph()
    graph.apply_state([0] * qudits)
    return graph.to_tensor()


def peak_megabytes(qudits, dim, layers):
    """The peak resident size of a fresh process that computes the state once."""
    zxw_state(qudits, dim, layered(qudits, dim, layers))
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    for name, default in ("qudits", 2), ("dim", 1024), ("layers", 10):
        parser.add_argument(name, type=int, nargs="?", default=default)
    qudits, dim, layers = vars(parser.parse_args()).values()
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        peak = pool.submit(peak_megabytes, qudits, dim, layers).result()

    gates = layered(qudits, dim, layers)
    ours, state = best_time(lambda: zxw_state(qudits, dim, gates), repeats=5)
    print(f"{qudits} qudits, d = {dim}, {layers} layers")
    print(f"pyzx_zxw     {ours:7.3f} s   peak {peak:.0f} MB, the interpreter included")
    for peer in numpy_state, quimb_state:
        seconds, theirs = best_time(lambda peer=peer: peer(qudits, dim, gates), repeats=5)
        difference = np.linalg.norm(state - theirs)
        print(f"{peer.__name__}  {seconds:7.3f} s   {seconds / ours:.2f} x our time, off by {difference:.0e}")
        if not difference < 1e-9:
            sys.exit("The states differ.")


if __name__ == "__main__":
    main()
