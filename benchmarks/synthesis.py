"""Counts and CPU times of synthesis, extraction and optimisation, beside MQT Qudits and PyZX.

Any arguments are files of qubit circuits, which are compared with PyZX too.
"""

import itertools
import statistics
import sys
import time
from pathlib import Path

import pyzx as zx
from scipy.stats import unitary_group

import pyzx_zxw as zxw


def timed(function, *arguments):
    start = time.process_time()
    return function(*arguments), time.process_time() - start


def row(*cells):
    print("|", " | ".join(f"{x:.2g} s" if isinstance(x, float) else str(x) for x in cells), "|", flush=True)


def heading(*cells):
    print()
    row(*cells)
    print("|---" * len(cells) + "|")


def counts(circuit):
    return f"{circuit.tcount()}, {circuit.twoqubitcount()}"


def adder(digits, dim):
    """Adds the first number to the second, and leaves the carries on the last wires."""
    c = zxw.Circuit(3 * digits, dim)
    for i in range(digits):
        a, b, carry = i, digits + i, 2 * digits + i
        for x, y in itertools.product(range(dim), repeat=2):
            if x + y >= dim:
                c.add_gate("X", carry, controls={a: x, b: y})
        c.add_gate("SUM", a, b)
        if i:
            c.add_gate("X", carry, controls={carry - 1: 1, b: dim - 1})
            c.add_gate("SUM", carry - 1, b)
    return c


def multiplier(digits, dim):
    """Adds the product of two polynomials to a third."""
    c = zxw.Circuit(4 * digits - 1, dim)
    for i, j in itertools.product(range(digits), repeat=2):
        c.add_gate("TOF", i, digits + j, 2 * digits + i + j)
    return c


def many_controls(count, dim):
    c = zxw.Circuit(count + 1, dim)
    c.add_gate("X", count, controls=dict.fromkeys(range(count), 1))
    return c


def qudit_circuits():
    heading("Circuit", "d", "`to_basic_gates`", "Time", "then `optimize`", "Time")
    for dim, (name, build, size) in itertools.product(
        (3, 5),
        [
            ("adder of {} digits", adder, 2),
            ("product of polynomials of {} terms", multiplier, 3),
            ("X with {} controls", many_controls, 2),
            ("X with {} controls", many_controls, 6),
        ],
    ):
        basic, lowering = timed(build(size, dim).to_basic_gates)
        better, optimising = timed(zxw.optimize, basic)
        row(name.format(size), dim, counts(basic), lowering, counts(better), optimising)


def by_mqt(matrix, wires, dim):
    """Its passes that know no hardware. The count is of the gates on two qudits."""
    from mqt.qudits.compiler.onedit import LogLocQRPass
    from mqt.qudits.compiler.twodit import LogEntQRCEXPass
    from mqt.qudits.quantum_circuit import QuantumCircuit
    from mqt.qudits.simulation import MQTQuditProvider

    backend, c = MQTQuditProvider().get_backend("faketraps2six"), QuantumCircuit(wires, [dim] * wires, 0)
    gate = c.cu_one(0, matrix) if wires == 1 else c.cu_two([0, 1], matrix)
    gates, seconds = timed((LogLocQRPass if wires == 1 else LogEntQRCEXPass)(backend).transpile_gate, gate)
    return sum(len(x.reference_lines) > 1 for x in gates), seconds


def unitaries():
    heading("Random unitary", "Two-qudit gates", "Time", "MQT's gates", "MQT's time", "Ratio")
    zxw.synthesise(unitary_group.rvs(4, random_state=0), 2)  # The imports are not timed.
    for wires, dim in (1, 3), (1, 5), (2, 2), (2, 3), (2, 4), (2, 5):
        runs = []
        for seed in range(3):
            matrix = unitary_group.rvs(dim**wires, random_state=seed)
            ours, seconds = timed(zxw.synthesise, matrix, dim)
            runs.append((ours.twoqubitcount(), seconds, *by_mqt(matrix, wires, dim)))
        medians = [statistics.median(column) for column in zip(*runs, strict=True)]
        row(f"{wires} of d = {dim}", *medians, f"{medians[1] / medians[3]:.2g}")


def extraction():
    heading("Random circuit, d = 3", "Two-qudit gates", "Extracted", "Time")
    for wires, depth in (10, 1000), (20, 1000):
        runs = []
        for seed in range(3):
            c = zxw.generate.clifford_t_circuit(wires, depth, 3, seed, p_t=0.1)
            extracted, seconds = timed(zxw.extract_circuit, c.to_graph())
            runs.append((c.twoqubitcount(), extracted.twoqubitcount(), seconds))
        row(
            f"{depth:,} gates on {wires} wires",
            *(statistics.median(column) for column in zip(*runs, strict=True)),
        )


def qubit_circuits(paths):
    complete = zx.Circuit(8)
    for pair in itertools.combinations(range(8), 2):
        complete.add_gate("CZ", *pair)
    circuits = {
        "all CZs on 8 wires": complete,
        "200 random gates": zx.generate.CNOT_HAD_PHASE_circuit(8, 200, seed=1),
    }
    circuits |= {Path(path).stem: zx.Circuit.load(path).to_basic_gates() for path in paths}
    heading("Circuit", "Given", "Extracted", "by PyZX", "`full_optimize`", "by PyZX", "Ratio of its times")
    for name, c in circuits.items():
        g = c.to_graph()
        zx.full_reduce(g)
        extracted = [counts(zxw.extract_circuit(g)), counts(zx.extract_circuit(g))]
        (ours, seconds), cells = timed(zxw.full_optimize, c), ["not Clifford+T", ""]
        if all(4 * getattr(gate, "phase", 0) % 1 == 0 for gate in c.gates):
            theirs, their_seconds = timed(zx.full_optimize, c)
            cells = [counts(theirs), f"{seconds / their_seconds:.1f}"]
        row(name, counts(c), *extracted, counts(ours), *cells)


if __name__ == "__main__":
    unitaries()
    qudit_circuits()
    extraction()
    qubit_circuits(sys.argv[1:])
