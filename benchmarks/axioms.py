"""The lengths of proofs from the axioms, and the speed of writing and of checking them.

python benchmarks/axioms.py [lemmas] [proofs]

The peer is `check()` on the derivation before it is expanded. Times are CPU seconds.
"""

import statistics
import sys
import time

import pyzx_zxw as zxw
from pyzx_zxw.rewriting.scripts import LAWS

TWO_PARTS = (14, 17, 26, 27, 31, 34)


def timed(function, **options):
    start = time.process_time()
    result = function(progress=False, **options)
    return time.process_time() - start, result


def measure(proof):
    """Its steps, and the seconds to expand and to check. No lemma is remembered from an earlier run."""
    for law in LAWS.values():
        law.forget()
    expanding, small = timed(proof.expand)
    checking, verdict = timed(small.check, axioms_only=True)
    if not verdict.is_exact:
        raise SystemExit("A float has crept in.")
    return len(small.steps), expanding, checking


def lemmas():
    print("lemma", *(f"d = {dim}: steps, expand, check".rjust(30) for dim in (2, 3, 4, 6)))
    for number in range(1, 49):
        for part in range(1, 2 + (number in TWO_PARTS)):
            rule, cells = zxw.rules.lemma(number, part), []
            for dim in 2, 3, 4, 6:
                proof = zxw.Derivation(g := rule.example(dim)[0])
                if not any(proof.apply(rule, *match) for match in rule.matches(g)):
                    raise SystemExit(f"Lemma {number} does not match its example.")
                cells.append("{:14,} {:7.3f} {:7.3f}".format(*measure(proof)))
            print(f"{number:3}.{part}", *cells, flush=True)


def report(title, proofs):
    rows = [(*measure(proof), timed(proof.check)[0], len(proof.steps)) for proof in proofs]
    steps, expanding, checking, _, before = map(statistics.median, zip(*rows, strict=True))
    ratio = statistics.median(row[2] / row[3] for row in rows)
    rates = [statistics.median(row[0] / row[i] for row in rows) for i in (1, 2)]
    print(
        f"{title:32}{before:4.0f} to {steps:8,.0f} steps   expand {expanding:5.1f} s ({rates[0]:6,.0f}/s)   "
        f"kernel {checking:5.1f} s ({rates[1]:6,.0f}/s, {ratio:.0f} x check())",
        flush=True,
    )


def reduction(seed):
    proof = zxw.Derivation(zxw.generate.cliffords(3, 50, 3, seed))
    proof.run(zxw.full_reduce)
    return proof


def proofs():
    for dim in 2, 3:
        q = zxw.Calculus(dim)
        pairs = {"H ; H†": q.hadamard() >> q.hadamard(-1), "T ; T⁻¹": q.triangle() >> q.triangle(True)}
        for name, g in pairs.items():
            report(f"{name} to normal form, d = {dim}", [zxw.normalise(g)])
    report("full_reduce, 50 gates, 3 qutrits", [reduction(seed) for seed in range(3)])


if __name__ == "__main__":
    for part in sys.argv[1:] or ["lemmas", "proofs"]:
        {"lemmas": lemmas, "proofs": proofs}[part]()
