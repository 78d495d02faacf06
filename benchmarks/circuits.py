"""Benchmark inputs, as pyzx_zxw's objects."""

import random

import pyzx_zxw as zxw


def state_graph(qudits, dim, gates):
    circuit = zxw.Circuit(qudits, dim)
    for name, wires, options in gates:
        circuit.add_gate(name, *wires, **options)
    graph = circuit.to_graph()
    graph.apply_state([0] * qudits)
    return graph


def clifford(qudits, count, dim):
    """H, S, SUM and CZ, equally likely, on random wires."""
    rng, circuit = random.Random(0), zxw.Circuit(qudits, dim)
    for name in [rng.choice(["H", "S", "SUM", "CZ"]) for _ in range(count)]:
        circuit.add_gate(name, *rng.sample(range(qudits), 1 if name in ("H", "S") else 2))
    return circuit
