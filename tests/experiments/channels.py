"""A dense oracle for circuits that measure and have noise, and random such circuits.

A step is (name, wires, options). The state is a density matrix for each string of outcomes.
"""

import itertools
import math
from fractions import Fraction

import numpy as np

import pyzx_zxw as zxw
from tests import oracle, randoms


def kraus_operators(name, count, d, options):
    unit = np.eye(d)
    if name in ("measure", "reset"):
        return [np.outer(unit[k if name == "measure" else 0], unit[k]) for k in range(d)]
    if options["kind"] == "KRAUS":
        return options["operators"]
    x, z, p = oracle.gate_matrix("X", d), oracle.gate_matrix("Z", d), float(options["p"])
    shifts, clocks = (range(1 if options["kind"] == other else d) for other in "ZX")
    single = [np.linalg.matrix_power(x, a) @ np.linalg.matrix_power(z, b) for a in shifts for b in clocks]
    first, *errors = single if count == 1 else [np.kron(a, b) for a in single for b in single]
    return [math.sqrt(1 - p) * first, *(math.sqrt(p / len(errors)) * error for error in errors)]


def sandwiched(rho, n, d, gate):
    """G ρ G†, on the first 2n axes."""
    for _ in range(2):
        rho = np.moveaxis(oracle.run_gates(rho, d, [gate]).conj(), range(n), range(n, 2 * n))
    return rho


def run(n, d, steps, rho=None):
    """For each string of outcomes, the tensor with n axes for the ket and n for the bra."""
    if rho is None:
        rho = np.zeros((d,) * (2 * n), complex)
        rho.flat[0] = 1
    branches = {(): rho}
    for name, wires, options in steps:
        before, branches = branches, {}
        for record, rho in before.items():
            if name in ("measure", "reset", "noise"):
                for k, matrix in enumerate(kraus_operators(name, len(wires), d, options)):
                    key = (*record, k) if name == "measure" else record
                    after = sandwiched(rho, n, d, ("UNITARY", wires, {"matrix": matrix}))
                    branches[key] = branches.get(key, 0) + after
                continue
            rest = {key: value for key, value in options.items() if key not in ("when", "per")}
            is_on = all(record[m] == value for m, value in options.get("when", {}).items())
            for _ in range(is_on * (record[options["per"]] if "per" in options else 1)):
                rho = sandwiched(rho, n, d, (name, wires, rest))
            branches[record] = rho
    return branches


def density_matrix(n, d, steps, wires):
    rho, others = sum(run(n, d, steps).values()), [wire for wire in range(n) if wire not in wires]
    order, side = [*wires, *others], d ** len(wires)
    rho = rho.transpose([*order, *(n + wire for wire in order)])
    return np.einsum("aibi->ab", rho.reshape(side, -1, side, d ** len(others)))


def distribution(n, d, steps):
    """Of the outcomes, with an axis for each."""
    branches = run(n, d, steps)
    weights = [np.trace(branches[key].reshape(d**n, -1)).real for key in sorted(branches)]
    return np.reshape(weights, (d,) * len(next(iter(branches))))


def doubled_matrix(n, d, steps):
    branches = run(n, d, steps, np.eye(d ** (2 * n)).reshape((d,) * (2 * n) + (-1,)))
    return np.stack([branches[key] for key in sorted(branches)], -2).reshape(-1, d ** (2 * n))


def assert_drawn_from(shots, expected):
    """No impossible string comes, and every count is within six standard deviations."""
    counts = np.zeros(expected.shape)
    np.add.at(counts, tuple(shots.T), 1)
    assert not counts[expected < 1e-12].any()
    means = len(shots) * expected.clip(0, 1)
    assert (abs(counts - means) <= 6 * np.sqrt(means * (1 - means / len(shots))) + 3).all()


def circuit(n, d, steps):
    c = zxw.Circuit(n, d)
    for name, wires, options in steps:
        if name in ("measure", "reset"):
            getattr(c, name)(*wires)
        elif name == "noise":
            c.add_noise(options["kind"], *wires, p=options.get("p"), operators=options.get("operators"))
        else:
            c.add_gate(name, *wires, **options)
    return c


def cliffords(rng, n, d, count):
    gates = (gate for _ in itertools.count() for gate in randoms.gates(rng, n, d, 1))
    return [*itertools.islice((gate for gate in gates if gate[0] not in ("T", "PHASE")), count)]


def random_steps(rng, n, d, count, outcomes, is_clifford=False, noise=True):
    """About so many gates, with exactly so many measurements among them."""
    kinds = ["gate"] * count + ["measure"] * outcomes + ["reset", "if", "if", "if"] + ["noise"] * 2 * noise
    steps, measured = [], 0
    for kind in rng.sample(kinds, len(kinds)):
        wires = rng.sample(range(n), n)
        (gate,) = cliffords(rng, n, d, 1) if is_clifford else randoms.any_gates(rng, n, d, 1, widest=1)
        if kind in ("measure", "reset"):
            steps.append((kind, wires[:1], {}))
            measured += kind == "measure"
        elif kind == "noise":
            name = rng.choice(["X", "Z", "DEPOLARISE"] + ["KRAUS", "KRAUS"] * (not is_clifford))
            options = {"p": rng.choice([0, 1, 0.3, 0.3, Fraction(1, 7)])}
            if name == "KRAUS":
                size = rng.randint(1, 3)
                options = {"operators": [*randoms.unitary(rng, size * d)[:, :d].reshape(size, d, d)]}
            width = rng.randint(1, 2) if name == "DEPOLARISE" and d < 5 else 1
            steps.append(("noise", wires[:width], {"kind": name, **options}))
        elif kind == "if" and measured:
            if is_clifford or rng.random() < 0.4:
                gate = rng.choice("XZ"), wires[:1], {"power": rng.randint(-d, d)}
            when = {
                m: rng.randrange(d) for m in rng.sample(range(measured), rng.randint(1, min(measured, 2)))
            }
            per = {"per": rng.randrange(measured)}
            steps.append((*gate[:2], gate[2] | rng.choice([per, per, {"when": when}, {"when": when} | per])))
        else:
            steps.append(gate)
    return steps


def teleportation(d):
    c = zxw.Circuit(3, d)
    c.reset(1)
    c.reset(2)
    c.add_gate("H", 1)
    c.add_gate("SUM", 1, 2)
    c.add_gate("SUM", 0, 1, power=-1)
    c.add_gate("H", 0)
    first, second = c.measure(0), c.measure(1)
    c.add_gate("X", 2, power=-1, per=second)
    c.add_gate("Z", 2, power=-1, per=first)
    return c
