"""Expectations in shallow circuits, building included, beside quimb on a light cone cut out by hand.

python benchmarks/expectations.py [--side 10] [--depth 4] [--vertices 30] [--dim 3] [--seeds 3]
"""

import argparse
import statistics
import time

import numpy as np
import quimb.tensor as qtn

import pyzx_zxw as zxw


def brickwork(side, depth, d, rng):
    """Each layer has H and random phases on every site, and CZ on one of four sets of bonds."""
    gates = []
    for layer in range(depth):
        for site in range(side * side):
            gates += [("H", (site,), {}), ("PHASE", (site,), {"angles": 2 * rng.random(d - 1)})]
        for line in range(side):
            for i in range(layer // 2 % 2, side - 1, 2):
                pair = (
                    (line * side + i, line * side + i + 1)
                    if layer % 2
                    else (i * side + line, (i + 1) * side + line)
                )
                gates.append(("CZ", pair, {}))
    return gates


def qaoa(edges, vertices, d, rng):
    gamma, beta = rng.random(2)
    gates = [("H", (v,), {}) for v in range(vertices)]
    for a, b in edges:
        cost = ("PHASE", (b,), {"angles": [gamma] * (d - 1)})
        gates += [("SUM", (a, b), {"power": -1}), cost, ("SUM", (a, b), {})]
    for v in range(vertices):
        gates += [("H", (v,), {}), ("PHASE", (v,), {"angles": [beta] * (d - 1)}), ("H", (v,), {"power": -1})]
    return gates


def cubic_graph(vertices, rng):
    while True:
        pairs = np.sort(rng.permutation(np.repeat(np.arange(vertices), 3)).reshape(-1, 2)).tolist()
        if all(a != b for a, b in pairs) and len({*map(tuple, pairs)}) == len(pairs):
            return pairs


def ours(wires, d, gates, terms):
    c = zxw.Circuit(wires, d)
    for name, on, options in gates:
        c.add_gate(name, *on, **options)
    return zxw.expectation(c, zxw.hamiltonian(wires, d, terms), progress=False)


def matrix_of(name, options, d):
    j, power = np.arange(d), options.get("power", 1)
    roots = np.exp(2j * np.pi * power * np.outer(j, j) / d)
    if name == "SUM":
        return np.array(
            [[np.outer(j == a, j == (b + power * a) % d) for b in j] for a in j], complex
        ).transpose(2, 3, 0, 1)
    if name == "PHASE":
        return np.diag(np.exp(1j * np.pi * np.r_[0, options["angles"]]))
    return roots / d**0.5 if name == "H" else np.diag(roots.ravel())


def on_the_light_cone(d, gates, operators):
    reach, kept = set(operators), []
    for gate in reversed(gates):
        if not reach.isdisjoint(gate[1]):
            reach.update(gate[1])
            kept.append(gate)
    state = qtn.TensorNetwork([qtn.Tensor(np.eye(d, dtype=complex)[0], [f"k{wire}"]) for wire in reach])
    for name, on, options in reversed(kept):
        state.gate_inds_(matrix_of(name, options, d), [f"k{wire}" for wire in on], contract=len(on) == 1)
    acted = state.copy()
    for wire, matrix in operators.items():
        acted.gate_inds_(matrix, [f"k{wire}"], contract=True)
    return (state.H & acted).contract(optimize="auto")


def timed(job, *arguments):
    start = time.perf_counter()
    return job(*arguments), time.perf_counter() - start


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    for name, default in ("side", 10), ("depth", 4), ("vertices", 30), ("dim", 3), ("seeds", 3):
        parser.add_argument(f"--{name}", type=int, default=default)
    side, depth, vertices, d, seeds = vars(parser.parse_args()).values()
    shift, local, energies = np.roll(np.eye(d), 1, axis=0), [], []
    for seed in range(seeds + 1):  # The first warms both up.
        rng = np.random.default_rng(seed)
        gates, site = (
            brickwork(side, depth, d, rng),
            (side // 2 - seed % 2) * side + side // 2 - seed // 2 % 3,
        )
        found, seconds = timed(ours, side * side, d, gates, [(1, {site: "X"})])
        expected, theirs = timed(on_the_light_cone, d, gates, {site: shift})
        if not np.isclose(found, expected):
            raise SystemExit(f"The values differ: {found} and {expected}.")
        local.append((seconds / theirs, seconds))
        edges = cubic_graph(vertices, rng)
        terms = [(1 / d, {a: f"Z^{k}", b: f"Z^{-k}"}) for a, b in edges for k in range(d)]
        energies.append(timed(ours, vertices, d, qaoa(edges, vertices, d, rng), terms)[1])
    ratio, seconds = map(statistics.median, zip(*local[1:], strict=True))
    print(f"one observable, {side} x {side}, depth {depth}: {seconds:.3f} s, {ratio:.1f} times quimb's")
    print(f"QAOA energy, {vertices} qudits: {statistics.median(energies[1:]):.2f} s")
