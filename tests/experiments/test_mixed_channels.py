"""Circuits on wires of different dimensions that measure and have noise, against dense density matrices."""

import functools
import itertools
import math
import random

import numpy as np
import pytest

import pyzx_zxw as zxw

from .. import mixed_circuits as mixed
from .. import oracle, randoms

DIMS = [(2, 3), (4, 2), (2, 6), (3, 2, 3), (5, 2, 2)]


def weyl_errors(dims, kind, p):
    def on_one(d):
        x, z, power = oracle.gate_matrix("X", d), oracle.gate_matrix("Z", d), np.linalg.matrix_power
        shifts, clocks = (range(1 if kind == other else d) for other in "ZX")
        return [power(x, a) @ power(z, b) for a in shifts for b in clocks]

    first, *errors = (functools.reduce(np.kron, some) for some in itertools.product(*map(on_one, dims)))
    return [math.sqrt(1 - p) * first, *(math.sqrt(p / len(errors)) * error for error in errors)]


def experiment(rng, dims, count, p=0.3):
    """A random circuit, and the density matrix that it leaves for each string of outcomes."""
    c, side, measured = zxw.Circuit(len(dims), dims), math.prod(dims), []
    branches = {(): np.diag(np.eye(side, dtype=complex)[0])}

    def apply(operators, wires, is_read=False):
        whole = [mixed.embedded(dims, x, wires) for x in operators]
        after = {}
        for (record, rho), (k, x) in itertools.product(branches.items(), enumerate(whole)):
            key = (*record, k) if is_read else record
            after[key] = after.get(key, 0) + x @ rho @ x.conj().T
        return after

    kinds = ["measure", "reset", "X", "Z", "DEPOLARISE", "KRAUS"]
    for kind in ["measure", *rng.sample(kinds, count)]:
        wires = rng.sample(range(len(dims)), 2 if kind in ("DEPOLARISE", "KRAUS") else 1)
        sizes = [dims[wire] for wire in wires]
        for name, on, options in [("H", wires[:1], {}), *mixed.gates(rng, dims, 3)]:
            u, condition = mixed.gate_matrix(dims, name, on, options), {}
            if measured and rng.random() < 0.3:
                condition["when"] = {(m := rng.randrange(len(measured))): rng.randrange(measured[m])}
            if measured and rng.random() < 0.3:
                condition["per"] = rng.randrange(len(measured))
            c.add_gate(name, *on, **options, **condition)
            for record, rho in branches.items():
                if all(record[m] == value for m, value in condition.get("when", {}).items()):
                    x = np.linalg.matrix_power(u, record[condition["per"]] if "per" in condition else 1)
                    branches[record] = x @ rho @ x.conj().T
        if kind in ("measure", "reset"):
            getattr(c, kind)(*wires)
            measured += sizes * (kind == "measure")
            unit = np.eye(*sizes)
            operators = [np.outer(row if kind == "measure" else unit[0], row) for row in unit]
        elif kind == "KRAUS":
            operators = [x * np.array(randoms.unitary(rng, math.prod(sizes))) for x in (0.6, 0.8)]
            c.add_noise(kind, *wires, operators=operators)
        else:
            operators = weyl_errors(sizes, kind, 0.3)
            c.add_noise(kind, *wires, p=p)
        branches = apply(operators, wires, kind == "measure")
    return c, branches


def observable(rng, dims):
    """Terms on one wire, on two and on none, and the matrix of their sum."""
    a, b = rng.sample(range(len(dims)), 2)
    x, z = oracle.gate_matrix("X", dims[a]), oracle.gate_matrix("Z", dims[b])
    u = np.array(randoms.unitary(rng, dims[a] * dims[b]))
    terms = [(0.5, {a: "X", b: "Z"}), (2, {b: "n"}), (1j, {(a, b): u}), (3, {})]
    matrix = mixed.embedded(dims, 0.5 * np.kron(x, z) + 1j * u, [a, b]) + 3 * np.eye(math.prod(dims))
    matrix += mixed.embedded(dims, 2 * np.diag(np.arange(dims[b])), [b])
    return zxw.hamiltonian(len(dims), dims, terms), matrix


@pytest.mark.parametrize("dims", DIMS)
@pytest.mark.parametrize("seed", range(2))
def test_expectations(dims, seed):
    rng = random.Random(f"{dims}{seed}")
    c, branches = experiment(rng, dims, 3)
    rho = sum(branches.values())
    oracle.assert_close(zxw.density_matrix(c), rho)
    chances = zxw.probabilities(c, outcomes=range(len(next(iter(branches)))))
    oracle.assert_close(chances.ravel(), np.array([x.trace() for x in branches.values()]))
    h, matrix = observable(rng, dims)
    assert zxw.expectation(c, h) == pytest.approx(np.trace(rho @ matrix))
    gates = mixed.gates(rng, dims, 4)
    wanted = np.trace(rho @ mixed.matrix(dims, gates))
    assert zxw.expectation(c, mixed.circuit(dims, gates)) == pytest.approx(wanted)


def test_a_compiled_expectation_with_a_variable_strength():
    rng, dims = random.Random(1), (2, 3)
    c, branches = experiment(rng, dims, 6, p=zxw.new_var("p"))
    h, matrix = observable(rng, dims)
    assert zxw.compile(c, h)({"p": 0.3}) == pytest.approx(np.trace(sum(branches.values()) @ matrix))


def test_an_exact_expectation():
    c = zxw.Circuit(2, [3, 2])
    c.add_gate("H", 0)
    c.add_gate("X", 1, per=c.measure(0))
    h = zxw.hamiltonian(2, [3, 2], [(1, {1: "n"}), (1, {0: "n"}), (5, {0: "X"})])
    assert 3 * zxw.expectation(c, h, exact=True) == 4
