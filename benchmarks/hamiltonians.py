"""The energy of a clock-model chain in a two-layer circuit state, beside quimb's matrix product states.

python benchmarks/hamiltonians.py
"""

from functools import partial

import numpy as np
import quimb.tensor as qtn
from circuits import state_graph
from peers import best_time, layered

import pyzx_zxw as zxw

DIM = 3
CLOCK = np.diag(np.exp(2j * np.pi * np.arange(DIM) / DIM))
SHIFT = np.roll(np.eye(DIM), 1, axis=0)
MATRICES = {"Z": CLOCK, "Z^-1": CLOCK.conj(), "X": SHIFT, "X^-1": SHIFT.T}


def clock_terms(length):
    bonds = [(-1, {i: a, i + 1: b}) for i in range(length - 1) for a, b in (("Z", "Z^-1"), ("Z^-1", "Z"))]
    return bonds + [(-0.7, {i: name}) for i in range(length) for name in ("X", "X^-1")]


def zxw_energy(length, gates):
    state, operator = state_graph(length, DIM, gates), zxw.hamiltonian(length, DIM, clock_terms(length))
    return zxw.expectation(state, operator, progress=False)


def quimb_energy(length, gates):
    state = qtn.MPS_product_state([np.eye(DIM, dtype=complex)[0]] * length)
    for name, wires, options in gates:
        gate = zxw.Circuit(len(wires), DIM)
        gate.add_gate(name, *range(len(wires)), **options)
        state.gate_(gate.to_matrix(), wires, contract="swap+split" if len(wires) > 1 else True)
    total = 0
    for coefficient, operators in clock_terms(length):
        acted = state.copy()
        for wire, name in operators.items():
            acted.gate_(MATRICES[name], wire, contract=True)
        total += coefficient * (state.H @ acted)
    return total


if __name__ == "__main__":
    for length in 15, 30, 60, 120:
        gates = layered(length, DIM, 2)
        ours, energy = best_time(partial(zxw_energy, length, gates), 2)
        theirs, expected = best_time(partial(quimb_energy, length, gates), 2)
        print(f"{length:3} qutrits {ours:6.2f} s   quimb {theirs:6.2f} s   {theirs / ours:.1f} x", flush=True)
        if not np.isclose(energy, expected):
            raise SystemExit(f"The energies differ: {energy} and {expected}.")
