"""Shots a second on repetition codes, against sdim's two samplers, and the other two methods.

sdim is GPL, and no dependency. Install it apart, and name that folder:

    pip install --no-deps --target sdim_only sdim
    PYTHONPATH=sdim_only python benchmarks/sampling.py
"""

import statistics
import time
import tracemalloc

import numpy as np

import pyzx_zxw as zxw

try:
    import sdim
    from sdim.dem import DetectorErrorModel
except ImportError:
    sdim = None

SHOTS, FRAME_SHOTS = 100_000, 2000


def repetition_code(data, rounds, p):
    """Steps for `data` qudits and the ancillas between them. Data, gates and measurements are noisy."""
    ancillas = range(1, 2 * data - 1, 2)
    for _ in range(rounds):
        yield from (("DEPOLARISE", (wire,), p) for wire in range(0, 2 * data, 2))
        for side in -1, 1:
            for wire in ancillas:
                yield "SUM", (wire + side, wire), -side
                yield "DEPOLARISE", (wire + side, wire), p
        for wire in ancillas:
            yield from [("X", (wire,), p), ("measure", (wire,), None), ("reset", (wire,), None)]
    yield from (("measure", (wire,), None) for wire in range(0, 2 * data, 2))


def ours(data, rounds, p, dim):
    c = zxw.Circuit(2 * data - 1, dim)
    for name, wires, value in repetition_code(data, rounds, p):
        if name == "SUM":
            c.add_gate(name, *wires, power=value)
        elif value is None:
            getattr(c, name)(*wires)
        else:
            c.add_noise(name, *wires, p=value)
    return c


def theirs(data, rounds, p, dim):
    """With a detector for each change of an ancilla's outcome, as its faster sampler needs."""
    c, count = sdim.Circuit(2 * data - 1, dim), 0
    for name, wires, value in repetition_code(data, rounds, p):
        if name == "SUM":
            c.add_gate("CNOT" if value == 1 else "CNOT_INV", *wires)
        elif name == "reset":
            c.add_gate("RESET", *wires)
        elif name == "measure":
            c.add_gate("M", *wires)
            if (count := count + 1) <= rounds * (data - 1):
                c.add_gate("DETECTOR", expr="rec[-1]" + f" - rec[-{data}]" * (count >= data))
        elif len(wires) == 2:
            c.add_gate("N2", *wires, prob=value)
        else:
            c.add_gate("N1", *wires, noise_channel="f" if name == "X" else "d", prob=value)
    c.add_gate("LOGICAL_OBSERVABLE", expr="rec[-1]")
    return c


def timed(function, *arguments, repeats=3, **options):
    """The median CPU time, and the last result."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        result = None  # So that two results are never held at once.
        result = function(*arguments, **options)
        times.append(time.process_time() - start)
    return statistics.median(times), result


def against_sdim(dim, p):
    seconds, shots = timed(zxw.sample, ours(25, 25, p, dim), SHOTS)
    line = f"d = {dim:,}, p = {p}: {SHOTS / seconds:,.0f} shots/s"
    if sdim is not None:
        c = theirs(25, 25, p, dim)
        setup, sampler = timed(lambda: DetectorErrorModel.from_circuit(c).compile_sampler(), repeats=1)
        sampler.sample(10)
        model, (detectors, _) = timed(sampler.sample, SHOTS)
        frames, _ = timed(sdim.Program(c).simulate, FRAME_SHOTS, raw_detector_output=True, repeats=1)
        rates = (shots[:9999, 24:600] != shots[:9999, :576]).mean(), (detectors[:9999, 24:] != 0).mean()
        line += (
            f"; sdim's frames {FRAME_SHOTS / frames:,.0f}; its error model "
            f"{SHOTS / model:,.0f} ({model / seconds:.1f} ×), or with its setup "
            f"{SHOTS / (model + setup):,.0f} ({(model + setup) / seconds:.1f} ×); "
            f"detectors fire at {rates[0]:.4f} and {rates[1]:.4f}"
        )
    print(line)


def large_code():
    c = ours(501, 10, 0.001, 3)
    seconds, shots = timed(zxw.sample, c, 5000, repeats=1)
    tracemalloc.start()
    zxw.sample(c, 5000)
    extra = tracemalloc.get_traced_memory()[1] - shots.nbytes
    tracemalloc.stop()
    print(f"1,001 qutrits, 10 rounds: 5,000 shots in {seconds:.1f} s, {extra / 1e6:.0f} MB beside the result")


def other_methods():
    for wires, shots, p in (8, 1000, 0.01), (40, 2, 0):
        rng, c = np.random.default_rng(0), zxw.Circuit(wires, 3)
        for layer in range(3):
            for wire in range(wires):
                c.add_gates("H T" if rng.random() < 0.5 else "H S", wire)
            for wire in range(layer % 2, wires - 1, 2):
                c.add_gate("CZ", wire, wire + 1)
                if p:
                    c.add_noise("DEPOLARISE", wire, wire + 1, p=p)
        seconds, _ = timed(zxw.sample, c, shots, 0, progress=False, repeats=1)
        print(f"Clifford+T, {wires} qutrits, 3 layers, p = {p}: {shots:,} shots in {seconds:.2f} s")


if __name__ == "__main__":
    if sdim is not None:  # So that its kernels are compiled before they are timed.
        small = theirs(3, 2, 0.01, 3)
        DetectorErrorModel.from_circuit(small).sample(10)
        sdim.Program(small).simulate(10, raw_detector_output=True)
    for dim in 3, 1_000_003:
        for p in 0.001, 0.01:
            against_sdim(dim, p)
    large_code()
    other_methods()
