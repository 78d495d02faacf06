"""Random circuits on wires of different dimensions, and their dense matrices."""

import math
from fractions import Fraction

import numpy as np

import pyzx_zxw as zxw

from . import oracle, randoms

DIMS = [(2, 3), (3, 2), (4, 6), (2, 9, 4), (3, 2, 3), (5, 2, 2)]
NAMES = "X Z H S T MUL PHASE PERM ROT SUM SUM SUM CZ SWAP UNITARY"


def gates(rng, dims, count, names=NAMES, controlled=0.4):
    """Each is (name, wires, options)."""
    found = []
    while len(found) < count:
        name, order = rng.choice(names.split()), rng.sample(range(len(dims)), len(dims))
        width = rng.randrange(3) if name == "UNITARY" else 2 if name in ("SUM", "CZ", "SWAP") else 1
        wires, d = order[:width], dims[order[0]]
        if (name in ("CZ", "SWAP") and dims[wires[1]] != d) or (name == "T" and d not in (2, 3, 5, 7)):
            continue
        options = {"power": rng.choice([1, 1, -1, 2, -3, 0])}
        if name == "MUL":
            options["factor"] = rng.choice([x for x in range(1, d) if math.gcd(x, d) == 1])
        elif name == "PHASE":
            options["angles"] = [Fraction(rng.randrange(8), 4) for _ in range(d - 1)]
        elif name == "PERM":
            options["images"] = rng.sample(range(d), d)
        elif name == "ROT":
            options |= {"levels": rng.sample(range(d), 2), "theta": rng.random(), "phi": rng.random()}
        elif name == "UNITARY":
            options["matrix"] = randoms.unitary(rng, math.prod(dims[wire] for wire in wires))
        if controls := {w: rng.randrange(dims[w]) for w in order[width:] if rng.random() < controlled}:
            options["controls"] = controls
        found.append((name, wires, options))
    return found


def circuit(dims, gate_list):
    c = zxw.Circuit(len(dims), dims)
    for name, wires, options in gate_list:
        c.add_gate(name, *wires, **options)
    return c


def embedded(dims, small, wires, controls=()):
    """A matrix on some wires, as one on all."""
    whole, shape = np.zeros((*dims, *dims), complex), [dims[wire] for wire in wires]
    for xs in np.ndindex(*dims):
        if any(xs[wire] != level for wire, level in dict(controls).items()):
            whole[xs + xs] = 1
            continue
        column = small.reshape(shape * 2)[(..., *(xs[wire] for wire in wires))]
        for ys in np.ndindex(*shape):
            moved = dict(zip(wires, ys, strict=True))
            whole[tuple(moved.get(i, x) for i, x in enumerate(xs)) + xs] = column[ys]
    return whole.reshape(math.prod(dims), -1)


def gate_matrix(dims, name, wires, options):
    options = dict(options)
    power, controls = options.pop("power", 1), options.pop("controls", {})
    if name == "SUM":
        m, n = (dims[wire] for wire in wires)
        small = np.eye(m * n)[:, [c * n + (t + c) % n for c, t in np.ndindex(m, n)]]
    elif name == "UNITARY":
        small = np.array(options["matrix"])
    else:
        small = oracle.gate_matrix(name, dims[wires[0]], **options)
    small = small.reshape(math.isqrt(small.size), -1)
    return embedded(dims, np.linalg.matrix_power(small, power), wires, controls)


def matrix(dims, gate_list):
    total = np.eye(math.prod(dims))
    for gate in gate_list:
        total = gate_matrix(dims, *gate) @ total
    return total
