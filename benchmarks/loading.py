"""Reading circuit files of two sizes, beside PyZX on the same OpenQASM.

python benchmarks/loading.py [GATES]

The smaller files have 100,000 gates, unless GATES says otherwise, and the larger ten times as many.
"""

import random
import sys
import time

import pyzx as zx

import pyzx_zxw as zxw

WIRES = 100


def texts(count):
    rng = random.Random(0)
    pairs = [rng.sample(range(WIRES), 2) for _ in range(count // 2)]
    dims = ",".join(["3"] * WIRES)
    ditqasm = f"DITQASM 2.0;\nqreg q [{WIRES}][{dims}];\n" + "".join(
        f"csum q[{a}], q[{b}];\nrxy (0, 1, {rng.random()}, pi/2) q[{a}];\n" for a, b in pairs
    )
    yield "DITQASM, all angles different", ditqasm
    yield "chp", f"#\nd 3 qudits={WIRES}\n" + "".join(f"CNOT {a} {b}\nP {a}\n" for a, b in pairs)
    yield "qsim", f"{WIRES}\n" + "".join(f"{i} cz {a} {b}\n{i} t {a}\n" for i, (a, b) in enumerate(pairs))
    names = " ".join(f"q{wire}" for wire in range(WIRES))
    yield "qc", f".v {names}\nBEGIN\n" + "".join(f"tof q{a} q{b}\nT q{a}\n" for a, b in pairs) + "END\n"
    ends = ", ".join(f"{wire}:Qbit" for wire in range(WIRES))
    gates = "".join(f'QGate["not"]({b}) with controls=[+{a}]\nQGate["T"]({a})\n' for a, b in pairs)
    yield "Quipper", f"Inputs: {ends}\n{gates}Outputs: {ends}\n"
    gates = "".join(f"cx q[{a}], q[{b}];\nrz({rng.random():.12f}) q[{a}];\n" for a, b in pairs)
    yield "OpenQASM, all angles different", f"OPENQASM 2.0;\nqreg q[{WIRES}];\n{gates}"
    qasm = f"OPENQASM 2.0;\nqreg q[{WIRES}];\n" + "".join(
        f"cx q[{a}], q[{b}];\nt q[{a}];\n" for a, b in pairs
    )
    yield "our JSON", zxw.Circuit.from_qasm(qasm).to_json()
    yield "OpenQASM", qasm


def seconds(read, text):
    start = time.process_time()
    read(text)
    return time.process_time() - start


if __name__ == "__main__":
    count = int(sys.argv[1]) if sys.argv[1:] else 10**5
    print(f"CPU seconds for {count:,} and {10 * count:,} gates")
    for (name, small), (_, large) in zip(texts(count), texts(10 * count), strict=True):
        a, b = (seconds(zxw.Circuit.from_qasm, text) for text in (small, large))
        print(f"{name:32}{a:6.2f} {b:7.2f}  {b / a:4.1f} x", flush=True)
    print(f"PyZX on the last: {seconds(zx.Circuit.from_qasm, large):.2f}")
