"""Normalising by the paper's lemmas, beside the same form by contraction; and deciding equality.

python benchmarks/completeness.py
"""

from functools import partial

from circuits import clifford, state_graph
from peers import best_time

import pyzx_zxw as zxw


def normalising(title, g, sparse):
    seconds, proof = best_time(partial(zxw.normalise, g, sparse, progress=False), 1)
    contracting, form = best_time(partial(zxw.normal_form, g, sparse), 1)
    checking, _ = best_time(partial(proof.check, progress=False), 1)
    if not zxw.equal(form, proof.result):
        raise SystemExit("The forms differ.")
    print(
        f"{title:30}{len(proof.steps):4} steps {seconds:6.2f} s   normal_form {contracting:5.2f} s "
        f"({seconds / contracting:.0f} x)   check {checking:5.1f} s",
        flush=True,
    )


def main():
    q = zxw.Calculus(3)
    normalising("2 qutrits, 50 gates", zxw.generate.cliffordT(2, 50, 3, seed=0), False)
    ghz = [("H", [0], {}), *(("SUM", [wire, wire + 1], {}) for wire in range(19))]
    normalising("GHZ circuit, 20 qutrits", state_graph(20, 3, ghz), True)
    normalising("W state, 20 qutrits", q.x_spider(0, 1, 1) >> q.w_node(20), True)
    for dim in 3, 12, 1_000_003:
        circuit = clifford(50, 2000, dim)
        reduced = circuit.to_graph()
        reducing, _ = best_time(partial(zxw.full_reduce, reduced), 1)
        seconds, verdict = best_time(partial(zxw.equal, circuit, reduced), 1)
        print(f"equal, d = {dim:,}: {verdict} {seconds:4.1f} s, {seconds / reducing:.0f} x full_reduce")


if __name__ == "__main__":
    main()
