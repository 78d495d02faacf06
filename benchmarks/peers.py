"""The benchmark circuit, and two ways to get its state without pyzx_zxw."""

import time

import numpy as np
import quimb.tensor as qtn
import scipy.fft


def best_time(function, repeats):
    """The shortest of several runs in seconds, and the last result."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = function()
        times.append(time.perf_counter() - start)
    return min(times), result


def layered(qudits, dim, layers, seed=0):
    """Each layer is H and a random PHASE on every wire, then CZ and SUM in turn down the line.

    The gates are (name, wires, options), for `Circuit.add_gate(name, *wires, **options)`.
    """
    rng, gates = np.random.default_rng(seed), []
    for layer in range(layers):
        for wire in range(qudits):
            gates.append(("H", (wire,), {}))
            gates.append(("PHASE", (wire,), {"angles": 2 * rng.random(dim - 1)}))
        for upper in range(qudits - 1):
            pair = (upper, upper + 1)[:: 1 if rng.random() < 0.5 else -1]
            gates.append((("CZ", "SUM")[(layer + upper) % 2], pair, {}))
    return gates


def _phases(angles):
    return np.exp(1j * np.pi * np.r_[0, angles])


def _powers_of_omega(dim):
    levels = np.arange(dim)
    return _phases(2 * levels[1:] / dim)[levels[:, None] * levels % dim]


def numpy_state(qudits, dim, gates):
    """A state vector: an FFT for H, a product in place for PHASE and CZ, a gather for SUM."""
    state = np.zeros([dim] * qudits, complex)
    state[(0,) * qudits] = 1
    table, levels = _powers_of_omega(dim), np.ogrid[(slice(dim),) * qudits]
    for name, wires, options in gates:
        other_axes = [axis for axis in range(qudits) if axis not in wires]
        match name, wires:
            case "H", (wire,):
                state = scipy.fft.ifft(state, axis=wire, norm="ortho", overwrite_x=True)
            case "SUM", (control, target):
                state = np.take_along_axis(state, (levels[target] - levels[control]) % dim, axis=target)
            case _:
                state *= np.expand_dims(table if name == "CZ" else _phases(options["angles"]), other_axes)
    return state


def quimb_state(qudits, dim, gates):
    """A quimb network with a hyperindex for each spider and a dense matrix for each Fourier transform."""
    table = _powers_of_omega(dim)
    forward = table / np.sqrt(dim)
    backward = forward.conj()
    depth = [0] * qudits

    def index(wire):
        return f"{wire}.{depth[wire]}"

    def transform(wire, matrix):
        before = index(wire)
        depth[wire] += 1
        return qtn.Tensor(matrix, [index(wire), before])

    tensors = [qtn.Tensor((np.arange(dim) == 0).astype(complex), [index(wire)]) for wire in range(qudits)]
    for name, wires, options in gates:
        if name in ("H", "SUM"):
            tensors.append(transform(wires[-1], forward))
        if name != "H":
            data = _phases(options["angles"]) if name == "PHASE" else table
            tensors.append(qtn.Tensor(data, [index(wire) for wire in wires]))
        if name == "SUM":
            tensors.append(transform(wires[-1], backward))
    outputs = [index(wire) for wire in range(qudits)]
    return qtn.TensorNetwork(tensors).contract(all, output_inds=outputs, optimize="auto").data


def cirq_state(qudits, dim, gates):
    """Cirq has no qudit H or SUM, so each gate is a matrix."""
    import cirq

    wires, table, levels = cirq.LineQid.range(qudits, dimension=dim), _powers_of_omega(dim), np.arange(dim)
    sums = (levels[:, None] * dim + (levels[:, None] + levels) % dim).ravel()
    named = {"H": table / np.sqrt(dim), "CZ": np.diag(table.ravel()), "SUM": np.eye(dim**2)[:, sums]}
    circuit = cirq.Circuit(
        cirq.MatrixGate(
            named[name] if name in named else np.diag(_phases(options["angles"])), qid_shape=[dim] * len(on)
        ).on(*(wires[wire] for wire in on))
        for name, on, options in gates
    )
    result = cirq.Simulator(dtype=complex).simulate(circuit, qubit_order=wires)
    return result.final_state_vector.reshape([dim] * qudits)
