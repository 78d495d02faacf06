"""The energy of a clock-model ansatz with an angle for each gate, compiled, beside NumPy, quimb and JAX.

python benchmarks/variational.py [--shapes 4,3 8,4 30,1] [--dim 3] [--seeds 3] [--jax]

A shape is (wires, layers). A layer has a bond gate on each pair of neighbours, and then a field gate on each
wire.
"""

import argparse
import statistics
import time
from functools import partial

import numpy as np

import pyzx_zxw as zxw

FIELD, BATCH, MAX_VECTOR = 0.7, 200, 10


def ansatz(wires, layers, d):
    """Variable k is named so that the sorted names are in the order of the gates."""
    c, angles = zxw.Circuit(wires, d), (zxw.new_var(f"t{k:04}") for k in range(10**4))
    shape = 1 - np.cos(2 * np.pi * np.arange(1, d) / d)
    for wire in range(wires):
        c.add_gate("H", wire)
    for _ in range(layers):
        for wire, t in zip(range(wires - 1), angles, strict=False):
            c.add_gate("SUM", wire, wire + 1, power=-1)
            c.add_gate("PHASE", wire + 1, angles=[float(x) * t for x in shape])
            c.add_gate("SUM", wire, wire + 1)
        for wire, t in zip(range(wires), angles, strict=False):
            c.add_gate("H", wire)
            c.add_gate("PHASE", wire, angles=[float(x) * t for x in shape])
            c.add_gate("H", wire, power=-1)
    return c


def clock_model(wires, d):
    bonds = [(-1, {i: a, i + 1: b}) for i in range(wires - 1) for a, b in (("Z", "Z^-1"), ("Z^-1", "Z"))]
    return zxw.hamiltonian(wires, d, bonds + [(-FIELD, {i: x}) for i in range(wires) for x in ("X", "X^-1")])


def constants(d):
    j = np.arange(d)
    shift = np.roll(np.eye(d), 1, axis=0)
    shape, gaps = 1 - np.cos(2 * np.pi * j / d), 1 - np.cos(2 * np.pi * (j - j[:, None]) / d)
    return (
        shape,
        gaps,
        np.exp(2j * np.pi * np.outer(j, j) / d) / d**0.5,
        -FIELD * (shift + shift.T),
        2 * gaps - 2,
    )


def vector_energy(wires, layers, tables, angles, xp=np):
    shape, gaps, fourier, field, bond = tables
    d, k = len(shape), 0
    state = xp.full((d,) * wires, d ** (-wires / 2), complex)

    def on_bond(matrix, wire):
        return state * matrix.reshape((d, d) + (1,) * (wires - wire - 2))

    def on_wire(matrix, wire):
        return xp.moveaxis(xp.tensordot(matrix, state, (1, wire)), 0, wire)

    for _ in range(layers):
        for wire in range(wires - 1):
            state, k = on_bond(xp.exp(1j * np.pi * angles[k] * gaps), wire), k + 1
        for wire in range(wires):
            state, k = on_wire(fourier.conj() * xp.exp(1j * np.pi * angles[k] * shape) @ fourier, wire), k + 1
    acted = sum(on_bond(bond, wire) for wire in range(wires - 1)) + sum(
        on_wire(field, w) for w in range(wires)
    )
    return xp.vdot(state, acted).real


def chain_energy(wires, layers, tables, angles):
    import quimb.tensor as qtn

    shape, gaps, fourier, field, bond = tables
    state, angles = qtn.MPS_product_state([fourier[0]] * wires), iter(angles)
    for _ in range(layers):
        for wire in range(wires - 1):
            gate = np.diag(np.exp(1j * np.pi * next(angles) * gaps).ravel())
            state.gate_(gate, (wire, wire + 1), contract="split")
        for wire in range(wires):
            state.gate_(
                fourier.conj() * np.exp(1j * np.pi * next(angles) * shape) @ fourier, wire, contract=True
            )
    terms = {(wire, wire + 1): np.diag(bond.ravel()) for wire in range(wires - 1)}
    terms |= {(wire,): field for wire in range(wires)}
    return state.compute_local_expectation_canonical(terms).real


def seconds(job, repeats=7):
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        job()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def measure(wires, layers, d, seed, with_jax):
    c, operator = ansatz(wires, layers, d), clock_model(wires, d)
    f = zxw.compile(c, operator)
    points = np.random.default_rng(seed).uniform(-1, 1, (BATCH, len(f.variables)))
    peer = partial(vector_energy if wires <= MAX_VECTOR else chain_energy, wires, layers, constants(d))
    if not np.isclose(f(points[0]), peer(points[0])):
        raise SystemExit(f"The energies differ: {f(points[0])} and {peer(points[0])}.")
    one, both = seconds(lambda: f(points[0]), 21), seconds(lambda: f.value_and_grad(points[0]), 21)
    values = dict(zip(f.variables, points[0], strict=True))
    compiling = seconds(lambda: zxw.compile(c, operator), 3)
    row = {
        "variables": len(f.variables),
        "one point, ms": 1000 * one,
        "over the peer's": one / seconds(lambda: peer(points[0]), 21 if wires <= MAX_VECTOR else 3),
        "value and gradient over value": both / one,
        "compiling, s": compiling,
        "over uncompiled": compiling
        / seconds(lambda: zxw.expectation(c.substitute_variables(values), operator), 3),
    }
    if wires <= MAX_VECTOR:
        row["the peer's loop over our batch"] = seconds(lambda: [*map(peer, points)], 1) / seconds(
            lambda: f(points), 3
        )
    if with_jax and wires <= MAX_VECTOR:
        import jax

        jax.config.update("jax_enable_x64", True)
        jitted = jax.jit(jax.value_and_grad(partial(peer, xp=jax.numpy)))
        row["JAX compiling, s"] = seconds(lambda: jax.block_until_ready(jitted(points[0])), 1)
        row["our gradient over JAX's"] = both / seconds(lambda: jax.block_until_ready(jitted(points[0])), 21)
    return row


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("--shapes", nargs="+", default=["4,3", "8,4", "30,1"])
    parser.add_argument("--dim", type=int, default=3)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--jax", action="store_true")
    given = parser.parse_args()
    for wires, layers in (map(int, shape.split(",")) for shape in given.shapes):
        rows = [measure(wires, layers, given.dim, seed, given.jax) for seed in range(given.seeds)]
        medians = (f"{key}: {statistics.median(row[key] for row in rows):.3g}" for key in rows[0])
        print(f"{wires} wires, {layers} layers; " + "; ".join(medians), flush=True)
