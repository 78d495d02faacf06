"""Reading circuit files of two sizes, beside PyZX on the same OpenQASM.

python benchmarks/loading.py
"""

import random
from functools import partial

import pyzx as zx
from peers import best_time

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
    qasm = f"OPENQASM 2.0;\nqreg q[{WIRES}];\n" + "".join(
        f"cx q[{a}], q[{b}];\nt q[{a}];\n" for a, b in pairs
    )
    yield "our JSON", zxw.Circuit.from_qasm(qasm).to_json()
    yield "OpenQASM", qasm


if __name__ == "__main__":
    for (name, small), (_, large) in zip(texts(10**5), texts(10**6), strict=True):
        a, b = (best_time(partial(zxw.Circuit.from_qasm, text), 1)[0] for text in (small, large))
        print(f"{name:30}{a:6.2f} s for 100,000 gates {b:6.1f} s for a million, {b / a:.1f} x", flush=True)
    print(f"PyZX on the last: {best_time(partial(zx.Circuit.from_qasm, large), 1)[0]:.1f} s")
